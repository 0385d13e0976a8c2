package curves

import (
	"math"
	"testing"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

// hopfCurveFrom follows the Hopf curve of a model through a known point.
func hopfCurveFrom(t *testing.T, text, x, y string, from bifurcation.Point, level float64) Curve {
	t.Helper()
	m := testkit.Model(t, text)
	tr := &tracer{ctx: t.Context(), model: m, box: box{{Range: testkit.Must(grid.Parse(m, x))}, {Range: testkit.Must(grid.Parse(m, y))}}}
	from.Kind = bifurcation.Hopf
	tr.fromThreshold(line{level: level}, from)
	testkit.Equal(t, "the warnings", tr.Warnings)
	testkit.Equal(t, "the number of curves", []int{len(tr.paths)}, 1)
	return tr.paths[0].curves()[0]
}

// Hutchinson's equation has its Hopf points on r τ = π / 2. They are supercritical, with the period 4 τ.
func TestAHopfCurveWithADelay(t *testing.T) {
	c := hopfCurveFrom(t, "param τ = 1, r = 1\nstate N = 0.5\nN' = r N (1 - N(t - τ))", "τ=0.5:4", "r=0.5:2",
		bifurcation.Point{Value: math.Pi / 2, Period: 2 * math.Pi, State: []float64{1}}, 1)
	expectCurve(t, c, func(τ, r float64) float64 { return τ*r - math.Pi/2 }, place{math.Pi, 0.5}, place{math.Pi / 4, 2})
	expectDirections(t, c, func(Point) bifurcation.Direction { return bifurcation.Supercritical })
	for _, p := range c {
		testkit.Close(t, "the period", 1e-8, []float64{p.Period}, 4*p.X)
	}
}

// The roots ±iω of x′ = a x − b x(t − 1) have a = ω cot ω and b = ω / sin ω, and merge into a double zero at a = b = 1.
func TestAHopfCurveWithADelayEndsAtADoubleZero(t *testing.T) {
	c := hopfCurveFrom(t, "param a = 0, b = 1\nstate x = -0.5\nx' = a x - b x(t - 1) - x^3", "a=-1:2", "b=0:2",
		bifurcation.Point{Period: 4, State: []float64{0}}, math.Pi/2)
	for _, p := range c {
		if ω := 2 * math.Pi / p.Period; ω > 0 {
			expectAt(t, p, ω/math.Tan(ω), ω/math.Sin(ω))
		}
	}
	if c[0].X < c[len(c)-1].X {
		c[0] = c[len(c)-1]
	}
	expectAt(t, c[0], 1, 1)
}

// Immunity lasts τ, and S + I + ∫ I is conserved. The endemic state has S = 1/β, and its roots solve λ + k (1 + (1 − exp(−λτ)) / λ) = 0,
// with k = β I. So at λ = iω, sin ωτ = −ω and k (1 − cos ωτ) = ω².
func TestCurvesCountThoseInTransit(t *testing.T) {
	set := traced(t, `param τ = 5, β = 2
state S = 0.99, I = 0.01
S' = -β S I + I(t - τ)
I' = β S I - I
infected I`, "τ=3:8", "β=0.5:3")
	expectLabels(t, set, "Hopf, R₀ = 1 |")
	total := func(τ float64) float64 { return 1 + 0.01*τ }
	expectCurve(t, set.Curves[1], func(τ, β float64) float64 { return β*total(τ) - 1 }, place{3, 1 / total(3)}, place{8, 1 / total(8)})
	for _, p := range set.Curves[0] {
		ω, k := 2*math.Pi/p.Period, (p.Y*total(p.X)-1)/(1+p.X)
		testkit.Close(t, "the root", 1e-7, []float64{math.Sin(ω * p.X), k * (1 - math.Cos(ω*p.X))}, -ω, ω*ω)
	}
}

// At μ = 0 the equilibria without the disease form a family, so the direction of R0 = 1 means nothing there.
func TestAnEdgeOnWhichTheModelIsDegenerate(t *testing.T) {
	set := traced(t, `param β = 0.6, μ = 0.002
state S = 0.6, I = 0.02
S' = μ - μ S - β S I + 0.2 exp(-10 μ) I(t - 10)
I' = β S I - (μ + 0.2) I
infected I`, "β=0:0.5", "μ=0:0.02")
	expectLabels(t, set, "R₀ = 1 |")
	expectCurve(t, set.Curves[0], func(β, μ float64) float64 { return β - μ - 0.2 }, place{0.2, 0}, place{0.22, 0.02})
}
