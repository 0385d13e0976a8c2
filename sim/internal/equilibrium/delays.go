package equilibrium

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/structure"
)

// Unresolved is the name of an equilibrium of a model with delays whose characteristic roots could not all be found.
const Unresolved = "stability not known"

// RootsAmong gives the rightmost characteristic roots of small changes in some states of a model with delays, at the equilibrium x.
func RootsAmong(s *structure.Structure, states []int, laws []structure.Law, x []float64) Spectrum {
	e := s.Linearised(states, laws, x)
	roots, ok := e.Rightmost()
	if !ok {
		return Spectrum{}
	}
	fastest := s.FastestRate(x)
	for _, term := range e.Terms {
		for i := range states {
			fastest = max(fastest, math.Abs(term.Slopes.At(i, i)))
		}
	}
	if len(roots) > 0 {
		fastest = max(fastest, cmplx.Abs(roots[0]))
	}
	return Spectrum{Values: roots, Noise: eigenvalueNoise * fastest}
}

// lawsWithin lists the laws that have no other states than some.
func lawsWithin(s *structure.Structure, states []int) []structure.Law {
	return slices.DeleteFunc(slices.Clone(s.Whole.Laws), func(l structure.Law) bool {
		return slices.ContainsFunc(l.States, func(state int) bool { return !slices.Contains(states, state) })
	})
}

// RootsOfInfection gives the rightmost roots of a rare infection, at a state without any.
func RootsOfInfection(s *structure.Structure, x []float64) Spectrum {
	return RootsAmong(s, s.Model.Infected(), lawsWithin(s, s.Model.Infected()), x)
}

// grows reports whether the leading real part is above a share of the fastest rate, or cannot be told.
func (s Spectrum) grows(share float64) bool {
	return s.Values == nil || len(s.Values) > 0 && real(s.Values[0]) > share/eigenvalueNoise*s.Noise
}

// classifyDelayed names an equilibrium by its leading root. With delays there are always
// complex roots, and always some that decay, so none is a node, and every unstable one a saddle.
func classifyDelayed(roots []complex128, family bool) (Stability, string) {
	stability, name := classify(roots[:min(len(roots), 1)], family)
	if len(roots) == 0 || imag(roots[0]) == 0 && stability != Marginal && !family {
		name = string(stability)
	}
	return stability, name
}
