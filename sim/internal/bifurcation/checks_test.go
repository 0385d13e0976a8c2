package bifurcation

import (
	"math"
	"slices"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

func equilibria(t *testing.T, text string, low, high float64) *Diagram {
	return testkit.Must(Trace(t.Context(), testkit.Model(t, text), grid.Range{Low: low, High: high}, false))
}

func expectRegimes(t *testing.T, d *Diagram, want ...attractor.Regime) {
	t.Helper()
	var regimes []attractor.Regime
	for _, s := range d.Regimes {
		regimes = append(regimes, s.Regime)
	}
	testkit.Equal(t, "the regimes", regimes, want...)
}

// Endemic states solve b I (1 − I) = 0.1, which turns at b = 0.4.
func TestAFoldBesideTheTopOfTheRangeOrFarBelowIt(t *testing.T) {
	t.Parallel()
	for _, high := range []float64{0.4000001, 0.401, 1e9} {
		expectPoints(t, equilibria(t, "param b = 0.2\nstate S = 0.5, I = 0.5\nS -> I: b S I^2\nI -> S: 0.1 I", 0, high), "fold", 0.4)
	}
}

// With a = 1 − γ / β, endemic states solve (a − I) (w + σ β I) + (σ − 1) γ I = 0.
// The discriminant is 0 at w = (√((σ − 1) γ) − √(−a σ β))².
func TestABranchThatExistsOnlyBesideZero(t *testing.T) {
	t.Parallel()
	const text = "param w = 0.1\nstate S = 0.99, I = 0.01, R = 0\nS -> I: 0.09 S I\nI -> R: 0.1 I\nR -> I: 0.117 R I\nR -> S: w R"
	for _, high := range []float64{2, 1e5} {
		expectPoints(t, equilibria(t, text, 0, high), "fold", math.Pow(math.Sqrt(0.03)-math.Sqrt(0.013), 2))
	}
}

// The branch is β = (g + d + μ) N / (N − I − R), with g = γ + r b / (b + I), R = g I / (μ + w) and N = K − d I / μ.
// The values are from its eigenvalues, worked out in 40 digits.
func TestTwoHopfPointsBesideAFold(t *testing.T) {
	t.Parallel()
	d := equilibria(t, `param beta = 60, K = 1.49e8, gamma = 29.8, w = 4.56, mu = 0.0125, d = 0.0347, r = 30.3, b = 4.49e6
		state S = 74500000, I = 149, R = 0
		let N = S + I + R, g = gamma + r b / (b + I)
		S' = mu K - beta S I / N + w R - mu S
		I' = beta S I / N - g I - d I - mu I
		R' = g I - w R - mu R
		infected I`, 11, 620)
	var values []float64
	for _, p := range d.Points {
		values = append(values, p.Value)
	}
	testkit.Close(t, "the points", 1e-9, values, 59.83068658, 59.83222495, 60.07297384, 60.1472, 74.93878181)
}

// On the branch p = 1 + x², the determinant is 2 x and the trace x − e. So there is a fold at x = 0 and a Hopf point at x = e.
func TestAFoldAndAHopfPointAllButCoincide(t *testing.T) {
	t.Parallel()
	for text, x := range map[string]float64{"1e-2": 1e-2, "1e-4": 1e-4, "1e-6": 1e-6} {
		d := equilibria(t, "param p = 2\nstate x = -1, y = 0\nx' = y\ny' = p - 1 - x^2 + (x - "+text+") y", 0, 3)
		expectPoints(t, d, "fold, supercritical Hopf", 1, 1+x*x)
	}
}

// The circle (p − 5)² + (x − 9)² = 0.04 lies between the values that are always searched, and the two lines cross at either side of it.
func TestEachStretchBetweenPointsIsSearched(t *testing.T) {
	t.Parallel()
	d := equilibria(t, "param p = 1\nstate x = -1\nx' = x (x - (p - 4.7) (p - 5.3)) (0.04 - (p - 5)^2 - (x - 9)^2)", 0, 10)
	expectPoints(t, d, "branch point, fold, fold, branch point", 4.7, 4.8, 5.2, 5.3)
}

// The virus invades at β = 0.001, and antibodies as soon as v passes 1/15, at β = 0.001 / (1 − 1/1500).
func TestABranchIsJoinedToItsOwnCrossing(t *testing.T) {
	t.Parallel()
	d := equilibria(t, `param beta = 0.01
		state x = 100, y = 0, v = 1, w = 0.1
		x' = 10 - 0.1 x - beta x v
		y' = beta x v - 0.1 y
		v' = y - v - v w
		w' = 1.5 v w - 0.1 w
		infected y v`, 1e-4, 0.05)
	expectPoints(t, d, "forward R₀ = 1, forward invasion", 0.001, 0.001/(1-1.0/1500))
	expectRegimes(t, d, attractor.DiesOut, attractor.Settles)
}

func TestOnlyAnInvasionIsCalledOne(t *testing.T) {
	t.Parallel()
	for rate, want := range map[string]string{
		"x (p - 2 - x)":             "invasion",
		"(x - 1) (p - 1 - x)":       "branch point",
		"(x - 1) (p - 2 - (x-1)^2)": "supercritical pitchfork",
		"(x - 1) (2 - p + (x-1)^2)": "subcritical pitchfork",
	} {
		expectPoints(t, equilibria(t, "param p = 2\nstate x = 1\nx' = "+rate, 1.5, 2.5), want, 2)
	}
}

func TestAnExactZeroIsExact(t *testing.T) {
	t.Parallel()
	for _, rates := range []string{
		"x' = -x^3 - p x\ny' = -y", "x' = p - x^2\ny' = x - y", "x' = (x - 2 p) (p - x)\ny' = x - y", "x' = p x - y - x^3\ny' = x + p y",
	} {
		d := equilibria(t, "param p = 1\nstate x = -1, y = 1\n"+rates, -1, 1.3)
		if len(d.Points) != 1 {
			t.Fatalf("%q has the points %v", rates, d.Points)
		}
		testkit.Equal(t, rates, slices.Concat(d.Points[0].State, []float64{d.Points[0].Value}), 0, 0, 0)
	}
	tiny := equilibria(t, "param p = 1\nstate x = -1\nx' = p - 1e-9 - x^2", -1, 1.3)
	expectPoints(t, tiny, "fold", 1e-9)
}

// The branches of x' = e + p x − x³ pass within about √e of each other, and one turns at p = 3 (e / 2)^(2/3).
func TestBranchesThatNearlyCrossAreKeptApart(t *testing.T) {
	t.Parallel()
	for text, e := range map[string]float64{"1e-3": 1e-3, "1e-6": 1e-6, "1e-9": 1e-9} {
		expectPoints(t, equilibria(t, "param p = 1\nstate x = -1\nx' = "+text+" + p x - x^3", -1, 2), "fold", 3*math.Pow(e/2, 2.0/3))
	}
}

// The strains are alike, so each is nearly neutral beside the others where all appear, at β = 10. Nothing else happens there.
func TestStrainsThatAppearTogetherHaveOneThreshold(t *testing.T) {
	t.Parallel()
	d := equilibria(t, `param beta = 11
		state z1 = 0.5, z2 = 0.5, z3 = 0.5, w = 0.8, y1 = 0.001, y2 = 0.002, y3 = 0.001
		z1' = beta y1 (1 - z1) - 0.02 z1
		z2' = beta y2 (1 - z2) - 0.02 z2
		z3' = beta y3 (1 - z3) - 0.02 z3
		w' = beta (y1 + y2 + y3) (1 - w) - 0.02 w
		y1' = beta y1 (1 - z1) - 10 y1
		y2' = beta y2 (1 - 0.5 w - 0.5 z2) - 10 y2
		y3' = beta y3 (1 - z3) - 10 y3
		infected y1 y2 y3`, 9, 10.01)
	if len(d.Points) != 1 || !d.Points[0].Onset {
		t.Errorf("the points are %s", brief(d.Points))
	}
}

// R0 = 0.1 / g + 0.2 / (g + 0.035) is 1 where g² − 0.265 g − 0.0035 = 0. The zero eigenvalues of the family must not blur that.
func TestTheThresholdOfAClosedModelWithSeveralStages(t *testing.T) {
	t.Parallel()
	d := equilibria(t, `param g = 0.14
		state S = 1e6, E = 400, A = 200, I = 200, D = 1, R = 0, X = 0
		let new = 0.4 S (I + 0.5 A) / (S + E + A + I + D + R)
		S' = -new
		E' = new - 0.2 E
		A' = 0.1 E - g A
		I' = 0.1 E - g I - 0.035 I
		D' = 0.02 I - 0.085 D
		R' = g I + g A + 0.07 D
		X' = 0.015 I + 0.015 D
		infected E A I`, 0, 0.5)
	expectPoints(t, d, "R₀ = 1", (0.265+math.Sqrt(0.265*0.265+0.014))/2)
}

// The branch is p = 5 + g(x), with g′ = (x² − a²) (x² − b²) for a = 0.055 and b = 0.062. So it turns at ±a and ±b.
func TestFourFoldsInANarrowRange(t *testing.T) {
	t.Parallel()
	const a, b = 0.055, 0.062
	g := func(x float64) float64 { return x * (x*x*x*x/5 - (a*a+b*b)*x*x/3 + a*a*b*b) }
	const text = "param p = 5\nstate u = -1\nlet x = u - 1.6\nu' = p - 5 - x (x^4 / 5 - (0.055^2 + 0.062^2) x^2 / 3 + 0.055^2 * 0.062^2)"
	for _, high := range []float64{2e-6, 2.7e-6, 3.4e-6, 4e-6} {
		var got []float64
		for _, p := range equilibria(t, text, 5-2e-6, 5+high).Points {
			got = append(got, p.Value-5)
		}
		testkit.Close(t, "the folds", 1e-5, got, g(-a), g(-b), g(b), g(a))
	}
}
