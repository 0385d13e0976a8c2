package models

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/repeat"
	"epiterm/models/internal/syntax"
)

// hybrid is a model as a solver sees it: smooth rates between jumps. Each comparison or floor that varies is replaced by
// a switch, a setting that keeps its value during a step. The solver finds the time at which a switch ought to
// change, stops there, and starts anew (discontinuity locking: Park and Barton 1996).
type hybrid struct {
	rates      *Formulas
	switches   *Formulas // where each switch ought to stand, inner ones first
	events     []event
	readsTime  bool // time appears in the rates
	timeSlopes func() *Formulas
	turnover   func() *Formulas
	jumps      func() *Formulas // the switches that are more than kinks, with the inner ones in place
	watch      func() *formula.Watch
	pulses     func() []formula.Pulse
}

type event struct {
	text      string
	timing    *Formulas // the first time and the period; nil for when
	repeats   bool
	when      *Formulas // the condition, as the switches stand
	condition *Formulas // the same, as they ought to
	fields    []int
	values    *Formulas
	spared    *Formulas // the values without their terms in new(…); nil if they have none
	priority  *Formulas // nil without one
	wait      *Formulas // the time between coming due and acting; nil without one

	alsoAtStart, unlessUndone, simultaneous bool
}

func (b *builder) events() (events []event) {
	for i, source := range b.flat.Events {
		shown := b.written.Events[i]
		shown.NotAtStart = false // it changes nothing
		e := event{
			text: syntax.Pretty.Event(shown), repeats: source.Every != nil,
			alsoAtStart: source.AlsoAtStart, simultaneous: source.Simultaneous || b.flat.Simultaneous,
		}
		if source.Priority != nil {
			e.priority = b.formulas([]*formula.Node{b.resolve(source.Priority)})
		}
		if source.After != nil {
			e.wait = b.formulas([]*formula.Node{b.resolve(source.After)})
		}
		lapses := source.UnlessUndone && source.After != nil // a condition that holds for an instant is undone during any wait
		if time := b.instant(source.When); time != nil && !lapses && (!source.NotAtStart || !b.resolve(time).Is(b.start)) {
			source.At, source.When = time, nil
			source.AlsoAtStart, source.NotAtStart, source.UnlessUndone = false, false, false
			b.flat.Events[i] = source
		}
		var values []*formula.Node
		for _, c := range b.changes(source.Changes, false) {
			if slices.Contains(e.fields, c.field) && c.field != b.endTime() { // that stands in for a name with a mistake
				b.problems.Add(source.Pos, "this event sets "+b.fields[c.field].Label+" twice; keep one")
			}
			e.fields = append(e.fields, c.field)
			values = append(values, c.value)
		}
		e.values, e.spared = b.formulas(values), b.spared(values)
		if source.When != nil {
			e.condition = b.formulas([]*formula.Node{formula.Truth(b.resolve(source.When))})
			e.when, e.unlessUndone = e.condition, source.UnlessUndone
		} else {
			e.timing = b.formulas([]*formula.Node{b.eventTime(source.At, b.start), b.eventTime(source.Every, 0)})
		}
		events = append(events, e)
	}
	return events
}

// spared gives an event's values without their terms in new(…), or nil if they have none.
func (b *builder) spared(values []*formula.Node) *Formulas {
	marked := false
	spared := mapped(values, formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Func != formula.NewMark {
			return n
		}
		marked = true
		return formula.Zero
	}))
	if !marked {
		return nil
	}
	return b.formulas(spared)
}

// instant gives the time in a condition such as t == 20, which no step would ever land on by itself. It gives nil for any other.
func (b *builder) instant(condition *syntax.Expr) *syntax.Expr {
	if condition == nil || !condition.Is("==") {
		return nil
	}
	quiet := resolver{def: b.definition, problems: &syntax.Problems{}}
	for i, side := range condition.Args {
		if other := condition.Args[1-i]; quiet.resolve(side).ID == timeVar.ID && !quiet.resolve(other).Varies() {
			return other
		}
	}
	return nil
}

// noteEqualities warns of a condition that waits for a moving quantity to equal a value exactly.
func (b *builder) noteEqualities(events []event) {
	moves := func(n *formula.Node) bool {
		continuous := formula.Differentiator(formula.Time)(n) != nil
		for _, partial := range formula.Differentiator(formula.State)(n) {
			continuous = continuous || !b.rates.asWritten()[partial.Index].Is(0)
		}
		return continuous
	}
	for _, e := range events {
		if e.when != nil && e.when.nodes[0].Op == formula.OpCall && e.when.nodes[0].Func.Name == "==" &&
			slices.ContainsFunc(e.when.nodes[0].Args, moves) {
			note := fmt.Sprintf("A run may pass %q without ever being exactly on it; write >= or <=.", e.text)
			if !slices.Contains(b.info.Notes, note) { // a model that is made from another brings its notes along
				b.info.Notes = append(b.info.Notes, note)
			}
		}
	}
}

// eventTime resolves the time or the period of an event, which may be absent.
func (b *builder) eventTime(e *syntax.Expr, otherwise float64) *formula.Node {
	if e == nil {
		return formula.Const(otherwise)
	}
	n := b.resolve(e)
	if n.Varies() {
		return b.fail(e, "an event's time can hold only numbers and parameters; for a condition on the states, use when")
	}
	return n
}

func newHybrid(d *definition, events []event) hybrid {
	h := hybrid{events: events}
	var positions []*formula.Node
	lock := formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Op != formula.OpCall || !n.Func.Jumps || !n.Varies() && !slices.ContainsFunc(n.Inputs(formula.Setting), d.isSwitch) {
			return n
		}
		positions = append(positions, n)
		return formula.Var(formula.Setting, 2*len(d.fields)+len(positions)-1)
	})
	rates := make([]*formula.Node, d.states)
	for i, rate := range d.rates.asWritten() {
		rates[i] = lock(rate)
		h.readsTime = h.readsTime || rate.Class&formula.Time != 0
	}
	h.rates = d.rates.lenient()
	if positions != nil {
		h.rates = d.formulas(rates)
	}
	free := slices.Clone(d.rates.nodes)
	for i, e := range events {
		if e.when != nil {
			free = append(free, e.when.nodes[0])
			events[i].when = d.formulas([]*formula.Node{lock(e.when.asWritten()[0])})
		}
	}
	h.switches = d.formulas(positions)
	h.jumps = sync.OnceValue(func() *Formulas { return d.formulas(formula.Jumps(free)) })
	h.watch = sync.OnceValue(func() *formula.Watch {
		if form := h.switches.delayed; form != nil {
			return formula.NewWatch(form.open.nodes, form.open.inputs)
		}
		return formula.NewWatch(positions, d.states)
	})
	h.pulses = sync.OnceValue(func() []formula.Pulse {
		timed := func(n *formula.Node) bool { return n.Class&formula.Time != 0 || !n.Varies() }
		if all := slices.Concat(h.rates.nodes, h.switches.nodes); slices.ContainsFunc(all, timed) {
			return formula.Pulses(all, h.rates.nodes)
		}
		return nil
	})
	h.turnover = sync.OnceValue(func() *Formulas { return d.formulas(mapped(rates, formula.Sizer())) })
	h.timeSlopes = sync.OnceValue(func() *Formulas {
		if !h.readsTime {
			return nil
		}
		return d.formulas(mapped(rates, timeSlope()))
	})
	return h
}

func (d *definition) isSwitch(setting int) bool { return setting >= 2*len(d.fields) }

func mapped(nodes []*formula.Node, f func(*formula.Node) *formula.Node) []*formula.Node {
	out := make([]*formula.Node, len(nodes))
	for i, n := range nodes {
		out[i] = f(n)
	}
	return out
}

// timeSlope returns a function that differentiates formulas by time.
func timeSlope() func(*formula.Node) *formula.Node {
	gradient := formula.Differentiator(formula.Time)
	return func(n *formula.Node) *formula.Node {
		if partials := gradient(n); partials != nil {
			return partials[0].Slope
		}
		return formula.Zero
	}
}

// Forcing is what acts on a model from outside, so that equilibria do not describe it.
type Forcing struct {
	Clock  bool // the rates change with time
	Events bool
	// Period is the time after which all of the forcing repeats, or 0 if it does not.
	// A trend, a when, an event with a delay, or an at after the start makes it 0.
	Period float64
	// From is the time from which it repeats: the start of the run, or a whole number of periods later.
	From float64
	// Rhythm is the common period of those parts that repeat, such as the season in a season plus a trend, or 0.
	// It is Period wherever there is one.
	Rhythm float64
}

// Forced reports whether anything acts on the model from outside.
func (f Forcing) Forced() bool { return f.Clock || f.Events }

// Forcing is that of the model with the values that Set has given.
func (s *System) Forcing() Forcing {
	fields := len(s.def.fields)
	return (&Model{def: s.def, values: s.settings[fields:][:fields], overridden: s.overridden}).Forcing()
}

// Forcing tells what acts on the model at its present values: a season of amplitude 0 does not.
func (m *Model) Forcing() Forcing {
	h := m.def.hybrid
	f := Forcing{Events: len(h.events) > 0}
	if !h.readsTime && !f.Events {
		return f
	}
	moved := m.movedByEvents()
	withValues := formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Op == formula.OpVar && n.Class == formula.Setting && !moved[n.Index] {
			return formula.Const(m.values[n.Index%len(m.values)])
		}
		return n
	})
	readsNoTime := func(n *formula.Node) bool { return n.Class&formula.Time == 0 }
	timed := slices.DeleteFunc(mapped(slices.DeleteFunc(slices.Clone(m.def.rates.asWritten()), readsNoTime), withValues), readsNoTime)
	f.Clock = len(timed) > 0

	var periods []float64
	regular, late := true, 0.0 // late is the time from the start to the last event that has no like a period later or earlier
	for _, e := range h.events {
		if e.when != nil || e.wait != nil { // an event that waits may act in a later period, which the states alone do not tell
			regular = false
			continue
		}
		first, period := m.evaluate(e.timing.nodes[0]), m.evaluate(e.timing.nodes[1])
		regular = regular && !slices.ContainsFunc(e.timing.nodes, func(n *formula.Node) bool { return withValues(n).Op != formula.OpConst })
		switch {
		case e.repeats:
			regular = regular && period > 0 && finite(period)
			periods, timed = append(periods, period), append(timed, mapped(e.values.nodes, withValues)...)
			if first-period >= m.def.start {
				late = max(late, first-m.def.start)
			}
		case first == m.def.start:
			late = max(late, math.SmallestNonzeroFloat64)
		case first > m.def.start:
			regular = false
		}
	}
	settled := formula.Rewriter(func(n *formula.Node) *formula.Node { return repeat.Settled(n, m.def.start) })
	period, rhythm := repeat.Find(mapped(timed, settled), periods)
	if f.Rhythm = rhythm; !regular || period == 0 {
		return f
	}
	from := m.def.start
	if late > 0 {
		from += period * max(1, math.Ceil(late/period))
	}
	if len(moved) > 0 {
		from += period // by then each event has set its parameters
		period *= m.periodsOfParameters(from, period, withValues)
	}
	if period > 0 && m.ratesRepeat(from, period) {
		f.Period, f.Rhythm, f.From = period, period, from
	}
	return f
}

// movedByEvents gives the parameters that events set, and those that follow them.
func (m *Model) movedByEvents() map[int]bool {
	moved := map[int]bool{}
	for _, e := range m.def.hybrid.events {
		for _, field := range e.fields {
			if field < m.def.params {
				moved[field] = true
			}
		}
	}
	for _, d := range m.def.derived {
		if len(moved) > 0 && d.field < m.def.params && !m.overridden[d.field] &&
			slices.ContainsFunc(d.formula.Inputs(formula.Setting), func(setting int) bool { return moved[setting] }) {
			moved[d.field] = true
		}
	}
	return moved
}

// periodsOfParameters tells after how many periods the parameters that events set come back to their values, or 0.
// That is 1 for β = high, 2 for β = high + low - β, and 0 for β = 0.9 β or a value that depends on the states.
func (m *Model) periodsOfParameters(from, period float64, withValues func(*formula.Node) *formula.Node) float64 {
	const maxStops, rounding = 10_000, 1e-12
	for _, e := range m.def.hybrid.events {
		for i, field := range e.fields {
			if e.repeats && field < m.def.params && withValues(e.values.nodes[i]).Class&formula.State != 0 {
				return 0
			}
		}
	}
	s, t, stops := m.NewSystem(), m.def.start, 0
	parametersAt := func(until float64) []float64 {
		for ; t <= until; t, stops = s.NextStop(t), stops+1 {
			if stops > maxStops || s.Cross(t, m.Start()) != nil {
				return nil
			}
		}
		return slices.Clone(s.settings[:m.def.params])
	}
	from += period * samplePhase // away from the events, whose times are rounded
	first := parametersAt(from)
	for k := 1.0; first != nil && k <= repeat.MaxMultiple; k++ {
		if slices.EqualFunc(first, parametersAt(from+k*period), func(a, b float64) bool { return math.Abs(a-b) <= rounding*math.Abs(a) }) {
			return k
		}
	}
	return 0
}

// samplePhase is a share of a period that is no simple fraction, so that its multiples fall on no switch and no event.
const samplePhase = 1 / (math.Pi * math.E)

// ratesRepeat checks a period that the form of the rates has given, by their values at a few times.
func (m *Model) ratesRepeat(from, period float64) bool {
	const samples, tolerance = 8, 1e-6
	if !m.def.hybrid.readsTime {
		return true
	}
	s, x := m.NewSystem(), m.Start()
	for i := range x {
		x[i] = cmp.Or(x[i], samplePhase)
	}
	size, gap := make([]float64, len(x)), make([]float64, len(x))
	for k := range samples {
		t := from + period*samplePhase*float64(k+1)
		early := slices.Clone(s.Eval(m.def.rates, t, x))
		for i, rate := range s.Eval(m.def.rates, t+period, x) {
			size[i], gap[i] = max(size[i], math.Abs(rate)), max(gap[i], math.Abs(rate-early[i]))
		}
	}
	for i, gross := range s.Turnover(from, x) {
		if gap[i] > tolerance*max(size[i], gross) {
			return false
		}
	}
	return true
}
