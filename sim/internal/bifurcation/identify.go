package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// clearOfNoise times the noise of a spectrum is a size that rounding cannot explain.
	clearOfNoise = 1e3
	// sameFrequency is how well, relatively, two computations of a Hopf point's eigenvalue agree.
	sameFrequency = 1e-6
	// Where two branches cross, their states agree to crossingState, relatively, or crossingSignedState of a typical state.
	crossingState, crossingSignedState = 1e-3, 1e-4
	// switchStep is the scaled distance from a crossing at which the other branch is sought.
	switchStep = 0.01
	// mirrorShare is how much the two sides of a pitchfork may differ there. Terms of higher order add about switchStep.
	mirrorShare = 0.1
)

// identify tells what kind of bifurcation a crossing is, and follows the branch that is born there.
func (t *tracer) identify(b *branch, c crossing) {
	point, x := b.pointAt(c.sample), b.at(c.Point)
	value := complex(real(c.value()), math.Abs(imag(c.value())))
	jacobian := b.RestJacobian(x)
	// The Jacobian is block triangular: an eigenvalue belongs to the face, or to the states that are absent from it.
	absent := slices.DeleteFunc(slices.Clone(b.Whole.States), b.Face.Has)
	nearest, found := b.eigenvalueOfFace(x, jacobian, value)
	ofFace := found && cmplx.Abs(nearest-value) <= clearOfNoise*c.Noise+sameFrequency*imag(value)
	switch oscillates := imag(value) > clearOfNoise*c.Noise; {
	case oscillates && ofFace:
		t.hopf(b, x, point, nearest)
	case oscillates:
		// Absent states would swing about zero, which counts cannot.
	case !ofFace:
		t.invasion(b, c, point, absent, jacobian)
	case slices.ContainsFunc(t.Points, func(old Point) bool { return old.joinsBranches() && t.samePlace(b, old, point) }):
		// It is known from the other branch. In a pitchfork this one also turns there.
	case c.turns():
		point.Kind = Fold
		t.add(b.parameter, point)
	default:
		t.crossBranches(b, c, point)
	}
}

// crossBranches lists a point at which two branches cross inside one face, and follows the other one.
func (t *tracer) crossBranches(b *branch, c crossing, point Point) {
	t.Points = slices.DeleteFunc(t.Points, func(old Point) bool { return old.Kind == Fold && t.samePlace(b, old, point) })
	point.Kind = Transcritical
	others := b.otherBranch(c)
	switch {
	case len(others) < 2:
	case mirrored(others[0].Parameter()-point.Value, others[1].Parameter()-point.Value, c.Scale[len(c.U)-1]):
		point.Kind, point.Direction = Pitchfork, Subcritical
		if (others[0].Parameter() > point.Value) == c.rising() {
			point.Direction = Supercritical
		}
	case !b.Logs && slices.Min(b.Model.Start()) >= 0:
		// States that may have either sign have no faces. One invades if it is zero all along one branch, and not along the other.
		for j := range len(c.U) - 1 {
			absent := func(p, q continuation.Point) bool { return math.Abs(p.U[j])+math.Abs(q.U[j]) < pointTolerance*b.Scale }
			point.Invasion = point.Invasion || absent(b.path[0], b.path[len(b.path)-1]) != absent(others[0], others[1])
		}
	}
	t.add(b.parameter, point)
	for _, start := range others {
		if between(start.Parameter(), b.parameter.low, b.parameter.high) {
			t.through(newBranch(b.parameter, b.Face, point.Value), start)
		}
	}
}

func (t *tracer) samePlace(b *branch, p, q Point) bool {
	absolute := 0.0
	if !b.Logs {
		absolute = crossingSignedState * b.Scale
	}
	return t.coincide(p.Value, q.Value) && vector.Near(p.State, q.State, crossingState, absolute)
}

// mirrored reports whether a branch has moved equally far in the field at equal steps to either side of a crossing.
// It then turns there, which makes a pitchfork. At a transcritical point the two moves have opposite signs.
func mirrored(one, other, unit float64) bool {
	return math.Abs(one-other) < mirrorShare*math.Abs(one+other) && math.Abs(one) > clearOfNoise*residualNoise*unit/switchStep
}

// otherBranch finds a point of the other branch on each side of where two cross inside one face. The Jacobian by all unknowns
// has two null vectors there, and the other branch is sought along the one that is normal to this branch (Keller 1977).
func (b *branch) otherBranch(c crossing) (starts []continuation.Point) {
	n := len(c.U)
	residual, jacobian := make([]float64, n), dense.New(n, n)
	if !b.Face.Invariant || !b.Evaluate(c.U, residual, jacobian) {
		return nil
	}
	for j, scale := range c.Scale {
		for i := range n - 1 {
			jacobian.Row(i)[j] *= scale
		}
		jacobian.Row(n - 1)[j] = c.after.Tangent[j] / scale
	}
	_, null, ok := dense.Eigenvector(jacobian, 0)
	if !ok {
		return nil
	}
	for _, step := range []float64{switchStep, -switchStep} {
		guess, across := slices.Clone(c.U), make([]float64, n)
		for j, scale := range c.Scale {
			across[j] = step * real(null[j]) * scale
			guess[j] += across[j]
		}
		if start, ok := b.follower.Correct(guess, across); ok {
			starts = append(starts, start)
		}
	}
	return starts
}
