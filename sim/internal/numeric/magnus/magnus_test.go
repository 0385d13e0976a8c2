package magnus

import (
	"math"
	"testing"

	"epiterm/sim/internal/numeric/dense"
)

func matrix(entries ...float64) dense.Matrix { return dense.Matrix{Rows: 2, Columns: 2, Data: entries} }

// The matrix (−1, 4 u; 1, −1) has the leading eigenvalue 2 √u − 1, in any units,
// so over a time of 1000 it grows by far more than a float holds.
func TestConstantMatricesAreExact(t *testing.T) {
	for _, unit := range []float64{1, 1e12} {
		gain, base := matrix(0, 4*unit, 0, 0), matrix(-1, 0, 1/unit, -1)
		p := Product{}.Flow(1000, [2]dense.Matrix{gain, gain}, [2]dense.Matrix{base, base}).Jump(dense.New(2, 2), matrix(0.5, 0, 0, 0.5))
		if got, want := p.LogRadius(4), 3000-math.Ln2; math.Abs(got-want) > 1e-8 {
			t.Errorf("in units of %g: got %.12g, want %.12g", unit, got, want)
		}
	}
}
