package trajectory

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
)

func delayedModel(t testing.TB, text string) *models.Model {
	t.Helper()
	m, err := models.Parse("m.epi", text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// delayedExp solves x' = a x(t − τ) with x = 1 up to 0, by the method of steps:
// the sum of aᵏ (t − (k − 1) τ)ᵏ / k! while that bracket is positive.
func delayedExp(a, tau, t float64) (sum float64) {
	for k := 0.0; k < 100 && t-(k-1)*tau > 0; k++ {
		sum += math.Pow(a*(t-(k-1)*tau), k) / math.Gamma(k+1)
	}
	return sum
}

func TestRunsWithDelaysMeetTheMethodOfSteps(t *testing.T) {
	for _, c := range []struct {
		text, column string
		want         float64 // at t = 5, by hand
	}{
		{"x' = -x(t - 1)", "x", delayedExp(-1, 1, 5)},
		{"x' = -x(t - 0.05)", "x", delayedExp(-1, 0.05, 5)},
		{"x' = x(t - 0.3 - 0.4)", "x", delayedExp(1, 0.7, 5)},
		{"param τ = 0\nx' = -x(t - τ)", "x", math.Exp(-5)},
		{"x' = -x(t - 1)\nhistory x = 0", "x", delayedExp(-1, 1, 4)},
		{"x' = -x(t - 1)\nhistory x = 0", "x(t - 1.5)", delayedExp(-1, 1, 2.5)},
		{"x' = -x(t - pi / 2)\nhistory x = cos(t)", "x", math.Cos(5)},
		{"x' = x(t - 6)\nhistory x = if(-3 < t < -2.999, 1000, 0)", "x", 2},
		{"x' = -x", "x(t - 2)", math.Exp(-3)},
		{"x' = -x", "total(x(t - 2))", 3 - math.Exp(-3)},
		{"x' = 0\nat 3: x = 2", "x(t - 2)", 2},
		{"state y = 0\nx' = 0\ny' = x(t - 2) + x(t - 0.1)\nat 1: x = 3", "y", 3 + 6 + 1.1 + 3*3.9},
		{"state y = 0\nx' = 1\ny' = if(x(t - 2) > 2, 1, 0)", "y", 2},
		{"state y = 0\nx' = 1\ny' = if(abs(x(t - 2) - 2) < 0.001, 500, 0)", "y", 1},
		{"state y = 0\nx' = 1\ny' = 0\nwhen x(t - 2) > 2: y = x(t - 1) + 10 t", "y", 33},
		{"param a = 1, b = 2 a\nlet f = b t\nx' = f(t - 2)\nat 1: a = 3", "x", 1 + (1 - 4) + 3*(9-1)},
		{"param a = 1\nx' = delay(a, 2)\nat 0: a = 3", "x", 1 + 2 + 9},
		{"let u = x(t - 0.25)\nx' = -u(t - 0.75)", "x", delayedExp(-1, 1, 5)},
		{"group g = a, b\nstate y[g] = [1, 2]\nx' = 0\ny[i in g]' = -y[i](t - 1)", "y(t - 1)", 3 * delayedExp(-1, 1, 4)},
		{"state y = 0\nx' = 1\ny' = 0\nwhen x > 2, after 1.5: y = x", "y", 3.5},
		{"state y = 0\nx' = 1\ny' = 0\nwhen x > 2, after 1.5, simultaneous: y = x", "y", 2},
		{"state y = 0\nx' = 1\ny' = 0\nwhen 2 < x < 3, after 1.5, unless undone: y = x", "y", 0},
	} {
		run, err := Run(context.Background(), delayedModel(t, "time 0..5\nstate x = 1\n"+c.text), []string{c.column}, Options{})
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
			continue
		}
		if values := run.Columns[0].Values; !(math.Abs(values[len(values)-1]-c.want) <= 2e-8*math.Abs(c.want)) {
			t.Errorf("%s: %s is %.12g, want %.12g", c.text, c.column, values[len(values)-1], c.want)
		}
	}
}

// With x = exp(r t) for its history, x' = a x + b x(t − τ) stays on that curve if a = r − b exp(−r τ).
func TestShortDelaysStiffnessAndTroughsCostFewSteps(t *testing.T) {
	for _, c := range []struct {
		r, b, tau, until float64
		steps            int
	}{
		{-1, -1, 1e-3, 20, 200}, {-1, -1, 1e-9, 20, 200}, {-1, 0.5, 1e-30, 20, 200}, {-1, -2, 0.1, 20, 300},
		{-1, 0.2, 1, 400, 2000}, {-0.1, 1e5, 1, 20, 3000}, {-0.1, -1e5, 1e-7, 20, 1000},
	} {
		a := fmt.Sprintf("(%g - (%g) exp(-(%[1]g) * %[3]g))", c.r, c.b, c.tau)
		m := delayedModel(t, fmt.Sprintf("state x = 1\nx' = %s x + (%g) x(t - %g)\nhistory x = exp(%g t)", a, c.b, c.tau, c.r))
		solver, x := NewSolver(m, m.NewSystem(), Tolerance{}), m.Start()
		_, err := solver.Solve(context.Background(), 0, c.until, x, nil)
		miss := math.Abs(x[0]/math.Exp(c.r*c.until) - 1)
		if err != nil || !(miss < 1e-6) || solver.Steps > c.steps {
			t.Errorf("%+v: off by %g after %d steps: %v", c, miss, solver.Steps, err)
		}
	}
}

func TestASolverStartsFromAGivenPastAndGoesOn(t *testing.T) {
	m := delayedModel(t, "state x = 1\nx' = -x(t - pi / 2)")
	solver := SolverFor(m, m.NewSystem(), ode.Options{History: func(t float64, _ int) float64 { return math.Cos(t) }})
	x := m.Start()
	_, err := solver.Solve(context.Background(), 0, 3, x, nil)
	for until := 4.0; err == nil && until <= 100; until++ {
		_, err = solver.Continue(context.Background(), until, x, nil)
	}
	if err != nil || math.Abs(x[0]-math.Cos(100)) > 1e-7 || !(math.Abs(solver.Recall(99, 0)-math.Cos(99)) < 1e-7) {
		t.Errorf("x is %g and was %g: %v", x[0], solver.Recall(99, 0), err)
	}
	if old := solver.Recall(50, 0); !math.IsNaN(old) {
		t.Errorf("the solver still holds x(50) = %g", old)
	}
}

const fixedIncubation = `time 0..2000
param β = 0.5, γ = 0.2, τ = 5
state S = 0.99, E = 0, I = 0.01, R = 0
let λ = β S I
S -> E: λ
E -> I: λ(t - τ)
I -> R: γ I
`

func TestAWaitingStateEmptiesWithoutTurningNegative(t *testing.T) {
	m := delayedModel(t, fixedIncubation+"history I = 0")
	run, err := Run(context.Background(), m, []string{"S", "E", "cumulative"}, Options{Summary: true})
	if err != nil {
		t.Fatal(err)
	}
	// The final size does not depend on the delay: ln(S₀ / S) = R₀ (1 − S).
	s, e, cases := run.Columns[0].Final, run.Columns[1], run.Columns[2].Final
	miss := math.Log(0.99/s) - 2.5*(1-s)
	if math.Abs(miss) > 1e-7 || e.Trough < 0 || e.Final > 1e-8 || math.Abs(cases-(0.99-s)) > 1e-8 || run.Warnings != nil {
		t.Errorf("S ends at %g, E at %g and the cases at %g; warnings %v", s, e.Final, cases, run.Warnings)
	}
}

func TestAConstantPastThatOverdrawsAStateIsExplained(t *testing.T) {
	_, err := Run(context.Background(), delayedModel(t, fixedIncubation), nil, Options{})
	if err == nil || !strings.Contains(err.Error(), "E turns negative") || !strings.Contains(err.Error(), `"history I = 0"`) {
		t.Errorf("got %v", err)
	}
}

func TestAColumnCannotLookIntoTheFuture(t *testing.T) {
	run, err := Run(context.Background(), delayedModel(t, fixedIncubation), []string{"I(t + τ)"}, Options{})
	if run != nil || err == nil || !strings.Contains(err.Error(), "cannot be negative") {
		t.Errorf("got %v", err)
	}
}
