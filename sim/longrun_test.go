package sim_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim"
)

const (
	closedSIR = "state S = 990, I = 10, R = 0\nS -> I: b S I / 1000\nI -> R: 0.1 I\nparam b = 0.3\ntime 0..500\n"
	// In targetCells R0 = p b T / (c δ), which passes 1 at b = 1.469565e-6.
	targetCells = `param b = 3.2e-5
		state T = 4e8, E = 0, I = 0, V = 0.075
		T' = -b T V
		E' = b T V - 4 E
		I' = 4 E - 5.2 I
		V' = 0.046 I - 5.2 V`
	// In sickPredators the healthy cycle has the period 15.90086, and S has the mean 0.637210 along it (both by SciPy's LSODA).
	// So I changes at the mean rate 0.637210 b − 0.8, which is 0 at b = 1.25547.
	sickPredators = `param b = 1.2
		state N = 0.5, S = 0.5, I = 0.05
		N' = 2 N (1 - N) - N (S + I) / (0.3 + N)
		S' = N (S + I) / (0.3 + N) - 0.3 S - b S I
		I' = b S I - 0.8 I
		infected I
		time 0..2000`
	// In removal the infected reach 0 at t = 3.0232 (by SciPy's LSODA).
	removal = `param b = 1.8
		state S = 4, I = 3
		S' = 4 - 0.1 S - 0.3 S I
		I' = 0.3 S I - 0.9 I - if(I > 0, b, 0)`
	// In malthus the share of the infected obeys i' = i ((b − a) (1 − i) − 0.04), and the population grows at the rate 0.02 − a i.
	malthus = `param b = 0.3, a = 0.1
		state S = 1000, I = 1
		S' = 0.04 (S + I) - b S I / (S + I) - 0.02 S
		I' = b S I / (S + I) - (0.02 + a) I
		infected I
		time 0..1000`
	rivals = "state S = 0.9, I = 0.06, J = 0.04\nS -> I: b S I\nS -> J: 3 S J\nI -> S: I\nJ -> S: J\nparam b = 2\n"
)

// Each regime is also what regime() gives.
func TestTheVerdictAndTheRegimeFollowTheRun(t *testing.T) {
	t.Parallel()
	const outbreak = "One outbreak, and then the disease burns out"
	for _, c := range []struct {
		text    string
		set     []string
		regime  sim.Regime
		verdict string
	}{
		{targetCells, nil, sim.Outbreak, outbreak},
		{closedSIR, []string{"b=30"}, sim.Outbreak, outbreak},
		{closedSIR + "state D = 0, C = 0\nI -> D: 0.01 I\nC' = b S I / 1000", nil, sim.Outbreak, outbreak},
		{closedSIR + "state H = 5, D = 0\nI -> H: 0.01 I\nH -> R: H\nH -> D: H\ninfected I", nil, sim.Outbreak, outbreak},
		{closedSIR, []string{"S=299", "R=691"}, sim.Outbreak, "No outbreak takes off"}, // 0.3 × 0.299 < 0.1
		{closedSIR + "R -> S: 0.005 R\nI -> : 0.002 I", nil, sim.Outbreak, "The disease comes in several waves, and then burns out"},
		{closedSIR + "state V = 0\nS -> V: 0.005 S\nV -> I: b V I / 10000", nil, sim.DiesOut, "The disease spreads at first, but then dies out"},
		{sickPredators, nil, sim.DiesOut, "The disease dies out, and the population goes on in waves of period 15.9."},
		{sickPredators, []string{"b=1.4"}, sim.Oscillates, "The disease persists, in waves"},
		{removal, nil, sim.DiesOut, "The disease dies out: the last of the infected are gone at t = 3.02."},
		{strings.Replace(removal, "if(I > 0, b, 0)", "b\ninfected I", 1), nil, sim.DiesOut, "The run cannot go on for ever: I turns negative"},
		{"state S = 0.9, I = 0.1\nS -> I: S sqrt(I)\nI -> S: I\ninfected I", nil, sim.Settles, "The disease persists at a steady level."},
		{malthus, nil, sim.DiesOut, "The population dies out, and the disease with it."},                                     // i = 0.8
		{malthus, []string{"a=0.01"}, sim.Unknown, "The disease persists, and the population grows without bound."},          // i = 0.86
		{malthus, []string{"a=0.01", "b=0.04"}, sim.Unknown, "The disease persists, but in an ever smaller share"},           // I' = 0.01 I
		{malthus, []string{"a=0.01", "b=0.02"}, sim.DiesOut, "The disease dies out, and the population grows without bound"}, // I' = −0.01 I
		{ // S / N tends to 1/5, so that 4 of the 5 who are born each day are infected, and I tends to 40
			"state S = 100, I = 1, R = 0\n-> S: 5\nS -> I: 0.5 S I / (S + I + R)\nI -> R: 0.1 I", nil,
			sim.Unknown, "The disease persists, but in an ever smaller share",
		},
		{rivals, nil, sim.Settles, "The disease persists at a steady level. It dies out in I."},
		{rivals, []string{"b=3"}, sim.Either, "The disease persists, at a level that depends on the start."},
		{rivals, []string{"b=0.5", "J=0"}, sim.Settles, "The disease dies out. A strain or species that is absent"},
		{ // the susceptibles take 2e5 days to come back, while I falls at a rate near 1
			"state S = 0.999, I = 0.001\nS' = 1e-6 (1 - S) - 5 S I\nI' = 5 S I - I", nil,
			sim.Settles, "After an outbreak the infection falls so low",
		},
		{"reservoir-visiting", nil, sim.Settles, "The disease persists"}, // its steps are used up in a deep trough
		{"state x = 1, y = 0\nx' = y\ny' = -x", nil, sim.Oscillates, "The run goes on, in waves of period 6.28."},
	} {
		m := model(t, c.text, c.set...)
		if a := analyze(t, m); a.Regime != c.regime || !strings.HasPrefix(a.Verdict, c.verdict) {
			t.Errorf("%s: %s\nwant %s: %s\nfor %v in\n%s", a.Regime, a.Verdict, c.regime, c.verdict, c.set, c.text)
		}
		if c.regime != sim.Unknown {
			expect(t, c.verdict, measure(t, m, "regime()"), float64(c.regime), 0)
		}
	}
}

func TestADiagramTakesItsRegimesFromRunsWhereItMust(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		text, want        string
		low, change, high float64
	}{
		{targetCells, "[dies out one outbreak]", 1e-6, 1.469565e-6, 1e-4},
		{strings.Replace(closedSIR, "0.1 I\nparam", "g I\nparam g = 0.1,", 1), "[one outbreak dies out]", 0, 0.3, 0.5},
		{ // in the end all 1500 are vaccinated, so that R0 = b / 10 / (0.1 + 0.1)
			strings.Replace(closedSIR, "R = 0", "R = 500, D = 0, V = 0", 1) + "S -> V: 0.01 S\nV -> I: b V I / 15000\nI -> D: 0.1 I",
			"[dies out one outbreak]", 1, 2, 3,
		},
		{sickPredators, "[dies out oscillates]", 1.1, 1.25547, 1.5},
		{removal, "[dies out]", 1.6, 2, 2},
	} {
		d, err := sim.Thresholds(background, model(t, c.text), sim.ThresholdOptions{Range: sim.Range{Low: c.low, High: c.high}})
		if err != nil {
			t.Fatal(err)
		}
		stretches := d.Regimes
		var got []sim.Regime
		for _, s := range stretches {
			got = append(got, s.Regime)
		}
		if fmt.Sprint(got) != c.want || !near(stretches[0].To, c.change, 5e-3) {
			t.Errorf("the regimes are %v, want %s with a change at %g", stretches, c.want, c.change)
		}
	}
}

// All patches are alike, so whatever their sizes at rest, the share (1 − γ/β) ω / (ω + γ) of each is infected.
func TestALongLineOfPatchesKeepsItsTotal(t *testing.T) {
	for _, back := range []float64{0.01, 0.02} { // with the second, the last patch has 2⁻²⁹ of the first one's people
		text := `group p = 1..30
			state S[p] = 999, I[p] = 1, R[p] = 0
			S[i in p] -> I[i]: 0.3 S[i] I[i] / (S[i] + I[i] + R[i])
			I[i in p] -> R[i]: 0.14 I[i]
			R[i in p] -> S[i]: 0.005 R[i]`
		for _, x := range "SIR" {
			text += fmt.Sprintf("\n%[1]c[i in 1..29] -> %[1]c[i + 1]: 0.01 %[1]c[i]\n%[1]c[i in 2..30] -> %[1]c[i - 1]: %[2]g %[1]c[i]", x, back)
		}
		expect(t, "the infected", measure(t, model(t, text), "endemic(I)"), 30000*(1-0.14/0.3)*0.005/0.145, 1e-9)
	}
}

func TestTotalsAreWrittenAsAPersonWould(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		closedSIR + "state D = 0, C = 0\nI -> D: 0.002 I\nC' = b S I / 1000":                            "S + I + R + D, S + C, R - 50 D",
		"state S = 9, I = 1, R = 0\nS' = 0.1 R + 0.2 R - S I\nI' = S I - I\nR' = I - 0.3 R":             "S + I + R",
		"state X = 9, Y = 1, S = 9, I = 0\nX -> Y: X I\nY -> X: Y\nS -> I: S Y\nI -> R: I\nstate R = 0": "S + I + R, X + Y",
		"state E = 1, S = 5, C = 0, P = 0\nE' = 3 C - E S\nS' = C - E S\nC' = E S - 3 C\nP' = 2 C":      "E + C, S + C + P",
		"state H = 4, O = 2, W = 0\nlet r = H² O - W²\nH' = -2 r\nO' = -r\nW' = 2 r":                    "H + W, 2 O + W",
	} {
		var got []string
		for _, l := range analyze(t, model(t, text)).Laws {
			got = append(got, l.Name)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%q conserves %q, want %s", text, got, want)
		}
	}
}

func TestCountsHideNoEquilibrium(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]float64{
		"state I = 0.1, C = 0\nI' = 1 - 2 I\nC' = I": 0.5,
		// I + B − A is conserved, although A and B both rise for ever.
		"state S = 9, I = 1, A = 0, B = 0\nS -> I: S I\nI -> S: 2 I\nA' = S I\nB' = 2 I": 8,
	} {
		expect(t, text, measure(t, model(t, text), "steady(I)"), want, 1e-12)
		expectText(t, analyze(t, model(t, text)).Warnings, "no rate depends on")
	}
}

func TestAClosedModelListsOneMemberOfItsFamily(t *testing.T) {
	t.Parallel()
	for text, want := range map[string][]float64{
		targetCells: {4e8, 0, 0, 0},
		closedSIR + "state V = 0\nS -> V: 0.005 S\nV -> I: b V I / 10000":                          {0, 0, 0, 1000},
		closedSIR + "state A = 0, B = 0, C = 0, D = 0\nI -> A: I\nA -> B: A\nB -> C: B\nB -> D: B": {1000, 0, 0, 0, 0, 0, 0},
	} {
		all := analyze(t, model(t, text)).Equilibria
		if len(all) != 1 || !all[0].Family || all[0].Kind != sim.DiseaseFree {
			t.Fatalf("%q has %v", text, all)
		}
		expectAll(t, text, all[0].State, want, 1e-12)
	}
}

// Alone, a strain has z = 1 − σ/β and y = μ z / (β (1 − z)) = 0.0015, since its w equals its z.
func TestEachStrainHasItsOwnEquilibrium(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, `group k = 1..5
		state z[k] = 0.5, w[k] = 0.8, y[k] = 0.001
		z[i in k]' = 40 y[i] (1 - z[i]) - 0.02 z[i]
		w[i in k]' = 40 (y[i] + y[mod(i, 5) + 1]) (1 - w[i]) - 0.02 w[i]
		y[i in k]' = 40 y[i] (1 - w[i] + 0.9 (w[i] - z[i])) - 10 y[i]
		infected y`))
	alone := 0
	for _, e := range a.Equilibria {
		if y := slices.Sorted(slices.Values(e.State[10:])); y[3] == 0 && near(y[4], 0.0015, 1e-9) {
			alone++
		}
	}
	if alone != 5 {
		t.Errorf("%d strains have an equilibrium of their own", alone)
	}
	expectText(t, a.Warnings, "limited to 12 combinations of strains")
}

// The period is that between the peaks of I in a run by SciPy's LSODA, at a tolerance of 1e-10.
func TestACycleOfMoreStatesThanShootingServes(t *testing.T) {
	t.Parallel()
	a := analyze(t, model(t, `group k = 1..30
		state S = 999, I = 1, R[k] = 0
		S -> I: 0.35 S I / 1000
		I -> R[1]: 0.1 I
		R[i in 1..29] -> R[i + 1]: 0.3 R[i]
		R[30] -> S: 0.3 R[30]`))
	if a.Cycle == nil || !near(a.Cycle.Period, 143.812266, 1e-7) || a.Cycle.Multipliers != nil {
		t.Fatalf("%s The cycle is %v", a.Verdict, a.Cycle)
	}
	expectText(t, a.Warnings, "up to 24 states")
}

func TestAnEntryOfAJacobianThatCancelsIsZero(t *testing.T) {
	for b := 1.1; b < 3; b += 0.1 {
		m := model(t, fmt.Sprintf("state S = 0.9, I = 0.1, R = 0\nS -> I: %g S I\nI -> R: I\nR -> S: R", b))
		if entry := sim.Linearise(m, analyze(t, m).Equilibria[0]).Jacobian[1][1]; entry != 0 || math.Signbit(entry) {
			t.Errorf("at b = %g, b S − 1 is %g", b, entry)
		}
	}
}

// The eigenvalues are −1e12 and −1e-3.
func TestAVeryFastStateLeavesSlowEigenvaluesAlone(t *testing.T) {
	expect(t, "growth", measure(t, model(t, "state Q = 1, x = 0\nQ' = -1e12 Q\nx' = 1e12 Q + 0.001 (2 - x)"), "growth()"), -1e-3, 1e-12)
}

// Predators that die at the rate m cycle below h = (1 − m) / (1 + m): without Z below 0.538.
// But Z always grows to 0.25, and with it they cycle only below h = 0.29.
func TestACycleThatIsInvadedIsNoOutcome(t *testing.T) {
	t.Parallel()
	m := model(t, `param h = 0.5
		state N = 0.5, P = 0.5, Z = 0.1
		N' = N (1 - N) - N P / (h + N)
		P' = N P / (h + N) - 0.3 P - P Z
		Z' = Z (0.25 - Z)`)
	if got := thresholds(t, m, "h=0.5:0.6").Regimes; len(got) != 1 || got[0].Regime != sim.Settles {
		t.Errorf("the regimes are %v", got)
	}
}

// Everybody ends up in I or R, where 0.17 β R / 1000 = γ. V is 0 there only because S is, which is no state.
func TestAnEndemicStateWithoutSusceptibles(t *testing.T) {
	m := model(t, `state I = 10, R = 30, V = 0
		let S = 1000 - I - R - V, force = 1.4445 I / 1000
		I' = force (S + 0.17 R + 0.69 V) - 0.0537 I
		V' = 0.0053 S - 0.01 V - 0.69 force V
		R' = 0.0537 I - 0.17 force R`)
	expect(t, "R", measure(t, m, "endemic(R)"), 53.7/(0.17*1.4445), 1e-10)
	expect(t, "the regime", measure(t, m, "regime()"), float64(sim.Settles), 0)
}

// The population falls by a factor of e in 67 years, so no time that the first outbreak takes describes its end.
func TestNoTimeIsGivenForTheEndOfAPopulation(t *testing.T) {
	t.Parallel()
	const want = "The population dies out, and the disease with it. The run is too short to show it."
	if got := analyze(t, model(t, "seir-vaccination-counts")).Verdict; got != want {
		t.Errorf("got %q", got)
	}
}
