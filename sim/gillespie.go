package sim

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"epiterm/models"
)

const (
	maxJumps = 30_000_000 // in one run; a leap counts as several
	// takeOff is −ln of the chance of dying out at which an outbreak counts as under way.
	takeOff = 7.0
)

// path is one stochastic run.
type path struct {
	values          [][]float64
	infections      float64
	fizzled, leaped bool
	err             error
}

// walker makes stochastic runs, one after another.
type walker struct {
	*process
	system  *models.System
	flows   []models.Flow
	rates   *models.Formulas
	forcing models.Forcing
	source  *rand.PCG
	random  *rand.Rand

	path
	t         float64
	counts, x []float64 // x is counts in the model's units
	// hazards holds each flow's events per unit of time. It is negative for a flow that runs backwards.
	hazards  []float64
	recorded int
	tookOff  bool
	leaper
}

func (p *process) newWalker() *walker {
	n := len(p.start)
	w := &walker{process: p, system: p.model.NewSystem(), forcing: p.model.Forcing(), source: rand.NewPCG(0, 0)}
	w.flows, w.rates = p.model.Flows()
	w.random = rand.New(w.source)
	w.counts = make([]float64, n)
	w.x = make([]float64, n)
	w.hazards = make([]float64, len(w.flows))
	return w
}

func (w *walker) walk(ctx context.Context, seed, run uint64) path {
	// Neighbouring states of a PCG give related numbers, so the run's number is scrambled first.
	w.source.Seed(seed, run)
	w.source.Seed(w.source.Uint64(), w.source.Uint64())
	w.path = path{values: make([][]float64, len(w.columns.symbols))}
	w.recorded = 0
	w.tookOff = false
	all := make([]float64, len(w.values)*len(w.times))
	for i := range w.values {
		w.values[i] = all[i*len(w.times):][:len(w.times)]
	}
	for i, count := range w.start {
		w.set(i, count)
	}
	from, until := w.model.Span()
	w.t, w.err = from, w.system.Begin(from, w.x)
	w.recount()
	stop := min(w.system.NextStop(from), until)
	for jumps, nextLeap := 0, 0; w.err == nil && w.t < until; jumps++ {
		if jumps > maxJumps || jumps%1024 == 0 && ctx.Err() != nil {
			w.err = fmt.Errorf("a stochastic run needs too many events by t = %.6g; shorten the time, or take a smaller population", w.t)
		}
		w.watch()
		if jumps >= nextLeap && w.leap(stop) {
			jumps, nextLeap = jumps+leapCost, 0
		} else {
			w.jump(stop)
			if jumps >= nextLeap {
				nextLeap = jumps + leapWorth
			}
		}
		if w.forcing.Events && w.err == nil {
			w.err = w.system.Cross(w.t, w.x)
			w.recount()
			stop = min(w.system.NextStop(w.t), until)
		}
	}
	w.advance(math.Inf(1))
	w.fizzled = !w.tookOff
	for _, state := range w.model.Infected() {
		w.fizzled = w.fizzled && w.counts[state] == 0
	}
	return w.path
}

func (w *walker) set(state int, count float64) { w.counts[state], w.x[state] = count, count/w.size }

// recount makes whole individuals of what an event has left. It rounds at random so that each mean is
// kept, and carries the remainder on to the next state so that their total is too.
func (w *walker) recount() {
	carry := math.NaN()
	for i, value := range w.x {
		if value == w.counts[i]/w.size {
			continue
		}
		if !(value >= 0) {
			w.err = fmt.Errorf("an event makes %s negative at t = %.6g", w.model.States()[i].Label, w.t)
		}
		if math.IsNaN(carry) {
			carry = w.random.Float64()
		}
		var count float64
		count, carry = math.Modf(value*w.size + carry)
		w.set(i, count)
	}
}

// watch notes when the outbreak has taken off.
func (w *walker) watch() {
	if w.tookOff {
		return
	}
	gain := 0.0
	for k, state := range w.model.Infected() {
		gain += w.weights[k] * (w.counts[state] - w.start[state])
	}
	w.tookOff = gain >= takeOff || w.infections >= w.major
}

// advance moves the clock, and records the present state at the times that it passes.
func (w *walker) advance(to float64) {
	for ; w.recorded < len(w.times) && w.times[w.recorded] < to; w.recorded++ {
		values := w.x
		if w.columns.formulas != nil {
			values = w.system.Eval(w.columns.formulas, w.times[w.recorded], w.x)
		}
		for i, value := range values {
			w.values[i][w.recorded] = value
		}
	}
	w.t = to
}

// ends gives the states that a flow takes from and gives to, the way that it runs at present.
func (w *walker) ends(k int) (from, to int) {
	if w.hazards[k] < 0 {
		return w.flows[k].To, w.flows[k].From
	}
	return w.flows[k].From, w.flows[k].To
}

// measure fills in the hazards, and returns the sum of their sizes. Nobody leaves an empty state.
func (w *walker) measure(t float64, x []float64) (total float64) {
	for k, rate := range w.system.Eval(w.rates, t, x) {
		w.hazards[k] = rate * w.size
		if from, _ := w.ends(k); from != models.Outside && w.counts[from] < 1 || w.counting[k] {
			w.hazards[k] = 0
		}
		total += math.Abs(w.hazards[k])
	}
	if !(total < math.MaxFloat64) {
		w.err = fmt.Errorf("in a stochastic run a rate is not a finite number at t = %.6g: look for 0/0 in an empty population", t)
		return 0
	}
	return total
}

// jump takes one step of Gillespie's direct method (J. Phys. Chem. 81, 1977), no further than stop.
// Where the rates change with time it thins: events come at a bound on the rate, and the excess is discarded.
func (w *walker) jump(stop float64) {
	bound := w.measure(w.t, w.x)
	if w.forcing.Clock {
		stop = min(stop, w.t+w.horizon())
		bound = 1.2 * max(bound, w.measure((w.t+stop)/2, w.x), w.measure(stop, w.x))
	}
	next := w.t + w.random.ExpFloat64()/bound
	if !(next < stop) {
		w.advance(stop)
		return
	}
	w.advance(next)
	if w.forcing.Clock {
		w.measure(next, w.x)
	}
	pick := bound * w.random.Float64()
	for k, hazard := range w.hazards {
		pick -= math.Abs(hazard)
		if pick < 0 {
			w.fire(k, 1)
			return
		}
	}
}

// horizon is a time over which rates that follow the clock change little.
func (w *walker) horizon() float64 {
	from, until := w.model.Span()
	if w.forcing.Period > 0 {
		return min((until-from)/1000, w.forcing.Period/100)
	}
	return (until - from) / 1000
}

func (w *walker) fire(k int, times float64) {
	from, to := w.ends(k)
	if from != models.Outside {
		w.set(from, w.counts[from]-times)
	}
	if to != models.Outside {
		w.set(to, w.counts[to]+times)
	}
	for _, state := range w.counters[k] {
		w.set(state, w.counts[state]+math.Copysign(times, w.hazards[k]))
	}
	if w.flows[k].Infection && w.hazards[k] > 0 {
		w.infections += times
	}
}
