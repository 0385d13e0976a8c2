package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	// foldTolerance is the share of a step to which a fold is located. The field's value there is good to its square.
	foldTolerance = 1e-5
	// splitTolerance takes its place where branches cross, since the equations are singular at the point itself.
	splitTolerance = 1e-3
	// nearOne is how close to 1 the second multiplier must be at a fold. In a stiff model its error can reach roughlyOne.
	nearOne, roughlyOne = 0.02, 1e-3
	// cycleValue is the share of the field's unit to which a point of a branch of cycles is known.
	cycleValue = 1e-6
)

// foldTest is Π (μ − 1) / (|μ| + 1) over the multipliers across the orbit. It changes sign where one of them passes 1.
func (p cyclePoint) foldTest() float64 {
	product := complex(1, 0)
	for _, value := range p.across {
		product *= (value - 1) / complex(cmplx.Abs(value)+1, 0)
	}
	return real(product)
}

func (p cyclePoint) hasMultiplierAtOne(tolerance float64) bool {
	return slices.ContainsFunc(p.across, func(value complex128) bool { return cmplx.Abs(value-1) < tolerance })
}

// cycleTurn lists the fold within a step, if there is one. It has two signs, and must show both: the branch turns,
// and a second multiplier is 1. Where the branch is upright its slope is noise, and the multiplier leads.
// If the multiplier only touches 1, the branch is one that splits off a symmetric cycle there.
func (t *tracer) cycleTurn(s *cycleStep) {
	from, to := s.from, s.to
	// A multiplier that stays at 1, as that of a nearly conserved total does, shows nothing.
	neutral := from.hasMultiplierAtOne(cycle.MultiplierError) && to.hasMultiplierAtOne(cycle.MultiplierError)
	splits := s.turns() && !s.isUpright() && from.foldTest()*to.foldTest() > 0 && continuation.Crossed(from.Point, to.Point)
	if splits && t.passJunction(s) {
		return
	}
	test := cyclePoint.Slope
	if s.isUpright() {
		test = cyclePoint.foldTest
	}
	if !(test(from)*test(to) < 0) || neutral && s.isUpright() || t.scout && !splits {
		return
	}
	// Beside a Hopf point the branch is upright and the multiplier all but 1, so neither sign is enough alone.
	if from.hasMultiplierAtOne(roughlyOne) && to.hasMultiplierAtOne(roughlyOne) && !s.turns() {
		return
	}
	turn, tolerance := from, foldTolerance
	if splits {
		tolerance = splitTolerance
	}
	share, found := scalar.Root(func(share float64) float64 {
		p, ok := s.follower.Between(from.Point, to.Point, share)
		if !ok {
			return math.NaN()
		}
		multipliers, _ := s.Multipliers()
		turn.Point, turn.across = p, acrossOrbit(multipliers)
		return test(turn)
	}, 0, 1, test(from), test(to), tolerance)
	switch {
	case found && splits && turn.hasMultiplierAtOne(nearOne):
		t.list(s, share, s.describe(turn.Point), Point{Kind: CycleCrossing})
	case found && !neutral && turn.hasMultiplierAtOne(nearOne) && s.Resolved() && math.Abs(turn.Slope()) <= nearlyUpright:
		t.list(s, share, s.describe(turn.Point), Point{Kind: CycleFold})
	case !s.isUpright() && !neutral && !s.Exhausted() && t.ctx.Err() == nil:
		t.warn("A branch of cycles turns near " + t.label + " = " + message.Number(from.Value, 4) + ", but the fold could not be pinned down.")
	}
}
