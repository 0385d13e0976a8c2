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

// someNeverLeave reports whether, at a value, some who start infected stay so for ever because the past does not match the start.
func (t *tracer) someNeverLeave(value float64) bool {
	if !t.model.Delayed() {
		return false
	}
	at, err := t.model.With(t.Range.Field, value)
	return err == nil && structure.New(at).NeverLeave != nil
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

// steadyInvasion judges an invasion at which another root grows already. It tells whether nothing else would grow there but for
// the delays of the absent states, and whether the invaders' reproduction number rises with the field. The root that crosses
// cannot tell: with I′ = β I − γ I(t − τ) and γ τ > 1, it falls through 0 as β / γ rises through 1.
func (b *branch) steadyInvasion(c crossing, absent, invaders []int) (first, rising bool) {
	noise := clearOfNoise * c.Noise
	leading := func(s *sample, states []int) float64 {
		values, ok := dense.Eigenvalues(b.RestJacobian(b.at(s.Point)).Select(states, states))
		if !ok {
			return math.NaN()
		}
		return real(values[0])
	}
	rising = c.rising()
	if before, after := leading(c.before, invaders), leading(c.after, invaders); math.Abs(after-before) > c.Noise {
		rising = (after > before) == (c.after.Parameter() > c.before.Parameter())
	}
	return leading(c.sample, absent) <= noise && equilibrium.StableWithin(b.Structure, b.Face, b.at(c.Point)), rising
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
