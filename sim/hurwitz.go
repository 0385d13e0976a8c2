package sim

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"epiterm/models"
)

// Linearisation is the working behind an equilibrium's stability.
type Linearisation struct {
	Jacobian [][]float64
	// Coefficients are a₁ to aₙ in λⁿ + a₁ λⁿ⁻¹ + … + aₙ, without the factor λ that each conservation law adds.
	Coefficients []float64
	// Minors are the leading minors of the Hurwitz matrix. The equilibrium is stable exactly if all are positive.
	Minors []float64
}

// Linearise gives the Jacobian at an equilibrium, its characteristic polynomial and the Routh–Hurwitz conditions.
func Linearise(m *models.Model, e Equilibrium) Linearisation {
	l := Linearisation{Jacobian: rowsOf(newStructure(m).jacobian(withoutTallies(e.State)))}
	n := len(e.Eigenvalues)
	product, sizes := make([]complex128, n+1), make([]float64, n+1)
	product[0], sizes[0] = 1, 1
	for _, root := range e.Eigenvalues {
		for k := n; k > 0; k-- {
			product[k], sizes[k] = product[k]-root*product[k-1], sizes[k]+cmplx.Abs(root)*sizes[k-1]
		}
	}
	for k, a := range product[1:] {
		if math.Abs(real(a)) <= 1e-13*sizes[k+1] {
			a = 0
		}
		l.Coefficients = append(l.Coefficients, real(a))
	}
	for size := 1; size <= n; size++ {
		hurwitz := mat.NewDense(size, size, nil)
		for i := range size {
			for j := range size {
				if k := 2*j - i + 1; k >= 0 && k <= n {
					hurwitz.Set(i, j, real(product[k]))
				}
			}
		}
		minor := mat.Det(hurwitz)
		// By Orlando's formula the last two minors vanish with a pair on the axis, which rounding would hide.
		if e.Stability == Marginal && (size == n || size == n-1 && imag(e.Eigenvalues[0]) != 0) {
			minor = 0
		}
		l.Minors = append(l.Minors, minor)
	}
	return l
}
