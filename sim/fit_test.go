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
