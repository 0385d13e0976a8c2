package forced

import (
	"math"

	"epiterm/sim/internal/grid"
)

const (
	// Below floorShare of the range a field is measured absolutely, unless the range or the field's default shows that less matters.
	floorShare = 0.1
	// A range from 0 is followed down to leastOfFloor of that floor, and then in one step to 0 if that can be done. A count
	// may vanish there, as the vaccinated do with the share that a campaign reaches, and its logarithm would never arrive.
	leastOfFloor = 1e-3
)

// ruler measures the field along which branches are followed.
type ruler struct {
	low, high float64 // between which they are followed step by step
	floor     float64
}

func newRuler(r grid.Range, own float64) ruler {
	u := ruler{low: r.Low, high: r.High, floor: floorShare * (r.High - r.Low)}
	switch {
	case r.Low > 0:
		u.floor = min(u.floor, r.Low)
	case r.Low < 0:
		u.floor = r.High - r.Low
	default:
		if own > 0 {
			u.floor = min(u.floor, own)
		}
		u.low = leastOfFloor * u.floor
	}
	return u
}

// Unit is the size of a large change at a value. It follows the value, so that a range of many decades is resolved at both ends.
func (u ruler) Unit(value float64) float64 {
	return min((u.high-u.low)/4, max(math.Abs(value), u.floor))
}

// Shift is the step for a difference quotient, which stays within the range.
func (u ruler) Shift(value float64) float64 {
	// The first is about the root of the machine's precision. The second keeps six digits of the step in a narrow range far from 0.
	const ofUnit, ofValue = 1e-7, 1e-10
	step := max(ofUnit*u.Unit(value), ofValue*math.Abs(value))
	if value+step > u.high {
		step = -step
	}
	return value + step - value // exactly the difference of two floats
}

// near reports whether a value lies so close to a point that the picture cannot tell them apart.
func (u ruler) near(value, point float64) bool {
	const share = 0.004
	unit := u.Unit(point)
	if u.low > 0 {
		unit = min(unit, point)
	}
	return math.Abs(value-point) < share*unit
}
