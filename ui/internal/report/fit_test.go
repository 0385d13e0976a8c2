package report

import (
	"math"
	"strings"
	"testing"

	"epiterm/sim"
)

func TestFit(t *testing.T) {
	data := &sim.Data{Observations: []sim.Observation{{Formula: "I", Column: "ill", Times: []float64{1, 2}, Values: []float64{10, 20}}}}
	f := &sim.Fitted{
		Model:      parse(sirs),
		Comparison: sim.Comparison{Predicted: [][]float64{{12, 19.5}}, Loss: 4.25},
		Estimates:  []sim.Estimate{{Field: 1, Interval: sim.Interval{Value: 1.2345678, Low: 0.98765, High: 1.5}}},
		R0:         sim.Interval{Value: 4, Low: 3, High: 5}, AIC: 12.5, Dispersion: 7,
	}
	expect(t, printed(Fit(f, data, sim.NegativeBinomial)), `
Estimates, with 95% intervals
  γ   1.23457  0.9877 to 1.5
  R₀  4        3 to 5

  −log-likelihood (negbin)  4.25
  AIC                       12.5
  dispersion k              7

Residuals
  t  ill  I     difference
  1  10   12    −2
  2  20   19.5  +0.5
`)

	named := *f
	named.Model, named.Estimates = parse("param R0 = 2\nstate I = 1\nI' = (R0 - 1) I"), []sim.Estimate{{Interval: f.R0}}
	expectWithin(t, printed(Fit(&named, data, sim.Squares)), "  R₀ from the equations  4  3 to 5\n")

	zeros := make([]float64, 62)
	data.Observations[0].Times, data.Observations[0].Values, f.Predicted[0] = zeros, zeros, zeros
	f.R0.Value, f.Dispersion = math.NaN(), math.NaN()
	long := printed(Fit(f, data, sim.Squares))
	expectWithin(t, long, "to 1.5\n\n  sum of squares  4.25\n  AIC             12.5\n\n", "\n  and 2 more rows, which fit --json lists\n")
	if rows := strings.Count(long, "\n  0 "); rows != 60 {
		t.Errorf("it lists %d residuals", rows)
	}
}

func TestExtinction(t *testing.T) {
	e := &sim.Ensemble{Values: make([][][]float64, 8), Extinct: 3.0 / 8, Predicted: 1.0 / 3, PredictedByEnd: 0.332}
	expect(t, Extinction(e), "Of 8 runs, 37.5% die out early; a branching process predicts 33.3%.")
	e.PredictedByEnd = 0.25
	expect(t, Extinction(e),
		"Of 8 runs, 37.5% die out early; a branching process predicts 25% by the end of the run, and 33.3% given more time.")
	e.Predicted = math.NaN()
	expect(t, Extinction(e), "Of 8 runs, 37.5% die out early.")
	e.Extinct = math.NaN()
	expect(t, Extinction(e), "8 runs.")
}
