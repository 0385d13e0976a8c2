package dense

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// LU solves linear systems by Gaussian elimination, with partial pivoting on rows
// scaled to equal size: P D A = L U (Golub and Van Loan, Matrix Computations, sections 3.4 and 3.5).
// At the sizes met here it is several times quicker than LAPACK's. The zero value is ready to use.
type LU struct {
	factors Matrix
	pivots  []int
	scales  []float64
}

// Factor takes in a square matrix, and reports whether it is regular.
func (lu *LU) Factor(a Matrix) bool {
	n := a.Rows
	if lu.factors.Rows != n {
		*lu = LU{New(n, n), make([]int, n), make([]float64, n)}
	}
	f := lu.factors
	for i := range n {
		lu.scales[i] = 1 / MaxAbs(a.Row(i))
		for j, value := range a.Row(i) {
			f.Data[i*n+j] = value * lu.scales[i]
		}
	}
	for k := range n {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(f.At(i, k)) > math.Abs(f.At(best, k)) {
				best = i
			}
		}
		top := f.Row(k)
		lu.pivots[k] = best
		if best != k {
			for j, value := range f.Row(best) {
				f.Row(best)[j], top[j] = top[j], value
			}
		}
		if top[k] == 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			if row := f.Row(i); row[k] != 0 {
				row[k] /= top[k]
				if n-k > longRow {
					floats.AddScaled(row[k+1:], -row[k], top[k+1:])
					continue
				}
				for j := k + 1; j < n; j++ {
					row[j] -= row[k] * top[j]
				}
			}
		}
	}
	return Finite(f.Data...)
}

// Negative reports whether the determinant of the matrix is negative.
func (lu *LU) Negative() (negative bool) {
	for k, pivot := range lu.pivots {
		negative = negative != (pivot != k) != (lu.factors.At(k, k) < 0)
	}
	return negative
}

// Solve overwrites b with the solution of A x = b.
func (lu *LU) Solve(b []float64) {
	f := lu.factors
	for i, scale := range lu.scales {
		b[i] *= scale
	}
	for i, pivot := range lu.pivots {
		b[i], b[pivot] = b[pivot], b[i]
		b[i] -= dot(f.Row(i)[:i], b[:i])
	}
	for i := f.Rows - 1; i >= 0; i-- {
		row := f.Row(i)
		b[i] = (b[i] - dot(row[i+1:], b[i+1:len(row)])) / row[i]
	}
}

// longRow is the length above which a row is left to gonum's assembly, whose call costs too much for short ones.
const longRow = 16

func dot(a, b []float64) (sum float64) {
	if len(a) > longRow {
		return floats.Dot(a, b)
	}
	for j, value := range a {
		sum += value * b[j]
	}
	return sum
}

// Inverse returns the inverse of a square matrix, if it has one.
func Inverse(a Matrix) (Matrix, bool) {
	var lu LU
	if !lu.Factor(a) {
		return Matrix{}, false
	}
	columns := New(a.Rows, a.Rows)
	for i := range a.Rows {
		columns.Row(i)[i] = 1
		lu.Solve(columns.Row(i))
	}
	return columns.Transposed(), Finite(columns.Data...)
}

// SolveShifted solves (shift·I − A) x = b, and gives NaN if that is singular. For a shift of σ + iω it solves the real system
//
//	(σ − A) Re x − ω Im x = Re b,   ω Re x + (σ − A) Im x = Im b.
func SolveShifted(a Matrix, shift complex128, b []complex128) []complex128 {
	n := a.Rows
	double, parts := New(2*n, 2*n), make([]float64, 2*n)
	for i := range n {
		for j, value := range a.Row(i) {
			double.Row(i)[j], double.Row(n + i)[n+j] = -value, -value
		}
		double.Row(i)[i] += real(shift)
		double.Row(n + i)[n+i] += real(shift)
		double.Row(i)[n+i], double.Row(n + i)[i] = -imag(shift), imag(shift)
		parts[i], parts[n+i] = real(b[i]), imag(b[i])
	}
	var lu LU
	if !lu.Factor(double) {
		return slices.Repeat([]complex128{cmplx.NaN()}, n)
	}
	lu.Solve(parts)
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(parts[i], parts[n+i])
	}
	return x
}
