package ode

import (
	"math"
	"slices"
	"sort"
)

// maxRemembered limits the numbers that a past holds, to 160 MB.
const maxRemembered = 20_000_000

// Past is the solution so far, as far back as the longest delay reaches: a history before the start, and then each step's polynomial.
//
// A break is a time at which the solution or its slope may jump. Each delay looks only at the stretch between two breaks, and moves on
// to the next one when a step ends where the break arrives. So rounding can never put a value on the wrong side of a jump.
type Past struct {
	states  int
	start   float64
	history func(t float64, state int) float64
	pieces  []stretch
	terms   []float64 // those of each piece
	latest  []float64 // the states at the end of the last piece, after any jump there
	breaks  []float64
	lags    []lag // by rising delay, without 0
	recent  int   // the lag that was last asked for
	// counts marks the states that cannot be negative.
	counts []bool

	// guess stands for the step that is being tried, while that is longer than some delay.
	guess      stretch
	guessTerms []float64
	guessing   bool
	anchored   float64 // the delays below this go by the present value
	path       [denseTerms + 1]float64
}

// stretch is the times of one step. Its polynomial is in (t − from) / size, and holds up to until.
type stretch struct{ from, until, size float64 }

// termsPerState is a state's value at the start of a step, and the rest of its polynomial.
const termsPerState = denseTerms + 1

// lag is one delay, and where it has got to.
type lag struct {
	delay   float64
	reached int // the number of breaks that it has passed
	piece   int // the one that it last read
}

func (p *Past) lagOf(delay float64) *lag {
	if p.recent >= len(p.lags) || p.lags[p.recent].delay != delay {
		p.recent = sort.Search(len(p.lags), func(k int) bool { return p.lags[k].delay >= delay })
		if p.recent == len(p.lags) || p.lags[p.recent].delay != delay {
			return nil
		}
	}
	return &p.lags[p.recent]
}

// window gives the breaks between which a lag looks.
func (p *Past) window(l *lag) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	if l.reached > 0 {
		low = p.breaks[l.reached-1]
	}
	if l.reached < len(p.breaks) {
		high = p.breaks[l.reached]
	}
	return low, high
}

// Reached gives the latest break that lies at least a delay back, or -Inf.
func (p *Past) Reached(delay float64) float64 {
	if l := p.lagOf(delay); l != nil {
		low, _ := p.window(l)
		return low
	}
	return math.NaN()
}

// Recall gives a state as it was a delay before t. It is NaN for a delay that the system has not named.
//
// For a delay far shorter than the step it is the present value less the change since then. The method then
// treats the term as it would without a delay, and only that small change rests on a guess.
func (p *Past) Recall(t, delay float64, state int, present float64) float64 {
	if delay == 0 {
		return present
	}
	l := p.lagOf(delay)
	if l == nil {
		return math.NaN()
	}
	value := p.value(l, t-delay, state)
	switch {
	case p.guessing && delay < p.anchored:
		return present + (value - p.guess.value(p.guessTerms, state, t))
	case value < 0 && p.counts[state] && l.reached > 0 && p.breaks[l.reached-1] >= p.start:
		return 0 // the polynomial dips below zero within its tolerance
	}
	return value
}

func (p *Past) value(l *lag, t float64, state int) float64 {
	low, high := p.window(l)
	if high <= p.start {
		return p.history(max(low, min(t, math.Nextafter(high, low))), state)
	}
	t = max(low, min(t, high))
	if piece, terms := p.find(l, t, t == high); terms != nil {
		return piece.value(terms, state, t)
	}
	return p.latest[state]
}

// find gives the piece that holds a time: where two meet the later one, unless told otherwise. It gives no terms past the end.
func (p *Past) find(l *lag, t float64, earlier bool) (stretch, []float64) {
	last := len(p.pieces) - 1
	if last < 0 || t >= p.pieces[last].until && !earlier {
		if p.guessing {
			return p.guess, p.guessTerms
		}
		return stretch{}, nil
	}
	k := min(l.piece, last)
	for k > 0 && (t < p.pieces[k].from || earlier && t == p.pieces[k].from) {
		k--
	}
	for k < last && (t > p.pieces[k].until || !earlier && t == p.pieces[k].until) {
		k++
	}
	l.piece = k
	return p.pieces[k], p.terms[k*p.states*termsPerState:]
}

// Slopes gives the derivatives of Recall by t and by the present value.
func (p *Past) Slopes(t, delay float64, state int) (byTime, byPresent float64) {
	l := p.lagOf(delay)
	switch {
	case l == nil:
		return 0, 1
	case p.guessing && delay < p.anchored:
		return p.guess.slope(p.guessTerms, state, t-delay) - p.guess.slope(p.guessTerms, state, t), 1
	}
	low, high := p.window(l)
	t = max(low, min(t-delay, high))
	if high <= p.start { // a one-sided difference of order 2, whose error is least with h near the cube root of ε
		h := min(1e-5*delay, (high-t)/3)
		if h == 0 {
			return 0, 0
		}
		here := p.history(t, state)
		return (4*(p.history(t+h, state)-here) - (p.history(t+2*h, state) - here)) / (2 * h), 0
	}
	if piece, terms := p.find(l, t, t == high); terms != nil {
		return piece.slope(terms, state, t), 0
	}
	return 0, 0
}

// piecesPerPath is how many steps one polynomial is trusted to stand for, in the search for a switch.
const piecesPerPath = 2

// Path gives a delayed state between two times as c₀ + c₁ u + c₂ u² + …, for u from -1 to 1, or nil if that is too long a stretch.
// It interpolates at Chebyshev's nodes, which is exact within one step.
func (p *Past) Path(from, until, delay float64, state int) []float64 {
	l := p.lagOf(delay)
	if l == nil || until-delay > p.after(l, from-delay, piecesPerPath) {
		return nil
	}
	var nodes, differences [len(p.path)]float64
	for k := range nodes {
		nodes[k] = math.Cos(math.Pi * (float64(k) + 0.5) / float64(len(nodes)))
		differences[k] = p.value(l, from+(until-from)*(1+nodes[k])/2-delay, state)
	}
	for order := 1; order < len(nodes); order++ {
		for k := len(nodes) - 1; k >= order; k-- {
			differences[k] = (differences[k] - differences[k-1]) / (nodes[k] - nodes[k-order])
		}
	}
	clear(p.path[:])
	for k, difference := range slices.Backward(differences[:]) { // Newton's form, multiplied out
		for power := len(p.path) - 1; power > 0; power-- {
			p.path[power] = p.path[power-1] - nodes[k]*p.path[power]
		}
		p.path[0] = difference - nodes[k]*p.path[0]
	}
	return p.path[:]
}

// after gives the end of so many pieces from a time on, or +Inf if there are not that many.
func (p *Past) after(l *lag, t float64, pieces int) float64 {
	if len(p.pieces) < pieces || t >= p.pieces[len(p.pieces)-pieces].until {
		return math.Inf(1)
	}
	p.find(l, t, false)
	return p.pieces[l.piece+pieces-1].until
}

// record adds a step, and forgets what no delay reaches any more. It reports false if there is no room.
func (p *Past) record(step *Step) bool {
	step.interpolate()
	p.guessing = false
	width := p.states * termsPerState
	if half := len(p.pieces) / 2; half > 0 && p.pieces[half].until < step.From-p.longest() {
		p.pieces, p.terms = slices.Delete(p.pieces, 0, half), slices.Delete(p.terms, 0, half*width)
		for k := range p.lags {
			p.lags[k].piece = max(0, p.lags[k].piece-half)
		}
	}
	p.pieces = append(p.pieces, stretch{step.From, step.To, step.size})
	p.terms = slices.Grow(p.terms, width)[:len(p.terms)+width]
	step.writeTerms(p.terms[len(p.terms)-width:])
	copy(p.latest, step.After)
	return len(p.terms) <= maxRemembered
}

func (p *Past) longest() float64 {
	if len(p.lags) == 0 {
		return 0
	}
	return p.lags[len(p.lags)-1].delay
}

// writeTerms copies the step's polynomial, state by state.
func (s *Step) writeTerms(terms []float64) {
	for i, before := range s.Before {
		own := terms[i*termsPerState:][:termsPerState]
		own[0] = before
		for k, row := range s.dense {
			own[1+k] = row[i]
		}
	}
	for _, i := range s.empty {
		clear(terms[i*termsPerState:][:termsPerState])
	}
}

// value evaluates one state's polynomial, which has the nested form of Step.dense.
func (s stretch) value(terms []float64, state int, t float64) float64 {
	c := terms[state*termsPerState:][:termsPerState]
	theta := (t - s.from) / s.size
	rest := 1 - theta
	return c[0] + theta*(c[1]+rest*(c[2]+theta*(c[3]+rest*(c[4]+theta*(c[5]+rest*(c[6]+theta*c[7]))))))
}

func (s stretch) slope(terms []float64, state int, t float64) float64 {
	c, theta := terms[state*termsPerState:][:termsPerState], (t-s.from)/s.size
	value, slope := c[denseTerms], 0.0
	for k := denseTerms - 1; k >= 0; k-- {
		factor, change := theta, 1.0
		if k%2 == 1 {
			factor, change = 1-theta, -1
		}
		value, slope = c[k]+factor*value, change*value+factor*slope
	}
	return slope / s.size
}

// Recall gives a state of a delay equation's solution, at a time that is at most the longest delay before the last one reached.
// It is NaN for a time that the solver does not hold.
func (s *Solver) Recall(t float64, state int) float64 {
	if s.delays == nil {
		return math.NaN()
	}
	p := &s.delays.Past
	k := sort.Search(len(p.pieces), func(k int) bool { return p.pieces[k].until > t })
	switch {
	case t < p.start:
		return p.history(t, state)
	case k < len(p.pieces) && t >= p.pieces[k].from:
		return p.pieces[k].value(p.terms[k*p.states*termsPerState:], state, t)
	case t == p.start && k == 0, k > 0 && t == p.pieces[k-1].until:
		return p.latest[state]
	}
	return math.NaN()
}
