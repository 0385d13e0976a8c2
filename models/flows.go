package models

import (
	"slices"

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
	// Doubtful tells that it is one only by the letter of the rule: its rate reads an uninfected state, but takes nobody from there.
	Doubtful bool
	// Drivers lists the infected states that cause the flow.
	Drivers []int
}

// Flows lists the model's flows, and gives their rates in the same order.
func (m *Model) Flows() ([]Flow, *Formulas) { return m.def.flows, m.def.flowRates }

// connect works out the rates, the flows, and which of them are infections.
func (b *builder) connect(m *Model, equations []*formula.Node, written []term, infected []int) {
	strip := formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Func == formula.NewMark || n.Func == formula.TransferMark {
			return n.Args[0]
		}
		return n
	})
	flows := flowsOf(equations, strip, m)
	sums := make([][]*formula.Node, b.states)
	for i, equation := range equations {
		if equation != nil {
			sums[i] = []*formula.Node{strip(equation)}
		}
	}
	var s splitter
	for _, flow := range written {
		if flow.from != Outside {
			sums[flow.from] = append(sums[flow.from], formula.Neg(strip(flow.rate)))
		}
		if flow.to != Outside {
			sums[flow.to] = append(sums[flow.to], strip(flow.rate))
		}
		for _, piece := range s.splitFlow(flow) {
			piece.rate = strip(piece.rate)
			flows = append(flows, piece)
		}
	}
	rates := make([]*formula.Node, b.states)
	for i := range rates {
		rates[i] = formula.Add(sums[i]...)
	}
	b.rates = b.formulas(rates)

	b.infected = infected
	spreads := false
	if infected == nil {
		b.infected, spreads = inferInfected(m, flows)
		b.info.Inferred = b.infected != nil
	}
	b.flows = classify(flows, b.infected, b.states)
	flowRates := make([]*formula.Node, len(flows))
	b.staysPositive = true
	for i, flow := range flows {
		flowRates[i] = flow.rate
		b.staysPositive = b.staysPositive && cannotOverdraw(flow)
	}
	b.flowRates = b.formulas(flowRates)
	b.info.Counts = !b.flat.Signed && (b.infected != nil || written != nil || spreads && b.staysPositive)
}

// splitFlow separates the routes of a flow that the model spells out.
func (s *splitter) splitFlow(flow term) []term {
	pieces := s.split(flow.rate, Outside, nil)
	if slices.ContainsFunc(pieces, func(t term) bool { return t.rate.Negative() }) && flow.from != Outside && flow.to != Outside {
		if !slices.ContainsFunc(pieces, func(t term) bool { return t.mark != nil || t.rate.Negative() && t.rate.HasFactor(stateVar(flow.to)) }) {
			return []term{flow} // a net rate such as β S I - k S is not two flows that could each run alone
		}
	}
	for i := range pieces {
		p := &pieces[i]
		p.from, p.to = flow.from, flow.to
		if p.rate.Negative() {
			p.from, p.to, p.rate = flow.to, flow.from, formula.Neg(p.rate)
		}
	}
	return pieces
}

// cannotOverdraw reports whether a flow stops when the state it drains is empty, and never runs backwards.
func cannotOverdraw(flow term) bool {
	plain := true
	formula.Walk(func(n *formula.Node) {
		plain = plain && (!n.Varies() || n.Op != formula.OpCall && !n.Negative())
	}, flow.rate)
	return plain && (flow.from == Outside || flow.rate.HasFactor(stateVar(flow.from)))
}

// classify marks the new infections: gains to an infected state whose rate depends on an uninfected one.
func classify(terms []term, infected []int, states int) []Flow {
	isInfected := make([]bool, states)
	for _, i := range infected {
		isInfected[i] = true
	}
	flows := make([]Flow, len(terms))
	for i, t := range terms {
		flows[i] = Flow{From: t.from, To: t.to, Drivers: infectedDrivers(t, isInfected)}
		if t.to != Outside && isInfected[t.to] && t.mark != formula.TransferMark {
			uninfected := func(state int) bool { return !isInfected[state] }
			flows[i].Infection = t.mark == formula.NewMark || slices.ContainsFunc(t.rate.Inputs(formula.State), uninfected)
		}
	}
	if slices.ContainsFunc(flows, func(f Flow) bool { return f.Infection }) {
		markDoubtful(flows, terms, isInfected)
		return flows
	}
	// The susceptibles may be implicit, as the N - I in β I (N - I).
	for i, t := range terms {
		flows[i].Infection = t.to != Outside && isInfected[t.to] && t.mark == nil && fillsUp(t)
	}
	// Or they may be a parameter, and the infected feed only one gain.
	var gains []int
	for i, f := range flows {
		if f.Infection {
			return flows
		} else if f.From == Outside && isInfected[f.To] && terms[i].mark == nil && len(f.Drivers) > 0 {
			gains = append(gains, i)
		}
	}
	if len(gains) == 1 {
		flows[gains[0]].Infection = true
	}
	return flows
}

// markDoubtful finds the infections that look like a move between infected states, or like shedding, beside ones that do not.
func markDoubtful(flows []Flow, terms []term, isInfected []bool) {
	var doubtful []int
	sure := false
	for i, t := range terms {
		if !flows[i].Infection {
			continue
		}
		all := drivers(t.rate)
		causes := slices.DeleteFunc(slices.Clone(all), func(state int) bool { return !isInfected[state] })
		moves := t.from != Outside && isInfected[t.from] && len(causes) == 1
		sheds := t.from == Outside && len(causes) == len(all)
		if t.mark == nil && (moves || sheds) {
			doubtful = append(doubtful, i)
		} else {
			sure = true
		}
	}
	for _, i := range doubtful {
		flows[i].Doubtful = sure
	}
}

func infectedDrivers(t term, isInfected []bool) []int {
	found := slices.DeleteFunc(drivers(t.rate), func(state int) bool { return !isInfected[state] })
	if len(found) > 1 && slices.Contains(found, t.from) {
		return []int{t.from}
	}
	return found
}

// drivers lists the states in those factors of a rate that vanish with them: I and S, but not N, in β S I / N.
func drivers(rate *formula.Node) (states []int) {
	_, bases, powers := rate.Factors()
	for i, base := range bases {
		switch {
		case powers[i] < 0 || base.Class&formula.State == 0:
		case base.IsState():
			states = append(states, base.Index)
		default:
			states = append(states, vanishesWith(base)...)
		}
	}
	slices.Sort(states)
	return slices.Compact(states)
}

func vanishesWith(n *formula.Node) (states []int) {
	inputs := n.Inputs(formula.State)
	for _, input := range inputs[:min(len(inputs), 16)] {
		if emptied(func(state int) bool { return state == input })(n).Is(0) {
			states = append(states, input)
		}
	}
	if states != nil {
		return states
	}
	if n.Func == formula.If { // a cap, as in min(h I, beds), leaves the flow its driver
		return append(drivers(n.Args[1]), drivers(n.Args[2])...)
	}
	if slices.ContainsFunc(n.Terms(), func(term *formula.Node) bool { return formula.Neg(term).IsState() }) {
		return nil // N - I - R stands for the susceptibles
	}
	if n.Op == formula.OpSum && !slices.ContainsFunc(n.Args, (*formula.Node).Negative) {
		for _, arg := range n.Args {
			states = append(states, drivers(arg)...)
		}
		inputs = states
	}
	if emptied(func(state int) bool { return slices.Contains(inputs, state) })(n).Is(0) {
		return inputs
	}
	return nil
}

// emptied returns a function that sets some states to zero in a formula.
func emptied(empty func(state int) bool) func(*formula.Node) *formula.Node {
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.IsState() && empty(n.Index) || n.Func == formula.Pow && n.Args[0].Is(0) {
			return formula.Zero
		}
		return n
	})
}

// fillsUp reports whether a gain has a factor such as N - I, which falls as its state rises.
func fillsUp(t term) bool {
	_, bases, powers := t.rate.Factors()
	for i, base := range bases {
		if powers[i] > 0 && base.Op == formula.OpSum && slices.ContainsFunc(base.Args, func(arg *formula.Node) bool {
			return arg.Negative() && slices.Contains(arg.Inputs(formula.State), t.to)
		}) {
			return len(drivers(t.rate)) > 0
		}
	}
	return false
}
