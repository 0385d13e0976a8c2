package periodic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
)

const (
	// LongRun is how many periods a run gets to settle.
	LongRun = 400
	// MaxPeriods is the longest repeat, in periods of the forcing, that a run is watched for.
	MaxPeriods = 16
	// A run is tried as a periodic solution once it returns to within nearReturn. It has arrived if a stable one lies within arrived.
	nearReturn, arrived = 0.05, 0.1
	// After a try that fails, the next waits for retryPeriods, and a further half of the run so far.
	retryPeriods = 8
	// A state below gone of its typical size has died out, if a solution without it is stable.
	gone = 1e-12
	// A run has grown without bound at vast times the typical size.
	vast = 1e15
	// The parting of two runs is measured over partingPeriods, from a gap of partingGap in the coordinates.
	partingPeriods, partingGap = 96, 1e-6
)

// Ending is where a long run ends up.
type Ending struct {
	// Solution is the stable solution that it reaches, or nil.
	Solution *Solution
	// Sank tells that a count fell below what the computer can hold, although no solution without it is known to be stable.
	Sank bool
	// Unbounded tells that it grows without bound.
	Unbounded bool
	// Err is why it could not go on.
	Err error
	// Parting is the logarithm of the factor by which two neighbouring runs part in a period, after a LongRun that does not settle.
	// It is above 0 in chaos, about 0 on a torus, and below 0 where the run is merely slow.
	Parting float64
	// Recurs tells that such a run keeps to one region, and does not drift as a growing population does.
	Recurs bool
	// Last is the state that it has reached.
	Last []float64
}

// Wanders reports whether the run went on to its end without repeating.
func (e Ending) Wanders() bool { return e.Solution == nil && !e.Sank && !e.Unbounded && e.Err == nil }

// Starts gives the states from which runs look for attractors: the model's own start, and then states ever further from the
// fullest of some solutions. Far out lie the large waves that come only every few periods.
func (p *Map) Starts(solutions []*Solution) (starts [][]float64) {
	if x, err := p.Start(); err == nil {
		starts = append(starts, x)
	}
	faces, _ := p.Faces()
	f := faces[len(faces)-1]
	centre := p.seedOn(f)
	if i := slices.IndexFunc(solutions, func(s *Solution) bool { return s.Face == f && s.Periods == 1 }); i >= 0 {
		centre = solutions[i].States[0]
	}
	if centre == nil {
		return starts
	}
	// A kick lowers the logarithm of the infected by so much, or of the last state where none is infected.
	kicks, t := []float64{0.3, 4, 9, 18}, p.totalsOf(f)
	if p.signed {
		kicks = []float64{0.1, 1, -1, 2}
	}
	for _, kick := range kicks {
		z, x := p.encode(f, centre), make([]float64, len(centre))
		for j, state := range f.Coordinates {
			if p.s.Infected[state] || !p.infected(f.States) && (p.signed || j == len(z)-1) {
				z[j] -= kick
			}
		}
		if p.decode(t, z, x) {
			starts = append(starts, x)
		}
	}
	return starts
}

// Settle runs from a state at Time, for up to so many periods, until it reaches a stable solution. That is one of the known
// solutions if it can be, and else a new one as Refine gives it.
func (p *Map) Settle(start []float64, known []*Solution, periods int) Ending {
	e, f := Ending{Last: slices.Clone(start)}, p.FaceOf(start)
	var states, nodes [][]float64
	for turn, nextTry := 0, 1; turn < periods; turn++ {
		if e.Err = p.turn(f, e.Last); e.Err != nil {
			return e
		}
		z := p.encode(f, e.Last)
		states, nodes = append(states, slices.Clone(e.Last)), append(nodes, z)
		if i := slices.IndexFunc(known, func(s *Solution) bool { return p.draws(s, e.Last) }); i >= 0 {
			e.Solution = known[i]
			return e
		}
		e.Sank = !dense.Finite(z...)
		e.Unbounded = slices.ContainsFunc(f.States, func(i int) bool { return math.Abs(e.Last[i]) > vast*max(p.size[i], p.s.Scale) })
		if e.Sank || e.Unbounded {
			return e
		}
		if k := p.returnsAfter(nodes); k > 0 && turn >= nextTry {
			if e.Solution = p.arrival(f, states[len(states)-k:], known); e.Solution != nil {
				return e
			}
			nextTry = turn + retryPeriods + turn/2
		}
	}
	e.Recurs = recurs(nodes)
	if periods >= LongRun {
		e.Parting = p.parting(f, e.Last)
	}
	return e
}

// recurs reports whether each coordinate comes back in the last quarter of a run to where it was in the second.
func recurs(nodes [][]float64) bool {
	quarter := len(nodes) / 4
	extremes := func(nodes [][]float64, j int) (low, high float64) {
		low, high = math.Inf(1), math.Inf(-1)
		for _, z := range nodes {
			low, high = min(low, z[j]), max(high, z[j])
		}
		return low, high
	}
	for j := 0; quarter > 0 && j < len(nodes[0]); j++ {
		earlyLow, earlyHigh := extremes(nodes[quarter:2*quarter], j)
		if low, high := extremes(nodes[3*quarter:], j); low > earlyHigh+sameNode || high < earlyLow-sameNode {
			return false
		}
	}
	return true
}

// Resonances looks for solutions of the given periods along a run from far out. As its waves die down, the time between them passes through
// one whole number of periods after another, and Newton's method starts from where each number fits best. They are as Refine gives them.
func (p *Map) Resonances(start []float64, periods []int) (solutions []*Solution) {
	const turns, iterations, halvings, roughReturn = 32, 10, 2, 0.5
	x, f := slices.Clone(start), p.FaceOf(start)
	var states, nodes [][]float64
	for range turns {
		if p.turn(f, x) != nil {
			break
		}
		states, nodes = append(states, slices.Clone(x)), append(nodes, p.encode(f, x))
	}
	for _, k := range periods {
		first, best := -1, roughReturn
		for i := range len(nodes) - k {
			// The return counts against the swing on the way, or the end of the run would always fit best.
			if miss := p.gap(nodes[i], nodes[i+k]) / p.gap(nodes[i], nodes[i+1]); miss < best {
				first, best = i, miss
			}
		}
		if first < 0 {
			continue
		}
		if s := p.refine(f, states[first:first+k], briefly(iterations, halvings)); s != nil && s.Periods == k {
			solutions = append(solutions, s)
		}
	}
	return solutions
}

// draws reports whether a run that has come to x is bound for a solution.
func (p *Map) draws(s *Solution, x []float64) bool {
	const near = arrived / 10
	if !s.Stable || slices.ContainsFunc(s.Face.Absent, func(state int) bool { return x[state] > gone*p.size[state] }) {
		return false
	}
	z := p.encode(s.Face, x)
	return s.Face.Absent != nil && !s.Infected && p.infected(s.Face.Absent) && len(s.Face.States) > 0 && dense.Finite(z...) ||
		slices.ContainsFunc(s.nodes, func(node []float64) bool { return p.gap(node, z) < near })
}

// returnsAfter gives the number of periods after which the last of some nodes comes nearest to repeating, or 0 if it does not come near.
// A longer repeat must be clearly the better, since a multiple of the true one is as good.
func (p *Map) returnsAfter(nodes [][]float64) (periods int) {
	const clearly = 4
	last, best := len(nodes)-1, clearly*nearReturn
	for k := 1; k <= min(MaxPeriods, last-1); k++ {
		if gap := max(p.gap(nodes[last], nodes[last-k]), p.gap(nodes[last-1], nodes[last-1-k])); clearly*gap < best {
			periods, best = k, gap
		}
	}
	return periods
}

// arrival gives the stable solution that lies close to the last states of a run, or nil.
func (p *Map) arrival(f *Face, states [][]float64, known []*Solution) *Solution {
	const iterations = 6 // from so near, Newton's method is quick or of no use
	s := p.refine(f, states, briefly(iterations, 0))
	if s == nil || !s.Stable || p.gap(s.nodes[0], p.encode(f, states[0])) > arrived {
		return nil
	}
	if i := slices.IndexFunc(known, func(old *Solution) bool { return p.Same(old, s) }); i >= 0 {
		return known[i]
	}
	return s
}

// parting gives the leading Lyapunov exponent per period, by Benettin's method: a twin of the run is set back to a small gap after each.
func (p *Map) parting(f *Face, start []float64) (exponent float64) {
	twins, t, x := p.newBundle(2).present(), p.totalsOf(f), slices.Concat(start, start)
	apart := slices.Repeat([]float64{1}, len(f.Coordinates))
	const periods, aligning = partingPeriods, partingPeriods / 8 // until the gap has turned to where it grows fastest
	for turn := range periods {
		z := p.encode(f, twins.part(x, 0))
		p.decode(t, z, twins.part(x, 0))
		floats.AddScaled(z, partingGap/floats.Norm(apart, 2), apart)
		if !p.decode(t, z, twins.part(x, 1)) || twins.solveOn(f, p.clock.at(0), p.clock.at(1), x, runTolerance, unobserved) != nil {
			return math.NaN()
		}
		floats.SubTo(apart, p.encode(f, twins.part(x, 1)), p.encode(f, twins.part(x, 0)))
		if turn >= aligning {
			exponent += math.Log(floats.Norm(apart, 2)/partingGap) / float64(periods-aligning)
		}
	}
	return exponent
}
