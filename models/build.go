package models

import (
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"epiterm/models/internal/flows"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/groups"
	"epiterm/models/internal/syntax"
)

// The limits on a model keep a slip in the size of a group from using up the memory.
const (
	maxStates = 10_000
	maxFields = 300_000
)

// builder checks a parsed model and fills in its definition.
type builder struct {
	*definition
	resolver
}

// build returns the model with its default values, or nil if there are problems.
func build(d *definition, problems *syntax.Problems) *Model {
	d.readDates()
	d.readTables(problems)
	d.flat, d.catalog = groups.Flatten(d.written, d.beside.read, problems)
	d.params, d.states = len(d.flat.Params), len(d.flat.States)
	switch {
	case d.states == 0 && len(*problems) == 0 && len(d.flat.Equations)+len(d.flat.Flows) == 0 && !d.flat.Signed:
		problems.Add(syntax.Pos{}, "there is no model here; it needs at least a state and its rate, such as: state I = 1 and I' = -0.1 I")
	case d.states > maxStates || d.params+d.states > maxFields:
		problems.Add(syntax.Pos{}, fmt.Sprintf("a model can have at most %d states, and %d values in all", maxStates, maxFields))
		return nil
	}
	b := builder{d, resolver{def: d, problems: problems}}
	b.describe()
	d.declare(problems)
	d.findChanging()
	defaults := b.define()
	b.histories()
	equations, written := b.dynamics()
	infected := b.statesNamed(d.flat.Infected)
	events := b.events()
	b.presetsAndWatches()
	if len(*problems) > 0 {
		return nil
	}
	m := &Model{def: d, values: defaults, overridden: make([]bool, len(defaults))}
	m.derive()
	b.markTimes()
	b.ranges(m)
	b.connect(m, equations, written, infected)
	b.noteEqualities(events)
	b.collectDelays(events)
	d.hybrid = newHybrid(d, events)
	d.dynamicsText = sync.OnceValue(d.printDynamics)
	d.expansion = sync.OnceValue(d.expand)
	if field, err := m.check(); err != nil {
		problems.Add(b.fieldPos(field), err.Error())
	}
	return m
}

func (b *builder) declaredFields() []syntax.Field { return slices.Concat(b.flat.Params, b.flat.States) }

func (b *builder) fieldPos(field int) syntax.Pos {
	if declared := b.declaredFields(); field < len(declared) {
		return declared[field].Name.Pos
	}
	return b.flat.Time.Until.Pos
}

// describe fills in the title, the span, and the symbols of the fields and lets.
func (b *builder) describe() {
	f := b.flat
	b.info.Title, b.info.Source, b.info.About = f.Title, f.Source, f.About
	if f.Title == "" {
		b.info.Title = syntax.Printable(filepath.Base(b.info.Name))
	}
	b.info.OpenEnded = b.info.OpenEnded || f.Time == nil || f.Time.Open
	if f.Time == nil {
		f.Time = &syntax.Time{From: syntax.Num(0), Until: syntax.Num(syntax.DefaultEnd)}
	}
	b.info.TimeUnit = f.Time.Unit
	for i, field := range b.declaredFields() {
		kind := Parameter
		if i >= b.params {
			kind = StartingValue
		}
		if field.Placeholder {
			b.placeholders = append(b.placeholders, i)
		}
		b.fields = append(b.fields, Field{Symbol: b.symbol(field.Name.Name, field.Family, field.About), Kind: kind})
	}
	end := "time"
	if slices.ContainsFunc(b.fields, func(f Field) bool { return f.Name == end }) {
		end = "time(end)"
	}
	b.fields = append(b.fields, Field{Symbol: Symbol{Name: end, Label: end, About: "end of the run"}, Kind: EndTime})
	for _, let := range f.Lets {
		if let.Params == nil {
			b.lets = append(b.lets, b.symbol(let.Name.Name, let.Family, let.About))
		}
	}
}

// define gives each let its formula and each field its default, and returns the defaults that are plain numbers.
func (b *builder) define() []float64 {
	if from := b.flat.Time.From; b.resolve(from).Op == formula.OpConst {
		b.start = b.resolve(from).Value
	} else {
		b.fail(from, "a run starts at a plain number, as in time 0..100")
	}
	defaults := make([]float64, len(b.fields))
	setDefault := func(field int, value *syntax.Expr) {
		n := b.resolve(value)
		if n.HasDelay() && b.flat.Histories != nil {
			b.fail(value, "in a model with a history, a default or starting value cannot read the past; write out the history's formula")
		}
		n = b.atStart(n, false)
		defaults[field] = n.Value
		if n.Op != formula.OpConst {
			b.derived = append(b.derived, derivedField{field, n, formula.Compile([]*formula.Node{n}, 0)})
		}
	}
	for _, decl := range b.names.order {
		switch {
		case decl.field >= 0:
			setDefault(decl.field, decl.value)
		case decl.params == nil:
			decl.node = b.resolve(decl.value)
		default: // a function is checked even if nothing calls it
			b.apply(decl, slices.Repeat([]*formula.Node{timeVar}, len(decl.params)))
		}
	}
	setDefault(b.endTime(), b.flat.Time.Until)
	return defaults
}

// state finds the state that e names; it gives Outside for nil and for a mistake.
func (b *builder) state(e *syntax.Expr) int {
	if e == nil {
		return Outside
	}
	decl, ok := b.names.declared[e.Name]
	if ok && decl.field >= b.params {
		return decl.field - b.params
	}
	shown := syntax.Greek(e.Name)
	advice := "; declare it with its starting value, as in state " + shown + " = 0"
	if ok {
		advice = "; to let it change, declare it with state"
	} else if near := syntax.Suggest(e.Name, b.names.all()); near != "" && len(e.Name) > 1 {
		advice = near
	}
	b.fail(e, shown+" is not a state"+advice)
	return Outside
}

func (b *builder) statesNamed(list []*syntax.Expr) (states []int) {
	for _, e := range list {
		states = append(states, b.state(e))
	}
	slices.Sort(states)
	return slices.Compact(states)
}

// dynamics resolves the equations, by state, and the flows that the model spells out.
func (b *builder) dynamics() (equations []*flows.Equation, written []flows.Flow) {
	equations = make([]*flows.Equation, b.states)
	for _, equation := range b.flat.Equations {
		rate, i := b.resolve(equation.Value), b.state(equation.Name)
		if i == Outside {
			continue
		}
		if equations[i] != nil {
			b.fail(equation.Name, syntax.Greek(equation.Name.Name)+" has an equation already; keep one")
		}
		equations[i] = &flows.Equation{Rate: rate}
		if sum := equation.Value; sum.Kind == syntax.Call && sum.Name == "+" && len(rate.Terms()) < len(sum.Args) && len(*b.problems) == 0 {
			for _, term := range sum.Args {
				equations[i].Written = append(equations[i].Written, b.resolve(term))
			}
		}
	}
	flowing := map[int]bool{}
	end := func(e *syntax.Expr) int {
		i := b.state(e)
		flowing[i] = true
		if i != Outside && equations[i] != nil {
			b.fail(e, syntax.Greek(e.Name)+" has both an equation and flows; give it one or the other")
		}
		return i
	}
	for _, flow := range b.flat.Flows {
		written = append(written, flows.Flow{From: end(flow.From), To: end(flow.To), Rate: b.resolve(flow.Rate)})
		if flow.From != nil && flow.To != nil && flow.From.Name == flow.To.Name {
			b.fail(flow.To, "this flow ends where it begins; name another state")
		}
	}
	if len(*b.problems) > 0 {
		return nil, nil // the equation that a state lacks may be on a line with a mistake
	}
	for i, state := range b.flat.States {
		if shown := syntax.Greek(state.Name.Name); equations[i] == nil && !flowing[i] {
			b.fail(state.Name, fmt.Sprintf("%[1]s has no equation or flow; add %[1]s' = …, or make it a param", shown))
		}
	}
	return equations, written
}

// changes resolves the assignments of an event or a preset.
func (b *builder) changes(list []syntax.Assignment, allowTime bool) (changes []change) {
	for _, a := range list {
		c := change{b.endTime(), b.resolve(a.Value)}
		switch decl, ok := b.names.declared[a.Name.Name]; {
		case ok && decl.field >= 0:
			c.field = decl.field
		case ok:
			b.fail(a.Name, syntax.Greek(a.Name.Name)+" is a formula; only a param or a state can be set")
		case !allowTime || a.Name.Name != "time":
			b.unknown(a.Name, b.names.all())
		}
		changes = append(changes, c)
	}
	return changes
}

func (b *builder) presetsAndWatches() {
	for _, p := range b.flat.Presets {
		if slices.ContainsFunc(b.presets, func(old Preset) bool { return old.Name == p.Name }) {
			b.problems.Add(p.Pos, "there is a preset of this name already; rename one")
		}
		b.presets = append(b.presets, Preset{Name: p.Name, Show: p.Show, changes: b.changes(p.Changes, true)})
	}
	for i, require := range b.flat.Requires {
		b.conditions = append(b.conditions, b.metric(require, b.written.Requires[i].Value, true, b.problems))
	}
	for i, watch := range b.flat.Watches {
		b.watches = append(b.watches, b.metric(watch, b.written.Watches[i].Value, true, b.problems))
	}
}
