// Package span chooses how long a run must be to show what a model does. It makes one rough run, as far as a fixed
// number of steps goes, and takes the shortest round length after which the infected states have nothing new to show.
package span

import (
	"context"
	"math"
	"slices"
	"time"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/trajectory"
)

const (
	// The lengths that are tried: from a minute, counted in years, to centuries, counted in seconds.
	firstDecade, lastDecade = -6, 10
	// tolerance is enough for a picture.
	tolerance = 1e-6
	// maxSteps bounds the cost. They are divided by one more for each linksPerShare times that a rate uses a state,
	// so that a large model takes about as long as a small one.
	maxSteps, linksPerShare = 4000, 150
	// minSteps is the least that are worth taking. A model that would get fewer keeps its span.
	minSteps = 100
	// patience ends the run of a model whose single steps are slow, since somebody is waiting for it to open.
	patience = time.Second
	// samplesPerStep finds the peaks within the solver's long steps.
	samplesPerStep = 3
	// stepsPerPeriod keeps the solver from stepping over a season.
	stepsPerPeriod = 8
	// maxCourses is how many states are looked at.
	maxCourses = 12
	// straggler is how many times longer than the whole one state may take, and still be waited for.
	straggler = 4
	// fewPeriods of a forcing are shown, and as many firings of events that never end.
	fewPeriods = 3
	// manyFirings is the number beyond which events count as never ending.
	manyFirings = 30
	// afterEvent is the room that is left after an event, as a multiple of its time.
	afterEvent = 1.2
)

// Choose gives the end of a run that shows the outbreak, the approach to equilibrium or a few cycles, and the events.
// It reports false if the run shows none of these, as when nothing moves or all grows without bound.
func Choose(ctx context.Context, m *models.Model) (until float64, ok bool) {
	from, _ := m.Span()
	run := survey(ctx, m)
	if ctx.Err() != nil {
		return 0, false
	}
	for _, states := range [][]int{m.Infected(), allStates(m)} {
		length, ok := run.length(states, 0)
		if !ok {
			continue
		}
		if least := run.lastEventWithin(squeeze * length); least > length {
			length, ok = run.length(states, least)
			if !ok {
				length = roundLengths[min(len(roundLengths)-1, firstFrom(roundLengths, least))]
			}
		}
		return from + length, from+length > from
	}
	return 0, false
}

func allStates(m *models.Model) (states []int) {
	for state := range m.States() {
		states = append(states, state)
	}
	return states
}

// roundLengths are in rising order.
var roundLengths = func() (lengths []float64) {
	for decade := firstDecade; decade <= lastDecade; decade++ {
		for _, tenths := range []float64{10, 15, 20, 25, 30, 40, 50, 60, 80} {
			if decade > 0 {
				lengths = append(lengths, tenths*math.Pow10(decade-1))
			} else { // a negative power of ten is not exact, so the product would not be the nearest float
				lengths = append(lengths, tenths/math.Pow10(1-decade))
			}
		}
	}
	return lengths
}()

// firstFrom gives the position of the first of some rising values that is not below a limit.
func firstFrom(values []float64, limit float64) int {
	i, _ := slices.BinarySearch(values, limit)
	return i
}

// record is a rough run. Its times count from the start.
type record struct {
	times  []float64
	states [][]float64 // for each state, its values at the times
	// wanted lists, in rising order, the lengths that show each event, and a few periods of the forcing.
	wanted []float64
}

func survey(ctx context.Context, m *models.Model) record {
	from, _ := m.Span()
	system, x, period := m.NewSystem(), m.Start(), m.Forcing().Rhythm
	r := record{states: make([][]float64, len(x))}
	add := func(t float64, x []float64) {
		r.times = append(r.times, t-from)
		for i, value := range x {
			r.states[i] = append(r.states[i], value)
		}
	}
	links := 0
	for state := range x {
		links += 1 + len(m.Rates().Uses(state))
	}
	steps := maxSteps / (1 + links/linksPerShare)
	if steps < minSteps {
		return r
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	solver := trajectory.SolverFor(m, system, ode.Options{
		RelTol: tolerance, NonNegative: m.Info().Counts, MaxSteps: steps, MaxStep: period / stepsPerPeriod,
	})
	inside := make([]float64, len(x))
	// A run that ends early, by a failure or for want of steps or time, is judged as far as it went.
	_, _ = solver.Solve(ctx, from, from+lookAhead*roundLengths[len(roundLengths)-1], x, func(step *ode.Step) bool {
		add(step.From, step.Before)
		for k := 1.0; k < samplesPerStep; k++ {
			t := step.From + (step.To-step.From)*k/samplesPerStep
			step.At(t, inside)
			add(t, inside)
		}
		return ctx.Err() == nil
	})
	firings := system.Firings()
	if len(firings) > manyFirings {
		firings = firings[:fewPeriods]
	}
	for _, firing := range firings {
		r.wanted = append(r.wanted, afterEvent*(firing.Time-from))
	}
	r.wanted = append(r.wanted, fewPeriods*period)
	slices.Sort(r.wanted)
	return r
}

func (r record) lastEventWithin(limit float64) float64 {
	if i := firstFrom(r.wanted, limit); i > 0 {
		return r.wanted[i-1]
	}
	return 0
}

// length gives a round length, of at least a given one, that suits some states.
func (r record) length(states []int, least float64) (float64, bool) {
	tried := roundLengths[firstFrom(roundLengths, least):]
	var lengths []float64
	for k := 0; k < len(states); k += 1 + (len(states)-1)/maxCourses {
		if i := slices.IndexFunc(tried, course{r.times, r.states[states[k]]}.isShownBy); i >= 0 {
			lengths = append(lengths, tried[i])
		}
	}
	if lengths == nil {
		return 0, false
	}
	slices.Sort(lengths)
	// The whole is the sum of the infected states. That of all states is often constant, so there the median stands for it.
	whole := lengths[len(lengths)/2]
	if len(states) < len(r.states) {
		if i := slices.IndexFunc(tried, r.sum(states).isShownBy); i >= 0 {
			whole = tried[i]
		}
	}
	if i := firstFrom(lengths, straggler*whole); i > 0 {
		return max(whole, lengths[i-1]), true
	}
	return whole, true
}

func (r record) sum(states []int) course {
	total := make([]float64, len(r.times))
	for _, state := range states {
		for k, value := range r.states[state] {
			total[k] += value
		}
	}
	return course{r.times, total}
}
