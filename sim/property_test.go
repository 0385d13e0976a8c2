package sim_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"epiterm/models"
	"epiterm/sim"
)

// TestMain gives the property tests a fixed seed and a short length. The flags -rapid.seed=0 and -rapid.checks lift both.
func TestMain(m *testing.M) {
	if errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "40"), flag.Set("rapid.nofailfile", "true")) != nil {
		os.Exit(2)
	}
	m.Run()
}

// compartments is a random model, whose rates are per unit of time τ in a population of size n.
type compartments struct {
	states []string
	flows  [][3]string
}

func drawModel(t *rapid.T) (c compartments) {
	flow := func(from, to, form string) {
		rate := math.Pow(10, float64(rapid.IntRange(-20, 10).Draw(t, "rate"))/10+0.013*float64(len(c.flows)))
		c.flows = append(c.flows, [3]string{from, to, fmt.Sprintf("%.4g τ %s", rate, form)})
	}
	c.states = []string{"S", "R"}
	for i := range rapid.IntRange(1, 3).Draw(t, "stages") {
		c.states = append(c.states, fmt.Sprint("I", i))
	}
	stages := c.states[2:]
	forms := []string{"S %s / n", "S %s / (S + R + I0)", "S %[1]s / (n + 3 %[1]s)", "S %[1]s (n + 20 %[1]s) / n²"}
	incidence := rapid.SampledFrom(forms).Draw(t, "incidence")
	for i, stage := range stages {
		if i == len(stages)-1 || rapid.Bool().Draw(t, "infectious") {
			flow("S", "I0", fmt.Sprintf(incidence, stage))
		}
		flow(stage, append(slices.Clone(stages), "R")[i+1], stage)
		if i > 0 && rapid.Bool().Draw(t, "relapse") {
			flow(stage, "I0", stage)
		}
	}
	flow("R", "S", "R")
	if rapid.Bool().Draw(t, "vaccination") {
		flow("S", "R", "S")
	}
	if rapid.Bool().Draw(t, "births") {
		flow("", "S", "n")
		for _, state := range c.states {
			flow(state, "", state)
		}
	}
	return c
}

func (c compartments) text(asEquations bool) string {
	text := "param τ = 1, n = 1\ntime 0..20/τ\nstate S = 0.99 n, R = 0, I0 = 0.01 n\ninfected " + strings.Join(c.states[2:], " ") + "\n"
	rates := map[string]string{}
	for _, state := range c.states[3:] {
		text += "state " + state + " = 0\n"
	}
	for _, f := range c.flows {
		rates[f[0]], rates[f[1]] = rates[f[0]]+" - "+f[2], rates[f[1]]+" + "+f[2]
		if !asEquations {
			text += f[0] + " -> " + f[1] + ": " + f[2] + "\n"
		}
	}
	for i := 0; i < len(c.states) && asEquations; i++ {
		text += c.states[i] + "' =" + rates[c.states[i]] + "\n"
	}
	return text
}

func property(t *testing.T, holds func(c compartments, m *models.Model) error) {
	t.Helper()
	rapid.Check(t, func(r *rapid.T) {
		c := drawModel(r)
		if err := holds(c, model(t, c.text(false))); err != nil {
			r.Fatalf("%v in\n%s", err, c.text(false))
		}
	})
}

func TestR0DecidesStabilityAndEquilibriaAreAtRest(t *testing.T) {
	property(t, func(_ compartments, m *models.Model) error {
		a := analyze(t, m)
		kinds := map[sim.Kind]int{}
		for _, e := range a.Equilibria {
			kinds[e.Kind]++
			if e.Kind == sim.DiseaseFree && (e.Stability == sim.Unstable) != (a.Reproduction.R0 > 1) {
				return fmt.Errorf("R0 is %g, and the disease-free state %s", a.Reproduction.R0, e.Stability)
			}
			system := m.NewSystem()
			gross := system.Turnover(0, e.State)
			for i, rate := range system.Eval(m.Rates(), 0, e.State) {
				if math.Abs(rate) > 1e-9*gross[i] || e.State[i] < 0 {
					return fmt.Errorf("%v is no equilibrium", e.State)
				}
			}
		}
		// The endemic states' indices add up to 1 above the threshold, and to 0 below it.
		if kinds[sim.DiseaseFree] != 1 || (kinds[sim.Endemic]%2 == 1) != (a.Reproduction.R0 > 1) {
			return fmt.Errorf("R0 is %g, and the equilibria are %v", a.Reproduction.R0, kinds)
		}
		return nil
	})
}

func sameResults(t *testing.T, a, b *models.Model) error {
	t.Helper()
	for _, metric := range []string{"r0()", "final(S) / n", "peak(I0) / n", "infections() / n", "steady(S) / n"} {
		if got, want := measure(t, b, metric), measure(t, a, metric); !near(got, want, 1e-6) && !(math.IsNaN(got) && math.IsNaN(want)) {
			return fmt.Errorf("%s is %g and %g", metric, want, got)
		}
	}
	return nil
}

func TestFlowsAndEquationsAgree(t *testing.T) {
	property(t, func(c compartments, m *models.Model) error { return sameResults(t, m, model(t, c.text(true))) })
}

func TestRescalingRescalesTheResults(t *testing.T) {
	property(t, func(c compartments, m *models.Model) error {
		return sameResults(t, m, model(t, c.text(false), "τ=365", "n=8e9"))
	})
}

func TestPrintingAndParsingChangesNothing(t *testing.T) {
	property(t, func(_ compartments, m *models.Model) error {
		text, err := m.Convert(models.SBML)
		if err != nil {
			return err
		}
		once := model(t, text)
		if twice := model(t, once.Text()); twice.Text() != once.Text() {
			return errors.New("the text changes")
		}
		return sameResults(t, m, once)
	})
}

// TestDiagramsAgreeWithTheSearch holds two independent methods against each other: continuation, and Newton's method from many starts.
func TestDiagramsAgreeWithTheSearch(t *testing.T) {
	property(t, func(c compartments, _ *models.Model) error {
		text := "param b = 1\n" + strings.ReplaceAll(c.text(false), "S -> I0: ", "S -> I0: b ")
		for _, stretch := range thresholds(t, model(t, text), "b=0.01:100").Regimes {
			value := math.Sqrt(stretch.From * stretch.To)
			if got := analyze(t, model(t, text, fmt.Sprint("b=", value))).Regime; got != stretch.Regime && stretch.Regime != sim.Either {
				return fmt.Errorf("at b = %g the diagram says %q, and the analysis %q", value, stretch.Regime, got)
			}
		}
		return nil
	})
}
