package sbml

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

// lists are the parts of a model, in the order that SBML wants them.
var lists = []string{"FunctionDefinitions", "Compartments", "Species", "Parameters", "InitialAssignments", "Rules", "Reactions", "Events"}

type writer struct {
	foreign.Export
	foreign.Namer
	names   map[string]string
	members map[string][]string
	problem error
	// clock is the model's time. SBML's own begins at 0, so the start of the run is added to it.
	clock string
}

// Write prints a model as SBML level 3 version 2: its states as amounts in one compartment, and its flows as reactions.
func Write(x foreign.Export) (string, error) {
	w := &writer{
		Export:  x,
		Namer:   foreign.NewNamer([]string{"new", "transfer"}, false, 0),
		members: map[string][]string{},
		clock:   tag("csymbol", "t", "encoding", "text", "definitionURL", "http://www.sbml.org/sbml/symbols/time"),
	}
	w.names = w.All(x.Names(), x.Original.Spelling)
	body, extras := []string{""}, []string{"xmlns", extrasSpace}
	if from := x.Time.From; from.Value != 0 {
		w.clock = tag("apply", tag("plus", "")+w.clock+number(from.Value))
		extras = append(extras, shiftExtra, decimal(from.Value))
		note := "Time 0 in this file is time " + syntax.FormatNumber(from.Value) + " of the model."
		body = append(body, tag("notes", tag("p", note, "xmlns", "http://www.w3.org/1999/xhtml")))
	}
	extras = append(extras, historiesExtra, w.histories())
	w.fields()
	for _, let := range x.Lets {
		w.add("Parameters", tag("parameter", "", "id", w.names[let.Name.Name], "name", let.About, "constant", "false"))
		w.add("Rules", tag("assignmentRule", w.math(let.Value), "variable", w.names[let.Name.Name]))
	}
	for _, e := range x.Equations {
		w.add("Rules", tag("rateRule", w.math(e.Value), "variable", w.names[e.Name.Name]))
	}
	for _, flow := range x.Flows {
		w.reaction(flow)
	}
	w.events()
	for _, extra := range foreign.Extras(x.File, func(name string) string { return w.names[name] }) {
		extras = append(extras, extra[:]...)
	}
	body = append(body, tag("annotation", tag("extras", "", extras...)))
	for _, list := range lists {
		if members := w.members[list]; members != nil {
			body = append(body, tag("listOf"+list, "\n      "+strings.Join(members, "\n      ")+"\n    "))
		}
	}
	model := "\n  " + tag("model", strings.Join(body, "\n    ")+"\n  ", "id", w.Unique("model"), "name", x.Title) + "\n"
	const namespace = "http://www.sbml.org/sbml/level3/version2/core"
	return xml.Header + tag("sbml", model, "xmlns", namespace, "level", "3", "version", "2") + "\n", w.problem
}

// usualPoints is how many points of output a simulator gives unless told otherwise. Many step at least from one to the next.
const usualPoints = 100

// Caveats warns of a window that a simulator could step over, since SBML has no way to limit the step. All stop at events.
func Caveats(x foreign.Export) []string {
	window := x.Windows.Abrupt
	window.Narrow(x.Windows.Gentle)
	if window.Length()*usualPoints >= (x.Time.Until.Value-x.Time.From.Value)*(1-foreign.Slack) {
		return nil
	}
	return []string{fmt.Sprintf("%s, and some SBML simulators step over that without a word. "+
		"Set the simulator's largest step to %.3g or less.", window, window.Length()/2)}
}

// tag prints an element, with pairs of an attribute and its value. Those with no value are left out.
func tag(name, content string, attributes ...string) string {
	var out strings.Builder
	out.WriteString("<" + name)
	for pair := range slices.Chunk(attributes, 2) {
		if pair[1] != "" {
			out.WriteString(" " + pair[0] + `="`)
			_ = xml.EscapeText(&out, []byte(pair[1])) // a Builder cannot fail
			out.WriteString(`"`)
		}
	}
	if content == "" {
		return out.String() + "/>"
	}
	return out.String() + ">" + content + "</" + name + ">"
}

func (w *writer) add(list, member string) { w.members[list] = append(w.members[list], member) }

func decimal(value float64) string {
	return strings.NewReplacer("+Inf", "INF", "Inf", "INF").Replace(strconv.FormatFloat(value, 'g', -1, 64))
}

// shownDigits are those of a value that a rule overrules.
const shownDigits = 12

func (w *writer) fields() {
	place := w.Unique("population")
	w.add("Compartments", tag("compartment", "", "id", place, "size", "1", "constant", "true"))
	for _, s := range w.States {
		id := w.names[s.Name.Name]
		w.add("Species", tag("species", "", "id", id, "name", s.About, "compartment", place, "initialAmount", decimal(w.Values[s.Name.Name]),
			"hasOnlySubstanceUnits", "true", "boundaryCondition", "false", "constant", "false"))
		if s.Value.Kind != syntax.Number {
			w.add("InitialAssignments", tag("initialAssignment", w.math(s.Value), "symbol", id))
		}
	}
	for _, p := range w.Params {
		id := w.names[p.Name.Name]
		follows := p.Value.Kind != syntax.Number
		value := decimal(w.Values[p.Name.Name])
		if follows && !math.IsInf(w.Values[p.Name.Name], 0) { // the last digits hang on how the formula is written
			value = strconv.FormatFloat(w.Values[p.Name.Name], 'g', shownDigits, 64)
		}
		w.add("Parameters", tag("parameter", "", "id", id, "name", p.About, "value", value,
			"constant", strconv.FormatBool(!follows && !w.Assigned(p.Name.Name))))
		if follows {
			w.add("Rules", tag("assignmentRule", w.math(p.Value), "variable", id))
		}
	}
}

func (w *writer) reaction(flow syntax.Flow) {
	var content, id string
	for i, end := range []*syntax.Expr{flow.From, flow.To} {
		id += []string{"", "_to_"}[i]
		if end == nil {
			id += "outside"
			continue
		}
		id += w.names[end.Name]
		reference := tag("speciesReference", "", "species", w.names[end.Name], "stoichiometry", "1", "constant", "true")
		content += tag([]string{"listOfReactants", "listOfProducts"}[i], reference)
	}
	// SBML wants every other species that the rate reads to be listed.
	read, modifiers := map[string]bool{}, ""
	flow.Rate.Walk(func(e *syntax.Expr) { read[e.Name] = true })
	for _, s := range w.States {
		if name := s.Name.Name; read[name] && (flow.From == nil || flow.From.Name != name) && (flow.To == nil || flow.To.Name != name) {
			modifiers += tag("modifierSpeciesReference", "", "species", w.names[name])
		}
	}
	if modifiers != "" {
		content += tag("listOfModifiers", modifiers)
	}
	w.add("Reactions", tag("reaction", content+tag("kineticLaw", w.math(flow.Rate)), "id", w.Unique(id), "reversible", "false"))
}

// lastPriority is far below any that a model gives its events.
const lastPriority = -1e30

// events gives the events priorities where their order matters, since SBML leaves it open without them.
func (w *writer) events() {
	effects := w.Effects()
	order, ranked := effects.Order(), effects.OrderMatters()
	unit := -1.0
	if slices.ContainsFunc(w.Events, func(e syntax.Event) bool { return e.Priority != nil }) {
		unit, ranked = lastPriority, len(order) > 1
	}
	for place, i := range order {
		e := w.Events[i]
		condition := e.When
		if condition == nil {
			condition = apply(">=", syntax.Ref(foreign.Clock), e.At)
		}
		content := tag("trigger", w.wrapped(w.condition(condition)),
			"initialValue", strconv.FormatBool(w.Firsts[i] != w.Time.From.Value && !e.AlsoAtStart),
			"persistent", strconv.FormatBool(!e.UnlessUndone))
		if e.After != nil {
			content += tag("delay", w.math(e.After))
		}
		if e.Priority != nil {
			content += tag("priority", w.math(e.Priority))
		} else if ranked {
			content += tag("priority", w.math(syntax.Num(unit*float64(1+place))))
		}
		var changes strings.Builder
		for _, c := range e.Changes {
			changes.WriteString(tag("eventAssignment", w.math(c.Value), "variable", w.names[c.Name.Name]))
		}
		w.add("Events", tag("event", content+tag("listOfEventAssignments", changes.String()),
			"useValuesFromTriggerTime", strconv.FormatBool(e.Simultaneous)))
	}
}

func (w *writer) wrapped(content string) string {
	return tag("math", content, "xmlns", "http://www.w3.org/1998/Math/MathML")
}

func (w *writer) math(e *syntax.Expr) string { return w.wrapped(w.value(e)) }

// value prints a formula where SBML wants a number, and condition where it wants true or false.
func (w *writer) value(e *syntax.Expr) string {
	if e.Level() <= syntax.LevelComparison {
		return w.call(apply("if", e, syntax.Num(1), syntax.Num(0)))
	}
	switch {
	case e.Kind == syntax.Call:
		return w.call(e)
	case w.names[e.Name] != "":
		return tag("ci", w.names[e.Name])
	case e.Name == "pi":
		return tag("pi", "")
	case e.Name == foreign.Clock:
		return w.clock
	case math.IsNaN(e.Value):
		return tag("notanumber", "")
	case math.IsInf(e.Value, 0):
		return w.call(apply("/", syntax.Num(math.Copysign(1, e.Value)), syntax.Num(0)))
	case e.Value < 0: // as it is in a model's text, and so in a file that is read and written again
		return w.call(apply(syntax.Negate, syntax.Num(-e.Value)))
	}
	return number(e.Value)
}

func number(value float64) string {
	if digits, exponent, ok := strings.Cut(syntax.FormatNumber(value), "e"); ok {
		return tag("cn", digits+"<sep/>"+exponent, "type", "e-notation")
	}
	return tag("cn", syntax.FormatNumber(value))
}

func (w *writer) condition(e *syntax.Expr) string {
	if e.Level() > syntax.LevelComparison {
		e = apply("!=", e, syntax.Num(0))
	}
	return w.call(e)
}

func (w *writer) call(e *syntax.Expr) string {
	head, show := "", w.value
	if e.Level() < syntax.LevelComparison {
		show = w.condition
	}
	for name, own := range operators {
		if own == e.Name {
			head = tag(name, "")
		}
	}
	switch {
	case head != "":
	case e.Is(syntax.Earlier):
		return w.delay(e)
	case e.Is("if"):
		return tag("piecewise", tag("piece", w.value(e.Args[1])+w.condition(e.Args[0]))+tag("otherwise", w.value(e.Args[2])))
	case e.Is("new") || e.Is("transfer"):
		definition := tag("functionDefinition", w.wrapped(tag("lambda", tag("bvar", tag("ci", "x"))+tag("ci", "x"))), "id", e.Name)
		head = tag("ci", e.Name)
		if !slices.Contains(w.members["FunctionDefinitions"], definition) {
			w.add("FunctionDefinitions", definition)
		}
	case foreign.Rewritten(e) != nil:
		return w.value(foreign.Rewritten(e))
	default:
		name, known := map[string]string{syntax.Negate: "minus", "sqrt": "root", "log10": "log"}[e.Name]
		head = tag(name, "")
		if !known {
			w.problem = fmt.Errorf("SBML has no function %s", e.Name)
		}
	}
	for _, arg := range e.Args {
		head += show(arg)
	}
	return tag("apply", head)
}
