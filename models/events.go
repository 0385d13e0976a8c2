package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	maxFirings = 1_000_000 // in one run, since each is recorded
	maxCascade = 1000      // at one instant, besides one for each event; more are taken for an endless loop
)

// Firing is one occurrence of an event.
type Firing struct {
	Time  float64
	Event string
}

// runState is what a run has done to a system so far.
type runState struct {
	holds   []bool       // each when's condition, as last seen; nil before Begin
	set     map[int]bool // the parameters that events have set; nil until one fires
	firings []Firing
	waiting []pending  // the events that have come due and wait for their time, in that order
	flips   []flipping // for each switch; nil until one moves
	lots    *rand.Rand // for events of equal priority; nil until needed
}

// Firings lists the events of the present run so far.
func (s *System) Firings() []Firing { return s.run.firings }

// Watched reports whether a solver must look inside its steps, for a switch or for a state that turns negative.
func (s *System) Watched() bool {
	return s.def.hybrid.switches.Len() > 0 || s.def.info.Counts && !s.def.staysPositive
}

// Begin undoes what an earlier run's events did, and applies to x the events that fall on the starting time.
// For a model with delays it returns an error, unless Remember has given it a past.
func (s *System) Begin(t float64, x []float64) error {
	if err := s.accepts(t, x); err != nil {
		return err
	}
	if s.run.set != nil {
		copy(s.settings, s.settings[len(s.def.fields):][:len(s.def.fields)])
		s.version++
	}
	events := s.def.hybrid.events
	s.run = runState{}
	if s.memory != nil {
		clear(s.memory.changes)
	}
	s.setSwitches(t, x)
	s.run.holds = make([]bool, len(events))
	for i, e := range events {
		s.run.holds[i] = e.when != nil && !e.alsoAtStart && s.Eval(e.when, t, x)[0] != 0
	}
	if err := s.Cross(t, x); err != nil || s.memory != nil || len(s.def.delays.read) == 0 {
		return err
	}
	return errNoPast
}

func (s *System) accepts(t float64, x []float64) error {
	switch {
	case len(x) != s.def.states:
		return fmt.Errorf("the model has %d states, but %d values were given", s.def.states, len(x))
	case math.IsNaN(t):
		return errors.New("the time is not a number")
	}
	return nil
}

// NextStop gives the first time after t for which an event is scheduled, or +Inf.
func (s *System) NextStop(t float64) float64 {
	next := math.Inf(1)
	for _, e := range s.def.hybrid.events {
		if time := s.scheduled(e, math.Nextafter(t, next)); time > t {
			next = min(next, time)
		}
	}
	for _, p := range s.run.waiting {
		if p.due > t {
			next = min(next, p.due)
		}
	}
	return next
}

// scheduled gives an event's first time from t on, or NaN. Each time of a repeating event
// is first + k × period, worked out afresh, so that rounding errors do not add up.
func (s *System) scheduled(e event, t float64) float64 {
	if e.timing == nil {
		return math.NaN()
	}
	timing := s.Eval(e.timing, t, nil)
	first, period := timing[0], timing[1]
	switch {
	case first >= t:
		return first
	case !e.repeats:
		return math.NaN()
	}
	k := math.Round((t - first) / period)
	if first+float64(k*period) < t {
		k++
	}
	return first + float64(k*period) // the conversion stops a fused multiply-add, which would round differently
}

// takeDue removes the waiting events whose delay is over at t, and gives them.
func (r *runState) takeDue(t float64) (due []pending) {
	r.waiting = slices.DeleteFunc(r.waiting, func(p pending) bool {
		if p.due <= t {
			due = append(due, p)
		}
		return p.due <= t
	})
	return due
}

// Cross sets the switches, and applies to x the events that fall on t, by priority and else in the order of the model's text.
// If no run has begun, it begins one.
func (s *System) Cross(t float64, x []float64) error {
	if s.run.holds == nil {
		return s.Begin(t, x)
	}
	if err := s.accepts(t, x); err != nil {
		return err
	}
	events := s.def.hybrid.events
	s.setSwitches(t, x)
	queue := s.run.takeDue(t)
	var mistake error
	enqueue := func(i int) {
		p := pending{event: &events[i], index: i, due: t}
		if p.simultaneous {
			p.ahead = slices.Clone(s.valuesOf(p.event, t, x))
		}
		if p.wait != nil {
			p.due += s.Eval(p.wait, t, x)[0]
		}
		switch {
		case !(p.due >= t):
			mistake = fmt.Errorf("at time %g, the delay of %q is %g; it must be 0 or more", t, p.text, p.due-t)
		case p.due > t:
			s.run.waiting = append(s.run.waiting, p)
		default:
			queue = append(queue, p)
		}
	}
	undone := func(p pending) bool { return p.unlessUndone && !s.run.holds[p.index] }
	for i, e := range events {
		if e.repeats && !(s.Eval(e.timing, t, nil)[1] > 0) {
			return fmt.Errorf("the period of %q must be above 0", e.text)
		}
		if s.scheduled(e, t) == t {
			enqueue(i)
		}
	}
	for count := 0; ; count++ {
		for i, e := range events {
			if e.when != nil {
				holds := s.Eval(e.when, t, x)[0] != 0
				if holds && !s.run.holds[i] {
					enqueue(i)
				}
				s.run.holds[i] = holds
			}
		}
		queue, s.run.waiting = slices.DeleteFunc(queue, undone), slices.DeleteFunc(s.run.waiting, undone)
		switch {
		case mistake != nil:
			return mistake
		case len(queue) == 0:
			return nil
		case count > maxCascade+len(events):
			return fmt.Errorf("at time %g, events set each other off without end, among them %q", t, queue[0].text)
		case len(s.run.firings) >= maxFirings:
			return cmp.Or(s.Chatter(t, x), fmt.Errorf("by time %g there have been %d events, which is the limit", t, maxFirings))
		}
		next, err := s.whoseTurn(queue, t, x)
		if err != nil {
			return err
		}
		s.fire(queue[next], t, x)
		queue = slices.Delete(queue, next, next+1)
	}
}

// whoseTurn finds the event with the highest priority at present, or else the one that has waited longest. Among equal
// priorities SBML asks for a fair lot. Every run draws the same numbers, so that it can be repeated.
func (s *System) whoseTurn(queue []pending, t float64, x []float64) (next int, err error) {
	highest, ties := math.Inf(-1), 0
	for i, p := range queue {
		if p.priority == nil {
			continue
		}
		switch priority := s.Eval(p.priority, t, x)[0]; {
		case math.IsNaN(priority):
			return 0, fmt.Errorf("at time %g, the priority of %q is not a number", t, p.text)
		case ties == 0 || priority > highest:
			next, highest, ties = i, priority, 1
		case priority == highest:
			if s.run.lots == nil {
				s.run.lots = rand.New(rand.NewPCG(1, 1))
			}
			if ties++; s.run.lots.IntN(ties) == 0 {
				next = i
			}
		}
	}
	return next, nil
}

// pending is an event that is about to fire, with its values if they are worked out ahead.
type pending struct {
	*event
	index int
	due   float64 // the time at which it acts
	ahead []float64
}

// EventsInfect reports whether some event has a term in new(…).
func (m *Model) EventsInfect() bool {
	return slices.ContainsFunc(m.def.hybrid.events, func(e event) bool { return e.spared != nil })
}

// WeighEventInfections makes the terms in new(…) count with a weight in all later events. That is 1 in a new system.
func (s *System) WeighEventInfections(weight float64) { s.averted = 1 - weight }

// valuesOf gives what an event sets.
func (s *System) valuesOf(e *event, t float64, x []float64) []float64 {
	if s.averted == 0 || e.spared == nil {
		return s.Eval(e.values, t, x)
	}
	values := slices.Clone(s.Eval(e.values, t, x))
	for i, spared := range s.Eval(e.spared, t, x) {
		values[i] = spared + (1-s.averted)*(values[i]-spared)
	}
	return values
}

func (s *System) fire(e pending, t float64, x []float64) {
	s.run.firings = append(s.run.firings, Firing{t, e.text})
	if s.run.set == nil {
		s.run.set = map[int]bool{}
	}
	if e.ahead == nil {
		e.ahead = s.valuesOf(e.event, t, x)
	}
	for i, value := range e.ahead {
		if field := e.fields[i]; field >= s.def.params {
			x[field-s.def.params] = value
		} else {
			s.settings[field], s.run.set[field] = value, true
		}
	}
	for _, d := range s.def.derived {
		if d.field < s.def.params && !s.overridden[d.field] && !s.run.set[d.field] {
			s.settings[d.field] = d.program.Value(s.settings)
		}
	}
	if s.memory != nil {
		s.noteChanges(t)
	}
	s.version++
	s.setSwitches(t, x)
}
