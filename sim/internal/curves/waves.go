package curves

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A wave is a disturbance v exp(iωt) as the rates see it at t = 0: a complex number for each state, and for each lag.

func (l *linearised) wave(v []complex128, omega float64) []complex128 {
	pair := toPair(v, 1)
	l.spread(pair, l.moved[0])
	l.spread(pair[len(v):], l.moved[1])
	inputs := make([]complex128, len(l.inputs))
	for i := range l.s.N {
		inputs[i] = complex(l.moved[0][i], l.moved[1][i])
	}
	for k, lag := range l.lags {
		inputs[l.s.N+k] = inputs[lag.State] * cmplx.Rect(1, -omega*l.delays[lag.Delay])
	}
	return inputs
}

// gather picks the coordinates from a change in all rates.
func (l *linearised) gather(rates []complex128) []complex128 {
	out := make([]complex128, len(l.coordinates))
	for j, state := range l.coordinates {
		out[j] = rates[state] / complex(l.unit[j], 0)
	}
	return out
}

// slope gives Δ′(iω) v = v + Σ τₖ Aₖ exp(−iωτₖ) v, from v and its wave.
func (l *linearised) slope(v, wave []complex128, omega float64) []complex128 {
	rates := make([]complex128, l.s.N)
	for k, e := range l.entries {
		if lag := e.Column - l.s.N; lag >= 0 && wave[e.Column] != 0 {
			rates[e.Row] += complex(l.delays[l.lags[lag].Delay]*l.slopes[k], 0) * wave[e.Column]
		}
	}
	out := l.gather(rates)
	for j := range out {
		out[j] += v[j]
	}
	for _, law := range l.transitLaws() {
		row := l.face.Position[law.Dependent]
		out[row] = 0
		for k, e := range l.entries {
			if lag := e.Column - l.s.N; lag >= 0 && wave[e.Column] != 0 {
				delay, factor := l.delays[l.lags[lag].Delay], weight(law, e.Row)*l.slopes[k]/l.unit[row]
				out[row] += complex(factor, 0) * wave[e.Column] * (complex(delay, 0) - overTransit(omega, delay)) / complex(0, omega)
			}
		}
	}
	return out
}

// secondDerivatives evaluates those of the rates, a step along a direction of the inputs.
func (l *linearised) secondDerivatives(direction []float64, step float64) []float64 {
	slopes, _ := l.rates.Derivatives()
	second, _ := slopes.Derivatives()
	inputs := slices.Clone(l.inputs)
	floats.AddScaled(inputs[:len(direction)], step, direction)
	return slices.Clone(l.s.System.Eval(second, l.s.Time, inputs))
}

// bilinear gives B(a, b) for two waves whose product has the frequency ω, from the second derivatives.
func (l *linearised) bilinear(second []float64, a, b []complex128, omega float64) []complex128 {
	slopes, _ := l.rates.Derivatives()
	_, entries := slopes.Derivatives()
	laws := l.transitLaws()
	rates, transits := make([]complex128, l.s.N), make([]complex128, len(laws))
	for k, e := range entries {
		first := l.entries[e.Row]
		product := a[first.Column] * b[e.Column]
		if product == 0 {
			continue
		}
		term := complex(second[k], 0) * product
		rates[first.Row] += term
		for i, law := range laws {
			if lag := first.Column - l.s.N; lag >= 0 {
				transits[i] += complex(weight(law, first.Row), 0) * term * overTransit(omega, l.delays[l.lags[lag].Delay])
			}
		}
	}
	for i, law := range laws {
		rates[law.Dependent] = -transits[i]
	}
	return l.gather(rates)
}

// trilinear gives C(a, a, b) of the frequency ω, by central differences of the exact B along b.
func (l *linearised) trilinear(a, b []complex128, omega float64) []complex128 {
	out, pair := make([]complex128, len(l.coordinates)), toPair(b, 1)
	for half, factor := range []complex128{1, 1i} {
		direction := pair[half*len(b):][:len(b)]
		third := l.secondDerivatives(direction, centralStep)
		floats.Sub(third, l.secondDerivatives(direction, -centralStep))
		for j, value := range l.bilinear(third, a, a, omega) {
			out[j] += factor * value / (2 * centralStep)
		}
	}
	return out
}

// toPair writes v as a + iω b.
func toPair(v []complex128, omega float64) []float64 {
	pair := make([]float64, 2*len(v))
	for j, value := range v {
		pair[j], pair[len(v)+j] = real(value), imag(value)/omega
	}
	return pair
}

// fromPair is the inverse of toPair.
func fromPair(pair []float64, omega float64) []complex128 {
	v := make([]complex128, len(pair)/2)
	for j := range v {
		v[j] = complex(pair[j], omega*pair[len(v)+j])
	}
	return v
}

// complexes gives a multiple of a real vector.
func complexes(v []float64, factor float64) []complex128 {
	out := make([]complex128, len(v))
	for j, value := range v {
		out[j] = complex(factor*value, 0)
	}
	return out
}

func conjugate(v []complex128) []complex128 {
	out := make([]complex128, len(v))
	for j, value := range v {
		out[j] = cmplx.Conj(value)
	}
	return out
}
