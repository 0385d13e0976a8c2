package curves

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
)

// fold is the curve on which an equilibrium has the root 0, and merges with another.
type fold struct{ *singular }

// read gives two signals. The root 0 is double at a Bogdanov–Takens point, where w · Δ′(0) v = 0.
//
// In the plane, the curve runs at right angles to w · ∂f/∂p, and its speed is a multiple of the quadratic term of the fold.
// So at a cusp it stops and runs back. Where it touches a curve on which two branches cross, the quadratic term is 0 as well,
// but there it is w · ∂f/∂p that turns round: the signal jumps, and that is no cusp.
func (f fold) read(p continuation.Point) reading {
	double, speed := math.NaN(), math.NaN()
	if f.settle(p.U) {
		double = f.matrix.project(f.matrix.slopeAtZero(f.matrix.v()))[0]
		tangent, scale := placeOf(p.Tangent), placeOf(p.Scale)
		normal := []float64{f.push(p.U, place{scale[0], 0}), f.push(p.U, place{0, scale[1]})}
		speed = (normal[0]*tangent[1]/scale[1] - normal[1]*tangent[0]/scale[0]) / floats.Norm(normal, 2)
	}
	const rounding = 1e-10
	return reading{f.point(bifurcation.Fold, p.U), []signal{
		{event(BogdanovTakens), double, math.Abs(double) < rounding},
		{event(Cusp), speed, math.Abs(speed) < 10*halted},
	}}
}
