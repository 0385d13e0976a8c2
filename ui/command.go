package ui

import (
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/host"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/output"
	"epiterm/ui/internal/view"
)

// commandLine gives the command that opens this screen again, and lists what is on the screen that no command can carry.
func (e *explorer) commandLine() (command string, lost []string) {
	state, request := e.state, e.view.Request()
	if name := state.Model.Info().Name; e.isInLesson(state.Model) {
		return view.ShellLine(append([]string{"epiterm", "lesson", name}, e.lookFlags()...)...),
			[]string{"your step and your changes, since the model is written in the lesson (s saves it to a file)"}
	}
	if state.Model.Info().Name == view.Piped {
		lost = append(lost, "the model, which must come from standard input again (s saves it to a file)")
	}
	if draft := state.Edits.Draft; draft != nil && draft.OnDisk == nil {
		lost = append(lost, "the model, whose text is not saved (s saves it)")
	} else if e.editor.Text().Unsaved {
		lost = append(lost, "your changes to the text, which are not saved (s saves them)")
	}
	if state.Scene.Data == "" && state.Data != nil {
		state.Scene.Reading, state.Scene.FitWindow = sim.DataOptions{}, ""
		if !state.Edits.Start.IsZero() {
			state.Scene.Reading.Start = calendar.Literal(state.Edits.Start)
		}
		lost = append(lost, "the data, which are written in the lesson")
	}
	if page := e.view.Page(); page != nil && state.Scene.Split == "" {
		state.Scene.Split = page.HeldSplit()
	}
	var flags []string
	for k, pin := range state.Pins {
		if written, ok := view.WritePin(state, pin, func(m *models.Model) bool { return !e.isInLesson(m) && m.Info().Name != view.Piped }); ok {
			flags = append(flags, "--pin", written)
		} else {
			lost = append(lost, "pinned run "+strconv.Itoa(k+1)+", whose model no command can open as it was")
		}
	}
	if relative := request.Tolerance.Relative; relative != 0 {
		flags = append(flags, "--rtol", strconv.FormatFloat(relative, 'g', -1, 64))
	}
	if absolute := request.Tolerance.Absolute; absolute != 0 {
		flags = append(flags, "--atol", strconv.FormatFloat(absolute, 'g', -1, 64))
	}
	if state.Forecasts() {
		lost = append(lost, "the fit's intervals and its forecast (F fits again)")
	} else if request.Fitted != nil && request.Fitted.Model == state.Model {
		lost = append(lost, "the fit's intervals (F fits again)")
	}
	if e.lesson.IsOpen() {
		lost = append(lost, "the lesson")
	}
	return strings.TrimSpace(state.Command() + " " + view.ShellLine(append(flags, e.lookFlags()...)...)), lost
}

// isInLesson reports whether a model is a block of a lesson, whose name it then bears.
func (e *explorer) isInLesson(m *models.Model) bool {
	open := e.lesson.Lesson()
	return !m.Info().Builtin && m.Info().Name != view.Piped && (output.FileOf(m) == "" || open != nil && m.Info().Name == open.Name)
}

// lookFlags gives the theme and the characters, unless they go without saying.
func (e *explorer) lookFlags() (flags []string) {
	if name := e.look.Theme.Name(); name != defaultTheme(e.host) {
		flags = append(flags, "--theme", name)
	}
	if e.look.Charset == text.ASCII {
		flags = append(flags, "--ascii")
	} else if host.LocaleLacksUTF8(e.host.Getenv) {
		flags = append(flags, "--ascii=false")
	}
	return flags
}

func defaultTheme(h host.Host) string {
	if h.Getenv("NO_COLOR") != "" {
		return "monochrome"
	}
	return "auto"
}

// leftOut says what a command does not carry, after a lead-in. It gives nothing if it carries all.
func leftOut(leadIn string, lost []string) string {
	if lost == nil {
		return ""
	}
	return leadIn + "It leaves out " + strings.Join(lost, ", and ") + "."
}

func (e *explorer) copyCommand() tea.Msg {
	command, lost := e.commandLine()
	if lost != nil { // this comes first, since a long command may be cut short
		return message.Sequence{e.host.Copy(command), message.Tell("Copied." + leftOut(" ", lost) + "\n" + command)}
	}
	return message.Sequence{e.host.Copy(command), message.Tell("Copied: " + command)}
}

// partingCommand is the command with what it leaves out, as a comment that a shell passes over.
func (e *explorer) partingCommand() string {
	command, lost := e.commandLine()
	return command + leftOut("\n  # ", lost)
}
