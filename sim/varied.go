package sim

import (
	"math"
	"slices"
)

// varied is the field along which a branch is followed.
type varied struct {
	*structure
	field     int
	low, high float64
	// floor is the size below which the field is measured absolutely and not relatively.
	floor float64
	// lawsMove tells that the weights of a conservation law depend on the field.
	lawsMove bool
}

// set gives the field a value, for work on a face.
func (v *varied) set(value float64, f *face) {
	v.system.Set(v.field, value)
	v.terms, _ = v.system.Terms()
	if !v.lawsMove {
		return
	}
	for _, each := range []*face{v.whole, f} {
		laws := v.lawsAmong(each.states, each.living)
		if slices.EqualFunc(laws, each.laws, func(a, b law) bool { return a.free == b.free }) {
			each.laws = laws
		}
	}
}

// unit is the size of a large change at a value. It follows the value, so that a range of many decades is resolved at both ends.
func (v *varied) unit(value float64) float64 {
	return min((v.high-v.low)/4, max(math.Abs(value), v.floor))
}

// shift is the step for a difference quotient, which stays within the range.
func (v *varied) shift(value float64) float64 {
	step := max(1e-7*v.unit(value), 1e-10*math.Abs(value))
	if value+step > v.high {
		step = -step
	}
	return value + step - value
}
