package cycle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// GuessFromOrbit gives the unknowns of a cycle from its states at evenly spaced times.
func (h *Shooting) GuessFromOrbit(orbit [][]float64, period, parameter float64) (u []float64) {
	const arcsPerTurn = 2 * firstArcs // more than a small cycle needs, as this one may be very unstable
	arcs := min(arcsPerTurn*h.Turns, max(maxUnknowns/(h.d+1), firstArcs))
	var durations []float64
	for k := range arcs {
		from, to := k*len(orbit)/arcs, (k+1)*len(orbit)/arcs
		u = append(u, h.encode(orbit[from])...)
		durations = append(durations, math.Log(period*float64(to-from)/float64(len(orbit))))
	}
	return append(append(u, durations...), parameter)
}

// Twice gives the unknowns, or a direction in them, of an orbit that is run through twice.
func (h *Shooting) Twice(u []float64) []float64 {
	nodes, last := h.arcs(u)*h.d, len(u)-1
	return slices.Concat(u[:nodes], u[:nodes], u[nodes:last], u[nodes:])
}

// Across gives the direction, of scaled length 1, in which another branch leaves the one that passes u along a direction.
// Where branches cross, the Jacobian with that direction as its last row is singular, and inverse iteration finds its null vector.
func (h *Shooting) Across(u, along []float64) (direction []float64, ok bool) {
	const iterations = 2 // each gains as many digits as the crossing is known to
	n := len(u)
	scale, direction, jacobian := make([]float64, n), make([]float64, n), dense.New(n, n)
	if h.Centre(u, scale); !h.Evaluate(u, direction, jacobian) {
		return nil, false
	}
	for j := range n {
		for i := range n - 1 {
			jacobian.Row(i)[j] *= scale[j]
		}
		jacobian.Row(n - 1)[j], direction[j] = along[j]/scale[j], math.Sin(float64(j*j+1)) // irregular, so as to keep no symmetry
	}
	var lu dense.LU
	if !lu.Factor(jacobian) {
		return nil, false
	}
	for range iterations {
		lu.Solve(direction)
		floats.Scale(1/floats.Norm(direction, 2), direction)
	}
	floats.Mul(direction, scale)
	return direction, dense.Finite(direction...)
}

// Along gives the direction in which some states grow by the same factor all round the orbit u.
func (h *Shooting) Along(u []float64, states []int) []float64 {
	direction := make([]float64, len(u))
	for j, state := range h.face.Coordinates {
		for k := range h.arcs(u) {
			if slices.Contains(states, state) {
				h.node(direction, k)[j] = 1
			}
		}
	}
	return direction
}

// Absent lists the states that a face lacks.
func Absent(s *structure.Structure, f *structure.Face) []int {
	return slices.DeleteFunc(slices.Clone(s.Whole.States), f.Has)
}

// Invasion gives the matrix by which a trace of the Absent states is multiplied in one period of the cycle u.
// The solver follows each state to its own size, so a trace that is far too small to act on the others serves as a derivative.
func (h *Shooting) Invasion(u []float64) (growth dense.Matrix, ok bool) {
	const trace = 1e-100
	absent := Absent(h.s, h.face)
	reference, x, solver := h.at(u[len(u)-1], nil), make([]float64, h.s.N), h.s.Solver(arcTolerance, maxArcSteps)
	growth = dense.New(len(absent), len(absent))
	for j := range absent {
		amounts := make([]float64, len(absent))
		amounts[j] = trace
		for k := range h.arcs(u) {
			h.decode(h.node(u, k), reference, x)
			for i, state := range absent {
				x[state] = min(amounts[i], math.Sqrt(trace)) // past that it is enough to know that it grows
			}
			_, err := solver.Solve(h.ctx, 0, h.duration(u, k), x, nil)
			if h.spend(solver.Steps * len(x)); err != nil {
				return growth, false
			}
			amounts = vector.Pick(x, absent)
		}
		for i := range absent {
			growth.Row(i)[j] = amounts[i] / trace
		}
	}
	return growth, true
}

// moves reports whether a state swings by more than the error of the cycle.
func (c *Cycle) moves(state int) bool {
	widest := 0.0
	for i := range c.Max {
		if size := c.Max[i] - c.Min[i]; size > widest {
			widest = size
		}
	}
	return c.Max[state]-c.Min[state] > LeastAmplitude*max(math.Abs(c.Max[state]), widest)
}

// Repeats reports whether a cycle is a shorter one run through twice, which solves the equations too.
func Repeats(c *Cycle) bool {
	const sameHalves = 1e-5 // of each state's range
	return dense.MaxAbs(Alternation(c)) < sameHalves
}

// TurnsOf counts the waves in one period: the least number of peaks among the states that move.
func TurnsOf(c *Cycle) int {
	turns, n := 0, len(c.Orbit)
	for i := range c.Max {
		if !c.moves(i) {
			continue
		}
		peaks := 0
		for k, x := range c.Orbit {
			if x[i] > c.Orbit[(k+n-1)%n][i] && x[i] >= c.Orbit[(k+1)%n][i] {
				peaks++
			}
		}
		if turns == 0 || peaks < turns {
			turns = peaks
		}
	}
	return max(turns, 1)
}

// Alternation gives how the second half of a cycle differs from the first, at each of its points and in shares of
// each state's range. It passes through 0 where a branch ends on a cycle of half its period.
func Alternation(c *Cycle) (differences []float64) {
	half, moving := len(c.Orbit)/2, make([]bool, len(c.Max))
	for i := range moving {
		moving[i] = c.moves(i)
	}
	for k, x := range c.Orbit[:half] {
		for i, value := range x {
			difference := 0.0
			if moving[i] {
				difference = (value - c.Orbit[k+half][i]) / (c.Max[i] - c.Min[i])
			}
			differences = append(differences, difference)
		}
	}
	return differences
}

// Half gives the mean of a cycle's two halves. Beside a period doubling, that is near the cycle of half the period.
func Half(c *Cycle) *Cycle {
	n := len(c.Orbit) / 2
	half := &Cycle{Period: c.Period / 2, Min: slices.Clone(c.Max), Max: slices.Clone(c.Min), Orbit: make([][]float64, n)}
	for k := range n {
		for i, value := range c.Orbit[k] {
			mean := (value + c.Orbit[k+n][i]) / 2
			half.Orbit[k], half.Min[i], half.Max[i] = append(half.Orbit[k], mean), min(half.Min[i], mean), max(half.Max[i], mean)
		}
	}
	return half
}
