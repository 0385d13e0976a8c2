package observations

import (
	"cmp"
	"math"
	"slices"
	"time"

	"epiterm/internal/calendar"
)

// Intervals remembers how a file reports, which the times alone do not tell: where each interval began, once a row
// without a value is left out, and how the intervals go on past the last row. The zero value remembers nothing.
type Intervals struct {
	ends, starts []float64
	step         step
	clock        clock
	naming       naming
	// differenced says that an interval reaches back to the total before, which may be more than one period.
	differenced bool
	// carried is the end of the formula that adds what a running total had reached when the run began.
	carried string
}

// naming is how the date of a row in the file relates to the time of its value.
type naming int

const (
	byTime    naming = iota
	byStart          // the value stands at the end of a period, such as a week, which the file names by its start
	byLastDay        // the file names the period's last day, and the value stands where that day ends
)

// Interval is what one row of data covers: the time after Since, up to Time.
type Interval struct{ Since, Time float64 }

// step is the usual length of a reporting interval: so many calendar months, or else so many units of the column of times.
type step struct {
	months int
	length float64
}

// after gives the value in the column of times that lies n steps after another. Months keep to the end of the month.
func (s step) after(value float64, n int) float64 {
	if s.months == 0 {
		return value + float64(n)*s.length
	}
	date := calendar.FromDays(value)
	first := date.AddDate(0, 0, 1-date.Day()).AddDate(0, n*s.months, 0)
	day := first.AddDate(0, 1, -1).Day()
	if !endsMonth(date) {
		day = min(day, date.Day())
	}
	return calendar.Days(first.AddDate(0, 0, day-1))
}

func endsMonth(date time.Time) bool { return date.AddDate(0, 0, 1).Day() == 1 }

// days gives the mean length of a step between dates.
func (s step) days() float64 { return s.length + float64(s.months)*calendar.Month }

// name gives the word for a step between dates.
func (s step) name() string {
	names := map[float64]string{
		calendar.Day: byDay, calendar.Week: byWeek, calendar.Month: byMonth, 3 * calendar.Month: "quarter", calendar.Year: "year",
	}
	return cmp.Or(names[s.days()], "period")
}

// clock converts the values in a column of times, which for dates are days since 1970, to a model's time.
type clock struct {
	// The run starts at the value origin, which is the time from. scale is the model's time in one unit of the column.
	origin, from, scale float64
	// The values are dates, or calendar years, or neither.
	dated, years bool
}

func (c clock) time(value float64) float64 { return c.from + (value-c.origin)*c.scale }
func (c clock) value(t float64) float64    { return c.origin + (t-c.from)/c.scale }

// Next gives the n reporting intervals that follow the last value: weeks after weeks, and calendar months after months.
func (s Series) Next(n int) []Interval {
	step, clock := s.Intervals.step, s.Intervals.clock
	if clock.scale == 0 { // the series is a program's
		clock.scale, step.length = 1, usualGap(slices.Sorted(slices.Values(s.Times)))
	}
	next := make([]Interval, n)
	since := slices.Max(s.Times)
	last := clock.value(since)
	for i := range next {
		next[i] = Interval{Since: since, Time: clock.time(step.after(last, i+1))}
		since = next[i].Time
	}
	return next
}

// Date gives the date by which the file names the row at a time, or would name one of Next. For a week, month or year that is
// its first day, though its count stands at its end. It reports false if the file has neither dates nor years.
func (s Series) Date(t float64) (time.Time, bool) {
	in := s.Intervals
	if !in.clock.dated && !in.clock.years {
		return time.Time{}, false
	}
	value := in.clock.value(t)
	switch k, known := slices.BinarySearch(in.ends, t); {
	case in.naming == byLastDay:
		value--
	case in.naming == byStart && known && !in.differenced:
		value = in.clock.value(in.starts[k])
	case in.naming == byStart:
		value = in.step.after(value, -1)
	}
	if in.clock.years {
		return time.Date(int(math.Round(value)), time.January, 1, 0, 0, 0, 0, time.UTC), true
	}
	return calendar.FromDays(value), true
}
