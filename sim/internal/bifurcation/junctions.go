package bifurcation

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// maxTurns is the most waves in a period of a doubled cycle that is followed: three doublings. The fourth is still listed.
	maxTurns = 8
	// The first cycle beyond a junction lies at the scaled distance firstOffset, or if that fails down to leastOffset.
	firstOffset, leastOffset = 0.01, 1e-4
	// firstChange is how far from 1 the multiplier of the junction may be on that cycle.
	firstChange = 0.1
)

// junction is a cycle at which another branch leaves.
type junction struct {
	cyclePoint
	branch   *cycleBranch
	kind     Kind
	invaded  bool      // the other branch has states that this face lacks
	along    []float64 // the direction of its own branch
	followed bool      // the other branch
}

// fromJunctions follows the other branch at each junction, and at those that this leads to.
func (t *tracer) fromJunctions() {
	for {
		i := slices.IndexFunc(t.junctions, func(j *junction) bool { return !j.followed })
		if i < 0 {
			return
		}
		j := t.junctions[i]
		switch j.followed = true; {
		case j.kind == PeriodDoubling && 2*j.branch.Turns > maxTurns:
			t.tooDeep(j)
		case !t.mayBegin(false):
		case j.invaded:
			t.followInvader(j)
		default:
			t.followAcross(j)
		}
	}
}

// tooDeep warns of the first doubling whose cycles are not followed.
func (t *tracer) tooDeep(j *junction) {
	if !t.warnedOfDepth {
		t.warnedOfDepth = true
		t.warn(fmt.Sprintf("Cycles are followed up to %d waves in a period. From %s = %s the period doubles further, as a rule into chaos.",
			maxTurns, t.label, message.Number(j.Value, 5)))
	}
}

// twice gives a cycle as one of twice its period.
func twice(c CycleAt) CycleAt {
	doubled := *c.Cycle
	doubled.Period, doubled.Orbit, doubled.Multipliers = 2*c.Period, slices.Concat(c.Orbit, c.Orbit), slices.Clone(c.Multipliers)
	for i, value := range c.Multipliers {
		doubled.Multipliers[i] = value * value
	}
	return CycleAt{c.Value, &doubled}
}

// followAcross follows the branch that leaves a junction within its face. The two sides of a doubled one are the same cycles.
func (t *tracer) followAcross(j *junction) {
	from, u, along, start, turns, sides := j.branch, j.U, j.along, j.CycleAt, j.branch.Turns, []float64{1, -1}
	if j.kind == PeriodDoubling {
		u, along, start, turns, sides = from.Twice(u), from.Twice(along), twice(start), 2*turns, sides[:1]
	}
	for _, side := range sides {
		b := t.newCycleBranch(from.parameter, j.Value, from.face, from.unit, turns)
		b.origin = j
		p, ok := b.leave(u, along, side)
		if !ok {
			b.explainEnds = append(b.explainEnds, func() { t.lost("cycles", j.Value) })
		} else if first := b.describe(p); b.inRange(p) && !j.turnsNegative(first.CycleAt) {
			b.cycles = t.cyclesOnward(b, []CycleAt{start}, first)
		}
		if b.closed {
			return
		}
	}
}

// leave solves for a cycle on one side of u, in a plane that runs beside the branch which passes u along a direction.
func (b *cycleBranch) leave(u, along []float64, side float64) (p continuation.Point, ok bool) {
	direction, ok := b.Across(u, along)
	if !ok {
		return p, false
	}
	floats.Scale(side, direction)
	value := u[len(u)-1]
	for offset := firstOffset; offset > leastOffset; offset /= 3 {
		p, ok = b.follower.Correct(floats.AddScaledTo(make([]float64, len(u)), u, offset, direction), direction)
		multipliers, _ := b.Multipliers()
		// The multiplier that is 1 at the junction must still be near it, or the next point has been passed.
		near := cyclePoint{across: acrossOrbit(multipliers)}.hasMultiplierAtOne(firstChange)
		if b.follower.Step = 2 * offset; ok && near && b.inRange(p) && math.Abs(p.Parameter()-value) < firstMove*b.parameter.Unit(value) {
			break
		}
	}
	return p, ok
}

// liesOnBoundary reports whether a state is 0 all round the cycle, in a model whose states keep their signs without being counts.
func (j *junction) liesOnBoundary() bool {
	s := j.branch.parameter.s
	return !s.NonNegative() && slices.ContainsFunc(s.Whole.States, j.lacks) && s.KeepsSigns()
}

func (j *junction) lacks(state int) bool {
	return max(j.Max[state], -j.Min[state]) < cycle.LeastAmplitude*j.branch.unit[state]
}

// turnsNegative reports whether a state that the junction lacks, and that keeps its sign, is negative on a cycle.
func (j *junction) turnsNegative(c CycleAt) bool {
	negative := func(i int) bool { return j.lacks(i) && c.Min[i] < -cycle.LeastAmplitude*j.branch.unit[i] }
	return j.liesOnBoundary() && slices.ContainsFunc(j.branch.face.States, negative)
}

// followInvader follows the cycles that have the states which invade at a junction. It fixes a small
// amount of those, and solves for all else and for the field.
func (t *tracer) followInvader(j *junction) {
	const (
		firstAmount, leastAmount = 1e-3, 1e-10 // of the cycle's largest state
		leastShare               = 1e-9        // of the eigenvector, below which an entry is rounding error
	)
	from, s := j.branch, j.branch.parameter.s
	absent := cycle.Absent(s, from.face)
	growth, _ := from.Invasion(j.U)
	_, mix, ok := dense.Eigenvector(growth, 1)
	if !ok {
		return
	}
	shares, states := make([]float64, len(mix)), slices.Clone(from.face.States)
	for k, part := range mix {
		if cmplx.Abs(part) > leastShare {
			shares[k], states = cmplx.Abs(part), append(states, absent[k])
		}
	}
	face := s.FaceAround(states...)
	if len(face.Coordinates) > cycle.MaxStates {
		return
	}
	b := t.newCycleBranch(from.parameter, j.Value, face, from.unit, from.Turns)
	b.origin = j
	for amount := firstAmount; amount > leastAmount; amount /= 30 {
		start := slices.Clone(j.Orbit[0])
		for k, state := range absent {
			if face.Has(state) {
				start[state] = amount * largest(j.Max) * max(shares[k], leastShare)
			}
		}
		b.parameter.Set(j.Value, face)
		near := cycle.FromRun(t.ctx, s, start, j.Period)
		if near == nil {
			continue
		}
		guess := b.GuessFromOrbit(near.Orbit, j.Period, j.Value)
		p, ok := b.follower.Correct(guess, b.Along(guess, states[len(from.face.States):]))
		if ok && b.inRange(p) && math.Abs(p.Parameter()-j.Value) < firstMove*b.parameter.Unit(j.Value) {
			b.cycles = t.cyclesOnward(b, []CycleAt{j.CycleAt}, b.describe(p))
			return
		}
	}
	b.explainEnds = append(b.explainEnds, func() { t.lost("cycles", j.Value) })
}

// junctionNear finds the nearest junction that suits, within a reach of a value.
func (t *tracer) junctionNear(value, reach float64, suits func(*junction) bool) (nearest *junction) {
	for _, j := range t.junctions {
		if gap := math.Abs(j.Value - value); gap <= reach && suits(j) {
			nearest, reach = j, gap
		}
	}
	return nearest
}

// passJunction notes that a step turns at a known junction, and so covers both its sides. It reports whether there is one.
func (t *tracer) passJunction(s *cycleStep) bool {
	reach := continuation.Distance(s.from.U, s.to.U, s.from.Scale) * math.Abs(s.from.Tangent[len(s.from.U)-1])
	j := t.junctionNear(s.from.Value, reach, func(j *junction) bool {
		return j.kind == CycleCrossing && spans(s.from.CycleAt, s.to.CycleAt, j.CycleAt, nearCycle)
	})
	if j == nil {
		return false
	}
	if j.followed, s.closed = true, j == s.origin; !s.closed {
		s.found = append(s.found, foundCycle{0.5, j.CycleAt})
	}
	return true
}

// halves reports whether a step passes a cycle of half the period, or lands on it.
func halves(from, to cyclePoint) bool {
	before, after := cycle.Alternation(from.Cycle), cycle.Alternation(to.Cycle)
	return len(before) == len(after) && (floats.Dot(before, after) < 0 || cycle.Repeats(to.Cycle))
}

// endAtHalving ends a branch on the cycle of half its period that lies just beyond its last one, and follows that.
func (t *tracer) endAtHalving(b *cycleBranch, cycles []CycleAt) []CycleAt {
	last := cycles[len(cycles)-1]
	half := CycleAt{last.Value, cycle.Half(last.Cycle)}
	find := func() *junction {
		return t.junctionNear(last.Value, endMove*b.parameter.Unit(last.Value), func(j *junction) bool {
			return j.kind == PeriodDoubling && spans(half, half, j.CycleAt, endPeriod)
		})
	}
	if find() == nil {
		t.fromSeed(half, max(b.Turns/2, 1))
	}
	j := find()
	if j == nil {
		b.explainEnds = append(b.explainEnds, func() { t.warnOfLimit(last.Value, "its period halves") })
		return cycles
	}
	j.followed = true
	return append(cycles, twice(j.CycleAt))
}

// endOnFace follows the cycle that a branch merges with as some states die out, and returns the junction of the two.
func (t *tracer) endOnFace(b *cycleBranch, last CycleAt, vanishing []int) *junction {
	without := func(x []float64) []float64 {
		x = slices.Clone(x)
		for _, i := range vanishing {
			x[i] = 0
		}
		return x
	}
	rest := CycleAt{last.Value, &cycle.Cycle{Period: last.Period, Min: without(last.Min), Max: without(last.Max)}}
	for _, x := range last.Orbit {
		rest.Orbit = append(rest.Orbit, without(x))
	}
	if len(b.parameter.s.FaceOf(vector.ZeroNaN(rest.Max)).States) == len(b.face.States) {
		return nil
	}
	t.fromSeed(rest, b.Turns)
	j := t.junctionNear(last.Value, firstMove*b.parameter.Unit(last.Value), func(j *junction) bool {
		return j.invaded && spans(rest, rest, j.CycleAt, nearCycle)
	})
	if j != nil {
		j.followed = true
	}
	return j
}
