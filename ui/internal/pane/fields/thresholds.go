package fields

import (
	"cmp"
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/report"
)

// Jump moves the selected field onto its next threshold in a direction, 1 or -1, as soon as the thresholds are known.
// With a goal it moves onto the goal's next edge.
func (p *Pane) Jump(direction int) tea.Msg {
	m, field := p.state.Model, p.selectedField()
	k, label := p.marks.found[field], m.Fields()[field].Label
	p.pendingJump = 0
	switch {
	case p.state.Scene.Goal != "":
		return p.jumpToEdge(direction)
	case !k.holds(m, field):
		p.pendingJump = direction
		return message.Tell("Finding the thresholds of " + label + "…")
	case k.problem != nil:
		return message.Complain(k.problem)
	case len(k.diagram.Points) == 0 && len(k.diagram.Warnings) > 0:
		return message.Tell("No threshold of " + label + " could be located. " + k.diagram.Warnings[0])
	case len(k.diagram.Points) == 0:
		low, high := report.Number(k.diagram.Range.Low, 4), report.Number(k.diagram.Range.High, 4)
		return message.Tell(label + " has no threshold from " + low + " to " + high + ".")
	}
	// On a campaign's share or interval, the answer comes first. From there on the thresholds come in their order.
	onset, answer := report.Campaign(m, k.diagram)
	onStop := slices.ContainsFunc(p.stops(), func(stop float64) bool { return same(stop, m.Value(field)) })
	value, ok := nextStop(p.stops(), m.Value(field), direction)
	if answer != "" && (direction > 0 && !onStop || !ok || value == onset.Value) {
		moved, err := m.With(field, onset.Value)
		return message.Sequence{message.Tell(answer), message.CommitModel(p.state, moved, err)}
	}
	if !ok {
		return message.Tell("This is the only threshold of " + label + ".")
	}
	point := k.diagram.Points[slices.Index(p.stops(), value)]
	moved, err := m.With(field, value)
	more := cmp.Or(report.Meaning(point), "The keys , and . step across it.")
	return message.Sequence{
		message.Tell(report.Threshold(point) + ", at " + label + " = " + report.Number(point.Value, 9) + ". " + more),
		message.CommitModel(p.state, moved, err),
	}
}

// resumeJump makes a jump that has waited for what has just been found.
func (p *Pane) resumeJump() tea.Msg {
	if p.pendingJump == 0 {
		return nil
	}
	return p.Jump(p.pendingJump)
}

// Jumping reports whether a jump waits for the thresholds.
func (p *Pane) Jumping() bool { return p.pendingJump != 0 }

// CancelJump gives such a jump up.
func (p *Pane) CancelJump() { p.pendingJump = 0 }

// HideThreshold keeps NearestThreshold from giving away what a student is to find, or lets it speak again.
func (p *Pane) HideThreshold(hide bool) { p.thresholdHidden = hide }

// NearestThreshold tells how far the selected field is from a change of behaviour, or is nil if that is not known or is hidden.
func (p *Pane) NearestThreshold() text.Line {
	m, field := p.state.Model, p.selectedField()
	k, label, value := p.marks.found[field], m.Fields()[field].Label, m.Value(field)
	if p.thresholdHidden || k.diagram == nil || !k.holds(m, field) {
		return nil
	}
	if len(k.diagram.Points) == 0 {
		return text.In(themes.Muted, "no threshold in the range of "+label)
	}
	point := nearest(k.diagram.Points, value)
	distance := report.Change(point.Value, value)
	if same(point.Value, value) {
		distance = "on it"
	}
	return text.In(themes.Accent, point.Label()).Add(themes.Muted, " at ").
		Add(themes.Plain, label+" = "+report.Number(point.Value, 6)).Add(themes.Muted, " ("+distance+")")
}

func nearest(points []sim.Threshold, value float64) sim.Threshold {
	return slices.MinFunc(points, func(a, b sim.Threshold) int { return cmp.Compare(math.Abs(a.Value-value), math.Abs(b.Value-value)) })
}

// JumpToNearest moves the selected field onto the threshold that NearestThreshold tells of, if there is one.
func (p *Pane) JumpToNearest() tea.Msg {
	m, field := p.state.Model, p.selectedField()
	k := p.marks.found[field]
	if k.diagram == nil || !k.holds(m, field) || len(k.diagram.Points) == 0 {
		return nil
	}
	moved, err := m.With(field, nearest(k.diagram.Points, m.Value(field)).Value)
	return message.CommitModel(p.state, moved, err)
}
