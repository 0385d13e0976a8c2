package structure

import (
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/characteristic"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

// In a model with delays, Terms, Rates and Jacobian are those of the steady form, in which each delayed value is the
// present one. The methods here take the inputs of the true rates: the states, and after them a value for each lag.

// Delayed reports whether the rates read the past.
func (s *Structure) Delayed() bool { return s.Lags != nil }

// Delays gives the length of each. The result is good until the next call.
func (s *Structure) Delays() []float64 { return s.System.Eval(s.Model.Delays(), s.Time, nil) }

// Inputs gives those of a past that has always been at x.
func (s *Structure) Inputs(x []float64) []float64 { return constantPast(s.Lags, x) }

func constantPast(lags []models.Lag, x []float64) []float64 {
	inputs := append(make([]float64, 0, len(x)+len(lags)), x...)
	for _, lag := range lags {
		inputs = append(inputs, x[lag.State])
	}
	return inputs
}

// Input tells which state an input is, and which of the delays it has, or −1 for none.
func (s *Structure) Input(i int) models.Lag {
	if i < s.N {
		return models.Lag{State: i, Delay: -1}
	}
	return s.Lags[i-s.N]
}

// DelayedRates gives the rates at some inputs. The result is good until the next call.
func (s *Structure) DelayedRates(inputs []float64) []float64 {
	rates, _ := s.Model.DelayedRates()
	return s.System.Eval(rates, s.Time, inputs)
}

// DelayedSlopes gives their derivatives, each with its state (Row) and input (Column). The result is good until the next call.
func (s *Structure) DelayedSlopes(inputs []float64) ([]float64, []models.Entry) {
	rates, _ := s.Model.DelayedRates()
	slopes, entries := rates.Derivatives()
	return s.System.Eval(slopes, s.Time, inputs), entries
}

// Linearised gives the linear delay equation of small changes in some states, at the equilibrium x. It has those of
// the laws whose dependent state is among them. Its first term is that of the present, and the others follow Delays.
func (s *Structure) Linearised(states []int, laws []Law, x []float64) characteristic.Equation {
	e := characteristic.Equation{Terms: []characteristic.Term{{Slopes: dense.New(s.N, s.N)}}}
	for _, delay := range s.Delays() {
		e.Terms = append(e.Terms, characteristic.Term{Delay: delay, Slopes: dense.New(s.N, s.N)})
	}
	rates, _ := s.Model.DelayedRates()
	slopes, entries := rates.Derivatives()
	for k, slope := range OneSidedSlopes(s.Model, s.System, slopes, s.Time, s.Inputs(x)) {
		by := s.Input(entries[k].Column)
		e.Terms[by.Delay+1].Slopes.Row(entries[k].Row)[by.State] += slope
	}
	e = e.Among(states)
	for _, l := range laws {
		if dependent := slices.Index(states, l.Dependent); dependent >= 0 {
			e.Laws = append(e.Laws, characteristic.Law{Weights: vector.Pick(l.AllWeights(s.N), states), Dependent: dependent})
		}
	}
	return e
}

// AllWeights gives the weight of each of n states.
func (l Law) AllWeights(n int) []float64 {
	all := make([]float64, n)
	for i, state := range l.States {
		all[state] = l.Weights[i]
	}
	return all
}

// irregular gives a point with all states positive, no two of which are alike. Each round gives another.
func (s *Structure) irregular(round int) []float64 {
	x := make([]float64, s.N)
	for i := range x {
		x[i] = s.Scale * (1.1 + math.Sin(float64(7*i+round))) / float64(2*s.N)
	}
	return x
}

// staysPositive reports whether the states start above 0, have been so before, and no past can make one fall once it is 0.
// It tries pasts of several sizes.
func (s *Structure) staysPositive() bool {
	const times = 16 // at which the history is looked at
	longest := slices.Max(s.Delays())
	for k := range times {
		if !(slices.Min(s.System.History(s.Time-longest*float64(k+1)/times)) >= 0) {
			return false
		}
	}
	for round := range 2 * len(sampleSizes) {
		inputs := s.Inputs(s.irregular(round))
		for i := range inputs { // the sizes differ between inputs too, so that neither side of a difference always wins
			inputs[i] *= sampleSizes[(round+i*(round/len(sampleSizes)))%len(sampleSizes)]
		}
		for state := range s.N {
			emptied := slices.Clone(inputs)
			if emptied[state] = 0; s.DelayedRates(emptied)[state] < 0 {
				return false
			}
		}
	}
	return slices.Min(s.System.Start()) > 0
}
