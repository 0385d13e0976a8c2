package analysis

import (
	"strings"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/testkit"
	"epiterm/sim/internal/trajectory"
)

// Lorenz's exponent is 0.906, so an error grows tenfold in ln 10 / 0.906 = 2.5. At w = −1 there is a stable equilibrium too.
func TestChaosIsCalledIrregularBesideAStableState(t *testing.T) {
	m := testkit.Model(t, `state x = 1, y = 1, z = 1, w = 1
		x' = 10 (y - x)
		y' = x (14 + 14 w - z) - y
		z' = x y - 8 z / 3
		w' = w - w^3`)
	a := testkit.Must(Analyze(t.Context(), m, trajectory.Tolerance{}))
	const want = "irregular waves (chaos): an error in a forecast grows tenfold in about 2."
	if !strings.Contains(a.Verdict, want) || a.Regime != attractor.Either {
		t.Errorf("the regime is %d, and the verdict %q", a.Regime, a.Verdict)
	}
	testkit.Close(t, "the exponent", 0.05, []float64{a.Lyapunov}, 0.906)
}
