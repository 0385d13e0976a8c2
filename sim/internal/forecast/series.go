package forecast

import (
	"slices"

	"epiterm/models"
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

// isTotal reports whether a column is a running total: it is declared as one, or it is a state that nobody leaves,
// such as the dead, and its values never fall.
func isTotal(m *models.Model, o observations.Observed) bool {
	if len(o.Times) < 2 || !slices.IsSorted(o.Times) {
		return false
	}
	if o.Kind != observations.Level {
		return o.Kind == observations.RunningTotal
	}
	return onlyFills(m, o.Output) && slices.IsSorted(o.Values)
}

// onlyFills reports whether a name is that of a state, or a group of them, that has flows into it and none out.
func onlyFills(m *models.Model, name string) bool {
	symbol, known := m.Symbol(name)
	is := func(state int) bool {
		return known && state != models.Outside && (m.States()[state].Name == symbol.Name || m.States()[state].Family == symbol.Name)
	}
	flows, _ := m.Flows()
	return slices.ContainsFunc(flows, func(f models.Flow) bool { return is(f.To) }) &&
		!slices.ContainsFunc(flows, func(f models.Flow) bool { return is(f.From) && !is(f.To) })
}
