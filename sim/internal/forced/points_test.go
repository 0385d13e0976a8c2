package forced

import (
	"testing"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/floquet"
	"epiterm/sim/internal/periodic"
)

// On the branch p = −x², a step from x = −0.2 to 0.1 ends at a greater p, although p falls at x = 0.05.
func TestSideOfACrossingBeyondAFold(t *testing.T) {
	point := func(x float64) continuation.Point {
		return continuation.Point{U: []float64{x, -x * x}, Tangent: []float64{1, -2 * x}, Scale: []float64{1, 1}}
	}
	s := step{from: point(-0.2), to: point(0.1), before: &periodic.Solution{Value: -0.04}, after: &periodic.Solution{Value: -0.01}}
	leaves := crossing{Crossing: floquet.Crossing{Before: 0, After: 1}}
	if s.unstableAbove(leaves, point(0.05)) || s.unstableAbove(leaves, point(0.05).Reversed()) || !s.unstableAbove(leaves, point(-0.1)) {
		t.Error("the unstable side is wrong")
	}
}
