package observations

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/table"
)

// holdsNumbers reports whether an observed column is one of values, and not of the times of cases.
func (r *reader) holdsNumbers(c column) bool {
	at, err := r.table.Column(c.source)
	return err == nil && r.table.Numeric(at) && r.Time != c.source &&
		(r.holdsCounts(at) || !speaksOfTime.MatchString(c.source) && !onsetName.MatchString(c.source))
}

// readByPeriod reads a table of daily counts, and adds them up as --count says.
func (r *reader) readByPeriod(columns []column) (s sheet, err error) {
	if s, err = r.readLong(columns); err != nil {
		return s, err
	}
	days, starts := s.periods, make([]float64, len(s.periods))
	for i, p := range days {
		starts[i] = p.Start
	}
	notADay := func(p table.Period) bool { return p.End > p.Start || !isWhole(p.Start) }
	if !s.dated || s.has(isLevel) || slices.ContainsFunc(days, notADay) || !r.SumRows && usualGap(starts) != 1 {
		return s, fmt.Errorf("--count %s can add up only counts that have a date and a row for each day; leave it out", r.Count)
	}
	if s.periods, err = r.countingPeriods(s.times, days, false); err != nil {
		return s, err
	}
	// Rows of a few cases each, which --sum-rows gathers, are written only for the days that have some.
	sparse := r.SumRows && starts[len(starts)-1]-starts[0] >= float64(len(starts))
	if sparse {
		r.note("A day without a row is taken to have no cases.")
	}
	for k, c := range s.columns {
		s.columns[k].values = make([]float64, len(s.periods))
		for i, p := range s.periods {
			end := max(p.End, p.Start+1)
			first, _ := slices.BinarySearch(starts, p.Start)
			next, _ := slices.BinarySearch(starts, end)
			value := math.NaN()
			switch isTotal := c.differenced || c.Kind == RunningTotal; {
			case isTotal && next > first && starts[next-1] == end-1:
				value = c.values[next-1]
			case !isTotal && (sparse || float64(next-first) == end-p.Start):
				value = floats.Sum(c.values[first:next])
			default:
				r.note("A %s that lacks some of its days counts as missing.", r.Count)
			}
			s.columns[k].values[i] = value
		}
	}
	s.name, s.opensWeeks = "", false // they say nothing of the periods, which are made here
	return s, nil
}
