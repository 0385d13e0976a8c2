package ui

import (
	"epiterm/models"
	"epiterm/ui/internal/view"
)

const maxHistory = 2000

// commit makes a change that undo can take back.
func (e *explorer) commit(next view.State) {
	e.remember(e.State)
	e.State = next
}

func (e *explorer) remember(state view.State) {
	e.fitting.stop()
	e.marks.jump = 0
	e.history = append(e.history[max(len(e.history)-maxHistory+1, 0):], state)
	e.undone = nil
}

func (e *explorer) setModel(m *models.Model, err error) {
	if !e.complain(err) {
		next := e.State
		next.Model = m
		e.commit(next)
	}
}

func (e *explorer) setField(field int, value float64) { e.setModel(e.Model.With(field, value)) }

func (e *explorer) undo() { e.travel(&e.history, &e.undone, "There is nothing to undo.") }

func (e *explorer) redo() { e.travel(&e.undone, &e.history, "There is nothing to redo.") }

// travel takes a state off one stack. Within one model, the view stays as it is.
func (e *explorer) travel(from, to *[]view.State, otherwise string) {
	if len(*from) == 0 {
		e.tell(otherwise)
		return
	}
	e.fitting.stop()
	state := (*from)[len(*from)-1]
	*from = (*from)[:len(*from)-1]
	*to = append(*to, e.State)
	if related(state.Model, e.Model) && state.Data == e.Data {
		step := state.Scene.Step
		state.Scene = e.Scene
		state.Scene.Step = step
	}
	e.State = state
}
