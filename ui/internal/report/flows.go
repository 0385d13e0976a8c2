package report

import (
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/themes"
	"epiterm/ui/internal/draw/flowchart"
	"epiterm/ui/internal/draw/text"
)

// Flows is a model's flow diagram, or where that cannot be drawn a list of its flows. It does not depend on the values of the fields.
type Flows struct{ diagram, list []text.Line }

// DrawFlows sets out the flows of a model for a width.
func DrawFlows(m *models.Model, charset text.Charset, width int) *Flows {
	n := newNetwork(m)
	chart := n.chart(m.Equations())
	if len(chart.Arrows) == 0 {
		return &Flows{}
	}
	rows, key, err := chart.Draw(charset, width)
	if err != nil {
		reason := text.In(themes.Muted, "They are listed, since "+err.Error()+".")
		return &Flows{list: slices.Concat(Heading("Flows"), []text.Line{reason}, atMost(chart.List()), n.legend(chart))}
	}
	return &Flows{diagram: slices.Concat(rows, key, n.legend(chart), []text.Line{nil})}
}

// network gathers a model's states into boxes and its flows into arrows. The members of a group share a box.
type network struct {
	model   *models.Model
	boxes   []flowchart.Box
	members [][]int // the states of each box
	bundles []bundle
}

// bundle is the flows that one arrow stands for.
type bundle struct {
	flowchart.Arrow
	flows []int
}

func newNetwork(m *models.Model) *network {
	n := &network{model: m}
	flows, rates := m.DelayedFlows()
	boxOf := n.findBoxes(flows)
	exchanges := make([]bool, len(n.boxes)) // with another box
	for _, flow := range flows {
		if from, to := boxOf[flow.From], boxOf[flow.To]; from != to && from != flowchart.Outside && to != flowchart.Outside {
			exchanges[from], exchanges[to] = true, true
		}
	}
	found := map[flowchart.Arrow]int{}
	for k, flow := range flows {
		a := flowchart.Arrow{From: boxOf[flow.From], To: boxOf[flow.To]}
		if flow.Infection {
			a.Stroke, a.Role = flowchart.Heavy, themes.Bad
		} else if flow.From == models.Outside && !exchanges[a.To] {
			// A box that would stand alone, such as shed virus, hangs on the one that fills it.
			if uses := rates.Uses(k); len(uses) == 1 && boxOf[uses[0]] != a.To {
				if source, shown := boxOf[uses[0]]; shown {
					a.From, a.Stroke = source, flowchart.Dashed
				}
			}
		}
		if _, ok := found[a]; !ok {
			found[a], n.bundles = len(n.bundles), append(n.bundles, bundle{Arrow: a})
		}
		n.bundles[found[a]].flows = append(n.bundles[found[a]].flows, k)
	}
	return n
}

// findBoxes gives the box of each state. A state without a flow, such as a switch that only events set, has none.
func (n *network) findBoxes(flows []models.Flow) map[int]int {
	flowing := map[int]bool{}
	for _, flow := range flows {
		flowing[flow.From], flowing[flow.To] = true, true
	}
	boxOf, named := map[int]int{models.Outside: flowchart.Outside}, map[string]int{}
	for i, state := range n.model.States() {
		if !flowing[i] {
			continue
		}
		name, _ := splitMember(state.Label)
		if _, ok := named[name]; !ok {
			named[name] = len(n.boxes)
			n.boxes, n.members = append(n.boxes, flowchart.Box{Name: name, Frame: themes.Muted}), append(n.members, nil)
		}
		box := named[name]
		boxOf[i], n.members[box] = box, append(n.members[box], i)
		if slices.Contains(n.model.Infected(), i) {
			n.boxes[box].Frame = themes.Bad
		}
	}
	return boxOf
}

// splitMember takes I[north] apart into I and north.
func splitMember(label string) (name, member string) {
	name, member, _ = strings.Cut(label, "[")
	return name, strings.TrimSuffix(member, "]")
}

func (n *network) chart(equations []models.Equation) flowchart.Chart {
	chart, written := flowchart.Chart{Boxes: n.boxes}, writtenFlows(equations)
	for _, b := range n.bundles {
		b.Label = n.label(b, written)
		chart.Arrows = append(chart.Arrows, b.Arrow)
	}
	return chart
}

// legend explains the strokes that a chart uses, and the boxes of groups.
func (n *network) legend(chart flowchart.Chart) (lines []text.Line) {
	uses := func(stroke flowchart.Stroke) bool {
		return slices.ContainsFunc(chart.Arrows, func(a flowchart.Arrow) bool { return a.Stroke == stroke })
	}
	var strokes text.Line
	if uses(flowchart.Heavy) {
		strokes = text.In(themes.Bad, "━▶").Add(themes.Muted, " new infections  ")
	}
	if uses(flowchart.Dashed) {
		strokes = strokes.Add(themes.Plain, "┄▶").Add(themes.Muted, " gives rise to")
	}
	if strokes != nil {
		lines = append(lines, strokes.Trimmed())
	}
	var grouped []string
	for i, box := range n.boxes {
		if len(n.members[i]) > 1 {
			grouped = append(grouped, box.Name)
		}
	}
	if len(grouped) == len(n.boxes) {
		lines = append(lines, text.In(themes.Muted, "Each box stands for a whole group."))
	} else if grouped != nil {
		lines = append(lines, text.In(themes.Muted, "Drawn once for a whole group: "+strings.Join(grouped, ", ")+"."))
	}
	return lines
}
