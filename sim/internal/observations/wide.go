package observations

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"epiterm/internal/table"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

// readWide reads a table with a column for each time. A series is the sum of some of its rows.
func (r *reader) readWide(columns []column) (s sheet, err error) {
	wide := r.table
	if r.Time != "" || r.Count != "" {
		return s, errors.New("the dates of this table stand in its header, so --time and --count do not apply; pick its rows with --where")
	}
	if wide.DropRemarks(); len(wide.Rows) == 0 {
		return s, errors.New("the rows that are picked have no values")
	}
	if s.columns = columns; columns == nil {
		s.columns = r.guessRows()
	}
	picked, err := r.pickRows(s.columns)
	if err != nil {
		return s, err
	}
	r.table = wide.Transposed()
	r.table.Near, r.table.Weeks = wide.Near, wide.Weeks
	if err := r.table.NameHeaderWeeks(); err != nil {
		return s, err
	}
	r.table.RecodeTimes()
	groups, err := r.groupRows(&s, 0)
	if err != nil {
		return s, err
	}
	if i := slices.IndexFunc(groups, func(rows []int) bool { return len(rows) > 1 }); i >= 0 {
		return s, fmt.Errorf("two columns have the date %s; remove one", r.table.Rows[groups[i][0]].Cell(0))
	}
	for k := range s.columns {
		if len(picked[k]) > 1 {
			if err := r.checkWideSums(wide, picked[k]); err != nil {
				return s, err
			}
		}
		for _, row := range picked[k] {
			if err := r.addValues(&s.columns[k], 1+row, groups); err != nil {
				return s, err
			}
		}
	}
	if c := s.columns[0]; c.Formula == "" {
		headline := structure.Headline(r.model)
		formula, sentence := headline.Name, c.Column+" is taken to measure "+headline.Label
		if looksCumulative(c.values) && infectionRate(r.model) != "" {
			formula, sentence = trajectory.Cumulative, c.Column+" keeps rising, and is taken for the running total of infections"
		}
		if s.columns, err = r.guess(formula, c.Column, sentence); err == nil {
			s.columns[0].values, s.columns[0].marks = c.values, c.marks
		}
	}
	return s, err
}

// unfoldMonths reads a table with a row for each year and a column for each month as one series, under the name that is observed.
func (r *reader) unfoldMonths(columns []column) {
	name := "cases"
	if len(columns) > 0 {
		name = columns[0].source
	}
	if r.Time == "" && r.table.UnfoldMonths(name) {
		r.note("The columns of the months are read as one series, year after year.")
	}
}

// guessRows matches rows to the model's names. Failing that, it names one series, whose values will show what it measures.
func (r *reader) guessRows() (columns []column) {
	labels := r.table.Labels()
	for _, row := range r.table.Rows {
		if _, declared := r.model.Symbol(row.Label(labels)); declared {
			matched, _ := r.columnsOf([]string{row.Label(labels) + "=" + row.Label(labels)}) // a declared name is a formula
			columns = append(columns, matched...)
		}
	}
	if columns != nil {
		return columns
	}
	var c column
	c.Column = "cases"
	for _, i := range labels {
		if cell := r.table.Rows[0].Cell(i); !slices.ContainsFunc(r.table.Rows, func(row table.Row) bool { return row.Cell(i) != cell }) {
			c.Column = cmp.Or(cell, c.Column)
			break
		}
	}
	c.source = c.Column
	return []column{c}
}

// pickRows gives the rows of each series: those that have its name for a label, or else all that --where has left.
func (r *reader) pickRows(columns []column) ([][]int, error) {
	t, labels := r.table, r.table.Labels()
	picked, unlabelled := make([][]int, len(columns)), ""
	for k, c := range columns {
		var rows []table.Row
		named := func(row table.Row) bool {
			return strings.EqualFold(row.Label(labels), c.source) ||
				slices.ContainsFunc(labels, func(i int) bool { return strings.EqualFold(row.Cell(i), c.source) })
		}
		byLabel := slices.ContainsFunc(t.Rows, named)
		for i, row := range t.Rows {
			if !byLabel || named(row) {
				picked[k], rows = append(picked[k], i), append(rows, row)
			}
		}
		switch {
		case byLabel:
		case len(rows) > 1 && r.Where == nil && !r.SumRows:
			return nil, r.severalRows(labels)
		case unlabelled != "" && unlabelled != c.source:
			return nil, fmt.Errorf("no row is called %s or %s; name each series by its row's label", unlabelled, c.source)
		default:
			unlabelled = c.source
		}
		if err := r.checkTotals(rows, labels); err != nil {
			return nil, err
		}
		if len(rows) > 1 {
			r.note("%s is the sum of %d rows: %s.", c.source, len(rows), someLabels(rows, labels))
		} else if label := rows[0].Label(labels); !byLabel && label != "" {
			r.note("%s is taken from the row %s.", c.source, label)
		}
	}
	if r.SumRows && !slices.ContainsFunc(picked, func(rows []int) bool { return len(rows) > 1 }) {
		r.note("--sum-rows has no effect, since each series is one row.")
	}
	return picked, nil
}

func someLabels(rows []table.Row, labels []int) string {
	const most = 3
	var names []string
	for _, row := range rows[:min(len(rows), most)] {
		names = append(names, cmp.Or(row.Label(labels), fmt.Sprint("line ", row.Line)))
	}
	if len(rows) > most {
		names = append(names, "and others")
	}
	return strings.Join(names, "; ")
}

func (r *reader) severalRows(labels []int) error {
	t := r.table
	problem := fmt.Sprintf("the table has a column for each date, and %d rows", len(t.Rows))
	for _, i := range labels {
		if t.Rows[0].Cell(i) != "" && t.Varies(i) {
			condition := t.Names[i] + "=" + t.Rows[0].Cell(i)
			err := fmt.Errorf("%s; pick some, as with --where %s, or add all up with --sum-rows", problem, table.Quoted(condition))
			return choiceError{err, condition}
		}
	}
	return errors.New(problem + "; pick some with --where column=value, or add all up with --sum-rows")
}
