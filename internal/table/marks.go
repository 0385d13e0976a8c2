package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// missing knows the ways in which people and programs write that there is no value.
func missing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "null", "none", "missing", "-", "--", "–", "—", ".", "..", "...", "…", "?":
		return true
	}
	return false
}

// absent adds the marks by which offices withhold a value. They could also be names, so they tell nothing of a header.
func absent(cell string) bool {
	switch strings.ToLower(cell) {
	case "x", "*", "**", ":", "nd", "n.d.", "n/d", "nr", "n/r", "unknown", "unk", "not reported", "not available", "suppressed",
		"[x]", "[c]", "[z]", "#value!", "#div/0!", "#ref!", "#num!":
		return true
	}
	return missing(cell)
}

// Absent reports whether a cell says that there is no value, by a usual mark or by one of the table's own.
func (t *Table) Absent(cell string) bool {
	return absent(cell) || slices.ContainsFunc(t.Marks, func(mark string) bool { return sameMark(cell, mark) })
}

// sameMark takes -99.0 for the mark -99 too.
func sameMark(cell, mark string) bool {
	if value, numeric := number(mark, '.'); numeric {
		byPoint, isPoint := number(cell, '.')
		byComma, isComma := number(cell, ',')
		return isPoint && byPoint == value || !isPoint && isComma && byComma == value
	}
	return strings.EqualFold(cell, strings.TrimSpace(mark))
}

// Holds reports whether any cell has a mark.
func (t *Table) Holds(mark string) bool {
	return slices.ContainsFunc(t.Rows, func(r Row) bool {
		return slices.ContainsFunc(r.Cells, func(cell string) bool { return sameMark(cell, mark) })
	})
}

// footnoted matches a number with the sign of a footnote: 12*, 12†, 12 (p), 12[3], 12a.
// Letters that multiply, as k and m do, are no such signs.
var footnoted = regexp.MustCompile(`^(.*\d) ?([*†‡§¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ]+|\([a-z*]\)|\[\w{1,2}\]|\[note \d+\]|[a-epr])$`)

func withoutFootnote(cell string) string {
	if cell == "" || cell[len(cell)-1] <= '9' && cell[len(cell)-1] >= '0' { // which spares most cells the pattern
		return cell
	}
	if m := footnoted.FindStringSubmatch(cell); m != nil && looksNumeric(m[1]) {
		return m[1]
	}
	return cell
}

// Values is Numbers for a column that is observed. It takes footnotes off, and counts a merged cell once.
// It also gives the marks that stood for the missing values.
func (t *Table) Values(column int) (values []float64, marks []string, err error) {
	var told bool
	for _, row := range t.Rows {
		cell := row.Cell(column)
		if t.Absent(cell) {
			if cell != "" && len(marks) < maxListedValues && !slices.Contains(marks, cell) {
				marks = append(marks, cell)
			}
		} else if bare := withoutFootnote(cell); bare != cell {
			if row.Cells[column] = bare; !told {
				t.note("%s in %s is read as %s with a footnote, and so is any other like it.", cell, t.place(row, column), bare)
			}
			told = true
		}
	}
	if values, err = t.Numbers(column); err != nil {
		return nil, nil, err
	}
	for i, row := range t.Rows {
		if slices.Contains(row.merged, column) {
			values[i] = math.NaN()
			t.note("The value in %s is merged with the one above, and counts only there.", t.place(row, column))
		}
	}
	return values, marks, nil
}

// place says where a cell stood in the file.
func (t *Table) place(row Row, column int) string {
	if t.lines != nil {
		return fmt.Sprintf("line %d, under %s", t.lines[column], row.Cell(0))
	}
	return fmt.Sprintf("line %d", row.Line)
}

// CellError refuses a cell that is not of its column's kind.
type CellError struct{ Cell, Problem string }

func (e CellError) Error() string { return e.Problem }

func (t *Table) unreadable(row Row, column int, kind string) CellError {
	cell := row.Cell(column)
	return CellError{cell, fmt.Sprintf("%s: %q in the column %s is not %s", t.place(row, column), cell, t.Names[column], kind)}
}

// notANumber refuses a cell, and names the way out.
func (t *Table) notANumber(row Row, column int, decimal rune) error {
	problem := t.unreadable(row, column, "a number")
	switch cell := problem.Cell; {
	case looksNumeric(cell):
		return fmt.Errorf("%s with the decimal mark %q; --decimal chooses the mark", problem.Problem, decimal)
	case looksNumeric(strings.TrimLeft(cell, bounds)):
		return fmt.Errorf("%w but a bound; write an estimate in its place, or leave such cells out with --missing %s", problem, Quoted(cell))
	}
	return fmt.Errorf("%w; if it marks a missing value, add --missing %s", problem, Quoted(problem.Cell))
}

// bounds are the signs before a number that is not known exactly, as in <5.
const bounds = "<>≤≥~= "

// Quoted puts quotes around a flag's value if a shell would take some of it for its own.
func Quoted(value string) string {
	if strings.ContainsAny(value, " '()&;<>*?[]|#") {
		return `"` + value + `"`
	}
	return value
}
