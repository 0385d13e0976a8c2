package ui

import (
	"fmt"
	"image"
	"strings"

	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/pane/bars"
	"epiterm/ui/internal/widget"
)

func (e *explorer) draw() *canvas.Canvas {
	whole := canvas.New(e.width, e.height, e.look)
	screen := whole.Box()
	if e.tooSmall() {
		advice := fmt.Sprintf("Please make it %d × %d or more.", minWidth, minHeight)
		screen.Centre(text.Plain("The window is too small."), text.In(themes.Muted, advice))
		return whole
	}
	if e.editor.IsOpen() {
		e.drawEditor(screen)
	} else {
		e.drawPanes(screen)
		e.drawTop(screen)
		e.drawFooter(screen)
	}
	if e.dialog != nil {
		screen.Link("") // only the dialog takes clicks
		e.dialog.Draw(screen)
		if hints := e.dialog.Hints(); hints != nil && e.notice == nil {
			row := screen.Row(e.height - 1)
			row.Clear()
			widget.DrawHints(row, 1, hints)
		}
	}
	return whole
}

func (e *explorer) drawFooter(screen canvas.Box) {
	footer := bars.Footer{
		Notice: e.notice, FileProblem: e.files.Problem(), View: e.state.Scene.Shown(), InLesson: e.lesson.IsOpen(), HasData: e.state.Data != nil,
		Covered: e.layout.view.Max.Y == e.height,
	}
	footer.Readout, footer.CursorKeys = e.view.Readout()
	footer.Draw(screen)
}

// drawEditor draws the text beside its model. The other panes' keys would be typed into the text, so none is named or can be clicked.
func (e *explorer) drawEditor(screen canvas.Box) {
	if e.editor.HasModel() {
		bars.DrawTitle(screen, e.state.Model.Info().Title)
		e.view.Draw(screen)
		summary := screen.Within(e.layout.summary)
		e.summary.Draw(summary, nil)
		summary.Set(0, 0, '├', themes.Faint)
		summary.Set(summary.Width()-1, 0, '┤', themes.Faint)
		summary.Text(1, summary.Height()-1, themes.Faint, strings.Repeat("─", summary.Width()-2))
		if e.editor.Text().Broken {
			summary.Part(1, summary.Height()-1, summary.Width()-2, 1).Right(0, text.In(themes.Warning, " the last good version "))
		}
	} else {
		bars.DrawTitle(screen, "")
		screen.Within(e.layout.view.Union(e.layout.summary)).Frame(themes.Faint, nil, nil).Centre(text.In(themes.Muted, "No model yet."))
	}
	screen.Link("")
	e.editor.Draw(screen)
	if e.notice != nil {
		widget.DrawNotice(screen, e.height, e.notice)
	} else {
		widget.DrawHints(screen.Row(e.height-1), 1, e.editor.Hints())
	}
}

// drawTop draws the header and the tabs, or the row that stands in for them.
func (e *explorer) drawTop(screen canvas.Box) {
	missing := e.view.Missing()
	if e.layout.brief.Empty() {
		title := e.lesson.Title()
		if title != "" && missing != "" {
			title += " (" + missing + ")"
		}
		bars.DrawHeader(screen.Within(e.layout.header), e.state.Model.Info(), title)
		bars.DrawTabs(screen.Within(e.layout.tabs), e.state.Scene.Shown(), e.view.Beside())
	} else {
		remarks := append(e.fields.GoalLines(), text.In(themes.Muted, missing))
		bars.DrawBrief(screen.Within(e.layout.brief), e.summary.R0(), remarks[0])
	}
}

func (e *explorer) drawPanes(screen canvas.Box) {
	e.fields.Draw(screen, e.view.Progress().Stale() || e.summary.Progress().Stale())
	e.view.Draw(screen)
	e.lesson.Draw(screen)
	border := screen.Part(e.layout.view.Min.X+1, e.layout.view.Max.Y-1, e.layout.view.Dx()-2, 1)
	if e.layout.summary.Empty() {
		e.summary.DrawBrief(border, e.fields.NearestThreshold())
	} else {
		e.summary.Draw(screen.Within(e.layout.summary), e.fields.NearestThreshold())
		border = screen.Part(0, e.height-2, e.width-1, 1) // the view's own may be the summary's title
	}
	for _, lower := range []image.Rectangle{e.layout.summary, e.layout.lesson} {
		if box := screen.Within(lower); lower.Overlaps(e.layout.fields) || lower.Overlaps(e.layout.view) { // it joins the pane above it
			box.Set(0, 0, '├', box.At(0, 0).Role)
			box.Set(box.Width()-1, 0, '┤', box.At(0, 0).Role)
		}
	}
	e.drawActivity(border)
}

// drawActivity says at the right of a border what is going on, or else which view is missing.
func (e *explorer) drawActivity(border canvas.Box) {
	switch missing := e.view.Missing(); {
	case e.view.Progress().Stale() && e.view.Page() != nil:
		border.Right(0, text.In(themes.Warning, " working… "))
	case e.fitter.Busy():
		x := border.Right(0, text.In(themes.Warning, " "+e.fitter.Doing()+"… esc stops "))
		border.Part(x, 0, border.Width(), 1).Link("esc")
	case missing != "" && e.layout.brief.Empty() && !e.lesson.IsOpen(): // otherwise drawTop says it
		border.Right(0, text.In(themes.Muted, " "+missing+" "))
	}
}
