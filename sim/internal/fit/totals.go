package fit

import (
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/observations"
)

// risesPerRevision tells a total that is revised now and then from a level that is measured afresh, whose errors often make it fall.
const risesPerRevision = 8

// IsTotal reports whether a column is a running total: it is declared as one, or it is a state that nobody leaves,
// such as the dead, and its values hardly ever fall.
func IsTotal(m *models.Model, o observations.Observed) bool {
	if len(o.Times) < 2 || !slices.IsSorted(o.Times) {
		return false
	}
	if o.Kind != observations.Level {
		return o.Kind == observations.RunningTotal
	}
	rises, revisions := 0, 0
	for _, step := range increases(o.Values)[1:] {
		if step > 0 {
			rises++
		} else if step < 0 {
			revisions++
		}
	}
	return revisions*risesPerRevision <= rises && onlyFills(m, o.Output)
}

// onlyFills reports whether a name is that of a state, or a group of them, that has flows into it and none out.
// A plain trend such as x' = a counts nothing that happens in the model, and is left out.
func onlyFills(m *models.Model, name string) bool {
	symbol, known := m.Symbol(name)
	is := func(state int) bool {
		return known && state != models.Outside && (m.States()[state].Name == symbol.Name || m.States()[state].Family == symbol.Name)
	}
	flows, rates := m.Flows()
	counts := false
	for i, f := range flows {
		counts = counts || is(f.To) && (f.From != models.Outside || len(rates.Uses(i)) > 0)
	}
	return counts && !slices.ContainsFunc(flows, func(f models.Flow) bool { return is(f.From) && !is(f.To) })
}
