package sim_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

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

func measure(t testing.TB, m *models.Model, formula string) float64 {
	t.Helper()
	metric, err := m.Metric(formula)
	if err != nil {
		t.Fatal(err)
	}
	return sim.Measure(background, m, []*models.Metric{metric}, sim.Tolerance{})[0].Value
}

func analyze(t testing.TB, m *models.Model) *sim.Analysis {
	t.Helper()
	a, err := sim.Analyze(background, m, sim.Tolerance{})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func expect(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !near(got, want, tolerance) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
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
