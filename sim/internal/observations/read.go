// Package observations reads data files into series of values in a model's time, and tells what in the model each one measures.
package observations

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/observations/table"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

// MaxFileSize limits a data file, in bytes.
const MaxFileSize = 64 << 20

// Options say how to read a table of observations; sim.DataOptions describes them.
type Options struct {
	Observe        []string
	Time           string
	Start          string
	Unit           string
	Where          []string
	Dates, Decimal string
	Sheet          string
}

// Data is what a file holds, in a model's time.
type Data struct {
	Series []Series
	// Columns names all that the file has.
	Columns []string
	// Notes say what was assumed or left out.
	Notes []string

	clock clock
	step  step
	// Start is the date at which the run starts, or zero if the times are numbers.
	Start time.Time
}

// Parse reads the content of a CSV, TSV, space-separated or xlsx file.
func Parse(content []byte, m *models.Model, options Options) (*Data, error) {
	t, err := readTable(content, options)
	if err != nil {
		return nil, err
	}
	return newData(t, m, options)
}

func readTable(content []byte, options Options) (t *table.Table, err error) {
	switch {
	case len(content) > MaxFileSize:
		err = fmt.Errorf("the file is larger than the limit of %d MB", MaxFileSize>>20)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")): // a zip archive
		t, err = table.ParseWorkbook(bytes.NewReader(content), options.Sheet)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")): // an OLE compound file
		err = errors.New("this is an old or encrypted Excel file; save it as xlsx or CSV")
	default:
		if t, err = table.Parse(models.DecodeText(content)); err == nil && options.Sheet != "" {
			t.Notes = append(t.Notes, "--sheet has no effect, since the file is not a workbook.")
		}
	}
	if err != nil {
		return nil, err
	}
	var known bool
	if t.Decimal, known = map[string]rune{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}[options.Decimal]; !known {
		return nil, errors.New("the decimal mark is point or comma")
	}
	for _, condition := range options.Where {
		column, value, ok := strings.Cut(condition, "=")
		if !ok {
			return nil, fmt.Errorf("--where %s: write column=value", condition)
		}
		if err := t.Keep(column, value); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func newData(t *table.Table, m *models.Model, options Options) (*Data, error) {
	column, err := timeColumn(t, options)
	if err != nil {
		return nil, err
	}
	d := &Data{Columns: t.Names}
	pairs := options.Observe
	if len(pairs) == 0 {
		pairs = d.guessPairs(t, m, column)
	}
	var all []Observed
	for _, pair := range pairs {
		formula, name, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, fmt.Errorf("--observe %s: write what the model predicts, = and the column, as in I=in_bed", pair)
		}
		o := Observed{Series: Series{Formula: strings.TrimSpace(formula), Column: strings.TrimSpace(name)}}
		if o.Quantity, err = parseQuantity(m, o.Formula); err != nil {
			return nil, fmt.Errorf("--observe %s: %w", pair, err)
		}
		if slices.ContainsFunc(all, func(old Observed) bool { return old.Formula == o.Formula && old.Column == o.Column }) {
			d.Notes = append(d.Notes, "--observe "+pair+" is given twice, and counts once.") // or the intervals would be too narrow
			continue
		}
		all = append(all, o)
	}
	if all == nil {
		return nil, errors.New("there is no column of numbers beside the times")
	}
	counted := slices.ContainsFunc(all, func(o Observed) bool { return o.Kind != Level })
	times, err := d.timeline(t, column, m, options, counted)
	if err != nil {
		return nil, err
	}
	for i := range all {
		if err := d.fill(&all[i], t, times, m); err != nil {
			return nil, err
		}
		d.Series = append(d.Series, all[i].Series)
	}
	d.Notes = slices.Concat(t.Notes, d.Notes)
	return d, nil
}

// guessPairs matches columns to the model's names, or else takes the last column of numbers for the infected.
func (d *Data) guessPairs(t *table.Table, m *models.Model, times int) (pairs []string) {
	other := ""
	for i, name := range t.Names {
		if i == times || !t.Numeric(i) || isRowNumber(name, i) && i < times {
			continue
		}
		if _, declared := m.Symbol(name); declared || name == trajectory.Incidence || name == trajectory.Cumulative {
			pairs = append(pairs, name+"="+name)
		} else if other == "" || i > times && slices.Index(t.Names, other) < times {
			other = name
		}
	}
	if pairs == nil && other != "" {
		headline := structure.Headline(m)
		pairs = []string{headline.Name + "=" + other}
		d.Notes = append(d.Notes, "The column "+other+" is taken to measure "+headline.Label+"; --observe says otherwise.")
	}
	return pairs
}

// fill reads an observation's column, in the order of time.
func (d *Data) fill(o *Observed, t *table.Table, times []moment, m *models.Model) error {
	column, err := t.Column(o.Column)
	if err != nil {
		return err
	}
	values, err := t.Numbers(column)
	if err != nil {
		return err
	}
	from, _ := m.Span()
	empty, early := 0, 0
	for _, at := range times {
		switch value := values[at.row]; {
		case math.IsNaN(value):
			empty++
		case at.time < from || at.time == from && o.Kind == PerInterval:
			early++
		default:
			o.Times = append(o.Times, at.time)
			o.Since = append(o.Since, max(at.since, from))
			o.Values = append(o.Values, value)
		}
	}
	if empty > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("%d of %d rows have no value of %s.", empty, len(times), o.Column))
	}
	if early > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf(
			"%d of %d rows of %s count what came before the run starts, and are left out; an earlier --start keeps them.",
			early, len(times), o.Column))
	}
	if len(o.Values) == 0 {
		return fmt.Errorf("the column %s has no value from the start of the run on", o.Column)
	}
	d.Notes = append(d.Notes, o.warnings(m)...)
	o.Intervals = Intervals{ends: slices.Clone(o.Times), starts: o.Since, step: d.step, clock: d.clock}
	return nil
}

// warnings says where a column may not be what it is taken for.
func (o *Observed) warnings(m *models.Model) (notes []string) {
	const (
		// uneven is the multiple of the usual gap between rows past which one seems to be missing.
		uneven = 1.5
		// A running total may be corrected downwards, but hardly to below this share of its peak.
		corrected = 0.8
	)
	if least := slices.Min(o.Values); least < 0 && m.Info().Counts {
		notes = append(notes, o.Column+" goes down to "+message.Number(least, 6)+"; if that marks a missing value, write NA in its place.")
	}
	lengths := floats.SubTo(make([]float64, len(o.Times)), o.Times, o.Since)
	slices.Sort(lengths)
	if o.Kind == PerInterval && slices.Max(lengths) > uneven*lengths[len(lengths)/2] {
		notes = append(notes, "The rows are unevenly spaced, and each value of "+o.Column+
			" is taken to count all since the row before; if rows are missing, add them with NA.")
	}
	switch rises := slices.IsSorted(o.Values); {
	case o.Kind == PerInterval && rises && len(o.Values) > 3 && o.Values[0] < slices.Max(o.Values):
		notes = append(notes, o.Column+" never falls, so it may be a running total; if it is, observe it as cumulative and not as incidence.")
	case o.Kind == RunningTotal && o.Values[len(o.Values)-1] < corrected*slices.Max(o.Values):
		notes = append(notes, o.Column+" falls, which a running total cannot; if it counts new cases, observe it as incidence.")
	}
	return notes
}
