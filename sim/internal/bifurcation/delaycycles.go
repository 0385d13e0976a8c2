package bifurcation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/delay"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/floquet"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// maxDelayedDoublings is how many times in a row a branch of doubled period is followed.
	maxDelayedDoublings = 2
	// firstSplit is the relative difference between the two turns of the first cycle of doubled period.
	firstSplit = 0.01
	// No branch that is born unstable is begun once a diagram has taken unstableWork.
	unstableWork = delay.MaxWork / 4
)

// delayedBranch is a curve of cycles of a model with delays.
type delayedBranch struct {
	*delay.Orbits
	origin    *hopfPoint
	parameter *parameter
	follower  *continuation.Follower
	doublings int // between the Hopf point and this branch
	cycles    []CycleAt
	// splits are its period doublings, with the orbit at each.
	splits []*split
}

// split is a period doubling, from which another branch can be followed.
type split struct {
	CycleAt
	u       []float64
	mesh    delay.Mesh
	reached bool // by the branch from another one
}

// followDelayedCycles is followCycles for a model with delays.
func (t *tracer) followDelayedCycles() {
	work := 0.0
	// The cycles of a Hopf point that lies among roots which grow already are unstable, so the others go first.
	hopfs := slices.Clone(t.hopfs)
	slices.SortStableFunc(hopfs, func(a, b *hopfPoint) int { return a.growingRoots() - b.growingRoots() })
	for _, h := range hopfs {
		switch {
		case len(h.branch.Face.States) > delay.MaxStates:
			t.warn(fmt.Sprintf("With delays, cycles are followed only in models of up to %d states.", delay.MaxStates))
		case h.Direction == "":
			t.warn("A Hopf point is degenerate, so its cycles are not followed.")
		case h.reached:
		case work > delay.MaxWork, work > unstableWork && h.growingRoots() > 0:
			t.warn("The cycles of some Hopf points were not followed, since the others reached the limit of work that one diagram may take.")
		default:
			work += t.delayedCyclesFrom(h)
		}
	}
}

// growingRoots counts those at the Hopf point.
func (h *hopfPoint) growingRoots() (count int) {
	for _, c := range h.branch.crossings {
		if c.Parameter() == h.Value {
			for c.definite(count) && c.growth(count) > 0 {
				count++
			}
		}
	}
	return count
}

// delayedCyclesFrom follows the cycles of a Hopf point and those that split off them, and returns the work that this took.
func (t *tracer) delayedCyclesFrom(h *hopfPoint) (work float64) {
	field, x := h.branch.parameter.around(h.Value), vector.ZeroNaN(h.State)
	b := &delayedBranch{origin: h, parameter: field, cycles: []CycleAt{h.zeroCycle()}}
	b.Orbits = delay.NewOrbits(t.ctx, field.s, h.branch.Face, field, h.branch.stateUnits(x))
	b.follower = b.Follower()
	b.follower.Low, b.follower.High = field.low, field.high
	t.followDelayed(b, firstAmplitude, func(size float64) (guess, direction []float64) {
		return b.GuessAtHopf(x, h.vector, size, h.Period, h.Value)
	}, nil)
	return b.Work
}

// followDelayed follows a branch from where it is born, given guesses for cycles of a small size there. It may end at one of some splits.
func (t *tracer) followDelayed(b *delayedBranch, size float64, guess func(size float64) (u, direction []float64), ends []*split) {
	born := b.cycles[0].Value
	var p continuation.Point
	var ok bool
	for ; size > leastFirstAmplitude; size /= 4 {
		if p, ok = b.follower.Correct(guess(size)); ok && math.Abs(p.Parameter()-born) < firstMove*b.parameter.Unit(born) {
			break
		}
	}
	if !ok {
		t.lost("cycles", born)
		return
	}
	if p.Parameter() < b.parameter.low || p.Parameter() > b.parameter.high {
		return
	}
	b.follower.Step, b.cycles = size, append(b.cycles, b.describe(p))
	t.delayedOnward(b, p, ends)
	t.Cycles = append(t.Cycles, b.cycles)
	for _, s := range b.splits {
		if s.reached || b.doublings == maxDelayedDoublings || b.Exhausted() {
			continue
		}
		s.reached = true
		b.Use(s.mesh)
		twice, ok := b.Doubled(s.u)
		if !ok {
			t.lost("cycles", s.Value)
			continue
		}
		first := *s.Cycle
		first.Period *= 2
		doubled := &delayedBranch{b.Orbits, b.origin, b.parameter, b.follower, b.doublings + 1, []CycleAt{{s.Value, &first}}, nil}
		t.followDelayed(doubled, firstSplit, func(size float64) (u, direction []float64) {
			return floats.AddScaledTo(make([]float64, len(twice.U)), twice.U, size, twice.Tangent), twice.Tangent
		}, b.splits)
	}
}

// delayedOnward follows a branch from its first cycle, to the end of the range, a Hopf point, a split or a saddle.
func (t *tracer) delayedOnward(b *delayedBranch, p continuation.Point, ends []*split) {
	for crawled := 0; t.ctx.Err() == nil && p.Parameter() > b.parameter.low && p.Parameter() < b.parameter.high; {
		last, amplitude, growth := b.cycles[len(b.cycles)-1], b.Amplitude(p.U), b.Growth(p)
		if growth < 0 && amplitude < 3*firstAmplitude {
			if end := t.hopfNear(b.origin, last); end != nil {
				end.reached, b.cycles = true, append(b.cycles, end.zeroCycle())
				return
			}
		}
		b.follower.Step = min(b.follower.Step, max(growingStep*amplitude/growth, -shrinkingStep*amplitude/growth))
		next, ok := b.follower.Next(p)
		if crawled++; b.follower.Step > crawlingStep {
			crawled = 0
		}
		if !ok || len(b.cycles) > maxCyclePoints || crawled > maxCrawled {
			t.endDelayed(b, p)
			return
		}
		if b.doublings > 0 && floats.Dot(b.Unevenness(p.U, 0.5), b.Unevenness(next.U, 0.5)) < 0 {
			b.rejoin(ends)
			return
		}
		c := b.describe(next)
		t.delayedCrossings(b, cyclePoint{Point: p, CycleAt: last}, cyclePoint{Point: next, CycleAt: c})
		b.cycles = append(b.cycles, c)
		if math.Abs(next.Slope()) < upright && math.Abs(p.Slope()) < nearlyUpright && t.delayedLimit(b.cycles) {
			return
		}
		p = b.remeshed(next, delay.Drawn)
	}
}

// describe works out the cycle at a point. It is stable only if nothing that is absent can invade it.
func (b *delayedBranch) describe(p continuation.Point) CycleAt {
	c := b.Describe(p.U)
	if absent := cycle.Absent(b.parameter.s, b.origin.branch.Face); c.Stable && len(absent) > 0 {
		c.Stable = !b.Invaded(p.U, absent)
	}
	return CycleAt{p.Parameter(), c}
}

// delayedLimit reports whether an upright branch has come to its natural end, and lists or explains that.
func (t *tracer) delayedLimit(cycles []CycleAt) bool {
	last := cycles[len(cycles)-1]
	for _, i := range vanishingStates(cycles) {
		if slices.ContainsFunc(cycles, func(c CycleAt) bool { return last.Max[i] < vanishedShare*c.Max[i] }) {
			t.warnOfLimit(last.Value, t.model.States()[i].Label+" dies out and the cycle goes on without it")
			return true
		}
	}
	return t.nearsSaddle(cycles, closeBy) && t.endAtLoop(cycles, loopValue)
}

// remeshed gives a point on a mesh that suits it, or as it is if that fails.
func (b *delayedBranch) remeshed(p continuation.Point, tolerance float64) continuation.Point {
	old := b.Mesh()
	moved, changed := b.Moved(p, tolerance)
	if !changed {
		return p
	}
	again, ok := b.correct(moved)
	if !ok {
		b.Use(old)
		return p
	}
	return again
}

// correct finds a point again on another mesh. One at an end of the range stays there.
func (b *delayedBranch) correct(p continuation.Point) (continuation.Point, bool) {
	if value := p.Parameter(); value == b.parameter.low || value == b.parameter.high {
		return b.follower.AtParameter(p.U, math.Copysign(1, p.Tangent[len(p.U)-1]))
	}
	return b.follower.Correct(p.U, p.Tangent)
}

// rejoin ends a branch of doubled period, whose two turns have become alike again, at the nearest split.
func (b *delayedBranch) rejoin(splits []*split) {
	last := b.cycles[len(b.cycles)-1]
	var nearest *split
	for _, s := range splits {
		alike := !s.reached && math.Abs(2*s.Period/last.Period-1) < endPeriod
		if alike && (nearest == nil || math.Abs(s.Value-last.Value) < math.Abs(nearest.Value-last.Value)) {
			nearest = s
		}
	}
	if nearest != nil {
		end := *nearest.Cycle
		end.Period *= 2
		nearest.reached, b.cycles = true, append(b.cycles, CycleAt{nearest.Value, &end})
	}
}

// endDelayed says why a branch cannot be followed beyond a point.
func (t *tracer) endDelayed(b *delayedBranch, p continuation.Point) {
	switch last := b.cycles[len(b.cycles)-1]; {
	case t.nearsSaddle(b.cycles, inReach):
		if !t.endAtLoop(b.cycles, roughLoopValue) {
			t.warnOfLimit(last.Value, "it seems to meet a saddle as its period grows without bound; the point could not be pinned down")
		}
	case len(b.cycles) > maxCyclePoints:
		t.cutShort("cycles", last.Value, fmt.Sprint(maxCyclePoints, " steps"))
	case b.Exhausted() || !b.Resolved(p.U, delay.Drawn):
		t.cutShort("cycles", last.Value, "work that one branch may take")
	default:
		t.lost("cycles", last.Value)
	}
}

// delayedCrossings lists the bifurcations between two points of a branch, which it locates on a finer mesh. A cycle that
// is unstable already can have dozens more multipliers cross, which no run would show, so there it lists only folds.
func (t *tracer) delayedCrossings(b *delayedBranch, from, to cyclePoint) {
	before, after := acrossOrbit(from.Multipliers), acrossOrbit(to.Multipliers)
	if before == nil || after == nil || floquet.Unstable(before) == floquet.Unstable(after) {
		return
	}
	if min(floquet.Unstable(before), floquet.Unstable(after)) > 0 && from.Slope()*to.Slope() > 0 {
		return
	}
	coarse := b.Mesh()
	defer b.Use(coarse)
	fineTo := b.remeshed(to.Point, delay.Exact)
	fineFrom, ok := b.correct(b.Carried(from.Point, coarse))
	if !ok {
		b.Use(coarse)
		fineFrom, fineTo = from.Point, to.Point
	}
	var at continuation.Point
	multipliersAt := func(share float64) ([]complex128, bool) {
		if at, ok = b.follower.Between(fineFrom, fineTo, share); !ok {
			return nil, false
		}
		return b.Multipliers(at.U)
	}
	for _, crossing := range floquet.Crossings(multipliersAt, before, after, crossingShare) {
		if _, found := multipliersAt(crossing.Share); !found || crossing.Way == floquet.Unlocated {
			if t.ctx.Err() == nil && !b.Exhausted() && min(crossing.Before, crossing.After) == 0 {
				t.warn("A cycle's stability changes near " + t.label + " = " + message.Number(to.Parameter(), 4) +
					", but the point could not be pinned down.")
			}
			continue
		}
		c := b.describe(at)
		c.Stable = false
		switch {
		case crossing.Way == floquet.MinusOne:
			c.Value = t.addCyclePoint(b.parameter, Point{Kind: PeriodDoubling}, c)
			b.splits = append(b.splits, &split{CycleAt: c, u: at.U, mesh: b.Mesh()})
		case crossing.Way == floquet.Pair:
			c.Value = t.addCyclePoint(b.parameter, Point{Kind: Torus}, c)
		case from.Slope()*to.Slope() < 0:
			c.Value = t.addCyclePoint(b.parameter, Point{Kind: CycleFold}, c)
		case math.Abs(to.Slope()) > nearlyUpright && min(crossing.Before, crossing.After) == 0:
			c.Value = t.addCyclePoint(b.parameter, Point{Kind: CycleCrossing}, c)
			t.warn("With delays, a branch of cycles that crosses another is not followed.")
		}
		b.cycles = append(b.cycles, c)
	}
}
