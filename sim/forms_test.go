package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim"
)

// These tests take the forms in which the literature writes its models, and which the built-in ones do not use.

func TestForcesOfInfectionThatCancel(t *testing.T) {
	for force, slope := range map[string]float64{
		"1 - exp(-I / K)": 1e-3, "exp(I / K) - 1": 1e-3, "1 - (1 - 1 / K)^I": -math.Log(0.999), "1 - (1 + I / K)^(-2.5)": 2.5e-3,
		"1 - 1 / (1 + I / K)²": 2e-3, "1 - K / (K + I)": 1e-3, "ln(1 + I / K)": 1e-3,
	} {
		m := model(t, "param b = 0.02, K = 1000\nstate S = 1000, I = 1e-20\ntime 0..1000\nlet force = "+force+
			"\nS' = 1 - S / 1000 - b S force\nI' = b S force - 0.1 I")
		expect(t, force+": R0", measure(t, m, "r0()"), 200*slope, 1e-12)
		expect(t, force+": a deep trough", measure(t, m, "final(I)"), 1e-20*math.Exp(1000*(20*slope-0.1)), 1e-6)
		if points := thresholds(t, m, "b=0.001:1").Points; len(points) == 0 || !near(points[0].Value, 1e-4/slope, 1e-8) {
			t.Errorf("%s: the thresholds are %v", force, points)
		}
	}
}

func TestR0WithoutAnInfectedLine(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"a predator eats the sick": {`state S = 5, I = 1, P = 1
			S' = S (1 - S / 10) - 0.3 S I - 0.5 S P
			I' = 0.3 S I - 0.5 I - 0.5 I P
			P' = 0.25 (S + I) P - 0.3 P`, 0.3 * 1.2 / (0.5 + 0.5*1.76)},
		"the predator is sick": {`state X = 5, S = 1, I = 0.1
			X' = X (1 - X / 10) - 0.5 X (S + I)
			S' = 0.25 X (S + I) - 0.3 S - 0.5 S I
			I' = 0.5 S I - 0.5 I`, 1.76},
		"contacts are traced": {`state S = 99, I = 1, Q = 0, R = 0
			S' = -0.006 S I
			I' = 0.006 S I - 0.2 I - 0.001 I (S + R)
			Q' = 0.001 I (S + R) - 0.2 Q
			R' = 0.2 (I + Q)`, 2},
		"a guard at zero": {"state S = 0.99, I = 0.01\nS -> I: if(I > 0, 0.5 S I, 0)\nI -> : 0.1 I", 5},
		"treatment has a cap": {`param cap = 20
			state S = 500, I = 10
			S' = 60 - 0.1 S - 0.003 S I
			I' = 0.003 S I - 0.3 I - if(I <= cap, 1.2 I, 1.2 cap)`, 1.2},
		"N is a state, and S is not": {`state N = 900, I = 1, R = 0
			N' = 10 - 0.01 N - 0.05 I
			I' = 0.5 (N - I - R) I / N - 0.16 I
			R' = 0.1 I - 0.01 R`, 3.125},
	} {
		m := model(t, c.text)
		if infected := m.Infected(); len(infected) != 1 || m.States()[infected[0]].Name != "I" {
			t.Errorf("%s: the infected states are %v", name, infected)
		}
		expect(t, name, measure(t, m, "r0()"), c.want, 1e-9)
	}
}

func TestAdmissionToAFreeBed(t *testing.T) {
	const text = `state S = 0.99, I = 0.01, H = 0, beds = 100
		let admitted = 0.001 I beds
		S' = -0.5 S (I + H / 2)
		I' = 0.5 S (I + H / 2) - 0.1 I - admitted
		H' = admitted - 0.1 H
		beds' = 0.1 H - admitted`
	if a := analyze(t, model(t, text)); !strings.Contains(strings.Join(a.Warnings, " "), "transfer(…)") {
		t.Errorf("the warnings are %v", a.Warnings)
	}
	expect(t, "R0", measure(t, model(t, strings.Replace(text, "0.001 I beds", "transfer(0.001 I beds)", 1)), "r0()"), 3.75, 1e-9)
}

func TestSusceptiblesAsAParameter(t *testing.T) {
	expect(t, "R0", measure(t, model(t, "param S = 100\nstate I = 1\nI' = 0.005 S I - 0.1 I\ninfected I"), "r0()"), 5, 1e-12)
}

func TestHiddenSusceptibles(t *testing.T) {
	m := model(t, "param b = 0.3\nstate I = 1\nI' = b I (1000 - I) / 1000 - 0.1 I")
	if a := analyze(t, m); a.Equilibria[1].Kind != sim.DiseaseFree || a.Warnings != nil {
		t.Errorf("equilibria %v, warnings %v", a.Equilibria, a.Warnings)
	}
	if p := thresholds(t, m, "b=0:1").Points[0]; !p.Onset || p.Direction != "forward" || !near(p.Value, 0.1, 1e-9) {
		t.Errorf("the threshold is %+v", p)
	}
}

func TestImportedCasesGiveNoNegativeEquilibrium(t *testing.T) {
	a := analyze(t, model(t, "state S = 1000, I = 0\nS' = 9.9 - 0.0002 S I - 0.01 S\nI' = 0.1 + 0.0002 S I - 0.11 I"))
	if len(a.Equilibria) != 1 || slices.Min(a.Equilibria[0].State) <= 0 {
		t.Errorf("the equilibria are %v", a.Equilibria)
	}
}

// In Bauch's vaccination game S = 0 is an equilibrium only together with x = 1, and so lies on no invariant face.
func TestAnEquilibriumOnTheRim(t *testing.T) {
	m := model(t, `param norm = 1.5
		state S = 0.05, I = 1e-4, x = 0.9
		S' = 0.02 (1 - x) - 5 S I - 0.02 S
		I' = 5 S I - 1.02 I
		x' = 0.1 x (1 - x) (200 I - 1 + norm (2 x - 1))`)
	expect(t, "the share that vaccinates", measure(t, m, "steady(x - S)"), 1, 1e-12)
	if d := thresholds(t, m, "norm=0:3"); !near(d.Points[0].Value, 1, 1e-8) || d.Regimes[1].Regime != sim.DiesOut {
		t.Errorf("points %v, regimes %v", d.Points, d.Regimes)
	}
}

func TestAnOutbreakBeforeTheVaccineWins(t *testing.T) {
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

func TestChanceKeepsWhatTheEquationsKeep(t *testing.T) {
	const head = "param g = 0.1, m = 0.05, k = g + m, f = 0.1\nstate S = 99, I = 1, R = 0, D = 0\nlet new_cases = 0.004 S I\n"
	for equations, total := range map[string]string{
		"S' = -new_cases\nI' = new_cases - g I\nR' = 0.9 g I\nD' = 0.1 g I":                     "S + I + R + D",
		"S' = -new_cases\nI' = new_cases - 0.15 I\nR' = 0.1 I\nD' = 0.05 I":                     "S + I + R + D",
		"S' = -new_cases\nI' = new_cases - k I\nR' = g I\nD' = m I":                             "S + I + R + D",
		"S' = -new_cases\nI' = new_cases - g I / (1 - f)\nR' = g I\nD' = f g I / (1 - f)":       "S + I + R + D",
		"S' = -new_cases / (1 + I / 10)\nI' = 10 new_cases / (10 + I) - g I\nR' = g I\nD' = 0":  "S + I + R + D",
		"S -> I: new_cases\nI -> R: g I\nD' = 0\nevery 10: S = 0.9 S, R = R + 0.1 S":            "S + I + R + D",
		"S' = -new_cases\nI' = new_cases - g I\nR' = g I\nD' = new_cases # D counts infections": "S + D + 1",
	} {
		totals := ends(chance(t, model(t, head+equations), sim.ChanceOptions{Runs: 30, Columns: []string{total}}))
		if slices.Min(totals) != 100 || slices.Max(totals) != 100 {
			t.Errorf("%q: %s ends at %v", equations, total, totals)
		}
	}
}

func TestCyclesThatAreHardToReach(t *testing.T) {
	const quarantine = `param q = 40, x = 6.6
		state S = 0.25, I = 1e-4, Q = 0, R = 0.7499
		S' = 0.0125 - 400 S I / (S + I + R) - 0.0125 S
		I' = 400 S I / (S + I + R) - (60.0125 + q) I
		Q' = q I - (x + 0.0125) Q
		R' = 60 I + x Q - 0.0125 R
		infected I Q`
	expect(t, "from beside a weak focus", measure(t, model(t, quarantine), "period()"), 3.6682135, 1e-6)
	short, long := model(t, "incubation", "a=20"), model(t, "incubation", "a=20", "time=1e6")
	expect(t, "in a long run", measure(t, long, "period()"), measure(t, short, "period()"), 1e-7)
}

func TestABranchThatRunsIntoExtinction(t *testing.T) {
	d := thresholds(t, model(t, `param r = 0.2
		state S = 5000, I = 100
		S' = r (S + 0.3 I) (1 - (S + I) / 1e4) - 0.05 S - 0.3 S I / (S + I)
		I' = 0.3 S I / (S + I) - 0.15 I`), "r=0:1")
	if last := d.Regimes[len(d.Regimes)-1]; last.Regime != sim.Settles || !near(last.From, 0.1/0.65, 1e-4) || d.Warnings == nil {
		t.Errorf("regimes %v, warnings %v", d.Regimes, d.Warnings)
	}
}
