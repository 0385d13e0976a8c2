package characteristic

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
)

// Matrix is a square complex matrix, by rows.
type Matrix [][]complex128

func newMatrix(n int) Matrix {
	m, entries := make(Matrix, n), make([]complex128, n*n)
	for i := range m {
		m[i] = entries[i*n:][:n]
	}
	return m
}

// Apply returns the product m v.
func (m Matrix) Apply(v []complex128) []complex128 {
	product := make([]complex128, len(m))
	for i, row := range m {
		for j, entry := range row {
			product[i] += entry * v[j]
		}
	}
	return product
}

// Solve returns the x with m x = b, which is not finite if m is singular.
func (m Matrix) Solve(b []complex128) []complex128 {
	copied, columns := newMatrix(len(m)), make(Matrix, len(m))
	for i, row := range m {
		copy(copied[i], row)
		columns[i] = []complex128{b[i]}
	}
	copied.eliminate(columns)
	return slices.Concat(columns...)
}

func (m Matrix) transposed() Matrix {
	t := newMatrix(len(m))
	for i, row := range m {
		for j, entry := range row {
			t[j][i] = entry
		}
	}
	return t
}

// eliminate overwrites b with m⁻¹ b, by Gaussian elimination with partial pivoting on rows scaled to equal size.
// It uses m up, and returns a number with the argument of its determinant, or 0 if that is 0.
func (m Matrix) eliminate(b Matrix) (phase complex128) {
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	scales := make([]float64, len(m))
	for i, row := range m {
		for _, entry := range row {
			scales[i] = max(scales[i], size(entry))
		}
	}
	phase = 1
	for k := range m {
		best := k
		for i := k + 1; i < len(m); i++ {
			if size(m[i][k])*scales[best] > size(m[best][k])*scales[i] {
				best = i
			}
		}
		if best != k {
			m[k], m[best], b[k], b[best], scales[k], scales[best], phase = m[best], m[k], b[best], b[k], scales[best], scales[k], -phase
		}
		if m[k][k] == 0 {
			phase = 0
		} else {
			phase *= scaled(m[k][k], 1/size(m[k][k]))
		}
		for i := k + 1; i < len(m); i++ {
			if m[i][k] != 0 {
				factor := -m[i][k] / m[k][k]
				cmplxs.AddScaled(m[i][k:], factor, m[k][k:])
				cmplxs.AddScaled(b[i], factor, b[k])
			}
		}
	}
	for i, row := range slices.Backward(m) {
		for j := i + 1; j < len(m); j++ {
			cmplxs.AddScaled(b[i], -row[j], b[j])
		}
		cmplxs.Scale(1/row[i], b[i])
	}
	return phase
}

// logSlope gives the derivative of ln det Δ(λ), which is the trace of Δ⁻¹ Δ′, and a number with the argument of the determinant.
func (e Equation) logSlope(lambda complex128) (slope, phase complex128) {
	delta, derivative := e.Matrix(lambda)
	phase = delta.eliminate(derivative)
	for i, row := range derivative {
		slope += row[i]
	}
	return slope, phase
}

// NullVectors gives q of length 1 and p, with Δ q = 0, pᵀ Δ = 0 and pᵀ Δ′ q = 1, at a simple root. They come from inverse iteration.
func (e Equation) NullVectors(root complex128) (q, p []complex128) {
	const beside, iterations = 1e-11, 3 // relative; at the root itself Δ may be singular to the last bit
	delta, slope := e.Matrix(root + complex(beside*(cmplx.Abs(root)+beside), 0))
	iterate := func(m Matrix) []complex128 {
		v := make([]complex128, len(m))
		for i := range v {
			v[i] = cmplx.Rect(1, float64(i*i)) // irregular, so as to have a part along any vector
		}
		for range iterations {
			v = m.Solve(v)
			cmplxs.ScaleReal(1/cmplxs.Norm(v, 2), v)
		}
		return v
	}
	q, p = iterate(delta), iterate(delta.transposed())
	cmplxs.Scale(1/Matrix{p}.Apply(slope.Apply(q))[0], p)
	return q, p
}
