package analysis

import (
	"math"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim/internal/testkit"
	"epiterm/sim/internal/trajectory"
)

func analyzeDelayed(t *testing.T, text string) *Analysis {
	t.Helper()
	return testkit.Must(Analyze(t.Context(), testkit.Model(t, text), trajectory.Tolerance{}))
}

// Each R0 counts the cases that one case causes: the rate of infection, times the chance to survive each wait, times the time infectious.
func TestR0WithDelays(t *testing.T) {
	const (
		rates      = "param β = 0.4, γ = 0.2, μ = 0.01, τ = 5\nlet inc = β S I\nhistory I = 0\ninfected I\n"
		survived   = "exp(-μ τ) inc(t - τ)"
		twoPeriods = "state S = 0.99, E = 0, I = 0.01, R = 0\nS -> E: inc\nE -> I: inc(t - 3)\nI -> R: inc(t - 3 - τ)"
	)
	survival := math.Exp(-0.05)
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"a latent period": {rates + "state S = 1, I = 0.01\nS' = μ - μ S - inc\nI' = " + survived + " - (γ + μ) I", 0.4 * survival / 0.21},
		"with its state": {rates + "state S = 1, E = 0, I = 0.01\nS' = μ - μ S - inc\nE' = inc - " + survived + " - μ E\nI' = " + survived +
			" - (γ + μ) I", 0.4 * survival / 0.21},
		"an infectious period": {rates + "state S = 1, I = 0.01\nS' = μ - μ S - inc\nI' = inc - " + survived + " - μ I", 40 * (1 - survival)},
		"without deaths":       {rates + "state S = 0.99, I = 0.01, R = 0\nS' = -inc\nI' = inc - inc(t - τ)\nR' = inc(t - τ)", 2},
		"two fixed periods":    {rates + twoPeriods, 2},
		"both named infected":  {strings.Replace(rates, "infected I", "infected E I", 1) + twoPeriods, 2},
		"after a latent state": {strings.Replace(rates, "infected I", "infected E I", 1) +
			"state S = 0.99, E = 0.01, I = 0, R = 0\nhistory E = 0\nS' = -inc\nE' = inc - γ E\n" +
			"I' = γ E - γ E(t - τ)\nR' = γ E(t - τ)", 2},
	} {
		a := analyzeDelayed(t, c.text)
		if a.Reproduction == nil {
			t.Errorf("%s: %v", name, a.Warnings)
			continue
		}
		testkit.Close(t, name, 1e-12, []float64{a.Reproduction.R0}, c.want)
	}
}

const fixedImmunity = "param β = 0.6, γ = 0.2, τ = 40\nstate S = 0.99, I = 0.01, R = 0\n" +
	"S' = -β S I + γ I(t - τ)\nI' = β S I - γ I\nR' = γ I - γ I(t - τ)\n"

// At rest S = γ/β and R = γ τ I, plus what R starts with beyond those whom the past has put there.
// The cycle is from a long Runge–Kutta run in numpy.
func TestFixedImmunityKeepsItsTotals(t *testing.T) {
	a := analyzeDelayed(t, fixedImmunity+"history I = 0")
	testkit.Close(t, "the equilibrium", 1e-10, a.Equilibria[0].State, 1./3, 2./27, 16./27)
	testkit.Close(t, "the cycle", 1e-5, []float64{a.Cycle.Period, a.Cycle.Min[0], a.Cycle.Max[1]}, 62.551, 0.0840564, 0.268249)
	testkit.Equal(t, "warnings", a.Warnings)
	if len(a.Laws) != 1 || a.Laws[0].Name != "S + I + R" {
		t.Errorf("the totals are %v", a.Laws)
	}

	a = analyzeDelayed(t, fixedImmunity)
	infected := (2./3 + 0.08) / 9
	testkit.Close(t, "after a constant past", 1e-10, a.Equilibria[0].State, 1./3, infected, 8*infected-0.08)
	if len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], "Start R at 0.08") {
		t.Errorf("the warnings are %q", a.Warnings)
	}
}

func TestVerdictsWithDelays(t *testing.T) {
	for text, want := range map[string]string{
		// The leading root is real, though all others turn.
		"state y = 0.1\ny' = 2 y(t - 1) (1 - y) - y": "The disease persists at a steady level.",
		// The steady form would keep x above 0, and settle.
		"state x = 1\nx' = -2 x(t - 1)": "grows without bound",
		// Mackey and Glass's equation, whose leading exponent is about 0.005.
		"state x = 0.5\nx' = 0.2 x(t - 17) / (1 + x(t - 17)^10) - 0.1 x": "(chaos)",
		"state N = 0.5\nN' = N (1 - N(t - 2))":                           "in waves of period 8.81",
		// The solver's error stays in I for ever.
		"state S = 0.99, I = 0.01, R = 0\nhistory S = 0.5\nlet c = 0.4 S I\nS' = -c\nI' = c - c(t - 5)\nR' = c(t - 5)": "One outbreak",
		"state x = 0.9, y = 0.1\nx' = x(t - 1) y - x y(t - 1)\ny' = x y(t - 1) - x(t - 1) y":                           "not worked out",
	} {
		if a := analyzeDelayed(t, text); !strings.Contains(a.Verdict, want) {
			t.Errorf("%s\ngot %q, want %q", text, a.Verdict, want)
		}
	}
}

func TestASeedThatNeverRecoversIsNotEndemic(t *testing.T) {
	const text = "state S = 0.999, I = 0.001, R = 0\nhistory I = 0\nlet c = 0.1 S I\nS -> I: c\nI -> R: c(t - 7)"
	if a := analyzeDelayed(t, text); !strings.Contains(a.Verdict, "never leave") || strings.Contains(a.Warnings[0], "Start I at 0") {
		t.Errorf("got %q and %q", a.Verdict, a.Warnings)
	}
	m := testkit.Model(t, text)
	metrics := []*models.Metric{testkit.Must(m.Metric("regime()")), testkit.Must(m.Metric("endemic(I)"))}
	for _, reading := range Measure(t.Context(), m, metrics, trajectory.Tolerance{}) {
		if reading.Problem == nil || !strings.Contains(reading.Problem.Error(), "never leave") {
			t.Errorf("%s is %v: %v", reading.Text, reading.Value, reading.Problem)
		}
	}
}

// Each R0 is β times the mean time for which a case is infectious, counting those who die or are taken out on the way.
func TestR0WithDelaysAndWithoutTheRecovered(t *testing.T) {
	const head = "param β = 0.4, γ = 0.2, μ = 0.01, τ = 5, p = 0.6\nstate S = 0.99, I = 0.01\nlet c = β S I\nS' = μ - μ S - c\nI' = "
	for rate, want := range map[string]float64{
		"exp(-μ τ) c(t - τ) - (γ + μ) I":             0.4 * math.Exp(-0.05) / 0.21,
		"exp(-5 μ) c(t - 5) - (γ + μ) I":             0.4 * math.Exp(-0.05) / 0.21,
		"c - exp(-μ τ) c(t - τ) - μ I":               40 * (1 - math.Exp(-0.05)),
		"c - p exp(-(γ + μ) τ) c(t - τ) - (γ + μ) I": 0.4 * (1 - 0.6*math.Exp(-1.05)) / 0.21,
	} {
		m := testkit.Model(t, head+rate)
		r0 := Measure(t.Context(), m, []*models.Metric{testkit.Must(m.Metric("r0()"))}, trajectory.Tolerance{})[0]
		testkit.Close(t, rate, 1e-12, []float64{r0.Value}, want)
	}
	const predator = "param a = 1, e = 0.5, d = 0.1, τ = 1\nstate x = 1, y = 0.1\nx' = x (1 - x) - a x y\n" +
		"y' = e a exp(-d τ) x(t - τ) y(t - τ) - d y"
	testkit.Equal(t, "the infected among predators", testkit.Model(t, predator).Infected())
}
