package nextgen

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/perron"
)

// HerdImmunity gives the share of the susceptible hosts that must be immune to bring R0 to 1, with the vectors left as they are. It is
// 1 − 1/T, for the hosts' type-reproduction number (Roberts and Heesterbeek, Proc. R. Soc. B 270, 2003):
//
//	T = ρ(Kₕₕ + Kₕᵥ (I − Kᵥᵥ)⁻¹ Kᵥₕ).
//
// Without vectors T is R0. The share is NaN if the infection can last without the hosts' susceptibles, or if the result fails its check.
// For a periodic R0 it holds only without vectors, and without events, which may themselves be what makes people immune.
func (r *Reproduction) HerdImmunity() float64 {
	g := r.matrices
	switch {
	case r.R0 <= 1:
		return 0
	case r.offspring != nil, r.Period > 0 && (g.model.Vectors() != nil || g.model.Forcing().Events):
		return math.NaN()
	}
	var hosts, vectors []int
	for e, p := range g.atInfection {
		if slices.Contains(g.model.Vectors(), g.model.Infected()[p]) {
			vectors = append(vectors, e)
		} else {
			hosts = append(hosts, e)
		}
	}
	if vectors == nil || r.Period > 0 {
		return 1 - 1/r.R0
	}
	among := g.k.Select(vectors, vectors)
	if radius, _ := perron.Root(among); !(radius < 1) {
		return math.NaN()
	}
	for i := range among.Rows {
		for j := range among.Columns {
			among.Row(i)[j] *= -1
		}
		among.Row(i)[i]++
	}
	inverse, _ := dense.Inverse(among) // a radius below 1 makes it regular
	types := g.k.Select(hosts, vectors).Times(inverse).Times(g.k.Select(vectors, hosts))
	for i, direct := range g.k.Select(hosts, hosts).Data {
		types.Data[i] += direct
	}
	t, _ := perron.Root(types)

	// With only 1/T of the hosts left susceptible, R0 must be 1.
	protected := g.k.Clone()
	for _, e := range hosts {
		for j := range protected.Row(e) {
			protected.Row(e)[j] /= t
		}
	}
	if radius, _ := perron.Root(protected); !(math.Abs(radius-1) < agreement) {
		return math.NaN()
	}
	return 1 - 1/t
}
