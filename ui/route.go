package ui

import (
	"fmt"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/files"
	"epiterm/ui/internal/fitting"
	"epiterm/ui/internal/menu"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/pane/editor"
	"epiterm/ui/internal/pane/lessonpane"
	"epiterm/ui/internal/pane/viewpane"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

// route acts on an answer, and on all that follows from it. After each message, every part sees the new state.
func (e *explorer) route(answer tea.Msg) {
	if sequence, ok := answer.(message.Sequence); ok {
		for _, msg := range sequence {
			e.route(msg)
		}
		return
	}
	before := e.state.Scene
	next := e.act(answer)
	if scene := &e.state.Scene; scene.Beside == before.Beside && scene.Shown() == view.Second(before) {
		scene.Beside = before.Shown() // an action has turned to the second view, so the two change roles
	}
	e.arrange()
	if next != nil {
		e.route(next)
	}
}

// act does what one message asks, and gives the answer that this brings about.
func (e *explorer) act(msg tea.Msg) tea.Msg {
	switch msg := msg.(type) {
	case nil:
	case tea.Cmd:
		e.command = msg
	case message.Notice:
		e.notice = text.Line(msg)
	case message.Amend:
		e.state = view.State(msg)
	case message.Commit:
		e.commit(view.State(msg))
	case message.FitAxes:
		e.view.FitAxes()
	case message.FocusFields:
		e.view.HideCursor()
	case message.StopFit:
		e.fitter.Stop()

	case widget.Dialog:
		e.dialog = msg
	case widget.Close:
		e.dialog = nil
	case widget.UnlessOpen:
		if e.dialog == nil {
			return msg.Answer
		}

	case viewpane.MoveSelection:
		return e.fields.Move(msg.Rows)
	case lessonpane.Restart:
		e.restart(msg.State)
	case fitting.Improved:
		if e.state.Model = msg.Model; e.fitter.Fitted() != nil && e.fitter.Fitted().Model == msg.Model {
			e.state = e.state.WithFit(e.fitter.Fitted())
		}
	case menu.SchemeChosen:
		e.fields.SelectStep()
	case menu.LossChosen:
		e.fitter.Forget()

	default:
		return e.actOnText(msg)
	}
	return nil
}

// actOnText is act for the messages of the editor and the files.
func (e *explorer) actOnText(msg tea.Msg) tea.Msg {
	switch msg := msg.(type) {
	case editor.Opened:
		e.view.HideCursor()
		e.replace(e.state)
		if msg.Fresh {
			e.lesson.Close()
		}
	case editor.Changed:
		if msg.First {
			e.history.Push(e.state)
		}
		e.replace(msg.State)
	case editor.Offer:
		if !msg.Replaces {
			return msg.Open()
		}
		return e.unlessUnsaved("Open the paste anyway?", msg.Open)
	case editor.Save:
		return e.saveText(msg)

	case files.NewModel:
		return e.newModel()
	case files.Edited:
		e.editor.Reread(msg.Path)
	case files.TextSaved:
		e.noteSaved(msg.Text, msg.Path, msg.Content)
		return e.editor.Saved(msg.Path, msg.Text, msg.Content, msg.Model)
	case files.DraftSaved:
		e.draftSaved(msg.Model)
	case files.ModelOpened:
		return e.unlessUnsaved("Open the other model anyway?", func() tea.Msg {
			kept := view.Scene{View: e.state.Scene.View, Beside: e.state.Scene.Beside, FullWindow: e.state.Scene.FullWindow}
			e.switchTo(view.State{Model: msg.Model, Scene: kept, Pins: view.OwnPins(e.state)})
			return tellTidied(msg.Model)
		})
	case files.ModelReloaded:
		return e.reloadBesideText(msg)
	case files.EditsSaved:
		e.state = msg.Without(e.state)
		e.history.Rewrite(msg.Without)
	case files.LessonOpened:
		return e.unlessUnsaved("Open the lesson anyway?", func() tea.Msg {
			e.switchTo(msg.Lesson.Steps[0].Start)
			return e.lesson.Open(msg.Lesson)
		})
	case files.LessonReloaded:
		return e.reloadLesson(msg)
	case files.LeaveLesson:
		e.lesson.Close()
	case files.Written:
		return e.written(msg)
	default:
		panic(fmt.Sprintf("the explorer has no route for a %T", msg))
	}
	return nil
}

// commit makes a change that undo can take back. It ends the work that would change the state behind the user's back.
func (e *explorer) commit(next view.State) {
	e.history.Push(e.state)
	e.replace(next)
}

// replace is commit without a step for undo.
func (e *explorer) replace(next view.State) {
	e.fitter.Stop()
	e.fields.CancelJump()
	e.state = next
}

// switchTo goes to another model, and leaves nothing open that was made for the old one.
func (e *explorer) switchTo(state view.State) {
	if e.dialog != nil {
		e.route(e.dialog.Cancel())
	}
	e.editor.Forget()
	e.commit(state)
	e.fields.Reset()
	e.view.ResetPointer()
}

// restart begins a step of a lesson, which should look the same whatever the student did before.
func (e *explorer) restart(state view.State) {
	if e.state.Model != nil && related(state.Model, e.state.Model) {
		state.Pins = view.JoinPins(state.Pins, view.OwnPins(e.state))
	}
	e.editor.Forget()
	e.state = state
	e.view.ResetPointer()
	e.view.FitAxes()
	e.fields.SetState(state)
	e.fields.Reset()
	e.fields.SelectStep()
}

// reloadModel takes a half-typed value back, and closes a list that may name what the model has lost.
func (e *explorer) reloadModel(reloaded files.ModelReloaded) tea.Msg {
	if prompt, ok := e.dialog.(*widget.Prompt); ok && prompt.Preview != nil {
		e.route(prompt.Cancel())
	}
	if _, ok := e.dialog.(*widget.Picker); ok {
		e.dialog = nil
	}
	next := reloaded.Onto(e.state)
	if reloaded.Own {
		e.replace(next)
		return nil
	}
	e.commit(next)
	return files.TellReloadedModel(next)
}

// reloadLesson begins the step anew only if the lesson's own text has changed. The step's model and data reload by themselves.
func (e *explorer) reloadLesson(reloaded files.LessonReloaded) tea.Msg {
	if !reloaded.Rewritten || e.editor.Text().Unsaved && len(reloaded.Lesson.Steps) == len(e.lesson.Lesson().Steps) {
		e.lesson.Renew(reloaded.Lesson)
		return nil
	}
	return e.unlessUnsaved("The lesson has changed. Start its step again?", func() tea.Msg {
		restart := e.lesson.Reopen(reloaded.Lesson)
		e.switchTo(restart.State)
		return message.Sequence{restart, files.TellReloaded(reloaded.Lesson.Name)}
	})
}

// written takes up a quit that was waiting for a file. After a failure or a warning the explorer stays, to show it.
func (e *explorer) written(written files.Written) tea.Msg {
	quitting := e.quitting
	e.quitting = false
	if quitting && !written.Failed && !written.Noted {
		return e.quit()
	}
	return nil
}
