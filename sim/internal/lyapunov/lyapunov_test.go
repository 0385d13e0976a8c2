package lyapunov

import (
	"math"
	"testing"

	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/testkit"
)

func measure(t *testing.T, text string, steps int) Exponent {
	t.Helper()
	m := testkit.Model(t, text)
	return testkit.Must(Leading(t.Context(), structure.New(m), m.Start(), steps))
}

const lorenz = "state x = 1, y = 1, z = 1\nx' = 10 (y - x)\ny' = x (r - z) - y\nz' = x y - 8 z / 3\n"

func TestKnownExponents(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		steps int
		want  float64
	}{
		// These two are from Sprott, Chaos and Time-Series Analysis (2003), appendix A.
		"Lorenz":  {lorenz + "param r = 28", 15_000, 0.9056},
		"Rössler": {"state x = 1, y = 1, z = 1\nx' = -y - z\ny' = x + 0.2 y\nz' = 0.2 + z (x - 5.7)", 15_000, 0.0714},
		// The logistic map at 4 is conjugate to the doubling of an angle.
		"events": {"state x = 0.3\nx' = 0\nevery 2: x = 3.9999999 x (1 - x)", 3000, math.Ln2 / 2},
		// A linear equation forgets its start at its own rate, whatever drives it. The total's exponent 0 must not hide that.
		"forced": {"state a = 1, b = 1\na -> b: (2 + sin(t)) a\nb -> a: b", 2000, -3},
	} {
		e := measure(t, c.text, c.steps)
		if math.Abs(e.Value-c.want) > 4*e.Error+1e-3 || e.Error > 0.1*math.Abs(c.want) || e.Chaotic() != (c.want > 0) || e.Transient > 0 {
			t.Errorf("%s: got %+v, want %g", name, e, c.want)
		}
	}
}

// Two cycles with periods in the ratio √2 fill a torus.
func TestATorusIsNoChaos(t *testing.T) {
	e := measure(t, `state x = 1, y = 0, u = 0.5, v = 0
		let g = 1 - x^2 - y^2, h = 1 - u^2 - v^2
		x' = g x - y
		y' = g y + x
		u' = h u - sqrt(2) v
		v' = h v + sqrt(2) u`, 3000)
	if !e.Neutral() || math.Abs(e.Value) > 1e-3 {
		t.Errorf("got %+v", e)
	}
}

// Lorenz's equations are chaotic until r falls to 160, where they have a stable cycle.
func TestChaosThatEndsIsATransient(t *testing.T) {
	e := measure(t, lorenz+"let r = if(t < 200, 28, 160)", 12_000)
	if e.Chaotic() || math.Abs(e.Transient-200) > 40 {
		t.Errorf("got %+v", e)
	}
}
