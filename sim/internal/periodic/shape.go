package periodic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// Package structure holds time still and leaves the events out. What a forced model conserves, reads and keeps positive is
// therefore taken from samples of its rates and its jumps, all through the period.

const (
	// spareSamples is how many more samples are taken than there are states.
	spareSamples = 6
	// maxSampledEvents limits the events of one period that are sampled.
	maxSampledEvents = 24
	// A weighted sum is conserved if its changes are below conserved of the largest, which leaves room for rounding alone.
	conserved = 1e-12
	// runWeight scales down the change over a whole run, whose rounding errors have added up.
	runWeight = 1e-3
	// A weight within wholeWeight of a whole number is that number.
	wholeWeight = 1e-7
)

// irregular gives a fixed sequence that fills the range from 0 to 1 evenly: the multiples of the golden ratio.
func irregular(i int) float64 {
	_, share := math.Modf(float64(i+1) * math.Phi)
	return share
}

// sample gives an irregular state, in which just the given states are positive.
func (p *Map) sample(states []int, round int) []float64 {
	x := make([]float64, p.s.N)
	for _, state := range states {
		x[state] = p.s.Scale * (0.05 + irregular((round+3)*(round+state+1)*(state+2)))
	}
	return x
}

// change is what the rates or an event do to a state, with the size that sets its rounding error.
type change struct {
	by   []float64
	size float64
}

// changes gives the rates at x at one time of the period, and then the jump that each scheduled event would make from x.
func (p *Map) changes(x []float64, round int) (all []change) {
	b, r := p.alone, p.alone.copies[0]
	b.set(r, p.value, p.clock)
	t, rates := p.clock.at(irregular(round)), make([]float64, len(x))
	if b.resume(r, t, slices.Clone(x)) == nil {
		r.Rates(t, x, rates)
		all = append(all, change{by: rates, size: dense.MaxAbs(r.Turnover(t, x))})
	}
	if p.parameters == nil || b.resume(r, p.clock.first, slices.Clone(x)) != nil {
		return all
	}
	for t := r.NextStop(p.clock.first); t < p.clock.at(1) && len(all) <= maxSampledEvents; t = r.NextStop(t) {
		after := slices.Clone(x)
		if r.Cross(t, after) == nil {
			size := max(dense.MaxAbs(x), dense.MaxAbs(after))
			all = append(all, change{by: floats.SubTo(after, after, x), size: size})
		}
	}
	return all
}

func (p *Map) everything() []int {
	states := make([]int, p.s.N)
	for i := range states {
		states[i] = i
	}
	return states
}

// keepsSigns reports whether the states start at 0 or above, and nothing takes from one that is empty.
func (p *Map) keepsSigns() bool {
	const rounds = 16
	if !p.s.KeepsSigns() {
		return false
	}
	for round := range rounds {
		for state := range p.s.N {
			takes := func(c change) bool { return c.by[state] < 0 }
			if slices.ContainsFunc(p.changes(with(p.sample(p.everything(), round), state, 0), round), takes) {
				return false
			}
		}
	}
	return true
}

// readStates marks the states on which a rate, an event or its condition depends.
func (p *Map) readStates() []bool {
	read := p.s.Read()
	for round := 0; p.parameters != nil && round < spareSamples; round++ {
		x := p.sample(p.everything(), round)
		before := p.changes(x, round)
		same := func(a, b change) bool { return floats.EqualApprox(a.by, b.by, conserved*a.size) }
		for state := range read {
			if !read[state] {
				read[state] = !slices.EqualFunc(before, p.changes(with(x, state, 2*x[state]), round), same) ||
					p.switchesBetween(with(x, state, 0), with(x, state, vast*x[state]))
			}
		}
	}
	if !slices.Contains(read, true) {
		return slices.Repeat([]bool{true}, len(read))
	}
	return read
}

// switchesBetween reports whether some condition differs between two states.
func (p *Map) switchesBetween(a, b []float64) bool {
	r := p.alone.copies[0]
	return r.Begin(p.clock.first, a) == nil && r.Switched(p.clock.first, b)
}

// lawsAmong finds the totals that both the rates and the events conserve, where only some states are present.
// Each determines one state: one that nothing reads if it can, and else a large one that is not infected.
func (p *Map) lawsAmong(states []int) []structure.Law {
	if len(states) == 0 {
		return nil
	}
	start := p.s.BeforeInfection()
	rank := func(state int) float64 {
		switch {
		case !p.read[state]:
			return math.Inf(1)
		case p.s.Infected[state]:
			return -1
		}
		return math.Abs(start[state])
	}
	ranked := slices.Clone(states)
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(rank(b), rank(a)) })
	sums := nullSpace(p.sampledChanges(ranked), len(ranked))
	var laws []structure.Law
	for k, pivot := range echelon(sums) {
		l := structure.Law{Dependent: ranked[pivot]}
		for _, state := range states {
			weight := sums[k][slices.Index(ranked, state)]
			if whole := math.Round(weight); math.Abs(weight-whole) < wholeWeight {
				weight = whole
			}
			if weight != 0 {
				l.States, l.Weights = append(l.States, state), append(l.Weights, weight)
			}
		}
		if !slices.ContainsFunc(l.States, func(state int) bool { return state != l.Dependent && !p.read[state] }) {
			laws = append(laws, l)
		}
	}
	return laws
}

// sampledChanges gives rows of changes of some states, each in units of its size. The last is that over a whole period,
// which holds whatever acts too briefly to be sampled.
func (p *Map) sampledChanges(states []int) (rows []float64) {
	add := func(c change) {
		if c.size > 0 && dense.Finite(c.by...) {
			for _, state := range states {
				rows = append(rows, c.by[state]/c.size)
			}
		}
	}
	for round := range len(states) + spareSamples {
		for _, c := range p.changes(p.sample(states, round), round) {
			add(c)
		}
	}
	before := p.seed(states)
	if x := slices.Clone(before); p.advance(x, runTolerance, nil) == nil {
		size := max(dense.MaxAbs(x), dense.MaxAbs(before)) / runWeight
		add(change{by: floats.SubTo(x, x, before), size: size})
	}
	return rows
}

// nullSpace gives a basis of the vectors that are orthogonal to some rows of length n, from their singular values.
func nullSpace(rows []float64, n int) (basis [][]float64) {
	rows = append(rows, make([]float64, n*n)...) // so that there are n singular values
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(len(rows)/n, n, rows), mat.SVDThinV) {
		return nil
	}
	var v mat.Dense
	svd.VTo(&v)
	for j, value := range svd.Values(nil) {
		if value < conserved {
			basis = append(basis, mat.Col(nil, j, &v))
		}
	}
	return basis
}

// echelon combines some vectors so that each is 1 at a position where the others are 0, the first possible. It gives those positions.
func echelon(vectors [][]float64) (pivots []int) {
	for column := 0; len(pivots) < len(vectors) && column < len(vectors[0]); column++ {
		rest := vectors[len(pivots):]
		slices.SortStableFunc(rest, func(a, b []float64) int { return cmp.Compare(math.Abs(b[column]), math.Abs(a[column])) })
		if math.Abs(rest[0][column]) < wholeWeight {
			continue
		}
		floats.Scale(1/rest[0][column], rest[0])
		for k, other := range vectors {
			if k != len(pivots) {
				floats.AddScaled(other, -other[column], rest[0])
			}
		}
		pivots = append(pivots, column)
	}
	return pivots
}

func sameLaws(a, b []structure.Law) bool {
	return slices.EqualFunc(a, b, func(a, b structure.Law) bool {
		return slices.Equal(a.States, b.States) && floats.EqualApprox(a.Weights, b.Weights, wholeWeight)
	})
}
