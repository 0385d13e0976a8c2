package forced

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/periodic"
)

// curve is the equations of a branch, and the continuation of them.
type curve struct {
	*periodic.Shooting
	follower *continuation.Follower
}

func (t *tracer) curveOf(h *periodic.Shooting) curve {
	c := curve{h, &continuation.Follower{Problem: h, Low: t.low, High: t.high, Step: firstStep, MaxStep: maxStep}}
	c.aim(loosely)
	return c
}

// precision is how exactly the points of a branch are found. Newton's last step leaves about the square of the tolerance.
type precision struct {
	sharp            bool
	tolerance, noise float64
}

// A branch is drawn loosely. A point on it is sought closely and then pinned down sharply, or else sought patiently.
var (
	loosely, closely   = precision{false, 3e-4, 1e-9}, precision{false, 3e-6, 1e-9}
	sharply, patiently = precision{true, 2e-9, 1e-11}, precision{true, 1e-8, 1e-10}
)

func (c curve) aim(p precision) {
	c.Sharp(p.sharp)
	c.follower.Tolerance, c.follower.Noise = p.tolerance, p.noise
}

// next takes a step. Close to a crossing of branches or a tight fold, the solver's error can
// spoil a point and its tangent so that no step fits. Then both are found again, more exactly.
func (c curve) next(from continuation.Point) (continuation.Point, bool) {
	length := c.follower.Step
	to, ok := c.follower.Next(from)
	if ok && c.follower.Step > crawlingStep {
		return to, true
	}
	c.aim(patiently)
	defer c.aim(loosely)
	if again, ok := c.follower.Correct(from.U, from.Tangent); ok {
		c.follower.Step = length
		return c.follower.Next(again)
	}
	return to, ok && c.evaluate(to)
}

// describe gives the solution at the point that was found last, or nil. Its multipliers are from before Newton's
// last step, so they are taken again if one has moved so near to the unit circle that its side is in doubt.
func (c curve) describe(at continuation.Point, before *periodic.Solution) *periodic.Solution {
	const near, still = 0.1, 1e-3
	if slices.ContainsFunc(c.Within(), func(value complex128) bool {
		same := func(old complex128) bool { return cmplx.Abs(value-old) < still }
		return math.Abs(cmplx.Abs(value)-1) < near && !slices.ContainsFunc(before.Within, same)
	}) && !c.evaluate(at) {
		return nil
	}
	return c.Describe(at.U)
}

func (c curve) evaluate(at continuation.Point) bool {
	return c.Evaluate(at.U, make([]float64, len(at.U)), dense.New(len(at.U), len(at.U)))
}

// step is a piece of a branch.
type step struct {
	curve
	from, to      continuation.Point
	before, after *periodic.Solution
	survey        *survey // or nil
}

// turns reports whether the branch turns back within the step.
func (s step) turns() bool { return s.from.Slope()*s.to.Slope() < 0 }
