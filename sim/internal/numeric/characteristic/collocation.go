package characteristic

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/dense"
)

// Pseudospectral collocation keeps the past of a state as a polynomial, by its values at Chebyshev's nodes. The past only
// shifts, so the rate at a node is the polynomial's slope there. That makes an ordinary linear equation, whose rightmost
// eigenvalues converge to the roots faster than any power of the number of nodes
// (Breda, Maset and Vermiglio, SIAM J. Sci. Comput. 27, 2005).

// memories gives for each state the longest delay with which it is read.
func (e Equation) memories() []float64 {
	longest := make([]float64, e.Size())
	for _, term := range e.Terms {
		for k, slope := range term.Slopes.Data {
			if j := k % len(longest); slope != 0 {
				longest[j] = max(longest[j], term.Delay)
			}
		}
	}
	return longest
}

func countPositive(values []float64) int {
	return len(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= 0 }))
}

// leanest gives the equation or its transpose, which has the same roots, whichever has fewer states with a past.
func (e Equation) leanest() Equation {
	var transposed Equation
	for _, term := range e.Terms {
		transposed.Terms = append(transposed.Terms, Term{term.Delay, term.Slopes.Transposed()})
	}
	if countPositive(transposed.memories()) < countPositive(e.memories()) {
		return transposed
	}
	return e
}

// collocation gives the matrix of the ordinary equation. Its unknowns are the states, and then so many past values of each delayed one.
func (e Equation) collocation(nodes int) dense.Matrix {
	n, memories := e.Size(), e.memories()
	size := n + nodes*countPositive(memories)
	a, c, first := dense.New(size, size), newChebyshev(nodes), n
	for j, memory := range memories {
		unknown := func(node int) int {
			if node == 0 {
				return j
			}
			return first + node - 1
		}
		for _, term := range e.Terms {
			shares := []float64{1}
			if term.Delay > 0 && memory > 0 {
				shares = c.basis(min(term.Delay/memory, 1))
			}
			for i := range n {
				for node, share := range shares {
					a.Row(i)[unknown(node)] += share * term.Slopes.At(i, j)
				}
			}
		}
		if memory == 0 {
			continue
		}
		for node := 1; node <= nodes; node++ {
			for other, slope := range c.slopes(node) {
				a.Row(unknown(node))[unknown(other)] = -slope / memory
			}
		}
		first += nodes
	}
	return a
}

// chebyshev interpolates on [0, 1], in barycentric form (Berrut and Trefethen, SIAM Review 46, 2004).
type chebyshev struct{ nodes, weights []float64 }

func newChebyshev(degree int) (c chebyshev) {
	for k := range degree + 1 {
		c.nodes = append(c.nodes, (1-math.Cos(math.Pi*float64(k)/float64(degree)))/2)
		c.weights = append(c.weights, float64(1-2*(k%2)))
	}
	c.weights[0] /= 2
	c.weights[degree] /= 2
	return c
}

// basis gives the share of each node's value in the polynomial at x.
func (c chebyshev) basis(x float64) []float64 {
	shares, sum := make([]float64, len(c.nodes)), 0.0
	if k := slices.Index(c.nodes, x); k >= 0 {
		shares[k] = 1
		return shares
	}
	for k, node := range c.nodes {
		shares[k] = c.weights[k] / (x - node)
		sum += shares[k]
	}
	for k := range shares {
		shares[k] /= sum
	}
	return shares
}

// slopes gives the share of each node's value in the polynomial's slope at one node.
func (c chebyshev) slopes(at int) []float64 {
	shares := make([]float64, len(c.nodes))
	for k, node := range c.nodes {
		if k != at {
			shares[k] = c.weights[k] / c.weights[at] / (c.nodes[at] - node)
			shares[at] -= shares[k]
		}
	}
	return shares
}
