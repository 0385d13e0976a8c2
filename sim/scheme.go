package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models"
)

const (
	maxSchemeSteps    = 2_000_000
	maxImplicitStates = 300
)

// Method is a scheme with a fixed step, of the kind that a first course teaches.
type Method string

// The schemes. Patankar is the modified Patankar–Euler scheme of Burchard, Deleersnijder
// and Meister (2003), which keeps every state positive and every total at any step.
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

// SchemeOptions say how a model is discretised.
type SchemeOptions struct {
	Method Method
	Step   float64
	// Points, if set, asks for evenly spaced rows on the straight lines between the steps, and not for a row at each step.
	Points  int
	Columns []string // formulas; by default the states
}

// Discretise runs a model by a scheme, with all of the scheme's faults: a state that turns
// negative stays so, and gets a warning. A step is cut short where it would pass a timed event.
func Discretise(ctx context.Context, m *models.Model, options SchemeOptions) (*Trajectory, error) {
	s, err := newStepper(m, options.Method)
	if err != nil {
		return nil, err
	}
	g, err := newGauge(m, s.system, options.Columns)
	if err != nil {
		return nil, err
	}
	from, until := m.Span()
	switch steps := (until - from) / options.Step; {
	case !(options.Step > 0) || math.IsInf(options.Step, 0):
		return nil, errors.New("the step must be a number above 0")
	case steps > maxSchemeSteps || max(steps, float64(options.Points)) > float64(maxValues/(len(g.symbols)+1)):
		return nil, fmt.Errorf("a step of %g gives too many rows; the limit is %d steps and %d values", options.Step, maxSchemeSteps, maxValues)
	case slices.ContainsFunc(g.sources, func(s source) bool { return s.integral }):
		return nil, errors.New("a fixed-step scheme cannot record a running total")
	}
	out := &Trajectory{Infections: math.NaN()}
	for _, symbol := range g.symbols {
		out.Columns = append(out.Columns, Column{Symbol: symbol})
	}
	err = s.run(ctx, options.Step, func(t float64, x []float64) bool {
		out.Times = append(out.Times, t)
		out.Reached = t
		out.Final = append(out.Final[:0], x...)
		for i, value := range g.read(t, x, true) {
			out.Columns[i].Values = append(out.Columns[i].Values, value)
		}
		if i := s.negative(x); i >= 0 && out.Warnings == nil {
			out.Warnings = []string{fmt.Sprintf("The scheme makes %s negative, first at t = %s: %s.",
				m.States()[i].Label, Number(t, 5), Number(x[i], 3))}
		}
		return true
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	out.Events = s.system.Firings()
	if options.Points > 1 && len(out.Times) > 1 {
		out.resample(spaced(from, until, options.Points))
	}
	return out, err
}

func (run *Trajectory) resample(times []float64) {
	times = slices.DeleteFunc(times, func(t float64) bool { return t > run.Reached })
	for c, column := range run.Columns {
		values := make([]float64, len(times))
		for i, t := range times {
			values[i] = Curve{run.Times, column.Values}.At(t)
		}
		run.Columns[c].Values = values
	}
	run.Times = times
}
