package models

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models/internal/syntax"
)

// Date gives the instant, in UTC, that a time of the run stands for. It reports false if the model
// does not know the date of its start, from its text or from WithStartDate, or if the year is not within 1 to 9999.
func (m *Model) Date(t float64) (time.Time, bool) {
	if !m.def.calendar.Covers(t) {
		return time.Time{}, false
	}
	return m.def.calendar.Date(t), true
}

// WithStartDate returns the model with a run that starts on a date, as a start line would have it. What the model's text
// gives as a date stays on that date, and what it gives as a number keeps that number. The date's time zone is ignored.
func (m *Model) WithStartDate(date time.Time) (*Model, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	_, offset := date.Zone()
	date = date.UTC().Add(time.Duration(offset) * time.Second).Truncate(time.Second)
	if c := m.def.calendar; c.Known() && c.Start().Equal(date) {
		return m, nil
	}
	if date.Year() < 1 || date.Year() > 9999 {
		return nil, fmt.Errorf("a run cannot start in the year %d", date.Year())
	}
	text, written := m.def.text, calendar.Literal(date)
	if old := m.def.written.Start; old != nil {
		return m.rewritten(text[:old.Span.From] + written + text[old.Span.To:])
	}
	return m.rewritten(strings.TrimRight(text, "\n") + "\nstart " + written + "\n")
}

// WithStartTime returns the model with a run that starts at another time, from the same starting values. Every time keeps its
// meaning, and its date. The run keeps its length, unless its end is written as a date that still lies ahead.
func (m *Model) WithStartTime(from float64) (*Model, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	d := m.def
	if !finite(from) || d.calendar.Known() && !d.calendar.Covers(from) {
		return nil, fmt.Errorf("a run cannot start at time %g", from)
	}
	until := d.fields[d.endTime()].Default
	line := d.written.Time
	keepsEnd := line != nil && line.Until.HasDate() && until > from
	if !keepsEnd {
		until += from - d.start
	}
	text, first := d.text, syntax.FormatNumber(from)
	var edits []edit
	if start := d.written.Start; start != nil {
		date := calendar.Literal(d.calendar.Date(from))
		if line != nil && line.FromSpan == start.Span {
			text = strings.TrimRight(text, "\n") + "\nstart " + date + "\n"
		} else {
			edits = append(edits, edit{start.Span, date})
		}
	}
	if line == nil {
		text = strings.TrimRight(text, "\n") + "\ntime " + first + ".." + syntax.FormatNumber(until) + "\n"
	} else if edits = append(edits, edit{line.FromSpan, first}); !keepsEnd {
		edits = append(edits, edit{line.UntilSpan, syntax.FormatNumber(until)})
	}
	next, err := m.withText(applyEdits(text, edits), until)
	if err != nil {
		return nil, err
	}
	return next.withValuesOf(m)
}

// readDates gives a model that is being built its calendar, and each date in its text a time.
func (d *definition) readDates() {
	f := d.written
	if f.Start == nil {
		return
	}
	from, unit := 0.0, ""
	if f.Time != nil {
		quiet := resolver{def: &definition{names: &names{}}, problems: &syntax.Problems{}} // the builder reports a mistake
		from, unit = quiet.resolve(f.Time.From).Value, f.Time.Unit
	}
	d.calendar = calendar.New(f.Start.Date, from, unit)
	f.SetDates(d.calendar)
}

// markTimes finds the fields that are points in time, in a model with a calendar: the end of the run, and each parameter that is
// written as a date, schedules an event or a row of a table, is compared with t or is taken from t.
func (b *builder) markTimes() {
	if !b.calendar.Known() {
		return
	}
	b.fields[b.endTime()].Dated = true
	var mark func(e *syntax.Expr)
	mark = func(e *syntax.Expr) {
		if e != nil && (e.Is("max") || e.Is("min")) {
			for _, arg := range e.Args {
				mark(arg)
			}
		} else if e != nil && e.Kind == syntax.Name {
			if decl := b.names.declared[e.Name]; decl != nil && 0 <= decl.field && decl.field < b.params {
				b.fields[decl.field].Dated = true
			}
		}
	}
	for _, param := range b.flat.Params {
		if value := param.Value; value.Date != "" || value.Is("+") && value.Args[0].Date != "" && !value.Args[1].HasDate() {
			mark(param.Name)
		}
	}
	for _, e := range b.flat.Events {
		mark(e.At)
	}
	if b.names.declared["t"] == nil {
		b.flat.Walk(func(e *syntax.Expr) { eachTime(e, mark) })
	}
}

// eachTime visits the arguments of a call that are points in time, since it holds them against t.
func eachTime(e *syntax.Expr, visit func(*syntax.Expr)) {
	switch {
	case e.IsTable() && e.Args[0].IsClock():
		for _, row := range e.Args[1:] {
			if row.Is(syntax.Row) {
				visit(row.Args[0])
			}
		}
	case e.Kind != syntax.Call || len(e.Args) != 2:
	case slices.Contains(syntax.Comparisons, e.Name) && slices.ContainsFunc(e.Args, (*syntax.Expr).IsClock):
		visit(e.Args[0])
		visit(e.Args[1])
	case e.Is("+") && e.Args[0].IsClock() && e.Args[1].Is(syntax.Negate):
		visit(e.Args[1].Args[0])
	}
}

// sameDate gives the value in m for which a parameter falls on the date that it has in another model. Any other value stays.
func (m *Model) sameDate(field int, other *Model, value float64) float64 {
	ours, theirs := m.def.calendar, other.def.calendar
	if !m.def.fields[field].Dated || !theirs.Covers(value) || ours.Covers(value) && ours.Date(value).Equal(theirs.Date(value)) {
		return value
	}
	return ours.Time(theirs.Date(value))
}

// lookalikeWarnings tell of what is worked out as arithmetic, although it looks like a date.
func (d *definition) lookalikeWarnings() (warnings []string) {
	for _, l := range d.written.Lookalikes {
		advice := "give the model a calendar with a line such as start 2020-03-01"
		if _, err := calendar.Parse(l.Text); err != nil {
			advice = "write one that exists as year-month-day, such as 2020-03-11"
		}
		warnings = append(warnings, fmt.Sprintf("Line %d: %s is worked out as arithmetic. If it is a date, %s.", l.Line, l.Text, advice))
	}
	return warnings
}

// missedEvents tell of the events that lie before a start which a date or a window may have moved past them.
func (m *Model) missedEvents() (warnings []string) {
	d := m.def
	if !d.calendar.Known() && d.start <= 0 {
		return nil
	}
	system := m.NewSystem()
	for _, e := range d.hybrid.events {
		if e.timing != nil && !e.repeats && system.Eval(e.timing, d.start, nil)[0] < d.start {
			warnings = append(warnings, fmt.Sprintf("The event %q comes before the start of the run, %s, and so never fires.",
				e.text, d.calendar.When(d.start)))
		}
	}
	return warnings
}

// checkDate refuses a date for a starting value, and for a time one that a formula would take for arithmetic.
func (d *definition) checkDate(field int, text string) error {
	switch f, text := d.fields[field], strings.TrimSpace(text); {
	case f.Dated || f.Kind == EndTime:
		return d.calendar.CheckTime(text)
	case f.Kind == StartingValue && calendar.Lookalike(text) != "":
		return fmt.Errorf("%s looks like a date, and a starting value is none; put spaces around the signs of a sum or quotient", text)
	}
	return nil
}
