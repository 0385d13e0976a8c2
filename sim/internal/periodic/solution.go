package periodic

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	// OrbitPoints is how many states an Orbit holds for each period of the forcing.
	OrbitPoints = 48
	// Neutral is the error of a multiplier near 1.
	Neutral = 1e-7
	// trace is the share of its typical size with which an absent state is tried. It lies halfway down to what
	// the computer can hold, so that within a period it can neither come to matter nor be lost.
	trace = 1e-140
	// turnTolerance is the share of a step to which a turning point is located. The value there is good to its square.
	turnTolerance = 1e-5
)

// Solution is a periodic solution.
//
// Its Period is that of the forcing times Periods. Its Orbit begins a whole number of periods after the start of the run, and after
// any event at that time. Its Multipliers are both those Within and those Across, and none of them is 1 as a matter of course.
// It is Stable if all of them lie inside the unit circle or, to within their error, on it. A counter is NaN throughout.
type Solution struct {
	cycle.Cycle
	Face    *Face
	Periods int
	// Value is that of the field that varies, if one does.
	Value float64
	// States holds the state at the map's Time, and at each further period, with the counters at 0.
	States [][]float64
	// Within are the multipliers of the states that are present, without the 1 that each conserved total adds.
	// Across are those of the absent ones, which can invade if the first is above 1. Both run from the largest down.
	Within, Across []complex128
	// Infected tells that the disease is present.
	Infected bool

	nodes [][]float64 // the coordinates of States
}

// Unstable counts the multipliers outside the unit circle.
func Unstable(multipliers []complex128) (count int) {
	for _, value := range multipliers {
		if cmplx.Abs(value) > 1+Neutral {
			count++
		}
	}
	return count
}

func bySize(values []complex128) []complex128 {
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
	return values
}

func multipliersOf(monodromy dense.Matrix) []complex128 {
	values, _ := dense.Eigenvalues(monodromy) // it fails only on entries that have overflowed
	return bySize(values)
}

// Outline gives the solution u without its orbit, or nil if it cannot be integrated. The equations must have been evaluated last there.
func (h *Shooting) Outline(u []float64) *Solution {
	s := &Solution{Face: h.Face, Periods: h.Periods, Value: u[len(u)-1], Within: h.Within(), Infected: h.p.infected(h.Face.States)}
	invasion, ok := h.invasion(u)
	if !ok {
		return nil
	}
	s.Across, s.Period = multipliersOf(invasion), float64(h.Periods)*h.p.clock.period
	s.Multipliers = bySize(slices.Concat(s.Within, s.Across))
	s.Stable = Unstable(s.Multipliers) == 0 && len(s.Within) == h.d
	t := h.p.totalsOf(h.Face)
	for k := range h.Periods {
		x, z := make([]float64, h.p.s.N), slices.Clone(h.node(u, k*h.cuts))
		h.p.decode(t, z, x)
		s.States, s.nodes = append(s.States, x), append(s.nodes, z)
	}
	return s
}

// invasion gives the matrix by which a turn of the solution multiplies a trace of the absent states.
func (h *Shooting) invasion(u []float64) (product dense.Matrix, ok bool) {
	absent := h.Face.Absent
	if !h.p.Set(u[len(u)-1]) || absent == nil {
		return product, h.p.field < 0 || h.p.value == u[len(u)-1]
	}
	t, x := h.p.totalsOf(h.Face), make([]float64, h.p.s.N)
	for k := range h.arcs() {
		growth := dense.New(len(absent), len(absent))
		for j, state := range absent {
			h.p.decode(t, h.node(u, k), x)
			// The others get a far smaller trace, since the solver creeps away from an exact 0.
			const background = 1e-14
			for _, other := range absent {
				x[other] = background * trace * h.p.size[other]
			}
			x[state] = trace * h.p.size[state]
			if from, until := h.span(k); h.p.alone.solve(from, until, x, h.accuracy.tolerance, nil) != nil {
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

// Describe is Outline with the orbit and its range.
func (h *Shooting) Describe(u []float64) *Solution {
	s := h.Outline(u)
	if s == nil {
		return nil
	}
	n, c, t := h.p.s.N, h.p.clock, h.p.totalsOf(h.Face)
	s.Min, s.Max = slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
	// The samples lie a hair after their times, so that one on an event follows it whatever the rounding.
	const hair = 1e-11
	lead := (c.origin-c.first)/c.period*OrbitPoints + hair*OrbitPoints
	skipped := math.Floor(lead)
	x, room := make([]float64, n), make([]float64, n*OrbitPoints*h.Periods)
	watch := rangeWatch{h.p.alone, s, [3][]float64{slices.Clone(x), slices.Clone(x), slices.Clone(x)}, slices.Clone(x)}
	for k := range h.arcs() {
		h.p.decode(t, h.node(u, k), x)
		from, until := h.span(k)
		err := h.p.alone.solve(from, until, x, h.accuracy.tolerance, func(step *ode.Step) bool {
			for i := len(s.Orbit); i < (k/h.cuts+1)*OrbitPoints; i++ {
				at := c.at((float64(i%OrbitPoints) + lead - skipped) / OrbitPoints)
				if at > step.To {
					break
				}
				s.Orbit = append(s.Orbit, room[i*n:][:n:n])
				step.At(at, s.Orbit[i])
			}
			watch.widen(step)
			return true
		})
		if err != nil || h.cuts == 1 && !h.p.alone.parametersReturned() {
			return nil
		}
	}
	first := (int(skipped)%OrbitPoints + OrbitPoints) % OrbitPoints
	s.Orbit = slices.Concat(s.Orbit[first:], s.Orbit[:first])
	for _, counter := range h.Face.counters {
		for _, x := range append([][]float64{s.Min, s.Max}, s.Orbit...) {
			x[counter] = math.NaN()
		}
	}
	return s
}

// rangeWatch takes the steps of an arc into a solution's range.
type rangeWatch struct {
	system ode.System
	s      *Solution
	rates  [3][]float64 // before, after and within a step
	x      []float64
}

// widen takes in both ends of a step, since an event may lie between two, and any turning point inside it.
func (w rangeWatch) widen(step *ode.Step) {
	before, after := w.rates[0], w.rates[1]
	w.system.Rates(step.From, step.Before, before)
	w.system.Rates(step.To, step.After, after)
	for i := range w.x {
		inside := step.After[i]
		if before[i]*after[i] < 0 {
			turn, _ := scalar.Root(func(t float64) float64 {
				step.At(t, w.x)
				w.system.Rates(t, w.x, w.rates[2])
				return w.rates[2][i]
			}, step.From, step.To, before[i], after[i], turnTolerance*(step.To-step.From))
			step.At(turn, w.x)
			inside = w.x[i]
		}
		w.s.Min[i] = min(w.s.Min[i], inside, step.Before[i], step.After[i])
		w.s.Max[i] = max(w.s.Max[i], inside, step.Before[i], step.After[i])
	}
}

// Unknowns gives those of the solution, with one arc to each period.
func (s *Solution) Unknowns() []float64 { return append(slices.Concat(s.nodes...), s.Value) }

// gap gives the greatest difference between two sets of coordinates, in their scale.
func (p *Map) gap(a, b []float64) (gap float64) {
	for j := range a {
		gap = max(gap, math.Abs(a[j]-b[j])/p.scale(a[j]))
	}
	return gap
}

// Same reports whether two solutions are one, which may have been begun in different periods.
func (p *Map) Same(a, b *Solution) bool {
	return a.Face == b.Face && a.Periods == b.Periods && slices.ContainsFunc(b.nodes, func(z []float64) bool {
		return p.gap(a.nodes[0], z) < sameNode
	})
}
