package periodic

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	// turnTolerance is the share of a step to which a turning point is located. The value there is good to its square.
	turnTolerance = 1e-5
	// The orbit is sampled this share of a period late, so that a sample on an event follows it whatever the rounding.
	hair = 1e-11
)

// Describe is Outline with the orbit and its range.
func (h *Shooting) Describe(u []float64) *Solution {
	s := h.Outline(u)
	if s == nil {
		return nil
	}
	n, c, t := h.p.s.N, h.p.clock, h.p.totalsOf(h.Face)
	s.Min, s.Max = slices.Repeat([]float64{math.Inf(1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
	lead := ((c.origin-c.first)/c.period + hair) * OrbitPoints
	skipped := math.Floor(lead)
	r := &recorder{s: s, clock: c, lead: lead - skipped, room: make([]float64, n*OrbitPoints*h.Periods)}
	for _, v := range []*[]float64{&r.before, &r.after, &r.within, &r.at} {
		*v = make([]float64, n)
	}
	x := make([]float64, n)
	for k := range h.arcs() {
		h.p.decode(t, h.node(u, k), x)
		from, until := h.span(k)
		r.recorded, r.wanted = len(s.Orbit), (k/h.cuts+1)*OrbitPoints
		if h.p.alone.present().solveOn(h.Face, from, until, x, h.accuracy.tolerance, r.observer) != nil {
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

// recorder takes the steps of an arc into a solution's orbit and range.
type recorder struct {
	s     *Solution
	clock *clock
	lead  float64 // the time of the first sample, in gaps between samples from the start of the period
	// The orbit had recorded samples when the arc began, and has wanted at the end of the arc's period.
	recorded, wanted int
	room             []float64

	system                    ode.System
	count                     func(state int, variable float64) float64
	before, after, within, at []float64 // the rates at the ends of a step and within it, and the variables there
}

func (r *recorder) observer(system ode.System, count func(int, float64) float64) func(*ode.Step) bool {
	r.system, r.count, r.s.Orbit = system, count, r.s.Orbit[:r.recorded]
	return func(step *ode.Step) bool {
		r.sample(step)
		r.widen(step)
		return true
	}
}

func (r *recorder) sample(step *ode.Step) {
	n := len(r.at)
	for i := len(r.s.Orbit); i < r.wanted; i++ {
		t := r.clock.at((float64(i%OrbitPoints) + r.lead) / OrbitPoints)
		if t > step.To {
			return
		}
		x := r.room[i*n:][:n:n]
		step.At(t, x)
		for state, variable := range x {
			x[state] = r.count(state, variable)
		}
		r.s.Orbit = append(r.s.Orbit, x)
	}
}

// widen takes in both ends of a step, since an event may lie between two, and any turning point inside it.
func (r *recorder) widen(step *ode.Step) {
	r.system.Rates(step.From, step.Before, r.before)
	r.system.Rates(step.To, step.After, r.after)
	for i := range r.at {
		inside := step.After[i]
		if r.before[i]*r.after[i] < 0 {
			turn, _ := scalar.Root(func(t float64) float64 {
				step.At(t, r.at)
				r.system.Rates(t, r.at, r.within)
				return r.within[i]
			}, step.From, step.To, r.before[i], r.after[i], turnTolerance*(step.To-step.From))
			step.At(turn, r.at)
			inside = r.at[i]
		}
		r.s.Min[i] = min(r.s.Min[i], r.count(i, min(inside, step.Before[i], step.After[i])))
		r.s.Max[i] = max(r.s.Max[i], r.count(i, max(inside, step.Before[i], step.After[i])))
	}
}
