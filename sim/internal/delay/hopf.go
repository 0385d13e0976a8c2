package delay

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"epiterm/sim/internal/structure"
)

// differenceStep is the relative step of the central differences. Their error is about its square.
const differenceStep = 1e-3

// Hopf is what the normal form says of an equilibrium with the characteristic root iω.
type Hopf struct {
	// Vector is the critical eigenvector, for each state of the face. It has the length 1, measured in the units that were given.
	Vector []complex128
	// Lyapunov is the first Lyapunov coefficient, and Size that of its terms.
	Lyapunov, Size float64
}

// AtHopf works out the normal form at x, with a unit for each state of the face. With Δ q = 0, pᵀ Δ = 0 and pᵀ Δ′ q = 1 at iω,
// and φ(θ) = e^(iωθ) q the past of the critical solution, the coefficient is (Diekmann and others, Delay Equations, 1995, chapter X)
//
//	l₁ = Re pᵀ (C(φ,φ,φ̄) + 2 B(φ, Δ(0)⁻¹ B(φ,φ̄)) + B(φ̄, e^(2iωθ) Δ(2iω)⁻¹ B(φ,φ))) / 2ω.
//
// B and C, the second and third derivatives of the rates by all their inputs, are central differences of the exact first ones.
func AtHopf(s *structure.Structure, f *structure.Face, x, unit []float64, omega float64) Hopf {
	root, delays := complex(0, omega), append([]float64{0}, s.Delays()...)
	lawful, free := s.Linearised(f.States, f.Laws, x), s.Linearised(f.States, nil, x)
	q, p := free.NullVectors(root)
	relative := slices.Clone(q)
	for j := range relative {
		relative[j] /= complex(unit[j], 0)
	}
	length := cmplxs.Norm(relative, 2)
	cmplxs.ScaleReal(1/length, q)
	cmplxs.ScaleReal(length, p)

	rest := s.Inputs(x)
	// past gives the inputs of the solution e^(λt) v.
	past := func(lambda complex128, v []complex128) []complex128 {
		inputs := make([]complex128, len(rest))
		for i := range inputs {
			if lag := s.Input(i); f.Has(lag.State) {
				inputs[i] = v[f.Position[lag.State]] * cmplx.Exp(-lambda*complex(delays[lag.Delay+1], 0))
			}
		}
		return inputs
	}
	phi := past(root, q)
	second, third := derivativesAlong(s, rest, phi)
	_, entries := s.DelayedSlopes(rest)
	apply := func(slopes, inputs []complex128) []complex128 {
		rates := make([]complex128, len(f.States))
		for k, e := range entries {
			if f.Has(e.Row) && f.Has(s.Input(e.Column).State) {
				rates[f.Position[e.Row]] += slopes[k] * inputs[e.Column]
			}
		}
		return rates
	}

	// The mean shift must keep each total. To second order the wave adds Σₖ τₖ wᵀ Bₖ(q, q̄) to a law's integral.
	shift, waited := apply(conjugate(second), phi), slices.Clone(phi)
	for i := range waited {
		waited[i] *= complex(delays[s.Input(i).Delay+1], 0)
	}
	inTransit := apply(conjugate(second), waited)
	for _, l := range lawful.Laws {
		shift[l.Dependent] = 0
		for j, weight := range l.Weights {
			shift[l.Dependent] -= complex(weight, 0) * inTransit[j]
		}
	}
	atZero, _ := lawful.Matrix(0)
	atDouble, _ := free.Matrix(2 * root)
	terms := [][]complex128{
		apply(third, phi),
		apply(second, past(0, atZero.Solve(shift))),
		apply(conjugate(second), past(2*root, atDouble.Solve(apply(second, phi)))),
	}
	h := Hopf{Vector: q}
	for k, weight := range []complex128{1, 2, 1} {
		term := weight * cmplxs.Dot(conjugate(p), terms[k]) / complex(2*omega, 0)
		h.Lyapunov, h.Size = h.Lyapunov+real(term), h.Size+cmplx.Abs(term)
	}
	return h
}

// derivativesAlong gives B(φ, ·) and C(φ, φ̄, ·), in the order of the rates' slopes.
func derivativesAlong(s *structure.Structure, rest []float64, phi []complex128) (second, third []complex128) {
	slopesAt := func(part func(complex128) float64, step float64) []float64 {
		inputs := slices.Clone(rest)
		for i := range inputs {
			inputs[i] += step * part(phi[i])
		}
		slopes, _ := s.DelayedSlopes(inputs)
		return slices.Clone(slopes)
	}
	parts := []func(complex128) float64{func(z complex128) float64 { return real(z) }, func(z complex128) float64 { return imag(z) }}
	middle := slopesAt(parts[0], 0)
	second, third = make([]complex128, len(middle)), make([]complex128, len(middle))
	for i, factor := range []complex128{1, 1i} {
		ahead, behind := slopesAt(parts[i], differenceStep), slopesAt(parts[i], -differenceStep)
		for k := range middle {
			second[k] += factor * complex((ahead[k]-behind[k])/(2*differenceStep), 0)
			third[k] += complex((ahead[k]-2*middle[k]+behind[k])/(differenceStep*differenceStep), 0)
		}
	}
	return second, third
}

func conjugate(values []complex128) []complex128 {
	out := make([]complex128, len(values))
	for i, value := range values {
		out[i] = cmplx.Conj(value)
	}
	return out
}
