// Package characteristic finds the roots that tell the stability of a linear delay equation,
//
//	x′(t) = Σₖ Aₖ x(t − τₖ).
//
// It has the solution e^(λt) v wherever the characteristic matrix Δ(λ) = λ I − Σₖ Aₖ e^(−λτₖ) is singular.
// There are infinitely many such roots λ, but only finitely many to the right of any vertical line.
package characteristic

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/dense"
)

// cancelled is the share of its terms' summed sizes below which a sum is rounding error.
const cancelled = 1e-11

// Term is one of the Aₖ x(t − τₖ).
type Term struct {
	Delay  float64
	Slopes dense.Matrix
}

// Law is a conserved total: weights w with wᵀ Σₖ Aₖ = 0. What stays the same is
//
//	wᵀ x(t) + Σₖ wᵀ Aₖ ∫ x(s) ds, from t − τₖ to t.
//
// So wᵀ Δ(λ) is λ times a row, and has a root at 0 that belongs to a change in the total. That row takes the place
// of the dependent state's in Δ, which removes this root and no other.
type Law struct {
	Weights   []float64
	Dependent int // its weight is 1 here, and 0 in every other law
}

// Equation is a linear delay equation. It has at least one term, and any of the delays may be 0.
type Equation struct {
	Terms []Term
	Laws  []Law
}

// Size is the number of states.
func (e Equation) Size() int { return e.Terms[0].Slopes.Rows }

// Steady gives Σₖ Aₖ, the Jacobian that the equation would have without its delays.
func (e Equation) Steady() dense.Matrix {
	sum := dense.New(e.Size(), e.Size())
	for _, term := range e.Terms {
		for k, slope := range term.Slopes.Data {
			sum.Data[k] += slope
		}
	}
	return sum
}

// Among gives the equation of some states while the others stay 0. It has no laws.
func (e Equation) Among(states []int) (part Equation) {
	for _, term := range e.Terms {
		part.Terms = append(part.Terms, Term{term.Delay, term.Slopes.Select(states, states)})
	}
	return part
}

// longestDelay is that of the terms which are not zero.
func (e Equation) longestDelay() (longest float64) {
	for _, term := range e.Terms {
		if dense.MaxAbs(term.Slopes.Data) > 0 {
			longest = max(longest, term.Delay)
		}
	}
	return longest
}

// inTransit gives wᵀ Aₖ, the weights of a law's integral. They are zero for a plain total.
func (l Law) inTransit(term Term) []float64 {
	net := make([]float64, len(l.Weights))
	if term.Delay == 0 {
		return net
	}
	for j := range net {
		gross := 0.0
		for i, weight := range l.Weights {
			part := weight * term.Slopes.At(i, j)
			net[j], gross = net[j]+part, gross+math.Abs(part)
		}
		if math.Abs(net[j]) <= cancelled*gross {
			net[j] = 0
		}
	}
	return net
}

// Matrix gives Δ(λ), with the row of each law, and its derivative by λ.
func (e Equation) Matrix(lambda complex128) (delta, slope Matrix) {
	n := e.Size()
	delta, slope = newMatrix(n), newMatrix(n)
	for i := range n {
		delta[i][i], slope[i][i] = lambda, 1
	}
	for _, term := range e.Terms {
		factor := cmplx.Exp(-scaled(lambda, term.Delay))
		for i := range n {
			for j, a := range term.Slopes.Row(i) {
				if a != 0 {
					delta[i][j] -= scaled(factor, a)
					slope[i][j] += scaled(factor, a*term.Delay)
				}
			}
		}
	}
	for _, l := range e.Laws {
		row, rowSlope := delta[l.Dependent], slope[l.Dependent]
		for j, weight := range l.Weights {
			row[j], rowSlope[j] = complex(weight, 0), 0
		}
		for _, term := range e.Terms {
			mean, meanSlope := meanDecay(scaled(lambda, term.Delay))
			for j, weight := range l.inTransit(term) {
				if weight != 0 {
					row[j] += scaled(mean, weight*term.Delay)
					rowSlope[j] += scaled(meanSlope, weight*term.Delay*term.Delay)
				}
			}
		}
	}
	return delta, slope
}

func scaled(z complex128, factor float64) complex128 { return complex(real(z)*factor, imag(z)*factor) }

// meanDecay gives (1 − e^(−z)) / z and its derivative. Near 0 the series Σ (−z)ᵏ / (k + 1)! keeps the digits.
func meanDecay(z complex128) (mean, slope complex128) {
	const small, terms = 0.25, 14 // the last term is then below 1e-19
	if cmplx.Abs(z) > small {
		decay := cmplx.Exp(-z)
		mean = (1 - decay) / z
		return mean, (decay - mean) / z
	}
	mean, power := 1, complex(-0.5, 0) // (−1)ᵏ zᵏ⁻¹ / (k + 1)!
	for k := 1.0; k <= terms; k++ {
		mean, slope, power = mean+power*z, slope+scaled(power, k), scaled(power*z, -1/(k+2))
	}
	return mean, slope
}

// blocks splits the equation into those whose determinants multiply to its own: of states that all depend on each other.
func (e Equation) blocks() (blocks []Equation) {
	pattern := dense.New(e.Size(), e.Size())
	for _, term := range e.Terms {
		for k, slope := range term.Slopes.Data {
			pattern.Data[k] += math.Abs(slope)
		}
	}
	for _, l := range e.Laws {
		row := pattern.Row(l.Dependent)
		for j, weight := range l.Weights {
			row[j] = math.Abs(weight)
		}
		for _, term := range e.Terms {
			for j, weight := range l.inTransit(term) {
				row[j] += math.Abs(weight)
			}
		}
	}
	for _, states := range dense.Blocks(pattern) {
		block := e.Among(states)
		for _, l := range e.Laws {
			if slices.Contains(states, l.Dependent) {
				block.inherit(e, l, states)
			}
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// inherit gives a block a law of the whole equation. The dependent state's rate becomes what the law makes it within the block.
func (e *Equation) inherit(whole Equation, l Law, states []int) {
	own := Law{Dependent: slices.Index(states, l.Dependent)}
	for _, state := range states {
		own.Weights = append(own.Weights, l.Weights[state])
	}
	present := Term{Slopes: dense.New(len(states), len(states))}
	for k, term := range e.Terms {
		row, transit := term.Slopes.Row(own.Dependent), make([]float64, len(l.Weights))
		if k < len(whole.Terms) {
			transit = l.inTransit(whole.Terms[k])
		}
		for j, state := range states {
			row[j] = transit[state]
			present.Slopes.Row(own.Dependent)[j] -= transit[state]
			for i, weight := range own.Weights {
				if i != own.Dependent {
					row[j] -= weight * term.Slopes.At(i, j)
				}
			}
		}
	}
	e.Terms, e.Laws = append(e.Terms, present), append(e.Laws, own)
}
