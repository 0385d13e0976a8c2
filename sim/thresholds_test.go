package sim_test

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

const twoStrains = `param b = 3, c = 1
state S = 0.9, I = 0.05, J = 0.05
S' = 0.1 - b S I - c S J - 0.1 S
I' = b S I - I
J' = c S J - J
infected I J`

func thresholds(t testing.TB, m *models.Model, written string) *sim.Diagram {
	t.Helper()
	r, err := sim.ParseRange(m, written)
	if err != nil {
		t.Fatal(err)
	}
	d, err := sim.Thresholds(background, m, sim.ThresholdOptions{Range: r, Cycles: true})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// normalForm is a planar system whose radius obeys r' = r growth, where s = r².
func normalForm(growth string) string {
	return "param p = 0\nstate x = 0.1, y = 0\nlet s = x² + y², g = " + growth + "\nx' = g x - 2 y\ny' = 2 x + g y"
}

func TestThresholds(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ source, vary, want string }{
		{"incubation", "a=0.5:30", "transcritical forward 1.6, hopf supercritical 16.116293"},
		{"incubation", "d=0.03:0.6", "hopf supercritical 0.094930563, hopf supercritical 0.18211544"},
		{"leaky-vaccine", "β=0.5:4", "fold  1.5399111, transcritical backward 2.2777778"},
		{"seir-vaccination", "ε=0:0.3", "transcritical forward 0.12144272"},
		{"sis-emigration", "β=0:3e-5", "transcritical forward 9.3567853e-06"},
		{"param b = 1e-11\nstate S = 8e9, I = 1\nS -> I: b S I\nI -> S: 0.08000000001 I", "b=1e-12:1e-10", "transcritical forward 1e-11"},
		{
			strings.Replace(twoStrains, "J' = c S J - J", "J' = c S J - J - J²", 1), "c=0.2:6",
			"transcritical forward 1, transcritical forward 3, transcritical forward 3.1881943",
		},
		{normalForm("1e-6 - (p - 1)² - s"), "p=-5:5", "hopf supercritical 0.999, hopf supercritical 1.001"},
		{normalForm("p + 2 s - s²"), "p=-2:1", "cycle-fold  -1, hopf subcritical 0"},
		{"param p = 0\nstate x = -1\nx' = (x - 1) (p - x)", "p=-2:3", "transcritical  1"},
		{"param p = 0\nstate x = -1\nx' = p x - x³", "p=-2:3", "pitchfork supercritical 0"},
		{"param p = 3.3\nstate x = -1\nx' = 0.01 - (p - 3.3)² - x²", "p=0:10", "fold  3.2, fold  3.4"}, // a small closed branch
		{"param p = 0\nstate x = 0.1, y = 0\nx' = y\ny' = x + p y", "p=-1:1", ""},                      // a neutral saddle at p = 0
	} {
		var got []string
		for _, p := range thresholds(t, model(t, c.source), c.vary).Points {
			got = append(got, fmt.Sprintf("%s %s %.8g", p.Kind, p.Direction, p.Value))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%.30q over %s:\n%s, want\n%s", c.source, c.vary, strings.Join(got, ", "), c.want)
		}
	}
}

func TestADiagramDoesNotDependOnThePresentValue(t *testing.T) {
	t.Parallel()
	low := thresholds(t, model(t, "incubation", "a=1"), "a")
	high := thresholds(t, model(t, "incubation", "a=25"), "a")
	if !reflect.DeepEqual(low.Branches, high.Branches) {
		t.Error("the branches differ")
	}
}

func TestCyclesAreSolvedFor(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, normalForm("p + 2 s - s²")), "p=-2:1")
	for _, c := range d.Cycles[0][1:] {
		s := c.Max[0] * c.Max[0]
		if !near(c.Period, math.Pi, 1e-6) || math.Abs(c.Value+2*s-s*s) > 1e-5 || math.Abs(s-1) > 0.01 && c.Stable != (s > 1) {
			t.Errorf("at p = %g: period %g, s = %g, stable %v", c.Value, c.Period, s, c.Stable)
		}
	}
	either := func(s sim.Stretch) bool { return s.Regime == sim.Either }
	if i := slices.IndexFunc(d.Regimes, either); i < 0 || !near(d.Regimes[i].From, -1, 1e-6) {
		t.Errorf("between the fold and the Hopf point either can happen: %v", d.Regimes)
	}
	// So near the Hopf point, a run would take a hundred thousand time units to show its cycle.
	expect(t, "the period", measure(t, model(t, "incubation", "a=16.12"), "period()"), 34.4405, 1e-4)
}

func TestPeriodDoubling(t *testing.T) {
	options := sim.StrobeOptions{Range: sim.Range{Low: 12, High: 17, Count: 2}, Quantity: "S"}
	a, err := sim.Strobe(background, model(t, "measles-seasonal"), options)
	if err != nil {
		t.Fatal(err)
	}
	distinct := map[string]int{}
	for i, x := range a.Samples.X {
		distinct[fmt.Sprintf("%g %.4f", x, a.Samples.Y[i])]++
	}
	if len(distinct) != 3 {
		t.Errorf("want one value at 12 and two at 17: %v", distinct)
	}
}

func expectRegimes(t *testing.T, d *sim.Diagram, cuts []float64, regimes ...sim.Regime) {
	t.Helper()
	if len(d.Regimes) != len(regimes) {
		t.Fatalf("the regimes are %v, want %v", d.Regimes, regimes)
	}
	for i, s := range d.Regimes {
		if s.Regime != regimes[i] || math.Abs(s.From-cuts[i])+math.Abs(s.To-cuts[i+1]) > 1e-6 {
			t.Errorf("a stretch is %v, want %s from %g to %g", s, regimes[i], cuts[i], cuts[i+1])
		}
	}
}

// expectStability holds a point of a branch against its one eigenvalue.
func expectStability(t *testing.T, p sim.BranchPoint, eigenvalue float64) {
	t.Helper()
	want := map[bool]sim.Stability{true: sim.Stable, false: sim.Unstable}[eigenvalue < 0]
	if math.Abs(eigenvalue) > 1e-6 && (p.Stability != want || !near(real(p.Eigenvalues[0]), eigenvalue, 1e-3)) {
		t.Errorf("%v, want %s with the eigenvalue %g", p, want, eigenvalue)
	}
}

// The endemic branch is b = 1 / ((1 − I) (1 + 3 I)), with the eigenvalue b I (2 − 6 I). It turns at I = 1/3, where b = 3/4.
// The disease-free branch has the eigenvalue b − 1.
func TestABackwardBifurcation(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, backward), "b=0.5:2")
	if len(d.Points) != 2 || len(d.Branches) != 2 || d.Cycles != nil || d.Warnings != nil {
		t.Fatalf("%d branches, points %v, warnings %q", len(d.Branches), d.Points, d.Warnings)
	}
	fold, onset := d.Points[0], d.Points[1]
	expectAll(t, "the fold", append(fold.State, fold.Value), []float64{1.0 / 3, 2.0 / 3, 0.75}, 1e-8)
	expectAll(t, "what only a Hopf point has", []float64{fold.Period, fold.Lyapunov}, []float64{math.NaN(), math.NaN()}, 0)
	expectAll(t, "the onset", append(onset.State, onset.Value), []float64{0, 1, 1}, 1e-10)
	if fold.Label() != "fold" || onset.Label() != "R₀ = 1" || onset.Direction != "backward" {
		t.Errorf("the points are %v", d.Points)
	}
	expectRegimes(t, d, []float64{0.5, 0.75, 1, 2}, sim.DiesOut, sim.Either, sim.Settles)
	for _, p := range d.Branches[0] {
		expectAll(t, "the disease-free branch", p.State, []float64{0, 1}, 1e-12)
		expectStability(t, p, p.Value-1)
	}
	for _, p := range d.Branches[1] {
		infected := p.State[0]
		expect(t, "the endemic branch", p.Value, 1/((1-infected)*(1+3*infected)), 1e-8)
		expectStability(t, p, p.Value*infected*(2-6*infected))
	}
	expectEnds(t, d.Branches[0], 0.5, 2)
	expectEnds(t, d.Branches[1], 1, 2)
}

func expectEnds(t *testing.T, branch []sim.BranchPoint, low, high float64) {
	t.Helper()
	first, last := branch[0].Value, branch[len(branch)-1].Value
	expectAll(t, "the ends of a branch", []float64{min(first, last), max(first, last)}, []float64{low, high}, 1e-10)
}

// The branches are x = 1 and x = p, with the eigenvalues p − 1 and 1 − p.
func TestBranchesThatExchangeStability(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, "param p = 0\nstate x = -1\nx' = (x - 1) (p - x)"), "p=-2:3")
	if len(d.Branches) != 2 || d.Points[0].Label() != "branch point" {
		t.Fatalf("%d branches, and the points %v", len(d.Branches), d.Points)
	}
	for _, branch := range d.Branches {
		expectEnds(t, branch, -2, 3)
		for _, p := range branch {
			expectStability(t, p, p.Value+1-2*p.State[0])
		}
	}
}

// The total S + k I moves with k, and the endemic state has S = 1/2 and I = (0.9 + 0.1 k − 1/2) / k.
func TestABranchAlongWhichALawChanges(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, "param k = 2\nstate S = 0.9, I = 0.1\nS' = k (I - 2 S I)\nI' = 2 S I - I\ninfected I"), "k=1:4")
	endemic := d.Branches[len(d.Branches)-1]
	expectEnds(t, endemic, 1, 4)
	for _, p := range endemic {
		expectAll(t, "the endemic state", p.State, []float64{0.5, 0.4/p.Value + 0.1}, 1e-8)
	}
}

func TestAThresholdAtTheEndOfTheRange(t *testing.T) {
	t.Parallel()
	for _, written := range []string{"b=1:3", "b=0.2:1"} {
		if p := thresholds(t, model(t, births), written).Points; len(p) != 1 || p[0].Value != 1 || !p[0].Onset {
			t.Errorf("over %s the points are %v", written, p)
		}
	}
}

// Without births the disease-free states form a family, with an eigenvalue of 0 that must not hide β N − α.
func TestTheThresholdOfASingleOutbreak(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, "sir"), "β=0:0.001")
	if len(d.Points) != 1 || !d.Points[0].Onset || !near(d.Points[0].Value, 1e-4, 1e-9) {
		t.Errorf("the points are %v", d.Points)
	}
	expectRegimes(t, d, []float64{0, 1e-4, 1e-3}, sim.DiesOut, sim.Outbreak)
}

// The angle turns at the rate 1 above the axis and 3 below it, so the period is π + π / 3.
func TestACycleAcrossASwitch(t *testing.T) {
	const text = "state x = 0.1, y = 0\nlet g = 0.25 - x² - y², w = if(y > 0, 1, 3)\nx' = g x - w y\ny' = w x + g y"
	expect(t, "the period", measure(t, model(t, text), "period()"), 4*math.Pi/3, 1e-7)
}

// From the second start the hosts fall below 1e-280 before they recover.
func TestACycleIsFoundBeyondATroughTooDeepForTheComputer(t *testing.T) {
	const text = "state S = 1, I = 1\nS' = S (1 - S / 4) - S I / (1 + S)\nI' = S I / (1 + S) - I / 2\ninfected I"
	expectSame(t, "the period", measure(t, model(t, text, "I=2000"), "period()"), measure(t, model(t, text), "period()"), 1e-7)
}

func TestDiagramsThatAreRefused(t *testing.T) {
	t.Parallel()
	for want, c := range map[string][2]string{"length of the run": {births, "time=1:9"}, "up to 120 states": {ring(31), "β=0:1"}} {
		m := model(t, c[0])
		r, err := sim.ParseRange(m, c[1])
		if err != nil {
			t.Fatal(err)
		}
		_, err = sim.Thresholds(background, m, sim.ThresholdOptions{Range: r})
		expectError(t, err, want)
	}
}

func TestDiagramsSayWhatTheyLack(t *testing.T) {
	t.Parallel()
	for want, rate := range map[string]string{
		"no equilibrium over this range": "p² + x² + 1",
		"was lost at p = 2":              "1 + sqrt(p - 2) - x",
		"ends near p = 2":                "1 - (p - 2) x", // x = 1 / (p − 2)
	} {
		expectText(t, thresholds(t, model(t, "param p = 3\nstate x = 1\n-> x: "+rate), "p=1:4").Warnings, want)
	}
	jump := thresholds(t, model(t, "param p = 3\nstate x = 1\nx' = if(p < 2, -1, 1) x"), "p=1:4")
	expectText(t, jump.Warnings, "Stability changes near p = 2")
	expectText(t, thresholds(t, model(t, normalForm("p")), "p=-1:2").Warnings, "degenerate")
}

// For x' = −ω y + f and y' = ω x + g, the radius obeys r' = a r³ with (Guckenheimer and Holmes, Nonlinear Oscillations, section 3.4)
//
//	16 a = f_xxx + f_xyy + g_xxy + g_yyy + (f_xy (f_xx + f_yy) − g_xy (g_xx + g_yy) − f_xx g_xx + f_yy g_yy) / ω.
//
// An eigenvector of length 1 makes r² = 2 |z|², so that l₁ = 2 a / ω. Here ω = 2.
func TestTheFirstLyapunovCoefficient(t *testing.T) {
	t.Parallel()
	const (
		f, g = "(p - 1) x - 2 y + x² + 3 x y + 2 y² - x³", "2 x + (p - 1) y - x² + x y + 0.5 y² + 2 x² y"
		a    = (-6 + 4 + (3*(2+4)-1*(-2+1)-2*-2+4*1)/2.0) / 16
	)
	for name, c := range map[string]struct {
		text      string
		want      float64
		direction string
	}{
		"in the plane": {"state x = 1, y = 0\nx' = " + f + "\ny' = " + g, a, "subcritical"},
		"in relative changes of counts": {
			"state u = 20, v = 500\nlet x = u / 20 - 1, y = v / 500 - 1\n-> u: 20 (" + f + ")\n-> v: 500 (" + g + ")", a, "subcritical",
		},
		// On the centre manifold z = r² (1/λ + Re exp(2iθ) / (λ + 2iω)) / 2 with λ = 3, and r' is the mean of −r z cos² θ.
		"through a third state": {
			"state x = 1, y = 0, z = 0\nx' = (p - 1) x - 2 y - x z\ny' = 2 x + (p - 1) y\nz' = x² - 3 z", -1.0/12 - 3.0/(8*25), "supercritical",
		},
	} {
		d, err := sim.Thresholds(background, model(t, "param p = 1\n"+c.text), sim.ThresholdOptions{Range: sim.Range{Low: 0.9, High: 1.1}})
		if err != nil {
			t.Fatal(err)
		}
		i := slices.IndexFunc(d.Points, func(p sim.Threshold) bool { return p.Kind == sim.Hopf && near(p.Value, 1, 1e-9) })
		if i < 0 || d.Points[i].Direction != c.direction {
			t.Fatalf("%s: the points are %v", name, d.Points)
		}
		expect(t, name, d.Points[i].Lyapunov, c.want, 1e-6)
		expect(t, "the period", d.Points[i].Period, math.Pi, 1e-9)
	}
}

// In x = ln u and y = ln v, the radius obeys r' = r (1/4 − r²) and the angle θ' = 2 + y. So the cycle has r = 1/2,
// the period T = 2π / √(4 − r²), and the multiplier exp(−2 r² T). The time to reach θ is ∫ dθ / (2 + r sin θ).
func TestACycleInClosedForm(t *testing.T) {
	t.Parallel()
	m := model(t, `state u = 1.1, v = 1
		let x = ln(u), y = ln(v), g = 0.25 - x² - y², w = 2 + y
		-> u: u (g x - w y)
		-> v: v (w x + g y)
		time 0..100 years`)
	a, period := analyze(t, m), 2*math.Pi/math.Sqrt(3.75)
	if a.Cycle == nil || !a.Cycle.Stable || a.Regime != sim.Oscillates || a.Verdict != "The run goes on, in waves of period 3.24 years." {
		t.Fatalf("%+v", a)
	}
	c, low, high := a.Cycle, math.Exp(-0.5), math.Exp(0.5)
	expect(t, "the period", c.Period, period, 1e-8)
	expect(t, "its metric", measure(t, m, "period()"), period, 1e-8)
	expectRows(t, "the extremes", [][]float64{c.Min, c.Max}, [][]float64{{low, low}, {high, high}}, 1e-7)
	expectComplex(t, "the multipliers", c.Multipliers, []complex128{1, complex(math.Exp(-period/2), 0)}, 1e-5)
	phase := func(state []float64) float64 { // the share of the period at which the orbit has this angle
		angle := math.Atan2(math.Log(state[1]), math.Log(state[0]))
		return math.Atan((2*math.Tan(angle/2)+0.5)/math.Sqrt(3.75)) / math.Pi
	}
	for i, state := range c.Orbit {
		next := c.Orbit[(i+1)%len(c.Orbit)]
		expect(t, "the time to the next point", math.Mod(phase(next)-phase(state)+1, 1), 1/float64(len(c.Orbit)), 1e-4)
	}
	m, _ = m.Set("time", "3")
	expectText(t, []string{analyze(t, m).Verdict}, "too short to show it")
}

// The cycle s = p has the period π. Across it, u and v turn at the rate 0.7 and grow at the rate s − 1/2, which gives
// the multipliers exp((p − 1/2 ± 0.7i) π). Their real parts are negative, and yet they leave the unit circle at p = 1/2.
func TestACycleLosesStabilityByTheModulusOfItsMultipliers(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, normalForm("p - s")+"\nstate u = 0, v = 0\nu' = (s - 0.5) u - 0.7 v\nv' = 0.7 u + (s - 0.5) v"), "p=-1:1")
	cycles := d.Cycles[0]
	expectText(t, []string{d.Points[1].Label()}, "torus")
	expect(t, "its value", d.Points[1].Value, 0.5, 1e-8)
	expect(t, "the end of the branch", cycles[len(cycles)-1].Value, 1, 1e-9)
	for _, c := range cycles[1:] {
		across := cmplx.Exp(complex(c.Value-0.5, 0.7) * math.Pi)
		want := []complex128{1, complex(math.Exp(-2*math.Pi*c.Value), 0), across, cmplx.Conj(across)}
		slices.SortStableFunc(want, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
		expectComplex(t, "the multipliers", c.Multipliers, want, 1e-4)
		if c.Stable != (c.Value < 0.5) && c.Value != d.Points[1].Value {
			t.Errorf("at p = %g the cycle is stable: %v", c.Value, c.Stable)
		}
	}
}

// The normal form r' = r (p − 1 − r²) in a closed population of 10, whose rates read the state w that the total determines.
// Its l₁ is 2 · −1 / ω, and on the cycle w = 8 − x − y swings by √2 r.
func TestACycleInAClosedPopulation(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, `param p = 1
		state u = 1.1, v = 1, w = 7.9
		let x = 9 - w - v, y = v - 1, g = p - 1 - x² - y²
		w -> u: g x - 2 y
		w -> v: 2 x + g y`), "p=0.8:1.2")
	if len(d.Points) != 1 || len(d.Cycles) != 1 {
		t.Fatalf("%d branches of cycles, and the points %v", len(d.Cycles), d.Points)
	}
	expectAll(t, "the Hopf point", append(d.Points[0].State, d.Points[0].Lyapunov), []float64{1, 1, 8, -1}, 1e-6)
	last, r := d.Cycles[0][len(d.Cycles[0])-1], math.Sqrt(0.2)
	expectRows(t, "the extremes of the last cycle", [][]float64{last.Min, last.Max},
		[][]float64{{1 - r, 1 - r, 8 - math.Sqrt2*r}, {1 + r, 1 + r, 8 + math.Sqrt2*r}}, 1e-6)
}

// The circles of radius 1 and 3 attract, and that of radius 2 divides their basins. The run is so slow that each turn nearly closes.
func TestOfTwoStableCyclesTheStartChooses(t *testing.T) {
	t.Parallel()
	for start, want := range map[string]float64{"0.2": 1, "1.6": 1, "1.95": 1, "2.05": 3, "2.4": 3, "3.5": 3} {
		c := analyze(t, model(t, normalForm("1e-4 (1 - s) (4 - s) (9 - s)"), "x="+start, "time=10")).Cycle
		if c == nil {
			t.Fatalf("from %s there is no cycle", start)
		}
		expect(t, "the radius from "+start, c.Max[0], want, 1e-5)
	}
}

// Without the disease the eigenvalues solve (λ + 1)⁵ = b, and a complex pair crosses the axis at b = 1 / cos⁵ 72° = 355.
// The infected cannot swing about zero, so no cycle is born there.
func TestAbsentStatesHaveNoHopfPoint(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, `group k = 1..5
		param b = 2
		state S = 0.95, I[k] = 0.01
		S -> I[1]: b (S + V) I[5]
		I[i in 1..4] -> I[i + 1]: I[i]
		I[5] -> S: I[5]
		state V = 0
		S -> V: S
		V -> S: 3 V`), "b=0.5:500")
	if len(d.Points) != 1 || !near(d.Points[0].Value, 1, 1e-9) {
		t.Errorf("the points are %v", d.Points)
	}
}

// The cycles have s = 1 − p², and so shrink to a point at both ends.
func TestCyclesFromOneHopfPointToAnother(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, normalForm("1 - p² - s")), "p=-2:3")
	if len(d.Cycles) != 1 || d.Warnings != nil {
		t.Fatalf("%d branches of cycles, and the warnings %q", len(d.Cycles), d.Warnings)
	}
	cycles := d.Cycles[0]
	expect(t, "the product of the two ends", cycles[0].Value*cycles[len(cycles)-1].Value, -1, 1e-9)
	for _, c := range cycles {
		expect(t, "the circle", c.Value*c.Value-c.Min[1]*c.Max[1], 1, 1e-5)
	}
	expectRegimes(t, d, []float64{-2, -1, 1, 3}, sim.DiesOut, sim.Oscillates, sim.DiesOut)
}

// The cycles have p = s² − 2 s, which turns at s = 1.
func TestAFoldOfCycles(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, normalForm("p + 2 s - s²")), "p=-2:1")
	fold := d.Points[0]
	expectAll(t, fold.Label(), append(fold.State, fold.Value, fold.Period), []float64{1, 1, -1, math.Pi}, 1e-4)
	expectRegimes(t, d, []float64{-2, -1, 0, 1}, sim.DiesOut, sim.Either, sim.Oscillates)
}

func strobe(t *testing.T, text string, options sim.StrobeOptions) *sim.Attractor {
	t.Helper()
	options.Quantity = "x"
	a, err := sim.Strobe(background, model(t, text), options)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// The periodic solution is x = 1 + a (cos ωt + ω sin ωt) / (1 + ω²), with ω = π. It is sampled at t = 1/2, 5/2, and so on.
func TestAStrobeSamplesOncePerPeriod(t *testing.T) {
	stages := 0
	a := strobe(t, "param a = 1\nstate x = 0\nx' = 1 - x + a cos(pi t)\ntime 0.5..3", sim.StrobeOptions{
		Range: sim.Range{Low: 1, High: 3, Count: 3}, Progress: func(*sim.Attractor) { stages++ },
	})
	if len(a.Samples.X) != 3*48 || stages != 3 || a.Warnings != nil {
		t.Fatalf("%d samples after %d stages, and the warnings %q", len(a.Samples.X), stages, a.Warnings)
	}
	for i, amplitude := range a.Samples.X {
		expect(t, "the place", amplitude, float64(1+i/48), 0)
		expect(t, "a sample", a.Samples.Y[i], 1+amplitude*math.Pi/(1+math.Pi*math.Pi), 1e-5)
	}
}

// The event is the logistic map. It rests at 1 − 1/r if r < 3, and then swings between (r + 1 ± √((r − 3) (r + 1))) / 2r.
func TestAStrobeOfTheLogisticMap(t *testing.T) {
	const text = "param r = 3\nstate x = 0.3\n-> x: 0\nevery 1: x = r x (1 - x)"
	a := strobe(t, text, sim.StrobeOptions{Range: sim.Range{Low: 2.5, High: 3.2, Count: 2}})
	rest, swing := a.Samples.Y[:48], a.Samples.Y[48:]
	expectAll(t, "the samples", []float64{slices.Min(rest), slices.Max(rest), slices.Min(swing), slices.Max(swing)},
		[]float64{0.6, 0.6, (4.2 - math.Sqrt(0.84)) / 6.4, (4.2 + math.Sqrt(0.84)) / 6.4}, 1e-9)
	escapes := strobe(t, text, sim.StrobeOptions{Range: sim.Range{Low: 2.5, High: 5, Count: 2}})
	expectText(t, escapes.Warnings, "left out. At 5: x turns negative")
	once := model(t, strings.Replace(text, "every", "at", 1))
	_, err := sim.Strobe(background, once, sim.StrobeOptions{Range: sim.Range{High: 1}, Quantity: "x"})
	expectError(t, err, "does not repeat")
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
	expectSame(t, "in a long run", measure(t, long, "period()"), measure(t, short, "period()"), 1e-7)
}

func TestABranchThatRunsIntoExtinction(t *testing.T) {
	t.Parallel()
	d := thresholds(t, model(t, `param r = 0.2
		state S = 5000, I = 100
		S' = r (S + 0.3 I) (1 - (S + I) / 1e4) - 0.05 S - 0.3 S I / (S + I)
		I' = 0.3 S I / (S + I) - 0.15 I`), "r=0:1")
	if last := d.Regimes[len(d.Regimes)-1]; last.Regime != sim.Settles || !near(last.From, 0.1/0.65, 1e-4) || d.Warnings == nil {
		t.Errorf("regimes %v, warnings %v", d.Regimes, d.Warnings)
	}
}
