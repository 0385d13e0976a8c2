package characteristic

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"epiterm/sim/internal/numeric/dense"
)

func term(delay float64, slopes ...float64) Term {
	n := int(math.Sqrt(float64(len(slopes))))
	return Term{delay, dense.Matrix{Rows: n, Columns: n, Data: slopes}}
}

func rightmost(t *testing.T, e Equation) []complex128 {
	t.Helper()
	roots, ok := e.Rightmost()
	if !ok || len(roots) == 0 {
		t.Fatalf("no roots of %v", e)
	}
	return roots
}

// The roots of λ = −e^(−λ) are the branches of Lambert's W at −1, here from scipy.special.lambertw.
func TestRootsAreLambertsW(t *testing.T) {
	roots := rightmost(t, Equation{Terms: []Term{term(1, -1)}})
	for k, want := range []complex128{-0.3181315052047642 + 1.3372357014306893i, -2.062277729598284 + 7.588631178472513i} {
		if cmplx.Abs(roots[2*k]-want) > 1e-13 || roots[2*k+1] != cmplx.Conj(roots[2*k]) {
			t.Errorf("pair %d of %v, want %v", k, roots, want)
		}
	}
}

// A pair of x′ = −x(t − τ) crosses to the right at each τ = π/2 + 2πk.
func TestEveryUnstableRootIsListed(t *testing.T) {
	for _, delay := range []float64{0, 1e-12, 1e-5, 1e-3, 1 / math.E, 1.57, 1.58, 8, 50, 120} {
		unstable := 0
		for _, root := range rightmost(t, Equation{Terms: []Term{term(delay, -1)}}) {
			if miss := cmplx.Abs(root + cmplx.Exp(-scaled(root, delay))); miss > 1e-10*cmplx.Abs(root) {
				t.Errorf("τ = %g: %v is no root", delay, root)
			}
			if real(root) > 0 {
				unstable++
			}
		}
		if want := 2 * int(math.Ceil((delay-math.Pi/2)/(2*math.Pi))); unstable != want {
			t.Errorf("τ = %g: %d unstable roots, want %d", delay, unstable, want)
		}
	}
}

// λ = 8 e^(−30 λ) has some 75 roots that grow, and the real one, W(240) / 30 by scipy.special.lambertw, leads.
func TestFewRootsFollowARealOneThatGrows(t *testing.T) {
	roots := rightmost(t, Equation{Terms: []Term{term(30, 8)}})
	if len(roots) != 7 || cmplx.Abs(roots[0]-0.13585389403299733) > 1e-13 {
		t.Error(roots)
	}
}

// For x′ = b (x − x(t − 1)) the law leaves 1 = b (1 − e^(−λ)) / λ, whose real root is 2 (b − 1) to first order.
func TestALawRemovesOnlyItsOwnZero(t *testing.T) {
	for _, excess := range []float64{-1e-9, 0, 1e-9} {
		b := 1 + excess
		roots := rightmost(t, Equation{Terms: []Term{term(0, b), term(1, -b)}, Laws: []Law{{Weights: []float64{1}}}})
		if cmplx.Abs(roots[0]-complex(2*excess, 0)) > 1e-14 || real(roots[1]) > -1 {
			t.Errorf("b = 1 + %g: %v", excess, roots)
		}
	}
}

// Units and a fast state change nothing: y follows x at once, so this is x′ = −x(t − 1) to within 1e-6.
func TestStiffAndBadlyScaled(t *testing.T) {
	roots := rightmost(t, Equation{Terms: []Term{term(0, 0, 0, 1e15, -1e6), term(1, 0, -1e-9, 0, 0)}})
	if cmplx.Abs(roots[0]-(-0.3181315+1.3372357i)) > 1e-5 {
		t.Error(roots)
	}
}

func TestRandomEquationsPassTheirCount(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		n := 1 + random.IntN(4)
		var e Equation
		for _, delay := range []float64{0, math.Exp(random.NormFloat64()), math.Exp(2*random.NormFloat64() - 2)} {
			slopes := make([]float64, n*n)
			for k := range slopes {
				slopes[k] = float64(random.IntN(2)) * random.NormFloat64()
			}
			e.Terms = append(e.Terms, term(delay, slopes...))
		}
		rightmost(t, e)
	}
}
