package observations

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/calendar"
	"epiterm/internal/table"
	"epiterm/sim/internal/trajectory"
)

// The names that the columns of a line list have.
var (
	idName     = regexp.MustCompile(`(?i)(^|[^a-z]|case|patient)id($|[^a-z])|^(case|patient|record)([-_. ]?(no\.?|nr|num|number|#))?$`)
	ageName    = regexp.MustCompile(`(?i)^(age|edad|alter|idade)([-_. (]*(in )?(years?|yrs?)\)?)?$`)
	personName = regexp.MustCompile(`(?i)(^|[^a-z])(sex|gender|age|outcome)($|[^a-z])|onset`)
	onsetName  = regexp.MustCompile(`(?i)onset|symptom`)
	birthName  = regexp.MustCompile(`(?i)birth|^dob$`)
	// rowsName matches what a user may call the number of rows, for which the file has no column.
	rowsName = regexp.MustCompile(`(?i)^(new[_ ]?)?(cases?|counts?|n|rows|number|incidence|cumulative|total)$`)
)

// isLineList reports whether each row is one case: if an option says so, or if the rows have dates and no column can hold counts.
func (r *reader) isLineList(columns []column) bool {
	t := r.table
	if r.Count != "" {
		return true
	}
	for _, c := range columns {
		if i, err := t.Column(c.source); err == nil {
			return t.Dated(i)
		}
	}
	if r.SumRows || r.columnsWhere(t.Dated) == nil || r.columnsWhere(r.holdsCounts) != nil {
		return false
	}
	isID := func(i int) bool { return idName.MatchString(t.Names[i]) || i == 0 && isRowNumber(t.Names[i], i) }
	if r.columnsWhere(func(i int) bool { return t.Numeric(i) && !isID(i) && !ageName.MatchString(t.Names[i]) }) == nil {
		return true
	}
	// Other numbers, such as a weight, may stand beside a number for each case and something that describes a person.
	return r.columnsWhere(func(i int) bool { return idName.MatchString(t.Names[i]) && t.Distinct(i) }) != nil &&
		slices.ContainsFunc(t.Names, personName.MatchString)
}

// readLineList counts the cases of each day, week or month. Each observed column is one of dates.
func (r *reader) readLineList(columns []column) (s sheet, err error) {
	if r.SumRows {
		return s, errors.New("--sum-rows adds up a column of numbers, but here the rows are counted, each as one case")
	}
	if s.columns = columns; columns == nil {
		if s.columns, err = r.guessCases(); err != nil {
			return s, err
		}
	}
	r.noteUnusedCounts()
	cases := make([][]table.Period, len(s.columns))
	s.order = table.Order(r.Dates)
	for k, c := range s.columns {
		read, err := r.readCases(c, s.order)
		if err != nil {
			return s, err
		}
		if k > 0 && read.dated != s.dated {
			return s, errors.New("the columns that are counted must all hold dates, or all numbers")
		}
		s.times, cases[k] = read, read.periods
	}
	if s.periods, err = r.countingPeriods(s.times, slices.Concat(cases...), s.columns[0].guessed); err != nil {
		return s, err
	}
	for k := range s.columns {
		counts := make([]float64, len(s.periods))
		for _, p := range cases[k] {
			i, exact := slices.BinarySearchFunc(s.periods, p.Start, func(p table.Period, at float64) int { return cmp.Compare(p.Start, at) })
			if !exact && s.dated { // a date belongs to the period that has begun, and a number to the one that it ends
				i--
			}
			counts[i]++
		}
		if s.columns[k].values, s.columns[k].counted = counts, true; s.columns[k].Kind == RunningTotal {
			floats.CumSum(counts, counts)
		}
	}
	if s.dated {
		s.name = "" // it says nothing of the periods, which are made here
	}
	return s, nil
}

// guessCases takes the cases for the model's new infections.
func (r *reader) guessCases() ([]column, error) {
	at, err := r.caseDates()
	if err != nil {
		return nil, err
	}
	name := cmp.Or(r.table.Names[at], "cases")
	if infectionRate(r.model) == "" {
		return nil, fmt.Errorf("each row is one case, but the model has no infections to count; "+
			"name a flow, as in --observe 'incidence(S -> I)=%s'", name)
	}
	all, err := r.columnsOf([]string{trajectory.Incidence + "=" + name})
	if err == nil {
		all[0].guessed = true
	}
	return all, err
}

// noteUnusedCounts tells of a column by which a row may stand for several cases.
func (r *reader) noteUnusedCounts() {
	t := r.table
	counts := r.columnsWhere(func(i int) bool {
		return r.holdsCounts(i) && t.Numeric(i) && !idName.MatchString(t.Names[i]) &&
			slices.ContainsFunc(t.Rows, func(row table.Row) bool { return !t.Absent(row.Cell(i)) && strings.Trim(row.Cell(i), "01") != "" })
	})
	if counts != nil {
		r.note("Rows are counted, though %s seems to hold counts; to add those up, give --observe %s.",
			t.Names[counts[0]], table.Quoted("incidence="+t.Names[counts[0]]))
	}
}

// caseDates chooses the column by which cases are counted: the one named, or the onset, which lies nearest to the infection.
func (r *reader) caseDates() (int, error) {
	t := r.table
	dated := r.columnsWhere(func(i int) bool { return t.Dated(i) && !birthName.MatchString(t.Names[i]) })
	if r.Time != "" || dated == nil {
		return r.timeColumn(nil)
	}
	at := max(0, slices.IndexFunc(dated, func(i int) bool { return onsetName.MatchString(t.Names[i]) }))
	chosen := dated[at]
	var others []string
	for _, i := range slices.Delete(dated, at, at+1) {
		others = append(others, t.Names[i])
	}
	if others != nil {
		r.note("Dated by %s; --time takes another: %s.", t.Names[chosen], strings.Join(others, ", "))
	}
	return chosen, nil
}

// readCases reads the time of each case that has one.
func (r *reader) readCases(c column, order table.Order) (times, error) {
	at, err := r.table.Column(c.source)
	switch {
	case c.Kind == Level || c.differenced:
		return times{}, fmt.Errorf("--observe %s=%s: each row is one case, and their count is observed as incidence=%s or cumulative=%[3]s",
			c.Formula, c.Column, c.source)
	case err != nil && rowsName.MatchString(c.source):
		at, err = r.caseDates()
	case err == nil && r.table.Dated(at) && r.Time != "":
		if named, _ := r.table.Column(r.Time); named != at {
			r.note("--time has no effect on %s, which is counted by its own dates.", c.source)
		}
	case err == nil && !r.table.Dated(at) && !c.guessed && r.Time != c.source && !speaksOfTime.MatchString(c.source) &&
		!onsetName.MatchString(c.source):
		err = fmt.Errorf("--count counts rows by their dates, which the column %s does not hold", c.source)
	}
	if err != nil {
		return times{}, err
	}
	t := *r.table
	t.Rows = slices.DeleteFunc(slices.Clone(t.Rows), func(row table.Row) bool { return t.Absent(row.Cell(at)) })
	if len(t.Rows) == 0 {
		return times{}, fmt.Errorf("no row has a date in the column %s", t.Names[at])
	}
	undated := len(r.table.Rows) - len(t.Rows)
	read, err := r.readTimes(&t, at, order)
	if cell := (table.CellError{}); errors.As(err, &cell) {
		err = fmt.Errorf("%s; correct it, or leave such rows out with --missing %s", cell.Problem, table.Quoted(cell.Cell))
	}
	if undated > 0 {
		r.note("%d of %d rows have no %s, and are not counted.", undated, len(r.table.Rows), t.Names[at])
	}
	r.table.Notes = t.Notes
	return read, err
}

// maxPeriods keeps a mistyped year from filling the memory with zeros.
const maxPeriods = 100_000

// countingPeriods lists every period from the first case to the last, so that those without a case count as 0.
func (r *reader) countingPeriods(read times, cases []table.Period, guessed bool) (periods []table.Period, err error) {
	slices.SortFunc(cases, func(a, b table.Period) int { return cmp.Compare(a.Start, b.Start) })
	first, last := cases[0].Start, cases[len(cases)-1].Start
	by, length := cmp.Or(r.Count, byDay), step{length: 1}
	switch {
	case slices.ContainsFunc(cases, func(p table.Period) bool { return p.End > p.Start }):
		if by, length = "the periods of "+read.name, stepOfPeriods(cases); !fitsAll(length, cases) || r.Count != "" && r.Count != length.name() {
			p := cases[slices.IndexFunc(cases, func(p table.Period) bool { return p.End > p.Start })]
			return nil, fmt.Errorf("the column %s names whole periods, such as %s to %s, so the cases can be counted only by those, "+
				"if all are of one kind", read.name, day(p.Start), day(p.End-1))
		}
	case !read.dated && (by == byMonth || by == byWeek && calendar.UnitIn(cmp.Or(r.Unit, read.name, byDay)) > calendar.Day):
		return nil, fmt.Errorf("--count %s needs dates or days; --count day counts the rows of each whole number of %s", by, read.name)
	case !read.dated:
		if by == byWeek {
			length.length = calendar.Week
		}
		first, last = length.length*math.Ceil(first/length.length), length.length*math.Ceil(last/length.length)
	case by == byWeek:
		weekday := table.Weeks(r.Weeks).FirstDay()
		first, length.length = math.Floor(first)-float64((calendar.FromDays(first).Weekday()+7-weekday)%7), calendar.Week
		by = "week, from " + weekday.String()
	case by == byMonth:
		first, length = math.Floor(first)+1-float64(calendar.FromDays(first).Day()), step{months: 1}
	default:
		first = math.Floor(first)
	}
	for start := first; start <= last; start = length.after(first, len(periods)) {
		if len(periods) == maxPeriods {
			return nil, fmt.Errorf("the times in %s span more than %d periods; look for a mistyped one", read.name, maxPeriods)
		}
		p := table.Period{Start: start, End: start}
		if read.dated && by != byDay {
			p.End = length.after(start, 1)
		}
		periods = append(periods, p)
	}
	if guessed {
		r.note("Each row is taken for one new infection; see --observe and --count.")
	} else if r.Count == "" {
		r.note("Each row is taken for one case, counted by %s; see --count.", by)
	}
	if r.Count == byWeek && read.dated && r.Weeks == "" && strings.HasPrefix(by, byWeek) {
		r.note("The weeks begin on Monday; --weeks cdc begins them on Sunday.")
	}
	r.noteStrays(read, cases)
	return periods, nil
}

// fitsAll reports whether all periods are one step long.
func fitsAll(s step, periods []table.Period) bool {
	return !slices.ContainsFunc(periods, func(p table.Period) bool { return s.after(p.Start, 1) != p.End })
}

// noteStrays tells of a pause that is longer than all the rest of the outbreak, as a mistyped year makes.
func (r *reader) noteStrays(read times, cases []table.Period) {
	const longPause = calendar.Year / 2
	whole := cases[len(cases)-1].Start - cases[0].Start
	for i := 1; i < len(cases) && read.dated; i++ {
		if pause := cases[i].Start - cases[i-1].Start; pause > longPause && 2*pause > whole {
			r.note("There is no case between %s and %s; look for a mistyped date.", day(cases[i-1].Start), day(cases[i].Start))
		}
	}
}
