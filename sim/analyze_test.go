package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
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
				expect(t, name+": "+pair[0], measure(t, m, pair[0]), measure(t, m, pair[1]), 1e-8)
			}
		}
	}
}

func TestVerdicts(t *testing.T) {
	for want, m := range map[string]*models.Model{
		"One outbreak":                      model(t, "sir"),
		"dies out":                          model(t, "seirs", "β=5e-5"),
		"Nobody is infected":                model(t, "sis", "I=0"),
		"at a steady level":                 model(t, "sis"),
		"The run is too short to show it":   model(t, "incubation", "a=15.986"),
		"in waves of period 34.8":           model(t, "incubation", "a=17"),
		"From a smaller start it would die": model(t, "leaky-vaccine"),
		"From a larger start it would":      model(t, "leaky-vaccine", "S=25", "V=970", "I=5"),
		"equilibria do not apply":           model(t, "measles-seasonal"),
		"ever smaller waves":                model(t, "measles-seasonal", "a=0"),
	} {
		if got := analyze(t, m).Verdict; !strings.Contains(got, want) {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

func TestWhereR0IsUndefined(t *testing.T) {
	for want, m := range map[string]*models.Model{
		"grows for ever":     model(t, "seir-vaccination-counts", "b=0.03"),
		"dies out":           model(t, "seir-vaccination-counts", "b=0.01"),
		"no finite":          model(t, "sir", "α=0"),
		"keeps arriving":     model(t, "state S = 9, I = 1\nS -> I: S I + 0.1 S\nI -> S: I\ninfected I"),
		"no infected states": model(t, "state x = 1\nx' = -x"),
	} {
		_, err := sim.R0(background, m)
		expectError(t, err, want)
	}
}

func TestTheRecoveredArePutBack(t *testing.T) {
	a := analyze(t, model(t, "sir", "S=299", "R=700"))
	expect(t, "R0", a.Reproduction.R0, 3, 1e-12)
	if len(a.Laws) != 1 || a.Laws[0].Name != "S + I + R" || len(a.Equilibria) != 1 || !a.Equilibria[0].Family {
		t.Errorf("laws %v, equilibria %v", a.Laws, a.Equilibria)
	}
}

func TestALawSurvivesRounding(t *testing.T) {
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
	m := model(t, "incubation", "a=17")
	l := sim.Linearise(m, analyze(t, m).Equilibria[0])
	for k, formula := range []string{
		"endemic(2 x + a z) + d + h - 1",
		"(d + h) endemic(2 x + a z - 1) - a c endemic(z)",
		"h d (1 - endemic(x))",
	} {
		expect(t, formula, l.Coefficients[k], measure(t, m, formula), 1e-10)
	}
	if a := l.Coefficients; !near(l.Minors[1], a[0]*a[1]-a[2], 1e-9) || l.Minors[1] >= 0 {
		t.Errorf("past the Hopf point the second minor is negative: %v", l.Minors)
	}
}

func TestSensitivity(t *testing.T) {
	m := model(t, "vector-host")
	metric, _ := m.Metric("r0()")
	s, err := sim.Sensitivity(background, m, sim.SensitivityOptions{Metric: metric, Samples: 200})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{1, 0.5, 0.5, 0.5, -0.5, -0.5} {
		if p := s.Parameters[i]; !near(p.Elasticity, want, 1e-7) || p.Correlation*math.Copysign(1, want) < 0.5 {
			t.Errorf("%s: %+v, want an elasticity of %g", m.Fields()[i].Name, p, want)
		}
	}
}
