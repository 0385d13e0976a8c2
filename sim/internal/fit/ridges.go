package fit

import (
	"math"
	"slices"

	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/dense"
)

const (
	// A field is loose if its values within the intervals differ by more than this factor.
	loose = 3
	// The data fix a combination of two loose fields if its logarithm varies by less than fixedShare of theirs, and it by less than loose.
	fixedShare = 0.25
	// Two fields cannot be told apart either if their estimates are correlated beyond
	// confounded, and each one's interval reaches further than about 20% of it.
	confounded, wide = 0.99, 0.2 * 0.2
)

// combination is a way in which two fields may act as one.
type combination struct {
	name, sign string
	of         func(a, b float64) float64
}

var combinations = []combination{
	{"product", " × ", func(a, b float64) float64 { return a * b }},
	{"ratio", " / ", func(a, b float64) float64 { return a / b }},
	{"difference", " − ", func(a, b float64) float64 { return a - b }},
	{"sum", " + ", func(a, b float64) float64 { return a + b }},
}

// ridges tells of the pairs of fields that the data cannot tell apart, and marks the fields that it names.
func (c *confidence) ridges() (warnings []string, named []bool) {
	named = make([]bool, len(c.axes))
	tell := func(j, k int, why string) {
		warnings = append(warnings, "The data cannot tell "+c.label(j)+" and "+c.label(k)+" apart: "+why+". Fix one of them.")
		named[j], named[k] = true, true
	}
	var vague [][2]int
	for k := range c.axes {
		for j := range k {
			if fixed := c.fixedCombination(j, k); fixed != "" && (!named[j] || !named[k]) {
				tell(j, k, "they give "+fixed+", but neither alone")
				continue
			}
			correlation := c.covariance.At(j, k) / math.Sqrt(c.covariance.At(j, j)*c.covariance.At(k, k))
			if math.Abs(correlation) > confounded && min(c.covariance.At(j, j), c.covariance.At(k, k)) > wide {
				vague = append(vague, [2]int{j, k})
			}
		}
	}
	for _, pair := range vague {
		if j, k := pair[0], pair[1]; !named[j] || !named[k] {
			tell(j, k, "a change in one is made up for by the other")
		}
	}
	return warnings, named
}

// fixedCombination names the combination of two loose fields that varies least among the known points, if it varies little.
func (c *confidence) fixedCombination(j, k int) (words string) {
	if c.axes[j].value(c.best.U[j]) < c.axes[k].value(c.best.U[k]) { // so that a difference is positive
		j, k = k, j
	}
	over := func(of func(a, b float64) float64) (values []float64) {
		for _, point := range c.known {
			values = append(values, of(c.axes[j].value(point.U[j]), c.axes[k].value(point.U[k])))
		}
		return values
	}
	fields := min(logRange(over(func(a, _ float64) float64 { return a })), logRange(over(func(_, b float64) float64 { return b })))
	if fields < math.Log(loose) {
		return ""
	}
	least := min(fixedShare*fields, math.Log(loose))
	for _, way := range combinations {
		if values := over(way.of); logRange(values) < least {
			least = logRange(values)
			words = "the " + way.name + " " + c.label(j) + way.sign + c.label(k) + ", at about " + message.Number(values[0], 3)
		}
	}
	return words
}

// logRange gives the logarithm of the largest value over the smallest, and +Inf unless all are positive.
func logRange(values []float64) float64 {
	if !dense.Finite(values...) || slices.Min(values) <= 0 {
		return math.Inf(1)
	}
	return math.Log(slices.Max(values) / slices.Min(values))
}
