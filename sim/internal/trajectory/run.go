// Package trajectory runs a model through time, and records columns of values with their extremes and integrals.
package trajectory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

// MaxValues limits the rows times the columns of a run, to 400 MB.
const MaxValues = 50_000_000

// defaultPoints gives a round spacing over a round span.
const defaultPoints = 201

// Schedule says at which times a run is recorded.
type Schedule struct {
	// Points is the number of evenly spaced times, both ends included.
	Points int
	// From and To narrow those to a part of the run.
	From, To float64
	// Times, in rising order, replaces the evenly spaced ones.
	Times []float64
}

// Options say how to make a run, and what to record.
type Options struct {
	Tolerance
	Schedule
	// Summary asks for each column's extremes, mean and outline, and the total of infections.
	Summary bool
	// MaxSteps, if set, takes the place of the solver's own limit.
	MaxSteps int
	// Hasty lets the solver take long steps in a forced model too, at the risk of passing over a brief pulse.
	Hasty bool
}

// Trajectory is a run, as far as it went.
type Trajectory struct {
	Times      []float64
	Columns    []Column
	Reached    float64   // the time at which it ended
	Final      []float64 // the states then
	Infections float64   // NaN without a summary or infected states
	Events     []models.Firing
	Warnings   []string
}

// Column is one quantity over a run.
type Column struct {
	models.Symbol
	Values []float64 // at the trajectory's times

	// With a summary, these cover the whole run and not only the recorded times.
	Peak, PeakTime, Trough, Mean, Final float64
	// Outline adds the highs and lows between the recorded times.
	Outline curve.Curve
}

// Run integrates a model, and records the named columns; see NewOutputs. If the solution ends
// early, as when a state turns negative, it returns the trajectory up to there and an error that says why.
func Run(ctx context.Context, m *models.Model, columns []string, options Options) (*Trajectory, error) {
	outputs, err := NewOutputs(m, m.NewSystem(), columns)
	if err != nil {
		return nil, err
	}
	return Record(ctx, outputs, options)
}

// Record is Run for columns that are compiled already.
func Record(ctx context.Context, outputs *Outputs, options Options) (*Trajectory, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	m := outputs.model
	r, err := newRecorder(outputs, options)
	if err != nil {
		return nil, err
	}
	from, until := m.Span()
	x := m.Start()
	reached, err := newSolver(m, r.system, options, r.Formulas).Solve(ctx, from, until, x, r.observe)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r.finish(reached, x, err == nil), Explain(m, err)
}

// List gives the times at which to record so many columns of a model.
func (s Schedule) List(m *models.Model, columns int) ([]float64, error) {
	from, until := m.Span()
	points := cmp.Or(len(s.Times), s.Points, defaultPoints)
	if s.To == 0 && s.From > 0 {
		s.To = until
	}
	switch {
	case points > MaxValues/(columns+1):
		return nil, fmt.Errorf("%d points of %d columns are more than the limit of %d values; ask for fewer", points, columns+1, MaxValues)
	case !dense.Finite(s.Times...), !slices.IsSorted(s.Times), len(s.Times) > 0 && (s.Times[0] < from || s.Times[len(s.Times)-1] > until):
		return nil, errors.New("the times to record must rise, and lie within the run")
	case s.Times != nil:
		return s.Times, nil
	case points < 2:
		return nil, errors.New("a run needs at least 2 points, its start and its end")
	case max(s.From, from) < min(s.To, until):
		from, until = max(s.From, from), min(s.To, until)
	}
	return vector.Spaced(from, until, points), nil
}
