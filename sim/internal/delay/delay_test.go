package delay

import (
	"math"
	"math/cmplx"
	"testing"

	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/testkit"
)

func TestRadausRuleIsExact(t *testing.T) {
	for power := range 2*degree - 1 {
		sum := 0.0
		for l, node := range nodes {
			sum += weights[l] * math.Pow(node, float64(power))
		}
		testkit.Close(t, "the integral of a power", 1e-14, []float64{sum}, 1/float64(power+1))
	}
}

// For x′ = −(π/2) x(t − 1) − x³, q = 1 and p = 1 / (1 + iπ/2), so l₁ = Re (−6 p) / 2ω with ω = π/2.
func TestLyapunovCoefficient(t *testing.T) {
	s := structure.New(testkit.Model(t, "state x = 0.1\nx' = -(pi/2) x(t - 1) - x^3"))
	h := AtHopf(s, s.Whole, []float64{0}, []float64{1}, math.Pi/2)
	testkit.Close(t, "l₁", 1e-6, []float64{h.Lyapunov}, -6/(1+math.Pi*math.Pi/4)/math.Pi)
}

// The unit circle is an orbit of period 2π, on which the delayed radius is 1 too. A change ρ in the radius follows
// ρ′ = −ρ(t − 1), so the multipliers are e^(2πλ) for the roots of λ = −e^(−λ): Lambert's W at −1.
func TestOrbitAndMultipliers(t *testing.T) {
	s := structure.New(testkit.Model(t, "state x = 1, y = 0\nlet g = (1 - x(t - 1)^2 - y(t - 1)^2) / 2\nx' = g x - y\ny' = g y + x"))
	o := NewOrbits(t.Context(), s, s.Whole, nil, []float64{1, 1})
	u, found := o.Solve(o.GuessFromRun(func(share float64) []float64 {
		return []float64{1.1 * math.Cos(2*math.Pi*share), 0.9 * math.Sin(2*math.Pi*share)}
	}, 6))
	if !found {
		t.Fatal("no orbit was found")
	}
	c := o.Describe(u)
	testkit.Close(t, "the period and the extremes", 1e-7, []float64{c.Period, c.Min[0], c.Max[1]}, 2*math.Pi, -1, 1)
	if want := cmplx.Exp(2 * math.Pi * (-0.3181315052047642 + 1.3372357014306893i)); cmplx.Abs(c.Multipliers[1]-want) > 1e-6 || !c.Stable {
		t.Errorf("got %v, want %v after the 1", c.Multipliers, want)
	}
}
