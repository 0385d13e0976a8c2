package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// valueVotes is how many cells of text one value outweighs in a column, so that titles and footers do not hide a short table.
const valueVotes = 4

var errNoData = errors.New("no rows of data were found; there must be a column of times and one of numbers, or each case's date")

// newTable finds the header among some rows, and the data below it.
func newTable(rows []Row, delimiter rune) (*Table, error) {
	rows = slices.DeleteFunc(rows, func(r Row) bool { return filled(r) == 0 })
	uncommentNumbered(rows)
	t := &Table{delimiter: delimiter}
	var body int
	numeric := numericColumns(rows)
	if at, across := wideHeader(rows); across != nil {
		t.Names, t.across, body = rows[at].Cells, across, at+1
		t.headerLine = rows[at].Line
	} else {
		first := slices.IndexFunc(rows, func(r Row) bool { return isData(r, numeric) })
		if first < 0 {
			return nil, errNoData
		}
		body = t.findHeader(rows, first, numeric)
	}
	if len(t.Names) > maxColumns || len(rows) > maxRows {
		return nil, fmt.Errorf("the limit is %d rows and %d columns", maxRows, maxColumns)
	}
	for _, row := range rows[body:] {
		if err := t.addRow(row, numeric); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// uncommentNumbered takes #1, #2 and so on for the numbers of the rows, if all rows with values begin so.
func uncommentNumbered(rows []Row) {
	if slices.ContainsFunc(rows, func(r Row) bool { return !r.comment && slices.ContainsFunc(r.Cells, isValue) }) {
		return
	}
	for i, row := range rows {
		rows[i].comment = row.comment && !looksNumeric(strings.TrimPrefix(row.Cell(0), "#"))
	}
}

func (t *Table) addRow(row Row, numeric []int) error {
	surplus := row.Cells[min(len(t.Names), len(row.Cells)):]
	switch {
	case row.comment:
		if row.comment = false; len(row.Cells) == len(t.Names) && isData(row, numeric) {
			t.note("Line %d looks like data, but is marked as a comment and left out.", row.Line)
		}
	case slices.Equal(row.Cells, t.Names):
		t.note("Line %d repeats the header, and is left out.", row.Line)
	case t.delimiter == ' ' && len(row.Cells) < len(t.Names)-1 && isData(row, numeric):
		return fmt.Errorf("line %d has too few cells, and with spaces between them there is no telling which are missing; "+
			"write NA for those", row.Line)
	case slices.ContainsFunc(surplus, func(cell string) bool { return cell != "" && cell[0] != '#' }) && isData(row, numeric):
		advice := "look for a comma inside a number"
		if t.delimiter == 0 {
			advice = "give each column a name or date of its own, in one row"
		}
		return fmt.Errorf("line %d has %d cells, but the header has %d; %s", row.Line, len(row.Cells), len(t.Names), advice)
	case len(t.Rows) == 0 && isUnits(row):
	case len(t.Rows) == 0 && len(numeric) > 1 && !slices.ContainsFunc(row.Cells, isValue) &&
		(filled(row) == 1 || words(row, numeric) == len(numeric)):
		t.note("Line %d has no data, and is left out.", row.Line)
	default:
		t.Rows = append(t.Rows, row)
	}
	return nil
}

// filled counts the cells that are not empty.
func filled(r Row) (count int) {
	for _, cell := range r.Cells {
		if cell != "" {
			count++
		}
	}
	return count
}

func isValue(cell string) bool {
	return strings.ContainsAny(cell, "0123456789") &&
		(looksNumeric(cell) || isDate(cell) || numberedWeek.MatchString(cell) || numberedMonth.MatchString(cell) || ordinal.MatchString(cell))
}

// numericColumns lists those in which the numbers and dates outvote the text.
func numericColumns(rows []Row) (columns []int) {
	var balance []int
	for _, row := range rows[:min(len(rows), sampleRows)] {
		for i, cell := range row.Cells {
			if i == len(balance) {
				balance = append(balance, 0)
			}
			if !row.comment && isValue(withoutFootnote(cell)) {
				balance[i] += valueVotes
			} else if !row.comment && !absent(cell) {
				balance[i]--
			}
		}
	}
	for i, votes := range balance {
		if votes > 0 {
			columns = append(columns, i)
		}
	}
	return columns
}

// isData reports whether a row has a value in the first numeric column, and a value or a gap in at least half of the others.
// A line list may have only one such column, and if that holds dates, no other at all.
func isData(r Row, numeric []int) bool {
	if len(numeric) == 1 {
		return !r.comment && (isDate(r.Cell(numeric[0])) || len(r.Cells) > 1 && isValue(r.Cell(numeric[0])))
	}
	if r.comment || len(numeric) < 2 || len(r.Cells) < 2 || !isValue(withoutFootnote(r.Cell(numeric[0]))) {
		return false
	}
	return 2*(len(numeric)-1-words(r, numeric[1:])) >= len(numeric)-1
}

// words counts the cells of text that a row has in some columns. A cell such as <20 is no number, but makes no header either.
func words(r Row, columns []int) (count int) {
	for _, i := range columns {
		if cell := r.Cell(i); !missing(cell) && !isValue(withoutFootnote(strings.TrimLeft(cell, bounds))) {
			count++
		}
	}
	return count
}

// isUnits tells a row such as "-, (persons)", which may stand below the header.
func isUnits(r Row) bool {
	return !slices.ContainsFunc(r.Cells, func(cell string) bool { return !missing(cell) && cell[0] != '(' && cell[0] != '[' })
}

// findHeader names the columns, and gives the row at which the body begins. The rows between the header and the first
// sound row of data belong to the body, whatever they lack, so that none is lost without a word.
func (t *Table) findHeader(rows []Row, first int, numeric []int) (body int) {
	at, sample := headerAt(rows[:first], rows[first], numeric), rows[first]
	if at < 0 {
		for i := range sample.Cells {
			t.Names = append(t.Names, "column"+strconv.Itoa(i+1))
		}
		for _, row := range rows[:first] {
			if !row.comment && hasValue(row, numeric) {
				t.note("Line %d is taken for a title, and left out.", row.Line)
			}
		}
		return first
	}
	if hasValue(rows[at], numeric) && !slices.ContainsFunc(rows[at].Cells, IsTimeName) {
		t.note("Line %d is taken for the header, though it holds numbers; if it is data, add a row of names above it.", rows[at].Line)
	}
	t.Names = rows[at].Cells
	if at > 0 && !rows[at-1].comment && rows[at-1].Line == rows[at].Line-1 {
		t.Names = joinHeaders(rows[at-1], rows[at])
	}
	n := len(t.Names)
	if n == filled(sample)-1 && (n > 2 || sample.Cells[0] == "1" && (t.delimiter != ',' || isDate(sample.Cells[1]))) {
		t.Names = append([]string{""}, t.Names...) // R gives its row numbers no name
	}
	return at + 1
}

// headerAt picks the last row above the data that has about as many cells, and a comment only if no other does. It gives -1 for none.
func headerAt(above []Row, first Row, numeric []int) int {
	at, width := -1, 0
	for _, comments := range []bool{true, false} {
		for i, row := range above {
			full := filled(row) >= max(min(2, len(first.Cells)), filled(first)-1, width-1) || i > 0 && isLowerHeader(above[i-1], row, first)
			if row.comment != comments || isUnits(row) || !full || comments && filled(row) > len(first.Cells) {
				continue
			}
			if at >= 0 && belongsBelow(above[at], row, numeric) {
				continue
			}
			at, width = i, len(row.Cells)
		}
	}
	return at
}

func hasValue(r Row, columns []int) bool {
	return slices.ContainsFunc(columns, func(i int) bool { return isValue(r.Cell(i)) })
}

// belongsBelow reports whether a row is one of flawed data under a header, and not the header under a title. It is if it has values
// or only marks where the data have numbers, or if only the upper row names the times and every other column.
func belongsBelow(upper, row Row, numeric []int) bool {
	if upper.Cell(numeric[0]) == "" || words(upper, numeric) < len(numeric)-1 {
		return false
	}
	named := slices.ContainsFunc(numeric, func(i int) bool { return !absent(row.Cell(i)) })
	distinct := len(slices.Compact(slices.Sorted(slices.Values(upper.Cells)))) == len(row.Cells) && filled(upper) == filled(row)
	return hasValue(row, numeric) || !named ||
		distinct && !upper.comment && slices.ContainsFunc(upper.Cells, IsTimeName) && !slices.ContainsFunc(row.Cells, IsTimeName)
}

// isLowerHeader tells the second row of a header, which is empty where the first names a column by itself.
func isLowerHeader(upper, lower, first Row) bool {
	for i := range first.Cells {
		if upper.Cell(i) == "" && lower.Cell(i) == "" || isValue(lower.Cell(i)) {
			return false
		}
	}
	return filled(upper) > 1 && filled(lower) > 1 && !upper.comment
}

// joinHeaders adds the row above a header where the header alone does not tell its columns apart. A name in that row
// stands for the columns up to the next, as Guinea does above cases and deaths.
func joinHeaders(upper, lower Row) []string {
	repeated := func(name string) bool {
		i := slices.Index(lower.Cells, name)
		return name != "" && slices.Contains(lower.Cells[i+1:], name)
	}
	names, over := slices.Clone(lower.Cells), ""
	for i := 0; i < len(names) && filled(upper) > 1; i++ {
		if upper.Cell(i) != "" {
			over = upper.Cell(i)
		}
		if names[i] == "" {
			names[i] = upper.Cell(i)
		} else if repeated(names[i]) && over != names[i] {
			names[i] = strings.TrimSpace(over + " " + names[i])
		}
	}
	return names
}
