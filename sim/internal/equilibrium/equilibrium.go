// Package equilibrium finds the states at which a model is at rest, and tells their stability from the Jacobian's eigenvalues.
package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/structure"
)

// MaxStates limits the search, whose time grows with the cube of the number of states.
const MaxStates = 300

// ErrForced is the answer to a question about the equilibria of a forced model.
var ErrForced = errors.New("equilibria do not apply: events or time act on this model from outside")

// ErrTooLarge is the answer to a question about the equilibria of a model of more than MaxStates.
var ErrTooLarge = fmt.Errorf("equilibria and cycles are sought only in models of up to %d states", MaxStates)

// ErrTooMany says that a search was not complete.
var ErrTooMany = fmt.Errorf("this model can have very many equilibria, and those listed may not be all: the search is limited to "+
	"%d combinations of strains, and %d equilibria of each", structure.MaxCombinations, maxRoots)

// Kind tells who is present at an equilibrium.
type Kind string

// The kinds of equilibrium. In a model without infected states, all but the trivial one are Other.
const (
	Trivial     Kind = "trivial"
	DiseaseFree Kind = "disease-free"
	Endemic     Kind = "endemic"
	Other       Kind = "other"
)

// Equilibrium is a state at which nothing changes.
type Equilibrium struct {
	Kind      Kind
	State     []float64 // NaN for a counter
	Stability Stability
	Name      string // such as "stable focus" or "saddle"
	// Eigenvalues come from the greatest real part down, without the zero that each conservation law adds.
	Eigenvalues []complex128
	// Family tells that this is one of a continuum of equilibria.
	Family bool
}

// Persists reports whether the disease is present, or in a model without one, whether anything is.
func (e Equilibrium) Persists() bool { return e.Kind == Endemic || e.Kind == Other }

// All finds the equilibria, in the order of Sort, and reports whether the search was complete.
func All(ctx context.Context, s *structure.Structure) (found []Equilibrium, complete bool) {
	if s.N > MaxStates {
		return nil, false
	}
	roots, complete := Search(ctx, s, Thorough)
	for _, r := range roots {
		found = append(found, Describe(s, r.X, SpectrumAt(s, r.X), r.Family))
	}
	Sort(s, found)
	return found, complete
}

// Sort puts the endemic equilibria first, from the most infected down.
func Sort(s *structure.Structure, all []Equilibrium) {
	order := map[Kind]int{Endemic: 0, Other: 0, DiseaseFree: 1, Trivial: 2}
	slices.SortStableFunc(all, func(a, b Equilibrium) int {
		moreInfected := cmp.Compare(s.TotalInfected(b.State), s.TotalInfected(a.State))
		return cmp.Or(order[a.Kind]-order[b.Kind], moreInfected, slices.Compare(a.State, b.State))
	})
}

// AnyEndemic reports whether the disease is present at one of the equilibria.
func AnyEndemic(all []Equilibrium) bool {
	return slices.ContainsFunc(all, func(e Equilibrium) bool { return e.Kind == Endemic })
}

// MainEndemic picks, from the result of All, the most infected of the stable endemic equilibria, or of all if none is stable.
func MainEndemic(all []Equilibrium) (best Equilibrium, found bool) {
	for _, e := range all {
		if e.Persists() && (!found || e.Stability == Stable && best.Stability != Stable) {
			best, found = e, true
		}
	}
	return best, found
}

// KindOf tells who is present at a state.
func KindOf(s *structure.Structure, x []float64) Kind {
	switch {
	case !slices.ContainsFunc(s.Whole.States, func(i int) bool { return x[i] != 0 }) && !implicitSusceptibles(s):
		return Trivial
	case s.Model.Infected() == nil:
		return Other
	case s.TotalInfected(x) == 0:
		return DiseaseFree
	}
	return Endemic
}

// implicitSusceptibles reports whether the susceptibles are no state, but what is left, as in β I (N - I).
// Infection then goes on with every other state at zero, and where all states are zero the world is healthy and not empty.
func implicitSusceptibles(s *structure.Structure) bool {
	const few = 1e-9 // of a typical state, so that the infected leave nearly all of N
	flows, rates := s.Model.Flows()
	infects := func(x []float64) []bool {
		for _, state := range s.Model.Infected() {
			x[state] = few * s.Scale
		}
		running := make([]bool, len(flows))
		for t, system := range seasons(s) {
			for k, rate := range system.Eval(rates, t, x) {
				running[k] = running[k] || flows[k].Infection && rate > 0
			}
		}
		return running
	}
	alone := infects(make([]float64, s.N))
	if !slices.Contains(alone, true) {
		return false
	}
	// An infection that stops there needs susceptibles that are a state. That makes
	// the world an empty one, unless it is a reinfection, which needs earlier cases.
	return slices.Equal(infects(s.BeforeInfection()), alone)
}

// seasons yields the start, and times all through the seasons if there are any, since a rate may be 0 for part of those.
// With each comes a system whose parameters stand as the events have left them.
func seasons(s *structure.Structure) iter.Seq2[float64, *models.System] {
	const samples, maxEvents = 400, 10_000 // the former is more than the days of a year
	return func(yield func(float64, *models.System) bool) {
		forcing := s.Model.Forcing()
		if !yield(s.Time, s.System) || forcing.Rhythm == 0 {
			return
		}
		system, stop, events := s.Model.NewSystem(), s.Time, 0
		for k := range samples {
			t := max(s.Time, forcing.From) + forcing.Rhythm*(float64(k)+0.5)/samples
			for ; stop <= t && events < maxEvents; stop, events = system.NextStop(stop), events+1 {
				_ = system.Cross(stop, system.Start()) // a run reports a mistake
			}
			if !yield(t, system) {
				return
			}
		}
	}
}
