package bifurcation

import (
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	maxCyclePoints = 400
	// The relative size of a branch's first cycle is firstAmplitude, or if that fails down to leastFirstAmplitude.
	firstAmplitude, leastFirstAmplitude = 0.02, 1e-4
	// firstMove is the share of the field's unit within which that cycle must lie of its Hopf point.
	firstMove = 0.02
	// A small cycle ends in a Hopf point that is within endMove of the field's unit, and whose period is within endPeriod of its own.
	endMove, endPeriod = 0.2, 0.1
	// A step changes a cycle by at most these shares of its size. A shrinking one must not pass through its Hopf point.
	growingStep, shrinkingStep = 1.2, 0.6
	// A branch needs exact derivatives once its step is below shortStep, or it is steep and its period has grown by the factor steepPeriod.
	shortStep, steepPeriod = 0.01, 1.1
	// A step that adds extraLap to the laps of an orbit has jumped to the same cycle run twice, which solves the equations too.
	extraLap = 0.7
	// A branch closes in on a cycle of half its period until a step of at most halvingStep passes that.
	halvingStep = 0.03
	// A branch is lost after maxCrawled steps in a row below crawlingStep.
	maxCrawled, crawlingStep = 12, 1e-4
)

// cycleBranch is a curve of cycles inside one face.
type cycleBranch struct {
	*cycle.Shooting
	parameter *parameter
	face      *structure.Face
	unit      []float64 // of each state, where it is no logarithm
	follower  *continuation.Follower

	// A branch begins at a Hopf point, at a junction, or at a seed.
	hopf   *hopfPoint
	origin *junction
	seed   *cyclePoint
	closed bool // it has come back to where it began

	cycles      []CycleAt
	explainEnds []func() // give the warnings, if it stops short
}

// newCycleBranch sets up a branch near a value of the field, whose cycles have so many waves in a period.
func (t *tracer) newCycleBranch(p *parameter, value float64, f *structure.Face, unit []float64, turns int) *cycleBranch {
	b := &cycleBranch{parameter: p.around(value), face: f, unit: unit}
	b.Shooting = cycle.NewShooting(t.ctx, p.s, f, b.parameter, vector.Pick(unit, f.Coordinates))
	b.Turns, b.follower = turns, b.Follower()
	if b.Limit, b.Budget = sideWork, t.budget; t.scout {
		b.Limit = idleScoutWork
	}
	b.follower.Low, b.follower.High = p.low, p.high
	t.cycleBranches = append(t.cycleBranches, b)
	return b
}

func (b *cycleBranch) inRange(p continuation.Point) bool {
	return b.parameter.low <= p.Parameter() && p.Parameter() <= b.parameter.high
}

// leaves reports whether a point is at an end of the range, and faces out of it.
func (b *cycleBranch) leaves(p continuation.Point) bool {
	return p.Parameter() <= b.parameter.low && p.Slope() <= 0 || p.Parameter() >= b.parameter.high && p.Slope() >= 0
}

// zeroCycle is the Hopf point as a cycle of size zero.
func (h *hopfPoint) zeroCycle() CycleAt {
	return CycleAt{h.Value, &cycle.Cycle{Period: h.Period, Min: h.State, Max: h.State, Orbit: [][]float64{h.State}}}
}

// cyclesFrom follows the cycles of a Hopf point.
func (t *tracer) cyclesFrom(h *hopfPoint) {
	unit := slices.Repeat([]float64{1}, len(h.State))
	for j, state := range h.branch.Face.Coordinates {
		unit[state] = h.unit[j]
	}
	b := t.newCycleBranch(h.branch.parameter, h.Value, h.branch.Face, unit, 1)
	if b.hopf, b.Limit = h, hopfWork; t.scout {
		b.Limit = scoutWork
	}
	if p, ok := b.firstCycle(h); !ok {
		b.explainEnds = append(b.explainEnds, func() { t.lost("cycles", h.Value) })
	} else if b.inRange(p) {
		b.cycles = t.cyclesOnward(b, []CycleAt{h.zeroCycle()}, b.describe(p))
	}
}

// overshoots reports whether a step of some length, from a cycle of some amplitude, seems to have landed on another branch.
func (b *cycleBranch) overshoots(p, next cyclePoint, amplitude, length float64) bool {
	// On the way into a Hopf point a multiplier nears 1 ever more slowly, and rightly so.
	strayed := !halves(p, next) && b.Amplitude(next.U) > (1-shrinkingStep/2)*amplitude && rebounds(p, next, length)
	return strayed || next.laps > p.laps+extraLap*float64(b.Turns)
}

// standsUpright reports whether the field has all but stopped changing between two points of a branch.
func standsUpright(p, next cyclePoint) bool {
	return math.Abs(next.Slope()) < upright && math.Abs(p.Slope()) < nearlyUpright
}

// cyclesOnward follows a branch from a point to the end of the range, a Hopf point, another cycle or a saddle.
// It adds that point and all further ones to some cycles.
func (t *tracer) cyclesOnward(b *cycleBranch, cycles []CycleAt, p cyclePoint) []CycleAt {
	cycles = append(cycles, p.CycleAt)
	for crawled := 0; t.ctx.Err() == nil && !b.leaves(p.Point); {
		amplitude, change := b.Amplitude(p.U), growingStep
		if b.Shrinks(p.Point) {
			if end := t.hopfNear(b.hopf, p.CycleAt); end != nil && amplitude < 3*firstAmplitude {
				end.reached = true
				return append(cycles, end.zeroCycle())
			}
			change = shrinkingStep
		}
		b.follower.Step = min(b.follower.Step, change*amplitude/b.NodeSpeed(p.Point))
		step := b.follower.Step
		reached, ok := b.follower.Next(p.Point)
		if crawled++; b.follower.Step > crawlingStep {
			crawled = 0
		}
		if !ok || len(cycles) > maxCyclePoints || crawled > maxCrawled {
			t.endCycles(b, cycles)
			break
		}
		next := b.describe(reached)
		halved, length := halves(p, next), continuation.Distance(p.U, next.U, p.Scale)
		next.nearing = (p.gapToOne() - next.gapToOne()) / length
		if b.overshoots(p, next, amplitude, length) || halved && step > halvingStep {
			b.follower.Step = min(step, b.follower.Step) / 4
			continue
		}
		if halved {
			return t.endAtHalving(b, cycles)
		}
		onward := b.adapted(reached, next.Period/cycles[0].Period)
		cycles = append(cycles, t.pointsBetween(b, p, next)...)
		if b.closed {
			return append(cycles, b.origin.CycleAt)
		}
		if b.Exhausted() { // a point within the step may have been missed, so the step does not count as followed
			t.endCycles(b, cycles)
			break
		}
		if b.closed = b.returns(p, next); b.closed {
			return append(cycles, b.seed.CycleAt)
		}
		cycles = append(cycles, next.CycleAt)
		if standsUpright(p, next) {
			if all, ended := t.endAtLimit(b, cycles); ended {
				return all
			}
		}
		b.follower.Step = min(b.follower.Step, wariness(p, next))
		p, p.Point = next, onward
	}
	return cycles
}

// adapted returns the point that was found last, with the arcs and the derivatives that the branch needs from there on.
func (b *cycleBranch) adapted(p continuation.Point, periodGrowth float64) continuation.Point {
	const maxRecuts = 3 // each halves the logarithm of an arc's gain
	hard := b.follower.Step < shortStep || math.Abs(p.Slope()) < nearlyUpright && periodGrowth > steepPeriod
	for range maxRecuts {
		recut, changed := b.Recut(p)
		if sharpened := hard && b.Sharpen(); !sharpened && !changed {
			break
		}
		again, ok := b.corrected(recut)
		if !ok {
			break
		}
		grown := len(again.U) > len(p.U)
		if p = again; !grown {
			break
		}
	}
	return p
}

// corrected puts a guess on the branch. One at an end of the range stays there.
func (b *cycleBranch) corrected(guess continuation.Point) (continuation.Point, bool) {
	if value := guess.Parameter(); value == b.parameter.low || value == b.parameter.high {
		return b.follower.AtParameter(guess.U, math.Copysign(1, guess.Tangent[len(guess.U)-1]))
	}
	return b.follower.Correct(guess.U, guess.Tangent)
}

// firstCycle solves for a small cycle in the plane of the critical eigenvector.
func (b *cycleBranch) firstCycle(from *hopfPoint) (p continuation.Point, ok bool) {
	for amplitude := firstAmplitude; amplitude > leastFirstAmplitude; amplitude /= 4 {
		p, ok = b.follower.Correct(b.GuessAtHopf(vector.ZeroNaN(from.State), from.vector, amplitude, from.Period, from.Value))
		if ok && math.Abs(p.Parameter()-from.Value) < firstMove*b.parameter.Unit(from.Value) {
			break
		}
	}
	return p, ok
}

// hopfNear finds the Hopf point that a small cycle, which began at another, is shrinking to.
func (t *tracer) hopfNear(origin *hopfPoint, small CycleAt) (nearest *hopfPoint) {
	for _, h := range t.hopfs {
		gap := math.Abs(h.Value - small.Value)
		if h != origin && !h.reached && gap < endMove*h.branch.parameter.Unit(h.Value) && math.Abs(h.Period/small.Period-1) < endPeriod &&
			surrounds(small.Cycle, h) && (nearest == nil || gap < math.Abs(nearest.Value-small.Value)) {
			nearest = h
		}
	}
	return nearest
}

// surrounds reports whether a small cycle lies about the state of a Hopf point, and not about a twin of it on another branch.
func surrounds(c *cycle.Cycle, h *hopfPoint) bool {
	for j, state := range h.branch.Face.Coordinates {
		if margin := endMove * h.unit[j]; h.State[state] < c.Min[state]-margin || h.State[state] > c.Max[state]+margin {
			return false
		}
	}
	return true
}
