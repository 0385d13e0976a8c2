package nextgen_test

import (
	"math"
	"strings"
	"testing"

	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/testkit"
)

// meanSusceptible is the mean share that is susceptible where a share p is vaccinated every T, and immunity is lost or
// replaced at the rate μ (Shulgin, Stone and Agur, Bull. Math. Biol. 60, 1998).
func meanSusceptible(p, mu, period float64) float64 {
	return 1 - p*math.Expm1(mu*period)/(mu*period*(math.Expm1(mu*period)+p))
}

// With one infected state R0 is the mean of F over the mean of V, where a pulse that leaves a share q adds −ln q to V. The other
// numbers are roots of the monodromy matrix's radius, from scipy's DOP853 and brentq along the disease-free solution in closed form.
func TestPeriodicR0(t *testing.T) {
	const pulse = "state S = 0.055, I = 1e-4\nS' = 0.02 - (1800 I + 0.02) S\nI' = 1800 I S - 100.02 I\n"
	seir := func(beta string) string {
		return "state S = 0.06, E = 5e-4, I = 2e-4\nS' = 0.02 - " + beta + " S I - 0.02 S\nE' = " + beta + " S I - 35.86 E\n" +
			"I' = 35.84 E - 100.02 I"
	}
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"pulses":          {pulse + "every 2: S = S / 2", 1800 / 100.02 * meanSusceptible(0.5, 0.02, 2)},
		"late pulses":     {pulse + "every 2 from 7.3: S = S / 2", 1800 / 100.02 * meanSusceptible(0.5, 0.02, 2)},
		"growth by e^1e4": {pulse + "every 200: S = 0", 1800 / 100.02 * meanSusceptible(1, 0.02, 200)},
		"seasons":         {seir("1800 (1 + 0.2 cos(2 pi t))"), 17.9162270171},
		"faint seasons":   {seir("1800 (1 + 1e-9 cos(2 pi t))"), 1800 * 35.84 / 35.86 / 100.02},
		"treatment":       {"state S = 0.9, I = 0.1\nS -> I: 3 S I\nI -> S: I\nevery 0.5: I = 0.6 I, S = S + 0.4 I", 3 / (1 - 2*math.Log(0.6))},
		"all are cured":   {"state S = 0.9, I = 0.1\nS -> I: 3 S I\nI -> S: I\nevery 0.5: I = 0, S = S + I", 0},
		// The root of 0.5 / λ − 1 + ln(1 + 0.9 / λ), and the λ at which (0.5 + 3 / λ) / e is 1.
		"infection in pulses": {"state S = 999, I = 1\nS -> I: 5e-5 S I\nI -> S: 0.1 I\n" +
			"every 10: I = I + new(9e-4 S I), S = S - 9e-4 S I", 1.1671498897},
		"only in pulses, with a cure": {"state S = 999, I = 1\nI -> S: 0.1 I\ninfected I\n" +
			"every 10: I = I / 2 + new(0.003 S I), S = S + I / 2 - 0.003 S I", 3 / (math.E - 0.5)},
		"a family with a counter": {
			"state S = 9990, I = 10, V = 0, C = 0\nS -> I: 0.5 S I / (S + I + V)\nI -> S: 0.1 I\nV -> S: V / 200\nC' = S\n" +
				"every 60: S = 0.7 S, V = V + 0.3 S", 5 * meanSusceptible(0.3, 1.0/200, 60),
		},
		"a growing population": {
			"state S = 990, I = 10, R = 0\nlet N = S + I + R\nS' = 0.05 N - 40 S I / N - 0.02 S\nI' = 40 S I / N - 10.02 I\n" +
				"R' = 10 I - 0.02 R\nevery 1: S = 0.9 S, R = R + 0.1 S", 40 / 10.02 * meanSusceptible(0.1, 0.05, 1),
		},
		"strains": {
			"state S = 0.9, I = 0.01, J = 0.01\nS' = 0.1 - 30 sin(pi t)^2 S I - 20 abs(sin(pi t)) S J - 0.1 S\n" +
				"I' = 30 sin(pi t)^2 S I - 10 I\nJ' = 20 abs(sin(pi t)) S J - 6 J", 40 / math.Pi / 6,
		},
		"terms set by events": {
			"param b = 10\nstate S = 0.9, E = 0, I = 0.01\nS' = 0.1 - b S I - 0.1 S\nE' = b S I - 6 E\nI' = 6 E - 8 I\n" +
				"every 1 from 0.2: b = 30\nevery 1 from 0.6: b = 2", 1.31412712204,
		},
		"culling": {
			"state S = 4, E = 0, I = 0.01\nS' = 0.5 S (1 - S / 5) - 80 S I\nE' = 80 S I - 13 E\nI' = 13 E - 73 I\n" +
				"every 1 from 0.5: S = 0.7 S, E = 0.7 E, I = 0.7 I", 1.51936036925,
		},
	} {
		r, err := nextgen.Basic(t.Context(), structure.New(testkit.Model(t, c.text)))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !(math.Abs(r.R0-c.want) <= 1e-8*c.want) || r.Period == 0 {
			t.Errorf("%s: R0 is %.12g with the period %g, want %.12g", name, r.R0, r.Period, c.want)
		}
	}
}

func TestTheNumberAtTheStart(t *testing.T) {
	const sis = "state S = 0.9, I = 0.1\nI -> S: I\n"
	r := testkit.Must(nextgen.Basic(t.Context(), structure.New(testkit.Model(t, sis+"S -> I: (2 + cos(t)) S I"))))
	testkit.Close(t, "R0, the number at the start and herd immunity", 1e-9, []float64{r.R0, r.AtStart(), r.HerdImmunity()}, 2, 3, 0.5)
	testkit.Equal(t, "caveats", r.Caveats())

	r = testkit.Must(nextgen.Basic(t.Context(), structure.New(testkit.Model(t, sis+"S -> I: (2 + t + cos(t)) S I"))))
	if caveats := r.Caveats(); r.Period != 0 || len(caveats) != 1 || !strings.Contains(caveats[0], "no threshold") {
		t.Errorf("a trend gives the period %g and the caveats %q", r.Period, caveats)
	}
}

func TestNoPeriodicR0(t *testing.T) {
	for text, words := range map[string]string{
		"state S = 1, I = 0.1\nS -> I: S I\nI -> S: I\nevery 1: I = I + 0.01": "keeps arriving",
		"state S = 1, I = 0.1\nS' = (1 + cos(t)) S - S I\nI' = S I - I":       "grows for ever",
		"state S = 1, I = 0.1\nS' = 1 + cos(t) - S I\nI' = S I - I":           "grows for ever",
		"state S = 1, I = 0.1\nS -> I: (1 + cos(t)) S I\ninfected I":          "never stop",
	} {
		_, err := nextgen.Basic(t.Context(), structure.New(testkit.Model(t, text)))
		testkit.Refused(t, err, words)
	}
}

func BenchmarkPeriodicR0(b *testing.B) {
	for name, text := range map[string]string{
		"pulses": "state S = 0.055, I = 1e-4\nS' = 0.02 - (1800 I + 0.02) S\nI' = 1800 I S - 100.02 I\nevery 2: S = S / 2",
		"vectors": "state S = 0.999, I = 0.001, M = 1, V = 0\nS' = 4 I - 8 V S\nI' = 8 V S - 4 I\n" +
			"M' = 12 (1 - 0.9 cos(2 pi t)) - 10 I M - 12 M\nV' = 10 I M - 12 V",
	} {
		m := testkit.Model(b, text)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(nextgen.Basic(b.Context(), structure.New(m)))
			}
		})
	}
}
