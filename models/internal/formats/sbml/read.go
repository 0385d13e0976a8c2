package sbml

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

// extrasSpace is the namespace of the annotation that holds what SBML has no place for.
const extrasSpace = "urn:epiterm"

// shiftExtra is the attribute of that annotation which tells by how much the model's time is ahead of the file's.
const shiftExtra = "shift"

// symbol is anything that a formula can name: a compartment, species, parameter, stoichiometry or reaction.
type symbol struct {
	*element
	name string // in the model language
	// amount names the amount of a species that is a concentration in a changing compartment.
	amount string
	// At most one of the first two is set.
	rule, rate, initial *element
	assigned            bool           // by an event
	terms               []*syntax.Expr // of a species: each reaction's change of its amount
	rateName            string         // once rateOf asks for it
	historyOf           *symbol        // the state whose past this parameter is, in a file that we wrote
}

type reader struct {
	*foreign.Import
	model             *element
	symbols           map[string]*symbol
	order             []*symbol
	functions         map[string]string
	arguments         scope
	constant, setting map[*symbol]bool // the answers of isConstant and isSetting
	ratesWanted       []*symbol        // those that rateOf asks for
	shift             float64          // see shiftExtra
	ours              bool             // the file has our annotation
	delayed           bool             // a formula reads the past
	plain             bool             // see isPlain
}

// Read translates an SBML document.
func Read(text string) *foreign.Import { return ReadFor(text, nil) }

// ReadFor is Read with the changes and the span of an experiment, which may be nil.
func ReadFor(text string, experiment *Experiment) *foreign.Import {
	r := &reader{
		Import: foreign.NewImport(), symbols: map[string]*symbol{}, functions: map[string]string{}, arguments: scope{},
		constant: map[*symbol]bool{}, setting: map[*symbol]bool{},
	}
	root := parseXML(text, &r.Problems)
	if root == nil || !r.accepts(root) {
		return r.Import
	}
	if r.delayed = hasDelay(r.model); r.delayed {
		r.Unique(syntax.DelayFunction) // so that no symbol takes the name
	}
	r.declareAll()
	r.describe()
	if experiment != nil {
		r.change(root, experiment.Changes)
		r.File.Time.From, r.File.Time.Until = syntax.Num(experiment.From+r.shift), syntax.Num(experiment.Until+r.shift)
		r.SpanGiven = !experiment.Arbitrary
	}
	r.attachRules()
	r.defineFunctions()
	r.plain = r.isPlain()
	for _, reaction := range r.model.list("Reactions") {
		r.reaction(reaction)
	}
	for _, s := range r.order {
		r.define(s)
	}
	r.events()
	r.defineRates()
	return r.Import
}

func (r *reader) accepts(root *element) bool {
	r.model = root.child("model")
	switch level := root.attribute("level"); {
	case root.name != "sbml" || r.model == nil:
		r.Problems.Add(root.pos, "this XML file holds no SBML model")
	case level != "2" && level != "3":
		r.Refuse(root.pos, "files of SBML level "+level)
	}
	for _, a := range root.attributes {
		// A package that is not required, such as a layout, is ignored. Flux balance (fbc) is never required, but its models have no rates.
		parts := strings.Split(a.Name.Space, "/")
		if a.Name.Local == "required" && len(parts) > 2 && (a.Value != "false" || parts[len(parts)-2] == "fbc") {
			r.Refuse(root.pos, "SBML packages, here "+parts[len(parts)-2]+",")
		}
	}
	for _, constraint := range r.model.list("Constraints") {
		r.Note(constraint.pos, "this constraint is not checked")
	}
	return len(r.Problems) == 0
}

func (r *reader) declare(e *element) {
	id := e.attribute("id")
	if r.symbols[id] != nil {
		r.Problems.Add(e.pos, id+" is declared twice")
	} else if id != "" {
		r.symbols[id] = &symbol{element: e, name: r.Declare(id)}
		r.order = append(r.order, r.symbols[id])
	}
}

func references(reaction *element) []*element {
	return append(reaction.list("Reactants"), reaction.list("Products")...)
}

// declareAll puts the parameters first, so that the explorer opens on one.
func (r *reader) declareAll() {
	for _, list := range []string{"Parameters", "Species", "Compartments", "Reactions"} {
		for _, e := range r.model.list(list) {
			r.declare(e)
			for _, reference := range references(e) {
				r.declare(reference)
			}
		}
	}
}

// target finds the symbol that an attribute names. After a mistake it gives a dummy, so that reading can go on.
func (r *reader) target(e *element, attribute string) *symbol {
	s := r.symbols[e.attribute(attribute)]
	if s == nil {
		r.Problems.Add(e.pos, "the "+attribute+" "+e.attribute(attribute)+" is not declared")
		return &symbol{element: &element{}, name: "t"}
	}
	return s
}

// attachRules notes on each symbol what changes it: a rule, an initial assignment, an event or a reaction.
func (r *reader) attachRules() {
	for _, rule := range r.model.list("Rules") {
		switch rule.name {
		case "assignmentRule":
			r.target(rule, "variable").rule = rule.math()
		case "rateRule":
			r.target(rule, "variable").rate = rule.math()
		default:
			r.Refuse(rule.pos, "algebraic rules")
		}
	}
	for _, assignment := range r.model.list("InitialAssignments") {
		r.target(assignment, "symbol").initial = assignment.math()
	}
	for _, event := range r.model.list("Events") {
		for _, assignment := range event.list("EventAssignments") {
			r.target(assignment, "variable").assigned = true
		}
	}
	for _, reaction := range r.model.list("Reactions") {
		for _, reference := range references(reaction) {
			if s := r.target(reference, "species"); !s.is("boundaryCondition") && !s.is("constant") {
				s.terms = []*syntax.Expr{}
			}
		}
	}
	for _, s := range r.order {
		if c := r.container(s); c != nil && s.rule == nil && s.rate == nil && !r.isConstant(c) {
			s.amount = r.Unique(s.name + "_amount")
		}
	}
}

// container gives the compartment of a species whose name means a concentration, and otherwise nil.
func (r *reader) container(s *symbol) *symbol {
	if s.element.name != "species" || s.is("hasOnlySubstanceUnits") {
		return nil
	}
	if c := r.target(s.element, "compartment"); c.attribute("spatialDimensions") != "0" || c.attribute("size") != "" {
		return c
	}
	return nil
}

// isConstant reports whether a symbol keeps its value through a run.
func (r *reader) isConstant(s *symbol) bool {
	if constant, known := r.constant[s]; known {
		return constant
	}
	r.constant[s] = false // which ends a circle of rules
	constant := s.rate == nil && !s.assigned && s.terms == nil && s.element.name != "reaction" && s.child("stoichiometryMath") == nil
	if c := r.container(s); c != nil && s.rule == nil {
		constant = constant && r.isConstant(c)
	}
	r.constant[s] = constant && r.readsOnly(s.rule, r.isConstant)
	return r.constant[s]
}

// readsOnly reports whether a formula is free of time, and all the symbols in it pass a test.
func (r *reader) readsOnly(e *element, test func(*symbol) bool) bool {
	switch {
	case e == nil:
		return true
	case e.name == "csymbol":
		return strings.HasSuffix(e.attribute("definitionURL"), "avogadro")
	case e.name == "ci" && r.symbols[e.text] != nil:
		return test(r.symbols[e.text])
	}
	return !slices.ContainsFunc(e.children, func(child *element) bool { return !r.readsOnly(child, test) })
}

func (r *reader) defineFunctions() {
	definitions := r.model.list("FunctionDefinitions")
	for _, f := range definitions {
		r.functions[f.attribute("id")] = r.Unique(f.attribute("id"))
	}
	for _, f := range definitions {
		lambda := f.math()
		if lambda != nil && lambda.name == "semantics" {
			lambda = lambda.child("lambda")
		}
		if lambda == nil || len(lambda.children) == 0 {
			continue // a call of it is reported as one of an unknown function
		}
		id, last := f.attribute("id"), len(lambda.children)-1
		locals, params := scope{}, []string{}
		for _, variable := range lambda.children[:last] {
			if name := variable.child("ci"); name != nil {
				locals[name.text] = r.argument(name.text)
				params = append(params, r.argument(name.text))
			}
		}
		if body := r.formula(lambda.children[last], locals); foreign.IsMark(id, params, body) {
			r.functions[id] = id
		} else {
			r.File.Lets = append(r.File.Lets, syntax.Let{Name: syntax.Ref(r.functions[id]), Params: params, Value: body})
		}
	}
}

func (r *reader) argument(id string) string {
	if s := r.symbols[id]; s != nil {
		return s.name
	}
	if r.arguments[id] == "" {
		r.arguments[id] = r.Unique(id)
	}
	return r.arguments[id]
}

// reaction makes the kinetic law a let, and adds its multiple to the terms of each species that takes part.
func (r *reader) reaction(e *element) {
	law := e.child("kineticLaw")
	switch {
	case e.is("fast"):
		r.Refuse(e.pos, "fast reactions, which are algebraic equations,")
		return
	case law.math() == nil:
		r.Refuse(e.pos, "reactions without a kinetic law")
		return
	}
	if r.plain {
		r.flow(e)
		return
	}
	s, locals := r.target(e, "id"), scope{}
	for _, p := range append(law.list("Parameters"), law.list("LocalParameters")...) {
		id := p.attribute("id")
		locals[id] = r.Unique(id + "_" + s.name)
		r.File.Params = append(r.File.Params, syntax.Field{
			Name:  syntax.Ref(locals[id]),
			Value: r.given(p, "value", math.NaN()),
			About: id + " in " + cmp.Or(e.attribute("name"), s.name),
		})
	}
	r.File.Lets = append(r.File.Lets, syntax.Let{Name: s.ref(), Value: r.formula(law.math(), locals), About: s.about()})
	for i, reference := range references(e) {
		term := s.ref()
		if count := r.stoichiometry(reference); count.Kind != syntax.Number || count.Value != 1 {
			term = apply("*", count, term)
		}
		if i < len(e.list("Reactants")) {
			term = apply(syntax.Negate, term)
		}
		if species := r.target(reference, "species"); species.terms != nil {
			species.terms = append(species.terms, term)
		}
	}
}

func (r *reader) stoichiometry(reference *element) *syntax.Expr {
	if s := r.symbols[reference.attribute("id")]; s != nil {
		return s.ref()
	}
	if m := reference.child("stoichiometryMath").math(); m != nil {
		return r.formula(m, nil)
	}
	return r.given(reference, "stoichiometry", 1)
}

func (r *reader) given(e *element, attribute string, otherwise float64) *syntax.Expr {
	if text := e.attribute(attribute); text != "" {
		return r.value(e, text)
	}
	return syntax.Num(otherwise)
}

const day = 86400

// timeUnits names the units by their length in seconds.
var timeUnits = map[float64]string{60: "minutes", 3600: "hours", day: "days", 7 * day: "weeks", 365 * day: "years", 365.25 * day: "years"}

// describe reads the title, the unit of time, and our own annotation.
func (r *reader) describe() {
	r.File.Title = cmp.Or(r.model.attribute("name"), r.model.attribute("id"))
	unit := cmp.Or(r.model.attribute("timeUnits"), "time")
	for _, definition := range r.model.list("UnitDefinitions") {
		if parts := definition.list("Units"); definition.attribute("id") == unit && len(parts) == 1 && parts[0].attribute("kind") == "second" {
			seconds := r.given(parts[0], "multiplier", 1).Value * math.Pow(10, r.given(parts[0], "scale", 0).Value)
			r.File.Time.Unit = timeUnits[seconds]
		}
	}
	if extras := r.model.child("annotation").child("extras"); extras != nil && extras.space == extrasSpace {
		r.ours, r.shift = true, r.given(extras, shiftExtra, 0).Value
		r.ownHistories(extras.attribute(historiesExtra))
		for _, a := range extras.attributes {
			r.TakeExtra(a.Name.Local, a.Value, extras.pos, func(id string) string { return cmp.Or(r.File.Aliases[id], id) })
		}
	}
}
