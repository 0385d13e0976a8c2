package forecast

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/testkit"
)

func TestDrawsHaveTheVarianceOfTheirLoss(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for s, want := range map[scatter]float64{{fit.Squares, 3}: 9, {fit.Poisson, 0}: 20, {fit.NegativeBinomial, 5}: 20 + 400/5} {
		values := make([]float64, 20000)
		for i := range values {
			values[i] = s.draw(20, random)
		}
		mean, variance := stat.MeanVariance(values, nil)
		testkit.Close(t, string(s.loss), 0.06, []float64{mean, variance, s.variance(20)}, 20, want, want)
	}
}

// Large counts that lie 10% from their means are like normal errors of 0.1 in their logarithms, with 1/k for σ². With 9 degrees
// of freedom, 1/k is 10 · 0.1² over a χ² value, whose 97.5%, 50% and 2.5% points are 19.02, 8.343 and 2.700.
func TestTheDoubtInTheDispersionOfLargeCountsIsThatOfAVariance(t *testing.T) {
	s := series{values: slices.Repeat([]float64{0.9e6, 1.1e6}, 5)}
	s.estimateScatter(fit.NegativeBinomial, slices.Repeat([]float64{1e6}, 10), slices.Repeat([]float64{0.1}, 10))
	testkit.Close(t, "k", 0.08, []float64{s.likely(0.025).size, s.scatter.size, s.likely(0.975).size}, 190.2, 83.43, 27)
}

func TestOnlyAStateThatNobodyLeavesIsATotal(t *testing.T) {
	m := testkit.Model(t, "state S = 9, I = 1, D = 0\nS -> I: S I\nI -> D: I")
	is := func(formula string, values ...float64) bool {
		series := []observations.Series{{Formula: formula, Times: []float64{1, 2, 3}, Values: values}}
		return fit.IsTotal(m, testkit.Must(observations.Check(m, series))[0])
	}
	testkit.Equal(t, "totals",
		[]bool{is("D", 1, 2, 2), is("D", 1, 3, 2), is("I", 1, 2, 3), is("cumulative", 1, 3, 2), is("incidence", 1, 2, 3)},
		true, false, false, true, false)
}

func TestRefitsThatMissAProfileIntervalAreNoticed(t *testing.T) {
	profile := fit.Interval{Value: 2, Low: 1, High: 3}
	open := fit.Interval{Value: 2, Low: 1, High: math.Inf(1)}
	testkit.Equal(t, "agreement", []bool{
		agrees([]float64{1.1, 2, 2.9}, profile), agrees([]float64{1.9, 2, 2.1}, profile), agrees([]float64{0, 2, 9}, profile),
		agrees([]float64{1.1, 2, 90}, open), agrees([]float64{1.1, 2, 2.9}, open),
	}, true, false, false, true, false)
}
