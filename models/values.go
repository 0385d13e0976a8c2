package models

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Value gives the value of a field, by its position in Fields.
func (m *Model) Value(field int) float64 { return m.values[field] }

// Changed reports whether a field has been set to something other than what the model's text gives it.
func (m *Model) Changed(field int) bool { return m.overridden[field] }

// Follows reports whether a field takes its value from other fields, by its formula.
func (m *Model) Follows(field int) bool { return !m.overridden[field] && m.def.isDerived(field) }

func (d *definition) isDerived(field int) bool {
	return slices.ContainsFunc(d.derived, func(f derivedField) bool { return f.field == field })
}

// maxListed is how many names an error message lists.
const maxListed = 24

// Field finds a field by its name, in any spelling, and gives its position in Fields.
func (m *Model) Field(name string) (int, error) {
	if err := m.loaded(); err != nil {
		return 0, err
	}
	d := m.def
	if name == d.fields[d.endTime()].Name {
		return d.endTime(), nil
	}
	name = d.canonical(strings.TrimSuffix(strings.Join(strings.Fields(name), ""), "(0)")) // as the screen shows a starting value
	decl, ok := d.names.declared[name]
	switch members := d.catalog.Members(name); {
	case ok && decl.field >= 0:
		return decl.field, nil
	case ok:
		return 0, syntax.NameError(syntax.Greek(name) + " is a formula; only a parameter or a starting value can be set")
	case members != nil:
		return 0, syntax.NameError(syntax.Greek(name) + " has members; name one, such as " + members[0])
	case name == "time": // with spaces around it
		return d.endTime(), nil
	}
	var known []string
	for _, field := range d.fields[:d.endTime()] {
		known = append(known, field.Name)
	}
	advice := syntax.Suggest(name, known)
	if advice == "" {
		advice = "; it has " + strings.Join(known[:min(len(known), maxListed)], ", ")
	}
	return 0, fmt.Errorf("the model has no parameter or state %s%s", syntax.Printable(name), advice)
}

// With returns the model with one field set. Fields whose formulas use that one follow it.
func (m *Model) With(field int, value float64) (*Model, error) {
	if err := m.hasField(field); err != nil {
		return nil, err
	}
	next := m.clone()
	next.override(field, value)
	return next.checked()
}

func (m *Model) hasField(field int) error {
	if err := m.loaded(); err != nil {
		return err
	}
	if field < 0 || field >= len(m.values) {
		return fmt.Errorf("there is no field %d; the model's fields run from 0 to %d", field, len(m.values)-1)
	}
	return nil
}

// Until returns the model with another end of its run.
func (m *Model) Until(time float64) (*Model, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	return m.With(m.def.endTime(), time)
}

// Set is With for a name and a formula as a user types them. A grouped name sets every member.
func (m *Model) Set(name, text string) (*Model, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	names := m.def.catalog.Members(m.def.canonical(strings.TrimSpace(name)))
	if names == nil {
		names = []string{name}
	}
	next := m.clone()
	for _, name := range names {
		field, err := m.Field(name)
		if err != nil {
			return nil, err
		}
		if err := m.def.checkDate(field, text); err != nil {
			return nil, err
		}
		value, err := m.Evaluate(text)
		if err != nil {
			return nil, err
		}
		next.override(field, value)
	}
	return next.checked()
}

var (
	decimalComma = regexp.MustCompile(`^([^(,]*\d),(\d[^(,]*)$`)
	thousands    = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

// Evaluate gives the value of a typed number or formula: 1/7, 3e-4, 0,5 or 2 γ. In a model with a calendar,
// a date such as 2020-03-11 stands for its time. Anything else that looks like a date is refused.
func (m *Model) Evaluate(text string) (float64, error) {
	if err := m.loaded(); err != nil {
		return 0, err
	}
	text = strings.TrimSpace(text)
	if thousands.MatchString(text) {
		return 0, fmt.Errorf("%s can be read in two ways; write %s or %s",
			text, strings.Replace(text, ",", "", 1), strings.Replace(text, ",", ".", 1))
	}
	var problems syntax.Problems
	r := resolver{def: m.def, problems: &problems}
	value := m.evaluate(r.resolve(m.def.typed(decimalComma.ReplaceAllString(text, "$1.$2"), &problems)))
	if err := problems.Report("", ""); err != nil {
		return 0, err
	}
	if !finite(value) {
		return 0, fmt.Errorf("%s is not a finite number", syntax.Printable(text))
	}
	return value, nil
}

// Reset returns the model with the given fields, or with none given all fields, as its text has them.
// The result is not checked: a field that follows both a reset field and a changed one may be out of bounds.
func (m *Model) Reset(fields ...int) *Model {
	next := m.clone()
	reset := func(field int) { next.values[field], next.overridden[field] = m.def.fields[field].Default, false }
	for _, field := range fields {
		reset(field)
	}
	if fields == nil {
		for field := range m.def.fields {
			reset(field)
		}
	}
	next.derive()
	return next
}

// WithPreset returns the model with its default values, and over them those of a preset.
func (m *Model) WithPreset(name string) (*Model, Preset, error) {
	if err := m.loaded(); err != nil {
		return nil, Preset{}, err
	}
	var names []string
	exact := slices.ContainsFunc(m.def.presets, func(p Preset) bool { return p.Name == name }) // two may differ only in case
	for _, preset := range m.def.presets {
		if preset.Name == name || !exact && strings.EqualFold(syntax.Spell(preset.Name), syntax.Spell(name)) {
			base := m.Reset()
			next := base.clone()
			for _, c := range preset.changes {
				next.override(c.field, base.evaluate(c.value))
			}
			next, err := next.checked()
			return next, preset, err
		}
		names = append(names, syntax.Quote(preset.Name))
	}
	if names == nil {
		names = []string{"none"}
	}
	return nil, Preset{}, fmt.Errorf("there is no preset %s; the model has %s", syntax.Quote(name), strings.Join(names, ", "))
}

// WithValuesOf returns the model with the changes that were made to another, where the names agree.
// If it cannot run with all of those values, or if other is nil, it returns the model as it is.
func (m *Model) WithValuesOf(other *Model) *Model {
	if other.loaded() != nil {
		return m
	}
	if next, err := m.withValuesOf(other); err == nil {
		return next
	}
	return m
}

func (m *Model) withValuesOf(other *Model) (*Model, error) {
	next, end := m.clone(), m.def.endTime()
	for i, field := range other.def.fields {
		if !other.overridden[i] {
			continue
		}
		// The end of the run goes by its kind, since a parameter may be called time too.
		if field.Kind == EndTime {
			next.override(end, other.values[i])
		} else if j, err := m.Field(field.Name); err == nil && j != end {
			next.override(j, m.sameDate(j, other, other.values[i]))
		}
	}
	return next.checked()
}

// Differences lists the fields whose values differ in another model. It reports false
// if that was not made from the same loaded text, so that the fields may not correspond.
func (m *Model) Differences(other *Model) (fields []int, related bool) {
	if other == nil || m.def != other.def {
		return nil, false
	}
	for i := range m.values {
		if !same(m.values[i], other.values[i]) {
			fields = append(fields, i)
		}
	}
	return fields, true
}

func (m *Model) clone() *Model {
	return &Model{m.def, slices.Clone(m.values), slices.Clone(m.overridden)}
}

// withGenericValues returns a model on which to tell an identity from a coincidence of the present values.
// Its values are arbitrary, but distinct and between 0.1 and 0.5, where they suit rates and shares alike.
func (m *Model) withGenericValues() *Model {
	other := m.clone()
	for i := range other.values {
		other.values[i] = 0.3 + 0.2*math.Sin(float64(1+7*i))
	}
	return other
}

// override sets a field. Giving a plain field its default again is no change, but a number in place of a formula
// or a placeholder always is.
func (m *Model) override(field int, value float64) {
	m.values[field] = value
	m.overridden[field] = m.def.isDerived(field) || value != m.def.fields[field].Default || slices.Contains(m.def.placeholders, field)
}

// settings returns what formulas read before any event.
func (m *Model) settings() []float64 { return slices.Concat(m.values, m.values) }

func (m *Model) evaluate(n *formula.Node) float64 {
	if n.Op == formula.OpConst {
		return n.Value
	}
	return formula.Compile([]*formula.Node{m.def.atStart(n, false)}, 0).Value(m.settings())
}

// withoutZeros simplifies a formula by the parameters that are zero at present.
func (m *Model) withoutZeros(n *formula.Node) *formula.Node {
	if n.Class&formula.Setting == 0 {
		return n
	}
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Op == formula.OpVar && n.Class == formula.Setting && n.Index < m.def.params && m.values[n.Index] == 0 {
			return formula.Zero
		}
		return n
	})(n)
}

// derive works out the fields that follow others.
func (m *Model) derive() {
	if len(m.def.derived) == 0 {
		return
	}
	settings := m.settings()
	for _, d := range m.def.derived {
		if !m.overridden[d.field] {
			value := d.program.Value(settings)
			m.values[d.field] = value
			settings[d.field] = value
			settings[len(m.values)+d.field] = value
		}
	}
}

func (m *Model) checked() (*Model, error) {
	m.derive()
	if _, err := m.check(); err != nil {
		return nil, err
	}
	return m, nil
}

// check finds the first field with a value that no run can use.
func (m *Model) check() (int, error) {
	for i, field := range m.def.fields {
		switch value := m.values[i]; {
		case !finite(value) && (m.overridden[i] || !m.def.flat.Signed):
			return i, fmt.Errorf("%s works out as %v; it must be a finite number", field.Label, value)
		case field.Kind == StartingValue && value < 0 && m.def.info.Counts:
			return i, fmt.Errorf("%s would start at %g, but a count cannot be negative", field.Label, value)
		case field.Kind == EndTime && !(value > m.def.start):
			return i, fmt.Errorf("the run must end after it starts, at time %g%s", m.def.start, m.def.calendar.Note(m.def.start))
		}
	}
	return m.checkDelays()
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }
