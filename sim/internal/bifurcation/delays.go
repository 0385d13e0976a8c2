package bifurcation

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/delay"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// delayedDirections is directions for a model with delays, which has no end of roots: those that grow anywhere, and the next pair.
func (b *branch) delayedDirections() (directions int) {
	for _, s := range b.samples {
		for s.growth(directions) > -s.Noise {
			directions++
		}
	}
	return directions + 2
}

// positiveThroughout reports whether a model with delays keeps its signs at both ends of the range. All branches must agree on that.
func (t *tracer) positiveThroughout() bool {
	return !slices.ContainsFunc([]float64{t.Range.Low, t.Range.High}, func(value float64) bool {
		at, err := t.model.With(t.Range.Field, value)
		return err == nil && !structure.New(at).Positive
	})
}

// eigenvalueOfFace gives the one nearest to a value, among those of the changes that stay on the face.
func (b *branch) eigenvalueOfFace(x []float64, jacobian dense.Matrix, value complex128) (nearest complex128, found bool) {
	if !b.Delayed() {
		nearest, _, found = dense.Eigenvector(b.Face.Reduce(jacobian), value)
		return nearest, found
	}
	roots := equilibrium.RootsAmong(b.Structure, b.Face.States, b.Face.Laws, x).Values
	if len(roots) == 0 {
		return 0, false
	}
	return slices.MinFunc(roots, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-value), cmplx.Abs(b-value)) }), true
}

// stateUnits gives the size of a large change in each state of the face, at x.
func (b *branch) stateUnits(x []float64) []float64 {
	unit := vector.Pick(x, b.Face.States)
	for j, size := range unit {
		if !b.Logs {
			unit[j] = math.Abs(size) + b.Scale
		}
	}
	return unit
}

// delayedLyapunov is lyapunov for a model with delays. The eigenvector that it keeps has all states of the face, as they are.
func (h *hopfPoint) delayedLyapunov(x []float64, omega float64) (coefficient, size float64) {
	form := delay.AtHopf(h.branch.Structure, h.branch.Face, x, h.branch.stateUnits(x), omega)
	h.vector = form.Vector
	return form.Lyapunov, form.Size + leastTerms
}
