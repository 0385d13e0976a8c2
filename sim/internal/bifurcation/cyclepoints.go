package bifurcation

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/floquet"
)

const (
	// A crossing of the unit circle is located to crossingShare of a step, on cycles that are solved for to exactCycle.
	crossingShare, exactCycle = 1e-7, 1e-9
	// Beside a multiplier above hugeMultiplier, the rounding error of the others is too large to tell their side of the unit circle.
	hugeMultiplier = 1e10
)

// cyclePoint is a point of a branch of cycles, with its cycle.
type cyclePoint struct {
	continuation.Point
	CycleAt
	laps float64
	// across are the multipliers within the face, without the 1 along the orbit.
	// invaders are the factors by which each group of absent states grows in a period.
	across, invaders []complex128
	resolved         bool    // the multipliers can be trusted
	nearing          float64 // how fast a multiplier neared 1 in the step that led here, per scaled length
}

// describe works out the cycle at the point that was found last. It is stable only if nothing that is absent can invade it.
func (b *cycleBranch) describe(p continuation.Point) cyclePoint {
	c, laps := b.DescribeWithLaps(p.U)
	point := cyclePoint{Point: p, CycleAt: CycleAt{p.Parameter(), c}, laps: laps, across: acrossOrbit(c.Multipliers), invaders: b.invaders(p)}
	point.resolved = c.Multipliers != nil && cmplx.Abs(c.Multipliers[0]) < hugeMultiplier && b.Resolved()
	if c.Multipliers != nil {
		c.Multipliers = append(c.Multipliers, point.invaders...)
		slices.SortStableFunc(c.Multipliers, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
	}
	c.Stable = c.Stable && floquet.Unstable(point.invaders) == 0
	return point
}

// acrossOrbit gives the multipliers without the 1 along the orbit.
func acrossOrbit(multipliers []complex128) []complex128 {
	if i := slices.Index(multipliers, 1); i >= 0 {
		return slices.Concat(multipliers[:i], multipliers[i+1:])
	}
	return nil
}

// invaders gives the leading multiplier of each group of absent states that feed each other. Only
// that has an eigenvector without negative counts. One that is 1 but for rounding, as on a family, is given as 1.
func (b *cycleBranch) invaders(p continuation.Point) (factors []complex128) {
	const neutral = 1e-13
	if len(cycle.Absent(b.parameter.s, b.face)) == 0 {
		return nil
	}
	growth, ok := b.Invasion(p.U)
	if !ok {
		return nil
	}
	for _, block := range dense.Blocks(growth) {
		if values, ok := dense.Eigenvalues(growth.Select(block, block)); ok && cmplx.Abs(values[0]-1) > neutral {
			factors = append(factors, values[0])
		} else if ok {
			factors = append(factors, 1)
		}
	}
	return factors
}

// wariness gives the longest next step that does not carry a multiplier out of the unit circle and back in.
// It aims a little past where a negative or complex one that nears the circle would reach it.
func wariness(from, to cyclePoint) float64 {
	const past, near, leastStep = 1.3, 0.5, 2 * shortStep
	gap := func(p cyclePoint) float64 {
		least := math.Inf(1)
		for _, value := range p.across {
			if real(value) < 0 || imag(value) != 0 {
				least = min(least, math.Abs(cmplx.Abs(value)-1))
			}
		}
		for _, value := range p.invaders {
			least = min(least, math.Abs(cmplx.Abs(value)-1))
		}
		return least
	}
	before, after := gap(from), gap(to)
	if after >= min(before, near) || math.IsInf(before, 0) {
		return math.Inf(1)
	}
	return max(past*continuation.Distance(from.U, to.U, from.Scale)*after/(before-after), leastStep)
}

// gapToOne gives the distance from 1 of the nearest multiplier across the orbit.
func (p cyclePoint) gapToOne() float64 {
	least := 1.0
	for _, value := range p.across {
		least = min(least, cmplx.Abs(value-1))
	}
	return least
}

// rebounds reports whether a multiplier was due to pass 1 within a step of some length, and
// has not. The step may then have turned off along another branch, which crosses there.
func rebounds(from, to cyclePoint, length float64) bool {
	const near, leastLength = 0.5, 10 * crawlingStep
	gap := from.gapToOne()
	return gap < near && gap > roughlyOne && length > leastLength && from.nearing*length > gap &&
		from.foldTest()*to.foldTest() > 0 && from.Slope()*to.Slope() > 0 && math.Abs(from.Slope()) > nearlyUpright
}

// cycleStep is a step of a branch, in which points are sought.
type cycleStep struct {
	*cycleBranch
	from, to  cyclePoint
	found     []foundCycle
	sharpened bool // the derivatives, for this step alone
}

// foundCycle is a cycle at a share of a step.
type foundCycle struct {
	share float64
	CycleAt
}

// pointsBetween lists the bifurcations within a step, and returns their cycles in order.
// As a check, the count of unstable multipliers must change only at a listed point.
func (t *tracer) pointsBetween(b *cycleBranch, from, to cyclePoint) (cycles []CycleAt) {
	step := &cycleStep{cycleBranch: b, from: from, to: to}
	t.cycleTurn(step)
	t.unitCircle(step)
	t.cycleInvasions(step)
	if step.sharpened {
		b.Blunt()
	}
	slices.SortFunc(step.found, func(a, b foundCycle) int { return cmp.Compare(a.share, b.share) })
	for i, c := range step.found {
		if i > 0 { // the stability between two points shows at neither of them
			if p, ok := b.follower.Between(from.Point, to.Point, (step.found[i-1].share+c.share)/2); ok {
				cycles = append(cycles, b.describe(p).CycleAt)
			}
		}
		cycles = append(cycles, c.CycleAt)
	}
	return cycles
}

// exactlyAt solves for the cycle at a share of the step, as exactly as its multipliers can be had.
func (s *cycleStep) exactlyAt(share float64) (p continuation.Point, ok bool) {
	s.sharpened = s.Sharpen() || s.sharpened
	exact := *s.follower
	exact.Tolerance = exactCycle
	if p, ok = exact.Between(s.from.Point, s.to.Point, share); !ok { // as beside a crossing, where the Jacobian is singular
		p, ok = s.follower.Between(s.from.Point, s.to.Point, share)
	}
	return p, ok
}

func (s *cycleStep) isUpright() bool {
	return min(math.Abs(s.from.Slope()), math.Abs(s.to.Slope())) < upright
}
func (s *cycleStep) turns() bool { return s.from.Slope()*s.to.Slope() < 0 }

// unitCircle lists where the multipliers within the face cross the unit circle, other than at a fold.
func (t *tracer) unitCircle(s *cycleStep) {
	from, to := s.from, s.to
	change := floquet.Unstable(from.across) - floquet.Unstable(to.across)
	// Where the branch turns or stands upright, a multiplier that passes 1 is a fold's. One that stays at 1 shows nothing.
	staysAtOne := from.hasMultiplierAtOne(roughlyOne) && to.hasMultiplierAtOne(roughlyOne) && !continuation.Crossed(from.Point, to.Point)
	ofFold := s.turns() || s.isUpright() || staysAtOne
	if ofFold && (len(from.across) < 2 || change*change == 1 && from.foldTest()*to.foldTest() < 0) {
		return
	}
	if !from.resolved || !to.resolved {
		if from.Stable != to.Stable && !ofFold {
			t.unlocated(s)
		}
		return
	}
	at := func(share float64) ([]complex128, bool) {
		_, ok := s.exactlyAt(share)
		multipliers, _ := s.Multipliers()
		return acrossOrbit(multipliers), ok && multipliers != nil
	}
	for _, c := range floquet.Crossings(at, from.across, to.across, crossingShare) {
		kind := map[floquet.Way]Kind{floquet.PlusOne: CycleCrossing, floquet.MinusOne: PeriodDoubling, floquet.Pair: Torus}[c.Way]
		switch {
		case kind == CycleCrossing && ofFold, kind == "" && s.isUpright():
		case kind == "":
			t.unlocated(s)
		default:
			t.listCrossing(s, c.Share, Point{Kind: kind})
		}
	}
}

// cycleInvasions lists where absent states become able to grow on the cycles.
func (t *tracer) cycleInvasions(s *cycleStep) {
	at := func(share float64) ([]complex128, bool) {
		p, ok := s.exactlyAt(share)
		if !ok {
			return nil, false
		}
		return s.invaders(p), true
	}
	for _, c := range floquet.Crossings(at, s.from.invaders, s.to.invaders, crossingShare) {
		if c.Way == floquet.PlusOne {
			t.listCrossing(s, c.Share, Point{Kind: CycleCrossing, Invasion: true})
		} else {
			t.unlocated(s)
		}
	}
}

func (t *tracer) unlocated(s *cycleStep) {
	if !s.Exhausted() && t.ctx.Err() == nil {
		t.ends = append(t.ends, s.from.Value, s.to.Value)
		t.warn("The stability of a cycle changes between " + t.label + " = " + message.Number(s.from.Value, 5) + " and " +
			message.Number(s.to.Value, 5) + ", but the point could not be pinned down.")
	}
}

// listCrossing lists the point at a share of a step, and notes it as a junction if another branch leaves there.
func (t *tracer) listCrossing(s *cycleStep, share float64, point Point) {
	p, ok := s.exactlyAt(share)
	if !ok {
		t.unlocated(s)
		return
	}
	t.list(s, share, s.describe(p), point)
}

func (t *tracer) list(s *cycleStep, share float64, at cyclePoint, point Point) {
	j := &junction{cyclePoint: at, branch: s.cycleBranch, kind: point.Kind, invaded: point.Invasion, along: slices.Clone(s.to.U)}
	floats.Sub(j.along, s.from.U)
	point.Invasion = point.Invasion || point.Kind == CycleCrossing && j.liesOnBoundary()
	j.Stable = false
	j.Value = t.addCyclePoint(s.parameter, point, j.CycleAt)
	s.found = append(s.found, foundCycle{share, j.CycleAt})
	if point.Kind == PeriodDoubling || point.Kind == CycleCrossing {
		for _, old := range t.junctions {
			if old.Value == j.Value && spans(old.CycleAt, old.CycleAt, j.CycleAt, sameCycle) {
				// Within a face, a crossing that is met twice has been met along both of its branches.
				j.followed, old.followed = true, old.followed || j.kind == CycleCrossing && !j.invaded
			}
		}
		t.junctions = append(t.junctions, j)
	}
}

// addCyclePoint lists a point on a cycle, unless one is known at its value: from the other end of the branch,
// from its mirror image, or from the same canard. It returns the value that is listed.
func (t *tracer) addCyclePoint(field *parameter, point Point, c CycleAt) float64 {
	point.Value, point.State, point.Period, point.Lyapunov = c.Value, c.Max, c.Period, math.NaN()
	uncertainty := cycleValue * max(field.Unit(c.Value), math.Abs(c.Value)/10)
	if field.low < 0 && math.Abs(c.Value) < uncertainty/100 {
		point.Value = 0
	}
	point.repels = slices.ContainsFunc(c.Multipliers, func(v complex128) bool { return cmplx.Abs(v) > 1+nearOne })
	for _, old := range t.Points {
		if old.Kind == point.Kind && math.Abs(old.Value-point.Value) < uncertainty {
			return old.Value
		}
	}
	t.Points = append(t.Points, point)
	return point.Value
}
