// Package forced follows the periodic solutions of a periodically forced model through a range of one field, and finds where they change.
package forced

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/periodic"
)

const (
	// maxStates limits a diagram, which integrates one copy of the model for each state.
	maxStates = 24
	// maxWork is what one diagram may take, in the solver's steps times the equations: about two seconds.
	maxWork = 5_000_000
	// Solutions are followed that repeat within maxPeriods of the forcing. So 1 doubles to 2 and 4, and 3 to 6.
	maxPeriods = 6
	// The model is read at these shares of the range. They are irregular, so as not to fall on a special value.
	firstShare, secondShare = 0.4142, 0.7321
	// A point that is found twice agrees with itself to sameValue of the field's unit, and to sameRange in the range of each state.
	sameValue, sameRange = 1e-5, 1e-2
	// Two solutions that mirror each other have their points within twinValue, and those are listed once.
	twinValue = 2e-7
)

// Applies reports whether a model is periodically forced throughout a range, but perhaps at single values.
func Applies(m *models.Model, r grid.Range) bool {
	r = r.OrSlider(m)
	if r.Count = 0; r.Check(m) != nil {
		return false
	}
	at, err := m.With(r.Field, r.At(firstShare))
	return err == nil && at.Forcing().Period > 0
}

// Diagram is that of a forced model. It has no Branches, since it has no equilibria.
type Diagram struct {
	bifurcation.Diagram
	// Irregular tells, for each of the Regimes, that runs there can go on without ever repeating.
	Irregular []bool
}

// tracer collects the branches of a diagram.
type tracer struct {
	Diagram
	ruler
	p     *periodic.Map
	label string // of the field
	// longer tells that solutions which take several periods are wanted, and the long runs that find them.
	longer bool
	// epidemic tells that the model has infected states.
	epidemic bool
	branches []*branch
	// waiting are the branches that split off at the points found so far, and are yet to be followed.
	waiting []offshoot
	// joints are the solutions at which a branch can end on another.
	joints []joint
	probes []probe
	// ends are where a branch was left, or its stability changes at no listed point.
	ends []float64
	// vanished are where a state died out on a branch, at no invasion that was known by then.
	vanished []float64
}

// offshoot is a branch that is yet to be followed.
type offshoot struct {
	periods int
	follow  func()
}

// Trace follows the solutions that repeat with every period of the forcing, as the diagram's Cycles. If longer is set, it
// also follows those that take several periods: the ones that a period doubling leads to, and the ones that long runs reach.
func Trace(ctx context.Context, m *models.Model, r grid.Range, longer bool) (*Diagram, error) {
	t, err := newTracer(ctx, m, r.OrSlider(m))
	if err != nil {
		return nil, err
	}
	t.longer, t.epidemic = longer, m.Infected() != nil
	t.fromSearches()
	t.fromOvershoots()
	if longer {
		t.fromRuns()
	}
	if t.checkOnsets(ctx, m); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return t.finish(), nil
}

func newTracer(ctx context.Context, m *models.Model, r grid.Range) (*tracer, error) {
	field := m.Fields()[r.Field]
	switch {
	case field.Kind == models.EndTime:
		return nil, errors.New("periodic solutions do not depend on the length of the run; select a parameter")
	case len(m.States()) > maxStates:
		return nil, fmt.Errorf("with periodic forcing, thresholds are sought only in models of up to %d states", maxStates)
	}
	at, err := m.With(r.Field, r.At(firstShare))
	if err != nil {
		return nil, err
	}
	p, err := periodic.New(ctx, at)
	if err != nil {
		return nil, err
	}
	if !p.CanLast() {
		return nil, equilibrium.ErrForced
	}
	p.MaxWork = maxWork
	t := &tracer{ruler: newRuler(r, field.Default), p: p, label: field.Label}
	t.Range = r
	return t, p.Vary(r.Field, r.At(secondShare))
}

func (t *tracer) warn(warning string) {
	if !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// place words a value of the field.
func (t *tracer) place(value float64) string { return t.label + " = " + message.Number(value, 4) }

// add records a bifurcation at a solution. It gives its position in Points, and reports whether it is new.
func (t *tracer) add(point bifurcation.Point, s *periodic.Solution) (index int, fresh bool) {
	index = len(t.Points)
	for _, j := range t.joints {
		old, margin, gap := t.Points[j.point], sameRange*leastSwing(s), math.Abs(j.Value-s.Value)/t.Unit(s.Value)
		switch {
		case old.Kind != point.Kind || j.Periods != s.Periods || gap > sameValue:
		case vector.Near(j.Max, s.Max, sameRange, margin) && vector.Near(j.Min, s.Min, sameRange, margin) && j.Face == s.Face:
			return j.point, false
		case gap < twinValue && j.Face == s.Face:
			index = j.point
		}
	}
	if t.joints = append(t.joints, joint{Solution: s, point: index}); index == len(t.Points) {
		point.Value, point.State, point.Period, point.Lyapunov = s.Value, s.Orbit[0], s.Period, math.NaN()
		t.Points = append(t.Points, point)
	}
	return index, true
}

// leastSwing gives the least range that a state has on a solution.
func leastSwing(s *periodic.Solution) float64 {
	spread := math.Inf(1)
	for _, state := range s.Face.States {
		spread = min(spread, s.Max[state]-s.Min[state])
	}
	return spread
}

// finish puts the points in order, and cuts the range into regimes.
func (t *tracer) finish() *Diagram {
	switch {
	case t.p.Exhausted():
		t.warn("The diagram reached the limit of work that one may take, so branches may be missing or cut short. Try a narrower range.")
	case t.branches == nil:
		t.warn("No periodic solution was found over this range of " + t.label + ".")
	}
	for _, value := range t.vanished {
		if !slices.ContainsFunc(t.Points, func(p bifurcation.Point) bool { return p.Invasion && t.near(value, p.Value) }) {
			t.ends = append(t.ends, value)
			t.warn("A branch of periodic solutions ends near " + t.place(value) + ", where one of its states vanishes.")
		}
	}
	t.listRegimes()
	slices.SortStableFunc(t.Points, func(a, b bifurcation.Point) int { return cmp.Compare(a.Value, b.Value) })
	for _, b := range t.branches {
		var cycles []bifurcation.CycleAt
		for _, s := range b.solutions {
			cycles = append(cycles, bifurcation.CycleAt{Value: s.Value, Cycle: &s.Cycle})
		}
		t.Cycles = append(t.Cycles, cycles)
	}
	return &t.Diagram
}
