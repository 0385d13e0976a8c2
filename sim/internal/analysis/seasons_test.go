package analysis_test

import (
	"math"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim/internal/analysis"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/testkit"
	"epiterm/sim/internal/trajectory"
)

// The seasonal SIR model doubles its period at an amplitude of 0.05553, by an independent continuation.
func seasonalSIR(amplitude string) string {
	return "time 0..100 years\nstate S = 0.06, I = 0.0006\nlet b = 476 (1 + " + amplitude + " cos(2 pi t))\n" +
		"S' = 0.02 - b S I - 0.02 S\nI' = b S I - 28.02 I"
}

func TestVerdictsUnderForcing(t *testing.T) {
	for _, c := range []struct {
		text, words string
		regime      attractor.Regime
	}{
		{seasonalSIR("0.02"), "persists, in yearly waves", attractor.Settles},
		{seasonalSIR("0.07"), "persists, in two-yearly waves", attractor.Oscillates},
		{ // the mean of β is below γ + μ, although the disease rises in each season
			"time 0..7300 days\nstate S = 0.99, I = 0.01\nlet b = 0.08 (1 + 0.5 cos(2 pi t / 365))\n" +
				"S' = 0.0005 - b S I - 0.0005 S\nI' = b S I - 0.1005 I", "dies out", attractor.DiesOut,
		},
		{
			"time 0..999 days\nstate S = 9990, I = 10, R = 0\nS -> I: 3e-5 (1 + 0.4 cos(2 pi t / 365)) S I\nI -> R: 0.1 I",
			"One outbreak, and then the disease burns out", attractor.Outbreak,
		},
		{
			"time 0..50\nstate S = 0.9, I = 0.1\nS -> I: 3 S I\nI -> S: I\nevery 0.5: I = 0.6 I, S = S + 0.4 I",
			"repeat with every pulse", attractor.Settles,
		},
	} {
		a := testkit.Must(analysis.Analyze(t.Context(), testkit.Model(t, c.text), trajectory.Tolerance{}))
		if !strings.Contains(a.Verdict, c.words) || a.Regime != c.regime || len(a.Solutions) == 0 {
			t.Errorf("%s\ngot %q in the regime %d, want %q in %d", c.text, a.Verdict, a.Regime, c.words, c.regime)
		}
	}
}

// In I' = (β(t) (1 − I) − 1) I, the mean of ln(I)' is 0, so that of β (1 − I) is 1.
// The linear equation for 1 / I has the exponent 1 − mean β.
func TestMetricsUnderForcing(t *testing.T) {
	m := testkit.Model(t, "state S = 0.9, I = 0.1\nlet b = 3 + cos(t)\nS -> I: b S I\nI -> S: I")
	for text, want := range map[string]float64{
		"r0()": 3, "dfe(S)": 1, "endemic(b S)": 1, "steady(b S)": 1, "period()": 2 * math.Pi, "growth()": -2, "regime()": 1,
	} {
		reading := analysis.Measure(t.Context(), m, []*models.Metric{testkit.Must(m.Metric(text))}, trajectory.Tolerance{})[0]
		if !(math.Abs(reading.Value-want) < 1e-3*math.Abs(want)) {
			t.Errorf("%s is %.9g (%v), want %g", text, reading.Value, reading.Problem, want)
		}
	}
}

func TestAFadingSeasonWithATrendHasGone(t *testing.T) {
	m := testkit.Model(t, "time 0..7300\nstate I = 0.01\nI' = (0.08 - 1e-7 t) (1 + 0.5 cos(2 pi t / 365)) I - 0.1 I\ninfected I")
	if verdict := testkit.Must(analysis.Analyze(t.Context(), m, trajectory.Tolerance{})).Verdict; !strings.Contains(verdict, "all but gone") {
		t.Errorf("got %q", verdict)
	}
}

func TestNoR0WithoutACommonPeriod(t *testing.T) {
	m := testkit.Model(t, "state S = 0.9, I = 0.1\nS -> I: (3 + cos(t)) S I\nI -> S: I\nevery 1: I = I / 2")
	reading := analysis.Measure(t.Context(), m, []*models.Metric{testkit.Must(m.Metric("r0()"))}, trajectory.Tolerance{})[0]
	testkit.Refused(t, reading.Problem, "no common period")
}

func TestForcedVerdictsClaimNoMoreThanHolds(t *testing.T) {
	sis := func(rate string) string { return "state I = 0.01\nI' = " + rate + " I (1 - I) - I" }
	for _, c := range []struct{ text, want, not string }{
		{sis("0.8 (1 + 0.3 cos(t))"), "The disease dies out", "population"},
		{sis("2 (1 - cos(t))"), "persists", "empty world"},
		{sis("b") + "\nparam b = 0\ninfected I\nevery 2 from 0.5: b = 6\nevery 2 from 1.5: b = 0", "persists", "empty world"},
		{sis("1.000005 (1 + 0.3 cos(t))"), "at its threshold", "persists"},
		{sis("0.999995 (1 + 0.3 cos(t))"), "at its threshold", "dies out"},
		{sis("8 (1 + 0.2 cos(t)) I") + "\ninfected I\nat 0: I = 0.5", "persists", "no infection can last"},
		{"state S = 0.9, I = 0.1\nS -> I: 0.1 S I\nI -> S: I\nevery 1: I = I + S I, S = S - S I", "wrap it in new", "No R₀"},
		{ // prey and predator leave their periodic solution for a cycle of their own, on which the disease invades
			"state S = 1, P = 1, I = 1e-30\nS' = S (1 - S / 5) (1 + 0.01 cos(2 pi t)) - S P / (1 + S) - 0.4 S I\n" +
				"P' = S P / (1 + S) - 0.3 P\nI' = 0.4 S I - 0.25 I\ninfected I", "persists", "die",
		},
	} {
		a := testkit.Must(analysis.Analyze(t.Context(), testkit.Model(t, c.text), trajectory.Tolerance{}))
		if said := a.Verdict + strings.Join(a.Warnings, " "); !strings.Contains(said, c.want) || strings.Contains(said, c.not) {
			t.Errorf("%s\ngot %q, want %q and not %q", c.text, said, c.want, c.not)
		}
	}
}
