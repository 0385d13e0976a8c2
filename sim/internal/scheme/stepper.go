package scheme

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/dense"
)

const (
	// onGrid is the share of a step within which an event, or the end, falls on the step's end.
	onGrid = 1e-9
	// blownUp is a size from which one more step could overflow.
	blownUp = 1e300
	// Newton's method solves an implicit step to implicitTolerance of each state, or to the roundingError of the largest.
	implicitIterations, implicitTolerance, roundingError = 40, 1e-10, 1e-15
)

// stepper takes the steps of one scheme.
type stepper struct {
	model  *models.Model
	system *models.System
	method Method
	work   [5][]float64 // the four stages of Runge–Kutta, and their argument
	before []float64    // the states at the start of the step
	matrix dense.Matrix
	lu     dense.LU

	forcing models.Forcing
	// coarseAt is the start of the first step within which time makes the rates jump more than once, or NaN.
	coarseAt float64
}

func newStepper(m *models.Model, method Method) (*stepper, error) {
	if m.Delayed() {
		return nil, message.NotForDelays("fixed-step schemes; leave out the method for an adaptive run")
	}
	method, err := ParseMethod(string(method))
	if err != nil {
		return nil, err
	}
	n := len(m.States())
	s := &stepper{model: m, system: m.NewSystem(), method: method, forcing: m.Forcing()}
	for i := range s.work {
		s.work[i] = make([]float64, n)
	}
	switch {
	case method == Patankar && slices.ContainsFunc(m.Start(), func(value float64) bool { return value < 0 }):
		return nil, errors.New("a Patankar scheme is for counts, and this model starts with a negative state")
	case method != ImplicitEuler && method != Patankar:
	case n > maxImplicitStates:
		return nil, fmt.Errorf("%s takes models of up to %d states", method, maxImplicitStates)
	default:
		s.matrix = dense.New(n, n)
	}
	return s, nil
}

// negative finds a count that is below zero, or gives -1.
func (s *stepper) negative(x []float64) int {
	if !s.model.Info().Counts && s.model.Infected() == nil {
		return -1
	}
	return slices.IndexFunc(x, func(value float64) bool { return value < 0 })
}

// run shows observe the start and each step, until that returns false.
func (s *stepper) run(ctx context.Context, h float64, observe func(t float64, x []float64) bool) error {
	from, until := s.model.Span()
	t, x := from, s.model.Start()
	err := s.system.Begin(t, x)
	s.coarseAt = math.NaN()
	foreseeable := true
	for done := 0; err == nil && observe(t, x) && t < until && ctx.Err() == nil; {
		grid, stop := from+float64(done+1)*h, min(s.system.NextStop(t), until)
		next := min(grid, stop)
		if math.Abs(grid-stop) < onGrid*h {
			grid, next = stop, stop
		}
		if s.forcing.Forced() && foreseeable {
			if next, err = s.lookAhead(ctx, t, next, onGrid*h, x); err != nil {
				return err
			}
		}
		if next == grid {
			done++
		}
		if err = s.advance(t, next, x); err != nil {
			return err
		}
		t = next
		// A condition on both time and states may not have changed after all. Then the rest of the step is taken whole.
		foreseeable = t == grid || t == stop || s.system.Switched(t, x)
		err = s.system.Cross(t, x)
	}
	return err
}

// advance takes one step, or says why it cannot. The step's length is blamed only if the rates are defined where it starts.
func (s *stepper) advance(t, next float64, x []float64) error {
	s.before = append(s.before[:0], x...)
	solved := s.step(t, next-t, x)
	if solved && dense.MaxAbs(x) < blownUp {
		return nil
	}
	switch undefined := cmp.Or(s.system.Undefined(t, s.before), s.system.Undefined(next, s.before)); {
	case undefined != nil && s.negative(s.before) >= 0:
		return fmt.Errorf("%w; the scheme has made a state negative, so shorten the step", undefined)
	case undefined != nil:
		return undefined
	case !solved:
		return fmt.Errorf("the scheme stops at t = %.6g: its equation for the next step has no solution nearby; shorten the step", t)
	}
	return fmt.Errorf("the scheme blows up at t = %.6g; shorten the step", next)
}

// rates gives the rates of change. The model's own follow each switch within a step, but
// have no value in a group that has emptied during the run. There the solver's serve.
func (s *stepper) rates(t float64, x []float64) []float64 {
	rates := s.system.Eval(s.model.Rates(), t, x)
	if !dense.Finite(rates...) {
		s.system.Rates(t, x, rates)
	}
	return rates
}

// step takes x to y, with f the rates, and reports whether it could:
//
//	Euler           y = x + h f(x)
//	Runge–Kutta     y = x + h (k₁ + 2k₂ + 2k₃ + k₄) / 6
//	implicit Euler  y = x + h f(y)
//	Patankar        yᵢ = xᵢ + h Σⱼ (pⱼᵢ yⱼ / xⱼ − pᵢⱼ yᵢ / xᵢ), for the flows pᵢⱼ from i to j
//
// The last is the modified Patankar–Euler scheme, which keeps every state positive and every
// total at any step (Burchard, Deleersnijder and Meister, Appl. Numer. Math. 47, 2003).
func (s *stepper) step(t, h float64, x []float64) bool {
	switch s.method {
	case Euler:
		floats.AddScaled(x, h, s.rates(t, x))
	case RungeKutta:
		k, stage := s.work[:4], s.work[4]
		copy(k[0], s.rates(t, x))
		for i, share := range []float64{0.5, 0.5, 1} {
			copy(k[i+1], s.rates(t+share*h, floats.AddScaledTo(stage, x, share*h, k[i])))
		}
		for i := range x {
			x[i] += h / 6 * (k[0][i] + 2*k[1][i] + 2*k[2][i] + k[3][i])
		}
	case ImplicitEuler:
		return s.implicit(t+h, h, x)
	case Patankar:
		sources := s.patankarMatrix(t, h, x)
		if !s.lu.Factor(s.matrix) {
			return false
		}
		floats.AddScaled(x, h, sources)
		s.lu.Solve(x)
	}
	return true
}

// implicit solves y = x + h f(y) by Newton's method from x.
func (s *stepper) implicit(t, h float64, x []float64) bool {
	before, change := s.work[0], s.work[1]
	copy(before, x)
	slopes, entries := s.model.Rates().Derivatives()
	for range implicitIterations {
		s.identity()
		for k, slope := range s.system.Eval(slopes, t, x) {
			if dense.Finite(slope) { // an empty group has none, and the slopes only guide the search
				s.matrix.Row(entries[k].Row)[entries[k].Column] -= h * slope
			}
		}
		if !s.lu.Factor(s.matrix) {
			return false
		}
		floats.Sub(floats.AddScaledTo(change, before, h, s.rates(t, x)), x)
		s.lu.Solve(change)
		floats.Add(x, change)
		settled, size := true, dense.MaxAbs(x)
		for i := range x {
			settled = settled && math.Abs(change[i]) <= implicitTolerance*math.Abs(x[i])+roundingError*size
		}
		if settled {
			return true
		}
	}
	return false
}

func (s *stepper) identity() {
	clear(s.matrix.Data)
	for i := range s.matrix.Rows {
		s.matrix.Row(i)[i] = 1
	}
}

// patankarMatrix fills in the matrix, in which each flow is scaled by the new over the
// old size of the state that it drains. It returns the flows from outside.
func (s *stepper) patankarMatrix(t, h float64, x []float64) []float64 {
	sources := s.work[0]
	clear(sources)
	s.identity()
	flows, rates := s.model.Flows()
	for k, rate := range s.system.Eval(rates, t, x) {
		from, to := flows[k].From, flows[k].To
		if rate < 0 {
			from, to, rate = to, from, -rate
		}
		switch {
		case from == models.Outside:
			sources[to] += rate
		case x[from] > 0:
			s.matrix.Row(from)[from] += h * rate / x[from]
			if to != models.Outside {
				s.matrix.Row(to)[from] -= h * rate / x[from]
			}
		}
	}
	return sources
}
