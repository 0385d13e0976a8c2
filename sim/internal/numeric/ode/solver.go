// Package ode solves initial value problems, with an explicit method and a stiff one
// that take over from each other. It knows nothing of what the equations mean.
package ode

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// Entry is a place in a sparse matrix.
type Entry = struct{ Row, Column int }

// System is a set of equations that are smooth between jumps.
type System interface {
	Rates(t float64, x, rates []float64)
	// Jacobian gives ∂f/∂x, with the same entries on every call.
	Jacobian(t float64, x []float64) ([]float64, []Entry)
	// Drift gives ∂f/∂t, or nil if the rates do not depend on time.
	Drift(t float64, x []float64) []float64
	// Turnover gives the sum of the sizes of the terms of each rate, which sets that rate's rounding error.
	Turnover(t float64, x []float64) []float64

	// Begin is called once, at the start of a solution. It may change x.
	Begin(t float64, x []float64) error
	// Cross is called at each NextStop, and at the first instant at which Switched is true. It may change x and the equations.
	Cross(t float64, x []float64) error
	// NextStop gives the first time after t at which a jump is known to come, or +Inf.
	NextStop(t float64) float64
	// Switched reports whether a condition in the equations has changed since the last Begin or Cross.
	Switched(t float64, x []float64) bool
	// Watched asks for switches and signs to be checked inside steps, and not only at their ends.
	Watched() bool
}

// Options tune a solver. Zero fields mean defaults.
type Options struct {
	// RelTol and AbsTol are the error allowed in one step, as a share of each state and outright.
	RelTol, AbsTol float64
	// NonNegative ends the run where a state truly turns negative, and shortens a step that makes one so by its error.
	NonNegative bool
	// MaxSteps limits the number of attempts in one Solve, and MaxStep the length of each.
	MaxSteps int
	MaxStep  float64
	// History, if set, gives the states before the start, in place of a Delayed system's own history.
	History func(t float64, state int) float64
}

// The defaults of Options.
const (
	DefaultRelTol   = 1e-9
	DefaultMaxSteps = 2_000_000
)

// The length of a step follows the usual rule h ← h · safety · error^(−1/order), with the error in units of the
// tolerance (Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.4).
const (
	// The safety factors aim below the tolerance, so that the next attempt is likely to pass.
	safetyAfterSuccess, safetyAfterFailure = 0.85, 0.82
	// growthDamping takes only a part of the growth that the error suggests. The estimate swings
	// from step to step, and following it fully has a quarter of the steps rejected.
	growthDamping = 0.6
	// maxGrowth and maxShrink bound the factor, as the rule holds only near the present length.
	maxGrowth, maxShrink = 8, 0.2
	// An estimate outside these bounds is rounding error or overflow, and says nothing about the length.
	leastEstimate, greatestEstimate = 1e-14, 1e100
	// The first step is at most the span over minFirstSteps, and changes no state by more than firstChange of itself.
	minFirstSteps, firstChange = 100, 0.1
	// leastFirstStep, as a share of the time, keeps a state that restarts near 0 from asking for a step that the clock cannot resolve.
	leastFirstStep = 1e-9
	// maxStretch lets a step grow by 1% to land on a stop, which spares a tiny step after it.
	maxStretch = 1.01
)

const (
	// huge is where a state has blown up: a little below where floating point overflows.
	huge = 1e300
	// The context and the rounding noise are looked at once in so many steps, as a look costs about as much as a stage.
	contextInterval, noiseInterval = 64, 16
)

// Cause tells why a solution could not go on.
type Cause int

// The causes of a Failure.
const (
	Negative  Cause = iota // State turns negative
	BlowUp                 // State grows without bound
	Undefined              // State's rate is not a number
	Stalled                // no step is short enough for State
	Chatter                // a switch flips back and forth
	TooLong                // the limit on steps is reached
)

// Failure is the end of a solution before its time.
type Failure struct {
	Cause Cause
	State int
	Time  float64
}

func (f Failure) Error() string {
	return fmt.Sprintf("the solution ends at time %g (cause %d, state %d)", f.Time, f.Cause, f.State)
}

// method takes single steps.
type method interface {
	// attempt fills in s.After, and returns the error in units of the tolerance.
	attempt(s *Step, tolerance *tolerance) float64
	// interpolate fills in s.dense for the last attempt.
	interpolate(s *Step)
	// exponent is one over the power of the step with which the error grows.
	exponent() float64
}

// Solver integrates one system, as often as wanted. It serves one goroutine.
type Solver struct {
	// Steps counts the attempts of the last Solve, and StiffSteps those by the stiff method.
	Steps, StiffSteps int

	system    System
	foresight Foresighted // the system again, if it is one
	delays    *delays     // nil unless it is Delayed
	options   Options
	explicit  method
	stiff     method // made when first tried
	tolerance tolerance
	step      Step
	piece     piece
	pace      pace
	scratch   [][]float64

	began       float64 // the start of the solution
	size        float64 // of the next step
	nextTrial   int     // the step at which the other method is next tried
	crossings   int     // switches in a row with hardly any time between
	passingKink bool    // those switches leave the rates as they are
	eulerSteps  int     // those taken where no other step was short enough
}

// New returns a solver for a system of n states.
func New(system System, n int, options Options) *Solver {
	options.RelTol = cmp.Or(options.RelTol, DefaultRelTol)
	options.MaxSteps = cmp.Or(options.MaxSteps, DefaultMaxSteps)
	options.MaxStep = cmp.Or(options.MaxStep, math.Inf(1))
	v := newVectors(17, n)
	s := &Solver{
		system: system, options: options, scratch: v[14:16],
		tolerance: tolerance{relative: options.RelTol, absolute: options.AbsTol, floor: v[0], noise: v[1], amplitude: v[2]},
		step:      Step{Before: v[3], After: v[4], rateBefore: v[5], rateAfter: v[6], dense: v[7:14], nonNegative: options.NonNegative},
	}
	s.step.slack = v[16]
	if delayed, ok := system.(Delayed); ok {
		s.delays = &delays{system: delayed}
	}
	s.explicit = s.suited(newDOP853(system, n))
	s.foresight, _ = system.(Foresighted)
	s.piece.path = s.pathOnPiece
	return s
}

// Solve takes x from one time to a later one, and returns the time reached. It shows
// each step to observe, if that is not nil, and stops early when it returns false.
func (s *Solver) Solve(ctx context.Context, from, until float64, x []float64, observe func(*Step) bool) (float64, error) {
	step := &s.step
	s.Steps, s.StiffSteps, s.crossings = 0, 0, 0
	step.From, step.method, s.size, s.passingKink = from, s.explicit, math.Inf(1), false
	s.tolerance.spreading, s.pace = false, pace{}
	clear(s.tolerance.floor)
	clear(s.tolerance.amplitude)
	copy(step.Before, x)
	s.began = from
	if err := s.begin(until - from); err != nil {
		copy(x, step.Before)
		return from, s.diagnosed(err)
	}
	return s.Continue(ctx, until, x, observe)
}

func (s *Solver) begin(span float64) error {
	step := &s.step
	if s.delays != nil {
		if err := s.remember(step.From); err != nil {
			return err
		}
	}
	if err := s.system.Begin(step.From, step.Before); err != nil {
		return err
	}
	return s.restart(span)
}

// Continue takes the last solution on to a later time, with its past and with what its events have done, and writes the states to x.
// That solution must not have failed. The limit on steps counts afresh.
func (s *Solver) Continue(ctx context.Context, until float64, x []float64, observe func(*Step) bool) (float64, error) {
	step := &s.step
	s.Steps, s.StiffSteps, s.eulerSteps, s.nextTrial = 0, 0, 0, trialInterval
	defer func() { step.show(step.Before, x) }()
	var err error
	for stop := s.nextStop(until); err == nil && step.From < until; {
		if s.Steps%contextInterval == 0 && ctx.Err() != nil {
			return step.From, ctx.Err()
		}
		var outcome outcome
		outcome, err = s.advance(min(stop, until))
		if outcome == rejected {
			continue
		}
		if s.delays != nil {
			if err := s.keepStep(); err != nil {
				return step.From, err
			}
		}
		stopped := observe != nil && !observe(step)
		length := step.To - step.From
		step.From, step.Before, step.After = step.To, step.After, step.Before
		step.rateBefore, step.rateAfter = step.rateAfter, step.rateBefore
		s.tolerance.follow(step.Before, !s.options.NonNegative)
		if outcome == interrupted || step.From == stop {
			if s.delays == nil || s.reachStop(outcome == interrupted) {
				err = s.cross(length, until-s.began)
			}
			stop = s.nextStop(until)
		}
		if stopped {
			break
		}
	}
	return step.From, s.diagnosed(err)
}

// restart prepares for the first step from a state that did not come from the last step.
func (s *Solver) restart(span float64) error {
	step := &s.step
	if s.delays != nil {
		s.delays.noteJump(step.From, step.Before)
	}
	s.system.Rates(step.From, step.Before, step.rateBefore)
	s.size = min(s.size, span/minFirstSteps)
	for i, rate := range step.rateBefore {
		value := step.Before[i]
		switch {
		case s.options.NonNegative && (value < -step.slack[i] || value == 0 && s.drained(i, step.From, step.Before, rate)):
			return Failure{Negative, i, step.From}
		case math.IsInf(rate, 0) || math.IsInf(value, 0):
			return Failure{BlowUp, i, step.From}
		case math.IsNaN(rate) || math.IsNaN(value):
			return Failure{Undefined, i, step.From}
		case value != 0 && rate != 0:
			s.size = min(s.size, max(firstChange*math.Abs(value/rate), leastFirstStep*math.Abs(step.From)))
		}
	}
	s.tolerance.restart(step.Before)
	s.measureNoise(false)
	return nil
}

// outcome is what came of trying one step.
type outcome int

const (
	rejected    outcome = iota
	accepted            // and the next step follows on smoothly
	interrupted         // accepted, up to a switch or a state's reaching zero
)

// advance tries one step, no further than stop.
func (s *Solver) advance(stop float64) (outcome, error) {
	step := &s.step
	s.Steps++
	step.empty = step.empty[:0]
	if s.Steps > s.options.MaxSteps {
		return rejected, Failure{Cause: TooLong, Time: step.From}
	}
	if s.size < s.shortest() {
		return s.eulerStep(stop)
	}
	s.size = min(s.size, s.options.MaxStep)
	if s.delays != nil {
		s.suitStep()
	}
	if s.tolerance.noisy || s.Steps%noiseInterval == 0 {
		s.measureNoise(false)
	}
	estimate := s.attemptEither(stop)
	if !(estimate <= 1) {
		s.size = step.size * maxShrink
		if estimate < greatestEstimate {
			s.size = step.size * max(maxShrink, safetyAfterFailure*roughExp2(-step.method.exponent()*roughLog2(estimate)))
		}
		s.measureNoise(true)
		return rejected, nil
	}
	risen := false
	for i, value := range step.After {
		switch size := math.Abs(value); {
		case size < Tiny, value < 0 && s.options.NonNegative && size < s.tolerance.floor[i] && s.options.AbsTol == 0 && step.slack[i] == 0:
			step.After[i] = 0
		case size > huge:
			return rejected, Failure{BlowUp, i, step.From}
		case step.Before[i] == 0:
			risen = true
		}
	}
	if risen {
		s.keepEmpty()
	}
	if s.hasNegative(step.After) {
		s.forgiveNegatives()
	}
	s.system.Rates(step.To, step.After, step.rateAfter)
	taken, result := step.size, s.inspect()
	if result == rejected || slices.ContainsFunc(step.rateAfter, math.IsNaN) && result == accepted {
		s.size = taken / 2
		return rejected, nil
	}
	if step.To < stop {
		s.size = taken * s.growth(estimate)
	}
	return result, nil
}

// growth is the factor on the length of a step, after one that was accepted with this error.
func (s *Solver) growth(estimate float64) float64 {
	return min(safetyAfterSuccess*roughExp2(-growthDamping*s.step.method.exponent()*roughLog2(max(estimate, leastEstimate))), maxGrowth)
}

// roughLog2 and roughExp2 read a number's bits as its logarithm, which is exact at each power of 2 and
// straight between them. That is plenty for a step size, and the true functions would take a fifth of a run's time.
func roughLog2(x float64) float64 { return float64(int64(math.Float64bits(x)))/(1<<52) - 1023 }

func roughExp2(x float64) float64 { return math.Float64frombits(uint64(int64((x + 1023) * (1 << 52)))) }

// shortest is the least step that moves the clock by several units in its last place. At t = 0 it stays clear of underflow.
func (s *Solver) shortest() float64 { return max(8*epsilon*math.Abs(s.step.From), 1e-305) }

// attempt tries a step of the given size, stretched or cut to land on a stop that is near.
func (s *Solver) attempt(m method, size, stop float64) float64 {
	step := &s.step
	step.To = step.From + size
	if step.From+maxStretch*size >= stop {
		step.To = stop
	}
	step.size, step.method, step.interpolated = step.To-step.From, m, false
	if m != s.explicit {
		s.StiffSteps++
	}
	return m.attempt(step, &s.tolerance)
}
