package observations

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"epiterm/internal/table"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

// readLong reads a table with a row for each time, or with several that are to be added up.
func (r *reader) readLong(columns []column) (s sheet, err error) {
	t := r.table
	r.joinEnds()
	at, err := r.timeColumn(columns)
	if err != nil {
		return s, err
	}
	if s.columns = columns; columns == nil {
		if s.columns, err = r.guessColumns(at); err != nil {
			return s, err
		}
	}
	groups, err := r.groupRows(&s, at)
	if err != nil {
		return s, err
	}
	if err := r.checkGroups(groups, at); err != nil {
		return s, err
	}
	for k := range s.columns {
		source, err := t.Column(s.columns[k].source)
		if err == nil && r.SumRows {
			err = r.checkLongSums(at, source, groups)
		}
		if err == nil {
			err = r.addValues(&s.columns[k], source, groups)
		}
		if err != nil {
			return s, err
		}
		r.dropShortTotals(s.columns[k], groups)
	}
	s.opensWeeks = s.dated && t.OpensNumberedWeeks(at)
	return s, nil
}

// dropShortTotals takes a sum of running totals for missing where it falls for want of a row that the time before had.
func (r *reader) dropShortTotals(c column, groups [][]int) {
	for k, whole := 1, 0; k < len(groups) && (c.differenced || c.Kind == RunningTotal); k++ {
		if len(groups[k]) < len(groups[whole]) && c.values[k] < c.values[whole] {
			c.values[k] = math.NaN()
			r.note("A sum of %s that falls because one of its rows is lacking counts as missing.", c.source)
		} else if !math.IsNaN(c.values[k]) {
			whole = k
		}
	}
}

// joinEnds makes ranges of two columns that hold each period's first and last day.
func (r *reader) joinEnds() {
	t := r.table
	starts := r.columnsWhere(func(i int) bool { return saysStart.MatchString(t.Names[i]) && t.Dated(i) && t.Varies(i) })
	ends := r.columnsWhere(func(i int) bool { return saysEnd.MatchString(t.Names[i]) && t.Dated(i) })
	if r.Time == "" && len(starts) == 1 && len(ends) == 1 {
		t.JoinRange(starts[0], ends[0])
	}
}

// guessColumns matches columns to the model's names, or else takes the first column of numbers beside the times for the infected.
func (r *reader) guessColumns(times int) ([]column, error) {
	t, other := r.table, -1
	var pairs []string
	for i, name := range t.Names {
		if i == times || !t.Numeric(i) || isRowNumber(name, i) && i < times || table.IsTimeName(name) && !r.holdsCounts(i) {
			continue
		}
		if _, declared := r.model.Symbol(name); declared || name == trajectory.Incidence || name == trajectory.Cumulative {
			pairs = append(pairs, name+"="+name)
		} else if name != "" && (other < 0 || i > times && other < times) {
			other = i
		}
	}
	switch headline := structure.Headline(r.model); {
	case pairs != nil:
		return r.columnsOf(pairs)
	case other >= 0:
		return r.guess(headline.Name, t.Names[other], "The column "+t.Names[other]+" is taken to measure "+headline.Label)
	}
	return nil, errors.New("there is no column of numbers beside the times; if each row is one case, count them with --count day")
}

// groupRows reads the times into a sheet, each once and in order, and gives the table's rows for each.
func (r *reader) groupRows(s *sheet, column int) (groups [][]int, err error) {
	if s.times, err = r.readTimes(r.table, column, table.Order(r.Dates)); err != nil {
		return nil, err
	}
	periods, rows := s.periods, make([]int, len(s.periods))
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(periods[a].Start, periods[b].Start) })
	s.periods = nil
	for k, i := range rows {
		if k == 0 || periods[i] != periods[rows[k-1]] {
			s.periods, groups = append(s.periods, periods[i]), append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], i)
	}
	return groups, nil
}

// checkGroups refuses several rows for one time, unless their sum is asked for and counts nobody twice.
func (r *reader) checkGroups(groups [][]int, column int) error {
	t := r.table
	first := slices.IndexFunc(groups, func(rows []int) bool { return len(rows) > 1 })
	switch {
	case first < 0 && r.SumRows:
		r.note("--sum-rows has no effect, since no two rows have the same time.")
	case first >= 0 && !r.SumRows:
		return r.repeated(column, t.Rows[groups[first][0]], t.Rows[groups[first][1]])
	case first >= 0:
		bySize := func(a, b []int) int { return cmp.Compare(len(a), len(b)) }
		if least, most := len(slices.MinFunc(groups, bySize)), len(slices.MaxFunc(groups, bySize)); least < most {
			r.note("The sums are of %d to %d rows for each time; a row that a time lacks adds nothing.", least, most)
		}
		return r.checkTotals(t.Rows, r.columnsWhere(func(i int) bool { return i != column }))
	}
	return nil
}

func (r *reader) repeated(column int, a, b table.Row) error {
	const otherWays = "add the rows up with --sum-rows, or, if each row is one case, count them with --count day"
	problem := fmt.Sprintf("the time %s occurs twice, on lines %d and %d", a.Cell(column), a.Line, b.Line)
	for i, name := range r.table.Names {
		if a.Cell(i) != b.Cell(i) && name != "" && !r.table.Numeric(i) && !r.table.Dated(i) {
			condition := name + "=" + a.Cell(i)
			err := fmt.Errorf("%s; pick one series, as with --where %s, %s", problem, table.Quoted(condition), otherWays)
			return choiceError{err, condition}
		}
	}
	return fmt.Errorf("%s; remove one, pick rows with --where column=value, name another column with --time, %s", problem, otherWays)
}

// addValues adds a column of the table to an observed one, with the sum of each group of rows. A sum that lacks a value has none.
func (r *reader) addValues(c *column, source int, groups [][]int) error {
	values, marks, err := r.table.Values(source)
	if err != nil {
		return err
	}
	if c.values == nil {
		c.values = make([]float64, len(groups))
	}
	for k, rows := range groups {
		for _, i := range rows {
			c.values[k] += values[i]
		}
	}
	c.marks = slices.Compact(slices.Sorted(slices.Values(append(c.marks, marks...))))
	return nil
}
