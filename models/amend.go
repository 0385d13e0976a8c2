package models

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"epiterm/models/internal/syntax"
)

// WithChange returns the model with one more event: from a time on, a parameter has
// a value. Both numbers become parameters of their own, which LastChange finds.
// A change before the start holds from the start, and several such take effect in the order of their times.
func (m *Model) WithChange(field int, time, value float64) (*Model, error) {
	if err := m.hasField(field); err != nil {
		return nil, err
	}
	f := m.def.fields[field]
	from, until := m.Span()
	switch {
	case f.Kind == EndTime:
		return nil, errors.New("the end of the run cannot change during it; select a parameter")
	case !finite(time) || !finite(value):
		return nil, fmt.Errorf("the time and the value of a change must be finite numbers, not %g and %g", time, value)
	}
	stem := strings.NewReplacer("[", "_", ",", "_", "]", "").Replace(f.Name)
	after, at := stem+"_after", stem+"_from"
	for count := 2; m.def.names.declared[after] != nil || m.def.names.declared[at] != nil; count++ {
		after, at = fmt.Sprintf("%s_after%d", stem, count), fmt.Sprintf("%s_from%d", stem, count)
	}
	low := min(f.Low, value)
	if f.Log {
		low = min(0, value)
	}
	n := syntax.FormatNumber
	date := func(t float64) string { return syntax.FormatTime(m.def.calendar, t) }
	text, event := m.def.text, fmt.Sprintf("at %s: %s = %s\n", at, f.Name, after)
	if time < from { // an event before the start never fires
		event = fmt.Sprintf("at max(%s, %s): %s = %s\n", at, n(from), f.Name, after)
		if place, found := m.firstEventAfter(time); found {
			text, event = text[:place]+event+text[place:], ""
		}
	}
	next, err := m.rewritten(fmt.Sprintf("%s\n\nparam %s = %s in %s..%s %s\nparam %s = %s in %s..%s %s\n%s",
		strings.TrimRight(text, "\n"),
		at, date(time), date(min(time, from)), date(until), syntax.Quote("when "+f.Label+" changes"),
		after, n(value), n(low), n(max(f.High, value)), syntax.Quote(f.Label+" after the change"),
		event))
	if err != nil {
		return nil, err
	}
	next.def.lastChange = changeNames{time: at, value: after}
	return next, nil
}

// firstEventAfter finds where in the text a change from before the start belongs. All such changes fire at the start, in the
// order of the text, so it must follow those of earlier times and precede every other event.
func (m *Model) firstEventAfter(time float64) (offset int, found bool) {
	quiet := resolver{def: m.def, problems: &syntax.Problems{}}
	for _, e := range m.def.flat.Events {
		if e.At == nil || !e.At.Is("max") || m.evaluate(quiet.resolve(e.At.Args[0])) > time {
			return e.Pos.Offset, true
		}
	}
	return 0, false
}

// changeNames are the two parameters that WithChange adds.
type changeNames struct{ time, value string }

// LastChange gives the positions in Fields of the two parameters that the latest WithChange added:
// the time of the change, and the value from then on. It reports false if there was no WithChange.
func (m *Model) LastChange() (time, value int, ok bool) {
	added := m.def.lastChange
	if added == (changeNames{}) {
		return 0, 0, false
	}
	return m.def.names.declared[added.time].field, m.def.names.declared[added.value].field, true
}

// listedName is a name between spaces or commas. Those within its brackets are part of it, as in I[young, north].
var listedName = regexp.MustCompile(`(?:\[[^\]]*\]|[^ ,])+`)

// WithInfected returns the model with other infected states, named as in an infected line. With no names they are inferred.
func (m *Model) WithInfected(names string) (*Model, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	var list []string
	for _, name := range listedName.FindAllString(names, -1) {
		name = m.def.canonical(strings.ReplaceAll(name, " ", ""))
		if decl := m.def.names.declared[name]; (decl == nil || decl.field < m.def.params) && m.def.catalog.Members(name) == nil {
			return nil, fmt.Errorf("the model has no state %s%s", syntax.Printable(name), syntax.Suggest(name, m.def.names.all()))
		}
		list = append(list, name)
	}
	lines := strings.Split(strings.TrimRight(m.def.text, "\n"), "\n")
	for _, old := range m.def.written.Infected {
		lines[old.Pos.Line-1] = syntax.Comment(lines[old.Pos.Line-1])
	}
	if list != nil {
		lines = append(lines, "infected "+strings.Join(list, " "))
	}
	return m.rewritten(strings.Join(lines, "\n") + "\n")
}

// rewritten returns the model with another text, and with the values that it has.
func (m *Model) rewritten(text string) (*Model, error) {
	next, err := m.withText(text, m.def.fields[m.def.endTime()].Default)
	if err != nil {
		return nil, err
	}
	return next.withValuesOf(m)
}

// withText returns the model with another text and that text's values. If its end was chosen, it is given the one named.
func (m *Model) withText(text string, chosenEnd float64) (*Model, error) {
	info := m.def.info
	kept := Info{Name: info.Name, Builtin: info.Builtin, Notes: slices.Clip(info.Notes), OpenEnded: info.OpenEnded}
	next, err := parse(kept, text, m.def.beside)
	if err != nil {
		return nil, err
	}
	if info.EndChosen {
		next.chooseEnd(chosenEnd)
	}
	next.def.flat.Aliases = m.def.flat.Aliases
	next.def.flat.CaseBlind = m.def.flat.CaseBlind
	next.def.lastChange = m.def.lastChange
	next.def.origin, next.def.info.Tidied = m.def.origin, m.def.info.Tidied
	return next, nil
}

// WithDefaultEnd is Until for an end that Reset and the presets keep. If the end of the run has been set, that still holds.
func (m *Model) WithDefaultEnd(time float64) (*Model, error) {
	if _, err := m.Until(time); err != nil {
		return nil, err
	}
	next, err := m.Reset().rewritten(m.def.text)
	if err != nil {
		return nil, err
	}
	next.chooseEnd(time)
	return next.withValuesOf(m)
}

// chooseEnd sets the default end of a model that has just been built, and is not shared yet.
func (m *Model) chooseEnd(time float64) {
	end := m.def.endTime()
	f := &m.def.fields[end]
	m.def.derived = slices.DeleteFunc(m.def.derived, func(d derivedField) bool { return d.field == end })
	m.def.info.EndChosen, m.values[end], f.Default, f.About = true, time, time, "end of the run, chosen from the dynamics"
	f.Low, f.High = chooseRange(*f, 0, m.def.start)
}
