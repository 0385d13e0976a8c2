// Package calendar turns a model's times into dates and back, and knows the units of time.
//
// A date stands for the instant at which its day begins. There are no time zones: all is in UTC.
package calendar

import (
	"cmp"
	"math"
	"strconv"
	"time"
)

// Calendar ties a model's time to dates. The zero Calendar is that of a model which has none. Calendars can be compared with ==.
type Calendar struct {
	start int64   // the start of the run, in seconds since 1970
	from  float64 // the model's time at that instant
	unit  float64 // the seconds in one unit of the model's time
}

// New gives the calendar of a run that starts on a date, at the time from. A unit that is not known is taken for days.
func New(start time.Time, from float64, unit string) Calendar {
	return Calendar{start.Unix(), from, math.Round(cmp.Or(UnitIn(unit), Day) * secondsPerDay)}
}

// Dated is what Of asks of a model.
type Dated interface {
	Span() (from, until float64)
	Date(t float64) (time.Time, bool)
}

// Of gives a model's calendar.
func Of(m Dated) Calendar {
	from, _ := m.Span()
	start, known := m.Date(from)
	if !known {
		return Calendar{}
	}
	next, _ := m.Date(from + 1)
	return Calendar{start.Unix(), from, float64(next.Unix() - start.Unix())}
}

// Known reports whether there is a calendar.
func (c Calendar) Known() bool { return c.unit != 0 }

// Start gives the date at which the run starts.
func (c Calendar) Start() time.Time { return time.Unix(c.start, 0).UTC() }

// Unit gives the length of the model's unit of time, in days.
func (c Calendar) Unit() float64 { return c.unit / secondsPerDay }

// Time gives the model's time at a date.
func (c Calendar) Time(date time.Time) float64 { return c.from + float64(date.Unix()-c.start)/c.unit }

// Date gives the instant of a time, to the nearest second. The calendar must cover that time.
func (c Calendar) Date(t float64) time.Time {
	return time.Unix(c.start+int64(math.Round((t-c.from)*c.unit)), 0).UTC()
}

// The instants that can be written with a year of four digits, in seconds since 1970.
const (
	earliest = -62135596800 // 0001-01-01
	latest   = 253402300799 // the end of 9999
)

// Covers reports whether a time has a date: there is a calendar, and the time falls in the years 1 to 9999.
func (c Calendar) Covers(t float64) bool {
	seconds := float64(c.start) + (t-c.from)*c.unit
	return c.Known() && earliest <= seconds && seconds <= latest
}

// ISO writes the day in which a time falls, as 2020-03-11, for CSV and JSON. In a model that runs in hours or less,
// the time of day follows, as in 2020-03-11T06:00. It gives "" for a time that has no date.
func (c Calendar) ISO(t float64) string { return c.format(t, time.DateOnly, "T15:04") }

// Words is ISO for a reader: 11 Mar 2020.
func (c Calendar) Words(t float64) string { return c.format(t, "2 Jan 2006", " 15:04") }

func (c Calendar) format(t float64, day, clock string) string {
	switch {
	case !c.Covers(t):
		return ""
	case c.Unit() < Minute:
		return c.Date(t).Format(day + clock + ":05")
	case c.Unit() < Day:
		return c.Date(t).Format(day + clock)
	}
	return c.Date(t).Format(day)
}

// FromDays gives the instant that lies some days after the start of 1970, to the nearest second.
func FromDays(days float64) time.Time {
	return time.Unix(int64(math.Round(days*secondsPerDay)), 0).UTC()
}

// Days is the inverse of FromDays.
func Days(date time.Time) float64 { return float64(date.Unix()) / secondsPerDay }

// Short is Words without the year, for where that goes without saying.
func (c Calendar) Short(t float64) string { return c.format(t, "2 Jan", " 15:04") }

// When names a time in a message: by its date, or without one as t = 12.5.
func (c Calendar) When(t float64) string {
	return cmp.Or(c.Words(t), "t = "+strconv.FormatFloat(t, 'g', 6, 64))
}

// Note gives what follows a time in a message, as in t = 10 (11 Mar 2020). It is empty for a time that has no date.
func (c Calendar) Note(t float64) string {
	if !c.Covers(t) {
		return ""
	}
	return " (" + c.Words(t) + ")"
}

// Round gives the nearest time at which a day begins, or an hour or a minute in a model that runs in those.
func (c Calendar) Round(t float64) float64 {
	if !c.Covers(t) {
		return t
	}
	return c.Time(c.Date(t).Round(min(time.Duration(c.unit)*time.Second, 24*time.Hour)))
}
