package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// differenceStep is the relative step of the central differences. Their error is about its square.
	differenceStep = 1e-3
	// degenerate is that error: the share of its terms' size below which the sign of the Lyapunov coefficient is not known.
	degenerate = 1e-6
	// leastTerms is added to that size, so that in a linear system, whose terms are all noise, the sign is not known either.
	leastTerms = 1e-3
)

// hopfPoint is what it takes to start a branch of cycles.
type hopfPoint struct {
	Point
	branch *branch
	unit   []float64    // of each coordinate
	vector []complex128 // the critical eigenvector, in those units

	reached bool // by a branch of cycles that began elsewhere
}

// hopf records a Hopf point with the eigenvalue iω. Its cycles are stable, and it is supercritical, if l₁ < 0.
func (t *tracer) hopf(b *branch, x []float64, point Point, value complex128) {
	h := &hopfPoint{branch: b, unit: vector.Pick(x, b.Face.Coordinates)}
	for j, size := range h.unit {
		if !b.Logs {
			h.unit[j] = math.Abs(size) + b.Scale
		}
	}
	point.Kind, point.Period = Hopf, 2*math.Pi/imag(value)
	var size float64
	if b.Delayed() {
		point.Lyapunov, size = h.delayedLyapunov(x, imag(value))
	} else {
		point.Lyapunov, size = h.lyapunov(x, imag(value))
	}
	if point.Lyapunov < -degenerate*size {
		point.Direction = Supercritical
	} else if point.Lyapunov > degenerate*size {
		point.Direction = Subcritical
	}
	h.Point = point
	if t.add(b.parameter, point) {
		t.hopfs = append(t.hopfs, h)
	}
}

// jacobianAt gives the Jacobian in the point's units, a step away from x along a direction.
func (h *hopfPoint) jacobianAt(x, direction []float64, step float64) dense.Matrix {
	b, moved := h.branch, slices.Clone(x)
	for j, along := range direction {
		moved[b.Face.Coordinates[j]] += step * along * h.unit[j]
	}
	b.Face.Complete(moved, b.Totals)
	a := b.Face.Reduce(b.Jacobian(moved))
	for i := range a.Rows {
		for j := range a.Columns {
			a.Row(i)[j] *= h.unit[j] / h.unit[i]
		}
	}
	return a
}

// lyapunov gives the first Lyapunov coefficient, and the size of its terms (Kuznetsov,
// Elements of Applied Bifurcation Theory, section 5.4):
//
//	l₁ = Re ⟨p, C(q,q,q̄) − 2 B(q, A⁻¹ B(q,q̄)) + B(q̄, (2iω − A)⁻¹ B(q,q))⟩ / 2ω.
//
// B and C, the second and third derivatives, are central differences of the exact Jacobian A.
func (h *hopfPoint) lyapunov(x []float64, omega float64) (coefficient, size float64) {
	a := h.jacobianAt(x, nil, 0)
	_, q, rightFound := dense.Eigenvector(a, complex(0, omega))
	_, p, leftFound := dense.Eigenvector(a.Transposed(), complex(0, -omega))
	if !rightFound || !leftFound {
		return math.NaN(), 0
	}
	h.vector = q
	n := a.Rows
	first, second := make([]complex128, n*n), make([]complex128, n*n) // B(q, ·) and C(q, q̄, ·)
	for part, direction := range [][]float64{cmplxs.Real(make([]float64, n), q), cmplxs.Imag(make([]float64, n), q)} {
		ahead, behind := h.jacobianAt(x, direction, differenceStep), h.jacobianAt(x, direction, -differenceStep)
		for k := range first {
			first[k] += []complex128{1, 1i}[part] * complex((ahead.Data[k]-behind.Data[k])/(2*differenceStep), 0)
			second[k] += complex((ahead.Data[k]-2*a.Data[k]+behind.Data[k])/(differenceStep*differenceStep), 0)
		}
	}
	apply := func(matrix, v []complex128) []complex128 {
		out := make([]complex128, n)
		for k, entry := range matrix {
			out[k/n] += entry * v[k%n]
		}
		return out
	}
	terms := [][]complex128{
		apply(second, q),
		apply(first, dense.SolveShifted(a, 0, apply(first, conjugate(q)))),
		apply(conjugate(first), dense.SolveShifted(a, complex(0, 2*omega), apply(first, q))),
	}
	for k, weight := range []complex128{1, 2, 1} {
		term := weight * cmplxs.Dot(p, terms[k]) / cmplxs.Dot(p, q) / complex(2*omega, 0)
		coefficient, size = coefficient+real(term), size+cmplx.Abs(term)
	}
	return coefficient, size + leastTerms
}

func conjugate(values []complex128) []complex128 {
	out := make([]complex128, len(values))
	for i, value := range values {
		out[i] = cmplx.Conj(value)
	}
	return out
}
