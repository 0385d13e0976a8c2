package calendar

import (
	"math"
	"slices"
	"time"
)

// Tick is a round date on an axis of time.
type Tick struct {
	Time  float64
	Label string
}

// stride is the way from one round date to the next: so many calendar months, or else so many seconds.
type stride struct{ months, seconds int64 }

const (
	minute, hour, day = 60, 3600, secondsPerDay
	// firstMonday is 5 January 1970. Weeks are counted from it, so that their ticks fall on Mondays.
	firstMonday = 4 * day
)

var strides = []stride{
	{seconds: minute}, {seconds: 5 * minute}, {seconds: 15 * minute}, {seconds: 30 * minute},
	{seconds: hour}, {seconds: 3 * hour}, {seconds: 6 * hour}, {seconds: 12 * hour},
	{seconds: day}, {seconds: 2 * day}, {seconds: 4 * day}, {seconds: 7 * day}, {seconds: 14 * day},
	{months: 1}, {months: 2}, {months: 3}, {months: 4}, {months: 6},
	{months: 12}, {months: 2 * 12}, {months: 5 * 12}, {months: 10 * 12}, {months: 20 * 12}, {months: 50 * 12},
	{months: 100 * 12}, {months: 200 * 12}, {months: 500 * 12}, {months: 1000 * 12}, {months: 2000 * 12},
}

func (s stride) days() float64 { return float64(s.months)*Month + float64(s.seconds)*Second }

// dates lists the round dates from one instant to another.
func (s stride) dates(from, to time.Time) (dates []time.Time) {
	nth := func(n int64) time.Time { return time.Unix(firstMonday+n*s.seconds, 0).UTC() }
	var n int64
	if s.months == 0 {
		n = (from.Unix()-firstMonday)/s.seconds - 1
	} else {
		nth = func(n int64) time.Time { return time.Date(0, time.Month(1+n*s.months), 1, 0, 0, 0, 0, time.UTC) }
		n = int64(from.Year()) * 12 / s.months
	}
	for ; !nth(n).After(to); n++ {
		if !nth(n).Before(from) {
			dates = append(dates, nth(n))
		}
	}
	return dates
}

// label names a tick by what the one before it does not tell. The first has none before it, and so gives the year.
func (s stride) label(date time.Time, before *time.Time) string {
	newYear := before == nil || before.Year() != date.Year()
	layout := "2 Jan"
	switch {
	case s.months >= 12:
		return date.Format("2006")
	case s.months > 0:
		layout = "Jan"
	case s.seconds < day && !newYear && before.YearDay() == date.YearDay():
		return date.Format("15:04")
	}
	if newYear {
		layout += " 2006"
	}
	if date.Unix()%day != 0 {
		layout += " 15:04"
	}
	return date.Format(layout)
}

// Ticks gives two or more round dates between two times, with up to so many gaps between them, or more if it takes that to have two.
// It gives none if the times have no dates, or lie too close for two whole minutes.
func (c Calendar) Ticks(low, high float64, gaps int) []Tick {
	s, dates := c.roundDates(low, high, gaps)
	return c.labelled(s, dates)
}

// Outermost gives the first and the last of those ticks, for an axis that has room for no more.
func (c Calendar) Outermost(low, high float64, gaps int) []Tick {
	s, dates := c.roundDates(low, high, gaps)
	if dates == nil {
		return nil
	}
	return c.labelled(s, []time.Time{dates[0], dates[len(dates)-1]})
}

func (c Calendar) labelled(s stride, dates []time.Time) (ticks []Tick) {
	var before *time.Time
	for _, date := range dates {
		ticks, before = append(ticks, Tick{c.Time(date), s.label(date, before)}), &date
	}
	return ticks
}

func (c Calendar) roundDates(low, high float64, gaps int) (stride, []time.Time) {
	if !c.Covers(low) || !c.Covers(high) {
		return stride{}, nil
	}
	const rounding = 1e-10 // of the span
	from, to, span := c.Date(low), c.Date(high), (high-low)*c.Unit()
	i := 0
	for i < len(strides)-1 && math.Floor(span/strides[i].days()+rounding) > float64(gaps) {
		i++
	}
	outside := func(date time.Time) bool { return max(low-c.Time(date), c.Time(date)-high) >= rounding*(high-low) }
	for ; i >= 0; i-- {
		if dates := slices.DeleteFunc(strides[i].dates(from, to), outside); len(dates) >= 2 {
			return strides[i], dates
		}
	}
	return stride{}, nil
}
