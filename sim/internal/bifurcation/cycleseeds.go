package bifurcation

import (
	"fmt"
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// All the branches of a diagram together, those outside its range too, may take maxDiagramWork: about two seconds.
	maxDiagramWork = 4_000_000
	// One from a Hopf point may take hopfWork, and any other sideWork in each direction, so that a hard one leaves some for the rest.
	hopfWork, sideWork = maxDiagramWork * 3 / 4, maxDiagramWork / 4
	// Outside the range the branches of Hopf points may take scoutWork. Others seldom lead back into it, and get idleScoutWork.
	scoutWork, idleScoutWork = maxDiagramWork / 8, maxDiagramWork / 40
	// maxExchanges is how often a branch may leave the range and come back, and maxRunRounds how often runs may add branches.
	maxExchanges, maxRunRounds = 3, 2
	// A cycle that is solved for twice agrees with itself to sameCycle of its period and ranges.
	// One between two cycles of a branch is within nearCycle of what they span.
	sameCycle, nearCycle = 1e-4, 0.03
)

// followCycles follows the branches of cycles that begin at a Hopf point, that come into the range
// from the rest of the field's slider, or that runs settle on; and all that branch off from those.
func (t *tracer) followCycles() {
	if t.first.s.Delayed() {
		t.followDelayedCycles()
		return
	}
	t.fromHopfPoints()
	scouts := t.scouts()
	for range maxExchanges {
		for _, scout := range scouts {
			scout.takeOver(t)
			t.takeOver(scout)
		}
	}
	for range maxRunRounds {
		if !t.fromRuns() {
			break
		}
	}
	t.collectCycles()
	for _, b := range t.keptCycles() {
		for _, explain := range b.explainEnds {
			explain()
		}
	}
}

// keptCycles leaves out a branch that was lost on the way from one Hopf point, and has since been followed whole from its other end.
func (t *tracer) keptCycles() []*cycleBranch {
	return slices.DeleteFunc(slices.Clone(t.cycleBranches), func(b *cycleBranch) bool { return b.hopf != nil && b.hopf.reached })
}

func (t *tracer) collectCycles() {
	t.Cycles = nil
	for _, b := range t.keptCycles() {
		if len(b.cycles) > 1 {
			t.Cycles = append(t.Cycles, b.cycles)
		}
	}
}

func (t *tracer) cycleWork() (work int) {
	for _, b := range t.cycleBranches {
		work += b.Work
	}
	return work
}

// mayBegin reports whether there is work left for another branch, and warns if not.
func (t *tracer) mayBegin(fromHopf bool) bool {
	limit := idleScoutWork
	if fromHopf {
		limit = scoutWork
	}
	spent := t.budget.Left < 0 || t.scout && t.cycleWork() > limit
	if spent {
		t.warn("Some branches of cycles were not followed, since the others reached the limit of work that one diagram may take.")
	}
	return !spent && t.ctx.Err() == nil
}

// fromHopfPoints follows the branch from each Hopf point that no other branch has ended in.
func (t *tracer) fromHopfPoints() {
	for _, h := range t.hopfs {
		switch {
		case len(h.branch.Face.Coordinates) > cycle.MaxStates:
			t.warn(fmt.Sprintf("Cycles are followed only in models of up to %d states.", cycle.MaxStates))
		case h.Direction == "":
			t.warn("A Hopf point is degenerate, so its cycles are not followed.")
		case !h.reached && t.mayBegin(true):
			t.cyclesFrom(h)
		}
	}
	t.fromJunctions()
}

// scouts trace the parts of the field's slider on either side of the range, for the cycles that come in from there.
func (t *tracer) scouts() (scouts []*tracer) {
	mayTurn := func(e EquilibriumAt) bool {
		spirals := slices.ContainsFunc(e.Eigenvalues, func(v complex128) bool { return imag(v) > 0 })
		return spirals || len(e.Eigenvalues) > 1 && real(e.Eigenvalues[1]) > 0
	}
	if len(t.first.s.Whole.Coordinates) > cycle.MaxStates ||
		!slices.ContainsFunc(t.branches, func(b *branch) bool { return slices.ContainsFunc(b.points, mayTurn) }) {
		return nil
	}
	field := t.model.Fields()[t.Range.Field]
	for _, ends := range [][2]float64{{field.Low, t.Range.Low}, {t.Range.High, field.High}} {
		beside := t.Range
		beside.Low, beside.High, beside.Log = ends[0], ends[1], false
		scout := newTracer(t.ctx, t.model, beside)
		scout.budget = t.budget
		// A failure out there is no concern of this diagram.
		if scout.scout = true; beside.Low < beside.High && scout.followEquilibria() == nil {
			if beside.High == t.Range.Low { // the nearest Hopf point comes first
				slices.SortStableFunc(scout.hopfs, func(a, b *hopfPoint) int { return byValue(b.Point, a.Point) })
			} else {
				slices.SortStableFunc(scout.hopfs, func(a, b *hopfPoint) int { return byValue(a.Point, b.Point) })
			}
			scout.fromHopfPoints()
			scouts = append(scouts, scout)
		}
	}
	return scouts
}

// takeOver goes on along the branches that end where another tracer's range meets this one's.
func (t *tracer) takeOver(other *tracer) {
	for _, b := range other.keptCycles() {
		for i, c := range b.cycles {
			if (i == 0 || i == len(b.cycles)-1) && (c.Value == t.Range.Low || c.Value == t.Range.High) && len(c.Orbit) > 1 {
				t.fromSeed(c, b.Turns)
			}
		}
	}
	t.fromJunctions()
}

// fromRuns follows the cycles that runs settle on, in the stretches whose regime the branches leave open. It reports whether any is new.
func (t *tracer) fromRuns() bool {
	warnings, branches := slices.Clone(t.Warnings), len(t.cycleBranches)
	t.collectBranches()
	t.collectCycles()
	t.stretches(t.cuts())
	t.Warnings = warnings // of a regime that changes at no known point, which may be about to be found
	for _, run := range t.runs {
		for _, c := range run.Cycles {
			// A cycle of several turns beside a known one is as a rule a window in chaos, of which there is no end.
			if turns := cycle.TurnsOf(c); c.Multipliers != nil && (turns == 1 || !t.hasCycleAt(run.value)) {
				t.fromSeed(CycleAt{run.value, c}, turns)
				t.fromJunctions()
			}
		}
		run.Cycles = nil
	}
	return len(t.cycleBranches) > branches
}

func (t *tracer) hasCycleAt(value float64) bool {
	return t.anyStep(func(a, b CycleAt) bool { return between(value, a.Value, b.Value) })
}

// anyStep reports whether something holds of two neighbours on a branch of cycles.
func (t *tracer) anyStep(holds func(a, b CycleAt) bool) bool {
	for _, b := range t.cycleBranches {
		for i := 1; i < len(b.cycles); i++ {
			if holds(b.cycles[i-1], b.cycles[i]) {
				return true
			}
		}
	}
	return false
}

// knows reports whether a cycle lies on a branch that has been followed.
func (t *tracer) knows(c CycleAt) bool {
	if c.Value == t.Range.Low || c.Value == t.Range.High {
		same := func(old CycleAt) bool { return old.Value == c.Value && spans(old, old, c, sameCycle) }
		return t.anyStep(func(a, b CycleAt) bool { return same(a) || same(b) })
	}
	return t.anyStep(func(a, b CycleAt) bool { return between(c.Value, a.Value, b.Value) && spans(a, b, c, nearCycle) })
}

// spans reports whether the period and the extremes of c lie between those of a and b, to within a share of their sizes.
func spans(a, b, c CycleAt, share float64) bool {
	outside := func(a, b, c, size float64) bool { return c < min(a, b)-share*size || c > max(a, b)+share*size }
	for i := range c.Max {
		size := c.Max[i] - c.Min[i] + nearCycle*math.Abs(c.Max[i]) + cycle.LeastAmplitude*largest(c.Max)
		if outside(a.Max[i], b.Max[i], c.Max[i], size) || outside(a.Min[i], b.Min[i], c.Min[i], size) {
			return false
		}
	}
	return !outside(a.Period, b.Period, c.Period, c.Period)
}

// largest gives the greatest size among the states that are no counters.
func largest(x []float64) float64 { return dense.MaxAbs(vector.ZeroNaN(x)) }

// returns reports whether a step passes the branch's seed in the direction in which it left it.
func (b *cycleBranch) returns(from, to cyclePoint) bool {
	return b.seed != nil && from.Cycle != b.seed.Cycle && between(b.seed.Value, from.Value, to.Value) &&
		(to.Value-from.Value)*b.seed.Slope() > 0 && spans(from.CycleAt, to.CycleAt, b.seed.CycleAt, nearCycle/3)
}

// fromSeed follows the branch through a cycle both ways, unless it is known. The cycle need only be near the truth.
func (t *tracer) fromSeed(c CycleAt, turns int) {
	if t.knows(c) || !t.mayBegin(false) {
		return
	}
	s, unit := t.first.s, make([]float64, len(c.Max))
	for i := range unit {
		unit[i] = math.Abs(c.Max[i]+c.Min[i])/2 + s.Scale
	}
	face := s.Whole
	if t.first.Set(c.Value, face); s.NonNegative() {
		face = s.FaceOf(vector.ZeroNaN(c.Max))
	}
	b := t.newCycleBranch(t.first, c.Value, face, unit, turns)
	p, ok := b.follower.AtParameter(b.GuessFromOrbit(c.Orbit, c.Period, c.Value), 1)
	if !ok || b.Amplitude(p.U) < cycle.LeastAmplitude {
		b.explainEnds = append(b.explainEnds, func() { t.lost("cycles", c.Value) })
		return
	}
	seed, step := b.describe(p), b.follower.Step
	if t.knows(seed.CycleAt) {
		return
	}
	seed.Point = b.adapted(p, 1)
	b.seed = &seed
	b.cycles = t.cyclesOnward(b, nil, seed)
	if !b.closed {
		seed.Point, b.follower.Step = seed.Reversed(), step
		b.Limit += b.Work
		back := t.cyclesOnward(b, nil, seed)
		slices.Reverse(back)
		b.cycles = append(back, b.cycles[1:]...)
	}
}
