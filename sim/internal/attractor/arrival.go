package attractor

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// arrived is the relative distance at which the run has reached an equilibrium.
	arrived = 1e-3
	// goneShare is the share of its peak against which a state that is 0 at an equilibrium is measured.
	goneShare = 1e-3
	// Shares of a state's peak. A run that changes by less than slowed over a whole span is near an equilibrium, and by less
	// than stopped is at one. A state below faded no longer matters to the others.
	slowed, stopped, faded = 1e-5, 1e-9, 1e-9
	// balanced is the share of their terms to which the rates cancel where a run has stopped.
	balanced = 1e-6
	// large is the multiple of a typical state from which a run that cannot be followed further is taken to grow for ever.
	large = 1e6
)

// arrival tells where the run has got to in its last span, which began at the state before and ended with an error or none.
func (r *longRun) arrival(before []float64, err error) Attractor {
	var failure ode.Failure
	switch {
	case r.isVast(r.x), r.isLarge() && r.growsSlowly():
		return r.growth()
	case errors.As(err, &failure) && failure.Cause != ode.TooLong:
		return r.breakdown(failure)
	}
	change := r.distance(before, r.x, r.peak)
	e := r.equilibriumNear(r.x, arrived)
	if e == nil && (change < slowed || r.lacksEndemic()) && r.search(r.withoutFaded(before)) {
		e = r.equilibriumNear(r.x, arrived)
	}
	rises := func(i int) bool { return math.Abs(r.x[i]) > (1+balanced)*math.Abs(before[i]) }
	switch {
	case e != nil:
		return restingAt(e)
	case r.hasVanished(r.x):
		return r.emptied()
	case change < stopped && !slices.ContainsFunc(r.Whole.States, rises):
		return r.standstill(r.withoutFaded(before))
	}
	return Attractor{}
}

func restingAt(e *equilibrium.Equilibrium) Attractor {
	return Attractor{Ending: Rests, Disease: presence(e.Persists()), Equilibrium: e}
}

func presence(there bool) Presence {
	if there {
		return Persists
	}
	return Gone
}

// withoutFaded returns the present state, with 0 for each state that has faded and has not risen since the state before.
func (r *longRun) withoutFaded(before []float64) []float64 {
	x := slices.Clone(r.x)
	for i, value := range x {
		if math.Abs(value) < faded*r.peak[i] && math.Abs(value) < math.Abs(before[i])/2 {
			x[i] = 0
		}
	}
	return x
}

// distanceTo gives the relative distance from x to an equilibrium.
func (r *longRun) distanceTo(x []float64, e equilibrium.Equilibrium) float64 {
	size := make([]float64, r.N)
	for i, value := range e.State {
		if value == 0 {
			size[i] = r.peak[i] * goneShare
		}
	}
	return r.distance(x, e.State, size)
}

// equilibriumNear finds an equilibrium that is within a relative distance of x, and does not repel the run.
func (r *longRun) equilibriumNear(x []float64, within float64) *equilibrium.Equilibrium {
	for _, e := range r.Equilibria {
		if r.distanceTo(x, e) > within {
			continue
		}
		// What the run has never had cannot invade it.
		if e.Stability != equilibrium.Unstable ||
			r.NonNegative() && slices.Contains(r.peak, 0) && equilibrium.StableWithin(r.Structure, r.FaceOf(r.peak), vector.ZeroNaN(e.State)) {
			return &e
		}
	}
	return nil
}

// standstill serves a run that has stopped at x, which is not in the list: as a rule, at a member of a family.
func (r *longRun) standstill(x []float64) Attractor {
	hasFamily := slices.ContainsFunc(r.Equilibria, func(e equilibrium.Equilibrium) bool { return e.Family })
	switch infected := r.Model.Infected() != nil; {
	case !hasFamily && r.size(r.x, r.Whole.States) < faded*r.size(r.peak, r.Whole.States):
	case infected && r.course.now <= faded*r.course.peak:
		if (hasFamily || r.AtRest(x, balanced)) && !r.canSpread() {
			return Attractor{Ending: Rests, Disease: Gone}
		}
	case (hasFamily || slices.ContainsFunc(r.Equilibria, isMarginal)) && r.AtRest(x, balanced):
		return Attractor{Ending: Rests, Disease: Persists}
	}
	return Attractor{}
}

func isMarginal(e equilibrium.Equilibrium) bool { return e.Stability == equilibrium.Marginal }

// canSpread reports whether a few infected would multiply, among the uninfected of the present state.
func (r *longRun) canSpread() bool { return equilibrium.CanSpread(r.Structure, r.x, balanced) }

func (r *longRun) size(x []float64, states []int) (size float64) {
	for _, i := range states {
		size = max(size, math.Abs(x[i]))
	}
	return size
}

func (r *longRun) isVast(x []float64) bool {
	return r.size(x, r.Whole.States) > equilibrium.Unbounded*r.Scale
}

// isLarge reports whether the run has left its start and every equilibrium far below.
func (r *longRun) isLarge() bool {
	size := r.size(r.x, r.Whole.States) / large
	isNear := func(e equilibrium.Equilibrium) bool { return r.size(e.State, r.Whole.States) > size }
	return size > r.Scale && !slices.ContainsFunc(r.Equilibria, isNear)
}

// growthRate gives the rate per head of the largest state.
func (r *longRun) growthRate() float64 {
	largest := slices.MaxFunc(r.Whole.States, func(a, b int) int { return cmp.Compare(math.Abs(r.x[a]), math.Abs(r.x[b])) })
	return r.velocity()[largest] / r.x[largest]
}

// growsSlowly reports whether the run grows as a low power of time, as with so many births a day and no
// deaths. It cannot be followed until it is vast: what stays small would be lost in the error of the rest.
func (r *longRun) growsSlowly() bool {
	const lowest, highest = 0.9, 3.1
	power := r.growthRate() * r.time
	return power > lowest && power < highest
}

// hasVanished reports whether nothing is left that any rate depends on, and the empty world is not known to fill again.
func (r *longRun) hasVanished(x []float64) bool {
	return r.size(x, r.read) < r.size(r.peak, r.read)/equilibrium.Unbounded &&
		!slices.ContainsFunc(r.Equilibria, func(e equilibrium.Equilibrium) bool {
			return e.Stability == equilibrium.Unstable && r.size(e.State, r.read) == 0
		})
}

// emptied tells a population that has died out from one that has all recovered, into a state that no rate reads.
func (r *longRun) emptied() Attractor {
	if r.size(r.x, r.Whole.States) > faded*r.size(r.peak, r.Whole.States) && !r.canSpread() {
		return Attractor{Ending: Rests, Disease: Gone}
	}
	return Attractor{Ending: Collapses, Disease: Gone}
}

// growth compares the rate at which the infected grow, per head, with that of the largest state.
func (r *longRun) growth() Attractor {
	const apart = 1e-3 // the least relative difference of two such rates that is no error of the run
	if r.Model.Infected() == nil {
		return Attractor{Ending: Grows, Disease: Persists}
	}
	c, whole := r.course, r.growthRate()
	infected, few := r.TotalInfected(r.velocity())/c.now, c.now < apart*r.size(r.x, r.Whole.States)
	if r.growsSlowly() { // each span doubles the time, and evens out waves that a rate at one instant would not
		const steady = 0.75
		return Attractor{Ending: Grows, Disease: presence(c.high > steady*c.earlierHigh), Diluted: few && c.high < c.earlierHigh/steady}
	}
	falls := c.now <= 0 || infected < -apart*whole && c.now < c.peak/2
	return Attractor{Ending: Grows, Disease: presence(!falls), Diluted: few && infected < (1-apart)*whole}
}

// breakdown serves a run that the solver cannot follow further.
func (r *longRun) breakdown(failure ode.Failure) Attractor {
	switch gone := r.Model.Infected() != nil && r.course.now <= faded*r.course.peak; {
	case r.size(r.x, r.Whole.States) > large*r.Scale && (failure.Cause == ode.BlowUp || failure.Cause == ode.Stalled):
		return r.growth()
	case failure.Cause == ode.Negative && !r.Model.Info().Counts: // the equations keep the signs, so the solver is at fault
		return Attractor{}
	case gone && failure.Cause == ode.Undefined: // a share of a population of 0
		return Attractor{Ending: Collapses, Disease: Gone}
	case gone && r.Infected[failure.State] && !r.isOverdrawnByPast(failure.State):
		return Attractor{Ending: Fails, Disease: Gone, Failure: failure}
	}
	return Attractor{Ending: Fails, Failure: failure}
}

// unsettled tells what it can of a run whose steps are used up, from the highest numbers of infected in its last two spans.
func (r *longRun) unsettled() Attractor {
	if e := r.equilibriumNear(r.x, arrived); e != nil { // the search for a cycle has carried the run there
		return restingAt(e)
	}
	switch c := r.course; {
	case r.isLarge() && r.growthRate() > 0:
		return r.growth()
	case r.Model.Infected() == nil, c.high > faded*c.peak && c.high > c.earlierHigh/2:
		return Attractor{Disease: Persists}
	case equilibrium.AnyEndemic(r.Equilibria): // however few the infected are, this may be a trough between waves
	case c.high < c.peak/equilibrium.Unbounded, c.now < goneShare*c.peak && !r.canSpread():
		return Attractor{Disease: Gone}
	}
	return Attractor{}
}
