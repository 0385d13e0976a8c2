package models_test

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

func derive(t *testing.T, m *models.Model) models.NextGeneration {
	t.Helper()
	r, err := sim.R0(context.Background(), m)
	if err != nil {
		t.Fatal(err)
	}
	return m.NextGeneration(r.DiseaseFree, r.R0)
}

func TestFormulasReadAsInAPaper(t *testing.T) {
	for name, want := range map[string]string{
		"seirs": "β S* α / ((α + μ)(γ + μ))", "seir": "β / γ", "incubation": "a x* e / (d h)",
		"vector-host": "√(m a² b H* c M* / (g r))", "seir-ages": "",
	} {
		if got := derive(t, open(t, name)).R0.Text; got != want {
			t.Errorf("%s: %q, want %q", name, got, want)
		}
	}
	if g := derive(t, open(t, "seir-reservoir")); len(g.Routes) != 3 || !near(g.Routes[2].Value, 1.49397, 1e-5) {
		t.Errorf("the reservoir's routes are %v", g.Routes)
	}
}

// TestFormulasHoldAtRandomValues derives each formula once, and tries it elsewhere.
func TestFormulasHoldAtRandomValues(t *testing.T) {
	const common = "param b = 2, c = 3, g = 1, k = 0.5, p = 0.3, μ = 0.1\nstate S = 1, I = 0.01, J = 0.01\n" +
		"-> S: μ\nS -> : μ S\nI -> : g I\nJ -> : k J\ninfected I J\n"
	cases := []*models.Model{
		parse(t, common+"S -> I: b S I\nI -> J: p I\nJ -> I: c J"),                                   // relapse
		parse(t, common+"S -> I: b S I\nS -> J: c S J"),                                              // two strains
		parse(t, common+"S -> I: p b S (I + c J)\nS -> J: (1 - p) b S (I + c J)"),                    // shared out
		parse(t, common+"S -> I: b S I + p S J\nS -> J: c S J + μ S I"),                              // two types
		parse(t, common+"S -> I: b S I\n-> I: new(p μ I)\nI -> J: c I\nJ -> I: transfer(μ S J / 9)"), // marked terms
	}
	for _, name := range models.Builtins() {
		if m := open(t, name); len(m.Infected()) <= 3 && !m.Forcing().Forced() && name != "seir-vaccination-counts" {
			cases = append(cases, m)
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	for _, m := range cases {
		formula := derive(t, m).R0
		metric, err := m.Metric("(" + formula.Code + ") / r0()")
		if err != nil {
			t.Errorf("%s has no formula: %v", m.Text(), err)
			continue
		}
		for range 10 {
			other := m
			for i, f := range m.Fields() {
				if f.Kind == models.Parameter {
					other, _ = other.With(i, f.Default*(0.7+0.6*random.Float64()))
				}
			}
			if r := sim.Measure(context.Background(), other, []*models.Metric{metric}, sim.Tolerance{})[0]; !near(r.Value, 1, 1e-9) {
				t.Errorf("%s is %g times R0 (%v)", formula.Text, r.Value, r.Problem)
			}
		}
	}
}

func TestLaTeX(t *testing.T) {
	const want = `\frac{\beta\,{S}^{*}\,\alpha}{\left(\alpha + \mu\right)\,\left(\gamma + \mu\right)}`
	if got := derive(t, open(t, "seirs")).R0.LaTeX; got != want {
		t.Errorf("%s, want %s", got, want)
	}
	if got := models.Prose(`} \input{x} 5% $`).LaTeX; strings.Contains(got, `\input`) || got != `\text{\} \textbackslash{}input\{x\} 5\% \$}` {
		t.Errorf("text does not stay text: %s", got)
	}
}
