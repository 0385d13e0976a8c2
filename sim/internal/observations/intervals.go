package observations

import (
	"math"
	"slices"
	"time"
)

// Intervals remembers how a file reports, which the times alone do not tell: where each interval began, once a row
// without a value is left out, and how the intervals go on past the last row. The zero value remembers nothing.
type Intervals struct {
	ends, starts []float64
	step         step
	clock        clock
	// namedByStart says that a value stands at the end of a period, such as a week, which the file names by its start.
	namedByStart bool
}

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
	date := dateOf(value)
	first := date.AddDate(0, 0, 1-date.Day()).AddDate(0, n*s.months, 0)
	day := first.AddDate(0, 1, -1).Day()
	if !endsMonth(date) {
		day = min(day, date.Day())
	}
	return daysOf(first.AddDate(0, 0, day-1))
}

func endsMonth(date time.Time) bool { return date.AddDate(0, 0, 1).Day() == 1 }

// dateOf and daysOf convert between dates and days since 1970.
func dateOf(days float64) time.Time { return time.Unix(int64(math.Round(days*secondsPerDay)), 0).UTC() }
func daysOf(date time.Time) float64 { return float64(date.Unix()) / secondsPerDay }

// clock converts the values in a column of times, which for dates are days since 1970, to a model's time.
type clock struct {
	// The run starts at the value origin, which is the time from. scale is the model's time in one unit of the column.
	origin, from, scale float64
	dated               bool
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

// Date gives the date by which the file names the row at a time, or would name one of Next. For a week or month that is its
// first day, though its count stands at its end. It reports false if the file has no dates.
func (s Series) Date(t float64) (time.Time, bool) {
	in := s.Intervals
	if !in.clock.dated {
		return time.Time{}, false
	}
	value := in.clock.value(t)
	if k, known := slices.BinarySearch(in.ends, t); in.namedByStart && known {
		value = in.clock.value(in.starts[k])
	} else if in.namedByStart {
		value = in.step.after(value, -1)
	}
	return dateOf(value), true
}
