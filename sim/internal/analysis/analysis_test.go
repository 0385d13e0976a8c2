package analysis

import (
	"math"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
	"epiterm/sim/internal/trajectory"
)

// In sis, I is logistic: it grows at the rate β − 1 towards 1 − 1/β.
const sis = "param β = 2\nstate S = 0.9, I = 0.1\nS -> I: β S I\nI -> S: I\ntime 0..3\n"

func TestEveryProbe(t *testing.T) {
	m := testkit.Model(t, sis)
	final, integral := 0.5/(1+4*math.Exp(-3)), 0.5*math.Log((math.Exp(3)+4)/5)
	for formula, want := range map[string]float64{
		"r0()": 2, "dfe(S)": 1, "endemic(I)": 0.5, "steady(S + 1)": 1.5, "growth()": -1,
		"lyapunov()": -1, "regime()": 1, "period()": math.NaN(),
		"final(I)": final, "peak(I)": final, "peak_time(I)": 3, "trough(I)": 0.1, "mean(I)": integral / 3,
		"infections()": final - 0.1 + integral, "1 / (r0() - 2)": math.NaN(),
	} {
		reading := Measure(t.Context(), m, []*models.Metric{testkit.Must(m.Metric(formula))}, trajectory.Tolerance{})[0]
		testkit.Close(t, formula, 1e-7, []float64{reading.Value}, want)
		testkit.Equal(t, "whether it has a problem", []bool{reading.Problem != nil}, math.IsNaN(want))
	}
}

func TestMeasureAtSetsTheFields(t *testing.T) {
	m := testkit.Model(t, sis)
	r0 := []*models.Metric{testkit.Must(MetricOrR0(m, nil))}
	at := func(field int, value float64) Reading {
		return MeasureAt(t.Context(), m, []grid.Range{{Field: field}}, []float64{value}, r0, trajectory.Tolerance{})[0]
	}
	testkit.Close(t, "R0", 1e-14, []float64{at(0, 7).Value}, 7)
	testkit.Refused(t, at(1, -1).Problem, "cannot be negative")
}

func TestVerdicts(t *testing.T) {
	with := func(from, to string) string { return strings.Replace(sis, from, to, 1) }
	long := func(from, to string) string { return strings.Replace(with(from, to), "0..3", "0..3000", 1) }
	for text, want := range map[string]string{
		// The gap of 0.17 at the end needs ln 17 more to reach 1%, which makes 5.8.
		sis:                      "The disease persists at a steady level. The run is too short to show it: that takes about 6.",
		with("0..3", "0..30"):    "The disease persists at a steady level.",
		long("β = 2", "β = 0.5"): "The disease dies out: each case causes fewer than one more.",
		long("β = 2", "β = 1"):   "The disease is right at its threshold: each case causes exactly one more, and it fades very slowly.",
		// I = 0.1 / (1.1 exp(t / 2) − 0.1) is down to 1% at t = 9.03.
		with("β = 2", "β = 0.5"): "The disease dies out: each case causes fewer than one more. " +
			"The run is too short to show it: that takes about 10.",
		with("I = 0.1", "I = 0"): "Nobody is infected, so nothing spreads; but a single case would start an outbreak.",
		long("I -> S", "I -> "):  "One outbreak, and then the disease burns out, as too few susceptibles are left.",
		sis + "at 1: β = 3":      "Events act on this model, so equilibria do not apply. At the end the disease is still rising.",
		sis + "at 1: β = 0":      "Events act on this model, so equilibria do not apply. At the end the disease is still there.",
		sis + "I -> S: 9 t I":    "The rates change with time, so equilibria do not apply. By the end the disease has all but gone.",
	} {
		testkit.Equal(t, text, []string{testkit.Must(Analyze(t.Context(), testkit.Model(t, text), trajectory.Tolerance{})).Verdict}, want)
	}
}
