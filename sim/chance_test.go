package sim_test

import (
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"epiterm/models"
	"epiterm/sim"
)

func chance(t testing.TB, m *models.Model, options sim.ChanceOptions) *sim.Ensemble {
	t.Helper()
	options.Points = max(options.Points, 2)
	e, err := sim.Chance(background, m, options)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// expectShare allows four standard errors.
func expectShare(t *testing.T, what string, got, want float64, runs int) {
	t.Helper()
	if math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/float64(runs)) {
		t.Errorf("%s is %.4f, want %.4f", what, got, want)
	}
}

func ends(e *sim.Ensemble) (values []float64) {
	for _, run := range e.Values {
		values = append(values, run[0][len(e.Times)-1])
	}
	return values
}

func TestExtinctionProbability(t *testing.T) {
	for want, m := range map[float64]*models.Model{1.0 / 3: model(t, "seir", "time=60"), 1.0 / 9: model(t, "sirs", "I=2", "time=40")} {
		e := chance(t, m, sim.ChanceOptions{Runs: 2000})
		expect(t, "the prediction", e.Predicted, want, 1e-9)
		expectShare(t, "the share of early extinctions", e.Extinct, want, 2000)
	}
}

// TestFinalSizes holds the runs against the exact distribution, from the chain of jumps.
func TestFinalSizes(t *testing.T) {
	const susceptibles, runs = 8, 20000
	var reach [susceptibles + 1][susceptibles + 3]float64 // the chance of ever having so many S and I
	reach[susceptibles][1] = 1
	for s := susceptibles; s >= 0; s-- {
		for i := susceptibles + 1; i > 0; i-- {
			infection := 0.25 * float64(s) / (0.25*float64(s) + 1)
			reach[s][i-1] += reach[s][i] * (1 - infection)
			if s > 0 {
				reach[s-1][i+1] += reach[s][i] * infection
			}
		}
	}
	var shares [susceptibles + 1]float64
	for _, size := range chance(t, model(t, "sir", "S=8", "β=0.25", "α=1"), sim.ChanceOptions{Runs: runs}).Sizes {
		shares[susceptibles-int(size)] += 1.0 / runs
	}
	for s, share := range shares {
		expectShare(t, "the share with this many left", share, reach[s][0], runs)
	}
}

func TestLeapsKeepTheMeanAndTheSpread(t *testing.T) {
	e := chance(t, model(t, "state x = 1e6, y = 0\nx -> y: x\ntime 0..3"), sim.ChanceOptions{Runs: 600})
	mean, variance := stat.MeanVariance(ends(e), nil)
	expect(t, "the mean", mean, 1e6*math.Exp(-3), 1e-3)
	expect(t, "the variance", variance, 1e6*math.Exp(-3)*(1-math.Exp(-3)), 0.2)
	large := chance(t, model(t, "seir-reservoir"), sim.ChanceOptions{Runs: 4, Points: 50})
	expect(t, "the infections", large.Sizes[0], measure(t, model(t, "seir-reservoir"), "infections()"), 2e-3)
	if !e.Leaped || !large.Leaped || slices.Min(slices.Concat(large.Values[0]...)) < 0 {
		t.Error("large populations leap, and never below zero")
	}
}

func TestChanceWithEventsAndSeasons(t *testing.T) {
	e := chance(t, model(t, "state x = 0\n-> x: 20 (1 + sin(t))\nat 1: x = x / 2\ntime 0..3"), sim.ChanceOptions{Runs: 200})
	expect(t, "the mean", stat.Mean(ends(e), nil), 10*(2-math.Cos(1))+20*(2+math.Cos(1)-math.Cos(3)), 0.03)
	if slices.ContainsFunc(ends(e), func(x float64) bool { return x != math.Floor(x) }) {
		t.Error("an event leaves whole individuals")
	}
}

func TestASeedGivesTheSameOnAnyCores(t *testing.T) {
	m := model(t, "seir-vaccination", "time=8")
	options := sim.ChanceOptions{Runs: 20, Seed: 5, Population: 2000}
	several := chance(t, m, options)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	options.Progress = func(*sim.Ensemble) {}
	if !reflect.DeepEqual(chance(t, m, options).Values, several.Values) {
		t.Error("the runs differ")
	}
	options.Seed++
	if reflect.DeepEqual(chance(t, m, options).Values, several.Values) {
		t.Error("another seed gives the same runs")
	}
	if _, err := sim.Chance(background, m, sim.ChanceOptions{}); !errors.Is(err, sim.ErrPopulation) {
		t.Errorf("a model in fractions asks for a population: %v", err)
	}
}
