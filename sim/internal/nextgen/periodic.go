package nextgen

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/magnus"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/scalar"
	"epiterm/sim/internal/structure"
)

var (
	errTooRough = errors.New("no R₀ is given: the rates change too sharply within a period for it to be worked out")
	errUnsteady = errors.New("no R₀ is given: without the disease the population leaves the solution that repeats with the forcing, " +
		"and no stable one was found")
	errChained = errors.New("no R₀ is given: the cases that one event infects go on to infect in another at the same instant")
)

const (
	// maxPeriodicStates is the most infected states for the periodic R0, which multiplies some thousands of their matrices.
	maxPeriodicStates = 64
	// The period is cut into firstCells, and those are halved until R0 changes by less than accuracy.
	firstCells, accuracy = 16, 2e-8
	// The halving also ends at maxCells, or where cells × states³ passes maxWork. An R0 less sure than roughest is then not given.
	maxCells, maxWork, roughest = 1 << 15, 5e7, 1e-5
	// noGrowth is the logarithm of a growth over one period that is 0 but for rounding.
	noGrowth = 1e-12
	// trace is the share of a typical state that is infected to see what an event does to a rare infection.
	trace = 1e-100
)

// periodic works out the R0 of Bacaër and Guernaoui (J. Math. Biol. 53, 2006). By Wang and Zhao (J. Dyn. Diff. Equat. 20, 2008) it is
// the λ at which y' = (F(t) / λ − V(t)) y neither grows nor shrinks over a period, along the periodic solution without the disease.
// What events do to the infected belongs to V, but for their terms in new(…).
//
// The population is without the disease at x at the time t, from where it comes to that solution.
func periodic(ctx context.Context, s *structure.Structure, forcing models.Forcing, t float64, x []float64) (*Reproduction, error) {
	r := newRhythm(ctx, s, forcing)
	r.from += r.period * max(math.Ceil((t-r.from)/r.period), 0)
	first, err := r.run(t, r.from, x, nil)
	if err != nil {
		return nil, err
	}
	x, stable, err := r.settle(first)
	if errors.Is(err, errOutgrows) || err == nil && r.total(x) == 0 && r.total(first) > 0 {
		if reproduction := r.ofShares(first); reproduction != nil {
			return reproduction, nil
		}
	}
	if err != nil {
		return nil, err
	}
	if !stable {
		if x, stable = r.settleSlower(x); !stable {
			return nil, errUnsteady // the R0 of a solution that the population leaves tells nothing about invasion
		}
	}
	reproduction, err := r.reproduction(x)
	if err != nil {
		return nil, err
	}
	return reproduction, nil
}

// PeriodicFrom gives the periodic R0 of the population that a run has left at x at the time t, without its infected.
func PeriodicFrom(ctx context.Context, s *structure.Structure, t float64, x []float64) (float64, error) {
	if len(s.Model.Infected()) > maxPeriodicStates {
		return 0, errTooRough
	}
	x = slices.Clone(x)
	for _, state := range s.Model.Infected() {
		x[state] = 0
	}
	r, err := periodic(ctx, s, s.Model.Forcing(), t, x)
	if err != nil {
		return 0, err
	}
	return r.R0, nil
}

// ofShares serves a population that grows or shrinks for ever, if its rates depend only on the shares of the states. Else it gives nil.
func (r *rhythm) ofShares(first []float64) *Reproduction {
	r.shares = true
	x, _, err := r.settle(first)
	if r.shares = false; err != nil {
		return nil
	}
	larger := floats.ScaleTo(make([]float64, len(x)), vast, x)
	y, errNext := r.next(x)
	yLarger, errLarger := r.next(larger)
	own, errOwn := r.reproduction(x)
	other, errOther := r.reproduction(larger)
	if cmp.Or(errNext, errLarger, errOwn, errOther) != nil || !(math.Abs(own.R0-other.R0) <= agreement*own.R0) {
		return nil
	}
	for state, value := range y {
		if r.read[state] && !(math.Abs(yLarger[state]/vast-value) <= agreement*r.total(y)) {
			return nil
		}
	}
	own.growth, own.Restless = r.total(y)/r.total(x), errNoRhythm
	return own
}

// reproduction works out R0 along the solution through x.
func (r *rhythm) reproduction(x []float64) (*Reproduction, error) {
	s, g := r.structure, New(r.structure.Model, r.system.System)
	out := &Reproduction{Period: r.period, structure: s, matrices: g, stable: true}
	err := r.refine(out, x)
	if errors.Is(err, errSelfFed) || errors.Is(err, errNoExit) {
		if out.offspring = g.withOffspring(); out.offspring != nil {
			err = r.refine(out, x)
		}
	}
	return out, err
}

// refine halves the cells until R0 stands still. The error falls with their fourth power, which Richardson's extrapolation uses.
func (r *rhythm) refine(out *Reproduction, x []float64) error {
	var roots []float64 // for each block, from the cells before
	var blocks [][]int
	last, states := math.NaN(), float64(out.matrices.f.Rows)
	out.R0 = math.NaN()
	for parts := 1; ; parts *= 2 {
		c, err := r.sample(out.matrices, x, parts)
		if err != nil {
			return err
		}
		if found := c.flows.Blocks(); !slices.EqualFunc(found, blocks, slices.Equal) {
			blocks, roots = found, make([]float64, len(found))
		}
		for b, block := range blocks {
			if roots[b], err = threshold(c.flows.Select(block), roots[b]); err != nil {
				return err
			}
			if parts == 1 && roots[b] > 0 && !c.agrees(block, roots[b]) {
				return errDisagrees
			}
		}
		r0, before := slices.Max(roots), out.R0
		out.R0, out.x, out.multiplied = max(r0+(r0-last)/15, 0), c.mean, c.multiplied
		doubt := math.Abs(out.R0 - before)
		if parts == 2 {
			doubt = math.Abs(r0 - last)
		}
		cells := float64(len(c.flows) / 2)
		switch spent := parts > 2 && (cells >= maxCells || cells*states*states*states > maxWork); {
		case doubt <= accuracy*r0, spent && doubt <= roughest*r0:
			out.DiseaseFree = slices.Clone(c.mean)
			for state, counts := range r.counter {
				if counts || slices.Contains(r.structure.Counters, state) {
					out.DiseaseFree[state] = math.NaN()
				}
			}
			return nil
		case spent:
			return errTooRough
		}
		last = r0
	}
}

// threshold finds the λ of one block of infected states, from a guess or 0. The growth rises with u = 1 / λ, and nearly in a straight line.
func threshold(p magnus.Product, guess float64) (float64, error) {
	const (
		nearStride, widest = 1e-4, 15 // of the search for a bracket, as shares of u
		tolerance          = 1e-11
		leastR0            = 1e-100
	)
	u, stride := 1/guess, nearStride
	if guess == 0 {
		gain, alone := p.Gain(), p.LogRadius(0)
		switch {
		case alone > noGrowth:
			return 0, errSelfFed
		case gain == 0:
			return 0, nil
		case alone > -noGrowth:
			return 0, errNoExit
		}
		u, stride = min(-alone, 1/noGrowth)/gain, 1
	}
	for growth := p.LogRadius(u); u < 1/leastR0 && !math.IsInf(growth, -1); stride = min(widest*stride, widest) {
		next := u * (1 + stride)
		if growth > 0 {
			next = u / (1 + stride)
		}
		nextGrowth := p.LogRadius(next)
		if math.IsNaN(nextGrowth) || next == 0 {
			return 0, errTooRough
		}
		if (nextGrowth > 0) != (growth > 0) {
			root, _ := scalar.Root(p.LogRadius, u, next, growth, nextGrowth, tolerance*u)
			return 1 / root, nil
		}
		u, growth = next, nextGrowth
	}
	return 0, nil // no chain of infections outlasts a period, as where an event removes all the infected
}

// course is what a rare infection meets in one period.
type course struct {
	flows magnus.Product // of F / λ − V
	mean  []float64      // of each state
	// For the check: the same from the model's own Jacobian, and the infected states that an uninfected one feeds.
	jacobian magnus.Product
	fed      []bool
	// multiplied tells that an event adds to the infected outside any new(…), and chained that some jump is not linear in those.
	multiplied, chained bool
}

// agrees holds a block's R0 against the model's own Jacobian, which knows nothing of flows:
// R0 − 1 has the sign of the logarithm of the leading multiplier (Wang and Zhao 2008, theorem 2.2).
func (c *course) agrees(block []int, r0 float64) bool {
	growth := c.jacobian.Select(block).LogRadius(0)
	return !slices.ContainsFunc(block, func(p int) bool { return c.fed[p] }) && (math.Abs(r0-1) < agreement || (growth > 0) == (r0 > 1))
}

// sample runs through one period, and takes F and V in each cell. No cell holds a switch or an event, since no step of the solver does.
func (r *rhythm) sample(g *Matrices, x []float64, parts int) (*course, error) {
	c := &course{mean: make([]float64, len(x)), fed: make([]bool, g.f.Rows)}
	var problem error
	r.system.beforeEvents = r.jumpRecorder(c)
	defer func() { r.system.beforeEvents = nil }()
	at, none := make([]float64, len(x)), dense.New(g.f.Rows, g.f.Rows)
	gain, base := [2]dense.Matrix{none.Clone(), none.Clone()}, [2]dense.Matrix{none.Clone(), none.Clone()}
	_, err := r.run(r.from, r.from+r.period, x, func(step *ode.Step) bool {
		cells := parts * int(math.Ceil(firstCells*(step.To-step.From)/r.period-agreement*(step.To-step.From)/r.period))
		length := (step.To - step.From) / float64(cells)
		for cell := range cells {
			var own [2]dense.Matrix
			for k, node := range magnus.Nodes {
				t := step.From + (float64(cell)+node)*length
				step.At(t, at)
				floats.AddScaled(c.mean, length/2/r.period, at)
				g.linearise(t, at)
				if problem = g.tidy(); problem != nil {
					return false
				}
				copy(gain[k].Data, g.f.Data)
				floats.ScaleTo(base[k].Data, -1, g.v.Data)
				if parts == 1 {
					own[k] = g.infectedJacobian(t, at, c.fed)
				}
			}
			if c.flows = c.flows.Flow(length, gain, base); parts == 1 {
				c.jacobian = c.jacobian.Flow(length, [2]dense.Matrix{none, none}, own)
			}
		}
		return true
	})
	for state, mean := range c.mean {
		if math.Abs(mean-x[state]) <= runTolerance*math.Abs(mean) { // a state that stands still keeps its digits
			c.mean[state] = x[state]
		}
	}
	if c.chained {
		problem = errChained
	}
	return c, cmp.Or(err, problem)
}

// jumpRecorder returns a function that adds the events at a time to a course. Their new infections are what is missing without new(…).
func (r *rhythm) jumpRecorder(c *course) func(t float64, x []float64) {
	whole, half, none := r.eventWatcher(1), r.eventWatcher(0.5), r.eventWatcher(0)
	return func(t float64, x []float64) {
		jump := whole(t, x)
		zero := dense.New(jump.Rows, jump.Rows)
		gain, base := zero, jump
		if r.structure.Model.EventsInfect() {
			gain, base = zero.Clone(), none(t, x)
			floats.SubTo(gain.Data, jump.Data, base.Data)
			linear := floats.AddScaledTo(make([]float64, len(base.Data)), base.Data, 0.5, gain.Data)
			c.chained = c.chained || !floats.EqualApprox(linear, half(t, x).Data, agreement)
		}
		fates := base.Transposed()
		for j := range fates.Rows {
			c.multiplied = c.multiplied || floats.Sum(fates.Row(j)) > 1+agreement
		}
		c.flows, c.jacobian = c.flows.Jump(gain, base), c.jacobian.Jump(zero, jump)
	}
}

// eventWatcher returns a function that finds the matrix by which the events at a time multiply a rare infection. Each infected state
// is tried on a system of its own, since an event may change parameters, and so must not fire twice on one.
// The terms in new(…) count with a weight.
func (r *rhythm) eventWatcher(weight float64) func(t float64, x []float64) dense.Matrix {
	m, few := r.structure.Model, trace*r.structure.Scale
	var twins []*resumed
	return func(t float64, x []float64) dense.Matrix {
		jump := dense.New(len(m.Infected()), len(m.Infected()))
		for j, state := range m.Infected() {
			y := slices.Clone(x)
			y[state] = few
			// The run itself reports what goes wrong in an event.
			if len(twins) == j {
				twins = append(twins, resume(m))
				twins[j].WeighEventInfections(weight)
				_ = twins[j].Begin(t, y)
			} else {
				_ = twins[j].Cross(t, y)
			}
			for i, to := range m.Infected() {
				jump.Row(i)[j] = max(y[to]/few, 0)
			}
		}
		return jump
	}
}

// infectedJacobian gives the Jacobian's block for the infected states, and marks those that an uninfected state feeds.
func (g *Matrices) infectedJacobian(t float64, x []float64, fed []bool) dense.Matrix {
	block := dense.New(g.f.Rows, g.f.Rows)
	slopes, entries := g.model.Rates().Derivatives()
	for k, slope := range structure.OneSidedSlopes(g.model, g.system, slopes, t, x) {
		switch row, column := g.position[entries[k].Row], g.position[entries[k].Column]; {
		case row < 0:
		case column >= 0:
			block.Row(row)[column] = slope
		case slope != 0 && !math.IsNaN(slope):
			fed[row] = true
		}
	}
	return block
}
