// Package attractor finds out what a model does in the long run: where its own run ends up, and the regime of all its starts.
package attractor

import (
	"context"
	"errors"
	"math"
	"slices"

	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/delay"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	// stepBudget is how many steps the solver may take in a small model, and leastBudget in a large one.
	// Each restart costs as much as restartSteps.
	stepBudget, leastBudget, restartSteps = 20_000, 1500, 20
	// runTolerance can be loose, since the run only shows the way to an attractor that is then solved for.
	runTolerance = 1e-7
	longestSpan  = 1e300
)

// Ending is the way in which a run goes on for ever.
type Ending int

// The endings.
const (
	Undecided Ending = iota // the run had reached nothing when its steps were used up
	Rests                   // at an equilibrium
	Cycles                  // on a stable cycle
	Grows                   // without bound
	Collapses               // to nothing, where that is no equilibrium of the list
	Fails                   // the equations cannot be followed further
)

// Presence tells whether the disease is there in the long run, or in a model without one, whether anything is.
type Presence int

// The kinds of presence.
const (
	Unsure Presence = iota
	Persists
	Gone
)

// Attractor is where a run ends up, however long that takes.
type Attractor struct {
	Ending  Ending
	Disease Presence
	// Equilibrium is where the run rests. It is nil at a member of a family, of which the list has only one.
	Equilibrium *equilibrium.Equilibrium
	Cycle       *cycle.Cycle
	Failure     error     // the solver's, if the run fails
	Last        []float64 // the state at which the run was left
	// Diluted tells that the infected do not keep up with a population that grows.
	Diluted bool
	// Gap is how far the model's own run ends from the equilibrium or cycle, as a share of the states' ranges.
	Gap float64
	Course
	trace *delay.Trace // of a run with delays that has reached nothing
}

// longRun is a run that is carried on past its end.
type longRun struct {
	*Classification
	*structure.Structure
	solver        *ode.Solver
	x             []float64
	time          float64   // since the start
	peak          []float64 // the greatest size of each state so far
	read          []int     // the states on which some rate depends
	steps, budget int
	course        courseRecorder
	end, endPeak  []float64 // x and peak at the end of the model's own run, once that is passed
	restarted     bool
	trace         *delay.Trace // the recent steps of a model with delays
	// keepsSigns has the solver follow each state to its own size. An error could else carry one across 0, to another attractor.
	keepsSigns bool
	// mayCycleHealthy allows one try at a cycle without the disease before that has quite died out, which can take very long.
	mayCycleHealthy bool
}

// follow runs the model from a state for ever longer spans, until it can tell where the run ends up.
func (c *Classification) follow(ctx context.Context, start []float64, budget int) Attractor {
	s := c.s
	r := &longRun{Classification: c, Structure: s, x: slices.Clone(start), peak: make([]float64, s.N), budget: budget}
	r.keepsSigns = s.KeepsSigns() && !slices.ContainsFunc(start, func(value float64) bool { return value < 0 })
	r.solver, r.course = r.newSolver(runTolerance), newCourseRecorder(s, start)
	r.mayCycleHealthy = slices.ContainsFunc(c.Equilibria, func(e equilibrium.Equilibrium) bool { return !e.Persists() && e.SpiralsOut() })
	isRead := s.Read()
	r.read = slices.DeleteFunc(slices.Clone(s.Whole.States), func(i int) bool { return !isRead[i] })
	run := r.run
	if s.Delayed() {
		run = r.runDelayed
	}
	found := run(ctx)
	c.Work += r.steps * s.N
	found.Last, found.Course, found.Gap = r.x, r.course.Course, r.gap(found)
	if found.Ending == Undecided {
		found.trace = r.trace
	}
	if found.Cycle != nil {
		c.Cycles = append(c.Cycles, found.Cycle)
	}
	return found
}

// budget gives the number of steps that a run may take.
func (c *Classification) budget() int {
	budget := stepBudget / (1 + c.s.N/10)
	switch known := tally(c.Equilibria); {
	case known.count() == 0 && slices.ContainsFunc(c.Equilibria, equilibrium.Equilibrium.Persists):
		if c.Brief {
			return budget * 3
		}
		return budget * 20 // no equilibrium is stable, so there is a cycle to find, or chaos
	case known.regime() == Settles && c.s.N > 10:
		return budget / 4 // the answer is all but known, and a key must not wait for it
	}
	return max(budget, leastBudget)
}

// newSolver uses the model's own system, which stops at each switch: the last of the infected may be removed at one.
func (r *longRun) newSolver(tolerance float64) *ode.Solver {
	return ode.New(r.Model.NewSystem(), r.N, ode.Options{RelTol: tolerance, MaxSteps: r.budget, NonNegative: r.keepsSigns})
}

func (r *longRun) run(ctx context.Context) Attractor {
	for span := r.ownSpan(); r.steps < r.budget && span < longestSpan && ctx.Err() == nil; span *= 2 {
		// A long run is looked at on the way, since it may reach its attractor long before its end.
		before, began, limit := slices.Clone(r.x), r.time, r.steps/2+stepBudget/10
		r.course.newSpan()
		err := r.advance(ctx, span, func(*ode.Step) bool { limit--; return limit > 0 })
		span = max(r.time-began, span/stepBudget)
		if found := r.arrival(before, err); found.Ending != Undecided {
			return found
		}
		if err != nil {
			break
		}
		if r.isStranded() && !r.restart() {
			return Attractor{}
		}
		if len(r.Whole.Coordinates) < 2 {
			continue
		}
		found, invaded := r.cycleNear(ctx, span)
		if found.Ending != Undecided {
			return found
		}
		if invaded && r.hasLostAState() && !r.restart() {
			return Attractor{}
		}
	}
	return r.unsettled()
}

func (r *longRun) ownSpan() float64 {
	from, until := r.Model.Span()
	return until - from
}

// advance carries the run on for a span, or until observe returns false, or the states grow or shrink past all measure.
func (r *longRun) advance(ctx context.Context, span float64, observe func(*ode.Step) bool) error {
	began := r.time
	reached, err := r.solver.Solve(ctx, 0, span, r.x, func(step *ode.Step) bool {
		r.record(step, began)
		return observe(step) && !r.isVast(step.After) && !r.hasVanished(step.After)
	})
	r.time += reached
	r.steps += r.solver.Steps + restartSteps
	if failure, ok := errors.AsType[ode.Failure](err); ok {
		failure.Time += r.Time + began
		return failure
	}
	return err
}

// record takes in a step, of a span that began at a time.
func (r *longRun) record(step *ode.Step, began float64) {
	for i := range r.peak {
		r.peak[i] = max(r.peak[i], math.Abs(step.Before[i]), math.Abs(step.After[i]))
	}
	r.course.record(step, began)
	if own := r.ownSpan(); r.end == nil && began+step.To >= own {
		r.end, r.endPeak = make([]float64, r.N), slices.Clone(r.peak)
		step.At(own-began, r.end)
		r.course.atEnd = r.TotalInfected(r.end)
	}
}

// hasLostAState reports whether a state of the endemic equilibrium has become 0, as in a trough too deep for the computer.
func (r *longRun) hasLostAState() bool {
	e, found := equilibrium.MainEndemic(r.Equilibria)
	return found && slices.ContainsFunc(r.Whole.States, func(i int) bool { return r.x[i] == 0 && r.peak[i] > 0 && e.State[i] > 0 })
}

// isStranded reports whether the run is at an equilibrium which it would leave, if it had not lost a state.
func (r *longRun) isStranded() bool {
	return r.hasLostAState() && slices.ContainsFunc(r.Equilibria, func(e equilibrium.Equilibrium) bool {
		return r.distanceTo(r.x, e) <= arrived
	})
}

// restart starts the run again beside the endemic equilibrium, since the equations would bring
// back the state that was lost. It does so only once, and reports whether it did.
func (r *longRun) restart() bool {
	const beside = 0.05 // of the way from the equilibrium to the model's start
	r.course.lose()
	if r.restarted {
		return false
	}
	e, _ := equilibrium.MainEndemic(r.Equilibria)
	r.restarted, r.x = true, vector.ZeroNaN(e.State)
	for i, start := range r.System.Start() {
		r.x[i] += beside * (start - r.x[i])
	}
	return true
}

// gap tells how far the model's own run ends from an attractor. It is 0 if that was reached before the end.
func (r *longRun) gap(found Attractor) float64 {
	// peakShare is the share of its peak against which a state's distance from an equilibrium
	// is measured at least. With all of it, a high first wave would make the later ones look small.
	const peakShare = 0.3
	switch e := found.Equilibrium; {
	case r.end == nil:
	case found.Cycle != nil:
		return r.distanceToOrbit(r.end, found.Cycle.Orbit, r.endPeak)
	case e != nil:
		size := make([]float64, r.N)
		for i, peak := range r.endPeak {
			size[i] = peakShare * peak
		}
		return r.distance(r.end, e.State, size)
	}
	return 0
}

// distance gives the greatest difference between two states, as a share of each one's size.
func (r *longRun) distance(a, b, size []float64) (worst float64) {
	for _, i := range r.Whole.States {
		if a[i] != b[i] {
			worst = max(worst, math.Abs(a[i]-b[i])/max(size[i], math.Abs(b[i])))
		}
	}
	return worst
}

// distanceToOrbit allows for the spacing of the orbit's points.
func (r *longRun) distanceToOrbit(x []float64, orbit [][]float64, size []float64) float64 {
	nearest := math.Inf(1)
	for k, point := range orbit {
		spacing := r.distance(point, orbit[(k+1)%len(orbit)], size)
		nearest = min(nearest, max(0, r.distance(x, point, size)-spacing/2))
	}
	return nearest
}
