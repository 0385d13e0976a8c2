package sbml

import (
	"cmp"
	"math"
	"slices"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

func (s *symbol) ref() *syntax.Expr { return &syntax.Expr{Kind: syntax.Name, Pos: s.pos, Name: s.name} }

func (s *symbol) about() string {
	if name := s.attribute("name"); name != s.attribute("id") {
		return name
	}
	return ""
}

// isSetting reports whether a symbol changes only by events, and so can be a parameter with a slider.
func (r *reader) isSetting(s *symbol) bool {
	if setting, known := r.setting[s]; known {
		return setting
	}
	r.setting[s] = false // which ends a circle of rules
	r.setting[s] = s.rate == nil && s.terms == nil && s.amount == "" && s.element.name != "reaction" &&
		s.child("stoichiometryMath") == nil && r.readsOnly(s.rule, r.isSetting)
	return r.setting[s]
}

// define makes a symbol a state, a parameter or a let.
func (r *reader) define(s *symbol) {
	f := r.File
	let := func(value *syntax.Expr) {
		f.Lets = append(f.Lets, syntax.Let{Name: s.ref(), Value: value, About: s.about()})
	}
	rule := cmp.Or(s.rule, s.child("stoichiometryMath").math())
	isParameter := !r.isAlias(rule)
	if r.plain { // our writer gives a let no value
		isParameter = s.attribute("value") != ""
	}
	switch {
	case s.element.name == "reaction", s.element.name == "compartment" && r.plain:
		return
	case rule != nil && s.historyOf != nil:
		f.Histories = append(f.Histories, syntax.Assignment{Name: s.historyOf.ref(), Value: r.formula(rule, nil)})
		return
	case rule != nil && r.isSetting(s) && isParameter:
		f.Params = append(f.Params, syntax.Field{Name: s.ref(), Value: r.formula(rule, nil), About: s.about()})
		return
	case rule != nil:
		let(r.formula(rule, nil))
		return
	case r.isAlias(s.initial) && r.isConstant(s) && r.isConstant(r.symbols[s.initial.text]):
		let(r.formula(s.initial, nil)) // COPASI writes many such second names, which need no sliders
		return
	}
	field := syntax.Field{Name: s.ref(), Value: r.startingValue(s), About: s.about()}
	if s.amount != "" {
		field.Name = syntax.Ref(s.amount)
		let(apply("/", field.Name, r.container(s).ref()))
	}
	r.history(s, field)
	if s.rate == nil && s.terms == nil {
		if !r.readsOnly(s.initial, r.isConstant) || s.element.name == "species" && field.Value.Kind == syntax.Call {
			field.Value = apply("start", field.Value) // or it would follow its formula after each event
		}
		f.Params = append(f.Params, field)
		return
	}
	f.States = append(f.States, field)
	if s.rate != nil || !r.plain {
		f.Equations = append(f.Equations, syntax.Assignment{Name: field.Name, Value: r.ownRate(s)})
	}
}

// isAlias reports whether a formula is just the name of another symbol.
func (r *reader) isAlias(e *element) bool {
	return e != nil && e.name == "ci" && r.symbols[e.text] != nil
}

// startingValue gives the value with which a symbol's field starts. For a species it converts between
// amount and concentration, where the file gives one and the field holds the other.
func (r *reader) startingValue(s *symbol) *syntax.Expr {
	isAmount := r.container(s) == nil
	var value *syntax.Expr
	switch kind := s.element.name; {
	case s.initial != nil:
		value = r.formula(s.initial, nil)
	case kind == "compartment":
		return r.given(s.element, "size", 1)
	case kind == "speciesReference":
		return r.given(s.element, "stoichiometry", 1)
	case kind != "species":
		return r.given(s.element, "value", math.NaN())
	case s.attribute("initialConcentration") != "":
		value, isAmount = r.given(s.element, "initialConcentration", 0), false
	default:
		value, isAmount = r.given(s.element, "initialAmount", math.NaN()), true
	}
	switch wantsAmount := s.amount != "" || r.container(s) == nil; {
	case isAmount == wantsAmount:
		return value
	case wantsAmount:
		return apply("*", value, r.target(s.element, "compartment").ref())
	}
	return apply("/", value, r.container(s).ref())
}

// ownRate is the rate of the state that stands for a symbol. Without a rate rule that is
// Σ conversion factor × stoichiometry × kinetic law, over the size of the compartment if the state is a concentration.
func (r *reader) ownRate(s *symbol) *syntax.Expr {
	if s.rate != nil {
		return r.formula(s.rate, nil)
	}
	factor := cmp.Or(s.attribute("conversionFactor"), r.model.attribute("conversionFactor"))
	sum := apply("+")
	for _, term := range s.terms {
		negative := term.Is(syntax.Negate)
		if negative {
			term = term.Args[0]
		}
		if r.symbols[factor] != nil {
			term = apply("*", r.symbols[factor].ref(), term)
		}
		if c := r.container(s); c != nil && s.amount == "" {
			term = apply("/", term, c.ref())
		}
		if negative {
			term = apply(syntax.Negate, term)
		}
		sum.Args = append(sum.Args, term)
	}
	if len(sum.Args) == 0 {
		return syntax.Num(0)
	}
	return sum
}

func (r *reader) rateOf(name *element, locals scope) *syntax.Expr {
	s := r.symbols[name.text]
	if locals[name.text] != "" || s == nil {
		if s != nil && locals[name.text] == s.name || r.arguments[name.text] != "" && locals[name.text] == r.arguments[name.text] {
			r.Refuse(name.pos, "uses of rateOf inside a function")
		}
		return syntax.Num(0)
	}
	return r.rateName(s)
}

func (r *reader) rateName(s *symbol) *syntax.Expr {
	if s.rateName == "" {
		s.rateName = r.Unique(s.name + "_rate")
		r.ratesWanted = append(r.ratesWanted, s)
	}
	return syntax.Ref(s.rateName)
}

// defineRates gives each rate that rateOf asked for. That may ask for more.
func (r *reader) defineRates() {
	for ; len(r.ratesWanted) > 0; r.ratesWanted = r.ratesWanted[1:] {
		s := r.ratesWanted[0]
		rate := r.ownRate(s)
		if s.rule != nil && !r.isSetting(s) {
			r.Refuse(s.pos, "uses of rateOf on what an assignment rule sets")
		}
		if c := r.container(s); s.amount != "" { // (n / V)' = (n' - (n / V) V') / V
			rate = apply("/", foreign.Minus(rate, apply("*", s.ref(), r.rateName(c))), c.ref())
		}
		r.File.Lets = append(r.File.Lets, syntax.Let{Name: syntax.Ref(s.rateName), Value: rate})
	}
}

func (r *reader) events() {
	f := r.File
	for _, e := range r.model.list("Events") {
		r.event(e)
	}
	if r.plain { // it says no more than the model did
		return
	}
	// What bears only on the order within an instant is said once if it holds for all, and left out if there is no other event.
	all := !slices.ContainsFunc(f.Events, func(e syntax.Event) bool { return !e.Simultaneous })
	f.Simultaneous = all && len(f.Events) > 1
	for i := range f.Events {
		e := &f.Events[i]
		if e.After != nil { // then they bear on more than the order
			continue
		}
		e.Simultaneous = e.Simultaneous && !all
		if len(f.Events) == 1 {
			e.UnlessUndone, e.Priority = false, nil
		}
	}
}

func (r *reader) event(e *element) {
	trigger, changes := e.child("trigger"), r.eventChanges(e)
	if trigger.math() == nil || changes == nil {
		return
	}
	event := syntax.Event{
		Pos: e.pos, When: r.formula(trigger.math(), nil), Changes: changes,
		Simultaneous: !e.isNot("useValuesFromTriggerTime"), UnlessUndone: trigger.isNot("persistent"),
	}
	// A trigger that counts as false before the start fires there if it is true.
	event.AlsoAtStart = trigger.isNot("initialValue") && (r.plain || !r.File.WaitsForTime(event.When))
	if delay := e.child("delay").math(); delay != nil {
		if after := r.formula(delay, nil); after.Kind != syntax.Number || after.Value != 0 { // COPASI writes a delay of 0
			event.After = after
		}
	}
	if event.After != nil && event.Simultaneous && slices.ContainsFunc(e.list("EventAssignments"), r.hangsOnSize) {
		r.Refuse(e.pos, "events with a delay that set a concentration in a changing compartment, or its size,")
	}
	if priority := e.child("priority").math(); priority != nil {
		event.Priority = r.formula(priority, nil)
	}
	r.File.Events = append(r.File.Events, event)
}

// hangsOnSize reports whether an assignment needs the size of a compartment at the time at which its event acts.
func (r *reader) hangsOnSize(assignment *element) bool {
	target := r.target(assignment, "variable")
	return target.amount != "" || slices.ContainsFunc(r.order, func(s *symbol) bool { return s.rate != nil && r.container(s) == target })
}

func (r *reader) eventChanges(e *element) (changes []syntax.Assignment) {
	var targets []*symbol
	values := map[*symbol]*syntax.Expr{}
	for _, assignment := range e.list("EventAssignments") {
		if s := r.target(assignment, "variable"); assignment.math() != nil {
			targets = append(targets, s)
			values[s] = r.formula(assignment.math(), nil)
		}
	}
	// A change of a compartment's size keeps the amounts in it, and a concentration is assigned at the old size.
	for _, s := range r.order {
		if c := r.container(s); s.rate != nil && c != nil && values[c] != nil {
			if values[s] == nil {
				targets = append(targets, s)
			}
			values[s] = apply("/", apply("*", cmp.Or(values[s], s.ref()), c.ref()), values[c])
		}
	}
	for _, s := range targets {
		change := syntax.Assignment{Name: s.ref(), Value: values[s]}
		if s.amount != "" {
			change = syntax.Assignment{Name: syntax.Ref(s.amount), Value: apply("*", values[s], r.container(s).ref())}
		}
		changes = append(changes, change)
	}
	return changes
}
