package forced

import (
	"context"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/periodic"
)

// Locating the points of a branch takes about as long as its steps do, so another core does it while the branch goes on.

// survey is the search for the crossings within one step, on a fork of the map.
type survey struct {
	step  step
	fork  *periodic.Map
	found []located
}

// walkAhead is walk, and surveys each step in which stability changes.
func (t *tracer) walkAhead(b *branch, c curve, at continuation.Point) (steps []step, tip *periodic.Solution, closed bool) {
	surveys := make(chan *survey, maxSamples)
	taken := func(s *step) {
		if periodic.Unstable(s.before.Multipliers) != periodic.Unstable(s.after.Multipliers) {
			s.survey = &survey{step: *s, fork: t.p.Fork()}
			s.survey.step.curve = t.curveOf(s.On(s.survey.fork))
			surveys <- s.survey
		}
	}
	// The walk must take place, or the other worker would wait for ever. The map itself heeds a cancellation.
	parallel.For(context.Background(), 2, func(worker int) {
		if worker == 0 {
			func() {
				defer close(surveys)
				steps, tip, closed = t.walk(b, c, at, taken)
			}()
		}
		for s := range surveys {
			s.found = s.step.locate()
		}
	})
	return steps, tip, closed
}

// crossingsIn gives those of a step, from its survey if it has one.
func (t *tracer) crossingsIn(s step) []located {
	if s.survey == nil {
		return s.locate()
	}
	t.p.Join(s.survey.fork)
	return s.survey.found
}
