package models

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Warnings names the Placeholders, and gives the Notes of Info, and what is amiss at the present values: each when that is true from
// the start, and so does not act there, although it would change something.
func (m *Model) Warnings() []string {
	warnings := slices.Concat(m.placeholderWarning(), m.def.info.Notes, m.def.lookalikeWarnings(), m.missedEvents(), m.unsteadyZeros(),
		m.def.productWarnings())
	d := m.def
	warnings = append(warnings, m.tables().Warnings(d.flat, m.evaluate, d.calendar, d.start, m.values[d.endTime()])...)
	unsettled := func(e syntax.Event) bool { return e.When != nil && !e.AlsoAtStart && !e.NotAtStart }
	if !slices.ContainsFunc(d.flat.Events, unsettled) {
		return warnings
	}
	before, after, start, begun := m.startingSystem(), m.startingSystem(), m.Start(), m.Start()
	if after.Begin(d.start, begun) != nil {
		return warnings // a run reports it
	}
	present := slices.Concat(after.settings[:d.params], begun)
	for i, e := range d.hybrid.events {
		if !unsettled(d.flat.Events[i]) || !after.run.holds[i] || before.Eval(e.when, d.start, start)[0] == 0 {
			continue
		}
		// An at event may have done already what this one would do before it, or after it.
		early, late := before.Eval(e.values, d.start, start), after.Eval(e.values, d.start, begun)
		for k, field := range e.fields {
			if present[field] != early[k] && present[field] != late[k] {
				acting := d.written.Events[i]
				acting.AlsoAtStart = true
				warnings = append(warnings, fmt.Sprintf("The condition %s is true from the start, and an event waits for it to turn true. "+
					"To act at once, write: %s", syntax.Pretty.Expr(acting.When), syntax.Pretty.Event(acting)))
				break
			}
		}
	}
	return warnings
}

// flipping is how one switch has moved in a run.
type flipping struct {
	last, longest float64 // the time of its last move, and the longest wait for one
	since         float64 // the time of its last move that was not quick
	quick         int     // the moves in a row that came quickly
}

const (
	// A move is quick if it comes within quickShare of the longest wait, or within instantShare of the run.
	quickShare, instantShare = 1e-2, 1e-10
	// A switch chatters after so many quick moves in a row.
	chatterMoves = 50
	// A quantity is on a threshold if it is within this share of it.
	onThreshold = 1e-3
	// thresholdGap is the share of a threshold by which the second one that is suggested lies apart from it.
	thresholdGap = 0.1
)

// instant is a time too short to matter in this run.
func (s *System) instant() float64 { return instantShare * (s.settings[s.def.endTime()] - s.def.start) }

// noteMoves takes in that the switches are about to be put in new positions.
func (s *System) noteMoves(t float64, positions []float64) {
	if s.run.holds == nil {
		return
	}
	if s.run.flips == nil {
		s.run.flips = slices.Repeat([]flipping{{last: s.def.start}}, len(positions))
	}
	for i, position := range s.positions() {
		if f := &s.run.flips[i]; !same(position, positions[i]) {
			f.quick++
			if t-f.last > max(quickShare*f.longest, s.instant()) {
				f.quick, f.since = 0, t
			}
			f.last, f.longest = t, max(f.longest, t-f.last)
		}
	}
}

// Chatter explains a run that cannot go on at t and x, if that is because a condition flips back and forth at one threshold.
// It shows how to write the policy with two. It gives nil for any other cause, and for a threshold of 0, which suggests no second.
func (s *System) Chatter(t float64, x []float64) error {
	d, quick := s.def, map[uint64]threshold{}
	first, stuck := threshold{}, false
	for i, f := range slices.Backward(s.run.flips) {
		if n := d.unlocked(d.hybrid.switches.nodes[i]); f.quick >= chatterMoves && n.Class&formula.State != 0 {
			if c, ok := s.threshold(n, t, x); ok {
				quick[n.ID], first = c, c
				stuck = stuck || t-f.since <= float64(f.quick)*s.instant()
			}
		}
	}
	reads := func(nodes []*formula.Node) (found bool) {
		formula.Walk(func(n *formula.Node) { found = found || quick[n.ID].source != nil }, nodes...)
		return found
	}
	var events []int
	for i, e := range d.hybrid.events {
		if e.when != nil && reads(e.condition.nodes) {
			events = append(events, i)
		}
	}
	switch {
	case len(events) < 2 && !reads(d.rates.nodes):
		if len(events) == 0 || !stuck {
			return nil
		}
		return fmt.Errorf("at t = %.6g, %q fires again and again without end: make it move the states clear of its threshold",
			t, d.hybrid.events[events[0]].text)
	case first.sign == 0:
		return nil
	}
	advice := ""
	if len(events) > 1 {
		advice = d.partedEvents(events, quick)
	}
	if advice == "" {
		advice = d.latch(first)
	}
	return fmt.Errorf("at t = %.6g, the condition %s flips back and forth without end. Give the policy two thresholds: %s",
		t, syntax.Pretty.Expr(d.expr(first.compared(first.above, first.level))), advice)
}

// unlocked puts back the comparisons and floors for which switches stand.
func (d *definition) unlocked(n *formula.Node) *formula.Node {
	var unlock func(*formula.Node) *formula.Node
	unlock = formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Op == formula.OpVar && n.Class == formula.Setting && d.isSwitch(n.Index) {
			return unlock(d.hybrid.switches.nodes[n.Index-2*len(d.fields)])
		}
		return n
	})
	return unlock(n)
}

// threshold is a comparison, read as a quantity that is above or below a level.
type threshold struct {
	source, quantity, level *formula.Node
	above                   bool
	sign                    float64 // of the level at present
}

// threshold reads a switch, and reports whether it is an inequality on whose threshold the states lie.
func (s *System) threshold(n *formula.Node, t float64, x []float64) (threshold, bool) {
	if !slices.Contains([]string{"<", "<=", ">", ">="}, n.Func.Name) {
		return threshold{}, false
	}
	c := threshold{source: n, quantity: n.Args[0], level: n.Args[1], above: n.Func.Name[0] == '>'}
	if c.level.Is(0) { // as in step(I - 500)
		losses := formula.Add(slices.DeleteFunc(slices.Clone(c.quantity.Terms()), func(term *formula.Node) bool { return !term.Negative() })...)
		c.quantity, c.level = formula.Sub(c.quantity, losses), formula.Neg(losses)
	}
	if c.quantity.Class&formula.State == 0 || c.level.IsState() && !c.quantity.IsState() {
		c.quantity, c.level, c.above = c.level, c.quantity, !c.above
	}
	sides := s.Eval(s.def.formulas([]*formula.Node{c.quantity, c.level}), t, x)
	if sides[1] == 0 {
		return c, true
	}
	c.sign = math.Copysign(1, sides[1])
	return c, math.Abs(sides[0]/sides[1]-1) <= onThreshold
}

// compared gives the condition that the quantity is above or below a level.
func (c threshold) compared(above bool, level *formula.Node) *formula.Node {
	operator, _ := formula.Lookup(map[bool]string{true: ">", false: "<"}[above])
	return operator.Build([]*formula.Node{c.quantity, level})
}

// beyond gives the condition that the quantity is well above the level, or well below it.
func (c threshold) beyond(above bool) *formula.Node {
	factor := 1 - thresholdGap*c.sign
	if above {
		factor = 1 + thresholdGap*c.sign
	}
	number, bases, powers := formula.Scale(factor, c.level).Factors()
	number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 4, 64), 64) // it reads what it prints
	return c.compared(above, formula.Product(number, bases, powers))
}

// expr writes a formula in the model's own names.
func (d *definition) expr(n *formula.Node) *syntax.Expr {
	return n.Syntax(func(part *formula.Node) string {
		if part.IsCondition() { // its name would stand for the very condition that is to be replaced
			return ""
		}
		return d.plainName(part).Code
	})
}

// comparison gives the formula of a written comparison or step, and 0 for anything else.
func (d *definition) comparison(e *syntax.Expr) *formula.Node {
	if e.Level() != syntax.LevelComparison && !e.Is("step") {
		return formula.Zero
	}
	quiet := resolver{def: d, problems: &syntax.Problems{}}
	return quiet.resolve(e)
}

// partedEvents moves the threshold of one of some events away from the others', or gives "". It prefers one that waits for a fall.
func (d *definition) partedEvents(events []int, quick map[uint64]threshold) (advice string) {
	for _, i := range events {
		moved, found := d.flat.Events[i], threshold{}
		var move func(e *syntax.Expr) *syntax.Expr
		move = func(e *syntax.Expr) *syntax.Expr {
			if c, ok := quick[d.comparison(e).ID]; ok {
				found = c
				return d.expr(c.beyond(c.above))
			}
			if !e.Is("and") && !e.Is("or") {
				return e
			}
			joined := syntax.Apply(e.Name)
			for _, arg := range e.Args {
				joined.Args = append(joined.Args, move(arg))
			}
			return joined
		}
		if moved.When = move(moved.When); found.source != nil && (advice == "" || !found.above) {
			advice = fmt.Sprintf("write %q in place of %q", syntax.Pretty.Event(moved), syntax.Pretty.Event(d.flat.Events[i]))
		}
	}
	return advice
}

// latch shows how to put a parameter in place of a comparison, which one event sets to 1 and another back to 0.
func (d *definition) latch(c threshold) string {
	written := d.expr(c.source)
	find := func(e *syntax.Expr) {
		if d.comparison(e).ID == c.source.ID {
			written = e
		}
	}
	for _, let := range d.flat.Lets {
		let.Value.Walk(find)
	}
	for _, equation := range d.flat.Equations {
		equation.Value.Walk(find)
	}
	for _, flow := range d.flat.Flows {
		flow.Rate.Walk(find)
	}
	name := "on"
	for count := 2; d.names.declared[name] != nil || d.catalog.Members(name) != nil; count++ {
		name = "on" + strconv.Itoa(count)
	}
	on, off := syntax.Pretty.Expr(d.expr(c.compared(c.above, c.level))), syntax.Pretty.Expr(d.expr(c.beyond(!c.above)))
	return fmt.Sprintf(`write "%[1]s" in place of "%[2]s", and add the lines "param %[1]s = %[3]s", "when %[3]s: %[1]s = 1" and `+
		`"when %[4]s: %[1]s = 0"`, name, syntax.Pretty.Expr(written), on, off)
}
