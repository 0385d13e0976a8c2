package calendar

import (
	"math"
	"testing"
	"time"
)

var march = time.Date(2020, 3, 1, 0, 0, 0, 0, time.UTC)

// From 1 March to 11 March are 10 days, or 240 hours; four years with their leap day are 1461 days.
func TestTimesAndDatesInEachUnit(t *testing.T) {
	for _, c := range []struct {
		unit, date string
		from, time float64
	}{
		{"days", "2020-03-11", 0, 10}, {"", "2020-02-28", 5, 3}, {"weeks", "2020-03-11", 0, 10.0 / 7},
		{"h", "2020-03-11T06:00", 0, 246}, {"years", "2024-03-01", 0, 4}, {"years", "1620-03-01", 0, -146097 / 365.25},
	} {
		cal := New(march, c.from, c.unit)
		date, err := Parse(c.date)
		if err != nil || math.Abs(cal.Time(date)-c.time) > 1e-12 || cal.ISO(c.time) != c.date {
			t.Errorf("%+v: the time is %v and the date %s: %v", c, cal.Time(date), cal.ISO(c.time), err)
		}
	}
}

func TestATimeWithoutADateIsNotWritten(t *testing.T) {
	for _, at := range []float64{math.NaN(), math.Inf(1), 1e7, -1e6} {
		if got := New(march, 0, "days").ISO(at) + (Calendar{}).Words(0); got != "" {
			t.Errorf("%g has the date %s", at, got)
		}
	}
}
