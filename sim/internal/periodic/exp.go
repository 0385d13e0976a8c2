package periodic

import "math"

// expParts is into how many equal ratios the table cuts a factor of 2.
const expParts = 256

var expTable = func() (table [expParts]float64) {
	for j := range table {
		table[j] = math.Exp2(float64(j) / expParts)
	}
	return table
}()

// exp is math.Exp to within two roundings, and quicker. A run in logarithms takes one for each state at every stage.
// With x = k ln 2 / expParts + r, the table gives the first part and a short series the second (Tang 1989).
func exp(x float64) float64 {
	const (
		reach = 700            // beyond it the result nears the limits of a float
		round = 3 << 51        // adding it leaves the nearest whole number in the last bits
		high  = 0x1.62e42fep-1 // ln 2 in so few bits that its product with k is exact
		low   = math.Ln2 - high
	)
	if !(math.Abs(x) < reach) {
		return math.Exp(x)
	}
	shifted := x*(expParts/math.Ln2) + round
	k, bits := shifted-round, math.Float64bits(shifted)
	r := x - k*(high/expParts) - k*(low/expParts)
	power := math.Float64frombits(math.Float64bits(expTable[bits%expParts]) + bits/expParts<<52)
	square := r * r
	return power + power*(r+square*(1.0/2+r*(1.0/6)+square*(1.0/24)))
}
