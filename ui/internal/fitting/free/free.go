// Package free reads and changes the list of fields that a fit may change, such as "beta=0:2,gamma".
package free

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
)

// Parse gives the fields of a list, and the bounds of those that have any.
func Parse(m *models.Model, list string) (fields []int, bounds []sim.Range, err error) {
	for _, item := range text.List(list) {
		name, ends, bounded := strings.Cut(item, "=")
		field, err := m.Field(strings.TrimSpace(name))
		if err != nil {
			return nil, nil, err
		}
		if fields = append(fields, field); !bounded {
			continue
		}
		low, high, both := strings.Cut(ends, ":")
		if !both || strings.Contains(high, ":") {
			return nil, nil, fmt.Errorf("the bounds in %s must be written NAME=LOW:HIGH, as in beta=0:2 or beta=0:inf", item)
		}
		r := sim.Range{Field: field}
		var lowErr, highErr error
		r.Low, lowErr = parseEnd(m, low)
		r.High, highErr = parseEnd(m, high)
		if err := cmp.Or(lowErr, highErr); err != nil {
			return nil, nil, fmt.Errorf("the bounds in %s: %w", item, err)
		}
		if !(r.Low < r.High) {
			return nil, nil, fmt.Errorf("the bounds in %s must run from a smaller number to a larger one", item)
		}
		bounds = append(bounds, r)
	}
	return fields, bounds, nil
}

func parseEnd(m *models.Model, written string) (float64, error) {
	switch strings.ToLower(strings.TrimSpace(written)) {
	case "":
		return 0, errors.New("an end is missing; write inf for no bound")
	case "inf", "∞":
		return math.Inf(1), nil
	case "-inf", "-∞":
		return math.Inf(-1), nil
	}
	return m.Evaluate(written)
}

// find gives the items of a list, and the place of a field among them, or -1.
func find(m *models.Model, list string, field int) (items []string, place int) {
	items = text.List(list)
	return items, slices.IndexFunc(items, func(item string) bool {
		name, _, _ := strings.Cut(item, "=")
		named, err := m.Field(strings.TrimSpace(name))
		return err == nil && named == field
	})
}

// Toggle adds a field to a list, or takes it out. The others keep their bounds.
func Toggle(m *models.Model, list string, field int) string {
	items, i := find(m, list, field)
	if i >= 0 {
		return strings.Join(slices.Delete(items, i, i+1), ",")
	}
	return strings.Join(append(items, m.Fields()[field].Name), ",")
}

// WithBounds gives some fields of a list other bounds.
func WithBounds(m *models.Model, list string, bounds []sim.Range) string {
	write := func(end float64) string {
		return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(end, 'g', -1, 64), "+"))
	}
	for _, r := range bounds {
		if items, i := find(m, list, r.Field); i >= 0 {
			items[i] = m.Fields()[r.Field].Name + "=" + write(r.Low) + ":" + write(r.High)
			list = strings.Join(items, ",")
		}
	}
	return list
}
