package forced

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/numeric/scalar"
	"epiterm/sim/internal/testkit"
)

const (
	pulse = `time 0..100
param mu = 0.02, beta = 1800, gamma = 100, p = 0.5, T = 2
state S = 0.055, I = 0.0001, R = 0.9449
S' = mu - (beta I + mu) S
I' = beta I S - (mu + gamma) I
R' = gamma I - mu R
every T: S = (1 - p) S, R = R + p S
infected I`
	measles = `time 0..100
param b = 476, e = 0.02, gamma = 28, mu = 0.02
state S = 0.06, I = 0.0006
S' = mu - b (1 + e cos(2 pi t)) S I - mu S
I' = b (1 + e cos(2 pi t)) S I - (gamma + mu) I
infected I`
)

func trace(t testing.TB, text, vary string, longer bool) *Diagram {
	t.Helper()
	m := testkit.Model(t, text)
	d := testkit.Must(Trace(t.Context(), m, testkit.Must(grid.Parse(m, vary)), longer))
	if d.Warnings != nil {
		t.Errorf("%s: %v", vary, d.Warnings)
	}
	return d
}

// expect holds the points of a diagram against their labels with their directions, and their values.
func expect(t *testing.T, d *Diagram, labels []string, values ...float64) {
	t.Helper()
	var gotLabels []string
	var gotValues []float64
	for _, p := range d.Points {
		gotLabels, gotValues = append(gotLabels, p.Label()+" "+string(p.Direction)), append(gotValues, p.Value)
	}
	if testkit.Equal(t, "points", gotLabels, labels...); len(gotValues) == len(values) {
		testkit.Close(t, "values", 5e-7, gotValues, values...)
	}
}

func regimes(d *Diagram) (all []attractor.Regime) {
	for _, s := range d.Regimes {
		all = append(all, s.Regime)
	}
	return all
}

// pulseExcess is R0 − 1 under pulses, after Shulgin, Stone and Agur (1998): β / (μ + γ) times the mean of S, less 1.
func pulseExcess(p, period float64) float64 {
	grown := math.Expm1(0.02 * period)
	return 1800/100.02*(1-p*grown/(0.02*period*(p+grown))) - 1
}

func TestShareAndGapOfPulses(t *testing.T) {
	root := func(f func(float64) float64, a, b float64) float64 {
		x, _ := scalar.Root(f, a, b, f(a), f(b), 1e-13)
		return x
	}
	d := trace(t, pulse, "p=0.5:1", false)
	expect(t, d, []string{"R₀ = 1 forward"}, root(func(p float64) float64 { return pulseExcess(p, 2) }, 0.5, 1))
	testkit.Equal(t, "regimes", regimes(d), attractor.Settles, attractor.DiesOut)
	d = trace(t, pulse, "T=0.5:2", false)
	expect(t, d, []string{"R₀ = 1 forward"}, root(func(period float64) float64 { return pulseExcess(0.5, period) }, 0.5, 2))
	testkit.Equal(t, "regimes", regimes(d), attractor.DiesOut, attractor.Settles)
}

// The values here and below that have no formula are from shooting with the variational equations in SciPy.
func TestDoublingAndAnIsolatedBranch(t *testing.T) {
	d := trace(t, measles, "e=0:0.12", true)
	expect(t, d, []string{"period doubling supercritical", "fold of cycles "}, 0.0555276484159, 0.097340462453)
	testkit.Equal(t, "regimes", regimes(d), attractor.Settles, attractor.Oscillates, attractor.Either)
	var periods []float64
	for _, branch := range d.Cycles {
		periods = append(periods, branch[0].Period)
	}
	testkit.Equal(t, "periods", periods, 1, 1, 2, 3)
	// Without seasons the solution is the equilibrium, where S = (γ + μ) / b.
	testkit.Close(t, "the end", 1e-5, []float64{d.Cycles[1][0].Value, d.Cycles[1][0].Max[0]}, 0, 28.02/476)
}

// In SIS the seasons average out of R0, which is b / 2. The total is conserved, and C only counts.
func TestBackwardBifurcation(t *testing.T) {
	d := trace(t, `time 0..100
param b = 2
state S = 990, I = 10, C = 0
S -> I: b (1 + 0.3 cos(2 pi t)) (1 + 0.004 I) S I / 1000
I -> S: 2 I
C' = I
infected I`, "b=1:3", false)
	expect(t, d, []string{"fold of cycles ", "R₀ = 1 backward"}, 1.2820963351, 2)
	testkit.Equal(t, "regimes", regimes(d), attractor.DiesOut, attractor.Either, attractor.Settles)
}

// The prey alone stay at K, and the predators invade where 2 K / (0.3 + K) = 1.
func TestTorusOfPredatorAndPrey(t *testing.T) {
	d := trace(t, `time 0..100
param K = 1
state x = 0.3, y = 0.3
x' = 2 pi (1 + 0.2 sin(2 pi t)) x (1 - x / K) - 4 pi x y / (0.3 + x)
y' = 4 pi x y / (0.3 + x) - 2 pi y`, "K=0.2:0.95", true)
	expect(t, d, []string{"invasion forward", "torus "}, 0.3, 0.91197362073)
	if last := len(d.Regimes) - 1; !d.Irregular[last] || slices.Contains(d.Irregular[:last], true) {
		t.Errorf("irregular: %v", d.Irregular)
	}
}

func TestDuffingLosesItsSymmetry(t *testing.T) {
	d := trace(t, "time 0..9\nparam F = 1\nstate x = 1, v = 0\nx' = v\nv' = -0.2 v - x^3 + F cos(t)", "F=0.1:2.6", false)
	expect(t, d, []string{"fold of cycles ", "fold of cycles ", "pitchfork supercritical"}, 0.22832327287, 0.46139115524, 2.4033771161)
}

// With the rate b for a share w of each year, and none in the rest, R0 = b w / γ. The terms are written as switches and as events.
func TestLengthOfTerm(t *testing.T) {
	for _, terms := range []string{"let term = mod(t, 1) < w", "param term = 0\nevery 1 from 0: term = 1\nevery 1 from w: term = 0"} {
		sis := "time 0..9\nparam w = 0.5\nstate S = 990, I = 10\nS -> I: 5 term S I / 1000\nI -> S: 2 I\ninfected I\n"
		expect(t, trace(t, sis+terms, "w=0.1:0.9", false), []string{"R₀ = 1 forward"}, 0.4)
	}
}

// Mathieu's equation with damping, x″ + 0.1 x′ + (a + 0.101 cos t) x = 0, is unstable only in a window far narrower than a step.
func TestNarrowWindowOfDoubling(t *testing.T) {
	d := trace(t, "time 0..9\nparam a = 1\nstate x = 0.1, v = 0\nx' = v\nv' = -0.1 v - (a + 0.101 cos(t)) x - x^3", "a=0.05:0.9", false)
	if len(d.Points) != 2 || d.Points[0].Kind != bifurcation.PeriodDoubling {
		t.Fatalf("points %v", d.Points)
	}
	testkit.Close(t, "the window", 5e-7, []float64{d.Points[0].Value, d.Points[1].Value}, 0.242349191, 0.25510640579)
}

func BenchmarkForcedDiagram(b *testing.B) {
	for _, c := range []struct{ name, text, vary string }{{"measles", measles, "e=0:0.1"}, {"pulse", pulse, "p=0.1:0.9"}} {
		for stage, longer := range map[string]bool{"first": false, "whole": true} {
			b.Run(c.name+"/"+stage, func(b *testing.B) {
				for b.Loop() {
					trace(b, c.text, c.vary, longer)
				}
			})
		}
	}
}

func TestOnlyRoundingLosesItsSign(t *testing.T) {
	testkit.Equal(t, "multipliers", unsigned([]complex128{3e81, -1e80, -6e69, -1.1, -0.5}), 3e81, -1e80, 6e69, -1.1, -0.5)
}

func TestDiagramIsTheSameOnOneCore(t *testing.T) {
	values := func(cores int) (all []float64) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		for _, p := range trace(t, measles, "e=0:0.1", false).Points {
			all = append(all, p.Value)
		}
		return all
	}
	testkit.Equal(t, "points", values(1), values(2)...)
}

// Without the disease S follows a Ricker map, whose cycle of two periods has the mean 13870.545142, by iterating it in Python.
func TestOnsetOnADiseaseFreeSolutionOfTwoPeriods(t *testing.T) {
	const births = "param b = 0.00017\nstate S = 1000, I = 1\nS' = -b S I - 2 S\nI' = b S I - 2.5 I\n" +
		"every 1: S = S + 150 (S + I) exp(-(S + I) / 1000)"
	d := trace(t, births, "b=0.0001:0.0003", false)
	onsets := slices.DeleteFunc(d.Points, func(p bifurcation.Point) bool { return !p.Onset })
	if len(onsets) != 1 || math.Abs(onsets[0].Value*13870.545142/2.5-1) > 1e-6 || d.Regimes[0].Regime != attractor.DiesOut {
		t.Errorf("got the onsets %v and the regimes %v", onsets, d.Regimes)
	}
}
