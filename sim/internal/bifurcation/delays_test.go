package bifurcation

import (
	"math"
	"slices"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

const (
	delayedLogistic = "param τ = 1\nstate N = 0.5\nN' = N (1 - N(t - τ))"
	// fixedImmunity is after Kyrychko and Blyuss (2005).
	fixedImmunity = `param τ = 10, β = 0.6, γ = 0.2, μ = 0.002
state S = 0.6, I = 0.02
S' = μ - μ S - β S I + γ exp(-μ τ) I(t - τ)
I' = β S I - (μ + γ) I`
	// closedImmunity is that of Hethcote, Stech and van den Driessche (1981). It conserves R − ∫ γ I.
	closedImmunity = `param β = 0.6, γ = 0.2, τ = 40
state S = 0.99, I = 0.01, R = 0
history I = 0
S' = -β S I + γ I(t - τ)
I' = β S I - γ I
R' = γ I - γ I(t - τ)`
	mackeyGlass = "param n = 7\nstate x = 0.5\nx' = 2 x(t - 2) / (1 + x(t - 2)^n) - x"
)

// delayedDiagram varies the first parameter, and wants no warning.
func delayedDiagram(t testing.TB, text string, low, high float64, cycles bool) *Diagram {
	t.Helper()
	d := testkit.Must(Trace(t.Context(), testkit.Model(t, text), grid.Range{Low: low, High: high}, cycles))
	testkit.Equal(t, "warnings", d.Warnings)
	return d
}

func valuesOfKind(d *Diagram, kind Kind) (values []float64) {
	for _, p := range d.Points {
		if p.Kind == kind {
			values = append(values, p.Value)
		}
	}
	return values
}

// Just past τ = π/2, ln N swings by √(40 ε / (3π − 2)) at τ = π/2 + ε (Hassard, Kazarinoff and Wan 1981).
func TestDelayedLogisticHopf(t *testing.T) {
	d := delayedDiagram(t, delayedLogistic, 0, 2.5, true)
	p, small := d.Points[0], d.Cycles[0][1]
	testkit.Close(t, "the point and its period", 1e-10, []float64{p.Value, p.Period}, math.Pi/2, 2*math.Pi)
	swing := math.Log(small.Max[0]/small.Min[0]) / 2
	testkit.Close(t, "the swing", 1e-3, []float64{swing}, math.Sqrt(40*(small.Value-math.Pi/2)/(3*math.Pi-2)))
	if len(d.Points) != 1 || p.Direction != Supercritical || !small.Stable {
		t.Errorf("got %+v, and a cycle that is stable: %v", d.Points, small.Stable)
	}
}

// x″ + a x′ + x + b x(t − τ) = 0 has the root iω where (1 − ω²)² + a² ω² = b² and cos ωτ = (ω² − 1) / b, with sin ωτ > 0.
func TestStabilitySwitches(t *testing.T) {
	d := delayedDiagram(t, "param τ = 1\nstate x = 0.1, v = 0\nx' = v\nv' = -0.1 v - x - 0.5 x(t - τ) - v^3", 0, 6, false)
	var want []float64
	for _, sign := range []float64{1, -1} {
		square := (1.99 + sign*math.Sqrt(1.99*1.99-3)) / 2
		for turns := range 2 {
			if delay := (math.Acos((square-1)/0.5) + 2*math.Pi*float64(turns)) / math.Sqrt(square); delay < 6 {
				want = append(want, delay)
			}
		}
	}
	slices.Sort(want)
	testkit.Close(t, "the switches", 1e-9, valuesOfKind(d, Hopf), want...)
}

// With I = (1 − γ/β) / (1 + γτ), the roots solve λ + βI (1 + γ (1 − e^(−λτ)) / λ) = 0. The Hopf point is from scipy's fsolve on that.
func TestATotalWithAnIntegral(t *testing.T) {
	d := delayedDiagram(t, closedImmunity, 0, 0.9, true)
	testkit.Close(t, "R0 = 1", 1e-9, valuesOfKind(d, Transcritical), 0.2)
	testkit.Close(t, "Hopf", 1e-9, valuesOfKind(d, Hopf), 0.3936523718)
	if slices.ContainsFunc(d.Cycles[0][1:], func(c CycleAt) bool { return !c.Stable }) || d.Regimes[2].Regime != attractor.Oscillates {
		t.Errorf("the cycles are not all stable; the regimes are %v", d.Regimes)
	}
}

// The doubling is where a multiplier of the cycle is −1, by Fourier collocation and a dense monodromy matrix in numpy.
func TestDelayedPeriodDoubling(t *testing.T) {
	d := delayedDiagram(t, mackeyGlass, 4, 8, true)
	testkit.Close(t, "the doubling", 1e-6, valuesOfKind(d, PeriodDoubling), 7.395927)
	doubled := d.Cycles[len(d.Cycles)-1]
	if last := doubled[len(doubled)-1]; last.Value != 8 || !last.Stable || last.Period < 10 {
		t.Errorf("the doubled branch ends at %g, with the period %g", last.Value, last.Period)
	}
}

func BenchmarkDelayedDiagram(b *testing.B) {
	for _, c := range []struct {
		name, text string
		low, high  float64
	}{
		{"logistic", delayedLogistic, 0, 2.5}, {"immunity", fixedImmunity, 0, 120},
		{"closed", closedImmunity, 0, 1}, {"doublings", mackeyGlass, 4, 10},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				delayedDiagram(b, c.text, c.low, c.high, true)
			}
		})
	}
}

// At I = 0 the roots have λ = β − γ exp(−λ τ), and one grows all through the range. R0 is β / γ, and I = 1 − γ / β is positive above it.
func TestADelayedRecoveryThatOverdraws(t *testing.T) {
	t.Parallel()
	m := testkit.Model(t, "param β = 0.45\nstate I = 0.01\nI' = β I (1 - I) - 0.5 I(t - 3)")
	d := testkit.Must(Trace(t.Context(), m, grid.Range{Low: 0.4, High: 0.6}, false))
	if len(d.Points) != 1 || !d.Points[0].Onset || d.Points[0].Direction != Forward {
		t.Errorf("the points are %+v", d.Points)
	}
	testkit.Equal(t, "the regimes", d.Regimes, Stretch{0.4, 0.6, attractor.Unknown})
}

func TestASeedThatNeverRecoversGivesNoRegime(t *testing.T) {
	t.Parallel()
	m := testkit.Model(t, "param β = 0.3\nstate S = 0.999, I = 0.001, R = 0\nhistory I = 0\nlet c = β S I\nS -> I: c\nI -> R: c(t - 7)")
	d := testkit.Must(Trace(t.Context(), m, grid.Range{Low: 0.1, High: 0.3}, false))
	testkit.Equal(t, "the regimes", d.Regimes, Stretch{0.1, 0.3, attractor.Unknown})
}
