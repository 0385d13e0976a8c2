package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"epiterm/internal/calendar"
)

// The years that a bare number may be taken for.
const firstYear, lastYear = 1000, 2200

// The words for the parts of a date, in English and in the languages of some other health offices.
const (
	yearWords    = `year|yr|jahr|año|ano|anno|année|annee`
	quarterWords = `quarter|qtr|quartal|trimestre`
	monthWords   = `month|monat|mes|mês|mese|mois`
	weekWords    = `week|wk|woche|kalenderwoche|kw|mw|semana|semaine|settimana`
	dayWords     = `day|tag|jour|d[ií]a|giorno`
)

// partName matches the name of a column that holds one part of a date, such as Year, MMWR Week or week_no.
func partName(words string) *regexp.Regexp {
	const before, after = `(current[-_. ])?((iso|epi|mmwr|cdc|calendar|report(ing)?|melde)[-_. ]?)?`, `([-_. ]?(no\.?|nr\.?|num|number))?`
	return regexp.MustCompile(`(?i)^` + before + `(` + words + `)` + after + `$`)
}

var (
	yearName, quarterName, monthName = partName(yearWords), partName(quarterWords), partName(monthWords)
	weekName, dayName                = partName(weekWords), partName(dayWords)

	timeName = partName(`t|times?|tiempo|temps|zeit|dates?|datum|fecha|hours?|biweeks?|` +
		`(` + strings.Join([]string{yearWords, quarterWords, monthWords, weekWords, dayWords}, "|") + `)s?`)
	// unitSuffix matches the unit in time (wk) and time_h.
	unitSuffix = regexp.MustCompile(`(?i)\s*[(\[].*[)\]]$|[_ /]+(in )?(h|d|(sec|min|hr|hour|day|wk|week|month|yr|year)s?)$`)
	weekly     = regexp.MustCompile(`(?i)week|woche|seman|semaine|settiman|^(kw|mw|wk|se)$`)
	// datesSomething matches date_confirmed and confirmed_date, but not cases_to_date.
	datesSomething = regexp.MustCompile(`(?i)^(date|fecha)|[^o_ ][_ ]?date$|datum$`)
	// periodEdge matches week_ending and the like.
	periodEdge = regexp.MustCompile(`(?i)^(week|month|period)[-_ ]?(end|start|begin|commenc|of$)`)
	dateName   = regexp.MustCompile(`(?i)date|datum|fecha`)

	numberedMonth = regexp.MustCompile(`^((?:19|20)\d\d)(?:[_/.Mm]?(0\d|1[0-2])|[-/Mm]([1-9]))$|^(0?[1-9]|1[0-2])[-/.]((?:19|20)\d\d)$`)
	dottedMonth   = regexp.MustCompile(`^(0[1-9]|1[0-2])\.(19|20)\d\d$`)
	monthAndYear  = regexp.MustCompile(`^(0?[1-9]|1[0-2])/(\d\d)$`)
	season        = regexp.MustCompile(`^(\d{4})[-/–](?:\d\d)?(\d\d)$`)
	shortMonth    = regexp.MustCompile(`^(\pL{3,9})[- ']+(\d\d)$`)
	dayAndMonth   = regexp.MustCompile(`^\d\d?\.(0\d|1[0-2])\.?$`)
	// ordinal matches a time that is counted from the outbreak's start, such as Week 3.
	ordinal = regexp.MustCompile(`(?i)^(day|week|wk|month)[_ ]?(\d{1,3})$`)
)

// IsTimeName reports whether a name is that of a time and of nothing else, as day and time (weeks) are, and cases per day is not.
func IsTimeName(name string) bool { return timeName.MatchString(unitSuffix.ReplaceAllString(name, "")) }

var countName = regexp.MustCompile(`(?i)^(n|freq|value|number|num)$|cases|deaths|counts?($|[^a-z])|total|cumul|incidence|confirmed|` +
	`infected|recovered|admissions|casos|f[aä]lle|anzahl`)

// IsCountName reports whether a name is that of a column that counts people, and not of the date on which they were counted.
func IsCountName(name string) bool {
	return countName.MatchString(name) && !datesSomething.MatchString(name)
}

// RecodeTimes rewrites as dates and ranges what only its column, as a whole or by its name, shows to be one.
func (t *Table) RecodeTimes() {
	for column, name := range t.Names {
		if t.lines != nil && column > 0 { // the names of a wide table's rows say nothing of times
			break
		}
		t.recodeNamedWeeks(column)
		t.recodeShortMonths(column)
		t.recodeOrdinals(column)
		isMonth := func(cell string) bool { return numberedMonth.MatchString(cell) }
		switch {
		case IsCountName(name): // such as weekly_cases, or cases_to_date
		case weekly.MatchString(name) && t.mostly(column, numberedWeek.MatchString):
			t.recodeWeeks(column, "")
		case t.mostly(column, isMonth) && (strings.Contains(strings.ToLower(name), "month") || monthName.MatchString(name) || !t.Numeric(column)):
			t.recodeMonths(column)
		case monthName.MatchString(name) && t.mostly(column, monthAndYear.MatchString):
			t.rewrite(column, func(cell string) string {
				if m := monthAndYear.FindStringSubmatch(cell); m != nil {
					t.remark(column, "Times such as 01/20 are taken for a month and its year.")
					return fmt.Sprintf("%d-%02d", fullYear(whole(m[2])), whole(m[1]))
				}
				return cell
			})
		case (dateName.MatchString(name) || IsTimeName(name)) && t.mostly(column, dottedMonth.MatchString):
			t.recodeMonths(column)
		case dateName.MatchString(name) || periodEdge.MatchString(name) || weekName.MatchString(name) || monthName.MatchString(name):
			t.recodeDates(column)
		}
	}
}

func (t *Table) rewrite(column int, change func(cell string) string) {
	for _, row := range t.Rows {
		if column < len(row.Cells) {
			row.Cells[column] = change(row.Cells[column])
		}
	}
}

func (t *Table) recodeMonths(column int) {
	t.rewrite(column, func(cell string) string {
		if m := numberedMonth.FindStringSubmatch(cell); m != nil {
			return fmt.Sprintf("%s-%02d", m[1]+m[5], whole(m[2]+m[3]+m[4]))
		}
		return cell
	})
}

// recodeShortMonths takes Mar-20 for March 2020 where the months change more often than the numbers; otherwise it is 20 March.
func (t *Table) recodeShortMonths(column int) {
	if !t.mostly(column, func(cell string) bool { return shortMonth.MatchString(cell) && isDate(cell) }) {
		return
	}
	names, numbers, pastDays := map[string]bool{}, map[string]bool{}, false
	for _, row := range t.Rows {
		if m := shortMonth.FindStringSubmatch(row.Cell(column)); m != nil {
			names[m[1]], numbers[m[2]], pastDays = true, true, pastDays || whole(m[2]) > 31 || whole(m[2]) == 0
		}
	}
	if len(names) <= len(numbers) && !pastDays && !monthName.MatchString(t.Names[column]) {
		return
	}
	t.rewrite(column, func(cell string) string {
		if m := shortMonth.FindStringSubmatch(cell); m != nil {
			return m[1] + " " + strconv.Itoa(fullYear(whole(m[2])))
		}
		return cell
	})
}

// recodeOrdinals leaves the 3 of Week 3. The table keeps the unit.
func (t *Table) recodeOrdinals(column int) {
	if !t.mostly(column, ordinal.MatchString) {
		return
	}
	t.rewrite(column, func(cell string) string {
		m := ordinal.FindStringSubmatch(cell)
		if m == nil {
			return cell
		}
		if t.units == nil {
			t.units = map[int]string{}
		}
		t.units[column] = strings.ToLower(m[1])
		return m[2]
	})
}

// TimeName gives a column's name, or the unit that its cells named, as those of Week 1, Week 2 do.
func (t *Table) TimeName(column int) string {
	if unit, named := t.units[column]; named {
		return unit
	}
	if name := t.Names[column]; weekName.MatchString(name) && calendar.UnitIn(name) == 0 { // a week in another language
		return "week"
	}
	return t.Names[column]
}

// recodeDates takes dates that are saved as numbers: 20200115, or a spreadsheet's count of days.
func (t *Table) recodeDates(column int) {
	const (
		firstCompact, lastCompact = 1500_01_01, 2200_01_01
		firstSerial, lastSerial   = 15_000, 80_000 // the years 1941 and 2119; a smaller number is more likely a day of the outbreak
	)
	compact := t.mostly(column, func(cell string) bool {
		return len(cell) == 8 && whole(cell) > firstCompact && whole(cell) < lastCompact
	})
	isSerial := func(cell string) bool { return whole(cell) > firstSerial && whole(cell) < lastSerial }
	serial := t.mostly(column, func(cell string) bool { return isSerial(cell) || isDate(cell) })
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if t.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	t.rewrite(column, func(cell string) string {
		switch {
		case compact && len(cell) == 8:
			return cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
		case serial && isSerial(cell):
			return epoch.AddDate(0, 0, whole(cell)).Format(time.DateOnly)
		}
		return cell
	})
}

// part finds the column that holds one part of a date, with numbers from low to high, or gives -1.
func (t *Table) part(name *regexp.Regexp, low, high int) int {
	value := func(cell string) int { return partValue(cell, name) }
	for column, called := range t.Names {
		outside := func(r Row) bool {
			return looksNumeric(r.Cell(column)) && (value(r.Cell(column)) < low || value(r.Cell(column)) > high)
		}
		if name.MatchString(called) && t.mostly(column, func(cell string) bool { return value(cell) > 0 }) &&
			!slices.ContainsFunc(t.Rows, outside) {
			return column
		}
	}
	return -1
}

// partValue reads 3, 3.0, W03, Q3, or March in a column of months.
func partValue(cell string, name *regexp.Regexp) int {
	if numbers, month, ok := dateParts(cell); ok && name == monthName && month > 0 && numbers == nil {
		return month
	}
	return whole(strings.TrimSuffix(strings.TrimLeft(cell, "WwQq"), ".0"))
}

// JoinDate makes dates of a column of years, with the quarters, the weeks, or the months and days that stand in columns of their own.
func (t *Table) JoinDate() {
	year, month, day := t.part(yearName, firstYear, lastYear), t.part(monthName, 1, 12), t.part(dayName, 1, 31)
	week, quarter := t.part(weekName, 1, 53), t.part(quarterName, 1, 4)
	if fromZero := t.part(weekName, 0, 53); year >= 0 && week < 0 && fromZero >= 0 {
		t.remark(fromZero, "There is a week 0, which ISO and CDC weeks lack, so the years are not used, and the weeks get no dates.")
	}
	var parts []int
	var name *regexp.Regexp
	layout := "%d-%02d"
	switch {
	case year < 0:
		return
	case month >= 0 && day >= 0:
		parts, name = []int{month, day}, monthName
	case week >= 0:
		parts, name = []int{week}, weekName
	case month >= 0:
		parts, name = []int{month}, monthName
	case quarter >= 0:
		parts, name, layout = []int{quarter}, quarterName, "%d-Q%d"
	default:
		return
	}
	last := 0
	for i := range t.Rows {
		row := &t.Rows[i]
		within := partValue(row.Cell(parts[0]), name)
		if cell := row.Cell(year); cell != "" {
			last = partValue(cell, yearName)
		} else if last > 0 && within > 0 {
			t.remark(year, "A row without a year is taken to have that of the row above.")
		}
		if last == 0 || within == 0 || year >= len(row.Cells) {
			continue
		}
		if row.Cells[year] = fmt.Sprintf(layout, last, within); len(parts) > 1 {
			row.Cells[year] += fmt.Sprintf("-%02d", partValue(row.Cell(day), dayName))
		}
	}
	if name == weekName {
		t.recodeWeeks(year, impliedWeeks(t.Names[week]))
	}
	for _, part := range parts { // they are no data
		t.rewrite(part, func(string) string { return "" })
	}
}

// JoinRange writes ranges into a column of first days, with the last days from another. It leaves days that are both.
func (t *Table) JoinRange(first, last int) {
	isRange := func(r Row) bool { return r.Cell(first) != r.Cell(last) && isDate(r.Cell(first)+" to "+r.Cell(last)) }
	if !slices.ContainsFunc(t.Rows, isRange) {
		return
	}
	for _, row := range t.Rows {
		if isRange(row) {
			row.Cells[first] += " to " + row.Cells[last]
		}
	}
	t.rewrite(last, func(string) string { return "" })
}

// holdsSeasons reports whether each cell names a year and the next, as 2003-04, 2004-05 do, which months would not keep up.
func (t *Table) holdsSeasons(column int) bool {
	return t.Varies(column) && !slices.ContainsFunc(t.Rows, func(row Row) bool {
		m := season.FindStringSubmatch(row.Cell(column))
		return m == nil || (whole(m[1])+1)%100 != whole(m[2])
	})
}

// CheckYears gives a year to dates such as 01.12, which would pass for decimal fractions, or refuses them if there is none to give.
// It also refuses seasons, which do not say when they begin.
func (t *Table) CheckYears(column int) error {
	if t.holdsSeasons(column) {
		return fmt.Errorf("line %d: %s is a season, which does not say when it begins; write its days, as in 2003-07-01 to 2004-06-30, "+
			"or give a column of calendar years", t.Rows[0].Line, t.Rows[0].Cell(column))
	}
	if !dateName.MatchString(t.Names[column]) || !t.mostly(column, dayAndMonth.MatchString) {
		return nil
	}
	if t.Near.IsZero() {
		return noYear(t.Rows[0], column)
	}
	t.rewrite(column, func(cell string) string {
		if dayAndMonth.MatchString(cell) {
			return strings.TrimSuffix(cell, ".") + "."
		}
		return cell
	})
	return nil
}

func noYear(row Row, column int) error {
	return fmt.Errorf("line %d: the date %s has no year; give the date at which the run starts, as in --start 2020-03-01",
		row.Line, row.Cell(column))
}
