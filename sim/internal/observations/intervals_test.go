package observations

import (
	"testing"
	"time"

	"epiterm/sim/internal/testkit"
)

func TestIntervalsGoOnPastTheLastRow(t *testing.T) {
	for _, c := range []struct {
		content string
		want    []Interval
		date    string // of the second interval
	}{
		{"date,n\n2020-02-20,4\n2020-02-27,5", []Interval{{14, 21}, {21, 28}}, "2020-03-12"},
		{"month,n\n2019-12,4\n2020-01,5", []Interval{{62, 91}, {91, 122}}, "2020-03-01"},
		{"date,n\n2019-12-31,4\n2020-01-31,5", []Interval{{62, 91}, {91, 122}}, "2020-03-31"},
		{"week,n\n2020-W02,4\n2020-W03,5", []Interval{{14, 21}, {21, 28}}, "2020-01-27"},
		{"week ending,n\n2020-01-12,4\n2020-01-19,5", []Interval{{14, 21}, {21, 28}}, "2020-02-02"},
		{"week,n\n1,4\n2,5\n3,NA", []Interval{{14, 21}, {21, 28}}, ""},
		{"year,n\n1990,4\n1991,5", []Interval{{730.5, 1095.75}, {1095.75, 1461}}, "1993-01-01"},
	} {
		s := testkit.Must(Parse([]byte(c.content), testkit.Model(t, sir), Options{Observe: []string{"incidence=n"}})).Series[0]
		testkit.Equal(t, c.content, s.Next(2), c.want...)
		if date, dated := s.Date(c.want[1].Time); dated != (c.date != "") || dated && date.Format(time.DateOnly) != c.date {
			t.Errorf("%q goes on to %v, want %q", c.content, date, c.date)
		}
	}
	testkit.Equal(t, "a program's series", Series{Times: []float64{1, 3, 5}}.Next(1), Interval{5, 7})
}

func TestAWindowOfYearlyRowsMayNameTheYears(t *testing.T) {
	m := testkit.Model(t, "state I = 1\nI' = I\ntime 0..10 years")
	s := testkit.Must(Parse([]byte("year,n\n1990,4\n1991,5\n1992,6\n1993,7"), m, Options{Observe: []string{"incidence(I)=n"}})).Series[0]
	for _, window := range []string{"1991..1992", "2..3"} {
		first, end := testkit.Must(ParseWindow(m, window)).rows(s)
		testkit.Equal(t, window, s.Values[first:end], 5, 6)
	}
}
