package sim

import (
	"slices"
)

// Regime is what a model does in the long run, whatever its start.
type Regime int

// The regimes. Either means that the outcome depends on the start,
// and Outbreak that the disease spreads once and burns out.
const (
	Unknown Regime = iota - 1
	DiesOut
	Settles
	Oscillates
	Either
	Outbreak
)

func (r Regime) String() string {
	return [...]string{"unknown", "dies out", "settles", "oscillates", "either", "one outbreak"}[r+1]
}

// regimeOf tells the regime from the equilibria, and from whether a stable cycle is known.
func regimeOf(equilibria []Equilibrium, stableCycle bool) Regime {
	var without, with, unstable int
	for _, e := range equilibria {
		switch present := e.Kind == Endemic || e.Kind == Other; {
		case e.Stability == Unstable && present:
			unstable++
		case e.Stability == Unstable:
		case present:
			with++
		default:
			without = 1
		}
	}
	switch attractors := without + with; {
	case attractors > 1, attractors == 1 && stableCycle:
		return Either
	case with == 1:
		return Settles
	case without == 1:
		return DiesOut
	case stableCycle || slices.ContainsFunc(equilibria, func(e Equilibrium) bool { return e.Kind == Endemic }):
		return Oscillates
	case unstable == 0 && slices.ContainsFunc(equilibria, func(e Equilibrium) bool { return e.Family }):
		return Outbreak
	}
	return Unknown
}

func spiralsOut(e Equilibrium) bool {
	return e.Stability == Unstable && len(e.Eigenvalues) > 0 && imag(e.Eigenvalues[0]) != 0
}

func (t *tracer) regimeAt(value float64) Regime {
	var present []Equilibrium
	for _, points := range t.Branches {
		for i := range points[1:] {
			if a, b := points[i], points[i+1]; between(value, a.Value, b.Value) {
				e := interpolated(a, b, value)
				// A branch with a corner may have been followed twice.
				same := func(old Equilibrium) bool { return old.Stability == e.Stability && near(old.State, e.State, 0.02, 0) }
				if !slices.ContainsFunc(present, same) {
					present = append(present, e)
				}
			}
		}
	}
	stableCycle := false
	for _, points := range t.Cycles {
		for i := range points[1:] {
			stableCycle = stableCycle || between(value, points[i].Value, points[i+1].Value) && (points[i].Stable || points[i+1].Stable)
		}
	}
	return regimeOf(present, stableCycle)
}

func interpolated(a, b BranchPoint, value float64) Equilibrium {
	e := a.Equilibrium
	if e.Stability == Marginal {
		e = b.Equilibrium
	}
	e.State = make([]float64, len(a.State))
	for i := range e.State {
		e.State[i] = a.State[i] + (b.State[i]-a.State[i])*(value-a.Value)/(b.Value-a.Value)
	}
	return e
}
