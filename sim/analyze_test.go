package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

// TestClosedForms tries the papers' formulas, as corrected, at random values.
func TestClosedForms(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for name, pairs := range map[string][][2]string{
		"sir": {{"r0()", "β start(N) / α"}, {"peak(I)", "start(S + I) - (α / β) (1 + ln(β start(S) / α))"}},
		"seirs": {
			{"r0()", "β Λ α / (μ (μ + α) (μ + γ))"}, {"endemic(S)", "(μ + α) (μ + γ) / (β α)"}, {"endemic(R)", "γ endemic(I) / (μ + δ)"},
		},
		"seir-vaccination": {
			{"r0()", "b β γ / ((γ + μ) (δ + μ) (ε + μ))"}, {"dfe(r)", "ε b / (μ (ε + μ))"}, {"steady(s)", "(γ + μ) (δ + μ) / (β γ)"},
		},
		"seir-reservoir":     {{"r0()", "(Λ / μ) (β_E + α β_I / (w + γ + μ) + β_V ξ1 / σ) / (α + μ)"}, {"endemic(S)", "Λ / (μ r0())"}},
		"reservoir-visiting": {{"r0()", "(Λ[north] / μ) (β_E + α β_I / (w + γ + μ) + β_V ξ1 / σ[north]) / (α + μ)"}},
		"reservoir-moving":   {{"r0()", "(Λ[north] / μ) (β_E + α β_I / (w + γ + μ) + β_V ξ1 / σ[north]) / (α + μ)"}},
		"sis-emigration":     {{"dfe(N)", "A0 / d0"}, {"r0()", "(β - β0 (A0 / d0 - N0)) A0 / (d0 (μ + α + d))"}},
		"si-logistic":        {{"r0()", "α K / p"}, {"endemic(D)", "r p (1 - p / (α K)) / (α (p - γ))"}},
		"incubation": {
			{"r0()", "a e / (d h)"}, {"endemic(x)", "d h / (a e)"},
			{"endemic(y)", "h endemic(x (1 - x)) / (d h - b e - c h)"},
		},
		"incubation-counts": {{"r0()", "α K θ / (σ p)"}},
		"vector-host":       {{"r0()", "sqrt(m a² b c / (r g))"}},
		"sis":               {{"endemic(incidence)", "γ endemic(I)"}},
	} {
		base := model(t, name)
		for range 8 {
			m := base
			for i, f := range base.Fields() {
				if f.Kind == models.Parameter && f.Family == "" {
					m, _ = m.With(i, f.Default*(0.8+0.4*random.Float64()))
				}
			}
			for _, pair := range pairs {
				expectSame(t, name+": "+pair[0], measure(t, m, pair[0]), measure(t, m, pair[1]), 1e-8)
			}
		}
	}
}

func TestVerdicts(t *testing.T) {
	t.Parallel()
	for want, m := range map[string]*models.Model{
		"One outbreak":                      model(t, "sir"),
		"dies out":                          model(t, "seirs", "β=5e-5"),
		"Nobody is infected":                model(t, "sis", "I=0"),
		"at a steady level":                 model(t, "sis"),
		"The run is too short to show it":   model(t, "incubation", "a=15.986"),
		"in waves of period 34.8":           model(t, "incubation", "a=17"),
		"From a smaller start it would die": model(t, "leaky-vaccine"),
		"From a larger start it would":      model(t, "leaky-vaccine", "S=25", "V=970", "I=5"),
		"equilibria do not apply":           model(t, "lockdown"),
		"in two-yearly waves":               model(t, "measles-seasonal"),
		"ever smaller waves":                model(t, "measles-seasonal", "a=0"),
	} {
		if got := analyze(t, m).Verdict; !strings.Contains(got, want) {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

func TestALawSurvivesRounding(t *testing.T) {
	t.Parallel()
	// Eliminating with the small rate magnifies the rounding error of the sum 0.01127 + 4.624.
	m := model(t, `state S = 0.99, R = 0, A = 0.01, B = 0, C = 0
		A -> B: A
		B -> C: 1.03 B
		B -> A: 0.8433 B
		S -> A: 1.094 S C
		C -> R: 0.01127 C
		C -> A: 4.624 C
		R -> S: 1.197 R
		infected A B C`)
	if a := analyze(t, m); len(a.Laws) != 1 || len(a.Equilibria) != 2 {
		t.Errorf("laws %v, equilibria %v", a.Laws, a.Equilibria)
	}
	expect(t, "endemic S", measure(t, m, "endemic(S)"), 0.01127/1.094, 1e-9)
}

func TestAnEquilibriumFarFromEveryStart(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, `state S = 0.99, R = 0, A = 0.01, B = 0, C = 0
		A -> B: A
		S -> A: 0.6501 S B (1 + 20 B) + 4.487 S C (1 + 20 C)
		B -> C: 0.6699 B
		B -> A: 10.94 B
		C -> R: 0.7328 C
		C -> A: 2.388 C
		R -> S: 0.618 R
		S -> R: 3.192 S
		infected A B C`))
	if a.Equilibria[0].Kind != sim.Endemic {
		t.Errorf("R0 is %g, and the equilibria are %v", a.Reproduction.R0, a.Equilibria)
	}
}

func TestEveryEquilibriumIsFound(t *testing.T) {
	t.Parallel()
	const lorenz = "state x = 1, y = 1, z = 1\nx' = 10 (y - x)\ny' = x (28 - z) - y\nz' = x y - 8 z / 3"
	for want, m := range map[string]*models.Model{
		"endemic stable, endemic unstable, disease-free stable":     model(t, "leaky-vaccine"),
		"endemic stable, disease-free unstable":                     model(t, "vector-host"),
		"endemic unstable, disease-free unstable, trivial unstable": model(t, "incubation", "a=17"),
		"endemic stable, endemic unstable, disease-free unstable":   model(t, twoStrains, "c=5"),
		"other unstable, other unstable, trivial unstable":          model(t, lorenz),
	} {
		var got []string
		for _, e := range analyze(t, m).Equilibria {
			got = append(got, fmt.Sprint(e.Kind, " ", e.Stability))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%v, want %s", got, want)
		}
	}
}

func TestRouthHurwitz(t *testing.T) {
	t.Parallel()
	m := model(t, "incubation", "a=17")
	l := sim.Linearise(m, analyze(t, m).Equilibria[0])
	for k, formula := range []string{
		"endemic(2 x + a z) + d + h - 1",
		"(d + h) endemic(2 x + a z - 1) - a c endemic(z)",
		"h d (1 - endemic(x))",
	} {
		expectSame(t, formula, l.Coefficients[k], measure(t, m, formula), 1e-10)
	}
	if a := l.Coefficients; !near(l.Minors[1], a[0]*a[1]-a[2], 1e-9) || l.Minors[1] >= 0 {
		t.Errorf("past the Hopf point the second minor is negative: %v", l.Minors)
	}
}

// births is SIR with births and deaths at the rate μ = 0.1. Its R0 is b.
const births = "param b = 5\nstate S = 0.9, I = 0.1\nS' = 0.1 - b S I - 0.1 S\nI' = b S I - I\ninfected I\ntime 0..200"

// The endemic state is S = 1 / R0, I = μ (R0 − 1) / b, and its eigenvalues solve λ² + μ R0 λ + μ (R0 − 1) = 0.
func TestEquilibriaInClosedForm(t *testing.T) {
	t.Parallel()
	m := model(t, births)
	a := analyze(t, m)
	if len(a.Equilibria) != 2 || a.Regime != sim.Settles || a.Cycle != nil || a.Laws != nil || a.Warnings != nil {
		t.Fatalf("%+v", a)
	}
	endemic, free, frequency := a.Equilibria[0], a.Equilibria[1], math.Sqrt(0.4-0.25*0.25)
	expectAll(t, "the endemic state", endemic.State, []float64{0.2, 0.08}, 1e-12)
	expectComplex(t, "its eigenvalues", endemic.Eigenvalues, []complex128{complex(-0.25, frequency), complex(-0.25, -frequency)}, 1e-12)
	expectRows(t, "its Jacobian", sim.Linearise(m, endemic).Jacobian, [][]float64{{-0.5, -1}, {0.4, 0}}, 1e-12)
	expectAll(t, "the disease-free state", free.State, []float64{1, 0}, 1e-12)
	expectComplex(t, "its eigenvalues", free.Eigenvalues, []complex128{4, -0.1}, 1e-12)
	for formula, want := range map[string]float64{
		"r0()": 5, "dfe(S)": 1, "endemic(I / S)": 0.4, "steady(I)": 0.08, "growth()": -0.25, "regime()": 1, "endemic(I) < 0.1": 1,
	} {
		expect(t, formula, measure(t, m, formula), want, 1e-12)
	}
}

// In SIRS, S = N / R0 and R = γ I / δ. With R = N − S − I, the trace is −(β I / N + δ) and the determinant (γ + δ) β I / N.
func TestAConservedTotalAddsNoEigenvalue(t *testing.T) {
	t.Parallel()
	m := model(t, "sirs")
	e, infected := analyze(t, m).Equilibria[0], 2000.0/3/11
	expectAll(t, "the endemic state", e.State, []float64{1000.0 / 3, infected, 10 * infected}, 1e-12)
	expectAll(t, "the coefficients", sim.Linearise(m, e).Coefficients, []float64{0.0003*infected + 0.01, 0.11 * 0.0003 * infected}, 1e-11)
}

// Each system is linear, or has one equilibrium at 0, and its eigenvalues can be read off.
func TestEquilibriaAreNamedByTheirEigenvalues(t *testing.T) {
	t.Parallel()
	const flat, solid = "state x = 1, y = 1\ntime 0..1\n", "state x = 1, y = 1, z = 1\ntime 0..1\n"
	for _, c := range []struct {
		text, name string
		stability  sim.Stability
		values     []complex128
	}{
		{flat + "x' = -3 x + y\ny' = -y", "stable node", sim.Stable, []complex128{-1, -3}},
		{flat + "x' = y\ny' = -9 x - 6 y", "stable node", sim.Stable, []complex128{-3, -3}},
		{flat + "x' = -x - 2 y\ny' = 2 x - y", "stable focus", sim.Stable, []complex128{-1 + 2i, -1 - 2i}},
		{flat + "x' = x - 2 y\ny' = 2 x + y", "unstable focus", sim.Unstable, []complex128{1 + 2i, 1 - 2i}},
		{flat + "x' = x + y\ny' = 2 y", "unstable node", sim.Unstable, []complex128{2, 1}},
		{flat + "x' = y\ny' = 4 x", "saddle", sim.Unstable, []complex128{2, -2}},
		{flat + "x' = x - 2 y\ny' = x - y", "centre", sim.Marginal, []complex128{1i, -1i}},
		{solid + "x' = x - 2 y\ny' = 2 x + y\nz' = -3 z", "unstable focus", sim.Unstable, []complex128{1 + 2i, 1 - 2i, -3}},
		{solid + "x' = -x - 2 y\ny' = 2 x - y\nz' = 3 z", "saddle-focus", sim.Unstable, []complex128{3, -1 + 2i, -1 - 2i}},
		{"state S = 0.9, I = 0.1\nS -> I: S I\nI -> S: I", "at a threshold", sim.Marginal, []complex128{0}},
		{"state S = 0.9, I = 0.1, R = 0\nS -> I: 3 S I\nI -> R: I", "unstable family", sim.Unstable, []complex128{2, 0}},
		{"state S = 0.9, I = 0.1, R = 0\nS -> I: S I\nI -> R: 3 I", "neutral family", sim.Marginal, []complex128{0, -2}},
	} {
		found := analyze(t, model(t, c.text)).Equilibria
		if len(found) != 1 || found[0].Name != c.name || found[0].Stability != c.stability {
			t.Errorf("%q has %v, want one %s", c.text, found, c.name)
			continue
		}
		expectComplex(t, c.name, found[0].Eigenvalues, c.values, 1e-7)
	}
}

// Each system is in companion form, so its last equation holds the coefficients. The minors are by hand.
func TestHurwitzMinors(t *testing.T) {
	t.Parallel()
	for text, want := range map[string][2][]float64{
		"state w = 1, x = 0, y = 0, z = 0\nw' = x\nx' = y\ny' = z\nz' = -24 w - 50 x - 35 y - 10 z": {
			{10, 35, 50, 24}, {10, 10*35 - 50, 300*50 - 10*10*24, 12600 * 24},
		},
		"state x = 1, y = 0, z = 0\nx' = y\ny' = z\nz' = -6 x - 3 y - 2 z": {{2, 3, 6}, {2, 0, 0}}, // (λ + 2) (λ² + 3)
		"state x = 1, y = 0\nx' = y\ny' = 2 x":                             {{0, -2}, {0, 0}},
	} {
		m := model(t, text, "time=1")
		l := sim.Linearise(m, analyze(t, m).Equilibria[0])
		expectRows(t, text, [][]float64{l.Coefficients, l.Minors}, want[:], 1e-11)
	}
}

func TestConservedTotals(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"vector-host": "H + X = 1, M + Z = 1",
		"state a = 3, b = 5\na' = 2 b - 2 a²\nb' = a² - b":            "a + 2 b = 13",
		"state a = 3, b = 8\na' = 1 - a\nb' = 4 - 4 a":                "4 a - b = 4",
		"state a = 3, b = 5\na -> b: a\nb -> a: b\nat 1: a = 0":       "",
		"state a = 3, b = 5\na -> b: a\nb -> a: b\nb -> : 0.000001 b": "",
	} {
		var got []string
		for _, l := range analyze(t, model(t, text)).Laws {
			got = append(got, fmt.Sprintf("%s = %.10g", l.Name, l.Total))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%q conserves %q, want %s", text, got, want)
		}
	}
}

// backward is SIS in which contacts rise with the infected. Its endemic states solve b (1 − I) (1 + 3 I) = 1:
// at b = 0.8 they are I = 1/2, which is stable, and I = 1/6, which divides the starts that reach it from those that do not.
const backward = "param b = 0.8\nstate I = 0.2, S = 1 - I\nS -> I: b S I (1 + 3 I)\nI -> S: I\ntime 0..300"

func TestOfTwoStableStatesTheRunChooses(t *testing.T) {
	t.Parallel()
	expect(t, "from above the divide", measure(t, model(t, backward, "I=0.17"), "steady(S)"), 0.5, 1e-12)
	expect(t, "from below it", measure(t, model(t, backward, "I=0.16"), "steady(S)"), 1, 1e-12)
	expect(t, "the endemic state all the same", measure(t, model(t, backward, "I=0.16"), "endemic(I)"), 0.5, 1e-12)
	// At this b the divide is at about I = 1e-4, and a short run stays within 2e-4 of the disease-free state.
	expect(t, "from a slow start", measure(t, model(t, backward, "b=0.9998", "I=2e-4", "time=1"), "steady(I)"), 2.0/3, 1e-3)
	a := analyze(t, model(t, backward))
	expectAll(t, "the infected", []float64{a.Equilibria[0].State[0], a.Equilibria[1].State[0]}, []float64{0.5, 1.0 / 6}, 1e-12)
	expectText(t, a.Warnings, "R₀ < 1 is not enough")
}

func TestWholeVerdicts(t *testing.T) {
	t.Parallel()
	const forced = "Events act on this model, so equilibria do not apply. "
	const pulsed = "state S = 0.99, I = 0.01\nS -> I: 2 S I\nI -> S: g I\nparam g = 1\n"
	for _, c := range []struct {
		m       *models.Model
		regime  sim.Regime
		verdict string
	}{
		{model(t, births), sim.Settles, "The disease persists, settling in ever smaller waves."},
		{model(t, births, "b=1.01", "time=1e4"), sim.Settles, "The disease persists at a steady level."},
		{model(t, births, "b=0.5"), sim.DiesOut, "The disease dies out: each case causes fewer than one more."},
		{model(t, births, "I=0"), sim.Settles, "Nobody is infected, so nothing spreads; but a single case would start an outbreak."},
		{model(t, births, "I=0", "b=0.5"), sim.DiesOut, "Nobody is infected, so nothing spreads."},
		{
			model(t, births, "b=1"), sim.DiesOut,
			"The disease is right at its threshold: each case causes exactly one more, and it fades very slowly.",
		},
		{model(t, "sir"), sim.Outbreak, "One outbreak, and then the disease burns out, as too few susceptibles are left."},
		{model(t, backward), sim.Either, "The disease persists at a steady level. From a smaller start it would die out."},
		{model(t, backward, "I=0.1"), sim.Either, "The disease dies out. From a larger start it would persist."},
		{
			model(t, "state x = 2\nx' = (x - 1) (x - 3) (5 - x)"), sim.Either,
			"The run settles at an equilibrium. Another start would settle elsewhere.",
		},
		{
			model(t, "state I = 0.1\nI' = I (1 - I) (2 - I) (3 - I)\ninfected I"), sim.Either,
			"The disease persists at a steady level. Another start would settle at another level.",
		},
		{
			model(t, "state S = 1, I = 1\nS' = S - S I\nI' = S I - I\ninfected I"), sim.Settles,
			"The disease persists, right at the edge between settling and lasting waves.",
		},
		{ // x is within 1% of its end after ln(100) / 0.007 = 658 days
			model(t, "state x = 0\nx' = 0.007 (1 - x)\ntime 50..150 days"), sim.Settles,
			"The run settles at an equilibrium. The run is too short to show it: that takes about 700 days.",
		},
		{model(t, pulsed+"at 50: g = 3"), sim.Unknown, forced + "By the end the disease has all but gone."},
		{model(t, pulsed+"at 50: g = 1.5"), sim.Unknown, forced + "At the end the disease is still there."},
		{model(t, pulsed+"at 99: g = 0.5"), sim.Unknown, forced + "At the end the disease is still rising."},
		{model(t, pulsed+"at 0: I = 0"), sim.Unknown, forced + "Nobody is infected."},
	} {
		if a := analyze(t, c.m); a.Verdict != c.verdict || a.Regime != c.regime {
			t.Errorf("%s: %s\nwant %s: %s", a.Regime, a.Verdict, c.regime, c.verdict)
		}
	}
	names := fmt.Sprint(sim.Unknown, sim.DiesOut, sim.Settles, sim.Oscillates, sim.Either, sim.Outbreak)
	if names != "unknown dies out settles oscillates either one outbreak" {
		t.Errorf("the regimes are called %s", names)
	}
}

func TestEquilibriaWithoutEnd(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, "state x = 1\nx' = sin(x)"))
	for _, e := range a.Equilibria {
		turns := math.Round(e.State[0] / math.Pi)
		expect(t, "an equilibrium", e.State[0], turns*math.Pi, 1e-12)
		expectComplex(t, "its eigenvalue", e.Eigenvalues, []complex128{complex(math.Pow(-1, turns), 0)}, 1e-12)
	}
	if len(a.Equilibria) < 3 {
		t.Errorf("the equilibria are %v", a.Equilibria)
	}
	circle := analyze(t, model(t, "state x = 2, y = 1\nx' = x (1 - x² - y²)\ny' = y (1 - x² - y²)")).Equilibria
	i := slices.IndexFunc(circle, func(e sim.Equilibrium) bool { return e.Family })
	if i < 0 || !near(math.Hypot(circle[i].State[0], circle[i].State[1]), 1, 1e-9) {
		t.Errorf("a circle of equilibria is found as %v", circle)
	}
}

// In each of twelve like towns the endemic share is 1 − γ / (β (1 + c)).
func TestEquilibriaOfALargeModel(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, `group g = 1..12
		state S[g] = 0.99, I[g] = 0.01
		S[i in g] -> I[i]: 2 S[i] (I[i] + 0.25 I[mod(i, 12) + 1])
		I[i in g] -> S[i]: I[i]`))
	if len(a.Equilibria) != 2 || len(a.Laws) != 12 || a.Verdict != "The disease persists at a steady level." {
		t.Fatalf("%d equilibria and %d laws: %s", len(a.Equilibria), len(a.Laws), a.Verdict)
	}
	expectAll(t, "the infected", a.Equilibria[0].State[12:], slices.Repeat([]float64{0.6}, 12), 1e-10)
	expect(t, "the slowest return, γ − β (1 + c),", real(a.Equilibria[0].Eigenvalues[0]), -1.5, 1e-9)
	tooLarge := analyze(t, model(t, ring(76), "time=1"))
	expectText(t, append(tooLarge.Warnings, tooLarge.Verdict), "up to 300 states", "The long run is worked out only")
}

func TestWatchesConditionsAndNotes(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, births+`
		param k = 1 in 0..2
		state D = 0
		D' = I
		watch "half": r0() / 2
		require b < 2 "contacts are few"
		require b < 3
		require b < 9`, "k=-1"))
	expect(t, "the watch", a.Watches[0].Value, 2.5, 1e-12)
	expectAll(t, "the conditions", []float64{a.Conditions[0].Value, a.Conditions[1].Value, a.Conditions[2].Value}, []float64{0, 0, 1}, 0)
	expectAll(t, "an equilibrium without the count of deaths", a.Equilibria[0].State, []float64{0.2, 0.08, math.NaN()}, 1e-12)
	expectText(t, a.Warnings, "leave out D", "k is negative", "that contacts are few, but b < 2 is false", "that b < 3, which is false")
	if len(a.Warnings) != 4 {
		t.Errorf("the warnings are %q", a.Warnings)
	}
}

func TestMetricsThatHaveNoValueSayWhy(t *testing.T) {
	for _, c := range [][3]string{
		{"sir", "endemic(I)", "no endemic equilibrium"},
		{"sir", "steady(I)", "no stable equilibrium"},
		{"sis", "period()", "does not settle on a cycle"},
		{"sis", "1 / dfe(I)", "not a finite number"},
		{"lockdown", "growth()", "equilibria do not apply"},
		{chain, "infections()", "no infected states"},
		{"state x = 1\nx' = x²", "final(x)", "blows up"},
		{"state x = 1\nx' = x", "regime()", "grows without bound"},
		{"state x = 1\nx' = -1 / x", "regime()", "do not tell the regime"},
		{ring(76), "endemic(I)", "up to 300 states"},
		{ring(76), "period()", "up to 300 states"},
		{ring(76), "steady(I)", "up to 300 states"},
		{ring(76), "growth()", "up to 300 states"},
		{ring(76), "regime()", "up to 300 states"},
	} {
		m := model(t, c[0])
		reading := sim.Measure(background, m, []*models.Metric{metric(t, m, c[1])}, sim.Tolerance{})[0]
		expect(t, c[1], reading.Value, math.NaN(), 0)
		expectError(t, reading.Problem, c[2])
	}
}

// With u = x − 3 and v = y − 5, this flow keeps u² − 2uv + 2v². From its start, u = cos t + sin t and v = sin t.
const ellipses = "state x = 4, y = 5\nlet u = x - 3, v = y - 5\nx' = u - 2 v\ny' = u - v\ntime 0..7"

func portrait(t *testing.T, m *models.Model, options sim.PhaseOptions) *sim.Portrait {
	t.Helper()
	options.Analysis = analyze(t, m)
	p, err := sim.Phase(background, m, options)
	if err != nil || p.Problem != nil {
		t.Fatal(err, p)
	}
	return p
}

func TestTheOrbitsOfAPortrait(t *testing.T) {
	var needed sim.Window
	p := portrait(t, model(t, ellipses), sim.PhaseOptions{X: "x", Y: "y", Frame: func(w sim.Window) sim.Window {
		needed = w
		return sim.Window{Left: 1, Right: 11, Bottom: 2, Top: 7}
	}})
	expectAll(t, "the window that holds the orbit", []float64{needed.Left, needed.Right, needed.Bottom, needed.Top},
		[]float64{3 - math.Sqrt2, 3 + math.Sqrt2, 4, 6}, 2e-3)
	expectRows(t, "the equilibrium", [][]float64{p.Equilibria.X, p.Equilibria.Y}, [][]float64{{3}, {5}}, 1e-12)
	expect(t, "the orbit's end", p.Times[len(p.Times)-1], 7, 1e-12)
	for i, time := range p.Times {
		sin, cos := math.Sincos(time)
		expectAll(t, "the orbit", []float64{p.Orbit.X[i], p.Orbit.Y[i]}, []float64{3 + cos + sin, 5 + sin}, 1e-7)
	}
	var middle [2]float64
	for _, other := range p.Others {
		kept := func(i int) float64 { u, v := other.X[i]-3, other.Y[i]-5; return u*u - 2*u*v + 2*v*v }
		expect(t, "what another orbit keeps", kept(len(other.X)-1), kept(0), 1e-4)
		expect(t, "its start, just inside the window", max(math.Abs(other.X[0]-6)/5, math.Abs(other.Y[0]-4.5)/2.5), 0.84, 1e-8)
		middle[0], middle[1] = middle[0]+other.X[0]/6, middle[1]+other.Y[0]/6
	}
	expectAll(t, "the middle of the six starts", middle[:], []float64{6, 4.5}, 1e-8)
}

// In the plane of X = 2x and y, X' = 2 (u − 2v). The nullclines are u = 2v and u = v, and both cross the window from bottom to top.
func TestArrowsAndNullclines(t *testing.T) {
	window := sim.Window{Left: -1, Right: 15, Bottom: 4.1, Top: 6.3}
	p := portrait(t, model(t, ellipses), sim.PhaseOptions{X: "2 x", Y: "y", Frame: func(sim.Window) sim.Window { return window }})
	if len(p.Arrows) != 12*8 || p.Window != window {
		t.Fatalf("%d arrows in %v", len(p.Arrows), p.Window)
	}
	for _, a := range p.Arrows {
		u, v := a.X/2-3, a.Y-5
		expectAll(t, "an arrow", []float64{a.DX, a.DY}, []float64{2 * (u - 2*v), u - v}, 1e-7)
		if a.X < window.Left || a.X > window.Right || a.Y < window.Bottom || a.Y > window.Top {
			t.Errorf("%v is outside the window", a)
		}
	}
	for axis, slope := range []float64{2, 1} {
		height, line := 0.0, p.Nullclines[axis]
		for i := 0; i < len(line.X); i += 3 {
			x, y := line.X[i:i+3], line.Y[i:i+3]
			expectAll(t, "a piece of a nullcline", x, []float64{6 + 2*slope*(y[0]-5), 6 + 2*slope*(y[1]-5), math.NaN()}, 1e-7)
			height += math.Abs(y[1] - y[0])
		}
		expect(t, "the height of its pieces", height, 2.2, 1e-5)
	}
}

func TestAPortraitClosesItsCycle(t *testing.T) {
	p := portrait(t, model(t, normalForm("0.25 - s")), sim.PhaseOptions{X: "x", Y: "y"})
	last := len(p.Cycle.X) - 1
	if last < 100 || p.Cycle.X[0] != p.Cycle.X[last] {
		t.Fatalf("the cycle is %v", p.Cycle)
	}
	for i, x := range p.Cycle.X {
		expect(t, "its radius", math.Hypot(x, p.Cycle.Y[i]), 0.5, 1e-7)
	}
}

func TestAPortraitOfMoreStatesHasNoField(t *testing.T) {
	if p := portrait(t, model(t, "seir"), sim.PhaseOptions{X: "S", Y: "I"}); p.Arrows != nil || p.Nullclines[0].X != nil {
		t.Errorf("three states are left of four, and there are %d arrows", len(p.Arrows))
	}
}

func TestStartingFromAPointOfThePlane(t *testing.T) {
	for _, c := range []struct {
		x, y     string
		left, up float64
		want     []float64
	}{
		{"S", "I", 500, 100, []float64{500, 100, 400}},
		{"S / N", "I + R", 0.6, 400, nil},
		{"S²", "I + S", 640000, 850, []float64{800, 50, 150}},
	} {
		m, err := sim.StartAt(model(t, "sir"), c.x, c.y, c.left, c.up)
		if err != nil {
			t.Fatal(err)
		}
		expectAll(t, "the point", []float64{measure(t, m, "start("+c.x+")"), measure(t, m, "start("+c.y+")")}, []float64{c.left, c.up}, 1e-8)
		if c.want != nil {
			expectAll(t, "the start", m.Start(), c.want, 1e-8)
		}
	}
	_, err := sim.StartAt(model(t, "sir"), "S", "I", -5, 100)
	expectError(t, err, "negative state")
	_, err = sim.StartAt(model(t, "leaky-vaccine"), "V", "I", 1000, 648)
	expectError(t, err, "S + V + I must stay 1000")
}

func TestPhasePortrait(t *testing.T) {
	t.Parallel()
	m := model(t, "sir")
	p, err := sim.Phase(background, m, sim.PhaseOptions{X: "S", Y: "I", Analysis: analyze(t, m)})
	if err != nil || len(p.Arrows) == 0 || len(p.Nullclines[1].X) == 0 {
		t.Fatalf("two states are left of three, so there is a field: %v", err)
	}
	for _, s := range p.Nullclines[1].X {
		if !math.IsNaN(s) {
			expect(t, "S where I' = 0", s, 1000.0/3, 1e-6)
		}
	}
	if m, err = sim.StartAt(m, "S", "I", 500, 100); err != nil || !near(m.Start()[2], 400, 1e-9) {
		t.Errorf("a new start keeps the total: %v", err)
	}
}

func TestHiddenSusceptibles(t *testing.T) {
	t.Parallel()
	m := model(t, "param b = 0.3\nstate I = 1\nI' = b I (1000 - I) / 1000 - 0.1 I")
	if a := analyze(t, m); a.Equilibria[1].Kind != sim.DiseaseFree || a.Warnings != nil {
		t.Errorf("equilibria %v, warnings %v", a.Equilibria, a.Warnings)
	}
	if p := thresholds(t, m, "b=0:1").Points[0]; !p.Onset || p.Direction != "forward" || !near(p.Value, 0.1, 1e-9) {
		t.Errorf("the threshold is %+v", p)
	}
}

func TestImportedCasesGiveNoNegativeEquilibrium(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, "state S = 1000, I = 0\nS' = 9.9 - 0.0002 S I - 0.01 S\nI' = 0.1 + 0.0002 S I - 0.11 I"))
	if len(a.Equilibria) != 1 || slices.Min(a.Equilibria[0].State) <= 0 {
		t.Errorf("the equilibria are %v", a.Equilibria)
	}
}

// In Bauch's vaccination game S = 0 is an equilibrium only together with x = 1, and so lies on no invariant face.
func TestAnEquilibriumOnTheRim(t *testing.T) {
	t.Parallel()
	m := model(t, `param norm = 1.5
		state S = 0.05, I = 1e-4, x = 0.9
		S' = 0.02 (1 - x) - 5 S I - 0.02 S
		I' = 5 S I - 1.02 I
		x' = 0.1 x (1 - x) (200 I - 1 + norm (2 x - 1))`)
	expect(t, "the share that vaccinates", measure(t, m, "steady(x - S)"), 1, 1e-12)
	d := thresholds(t, m, "norm=0:3")
	// The waves double their period before the branch point.
	first := slices.IndexFunc(d.Points, func(p sim.Threshold) bool { return p.Kind != sim.PeriodDoubling })
	if first < 0 || !near(d.Points[first].Value, 1, 1e-8) || d.Regimes[1].Regime != sim.DiesOut {
		t.Errorf("points %v, regimes %v", d.Points, d.Regimes)
	}
	if !strings.Contains(strings.Join(d.Warnings, " "), "limit of work") {
		t.Errorf("the cascade of doublings has no end, but the warnings are %q", d.Warnings)
	}
}

func TestAnOutbreakBeforeTheVaccineWins(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, "state S = 990, I = 10, R = 0\nS -> I: S I / 2000\nS -> R: S / 1000\nI -> R: I / 10"))
	if !strings.Contains(a.Verdict, "spreads at first") || !strings.Contains(strings.Join(a.Warnings, " "), "causes 4.95") {
		t.Errorf("verdict %q, warnings %v", a.Verdict, a.Warnings)
	}
}

func TestACycleBesideAStableDiseaseFreeState(t *testing.T) {
	m := model(t, `state S = 0.9, I = 0.1, R = 0
		S' = 0.02 - 0.02 S - 240 S I² + 0.05 R
		I' = 240 S I² - 1.02 I
		R' = I - 0.07 R`)
	expect(t, "the regime", measure(t, m, "regime()"), float64(sim.Either), 0)
}
