package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/ui/internal/draw/flowchart"
)

// So many terms of a rate are written out beside the diagram, and so many of an example. The equations have them all.
const mostTerms, exampleTerms = 8, 2

// writtenFlows gives the rates of a grouped model as its author wrote them, by the names of the two ends.
// It leaves out the flows of a state that has an equation too, which may add to them.
func writtenFlows(equations []models.Equation) map[[2]string][]string {
	written := map[[2]string][]string{}
	var withEquation []string
	for _, e := range equations {
		if state, is := strings.CutSuffix(e.Left.Text, "′ ="); is {
			name, _ := splitMember(state)
			withEquation = append(withEquation, name)
		}
		if from, to, isFlow := strings.Cut(strings.TrimSuffix(e.Left.Text, ":"), "→"); isFlow {
			from, _ = splitMember(strings.TrimSpace(from))
			to, _ = splitMember(strings.TrimSpace(to))
			var terms []string
			for _, part := range e.Parts {
				terms = append(terms, part.Text)
			}
			written[[2]string{from, to}] = append(written[[2]string{from, to}], strings.Join(terms, " "))
		}
	}
	maps.DeleteFunc(written, func(ends [2]string, _ []string) bool {
		return slices.Contains(withEquation, ends[0]) || slices.Contains(withEquation, ends[1])
	})
	return written
}

// label gives the rate of an arrow. For a group that is the one that all members share, or else the rate as written, or else an example.
func (n *network) label(b bundle, written map[[2]string][]string) string {
	flows, _ := n.model.DelayedFlows()
	var pairs [][2]int // of states
	flowsOf := map[[2]int][]int{}
	for _, k := range b.flows {
		pair := [2]int{flows[k].From, flows[k].To}
		if flowsOf[pair] == nil {
			pairs = append(pairs, pair)
		}
		flowsOf[pair] = append(flowsOf[pair], k)
	}
	if len(pairs) == 1 && !n.isGrouped(b.From) && !n.isGrouped(b.To) {
		return n.sumOf(b.flows, mostTerms)
	}
	if shared := n.sharedRate(b, pairs, flowsOf); shared != "" {
		return shared
	}
	if rates := written[[2]string{n.nameOf(b.From), n.nameOf(b.To)}]; len(rates) == 1 && n.isOnlyArrow(b) {
		return rates[0]
	}
	if len(pairs) == 1 {
		return n.pairName(pairs[0]) + ": " + n.sumOf(b.flows, mostTerms)
	}
	return fmt.Sprintf("%d flows, such as %s: %s", len(pairs), n.pairName(pairs[0]), n.sumOf(flowsOf[pairs[0]], exampleTerms))
}

func (n *network) isGrouped(box int) bool { return box != flowchart.Outside && len(n.members[box]) > 1 }

func (n *network) nameOf(box int) string {
	if box == flowchart.Outside {
		return ""
	}
	return n.boxes[box].Name
}

// isOnlyArrow reports whether a written flow between a bundle's ends has gone into no other arrow, in whole or in part.
// Its negative terms would run the other way.
func (n *network) isOnlyArrow(b bundle) bool {
	return !slices.ContainsFunc(n.bundles, func(other bundle) bool {
		fromOutside := other.Stroke == flowchart.Dashed && b.From == flowchart.Outside
		isReverse := other.From == b.To && other.To == b.From && b.From != b.To
		return isReverse || other.To == b.To && other.Stroke != b.Stroke && (other.From == b.From || fromOutside)
	})
}

func (n *network) sumOf(flows []int, most int) string {
	_, rates := n.model.DelayedFlows()
	var terms []string
	for _, k := range flows[:min(len(flows), most)] {
		terms = append(terms, rates.Text(k).Label)
	}
	if len(flows) > most {
		terms = append(terms, Count(len(flows)-most, "more term"))
	}
	return strings.Join(terms, " + ")
}

// pairName writes a flow's two states with an arrow between them.
func (n *network) pairName(pair [2]int) string {
	var names [2]string
	for i, state := range pair {
		if state != models.Outside {
			names[i] = n.model.States()[state].Label
		}
	}
	return strings.TrimSpace(names[0] + " → " + names[1])
}

// sharedRate gives the rate with i for the member, if every member of the group has that flow and that rate. Otherwise it is empty.
func (n *network) sharedRate(b bundle, pairs [][2]int, flowsOf map[[2]int][]int) (shared string) {
	end, box := 0, b.From // whose member i is
	if !n.isGrouped(box) || b.Stroke == flowchart.Dashed {
		end, box = 1, b.To
	}
	if !n.isGrouped(box) || len(pairs) != len(n.members[box]) || b.From == b.To {
		return ""
	}
	for _, pair := range pairs {
		if len(flowsOf[pair]) > mostTerms { // those that are not written out might differ
			return ""
		}
		_, member := splitMember(n.model.States()[pair[end]].Label)
		rate := strings.ReplaceAll(n.sumOf(flowsOf[pair], mostTerms), "["+member+"]", "[i]")
		if shared != "" && rate != shared {
			return ""
		}
		shared = rate
	}
	return shared
}
