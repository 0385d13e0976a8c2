package menu

import (
	"cmp"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/ui/internal/dating"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/view/ahead"
	"epiterm/ui/internal/widget"
)

// An intervention's time comes from a cursor, which is coarse. Its value is typed, and loses only the noise of arithmetic.
const timeDigits, valueDigits = 4, 12

// Presets lists the model's presets, each with the values that it changes.
func (m Menus) Presets() tea.Msg {
	state := m.State()
	var items []widget.Item
	for _, preset := range state.Model.Presets() {
		next, err := view.ApplyPreset(state, preset.Name, m.Locate)
		if err != nil {
			items = append(items, widget.Item{Label: preset.Name, Choose: func() tea.Msg { return message.Complain(err) }})
			continue
		}
		var changes []string
		for i, field := range next.Model.Fields() {
			if next.Model.Changed(i) {
				changes = append(changes, field.Label+" = "+sim.Number(next.Model.Value(i), 5))
			}
		}
		items = append(items, widget.Item{Label: preset.Name, Detail: strings.Join(changes, ", "), Choose: func() tea.Msg {
			return message.Sequence{m.withData(next), message.FitAxes{}}
		}})
	}
	if items == nil {
		return message.Tell("This model has no presets.")
	}
	return widget.NewPicker("Presets", items)
}

// withData goes to a state, which first has its data read if its scene asks for others.
func (m Menus) withData(next view.State) tea.Msg {
	switch present := m.State().Scene; {
	case view.SameData(next.Scene, present):
	case next.Scene.Data != "":
		return m.ReadData(next)
	default:
		data := dating.Whole(next) // those of a lesson stay
		if present.Data != "" {
			data = nil
		}
		return message.CommitState(dating.WithData(next, data))
	}
	return message.Commit(next)
}

// Intervention asks for the value that a field takes from a time on. It adds that event to the model, and selects the new value.
func (m Menus) Intervention(field int, time float64) tea.Msg {
	digits, from := timeDigits, "From "
	if state := m.State(); state.Forecasts() && time == ahead.Today(state.Data) { // rounded, it might reach back into the data
		digits, from = valueDigits, "From today, "
	}
	changed, when := m.State().Model.Fields()[field], sim.Number(chart.Tidy(time, digits), digits)
	question := from + "t = " + when
	if c := calendar.Of(m.State().Model); c.Covers(time) && calendar.Lookalike(c.ISO(time)) != "" {
		when = calendar.Literal(c.Date(c.Round(time)))
		question = from + c.Words(c.Round(time))
	}
	if digits == timeDigits {
		question += " on"
	}
	question += ", " + changed.Label + " ="
	return widget.NewPrompt(question, "a number or formula; both get sliders", func(typed string) (tea.Msg, error) {
		next := m.State()
		value, err := next.Model.Evaluate(typed)
		if err != nil {
			return nil, err
		}
		change := changed.Name + "@" + when + "=" + sim.Number(value, valueDigits)
		// A command line makes its changes before it sets values. Doing the same here gives the new sliders the same ranges.
		edited, err := view.Edits{Changes: []string{change}}.Apply(next.Model.Reset())
		if err != nil {
			return nil, err
		}
		fitted := next.Fitted()
		next.Edits.Base = view.Unedited(next.Model, next.Edits)
		next.Model = edited.WithValuesOf(next.Model)
		next = next.WithFit(fitted) // the intervention is a scenario beside its forecast
		next.Edits.Changes = append(slices.Clip(next.Edits.Changes), change)
		_, after, _ := next.Model.LastChange()
		next.Scene.Select = next.Model.Fields()[after].Name
		return message.Sequence{message.Commit(next), message.FocusFields{}}, nil
	})
}

// Infected asks for the names of the infected states.
func (m Menus) Infected() tea.Msg {
	return widget.NewPrompt("Infected states:", "names, with spaces between", func(typed string) (_ tea.Msg, err error) {
		next := m.State()
		next.Model, err = next.Model.WithInfected(typed)
		next.Edits.Infected = cmp.Or(strings.Join(text.List(typed), " "), view.NoNames)
		return message.Commit(next), err
	}).Suggest(report.Infected(m.State().Model))
}
