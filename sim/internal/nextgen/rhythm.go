package nextgen

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

var (
	errArrives  = errors.New("there is no disease-free solution: infection keeps arriving even when nobody is infected")
	errOutgrows = errors.New("there is no disease-free solution that repeats: without the disease the population, or some other state, " +
		"grows for ever")
	errNoRhythm = errors.New("there is no R₀: without the disease, no solution was found that repeats with the forcing")
	errNoRun    = errors.New("there is no R₀: without the disease, the equations cannot be run through a period of the forcing")
)

const (
	// startPhase is where in the period the work begins: no simple fraction, so that no event or switch falls on it.
	startPhase = 1 / (math.Pi * math.Pi * math.E)
	// A run without the disease keeps to runTolerance, in at least leastSteps and at most mostSteps to the period.
	runTolerance, leastSteps, mostSteps = 1e-11, 8, 200_000
	// nudge is the share of a state by which the period map is differenced. It is large, as the solver's error is divided by it.
	nudge = 1e-3
	// neutral is how near to 1 a multiplier must be for its direction to count as a conserved total.
	neutral = 1e-7
	// The search ends with a step below settled of each state, or where a period changes none by more than atRest.
	settled, atRest = 1e-9, 1e-14
	// A state below minor of the largest is measured against that share, and one below absent of it is 0.
	minor, absent = 1e-6, 1e-13
	// A population that has grown by vast grows for ever. It doubles with each iteration, of which there are at most maxIterations.
	vast, maxIterations = 1e12, 100
)

// resumed is a system that can begin in the middle of a run, with the parameters as the earlier events have left them.
type resumed struct {
	*models.System
	start float64
	// beforeEvents, if set, sees the states just before each scheduled event.
	beforeEvents func(t float64, x []float64)
}

func resume(m *models.Model) *resumed {
	start, _ := m.Span()
	return &resumed{System: m.NewSystem(), start: start}
}

func (r *resumed) Begin(t float64, x []float64) error {
	if t == r.start {
		return r.System.Begin(t, x)
	}
	err := r.System.Begin(r.start, r.Start())
	for stop := r.NextStop(r.start); stop < t && err == nil; stop = r.NextStop(stop) {
		err = r.System.Cross(stop, r.Start())
	}
	return cmp.Or(err, r.System.Cross(t, x))
}

func (r *resumed) Cross(t float64, x []float64) error {
	if r.beforeEvents != nil && r.NextStop(math.Nextafter(t, math.Inf(-1))) == t {
		r.beforeEvents(t, x)
	}
	return r.System.Cross(t, x)
}

// rhythm follows a periodically forced model without its disease.
type rhythm struct {
	ctx          context.Context
	structure    *structure.Structure
	system       *resumed
	solver       *ode.Solver
	from, period float64
	read         []bool // the states on which some rate depends
	counter      []bool // those that only add up what happens, and so never repeat
	// shares scales the states back to their total after each period, for a population that grows or shrinks for ever.
	shares bool
}

func newRhythm(ctx context.Context, s *structure.Structure, forcing models.Forcing) *rhythm {
	r := &rhythm{
		ctx: ctx, structure: s, system: resume(s.Model), from: forcing.From + startPhase*forcing.Period, period: forcing.Period,
		read: make([]bool, s.N), counter: make([]bool, s.N),
	}
	r.solver = ode.New(r.system, s.N, ode.Options{
		RelTol: runTolerance, NonNegative: s.Model.Info().Counts, MaxSteps: mostSteps, MaxStep: forcing.Period / leastSteps,
	})
	for state := range s.N {
		for _, used := range s.Model.Rates().Uses(state) {
			r.read[used] = true
		}
	}
	return r
}

// run takes a state without infection from one time to another.
func (r *rhythm) run(from, until float64, x []float64, observe func(*ode.Step) bool) ([]float64, error) {
	x = slices.Clone(x)
	_, err := r.solver.Solve(r.ctx, from, until, x, observe)
	switch {
	case r.ctx.Err() != nil:
		return nil, r.ctx.Err()
	case slices.Max(vector.Pick(x, r.structure.Model.Infected())) > 0:
		return nil, errArrives
	case err != nil:
		return nil, errNoRun
	}
	return x, nil
}

// next gives the state one period later.
func (r *rhythm) next(x []float64) ([]float64, error) {
	y, err := r.run(r.from, r.from+r.period, x, nil)
	if err == nil && r.shares {
		floats.Scale(r.total(x)/r.total(y), y)
	}
	return y, err
}

func (r *rhythm) total(x []float64) (sum float64) {
	for state, value := range x {
		if r.read[state] {
			sum += value
		}
	}
	return sum
}

// settle finds the periodic solution that a run from x comes to, by Newton's method on the period map,
// and tells whether it is stable. Of a family it finds the member that has the totals of x.
func (r *rhythm) settle(x []float64) (solution []float64, stable bool, err error) {
	x, stable = slices.Clone(x), true
	for range maxIterations {
		y, err := r.next(x)
		if err != nil {
			return nil, false, err
		}
		if vector.Near(x, y, atRest, 0) {
			return x, stable, nil
		}
		l, err := r.linearise(x, y)
		if err != nil || len(l.states) == 0 {
			return x, stable, err
		}
		var step []float64
		if step, stable = l.newtonStep(); step == nil {
			return nil, false, errNoRhythm
		}
		if !l.move(x, step, r.structure.NonNegative()) {
			x = y
		}
		switch largest := dense.MaxAbs(vector.Pick(x, l.states)); {
		case largest > vast*r.structure.Scale:
			return nil, false, errOutgrows
		case dense.MaxAbs(step) > settled && largest > absent*r.structure.Scale:
		case dense.MaxAbs(l.change) > neutral && largest > absent*r.structure.Scale: // a total changes by as much in every period
			return nil, false, errOutgrows
		default:
			for _, state := range l.states {
				if math.Abs(x[state]) < absent*max(largest, r.structure.Scale) {
					x[state] = 0
				}
			}
			return x, stable, nil
		}
	}
	return nil, false, errNoRhythm
}

// linearMap is the period map near a state, with each state in units of its own size.
type linearMap struct {
	states       []int
	size, change []float64
	slopes       dense.Matrix
}

// linearise takes difference quotients at x, which a period takes to y. It leaves out the states that are absent or only count.
func (r *rhythm) linearise(x, y []float64) (l linearMap, err error) {
	largest := 0.0
	for state := range x {
		if r.read[state] {
			largest = max(largest, math.Abs(x[state]), math.Abs(y[state]))
		}
	}
	var images [][]float64
	for state := range x {
		if x[state] == 0 && y[state] == 0 || r.counter[state] {
			continue
		}
		size, image := max(math.Abs(x[state]), math.Abs(y[state]), minor*largest), slices.Clone(x)
		image[state] += nudge * size
		if image, err = r.next(image); err != nil {
			return l, err
		}
		if r.counter[state] = !r.read[state] && math.Abs((image[state]-y[state])/(nudge*size)-1) < neutral; !r.counter[state] {
			l.states, l.size, images = append(l.states, state), append(l.size, size), append(images, image)
			l.change = append(l.change, (y[state]-x[state])/size)
		}
	}
	l.slopes = dense.New(len(images), len(images))
	for j, image := range images {
		for i, state := range l.states {
			l.slopes.Row(i)[j] = (image[state] - y[state]) / (nudge * l.size[i])
		}
	}
	return l, nil
}

// newtonStep solves (I − M) δ = change, with two amendments. Where a multiplier μ of M is above 1, Newton's method would lead back to
// the solution that a run leaves, so 2 (μ − 1) is added to the diagonal, and the step doubles the distance from it. And for each
// conserved total w, a left singular vector of I − M, w wᵀ is added, which makes the matrix regular and keeps that total.
func (l linearMap) newtonStep() (step []float64, stable bool) {
	n := len(l.states)
	multipliers, ok := dense.Eigenvalues(l.slopes)
	if !ok {
		return nil, false
	}
	a := mat.NewDense(n, n, nil)
	a.Scale(-1, mat.NewDense(n, n, l.slopes.Data))
	for i := range n {
		a.Set(i, i, a.At(i, i)+1)
	}
	var svd mat.SVD
	var left mat.Dense
	if !svd.Factorize(a, mat.SVDThinU) {
		return nil, false
	}
	svd.UTo(&left)
	change := slices.Clone(l.change)
	for k, value := range svd.Values(nil) {
		if w := mat.Col(nil, k, &left); value < neutral {
			a.RankOne(a, 1, mat.NewVecDense(n, w), mat.NewVecDense(n, w))
			floats.AddScaled(change, -floats.Dot(w, change), w)
		}
	}
	if excess := real(multipliers[0]) - 1; excess > neutral {
		for i := range n {
			a.Set(i, i, a.At(i, i)+2*excess)
		}
	}
	var lu dense.LU
	if !lu.Factor(dense.Matrix{Rows: n, Columns: n, Data: a.RawMatrix().Data}) {
		return nil, false
	}
	lu.Solve(change)
	return change, !slices.ContainsFunc(multipliers, func(m complex128) bool { return cmplx.Abs(m) > 1+nudge })
}

// move adds to x a step, or as much of it as keeps the counts positive. It reports false if that is none.
func (l linearMap) move(x, step []float64, counts bool) bool {
	const mostLost = 0.9 // of a state, in a step that would take it below 0
	share := 1.0
	for i, state := range l.states {
		if counts && x[state]/l.size[i]+step[i] < -minor {
			share = min(share, -mostLost*x[state]/l.size[i]/step[i])
		}
	}
	for i, state := range l.states {
		if x[state] += share * step[i] * l.size[i]; counts {
			x[state] = max(x[state], 0)
		}
	}
	return share > 0
}

// settleSlower serves a population that leaves the solution with the forcing's period, as one with strong pulses of births may.
// It looks for a stable one with two, four or eight times that period, and keeps that period if it finds one.
func (r *rhythm) settleSlower(x []float64) ([]float64, bool) {
	const longest, transient = 8, 200 // periods
	x, period := slices.Clone(x), r.period
	floats.Scale(1+nudge, x)
	x, err := r.run(r.from, r.from+transient*period, x, nil)
	for r.period = 2 * period; err == nil && r.period <= longest*period; r.period *= 2 {
		if solution, stable, err := r.settle(x); err == nil && stable {
			return solution, true
		}
	}
	r.period = period
	return nil, false
}
