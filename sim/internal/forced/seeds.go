package forced

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/periodic"
)

// The shares of the range at which solutions are sought, and at which long runs are made. Apart
// from the ends they are irregular, so as not to fall on a special value.
var (
	searchShares = []float64{firstShare, secondShare, 0.1573, 0.9987, 0.0131}
	runShares    = []float64{0.9987, firstShare, secondShare, 0.1573, 0.5772, 0.2929, 0.866}
)

const (
	// wideRange is the ratio of a range's ends above which those shares are spread over its decades.
	wideRange = 100
	// A run that looks for a further attractor gets briefRun periods.
	briefRun = 120
	// maxGapProbes limits the runs in stretches where no stable branch is known.
	maxGapProbes = 6
	// chaotic is the parting per period above which a run that does not repeat is no slow transient.
	chaotic = 0.03
)

// probe is what the long run from the model's own start showed at one value.
type probe struct {
	value float64
	periodic.Ending
}

// irregular reports whether the run goes on without repeating, or repeats only after more periods than are followed.
func (p probe) irregular() bool {
	return p.Wanders() && p.Parting > chaotic || p.Solution != nil && p.Solution.Periods > maxPeriods
}

func (t *tracer) valueAt(share float64) float64 {
	spread := t.Range
	spread.Log = spread.Low > 0 && spread.High > wideRange*spread.Low
	return spread.At(share)
}

// drain follows the waiting branches, those of the shortest period first.
func (t *tracer) drain() {
	for len(t.waiting) > 0 && !t.p.Exhausted() {
		slices.SortStableFunc(t.waiting, func(a, b offshoot) int { return cmp.Compare(a.periods, b.periods) })
		next := t.waiting[0]
		t.waiting = t.waiting[1:]
		next.follow()
	}
}

// fromSearches follows the solutions of one period on each face, from the smallest up, so that a branch is entered where it is born.
func (t *tracer) fromSearches() {
	faces, complete := t.p.Faces()
	if !complete {
		t.warn("This model can have very many periodic solutions; the branches shown may not be all.")
	}
	for _, f := range faces {
		for _, share := range searchShares {
			value := t.valueAt(share)
			covered := slices.ContainsFunc(t.passing(value), func(p pass) bool { return p.before.Face == f && p.before.Periods == 1 })
			if covered || !t.p.Set(value) {
				continue
			}
			if s := t.p.OnFace(f); s != nil {
				t.through(s)
				t.drain()
			}
		}
	}
	t.fromEnds()
}

// fromEnds looks further at both ends of the range, where a branch may come back in that has left it to turn.
func (t *tracer) fromEnds() {
	for _, value := range []float64{t.low, t.high} {
		if !t.p.Set(value) {
			continue
		}
		inside := value + math.Copysign(sameValue*t.Unit(value), t.low+t.high-2*value)
		known := t.solutionsAt(inside)
		if !slices.ContainsFunc(known, func(s *periodic.Solution) bool { return s.Face.Absent == nil }) {
			continue
		}
		starts := t.p.Starts(known)
		if !t.p.Set(inside) {
			continue
		}
		found := make([]*periodic.Solution, len(starts))
		t.p.FromEach(starts, func(fork *periodic.Map, i int) { found[i] = fork.Near(starts[i]) })
		t.throughAll(slices.DeleteFunc(found, func(s *periodic.Solution) bool { return s == nil }))
	}
}

// fromRuns follows the solutions that long runs reach: at values across the range, and then where nothing stable is known.
func (t *tracer) fromRuns() {
	for _, share := range runShares {
		t.runAt(t.valueAt(share), true)
	}
	for range maxGapProbes {
		widest, middle := 0.0, 0.0
		cuts := t.cuts()
		for i, to := range cuts[1:] {
			from := cuts[i]
			probed := slices.ContainsFunc(t.probes, func(p probe) bool { return from < p.value && p.value < to })
			if value := (from + to) / 2; to-from > widest && !probed && t.attractors(value) == nil {
				widest, middle = to-from, value
			}
		}
		if widest == 0 {
			return
		}
		t.runAt(middle, false)
	}
}

// runAt makes the model's own run at a value, and if asked more from other starts. It follows what they reach.
func (t *tracer) runAt(value float64, others bool) {
	if !t.p.Set(value) || t.p.Exhausted() {
		return
	}
	known := t.solutionsAt(value)
	starts, old := t.p.Starts(known), len(known)
	if !others {
		starts = starts[:min(len(starts), 1)]
	}
	endings := make([]periodic.Ending, len(starts))
	t.p.FromEach(starts, func(fork *periodic.Map, i int) {
		periods := briefRun
		if i == 0 {
			periods = periodic.LongRun
		}
		endings[i] = fork.Settle(starts[i], known, periods)
	})
	for i, e := range endings {
		if i == 0 && !t.p.Exhausted() {
			t.probes = append(t.probes, probe{value, e})
		}
		same := func(s *periodic.Solution) bool { return s == e.Solution || t.p.Same(s, e.Solution) }
		if e.Solution != nil && !slices.ContainsFunc(known, same) {
			known = append(known, e.Solution)
		}
	}
	t.throughAll(known[old:])
	const farthest = 2 // of the starts
	for _, start := range starts[max(len(starts)-farthest, min(len(starts), 1)):] {
		if periods := t.missing(value); len(periods) > 0 && t.p.Set(value) {
			t.throughAll(t.p.Resonances(start, periods))
		}
	}
}

func (t *tracer) throughAll(solutions []*periodic.Solution) {
	for _, s := range solutions {
		t.through(s)
		t.drain()
	}
}

// missing lists the short periods of which no branch passes a value.
func (t *tracer) missing(value float64) []int {
	passes := t.passing(value)
	return slices.DeleteFunc([]int{2, 3}, func(periods int) bool {
		return slices.ContainsFunc(passes, func(p pass) bool { return p.before.Periods == periods })
	})
}

// pass is a step of a branch that passes some value.
type pass struct{ before, after *periodic.Solution }

func (p pass) stable() bool { return p.before.Stable && p.after.Stable }

// passing lists the steps that pass a value.
func (t *tracer) passing(value float64) (passes []pass) {
	for _, b := range t.branches {
		for i, after := range b.solutions[1:] {
			if before := b.solutions[i]; (before.Value <= value) != (after.Value <= value) {
				passes = append(passes, pass{before, after})
			}
		}
	}
	return passes
}

// solutionsAt solves for the stable branches at the map's present value, and for those of one period.
func (t *tracer) solutionsAt(value float64) (solutions []*periodic.Solution) {
	for _, p := range t.passing(value) {
		if !p.stable() && p.before.Periods > 1 {
			continue
		}
		guess, share := p.before.Unknowns(), (value-p.before.Value)/(p.after.Value-p.before.Value)
		floats.Scale(1-share, guess)
		floats.AddScaled(guess, share, p.after.Unknowns())
		guess[len(guess)-1] = value
		h := t.p.NewShooting(p.before.Face, p.before.Periods, nil)
		if u, found := h.Solve(guess); found {
			if s := h.Outline(u); s != nil {
				solutions = append(solutions, s)
			}
		}
	}
	return solutions
}
