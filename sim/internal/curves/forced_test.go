package curves

import (
	"math"
	"testing"

	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

// Between pulses 1 − S decays as exp(−t), so S has the mean 1 − p (1 − 1/e) / (1 − (1 − p) / e), and R0 is β times that.
func TestR0IsOneForPulses(t *testing.T) {
	set := traced(t, `param β = 1.1, p = 0.1
state S = 0.9, I = 0.1
S' = 1 - S - β S I
I' = β S I - I
every 1: S = (1 - p) S
infected I`, "β=1:1.2", "p=0.1:0.5")
	mean := func(p float64) float64 { return 1 - p*(1-1/math.E)/(1-(1-p)/math.E) }
	expectLabels(t, set, "R₀ = 1 |")
	top := (1 - 1/math.E) / 6 / (1 - 1/math.E - 1/math.E/6)
	expectCurve(t, set.Curves[0], func(β, p float64) float64 { return β*mean(p) - 1 }, place{1 / mean(0.1), 0.1}, place{1.2, top})
	if set.Unsought == "" {
		t.Error("it does not say that other curves are left out")
	}
}

// From one pulse to the next this is Ricker's map x → x exp(a − b − x), whose fixed point doubles at a − b = 2.
func TestAPeriodDoublingOfAForcedModel(t *testing.T) {
	set := traced(t, "param a = 2, b = 0.5\nstate x = 1\nx' = -b x\nevery 1: x = x exp(a - x)", "a=1.5:3", "b=0.1:0.4")
	expectLabels(t, set, "period doubling |")
	expectCurve(t, set.Curves[0], func(a, b float64) float64 { return a - b - 2 }, place{2.1, 0.1}, place{2.4, 0.4})
}

func TestForcingThatDoesNotRepeatIsRefused(t *testing.T) {
	m := testkit.Model(t, "param a = 1, b = 1\nstate x = 1\nx' = a t - b x")
	_, err := Trace(t.Context(), m, grid.Range{High: 1}, grid.Range{Field: 1, High: 1})
	testkit.Refused(t, err, "from outside")
}
