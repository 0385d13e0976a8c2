package fields

import (
	"image"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/widget"
)

const valueWidth = 9

// valueColumn gives where the values begin, within the pane. The labels get at most a third of its width.
func (p *Pane) valueColumn() int {
	labels := 0
	for _, r := range p.visibleRows() {
		labels = max(labels, p.charset.Width(r.label(p.state.Model)))
	}
	return min(labels, p.inside().Dx()/3) + 2
}

func (p *Pane) sliderColumn(valueColumn int) int {
	if calendar.Of(p.state.Model).Known() {
		return valueColumn + len(time.DateOnly) + 1
	}
	return valueColumn + valueWidth + 1
}

func (p *Pane) sliderArea() image.Rectangle {
	area := p.inside()
	area.Min.X += p.sliderColumn(p.valueColumn())
	return area
}

// ValueArea is where the selected row's value and slider are on the screen.
func (p *Pane) ValueArea() image.Rectangle {
	area := p.inside()
	y := area.Min.Y + slices.Index(p.visibleRows(), p.selectedRow())
	return image.Rect(area.Min.X+p.valueColumn(), y, area.Max.X, y+1)
}

// Draw draws the rows, and the description of the selected one.
// Held tells that other results are slow, so that new marks are not to be expected soon.
func (p *Pane) Draw(screen canvas.Box, held bool) {
	pane, visible, selected := screen.Within(p.area), p.visibleRows(), p.selectedRow()
	var position text.Line
	if len(visible) < len(p.rows) {
		position = text.In(themes.Muted, strconv.Itoa(slices.Index(p.rows, selected)+1)+"/"+strconv.Itoa(len(p.rows)))
	}
	box, framed := screen.Within(p.inside()), p.area.Dy() > 1
	if framed {
		pane.Frame(themes.Faint, text.In(themes.Strong, "Parameters"), position)
	}
	free, _ := p.state.Scene.FreeFields(p.state.Model) // the scene was checked when it was set
	valueAt := p.valueColumn()
	for y, r := range visible {
		role := themes.Plain
		if r == selected {
			role = themes.Accent
			row := pane.Part(1, box.Area.Min.Y-pane.Area.Min.Y+y, pane.Width()-2, 1)
			row.Set(0, 0, '▸', role)
			if pane.Coloured() {
				row.Shade(themes.Selection)
			}
		}
		box.Part(0, y, valueAt-1, 1).Line(0, 0, text.In(role, r.label(p.state.Model)))
		if r.kind == fieldRow && slices.Contains(free, r.field) {
			box.Set(valueAt-1, y, '*', themes.Warning)
		}
		box.Line(valueAt, y, p.valueOf(r))
		if r.kind != groupRow {
			p.drawTrack(box.Part(p.sliderColumn(valueAt), y, box.Width(), 1), r, held)
		}
	}
	if !framed {
		return
	}
	goalAt := box.Height() - p.goalRows()
	drawBelow(box.Part(0, len(visible), box.Width(), goalAt-len(visible)), p.describe(selected))
	for y, line := range p.GoalLines() {
		box.Line(0, goalAt+y, line)
	}
}

// drawTrack draws a row's slider, marked with where the goal is met if there is one, and else with its thresholds.
func (p *Pane) drawTrack(box canvas.Box, r row, held bool) {
	if p.state.Scene.Goal != "" && r.kind == fieldRow {
		drawGoalSlider(box, r.slider(p.state), p.solutionOf(r, held))
	} else {
		drawSlider(box, r.slider(p.state), p.diagramOf(r, held))
	}
}

// valueOf shows a value that the user has changed as strong, one that follows a formula as muted, and a placeholder with a question mark.
func (p *Pane) valueOf(r row) text.Line {
	m, role := p.state.Model, themes.Plain
	switch {
	case r.kind == groupRow && p.unfolded[r.group]:
		return text.In(themes.Muted, "▾ "+report.Count(len(members(m, r.group)), "value"))
	case r.kind == groupRow:
		return text.In(themes.Muted, "▸ "+report.Count(len(members(m, r.group)), "value"))
	case r.kind == stepRow:
	case slices.Contains(m.Placeholders(), r.field):
		return text.In(themes.Warning, formatValue(r.slider(p.state).value)+"?")
	case m.Changed(r.field):
		role = themes.Strong
	case m.Follows(r.field):
		role = themes.Muted
	}
	if date := report.Calendar(m, r.field).ISO(m.Value(r.field)); r.kind == fieldRow && date != "" {
		return text.In(role, date[:len(time.DateOnly)])
	}
	return text.In(role, formatValue(r.slider(p.state).value))
}

// formatValue gives up to six decimals, or five digits of a very small or large value, within the width of the column.
func formatValue(value float64) string {
	digits := 5
	if size := math.Abs(value); size >= 1e-2 && size < 1e9 {
		digits = min(7+int(math.Floor(math.Log10(size))), valueWidth)
	}
	for digits > 1 && len(sim.Number(value, digits)) > valueWidth {
		digits--
	}
	return report.Number(value, digits)
}

// diagramOf gives the thresholds to draw on a row's slider. Marks that no longer hold stay while new ones are
// due in a moment, so that they do not blink at every key.
func (p *Pane) diagramOf(r row, held bool) sim.Diagram {
	k := p.marks.found[r.field]
	due := !held && !p.marks.slow && !p.marks.lane.Stale() && p.marks.covers(r.field)
	if r.kind == fieldRow && k.diagram != nil && (due || k.holds(p.state.Model, r.field)) {
		return *k.diagram
	}
	return sim.Diagram{}
}

func (p *Pane) describe(r row) text.Line {
	if r.kind == stepRow {
		return text.In(themes.Muted, "the scheme's step")
	}
	field, detail := p.state.Model.Fields()[r.field], "space folds"
	if r.kind == fieldRow {
		s := r.slider(p.state)
		detail = report.Number(s.Low, 4) + " to " + report.Number(s.High, 4)
	}
	if m := p.state.Model; field.Dated && r.kind == fieldRow { // the row has the date
		detail = strings.TrimSpace("t = " + report.Number(m.Value(r.field), 5) + " " + m.Info().TimeUnit)
	} else if field.Kind == models.EndTime {
		detail += " " + m.Info().TimeUnit
	}
	var line text.Line
	if r.kind == fieldRow && slices.Contains(p.state.Model.Placeholders(), r.field) {
		line = text.In(themes.Warning, "? a placeholder, until you set it; ")
	}
	return line.Add(themes.Muted, strings.TrimPrefix(field.About+"; "+detail, "; "))
}

// drawBelow describes the selected row under the list, after an empty row if there is room.
func drawBelow(box canvas.Box, description text.Line) {
	rows := widget.Abridge(box.Charset(), description, box.Width(), box.Height())
	if len(rows) < box.Height() && box.Height() > 2 {
		rows = append([]text.Line{nil}, rows...)
	}
	box.Rows(rows, 0)
}
