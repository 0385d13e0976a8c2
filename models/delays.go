package models

import (
	"fmt"
	"slices"
	"sync"

	"epiterm/models/internal/flows"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Lag is a state as it was some time ago. Delay is a position in Model.Delays.
type Lag struct{ State, Delay int }

// delays is what a model reads of its past.
type delays struct {
	changing  map[string]bool // the parameters that events change, also through another's formula
	histories *Formulas       // one for each state
	read      []*formula.Node // the delayed inputs of the rates and the events
	lengths   *Formulas       // of those
	flows     []Flow          // as they happen in a run
	flowRates *Formulas
	// ofRates is the rates with their delayed states as inputs, for analyses.
	ofRates func() openRates
}

type openRates struct {
	rates, lengths *Formulas
	lags           []Lag
}

// Delayed reports whether the rates or the events read the past, as I(t - τ) does.
//
// Rates, Flows and Terms then give the steady form, in which each delayed value is the present one.
// That has the model's equilibria, but neither its runs nor its stability.
func (m *Model) Delayed() bool { return len(m.def.delays.read) > 0 }

// Delays holds the distinct delays in the rates, as formulas of the fields. None is negative, but one may be 0.
func (m *Model) Delays() *Formulas { return m.def.delays.ofRates().lengths }

// DelayedRates holds the rates with the delayed states as inputs of their own. They and their Derivatives take an x
// that has a value for each state, and after those one for each lag.
func (m *Model) DelayedRates() (*Formulas, []Lag) {
	open := m.def.delays.ofRates()
	return open.rates, open.lags
}

// DelayedFlows is Flows as they happen in a run, with their delays. An infection is the flow at the time of the contact.
func (m *Model) DelayedFlows() ([]Flow, *Formulas) {
	if m.def.delays.flows == nil {
		return m.Flows()
	}
	return m.def.delays.flows, m.def.delays.flowRates
}

// Delayed reports whether one of the formulas reads the past. A System that remembers none gives their steady form.
func (f *Formulas) Delayed() bool { return f != nil && f.delayed != nil }

// findChanging lists the parameters that do not stay as they are during a run.
func (d *definition) findChanging() {
	changing := map[string]bool{}
	for _, e := range d.flat.Events {
		for _, c := range e.Changes {
			changing[c.Name.Name] = true
		}
	}
	for _, decl := range d.names.order {
		if decl.field >= d.params {
			delete(changing, decl.name.Name)
			continue
		}
		decl.value.Walk(func(e *syntax.Expr) {
			if used := d.names.declared[e.Name]; changing[e.Name] && used != nil && used.field < d.params {
				changing[decl.name.Name] = true
			}
		})
	}
	d.delays.changing = changing
}

func (d *definition) changesInRun(setting int) bool {
	return setting < d.params && d.delays.changing[d.fields[setting].Name]
}

// earlier resolves I(t - τ).
func (r *resolver) earlier(e *syntax.Expr, value, time *formula.Node) *formula.Node {
	delay, name := formula.Sub(timeVar, time), syntax.Pretty.Expr(e.Args[0])
	product := fmt.Sprintf("; for a product, write %s * (…)", name)
	switch fixed := !value.Varies() && !slices.ContainsFunc(value.Inputs(formula.Setting), r.def.changesInRun); {
	case fixed && e.Args[0].Kind == syntax.Name && len(*r.problems) == 0 && r.locals[e.Args[0].Name] == nil && r.def.isPlain(e.Args[0].Name):
		r.problems.AddNamed(e.Pos, name+" does not change over time, so a delay would do nothing"+product)
		return formula.One
	case delay.Varies():
		delay = formula.Distribute(delay)
	}
	return r.delayed(e, value, delay, product)
}

// isPlain reports whether a name is no member of a group. One member of a let may well be constant where the others are not.
func (d *definition) isPlain(name string) bool {
	return slices.ContainsFunc(d.lets, func(let Symbol) bool { return let.Name == name && let.Family == "" })
}

// delayed gives a value as it was a delay ago, if that is a delay that a run can follow.
func (r *resolver) delayed(e *syntax.Expr, value, delay *formula.Node, advice string) *formula.Node {
	const constant = "; only constant delays are supported, as in I(t - τ)"
	shown := syntax.Pretty.Expr(e)
	changed := slices.DeleteFunc(delay.Inputs(formula.Setting), func(setting int) bool { return !r.def.changesInRun(setting) })
	switch {
	case delay.Class&formula.State != 0:
		return r.fail(e, "the delay in "+shown+" is state-dependent"+constant+advice)
	case delay.Class&formula.Time != 0:
		return r.fail(e, "the delay in "+shown+" is time-dependent"+constant+advice)
	case len(changed) > 0:
		return r.fail(e, "the delay in "+shown+" is time-dependent, since an event changes "+r.def.fields[changed[0]].Label+constant)
	case delay.Op == formula.OpConst && !(delay.Value >= 0):
		return r.fail(e, "the delay in "+shown+" is negative, so it would look into the future"+advice)
	case slices.ContainsFunc(append(value.Inputs(formula.Setting), delay.Inputs(formula.Setting)...), r.def.isSwitch): // a probe
		return r.fail(e, "a result of the model has no past; put the delay inside, as in peak(I(t - τ))")
	}
	return formula.Delay(value, delay, r.def.changesInRun)
}

// histories resolves the history lines. Without one, a state's past is its starting value.
func (b *builder) histories() {
	nodes := make([]*formula.Node, b.states)
	for _, history := range b.flat.Histories {
		i, n := b.state(history.Name), b.resolve(history.Value)
		switch {
		case i == Outside:
		case nodes[i] != nil:
			b.fail(history.Name, syntax.Greek(history.Name.Name)+" has a history already; keep one")
		case n.Class&formula.State != 0:
			b.fail(history.Value, "a history can hold only t, numbers and parameters; for a starting value, write start(…)")
		default:
			nodes[i] = formula.Rewriter(func(n *formula.Node) *formula.Node {
				if n.Op == formula.OpVar && n.Class == formula.Setting && n.Index < len(b.fields) {
					return b.initial(n.Index) // an event does not change the past
				}
				return n
			})(n)
		}
	}
	for i := range nodes {
		if nodes[i] == nil {
			nodes[i] = b.initial(b.params + i)
		}
	}
	b.delays.histories = b.formulas(nodes)
}

// beforeStart gives a delayed input at the start of the run. Its argument stands for the starting value already.
func (d *definition) beforeStart(n *formula.Node) *formula.Node {
	atStart := n.Args[0]
	state := atStart.Index - len(d.fields) - d.params
	if d.delays.histories == nil || atStart.Op != formula.OpVar || state < 0 {
		return atStart
	}
	past := formula.Rewriter(func(part *formula.Node) *formula.Node {
		if part.ID == timeVar.ID {
			return formula.Sub(formula.Const(d.start), n.Args[1])
		}
		return part
	})(d.delays.histories.nodes[state])
	return formula.If.Of(formula.Positive(n.Args[1]), past, atStart)
}

// collectDelays finds what the rates and the events read of the past.
func (b *builder) collectDelays(events []event) {
	d, all := b.definition, slices.Clone(b.rates.asWritten())
	for _, e := range events {
		for _, f := range []*Formulas{e.condition, e.values, e.priority, e.wait} {
			all = append(all, f.asWritten()...)
		}
	}
	d.delays.read = formula.DelayedParts(all...)
	d.delays.lengths = d.formulas(mapped(d.delays.read, lengthOf))
	d.delays.ofRates = sync.OnceValue(d.openRates)
}

func lengthOf(delayed *formula.Node) *formula.Node { return delayed.Args[1] }

func (d *definition) openRates() (open openRates) {
	rates := mapped(d.rates.asWritten(), formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Func == formula.Delayed && !n.Args[0].IsState() {
			return n.Args[0] // analyses leave out the events that would change this parameter
		}
		return n
	}))
	parts := formula.DelayedParts(rates...)
	var lengths []*formula.Node
	for _, part := range parts {
		delay := slices.IndexFunc(lengths, func(length *formula.Node) bool { return length.ID == lengthOf(part).ID })
		if delay < 0 {
			delay, lengths = len(lengths), append(lengths, lengthOf(part))
		}
		open.lags = append(open.lags, Lag{part.Args[0].Index, delay})
	}
	open.rates, open.lengths = d.opened(rates, parts), d.formulas(lengths)
	return open
}

// opened gives formulas in which each of some delayed parts is an input of its own, after the states.
func (d *definition) opened(nodes, parts []*formula.Node) *Formulas {
	inputs := map[uint64]*formula.Node{}
	for k, part := range parts {
		inputs[part.ID] = stateVar(d.states + k)
	}
	f := d.formulasIn(d.states+len(parts), mapped(nodes, formula.Rewriter(func(n *formula.Node) *formula.Node {
		if input, ok := inputs[n.ID]; ok {
			return input
		}
		return n
	})))
	f.lagged = parts
	return f
}

// inStates gives the steady form of a part of some formulas that may have delayed inputs.
func (d *definition) inStates(part *formula.Node, f *Formulas) *formula.Node {
	if f.lagged == nil {
		return part
	}
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.IsState() && n.Index >= d.states {
			return f.lagged[n.Index-d.states].Args[0]
		}
		return n
	})(part)
}

// checkDelays finds the first delay that no run can use, and a field that sets it.
func (m *Model) checkDelays() (int, error) {
	d := m.def
	if len(d.delays.read) == 0 {
		return 0, nil
	}
	machine, lengths := d.delays.lengths.program().NewMachine(), make([]float64, len(d.delays.read))
	machine.Load(m.settings())
	machine.Run(d.start, nil, lengths)
	for k, length := range lengths {
		if err := d.checkDelay(d.delays.read[k], length); err != nil {
			return append(lengthOf(d.delays.read[k]).Inputs(formula.Setting), 0)[0] % len(d.fields), err
		}
	}
	return 0, nil
}

func (d *definition) checkDelay(part *formula.Node, length float64) error {
	switch {
	case !finite(length):
		return fmt.Errorf("the delay in %s works out as %v; it must be a finite number", d.spelledOut(part), length)
	case length < 0:
		return fmt.Errorf("the delay in %s would be %.6g, but a delay cannot be negative: it would look into the future",
			d.spelledOut(part), length)
	}
	return nil
}

// restingFlows gives the steady form of the flows, without those that vanish there,
// and a function that gives the delayed flows their roles.
func (b *builder) restingFlows(delayed []flows.Flow) (steady []flows.Flow, assign func([]flows.Role)) {
	if !slices.ContainsFunc(delayed, func(f flows.Flow) bool { return f.Rate.HasDelay() }) {
		return delayed, func([]flows.Role) {}
	}
	all, passages := flows.AtRest(delayed)
	var kept []int
	for k, flow := range all {
		if !flow.Rate.Is(0) {
			steady, kept = append(steady, flow), append(kept, k)
		}
	}
	return steady, func(roles []flows.Role) {
		list, rates := make([]Flow, len(delayed)), make([]*formula.Node, len(delayed))
		for k, flow := range delayed {
			list[k], rates[k] = Flow{From: flow.From, To: flow.To}, flow.Rate
			list[k].Timed = flows.IsTimed(flow)
		}
		for i, k := range kept {
			list[k].Infection, list[k].Doubtful, list[k].Drivers = roles[i].Infection, roles[i].Doubtful, roles[i].Drivers
		}
		for _, p := range slices.Backward(passages) {
			entry, release := &list[p.Entry], &list[p.Release]
			if release.Infection || slices.Contains(b.infected, entry.To) && !slices.Contains(b.infected, all[p.Release].From) {
				entry.Infection, release.Infection = true, false
				if release.Drivers != nil {
					entry.Drivers = release.Drivers
				}
			}
		}
		b.delays.flows, b.delays.flowRates = list, b.formulas(rates)
	}
}

// productWarnings names the products that look like delays: I (t - τ), and β(t - τ) beside a true delay of that length.
func (d *definition) productWarnings() (warnings []string) {
	for _, e := range d.written.Products {
		name, time := e.Args[0], e.Args[1]
		quiet := resolver{def: d, problems: &syntax.Problems{}}
		delay := formula.Sub(timeVar, quiet.resolve(time))
		isUsed := slices.ContainsFunc(d.delays.read, func(part *formula.Node) bool { return lengthOf(part).ID == delay.ID })
		first := append(d.catalog.Members(name.Name), name.Name)[0]
		decl := d.names.declared[first]
		if decl == nil || decl.node == nil || delay.Varies() || decl.node.Class&formula.State == 0 && !isUsed {
			continue
		}
		shown, meant := syntax.Pretty.Expr(name), syntax.Pretty.Expr(e)
		if decl.field >= 0 && decl.field < d.params {
			if !d.delays.changing[first] {
				warnings = append(warnings, fmt.Sprintf("On line %d, %s is the parameter %s times (%s), and no delay. "+
					"Write %[3]s alone for its value, or %[3]s * (%[4]s) for the product.", e.Pos.Line, meant, shown, syntax.Pretty.Expr(time)))
				continue
			}
			meant = syntax.Pretty.Expr(syntax.Apply(syntax.DelayFunction, name, d.expr(delay)))
		}
		warnings = append(warnings, fmt.Sprintf("On line %d, %s is multiplied by (%s). "+
			"For a delay, write %s; for the product, %[2]s * (%[3]s).", e.Pos.Line, shown, syntax.Pretty.Expr(time), meant))
	}
	return slices.Compact(warnings)
}
