package bifurcation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

// The period of a cycle can grow without bound only if the cycle comes ever closer to an equilibrium: a saddle,
// or one that is about to appear in a fold. A branch that is merely steep, as that of a canard is, has none beside it.

const (
	// A branch whose slope in the field has fallen through nearlyUpright to upright hardly moves any more.
	nearlyUpright, upright = 1e-3, 1e-4
	// Such a branch is left once its cycles are closeBy a saddle, as a share of their size. One that cannot be followed
	// so far is still taken to end there if they are within inReach.
	closeBy, inReach = 0.01, 0.05
	// The time that a cycle spends around a saddle, in the same measure, is compared with that of one shorter by the factor recentGrowth.
	around, recentGrowth = 0.2, 1.2
	// restingShare of its size is the most that the field may have moved between the two.
	restingShare = 0.01
	// A state has left a branch of cycles when it has fallen to this share of the most that it was.
	vanishedShare = 0.01
	// vanishingFall is the least share by which the peak of such a state falls in a step.
	vanishingFall = 0.02
)

// nearsSaddle reports whether the last cycle of a branch passes within a distance
// of a saddle, and owes most of the recent growth of its period to the time that it spends there.
func (t *tracer) nearsSaddle(cycles []CycleAt, within float64) bool {
	last := cycles[len(cycles)-1]
	earlier := shorter(cycles, last.Period/recentGrowth)
	// A period also grows where a rate nears 0, and the cycle may then brush a saddle. But the field has not come to rest.
	size := t.first.Unit(last.Value)
	if t.Range.Low >= 0 {
		size = min(size, last.Value)
	}
	if earlier == 0 || math.Abs(last.Value-cycles[earlier].Value) > restingShare*size {
		return false
	}
	saddles := t.saddlesAt(last.Value)
	closest, growth, before := math.Inf(1), 0.0, passages(cycles[earlier], saddles)
	for i, now := range passages(last, saddles) {
		if growth += now.time - before[i].time; !t.repelsFromBoundary(last, saddles[i].state) {
			closest = min(closest, now.closest)
		}
	}
	return closest < within && growth > (last.Period-cycles[earlier].Period)/2
}

// saddlesAt gives the saddles on the branches at a value, and the folds beside it.
func (t *tracer) saddlesAt(value float64) (saddles []saddle) {
	slower := func(a, b complex128) int { return cmp.Compare(math.Abs(real(a)), math.Abs(real(b))) }
	for _, b := range t.branches {
		for i, to := range b.samples[1:] {
			if from := b.samples[i]; between(value, from.Parameter(), to.Parameter()) {
				s := b.zeroBetween(from, to, func(s *sample) float64 { return s.Parameter() - value })
				if s.growth(0) > 0 && s.growth(len(s.moving)-1) < 0 {
					saddles = append(saddles, saddle{b.pointAt(s).State, slices.MinFunc(s.moving, slower)})
				}
			}
		}
	}
	for _, p := range t.Points {
		if p.Kind == Fold && math.Abs(p.Value-value) < endNear*t.first.Unit(p.Value) {
			saddles = append(saddles, saddle{state: p.State})
		}
	}
	return saddles
}

// lackedStates lists the states of a cycle that are 0 at a saddle, if they stay 0 once they all are.
func (t *tracer) lackedStates(c CycleAt, saddle []float64) []int {
	s := t.first.s
	t.first.Set(c.Value, s.Whole)
	absent := slices.DeleteFunc(slices.Clone(s.Whole.States), func(i int) bool { return saddle[i] != 0 || !(c.Max[i] > 0) })
	if len(absent) == 0 {
		return nil
	}
	if !s.NonNegative() { // then a state that is 0 need not stay so
		without := slices.Clone(c.Orbit[0])
		for _, i := range absent {
			without[i] = 0
		}
		if len(absent) == s.N || dense.MaxAbs(vector.Pick(s.Rates(without), absent)) != 0 {
			return nil
		}
	}
	return absent
}

// repelsFromBoundary reports whether a saddle lacks states of a cycle that grow there once they are present, as the infected do
// where R0 > 1. No orbit that has them can end at such a saddle, however close a deep trough brings the cycle to it.
func (t *tracer) repelsFromBoundary(c CycleAt, saddle []float64) bool {
	absent := t.lackedStates(c, saddle)
	if absent == nil {
		return false
	}
	values, ok := dense.Eigenvalues(t.first.s.Jacobian(vector.ZeroNaN(saddle)).Select(absent, absent))
	return ok && real(values[0]) > 0
}

// passage is the least distance of a cycle from a saddle, and the time that it spends around that one rather than another.
type passage struct{ closest, time float64 }

// passages gives one for each saddle. Each coordinate counts as a share of its range on the cycle.
func passages(c CycleAt, saddles []saddle) []passage {
	const leastRange = 1e-6 // of a state's size, for one that does not move
	found := slices.Repeat([]passage{{closest: math.Inf(1)}}, len(saddles))
	for _, point := range c.Orbit {
		nearest, least := -1, around
		for k, s := range saddles {
			gap := 0.0
			for i, value := range point {
				if share := math.Abs(value-s.state[i]) / (c.Max[i] - c.Min[i] + leastRange*math.Abs(s.state[i])); share > gap {
					gap = share
				}
			}
			if found[k].closest = min(found[k].closest, gap); gap < least {
				nearest, least = k, gap
			}
		}
		if nearest >= 0 {
			found[nearest].time += c.Period / float64(len(c.Orbit))
		}
	}
	return found
}

// vanishingStates lists the states that are dying out along an upright branch, whose cycles then merge with
// one that lacks them. Their peaks fall while the period stays as it is, and a multiplier tends to 1, as at a fold.
func vanishingStates(cycles []CycleAt) (states []int) {
	last, before := cycles[len(cycles)-1], cycles[len(cycles)-2]
	p := cyclePoint{across: acrossOrbit(last.Multipliers)}
	if !p.hasMultiplierAtOne(nearOne) || math.Abs(last.Period/before.Period-1) > nearlyUpright {
		return nil
	}
	for i, peak := range last.Max {
		if last.Min[i] > 0 && peak < (1-vanishingFall)*before.Max[i] {
			states = append(states, i)
		}
	}
	return states
}

// endAtLimit reports whether an upright branch of cycles has come to its natural end, and returns it with that end.
func (t *tracer) endAtLimit(b *cycleBranch, cycles []CycleAt) (all []CycleAt, ended bool) {
	last := cycles[len(cycles)-1]
	if states := vanishingStates(cycles); states != nil && b.parameter.s.NonNegative() {
		if j := t.endOnFace(b, last, states); j != nil {
			return append(cycles, j.CycleAt), true
		}
		if i := states[0]; slices.ContainsFunc(cycles, func(c CycleAt) bool { return last.Max[i] < vanishedShare*c.Max[i] }) {
			b.explainEnds = append(b.explainEnds, func() {
				t.warnOfLimit(last.Value, t.model.States()[i].Label+" dies out and the cycle goes on without it")
			})
			return cycles, true
		}
	}
	return cycles, t.nearsSaddle(cycles, closeBy) && (t.scout || t.endAtLoop(cycles, loopValue) || t.endAtFold(b, last))
}

// endAtFold reports whether a cycle whose period grows without bound is about to have a fold of equilibria appear on it.
// The two equilibria are not there yet, so it passes no saddle.
func (t *tracer) endAtFold(b *cycleBranch, last CycleAt) bool {
	saddles, fold := t.saddlesAt(last.Value), false
	for i, p := range passages(last, saddles) {
		if p.closest < inReach && saddles[i].slowest != 0 && !t.repelsFromBoundary(last, saddles[i].state) {
			return false
		}
		fold = fold || p.closest < inReach && saddles[i].slowest == 0
	}
	if fold {
		b.explainEnds = append(b.explainEnds, func() {
			t.warn(fmt.Sprintf("A branch of cycles ends at the fold near %s = %s: two equilibria appear on the cycle, and its period grows "+
				"without bound.", t.label, message.Number(last.Value, 3)))
		})
	}
	return fold
}

func (t *tracer) warnOfLimit(value float64, limit string) {
	t.ends = append(t.ends, value)
	t.warn(fmt.Sprintf("A branch of cycles ends near %s = %s, where %s.", t.label, message.Number(value, 5), limit))
}

// endCycles finds out why a branch of cycles cannot be followed further.
func (t *tracer) endCycles(b *cycleBranch, cycles []CycleAt) {
	last, nearSaddle, exhausted := cycles[len(cycles)-1], t.nearsSaddle(cycles, inReach), b.Exhausted()
	if nearSaddle && (t.endAtLoop(cycles, roughLoopValue) || t.endAtFold(b, last)) {
		return
	}
	b.explainEnds = append(b.explainEnds, func() {
		switch {
		case nearSaddle:
			t.warnOfLimit(last.Value, "it seems to meet a saddle as its period grows without bound; the point could not be pinned down")
		case len(cycles) > maxCyclePoints:
			t.cutShort("cycles", last.Value, fmt.Sprint(maxCyclePoints, " steps"))
		case exhausted:
			t.cutShort("cycles", last.Value, "work")
		default:
			t.lost("cycles", last.Value)
		}
	})
}
