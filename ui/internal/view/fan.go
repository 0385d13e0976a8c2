package view

import (
	"cmp"
	"errors"
	"slices"

	"epiterm/models"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// maxFan is the most values of a fan: one for each colour.
const maxFan = 8

// fanValues gives the values that are written out. For "auto" they are 50% to 150% of the present one in steps of 25%,
// as far as the slider goes. If the present one is 0, they go from there to the middle of the slider in four steps.
func (s Scene) fanValues(m *models.Model) (values []float64, err error) {
	if s.Fan == "auto" {
		field := s.Selected(m)
		r, value := Slider(m, field), m.Value(field)
		for _, k := range []float64{-2, -1, 0, 1, 2} {
			if other := chart.Tidy(value*(1+k/4), 3); value == 0 {
				values = append(values, chart.Tidy((k+2)*r.High/8, 3))
			} else if k == 0 {
				values = append(values, value)
			} else if other >= r.Low && other <= r.High {
				values = append(values, other)
			}
		}
		return values, nil
	}
	for _, written := range text.List(s.Fan) {
		value, err := m.Evaluate(written)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
		if len(values) > maxFan {
			return nil, errors.New("a fan has at most 8 values")
		}
	}
	return values, nil
}

// addFan draws a run for each of several values of the selected field.
func (t *timeView) addFan() error {
	values, failure := t.Scene.fanValues(t.Model)
	field := t.Scene.Selected(t.Model)
	t.Title = "Runs for several " + t.Model.Fields()[field].Label
	var roles []themes.Role
	for _, colour := range []int{6, 0, 3, 1, 2, 4, 5, 7}[:len(values)] { // from cool to warm
		roles = append(roles, themes.Series(colour))
	}
	if now := t.Model.Value(field); !slices.Contains(values, now) && !t.Still { // or the slider would move nothing
		values, roles = append(values, now), append(roles, themes.Strong)
	}
	for k, value := range values {
		m, err := t.Model.With(field, value)
		if err != nil {
			return err
		}
		run, err := t.runOf(m, append(slices.Clone(t.names), "t"))
		failure = cmp.Or(failure, err)
		if run == nil {
			break
		}
		for i := range t.names {
			t.draw(i, run, run.Columns[i], report.Value(m, field, value, 4), roles[k])
		}
		t.key(report.Value(m, field, value, 4), roles[k], chart.Solid, 0)
	}
	return failure
}
