package formula

import (
	"math"
	"slices"

	"epiterm/internal/interval"
)

// Pulse is a part of a formula that can be flat for long and then change fast, as exp(-(t - 500)²) does. It reads only
// time and clocks, which are states with a constant rate, so its course is known ahead.
type Pulse struct {
	// exponent is a switch whose level is the argument of an exponential or a sigmoid, or the logarithm of a power.
	exponent *Watch
	// marks change their sign at the pulse's peak, on its flanks, and in the middle of its rise or fall.
	marks *Watch
	// edges are the levels at which a Table has its rows. With them, exponent is where the table is looked up, and there are no marks.
	edges []float64
}

// flank is an exponent at which a pulse has nearly died away. Stops there keep a lucky estimate of the error from passing a long step.
const flank = 4

// sigmoids are the functions that are flat or tiny except near where their argument is 0, or turns.
var sigmoids = []string{"exp", "tanh", "cosh", "atan", "erf", "erfc", logistic.Name, oneMinusExp.Name, expMinusOne.Name}

// Pulses finds the pulses in some formulas, in a model with the given rates. No formula may hold a switch that varies.
func Pulses(formulas, rates []*Node) (pulses []Pulse) {
	slope, unknown, seen := slopeAlongPath(len(rates)), map[uint64]bool{}, map[uint64]bool{}
	add := func(exponent *Node, marks ...*Node) {
		if !exponent.Varies() || seen[exponent.ID] {
			return
		}
		seen[exponent.ID] = true
		var signs []*Node
		for _, mark := range append(marks, Add(exponent, Const(flank)), Sub(exponent, Const(flank))) {
			if mark.Varies() {
				signs = append(signs, Positive(mark))
			}
		}
		pulses = append(pulses, Pulse{NewWatch([]*Node{Positive(exponent)}, len(rates)), NewWatch(signs, len(rates)), nil})
	}
	Walk(func(n *Node) {
		if n.IsState() && rates[n.Index].Varies() || slices.ContainsFunc(n.Args, func(arg *Node) bool { return unknown[arg.ID] }) {
			unknown[n.ID] = true
		}
		for i, power := range n.Powers {
			if base := n.Args[i]; power < 0 && base.Varies() && !unknown[base.ID] {
				add(call("ln", base), slope(base))
			}
		}
		switch {
		case n.Op != OpCall || !n.Varies() || unknown[n.ID]:
		case n.Func.edges != nil && !slope(n.Args[0]).Varies():
			pulses = append(pulses, Pulse{NewWatch([]*Node{n}, len(rates)), NewWatch(nil, len(rates)), n.Func.edges})
		case n.Func == Pow:
			base, power := n.Args[0], n.Args[1]
			add(Mul(power, call("ln", base)), Sub(base, One), slope(base), power, slope(power))
		case slices.Contains(sigmoids, n.Func.Name):
			add(n.Args[0], n.Args[0], slope(n.Args[0]))
		}
	}, formulas...)
	return pulses
}

// PulseFinder follows one Pulse. It serves one goroutine.
type PulseFinder struct {
	exponent, marks *Watcher
	signs           []bool
	edges           []float64
}

// NewFinder returns a finder for the pulse.
func (p Pulse) NewFinder() *PulseFinder {
	return &PulseFinder{p.exponent.NewWatcher(), p.marks.NewWatcher(), make([]bool, len(p.marks.switches)), p.edges}
}

const (
	// gentleRange is the range of its exponent up to which a pulse has no flat part, so that a solver feels it from afar.
	gentleRange = 8
	// headStart, as a share of the times, keeps the search from finding again the mark on which it starts.
	headStart = 1e-13
)

// Next gives the first time after t at which the pulse passes a mark, or until. The states are x at t, and move at their rates.
func (f *PulseFinder) Next(settings []float64, t, until float64, x, rates []float64) float64 {
	course := func(time span) func(int) (value, speed span) {
		return func(state int) (value, speed span) {
			return time.Map(func(then float64) float64 { return x[state] + rates[state]*(then-t) }), interval.Point(rates[state])
		}
	}
	e, m, whole := f.exponent, f.marks, span{Low: t, High: until}
	e.Load(settings)
	from := t + headStart*max(math.Abs(t), math.Abs(until))
	if f.edges != nil {
		e.bound(e.at, 0, len(e.parts), interval.Point(t), course(interval.Point(t)))
		return min(until, nextRow(f.edges, t, from, e.at[e.switches[0].level].Low, e.at[e.switches[0].slope].Low))
	}
	e.bound(e.over, 0, e.levels, whole, course(whole))
	if e.over[e.switches[0].level].Width() <= gentleRange || from >= until {
		return until
	}
	m.Load(settings)
	sample := func(then float64) { m.bound(m.at, 0, m.levels, interval.Point(then), course(interval.Point(then))) }
	sample(from)
	for i, mark := range m.switches {
		f.signs[i] = m.at[mark.level].Low > 0
	}
	var line [2]float64
	oneWay := func(early, late float64) bool {
		return m.OneWay(early, late, func(state int) []float64 {
			line = [2]float64{x[state] + rates[state]*((early+late)/2-t), rates[state] * (late - early) / 2}
			return line[:]
		})
	}
	return interval.First(from, until, oneWay, func(then float64) bool {
		sample(then)
		for i, mark := range m.switches {
			if f.signs[i] != (m.at[mark.level].Low > 0) {
				return true
			}
		}
		return false
	})
}
