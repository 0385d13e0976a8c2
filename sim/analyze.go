package sim

import (
	"cmp"
	"context"

	"epiterm/models"
	"epiterm/sim/internal/analysis"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

// Analysis is what the equations say about a model at its present values.
type Analysis struct {
	// Reproduction is nil if the model has no R0; the first warning then says why.
	Reproduction *Reproduction
	Equilibria   []Equilibrium
	// PeriodicSolutions take the place of the equilibria where the forcing repeats. The one that the run reaches comes first.
	PeriodicSolutions []PeriodicSolution
	// Lyapunov is the leading Lyapunov exponent of a run that neither rests nor repeats, free or periodically forced. Otherwise it is 0.
	Lyapunov float64
	Laws     []Law
	// Cycle is the cycle on which the run settles, if it does.
	Cycle  *Cycle
	Regime Regime
	// Verdict says in plain words what the disease does.
	Verdict string
	// Conditions and Watches give the values of the model's require and watch lines.
	Conditions, Watches []Reading
	Warnings            []string
}

// Law is a weighted sum of states that never changes.
type Law struct {
	models.Symbol // such as S + I + R
	Total         float64
}

// Cycle is a periodic orbit, solved for and not read off a run.
type Cycle struct {
	Period   float64
	Min, Max []float64 // of each state
	// Multipliers are Floquet's, from the largest down. One of them is 1, for the direction along the orbit.
	Multipliers []complex128
	Stable      bool
	// Orbit holds the states at evenly spaced times of one period. In a diagram it has 200 for each wave, so 400 after a period doubling.
	Orbit [][]float64
}

// Regime is what a model does in the long run, whatever its start.
type Regime int

// The regimes. Either means that the outcome depends on the start,
// and Outbreak that the disease spreads once and burns out. Under periodic
// forcing, waves that repeat with every period count as Settles, and slower or irregular ones as Oscillates.
const (
	Unknown    = Regime(attractor.Unknown)    // -1
	DiesOut    = Regime(attractor.DiesOut)    // 0
	Settles    = Regime(attractor.Settles)    // 1
	Oscillates = Regime(attractor.Oscillates) // 2
	Either     = Regime(attractor.Either)     // 3
	Outbreak   = Regime(attractor.Outbreak)   // 4
)

func (r Regime) String() string {
	return cmp.Or(map[Regime]string{
		DiesOut: "dies out", Settles: "settles", Oscillates: "oscillates", Either: "either", Outbreak: "one outbreak",
	}[r], "unknown")
}

// Analyze finds R0, every equilibrium and where the run ends up. What cannot be found
// is left out with a warning, so the only error is the context's.
func Analyze(ctx context.Context, m *models.Model, tolerance Tolerance) (*Analysis, error) {
	a, err := analysis.Analyze(ctx, m, trajectory.Tolerance(tolerance))
	if err != nil {
		return nil, err
	}
	return &Analysis{
		Reproduction: reproductionOf(a.Reproduction), Equilibria: each(a.Equilibria, equilibriumOf),
		PeriodicSolutions: each(a.Solutions, periodicSolutionOf), Lyapunov: a.Lyapunov,
		Laws:  each(a.Laws, func(l structure.NamedLaw) Law { return Law(l) }),
		Cycle: (*Cycle)(a.Cycle), Regime: Regime(a.Regime), Verdict: a.Verdict,
		Conditions: each(a.Conditions, readingOf), Watches: each(a.Watches, readingOf), Warnings: a.Warnings,
	}, nil
}
