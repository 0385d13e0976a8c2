package sim_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/models"
	"epiterm/sim"
)

var coverageFits = flag.Int("fits", 30, "the number of synthetic outbreaks for each loss in TestIntervalsCoverTheTruth")

const school = `time 0..14 days
param β = 1, γ = 0.5, ρ = 1, k = 1
state S = 762, I = 1, R = 0
S -> I: ρ β S I / 763
I -> R: γ I
infected I`

// inBed is from the British Medical Journal, 4 March 1978.
var inBed = []float64{3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4}

func fit(t testing.TB, m *models.Model, values []float64, loss sim.Loss, free ...int) *sim.Fitted {
	t.Helper()
	content := "t,y\n"
	for i, value := range values {
		content += fmt.Sprintln(i+1, ",", value)
	}
	data, err := sim.ParseData("data", []byte(content), m, sim.DataOptions{Observe: []string{"I=y"}})
	if err != nil {
		t.Fatal(err)
	}
	fitted, err := sim.Fit(background, m, sim.FitOptions{Data: data, Free: free, Loss: loss})
	if err != nil {
		t.Fatal(err)
	}
	return fitted
}

func TestTheBoardingSchool(t *testing.T) {
	for _, guess := range []string{"β=1", "β=0.02", "β=40"} {
		for loss, want := range map[sim.Loss][2]float64{sim.Squares: {1.6692261, 0.4434502}, sim.Poisson: {1.6894346, 0.4761165}} {
			f := fit(t, model(t, school, guess), inBed, loss, 0, 1)
			expect(t, "β", f.Estimates[0].Value, want[0], 1e-6)
			expect(t, "γ", f.Estimates[1].Value, want[1], 1e-6)
			if r := f.R0; !near(r.Value, want[0]/want[1], 1e-6) || !(r.Low < r.Value && r.Value < r.High && r.High-r.Low < 0.6) {
				t.Errorf("R0 is %v", r)
			}
		}
	}
}

func TestOneMoreFreeFieldDoesNotNarrowAnInterval(t *testing.T) {
	m := model(t, `time 0..14 days
		param β = 1 in 0..4, γ = 0.5 in 0..2
		state S = 762 in 0..1000, I = 1 in 0..20, R = 0 in 0..500
		S -> I: β S I / (S + I + R)
		I -> R: γ I`)
	four, five := fit(t, m, inBed, sim.Squares, 0, 1, 2, 3).R0, fit(t, m, inBed, sim.Squares, 0, 1, 2, 3, 4).R0
	if five.Low > four.Low || five.High < four.High {
		t.Errorf("R0 is %v with R(0) fixed, and %v with it free", four, five)
	}
}

func TestAFitSaysWhatItCannotTell(t *testing.T) {
	for want, f := range map[string]*sim.Fitted{
		"cannot tell β and ρ apart":      fit(t, model(t, school), inBed, sim.Squares, 0, 1, 2),
		"say nothing about k":            fit(t, model(t, school), inBed, sim.Squares, 0, 3),
		"β sits on the end of its range": fit(t, model(t, strings.Replace(school, "β = 1", "β = 1 in 0..1.5", 1)), inBed, sim.Squares, 0, 1),
		"scatter more than Poisson":      fit(t, model(t, school), inBed, sim.Poisson, 0, 1),
	} {
		if !strings.Contains(strings.Join(f.Warnings, " "), want) {
			t.Errorf("%q lacks %q", f.Warnings, want)
		}
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	if !*longTests {
		t.Skip("a statistical test, which needs -long")
	}
	// The ranges are far wider than any interval, but spare the search the stiff runs at rates in the hundreds.
	ranged := strings.Replace(school, "β = 1, γ = 0.5", "β = 1 in 0..4, γ = 0.5 in 0..2", 1)
	truth := model(t, ranged, "β=0.9", "γ=0.3", "I=5", "time=24")
	source := rand.NewPCG(7, 8)
	run, err := sim.Run(background, truth, sim.RunOptions{Points: 25, Columns: []string{"I"}})
	if err != nil {
		t.Fatal(err)
	}
	for _, loss := range []sim.Loss{sim.Squares, sim.Poisson, sim.NegativeBinomial} {
		var covered [3]float64
		for range *coverageFits {
			var values []float64
			for _, mean := range run.Columns[0].Values[1:] {
				if loss == sim.NegativeBinomial {
					mean *= distuv.Gamma{Alpha: 8, Beta: 8, Src: source}.Rand()
				}
				values = append(values, distuv.Poisson{Lambda: mean, Src: source}.Rand())
				if loss == sim.Squares {
					values[len(values)-1] = distuv.Normal{Mu: mean, Sigma: 12, Src: source}.Rand()
				}
			}
			f := fit(t, truth, values, loss, 0, 1)
			for k, i := range []sim.Interval{f.Estimates[0].Interval, f.Estimates[1].Interval, f.R0} {
				if want := []float64{0.9, 0.3, 3 * 767.0 / 763}[k]; i.Low <= want && want <= i.High {
					covered[k] += 1 / float64(*coverageFits)
				}
			}
		}
		t.Logf("%s: β, γ and R0 are covered in %.3f of the fits", loss, covered)
		for _, share := range covered {
			if math.Abs(share-0.95) > 3.5*math.Sqrt(0.95*0.05/float64(*coverageFits)) {
				t.Errorf("%s: the coverage is %.3f", loss, covered)
			}
		}
	}
}

// line is I = a + b t. Beside it runs an infection, without any case, whose R0 is the line's height at t = 2.
const line = `param a = 5 in 1..20, b = 1 in -3..9
state I = a, S = 1, J = 0
I' = b
S' = -(a + 2 b) S J
J' = (a + 2 b) S J - J
infected J
time 0..6`

// For a straight line the profile intervals and the band are those of linear regression. By hand, the n = 6 points have the mean
// (3.5, 17) and Σ (t − 3.5)² = 17.5, the line is 10 + 2 t, and the residuals are 1, −1, 0, 0, −1, 1.
func TestAFitOfAStraightLine(t *testing.T) {
	const student = 2.776445105 // the 97.5% point of Student's t with 4 degrees of freedom, whose variance estimate is 4 / 4
	margin := func(time float64) float64 { return student * math.Sqrt(1.0/6+(time-3.5)*(time-3.5)/17.5) }
	around := func(what string, i sim.Interval, value, margin float64) {
		expect(t, what, i.Value, value, 1e-7)
		expectAll(t, "the margins of "+what, []float64{value - i.Low, i.High - value}, []float64{margin, margin}, 2e-3)
	}
	f := fit(t, model(t, line), []float64{13, 13, 16, 18, 19, 23}, sim.Squares, 1, 0)
	around("b", f.Estimates[0].Interval, 2, student/math.Sqrt(17.5))
	around("a", f.Estimates[1].Interval, 10, margin(0))
	around("R0", f.R0, 14, margin(2))
	expectAll(t, "the predictions", f.Predicted[0], []float64{12, 14, 16, 18, 20, 22}, 1e-7)
	expect(t, "the sum of squares", f.Loss, 4, 1e-9)
	expect(t, "AIC, with the variance as a third parameter", f.AIC, 6*math.Log(2*math.Pi*4/6)+6+2*3, 1e-9)
	curve := f.Curves[0]
	expectAll(t, "the ends of the curve", []float64{curve.X[0], curve.X[len(curve.X)-1]}, []float64{0, 6}, 0)
	for i, time := range curve.X {
		expect(t, "the curve", curve.Y[i], 10+2*time, 1e-7)
		expect(t, "its band", f.Margins[0][i], margin(time), 1e-3)
	}
	if f.Estimates[0].Field != 1 || !near(f.Model.Value(0), 10, 1e-7) || !math.IsNaN(f.Dispersion) || f.Warnings != nil {
		t.Errorf("estimates %v, dispersion %g, warnings %q", f.Estimates, f.Dispersion, f.Warnings)
	}
}

// level predicts the same mean at all times, and so the best mean is that of the counts, 7.
const level = "param mean = 3\nstate I = mean\nI' = 0"

var scattered = []float64{2, 11, 0, 7, 19, 4, 9, 4}

// logLikelihood sums the logarithms of the chances of the scattered counts.
func logLikelihood(chance func(count float64) float64) (sum float64) {
	for _, count := range scattered {
		sum += math.Log(chance(count))
	}
	return sum
}

// At each end of the interval, twice the log-likelihood has fallen by the 95% point of χ² with one degree of freedom.
func TestAPoissonFit(t *testing.T) {
	at := func(mean float64) float64 { return logLikelihood(distuv.Poisson{Lambda: mean}.Prob) }
	f := fit(t, model(t, level), scattered, sim.Poisson, 0)
	e := f.Estimates[0]
	expect(t, "the mean", e.Value, 7, 1e-6)
	expect(t, "the loss", f.Loss, -at(7), 1e-9)
	expect(t, "AIC", f.AIC, -2*at(7)+2, 1e-9)
	expectAll(t, "the falls", []float64{2 * (at(7) - at(e.Low)), 2 * (at(7) - at(e.High))}, []float64{3.841459, 3.841459}, 1e-3)
	// The band takes the loss as a parabola, which it is for large counts near their mean.
	large := fit(t, model(t, level), []float64{99, 100, 101}, sim.Poisson, 0)
	expect(t, "the band", large.Margins[0][0], 1.959964*math.Sqrt(100.0/3), 1e-3)
	if e.Low > 7 || e.High < 7 || !math.IsNaN(f.R0.Value) {
		t.Errorf("the mean is %v, and R0 %v", e, f.R0)
	}
}

// The size k solves Σ_y Σ_{j<y} 1 / (k + j) = n ln(1 + 7 / k), by bisection in a separate script. As k is estimated
// too, the fall at the ends of the interval is t² n / (n − 1), with Student's t for 7 degrees of freedom.
func TestANegativeBinomialFit(t *testing.T) {
	const k, fall = 1.55687009, 2.364624252 * 2.364624252 * 8 / 7
	at := func(mean float64) float64 {
		return logLikelihood(func(y float64) float64 {
			return math.Gamma(y+k) / (math.Gamma(k) * math.Gamma(y+1)) * math.Pow(k/(k+mean), k) * math.Pow(mean/(k+mean), y)
		})
	}
	f := fit(t, model(t, level), scattered, sim.NegativeBinomial, 0)
	e := f.Estimates[0]
	expect(t, "the mean", e.Value, 7, 1e-6)
	expect(t, "the dispersion", f.Dispersion, k, 1e-5)
	expect(t, "the loss", f.Loss, -at(7), 1e-9)
	expect(t, "AIC, with k as a second parameter", f.AIC, -2*at(7)+4, 1e-9)
	expectAll(t, "the falls", []float64{2 * (at(7) - at(e.Low)), 2 * (at(7) - at(e.High))}, []float64{fall, fall}, 2e-3)
}

// Each column is fitted by its own mean. They are too short for a scatter each, so they share one in proportion to their sizes.
// The residuals of ±1 and ±2 both weigh as ±√2, and the variances are 2 and 8.
func TestAFitToTwoColumns(t *testing.T) {
	m := model(t, "state x = 3, y = 3\nx' = 0\ny' = 0")
	data, err := sim.ParseData("data", []byte("t,x,y\n1,99,NA\n2,101,198\n3,NA,202"), m, sim.DataOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var losses []float64
	f, err := sim.Fit(background, m, sim.FitOptions{Data: data, Free: []int{0, 1}, Progress: func(better *models.Model) {
		losses = append(losses, -math.Hypot(better.Value(0)-100, better.Value(1)-200))
	}})
	if err != nil {
		t.Fatal(err)
	}
	const margin = 4.302652730 // Student's t with 2 degrees of freedom, times √(2 / 2)
	expectRows(t, "the predictions", f.Predicted, [][]float64{{100, 100}, {200, 200}}, 1e-7)
	expect(t, "the loss", f.Loss, 8, 1e-9)
	expectAll(t, "the bands", []float64{f.Margins[0][0], f.Margins[1][0]}, []float64{margin, 2 * margin}, 1e-3)
	if len(losses) == 0 || losses[len(losses)-1] < losses[0] {
		t.Errorf("the models that are shown do not get better: %v", losses)
	}
}

// The slider of a field without a range reaches only a few times its value, which must not limit a fit.
func TestAFitLooksBeyondARangeThatNobodyChose(t *testing.T) {
	for start, want := range map[string]float64{"3": 70, "-3": -70} {
		f := fit(t, model(t, strings.Replace(level, "3", start, 1)), []float64{want - 1, want, want + 1}, sim.Squares, 0)
		expect(t, "the mean", f.Estimates[0].Value, want, 1e-7)
	}
	cut := fit(t, model(t, strings.Replace(level, "3", "3 in 0..8", 1)), scattered, sim.Squares, 0)
	expect(t, "an interval that meets a chosen range", cut.Estimates[0].High, 8, 0)
	expectText(t, cut.Warnings, "cut off by its range")
}

func TestFitsThatCannotBeMade(t *testing.T) {
	m := model(t, line)
	data, err := sim.ParseData("data", []byte("t,I\n1,3\n2,-1"), m, sim.DataOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		options sim.FitOptions
		want    string
	}{
		{sim.FitOptions{Data: data}, "free fields"},
		{sim.FitOptions{Free: []int{0}}, "needs data"},
		{sim.FitOptions{Data: data, Free: []int{0, 0}}, "only once"},
		{sim.FitOptions{Data: data, Free: []int{-1}}, "only parameters"},
		{sim.FitOptions{Data: data, Free: []int{5}}, "only parameters"},
		{sim.FitOptions{Data: data, Free: []int{0, 1}}, "2 values are too few"},
		{sim.FitOptions{Data: data, Free: []int{0}, Loss: sim.Poisson}, "negative value"},
		{sim.FitOptions{Data: data, Free: []int{0}, Loss: "cubes"}, "no loss"},
	} {
		_, err := sim.Fit(background, m, c.options)
		expectError(t, err, c.want)
	}
	_, err = sim.Fit(background, model(t, "param k = 1\nstate I = 1\nI' = sqrt(-k - I)"), sim.FitOptions{Data: data, Free: []int{0}})
	expectError(t, err, "at any value that was tried: the rate of I is undefined")
	for name, want := range map[string]sim.Loss{"": sim.Squares, "poisson": sim.Poisson, "nb": sim.NegativeBinomial} {
		if got, err := sim.ParseLoss(name); got != want {
			t.Errorf("%q is %q, %v", name, got, err)
		}
	}
}

// One series is a hundred times as large as the other. With one scatter for both, the small one would count for nothing.
func TestIntervalsCoverTheTruthWithTwoSeries(t *testing.T) {
	truth := model(t, strings.Replace(school, "β = 1, γ = 0.5", "β = 0.9 in 0..4, γ = 0.3 in 0..2", 1), "I=5", "time=24")
	run, err := sim.Run(background, truth, sim.RunOptions{Points: 25, Columns: []string{"I", "100 R"}})
	if err != nil {
		t.Fatal(err)
	}
	source, fits := rand.NewPCG(9, 10), *coverageFits/5
	for _, loss := range []sim.Loss{sim.Squares, sim.NegativeBinomial} {
		var covered [2]float64
		for range fits {
			data := &sim.Data{}
			for k, formula := range []string{"I", "100 R"} {
				o, size := sim.Observation{Formula: formula, Times: run.Times[1:]}, []float64{50, 4}[k]
				for _, mean := range run.Columns[k].Values[1:] {
					value := distuv.Normal{Mu: mean, Sigma: []float64{5, 8000}[k], Src: source}.Rand()
					if loss == sim.NegativeBinomial {
						value = distuv.Poisson{Lambda: mean * distuv.Gamma{Alpha: size, Beta: size, Src: source}.Rand(), Src: source}.Rand()
					}
					o.Values = append(o.Values, value)
				}
				data.Observations = append(data.Observations, o)
			}
			f, err := sim.Fit(background, truth, sim.FitOptions{Data: data, Free: []int{0, 1}, Loss: loss})
			if err != nil {
				t.Fatal(err)
			}
			for k, e := range f.Estimates {
				if e.Low <= truth.Value(k) && truth.Value(k) <= e.High {
					covered[k] += 1 / float64(fits)
				}
			}
		}
		t.Logf("%s: β and γ are covered in %.3f of %d fits", loss, covered, fits)
		if min(covered[0], covered[1]) < 0.95-3.5*math.Sqrt(0.95*0.05/float64(fits)) {
			t.Errorf("%s: the coverage is %.3f", loss, covered)
		}
	}
}
