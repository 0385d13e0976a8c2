package curves

import (
	"math"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// linearised is a model near an equilibrium, y′(t) = Σ Aₖ y(t − τₖ), in some of its states. Small disturbances grow as exp(λt)
// where the characteristic matrix Δ(λ) = λ − Σ Aₖ exp(−λτₖ) is singular. Without delays that is λ − A, for the Jacobian A.
//
// At λ = iω it is written Δ = P + iω Q, with
//
//	P = −Σ Aₖ cos ωτₖ,   Q = 1 + Σ Aₖ sin(ωτₖ) / ω.
//
// Both are smooth functions of κ = ω², also at κ = 0. A complex vector a + iω b is kept as the pair of a and b, one after the other.
type linearised struct {
	s *structure.Structure
	// rates reads the states, and after those the lags.
	rates *models.Formulas
	lags  []models.Lag
	// coordinates are the states in which disturbances are written, each in its unit. The laws of face, if set, give the others.
	coordinates []int
	unit        []float64
	face        *structure.Face
	// inTransit tells that the laws have rows of their own instead, as they must with delays.
	inTransit bool

	inputs, slopes, delays []float64
	entries                []models.Entry
	moved, change          [2][]float64 // the two halves of a pair, for all inputs and for all rates
}

func newLinearised(s *structure.Structure, coordinates []int, face *structure.Face) *linearised {
	l := &linearised{s: s, rates: s.Model.Rates(), coordinates: coordinates, face: face, unit: make([]float64, len(coordinates))}
	if s.Model.Delayed() {
		l.rates, l.lags = s.Model.DelayedRates()
	}
	l.inputs = make([]float64, s.N+len(l.lags))
	for half := range l.moved {
		l.moved[half], l.change[half] = make([]float64, len(l.inputs)), make([]float64, s.N)
	}
	return l
}

// about linearises the model at the states x, and at the present values of its fields.
func (l *linearised) about(x []float64) {
	copy(l.inputs, x)
	for k, lag := range l.lags {
		l.inputs[l.s.N+k] = x[lag.State]
	}
	slopes, entries := l.rates.Derivatives()
	l.slopes = append(l.slopes[:0], structure.OneSidedSlopes(l.s.Model, l.s.System, slopes, l.s.Time, l.inputs)...)
	l.entries = entries
	if l.lags != nil {
		l.delays = append(l.delays[:0], l.s.System.Eval(l.s.Model.Delays(), l.s.Time, nil)...)
	}
}

// spread writes out a disturbance for all states.
func (l *linearised) spread(v, states []float64) {
	clear(states)
	for j, state := range l.coordinates {
		states[state] = v[j] * l.unit[j]
	}
	if l.face != nil && !l.inTransit {
		for _, law := range l.face.Laws {
			states[law.Dependent] = -law.Total(states)
		}
	}
}

// apply writes Δ v to out. If v is a pair that is Δ(iω) at ω² = κ, and else Δ(0).
func (l *linearised) apply(kappa float64, v, out []float64) {
	n := len(l.coordinates)
	halves := len(v) / n
	for half := range halves {
		l.spread(v[half*n:], l.moved[half])
	}
	a, b := l.moved[0], l.moved[1]
	for k, lag := range l.lags {
		if a[l.s.N+k] = a[lag.State]; halves == 2 {
			cos, sinc := turn(kappa, l.delays[lag.Delay])
			a[l.s.N+k], b[l.s.N+k] = cos*a[lag.State]+kappa*sinc*b[lag.State], cos*b[lag.State]-sinc*a[lag.State]
		}
	}
	for half := range halves {
		moved, change := l.moved[half], l.change[half]
		clear(change)
		for k, e := range l.entries {
			if by := moved[e.Column]; by != 0 { // a slope by an absent state may be undefined
				change[e.Row] += l.slopes[k] * by
			}
		}
		for j, state := range l.coordinates {
			out[half*n+j] = -change[state] / l.unit[j]
		}
	}
	for j := range (halves - 1) * n {
		out[j] -= kappa * v[n+j]
		out[n+j] += v[j]
	}
	l.applyLaws(kappa, out)
}

// turn gives cos ωτ and sin(ωτ) / ω for ω² = κ, which may be 0 or negative.
func turn(kappa, delay float64) (cos, sinc float64) {
	switch omega := math.Sqrt(math.Abs(kappa)); {
	case kappa > 0:
		return math.Cos(omega * delay), math.Sin(omega*delay) / omega
	case kappa < 0:
		return math.Cosh(omega * delay), math.Sinh(omega*delay) / omega
	}
	return 1, delay
}

// fill writes the matrix of apply, for vectors of a given length, into the top left corner of another.
func (l *linearised) fill(kappa float64, length int, into dense.Matrix) {
	work := make([]float64, 2*length)
	v, column := work[:length], work[length:]
	for j := range length {
		v[j] = 1
		l.apply(kappa, v, column)
		v[j] = 0
		for i, entry := range column {
			into.Row(i)[j] = entry
		}
	}
}

// matrix is fill into a matrix of its own.
func (l *linearised) matrix(kappa float64, length int) dense.Matrix {
	m := dense.New(length, length)
	l.fill(kappa, length, m)
	return m
}

// slopeAtZero gives Δ′(0) v, which is Q v at κ = 0.
func (l *linearised) slopeAtZero(v []float64) []float64 {
	pair, out := make([]float64, 2*len(v)), make([]float64, 2*len(v))
	copy(pair, v)
	l.apply(0, pair, out)
	return out[len(v):]
}
