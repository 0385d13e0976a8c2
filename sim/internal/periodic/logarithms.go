package periodic

import (
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
)

// logOffset keeps the logarithm of a state of typical size away from 0, where the solver would begin with needlessly short steps.
const logOffset = 5

// logarithms is a bundle in other variables: w = ln(x / size) − logOffset for the counts that are present, and w = x / size for the rest.
// Between two outbreaks a count falls and rises by many decades. That takes hundreds of steps, and its logarithm a few.
type logarithms struct {
	*bundle
	logged []bool // for each state of one copy
	// x holds the states of all copies as last decoded, and units dx/dw for each.
	x, units []float64
	spare    []float64
}

// choose takes the logarithm of each count that matters and is present at x. It reports whether all others stay as they are on the face.
func (l *logarithms) choose(f *Face, x []float64) bool {
	for state := range l.logged {
		l.logged[state] = l.p.read[state] && x[state] > 0
		if l.p.read[state] && x[state] <= 0 && !slices.Contains(f.Absent, state) {
			return false
		}
	}
	return true
}

func (l *logarithms) encode(x, w []float64) {
	for i, value := range x {
		if w[i] = value / l.p.size[i%l.n]; l.logged[i%l.n] {
			w[i] = math.Log(w[i]) - logOffset
		}
	}
}

// decode gives the states. They are good until the next call.
func (l *logarithms) decode(w []float64) []float64 {
	// Up to this gap from the first copy, four terms of the exponential's series are exact to rounding, and far cheaper.
	const slight = 1e-4
	x, units, n := l.x[:len(w)], l.units[:len(w)], l.n
	for state, logged := range l.logged {
		size := l.p.size[state]
		if !logged {
			for i := state; i < len(w); i += n {
				x[i], units[i] = w[i]*size, size
			}
			continue
		}
		own := w[state]
		first := size * exp(own+logOffset)
		x[state], units[state] = first, first
		for i := state + n; i < len(w); i += n {
			gap := w[i] - own
			count := first + first*(gap*(1+gap*(1.0/2+gap*(1.0/6))))
			if !(math.Abs(gap) < slight) {
				count = first * exp(gap)
			}
			x[i], units[i] = count, count
		}
	}
	return l.x
}

// perUnit turns changes of the states, as last decoded, into those of the variables.
func (l *logarithms) perUnit(changes []float64) []float64 {
	for i, unit := range l.units[:len(changes)] {
		changes[i] /= unit
	}
	return changes
}

func (l *logarithms) Rates(t float64, w, rates []float64) {
	l.bundle.Rates(t, l.decode(w), rates)
	l.perUnit(rates)
}

// Jacobian follows from the chain rule: ∂(fᵢ/xᵢ)/∂ ln xⱼ = Jᵢⱼ xⱼ/xᵢ, less fᵢ/xᵢ on the diagonal.
func (l *logarithms) Jacobian(t float64, w []float64) ([]float64, []models.Entry) {
	l.Rates(t, w, l.spare)
	for i := range l.spare {
		if !l.logged[i%l.n] {
			l.spare[i] = 0
		}
	}
	values, entries := l.bundle.Jacobian(t, l.x)
	listed := make([]bool, len(w))
	for k, e := range entries {
		if values[k] *= l.units[e.Column] / l.units[e.Row]; e.Row == e.Column {
			values[k], listed[e.Row] = values[k]-l.spare[e.Row], true
		}
	}
	for i, is := range listed {
		if !is {
			values, entries = append(values, -l.spare[i]), append(entries, models.Entry{Row: i, Column: i})
		}
	}
	return values, entries
}

func (l *logarithms) Drift(t float64, w []float64) []float64 {
	return l.perUnit(l.bundle.Drift(t, l.decode(w)))
}

func (l *logarithms) Turnover(t float64, w []float64) []float64 {
	return l.perUnit(l.bundle.Turnover(t, l.decode(w)))
}

func (l *logarithms) Begin(t float64, w []float64) error { return l.jump(l.bundle.Begin, t, w) }
func (l *logarithms) Cross(t float64, w []float64) error { return l.jump(l.bundle.Cross, t, w) }

// jump lets events act on the states, and takes over just what they have changed.
func (l *logarithms) jump(events func(float64, []float64) error, t float64, w []float64) error {
	copy(l.spare, l.decode(w))
	err := events(t, l.spare)
	for i, after := range l.spare {
		switch {
		case after == l.x[i]:
		case l.logged[i%l.n]:
			w[i] += math.Log(after / l.x[i])
		default:
			w[i] = after / l.p.size[i%l.n]
		}
	}
	return err
}

// Watched is true only if a state can move a switch, since a count cannot turn negative in logarithms.
func (l *logarithms) Watched() bool { return !l.p.clock.timed }

func (l *logarithms) Switched(t float64, w []float64) bool { return l.bundle.Switched(t, l.decode(w)) }

func (l *logarithms) Matters(t float64, w []float64, share float64) bool {
	return l.bundle.Matters(t, l.decode(w), share)
}

func (l *logarithms) NextPulse(t, until float64, w []float64) float64 {
	return l.bundle.NextPulse(t, until, l.decode(w))
}

func (l *logarithms) Chatter(t float64, w []float64) error { return l.bundle.Chatter(t, l.decode(w)) }

// OneWay gives each state a straight path that covers all its values between the two times.
func (l *logarithms) OneWay(from, until float64, path func(state int) []float64) bool {
	var line [2]float64
	return l.bundle.OneWay(from, until, func(state int) []float64 {
		c, reach := path(state), 0.0
		for _, coefficient := range c[1:] {
			reach += math.Abs(coefficient)
		}
		low, high := l.count(state, c[0]-reach), l.count(state, c[0]+reach)
		line = [2]float64{(low + high) / 2, math.Copysign((high-low)/2, c[1])}
		return line[:]
	})
}

// count gives one state of the first copy from its variable.
func (l *logarithms) count(state int, w float64) float64 {
	if l.logged[state] {
		w = math.Exp(w + logOffset)
	}
	return w * l.p.size[state]
}

// solveOn is solve for states on a face, in logarithms where that can be done. Through the steps, which are then in
// those variables, it shows the observer how to read them.
func (b *bundle) solveOn(f *Face, from, until float64, x []float64, tolerance float64, observe observer) error {
	l := &b.logarithms
	if b.p.Exhausted() {
		return errExhausted
	}
	if !b.p.signed && l.choose(f, x) {
		options := b.optionsFor(tolerance / deepTrough)
		options.AbsTol, options.NonNegative = tolerance, false
		w := make([]float64, len(x))
		l.encode(x, w)
		err := b.inLogs.solve(b.p, l, options, from, until, w, observe(l, l.count))
		if err == nil {
			for i, value := range l.decode(w) {
				if x[i] = value; math.Abs(value) < ode.Tiny {
					x[i] = 0
				}
			}
			return nil
		}
		// An event may empty a state, or a count may truly reach 0. The states themselves can do that.
	}
	return b.solve(from, until, x, tolerance, observe(b, func(_ int, value float64) float64 { return value }))
}

// The error of a logarithm is held outright, and may double where that is deepTrough from 0.
const deepTrough = 30

// observer makes a watcher of steps, from the system that they belong to and the way from a variable to its state.
// It is asked anew if the arc is begun anew.
type observer func(system ode.System, count func(state int, variable float64) float64) func(*ode.Step) bool

func unobserved(ode.System, func(int, float64) float64) func(*ode.Step) bool { return nil }
