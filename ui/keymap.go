package ui

import (
	"iter"
	"strconv"
	"strings"

	"charm.land/bubbles/v2/key"
	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/pane/fields"
	"epiterm/ui/internal/pane/summary"
	"epiterm/ui/internal/view"
)

// The keys that no dialog takes.
const interrupt, suspend = "ctrl+c", "ctrl+z"

// keyMap is the one table of all that the user can do. It serves the keys, the help and the palette.
type keyMap []section

type section struct {
	title   string
	actions []action
}

type action struct {
	key.Binding
	do func() tea.Msg
}

func (k keyMap) actions() iter.Seq[action] {
	return func(yield func(action) bool) {
		for _, s := range k {
			for _, a := range s.actions {
				if !yield(a) {
					return
				}
			}
		}
	}
}

// with makes an action of a method and its argument.
func with[T any](method func(T) tea.Msg, argument T) func() tea.Msg {
	return func() tea.Msg { return method(argument) }
}

func (e *explorer) newKeyMap() keyMap {
	arrows := strings.NewReplacer("pgup", "pgup", "pgdown", "pgdn", "up", "↑", "down", "↓", "left", "←", "right", "→")
	on := func(keys, name string, do func() tea.Msg) action {
		shown := keys
		if e.look.Charset != text.ASCII {
			shown = arrows.Replace(keys)
		}
		return action{key.NewBinding(key.WithKeys(strings.Fields(keys)...), key.WithHelp(shown, name)), do}
	}
	zoom := func(factor, shift float64) func() tea.Msg {
		return func() tea.Msg { return e.view.Zoom(factor, shift) }
	}
	about := map[view.Name]string{
		view.Time: "the run", view.Phase: "orbits, nullclines", view.Spectrum: "eigenvalues", view.Diagram: "bifurcations",
		view.Map: "a heat map", view.Sensitivity: "elasticities", view.Equations: "the working",
	}
	var views []action
	for i, name := range view.Names {
		views = append(views, on(strconv.Itoa(i+1), text.Capital(string(name))+" view: "+about[name], with(e.show, name)))
	}
	return keyMap{
		{"Values", []action{
			on("up k", "select the field above", with(e.downwards, -1)),
			on("down j", "select the field below", with(e.downwards, 1)),
			on("left h", "lower the value", with(e.sideways, -fields.Normal)),
			on("right l", "raise the value", with(e.sideways, fields.Normal)),
			on("H shift+left", "lower it by a coarse step", with(e.sideways, -fields.Coarse)),
			on("L shift+right", "raise it by a coarse step", with(e.sideways, fields.Coarse)),
			on(", alt+left", "lower it by a fine step", with(e.sideways, -fields.Fine)),
			on(". alt+right", "raise it by a fine step", with(e.sideways, fields.Fine)),
			on("enter", "type a value, or take the cursor's", e.enter),
			on("n", "jump to the next threshold or goal", with(e.fields.Jump, 1)),
			on("N", "jump to the previous threshold", with(e.fields.Jump, -1)),
			on("G", "set a goal: how much is enough?", e.fields.AskGoal),
			on("u", "undo", func() tea.Msg { return e.travel(e.history.Undo, "There is nothing to undo.") }),
			on("U ctrl+r", "redo", func() tea.Msg { return e.travel(e.history.Redo, "There is nothing to redo.") }),
			on("r", "reset the field", e.fields.ResetValue),
			on("R", "reset all fields", e.resetAll),
			on("space", "fold or unfold a group", e.fields.ToggleGroup),
			on("i", "intervene from the cursor's time on", e.intervene),
			on("I", "name the infected states", e.menus.Infected),
		}},
		{"Views", append(views,
			on("Z", "whole window for the view, or back", e.toggleFullWindow),
			on("|", "a second view beside it, on or off", e.view.TogglePair),
			on("tab", "switch between fields and cursor", e.view.ToggleCursor),
			on("esc", "leave the cursor, or stop a fit", e.escape),
			on("pgup ctrl+b", "scroll up", with(e.scroll, -1)),
			on("pgdown ctrl+f", "scroll down", with(e.scroll, 1)),
			on("x", "choose the x axis, or the equilibrium", func() tea.Msg { return e.menus.X(e.summary.Equilibria()) }),
			on("y", "choose the y axis", e.menus.Y),
			on("z", "choose the metric", e.chooseMetric),
			on("+", "zoom in", zoom(0.5, 0)),
			on("-", "zoom out", zoom(2, 0)),
			on("<", "pan left", zoom(1, -0.25)),
			on(">", "pan right", zoom(1, 0.25)),
			on("0", "fit the axes again", e.fitAxes),
			on("g", "log axis on or off", e.toggleLog),
			on(summary.DetailsKey, "details of the analysis", e.showDetails),
		)},
		{"Time view", []action{
			on("p", "pin this run to compare against", e.menus.Pin),
			on("P", "remove or rename pinned runs", e.menus.Pins),
			on("v", "series on and off", e.menus.Series),
			on("b", "one chart, or one for each series", e.view.ToggleSplit),
			on("f", "fan of the selected field's values", e.toggleFan),
			on("S", "lay a numerical scheme over the run", e.menus.Scheme),
			on("C", "chance: stochastic runs on or off", e.menus.Chance),
			on("#", "other random numbers", e.reseed),
		}},
		{"Data", []action{
			on("d", "load data", e.files.ChooseData),
			on("D", "remove the data", e.dropData),
			on("*", "free or fix the field for a fit", e.toggleFree),
			on("W", "mark a window of rows to fit", e.markWindow),
			on("F", "fit the free fields", e.fit),
			on("B", "take the better fit beyond a bound", e.fitBeyond),
			on("O", "choose the loss", e.menus.Loss),
			on("A", "ahead: the forecast's length, or none", e.menus.Forecast),
		}},
		{"Lessons", []action{
			on("T", "choose a lesson, or leave it", func() tea.Msg { return e.files.ChooseLesson(e.lesson.IsOpen()) }),
			on("]", "read on, or go to the next step", e.inLesson(with(e.lesson.Turn, 1))),
			on("[", "go back in the lesson", e.inLesson(with(e.lesson.Turn, -1))),
			on("!", "show the hint", e.lesson.Hint),
			on("=", "show the solution", e.inLesson(e.lesson.Solve)),
		}},
		{"Models and files", []action{
			on("m", "model gallery", with(e.files.Gallery, e.look.Charset)),
			on("M", "open a model file", e.files.ChooseModel),
			on("o", "presets", e.menus.Presets),
			on("ctrl+e", "edit the model beside its curves", e.editor.Open),
			on("E", "edit the model in $EDITOR", e.editOutside),
			on("s", "save the model with its values", e.save),
			on("e", "export the run as CSV", func() tea.Msg { return e.files.ExportRun(e.view.Request()) }),
			on("w", "write the figure as SVG, PNG or PDF", func() tea.Msg { return e.files.ExportFigure(e.view.Request()) }),
			on("c", "copy the command for this screen", e.copyCommand),
			on("t", "next theme", e.nextTheme),
			on(":", "find a command by name", e.palette),
			on("?", "help", func() tea.Msg { return e.keyMap.help() }),
			on(suspend, "suspend; the shell's fg comes back", func() tea.Msg { return e.host.Suspend(message.Complain) }),
			on("q "+interrupt, "quit", e.quit),
		}},
	}
}
