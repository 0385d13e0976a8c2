package ode

import (
	"math"

	"epiterm/internal/interval"
)

// probes is the least number of parts into which a watched step is cut, to find a state that turns negative within it.
const probes = 6

// Foresighted is a System that can look between the times at which it is sampled, so that nothing brief is stepped over.
type Foresighted interface {
	System
	// OneWay reports whether it is sure that Switched, once true between two times, stays so. The function path gives
	// a state's course as the coefficients of a polynomial in u, which runs from -1 to 1.
	OneWay(from, until float64, path func(state int) []float64) bool
	// NextPulse gives the first time after t on which a step must end to feel a brief change in the rates, or until.
	NextPulse(t, until float64, x []float64) float64
	// Matters reports whether a Cross would change a rate by more than a share of its turnover, or might change x.
	Matters(t float64, x []float64, share float64) bool
	// Chatter says which switch keeps the solution from going on, or gives nil.
	Chatter(t float64, x []float64) error
}

// Where a switch acts with a lag, the solution swings about its threshold ever faster, and no run can follow that for long.
// Crossings are counted in rounds. From the third on, a round that takes less than quickening of the one before shows this.
const crossingsPerRound, quickening = 5000, 0.9

// pace is how fast the crossings of a solution come.
type pace struct {
	crossings    int
	began, taken float64 // the start of this round, and the length of the last
}

// quickens takes in a crossing, and reports whether it ends a round that was quicker than the last.
func (p *pace) quickens(t float64) bool {
	if p.crossings++; p.crossings%crossingsPerRound != 0 {
		return false
	}
	before := p.taken
	p.began, p.taken = t, t-p.began
	return p.crossings > 2*crossingsPerRound && p.taken < quickening*before
}

// NextSwitch gives the first time after from at which a switch moves while the states stay at x, or else until, which must be finite.
// After a long search it may give an earlier time, before which none moves.
func NextSwitch(system Foresighted, from, until float64, x []float64) float64 {
	still := func(state int) []float64 { return x[state : state+1] }
	oneWay := func(early, late float64) bool { return system.OneWay(early, late, still) }
	return interval.First(from, until, oneWay, func(t float64) bool { return system.Switched(t, x) })
}

// nextStop gives the time that the steps from here must land on, or +Inf.
func (s *Solver) nextStop(until float64) float64 {
	stop := s.system.NextStop(s.step.From)
	if s.foresight != nil {
		if pulse := s.foresight.NextPulse(s.step.From, min(stop, until), s.step.Before); pulse < until {
			stop = pulse
		}
	}
	if s.delays != nil {
		return s.delays.nextStop(stop)
	}
	return stop
}

// oneWay reports whether a part of the step can hide no switch from a look at its end, as far as the system can tell.
func (s *Solver) oneWay(from, until float64) bool {
	s.piece.from, s.piece.until = from, until
	return s.foresight == nil || s.foresight.OneWay(from, until, s.piece.path)
}

// piece is the part of a step that is being bounded.
type piece struct {
	from, until  float64
	coefficients [denseTerms + 1]float64
	path         func(state int) []float64 // made once, so that a step allocates nothing
}

func (s *Solver) pathOnPiece(state int) []float64 {
	s.step.expand(state, s.piece.from, s.piece.until, &s.piece.coefficients)
	return s.piece.coefficients[:]
}

// crossed reports whether a state is negative or a switch has moved. A kink that flips on rounding noise is passed without being located.
func (s *Solver) crossed(t float64, x []float64) bool {
	if s.hasNegative(x) {
		return true
	}
	return s.system.Switched(t, x) && (!s.passingKink || s.foresight != nil && s.foresight.Matters(t, x, kinkJump))
}

// bracket looks inside the step for the first crossing, and gives a time before it and one after. If it finds none,
// the second is NaN. If the search grows too long, both are the time that it has reached.
func (s *Solver) bracket() (early, late float64) {
	step, x := &s.step, s.scratch[0]
	plain, pieces := s.oneWay(step.From, step.To), 0
	early = step.From
	for i := 1.0; i <= probes; i++ {
		end := step.To
		if i < probes {
			end = step.From + step.size*i/probes
		}
		for t := range interval.Pieces(early, end, func(from, until float64) bool { return plain || s.oneWay(from, until) }) {
			if t == step.To {
				break
			}
			step.interpolant(t, x)
			if s.crossed(t, x) && !s.artefact(t, x) {
				return early, t
			}
			if early, pieces = t, pieces+1; pieces == interval.MaxPieces {
				s.Steps += pieces // so that such a run ends in about the time that any other takes to give up
				return t, t
			}
		}
	}
	return early, math.NaN()
}
