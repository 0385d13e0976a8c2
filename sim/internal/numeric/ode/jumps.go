package ode

import (
	"math"
	"slices"

	"epiterm/internal/interval"
)

const (
	// Switches that are less than instantShare of the run apart count as in a row. After kinkCrossings of those, rates that
	// jump by less than kinkJump of their turnover show a kink, which is passed. After maxCrossings the switch chatters.
	instantShare                = 1e-10
	kinkCrossings, maxCrossings = 4, 200
	kinkJump                    = 1e-6
	// For this a run counts as at most longestRun times the time so far, so that a far end does not change what happens early on.
	longestRun = 100

	// An Euler step lasts eulerLength shortest steps, and the step after it is tried eulerRecovery times as long.
	eulerLength, eulerRecovery = 256, 1e3
	// maxEulerSteps limits them in a run, with one more for each state that may die out.
	maxEulerSteps = 32
	// maxEulerChange is the relative change beyond which an Euler step cannot be trusted.
	// It is measured against a state's size plus eulerFloor of the largest state.
	maxEulerChange, eulerFloor = 1e-3, 1e-9
	// A state has died out if an Euler step leaves less than dyingRest of it, and it is below dyingShare of the largest plus dyingSize.
	dyingRest, dyingShare, dyingSize = 0.9, 1e-6, 1e-12
)

// inspect looks for a switch or a negative state in a step that met the tolerance,
// and cuts the step short at the first one, which it locates by bisection on the dense output.
func (s *Solver) inspect() outcome {
	step, x := &s.step, s.scratch[0]
	if !s.system.Watched() && !s.hasNegative(step.After) {
		return accepted
	}
	early, late := s.bracket()
	switch {
	case !math.IsNaN(late):
	case s.artefact(step.To, step.After):
		return rejected
	case s.crossed(step.To, step.After):
		late = step.To
	case s.passingKink:
		s.crossings = 0 // it has been passed, however short the step
		return interrupted
	default:
		return accepted
	}
	late = interval.Bisect(early, late, func(t float64) bool {
		step.interpolant(t, x)
		return s.crossed(t, x)
	})
	if late < step.To {
		step.interpolant(late, step.After)
		step.To = late
	}
	for i, value := range step.After {
		if value < -step.slack[i] && s.options.NonNegative {
			step.After[i] = 0 // this is the root that was just located
		}
	}
	return interrupted
}

func (s *Solver) hasNegative(x []float64) bool {
	if s.options.NonNegative {
		for i, value := range x {
			if value < 0 && value < -s.step.slack[i] {
				return true
			}
		}
	}
	return false
}

// artefact reports whether x is negative through the method's error alone: were
// its negative states zero, the equations would not lower them.
func (s *Solver) artefact(t float64, x []float64) bool {
	if !s.hasNegative(x) {
		return false
	}
	edge, rates := s.scratch[1], make([]float64, len(x))
	for i, value := range x {
		edge[i] = max(value, 0)
	}
	if s.system.Switched(t, edge) {
		return false
	}
	s.system.Rates(t, edge, rates)
	for i, value := range x {
		if value < -s.step.slack[i] && s.drained(i, t, edge, rates[i]) {
			return false
		}
	}
	return true
}

// drained reports whether a state's rate is negative by more than the error that it inherits from the others.
func (s *Solver) drained(i int, t float64, x []float64, rate float64) bool {
	return rate < 0 && rate < -s.tolerance.inherited()*s.system.Turnover(t, x)[i]
}

// cross lets the system jump at the end of a step of the given length.
func (s *Solver) cross(length, span float64) error {
	step, before := &s.step, s.scratch[0]
	s.system.Rates(step.From, step.Before, before)
	if err := s.system.Cross(step.From, step.Before); err != nil {
		return err
	}
	if err := s.restart(span); err != nil {
		return err
	}
	if s.pace.quickens(step.From) && s.foresight != nil && s.foresight.Chatter(step.From, step.Before) != nil {
		return Failure{Cause: Chatter, State: s.mostChanged(before), Time: step.From}
	}
	if length > instantShare*min(span, longestRun*max(math.Abs(step.From), 1)) {
		s.crossings, s.passingKink = 0, false
		return nil
	}
	s.crossings++
	s.passingKink = s.crossings > kinkCrossings && s.continuous(before)
	if s.crossings > maxCrossings {
		return Failure{Cause: Chatter, State: s.mostChanged(before), Time: step.From}
	}
	return nil
}

// continuous reports whether the rates are the same as before a switch, as they are at the kink of a min or max.
func (s *Solver) continuous(before []float64) bool {
	for i, gross := range s.system.Turnover(s.step.From, s.step.Before) {
		if math.Abs(before[i]-s.step.rateBefore[i]) > kinkJump*gross {
			return false
		}
	}
	return true
}

// mostChanged finds the state whose rate has jumped most, for its size.
func (s *Solver) mostChanged(before []float64) (state int) {
	worst := 0.0
	for i, rate := range s.step.rateBefore {
		if change := math.Abs(rate-before[i]) / (math.Abs(s.step.Before[i]) + Tiny); change > worst {
			state, worst = i, change
		}
	}
	return state
}

// eulerStep gets past a point where no step is short enough, if the solution goes on there:
// a state that dies out in finite time, as with -√I, or a rate that is not smooth.
// It takes one Euler step as short as the clock allows.
func (s *Solver) eulerStep(stop float64) (outcome, error) {
	step := &s.step
	step.To = min(step.From+eulerLength*s.shortest(), stop)
	step.size, step.interpolated = step.To-step.From, true
	if s.delays != nil {
		s.delays.guessing = false
	}
	scale := max(slices.Max(step.Before), -slices.Min(step.Before))
	fastest, greatest := 0, 0.0
	for i, before := range step.Before {
		change := step.size * step.rateBefore[i]
		step.After[i] = before + change
		if before > 0 && step.After[i] < dyingRest*before && before < dyingShare*scale+dyingSize {
			step.After[i] = 0
		} else if share := math.Abs(change) / (math.Abs(before) + eulerFloor*scale + Tiny); share > greatest {
			fastest, greatest = i, share
		}
	}
	s.system.Rates(step.To, step.After, step.rateAfter)
	undefined := slices.IndexFunc(step.rateAfter, math.IsNaN)
	switch s.eulerSteps++; {
	case greatest > maxEulerChange && step.Before[fastest]*step.rateBefore[fastest] > 0:
		return rejected, Failure{BlowUp, fastest, step.From}
	case undefined >= 0 && !s.system.Switched(step.To, step.After):
		return rejected, Failure{Undefined, undefined, step.From}
	case greatest > maxEulerChange || s.eulerSteps > maxEulerSteps+len(step.Before):
		return rejected, Failure{Stalled, fastest, step.From}
	}
	for _, row := range step.dense {
		clear(row)
	}
	for i, before := range step.Before {
		step.dense[0][i] = step.After[i] - before
	}
	s.size = eulerRecovery * step.size
	return interrupted, nil
}
