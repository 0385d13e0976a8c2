// Package table reads tables as people save them: delimited text and spreadsheets, with
// titles and comments around them, and numbers and dates in the manner of any country.
package table

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	maxRows    = 1_000_000
	maxColumns = 5000
	// sampleRows is how many rows are looked at to tell a file's layout.
	sampleRows = 200
	// Notes and errors stay readable: they list at most so many lines, column names and values.
	maxNotes, maxListedNames, maxListedValues = 10, 30, 8
)

// Row is a row of cells, and the line of the file on which it stands.
type Row struct {
	Line    int
	Cells   []string
	comment bool
	merged  []int // the columns whose cell is one with the cell above
}

// Cell gives a cell, which is empty past the row's end.
func (r Row) Cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Table is named columns of cells.
type Table struct {
	Names []string
	Rows  []Row
	// Decimal is the decimal mark, or 0 to tell it from the cells.
	Decimal rune
	// Marks stand for a missing value, beside the usual ones.
	Marks []string
	// Weeks is the way in which weeks are numbered, or empty to tell it from the table.
	Weeks Weeks
	// Near is a date near the first, for dates that are written without a year.
	Near time.Time
	// Notes say what was assumed or left out.
	Notes []string

	delimiter rune // 0 in a workbook
	from1904  bool // the workbook counts its days from 1904

	// A wide table has times in its header, above the columns across. Once it is transposed, lines holds each column's line.
	across, lines []int
	headerLine    int

	// What was found out on the way, by column where there is one.
	remarks       map[int][]string
	units         map[int]string
	numberedWeeks bool
	shownMark     rune
	searched      bool
}

func (t *Table) note(format string, values ...any) {
	if note := fmt.Sprintf(format, values...); len(t.Notes) < maxNotes && !slices.Contains(t.Notes, note) {
		t.Notes = append(t.Notes, note)
	}
}

// remark keeps a note that matters only if a column turns out to hold the times.
func (t *Table) remark(column int, note string) {
	if t.remarks == nil {
		t.remarks = map[int][]string{}
	}
	if !slices.Contains(t.remarks[column], note) {
		t.remarks[column] = append(t.remarks[column], note)
	}
}

// Remarks says what was assumed to make times of a column.
func (t *Table) Remarks(column int) []string { return t.remarks[column] }

var unspaced = strings.NewReplacer(" ", "", "_", "", "\u00a0", "", `"`, "", "'", "", "’", "")

// Column finds a column by its name, exactly if it can, and otherwise without regard to case, spaces and underscores.
func (t *Table) Column(name string) (int, error) {
	loose := func(name string) string {
		return strings.ToLower(unspaced.Replace(name))
	}
	uncommented := func(name string) string { return loose(strings.TrimLeft(name, "#% ")) } // a header behind # or % has lost it
	for _, form := range []func(string) string{strings.TrimSpace, loose, uncommented} {
		same := func(other string) bool { return form(other) == form(name) }
		if i := slices.IndexFunc(t.Names, same); i >= 0 && slices.ContainsFunc(t.Names[i+1:], same) {
			return 0, fmt.Errorf("two columns are called %q; rename one", name)
		} else if i >= 0 {
			return i, nil
		}
	}
	names := slices.DeleteFunc(slices.Clone(t.Names[:min(len(t.Names), maxListedNames)]), func(name string) bool { return name == "" })
	return 0, fmt.Errorf("there is no column %q; the columns are %s", name, listed(names))
}

// listed joins names for a message, with quotes around those that hold a comma themselves.
func listed(names []string) string {
	names = slices.Clone(names)
	for i, name := range names {
		if strings.Contains(name, ",") {
			names[i] = `"` + name + `"`
		}
	}
	return strings.Join(names, ", ")
}

// Keep leaves only the rows in which a column has one of some values.
func (t *Table) Keep(name string, values ...string) error {
	column, err := t.Column(name)
	if err != nil {
		return err
	}
	var others []string
	found, blanks, afterKept := make([]bool, len(values)), 0, false
	t.Rows = slices.DeleteFunc(t.Rows, func(r Row) bool {
		cell := r.Cell(column)
		if len(others) < maxListedValues && cell != "" && !slices.Contains(others, cell) {
			others = append(others, cell)
		}
		i := slices.IndexFunc(values, func(value string) bool { return sameLabel(cell, value) })
		if i >= 0 {
			found[i] = true
		} else if cell == "" && afterKept && !t.Wide() {
			blanks++
		}
		afterKept = i >= 0 || afterKept && cell == ""
		return i < 0
	})
	if i := slices.Index(found, false); i >= 0 {
		return fmt.Errorf("no row has %s=%s; some values there are %s", name, values[i], listed(others))
	}
	if blanks > 0 {
		t.note("%s is empty in %d of the rows below those picked, which are left out; if they belong with them, fill it in.", name, blanks)
	}
	return nil
}

// sameLabel also knows a workbook's number and date for the same as they are typed.
func sameLabel(cell, value string) bool {
	value = strings.TrimSpace(value)
	return strings.EqualFold(cell, value) || cell == value+"e0" || cell == value+" 00:00:00"
}

// Varies reports whether a column's cells differ, beside those that have no value.
func (t *Table) Varies(column int) bool {
	first := ""
	for _, row := range t.Rows {
		if cell := row.Cell(column); t.Absent(cell) {
			continue
		} else if first != "" && cell != first {
			return true
		}
		first = row.Cell(column)
	}
	return false
}

// Distinct reports whether no two rows have the same value in a column.
func (t *Table) Distinct(column int) bool {
	seen := map[string]bool{}
	for _, row := range t.Rows {
		cell := row.Cell(column)
		if seen[cell] && !t.Absent(cell) {
			return false
		}
		seen[cell] = true
	}
	return true
}

// Numeric reports whether a column holds numbers.
func (t *Table) Numeric(column int) bool {
	return t.mostly(column, func(cell string) bool { return looksNumeric(withoutFootnote(cell)) })
}

// Dated reports whether a column holds dates.
func (t *Table) Dated(column int) bool { return t.mostly(column, isDate) }

// DatedWithYears is Dated without cells such as 3/12, which could as well be ratios, and without seasons.
func (t *Table) DatedWithYears(column int) bool {
	return !t.holdsSeasons(column) && t.mostly(column, func(cell string) bool {
		l, ok := splitLabel(cell)
		return ok && (l.first.year != 0 || l.last.year != 0)
	})
}

// mostly reports whether something holds for more than half of the first cells of a column that are not missing.
func (t *Table) mostly(column int, holds func(string) bool) bool {
	votes, seen := 0, 0
	for _, row := range t.Rows {
		if cell := row.Cell(column); t.Absent(cell) {
			continue
		} else if holds(cell) {
			votes++
		}
		seen++
		if seen == sampleRows {
			break
		}
	}
	return 2*votes > seen
}

// TrimFooter leaves out the rows at the end that have no value in a column, such as a total or a source.
func (t *Table) TrimFooter(column int) {
	for last := len(t.Rows) - 1; last > 0 && !isValue(strings.TrimRight(t.Rows[last].Cell(column), "*†‡")); last-- {
		t.note("Line %d has no time, and is left out.", t.Rows[last].Line)
		t.Rows = t.Rows[:last]
	}
}
