package models

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sort"

	"epiterm/internal/interval"
	"epiterm/models/internal/formula"
)

// Past is what a solver remembers of a run, for the formulas with delays.
type Past interface {
	// Recall gives a state as it was a delay before t. For a very short delay it may go by the state's present value.
	Recall(t, delay float64, state int, present float64) float64
	// Slopes gives the derivatives of Recall by t and by the present value.
	Slopes(t, delay float64, state int) (byTime, byPresent float64)
	// Reached gives the time of the latest event or switch that lies at least a delay back, or -Inf.
	Reached(delay float64) float64
	// Path gives a delayed state between two times in the form that OneWay takes, or nil if that is too long a stretch.
	Path(from, until, delay float64, state int) []float64
}

var errNoPast = errors.New("this does not apply to a model with delays, whose course depends on its past")

// delayedForm is formulas that read the past.
type delayedForm struct {
	written []*formula.Node // with their delayed parts
	parts   []*formula.Node
	open    *Formulas // with each of those as an input
	lengths *Formulas // the delay of each
}

// asWritten gives the formulas with their delays.
func (f *Formulas) asWritten() []*formula.Node {
	switch {
	case f == nil:
		return nil
	case f.delayed != nil:
		return f.delayed.written
	}
	return f.nodes
}

// memory is what a system needs to read the past.
type memory struct {
	Past
	changes  map[int][]settingChange // by parameter
	jacobian struct {
		entries []Entry
		places  []int // of each derivative of the open rates among the entries, or -1
		values  []float64
	}
	drift []float64
}

type settingChange struct{ time, value float64 }

// recaller evaluates one Formulas with values from the past.
type recaller struct {
	*delayedForm
	machine, delays *machine
	inputs          []float64
}

// Remember makes the system take delayed values from a past, and so ready for a run. It gives the delays of the model
// and of some more formulas that are to be evaluated, all of which the past must serve.
func (s *System) Remember(past Past, more ...*Formulas) ([]float64, error) {
	s.memory = &memory{Past: past}
	parts, delays := slices.Clone(s.def.delays.read), slices.Clone(s.Eval(s.def.delays.lengths, s.def.start, nil))
	for _, f := range more {
		if f.Delayed() {
			r := s.machine(f).recaller
			parts, delays = append(parts, r.parts...), append(delays, s.Eval(r.lengths, s.def.start, nil)...)
		}
	}
	for k, delay := range delays {
		if err := s.def.checkDelay(parts[k], delay); err != nil {
			return nil, err
		}
	}
	return delays, nil
}

func (s *System) newRecaller(f *Formulas) *recaller {
	form := f.delayed
	if f.def != s.def { // where other parameters may change during a run
		if again, err := (&Model{def: s.def}).Formulas(f.texts...); err == nil && again.Delayed() {
			form = again.delayed
		} else {
			form = s.def.formulas(f.translated(s.def, form.written)).delayed
		}
	}
	return &recaller{form, s.machine(form.open), s.machine(form.lengths), make([]float64, s.def.states+len(form.parts))}
}

// delaysOf gives the delay of each part.
func (s *System) delaysOf(r *recaller) []float64 {
	if r.delays.version != s.version {
		s.load(r.delays)
		r.delays.Run(s.def.start, nil, r.delays.out)
	}
	return r.delays.out
}

// recall gives the states, and after them the value of each delayed part.
func (s *System) recall(r *recaller, t float64, x []float64) []float64 {
	lagged := r.inputs[copy(r.inputs, x[:s.def.states]):]
	for k, delay := range s.delaysOf(r) {
		if input := r.parts[k].Args[0]; input.Class == formula.State {
			lagged[k] = s.memory.Recall(t, delay, input.Index, x[input.Index])
		} else {
			lagged[k] = s.pastSetting(input.Index, delay)
		}
	}
	return r.inputs
}

func (s *System) runDelayed(r *recaller, t float64, x, out []float64) {
	s.load(r.machine)
	r.machine.Run(t, s.recall(r, t, x), out)
}

// pastSetting gives a parameter as it was a delay ago.
func (s *System) pastSetting(field int, delay float64) float64 {
	if delay == 0 {
		return s.settings[field]
	}
	changes, then := s.memory.changes[field], s.memory.Reached(delay)
	if k := sort.Search(len(changes), func(k int) bool { return changes[k].time > then }); k > 0 {
		return changes[k-1].value
	}
	return s.settings[len(s.def.fields)+field]
}

// noteChanges keeps what an event has just done to the parameters.
func (s *System) noteChanges(t float64) {
	if s.memory.changes == nil {
		s.memory.changes = map[int][]settingChange{}
	}
	for field, value := range s.settings[:s.def.params] {
		changes, last := s.memory.changes[field], s.settings[len(s.def.fields)+field]
		if len(changes) > 0 {
			last = changes[len(changes)-1].value
		}
		if !same(value, last) {
			s.memory.changes[field] = append(changes, settingChange{t, value})
		}
	}
}

// delayedJacobian is Jacobian in a run with delays. A delayed state counts as far as the past ties it to the present one.
func (s *System) delayedJacobian(t float64, x []float64) ([]float64, []Entry) {
	r, j, n := s.rates.recaller, &s.memory.jacobian, s.def.states
	slopes, entries := r.open.Derivatives()
	if j.places == nil {
		s.layOutJacobian(entries)
	}
	clear(j.values)
	for k, slope := range s.Eval(slopes, t, s.recall(r, t, x)) {
		if j.places[k] < 0 {
			continue
		}
		if part := entries[k].Column - n; part >= 0 {
			_, byPresent := s.memory.Slopes(t, s.delaysOf(r)[part], r.parts[part].Args[0].Index)
			if byPresent == 0 {
				continue
			}
			slope *= byPresent
		}
		j.values[j.places[k]] += slope
	}
	return j.values, j.entries
}

func (s *System) layOutJacobian(open []Entry) {
	j, folded := &s.memory.jacobian, slices.Clone(open)
	for k, e := range open {
		if part := e.Column - s.def.states; part >= 0 {
			folded[k].Column = -1
			if input := s.rates.recaller.parts[part].Args[0]; input.IsState() {
				folded[k].Column = input.Index
			}
		}
	}
	order := func(a, b Entry) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) }
	j.entries = slices.DeleteFunc(slices.Compact(slices.SortedFunc(slices.Values(folded), order)), func(e Entry) bool { return e.Column < 0 })
	j.values, j.places = make([]float64, len(j.entries)), make([]int, len(open))
	for k, e := range folded {
		if j.places[k] = -1; e.Column >= 0 {
			j.places[k], _ = slices.BinarySearchFunc(j.entries, e, order)
		}
	}
}

// delayedDrift is Drift in a run with delays, where the past too moves on with time.
func (s *System) delayedDrift(t float64, x, byClock []float64) []float64 {
	r, m := s.rates.recaller, s.memory
	m.drift = slices.Grow(m.drift[:0], len(x))[:len(x)]
	clear(m.drift[copy(m.drift, byClock):])
	slopes, entries := r.open.Derivatives()
	for k, slope := range s.Eval(slopes, t, s.recall(r, t, x)) {
		if part := entries[k].Column - len(x); part >= 0 && r.parts[part].Args[0].IsState() {
			if byTime, _ := m.Slopes(t, s.delaysOf(r)[part], r.parts[part].Args[0].Index); byTime != 0 {
				m.drift[entries[k].Row] += slope * byTime
			}
		}
	}
	return m.drift
}

// delayedOneWay is OneWay for switches that read the past.
func (s *System) delayedOneWay(watcher *formula.Watcher, from, until float64, path func(state int) []float64) bool {
	r, known := s.machine(s.def.hybrid.switches).recaller, true
	return watcher.OneWay(from, until, func(input int) []float64 {
		part := input - s.def.states
		if part < 0 {
			return path(input)
		}
		source, delay := r.parts[part].Args[0], s.delaysOf(r)[part]
		switch {
		case !source.IsState():
			return []float64{s.pastSetting(source.Index, delay)}
		case delay == 0:
			return path(source.Index)
		}
		course := s.memory.Path(from, until, delay, source.Index)
		if course == nil {
			known, course = false, []float64{0}
		}
		return course
	}) && known
}

// History gives the states at a time before the start: by their history lines, or else their starting values.
// The result is good until the next call.
func (s *System) History(t float64) []float64 { return s.Eval(s.def.delays.histories, t, nil) }

// HistoryBreak gives the first time after from at which a history line has a jump or a kink, or else until.
func (s *System) HistoryBreak(from, until float64) float64 {
	var switches []*formula.Node
	formula.Walk(func(n *formula.Node) {
		if n.Op == formula.OpCall && n.Func.Jumps && n.Varies() {
			switches = append(switches, n)
		}
	}, s.def.delays.histories.nodes...)
	if switches == nil {
		return until
	}
	f := s.def.formulas(switches)
	defer func() { delete(s.machines, f); delete(s.bounders, f) }()
	before := slices.Clone(s.Eval(f, from, nil))
	steady := func(early, late float64) bool {
		least, most := s.Bounds(f, early, late, nil, nil)
		return slices.Equal(least, most) || late-early <= sameInstant*math.Abs(until-from)
	}
	return interval.First(from, until, steady, func(t float64) bool { return !slices.EqualFunc(s.Eval(f, t, nil), before, same) })
}

// startingSystem gives a system for questions about the start of a run. Its past is the history, which then stands still.
func (m *Model) startingSystem() *System {
	s := m.NewSystem()
	if m.Delayed() {
		s.memory = &memory{Past: historyAlone{s}}
	}
	return s
}

type historyAlone struct{ *System }

func (h historyAlone) Recall(_, delay float64, state int, present float64) float64 {
	if delay == 0 {
		return present
	}
	return h.History(h.def.start - delay)[state]
}

func (historyAlone) Slopes(float64, float64, int) (byTime, byPresent float64) { return 0, 0 }
func (historyAlone) Reached(float64) float64                                  { return math.Inf(-1) }
func (h historyAlone) Path(from, _, delay float64, state int) []float64 {
	return []float64{h.Recall(from, delay, state, 0)}
}
