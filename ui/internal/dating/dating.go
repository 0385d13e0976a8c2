// Package dating joins a model and its data in time. It gives the model the calendar that --start or dated data bring, keeps the
// rows of the window, and starts the run with them. The commands, the explorer and the lessons all take their data through it.
package dating

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/view"
)

// Reader gives the model with which a state's data are to be read: without what earlier data have made of its start.
func Reader(s view.State) *models.Model {
	if s.Edits.Start.IsZero() && s.Edits.From == nil {
		return s.Model
	}
	return Undated(view.Unedited(s.Model, s.Edits), s.Edits).WithValuesOf(s.Model)
}

// Undated gives a model the names that some edits add to it, with no need of a calendar. If they do not fit, it stays as it is.
func Undated(m *models.Model, edits view.Edits) *models.Model {
	named := view.Edits{Infected: edits.Infected}
	for _, change := range edits.Changes {
		name, _, _ := strings.Cut(change, "@")
		named.Changes = append(named.Changes, name+"@1e9="+name)
	}
	edited, _ := named.Apply(m)
	return cmp.Or(edited, m)
}

// Whole gives a state's data with the rows outside the window, or nil.
func Whole(s view.State) *sim.Data {
	if s.Data == nil {
		return nil
	}
	return cmp.Or(s.Data.Whole, s.Data)
}

// WithData returns the state with some data, which were read with its Reader, or with none. Its scene gives the start and the window.
// A calendar that the data leave behind stays, as the option start, if an intervention or an option has a date that needs it.
func WithData(s view.State, whole *sim.Data) (view.State, error) {
	next, err := withData(s, whole)
	if lost := !s.Edits.Start.IsZero() && s.Scene.Reading.Start == "" && (whole == nil || whole.Start.IsZero()); lost &&
		(err != nil || next.Scene.Check(next.Model) != nil) {
		s.Scene.Reading.Start = calendar.Literal(s.Edits.Start)
		return withData(s, whole)
	}
	return next, err
}

// WithoutData returns the state without its data, and without the options that went with them.
func WithoutData(s view.State) (view.State, error) {
	s.Scene.Data, s.Scene.Reading, s.Scene.FitWindow = "", sim.DataOptions{}, ""
	return WithData(s, nil)
}

func withData(s view.State, whole *sim.Data) (_ view.State, err error) {
	base, given := view.Unedited(s.Model, s.Edits), s.Scene.Reading.Start
	start, err := startOf(given, whole)
	if err != nil {
		return s, fmt.Errorf("--start %s: %w", given, err)
	}
	own := calendar.Of(base)
	if own.Known() && own.Start().Equal(start) {
		start = time.Time{}
	}
	next := s
	next.Data, next.Edits.Base, next.Edits.Start, next.Edits.From = whole, base, start, nil
	if window := s.Scene.FitWindow; whole != nil && window != "" {
		var moved *models.Model
		dated, err := view.Edits{Start: start}.Apply(base)
		if err == nil {
			dated = Undated(dated, s.Edits).WithValuesOf(s.Model)
			next.Data, moved, err = whole.Window(dated, window, given == "" && !own.Known())
		}
		if err != nil {
			return s, fmt.Errorf("the window %s: %w", window, err)
		}
		if from, _ := moved.Span(); moved != dated {
			next.Edits.From = &from
		}
	}
	if sameStart(next.Edits, s.Edits) {
		return next, nil
	}
	if next.Model, err = remade(s.Model, next.Edits); err != nil {
		return s, err
	}
	next.Pins = remadePins(s, next)
	return next, nil
}

// startOf gives the date at which the run starts, or zero. Beside data whose times are numbers, the option may be one of those.
func startOf(given string, data *sim.Data) (time.Time, error) {
	if data != nil && !data.Start.IsZero() {
		return data.Start, nil
	}
	if _, err := strconv.ParseFloat(given, 64); given == "" || err == nil {
		return time.Time{}, nil
	}
	return calendar.Parse(given)
}

func sameStart(a, b view.Edits) bool {
	return a.Start.Equal(b.Start) && (a.From == b.From || a.From != nil && b.From != nil && *a.From == *b.From)
}

// remade makes a model anew with other edits, and with the values that it has. An end that the new start has passed is given up.
func remade(m *models.Model, edits view.Edits) (*models.Model, error) {
	edited, err := edits.Apply(edits.Base)
	if err != nil {
		return nil, err
	}
	from, _ := edited.Span()
	if _, until := m.Span(); until <= from {
		m = m.Reset(len(m.Fields()) - 1)
	}
	return edited.WithValuesOf(m), nil
}

// remadePins gives the pinned runs of a state's model the start that the model has in the next state.
func remadePins(s, next view.State) []view.Pin {
	pins := slices.Clone(s.Pins)
	for i, pin := range pins {
		edits := pin.Edits
		edits.Base = view.Unedited(pin.Model, pin.Edits)
		edits = view.StartingAs(next, edits)
		if _, related := pin.Model.Differences(s.Model); related {
			pins[i].Model, pins[i].Edits = next.Model.Reset().WithValuesOf(pin.Model), next.Edits
		} else if m, err := remade(pin.Model, edits); err == nil {
			pins[i].Model, pins[i].Edits = m, edits
		}
	}
	return pins
}

// Misdated reports whether a state's data were placed by another calendar than its model has, as after its start line was edited.
func Misdated(s view.State) bool {
	if s.Data == nil || s.Data.Start.IsZero() {
		return false
	}
	c := calendar.Of(s.Model)
	from, _ := view.Unedited(s.Model, s.Edits).Span()
	o := Whole(s).Observations[0]
	first, last := o.Times[0], o.Times[len(o.Times)-1]
	began, _ := o.Date(first)
	ended, _ := o.Date(last)
	// The dates that name the rows span about as many days as their times do, but for months of unequal length.
	// Under another unit of time they are off by a factor of 2 or more.
	const tolerance = 0.25
	days := calendar.Days(ended) - calendar.Days(began)
	return !c.Covers(from) || !c.Date(from).Equal(s.Data.Start) || math.Abs((last-first)*c.Unit()-days) > tolerance*days
}
