package observations

import (
	"fmt"
	"math"
	"slices"

	"epiterm/internal/calendar"
	"epiterm/sim/internal/message"
)

// Times that make no sense as they were read are a sign that they were meant in another way.

// checkNumberedTimes looks for a year and its week or month that are written as one number, such as 202003 or 2020.03.
func (r *reader) checkNumberedTimes(name string, values []float64) error {
	const firstYear, lastYear, mostWeeks = 1900, 2099, 53
	all := func(holds func(value float64) bool) bool {
		return len(values) > 1 && !slices.ContainsFunc(values, func(value float64) bool { return !holds(value) })
	}
	isYear := func(value float64) bool { return value >= firstYear && value < lastYear+1 }
	if all(func(v float64) bool {
		part := math.Mod(v, 100)
		return isWhole(v) && isYear(v/100) && part >= 1 && part <= mostWeeks
	}) {
		return fmt.Errorf("%.0f in the column %s looks like a year with its week or month; call the column week or month to say which",
			values[0], name)
	}
	if unit := calendar.UnitIn(name); r.Unit == "" && unit >= calendar.Day && unit < calendar.Year && all(isYear) && !all(isWhole) &&
		slices.Max(values)-slices.Min(values) < float64(len(values))/10 {
		r.note("The times in %s, such as %s, are read as plain numbers, and lie very close; write a week as 2020-W03, a month as 2020-03.",
			name, message.Number(values[0], 8))
	}
	return nil
}

// noteSwapped tells of dates that jump to and fro, but run smoothly once day and month change places wherever they can.
// A spreadsheet does that to the days up to the 12th when it expects the other order.
func (r *reader) noteSwapped(t times) {
	const months, smoother = 12, 3
	var read, swapped []float64
	example := -1
	for i, p := range t.periods {
		date := calendar.FromDays(p.Start)
		other := date
		if date.Day() <= months && date.Day() != int(date.Month()) && p.End == p.Start {
			shift := date.Day() - int(date.Month())
			other, example = date.AddDate(0, shift, -shift), i
		}
		read, swapped = append(read, p.Start), append(swapped, calendar.Days(other))
	}
	path := func(days []float64) (length float64) {
		for i := 1; i < len(days); i++ {
			length += math.Abs(days[i] - days[i-1])
		}
		return length
	}
	pastTwelfth := slices.ContainsFunc(read, func(days float64) bool { return calendar.FromDays(days).Day() > months })
	if example >= 0 && pastTwelfth && path(read) > slices.Max(read)-slices.Min(read) && smoother*path(swapped) < path(read) {
		r.note("The dates in %s jump by months, as if a spreadsheet had swapped day and month up to the 12th; if %s means %s, correct the file.",
			t.name, day(read[example]), day(swapped[example]))
	}
}

// noteLateData tells of dates that begin so long after the start, and past the end of the run, that a year is likely wrong.
func (r *reader) noteLateData(t times, c clock) {
	first, last := t.periods[0].Start, t.periods[len(t.periods)-1].Start
	if _, until := r.model.Span(); first-c.origin > max(calendar.Year, 2*(last-first)) && c.time(first) > until {
		r.note("The data begin on %s, long after the run starts on %s; check the year of both.", day(first), day(c.origin))
	}
}
