package sim_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

var longTests = flag.Bool("long", false, "try the slowest examples in full")

var background = context.Background()

// model opens a built-in model, or parses a text, and sets values that are written name=value.
func model(t testing.TB, source string, values ...string) *models.Model {
	t.Helper()
	m, err := models.Open(source)
	if strings.Contains(source, "\n") {
		m, err = models.Parse("test", source)
	}
	for _, setting := range values {
		if name, value, _ := strings.Cut(setting, "="); err == nil {
			m, err = m.Set(name, value)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func metric(t testing.TB, m *models.Model, formula string) *models.Metric {
	t.Helper()
	metric, err := m.Metric(formula)
	if err != nil {
		t.Fatal(err)
	}
	return metric
}

func measure(t testing.TB, m *models.Model, formula string) float64 {
	t.Helper()
	return sim.Measure(background, m, []*models.Metric{metric(t, m, formula)}, sim.Tolerance{})[0].Value
}

func run(t testing.TB, m *models.Model, options sim.RunOptions) *sim.Trajectory {
	t.Helper()
	trajectory, err := sim.Run(background, m, options)
	if err != nil {
		t.Fatal(err)
	}
	return trajectory
}

func analyze(t testing.TB, m *models.Model) *sim.Analysis {
	t.Helper()
	a, err := sim.Analyze(background, m, sim.Tolerance{})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func near(got, want, tolerance float64) bool {
	return !math.IsInf(want, 0) && math.Abs(got-want) <= tolerance*math.Abs(want)
}

// agrees allows a relative error, or where 0 is wanted an absolute one. NaN agrees with NaN only.
func agrees(got, want, tolerance float64) bool {
	return got == want || near(got, want, tolerance) || want == 0 && math.Abs(got) <= tolerance || math.IsNaN(got) && math.IsNaN(want)
}

func expect(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !agrees(got, want, tolerance) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// expectSame is for two results that must agree, and must both exist.
func expectSame(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !near(got, want, tolerance) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func expectAll(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return agrees(a, b, tolerance) }) {
		t.Errorf("%s: got %.12g, want %.12g", what, got, want)
	}
}

func expectRows(t testing.TB, what string, got, want [][]float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: got %.12g, want %.12g", what, got, want)
	}
	for i := range want {
		expectAll(t, what, got[i], want[i], tolerance)
	}
}

// expectComplex allows an absolute error.
func expectComplex(t testing.TB, what string, got, want []complex128, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b complex128) bool { return cmplx.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: got %.12g, want %.12g", what, got, want)
	}
}

// expectText looks for each of some phrases among warnings or notes.
func expectText(t testing.TB, got []string, phrases ...string) {
	t.Helper()
	for _, want := range phrases {
		if !strings.Contains(strings.Join(got, "\n"), want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func expectError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want %q", err, want)
	}
}

func ExampleRun() {
	m, _ := models.Open("sir")
	run, _ := sim.Run(context.Background(), m, sim.RunOptions{Columns: []string{"I"}, Summary: true})
	fmt.Printf("I peaks at %.1f on day %.1f\n", run.Columns[0].Peak, run.Columns[0].PeakTime)
	// Output: I peaks at 300.8 on day 38.4
}

func ExampleAnalyze() {
	m, _ := models.Open("incubation")
	m, _ = m.Set("a", "17")
	a, _ := sim.Analyze(context.Background(), m, sim.Tolerance{})
	fmt.Printf("R0 = %.3f. %s\n", a.Reproduction.R0, a.Verdict)
	// Output: R0 = 10.625. The disease persists, in waves of period 34.8.
}

func ExampleThresholds() {
	m, _ := models.Open("incubation")
	r, _ := sim.ParseRange(m, "a=0.5:30")
	diagram, _ := sim.Thresholds(context.Background(), m, sim.ThresholdOptions{Range: r})
	for _, p := range diagram.Points {
		fmt.Printf("%s at %.6f, %s\n", p.Kind, p.Value, p.Direction)
	}
	// Output:
	// transcritical at 1.600000, forward
	// hopf at 16.116293, supercritical
}

func TestNumbersAreWrittenAsByHand(t *testing.T) {
	for _, c := range []struct {
		value  float64
		digits int
		want   string
	}{
		{10.625, 4, "10.63"}, {-10.625, 4, "-10.63"}, {1.0 / 3, 3, "0.333"}, {0, 3, "0"}, {math.NaN(), 3, "undefined"},
		{123456.7, 3, "123457"}, {999.96, 3, "1000"}, {1234567, 3, "1.23e6"}, {8e12, 3, "8e12"}, {0.00012, 3, "0.00012"},
		{-1.2e-5, 3, "-1.2e-5"}, {0.1, 15, "0.1"}, {math.MaxFloat64, 3, "1.8e308"},
	} {
		if got := sim.Number(c.value, c.digits); got != c.want {
			t.Errorf("%g to %d digits is %s, want %s", c.value, c.digits, got, c.want)
		}
	}
}

func TestACurveIsReadBetweenItsPoints(t *testing.T) {
	curve := sim.Curve{X: []float64{1, 3, 7}, Y: []float64{10, 20, 4}}
	for x, want := range map[float64]float64{0: math.NaN(), 1: 10, 2: 15, 3: 20, 4: 16, 7: 4, 8: math.NaN()} {
		expect(t, fmt.Sprint("the curve at ", x), curve.At(x), want, 1e-15)
	}
}

func TestTheHeadlineIsTheLastInfectiousStage(t *testing.T) {
	for source, want := range map[string]string{
		"seir": "I", "seir-reservoir": "I", "seir-ages": "I", "incubation": "z", "vector-host": "X",
		"state S = 9, E = 1, I = 0\nS -> E: S (E + I)\nE -> I: E\nI -> : I\ninfected E I": "I",
		"state u = 1, v = 2\nu' = v\nv' = -u":                                             "u",
		"state S = 9, I = 1, H = 0\nS -> I: S I\nI -> H: I\nH -> : H\ninfected I H":       "I",
	} {
		if got := sim.Headline(model(t, source)).Name; got != want {
			t.Errorf("%q has the headline %s, want %s", source, got, want)
		}
	}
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

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left *atomic.Int64
}

func (c countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// TestWorkCanBeCancelledAtAnyMoment ends each job at many points of its way, as the next key does.
func TestWorkCanBeCancelledAtAnyMoment(t *testing.T) {
	t.Parallel()
	moments := int64(15)
	if *longTests {
		moments = 100
	}
	waves, outbreak := model(t, "incubation", "a=17"), model(t, "sir")
	period, _ := waves.Metric("period()")
	data, err := sim.ParseData("data", []byte("t,I\n10,7\n20,50\n30,200\n40,290\n60,100"), outbreak, sim.DataOptions{})
	if err != nil {
		t.Fatal(err)
	}
	contact, recovery := sim.Range{Low: 15, High: 18, Count: 2}, sim.Range{Field: 1, Low: 0.01, High: 0.02, Count: 2}
	for name, work := range map[string]func(context.Context) error{
		"analysis": func(ctx context.Context) error { return failure(sim.Analyze(ctx, waves, sim.Tolerance{})) },
		"diagram": func(ctx context.Context) error {
			return failure(sim.Thresholds(ctx, waves, sim.ThresholdOptions{Range: contact, Cycles: true}))
		},
		"sweep": func(ctx context.Context) error {
			options := sim.SweepOptions{Ranges: []sim.Range{contact, recovery}, Metrics: []*models.Metric{period}}
			return sim.Sweep(ctx, waves, options, func(sim.Row) error { return nil })
		},
		"fit": func(ctx context.Context) error {
			return failure(sim.Fit(ctx, outbreak, sim.FitOptions{Data: data, Free: []int{0}}))
		},
		"chance": func(ctx context.Context) error { return failure(sim.Chance(ctx, outbreak, sim.ChanceOptions{Runs: 3})) },
	} {
		ctx := countdown{background, new(atomic.Int64)}
		ctx.left.Store(math.MaxInt32)
		if err := work(ctx); err != nil {
			t.Fatal(err)
		}
		asked := math.MaxInt32 - ctx.left.Load()
		for moment := int64(0); moment < asked; moment += 1 + asked/moments {
			ctx.left.Store(moment)
			if err := work(ctx); !errors.Is(err, context.Canceled) {
				t.Errorf("the %s, cancelled at %d of %d, gives %v", name, moment, asked, err)
			}
		}
	}
}

func failure[T sim.Analysis | sim.Diagram | sim.Fitted | sim.Ensemble](_ *T, err error) error {
	return err
}
