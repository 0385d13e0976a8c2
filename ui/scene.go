package ui

import (
	"errors"
	"slices"

	"epiterm/sim"
	"epiterm/ui/internal/view"
)

// show turns to a view. A diagram or a map takes the selected field for its axis and keeps
// it, so that the selection is then free to move the other fields.
func (e *explorer) show(name view.Name) {
	e.Scene.View = name
	if axes, _ := e.Scene.Axes(e.Model); (name == view.Diagram || name == view.Map) && (len(axes) == 0 || axes[0].Field != e.selected()) {
		e.Scene.Vary = nil
	}
	e.fixAxes()
}

func (e *explorer) fixAxes() {
	axes, _ := e.Scene.Axes(e.Model) // the view reports a mistake
	wanted := map[view.Name]int{view.Diagram: 1, view.Map: 2}[e.Scene.Shown()]
	for i := len(e.Scene.Vary); i < min(wanted, len(axes)); i++ {
		e.Scene.Vary = append(slices.Clip(e.Scene.Vary), e.Model.Fields()[axes[i].Field].Name)
	}
}

// refit lets the axes forget where they stood.
func (e *explorer) refit() {
	e.Scene.From, e.Scene.To, e.viewed.scene = 0, 0, refitting
}

// refitting in place of a scene asks for a page that owes nothing to the one before.
const refitting = "refit"

func (e *explorer) toggleSplit() {
	page := e.shownPage()
	if e.Scene.Split == "on" || e.Scene.Split == "" && page != nil && page.Split() {
		e.Scene.Split = "off"
	} else {
		e.Scene.Split = "on"
	}
	e.Scene.View = view.Time
}

func (e *explorer) toggleFan() {
	if e.Scene.Fan == "" {
		e.Scene.Fan = "auto"
	} else {
		e.Scene.Fan = ""
	}
	e.Scene.View = view.Time
}

func (e *explorer) toggleChance() {
	e.Scene.View = view.Time
	if e.Scene.Stochastic || e.Scene.Population > 0 || !sim.InFractions(e.Model) {
		e.Scene.Stochastic = !e.Scene.Stochastic
		return
	}
	e.ask(&prompt{label: "Population:", hint: "this model is in fractions, and chance acts on individuals", accept: func(typed string) error {
		size, err := e.Model.Evaluate(typed)
		if err == nil && (size < 1 || size > 1e15) {
			err = errors.New("the population must lie between 1 and 1e15")
		}
		if err == nil {
			e.Scene.Population, e.Scene.Stochastic = size, true
		}
		return err
	}}, "")
}

func (e *explorer) reseed() {
	if !e.Scene.Stochastic {
		e.tell("C turns the stochastic runs on.")
		return
	}
	e.Scene.Seed++
}

func (e *explorer) pin() {
	e.pinned = e.Model
	e.tell("Pinned. Change a value to compare; P takes the pin away.")
	if e.Scene.Shown() != view.Time {
		e.tell("Pinned; the Time view compares against this run.")
	}
}
