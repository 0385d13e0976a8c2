package periodic

import (
	"math"
	"testing"
)

func TestExpAgreesWithTheLibrary(t *testing.T) {
	for i := range 20_000 {
		x := 1408 * (irregular(i) - 0.5)
		if got, want := exp(x), math.Exp(x); !(math.Abs(got/want-1) < 1e-15) {
			t.Fatalf("exp(%v) = %v, want %v", x, got, want)
		}
	}
	if exp(0) != 1 || exp(math.Inf(-1)) != 0 || !math.IsInf(exp(800), 1) || !math.IsNaN(exp(math.NaN())) {
		t.Error("a special value is wrong")
	}
}
