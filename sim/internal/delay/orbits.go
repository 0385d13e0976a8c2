// Package delay works out the waves of a model with delays: the direction of a Hopf point, periodic orbits and their multipliers.
package delay

import (
	"context"
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// Orbits is the equations of a periodic orbit, by collocation with piecewise polynomials (Engelborghs, Luzyanina, in 't Hout
// and Roose, SIAM J. Sci. Comput. 22, 2000). On an orbit the past is the orbit itself, so with the period T, at each node's phase s
//
//	u′(s) = T F(u(s), u(s − τ₁/T), …).
//
// u holds the logarithms of counts, which keeps a deep trough exact, or else the states in their units. As a continuation.Problem,
// its unknowns are u at the nodes, one for each law, ln T and the field. Each law adds its total as an equation, and its unknown to the
// rate of its dependent state, where it comes out as 0. The last equation fixes the phase. It serves one goroutine.
type Orbits struct {
	// Work adds up the cubes of the sizes of the linear systems so far, and the cost of their equations in that measure.
	Work float64

	s         *structure.Structure
	ctx       context.Context
	face      *structure.Face
	parameter cycle.Parameter // nil if the field stays as it is
	logs      bool
	unit      []float64 // of each state of the face, without logs
	n         int       // the number of those states
	mesh      mesh
	centre    []float64 // the unknowns that the phase is held against

	inputs   []float64
	stencils []stencil // of the present node, and then of each delay before it
	shifted  []float64
}

// NewOrbits sets up the equations on a face, with a unit for each of its states.
func NewOrbits(ctx context.Context, s *structure.Structure, f *structure.Face, parameter cycle.Parameter, unit []float64) *Orbits {
	return &Orbits{
		s: s, ctx: ctx, face: f, parameter: parameter, logs: s.NonNegative(), unit: unit, n: len(f.States),
		mesh: evenMesh(leastPieces), inputs: make([]float64, s.N+len(s.Lags)), stencils: make([]stencil, 1+len(s.Delays())),
	}
}

func (o *Orbits) curve(u []float64) curve { return curve{o.mesh, o.n, u[:o.mesh.size()*o.n]} }

func period(u []float64) float64 { return math.Exp(u[len(u)-2]) }

// state turns the j-th component of u into its state.
func (o *Orbits) state(value float64, j int) float64 {
	if o.logs {
		return math.Exp(value)
	}
	return value * o.unit[j]
}

// component is the inverse of state.
func (o *Orbits) component(x float64, j int) float64 {
	if o.logs {
		return math.Log(x)
	}
	return x / o.unit[j]
}

// stretch gives the derivative of an input by its component of u. For an absent state, whose changes are taken as they are, it is 1.
func (o *Orbits) stretch(input int) float64 {
	switch j := o.face.Position[o.s.Input(input).State]; {
	case j < 0:
		return 1
	case o.logs:
		return o.inputs[input]
	default:
		return o.unit[j]
	}
}

func (o *Orbits) set(value float64) {
	if o.parameter != nil {
		o.parameter.Set(value, o.face)
	}
}

// visit sets the inputs and the stencils to those of the node in a slot.
func (o *Orbits) visit(c curve, slot int, period float64, delays []float64) {
	piece, l := slot/degree, slot%degree+1
	o.stencils[0] = stencil{first: piece * degree}
	o.stencils[0].values[l] = 1
	for k, slope := range nodeSlopes[l] {
		o.stencils[0].slopes[k] = slope / c.width(piece)
	}
	for k, delay := range delays {
		if o.stencils[k+1] = o.stencils[0]; delay > 0 {
			o.stencils[k+1] = c.stencil(c.phase(slot) - delay/period)
		}
	}
	for i := range o.inputs {
		lag := o.s.Input(i)
		if j, st := o.face.Position[lag.State], &o.stencils[lag.Delay+1]; j >= 0 {
			o.inputs[i] = o.state(c.combine(st.first, &st.values, j), j)
		}
	}
}

// linearise lists the derivatives of the equations at the node that was visited last, for the states that have a position.
// Each equation is u′ − T F times the width of its piece.
func (o *Orbits) linearise(position []int, width, period float64, add func(i, node, j int, slope float64)) {
	now, rates := &o.stencils[0], o.s.DelayedRates(o.inputs)
	for state, i := range position {
		if i < 0 {
			continue
		}
		for l, slope := range now.slopes {
			if o.logs && o.face.Has(state) {
				slope += now.values[l] * period * rates[state] / o.inputs[state]
			}
			add(i, now.first+l, i, width*slope)
		}
	}
	slopes, entries := o.s.DelayedSlopes(o.inputs)
	for k, e := range entries {
		by := o.s.Input(e.Column)
		if i, j := position[e.Row], position[by.State]; i >= 0 && j >= 0 {
			st, slope := &o.stencils[by.Delay+1], -width*period*slopes[k]*o.stretch(e.Column)/o.stretch(e.Row)
			for l, share := range st.values {
				if share != 0 {
					add(i, st.first+l, j, slope*share)
				}
			}
		}
	}
}

// Centre makes u the orbit that the phase is held against. The scales make a step the mean change over the orbit.
func (o *Orbits) Centre(u, scale []float64) {
	o.centre = append(o.centre[:0], u...)
	c := o.curve(u)
	for k := range scale {
		switch {
		case k >= len(c.values):
			scale[k] = 1
		case k >= o.n:
			scale[k] = scale[k-o.n]
		default:
			low, high := c.span(k)
			scale[k] = math.Sqrt(float64(len(c.values))) * (1 + (high-low)/2)
		}
	}
	if last := len(u) - 1; o.parameter != nil {
		scale[last] = o.parameter.Unit(u[last])
	}
}

// Evaluate gives the exact Jacobian, but for the derivatives by the period and the field, which are difference quotients.
func (o *Orbits) Evaluate(u, residual []float64, jacobian dense.Matrix) bool {
	const periodShift, equationWork = 1e-7, 2e4
	last := len(u) - 1
	o.Work += math.Pow(float64(len(u)), 3) + equationWork*float64(len(u))
	if o.ctx.Err() != nil || o.Exhausted() || !dense.Finite(u...) {
		return false
	}
	clear(jacobian.Data)
	if !o.residuals(u, residual, jacobian) {
		return false
	}
	shifts := map[int]float64{last - 1: periodShift}
	if o.parameter != nil {
		shifts[last] = o.parameter.Shift(u[last])
	}
	o.shifted = slices.Grow(o.shifted[:0], len(u))[:len(u)]
	for k, shift := range shifts {
		moved := slices.Clone(u)
		moved[k] += shift
		if !o.residuals(moved, o.shifted, dense.Matrix{}) {
			return false
		}
		for i := range last {
			jacobian.Row(i)[k] = (o.shifted[i] - residual[i]) / shift
		}
	}
	return true
}

// residuals also fills in the derivatives by the nodes and the laws' unknowns, if the Jacobian has rows.
func (o *Orbits) residuals(u, residual []float64, jacobian dense.Matrix) bool {
	o.set(u[len(u)-1])
	c, centre, period, delays := o.curve(u), o.curve(o.centre), period(u), slices.Clone(o.s.Delays())
	if !(slices.Max(delays) < maxTurns*period && slices.Min(delays) >= 0) {
		return false
	}
	laws, phase := len(c.values), len(u)-2
	clear(residual)
	for slot := range c.size() {
		o.visit(c, slot, period, delays)
		now, width, row := &o.stencils[0], c.width(slot/degree), slot*o.n
		rates := o.s.DelayedRates(o.inputs)
		for j, state := range o.face.States {
			residual[row+j] = width * (c.combine(now.first, &now.slopes, j) - period*rates[state]/o.stretch(state))
			along := c.weight(slot) * centre.combine(now.first, &now.slopes, j)
			residual[phase] += along * (u[row+j] - o.centre[row+j])
			if jacobian.Rows > 0 {
				jacobian.Row(phase)[row+j] = along
			}
		}
		for k, l := range o.face.Laws {
			x, dependent := o.inputs[:o.s.N], row+o.face.Position[l.Dependent]
			residual[dependent] += width * u[laws+k]
			residual[laws+k] += c.weight(slot) * (l.Total(x) + o.s.Transit(l, x)) / o.s.Scale
			if jacobian.Rows > 0 {
				jacobian.Row(dependent)[laws+k] = width
				slopes := o.s.TransitSlopes(l, x)
				for i, state := range l.States {
					slopes[state] += l.Weights[i]
				}
				for j, state := range o.face.States {
					jacobian.Row(laws + k)[row+j] = c.weight(slot) * slopes[state] * o.stretch(state) / o.s.Scale
				}
			}
		}
		if jacobian.Rows > 0 {
			o.linearise(o.face.Position, width, period, func(i, node, j int, slope float64) {
				jacobian.Row(row + i)[c.slot(node)*o.n+j] += slope
			})
		}
	}
	if o.face.Laws != nil {
		totals := o.s.Reference(o.face)
		for k, l := range o.face.Laws {
			residual[laws+k] -= l.Total(totals) / o.s.Scale
		}
	}
	return dense.Finite(residual...)
}
