package periodic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
)

const (
	// trace is the share of its typical size with which an absent state is tried. It lies halfway down to what
	// the computer can hold, so that within a period it can neither come to matter nor be lost.
	trace = 1e-140
	// The other absent states get background of a trace, since the solver creeps away from an exact 0.
	background = 1e-14
	// A part of an eigenvector below leastPart of the largest comes from that background.
	leastPart = 1e-9
)

// invasion gives the matrix by which a turn of the solution multiplies a trace of the absent states.
func (h *Shooting) invasion(u []float64) (product dense.Matrix, ok bool) {
	absent := h.Face.Absent
	if ok = h.p.Set(u[len(u)-1]); !ok || absent == nil {
		return product, ok
	}
	t, x := h.p.totalsOf(h.Face), make([]float64, h.p.s.N)
	for k := range h.arcs() {
		growth := dense.New(len(absent), len(absent))
		for j, state := range absent {
			h.p.decode(t, h.node(u, k), x)
			for _, other := range absent {
				x[other] = background * trace * h.p.size[other]
			}
			x[state] = trace * h.p.size[state]
			if h.carryTrace(k, x) != nil {
				return product, false
			}
			for i, other := range absent {
				growth.Row(i)[j] = x[other] / (trace * h.p.size[other])
			}
		}
		if k > 0 {
			growth = growth.Times(product)
		}
		product = growth
	}
	return product, true
}

// carryTrace takes a state with a trace of the absent ones through an arc. Where one
// of those feeds another, the logarithm of the second would begin by rising too steeply.
func (h *Shooting) carryTrace(arc int, x []float64) error {
	from, until := h.span(arc)
	if len(h.Face.Absent) > 1 {
		return h.p.alone.present().solve(from, until, x, h.accuracy.tolerance, nil)
	}
	return h.p.alone.present().solveOn(h.Face, from, until, x, h.accuracy.tolerance, unobserved)
}

// Invader is a mix of absent states that a turn of a solution leaves as it was. A branch on which they are present begins there.
type Invader struct {
	// Face is that of the new branch.
	Face *Face
	// Infected tells that the invader is a disease.
	Infected bool

	from *Shooting
	u    []float64
	// mix has a value for each state. Over a turn, the largest of them peaks at its typical size.
	mix []float64
}

// Invader gives that of the solution u, one of whose multipliers Across is 1. It gives nil if the mix would need a negative count.
func (h *Shooting) Invader(u []float64) *Invader {
	matrix, ok := h.invasion(u)
	if !ok {
		return nil
	}
	_, eigenvector, _ := dense.Eigenvector(matrix, 1)
	parts := make([]float64, len(eigenvector))
	for i, part := range eigenvector {
		parts[i] = real(part)
	}
	floats.Scale(math.Copysign(1/dense.MaxAbs(parts), floats.Sum(parts)), parts)
	if len(parts) == 0 || floats.Min(parts) < -math.Sqrt(leastPart) {
		return nil
	}
	x, present := make([]float64, h.p.s.N), slices.Clone(h.Face.present)
	h.p.decode(h.p.totalsOf(h.Face), h.node(u, 0), x)
	for i, state := range h.Face.Absent {
		if parts[i] > leastPart {
			x[state], present = parts[i]*trace*h.p.size[state], append(present, state)
		}
	}
	v := &Invader{Infected: h.p.infected(present[len(h.Face.present):]), from: h, u: u, mix: make([]float64, len(x))}
	peak := 0.0
	for range h.Periods {
		if h.p.advance(x, branchTolerance, func(step *ode.Step) bool {
			for _, state := range h.Face.Absent {
				peak = max(peak, step.After[state]/h.p.size[state])
			}
			return true
		}) != nil {
			return nil
		}
	}
	for _, state := range h.Face.Absent {
		v.mix[state] = x[state] / peak
	}
	v.Face = h.p.FaceAround(present...)
	return v
}

// Guess gives the equations of the new branch, and a guess on it at which the invader peaks
// at a share of its typical size. The direction is that in which it grows. All are nil if a run fails.
func (v *Invader) Guess(share float64) (h *Shooting, guess, direction []float64) {
	p, value := v.from.p, v.u[len(v.u)-1]
	p.Set(value)
	x := make([]float64, p.s.N)
	p.decode(p.totalsOf(v.from.Face), v.from.node(v.u, 0), x)
	floats.AddScaled(x, share, v.mix)
	for range v.from.Periods {
		guess = append(guess, p.encode(v.Face, x)...)
		for _, state := range v.Face.Coordinates {
			if direction = append(direction, 0); v.mix[state] > 0 {
				direction[len(direction)-1] = 1
			}
		}
		if p.advance(x, branchTolerance, nil) != nil {
			return nil, nil, nil
		}
	}
	return p.NewShooting(v.Face, v.from.Periods, v.from.ruler), append(guess, value), append(direction, 0)
}

// CanLast reports whether a disease could go on for ever: some infection takes from a state that the rates or the events fill again.
func (p *Map) CanLast() bool {
	flows, _ := p.model.Flows()
	for _, flow := range flows {
		if flow.Infection && (flow.From == models.Outside || p.refilled(flow.From)) {
			return true
		}
	}
	return !slices.ContainsFunc(flows, func(flow models.Flow) bool { return flow.Infection })
}

func (p *Map) refilled(state int) bool {
	flows, _ := p.model.Flows()
	if slices.ContainsFunc(flows, func(flow models.Flow) bool { return flow.To == state }) {
		return true
	}
	x := with(p.sample(p.everything(), 0), state, 0)
	return slices.ContainsFunc(p.changes(x, 0), func(c change) bool { return c.by[state] > 0 })
}
