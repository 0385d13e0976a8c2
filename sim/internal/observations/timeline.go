package observations

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"epiterm/internal/calendar"
	"epiterm/internal/table"
	"epiterm/sim/internal/message"
)

// clock places a sheet's times in the run. If some column is counted, a run that starts with the data starts where the first interval does.
func (r *reader) clock(s sheet, l layout) (c clock, err error) {
	if c.scale, err = r.timeScale(s.times); err != nil {
		return c, err
	}
	from, until := r.model.Span()
	c.from, c.origin, c.dated, c.years = from, from/c.scale, s.dated, s.areYears()
	first, last := s.periods[0].Start, s.periods[len(s.periods)-1].Start
	// Numbers such as the year 2020.3 lie so far past the end of the run that they cannot be its own times.
	far := first*c.scale > until && first-c.origin > 10*(last-first)
	own, startsOnDate := calendar.Of(r.model), calendar.Prefix(r.Start) != ""
	switch {
	case r.Start != "" && s.dated:
		c.origin, err = table.Date(r.Start, s.order)
	case s.dated && own.Known():
		c.origin = calendar.Days(own.Start())
	case far && (startsOnDate || r.Start == "" && own.Known()) && calendar.UnitIn(cmp.Or(r.Unit, s.name)) == calendar.Year:
		date := own.Start()
		if startsOnDate {
			date, err = calendar.Parse(r.Start)
		}
		c.origin = decimalYear(date)
	case r.Start != "" && !startsOnDate: // beside other numbers, a date only gives the run its calendar
		if c.origin, err = strconv.ParseFloat(r.Start, 64); err != nil || math.IsNaN(c.origin) || math.IsInf(c.origin, 0) {
			err = errors.New("the column " + s.name + " holds numbers, so give a number too")
		}
	case s.dated || far:
		if c.origin = first; s.has(isCounted) {
			c.origin = l.covers[0].Since
		}
		start := "at " + s.name + " " + message.Number(c.origin, 8)
		if s.dated {
			start = "on " + day(c.origin)
		}
		r.note("The run is taken to start %s; --start says otherwise.", start)
	}
	if err != nil {
		return c, fmt.Errorf("--start %s: %w", r.Start, err)
	}
	return c, nil
}

// decimalYear gives 2020.5 for the middle of 2020.
func decimalYear(date time.Time) float64 {
	start := time.Date(date.Year(), 1, 1, 0, 0, 0, 0, time.UTC)
	return float64(date.Year()) + float64(date.Sub(start))/float64(start.AddDate(1, 0, 0).Sub(start))
}

// timeScale gives the model's time in one unit of the column.
func (r *reader) timeScale(t times) (float64, error) {
	unit := r.model.Info().TimeUnit
	theirs, ours := calendar.UnitIn(cmp.Or(r.Unit, t.name)), calendar.UnitIn(unit)
	if r.Unit != "" && t.dated {
		r.note("--time-unit has no effect, since the times are dates.")
	} else if r.Unit != "" && ours == 0 {
		r.note("--time-unit has no effect, since the model names no unit to convert to; give one on its time line.")
	}
	switch {
	case r.Unit != "" && theirs == 0:
		return 0, fmt.Errorf("%q is not a unit of time; use hours, days, weeks, months or years", r.Unit)
	case t.dated && ours == 0:
		r.note("The model names no unit of time that dates can be converted to, so it is taken to run in days.")
		return 1, nil
	case t.dated:
		return 1 / ours, nil
	case theirs != 0 && ours != 0 && theirs != ours:
		r.note("One %s is taken as %s %s; --time-unit says otherwise.", t.name, message.Number(theirs/ours, 4), unit)
		return theirs / ours, nil
	}
	return 1, nil
}
