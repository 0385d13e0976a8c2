package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// rDate matches 1/22/20 or 2020-01-22 as R writes it in a column's name: X1.22.20, X2020.01.22.
var rDate = regexp.MustCompile(`^X(\d{1,4})[._](\d\d?)[._](\d{1,4})$`)

// yearAndNumber matches 2020_5, which may be a week or a month.
var yearAndNumber = regexp.MustCompile(`^(?:19|20)\d\d_(\d\d?)$`)

// NameHeaderWeeks settles times such as 2020_5 in a transposed table. They are weeks if one goes past 12, and months if 1 follows 12.
func (t *Table) NameHeaderWeeks() error {
	if !t.mostly(0, yearAndNumber.MatchString) || t.Names[0] != "date" {
		return nil
	}
	highest, years := 0, map[string]bool{}
	for _, row := range t.Rows {
		year, number, _ := strings.Cut(row.Cell(0), "_")
		highest, years[year] = max(highest, whole(number)), true
	}
	switch {
	case highest > len(months) || t.Weeks != "":
		t.Names[0] = "week"
	case highest == len(months) && len(years) > 1:
		t.Names[0] = "month"
	default:
		return fmt.Errorf("times such as %s may be weeks or months; for weeks add --weeks iso or cdc, and write months as 2020-05",
			t.Rows[0].Cell(0))
	}
	return nil
}

func columnDate(name string) string {
	if !strings.HasPrefix(name, "X") {
		return name
	}
	return rDate.ReplaceAllString(name, "$1/$2/$3")
}

// wideHeader finds a header whose cells are times, with numbers below them, and gives its row and the columns of those times.
func wideHeader(rows []Row) (at int, across []int) {
	const maxTitles = 12 // the rows that may stand above it
	rows = rows[:min(len(rows), sampleRows)]
	for at = range min(len(rows)-1, maxTitles) {
		if across = timesAcross(rows[at]); across == nil || len(across) == 2 && words(rows[at+1], across) > 0 { // a title may have two dates
			continue
		}
		below, numbers := rows[at+1:], false
		for _, row := range below {
			if row.comment {
				continue
			}
			// Dates below are those of a line list, or of a table whose times run downwards. So are numbers below the name of a time.
			if slices.ContainsFunc(across, func(i int) bool { return isDate(row.Cell(i)) }) || isDate(row.Cell(0)) ||
				across[0] > 0 && isValue(row.Cell(0)) && (IsTimeName(rows[at].Cells[0]) || across[0] == 1 && looksNumeric(rows[at].Cells[1])) {
				return 0, nil
			}
			numbers = numbers || slices.ContainsFunc(across, func(i int) bool { return looksNumeric(row.Cell(i)) })
		}
		if numbers {
			return at, across
		}
	}
	return 0, nil
}

// timesAcross lists the cells of a row that are times, if it could be the header of a wide table: dates, names such as Week 3,
// years that follow each other, or rising numbers after the name of a time.
func timesAcross(row Row) (across []int) {
	const fewestDates, fewestNumbers = 2, 3
	where := func(holds func(cell string) bool) (columns []int) {
		for i, cell := range row.Cells {
			if holds(cell) {
				columns = append(columns, i)
			}
		}
		return columns
	}
	across = where(func(cell string) bool {
		return isDate(columnDate(cell)) || ordinal.MatchString(cell) || yearAndNumber.MatchString(cell)
	})
	if len(across) >= fewestDates && !row.comment {
		return across
	}
	across = where(looksNumeric)
	if len(across) < fewestNumbers || across[0] == 0 || row.comment {
		return nil
	}
	first, _ := number(row.Cells[across[0]], '.')
	second, _ := number(row.Cells[across[1]], '.')
	step := math.Copysign(1, second-first) // the latest year may come first
	years, rising := true, IsTimeName(row.Cells[0]) && across[0] == 1
	for k := 1; k < len(across); k++ {
		before, _ := number(row.Cells[across[k-1]], '.')
		value, _ := number(row.Cells[across[k]], '.')
		years = years && value == before+step && value > firstYear && value < lastYear
		rising = rising && value > before
	}
	if years || rising {
		return across
	}
	return nil
}

// Wide reports whether the table has a column for each time, and a row for each series.
func (t *Table) Wide() bool { return t.across != nil }

// Labels lists the columns of a wide table that name its rows.
func (t *Table) Labels() (columns []int) {
	for i := range t.Names {
		if !slices.Contains(t.across, i) && !t.Numeric(i) {
			columns = append(columns, i)
		}
	}
	return columns
}

// DropRemarks leaves out the rows of a wide table that have nothing under its times, such as a source.
func (t *Table) DropRemarks() {
	t.Rows = slices.DeleteFunc(t.Rows, func(r Row) bool {
		empty := !slices.ContainsFunc(t.across, func(i int) bool { return !t.Absent(r.Cell(i)) })
		if empty {
			t.note("Line %d has no data, and is left out.", r.Line)
		}
		return empty
	})
}

// Label names a row of a wide table.
func (r Row) Label(columns []int) string {
	var parts []string
	for _, i := range columns {
		if r.Cell(i) != "" {
			parts = append(parts, r.Cell(i))
		}
	}
	return strings.Join(parts, " ")
}

// Transposed turns a wide table so that its times run down the first column, and each of its rows is a column after that.
func (t *Table) Transposed() *Table {
	turned := &Table{Decimal: t.Decimal, Marks: t.Marks, Notes: t.Notes, delimiter: t.delimiter, lines: []int{t.headerLine}}
	switch first := t.Names[t.across[0]]; {
	case t.across[0] == 1 && IsTimeName(t.Names[0]):
		turned.Names = []string{t.Names[0]}
	case looksNumeric(first):
		turned.Names = []string{"year"}
	default:
		turned.Names = []string{"date"}
	}
	labels := t.Labels()
	for _, row := range t.Rows {
		turned.Names, turned.lines = append(turned.Names, row.Label(labels)), append(turned.lines, row.Line)
	}
	for _, i := range t.across {
		cells := append(make([]string, 0, len(turned.Names)), columnDate(t.Names[i]))
		for _, row := range t.Rows {
			cells = append(cells, row.Cell(i))
		}
		turned.Rows = append(turned.Rows, Row{Line: t.headerLine, Cells: cells})
	}
	return turned
}

// UnfoldMonths gives each month a row of its own, if the table has a column of years and one for each of the twelve months.
// The values come under one name. It reports whether the table was of that kind.
func (t *Table) UnfoldMonths(name string) bool {
	year := t.part(yearName, firstYear, lastYear)
	if year < 0 && t.mostly(0, season.MatchString) {
		year = 0
	}
	monthOf := func(name string) int {
		if looksNumeric(name) {
			return 0
		}
		return partValue(name, monthName)
	}
	first := slices.IndexFunc(t.Names, func(name string) bool { return monthOf(name) > 0 })
	if year < 0 || first < 0 || first+len(months) > len(t.Names) {
		return false
	}
	opening := monthOf(t.Names[first]) - 1 // 0 for January, 6 for a year from July to June
	for k := range months {
		if month := monthOf(t.Names[first+k]); month != (opening+k)%len(months)+1 && (month > 0 || k == len(months)-1) {
			return false
		}
	}
	t.TrimFooter(year)
	var rows []Row
	for _, row := range t.Rows {
		begins := row.Cell(year)
		if m := season.FindStringSubmatch(begins); m != nil && opening > 0 {
			begins = m[1]
		} else if opening > 0 {
			t.note("Each row is taken to begin in the year that names it; if it ends in that year, write it as 2019-20.")
		}
		for k := range months {
			within := begins
			if opening+k >= len(months) {
				within = fmt.Sprint(whole(begins) + 1)
			}
			rows = append(rows, Row{Line: row.Line, Cells: []string{fmt.Sprintf("%s-%02d", within, (opening+k)%len(months)+1), row.Cell(first + k)}})
		}
	}
	t.Names, t.Rows = []string{"month", name}, rows
	return true
}
