// Package magnus finds how fast a linear system y' = (u G(t) + B(t)) y grows over a period, for any weight u. The matrices have no
// negative entry off their diagonals. Each cell of time is crossed by two matrix exponentials, which is Blanes and Moan's
// commutator-free method of order four (Appl. Numer. Math. 56, 2006). It is exact where the matrices are constant, however stiff.
package magnus

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/perron"
)

// offset is √3 / 6, by which Gauss's two points lie off the middle of a cell.
const offset = 0.28867513459481288225

// Nodes are the shares of a cell at which its matrices are taken.
var Nodes = [2]float64{0.5 - offset, 0.5 + offset}

// Product is the monodromy matrix, kept as its factors from the earliest on.
type Product []factor

// factor is exp(u gain + base), or u gain + base itself for a jump.
type factor struct {
	gain, base dense.Matrix
	jump       bool
}

// Flow appends a cell of time, with G and B at its Nodes.
func (p Product) Flow(length float64, gain, base [2]dense.Matrix) Product {
	mix := func(at [2]dense.Matrix, lean float64) dense.Matrix {
		mixed := dense.New(at[0].Rows, at[0].Rows)
		floats.AddScaled(mixed.Data, length*(0.25+lean), at[0].Data)
		floats.AddScaled(mixed.Data, length*(0.25-lean), at[1].Data)
		return mixed
	}
	return append(p, factor{gain: mix(gain, offset), base: mix(base, offset)}, factor{gain: mix(gain, -offset), base: mix(base, -offset)})
}

// Jump appends an instant at which y is multiplied by u gain + base.
func (p Product) Jump(gain, base dense.Matrix) Product {
	return append(p, factor{gain, base, true})
}

// Blocks groups the rows that all lead to each other. The growth of the whole is that of the fastest group.
func (p Product) Blocks() [][]int {
	links := dense.New(p[0].base.Rows, p[0].base.Rows)
	for _, f := range p {
		for k := range links.Data {
			links.Data[k] += math.Abs(f.gain.Data[k]) + math.Abs(f.base.Data[k])
		}
	}
	return dense.Blocks(links)
}

// Select gives the product for some of the rows.
func (p Product) Select(rows []int) Product {
	if len(rows) == p[0].base.Rows {
		return p
	}
	part := make(Product, len(p))
	for i, f := range p {
		part[i] = factor{f.gain.Select(rows, rows), f.base.Select(rows, rows), f.jump}
	}
	return part
}

// Gain adds up the largest entry of G over the period. It is 0 if the weight makes no difference.
func (p Product) Gain() (sum float64) {
	for _, f := range p {
		sum += dense.MaxAbs(f.gain.Data)
	}
	return sum
}

// LogRadius gives the logarithm of the spectral radius. Sizes are kept apart as logarithms, so a growth of e¹⁰⁰⁰ does no harm.
func (p Product) LogRadius(weight float64) (logSize float64) {
	n := p[0].base.Rows
	w := workspace{dense.New(n, n), dense.New(n, n), dense.New(n, n)}
	total := dense.New(n, n)
	addToDiagonal(total, 1)
	for _, f := range p {
		next := w.exponent
		if floats.AddScaledTo(next.Data, f.base.Data, weight, f.gain.Data); !f.jump {
			logSize += w.exponentiate()
			next = w.power
		}
		multiply(w.scratch, next, total)
		total, w.scratch = w.scratch, total
		if logSize += normalise(total); math.IsInf(logSize, -1) {
			return logSize
		}
	}
	for k, entry := range total.Data {
		total.Data[k] = max(entry, 0) // the method's error can take an entry that is all but 0 below it
	}
	radius, _ := perron.Root(total)
	return logSize + math.Log(radius)
}

type workspace struct{ exponent, power, scratch dense.Matrix }

// A matrix is halved until its norm is below smallNorm. The first term that Taylor's series then leaves out is below 1e-12 of it.
const smallNorm, degree = 0.125, 8

// exponentiate sets power to a multiple of exp(exponent), by scaling and squaring, and returns the logarithm of what it has divided by.
// It squares exp(A) − I for as long as that is small, which keeps the digits of a slow rate beside a fast one.
func (w *workspace) exponentiate() float64 {
	a, n := w.exponent, w.exponent.Rows
	if n == 1 {
		w.power.Data[0] = 1
		return a.Data[0]
	}
	shift, norm := math.Inf(-1), 0.0
	for i := range n {
		shift = max(shift, a.At(i, i))
	}
	addToDiagonal(a, -shift)
	for i := range n {
		norm = max(norm, floats.Norm(a.Row(i), 1))
	}
	_, halvings := math.Frexp(norm / smallNorm)
	halvings = max(halvings, 0)
	floats.Scale(math.Ldexp(1, -halvings), a.Data)
	copy(w.power.Data, a.Data)
	for k := float64(degree); k > 1; k-- {
		floats.Scale(1/k, w.power.Data)
		addToDiagonal(w.power, 1)
		multiply(w.scratch, a, w.power)
		w.power, w.scratch = w.scratch, w.power
	}
	for ; halvings > 0 && nearIdentity(w.power); halvings-- {
		multiply(w.scratch, w.power, w.power)
		floats.AddScaledTo(w.power.Data, w.scratch.Data, 2, w.power.Data)
	}
	addToDiagonal(w.power, 1)
	logSize := 0.0
	for range halvings {
		multiply(w.scratch, w.power, w.power)
		w.power, w.scratch = w.scratch, w.power
		logSize = 2*logSize + normalise(w.power)
	}
	return shift + logSize
}

// nearIdentity takes a matrix less the identity, and looks at its diagonal, which no choice of units changes.
func nearIdentity(m dense.Matrix) bool {
	for i := range m.Rows {
		if math.Abs(m.At(i, i)) > 0.5 {
			return false
		}
	}
	return true
}

// normalise divides by a power of 2, which is exact, so that the largest entry is about 1. It returns the logarithm of that power.
func normalise(m dense.Matrix) float64 {
	largest := dense.MaxAbs(m.Data)
	if largest < 1e-300 {
		return math.Inf(-1)
	}
	_, exponent := math.Frexp(largest)
	floats.Scale(math.Ldexp(1, -exponent), m.Data)
	return float64(exponent) * math.Ln2
}

func addToDiagonal(m dense.Matrix, value float64) {
	for i := range m.Rows {
		m.Data[i*m.Rows+i] += value
	}
}

// multiply writes a b, without allocating.
func multiply(out, a, b dense.Matrix) {
	n := a.Rows
	if n == 2 { // as for E and I, or for hosts and vectors
		x, y, z := a.Data[:4], b.Data[:4], out.Data[:4]
		z[0], z[1], z[2], z[3] = x[0]*y[0]+x[1]*y[2], x[0]*y[1]+x[1]*y[3], x[2]*y[0]+x[3]*y[2], x[2]*y[1]+x[3]*y[3]
		return
	}
	clear(out.Data)
	for i := range n {
		row := out.Row(i)
		for k, weight := range a.Row(i) {
			if weight != 0 {
				floats.AddScaled(row, weight, b.Row(k))
			}
		}
	}
}
