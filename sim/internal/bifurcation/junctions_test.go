package bifurcation

import (
	"math"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/testkit"
)

// twisted has the unit circle as a cycle. Across it, in a frame that makes half a turn in each period, one direction w grows
// at the rate g − 16 w² and the other fades. So the multiplier is −exp(2π g), and where g > 0 there is a doubled cycle.
const twisted = `state x = 1.1, y = 0, z = 0.1
	let r = sqrt(x^2 + y^2), u = r - 1, c = x / r, s = y / r, k = (g + 1) / 2, d = (g - 1) / 2 - 16 (u^2 + z^2)
	let du = d u + k (c u + s z) - z / 2
	x' = du c - y
	y' = du s + x
	z' = d z + k (s u - c z) + u / 2
`

// No Hopf point leads to these cycles. A run finds the doubled one, whose branch ends on the simple one.
func TestABubbleOfDoubledCycles(t *testing.T) {
	t.Parallel()
	d := trace(t, "param p = 0.5 in 0..2\nlet g = 0.1 - (p - 1)^2 / 2.5\n"+twisted, 0, 2)
	testkit.Close(t, "the doublings", 1e-7, valuesOf(d, PeriodDoubling), 0.5, 1.5)
	testkit.Equal(t, "the branches", []int{len(d.Cycles)}, 2)
	for _, branch := range d.Cycles {
		first, last := branch[0], branch[len(branch)-1]
		got := []float64{1 + min(first.Value, last.Value), max(first.Value, last.Value), branch[1].Period}
		if branch[1].Period > 3*math.Pi {
			testkit.Close(t, "the doubled branch", 1e-6, got, 1.5, 1.5, 4*math.Pi)
		} else {
			testkit.Close(t, "the simple branch", 1e-6, got, 1, 2, 2*math.Pi)
		}
	}
}

// The curve H = y²/2 − x²/2 + x³/3 = p attracts. It is a cycle for p < 0, and the saddle's loop at p = 0.
// The field is shifted by 1, and the Hopf point at H = −1/6 lies outside the range.
func TestAHomoclinicOrbitEndsTheWaves(t *testing.T) {
	t.Parallel()
	d := trace(t, `param p = 0.9 in 0.8..1.1
		state x = 1.2, y = 0
		x' = y
		y' = x - x^2 - y (y^2 / 2 - x^2 / 2 + x^3 / 3 - p + 1)`, 0.95, 1.02)
	testkit.Close(t, "the loop", 1e-6, valuesOf(d, Homoclinic), 1)
	if first := d.Regimes[0]; first.Regime != attractor.Oscillates || first.To != d.Points[0].Value {
		t.Errorf("the regimes are %v", d.Regimes)
	}
}

// Bautin's form has the cycles p = r⁴ − 2 r². They surround a stable focus in this range, so no run would look for them.
func TestCyclesComeInFromOutsideTheRange(t *testing.T) {
	t.Parallel()
	const text = "param p = 0.5 in -2..1\nstate x = 0.1, y = 0\nlet s = x^2 + y^2, g = p + 2 s - s^2\nx' = g x - y\ny' = g y + x"
	expectPoints(t, trace(t, text, -1.2, -0.8), "fold of cycles", -1)
}

// On the cycle r² = p, z' = z (p − 1/2 − z²) has a pitchfork at 1/2.
func TestASymmetricCycleSplits(t *testing.T) {
	t.Parallel()
	d := trace(t, `param p = 0.3 in -0.2..0.8
		state x = -0.1, y = 0, z = 0.1
		let s = x^2 + y^2
		x' = (p - s) x - y
		y' = (p - s) y + x
		z' = z (s - 0.5 - z^2)`, -0.2, 0.8)
	expectPoints(t, d, "supercritical Hopf, branch point of cycles", 0, 0.5)
	testkit.Equal(t, "the branches", []int{len(d.Cycles)}, 3)
	for _, branch := range d.Cycles[1:] {
		z := branch[len(branch)-1].Max[2]
		testkit.Close(t, "z² at the end", 1e-5, []float64{z * z}, 0.3)
	}
}

// The healthy cycle has the mean S = 2, whatever b is. So the infected, who grow at the rate b S − 1, invade it at b = 1/2.
func TestADiseaseInvadesACycle(t *testing.T) {
	t.Parallel()
	d := trace(t, `param b = 0.55 in 0.45..0.6
		state u = 2.5, S = 2, I = 0.01
		let x = u - 2, y = S - 2, g = 0.25 - x^2 - y^2
		-> u: g x - y
		-> S: g y + x
		-> I: I (b S - 1 - I)
		infected I`, 0.45, 0.6)
	testkit.Close(t, "the invasion", 1e-7, valuesOf(d, CycleCrossing), 0.5)
	expectRegimes(t, d, attractor.DiesOut, attractor.Oscillates)
	testkit.Equal(t, "the warnings", d.Warnings)
}

// Lorenz's symmetric cycle splits into two near r = 313 (Sparrow, The Lorenz Equations, 1982). They leave it so
// gently that a long step along one of them lands on the symmetric cycle, which is stable there too.
func TestAStepDoesNotTurnOffAtACrossing(t *testing.T) {
	t.Parallel()
	d := trace(t, "param r = 290 in 240..350\nstate x = 1, y = 1, z = 1\nx' = 10 (y - x)\ny' = x (r - z) - y\nz' = x y - 8 z / 3", 240, 350)
	testkit.Close(t, "the crossing", 1e-3, valuesOf(d, CycleCrossing), 313)
	testkit.Equal(t, "the warnings", d.Warnings)
}
