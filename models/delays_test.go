package models_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
)

func TestDelayedRatesTakeThePastAsInputs(t *testing.T) {
	m := parse(t, "param a = 2, b = 3\nstate x = 1, y = 1\nlet N = x + y\nx' = x N(t - a - b)\ny' = y(t - 1)^2 - y")
	rates, lags := m.DelayedRates()
	system := m.NewSystem()
	if want := []models.Lag{{State: 0}, {State: 1}, {State: 1, Delay: 1}}; !slices.Equal(lags, want) || !m.Delayed() {
		t.Fatalf("lags %v, want %v", lags, want)
	}
	if got := system.Eval(m.Delays(), 0, nil); !slices.Equal(got, []float64{5, 1}) {
		t.Errorf("delays %v", got)
	}
	// By hand: 2 (5 + 7) and 11² − 3; at rest 2 (2 + 3) and 3² − 3.
	if got := system.Eval(rates, 0, []float64{2, 3, 5, 7, 11}); !slices.Equal(got, []float64{24, 118}) {
		t.Errorf("rates %v", got)
	}
	if got := system.Eval(m.Rates(), 0, []float64{2, 3}); !slices.Equal(got, []float64{10, 6}) {
		t.Errorf("steady rates %v", got)
	}
	slopes, _ := rates.Derivatives()
	if got := system.Eval(slopes, 0, []float64{2, 3, 5, 7, 11}); !slices.Equal(got, []float64{12, 2, 2, -1, 22}) {
		t.Errorf("slopes %v", got)
	}
	if system.Begin(0, m.Start()) == nil {
		t.Error("a run began without a past")
	}
}

func TestDelaysThatNoRunCanFollowAreRefusedByName(t *testing.T) {
	for lines, want := range map[string]string{
		"x' = x(t + 1)":                       "is negative",
		"x' = x(t - a + 3)":                   "would be -1, but a delay cannot be negative",
		"x' = x(t - x)":                       "state-dependent",
		"x' = x(t / 2)":                       "time-dependent",
		"x' = x(t - a)\nat 1: a = 1":          "an event changes a",
		"let k = 2 a\nx' = k(t - 1)":          "does not change over time",
		"x' = x(t - 1)\nhistory x = x":        "a history can hold only",
		"x' = x(t - 1)\nhistory a = 1":        "a is not a state",
		"x' = 1\nhistory x = 1, x = 2":        "has a history already",
		"x' = delay(x)":                       "takes 2 arguments",
		"x' = 1\nwatch \"w\": delay(r0(), 1)": "has no past",
	} {
		if _, err := models.Parse("m.epi", "param a = 2\nstate x = 1\n"+lines); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", lines, err, want)
		}
	}
}

func TestProductsThatLookLikeDelaysKeepTheirMeaning(t *testing.T) {
	for _, c := range []struct {
		lines   string
		rate    float64 // at t = 5 and x = 3, at rest
		warning string
	}{
		{"x' = x (t - a)", 9, "For a delay, write x(t − a)"},
		{"x' = x(-a + t)", 9, "For a delay, write x(t − a)"},
		{"x' = x(-a + t)\nhistory x = 0", 3, ""},
		{"x' = a(t - 1)", 8, ""},
		{"x' = x(1 - t)", -12, ""},
		{"x' = a(t - 1) x(t - 1)", 24, "is the parameter a times"},
		{"param delay = 2, history = 3\nx' = history delay(x)", 18, ""},
		{"let delay(u, v) = u v\nx' = delay(x, a)", 6, ""},
	} {
		m := parse(t, "param a = 2\nstate x = 1\n"+c.lines)
		warnings := strings.Join(m.Warnings(), " ")
		if got := m.NewSystem().Eval(m.Rates(), 5, []float64{3})[0]; got != c.rate || !strings.Contains(warnings, c.warning) ||
			c.warning == "" && warnings != "" {
			t.Errorf("%s: rate %g and warnings %q", c.lines, got, warnings)
		}
	}
}

func TestThoseWhoWaitGoStraightOnAtRest(t *testing.T) {
	const head = "param β = 0.5, γ = 0.1, μ = 0.01, τ = 5\nstate S = 0.9, E = 0, I = 0.1, R = 0\nlet λ = β S I\n"
	for _, lines := range []string{
		"S -> E: λ\nE -> I: exp(-μ τ) λ(t - τ)\nI -> R: γ I\nE ->: μ E",
		"S' = -β S I\nE' = β S I - exp(-μ τ) β S(t - τ) I(t - τ) - μ E\nI' = exp(-μ τ) β S(t - τ) I(t - τ) - γ I\nR' = γ I",
	} {
		m := parse(t, head+lines)
		infections := func(flows []models.Flow, rates *models.Formulas) (found string) {
			for k, rate := range m.NewSystem().Eval(rates, 0, []float64{1, 0, 1, 0}) {
				if flows[k].Infection {
					found += fmt.Sprintf("%d>%d %.6f ", flows[k].From, flows[k].To, rate)
				}
			}
			return found
		}
		if got, want := infections(m.Flows()), fmt.Sprintf("0>2 %.6f ", 0.5*math.Exp(-0.05)); got != want {
			t.Errorf("%s: at rest %q, want %q; infected %v", lines, got, want, m.Infected())
		}
		if got := infections(m.DelayedFlows()); got != "0>1 0.500000 " {
			t.Errorf("%s: in a run %q", lines, got)
		}
	}
}

func TestDelaysSurviveEachFormat(t *testing.T) {
	const head = "time 2..7\nparam a = 1, τ = 0.7\nstate x = 1, y = 0\nlet f = a x sin(t)\n"
	for lines, refusal := range map[string]string{
		"x' = -x(t - τ)\ny' = f(t - τ - 1)":                                     "",
		"x' = -x(t - τ)\ny' = delay(f(t - 1) y(t - 1) + 1, τ)\nhistory x = a t": "",
		"x' = -x(t - τ)\ny' = 0\nwhen x(t - 1) < 0.5: y = x(t - τ)":             "",
		"x' = 1\ny' = f(t - τ)\nat 3: a = 2":                                    "keeps the past only of states",
		"x' = 1\ny' = 0\nwhen x > 2, after τ, simultaneous: y = x":              "no events with a delay",
		"x' = 1\ny' = 0\nwhen 2 < x < 2.5, after τ, unless undone: y = x":       "no events with a delay",
	} {
		m := parse(t, head+lines)
		for format, name := range map[models.Format]string{models.Epi: "m.epi", models.XPP: "m.ode", models.SBML: "m.xml"} {
			text, err := m.Convert(format)
			if refused := format == models.XPP && refusal != ""; refused || err != nil {
				if !refused || err == nil || !strings.Contains(err.Error(), refusal) {
					t.Errorf("%s as %s: %v", lines, format, err)
				}
				continue
			}
			back := parseAs(t, name, text)
			if got, want := final(t, back), final(t, m); !allNear(got, want, 1e-7) || back.Warnings() != nil ||
				strings.Contains(back.Text(), "history") != strings.Contains(lines, "history") {
				t.Errorf("%s as %s ends at %v, want %v; warnings %v:\n%s", lines, format, got, want, back.Warnings(), back.Text())
			}
		}
	}
}

// Each past was read off XPPAUT 6.11's own output.
func TestThePastOfAnXPPAUTFile(t *testing.T) {
	for lines, want := range map[string]float64{
		"init x=3\n@ delay=5": 0, "x(0)=3\n@ delay=5": 3, "x(0)=2-t\ninit x=7\n@ delay=5": 3.5, "init x=3": 3,
		"x(0)=2\ninit x=5\n@ delay=5": 2,
	} {
		m := parseAs(t, "m.ode", "y'=delay(x,2)\nx'=0\n@ total=1\n"+lines)
		if got := final(t, m)[0]; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s: the mean of the past is %g, want %g", lines, got, want)
		}
	}
}

func TestPastedEquationsKeepTheirDelays(t *testing.T) {
	for _, text := range []string{
		"dS/dt = μ − βS(t)I(t − τ) − μS\ndI/dt = βS(t)I(t-τ) − γI",
		`\frac{dS}{dt} &= \mu - \beta S(t) I\left(t-\tau\right) - \mu S \\ \frac{dI}{dt} &= \beta S I(t - \tau) - \gamma I`,
	} {
		if m := parse(t, text); strings.Count(m.Text(), "I(t - τ)") != 2 || !m.Delayed() {
			t.Errorf("%s is read as\n%s", text, m.Text())
		}
	}
}

func TestForcingSeesWhatTheSteadyFormHides(t *testing.T) {
	if f := parse(t, "state x = 1\nx' = sin(t) (x - x(t - 1))").Forcing(); !f.Clock {
		t.Errorf("a season on a change over the delay: %+v", f)
	}
	if f := parse(t, "state x = 1\nx' = 1\nevery 10, after 27: x = 0").Forcing(); f.Period != 0 || !f.Events {
		t.Errorf("an event that waits for more than its period: %+v", f)
	}
}
