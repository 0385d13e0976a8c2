package curves

import (
	"slices"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
)

// crossing is the curve on which two branches of equilibria cross inside one face, as at a pitchfork. The equations of a fold are
// singular there. So they get one more unknown μ, which is 0 on the curve, and one more equation (Moore 1980):
//
//	f + μ b = 0,   g = 0,   w · ∂f/∂p = 0.
type crossing struct {
	*singular
	seed bifurcation.Point
	// across is a direction in the plane that is not along the curve, in which p moves.
	across place
}

// Centre gives μ the scale of a residual. One that is too large does no harm, since μ stays 0.
func (c *crossing) Centre(u, scale []float64) {
	c.singular.Centre(u, scale)
	scale[len(c.Face.States)] = max(1, dense.MaxAbs(c.matrix.slopes))
}

func (c *crossing) residuals(u, residual []float64) bool {
	n := len(c.Face.States)
	c.linearise(u)
	if !c.Residuals(u, residual, dense.Matrix{}) || !c.matrix.solve(0) {
		return false
	}
	for j, state := range c.matrix.coordinates {
		term := u[n] * c.matrix.b[j]
		if !c.Logs {
			term *= c.matrix.unit[j]
		}
		residual[c.Face.Position[state]] += term
	}
	residual[n], residual[n+1] = c.matrix.g()[0], c.push(u, c.across)
	return dense.Finite(residual[:n+2]...)
}

// Evaluate takes the whole Jacobian from difference quotients.
func (c *crossing) Evaluate(u, residual []float64, jacobian dense.Matrix) bool {
	const step = 10 * forwardStep // the last equation is a difference quotient itself
	return differences(c.residuals, func(j int) float64 { return c.shift(u, j, step) }, u, residual, jacobian)
}

// differences fills in the residuals of a system at u, and its Jacobian from a forward step in each unknown.
func differences(residuals func(u, out []float64) bool, step func(j int) float64, u, residual []float64, jacobian dense.Matrix) bool {
	if !residuals(u, residual) {
		return false
	}
	moved, shifted := slices.Clone(u), make([]float64, len(u))
	for j := range u {
		if moved[j] += step(j); !residuals(moved, shifted) {
			return false
		}
		for i := range len(u) - 1 {
			jacobian.Row(i)[j] = (shifted[i] - residual[i]) / (moved[j] - u[j])
		}
		moved[j] = u[j]
	}
	return true
}

func (c *crossing) read(p continuation.Point) reading {
	c.settle(p.U)
	if tangent, scale, speed := placeOf(p.Tangent), placeOf(p.Scale), pace(p); speed > 0 {
		c.across = place{-tangent[1] / scale[1] * scale[0] / speed, tangent[0] / scale[0] * scale[1] / speed}
	}
	point := c.point(c.seed.Kind, p.U)
	point.Invasion = c.seed.Invasion
	return reading{Point: point}
}
