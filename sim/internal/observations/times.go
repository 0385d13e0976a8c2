package observations

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/internal/table"
)

// times is a column of times. A plain date or number is a period that ends where it starts.
type times struct {
	name    string
	dated   bool
	order   table.Order
	periods []table.Period
}

var speaksOfTime = regexp.MustCompile(`(?i)time|date|datum|fecha|(^|[^a-z]|bi|epi|iso)(hour|day|week|month|year)(s|no|nr)?($|[^a-z])`)

// isRowNumber knows the names that programs give to a first column of row numbers.
func isRowNumber(name string, column int) bool {
	names := []string{"", "#", "no", "no.", "nr", "row", "id", "index", "unnamed: 0", "...1"}
	return slices.Contains(names, strings.ToLower(name)) || column == 0 && strings.EqualFold(name, "x")
}

// holdsCounts reports whether a column's name is that of a count, or of a state of the model.
func (r *reader) holdsCounts(column int) bool {
	name := r.table.Names[column]
	symbol, declared := r.model.Symbol(name)
	for _, state := range r.model.States() {
		if declared && (symbol.Name == state.Name || symbol.Name == state.Family) {
			return true
		}
	}
	return table.IsCountName(name)
}

// columnsWhere lists the columns of which something holds.
func (r *reader) columnsWhere(holds func(column int) bool) (columns []int) {
	for i := range r.table.Names {
		if holds(i) {
			columns = append(columns, i)
		}
	}
	return columns
}

// recodeTimes makes dates of weeks, months and the like, and of a date that is spread over several columns.
func (r *reader) recodeTimes() {
	t := r.table
	t.RecodeTimes()
	hasDates := func(i int) bool {
		return strings.Contains(strings.ToLower(t.Names[i]), "date") && t.Dated(i) && t.Varies(i)
	}
	if r.Time == "" && r.columnsWhere(hasDates) == nil {
		t.JoinDate()
	}
	if r.Weeks != "" && !t.HasNumberedWeeks() && r.Count != byWeek {
		r.note("--weeks has no effect, since no column numbers the weeks of a year.")
	}
}

// timeColumn takes the one named, or else the first of dates, or the first whose name is that of a time. If it has a choice,
// or has to go further, it says which it took. It never takes one that is observed, or that seems to count people.
func (r *reader) timeColumn(columns []column) (int, error) {
	t := r.table
	if r.Time != "" {
		return t.Column(r.Time)
	}
	observed := make([]bool, len(t.Names))
	for _, c := range columns {
		if i, err := t.Column(c.source); err == nil {
			observed[i] = true
		}
	}
	plain := func(i int) bool { return t.Numeric(i) && !r.holdsCounts(i) }
	numbered := func(i int) bool { return table.IsTimeName(t.TimeName(i)) && t.Numeric(i) }
	// Dates yield to numbered days or weeks where only those tell the rows apart, or where --start is a number.
	_, notNumber := strconv.ParseFloat(r.Start, 64)
	distinct := r.columnsWhere(func(i int) bool { return numbered(i) && !observed[i] && t.Distinct(i) }) != nil
	for _, rule := range []struct {
		fits func(i int) bool
		sure bool
	}{
		{func(i int) bool {
			return t.DatedWithYears(i) && t.Varies(i) && (!distinct || notNumber != nil && t.Distinct(i))
		}, true},
		{func(i int) bool { return numbered(i) && t.Varies(i) }, true},
		{t.Dated, true},
		{numbered, true},
		{func(i int) bool { return speaksOfTime.MatchString(t.Names[i]) && plain(i) }, false},
		{func(i int) bool { return plain(i) && !isRowNumber(t.Names[i], i) && i < len(t.Names)-1 }, false},
		{func(i int) bool {
			return plain(i) && (len(t.Names) == 2 || slices.Contains(observed, true) && !isRowNumber(t.Names[i], i))
		}, false},
	} {
		if found := r.columnsWhere(func(i int) bool { return !observed[i] && rule.fits(i) }); found != nil {
			if !rule.sure || len(found) > 1 {
				r.note("The column %s is taken for the times; --time says otherwise.", r.called(found[0]))
			}
			return found[0], nil
		}
	}
	return 0, errors.New("no column of times or dates was found; name it with --time, or add one that numbers the days")
}

// called gives a column's name for a message.
func (r *reader) called(column int) string {
	if r.table.Names[column] == "" {
		return "without a name"
	}
	return r.table.Names[column]
}

// readTimes reads the times of a table's rows, in the order of the file.
func (r *reader) readTimes(t *table.Table, column int, order table.Order) (all times, err error) {
	marks := t.Marks // which are for the values: --missing 99 leaves day 99 alone
	t.Marks = nil
	defer func() { t.Marks = marks }()
	t.TrimFooter(column)
	if err := t.CheckYears(column); err != nil {
		return all, err
	}
	all = times{name: t.TimeName(column), dated: t.Dated(column)}
	for _, remark := range t.Remarks(column) {
		r.note("%s", remark)
	}
	if i := slices.IndexFunc(t.Rows, func(row table.Row) bool { return t.Absent(row.Cell(column)) }); i >= 0 {
		return all, fmt.Errorf("line %d has no time in the column %s", t.Rows[i].Line, t.Names[column])
	}
	if all.dated {
		all.periods, all.order, err = t.Periods(column, order)
		r.noteSwapped(all)
		return all, err
	}
	if r.Dates != "" {
		r.note("--dates has no effect, since the column %s holds no dates.", all.name)
	}
	values, err := t.Numbers(column)
	if cell := (table.CellError{}); errors.As(err, &cell) {
		return all, errors.New(cell.Problem) // no time may be missing, so the advice on marks does not hold
	} else if err != nil {
		return all, err
	}
	if i := restart(values); i > 0 && calendar.UnitIn(all.name) >= calendar.Day {
		return all, fmt.Errorf("line %d: %s starts again from %s, as at the end of a month or year; "+
			"give dates, or a column of years beside it and no --time",
			t.Rows[i].Line, all.name, t.Rows[i].Cell(column))
	}
	if err := r.checkNumberedTimes(all.name, values); err != nil {
		return all, err
	}
	for _, value := range values {
		all.periods = append(all.periods, table.Period{Start: value, End: value})
	}
	return all, nil
}

// restart finds the row at which the weeks of a year, or the like, begin again, as in 51, 52, 1, 2. It gives 0 for any other order.
func restart(values []float64) int {
	for i := 1; i < len(values); i++ {
		if values[i] < values[i-1] {
			gap := values[0] - values[len(values)-1]
			if values[i] <= 2 && values[i-1] >= 11 && values[i-1] <= 53 && gap > 3 && slices.IsSorted(values[i:]) && len(values) > 3 {
				return i
			}
			break
		}
	}
	return 0
}

func isWhole(value float64) bool { return value == math.Trunc(value) }
