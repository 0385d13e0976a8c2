// Package cycle solves for periodic orbits, and tells their stability from their Floquet multipliers.
package cycle

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	// orbitPoints is how many states Cycle.Orbit holds, for each turn.
	orbitPoints = 200
	// MultiplierError is the error of a multiplier near 1. A cycle within it of neutral, as those round a centre are, is not called stable.
	MultiplierError = 1e-6
	// turnTolerance is the share of a step to which a turning point is located. The value there is good to its square.
	turnTolerance = 1e-7
)

// Cycle is a periodic orbit, solved for and not read off a run.
type Cycle struct {
	Period   float64
	Min, Max []float64 // of each state
	// Multipliers are Floquet's, from the largest down. One of them is 1, for the direction along the orbit.
	Multipliers []complex128
	Stable      bool
	// Orbit holds the states at evenly spaced times of one period.
	Orbit [][]float64
}

// Describe works out the cycle u, at which the equations must have been evaluated last.
func (h *Shooting) Describe(u []float64) *Cycle {
	c, _ := h.DescribeWithLaps(u)
	return c
}

// DescribeWithLaps also tells how many times the orbit goes round: the least, among
// the states, of the way that one travels up and down, over twice its range.
func (h *Shooting) DescribeWithLaps(u []float64) (c *Cycle, laps float64) {
	travelled, points := make([]float64, h.s.N), orbitPoints*h.Turns
	c = &Cycle{Period: h.period(u), Min: slices.Repeat([]float64{math.Inf(1)}, h.s.N), Max: slices.Repeat([]float64{math.Inf(-1)}, h.s.N)}
	c.Multipliers, c.Stable = h.Multipliers()
	reference, x := h.at(u[len(u)-1], nil), make([]float64, h.s.N)
	solver, begins := h.s.Solver(arcTolerance, 0), 0.0
	for k := range h.arcs(u) {
		duration := h.duration(u, k)
		h.decode(h.node(u, k), reference, x)
		// This arc was integrated a moment ago, so it fails only if the work is cancelled.
		_, _ = solver.Solve(h.ctx, 0, duration, x, func(step *ode.Step) bool {
			for len(c.Orbit) < points {
				t := max(c.Period*float64(len(c.Orbit))/float64(points)-begins, 0)
				if t > step.To {
					break
				}
				c.Orbit = append(c.Orbit, make([]float64, h.s.N))
				step.At(t, c.Orbit[len(c.Orbit)-1])
			}
			h.widen(c, step)
			for i := range travelled {
				travelled[i] += math.Abs(step.After[i] - step.Before[i])
			}
			return true
		})
		h.spend(solver.Steps * h.s.N)
		begins += duration
	}
	c.Stable = c.Stable && len(c.Orbit) >= points
	c.Min, c.Max = h.s.Reported(c.Min), h.s.Reported(c.Max)
	laps = math.Inf(1)
	for i, way := range travelled {
		if size := c.Max[i] - c.Min[i]; size > LeastAmplitude*math.Abs(c.Max[i]) {
			laps = min(laps, way/(2*size))
		}
	}
	return c, laps
}

// widen takes a step into a cycle's range, with any turning point inside it.
func (h *Shooting) widen(c *Cycle, step *ode.Step) {
	before := slices.Clone(h.s.Rates(step.Before))
	after, x := slices.Clone(h.s.Rates(step.After)), slices.Clone(step.After)
	for i := range x {
		value := step.After[i]
		if before[i]*after[i] < 0 {
			turn, _ := scalar.Root(func(t float64) float64 {
				step.At(t, x)
				return h.s.Rates(x)[i]
			}, step.From, step.To, before[i], after[i], turnTolerance*(step.To-step.From))
			step.At(turn, x)
			value = x[i]
		}
		c.Min[i] = min(c.Min[i], value, step.After[i])
		c.Max[i] = max(c.Max[i], value, step.After[i])
	}
}

// Multipliers gives those of the cycle at which the equations were evaluated last, and reports whether it is stable.
func (h *Shooting) Multipliers() (values []complex128, stable bool) {
	return multipliers(h.slopes, h.velocities(h.evaluated))
}

// velocities gives the velocity at each node.
func (h *Shooting) velocities(u []float64) [][]float64 {
	reference, x := h.at(u[len(u)-1], nil), make([]float64, h.s.N)
	along := make([][]float64, h.arcs(u))
	for k := range along {
		h.decode(h.node(u, k), reference, x)
		along[k] = h.velocity(x)
	}
	return along
}

// multipliers gives the eigenvalues of the monodromy matrix, the product of the derivatives of the arcs. The cycle is
// stable if all but the 1 along the orbit lie inside the unit circle. That one would spoil the others, near a fold or
// where the orbit shears much. So it is first taken out of each arc, which maps the velocity at its start to that at its end.
func multipliers(slopes []dense.Matrix, along [][]float64) (values []complex128, stable bool) {
	var monodromy dense.Matrix
	for k, arc := range slopes {
		if !dense.Finite(along[k]...) {
			return nil, false
		}
		across := deflated(arc, along[k], along[(k+1)%len(along)])
		if k > 0 {
			across = across.Times(monodromy)
		}
		monodromy = across
	}
	values, stable = dense.Eigenvalues(monodromy)
	stable = stable && !slices.ContainsFunc(values, func(v complex128) bool { return cmplx.Abs(v) >= 1-MultiplierError })
	values = append(values, 1)
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
	return values, stable
}

// deflated gives what a matrix M that maps e to f does across those directions, as in Wielandt's deflation:
//
//	Mᵢⱼ − (fᵢ / fₚ) Mₚⱼ, without the row p of f's largest entry and the column of e's.
func deflated(m dense.Matrix, e, f []float64) dense.Matrix {
	split := func(v []float64) (largest int, others []int) {
		size := dense.MaxAbs(v)
		largest = max(slices.IndexFunc(v, func(value float64) bool { return math.Abs(value) == size }), 0)
		for i := range v {
			if i != largest {
				others = append(others, i)
			}
		}
		return largest, others
	}
	_, columns := split(e)
	pivot, rows := split(f)
	across := m.Select(rows, columns)
	for i, row := range rows {
		for j, column := range columns {
			across.Row(i)[j] -= f[row] / f[pivot] * m.At(pivot, column)
		}
	}
	return across
}
