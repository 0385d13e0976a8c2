package sim

import (
	"epiterm/sim/internal/analysis"
)

// PeriodicSolution is a solution of a periodically forced model that repeats. It takes the place of an equilibrium.
type PeriodicSolution struct {
	Kind      Kind
	Stability Stability
	// Period is Periods times that of the forcing.
	Period  float64
	Periods int
	// Min and Max are those of each state, and NaN for one that only counts what happens.
	Min, Max []float64
	// Multipliers are Floquet's, from the largest down: the factors by which small disturbances grow in one Period.
	// They lack the 1 that each conservation law adds, and are good to about 1e-6 of the largest.
	Multipliers []complex128
	// Reached tells that the model's own run settles on this solution.
	Reached bool
}

func periodicSolutionOf(s analysis.Solution) PeriodicSolution {
	return PeriodicSolution{Kind(s.Kind), Stability(s.Stability), s.Period, s.Periods, s.Min, s.Max, s.Multipliers, s.Reached}
}
