package ui

import (
	"errors"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/chart"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

const (
	maxHistory = 2000
	// The sizes of a step, in normal ones.
	fine, normal, coarse = 0.1, 1.0, 10.0
)

// commit makes a change that undo can take back.
func (e *explorer) commit(next view.State) {
	e.remember(e.State)
	e.State = next
}

func (e *explorer) remember(state view.State) {
	e.fitting.stop()
	e.marks.jump = 0
	e.history, e.undone = append(e.history[max(len(e.history)-maxHistory+1, 0):], state), nil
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
	*from, *to = (*from)[:len(*from)-1], append(*to, e.State)
	if related(state.Model, e.Model) && state.Data == e.Data {
		step := state.Scene.Step
		state.Scene = e.Scene
		state.Scene.Step = step
	}
	e.State = state
}

// knob is what a row's slider stands for.
type knob struct {
	sim.Range
	value float64
	with  func(value float64) (view.State, error)
}

func (e *explorer) knob(r row) knob {
	state := e.State
	if r.kind == fieldRow {
		return knob{view.Slider(e.Model, r.field), e.Model.Value(r.field), func(value float64) (next view.State, err error) {
			next = state
			next.Model, err = state.Model.With(r.field, value)
			return next, err
		}}
	}
	from, until := e.Model.Span()
	step := e.Scene.SchemeStep(e.Model)
	steps := sim.Range{Low: min(chart.RoundStep((until-from)/5000), step), High: max(chart.RoundStep((until-from)/5), step), Log: true}
	return knob{steps, step, func(value float64) (view.State, error) {
		next := state
		if next.Scene.Step = value; !(value > 0) {
			return state, errors.New("the step must be above 0")
		}
		return next, nil
	}}
}

// step gives a round hundredth of the range, or on a log slider a tenth of the value's decade.
func (k knob) step(direction float64) float64 {
	if k.Log {
		return math.Pow10(int(math.Floor(math.Log10(k.value*(1+1e-9*direction)))) - 1)
	}
	return chart.RoundStep((k.High/2 - k.Low/2) / 75)
}

// adjust moves the selected slider by so many steps. Steps add to the value, so that one back undoes one forward.
func (e *explorer) adjust(steps float64) {
	r := e.selectedRow()
	if r.kind == groupRow {
		e.unfold(steps > 0)
		return
	}
	k := e.knob(r)
	step := k.step(math.Copysign(1, steps))
	value := min(max(chart.Tidy(k.value+steps*step, 12), k.Low), k.High)
	if math.Abs(value) < 1e-9*step && !k.Log {
		value = 0
	}
	if value == k.value {
		e.tell("That is the end of the slider; enter types any value.")
	} else if next, err := k.with(value); !e.complain(err) {
		e.commit(next)
	}
}

// typeValue opens the selected field for typing. The plots follow each key, and a mistake leaves the old value.
func (e *explorer) typeValue() {
	r := e.selectedRow()
	if r.kind == groupRow {
		e.unfold(!e.list.open[r.family])
		return
	}
	e.fitting.stop()
	before, k := e.State, e.knob(r)
	read := func(typed string) (view.State, error) {
		value, err := before.Model.Evaluate(typed)
		if err != nil {
			return before, err
		}
		return k.with(value)
	}
	e.ask(&prompt{
		label: e.rowLabel(r) + " =", hint: "a number or formula, such as 1/7 or 3e-4", inField: true,
		preview: func(typed string) {
			if e.State = before; typed != "" {
				if next, err := read(typed); err == nil {
					e.State = next
				}
			}
		},
		accept: func(typed string) error {
			next, err := read(typed)
			if e.State = before; err == nil {
				e.commit(next)
			}
			return err
		},
	}, "")
}

func (e *explorer) resetField() {
	switch r := e.selectedRow(); r.kind {
	case fieldRow:
		e.setModel(e.Model.Reset(r.field), nil)
	case groupRow:
		e.setModel(e.Model.Reset(e.members(r.family)...), nil)
	case stepRow:
		e.remember(e.State)
		e.Scene.Step = 0
	}
}

func (e *explorer) resetAll() {
	e.setModel(e.Model.Reset(), nil)
	e.tell("All values are back at their defaults; u undoes that.")
}

func (e *explorer) pin() {
	e.pinned = e.Model
	if e.tell("Pinned. Change a value to compare; P takes the pin away."); e.Scene.Shown() != view.Time {
		e.tell("Pinned; the Time view compares against this run.")
	}
}

// intervene adds an event: from the cursor's time on, the selected field has another value.
func (e *explorer) intervene() {
	r, page := e.selectedRow(), e.shownPage()
	if r.kind != fieldRow || e.Model.Fields()[r.field].Kind == models.EndTime {
		e.tell("Select the parameter that is to change.")
		return
	}
	if page == nil || page.View != view.Time || len(page.Figures) == 0 {
		e.tell("An intervention starts at the cursor of the Time view: press 1.")
		return
	}
	share := 0.25
	if e.pointer.Cursor != nil {
		share = e.pointer.Cursor.X
	}
	field, when := e.Model.Fields()[r.field], sim.Number(chart.Tidy(view.CursorTime(page.Figures[0].X, share), 4), 4)
	question := "From t = " + when + " on, " + field.Label + " ="
	e.ask(&prompt{label: question, hint: "a number or formula; both get sliders", accept: func(typed string) error {
		value, err := e.Model.Evaluate(typed)
		if err != nil {
			return err
		}
		change := field.Name + "@" + when + "=" + sim.Number(value, 12)
		next := e.State
		if next.Model, err = (view.Edits{Changes: []string{change}}).Apply(e.Model); err != nil {
			return err
		}
		next.Edits.Changes = append(slices.Clip(next.Edits.Changes), change)
		next.Scene.Select = next.Model.Fields()[len(next.Model.Fields())-len(next.Model.States())-2].Name
		e.commit(next)
		e.pointer.Cursor = nil
		return nil
	}}, "")
}

func (e *explorer) chooseInfected() {
	e.ask(&prompt{label: "Infected states:", hint: "names, with spaces between", accept: func(typed string) (err error) {
		next := e.State
		if next.Model, err = e.Model.WithInfected(typed); err == nil {
			next.Edits.Infected = strings.Join(strings.Fields(strings.ReplaceAll(typed, ", ", " ")), " ")
			e.commit(next)
		}
		return err
	}}, report.Infected(e.Model))
}
