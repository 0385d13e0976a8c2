package sim_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/models"
	"epiterm/sim"
)

var (
	outbreaks    = flag.Int("outbreaks", 0, "the number of synthetic outbreaks for each case in TestForecastsHoldWhatFollows")
	outbreakSeed = flag.Uint64("outbreak-seed", 1, "the seed of those outbreaks")
)

// outbreakKind is a kind of synthetic outbreak. Its model has the true values, which each outbreak varies by up to 15%.
type outbreakKind struct {
	name, text, observe string
	free                []string
	gap                 float64 // between rows
	sigma               float64 // of the normal errors
}

const trueSIR = `time 0..120 days
param β = 0.5 in 0..4, γ = 0.2 in 0..2, ρ = 0.4 in 0..1
state S = 4990, I = 10 in 0..200, R = 0
S -> I: β S I / 5000
I -> R: γ I`

const trueSEIR = `time 0..400 days
param β = 0.45 in 0..4, σ = 0.25, γ = 0.2, ρ = 0.3 in 0..1
state S = 50000, E = 0, I = 30 in 0..1000, R = 0
S -> E: β S I / 50000
E -> I: σ E
I -> R: γ I`

const trueSIRS = `time 0..200 days
param β = 0.6 in 0..4, γ = 0.2 in 0..2, ω = 0.02 in 0..0.5
state S = 1990, I = 10, R = 0
S -> I: β S I / 2000
I -> R: γ I
R -> S: ω R`

var outbreakKinds = []outbreakKind{
	{"SIR,prevalence", trueSIR, "I", []string{"β", "γ"}, 1, 15},
	{"SIR,total", trueSIR, "cumulative", []string{"β", "γ"}, 1, 4},
	{"SEIR,incidence", trueSEIR, "ρ incidence", []string{"β", "ρ", "I"}, 4, 10},
	{"SIRS,prevalence", trueSIRS, "I", []string{"β", "γ", "ω"}, 1, 10},
}

// rows gives the true mean of each row, and the place of the peak. Those of a total are its rises.
func (c outbreakKind) rows(t *testing.T, truth *models.Model) (times, means []float64, peak int) {
	t.Helper()
	for i := range 80 {
		times = append(times, float64(i+1)*c.gap)
	}
	formula := strings.Replace(c.observe, "cumulative", "incidence", 1)
	data := &sim.Data{Observations: []sim.Observation{{Formula: formula, Times: times, Values: make([]float64, len(times))}}}
	comparison, err := sim.Compare(background, truth, data, sim.Squares, sim.Tolerance{})
	if err != nil {
		t.Fatal(err)
	}
	means = comparison.Predicted[0]
	for means[peak+1] > means[peak] {
		peak++
	}
	return times, means, peak
}

func (c outbreakKind) observed(means []float64, loss sim.Loss, random *rand.Rand) (values []float64) {
	const dispersion = 15
	for i, mean := range means {
		if loss == sim.NegativeBinomial {
			mean *= distuv.Gamma{Alpha: dispersion, Beta: dispersion, Src: random}.Rand()
		}
		value := distuv.Poisson{Lambda: mean, Src: random}.Rand()
		if loss == sim.Squares {
			value = max(mean+c.sigma*random.NormFloat64(), 0)
		}
		if c.observe == "cumulative" && i > 0 {
			value += values[i-1]
		}
		values = append(values, value)
	}
	return values
}

// tally counts how often something held.
type tally struct{ held, of float64 }

func (c *tally) add(held bool) {
	if c.of++; held {
		c.held++
	}
}

func (c *tally) String() string { return fmt.Sprintf("%5.1f%%", 100*c.held/c.of) }

// coverage has the tallies of the two bands, of the metrics' intervals, and of the forecasts that came with a doubt of their own width.
type coverage struct{ outer, inner, metrics, doubted, refused tally }

// try makes one outbreak, cuts it at a share of the time to its peak, and holds a forecast against what follows.
func (c outbreakKind) try(t *testing.T, loss sim.Loss, cut float64, random *rand.Rand, into ...*coverage) {
	t.Helper()
	const ahead = 10
	guess := model(t, c.text)
	truth, options := guess, sim.FitOptions{Loss: loss, Seed: random.Uint64()}
	for _, name := range c.free {
		field, _ := guess.Field(name)
		truth, _ = truth.With(field, guess.Value(field)*(0.85+0.3*random.Float64()))
		options.Free = append(options.Free, field)
	}
	times, means, peak := c.rows(t, truth)
	values, n := c.observed(means, loss, random), int(cut*float64(peak+1))
	options.Data = &sim.Data{Observations: []sim.Observation{{Formula: c.observe, Times: times[:n], Values: values[:n]}}}
	fitted, err := sim.Fit(background, guess, options)
	if err != nil {
		t.Fatal(err)
	}
	metrics := metricsOf(t, guess, []string{"peak(I)", "peak_time(I)", "infections()"}[random.IntN(3)]) // all three take too long
	f, err := fitted.Forecast(background, sim.ForecastOptions{Intervals: ahead, Metrics: metrics})
	if err == nil && warned(f, "bands") {
		t.Logf("%s, %s, %d rows: %q", c.name, loss, n, f.Warnings)
	}
	for _, sum := range into {
		if sum.refused.add(err != nil); err != nil {
			continue
		}
		for i, row := range f.Predictions[0].Rows[1:] {
			sum.outer.add(row.Low <= values[n+i] && values[n+i] <= row.High)
			sum.inner.add(row.Low50 <= values[n+i] && values[n+i] <= row.High50)
		}
		for i, reading := range sim.Measure(background, truth, metrics, sim.Tolerance{}) {
			sum.metrics.add(f.Metrics[i].Low <= reading.Value && reading.Value <= f.Metrics[i].High)
		}
		sum.doubted.add(warned(f, "bands"))
	}
}

func metricsOf(t testing.TB, m *models.Model, texts ...string) (metrics []*models.Metric) {
	t.Helper()
	for _, text := range texts {
		metric, err := m.Metric(text)
		if err != nil {
			t.Fatal(err)
		}
		metrics = append(metrics, metric)
	}
	return metrics
}

func TestForecastsHoldWhatFollows(t *testing.T) {
	if *outbreaks == 0 {
		t.Skip("it takes minutes; give -outbreaks 20")
	}
	random, sums := rand.New(rand.NewPCG(*outbreakSeed, 0)), map[string]*coverage{}
	var names []string
	of := func(name string) *coverage {
		if sums[name] == nil {
			sums[name], names = &coverage{}, append(names, name)
		}
		return sums[name]
	}
	for _, c := range outbreakKinds {
		for _, loss := range []sim.Loss{sim.Squares, sim.Poisson, sim.NegativeBinomial} {
			for i, when := range []string{"before the peak", "at the peak", "after the peak"} {
				for range *outbreaks {
					c.try(t, loss, []float64{0.6, 1, 1.5}[i], random, of("all"), of(c.name), of(string(loss)), of(when))
				}
			}
		}
	}
	for _, name := range names {
		s := sums[name]
		t.Logf("%-16s 95%% band %v  50%% band %v  metrics %v  doubted %v  refused %v",
			name, &s.outer, &s.inner, &s.metrics, &s.doubted, &s.refused)
	}
	all := sums["all"]
	expect(t, "the share in the 95% band", all.outer.held/all.outer.of, 0.95, 0.03)
	expect(t, "the share in the 50% band", all.inner.held/all.inner.of, 0.5, 0.12)
	expect(t, "the share of the metrics' intervals that hold the truth", all.metrics.held/all.metrics.of, 0.95, 0.03)
}
