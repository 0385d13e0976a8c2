// Package periodic finds the periodic solutions of a periodically forced model, and their Floquet multipliers.
//
// The period map takes a state to the one that follows a period of the forcing later, with all events and switches on the
// way. A solution that repeats after k periods is a fixed point of k turns of that map.
package periodic

import (
	"context"
	"errors"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/structure"
)

// The reasons why a model has no period map.
var (
	ErrNotPeriodic = errors.New("what acts on this model does not repeat, so it has neither equilibria nor periodic solutions")
	ErrMemory      = errors.New("events change this model's parameters in a way that does not repeat with each period, " +
		"so its periodic solutions cannot be found")
)

// Map is the period map of a model. It serves one goroutine.
type Map struct {
	// Work counts the solver's steps times the equations that they took. Nothing more is integrated once it passes MaxWork, if that is set.
	Work, MaxWork int
	inherited     int // the Work that a fork began with

	ctx   context.Context // a continuation's Evaluate belongs to an interface that has none
	model *models.Model
	s     *structure.Structure
	clock *clock
	// parameters reads the parameters, which events may change. It is nil without events.
	parameters *models.Formulas
	read       []bool    // the states on which a rate or an event depends; the others only count
	signed     bool      // the states may be negative
	size       []float64 // a typical one of each state
	faces      []*Face
	alone      *bundle // of one copy, for plain runs
	variation
}

// New sets up the period map of a model. Its work ends with the context.
func New(ctx context.Context, m *models.Model) (*Map, error) {
	if m.Delayed() {
		return nil, message.NotForDelays("periodic solution under forcing")
	}
	p := &Map{ctx: ctx, model: m, s: structure.New(m), variation: variation{field: -1}}
	if m.Forcing().Events {
		var names []string
		for _, field := range m.Fields() {
			if field.Kind == models.Parameter {
				names = append(names, field.Name)
			}
		}
		var err error
		if p.parameters, err = m.Formulas(names...); err != nil {
			return nil, err
		}
	}
	if p.clock = p.newClock(m.NewSystem(), 0); p.clock == nil {
		return nil, ErrNotPeriodic
	}
	p.alone = p.newBundle(1)
	p.signed = !p.s.NonNegative() && !p.keepsSigns()
	p.read = p.readStates()
	return p, p.measureSizes()
}

// Period gives that of the forcing.
func (p *Map) Period() float64 { return p.clock.period }

// Time gives the time from which the map starts. The forcing repeats from there on, and no event falls on it.
func (p *Map) Time() float64 { return p.clock.first }

// Exhausted reports whether the map has done all the work that it may, or is cancelled.
func (p *Map) Exhausted() bool { return p.MaxWork > 0 && p.Work > p.MaxWork || p.ctx.Err() != nil }

// Advance takes x through one period from Time, and shows each step to observe, if that is not nil.
func (p *Map) Advance(x []float64, observe func(*ode.Step) bool) error {
	return p.advance(x, sharpTolerance, observe)
}

func (p *Map) advance(x []float64, tolerance float64, observe func(*ode.Step) bool) error {
	if err := p.alone.present().solve(p.clock.at(0), p.clock.at(1), x, tolerance, observe); err != nil {
		return err
	}
	if !p.alone.parametersReturned() {
		return ErrMemory
	}
	return nil
}

// turn is advance for a long run on a face, which is quicker.
func (p *Map) turn(f *Face, x []float64) error {
	return p.alone.present().solveOn(f, p.clock.at(0), p.clock.at(1), x, runTolerance, unobserved)
}

// Start gives the state that the model's own run has at Time.
func (p *Map) Start() ([]float64, error) {
	x := p.s.System.Start()
	return x, p.leadIn(x)
}

// leadIn takes x from the start of the run to Time.
func (p *Map) leadIn(x []float64) error {
	if p.clock.first == p.clock.origin {
		return nil
	}
	return p.alone.present().solve(p.clock.origin, p.clock.first, x, sharpTolerance, nil)
}

// measureSizes takes a typical size of each state from the first periods of the model's own run.
func (p *Map) measureSizes() error {
	const periods = 2
	x := p.s.System.Start()
	p.size = make([]float64, len(x))
	widen := func(step *ode.Step) bool {
		for i, value := range step.Before {
			p.size[i] = max(p.size[i], math.Abs(value))
		}
		return true
	}
	for range periods {
		if err := p.advance(x, runTolerance, widen); errors.Is(err, ErrMemory) {
			return err
		} else if err != nil {
			break // other starts may do better
		}
	}
	for i, size := range p.size {
		if size == 0 || !dense.Finite(size) {
			p.size[i] = p.s.Scale
		}
	}
	return nil
}

// infected reports whether one of some states is an infected one.
func (p *Map) infected(states []int) bool {
	return slices.ContainsFunc(states, func(state int) bool { return p.s.Infected[state] })
}
