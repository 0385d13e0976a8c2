package ode

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Delayed is a System whose rates read the past, at constant delays. It is solved by the method of steps with dense output
// (Bellen and Zennaro, Numerical Methods for Delay Differential Equations, 2003).
type Delayed interface {
	System
	// Delays is called before Begin, with the past that the rates are to read. It names every delay that they will ask for.
	Delays(past *Past) ([]float64, error)
	// History gives the states before the start.
	History(t float64) []float64
	// HistoryBreak gives the first time after from at which the history is not smooth, or else until.
	HistoryBreak(from, until float64) float64
	// Timed lists the states that are emptied after a fixed wait, whatever they hold. Each is a difference of two running totals.
	Timed() []int
}

const (
	// A jump comes back after each delay, one derivative higher. Beyond the method's order that no longer matters.
	kinkOrder = 8
	// With many delays the sums of so many are countless. Only the orders that give at most maxKinks are followed, and the
	// control of the error sees to the rest.
	maxKinks = 100
	// maxHistoryBreaks ends the search in a history that is nothing but jumps.
	maxHistoryBreaks = 10_000
	// sameTime is the share of a time within which two sums of delays are one, since only rounding parts them.
	sameTime = 32 * epsilon
	// piecesPerStep limits how many steps of the past one step may span, so that a brief peak there is not passed over.
	piecesPerStep = 12

	// A step that is longer than a delay is repeated until it agrees with itself to within settled of the tolerance.
	maxSweeps, settled = 10, 0.3
	// hopeless is an error, in tolerances, that more sweeps will not mend, and unsettled the one that a step gets which does not settle.
	hopeless, unsettled = 30, 10
	// That pays from worthSweeps delays on. A shorter step is cut to the delay, but for one in sweepTrials, which lets it grow past that.
	worthSweeps, sweepTrials = 2.5, 16
	// maxExtrapolation is how many of its own lengths the last step's polynomial is a fair guess for.
	maxExtrapolation = 3

	// timedFloor is the share of its possible error below which a timed state is not followed to a share of itself.
	timedFloor = 1e-4
)

// kink is a time at which a derivative of this order may jump.
type kink struct {
	time  float64
	order int
}

// delays is the part of a solver that serves a Delayed system.
type delays struct {
	Past
	system   Delayed
	kinks    []kink // those to come, in rising order
	order    int    // up to which they are followed
	timed    []int
	ownStop  float64 // the system's next one
	breaking bool    // the present crossing is the system's own, and not just the arrival of an earlier one
	spare    []float64
}

// remember makes the past ready for a solution that starts at a time.
func (s *Solver) remember(from float64) error {
	d, n := s.delays, len(s.step.Before)
	d.Past = Past{
		states: n, start: from, history: s.options.History, pieces: d.pieces[:0], terms: d.terms[:0], latest: slices.Clone(s.step.Before),
		counts: slices.Repeat([]bool{s.options.NonNegative}, n), guessTerms: make([]float64, n*termsPerState),
	}
	d.kinks, d.timed, d.spare = d.kinks[:0], d.system.Timed(), make([]float64, n*termsPerState)
	clear(s.step.slack)
	for _, state := range d.timed {
		d.counts[state] = false
	}
	lengths, err := d.system.Delays(&d.Past)
	if err != nil {
		return err
	}
	for _, delay := range slices.Compact(slices.Sorted(slices.Values(lengths))) {
		if delay > 0 {
			d.lags = append(d.lags, lag{delay: delay})
		}
	}
	d.order = 1
	for sums := len(d.lags) + 1; d.order < kinkOrder; d.order++ { // the number of sums of up to k of m delays is m + k choose k
		if sums = sums * (len(d.lags) + d.order + 1) / (d.order + 1); sums > maxKinks {
			break
		}
	}
	if d.history == nil {
		if err := d.readHistory(); err != nil {
			return err
		}
	}
	d.breaks = append(d.breaks, from)
	for k := range d.lags { // the breaks of the history that a delay has passed already
		l := &d.lags[k]
		for l.reached < len(d.breaks)-1 && arrives(d.breaks[l.reached], l.delay, from) {
			l.reached++
		}
	}
	return nil
}

// readHistory takes the system's own history, and finds its breaks.
func (d *delays) readHistory() error {
	var values []float64
	at := math.NaN()
	d.history = func(t float64, state int) float64 {
		if t != at {
			values, at = d.system.History(t), t
		}
		return values[state]
	}
	for t := d.start - d.longest(); t < d.start; {
		if t = d.system.HistoryBreak(t, d.start); t < d.start {
			d.breaks = append(d.breaks, t)
		}
		if len(d.breaks) > maxHistoryBreaks {
			return errors.New("the history jumps too often for a run to follow")
		}
	}
	return nil
}

// arrives reports whether what happened at one time has come through a delay by another.
func arrives(then, delay, now float64) bool {
	return then+delay <= now+sameTime*(math.Abs(now)+delay)
}

// nextStop gives the first time at which a step must end, given the system's own next stop.
func (d *delays) nextStop(own float64) float64 {
	d.ownStop = own
	next := math.Inf(1)
	if len(d.kinks) > 0 {
		next = d.kinks[0].time
	}
	for _, l := range d.lags {
		if l.reached < len(d.breaks) {
			next = min(next, d.breaks[l.reached]+l.delay)
		}
	}
	if arrives(own, 0, next) {
		return own
	}
	return next
}

// arrive passes the breaks and kinks that are due, sends them on, and reports whether a delayed value may jump.
func (d *delays) arrive(t float64) (jumps bool) {
	order := d.order
	for k := range d.lags {
		for l := &d.lags[k]; l.reached < len(d.breaks) && arrives(d.breaks[l.reached], l.delay, t); l.reached++ {
			order, jumps = 1, true
		}
	}
	for len(d.kinks) > 0 && arrives(d.kinks[0].time, 0, t) {
		order, d.kinks = min(order, d.kinks[0].order), d.kinks[1:]
	}
	for k := 0; order < d.order && k < len(d.lags); k++ {
		if next := (kink{t + d.lags[k].delay, order + 1}); !arrives(next.time, 0, t) {
			place, _ := slices.BinarySearchFunc(d.kinks, next, func(a, b kink) int { return cmp.Compare(a.time, b.time) })
			d.kinks = slices.Insert(d.kinks, place, next)
		}
	}
	return jumps
}

// noteJump takes in the states after the system has begun or crossed.
func (d *delays) noteJump(t float64, x []float64) {
	copy(d.latest, x)
	if len(d.lags) == 0 {
		return
	}
	if d.breaking && t > d.breaks[len(d.breaks)-1] {
		d.breaks = append(d.breaks, t)
	}
	if passed := d.lags[len(d.lags)-1].reached - 1; passed > len(d.breaks)/2 {
		d.breaks = slices.Delete(d.breaks, 0, passed)
		for k := range d.lags {
			d.lags[k].reached -= passed
		}
	}
	d.arrive(t) // a delay may be too short for the clock
}

// reachStop is the end of a step on a stop or at a switch. It reports whether the system must cross, which at a mere kink it need not.
func (s *Solver) reachStop(interrupted bool) bool {
	d, step := s.delays, &s.step
	jumps := d.arrive(step.From)
	d.breaking = interrupted || step.From == d.ownStop || jumps && s.system.Switched(step.From, step.Before)
	return jumps || d.breaking
}

// suitStep shortens the next step to what the past allows, and asks no more of a timed state than its error lets it give.
func (s *Solver) suitStep() {
	d, from := s.delays, s.step.From
	for k := range d.lags {
		l := &d.lags[k]
		s.size = min(s.size, max(d.after(l, from-l.delay, piecesPerStep)+l.delay-from, leastFirstStep*math.Abs(from), s.shortest()))
	}
	for _, i := range d.timed {
		if s.options.NonNegative { // any other state gets a floor once it changes sign
			s.tolerance.floor[i] = max(s.tolerance.floor[i], timedFloor*s.step.slack[i])
		}
	}
	if len(d.lags) > 0 && s.size < worthSweeps*d.lags[0].delay && s.Steps%sweepTrials != 0 {
		s.size = min(s.size, max(d.lags[0].delay, s.shortest()))
	}
}

// keepStep adds an accepted step to the past.
//
// A timed state holds the errors of all that has passed through it. So it may end that far below zero, where truly it is empty.
func (s *Solver) keepStep() error {
	d, step := s.delays, &s.step
	if !d.record(step) {
		return Failure{Cause: TooLong, Time: step.To}
	}
	if len(d.timed) > 0 {
		turnover := s.system.Turnover(step.To, step.After)
		for _, i := range d.timed {
			step.slack[i] += s.tolerance.inherited() * turnover[i] * (step.To - step.From)
		}
	}
	return nil
}

// sweeping is a method for steps that may be longer than a delay, and so read their own result.
// It starts from a guess, and takes the step again with each new polynomial until that no longer changes.
type sweeping struct {
	method
	*delays
}

func (w sweeping) attempt(s *Step, tolerance *tolerance) float64 {
	if w.guessing = false; len(w.lags) == 0 || arrives(s.To, 0, s.From+w.lags[0].delay) {
		return w.method.attempt(s, tolerance)
	}
	w.firstGuess(s)
	before := math.Inf(1)
	for sweep := range maxSweeps {
		estimate := w.method.attempt(s, tolerance)
		if !(estimate < greatestEstimate) || sweep > 1 && estimate > hopeless {
			return estimate
		}
		w.system.Rates(s.To, s.After, s.rateAfter)
		w.interpolate(s)
		s.interpolated = true
		change := w.nextGuess(s, tolerance)
		// The changes fall as a geometric series, so those still to come add up to about change² / (before − change).
		if change <= settled || sweep > 0 && change < before && change*change <= settled*(before-change) {
			return estimate
		}
		if !(change < before) && sweep > 1 {
			break
		}
		before = change
	}
	return unsettled
}

// firstGuess goes on with the last step's polynomial if that is smooth and long enough, and else along the tangent.
func (d *delays) firstGuess(s *Step) {
	d.guessing, d.anchored = true, s.size/2
	last := len(d.pieces) - 1
	if last >= 0 && d.breaks[len(d.breaks)-1] < s.From && s.size <= maxExtrapolation*d.pieces[last].size {
		d.guess = d.pieces[last]
		copy(d.guessTerms, d.terms[last*len(d.guessTerms):])
		return
	}
	d.guess = stretch{s.From, s.To, s.size}
	clear(d.guessTerms)
	for i, before := range s.Before {
		d.guessTerms[i*termsPerState], d.guessTerms[i*termsPerState+1] = before, s.size*s.rateBefore[i]
	}
}

// nextGuess takes the step's polynomial for the guess, and gives its greatest change from the last one, in tolerances.
func (d *delays) nextGuess(s *Step, tolerance *tolerance) (change float64) {
	next := stretch{s.From, s.To, s.size}
	s.writeTerms(d.spare)
	for i, before := range s.Before {
		allowed := tolerance.allowed(i, before, s.After[i], s.size)
		for _, t := range [...]float64{s.From + s.size/2, s.To} {
			change = max(change, math.Abs(next.value(d.spare, i, t)-d.guess.value(d.guessTerms, i, t))/allowed)
		}
	}
	d.guess, d.guessTerms, d.spare = next, d.spare, d.guessTerms
	return change
}

// suited gives a method as the system needs it.
func (s *Solver) suited(m method) method {
	if s.delays == nil {
		return m
	}
	return sweeping{m, s.delays}
}
