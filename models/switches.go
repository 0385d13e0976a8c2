package models

import (
	"math"
	"slices"

	"epiterm/internal/interval"
	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/formula"
)

// lookout is what a system needs to look ahead for switches and pulses. It is made when first needed.
type lookout struct {
	watcher *formula.Watcher
	version int // of the settings that the watcher has loaded
	pulses  []*formula.PulseFinder
	rates   []float64
}

// positions gives the part of the settings that holds the switches.
func (s *System) positions() []float64 { return s.settings[2*len(s.def.fields):] }

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// Switched reports whether some switch ought to stand otherwise at t and x than it does.
func (s *System) Switched(t float64, x []float64) bool {
	return len(s.positions()) > 0 && !slices.EqualFunc(s.Eval(s.def.hybrid.switches, t, x), s.positions(), same)
}

// setSwitches puts each switch where it ought to stand. It repeats, since one switch may read another.
func (s *System) setSwitches(t float64, x []float64) {
	for s.Switched(t, x) {
		positions := s.Eval(s.def.hybrid.switches, t, x)
		s.noteMoves(t, positions)
		copy(s.positions(), positions)
		s.version++
	}
}

// OneWay reports whether it is sure that no switch moves and then moves back between two times, so that asking Switched
// at the second misses nothing. If it is not, ask about shorter stretches.
//
// The function path gives a state's course as the coefficients of c₀ + c₁ u + c₂ u² + …, where u runs from -1 at
// the first time to 1 at the second. For a state that stands still, that is its value alone.
func (s *System) OneWay(from, until float64, path func(state int) []float64) bool {
	if len(s.positions()) == 0 {
		return true
	}
	l := &s.lookout
	if l.watcher == nil {
		l.watcher = s.def.hybrid.watch().NewWatcher()
	}
	if l.version != s.version {
		l.watcher.Load(s.settings)
		l.version = s.version
	}
	if s.memory != nil && s.def.hybrid.switches.Delayed() {
		return s.delayedOneWay(l.watcher, from, until, path)
	}
	if s.def.hybrid.switches.Delayed() {
		return true // without a past there is nothing to look through
	}
	return l.watcher.OneWay(from, until, path)
}

// Matters reports whether setting the switches at t and x would change the condition of an event,
// or a rate by more than a share of its Turnover. It would not at the kink of a min or max. An infinite share asks about events alone.
func (s *System) Matters(t float64, x []float64, share float64) bool {
	for i, holds := range s.run.holds {
		if e := &s.def.hybrid.events[i]; e.when != nil && holds != (s.Eval(e.condition, t, x)[0] != 0) {
			return true
		}
	}
	held, free := s.Eval(s.def.hybrid.rates, t, x), s.Eval(s.def.rates, t, x)
	for i, gross := range s.Turnover(t, x) {
		if math.Abs(held[i]-free[i]) > share*gross {
			return true
		}
	}
	return false
}

// NextPulse gives the first time after t at which a smooth pulse, such as exp(-(t - 500)²), sets in, peaks or dies away.
// A solver that ends a step there cannot pass it unawares. The answer is until at the latest, and holds up to the next Cross.
func (s *System) NextPulse(t, until float64, x []float64) float64 {
	l, pulses := &s.lookout, s.def.hybrid.pulses()
	if len(pulses) == 0 {
		return until
	}
	if l.pulses == nil {
		l.rates = make([]float64, len(x))
		for _, pulse := range pulses {
			l.pulses = append(l.pulses, pulse.NewFinder())
		}
	}
	s.Rates(t, x, l.rates)
	next := until
	for _, pulse := range l.pulses {
		next = min(next, pulse.Next(s.settings, t, next, x, l.rates))
	}
	return next
}

const (
	// maxEdges ends the search for windows. A pattern that repeats has shown its shortest long before.
	maxEdges = 5000
	// sameInstant is the share of the largest time within which two edges are one, since only rounding parts them.
	sameInstant = 1e-12
)

// forecast follows what is known of a run without solving it: the time, the events and the states that have a constant rate.
// The other states are held, so it finds no window that they open or close.
type forecast struct {
	*System
	t, until, instant float64
	x, speeds         []float64
}

// newForecast gives nil for a run that fails at its start.
func (m *Model) newForecast() *forecast {
	f := &forecast{System: m.startingSystem(), x: m.Start(), speeds: make([]float64, m.def.states)}
	f.t, f.until = m.Span()
	f.instant = sameInstant * max(math.Abs(f.t), math.Abs(f.until))
	if !f.crossAt(f.t) {
		return nil
	}
	return f
}

func (f *forecast) statesAt(t float64) []float64 {
	x := slices.Clone(f.x)
	for i, speed := range f.speeds {
		x[i] += speed * (t - f.t)
	}
	return x
}

// crossAt moves on to a time, and reports whether the run goes on from there.
func (f *forecast) crossAt(t float64) bool {
	if f.x, f.t = f.statesAt(t), t; t >= f.until || f.Cross(t, f.x) != nil {
		return false
	}
	f.Rates(t, f.x, f.speeds)
	for i, rate := range f.def.hybrid.rates.asWritten() {
		if rate.Varies() {
			f.speeds[i] = 0
		}
	}
	return true
}

// nextEdge gives the next time at which a switch moves or an event is due.
func (f *forecast) nextEdge() float64 {
	return interval.First(f.t, min(f.NextStop(f.t), f.until), func(early, late float64) bool {
		middle := f.statesAt((early + late) / 2)
		return f.OneWay(early, late, func(i int) []float64 { return []float64{middle[i], f.speeds[i] * (late - early) / 2} })
	}, func(t float64) bool { return f.Switched(t, f.statesAt(t)) })
}

// trends tells for each rate whether it only rises or only falls in and around a window, and whether it stays as it is.
// A change that lasts is no window, since a solver that steps over it still finds it.
func (f *forecast) trends(w foreign.Window) (lasting, still []bool) {
	samples := make([][]float64, f.def.states)
	for _, share := range []float64{-2, -0.01, 0.5, 1.01, 3} {
		t := w.From + share*w.Length()
		for i, rate := range f.Eval(f.def.rates, t, f.statesAt(t)) {
			samples[i] = append(samples[i], rate)
		}
	}
	for _, rates := range samples {
		if rates[0] > rates[len(rates)-1] {
			slices.Reverse(rates)
		}
		still = append(still, slices.Min(rates) == slices.Max(rates))
		lasting = append(lasting, slices.IsSorted(rates) && rates[0] < rates[len(rates)-1])
	}
	return lasting, still
}

// edge is a change in a setting that a formula reads.
type edge struct {
	time     float64
	switched bool // by a formula, and not by an event
}

// windows finds the shortest stretches between two changes in one rate or condition.
func (m *Model) windows() (found foreign.Windows) {
	f := m.newForecast()
	if f == nil {
		return found
	}
	found.Gentle = m.newForecast().shortestPulse()
	var reads [][]int // the settings in each rate, and then in each condition
	for _, rate := range m.def.hybrid.rates.nodes {
		reads = append(reads, rate.Inputs(formula.Setting))
	}
	for _, e := range m.def.hybrid.events {
		if e.when != nil {
			reads = append(reads, e.when.nodes[0].Inputs(formula.Setting))
		}
	}
	last := slices.Repeat([]edge{{time: f.t}}, len(reads))
	for count, before := 0, slices.Clone(f.settings); count < maxEdges && f.crossAt(f.nextEdge()); count++ {
		for i, settings := range reads {
			if changed := slices.DeleteFunc(slices.Clone(settings), func(k int) bool { return same(before[k], f.settings[k]) }); len(changed) > 0 {
				now := edge{f.t, slices.ContainsFunc(changed, m.def.isSwitch)}
				f.noteWindow(&found, i, last[i], now)
				last[i] = now
			}
		}
		copy(before, f.settings)
	}
	return found
}

// noteWindow takes in the stretch between two edges of a rate, or of a condition if reader counts past the states.
func (f *forecast) noteWindow(found *foreign.Windows, reader int, opens, closes edge) {
	window, fromStart := foreign.Window{From: opens.time, Until: closes.time}, opens.time <= f.def.start+f.instant
	switch {
	case window.Length() <= f.instant, fromStart && !closes.switched:
	case reader >= f.def.states:
		if opens.switched && closes.switched && !fromStart {
			found.Gentle.Narrow(window)
		}
	case fromStart:
		found.Opening.Narrow(window)
	case !opens.switched && !closes.switched:
		found.Scheduled.Narrow(window)
	case window.Shorter(found.Abrupt):
		if lasting, _ := f.trends(window); !lasting[reader] || !opens.switched || !closes.switched {
			found.Abrupt = window
		}
	}
}

// shortestPulse gives the shortest stretch from flank to flank of a smooth pulse in time, such as exp(-(t - 500)²).
func (f *forecast) shortestPulse() (shortest foreign.Window) {
	var marks []float64
	for t, count := f.t, 0; count < maxEdges; count++ {
		if t = f.NextPulse(t, f.until, f.statesAt(t)); t >= f.until {
			break
		}
		if len(marks) == 0 || t-marks[len(marks)-1] > f.instant {
			marks = append(marks, t)
		}
	}
	for i := 2; i < len(marks); i++ {
		if window := (foreign.Window{From: marks[i-2], Until: marks[i]}); window.Shorter(shortest) {
			lasting, still := f.trends(window)
			for state := range lasting {
				if !lasting[state] && !still[state] || !slices.Contains(lasting, true) {
					shortest = window
				}
			}
		}
	}
	return shortest
}
