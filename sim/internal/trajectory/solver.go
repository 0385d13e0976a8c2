package trajectory

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/ode"
)

// Below the tightest tolerance rounding errors outweigh the solver's own, and above the loosest its estimate of the error fails.
const tightest, loosest = 1e-14, 0.1

// In a forced model a quiet spell must not carry the solver over a brief pulse, so it takes at least so many steps.
const leastStepsPerRun, leastHastySteps, leastStepsPerPeriod = 250, 20, 4

// Tolerance is the error allowed in one step of the solver. Zero means its default.
type Tolerance struct{ Relative, Absolute float64 }

// Check says what is wrong with a tolerance, if anything is.
func (t Tolerance) Check() error {
	switch {
	case t.Relative != 0 && !(t.Relative >= tightest && t.Relative <= loosest):
		return fmt.Errorf("the relative tolerance must lie between %g and %g", tightest, loosest)
	case !(t.Absolute >= 0) || math.IsInf(t.Absolute, 0):
		return errors.New("the absolute tolerance must be 0 or more")
	}
	return nil
}

// NewSolver returns a solver for a model's own run, with its events, its clock and its past.
// Formulas with delays can be evaluated in the system during the run and at its end only if they are among the columns.
func NewSolver(m *models.Model, system *models.System, tolerance Tolerance, columns ...*models.Formulas) *ode.Solver {
	return newSolver(m, system, Options{Tolerance: tolerance}, columns...)
}

func newSolver(m *models.Model, system *models.System, run Options, columns ...*models.Formulas) *ode.Solver {
	n := len(m.States())
	options := ode.Options{
		RelTol: run.Relative, AbsTol: run.Absolute, NonNegative: m.Info().Counts,
		MaxSteps: cmp.Or(run.MaxSteps, ode.DefaultMaxSteps/(1+n/20)), // a large model gives up after about the same time as a small one
	}
	forcing := m.Forcing()
	if forcing.Forced() {
		from, until := m.Span()
		steps := float64(leastStepsPerRun)
		if run.Hasty {
			steps = leastHastySteps
		}
		options.MaxStep = min((until-from)/steps, cmp.Or(forcing.Rhythm/leastStepsPerPeriod, math.Inf(1)))
	}
	if forcing.Events && !needsPast(m, columns) {
		return ode.New(&pileUpGuard{System: system}, n, options)
	}
	return SolverFor(m, system, options, columns...)
}

// Explain puts a solver's failure into words. Any other error comes back as it is.
func Explain(m *models.Model, err error) error {
	if diagnosis, is := errors.AsType[ode.Diagnosis](err); is {
		return diagnosis.Reason
	}
	var failure ode.Failure
	if !errors.As(err, &failure) {
		return err
	}
	when := fmt.Sprintf("t = %.6g%s", failure.Time, calendar.Of(m).Note(failure.Time))
	state := func() string { return m.States()[failure.State].Label }
	aboutState := func(format string) error { return message.OpeningWithName(fmt.Errorf(format, state(), when)) }
	switch failure.Cause {
	case ode.Negative:
		if cause := overdraft(m, failure.State); cause != "" {
			return message.OpeningWithName(fmt.Errorf("%s turns negative at %s: %s", state(), when, cause))
		}
		return aboutState("%s turns negative at %s: the equations take more out of it than it holds")
	case ode.BlowUp:
		return aboutState("%s blows up at %s: it, or its rate, grows past any number that the computer can hold")
	case ode.Stalled:
		return aboutState("%s changes too abruptly at %s for the solver to follow: look for a huge rate or a division by zero")
	case ode.Undefined:
		return fmt.Errorf("the rate of %s is not a number at %s: look for 0/0, or the root or logarithm of a negative value", state(), when)
	case ode.Chatter:
		return fmt.Errorf("a condition in the rate of %s flips back and forth without end at %s: use a smooth switch, such as S/(S + 1)",
			state(), when)
	case ode.TooLong:
		return fmt.Errorf("the run stops at %s: it needs too many steps; shorten the time, or slow the fastest rates", when)
	}
	return err
}
