package forecast

import (
	"slices"

	"epiterm/sim/internal/observations"
)

// series is a column of data, as values whose errors can be taken to be independent.
type series struct {
	observations.Observed
	// total tells that each row repeats the counts of the rows before. Its values are then its rises from row to row.
	total  bool
	values []float64
	first  int // the place of the first value among those of all series

	scatter scatter
	// likely gives the scatter that is exceeded with a probability of 1 − share, in the light of the data.
	likely func(share float64) scatter
}

// independent gives the rises of a total, and any other rows as they are.
func (s *series) independent(rows []float64) []float64 {
	if !s.total {
		return rows
	}
	rises := make([]float64, len(rows)-1)
	for i := range rises {
		rises[i] = rows[i+1] - rows[i]
	}
	return rises
}

// counted tells that it makes sense to ask how many more are to come.
func (s *series) counted() bool { return s.total || s.Kind == observations.PerInterval }

// today gives the time of the last row, and its value.
func (s *series) today() (t, value float64) {
	last := slices.Index(s.Times, slices.Max(s.Times))
	return s.Times[last], s.Values[last]
}

// ahead gives the series with its last row, and then n more. They have no values.
func (s *series) ahead(n int) observations.Observed {
	o := s.Observed
	today, _ := s.today()
	o.Times, o.Values = []float64{today}, nil
	if o.Kind == observations.PerInterval {
		o.Since = []float64{o.Since[len(o.Since)-1]}
	}
	for _, next := range s.Next(n) {
		if o.Times = append(o.Times, next.Time); o.Kind == observations.PerInterval {
			o.Since = append(o.Since, next.Since)
		}
	}
	return o
}
