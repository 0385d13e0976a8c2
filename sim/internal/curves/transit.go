package curves

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// With delays, a conserved total also counts those in transit. For a law with the weights w, a disturbance y must keep
//
//	w · (y(t) + Σ Aₖ ∫ y(s) ds) = 0, with each integral from t − τₖ to t.
//
// That is no plain sum of the present states, so it cannot give one state from the others. All states stay coordinates instead,
// and the law takes the place of its dependent state's row in the characteristic matrix.

// ofFace linearises the model within a face.
func ofFace(s *structure.Structure, face *structure.Face) *linearised {
	if !s.Model.Delayed() {
		return newLinearised(s, face.Coordinates, face)
	}
	l := newLinearised(s, face.States, face)
	l.inTransit = true
	return l
}

// transitLaws gives the laws that have a row of their own.
func (l *linearised) transitLaws() []structure.Law {
	if !l.inTransit {
		return nil
	}
	return l.face.Laws
}

func weight(law structure.Law, state int) float64 {
	if i, found := slices.BinarySearch(law.States, state); found {
		return law.Weights[i]
	}
	return 0
}

// applyLaws writes those rows of apply, from the disturbance that it has spread.
func (l *linearised) applyLaws(kappa float64, out []float64) {
	a, b, n := l.moved[0], l.moved[1], len(l.coordinates)
	for _, law := range l.transitLaws() {
		sum := [2]float64{law.Total(a), law.Total(b)}
		for k, e := range l.entries {
			if e.Column < l.s.N || weight(law, e.Row) == 0 || !l.face.Has(l.lags[e.Column-l.s.N].State) {
				continue
			}
			// The integral of exp(iωs) is sin(ωτ) / ω − iω (1 − cos ωτ) / ω².
			lag, factor := l.lags[e.Column-l.s.N], weight(law, e.Row)*l.slopes[k]
			_, sinc := turn(kappa, l.delays[lag.Delay])
			_, halfSinc := turn(kappa, l.delays[lag.Delay]/2)
			versine := 2 * halfSinc * halfSinc
			sum[0] += factor * (sinc*a[lag.State] + kappa*versine*b[lag.State])
			sum[1] += factor * (sinc*b[lag.State] - versine*a[lag.State])
		}
		row := l.face.Position[law.Dependent]
		for half := range len(out) / n {
			out[half*n+row] = sum[half] / l.unit[row]
		}
	}
}

// overTransit gives the integral of exp(iωs) over a delay, as a multiple of its value at the start of the delay.
func overTransit(omega, delay float64) complex128 {
	_, halfSinc := turn(omega*omega, delay/2)
	return cmplx.Rect(2*halfSinc, omega*delay/2)
}

// lawResiduals overwrites the rates of the dependent states with what their totals lack at u.
func (e *singular) lawResiduals(u, rates []float64) {
	laws := e.matrix.transitLaws()
	residual := make([]float64, len(u))
	if laws == nil || !e.Residuals(u, residual, dense.Matrix{}) {
		return
	}
	for _, law := range laws {
		size := 1.0
		if e.Logs { // the residual is then relative
			size = max(math.Abs(law.Total(e.Totals)), math.Abs(law.Total(e.State(u))))
		}
		rates[law.Dependent] = -size * residual[e.Face.Position[law.Dependent]]
	}
}
