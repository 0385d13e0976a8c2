package models

import (
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"epiterm/models/internal/formula"
)

// inferInfected finds the states on a loop of cause and effect that runs through an
// infection (I infects S, giving E, which becomes I), and that stay zero once all zero.
func inferInfected(m *Model, flows []term) []int {
	if slices.ContainsFunc(m.Start(), func(value float64) bool { return value < 0 }) {
		return nil
	}
	causes := make([][]int, len(flows))
	contact := make([]bool, len(flows))
	losses := map[uint64][]int{}
	for _, flow := range flows {
		losses[varyingPart(flow.rate)] = append(losses[varyingPart(flow.rate)], flow.from)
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
	return selfContained(m, flows, infectionLoops(flows, causes, contact))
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
		empty := emptied(inside)
		fed := slices.IndexFunc(flows, func(flow term) bool {
			return (inside(flow.to) || inside(flow.from)) && !m.withoutZeros(empty(flow.rate)).Is(0)
		})
		if fed < 0 {
			return states
		}
		loops = slices.DeleteFunc(loops, func(loop []int) bool {
			return slices.Contains(loop, flows[fed].to) || slices.Contains(loop, flows[fed].from)
		})
	}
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
