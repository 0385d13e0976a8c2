package floquet

import (
	"math"
	"math/cmplx"
	"testing"
)

// Each branch is a formula, from which its crossings can be read.
func TestCrossings(t *testing.T) {
	reals := func(values ...float64) (out []complex128) {
		for _, value := range values {
			out = append(out, complex(value, 0))
		}
		return out
	}
	type place struct {
		way   Way
		share float64
	}
	for name, c := range map[string]struct {
		at   func(s float64) []complex128
		want []place
	}{
		"a doubling beside noise": {func(s float64) []complex128 { return reals(1e-17*math.Sin(99*s), -0.7-s) }, []place{{MinusOne, 0.3}}},
		"a torus": {func(s float64) []complex128 {
			return []complex128{cmplx.Rect(0.6+s, 2), 5, cmplx.Rect(0.6+s, -2)}
		}, []place{{Pair, 0.4}}},
		"a neutral saddle": {func(s float64) []complex128 { return reals(2, 0.2+0.6*s) }, nil},
		"a pair that meets outside": {func(s float64) []complex128 {
			return []complex128{3 + cmplx.Sqrt(complex(s-0.5, 0)), 3 - cmplx.Sqrt(complex(s-0.5, 0))}
		}, nil},
		"two doublings":     {func(s float64) []complex128 { return reals(-0.7-s, -0.69-s) }, []place{{MinusOne, 0.3}, {MinusOne, 0.31}}},
		"through the whole": {func(s float64) []complex128 { return reals(4 - 10*s) }, []place{{PlusOne, 0.3}, {MinusOne, 0.5}}},
		"a jump":            {func(s float64) []complex128 { return reals(0.5 + math.Floor(s+0.7)) }, []place{{Unlocated, 0.5}}},
	} {
		got := Crossings(func(s float64) ([]complex128, bool) { return c.at(s), true }, c.at(0), c.at(1), 1e-10)
		if len(got) != len(c.want) {
			t.Fatalf("%s: got %v, want %v", name, got, c.want)
		}
		for i, want := range c.want {
			if got[i].Way != want.way || math.Abs(got[i].Share-want.share) > 1e-9 {
				t.Errorf("%s: got %v, want %v", name, got[i], want)
			}
		}
	}
}
