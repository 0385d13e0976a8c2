package calendar

import (
	"math"
	"strings"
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

// 2 March 2020 was a Monday.
func TestTicksAreRoundAndGiveTheYearOnce(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      string
	}{
		{0, 30, "2 Mar 2020, 9 Mar, 16 Mar, 23 Mar, 30 Mar"}, {0, 125, "Mar 2020, Apr, May, Jun, Jul"},
		{200, 500, "Nov 2020, Jan 2021, Mar, May, Jul"}, {0, 3650, "2022, 2024, 2026, 2028, 2030"},
		{0.4, 1.6, "1 Mar 2020 12:00, 18:00, 2 Mar, 06:00, 12:00"}, {0, 1e-9, ""}, {0, 1e9, ""},
	} {
		var labels []string
		for _, tick := range New(march, 0, "days").Ticks(c.low, c.high, 5) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, ", "); got != c.want {
			t.Errorf("from %g to %g the ticks are %s, want %s", c.low, c.high, got, c.want)
		}
	}
}

func TestWhatLooksLikeADate(t *testing.T) {
	for formula, want := range map[string]string{
		"2020-03-11+7": "2020-03-11", "2020-3-11": "2020-3-11", "11/03/2020": "11/03/2020", "11.3.2020": "11.3.2020", "2020-06": "2020-06",
		"2020−03−11": "2020−03−11", "2020-03-11T06:30: x": "2020-03-11T06:30", "2020-03-01..2020-04-01": "2020-03-01", "03/11/20": "03/11/20",
		"1000-10-10": "", "2020-03-115": "", "2020-03-11.5": "", "1/7/24": "", "2000-10": "", "2020 - 3 - 11": "", "20": "", "": "",
	} {
		if got := Lookalike(formula); got != want {
			t.Errorf("%q begins with the date %q, want %q", formula, got, want)
		}
	}
}
