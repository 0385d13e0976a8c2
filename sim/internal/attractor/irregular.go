package attractor

import (
	"context"
	"slices"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/lyapunov"
)

// leastForChaos is the number of coordinates below which every bounded run ends at rest or on a loop (Poincaré and Bendixson).
const leastForChaos = 3

// Irregularity measures the Lyapunov exponent of the model's own run, if that goes on without reaching an equilibrium
// or a cycle. Else it gives nil. That carries the run further, so Own may then know an ending that it did not know before.
func (c *Classification) Irregularity(ctx context.Context) *lyapunov.Exponent {
	own := c.Own(ctx)
	// Where nothing repels but a state without the disease, a run that has not settled is merely slow.
	repels := func(e equilibrium.Equilibrium) bool {
		return e.Stability == equilibrium.Unstable && e.Kind != equilibrium.DiseaseFree && (e.Persists() || c.s.Model.Infected() == nil)
	}
	if c.measured || own.Ending != Undecided || own.Disease != Persists || len(c.s.Whole.Coordinates) < leastForChaos && !c.s.Delayed() ||
		len(c.Equilibria) > 0 && !slices.ContainsFunc(c.Equilibria, repels) {
		return c.exponent
	}
	c.measured = true
	if c.s.Delayed() {
		return c.delayedExponent(ctx, own)
	}
	e, err := lyapunov.Leading(ctx, c.s, own.Last, lyapunov.Steps/(1+c.s.N/10))
	if err != nil {
		return nil
	}
	if e.Chaotic() {
		c.Outcomes(ctx)
		c.outcomes.Waves = true
	} else if later := c.follow(ctx, e.Last, min(stepBudget, c.budget())); later.Ending != Undecided {
		later.Course, later.Gap = own.Course, 1 // it was not reached even long after the end of the model's own run
		*c.own, c.outcomes = later, nil
		return nil
	}
	c.exponent = &e
	return c.exponent
}
