package sim_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"epiterm/sim"
)

func TestExactSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"logistic":              {"state x = 1e-9\nx' = x (1 - x)\ntime 0..25", 1 / (1 + (1e9-1)*math.Exp(-25))},
		"a deep decay":          {"state x = 8e9\nx -> : x\ntime 0..200", 8e9 * math.Exp(-200)},
		"stiff":                 {"state x = 1\nx' = -1e9 (x - cos(t)) - sin(t)\ntime 0..50", math.Cos(50)},
		"Robertson":             {"state x = 1, y = 0, z = 0\nx -> y: 0.04 x\ny -> x: 1e4 y z\ny -> z: 3e7 y^2\ntime 0..40", 0.715827068719},
		"a brief pulse":         {"state x = 0\nx' = if(t > 500 and t < 503, 1, 0)\ntime 0..1000", 3},
		"a window in a season":  {"state x = 0\nx' = sin(t) > 0.9999\ntime 0..20 pi", 20 * math.Acos(0.9999)},
		"a span of two factors": {"param T = 4, d = 1\nstate x = 0\nx' = d\ntime 0..2 T d", 8},
		"a kink":                {"state x = 0\nx' = min(t, 1)\ntime 0..3", 2.5},
		"events, at 0 too":      {"state x = 1\nx' = 0\nat 0: x = x + 1\nevery 0.1 from 0.05: x = x + 1\ntime 0..1", 12},
		"old values":            {"state x = 1, y = 5\nx' = 0\ny' = 0\nat 1: y = x, x = y\ntime 0..2", 5},
		"each time it holds":    {"state x = 0, y = 0\nx' = 0\ny' = 1\nwhen y > 1: y = 0, x = x + t\ntime 0..3.5", 6},
		"a condition on time":   {"state x = 0\nx' = 0\nwhen sin(t) > 0.9: x = x + 1\ntime 0..100", 16},
		"an exact time":         {"state x = 0\nx' = 0\nwhen t == 20.1: x = t", 20.1},
		"a changed parameter":   {"param k = 1, j = 2 k\nstate x = 0\nx' = j\nat 1: k = 3\ntime 0..2", 8},
	} {
		expect(t, name, measure(t, model(t, c.text), "final(x)"), c.want, 1e-7)
	}
}

func TestPopulationDoesNotMatter(t *testing.T) {
	for _, size := range []string{"1", "8e9"} {
		m := model(t, "sir", "β=0.3/"+size, "S=0.999*"+size, "I=0.001*"+size)
		expect(t, "the peak", measure(t, m, "peak(I) / start(N)"), 1-(1+math.Log(3*0.999))/3, 1e-8)
	}
}

func TestDeepTroughsAreFollowed(t *testing.T) {
	m := model(t, "measles-seasonal", "S=0.9", "a=0", "time=30")
	if trough, late := measure(t, m, "trough(I)"), measure(t, m, "infections()"); !(trough > 0 && trough < 1e-15) || late < 1.3 {
		t.Errorf("the trough is %g, and the infections %g", trough, late)
	}
}

func TestSeasonalRunsLastAtEveryR0(t *testing.T) {
	for _, r0 := range []string{"1", "1.5", "4", "11", "17", "30"} {
		m := model(t, "measles-seasonal", "R0="+r0, "S=0.9", "time=650")
		run, err := sim.Run(background, m, sim.RunOptions{Tolerance: sim.Tolerance{Relative: 1e-7}})
		if err != nil || slices.Min(run.Columns[1].Values) < 0 {
			t.Errorf("R0 = %s: %v", r0, err)
		}
	}
}

func TestRunsThatCannotGoOnSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"state S = 100, V = 0\nS -> V: 8":                        "S turns negative at t = 12.5",
		"state S = 10, V = 0\nS -> V: 0\nevery 1: S = S - 3":     "S turns negative at t = 3",
		"state x = 1\nx' = x^2":                                  "x blows up at t = 1",
		"state x = 1\nx' = sqrt(x - 2)":                          "the rate of x is not a number at t = 0",
		"state x = 1\nx' = if(x > 0, -1, 1)":                     "flips back and forth",
		"state x = 1\nx' = 0\nevery 0: x = 1":                    "must be above 0",
		"state x = 1, v = 0\nx' = v\nv' = -1e6 x\ntime 0..1e300": "too many steps",
	} {
		if testing.Short() && want == "too many steps" {
			continue
		}
		run, err := sim.Run(background, model(t, text), sim.RunOptions{})
		expectError(t, err, want)
		if run == nil {
			t.Errorf("%s: the part that was run is lost", want)
		}
	}
}

func TestANarrowPeakSurvivesFewPoints(t *testing.T) {
	run, err := sim.Run(background, model(t, "sir", "time=1e5"), sim.RunOptions{Points: 11, Columns: []string{"I"}, Summary: true})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "the outline's peak", slices.Max(run.Columns[0].Outline.Y), 300.796, 1e-5)
}

func TestSpecialColumns(t *testing.T) {
	columns := []string{sim.Reff, sim.Incidence, sim.Cumulative, "total(γ I)", "I"}
	run, err := sim.Run(background, model(t, "sirs", "time=4000"), sim.RunOptions{Points: 2, Columns: columns})
	if err != nil {
		t.Fatal(err)
	}
	end := func(i int) float64 { return run.Columns[i].Values[1] }
	expect(t, "Reff at first", run.Columns[0].Values[0], 2.997, 1e-12)
	expect(t, "Reff at the equilibrium", end(0), 1, 1e-7)
	expect(t, "incidence there", end(1), 0.1*end(4), 1e-7)
	expect(t, "infections less recoveries", end(2)-end(3), end(4)-1, 1e-6)
}

func TestCancelledWorkStops(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	cancel()
	m := model(t, "incubation")
	_, runErr := sim.Run(ctx, m, sim.RunOptions{})
	_, analysisErr := sim.Analyze(ctx, m, sim.Tolerance{})
	_, diagramErr := sim.Thresholds(ctx, m, sim.ThresholdOptions{Range: sim.RangeOf(m, 0)})
	_, chanceErr := sim.Chance(ctx, m, sim.ChanceOptions{Population: 100})
	for _, err := range []error{runErr, analysisErr, diagramErr, chanceErr} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestSchemesHaveTheirOrder(t *testing.T) {
	m := model(t, "sirs", "time=40")
	exact := measure(t, m, "final(I)")
	for method, order := range map[sim.Method]float64{sim.Euler: 1, sim.RungeKutta: 4, sim.ImplicitEuler: 1, sim.Patankar: 1} {
		miss := func(step float64) float64 {
			run, err := sim.Discretise(background, m, sim.SchemeOptions{Method: method, Step: step})
			if err != nil {
				t.Fatal(err)
			}
			expect(t, string(method)+"'s total", run.Final[0]+run.Final[1]+run.Final[2], 1000, 1e-12)
			return run.Final[1] - exact
		}
		expect(t, string(method)+"'s order", math.Log2(miss(0.04*order)/miss(0.02*order)), order, 0.1)
	}
}

func TestStepLimits(t *testing.T) {
	limits := func(name string, method sim.Method) *sim.StepLimits {
		l, err := sim.Limits(background, model(t, name), method)
		if err != nil {
			t.Fatal(err)
		}
		return l
	}
	expect(t, "Euler's positivity", limits("seir-reservoir", sim.Euler).Positivity, 1/0.77, 1e-6)
	expect(t, "Euler's stability", limits("sis", sim.Euler).Stability[0].Step, 10, 1e-6)
	expect(t, "RK4's stability", limits("sis", sim.RungeKutta).Stability[0].Step, 2.785293563/0.2, 1e-6)
	if l := limits("sis", sim.Patankar); !math.IsInf(l.Positivity, 1) || !math.IsInf(limits("sis", sim.ImplicitEuler).Stability[0].Step, 1) {
		t.Errorf("Patankar's scheme stays positive, and the implicit one stable: %+v", l)
	}
}
