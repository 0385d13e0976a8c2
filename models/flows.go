package models

import (
	"slices"
	"strings"
	"sync"

	"epiterm/models/internal/flows"
	"epiterm/models/internal/formula"
)

// Outside is the end of a flow that is no state: births come from there, and deaths go there.
const Outside = -1

// Flow moves individuals From one state To another. A model that is written
// as equations is taken apart into flows that add up to them.
type Flow struct {
	From, To int
	// Infection tells that the flow is new infections, and not a transition.
	Infection bool
	// Doubtful marks an infection that takes nobody from any state. It counts as one because its loop has no other.
	Doubtful bool
	// Drivers lists the infected states that cause the flow.
	Drivers []int
	// Timed marks one of the DelayedFlows that empties its source after a fixed wait, whatever that holds.
	Timed bool
}

// Flows lists the model's flows, and gives their rates in the same order.
func (m *Model) Flows() ([]Flow, *Formulas) { return m.def.flows, m.def.flowRates }

// GrossFlows is Flows for chance, to which a birth and a death are not the same as nothing. A flow whose rate is a difference of
// two movements, such as r N (1 − N/K), keeps its place and one of them. The other is a flow the opposite way, at the end of the list.
func (m *Model) GrossFlows() ([]Flow, *Formulas) { return m.def.grossFlows() }

// takeApart works out the gross flows. equations has nil for each state whose flows the model spells out.
func (d *definition) takeApart(equations []*flows.Equation) ([]Flow, *Formulas) {
	gross, rates := slices.Clone(d.flows), slices.Clone(d.flowRates.nodes)
	leaves, dies := make([]bool, d.states), make([]bool, d.states)
	for _, flow := range d.flows {
		if flow.From != Outside {
			leaves[flow.From], dies[flow.From] = true, dies[flow.From] || flow.To == Outside
		}
	}
	for k, flow := range d.flows {
		net := flows.Flow{From: flow.From, To: flow.To, Rate: rates[k]}
		written := flow.To != Outside && equations[flow.To] == nil
		if flow.Infection && (written || leaves[flow.To] || flows.DrawsOnRest(net)) {
			continue // in β I (1 − I/N), beside a recovery, the difference is the share that is susceptible
		}
		if written && flow.From == Outside && dies[flow.To] {
			continue // a model that spells out its deaths has no others
		}
		if along, against := flows.Gross(net); along != nil {
			rates[k] = along
			gross, rates = append(gross, Flow{From: flow.To, To: flow.From}), append(rates, against)
		}
	}
	if len(gross) == len(d.flows) {
		return d.flows, d.flowRates
	}
	return gross, d.formulas(rates)
}

// Vectors lists the infected states of the populations that only carry the disease between hosts, as mosquitoes do.
func (m *Model) Vectors() []int { return m.def.vectors }

// incidence names the rate of the hosts' new infections, unless a model declares the name itself.
const incidence = "incidence"

// incidence gives that name its formula, for a metric. It gives nothing before the flows are known, or if they are delayed.
func (d *definition) incidence() map[string]*formula.Node {
	if _, declared := d.names.declared[incidence]; declared || d.infected == nil || d.flowRates == nil || d.delays.flows != nil {
		return nil
	}
	var rates []*formula.Node
	for k, f := range d.flows {
		if f.Infection && !slices.Contains(d.vectors, f.To) {
			rates = append(rates, d.flowRates.nodes[k])
		}
	}
	return map[string]*formula.Node{incidence: formula.Add(rates...)}
}

// connect works out the rates, the flows, the infected states, and which flows are infections.
func (b *builder) connect(m *Model, equations []*flows.Equation, written []flows.Flow, named []int) {
	rates, happening := flows.Decompose(equations, written, flowValues{m})
	found, assignRoles := b.restingFlows(happening)
	b.rates = b.formulas(rates)
	b.rates.strict = true

	network := flows.NewNetwork(found, flowValues{m})
	// A model that is made from another brings its notes along, but may name other states.
	b.info.Notes = slices.DeleteFunc(slices.Clone(b.info.Notes), func(note string) bool { return strings.HasPrefix(note, addedNote) })
	var inference flows.Inference
	if named == nil {
		inference = network.Infer()
		b.infected, b.info.Inferred = inference.Infected, inference.Infected != nil
	} else {
		b.infected = network.Complete(named)
		b.noteAdded(m, named)
	}
	roles := network.Classify(b.infected)
	assignRoles(roles)
	b.vectors = network.Vectors(b.infected, roles)
	b.flows = make([]Flow, len(found))
	flowRates := make([]*formula.Node, len(found))
	for i, role := range roles {
		b.flows[i] = Flow{From: found[i].From, To: found[i].To, Infection: role.Infection, Doubtful: role.Doubtful, Drivers: role.Drivers}
		flowRates[i] = found[i].Rate
	}
	b.flowRates = b.formulas(flowRates)
	d := b.definition
	b.grossFlows = sync.OnceValues(func() ([]Flow, *Formulas) { return d.takeApart(equations) })
	b.staysPositive = flows.StayPositive(happening)
	b.info.Counts = !b.flat.Signed && (b.infected != nil || written != nil || inference.Populations || inference.Spreads && b.staysPositive)
}

const addedNote = "Also counted as infected, since the infection passes through there: "

// noteAdded says which states count as infected although the model does not name them.
func (b *builder) noteAdded(m *Model, named []int) {
	const listed = 6
	var added []string
	for _, state := range b.infected {
		if _, found := slices.BinarySearch(named, state); !found {
			added = append(added, m.States()[state].Label)
		}
	}
	if len(added) > listed {
		added = append(added[:listed], "…")
	}
	if added != nil {
		b.info.Notes = append(b.info.Notes, addedNote+strings.Join(added, ", ")+".")
	}
}

// flowValues offers a model's numbers as flows.Values.
type flowValues struct{ *Model }

func (v flowValues) At(n *formula.Node) float64                 { return v.evaluate(n) }
func (v flowValues) WithoutZeros(n *formula.Node) *formula.Node { return v.withoutZeros(n) }
func (v flowValues) Generic() flows.Values                      { return flowValues{v.withGenericValues()} }
