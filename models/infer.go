package models

import (
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"epiterm/models/internal/formula"
)

// inferInfected finds the states on a loop of cause and effect that runs through an infection (I infects S, giving E,
// which becomes I), and that stay zero once all zero. It also tells whether anything spreads, even if fed from outside.
func inferInfected(m *Model, flows []term) (infected []int, spreads bool) {
	if slices.ContainsFunc(m.Start(), func(value float64) bool { return value < 0 }) {
		return nil, false
	}
	causes := make([][]int, len(flows))
	contact := make([]bool, len(flows))
	losses, wasted := map[uint64][]int{}, map[uint64]bool{}
	for _, flow := range flows {
		part := varyingPart(flow.rate)
		losses[part] = append(losses[part], flow.from)
		wasted[part] = wasted[part] || flow.to == Outside
	}
	for i, flow := range flows {
		causes[i] = drivers(flow.rate)
		if len(causes[i]) < 2 || flow.to == Outside {
			continue
		}
		// The susceptible party is the one that the contact uses up.
		used := []int{flow.from}
		if flow.from == Outside {
			used = losses[varyingPart(flow.rate)]
		}
		if j := slices.IndexFunc(causes[i], func(state int) bool { return state != flow.to && slices.Contains(used, state) }); j >= 0 {
			causes[i], contact[i] = slices.Delete(causes[i], j, j+1), true
		}
	}
	if !slices.Contains(contact, true) {
		for i, flow := range flows {
			recovers := func(other term) bool { return other.from == flow.to }
			contact[i] = flow.to != Outside && fillsUp(flow) && slices.ContainsFunc(flows, recovers)
		}
	}
	loops := infectionLoops(flows, causes, contact)

	// Predators and contact tracers spread much as a disease does. But a predator turns only a share of its prey
	// into its own kind, and tracing acts on those who are infected already. Such loops count only if no other does.
	narrow := func(excluded func(term) bool) {
		narrowed := slices.Clone(contact)
		for i, flow := range flows {
			narrowed[i] = contact[i] && !excluded(flow)
		}
		if left := infectionLoops(flows, causes, narrowed); left != nil {
			loops, contact = left, narrowed
		}
	}
	narrow(func(flow term) bool { return flow.from == Outside || wasted[varyingPart(flow.rate)] })
	onLoop := slices.Sorted(slices.Values(slices.Concat(loops...)))
	secondary := func(flow term) bool { _, found := slices.BinarySearch(onLoop, flow.from); return found }
	for i, flow := range flows {
		if secondary(flow) && slices.Contains(drivers(flow.rate), flow.from) { // it moves the infected on, whoever else takes part
			causes[i] = []int{flow.from}
		}
	}
	narrow(secondary)
	return selfContained(m, flows, loops), loops != nil
}

// infectionLoops returns the strongly connected sets of states that hold a contact and its cause.
func infectionLoops(flows []term, causes [][]int, contact []bool) (loops [][]int) {
	graph := simple.NewDirectedGraph()
	for i, flow := range flows {
		for _, cause := range causes[i] {
			if flow.to != Outside && cause != flow.to {
				graph.SetEdge(graph.NewEdge(simple.Node(cause), simple.Node(flow.to)))
			} else if graph.Node(int64(cause)) == nil {
				graph.AddNode(simple.Node(cause))
			}
		}
	}
	components := topo.TarjanSCC(graph)
	component := map[int]int{}
	for c, nodes := range components {
		for _, node := range nodes {
			component[int(node.ID())] = c + 1
		}
	}
	for i, flow := range flows {
		c := component[flow.to]
		if contact[i] && c > 0 && components[c-1] != nil &&
			slices.ContainsFunc(causes[i], func(cause int) bool { return component[cause] == c }) {
			var loop []int
			for _, node := range components[c-1] {
				loop = append(loop, int(node.ID()))
			}
			loops = append(loops, loop)
			components[c-1] = nil
		}
	}
	return loops
}

// selfContained drops the loops that are fed even while all of them are empty, and joins the rest.
func selfContained(m *Model, flows []term, loops [][]int) []int {
	for {
		states := slices.Sorted(slices.Values(slices.Concat(loops...)))
		inside := func(state int) bool { _, found := slices.BinarySearch(states, state); return found }
		empty, filled := emptied(inside), m.filled()
		fed := slices.IndexFunc(flows, func(flow term) bool {
			return (inside(flow.to) || inside(flow.from)) && !m.vanishes(m.withoutZeros(empty(flow.rate)), filled)
		})
		if fed < 0 {
			return states
		}
		loops = slices.DeleteFunc(loops, func(loop []int) bool {
			return slices.Contains(loop, flows[fed].to) || slices.Contains(loop, flows[fed].from)
		})
	}
}

// vanishes reports whether a rate is zero: as it is written, or by its value where that takes knowing the parameters, as min(0, beds) does.
func (m *Model) vanishes(rate *formula.Node, filled func(*formula.Node) *formula.Node) bool {
	return rate.Is(0) || rate.Class&formula.Time == 0 && m.evaluate(filled(rate)) == 0
}

// filled returns a function that gives the states in a formula values a little above their start.
func (m *Model) filled() func(*formula.Node) *formula.Node {
	start := m.Start()
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.IsState() {
			return formula.Const(start[n.Index] + 1e-3/float64(2+n.Index))
		}
		return n
	})
}

// withoutZeros simplifies a formula by the parameters that are zero at present.
func (m *Model) withoutZeros(n *formula.Node) *formula.Node {
	if n.Class&formula.Setting == 0 {
		return n
	}
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Op == formula.OpVar && n.Class == formula.Setting && n.Index < m.def.params && m.values[n.Index] == 0 {
			return formula.Zero
		}
		return n
	})(n)
}
