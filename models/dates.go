package models

import (
	"fmt"
	"strings"
	"time"

	"epiterm/internal/calendar"
)

// Date gives the instant, in UTC, that a time of the run stands for. It reports false if the model
// does not know the date of its start, from its text or from WithStartDate, or if the year is not within 1 to 9999.
func (m *Model) Date(t float64) (time.Time, bool) {
	if !m.def.calendar.Covers(t) {
		return time.Time{}, false
	}
	return m.def.calendar.Date(t), true
}

// WithStartDate returns the model with a run that starts on a date, as a start line would have it. What the model's text
// gives as a date stays on that date, and what it gives as a number keeps that number. The date's time zone is ignored.
func (m *Model) WithStartDate(date time.Time) (*Model, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	_, offset := date.Zone()
	date = date.UTC().Add(time.Duration(offset) * time.Second).Truncate(time.Second)
	if c := m.def.calendar; c.Known() && c.Start().Equal(date) {
		return m, nil
	}
	if date.Year() < 1 || date.Year() > 9999 {
		return nil, fmt.Errorf("a run cannot start in the year %d", date.Year())
	}
	text, written := m.def.text, calendar.Literal(date)
	if old := m.def.written.Start; old != nil {
		return m.rewritten(text[:old.Span.From] + written + text[old.Span.To:])
	}
	return m.rewritten(strings.TrimRight(text, "\n") + "\nstart " + written + "\n")
}
