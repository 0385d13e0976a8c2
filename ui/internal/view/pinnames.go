package view

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/ui/internal/report"
)

// PresentName is the name of the present run among pinned ones.
const PresentName = "now"

// PinNames gives each pin its own name, or else one made of what sets it apart from the present run, such as "β = 0.2".
func PinNames(s State) (names []string) {
	const mostParts = 2
	for _, pin := range s.Pins {
		parts := append(s.otherEdits(pin), s.otherValues(pin)...)
		if len(parts) > mostParts {
			parts = append(parts[:mostParts], "…")
		}
		names = append(names, cmp.Or(pin.Name, strings.Join(parts, ", "), "pinned"))
	}
	return names
}

// otherEdits says how a pin's model differs from the present one, apart from its values.
func (s State) otherEdits(pin Pin) []string {
	_, related := pin.Model.Differences(s.Model)
	switch name := pin.Model.Info().Name; {
	case related:
		return nil
	case name != s.Model.Info().Name:
		return []string{filepath.Base(name)}
	case pin.Outdated:
		return []string{"old version"}
	case len(pin.Edits.Changes) == 0 && len(s.Edits.Changes) > 0:
		return []string{"no intervention"}
	case len(pin.Edits.Changes) < len(s.Edits.Changes):
		return []string{report.Count(len(pin.Edits.Changes), "intervention")}
	case s.hasOneMoreChange(pin):
		time, value, _ := pin.Model.LastChange()
		name, _, _ := strings.Cut(pin.Edits.Changes[len(pin.Edits.Changes)-1], "@")
		return []string{symbol(pin.Model, name).Label + " = " + report.Number(pin.Model.Value(value), 4) +
			" from " + report.Value(pin.Model, time, pin.Model.Value(time), 4)}
	case report.Infected(pin.Model) != report.Infected(s.Model):
		return []string{"infected " + report.Infected(pin.Model)}
	}
	return nil
}

// hasOneMoreChange tells whether a pin is of the present model with one more intervention.
func (s State) hasOneMoreChange(pin Pin) bool {
	return !pin.Outdated && pin.Model.Info().Name == s.Model.Info().Name && len(pin.Edits.Changes) == len(s.Edits.Changes)+1
}

// otherValues lists a pin's values that the present run does not share, and first those that other pins do not share either.
// If it shares them all, it lists those that other pins do not.
func (s State) otherValues(pin Pin) []string {
	m, sameFile := pin.Model, func(other *models.Model) bool { return other.Info().Name == pin.Model.Info().Name }
	var both, fromPresent, fromPins []string
	time, value, _ := m.LastChange()
	for i, field := range m.Fields() {
		if s.hasOneMoreChange(pin) && (i == time || i == value) { // otherEdits has told these
			continue
		}
		differs := func(other *models.Model) bool {
			j, found := fieldLike(other, field, i)
			return !found && !pin.Outdated && other == s.Model || found && other.Value(j) != m.Value(i) && (!m.Follows(i) || !other.Follows(j))
		}
		present := sameFile(s.Model) && differs(s.Model)
		pins := slices.ContainsFunc(s.Pins, func(other Pin) bool { return sameFile(other.Model) && differs(other.Model) })
		switch {
		case present && pins:
			both = append(both, s.valueOf(m, i))
		case present:
			fromPresent = append(fromPresent, s.valueOf(m, i))
		case pins:
			fromPins = append(fromPins, s.valueOf(m, i))
		}
	}
	if both == nil && fromPresent == nil && (s.otherEdits(pin) == nil || !sameFile(s.Model)) {
		return fromPins
	}
	return append(both, fromPresent...)
}

// fieldLike finds a field of another model, which is most likely in the same place.
func fieldLike(m *models.Model, field models.Field, place int) (index int, found bool) {
	like := func(f models.Field) bool { return f.Name == field.Name && f.Kind == field.Kind }
	if fields := m.Fields(); place < len(fields) && like(fields[place]) {
		return place, true
	}
	index = slices.IndexFunc(m.Fields(), like)
	return index, index >= 0
}

// valueOf writes a field's value with enough digits to tell it from the values that it has in the other runs.
func (s State) valueOf(m *models.Model, i int) string {
	const usual, most = 4, 12
	field, value, digits := m.Fields()[i], m.Value(i), usual
	for _, other := range append(slices.Clip(s.Pins), Pin{Model: s.Model}) {
		j, found := fieldLike(other.Model, field, i)
		if !found || other.Model.Value(j) == value {
			continue
		}
		for digits < most && report.Number(value, digits) == report.Number(other.Model.Value(j), digits) {
			digits++
		}
	}
	if c := report.Calendar(m, i); c.Covers(value) && c.Round(value) == value {
		return report.FieldLabel(field) + " = " + c.Words(value)
	}
	return report.FieldLabel(field) + " = " + report.Number(value, digits)
}
