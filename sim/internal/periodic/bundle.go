package periodic

import (
	"errors"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// The solver's tolerance in long runs, along a branch, and where a solution or a point is reported.
	runTolerance, branchTolerance, sharpTolerance = 1e-5, 1e-6, 1e-10
	// maxArcSteps ends a period that would take the work of a whole diagram.
	maxArcSteps = 50_000
	// A period takes at least leastSteps, so that a solution which hardly moves still has accurate derivatives.
	leastSteps = 8
	// sameParameter is the relative error of a parameter that events have changed and changed back.
	sameParameter = 1e-9
)

var errExhausted = errors.New("the limit of work is reached")

// bundle integrates copies of a model side by side. They share every step, so the difference between two is as smooth as a
// derivative (Bock's internal numerical differentiation). Each has its own switches and events, so it is right across those too.
type bundle struct {
	p                *Map
	copies           []*runner
	n                int
	logarithms       logarithms
	inStates, inLogs keptSolver
	// began holds the first copy's parameters at the start of the arc.
	began, values, scratch []float64
	entries                []models.Entry
}

// runner is one copy. Its time may run a little apart from the solver's, where the field that it has shifted is a time.
type runner struct {
	*models.System
	value float64 // of the field that varies
	clock *clock
	// Its own time is the solver's, plus offset, plus stretch times what has passed of the period.
	offset, stretch float64
	// crossed is its own time at the last jump. The next event is due at its own time event, which is the solver's time stop.
	crossed, event, stop float64
}

func (p *Map) newBundle(copies int) *bundle {
	b := &bundle{p: p, n: p.s.N, scratch: make([]float64, p.s.N)}
	for range copies {
		b.copies = append(b.copies, &runner{System: p.model.NewSystem(), value: math.NaN()})
	}
	b.logarithms = logarithms{bundle: b, logged: make([]bool, b.n)}
	for _, v := range []*[]float64{&b.logarithms.x, &b.logarithms.units, &b.logarithms.spare} {
		*v = make([]float64, b.n*copies)
	}
	return b
}

// set gives a copy a value of the field, and the clock that goes with it.
func (b *bundle) set(r *runner, value float64, c *clock) {
	if b.p.field >= 0 && r.value != value {
		r.Set(b.p.field, value)
	}
	r.value, r.clock = value, c
	r.offset, r.stretch = c.first-b.p.clock.first, c.period/b.p.clock.period-1
}

// present gives all copies the map's own value of the field.
func (b *bundle) present() *bundle {
	for _, r := range b.copies {
		b.set(r, b.p.value, b.p.clock)
	}
	return b
}

// solve integrates the copies, in the states themselves.
func (b *bundle) solve(from, until float64, x []float64, tolerance float64, observe func(*ode.Step) bool) error {
	if b.p.Exhausted() {
		return errExhausted
	}
	return b.inStates.solve(b.p, b, b.optionsFor(tolerance), from, until, x, observe)
}

func (b *bundle) optionsFor(tolerance float64) ode.Options {
	return ode.Options{RelTol: tolerance, MaxSteps: maxArcSteps, MaxStep: b.p.clock.period / leastSteps, NonNegative: b.p.model.Info().Counts}
}

// keptSolver is a solver that is used again for as long as its tolerance and its longest step stay the same.
type keptSolver struct {
	*ode.Solver
	tolerance, maxStep float64
}

func (k *keptSolver) solve(p *Map, system ode.System, o ode.Options, from, until float64, x []float64, observe func(*ode.Step) bool) error {
	if o.RelTol != k.tolerance || o.MaxStep != k.maxStep {
		k.tolerance, k.maxStep, k.Solver = o.RelTol, o.MaxStep, ode.New(system, len(x), o)
	}
	_, err := k.Solve(p.ctx, from, until, x, observe)
	p.Work += k.Steps * len(x)
	return err
}

func (b *bundle) part(x []float64, i int) []float64 { return x[i*b.n:][:b.n] }

// own gives a copy's own time. Rounding never puts it before the last jump.
func (b *bundle) own(r *runner, t float64) float64 {
	if r.clock == b.p.clock {
		return t
	}
	return max(t+r.offset+r.stretch*(t-b.p.clock.first), r.crossed)
}

// parametersReturned reports whether events have left the parameters as they were at the start of the arc.
func (b *bundle) parametersReturned() bool {
	return b.p.parameters == nil || vector.Near(b.began, b.copies[0].Eval(b.p.parameters, 0, nil), sameParameter, 0)
}

func (b *bundle) Rates(t float64, x, rates []float64) {
	for i, r := range b.copies {
		own := b.part(rates, i)
		r.Rates(b.own(r, t), b.part(x, i), own)
		if r.stretch != 0 {
			for j := range own {
				own[j] *= 1 + r.stretch
			}
		}
	}
}

func (b *bundle) Jacobian(t float64, x []float64) ([]float64, []models.Entry) {
	b.values, b.entries = b.values[:0], b.entries[:0]
	for i, r := range b.copies {
		values, entries := r.Jacobian(b.own(r, t), b.part(x, i))
		for k, e := range entries {
			b.values = append(b.values, values[k]*(1+r.stretch))
			b.entries = append(b.entries, models.Entry{Row: i*b.n + e.Row, Column: i*b.n + e.Column})
		}
	}
	return b.values, b.entries
}

func (b *bundle) Drift(t float64, x []float64) (drift []float64) {
	for i, r := range b.copies {
		for _, value := range r.Drift(b.own(r, t), b.part(x, i)) {
			drift = append(drift, value*(1+r.stretch)*(1+r.stretch))
		}
	}
	return drift
}

func (b *bundle) Turnover(t float64, x []float64) []float64 {
	b.values = b.values[:0]
	for i, r := range b.copies {
		b.values = append(b.values, r.Turnover(b.own(r, t), b.part(x, i))...)
	}
	return b.values
}

// Begin puts each copy's parameters and switches as a run would have them at t.
func (b *bundle) Begin(t float64, x []float64) error {
	for i, r := range b.copies {
		r.crossed = math.Inf(-1)
		own := b.own(r, t)
		if err := b.resume(r, own, b.part(x, i)); err != nil {
			return err
		}
		b.schedule(r, own)
	}
	if b.p.parameters != nil {
		b.began = append(b.began[:0], b.copies[0].Eval(b.p.parameters, t, nil)...)
	}
	return nil
}

// resume replays the events before t on a spare state, for what they do to the parameters.
func (b *bundle) resume(r *runner, t float64, x []float64) error {
	if b.p.parameters == nil || t == r.clock.origin {
		return r.Begin(t, x)
	}
	spare := func() []float64 { copy(b.scratch, x); return b.scratch }
	err := r.Begin(r.clock.origin, spare())
	for _, change := range r.clock.changes {
		if change < t && err == nil {
			err = r.Cross(change, spare())
		}
	}
	return errors.Join(err, r.Cross(math.Nextafter(t, math.Inf(-1)), spare()), r.Cross(t, x))
}

// schedule notes a copy's next event or timed switch after a jump at its own time.
func (b *bundle) schedule(r *runner, crossed float64) {
	r.crossed, r.event = crossed, min(r.NextStop(crossed), r.clock.nextSwitch(crossed))
	r.stop = r.event
	if r.clock != b.p.clock && !math.IsInf(r.event, 0) {
		r.stop = b.p.clock.at((r.event - r.clock.first) / r.clock.period)
	}
}

func (b *bundle) Cross(t float64, x []float64) error {
	for i, r := range b.copies {
		own := max(b.own(r, t), math.Nextafter(r.crossed, math.Inf(1))) // so that no event fires twice
		switch {
		case t >= r.stop || own >= r.event:
			own = r.event
		case !r.Switched(own, b.part(x, i)):
			continue
		}
		if err := r.Cross(own, b.part(x, i)); err != nil {
			return err
		}
		b.schedule(r, own)
	}
	return nil
}

func (b *bundle) NextStop(t float64) float64 {
	next := math.Inf(1)
	for _, r := range b.copies {
		next = min(next, max(r.stop, math.Nextafter(t, math.Inf(1))))
	}
	return next
}

func (b *bundle) Switched(t float64, x []float64) bool {
	for i, r := range b.copies {
		if r.Switched(b.own(r, t), b.part(x, i)) {
			return true
		}
	}
	return false
}

func (b *bundle) Matters(t float64, x []float64, share float64) bool {
	for i, r := range b.copies {
		if r.Matters(b.own(r, t), b.part(x, i), share) {
			return true
		}
	}
	return false
}

// The copies lie so close together that the first can look ahead for all.

func (b *bundle) Watched() bool { return b.copies[0].Watched() }

func (b *bundle) OneWay(from, until float64, path func(state int) []float64) bool {
	return b.copies[0].OneWay(from, until, path)
}

func (b *bundle) NextPulse(t, until float64, x []float64) float64 {
	return b.copies[0].NextPulse(t, until, b.part(x, 0))
}

func (b *bundle) Chatter(t float64, x []float64) error { return b.copies[0].Chatter(t, b.part(x, 0)) }

// with returns a copy of a list with one entry changed.
func with(x []float64, i int, value float64) []float64 {
	x = slices.Clone(x)
	x[i] = value
	return x
}
