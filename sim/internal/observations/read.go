// Package observations reads data files into series of values in a model's time, and tells what in the model each one measures.
//
// A file has one of three shapes: a row for each time (long.go), a column for each time (wide.go), or a row for each case
// (linelist.go). Each is brought to one sheet of values by time. Then periods.go finds the interval that each row covers,
// timeline.go places those in the run, and values.go makes the series.
package observations

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/internal/table"
	"epiterm/models"
)

// MaxFileSize limits a data file, in bytes.
const MaxFileSize = 64 << 20

// Data is what a file holds, in a model's time.
type Data struct {
	Series []Series
	// Columns names all that the file has.
	Columns []string
	// Notes say what was assumed or left out.
	Notes []string
	// Start is the date at which the run starts, or zero if the times are numbers.
	Start time.Time
}

// reader holds what the steps of reading one file share.
type reader struct {
	Options
	model *models.Model
	table *table.Table
	notes []string
}

func (r *reader) note(format string, values ...any) {
	if note := fmt.Sprintf(format, values...); !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

// sheet is the observed columns of a file, with one row for each time, in the order of time.
type sheet struct {
	times
	columns []column
	// opensWeeks says that each date is the first day of the week whose number stands beside it.
	opensWeeks bool
}

// column is what one --observe asks for, and the values that the file has for it.
type column struct {
	Observed
	// source names the column in the file, of which the series may be the differences.
	source      string
	differenced bool
	guessed     bool      // no option says what it measures
	counted     bool      // the values are numbers of rows
	values      []float64 // NaN where there is none
	marks       []string  // what the file has in place of those
}

// Parse reads the content of a CSV, TSV, space-separated or xlsx file.
func Parse(content []byte, m *models.Model, options Options) (*Data, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	r := &reader{Options: options, model: m}
	if err := r.readTable(content); err != nil {
		return nil, err
	}
	d := &Data{Columns: r.table.Names}
	s, err := r.readSheet()
	if err != nil {
		return nil, err
	}
	layout, err := r.layOut(s)
	if err != nil {
		return nil, err
	}
	clock, err := r.clock(s, layout)
	if err != nil {
		return nil, err
	}
	if s.dated {
		d.Start = calendar.FromDays(clock.origin)
		r.noteLateData(s.times, clock)
	}
	for _, c := range s.columns {
		series, err := r.series(c, layout, clock)
		if err != nil {
			return nil, err
		}
		d.Series = append(d.Series, series)
	}
	d.Notes = slices.Concat(r.table.Notes, r.notes)
	return d, nil
}

// readTable reads the cells, and keeps the rows that are asked for.
func (r *reader) readTable(content []byte) (err error) {
	switch {
	case len(content) > MaxFileSize:
		err = fmt.Errorf("the file is larger than the limit of %d MB", MaxFileSize>>20)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")): // a zip archive
		r.table, err = table.ParseWorkbook(bytes.NewReader(content), r.Sheet)
	case bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")): // an OLE compound file
		err = errors.New("this is an old or encrypted Excel file; save it as xlsx or CSV")
	default:
		if r.table, err = table.Parse(models.DecodeText(content)); r.Sheet != "" {
			r.note("--sheet has no effect, since the file is not a workbook.")
		}
	}
	if err != nil {
		return err
	}
	t := r.table
	t.Decimal, t.Marks, t.Weeks = decimalMarks[r.Decimal], r.Missing, table.Weeks(r.Weeks)
	if start, known := r.startDate(table.Order(r.Dates)); known {
		t.Near = calendar.FromDays(start)
	}
	for _, c := range r.conditions() {
		if err := t.Keep(c.column, c.values...); err != nil {
			return err
		}
	}
	for _, mark := range r.Missing {
		if !t.Holds(mark) {
			r.note("--missing %s has no effect, since no cell holds that.", table.Quoted(mark))
		}
	}
	return nil
}

// readSheet finds the shape of the table, and reads it.
func (r *reader) readSheet() (s sheet, err error) {
	if s.columns, err = r.columnsOf(r.Observe); err != nil {
		return s, err
	}
	if r.table.Wide() {
		return r.readWide(s.columns)
	}
	inFile := func(c column) bool { _, err := r.table.Column(c.source); return err == nil }
	if !slices.ContainsFunc(s.columns, inFile) {
		r.unfoldMonths(s.columns)
	}
	r.recodeTimes()
	if r.Count != "" && slices.ContainsFunc(s.columns, r.holdsNumbers) {
		return r.readByPeriod(s.columns)
	}
	if r.isLineList(s.columns) {
		return r.readLineList(s.columns)
	}
	return r.readLong(s.columns)
}

// columnsOf reads pairs such as I=in_bed.
func (r *reader) columnsOf(pairs []string) (all []column, err error) {
	for _, pair := range pairs {
		formula, name, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, fmt.Errorf("--observe %s: write what the model predicts, = and the column, as in I=in_bed", pair)
		}
		var c column
		c.Formula, c.Column = strings.TrimSpace(formula), strings.TrimSpace(name)
		if c.Quantity, err = parseQuantity(r.model, c.Formula); err != nil {
			return nil, fmt.Errorf("--observe %s: %w", pair, err)
		}
		c.source = c.Column
		if inner, ok := strings.CutPrefix(c.Column, "diff("); ok && strings.HasSuffix(inner, ")") && !slices.Contains(r.table.Names, c.Column) {
			c.source, c.differenced = strings.TrimSpace(strings.TrimSuffix(inner, ")")), true
		}
		if c.differenced && c.Kind != PerInterval {
			return nil, fmt.Errorf("--observe %s: diff gives the new cases of each row, so observe it as an incidence", pair)
		}
		if slices.ContainsFunc(all, func(old column) bool { return old.Formula == c.Formula && old.Column == c.Column }) {
			r.note("--observe %s is given twice, and counts once.", pair) // or the intervals would be too narrow
			continue
		}
		all = append(all, c)
	}
	return all, nil
}

// guess takes a column to measure a formula, and says so in a sentence.
func (r *reader) guess(formula, name, sentence string) ([]column, error) {
	all, err := r.columnsOf([]string{formula + "=" + name})
	if err != nil {
		return nil, err
	}
	r.note("%s; --observe says otherwise.", sentence)
	all[0].guessed = true
	return all, nil
}
