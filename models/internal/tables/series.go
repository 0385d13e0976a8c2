package tables

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	sheet "epiterm/internal/table"
	"epiterm/models/internal/syntax"
)

// series is one column of a file, at rising times.
type series struct {
	times, values []float64
	dated         bool // the times are days since 1970
	timeName      string
	notes         []string
}

// options are what follows the file's name in a csv(…): a column, and the flags that a data file takes for the same purposes.
type options struct {
	column, time string
	where        [][2]string
	missing      []string
	order        sheet.Order
	decimal      rune
	weeks        sheet.Weeks
}

const optionForms = `"--time COLUMN", "--where COLUMN=VALUE", "--missing MARK", "--dates dmy|mdy|ymd", "--decimal point|comma" and ` +
	`"--weeks iso|cdc"`

func readOptions(args []*syntax.Expr) (o options, err error) {
	for _, arg := range args {
		switch isFlag := strings.HasPrefix(arg.Name, "--"); {
		case arg.Kind != syntax.Text:
			return o, errors.New(`put the column's name in quotes, as in csv("mobility.csv", "workplaces")`)
		case !isFlag && o.column != "":
			return o, errors.New(`a table follows one column; to name that of the times, write "--time COLUMN"`)
		case !isFlag:
			o.column = arg.Name
		default:
			for flag := range strings.SplitSeq(arg.Name[len("--"):], " --") {
				if name, value, _ := strings.Cut(flag, " "); !o.set(name, strings.TrimSpace(value)) {
					return o, fmt.Errorf("there is no option %q; the options are %s", "--"+flag, optionForms)
				}
			}
		}
	}
	return o, nil
}

// set takes in a flag, and reports whether it is one.
func (o *options) set(flag, value string) bool {
	switch flag {
	case "time":
		o.time = value
	case "missing":
		o.missing = append(o.missing, value)
	case "where":
		column, label, found := strings.Cut(value, "=")
		o.where = append(o.where, [2]string{column, label})
		return found
	case "dates":
		o.order = sheet.Order(value)
		return slices.Contains([]sheet.Order{sheet.DayFirst, sheet.MonthFirst, sheet.YearFirst}, o.order)
	case "decimal":
		o.decimal = map[string]rune{"point": '.', "comma": ','}[value]
		return o.decimal != 0
	case "weeks":
		o.weeks = sheet.Weeks(value)
		return o.weeks == sheet.ISO || o.weeks == sheet.CDC
	default:
		return false
	}
	return value != ""
}

// suggestedFlag matches a flag that the reader of tables may suggest.
var suggestedFlag = regexp.MustCompile(`[^"]--(time|where|missing|dates|decimal|weeks)\b`)

// withAdvice says where a flag goes that a message suggests, since on the command line it would apply to the data.
func withAdvice(message string) string {
	if !suggestedFlag.MatchString(message) {
		return message
	}
	text, ends := strings.CutSuffix(message, ".")
	if text += " (in quotes, as a further argument of csv)"; ends {
		return text + "."
	}
	return text
}

func readSeries(text string, o options) (*series, error) {
	t, err := sheet.Parse(text)
	if err != nil {
		return nil, err
	}
	if t.Wide() {
		return nil, errors.New("its times run along the header; a table needs a row for each time")
	}
	t.Decimal, t.Weeks = o.decimal, o.weeks
	for _, where := range o.where {
		if err := t.Keep(where[0], where[1]); err != nil {
			return nil, err
		}
	}
	t.RecodeTimes()
	if o.time == "" && columns(t, func(i int) bool { return t.DatedWithYears(i) && t.Varies(i) }) == nil {
		t.JoinDate()
	}
	time, column, err := o.choose(t)
	if err != nil {
		return nil, err
	}
	t.TrimFooter(time)
	t.Rows = slices.DeleteFunc(t.Rows, func(r sheet.Row) bool { return t.Absent(r.Cell(time)) && t.Absent(r.Cell(column)) })
	s := &series{dated: t.Dated(time), timeName: t.TimeName(time)}
	times, err := readTimes(t, time, o.order)
	if err != nil {
		return nil, err
	}
	t.Marks = o.missing // only here, so that a mark such as 99 leaves day 99 alone
	values, _, err := t.Values(column)
	if err != nil {
		return nil, err
	}
	s.notes = slices.Concat(t.Notes, t.Remarks(time))
	return s, s.fill(t, column, times, values)
}

func columns(t *sheet.Table, holds func(column int) bool) (found []int) {
	for i := range t.Names {
		if holds(i) {
			found = append(found, i)
		}
	}
	return found
}

// choose finds the columns of the times and the values. It takes one by itself only where there is no other that would do.
func (o options) choose(t *sheet.Table) (time, column int, err error) {
	column = -1
	if o.column != "" {
		if column, err = t.Column(o.column); err != nil {
			return 0, 0, err
		}
	}
	if time, err = o.timeColumn(t, column); err != nil || column >= 0 {
		return time, column, err
	}
	found := columns(t, func(i int) bool {
		return i != time && (len(t.Names) == 2 || t.Numeric(i) && t.Names[i] != "" && !sheet.IsTimeName(t.Names[i]))
	})
	switch len(found) {
	case 0:
		return 0, 0, errors.New("it has no column of numbers beside the times")
	case 1:
		return time, found[0], nil
	}
	return 0, 0, fmt.Errorf(`name the column to follow, as in csv(…, %s); it has %s`, syntax.Quote(t.Names[found[0]]), names(t, found))
}

func (o options) timeColumn(t *sheet.Table, values int) (int, error) {
	if o.time != "" {
		return t.Column(o.time)
	}
	for _, fits := range []func(int) bool{
		func(i int) bool { return t.DatedWithYears(i) && (t.Varies(i) || len(t.Rows) == 1) },
		func(i int) bool { return sheet.IsTimeName(t.TimeName(i)) && (t.Numeric(i) || t.Dated(i)) },
		func(i int) bool { return i == 0 && len(t.Names) == 2 },
	} {
		switch found := columns(t, func(i int) bool { return i != values && fits(i) }); {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return 0, fmt.Errorf("the times could be those of %s; choose with --time %s", names(t, found), t.Names[found[0]])
		}
	}
	return 0, errors.New("no column of times or dates was found; name it with --time COLUMN")
}

func names(t *sheet.Table, columns []int) string {
	const most = 12 // which an error can list and stay readable
	var list []string
	for _, i := range columns[:min(len(columns), most)] {
		list = append(list, t.Names[i])
	}
	if len(columns) > most {
		list = append(list, "…")
	}
	return strings.Join(list, ", ")
}

// readTimes gives the time of each row. A week, a month or a range of days counts from its beginning.
func readTimes(t *sheet.Table, column int, order sheet.Order) ([]float64, error) {
	if i := slices.IndexFunc(t.Rows, func(r sheet.Row) bool { return t.Absent(r.Cell(column)) }); i >= 0 {
		return nil, fmt.Errorf("line %d has no time in the column %s", t.Rows[i].Line, t.Names[column])
	}
	if err := t.CheckYears(column); err != nil {
		return nil, err
	}
	if !t.Dated(column) {
		times, err := t.Numbers(column)
		if cell := (sheet.CellError{}); errors.As(err, &cell) {
			return nil, cell // no time may be missing, so the advice on marks does not hold
		}
		return times, err
	}
	if !t.DatedWithYears(column) {
		return nil, fmt.Errorf("line %d: the date %s has no year; add it", t.Rows[0].Line, t.Rows[0].Cell(column))
	}
	periods, _, err := t.Periods(column, order)
	times := make([]float64, len(periods))
	for i, p := range periods {
		times[i] = p.Start
	}
	return times, err
}

// fill takes in the rows that have a value, in the order of their times.
func (s *series) fill(t *sheet.Table, column int, times, values []float64) error {
	var order, gaps []int
	for i, value := range values {
		if math.IsNaN(value) {
			gaps = append(gaps, i)
		} else {
			order = append(order, i)
		}
	}
	if order == nil {
		return fmt.Errorf("the column %s has no values", t.Names[column])
	}
	if gaps != nil {
		s.notes = append(s.notes, fmt.Sprintf("%s has no value in %d of the %d rows, first on line %d; those are left out.",
			t.Names[column], len(gaps), len(values), t.Rows[gaps[0]].Line))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(times[a], times[b]) })
	for k, i := range order {
		if k == 0 || times[i] != times[order[k-1]] {
			s.times, s.values = append(s.times, times[i]), append(s.values, values[i])
		} else if values[i] != values[order[k-1]] {
			return fmt.Errorf("lines %d and %d have the same time and different values; keep one, or pick rows with --where COLUMN=VALUE",
				t.Rows[order[k-1]].Line, t.Rows[i].Line)
		}
	}
	return nil
}
