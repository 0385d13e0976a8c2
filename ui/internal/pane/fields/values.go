package fields

import (
	"cmp"
	"image"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/message"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

// Adjust moves the selected slider by so many steps. On a group's row, a step up unfolds it and a step down folds it.
func (p *Pane) Adjust(steps float64) tea.Msg {
	r := p.selectedRow()
	if r.kind == groupRow {
		p.unfold(r.group, steps > 0)
		return nil
	}
	s := r.slider(p.state)
	value := s.moved(steps)
	if r.kind == fieldRow {
		value = s.movedAmong(p.stops(), steps)
	}
	if value == s.value {
		return message.Tell("That is the end of the slider; enter types any value.")
	}
	next, err := r.with(p.state, value)
	if err != nil {
		return message.Complain(err)
	}
	return message.Commit(next)
}

// Type opens the selected field for typing. The plots follow each key, and a mistake leaves the old value.
func (p *Pane) Type() tea.Msg {
	r, before := p.selectedRow(), p.state
	if r.kind == groupRow {
		return p.ToggleGroup()
	}
	read := func(typed string) (view.State, error) {
		if r.kind == fieldRow { // which knows where a date makes sense
			m, err := before.Model.Set(before.Model.Fields()[r.field].Name, typed)
			next := before
			next.Model = cmp.Or(m, before.Model)
			return next, err
		}
		value, err := before.Model.Evaluate(typed)
		if err != nil {
			return before, err
		}
		return r.with(before, value)
	}
	hint := "a number or formula, such as 1/7 or 3e-4"
	if date := report.Calendar(before.Model, r.field).ISO(before.Model.Value(r.field)); r.kind == fieldRow && date != "" {
		hint = "a date such as " + date + ", or a time"
	}
	prompt := widget.NewPrompt(r.label(before.Model)+" =", hint, func(typed string) (tea.Msg, error) {
		next, err := read(typed)
		return message.Commit(next), err
	})
	prompt.Preview = func(typed string) tea.Msg {
		if next, err := read(typed); typed != "" && err == nil {
			return message.Amend(next)
		}
		return message.Amend(before)
	}
	return message.Sequence{message.StopFit{}, prompt}
}

// ResetValue gives the selected field, group or step its default again.
func (p *Pane) ResetValue() tea.Msg {
	next := p.state
	switch r := p.selectedRow(); r.kind {
	case fieldRow:
		next.Model = next.Model.Reset(r.field)
	case groupRow:
		next.Model = next.Model.Reset(members(next.Model, r.group)...)
	case stepRow:
		next.Scene.Step = 0
	}
	return message.Commit(next)
}

// dragPhase tells how far the mouse has got with a slider.
type dragPhase int

const (
	notDragging dragPhase = iota
	grabbed               // the button is down, and no value has been set yet
	dragged               // undo has its step, which serves for the whole drag
)

// Click selects the row at a cell. It folds or unfolds a group, and takes hold of a slider.
func (p *Pane) Click(at image.Point) tea.Msg {
	rows, y := p.visibleRows(), at.Y-p.inside().Min.Y
	if y < 0 || y >= len(rows) {
		return nil
	}
	r := rows[y]
	answer := message.Sequence{p.selectRow(r), message.FocusFields{}}
	switch {
	case r.kind == groupRow:
		return append(answer, p.ToggleGroup())
	case at.X >= p.sliderArea().Min.X:
		p.drag = grabbed
		return append(answer, p.Drag(at))
	default:
		return answer
	}
}

// Drag moves the slider that the mouse holds, if any.
func (p *Pane) Drag(at image.Point) tea.Msg {
	r := p.selectedRow()
	if p.drag == notDragging || r.kind == groupRow {
		return nil
	}
	area := p.sliderArea()
	next, err := r.with(p.state, r.slider(p.state).nearest(float64(at.X-area.Min.X)/float64(max(area.Dx()-1, 1))))
	switch {
	case err != nil:
		return message.Complain(err)
	case p.drag == grabbed:
		p.drag = dragged
		return message.Commit(next)
	default:
		return message.Amend(next)
	}
}

// Release lets go of the slider.
func (p *Pane) Release() { p.drag = notDragging }
