// Package scheme runs a model by the fixed-step methods of a first course, and finds the steps at which they go wrong.
package scheme

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/trajectory"
)

const (
	maxSteps          = 2_000_000
	maxImplicitStates = 300
)

// Method is a scheme with a fixed step, of the kind that a first course teaches.
type Method string

// The schemes.
const (
	Euler         Method = "euler"
	RungeKutta    Method = "rk4"
	ImplicitEuler Method = "implicit-euler"
	Patankar      Method = "patankar"
)

// Methods lists the schemes.
func Methods() []Method { return []Method{Euler, RungeKutta, ImplicitEuler, Patankar} }

// ParseMethod finds a scheme by its name.
func ParseMethod(name string) (Method, error) {
	if method := Method(strings.ToLower(name)); slices.Contains(Methods(), method) {
		return method, nil
	}
	return "", fmt.Errorf("there is no method %q; choose from euler, rk4, implicit-euler and patankar", name)
}

// Options say how a model is discretised.
type Options struct {
	Method Method
	Step   float64
	// Points, if set, asks for evenly spaced rows on the straight lines between the steps, and not for a row at each step.
	Points  int
	Columns []string // formulas; by default the states
}

// Run runs a model by a scheme, with all of the scheme's faults: a state that turns
// negative stays so, and gets a warning. A step is cut short where it would pass a timed event.
func Run(ctx context.Context, m *models.Model, options Options) (*trajectory.Trajectory, error) {
	s, err := newStepper(m, options.Method)
	if err != nil {
		return nil, err
	}
	outputs, err := trajectory.NewOutputs(m, s.system, options.Columns)
	if err != nil {
		return nil, err
	}
	from, until := m.Span()
	switch steps := (until - from) / options.Step; {
	case !(options.Step > 0) || math.IsInf(options.Step, 0):
		return nil, errors.New("the step must be a number above 0")
	case steps > maxSteps || max(steps, float64(options.Points)) > float64(trajectory.MaxValues/(len(outputs.Symbols)+1)):
		return nil, fmt.Errorf("a step of %g gives too many rows; the limit is %d steps and %d values",
			options.Step, maxSteps, trajectory.MaxValues)
	case outputs.Formulas.Delayed():
		return nil, errors.New("a fixed-step scheme cannot record a column with a delay")
	case outputs.HasIntegral():
		return nil, errors.New("a fixed-step scheme cannot record a running total")
	}
	out := &trajectory.Trajectory{Infections: math.NaN()}
	for _, symbol := range outputs.Symbols {
		out.Columns = append(out.Columns, trajectory.Column{Symbol: symbol})
	}
	err = s.run(ctx, options.Step, func(t float64, x []float64) bool {
		out.Times = append(out.Times, t)
		out.Reached = t
		out.Final = append(out.Final[:0], x...)
		for i, value := range outputs.Read(t, x) {
			out.Columns[i].Values = append(out.Columns[i].Values, value)
		}
		if i := s.negative(x); i >= 0 && out.Warnings == nil {
			out.Warnings = []string{fmt.Sprintf("The scheme makes %s negative, first at t = %s: %s.",
				m.States()[i].Label, message.Number(t, 5), message.Number(x[i], 3))}
		}
		return true
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	out.Events = s.system.Firings()
	if !math.IsNaN(s.coarseAt) {
		out.Warnings = append(out.Warnings, fmt.Sprintf(
			"The rates jump more than once within the step from t = %s, and the scheme can miss what lies between; shorten the step.",
			message.Number(s.coarseAt, 5)))
	}
	if options.Points > 1 && len(out.Times) > 1 {
		resample(out, vector.Spaced(from, until, options.Points))
	}
	return out, err
}

// resample replaces the rows by those at other times, on the straight lines between the steps.
func resample(run *trajectory.Trajectory, times []float64) {
	times = slices.DeleteFunc(times, func(t float64) bool { return t > run.Reached })
	for c, column := range run.Columns {
		values := make([]float64, len(times))
		for i, t := range times {
			values[i] = curve.Curve{X: run.Times, Y: column.Values}.At(t)
		}
		run.Columns[c].Values = values
	}
	run.Times = times
}
