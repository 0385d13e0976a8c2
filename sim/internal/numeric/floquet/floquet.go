// Package floquet finds where the multipliers of a branch of periodic solutions cross the unit circle.
//
// The multipliers are sorted by size, and a crossing is where one of those sizes passes 1. So a real pair whose
// product is 1 is never taken for a torus, and the sign of a multiplier that is only rounding error decides nothing.
package floquet

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/scalar"
)

const (
	// onCircle is how near to 1 the size of a multiplier must be at a crossing. One that is further off has jumped across.
	onCircle = 1e-3
	// leastAngle is the angle from the real axis below which a pair is a double real multiplier, split by its error.
	leastAngle = 1e-4
	// maxHalvings of a step tell two crossings apart that lie a millionth of it from each other.
	maxHalvings = 20
)

// Way is where on the unit circle a crossing lies.
type Way int

// The ways of crossing.
const (
	Unlocated Way = iota // the count changes, but no multiplier was found on the circle
	PlusOne              // a fold, or another branch crosses
	MinusOne             // a period doubling
	Pair                 // a complex pair: a torus
)

// Crossing is a place at which the number of unstable multipliers changes.
type Crossing struct {
	Way        Way
	Share      float64    // of the step
	Multiplier complex128 // on the circle; of a pair, the upper one
	// Before and After count the unstable multipliers on either side.
	Before, After int
}

// Branch gives the multipliers at a share of a step, from 0 to 1, and reports whether it could.
// For a free cycle it leaves out the 1 along the orbit.
type Branch func(share float64) ([]complex128, bool)

// Unstable counts the multipliers outside the unit circle.
func Unstable(multipliers []complex128) int { return censusOf(multipliers).outside }

// census is what stays the same between two crossings. Two real multipliers can meet and
// turn complex outside the circle, so on each side it matters only whether their number is odd.
type census struct {
	outside            int
	oddAbove, oddBelow bool
}

func censusOf(multipliers []complex128) (c census) {
	for _, value := range multipliers {
		if cmplx.Abs(value) <= 1 {
			continue
		}
		c.outside++
		if real(value) > 0 {
			c.oddAbove = !c.oddAbove
		} else {
			c.oddBelow = !c.oddBelow
		}
	}
	return c
}

// end is one end of a part of a step.
type end struct {
	share       float64
	multipliers []complex128
	census
}

// Crossings locates those within a step, in their order, to a tolerance in its share. The multipliers at its ends are given, and
// the branch is asked for more only if they differ in kind. So one that leaves the circle and returns within the step is missed.
func Crossings(branch Branch, from, to []complex128, tolerance float64) []Crossing {
	return branch.between(end{0, from, censusOf(from)}, end{1, to, censusOf(to)}, tolerance, maxHalvings)
}

func (branch Branch) between(a, b end, tolerance float64, halvings int) []Crossing {
	if a.census == b.census {
		return nil
	}
	c := Crossing{Share: (a.share + b.share) / 2, Before: a.outside, After: b.outside}
	if way := soleWay(a.census, b.census); way != Unlocated || halvings == 0 && a.outside != b.outside {
		// Of two real multipliers that cross one after the other, the first is found, and the step is then halved.
		if c = branch.locate(a, b, tolerance); c.Way == way || c.Way == Unlocated {
			return []Crossing{c}
		}
	}
	if halvings == 0 {
		return []Crossing{c}
	}
	share := (a.share + b.share) / 2
	multipliers, ok := branch(share)
	if !ok {
		return []Crossing{{Share: share, Before: a.outside, After: b.outside}}
	}
	middle := end{share, multipliers, censusOf(multipliers)}
	return append(branch.between(a, middle, tolerance, halvings-1), branch.between(middle, b, tolerance, halvings-1)...)
}

// soleWay gives the single crossing that leads from one census to another, if there is one.
func soleWay(a, b census) Way {
	above, below := a.oddAbove != b.oddAbove, a.oddBelow != b.oddBelow
	switch change := max(a.outside-b.outside, b.outside-a.outside); {
	case change == 1 && above:
		return PlusOne
	case change == 1 && below:
		return MinusOne
	case change == 2 && !above && !below:
		return Pair
	}
	return Unlocated
}

// locate finds where the largest multiplier that is inside the circle at one end, and outside at the other, has the size 1.
func (branch Branch) locate(a, b end, tolerance float64) Crossing {
	c, rank := Crossing{Before: a.outside, After: b.outside}, min(a.outside, b.outside)
	var last complex128
	excess := func(multipliers []complex128) float64 {
		if rank >= len(multipliers) {
			return math.NaN()
		}
		larger := func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) }
		last = slices.SortedFunc(slices.Values(multipliers), larger)[rank]
		return math.Asinh(cmplx.Abs(last)) - math.Asinh(1) // a logarithm for a huge one, and finite for 0
	}
	at := func(share float64) float64 {
		multipliers, ok := branch(share)
		if !ok {
			return math.NaN()
		}
		return excess(multipliers)
	}
	share, found := scalar.Root(at, a.share, b.share, excess(a.multipliers), excess(b.multipliers), tolerance)
	if c.Share = share; !found || !(math.Abs(at(share)) < onCircle) {
		c.Share = (a.share + b.share) / 2
		return c
	}
	switch c.Multiplier = complex(real(last), math.Abs(imag(last))); {
	case imag(c.Multiplier) > leastAngle:
		c.Way = Pair
	case real(last) > 0:
		c.Way = PlusOne
	default:
		c.Way = MinusOne
	}
	return c
}
