package periodic

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/numeric/dense"
)

const (
	// OrbitPoints is how many states an Orbit holds for each period of the forcing.
	OrbitPoints = 48
	// Neutral is the error of a multiplier near 1.
	Neutral = 1e-6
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

// Beside tells how far a solution lies from the straight line from a to b, and how long that is.
// All three are on one face and of one period. The field counts in the given unit.
func (p *Map) Beside(s, a, b *Solution, unit float64) (distance, length float64) {
	distance = math.Inf(1)
	for shift := range s.nodes {
		way, off := []float64{(b.Value - a.Value) / unit}, []float64{(s.Value - a.Value) / unit}
		for k, node := range a.nodes {
			for j, z := range node {
				scale := p.scale(z) * math.Sqrt(float64(s.Periods))
				way, off = append(way, (b.nodes[k][j]-z)/scale), append(off, (s.nodes[(k+shift)%s.Periods][j]-z)/scale)
			}
		}
		length = floats.Norm(way, 2)
		nearest := min(max(floats.Dot(way, off)/(length*length+math.SmallestNonzeroFloat64), 0), 1)
		floats.AddScaled(off, -nearest, way)
		distance = min(distance, floats.Norm(off, 2))
	}
	return distance, length
}

// Asymmetry gives the difference between the first and the second half of a solution, in the scale of its coordinates.
// It passes 0 where a doubled branch meets the one that it came from. It is nil for an odd number of periods.
func (p *Map) Asymmetry(s *Solution) (difference []float64) {
	if s.Periods%2 != 0 {
		return nil
	}
	half := s.Periods / 2
	for k, node := range s.nodes[:half] {
		for j, z := range node {
			difference = append(difference, (z-s.nodes[k+half][j])/p.scale(z))
		}
	}
	return difference
}

// Tip gives a solution as the end of the branch of another, which has its neighbour's face, period and stability.
func Tip(s, neighbour *Solution) *Solution {
	tip, times := *s, neighbour.Periods/s.Periods
	tip.Face, tip.Periods, tip.Infected, tip.Stable = neighbour.Face, neighbour.Periods, neighbour.Infected, neighbour.Stable
	tip.Period, tip.Orbit = float64(times)*s.Period, slices.Repeat(s.Orbit, times)
	tip.Multipliers = nil
	for _, value := range s.Multipliers {
		tip.Multipliers = append(tip.Multipliers, cmplx.Pow(value, complex(float64(times), 0)))
	}
	// The neighbour's coordinates stand in for its own, which need not exist where a count is 0.
	tip.States, tip.nodes = neighbour.States, neighbour.nodes
	return &tip
}
