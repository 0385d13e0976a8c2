package sim

import (
	"fmt"
	"slices"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim/internal/observations"
)

// Window gives the rows that lie in a window, written FROM..TO. Both ends belong to it, and either may be left out. An end is
// a time of the model, or a date if the model has a calendar. A date is held against the date by which the file names a row.
//
// With moveStart, the run is to start where the window's first value begins to count. The model that is returned then does,
// and is otherwise m. A running total whose row at the start of the run is left out goes on from that row's value.
func (d *Data) Window(m *models.Model, window string, moveStart bool) (*Data, *models.Model, error) {
	observed, err := observations.Check(m, d.series())
	if err != nil {
		return nil, nil, err
	}
	w, err := observations.ParseWindow(m, window)
	if err != nil {
		return nil, nil, err
	}
	start, err := w.Start(observed)
	if err != nil {
		return nil, nil, err
	}
	kept := *d
	kept.Whole, kept.Observations, kept.Notes = d, slices.Clone(d.Observations), slices.Clone(d.Notes)
	if from, _ := m.Span(); moveStart && start > from {
		if m, err = m.WithStartTime(start); err != nil {
			return nil, nil, err
		}
		if !d.Start.IsZero() {
			kept.Notes = slices.DeleteFunc(kept.Notes, observations.TellsStart)
		}
		kept.Notes = append(kept.Notes,
			fmt.Sprintf("The run starts with the window (%s); --start says otherwise.", calendar.Of(m).When(start)))
	}
	for i, o := range observed {
		part, notes := w.Cut(m, o)
		into := &kept.Observations[i]
		into.Formula, into.Times, into.Values, into.intervals = part.Formula, part.Times, part.Values, part.Intervals
		kept.Notes = append(kept.Notes, notes...)
	}
	return &kept, m, nil
}

// Date gives the date by which the file names the row at a time. For a week or a month that is its first day,
// though its count stands at its end. It reports false if the file has no dates.
func (o Observation) Date(t float64) (time.Time, bool) {
	return observations.Series{Intervals: o.intervals}.Date(t)
}
