package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
)

// The time and the value of a --change may be formulas. Each is worked out once, and becomes a parameter.

// formulas gives the time and the value of a change as they were written, by the name of the parameter that holds each.
func (f *modelFlags) formulas(i int) [2][2]string {
	_, rest, _ := strings.Cut(f.edits.Changes[i], "@")
	when, what, _ := strings.Cut(rest, "=")
	return [2][2]string{{f.changes[i].at, when}, {f.changes[i].after, what}}
}

// withPresentFormulas works those formulas out again, with the values that a preset and --set have given.
func (f *modelFlags) withPresentFormulas(m *models.Model) (*models.Model, error) {
	for i := range f.changes {
		for _, formula := range f.formulas(i) {
			field, _ := m.Field(formula[0]) // the change has added it
			if slices.ContainsFunc(f.set, func(setting string) bool { return f.fieldOf(setting) == field }) {
				continue
			}
			var err error
			if m, err = m.Set(formula[0], formula[1]); err != nil {
				return nil, fmt.Errorf("--change %s: %w", f.edits.Changes[i], err)
			}
		}
	}
	return m, nil
}

// warnOfFixedFormulas warns of a formula that reads a field which is varied. Without any, it warns of one that an earlier change moves.
func (f *modelFlags) warnOfFixedFormulas(varied []int) {
	for i, c := range f.changes {
		moving := varied
		for _, other := range f.changes {
			if varied == nil && other.time(f.base) < c.time(f.base) {
				moving = append(moving, f.fieldOf(other.field))
			}
		}
		for _, formula := range f.formulas(i) {
			if k := slices.IndexFunc(moving, func(field int) bool { return reads(f.base, formula[1], field) }); k >= 0 {
				f.app.warn(fmt.Sprintf("--change %s works %s out once, before the run, so it does not follow %s; an at line in the model would",
					f.edits.Changes[i], formula[1], f.base.Fields()[moving[k]].Label))
			}
		}
	}
}

// reads reports whether a formula's value depends on a field.
func reads(m *models.Model, formula string, field int) bool {
	other, err := m.With(field, 1.1*m.Value(field)+0.01)
	if err != nil {
		return false
	}
	before, _ := m.Evaluate(formula) // the change has read it
	after, _ := other.Evaluate(formula)
	return before != after
}

// warnOfRepeatedChange warns if the model's own text has the newest change already, as it has once that was saved.
func (f *modelFlags) warnOfRepeatedChange(m *models.Model, written string) {
	newest := f.changes[len(f.changes)-1]
	saved := change{newest.field, strings.TrimRight(newest.at, "0123456789"), strings.TrimRight(newest.after, "0123456789")}
	if _, err := m.Field(saved.at); err == nil && !slices.Contains(f.changes, saved) && saved.time(m) == newest.time(m) {
		f.app.warn(fmt.Sprintf("the model has a change at that time, so --change %s adds %s, which overrides %s; --set %[3]s=… moves that",
			written, newest.after, saved.after))
	}
}

// warnOfStrayChanges warns of a --change that lies outside all that a fit runs through, as one with a mistyped year does.
func (f *modelFlags) warnOfStrayChanges(m *models.Model, data *sim.Data, asked sim.ForecastOptions) {
	from, until := m.Span()
	until = max(until, asked.Until)
	for _, o := range data.Observations {
		last, longest := o.Times[len(o.Times)-1], 0.0 // no interval of the forecast is longer than the longest of the data
		for i := 1; i < len(o.Times); i++ {
			longest = max(longest, o.Times[i]-o.Times[i-1])
		}
		until = max(until, last+float64(asked.Intervals)*cmp.Or(longest, last-from))
	}
	for i, c := range f.changes {
		switch written, dates := f.edits.Changes[i], calendar.Of(m); {
		case c.time(m) < from:
			f.app.warn(fmt.Sprintf("--change %s comes before the run starts at %g%s, so it holds from the start", written, from, dates.Note(from)))
		case c.time(m) > until:
			f.app.warn(fmt.Sprintf("--change %s has no effect, since the run, the data and any forecast end by %g%s",
				written, until, dates.Note(until)))
		}
	}
}
