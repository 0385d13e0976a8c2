package ui

import (
	"slices"

	tea "charm.land/bubbletea/v2"

	"epiterm/themes"
	"epiterm/ui/internal/dating"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/fitting"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/view/ahead"
	"epiterm/ui/internal/widget"
)

// These are the actions that need more than one part of the explorer, or only the state.

// sideways moves the cursor if there is one, and otherwise the selected slider.
func (e *explorer) sideways(steps float64) tea.Msg {
	if e.view.HasCursor() {
		return e.view.MoveCursor(steps, 0)
	}
	return e.fields.Adjust(steps)
}

// downwards moves the cursor if there is one, and otherwise the selection.
func (e *explorer) downwards(rows int) tea.Msg {
	if e.view.HasCursor() {
		return e.view.MoveCursor(0, -rows)
	}
	return e.fields.Move(rows)
}

// scroll turns a page of the Equations view, or elsewhere of the fields.
func (e *explorer) scroll(pages int) tea.Msg {
	if e.state.Scene.Shown() == view.Equations {
		e.view.ScrollPages(pages)
		return nil
	}
	return e.fields.Page(pages)
}

// enter takes the values under the cursor, or else opens the selected field.
func (e *explorer) enter() tea.Msg {
	if e.view.CanAdopt() {
		return e.view.Adopt()
	}
	return e.fields.Type()
}

func (e *explorer) escape() tea.Msg {
	e.view.HideCursor()
	if !e.fitter.Busy() {
		return nil
	}
	return message.Sequence{message.StopFit{}, message.Tell("The fit is stopped at its best values so far; u takes it back.")}
}

// travel goes through the history, by its Undo or Redo.
func (e *explorer) travel(step func(view.State) (view.State, bool), otherwise string) tea.Msg {
	state, ok := step(e.state)
	if !ok {
		return message.Tell(otherwise)
	}
	return message.Sequence{message.StopFit{}, message.Amend(state)}
}

func (e *explorer) resetAll() tea.Msg {
	next := e.state
	next.Model = next.Model.Reset()
	return message.Sequence{message.Commit(next), message.Tell("All values are back at their defaults; u undoes that.")}
}

func (e *explorer) intervene() tea.Msg {
	field, ok := e.fields.Parameter()
	if !ok {
		return message.Tell("Select the parameter that is to change.")
	}
	time, ok := e.view.CursorTime()
	if !ok {
		return message.Tell("An intervention starts at the cursor of the Time view: press 1.")
	}
	if e.state.Forecasts() && !e.view.HasCursor() {
		time = ahead.Today(e.state.Data)
	}
	return e.menus.Intervention(field, time)
}

// show turns to a view. A diagram or a map takes the selected field for its first axis, unless it has that already.
// If the view stands beside the shown one, the keys only turn to it.
func (e *explorer) show(name view.Name) tea.Msg {
	if name == e.view.Beside() {
		return e.view.Swap()
	}
	next := e.state
	next.Scene.View = name
	axes, _ := next.Scene.Axes(next.Model) // the view reports a mistake
	if view.VariedAxes(name) > 0 && (len(axes) == 0 || axes[0].Field != next.Scene.Selected(next.Model)) {
		next.Scene.Vary = nil
	}
	return message.Amend(next)
}

// withNamedAxes writes the x axis of a diagram or a map into the scene. By default it follows
// the selection; once named it stays, and the selection is free to move other fields.
func withNamedAxes(state view.State) view.State {
	if view.VariedAxes(state.Scene.Shown())+view.VariedAxes(state.Scene.Beside) == 0 || len(state.Scene.Vary) > 0 {
		return state
	}
	if axes, _ := state.Scene.Axes(state.Model); len(axes) > 0 { // the view reports a mistake
		state.Scene.Vary = []string{state.Model.Fields()[axes[0].Field].Name}
	}
	return state
}

func (e *explorer) chooseMetric() tea.Msg {
	if shown := e.state.Scene.Shown(); shown == view.Sensitivity || shown == view.Map {
		return e.menus.Metric()
	}
	return message.Sequence{e.show(view.Map), e.menus.Metric()}
}

func (e *explorer) showDetails() tea.Msg {
	details := func() []text.Line {
		command, _ := e.commandLine()
		return e.summary.Details(e.state, e.fields.NearestThreshold(), command, e.state.Fitted(), e.view.Page())
	}
	return &widget.Reader{Title: "Details", Content: details}
}

func (e *explorer) toggleFullWindow() tea.Msg {
	next := e.state
	next.Scene.FullWindow = !next.Scene.FullWindow
	return message.Amend(next)
}

func (e *explorer) toggleLog() tea.Msg {
	next := e.state
	next.Scene.Log = !next.Scene.Log
	return message.Amend(next)
}

func (e *explorer) toggleFan() tea.Msg {
	next := e.state
	next.Scene.View, next.Scene.Fan = view.Time, ""
	if e.state.Scene.Fan == "" {
		next.Scene.Fan = "auto"
	}
	return message.Amend(next)
}

func (e *explorer) fitAxes() tea.Msg {
	next := e.state
	next.Scene = next.Scene.Unzoomed()
	return message.Sequence{message.Amend(next), message.FitAxes{}}
}

func (e *explorer) reseed() tea.Msg {
	next := e.state
	if !next.Scene.Stochastic {
		return message.Tell("C turns the stochastic runs on.")
	}
	next.Scene.Seed++
	return message.Amend(next)
}

func (e *explorer) dropData() tea.Msg {
	next := e.state
	if next.Data == nil {
		return message.Tell("There are no data; d loads some.")
	}
	return message.CommitState(dating.WithoutData(next))
}

// markWindow marks an end of the window at the cursor. Without a cursor it removes the window, or brings the cursor to mark one.
func (e *explorer) markWindow() tea.Msg {
	next := e.state
	at, shown := e.view.CursorTime()
	switch {
	case next.Data == nil:
		return message.Tell("A window picks the rows to fit, so it needs data; d loads some.")
	case !shown:
		return message.Tell("A window is marked at the cursor of the Time view: press 1.")
	case !e.view.HasCursor() && next.Scene.FitWindow == "":
		return message.Sequence{e.view.ToggleCursor(), message.Tell("Move the cursor to the first row to fit, and press W again.")}
	case !e.view.HasCursor():
		next.Scene.FitWindow = ""
		removed := message.CommitState(dating.WithData(next, dating.Whole(next)))
		return message.Sequence{message.Tell("The window is removed, so all rows count."), removed}
	}
	next, closed, err := dating.Mark(next, at)
	switch {
	case err != nil:
		return message.Complain(err)
	case closed:
		return message.Sequence{message.Commit(next), message.FocusFields{}, message.Tell("F fits the window, and W removes it.")}
	}
	return message.Sequence{message.Commit(next), message.Tell("The window begins here. W marks its other end; esc leaves that open.")}
}

func (e *explorer) toggleFree() tea.Msg {
	field, ok := e.fields.Parameter()
	if !ok {
		return message.Tell("Only a parameter or a starting value can be fitted.")
	}
	return fitting.ToggleFree(e.state, field)
}

// fit moves the free fields as the fit improves. All of that is one step for undo.
func (e *explorer) fit() tea.Msg {
	if objection := fitting.Objection(e.state); objection != nil {
		return objection
	}
	e.startFit(e.state)
	return nil
}

// fitBeyond widens the bounds that kept the last fit from a better one, and fits again for its intervals.
func (e *explorer) fitBeyond() tea.Msg {
	next, objection := e.fitter.Beyond(e.state)
	if objection == nil {
		e.startFit(next)
	}
	return objection
}

func (e *explorer) startFit(next view.State) {
	next = next.WithFit(nil)
	next.Scene.View = view.Time
	e.commit(next)
	e.fitter.Start(next)
}

func (e *explorer) nextTheme() tea.Msg {
	names := themes.Names()
	e.setTheme(names[(slices.Index(names, e.look.Theme.Name())+1)%len(names)])
	return message.Tell("Theme: " + e.look.Theme.Name())
}

// quit waits for files that are being written, unless it is asked twice. It asks before it drops unsaved text.
func (e *explorer) quit() tea.Msg {
	if !e.quitting && e.files.Writing() {
		e.quitting = true
		return nil
	}
	return e.unlessUnsaved("Quit anyway?", func() tea.Msg { return tea.Cmd(tea.Quit) })
}
