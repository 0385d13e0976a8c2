package sim

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/dense"
	"epiterm/sim/internal/ode"
	"epiterm/sim/internal/scalar"
)

// fateSteps is the solver's budget for finding out where a run ends up.
const fateSteps = 20_000

// fate is where a run ends up, however long that takes. Both are nil if it could not be told.
type fate struct {
	equilibrium *Equilibrium
	cycle       *Cycle
	// gap is how far the model's own run ends from there, as a share of the states' ranges.
	gap float64
}

// pursuit carries a run on past its end.
type pursuit struct {
	*structure
	equilibria []Equilibrium
	solver     *ode.Solver
	x          []float64
	peak       []float64 // the greatest size of each state so far
	steps      int
}

func (s *structure) fate(ctx context.Context, equilibria []Equilibrium) fate {
	budget := fateSteps / (1 + s.n/10)
	if s.n > 10 && regimeOf(equilibria, false) == Settles {
		budget /= 4 // the answer is all but known, and a key must not wait for it
	}
	f := &pursuit{structure: s, equilibria: equilibria, solver: frozenSolver(s, 1e-7, budget), x: s.system.Start(), peak: make([]float64, s.n)}
	from, until := s.model.Span()
	var end, endPeak []float64
	for span := until - from; f.steps < budget && span < 1e300; span *= 2 {
		if !f.advance(ctx, span, nil) {
			break
		}
		if end == nil {
			end, endPeak = slices.Clone(f.x), slices.Clone(f.peak)
		}
		result := fate{equilibrium: f.arrived(1e-3)}
		if result.equilibrium == nil && len(s.whole.coordinates) > 1 && len(s.whole.coordinates) <= maxCycleStates {
			result = f.orbiting(ctx, span)
		}
		switch {
		case result.equilibrium != nil:
			floats.Scale(0.3, endPeak) // a high first wave must not make the later ones look small
			result.gap = s.distance(end, result.equilibrium.State, endPeak)
		case result.cycle != nil:
			result.gap = s.distanceToOrbit(end, result.cycle.Orbit, endPeak)
		case dense.MaxAbs(f.x) > 1e30*s.scale || s.atRest(f.x, 1e-12):
			return fate{}
		default:
			continue
		}
		return result
	}
	return fate{}
}

func (f *pursuit) advance(ctx context.Context, span float64, observe func(*ode.Step) bool) bool {
	_, err := f.solver.Solve(ctx, 0, span, f.x, func(step *ode.Step) bool {
		for i := range f.peak {
			f.peak[i] = max(f.peak[i], math.Abs(step.Before[i]), math.Abs(step.After[i]))
		}
		return observe == nil || observe(step)
	})
	f.steps += f.solver.Steps + 20
	return err == nil
}

// distance gives the greatest difference between two states, as a share of each one's size.
func (s *structure) distance(a, b, size []float64) (worst float64) {
	for _, i := range s.whole.states {
		if a[i] != b[i] {
			worst = max(worst, math.Abs(a[i]-b[i])/max(size[i], math.Abs(b[i])))
		}
	}
	return worst
}

func (s *structure) distanceToOrbit(x []float64, orbit [][]float64, size []float64) float64 {
	nearest := math.Inf(1)
	for k, point := range orbit {
		spacing := s.distance(point, orbit[(k+1)%len(orbit)], size)
		nearest = min(nearest, max(0, s.distance(x, point, size)-spacing/2))
	}
	return nearest
}

// arrived finds an equilibrium that holds the run: one that is within a relative distance and does not repel it.
func (f *pursuit) arrived(within float64) *Equilibrium {
	for k, e := range f.equilibria {
		size := make([]float64, f.n)
		exact := true // the run has none of what is absent there, and so cannot be invaded
		for i, value := range e.State {
			if value == 0 {
				size[i], exact = f.peak[i]*1e-3, exact && f.peak[i] == 0
			}
		}
		if f.distance(f.x, e.State, size) > within {
			continue
		}
		if x := withoutTallies(e.State); e.Stability != Unstable || exact && f.nonNegative() && f.stableWithin(f.faceOf(x), x) {
			return &f.equilibria[k]
		}
	}
	return nil
}

// withoutTallies returns a reported state with its undefined tallies at zero.
func withoutTallies(state []float64) []float64 {
	x := slices.Clone(state)
	for i, value := range x {
		if math.IsNaN(value) {
			x[i] = 0
		}
	}
	return x
}

// loop is one turn of a run that nearly closes.
type loop struct {
	start, end []float64
	period     float64
	low, high  []float64
}

// nextLoop carries the run on until it comes back near its present state, through the plane across its path there.
func (f *pursuit) nextLoop(ctx context.Context, span float64) (l loop, closes bool) {
	l = loop{start: slices.Clone(f.x), low: slices.Clone(f.x), high: slices.Clone(f.x)}
	normal, x := slices.Clone(f.rates(f.x)), slices.Clone(f.x)
	side := func(x []float64) (sum float64) {
		for _, i := range f.whole.states {
			if unit := f.peak[i]; f.nonNegative() && x[i] > 0 && l.start[i] > 1e-200 {
				sum += math.Log(x[i]/l.start[i]) * normal[i] / l.start[i] * min(1, l.high[i]/(1e-6*unit))
			} else if unit > 0 {
				sum += (x[i] - l.start[i]) * normal[i] / (unit * unit)
			}
		}
		return sum
	}
	crossings := 0
	f.advance(ctx, span, func(step *ode.Step) bool {
		for i, value := range step.After {
			l.low[i], l.high[i] = min(l.low[i], value), max(l.high[i], value)
		}
		before, after := side(step.Before), side(step.After)
		if !(before < 0 && after >= 0) {
			return true
		}
		l.period, _ = scalar.Root(func(t float64) float64 { step.At(t, x); return side(x) }, step.From, step.To, before, after, 1e-9*step.To)
		step.At(l.period, x)
		crossings++
		misses := func(i int) bool { return math.Abs(x[i]-l.start[i]) > 0.03*(l.high[i]-l.low[i])+1e-9*f.peak[i] }
		closes = !slices.ContainsFunc(f.present(l), misses)
		return !closes && crossings < 8
	})
	l.end = x
	return l, closes
}

// present lists the states that have not died out on a loop.
func (f *pursuit) present(l loop) []int {
	return slices.DeleteFunc(slices.Clone(f.whole.states), func(i int) bool { return f.nonNegative() && l.high[i] <= 1e-12*f.peak[i] })
}

// orbiting solves for the cycle that the run is near, if it is near one. A run that creeps
// towards a weakly stable focus looks the same, and there the solution shrinks to a point.
func (f *pursuit) orbiting(ctx context.Context, span float64) fate {
	l, closes := f.nextLoop(ctx, span)
	if !closes {
		return fate{}
	}
	face := f.whole
	if f.nonNegative() {
		face = f.faceAround(f.present(l)...)
	}
	unit := pick(f.peak, face.coordinates)
	h := f.newShooting(ctx, face, nil, unit)
	var guess []float64
	x := slices.Clone(l.start)
	for range segments {
		guess = append(guess, h.encode(x)...)
		if _, err := f.solver.Solve(ctx, 0, l.period/segments, x, nil); err != nil {
			return fate{}
		}
	}
	guess = append(guess, math.Log(l.period), 0)
	swing := dense.MaxAbs(h.swing(guess))
	for _, stretch := range []float64{1, 3, 10, 30} {
		f.steps += 500
		u, found := h.solve(h.stretched(guess, stretch))
		collapsed := dense.MaxAbs(h.swing(u)) < max(1e-2*swing, 1e-6)
		if collapsed {
			centre := *f
			centre.x = make([]float64, f.n)
			h.decode(h.node(u, 0), f.anchor(face), centre.x)
			if e := centre.arrived(0.05); e != nil {
				return fate{equilibrium: e}
			}
			continue // the focus repels, so look further out
		}
		if !found {
			break
		}
		if c := h.cycle(u); c.Stable && f.approaches(l, c) {
			return fate{cycle: c}
		}
		break
	}
	return fate{}
}

// approaches reports whether the loop lies on the cycle, or drifts towards it.
func (f *pursuit) approaches(l loop, c *Cycle) bool {
	size := make([]float64, f.n)
	for i := range size {
		size[i] = c.Max[i] - c.Min[i] + 1e-9*f.peak[i]
	}
	if f.distanceToOrbit(l.start, c.Orbit, size) < 0.01 {
		return true
	}
	nearest := slices.MinFunc(c.Orbit, func(a, b []float64) int {
		return int(math.Copysign(1, f.distance(l.start, a, size)-f.distance(l.start, b, size)))
	})
	towards := 0.0
	for _, i := range f.present(l) {
		towards += (l.end[i] - l.start[i]) * (nearest[i] - l.start[i]) / (size[i]*size[i] + ode.Tiny)
	}
	return towards > 0
}

// stretched returns an orbit widened about its middle.
func (h *shooting) stretched(u []float64, factor float64) []float64 {
	out := slices.Clone(u)
	for j := range h.d {
		middle := 0.0
		for k := range segments {
			middle += h.node(u, k)[j] / segments
		}
		for k := range segments {
			h.node(out, k)[j] = middle + factor*(h.node(u, k)[j]-middle)
		}
	}
	return out
}

// solve runs Newton's method at a fixed parameter. From outside a small cycle that converges slowly at first, so it gets a second go.
func (h *shooting) solve(guess []float64) (u []float64, found bool) {
	follower := h.follower()
	follower.Tolerance = 1e-8
	p, found := follower.AtParameter(guess, 1)
	if !found && dense.Finite(p.U...) && dense.MaxAbs(h.swing(p.U)) > 1e-6 {
		p, found = follower.AtParameter(p.U, 1)
	}
	return p.U, found
}
