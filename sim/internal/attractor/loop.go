package attractor

import (
	"context"
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/scalar"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	// closing is the share of each state's range within which a run must return, for shooting to start from it.
	closing = 0.03
	// maxReturns is how many turns a loop may have, as one of doubled period does.
	maxReturns = 8
	// Shares of a state's peak. Below fading it counts for less in the section, by
	// no more than steady it does not oscillate, and below extinct it has died out.
	fading, steady, extinct = 1e-6, 1e-9, 1e-12
	// leastForLog is the size below which a state is too near underflow for its logarithm to be of use.
	leastForLog = 1e-200
	// collapse is the share of the guess's amplitude below which the solution has shrunk to an equilibrium.
	collapse = 1e-2
	// atCentre is the relative distance from an equilibrium at which such a solution is taken to be there.
	atCentre = 0.05
	// onCycle is the share of a cycle's ranges within which the run lies on it.
	onCycle = 0.01
	// workPerStep is the work of shooting, for each state, that counts as one step of the run.
	workPerStep = 10
)

// loop is one turn of a run that nearly closes.
type loop struct {
	start, end []float64
	period     float64
	low, high  []float64
}

// nextLoop carries the run on until it comes back near its present state, through the Poincaré section there:
// the plane across its path. Counts are taken in logarithms, so that a deep trough is as clear as a peak.
func (r *longRun) nextLoop(ctx context.Context, span float64) (l loop, closes bool) {
	const timeTolerance = 1e-9 // relative
	l = loop{start: slices.Clone(r.x), low: slices.Clone(r.x), high: slices.Clone(r.x)}
	normal, x := slices.Clone(r.Rates(r.x)), slices.Clone(r.x)
	side := func(x []float64) (sum float64) {
		for _, i := range r.Whole.States {
			if unit := r.peak[i]; r.NonNegative() && x[i] > 0 && l.start[i] > leastForLog {
				sum += math.Log(x[i]/l.start[i]) * normal[i] / l.start[i] * min(1, l.high[i]/(fading*unit))
			} else if unit > 0 {
				sum += (x[i] - l.start[i]) * normal[i] / (unit * unit)
			}
		}
		return sum
	}
	returns := 0
	// Where the run fails, it does so again in the next span.
	_ = r.advance(ctx, span, func(step *ode.Step) bool {
		for i, value := range step.After {
			l.low[i], l.high[i] = min(l.low[i], value), max(l.high[i], value)
		}
		before, after := side(step.Before), side(step.After)
		if !(before < 0 && after >= 0) {
			return r.steps+r.solver.Steps < r.budget
		}
		sideAt := func(t float64) float64 { step.At(t, x); return side(x) }
		l.period, _ = scalar.Root(sideAt, step.From, step.To, before, after, timeTolerance*step.To)
		step.At(l.period, x)
		returns++
		misses := func(i int) bool { return math.Abs(x[i]-l.start[i]) > closing*(l.high[i]-l.low[i])+steady*r.peak[i] }
		closes = !slices.ContainsFunc(r.present(l), misses)
		return !closes && returns < maxReturns
	})
	l.end = x
	return l, closes
}

// present lists the states that have not died out on a loop.
func (r *longRun) present(l loop) []int {
	return slices.DeleteFunc(slices.Clone(r.Whole.States), func(i int) bool {
		return r.NonNegative() && (l.high[i] <= extinct*r.peak[i] || r.mayCycleHealthy && r.Infected[i] && l.high[i] <= goneShare*r.peak[i])
	})
}

// cycleNear finds the cycle that the run is near, if it is near one. It also
// reports whether that is a cycle without some states, which they would invade.
func (r *longRun) cycleNear(ctx context.Context, span float64) (found Attractor, invaded bool) {
	l, closes := r.nextLoop(ctx, span)
	if !closes {
		return Attractor{}, false
	}
	face := r.Whole
	if r.NonNegative() {
		face = r.FaceAround(r.present(l)...)
	}
	switch d := len(face.Coordinates); {
	case d > cycle.MaxStates, slices.ContainsFunc(r.Equilibria, equilibrium.Equilibrium.IsCentre):
		found = r.settleOnCycle(ctx, l, face)
	case d > 1:
		found = r.solveForCycle(ctx, l, face)
	}
	r.mayCycleHealthy = r.mayCycleHealthy && len(face.States) == len(r.Whole.States)
	if found.Cycle != nil && r.isInvaded(ctx, found.Cycle, face) {
		return Attractor{}, true
	}
	return found, false
}

func (r *longRun) cycling(c *cycle.Cycle) Attractor {
	return Attractor{Ending: Cycles, Disease: presence(r.Model.Infected() == nil || r.TotalInfected(c.Max) > 0), Cycle: c}
}

// isInvaded reports whether the states that have died out on a cycle would grow
// along it. Its multipliers cannot tell, as they are those within its face.
func (r *longRun) isInvaded(ctx context.Context, c *cycle.Cycle, face *structure.Face) bool {
	const (
		trace = 1e-100 // of its peak, which is added of each such state
		turns = 4      // for the trace to spread over the states as it will stay, and as many again to measure its growth
	)
	absent := slices.DeleteFunc(slices.Clone(r.Whole.States), func(i int) bool { return face.Has(i) || r.peak[i] == 0 })
	if len(absent) == 0 {
		return false
	}
	x := slices.Clone(c.Orbit[0])
	for _, i := range absent {
		x[i] = trace * r.peak[i]
	}
	var shares [2]float64
	for k := range shares {
		if _, err := r.solver.Solve(ctx, 0, turns*c.Period, x, nil); err != nil {
			return false
		}
		for _, i := range absent {
			shares[k] = max(shares[k], x[i]/r.peak[i])
		}
	}
	return shares[1] > shares[0] || shares[1] > math.Sqrt(trace)
}

// settleOnCycle serves where shooting does not: in a large model, and around a centre, whose cycles are not isolated.
// It goes round at a tight tolerance while each turn closes better than the last, until one
// closes all but exactly. The turns of a fading spiral all miss by the same share of their width.
func (r *longRun) settleOnCycle(ctx context.Context, first loop, face *structure.Face) Attractor {
	const tolerance, closed, better = 1e-10, 1e-7, 0.98
	loose := r.solver
	defer func() { r.solver = loose }()
	r.solver = r.newSolver(tolerance)
	for last, period := math.Inf(1), first.period; r.steps < r.budget; {
		l, closes := r.nextLoop(ctx, 2*period)
		if !closes {
			break
		}
		miss := math.Abs(l.period/period - 1)
		for _, i := range r.present(l) {
			miss = max(miss, math.Abs(l.end[i]-l.start[i])/(l.high[i]-l.low[i]+goneShare*l.high[i]))
		}
		if miss < closed && r.distance(l.low, l.high, make([]float64, r.N)) > arrived {
			start := make([]float64, r.N)
			for _, i := range face.States {
				start[i] = l.end[i]
			}
			if c := cycle.FromRun(ctx, r.Structure, start, l.period); c != nil {
				return r.cycling(c)
			}
		}
		if miss > better*last {
			break
		}
		last, period = miss, l.period
	}
	return Attractor{}
}

// solveForCycle starts shooting from a loop. A run that creeps towards a weakly
// stable focus looks the same as one near a cycle, and there the solution shrinks to a point.
func (r *longRun) solveForCycle(ctx context.Context, l loop, face *structure.Face) Attractor {
	h := cycle.NewShooting(ctx, r.Structure, face, nil, vector.Pick(r.peak, face.Coordinates))
	if r.Brief {
		h.Limit = min(h.Limit, r.budget*workPerStep*r.N)
	}
	defer func() { r.Work += h.Work }()
	guess, ok := h.GuessFromRun(r.solver, l.start, l.period)
	if !ok {
		return Attractor{}
	}
	amplitude := h.Amplitude(guess)
	for _, stretch := range []float64{1, 3, 10, 30} {
		before := h.Work
		u, found := h.Solve(h.Stretched(guess, stretch))
		r.steps += max(500, (h.Work-before)/(workPerStep*r.N))
		if h.Amplitude(u) < max(collapse*amplitude, cycle.LeastAmplitude) {
			if e := r.equilibriumNear(h.FirstState(u), atCentre); e != nil {
				return restingAt(e)
			}
			continue // the focus repels, so look further out
		}
		if !found {
			break
		}
		if c := h.Describe(u); c.Stable && r.approaches(l, c) {
			return r.cycling(shortest(h, c))
		}
		break
	}
	return Attractor{}
}

// shortest takes one round of a cycle that has been solved for as two. With a multiplier
// near −1, a run returns more closely after two rounds than after one.
func shortest(h *cycle.Shooting, c *cycle.Cycle) *cycle.Cycle {
	for cycle.Repeats(c) {
		u, found := h.Solve(h.GuessFromOrbit(c.Orbit[:len(c.Orbit)/2], c.Period/2, 0))
		if !found {
			break
		}
		c = h.Describe(u)
	}
	return c
}

// approaches reports whether the loop lies on the cycle, or ends nearer to it than it began.
func (r *longRun) approaches(l loop, c *cycle.Cycle) bool {
	size := make([]float64, r.N)
	for i := range size {
		size[i] = c.Max[i] - c.Min[i] + steady*r.peak[i]
	}
	if r.distanceToOrbit(l.start, c.Orbit, size) < onCycle {
		return true
	}
	nearest := slices.MinFunc(c.Orbit, func(a, b []float64) int {
		return int(math.Copysign(1, r.distance(l.start, a, size)-r.distance(l.start, b, size)))
	})
	towards := 0.0
	for _, i := range r.present(l) {
		towards += (l.end[i] - l.start[i]) * (nearest[i] - l.start[i]) / (size[i]*size[i] + ode.Tiny)
	}
	return towards > 0
}
