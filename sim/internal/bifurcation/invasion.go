package bifurcation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

// invasion handles the point at which absent states become able to grow: the disease, or another strain.
func (t *tracer) invasion(b *branch, c crossing, point Point, absent []int, jacobian dense.Matrix) {
	x := vector.ZeroNaN(point.State)
	direction := invader(jacobian.Select(absent, absent), c.Noise)
	if direction == nil {
		return // the branch that crosses here has negative states
	}
	var invaders []int
	for k, state := range absent {
		if direction[k] > 0 {
			invaders = append(invaders, state)
		}
	}
	point.Kind, point.Invasion = Transcritical, true
	first, rising := real(c.Values[0]) <= clearOfNoise*c.Noise, c.rising()
	if b.Delayed() && !first {
		first, rising = b.steadyInvasion(c, absent, invaders)
	}
	point.Onset = equilibrium.KindOf(b.Structure, x) == equilibrium.DiseaseFree && first &&
		slices.ContainsFunc(invaders, func(i int) bool { return b.Infected[i] })
	if !t.add(b.parameter, point) {
		return
	}
	index := len(t.Points) - 1
	t.growsAbove[point.Value] = rising
	wider := b.FaceAround(slices.Concat(b.Face.States, invaders)...)
	if wider.NoEquilibrium {
		return
	}
	born := newBranch(b.parameter, wider, point.Value)
	start, ok := born.enter(x, point.Value, absent, direction)
	if !ok {
		return // a seed finds the branch if there is one; two strains that exclude each other have none
	}
	t.orient(&t.Points[index], start.Parameter())
	known := slices.ContainsFunc(t.branches, func(old *branch) bool {
		return old.Face.Same(wider) && (old.meets(old.ends()[0], point) || old.meets(old.ends()[1], point))
	})
	if !known && start.Parameter() >= b.parameter.low && start.Parameter() <= b.parameter.high {
		t.through(born, start) // back as well, since the branch may still turn between its first point and the boundary
	}
}

// orient tells a transcritical point's direction from a value on the branch that is born
// there. It is forward if that branch lies on the side on which the invader can grow.
func (t *tracer) orient(point *Point, born float64) {
	point.Direction = Backward
	if (born > point.Value) == t.growsAbove[point.Value] {
		point.Direction = Forward
	}
}

// invader returns the non-negative null vector of a block, if it has one. It is found by inverse
// iteration, v ← (A − εI)⁻¹ v, from a positive vector, which keeps its sign even if the null space is wider.
func invader(block dense.Matrix, noise float64) []float64 {
	const (
		iterations = 4 // each gains about nine digits
		// Shares of the largest entry: one below −negative is truly negative, and one below zero is rounding error.
		negative, zero = 1e-9, 1e-14
	)
	shifted := block.Clone()
	for i := range block.Rows {
		shifted.Row(i)[i] -= clearOfNoise * noise
	}
	var lu dense.LU
	if !lu.Factor(shifted) {
		return nil
	}
	v := slices.Repeat([]float64{1}, block.Rows)
	for range iterations {
		lu.Solve(v)
		largest := slices.IndexFunc(v, func(value float64) bool { return math.Abs(value) == dense.MaxAbs(v) })
		if largest < 0 {
			return nil
		}
		floats.Scale(1/v[largest], v)
	}
	for i, value := range v {
		if value < -negative {
			return nil
		} else if value < zero {
			v[i] = 0
		}
	}
	return v
}

// enter finds the first point of a branch that rises from the boundary of its face. It fixes a
// small amount of the invader, and solves for all else and for the field.
func (b *branch) enter(boundary []float64, value float64, absent []int, direction []float64) (continuation.Point, bool) {
	const (
		tries = 8
		// The amount of the invader, as a multiple of a typical state.
		firstAmount, greatestAmount = 1e-5, 1e6
		// leastShare of that amount is given to every new state, since each needs a logarithm.
		leastShare = 1e-8
		// The field must move by enough of its unit to show the direction, and too little to pass another bifurcation.
		leastMove, greatestMove = 1e-11, 1e-4
	)
	plane := make([]float64, len(b.Face.States)+1)
	plane[b.Face.Position[absent[floats.MaxIdx(direction)]]] = 1
	unit, amount := b.parameter.Unit(value), firstAmount*max(dense.MaxAbs(boundary), b.Scale)
	for try := 0; try < tries && amount < greatestAmount*b.Scale; try++ {
		x := slices.Clone(boundary)
		for k, state := range absent {
			x[state] = amount * max(direction[k], leastShare)
		}
		start, ok := b.follower.Correct(append(b.Unknowns(x), value), plane)
		if !ok { // Newton's steps are bounded, and the guess for a rare state may be far off
			start, ok = b.follower.Correct(start.U, plane)
		}
		moved := math.Abs(start.Parameter()-value) / unit
		switch {
		case !ok || moved > greatestMove || !b.meets(start.Reversed(), Point{Value: value, State: boundary}):
			amount /= 300
		case moved < leastMove:
			amount *= 100
		default:
			return start, true
		}
	}
	return continuation.Point{}, false
}
