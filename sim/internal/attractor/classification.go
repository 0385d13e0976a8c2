package attractor

import (
	"context"
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/lyapunov"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// Classification is the attractors of a model that is not forced, from which both its verdict and its
// regime come. It begins with the equilibria, and makes runs when they are first needed. It serves one goroutine.
type Classification struct {
	// Equilibria grows if a run leads to one that the search has missed.
	Equilibria []equilibrium.Equilibrium
	// Complete tells that the search for equilibria reached no limit.
	Complete bool
	// Cycles are those that the runs so far have settled on.
	Cycles []*cycle.Cycle
	// Brief shortens the search for a cycle where no equilibrium is stable, for one who asks only for the regime.
	Brief bool
	// Work is what the runs so far and their cycles have taken, in steps times equations.
	Work int

	s        *structure.Structure
	own      *Attractor
	outcomes *Outcomes
	measured bool // the exponent has been sought
	exponent *lyapunov.Exponent
}

// Classify searches for a model's equilibria. If those cannot be all, it runs the model to find more.
func Classify(ctx context.Context, s *structure.Structure) *Classification {
	c := &Classification{s: s}
	c.Equilibria, c.Complete = equilibrium.All(ctx, s)
	if c.lacksEndemic() || !c.Complete && tally(c.Equilibria).count() == 0 {
		c.Outcomes(ctx)
	}
	return c
}

// lacksEndemic reports whether the disease invades, and yet has no equilibrium, although the signs of the terms allow one.
// If it can neither die out nor grow for ever there must be one, by Brouwer's fixed-point theorem.
func (c *Classification) lacksEndemic() bool {
	invaded := func(e equilibrium.Equilibrium) bool {
		return e.Kind == equilibrium.DiseaseFree && e.Stability == equilibrium.Unstable
	}
	return !equilibrium.AnyEndemic(c.Equilibria) && tally(c.Equilibria).count() == 0 && slices.ContainsFunc(c.Equilibria, invaded) &&
		!c.s.FaceOf(c.s.System.Start()).NoEquilibrium
}

// search runs Newton's method from a state of a run, and reports whether that adds an equilibrium to the list.
func (c *Classification) search(x []float64) bool {
	const same = 1e-5 // relative
	e, found := equilibrium.Polish(c.s, x)
	if !found || slices.ContainsFunc(c.Equilibria, func(old equilibrium.Equilibrium) bool {
		return vector.Near(old.State, e.State, same, same*same*c.s.Scale) && old.Kind == e.Kind
	}) {
		return false
	}
	c.Equilibria = append(c.Equilibria, e)
	equilibrium.Sort(c.s, c.Equilibria)
	return true
}

// Own tells where the model's own run ends up. It is Undecided in a model that is too large for equilibria.
func (c *Classification) Own(ctx context.Context) Attractor {
	if c.own == nil {
		c.own = &Attractor{}
		if c.s.N <= equilibrium.MaxStates {
			*c.own = c.follow(ctx, c.s.System.Start(), c.budget())
		}
	}
	return *c.own
}

// Regime tells what the model does whatever its start. It makes no run if the equilibria leave no doubt, and none has been made.
func (c *Classification) Regime(ctx context.Context) Regime {
	if c.s.NeverLeave != nil {
		return Unknown
	}
	unrun := c.own == nil && c.outcomes == nil
	if regime := RegimeOf(c.Equilibria, false); unrun && regime != Unknown && !slices.ContainsFunc(c.Equilibria, mayHideACycle) {
		return regime
	}
	return c.Outcomes(ctx).regime()
}

// Outcomes adds to the equilibria what runs lead to: from the model's start, and from beside each equilibrium that spirals out.
func (c *Classification) Outcomes(ctx context.Context) Outcomes {
	if c.outcomes != nil {
		return *c.outcomes
	}
	c.outcomes = &Outcomes{}
	if c.s.N > equilibrium.MaxStates {
		return *c.outcomes
	}
	var first Attractor
	switch start, changed := c.seeded(c.s.System.Start()); {
	case !changed && c.own != nil:
		first = *c.own
	case RegimeOf(c.Equilibria, false) != Unknown: // the run only checks the equilibria, and a map makes thousands of them
		first = c.follow(ctx, start, min(leastBudget, c.budget()))
	case changed:
		first = c.follow(ctx, start, c.budget())
	default:
		first = c.Own(ctx)
	}
	attracting := slices.Clone(c.Equilibria)
	if first.Ending == Cycles { // a centre that a run keeps going round attracts nothing
		attracting = slices.DeleteFunc(attracting, equilibrium.Equilibrium.IsCentre)
	}
	o, known := tally(attracting), tally(c.Equilibria).Levels
	o.add(first)
	for _, e := range slices.Clone(c.Equilibria) {
		if e.SpiralsOut() && !o.Waves && o.count() < 2 {
			o.add(c.follow(ctx, c.beside(e), c.budget()))
		}
	}
	if levels := tally(c.Equilibria).Levels; levels > known { // those runs have led to a new equilibrium
		o.Levels = levels
	}
	*c.outcomes = o
	return o
}

// Permanent reports whether the disease can never die out: it invades every state without it, the healthy population
// has no cycle of its own as far as its equilibria show, and the equations hold down to an empty world.
func (c *Classification) Permanent() bool {
	harbours := func(e equilibrium.Equilibrium) bool {
		return !e.Persists() && (e.Stability != equilibrium.Unstable || e.SpiralsOut())
	}
	empty := c.s.FaceAround()
	return !slices.ContainsFunc(c.Equilibria, harbours) && (len(empty.States) > 0 || !empty.NoEquilibrium || c.s.Whole.Laws != nil)
}

// seeded adds a little of each state that would stay absent from x although a rate depends on it, and reports whether there is one.
func (c *Classification) seeded(x []float64) (start []float64, changed bool) {
	const little = 1e-9 // of a typical state, so that no total changes to speak of
	if !c.s.NonNegative() {
		return x, false
	}
	f, read := c.s.FaceOf(x), c.s.Read()
	for _, state := range c.s.Whole.States {
		if !f.Has(state) && read[state] {
			x[state], changed = little*c.s.Scale, true
		}
	}
	return x, changed
}

// beside gives a start near an equilibrium, with the same totals.
func (c *Classification) beside(e equilibrium.Equilibrium) []float64 {
	const offset = 0.02 // relative
	centre := vector.ZeroNaN(e.State)
	x := slices.Clone(centre)
	for k, state := range c.s.Whole.Coordinates {
		size := x[state]
		if !c.s.NonNegative() {
			size = c.s.Scale
		}
		x[state] -= offset * size * (1 + math.Sin(float64(k))/2) // irregular, so as not to lie along an eigenvector
	}
	c.s.Whole.Complete(x, centre)
	x = c.s.WithTotals(x)
	x, _ = c.seeded(x)
	return x
}
