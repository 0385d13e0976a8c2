package bifurcation

import (
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/testkit"
)

func cycleFolds(d *Diagram) []float64 { return valuesOf(d, CycleFold) }

func valuesOf(d *Diagram, kind Kind) (values []float64) {
	for _, p := range d.Points {
		if p.Kind == kind {
			values = append(values, p.Value)
		}
	}
	return values
}

func expectUnbounded(t *testing.T, d *Diagram, want int) {
	t.Helper()
	other := func(w string) bool { return !strings.Contains(w, "period grows without bound") }
	if len(d.Warnings) != want || slices.ContainsFunc(d.Warnings, other) {
		t.Errorf("want %d unbounded periods, and nothing else: %q", want, d.Warnings)
	}
}

// Bautin's form r' = r (p + 2 r² − r⁴) has the cycles p = r⁴ − 2 r², which turn at p = −1.
func TestBautinsFormAwayFromTheOrigin(t *testing.T) {
	t.Parallel()
	const text = "param p = 0.5\nstate u = 3.1, v = 3\nlet x = u - 3, y = v - 3, s = x^2 + y^2, g = p + 2 s - s^2\nu' = g x - y\nv' = g y + x"
	d := trace(t, text, -1.5, 1)
	expectPoints(t, d, "fold of cycles, subcritical Hopf", -1, 0)
	testkit.Equal(t, "the Hopf point", []float64{d.Points[1].Value}, 0)
	expectPoints(t, trace(t, text, -0.01, 0.001), "subcritical Hopf", 0)
}

// FitzHugh and Nagumo's model has no saddle. Runs put the end of its large cycle at p = 0.550821, and give it the period 36.4183 at 0.
func TestACanardIsFollowed(t *testing.T) {
	t.Parallel()
	d := trace(t, "param p = 1\nstate x = 0.1, y = 0.1\nx' = x - x^3/3 - y + p\ny' = 0.08 (x - 0.8 y)", 0, 2)
	expectPoints(t, d, "subcritical Hopf, fold of cycles", 0.5437187, 0.550821)
	expectRegimes(t, d, attractor.Oscillates, attractor.Either, attractor.Settles)
	last := d.Cycles[0][len(d.Cycles[0])-1]
	testkit.Close(t, "the last cycle", 1e-5, []float64{last.Value, last.Period}, 0, 36.4183)
}

// By Liénard's theorem van der Pol's oscillator has one cycle at most, so its canard has no fold.
func TestACanardNeedNotFold(t *testing.T) {
	t.Parallel()
	d := trace(t, "param p = 0.5\nstate x = -1, y = 0\nx' = y - x^3/3 + x\ny' = 0.05 (p - x)", 0.9, 1.1)
	expectPoints(t, d, "supercritical Hopf", 1)
	for _, c := range d.Cycles[0][1:] {
		if !c.Stable {
			t.Fatalf("the cycle of period %g is unstable", c.Period)
		}
	}
}

// Runs beside the saddle, at b = 0.0334126, all reach a stable cycle with a multiplier near 1/2. So only the other branch turns.
func TestNoFoldIsInventedBesideASaddle(t *testing.T) {
	t.Parallel()
	d := trace(t, `param b = 0.022
		state S = 195.7, I = 0.03, R = 3.92
		let mu = 10 + 0.45 b / (I + b), new = 11.5 S I / (S + I + R)
		S' = 20 - 0.1 S - new
		I' = new - 1.1 I - mu I
		R' = mu I - 0.1 R`, 0.01, 0.05)
	testkit.Close(t, "the folds of cycles", 1e-5, cycleFolds(d), 0.0216036)
	testkit.Close(t, "the loops", 1e-5, valuesOf(d, Homoclinic), 0.0230332, 0.0334126)
	testkit.Equal(t, "the warnings", d.Warnings)
}

// The cycle r² = p turns at the rate 1 − r sin θ. Its period is 2π / √(1 − p), and at p = 1 a fold of equilibria appears on it.
func TestACycleThatStopsAtAFold(t *testing.T) {
	t.Parallel()
	d := trace(t, "param p = 0.5\nstate x = -0.1, y = 0\nlet g = p - x^2 - y^2\nx' = g x - (1 - y) y\ny' = g y + (1 - y) x", -1, 2)
	expectUnbounded(t, d, 1)
	testkit.Equal(t, "the loops", valuesOf(d, Homoclinic))
	for _, c := range d.Cycles[0] {
		testkit.Close(t, "p + (2π / T)²", 1e-6, []float64{c.Value + 4*math.Pi*math.Pi/(c.Period*c.Period)}, 1)
	}
}

// On the cycle of radius √p about (2, 2), z grows at the rate 1/2 − p − z. So from p = 1/2 on, the cycle goes on without z.
func TestACycleThatLosesAStateHasNoFold(t *testing.T) {
	t.Parallel()
	d := trace(t, `param p = 0.3
		state u = 2.1, v = 2, z = 0.1
		let x = u - 2, y = v - 2, s = x^2 + y^2
		-> u: (p - s) x - y
		-> v: (p - s) y + x
		-> z: z (0.5 - s - z)`, -0.2, 0.8)
	testkit.Equal(t, "the folds of cycles", cycleFolds(d))
	testkit.Close(t, "the invasion", 1e-7, valuesOf(d, CycleCrossing), 0.5)
	testkit.Equal(t, "the warnings", d.Warnings)
	for _, c := range d.Cycles[0][1:] {
		if c.Max[2] != 0 || c.Stable != (c.Value > 0.5+1e-7) {
			t.Errorf("at %g the cycle without z is %+v", c.Value, c.Multipliers)
		}
	}
}

// Above R0 = 1 the only saddle is the state without the disease, which no orbit with it can reach. Deep troughs merely pass close to it.
func TestADeepTroughIsNoHomoclinicOrbit(t *testing.T) {
	t.Parallel()
	d := trace(t, `param beta = 11.4
		state S = 0.99, I = 0.01, R = 0
		S -> I: beta S I (1 + 25 I)
		I -> R: 11.1 I
		R -> S: 0.1847 R`, 11.3, 11.45)
	if slices.ContainsFunc(d.Warnings, func(w string) bool { return strings.Contains(w, "without bound") }) {
		t.Errorf("the warnings are %q", d.Warnings)
	}
	cycles := d.Cycles[0]
	testkit.Close(t, "the end of the branch", 1e-9, []float64{cycles[len(cycles)-1].Value}, 11.45)
}

// With an Allee effect the prey's threshold is a saddle on the boundary that does attract from inside, and the cycle ends on it.
// Bisection on which side of it the unstable manifold of (1, 0) passes gives the value.
func TestACycleEndsOnSaddlesOfTheBoundary(t *testing.T) {
	t.Parallel()
	d := trace(t, "param m = 0.7\nstate x = 0.7, y = 0.1\n-> x: x (x - 0.2) (1 - x) - x y\n-> y: y (x - m)", 0.3, 0.9)
	expectPoints(t, d, "heteroclinic, supercritical Hopf", 0.538416, 0.6)
}
