package ui

import (
	"fmt"
	"strconv"
	"strings"

	"epiterm/themes"
	"epiterm/ui/internal/canvas"
	"epiterm/ui/internal/text"
	"epiterm/ui/internal/view"
)

func (e *explorer) draw() *canvas.Canvas {
	screen := canvas.New(e.width, e.height, e.look)
	box := screen.Box()
	if e.tooSmall() {
		advice := fmt.Sprintf("Please make it %d × %d or more.", minWidth, minHeight)
		box.Centre(text.Plain("The window is too small."), text.In(themes.Muted, advice))
		return screen
	}
	l := e.layout()
	e.drawHeader(box.Within(l.header))
	e.drawTabs(box.Within(l.tabs))
	e.drawFields(box.Within(l.fields))
	e.drawView(box.Within(l.view))
	e.drawSummary(box.Within(l.summary), box.Within(l.equilibria))
	if e.course != nil {
		e.drawLesson(box.Within(l.lesson))
	}
	e.drawFooter(box, l)
	if e.dialog != nil {
		e.dialog.draw(e, box)
	}
	return screen
}

// border gives the role of a pane's frame, which is brighter where the arrow keys act.
func (e *explorer) border(focused bool) themes.Role {
	if focused && e.pointer.Cursor != nil {
		return themes.Accent
	}
	return themes.Faint
}

// hints sets pairs of a key and its meaning.
func hints(pairs ...string) (line text.Line) {
	for i := 0; i < len(pairs); i += 2 {
		line = append(line, text.Span{Text: pairs[i], Role: themes.Plain}, text.Span{Text: " " + pairs[i+1] + "  ", Role: themes.Muted})
	}
	return line
}

func (e *explorer) drawHeader(box canvas.Box) {
	box = box.Part(0, 0, box.Right(0, hints("?", "help", "m", "models"))-2, 1)
	info := e.Model.Info()
	line := text.In(themes.Accent, " epiterm  ").Add(themes.Strong, info.Title)
	credit, _, _ := strings.Cut(info.Source, ";")
	if e.course != nil {
		line, credit = text.In(themes.Accent, " epiterm  ").Add(themes.Strong, e.course.Title), info.Title
	}
	if more := line.Add(themes.Muted, " · "+credit); credit != "" && box.Charset().LineWidth(more) <= box.Width() {
		line = more
	}
	box.Line(0, 0, line)
}

// tabs gives the label of each view's tab. In a narrow window they are cut short.
func (e *explorer) tabs() []string {
	labels := make([]string, len(view.Names))
	for i, name := range view.Names {
		if e.width < 76 {
			name = name[:min(len(name), 4)]
		}
		labels[i] = " " + strconv.Itoa(i+1) + " " + text.Capital(string(name)) + " "
	}
	return labels
}

func (e *explorer) drawTabs(box canvas.Box) {
	x := 0
	for i, label := range e.tabs() {
		tab := box.Part(x, 0, len(label), 1)
		if tab.Text(0, 0, themes.Muted, label); view.Names[i] == e.Scene.Shown() {
			tab.Text(0, 0, themes.Accent, label)
			tab.Shade(themes.Selection)
		}
		x += len(label)
	}
}

func (e *explorer) drawView(box canvas.Box) {
	page := e.shownPage()
	if page == nil {
		inside := box.Frame(themes.Faint, text.In(themes.Strong, text.Capital(string(e.Scene.Shown()))), nil)
		if e.viewing.stale() {
			inside.Centre(text.In(themes.Muted, "Working…"))
		}
		return
	}
	inside := page.DrawFramed(box, e.border(true), e.pointer)
	bottom := box.Part(1, box.Height()-1, box.Width()-2, 1)
	switch {
	case e.viewing.stale():
		inside.Dim()
		bottom.Right(0, text.In(themes.Warning, " working… "))
	case e.fitting.busy():
		bottom.Right(0, text.In(themes.Warning, " fitting… esc stops "))
	}
}

func (e *explorer) drawFooter(screen canvas.Box, l layout) {
	footer, line := screen.Within(l.footer), e.message
	page := e.shownPage()
	switch {
	case line != nil:
	case e.watcher != nil && e.watcher.problem != nil:
		line = text.In(themes.Bad, e.watcher.problem.Error()).Add(themes.Muted, "\nThe last good model stays on screen.")
	case e.pointer.Cursor != nil && page != nil && page.Read != nil && !e.viewing.stale():
		line = page.Read(*e.pointer.Cursor)
		more := hints("esc", "back")
		if page.Adopt != nil {
			more = hints("enter", page.Adopts, "esc", "back")
		} else if page.View == view.Time {
			more = hints("+−", "zoom", "i", "intervene", "esc", "back")
		}
		if footer.Charset().LineWidth(append(line, more...)) < footer.Width() {
			footer.Right(0, more)
		}
		footer.Line(1, 0, line)
		return
	default:
		footer.Line(1, 0, e.footerHints(footer))
		return
	}
	drawNotice(screen, l.footer.Max.Y, line)
}

// drawNotice writes a message upwards from a row, over the panes if it needs more than one.
func drawNotice(screen canvas.Box, bottom int, message text.Line) {
	lines := []text.Line{nil}
	for _, span := range message {
		for i, part := range strings.Split(span.Text, "\n") {
			if i > 0 {
				lines = append(lines, nil)
			}
			lines[len(lines)-1] = lines[len(lines)-1].Add(span.Role, part)
		}
	}
	rows := screen.Charset().Layout(lines, screen.Width()-2)
	rows = rows[:min(len(rows), 7)]
	area := screen.Part(0, bottom-len(rows), screen.Width(), len(rows))
	area.Clear()
	area.Part(1, 0, area.Width()-1, len(rows)).Rows(rows, 0)
}

// footerHints lists the keys that matter most in the present view, as far as they fit.
func (e *explorer) footerHints(footer canvas.Box) text.Line {
	pairs := []string{"↑↓", "select", "←→", "adjust", "enter", "type"}
	if footer.Charset() == text.ASCII {
		pairs = []string{"jk", "select", "hl", "adjust", "enter", "type"}
	}
	switch {
	case e.course != nil:
		pairs = append(pairs, "]", "next", "[", "back", "!", "hint", "=", "solve")
	case e.Data != nil:
		pairs = append(pairs, "*", "free", "F", "fit", "O", "loss")
	}
	pairs = append(pairs, map[view.Name][]string{
		view.Time:        {"n", "threshold", "p", "pin", "u", "undo", "tab", "cursor", "g", "log", "v", "series", "f", "fan"},
		view.Phase:       {"x y", "axes", "tab", "cursor"},
		view.Spectrum:    {"n", "threshold", "x", "equilibrium", "tab", "cursor"},
		view.Diagram:     {"n", "threshold", "x y", "axes", "tab", "cursor"},
		view.Map:         {"x y", "axes", "z", "metric", "tab", "cursor"},
		view.Sensitivity: {"z", "metric"},
		view.Equations:   {"pgdn", "scroll", "x", "equilibrium"},
	}[e.Scene.Shown()]...)
	pairs = append(pairs, "o", "presets", "a", "details", "T", "lessons", ":", "commands")
	for footer.Charset().LineWidth(hints(pairs...))+len(" q quit ") > footer.Width() {
		pairs = pairs[:len(pairs)-2]
	}
	return hints(append(pairs, "q", "quit")...).Trimmed()
}
