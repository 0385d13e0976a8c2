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
