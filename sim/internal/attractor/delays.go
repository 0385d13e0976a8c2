package attractor

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/delay"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/lyapunov"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/trajectory"
)

const (
	// A run with delays is first looked at after firstLook steps, or at the end of the model's own, and then after each doubling of its time.
	firstLook = 200
	// delayedBudget limits its steps in a small model, each of which is kept.
	delayedBudget = 30_000
	// searchWork limits the work of all its searches for a cycle, in the measure of delay.Orbits.
	searchWork = delay.MaxWork / 4
)

// runDelayed is run for a model with delays, whose state is a whole stretch of its past. So it is one unbroken solution.
func (r *longRun) runDelayed(ctx context.Context) (found Attractor) {
	r.trace, r.budget = &delay.Trace{}, min(r.budget, delayedBudget/(1+r.N/10))
	before, looked, work := slices.Clone(r.x), 0.0, 0.0
	look := func() {
		if found = r.arrival(before, nil); found.Ending == Rests && !r.hasRested() {
			found = Attractor{}
		}
		if found.Ending == Undecided && r.hasBurntOut() {
			found = Attractor{Ending: Rests, Disease: Gone}
		}
		if found.Ending == Undecided && work < searchWork {
			found = r.delayedCycle(ctx, &work)
		}
		before, looked = slices.Clone(r.x), r.time
	}
	err := r.solveDelayed(ctx, func(step *ode.Step) bool {
		r.record(step, -r.Time)
		r.trace.Add(step)
		copy(r.x, step.After)
		r.time, r.steps = step.To-r.Time, r.steps+1
		due := r.time >= 2*looked && r.time > 2*slices.Max(r.Delays()) && (r.steps >= firstLook || r.time >= r.ownSpan())
		if due || r.isVast(r.x) || r.hasVanished(r.x) || r.steps >= r.budget {
			if look(); r.steps < r.budget {
				r.course.newSpan()
			}
		}
		if r.isStranded() {
			r.course.lose()
			return false
		}
		return found.Ending == Undecided && r.steps < r.budget
	})
	if failure, failed := errors.AsType[ode.Failure](err); failed && failure.Cause != ode.TooLong {
		return r.breakdown(failure)
	}
	if found.Ending != Undecided || r.course.Lost > 0 || r.steps == 0 {
		return found
	}
	if found = r.unsettled(); found.Ending == Rests && !r.hasRested() {
		return Attractor{}
	}
	return found
}

// solveDelayed runs the model from the present state. Unless that is the model's own start, the past is constant.
func (r *longRun) solveDelayed(ctx context.Context, observe func(*ode.Step) bool) error {
	start, options := slices.Clone(r.x), ode.Options{RelTol: runTolerance, MaxSteps: 2 * r.budget, NonNegative: r.keepsSigns}
	if !slices.Equal(start, r.System.Start()) {
		options.History = func(_ float64, state int) float64 { return start[state] }
	}
	_, err := trajectory.SolverFor(r.Model, r.Model.NewSystem(), options).Solve(ctx, r.Time, longestSpan, slices.Clone(start), observe)
	return err
}

// delayedExponent is Irregularity for a model with delays, along the run that has been made.
func (c *Classification) delayedExponent(ctx context.Context, own Attractor) *lyapunov.Exponent {
	if c.s.N > delay.MaxStates {
		return nil
	}
	e, err := lyapunov.Of(own.trace.ErrorGrowth(ctx, c.s))
	if err != nil {
		return nil
	}
	if c.exponent = &e; e.Chaotic() {
		c.Outcomes(ctx)
		c.outcomes.Waves = true
	}
	return c.exponent
}

// hasRested reports whether the run has stayed near its present state for the longest delay. In passing through an equilibrium it has not.
func (r *longRun) hasRested() bool {
	const near = 10 * arrived
	low, high := r.trace.Range(r.trace.End() - slices.Max(r.Delays()))
	size := make([]float64, r.N)
	for i, peak := range r.peak {
		size[i] = goneShare * peak
	}
	return r.distance(low, high, size) < near
}

// hasBurntOut serves a model with an infected state that only a fixed time empties. The solver's error stays in such a state for ever.
func (r *longRun) hasBurntOut() bool {
	const residue = 1e3 * runTolerance // of the peak
	_, high := r.trace.Range(r.trace.End() - slices.Max(r.Delays()))
	return slices.ContainsFunc(r.Waiting, func(state int) bool { return r.Infected[state] }) && !equilibrium.AnyEndemic(r.Equilibria) &&
		r.TotalInfected(high) < residue*r.course.peak && !r.canSpread()
}

// isOverdrawnByPast reports whether only a delayed loss, such as γ I(t − τ), can have taken an infected state through 0.
// The equations have then lost their meaning. It is otherwise with a removal of so many a day, which does end the disease.
func (r *longRun) isOverdrawnByPast(state int) bool {
	const few, abrupt = 1e-200, 1e15 // of a typical state, and a rate per head that no term in proportion to the infected has
	if !r.Delayed() {
		return false
	}
	x := slices.Clone(r.x)
	for _, i := range r.Model.Infected() {
		x[i] = few * r.Scale
	}
	return r.Rates(x)[state] > -abrupt*x[state]
}

// velocity gives the rates at the present state of the run.
func (r *longRun) velocity() []float64 {
	if r.trace == nil {
		return r.Rates(r.x)
	}
	inputs, delays := r.Inputs(r.x), r.Delays()
	for k, lag := range r.Lags {
		inputs[r.N+k] = r.trace.At(r.trace.End() - delays[lag.Delay])[lag.State]
	}
	return r.DelayedRates(inputs)
}

// delayedCycle finds the stable cycle that the run is near, if its last turn is much like the one before.
func (r *longRun) delayedCycle(ctx context.Context, work *float64) Attractor {
	const maxTries = 2
	var l loop
	l.low, l.high = r.trace.Range(r.trace.End() - r.time/2)
	present := r.present(l)
	if len(present) == 0 {
		return Attractor{}
	}
	swing := func(i int) float64 { return (l.high[i] - l.low[i]) / (r.peak[i] + ode.Tiny) }
	lead := slices.MaxFunc(present, func(a, b int) int { return cmp.Compare(swing(a), swing(b)) })
	rises, tries := r.trace.Rises(lead, (l.low[lead]+l.high[lead])/2, 2*maxReturns+1), 0
	for turns := 1; 2*turns < len(rises) && tries < maxTries && swing(lead) > steady; turns++ {
		if end, period := rises[0], rises[0]-rises[turns]; r.repeats(end, period, present) {
			if found := r.solveForDelayedCycle(ctx, present, end, period, turns, work); found.Ending != Undecided {
				return found
			}
			tries++
		}
	}
	return Attractor{}
}

// repeats reports whether the run was much the same over the period that ends at a time as over the one before.
func (r *longRun) repeats(end, period float64, present []int) bool {
	const samples = 24
	low, high := r.trace.Range(end - period)
	for k := range samples {
		time := end - period*float64(k)/samples
		now, then := r.trace.At(time), r.trace.At(time-period)
		if slices.ContainsFunc(present, func(i int) bool { return math.Abs(now[i]-then[i]) > closing*(high[i]-low[i])+steady*r.peak[i] }) {
			return false
		}
	}
	return true
}

// solveForDelayedCycle starts from the period that ends at a time, which has so many turns. It adds to a count of work.
func (r *longRun) solveForDelayedCycle(ctx context.Context, present []int, end, period float64, turns int, work *float64) Attractor {
	face := r.Whole
	if r.NonNegative() {
		face = r.FaceAround(present...)
	}
	if len(face.States) > delay.MaxStates {
		return Attractor{}
	}
	unit := vector.Pick(r.peak, face.States)
	for j := range unit {
		unit[j] = cmp.Or(unit[j], r.Scale)
	}
	o := delay.NewOrbits(ctx, r.Structure, face, nil, unit)
	defer func() { *work += o.Work }()
	guess := o.GuessFromRun(func(share float64) []float64 { return r.trace.At(end - (1-share)*period) }, period)
	amplitude, earlier := o.Amplitude(guess), o.Mesh()
	for _, stretch := range []float64{1, 3, 10, 30} {
		o.Use(earlier)
		u, solved := o.Solve(o.Stretched(guess, stretch))
		if o.Amplitude(u) < max(collapse*amplitude, cycle.LeastAmplitude) {
			if e := r.equilibriumNear(o.States(u, 0), atCentre); e != nil {
				return restingAt(e)
			}
			continue // the focus repels, so look further out
		}
		if !solved {
			break
		}
		for laps := turns; laps > 1; laps-- { // a run that closes in from either side by turns is like itself only after two
			if lap := 1 / float64(laps); dense.MaxAbs(o.Unevenness(u, lap)) < arrived*o.Amplitude(u) {
				return r.solveForDelayedCycle(ctx, present, end, period*lap, 1, work)
			}
		}
		absent := slices.DeleteFunc(slices.Clone(r.Whole.States), func(i int) bool { return face.Has(i) || r.peak[i] == 0 })
		if c := o.Describe(u); c.Stable && r.closesIn(c, end, period) && (len(absent) == 0 || !o.Invaded(u, absent)) {
			return r.cycling(c)
		}
		break
	}
	return Attractor{}
}

// closesIn reports whether the states' ranges over the period that ends at a time are those of a cycle, or nearer to them than before.
func (r *longRun) closesIn(c *cycle.Cycle, end, period float64) bool {
	const samples = 400
	miss := func(end float64) (worst float64) {
		low, high := r.trace.At(end), r.trace.At(end)
		for k := range samples {
			for i, value := range r.trace.At(end - period*float64(k)/samples) {
				low[i], high[i] = min(low[i], value), max(high[i], value)
			}
		}
		for _, i := range r.Whole.States {
			if size := c.Max[i] - c.Min[i]; size > steady*r.peak[i] {
				worst = max(worst, (math.Abs(low[i]-c.Min[i])+math.Abs(high[i]-c.Max[i]))/size)
			}
		}
		return worst
	}
	last := miss(end)
	return last < onCycle || last < miss(end-period)
}
