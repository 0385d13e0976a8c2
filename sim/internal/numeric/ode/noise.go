package ode

import (
	"cmp"
	"math"
	"slices"
)

// A rate whose terms cancel, such as a − √(a² − b) at b = 0, is rounding noise. A state that it feeds is noise too, and
// so is every state downstream. No step is short enough to follow those to a share of themselves, so the solver works
// out how far the noise reaches, and asks for no more there. It also keeps such states empty, lest noise seed an outbreak.

const (
	// rateRounding bounds the rounding error of a rate as a share of its turnover, with room for a few dozen operations.
	rateRounding = 64 * epsilon
	// negligibleNoise is the share of the tolerance below which that rounding error is ignored.
	negligibleNoise = 0.01
	// noiseCeiling is the share of a step's turnover above which a change is real. It lets noise grow a millionfold within the step.
	noiseCeiling = 1e6 * rateRounding
	// A rate also carries the solver's error in the states that it reads, as β (1 − I − R) I does when hardly anyone is susceptible.
	// That is up to inheritedTolerances of its turnover, but taken as no less than leastInherited and no more than mostInherited.
	inheritedTolerances, leastInherited, mostInherited = 10, 1e3 * epsilon, 1e-3
)

// inherited is the share of its turnover by which a rate may be wrong because the states are.
func (t *tolerance) inherited() float64 {
	return min(max(inheritedTolerances*t.relative, leastInherited), mostInherited)
}

// measureNoise finds the rounding error of each rate, for the next step. Following it
// downstream takes a Jacobian, so that waits for a step to fail, and goes on while it finds any.
func (s *Solver) measureNoise(failed bool) {
	t, step := &s.tolerance, &s.step
	t.noisy = false
	for i, gross := range s.system.Turnover(step.From, step.Before) {
		t.noise[i] = rateRounding * gross
		if !(s.size*t.noise[i] > negligibleNoise*t.relative*math.Abs(step.Before[i])) || math.IsInf(gross, 0) {
			t.noise[i] = 0 // so that it cannot go stale while the state falls
		}
		t.noisy = t.noisy || t.noise[i] > 0
	}
	t.spreading = t.noisy && (failed || t.spreading) &&
		s.couplingAt(step.From, step.Before, s.size).spread(t.noise, func(i int) float64 {
			return negligibleNoise * t.relative * max(math.Abs(step.Before[i]), s.size*math.Abs(step.rateBefore[i]))
		})
}

// keepEmpty puts back to 0 the states that left it in this step by noise alone: while they are all 0, nothing else feeds them.
func (s *Solver) keepEmpty() {
	step, x, rates := &s.step, s.scratch[0], s.scratch[1]
	empty, largest := step.empty, 0.0
	for i, gross := range s.system.Turnover(step.To, step.After) {
		if step.Before[i] == 0 {
			empty, largest = append(empty, i), max(largest, gross)
		}
	}
	empty = slices.DeleteFunc(empty, func(i int) bool { return !(math.Abs(step.After[i]) <= noiseCeiling*step.size*largest) })
	for fed := true; fed && len(empty) > 0; {
		copy(x, step.After)
		for _, i := range empty {
			x[i] = 0
		}
		s.system.Rates(step.To, x, rates)
		gross, before := s.system.Turnover(step.To, x), len(empty)
		empty = slices.DeleteFunc(empty, func(i int) bool { return !(math.Abs(rates[i]) <= rateRounding*gross[i]) })
		if !slices.ContainsFunc(empty, func(i int) bool { return gross[i] > 0 }) {
			empty = empty[:0] // no terms cancel, so there is no noise
		}
		fed = len(empty) < before
	}
	for _, i := range empty {
		step.After[i] = 0
	}
	step.empty = empty
}

// forgiveNegatives sets to 0 the states that this step made negative by no more than the error in their rates.
func (s *Solver) forgiveNegatives() {
	step, edge, errors := &s.step, s.scratch[0], s.scratch[1]
	for i, value := range step.After {
		edge[i] = max(value, 0)
	}
	for i, gross := range s.system.Turnover(step.To, edge) {
		if errors[i] = s.tolerance.inherited() * gross; math.IsInf(gross, 0) {
			errors[i] = 0
		}
	}
	c := s.couplingAt(step.To, edge, step.size)
	c.spread(errors, func(i int) float64 { return edge[i] })
	for i, value := range step.After {
		if value < -step.slack[i] && -value <= c.buildUp[i]*errors[i] {
			step.After[i] = 0
		}
	}
}

// coupling tells how an error in one state enters the rates of the others.
type coupling struct {
	feeds   [][]link  // by state
	buildUp []float64 // the time for which an error in a state's rate adds up: a step, or less if the state relaxes sooner
}

type link struct {
	to    int
	slope float64
}

func (s *Solver) couplingAt(t float64, x []float64, h float64) coupling {
	c := coupling{make([][]link, len(x)), slices.Repeat([]float64{h}, len(x))}
	slopes, entries := s.system.Jacobian(t, x)
	if slices.ContainsFunc(slopes, func(slope float64) bool { return !(math.Abs(slope) < huge) }) {
		// A root has no slope at 0, so take the one where noise would put it.
		inside, least := slices.Clone(x), rateRounding*max(slices.Max(x), -slices.Min(x))
		for i, value := range x {
			inside[i] = cmp.Or(value, least)
		}
		slopes, _ = s.system.Jacobian(t, inside)
	}
	for k, e := range entries {
		switch slope := math.Abs(slopes[k]); {
		case !(slope < huge):
		case e.Row == e.Column:
			c.buildUp[e.Row] = min(h, 1/slope)
		default:
			c.feeds[e.Column] = append(c.feeds[e.Column], link{e.Row, slope})
		}
	}
	return c
}

// spread adds to the error of each rate what it takes over from the states whose own error is above a least size, and reports
// whether there are any. Each state passes its error on once, the largest first, so that a loop cannot blow the bound up.
func (c coupling) spread(errors []float64, least func(state int) float64) (found bool) {
	errorOf := func(i int) float64 { return c.buildUp[i] * errors[i] }
	passed := make([]bool, len(errors))
	var pass func(i int)
	pass = func(i int) {
		if passed[i] || !(errorOf(i) > least(i)) {
			return
		}
		passed[i], found = true, true
		for _, l := range c.feeds[i] {
			errors[l.to] += l.slope * errorOf(i)
		}
		for _, l := range c.feeds[i] {
			pass(l.to)
		}
	}
	order := make([]int, len(errors))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(errorOf(b), errorOf(a)) })
	for _, i := range order {
		pass(i)
	}
	return found
}
