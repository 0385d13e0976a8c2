package equilibrium

import (
	"math"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// Balance is the equations of equilibrium on a face, in unknowns that suit Newton's method.
// Each conservation law takes the place of its dependent state's equation.
//
// For counts, the unknowns are the logarithms of the states and each equation reads
// ln(gains / losses) = 0. That is nearly linear over many orders of magnitude, and
// cannot leave the face. For states of either sign, they are the states and their rates.
type Balance struct {
	*structure.Structure
	Face *structure.Face
	Logs bool
	// Totals is a state whose conserved totals a solution must have.
	Totals []float64

	x, gains, losses []float64
	transits         []float64 // what the integral of each law adds to its total
	firstSlope       []int     // where each monomial's derivatives begin
	// replaced is the state whose equation each law stands in for, and isReplaced marks those.
	replaced   []int
	isReplaced []bool
	// laws counts the laws that each state is in, if the replaced states are chosen afresh at each point, and is else nil.
	laws []int
}

// NewBalance sets up the equations on a face, in the logarithms of its states or in the states themselves.
func NewBalance(s *structure.Structure, f *structure.Face, logs bool) *Balance {
	b := &Balance{
		Structure: s, Face: f, Logs: logs, Totals: s.Reference(f),
		x: make([]float64, s.N), gains: make([]float64, s.N), losses: make([]float64, s.N), isReplaced: make([]bool, s.N),
		transits: make([]float64, len(f.Laws)),
	}
	_, entries := s.Monomials.Derivatives()
	b.firstSlope = make([]int, s.Monomials.Len()+1)
	for _, e := range entries {
		b.firstSlope[e.Row+1]++
	}
	for k := range s.Monomials.Len() {
		b.firstSlope[k+1] += b.firstSlope[k]
	}
	for _, l := range f.Laws {
		b.replaced, b.isReplaced[l.Dependent] = append(b.replaced, l.Dependent), true
	}
	return b
}

// adapt lets each law stand in for the equation of its busiest state. The equation that is left out holds only to the
// rounding error of the others, which would swamp that of a patch with a millionth of the people. Along a branch
// the choice must stay as it is, since a change would turn the sign of the Jacobian's determinant.
func (b *Balance) adapt() {
	b.laws = make([]int, b.N)
	for _, l := range b.Face.Laws {
		for _, state := range l.States {
			b.laws[state]++
		}
	}
}

// replaceBusiest chooses the replaced states, from the gains and losses.
func (b *Balance) replaceBusiest() {
	const clearly = 1e3 // a smaller gain in accuracy is not worth a change of the equations
	for k, l := range b.Face.Laws {
		best, most := b.replaced[k], 0.0
		for i, state := range l.States {
			turnover := math.Abs(l.Weights[i]) * (b.gains[state] + b.losses[state])
			if state == b.replaced[k] {
				turnover *= clearly
			}
			if b.laws[state] == 1 && turnover > most {
				best, most = state, turnover
			}
		}
		b.isReplaced[b.replaced[k]] = false
		b.replaced[k], b.isReplaced[best] = best, true
	}
}

// State returns the states for some unknowns. The result is good until the balance is next used.
func (b *Balance) State(u []float64) []float64 {
	for p, state := range b.Face.States {
		b.x[state] = u[p]
		if b.Logs {
			b.x[state] = math.Exp(u[p])
		}
	}
	return b.x
}

// Unknowns is the inverse of State.
func (b *Balance) Unknowns(x []float64) []float64 {
	u := make([]float64, len(b.Face.States))
	for p, state := range b.Face.States {
		u[p] = x[state]
		if b.Logs {
			u[p] = math.Log(x[state])
		}
	}
	return u
}

// Residuals fills in the residuals, and the first columns of the Jacobian if that has rows. It reports whether they are defined.
func (b *Balance) Residuals(u, residual []float64, jacobian dense.Matrix) bool {
	x := b.State(u)
	values := b.System.Eval(b.Monomials, b.Time, x)
	clear(b.gains)
	clear(b.losses)
	for _, term := range b.Terms {
		if value := term.Coefficient * values[term.Monomial]; value > 0 {
			b.gains[term.State] += value
		} else {
			b.losses[term.State] -= value
		}
	}
	if b.laws != nil {
		b.replaceBusiest()
	}
	for k, l := range b.Face.Laws {
		total, row := l.Total(b.Totals), b.replaced[k]
		b.transits[k] = b.Transit(l, x)
		b.gains[row], b.losses[row] = max(-total, 0)+max(b.transits[k], 0), max(total, 0)+max(-b.transits[k], 0)
		for i, state := range l.States {
			value := l.Weights[i] * x[state]
			b.gains[row] += max(value, 0)
			b.losses[row] += max(-value, 0)
		}
	}
	clear(jacobian.Data)
	for p, state := range b.Face.States {
		switch gain, loss := b.gains[state], b.losses[state]; {
		case !b.Logs:
			residual[p], b.gains[state], b.losses[state] = gain-loss, 1, 1
		case gain > 0 && loss > 0:
			residual[p] = math.Log(gain / loss)
		case b.isReplaced[state]:
			return false // positive states cannot add up to this total
		default: // one term that changes sign, such as S ln(K / S): take its rate per head
			residual[p], b.gains[state], b.losses[state] = (gain-loss)/x[state], x[state], x[state]
			if jacobian.Rows > 0 {
				jacobian.Row(p)[p] = -residual[p]
			}
		}
	}
	if jacobian.Rows > 0 {
		b.differentiate(values, jacobian)
	}
	return dense.Finite(residual[:len(b.Face.States)]...)
}

// differentiate adds each term's slopes to the Jacobian. Since d ln(G / L) = dG / G − dL / L, a gain's slope
// is divided by its equation's entry in gains and a loss's by that in losses, which Residuals has set.
func (b *Balance) differentiate(values []float64, jacobian dense.Matrix) {
	add := func(equation, by int, isGain bool, slope float64) {
		divisor := b.losses[equation]
		if isGain {
			divisor = b.gains[equation]
		}
		if b.Logs {
			slope *= b.x[by]
		}
		jacobian.Row(b.Face.Position[equation])[b.Face.Position[by]] += slope / divisor
	}
	formulas, entries := b.Monomials.Derivatives()
	slopes := b.System.Eval(formulas, b.Time, b.x)
	for _, term := range b.Terms {
		if !b.Face.Has(term.State) || b.isReplaced[term.State] {
			continue
		}
		for k := b.firstSlope[term.Monomial]; k < b.firstSlope[term.Monomial+1]; k++ {
			if by := entries[k].Column; b.Face.Has(by) {
				add(term.State, by, term.Coefficient*values[term.Monomial] > 0, term.Coefficient*slopes[k])
			}
		}
	}
	for k, l := range b.Face.Laws {
		for i, state := range l.States {
			add(b.replaced[k], state, l.Weights[i] > 0, l.Weights[i])
		}
		if b.InTransit {
			slopes := b.TransitSlopes(l, b.x)
			for _, state := range b.Face.States {
				add(b.replaced[k], state, b.transits[k] > 0, slopes[state])
			}
		}
	}
}

// unit is the size against which a change in an unknown is measured.
func (b *Balance) unit(value float64) float64 {
	const least = 1e-3 // of a typical state, so that a state near zero can converge too
	if b.Logs {
		return 1
	}
	return math.Abs(value) + least*b.Scale
}
