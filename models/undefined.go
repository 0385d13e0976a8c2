package models

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"epiterm/models/internal/formula"
)

// Undefined says which term keeps a rate from being a number at a time and state, and why. It returns nil
// if every rate is a number, or if the cause is only that some value is too large for the computer.
func (s *System) Undefined(t float64, x []float64) error {
	state := slices.IndexFunc(s.Eval(s.def.hybrid.rates, t, x), func(rate float64) bool { return !finite(rate) })
	if state < 0 || slices.ContainsFunc(x, func(value float64) bool { return !finite(value) }) {
		return nil
	}
	rate := s.def.rates.asWritten()[state]
	var parts []*formula.Node
	formula.Walk(func(n *formula.Node) { parts = append(parts, n) }, rate)
	all, values := s.def.formulas(parts), map[uint64]float64{}
	for i, value := range s.Eval(all, t, x) {
		values[parts[i].ID] = value
	}
	delete(s.machines, all)

	// Go down to the part whose own arguments are all numbers, and keep the last term of a sum on the way.
	culprit, term := rate, rate
	for {
		args := culprit.Args
		if culprit.Func == formula.If && values[args[0].ID] != 0 {
			args = args[:2]
		} else if culprit.Func == formula.If {
			args = args[2:]
		}
		k := slices.IndexFunc(args, func(arg *formula.Node) bool { return !finite(values[arg.ID]) })
		if k < 0 {
			break
		}
		if culprit.Op == formula.OpSum {
			term = args[k]
		}
		culprit = args[k]
	}
	reason := s.def.whyUndefined(culprit, values)
	if reason == "" {
		return nil
	}
	if term.Negative() {
		term = formula.Neg(term)
	}
	name := s.def.fields[s.def.params+state].Label
	return fmt.Errorf("the rate of %s is undefined at t = %.6g%s: %s %s", name, t, s.def.calendar.Note(t), s.def.spelledOut(term), reason)
}

// whyUndefined says why a part is not a number although its arguments are, or gives "" for an overflow.
func (d *definition) whyUndefined(part *formula.Node, values map[uint64]float64) string {
	named := func(n *formula.Node) string {
		return fmt.Sprintf("%s, which is %.3g", printNode(n, d.plainName).Text, values[n.ID])
	}
	for i, power := range part.Powers {
		if power < 0 && values[part.Args[i].ID] == 0 {
			return "divides by " + named(part.Args[i])
		}
	}
	if part.Op == formula.OpVar {
		return "uses " + d.label(part).Label + ", whose own formula gives no finite number"
	}
	if part.Op != formula.OpCall {
		return ""
	}
	argument := part.Args[0]
	switch value := values[argument.ID]; {
	case part.Func == formula.Delayed:
		return "reads the history of " + d.label(argument).Label + ", whose formula gives no finite number there"
	case part.IsLogarithm() && part.Func.Name != "ln1+":
		return "takes the logarithm of " + named(argument)
	case part.IsLogarithm():
		return fmt.Sprintf("takes the logarithm of %.3g", 1+value)
	case part.Func == formula.Sqrt:
		return "takes the root of " + named(argument)
	case part.Func == formula.Pow && value <= 0:
		return fmt.Sprintf("raises %s, to the power %.3g", named(argument), values[part.Args[1].ID])
	case math.IsNaN(values[part.ID]):
		return "has no value for " + named(argument)
	}
	return ""
}

// spelledOut prints a formula with its constants in front, and not as the name that the whole of it may have.
func (d *definition) spelledOut(n *formula.Node) string {
	varying, constant := n.Partition((*formula.Node).Varies)
	n = formula.Mul(constant, varying)
	return printNode(n, func(part *formula.Node) Formula {
		if part.ID == n.ID && part.Op != formula.OpVar {
			return Formula{}
		}
		return d.plainName(part)
	}).Text
}

// unsteadyZeros warns of each let, such as I = N − S − R, that starts at 0 and by the equations stays
// there, but can grow from its own rounding error. A state that is 0 has no such error, but a difference has.
func (m *Model) unsteadyZeros() (warnings []string) {
	const rounding = 1e-13 // of the sizes of its terms
	d, start := m.def, m.Start()
	for _, let := range d.lets {
		n := d.names.declared[let.Name].node
		isDifference := n.Op == formula.OpSum && slices.ContainsFunc(n.Args, func(term *formula.Node) bool { return term.Negative() })
		if !isDifference || n.Class&formula.Time != 0 || len(n.Inputs(formula.State)) < 2 ||
			math.Abs(m.evaluateAt(n, start)) > rounding*m.evaluateAt(formula.Sizer()(n), start) {
			continue
		}
		// Its own rate is g n + h. It stays 0 if h is, and rounding grows if g is above 0.
		with := func(value *formula.Node) *formula.Node {
			replace := formula.Rewriter(func(part *formula.Node) *formula.Node {
				if part.ID == n.ID {
					return value
				}
				return part
			})
			var terms []*formula.Node
			for _, partial := range formula.Differentiator(formula.State)(n) {
				terms = append(terms, formula.Mul(partial.Slope, replace(d.rates.nodes[partial.Index])))
			}
			return formula.Distribute(formula.Add(terms...))
		}
		trace := formula.Const(1e-6 * m.evaluateAt(formula.Sizer()(n), start))
		if with(formula.Zero).Is(0) && m.evaluateAt(with(trace), start) > 0 {
			warnings = append(warnings, let.Label+" starts at 0 and should stay there. But it is a difference of states, "+
				"whose rounding error can grow into an outbreak. Make "+let.Label+" a state, or start it above 0.")
		}
	}
	return warnings
}

// emptiness decides which divisors stand for a group with nobody in it, so that dividing by them gives 0.
// It is asked only when a divisor is exactly 0. Its answers depend only on which fields are 0, and are kept.
type emptiness struct {
	mutex   sync.Mutex
	answers map[emptyQuestion]emptyAnswer
}

type emptyQuestion struct {
	divisor uint64
	zeros   string // a byte for each field, at present and at the start
}

type emptyAnswer struct {
	empty     bool
	fromStart bool // the group has nobody in it at the starting values
}

// isEmptyGroup reports whether a divisor that has come out as 0 is the size of an empty group.
func (s *System) isEmptyGroup(divisor *formula.Node) emptyAnswer {
	if s.emptyVersion != s.version {
		s.emptyVersion, s.empty = s.version, map[uint64]emptyAnswer{}
	}
	answer, known := s.empty[divisor.ID]
	if !known {
		answer = s.def.isEmptyGroup(divisor, s.settings)
		s.empty[divisor.ID] = answer
	}
	return answer
}

func (d *definition) isEmptyGroup(divisor *formula.Node, settings []float64) emptyAnswer {
	zeros := make([]byte, 2*len(d.fields))
	for i := range zeros {
		if settings[i] == 0 {
			zeros[i] = 1
		}
	}
	e, question := &d.emptiness, emptyQuestion{divisor.ID, string(zeros)}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	answer, known := e.answers[question]
	if known {
		return answer
	}
	zeroWith := func(states []bool) func(*formula.Node) bool {
		return func(n *formula.Node) bool {
			return n.IsState() && states[n.Index] || n.Class == formula.Setting && n.Index < len(zeros) && zeros[n.Index] == 1
		}
	}
	empty := make([]bool, d.states)
	for i := range empty {
		empty[i] = zeros[len(d.fields)+d.params+i] == 1
	}
	answer.fromStart = formula.Vanisher(zeroWith(empty))(divisor).Is(0)
	d.dropThoseThatFill(empty, zeroWith)
	for _, state := range formula.Vanisher(zeroWith(empty))(divisor).Inputs(formula.State) {
		empty[state] = true // a sum of counts is 0 only if each is
	}
	answer.empty = formula.OnlyShares(d.rates.nodes, divisor, zeroWith(empty))
	if e.answers == nil {
		e.answers = map[emptyQuestion]emptyAnswer{}
	}
	e.answers[question] = answer
	return answer
}

// dropThoseThatFill narrows a set of empty states to those that stay empty, even if an infection is brought in.
func (d *definition) dropThoseThatFill(empty []bool, zeroWith func(states []bool) func(*formula.Node) bool) {
	if !slices.ContainsFunc(d.infected, func(state int) bool { return !empty[state] }) {
		for _, state := range d.infected {
			empty[state] = false
		}
	}
	for dropped := true; dropped; {
		dropped = false
		vanish := formula.Vanisher(zeroWith(slices.Clone(empty)))
		drop := func(state int, fills bool) {
			if state >= 0 && empty[state] && fills {
				empty[state], dropped = false, true
			}
		}
		for state, rate := range d.rates.asWritten() {
			drop(state, empty[state] && !vanish(rate).Is(0))
		}
		for _, flow := range d.flows {
			drop(flow.To, flow.Infection && flow.From != Outside && !empty[flow.From])
		}
		for _, e := range d.hybrid.events {
			for k, field := range e.fields {
				drop(field-d.params, !vanish(e.values.nodes[k]).Is(0))
			}
		}
	}
}
