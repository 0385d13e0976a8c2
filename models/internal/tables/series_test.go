package tables

import (
	"slices"
	"testing"
)

var files = []string{
	"month,r\n2020-02,2\n2020-01,1\n",
	"year,month,day,r\n2020,1,1,1\n2020,2,1,2\n",
	"Mobility in town\n\n\"\",date,r\n1,1 Jan 2020,1\n2,1 Feb 2020,2\n,,\nSource: the town\n",
}

// 1 January 2020 is 50 years and 12 leap days after 1 January 1970.
func TestLayoutsOfDates(t *testing.T) {
	const newYear = 50*365 + 12
	for _, text := range files {
		s, err := readSeries(text, options{})
		if err != nil || !s.dated || !slices.Equal(s.times, []float64{newYear, newYear + 31}) || !slices.Equal(s.values, []float64{1, 2}) {
			t.Errorf("%q: %+v, %v", text, s, err)
		}
	}
}

func FuzzSeries(f *testing.F) {
	for _, text := range files {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := readSeries(text, options{}); err == nil && (len(s.times) == 0 || !slices.IsSorted(s.times)) {
			t.Errorf("%q gives the times %v", text, s.times)
		}
	})
}
