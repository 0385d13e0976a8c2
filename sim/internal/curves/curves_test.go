package curves

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

// traced gives the curves of a model over two ranges, which must come without warnings and stay inside them.
func traced(t *testing.T, text, x, y string) *Set {
	t.Helper()
	m := testkit.Model(t, text)
	set, err := Trace(t.Context(), m, testkit.Must(grid.Parse(m, x)), testkit.Must(grid.Parse(m, y)))
	if err != nil {
		t.Fatal(err)
	}
	testkit.Equal(t, "the warnings", set.Warnings)
	for _, p := range slices.Concat(set.Curves...) {
		if at := (place{p.X, p.Y}); (box{{Range: set.X}, {Range: set.Y}}).clamp(at) != at {
			t.Errorf("%v is outside the ranges", at)
		}
	}
	return set
}

// expectLabels checks the labels of the curves and then of the points, and puts the curves in that order.
func expectLabels(t *testing.T, set *Set, want string) {
	t.Helper()
	slices.SortStableFunc(set.Curves, func(a, b Curve) int { return strings.Compare(a[0].Label(), b[0].Label()) })
	var curves, points []string
	for _, c := range set.Curves {
		curves = append(curves, c[0].Label())
	}
	for _, p := range set.Points {
		points = append(points, p.Label())
	}
	if got := strings.TrimSpace(strings.Join(curves, ", ") + " | " + strings.Join(points, ", ")); got != want {
		t.Fatalf("the curves and points are %q, want %q", got, want)
	}
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(math.Abs(want), 1e-2)
}

func expectAt(t *testing.T, p Point, x, y float64) {
	t.Helper()
	if !near(p.X, x, 1e-7) || !near(p.Y, y, 1e-7) {
		t.Errorf("the %s point is at (%.12g, %.12g), want (%.12g, %.12g)", p.Label(), p.X, p.Y, x, y)
	}
}

// expectCurve checks that a function is 0 all along a curve, and that the curve runs between two places, one way or the other.
func expectCurve(t *testing.T, c Curve, zero func(x, y float64) float64, from, to place) {
	t.Helper()
	for _, p := range c {
		if miss := zero(p.X, p.Y); !(math.Abs(miss) < 1e-6) {
			t.Errorf("the %s curve is off by %g at (%g, %g)", p.Label(), miss, p.X, p.Y)
			break
		}
	}
	first, last := c[0], c[len(c)-1]
	if math.Hypot(first.X-from[0], first.Y-from[1]) > math.Hypot(last.X-from[0], last.Y-from[1]) {
		first, last = last, first
	}
	if !near(first.X, from[0], 1e-5) || !near(first.Y, from[1], 1e-5) || !near(last.X, to[0], 1e-5) || !near(last.Y, to[1], 1e-5) {
		t.Errorf("the %s curve runs from (%g, %g) to (%g, %g), want %v to %v", first.Label(), first.X, first.Y, last.X, last.Y, from, to)
	}
}

func expectDirections(t *testing.T, c Curve, want func(Point) bifurcation.Direction) {
	t.Helper()
	unknown := 0
	for _, p := range c {
		if p.Direction == "" {
			unknown++
		} else if p.Direction != want(p) {
			t.Errorf("at (%g, %g) the %s curve is %s", p.X, p.Y, p.Label(), p.Direction)
		}
	}
	if unknown > 2 {
		t.Errorf("%d points have no direction", unknown)
	}
}

func either(condition bool, yes, no bifurcation.Direction) bifurcation.Direction {
	if condition {
		return yes
	}
	return no
}

// The folds of a + b x − x³ lie on 27 a² = 4 b³.
func TestTheNormalFormOfACusp(t *testing.T) {
	set := traced(t, "param a = 0.3, b = 1\nstate x = 1\nx' = a + b x - x^3", "a=-3:3", "b=-1:3")
	expectLabels(t, set, "fold | cusp")
	expectCurve(t, set.Curves[0], func(a, b float64) float64 { return 27*a*a - 4*b*b*b }, place{-2, 3}, place{2, 3})
	expectAt(t, set.Points[0], 0, 0)
}

// The folds lie on 4 a = b². The trace −x is 0 on a = 0, where the determinant is −b: a Hopf point below 0, and a neutral saddle above.
func TestAHopfCurveEndsAtABogdanovTakensPoint(t *testing.T) {
	set := traced(t, "param a = 0.1, b = -1\nstate x = 0.1, y = 0.1\nx' = y\ny' = a + b x + x^2 - x y", "a=-1:2", "b=-2:1")
	expectLabels(t, set, "Hopf, fold | Bogdanov–Takens")
	expectCurve(t, set.Curves[0], func(a, _ float64) float64 { return a }, place{0, -2}, place{0, 0})
	expectCurve(t, set.Curves[1], func(a, b float64) float64 { return 4*a - b*b }, place{1, -2}, place{0.25, 1})
	expectDirections(t, set.Curves[0], func(Point) bifurcation.Direction { return bifurcation.Supercritical })
	expectAt(t, set.Points[0], 0, 0)
	for _, p := range set.Curves[0] {
		if p.Y < -1e-3 && !near(p.Period, 2*math.Pi/math.Sqrt(-p.Y), 1e-8) {
			t.Errorf("the period at b = %g is %g", p.Y, p.Period)
		}
	}
}

// In polar form r′ = r (1 − a² − b² + (b − 0.6) r²), so the Hopf curve is the unit circle, and its direction changes at b = 0.6.
func TestAClosedHopfCurveWithTwoBautinPoints(t *testing.T) {
	set := traced(t, `param a = 0, b = 0
state x = 0.1, y = 0.1
let g = 1 - a^2 - b^2 + (b - 0.6) (x^2 + y^2)
x' = g x - y
y' = g y + x`, "a=-2:2", "b=-2:3")
	expectLabels(t, set, "Hopf | Bautin, Bautin")
	c := set.Curves[0]
	expectCurve(t, c, func(a, b float64) float64 { return a*a + b*b - 1 }, place{c[0].X, c[0].Y}, place{c[0].X, c[0].Y})
	expectDirections(t, c, func(p Point) bifurcation.Direction {
		return either(p.Y < 0.6, bifurcation.Supercritical, bifurcation.Subcritical)
	})
	expectAt(t, set.Points[0], -0.8, 0.6)
	expectAt(t, set.Points[1], 0.8, 0.6)
	length := 0.0
	for i, p := range c[1:] {
		length += math.Hypot(p.X-c[i].X, p.Y-c[i].Y)
	}
	testkit.Close(t, "its length", 1e-2, []float64{length}, 2*math.Pi)
}

// With z′ = a + z² + r² and r′ = r (b + z + c r²), the Hopf points have z = −b and a = −b². The first Lyapunov coefficient is
// a multiple of c + 1 / 2b. It has a pole at the zero-Hopf point b = 0, and a zero at b = −1 / 2c.
func TestAPoleIsNoBautinPointAndHidesNone(t *testing.T) {
	const model = "param a = -1, b = 1\nstate x = 0.1, y = 0.1, z = 1\nlet g = b + z + %g (x^2 + y^2)\n" +
		"x' = g x - y\ny' = g y + x\nz' = a + z^2 + x^2 + y^2"
	expectLabels(t, traced(t, fmt.Sprintf(model, 0.0), "a=-2:1", "b=-1:1"), "Hopf, fold |")
	set := traced(t, fmt.Sprintf(model, 100.0), "a=-2:1", "b=-1:1")
	expectLabels(t, set, "Hopf, fold | Bautin")
	expectAt(t, set.Points[0], -0.005*0.005, -0.005)
}

// Ruan and Wang's model. The values are reference results that were computed apart from this code.
func TestSpecialPointsDoNotDependOnTheUnits(t *testing.T) {
	for _, units := range [][2]float64{{1, 1}, {1e9, 1}, {1e-6, 1e-5}, {1e3, 1e4}} {
		set := traced(t, fmt.Sprintf(`param A = 6.62, q = 2, n = %g, k = %g
state I = n, R = 2 n
I' = k (I^2 (A n - I - R) / (n^2 + 0.2 I^2) - 3 I)
R' = k (q I - R)
infected I`, units[0], units[1]), "A=4:40", "q=0.5:30:log")
		expectLabels(t, set, "Hopf, fold | Bogdanov–Takens, Bautin")
		expectAt(t, set.Points[0], 1.8*math.Sqrt(10), 1.1)
		expectAt(t, set.Points[1], 8.4*math.Sqrt(10), 20.9)
	}
}

// With saturated treatment, β (1 − i) = 1 + r / (1 + 10 i) at an endemic share i. So R0 = 1 on β = 1 + r, which is backward
// where 10 r > β, from r = 1/9. The folds from there on have (11 β − 10)² = 40 β r.
func TestAFoldCurveEndsWhereR0TurnsBackward(t *testing.T) {
	for _, size := range []string{"1", "1e9"} {
		set := traced(t, "param β = 2, r = 1, N = "+size+`
state S = 0.99 N, I = 0.01 N
S -> I: β S I / N
I -> S: I + r I / (1 + 10 I / N)`, "β=0:4", "r=0:2")
		expectLabels(t, set, "R₀ = 1, fold |")
		expectCurve(t, set.Curves[0], func(β, r float64) float64 { return β - 1 - r }, place{1, 0}, place{3, 2})
		top := math.Pow((math.Sqrt(80)+math.Sqrt(80+440))/22, 2)
		expectCurve(t, set.Curves[1], func(β, r float64) float64 { return (11*β-10)*(11*β-10)/(40*β) - r },
			place{10.0 / 9, 1.0 / 9}, place{top, 2})
		expectDirections(t, set.Curves[0], func(p Point) bifurcation.Direction {
			return either(p.Y < 1.0/9, bifurcation.Forward, bifurcation.Backward)
		})
	}
}

// Where the state has a sign, the folds of x (a + b x − x²) go on through their contact with a = 0.
func TestAFoldThatTouchesABranchPointIsNoCusp(t *testing.T) {
	set := traced(t, "param a = 1, b = 1\nstate x = -1\nx' = x (a + b x - x^2)", "a=-2:1", "b=-1:2")
	expectLabels(t, set, "branch point, fold |")
	expectCurve(t, set.Curves[0], func(a, _ float64) float64 { return a }, place{0, -1}, place{0, 2})
	expectCurve(t, set.Curves[1], func(a, b float64) float64 { return 4*a + b*b }, place{-0.25, -1}, place{-1, 2})
}

// The branch x = b has the slope a − b².
func TestACurveOfPitchforks(t *testing.T) {
	set := traced(t, "param a = 1, b = 1\nstate x = -1\nx' = (a - b^2) (x - b) - (x - b)^3", "a=-1:4", "b=-1:3")
	expectLabels(t, set, "pitchfork |")
	expectCurve(t, set.Curves[0], func(a, b float64) float64 { return a - b*b }, place{1, -1}, place{4, 2})
}

// The total is S + 1, so R0 = β (S + 1).
func TestAStartingValueMovesAConservedTotal(t *testing.T) {
	set := traced(t, "param β = 1e-6\nstate S = 1e6, I = 1\nS -> I: β S I\nI -> S: I", "β=0:1e-3", "S=100:1e9:log")
	expectLabels(t, set, "R₀ = 1 |")
	expectCurve(t, set.Curves[0], func(β, s float64) float64 { return β*(s+1) - 1 }, place{1e-3, 999}, place{1e-9, 1e9})
}

// Each strain has R0 = its own rate. R0 of the two is the greater one, so beyond the corner a strain only invades an unstable state.
func TestR0IsOneOnlyWhileNoOtherStrainSpreads(t *testing.T) {
	set := traced(t, `param a = 2, b = 3
state S = 0.9, I = 0.05, J = 0.05
S -> I: a S I
S -> J: b S J
I -> S: I
J -> S: J`, "a=0:3", "b=0:4")
	var onsets []Curve
	for _, c := range set.Curves {
		if c[0].Onset {
			onsets = append(onsets, c)
		}
	}
	slices.SortFunc(onsets, func(a, b Curve) int { return int(math.Copysign(1, a[1].X-b[1].X)) })
	testkit.Equal(t, "the curves of R0 = 1", []int{len(onsets)}, 2)
	greater := func(a, b float64) float64 { return max(a, b) - 1 }
	expectCurve(t, onsets[0], greater, place{0, 1}, place{1, 1})
	expectCurve(t, onsets[1], greater, place{1, 0}, place{1, 1})
}

func TestWhatIsRefused(t *testing.T) {
	m := testkit.Model(t, "time 0..9\nparam a = 1, b = 1\nstate x = 1\nx' = a - b x")
	a, b := grid.Range{High: 1}, grid.Range{Field: 1, High: 1}
	_, err := Trace(t.Context(), m, a, a)
	testkit.Refused(t, err, "varied twice")
	_, err = Trace(t.Context(), m, a, testkit.Must(grid.Parse(m, "time")))
	testkit.Refused(t, err, "length of the run")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err = Trace(ctx, m, a, b); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gives %v", err)
	}
}

func BenchmarkCurves(b *testing.B) {
	m := testkit.Model(b, "param A = 6.62, q = 2\nstate I = 1, R = 2\nI' = I^2 (A - I - R) / (1 + 0.2 I^2) - 3 I\nR' = q I - R\ninfected I")
	for b.Loop() {
		testkit.Must(Trace(b.Context(), m, grid.Range{Low: 4, High: 40}, grid.Range{Field: 1, Low: 0.5, High: 30}))
	}
}
