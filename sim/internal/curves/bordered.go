package curves

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
)

// bordered measures how far a characteristic matrix is from singular, by the g of
//
//	Δ v + b g = 0,   c · v = 1.
//
// That is 0 just where Δ is singular, and v is then its null vector. Unlike a determinant it is well scaled at any size, as long as
// the borders b and c are near the left and right null vectors (Govaerts, Numerical Methods for Bifurcations of Dynamical Equilibria).
// The borders are real. So at λ = iω both halves of the pair g are smooth in ω², and their zeros stay a regular curve down to ω = 0.
type bordered struct {
	*linearised
	halves   int // 1 at λ = 0, and 2 at λ = iω
	b, c     []float64
	whole    dense.Matrix
	lu       dense.LU
	solution []float64 // v, and then g
	work     []float64
}

func newBordered(l *linearised, halves int) *bordered {
	n := len(l.coordinates)
	size := halves * (n + 1)
	m := &bordered{
		linearised: l, halves: halves, b: make([]float64, n), c: make([]float64, n),
		whole: dense.New(size, size), solution: make([]float64, size), work: make([]float64, size),
	}
	m.forget()
	return m
}

// forget sets borders that serve anywhere. They are irregular, so that no symmetry makes them normal to a null vector.
func (m *bordered) forget() {
	for j := range m.b {
		m.b[j], m.c[j] = 1+0.5*math.Sin(float64(3*j+1)), 1+0.5*math.Sin(float64(5*j+2))
	}
}

func (m *bordered) v() []float64 { return m.solution[:m.halves*len(m.b)] }
func (m *bordered) g() []float64 { return m.solution[m.halves*len(m.b):] }

// solve finds v and g for the present linearisation, and reports whether it could.
func (m *bordered) solve(kappa float64) bool {
	n, length := len(m.b), len(m.v())
	clear(m.whole.Data)
	m.fill(kappa, length, m.whole)
	for half := range m.halves {
		copy(m.whole.Row(length + half)[half*n:], m.c)
		for i, entry := range m.b {
			m.whole.Row(half*n + i)[length+half] = entry
		}
	}
	if !m.lu.Factor(m.whole) {
		return false
	}
	clear(m.solution)
	m.g()[0] = 1
	m.lu.Solve(m.solution)
	return dense.Finite(m.solution...)
}

// project gives w · r, for the left null vector w with w · b = 1. The result is good until the next call.
func (m *bordered) project(r []float64) []float64 {
	copy(m.work, r)
	clear(m.work[len(r):])
	m.lu.Solve(m.work)
	return m.work[len(m.v()):]
}

// nearby gives g for a linearisation close to that of the last solve, to first order: −w · Δ v, less a constant.
func (m *bordered) nearby(kappa float64, g []float64) {
	product := m.work[:len(m.v())]
	m.apply(kappa, m.v(), product)
	floats.ScaleTo(g, -1, m.project(product))
}

// adapt moves the borders to the null vectors, and solves again. Their signs carry over from one point of a curve to the next.
func (m *bordered) adapt(kappa float64) bool {
	if !m.solve(kappa) {
		return false
	}
	axis := make([]float64, len(m.b))
	for i := range m.b {
		axis[i] = 1
		m.b[i] = m.project(axis)[0]
		axis[i] = 0
	}
	copy(m.c, m.v())
	floats.Scale(1/floats.Norm(m.b, 2), m.b)
	floats.Scale(1/floats.Norm(m.c, 2), m.c)
	return m.solve(kappa)
}
