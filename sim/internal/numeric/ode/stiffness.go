package ode

import "math"

const (
	// trialInterval is the number of steps between trials of the method that is not in use.
	// It grows by one in every trialBackoff steps, so that a long run spends little on trials.
	trialInterval, trialBackoff = 24, 16
	// takeOverError is the error, in tolerances, that a trial must stay below. The margin keeps the methods from taking turns.
	takeOverError = 0.5
	// stiffSetUp is about how many explicit steps it costs to set up the stiff method, with one more for each state.
	stiffSetUp = 100
	// A stiff step costs about as much as stiffCost explicit ones, and one more for every statesPerCost states.
	stiffCost, statesPerCost = 2, 20
	// A state looks stiff if it is turned over stiffRenewals times in a step, while its terms cancel to one part in stiffCancellation.
	stiffRenewals, stiffCancellation = 2, 4
	// A rate can be steep without being large, as a / (K + x) is near x = −K. So the stiff method is also tried
	// in any run that has cost crawlSetUps times its setting up, and has more than crawlSteps to go.
	crawlSetUps, crawlSteps = 4, 10_000
)

// attemptEither tries the next step. Stiffness is not estimated but tried: now and
// then the other method gets one step, of a size that would make it the cheaper
// one, and it takes over if that step meets the tolerance.
func (s *Solver) attemptEither(stop float64) float64 {
	current := s.step.method
	if s.Steps >= s.nextTrial {
		s.nextTrial = s.Steps + trialInterval + s.Steps/trialBackoff
		if other, size := s.otherMethod(stop); other != nil {
			if estimate := s.attempt(other, size, stop); estimate <= takeOverError {
				return estimate
			}
		}
	}
	return s.attempt(current, s.size, stop)
}

// otherMethod gives the method that is not in use, and the step at which it would pay. It gives nil if that is not worth a trial.
func (s *Solver) otherMethod(stop float64) (method, float64) {
	step := &s.step
	if step.method != s.explicit {
		return s.explicit, s.size
	}
	n := float64(len(step.Before))
	if stop-step.From < (stiffSetUp+n)*s.size || s.size >= s.options.MaxStep {
		return nil, 0
	}
	crawling := float64(s.Steps) > crawlSetUps*(stiffSetUp+n) && stop-step.From > crawlSteps*s.size
	if !crawling && !s.looksStiff() {
		return nil, 0
	}
	if s.stiff == nil {
		s.stiff = s.suited(newRodas(s.system, len(step.Before)))
	}
	return s.stiff, min((stiffCost+n/statesPerCost)*s.size, s.options.MaxStep)
}

func (s *Solver) looksStiff() bool {
	step := &s.step
	for i, gross := range s.system.Turnover(step.From, step.Before) {
		if s.size*gross > stiffRenewals*math.Abs(step.Before[i]) && gross > stiffCancellation*math.Abs(step.rateBefore[i]) {
			return true
		}
	}
	return false
}
