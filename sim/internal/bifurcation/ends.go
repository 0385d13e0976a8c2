package bifurcation

import (
	"math"
	"slices"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
)

const (
	// meetingState is the relative difference in the states within which the end of a branch meets another.
	meetingState = 1e-2
	// At the end of a branch, a state runs off if its logarithm moves by at least runningShare of the one that moves most.
	runningShare = 0.05
)

// ends gives the first and the last point of the path, each facing outwards.
func (b *branch) ends() [2]continuation.Point {
	return [2]continuation.Point{b.path[0].Reversed(), b.path[len(b.path)-1]}
}

// runsOff gives −1 if the j-th state of the face vanishes along the tangent of an end, 1 if it grows without bound, and else 0.
func runsOff(end continuation.Point, j int) float64 {
	if math.Abs(end.Tangent[j]) < runningShare*dense.MaxAbs(end.Tangent[:len(end.U)-1]) {
		return 0
	}
	return math.Copysign(1, end.Tangent[j])
}

// meets reports whether an end of the branch leads to a point on the boundary of its
// face: the states that are zero at the point vanish along it, and the others agree.
func (b *branch) meets(end continuation.Point, p Point) bool {
	if !b.Logs || math.Abs(end.Parameter()-p.Value) > endNear*b.parameter.Unit(p.Value) {
		return false
	}
	x, onBoundary := b.State(end.U), false
	for _, i := range b.Whole.States {
		switch {
		case p.State[i] == 0 && b.Face.Has(i):
			if onBoundary = true; runsOff(end, b.Face.Position[i]) >= 0 {
				return false
			}
		case math.Abs(x[i]-p.State[i]) > meetingState*p.State[i]:
			return false
		}
	}
	return onBoundary
}

// leadsTo reports whether a point lies beyond an end at which the branch was left because its states run off.
func (b *branch) leadsTo(p continuation.Point) bool {
	ends := b.ends()
	return b.Logs && slices.ContainsFunc(ends[:], func(end continuation.Point) bool {
		for j, value := range p.U[:len(p.U)-1] {
			if side, moved := runsOff(end, j), value-end.U[j]; side*moved < 0 || side == 0 && math.Abs(moved) > meetingState {
				return false
			}
		}
		return math.Abs(end.Slope()) < nearBoundary && math.Abs(end.Parameter()-p.Parameter()) < endNear*b.parameter.Unit(0)+
			endNear*b.parameter.Unit(p.Parameter())
	})
}

// joinEnds extends each branch that stops just short of the boundary of its face to the nearest point that it meets there.
func (t *tracer) joinEnds(b *branch) {
	for _, end := range b.ends() {
		var nearest *Point
		for i, p := range t.Points {
			if p.joinsBranches() && b.meets(end, p) &&
				(nearest == nil || math.Abs(p.Value-end.Parameter()) < math.Abs(nearest.Value-end.Parameter())) {
				nearest = &t.Points[i]
			}
		}
		slices.Reverse(b.points)
		if nearest == nil {
			continue
		}
		if nearest.Invasion && math.Abs(end.Slope()) > leastTurn {
			t.orient(nearest, end.Parameter())
		}
		if t.sparing { // nothing is drawn
			continue
		}
		joint := b.points[len(b.points)-1]
		joint.Value, joint.State, joint.Stability = nearest.Value, nearest.State, equilibrium.Marginal
		b.points = append(b.points, joint)
	}
}
