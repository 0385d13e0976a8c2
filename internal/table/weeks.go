package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Weeks is a way to number the weeks of a year. In both, week 1 is the one that holds 4 January.
type Weeks string

// The ways. The empty one is told from the table.
const (
	ISO Weeks = "iso" // ISO 8601, from Monday
	CDC Weeks = "cdc" // the CDC's MMWR weeks, from Sunday
)

const weekWord = `(?:w|wk|week|kw|cw|ew|se)\.? ?`

var (
	yearThenWeek = regexp.MustCompile(`(?i)^(\d{4})[-_/, ]*` + weekWord + `(\d\d?)$`)
	weekThenYear = regexp.MustCompile(`(?i)^` + weekWord + `(\d\d?)(?:[-_/, ]+| of )(\d{4})$`)
	// numberedWeek matches 2020-03, 202003, 2020/3 and 3/2020, which only a column's name shows to be weeks.
	numberedWeek = regexp.MustCompile(`^((?:19|20)\d\d)(?:[-_/. ]?([0-4]\d|5[0-3])|[-_/]([1-9]))$|^(\d\d?)[-/.]((?:19|20)\d\d)$`)
)

// week is a week of a year.
type week struct{ year, number int }

// namedWeek reads a cell that says that it is a week, such as 2020-W03 or Week 3, 2020.
func namedWeek(cell string) *week {
	if !strings.ContainsAny(cell, "wWsS") {
		return nil
	}
	if m := yearThenWeek.FindStringSubmatch(cell); m != nil {
		return &week{whole(m[1]), whole(m[2])}
	}
	if m := weekThenYear.FindStringSubmatch(cell); m != nil {
		return &week{whole(m[2]), whole(m[1])}
	}
	return nil
}

func anyWeek(cell string) *week {
	if m := numberedWeek.FindStringSubmatch(cell); m != nil {
		return &week{whole(m[1] + m[5]), whole(m[2] + m[3] + m[4])}
	}
	return namedWeek(cell)
}

// FirstDay gives the day with which the weeks begin.
func (w Weeks) FirstDay() time.Weekday {
	if w == CDC {
		return time.Sunday
	}
	return time.Monday
}

// start gives the first day of a week, and reports whether its year has that week.
func (w week) start(weeks Weeks) (time.Time, bool) {
	fourth := time.Date(w.year, 1, 4, 0, 0, 0, 0, time.UTC)
	start := fourth.AddDate(0, 0, 7*(w.number-1)-int(fourth.Weekday()+7-weeks.FirstDay())%7)
	return start, start.AddDate(0, 0, 3).Year() == w.year
}

// impliedWeeks gives the way that a column's name tells, if any.
func impliedWeeks(name string) Weeks {
	switch name = strings.ToLower(name); {
	case strings.Contains(name, "mmwr") || strings.Contains(name, "cdc"):
		return CDC
	case strings.HasPrefix(name, "iso") || strings.HasSuffix(name, "iso"):
		return ISO
	}
	return ""
}

func (t *Table) recodeNamedWeeks(column int) {
	if t.mostly(column, func(cell string) bool { return namedWeek(cell) != nil }) {
		t.recodeWeeks(column, ISO)
	}
}

// recodeWeeks writes numbered weeks out as ranges of days. The two ways give a 53rd week to different years, so the table may show
// which it uses. If it does not, the way that its names or cells imply is taken, or else ISO's, with a note.
func (t *Table) recodeWeeks(column int, implied Weeks) {
	implied = cmp.Or(impliedWeeks(t.Names[column]), implied)
	weeks, remark := cmp.Or(t.Weeks, implied, ISO), ""
	other := map[Weeks]Weeks{ISO: CDC, CDC: ISO}[weeks]
	switch {
	case t.Weeks != "":
	case t.evenWeeks(column, other) > t.evenWeeks(column, weeks):
		weeks, remark = other, ", since only those fit the turn of the year"
		fallthrough
	case implied == "":
		t.remark(column, fmt.Sprintf("The weeks are taken as %s weeks, from %s%s; --weeks says otherwise.",
			strings.ToUpper(string(weeks)), weeks.FirstDay(), remark))
	}
	t.numberedWeeks = true
	t.rewrite(column, func(cell string) string {
		w := anyWeek(cell)
		if w == nil {
			return cell
		}
		start, exists := w.start(weeks)
		if !exists {
			return fmt.Sprintf("week %d of %d, which the %s calendar lacks", w.number, w.year, strings.ToUpper(string(weeks)))
		}
		return start.Format(time.DateOnly) + " to " + start.AddDate(0, 0, 6).Format(time.DateOnly)
	})
}

// evenWeeks counts the rows whose week exists and adjoins that of the row before.
func (t *Table) evenWeeks(column int, weeks Weeks) (count int) {
	var last time.Time
	for _, row := range t.Rows {
		if w := anyWeek(row.Cell(column)); w != nil {
			start, exists := w.start(weeks)
			if exists && start.Sub(last).Abs() == 7*24*time.Hour {
				count++
			}
			last = start
		}
	}
	return count
}

// OpensNumberedWeeks reports whether each date of a column is the Monday, or the Sunday before it, of the week that its row numbers.
func (t *Table) OpensNumberedWeeks(column int) bool {
	numbers := t.part(weekName, 1, 53)
	return (numbers >= 0 || t.numberedWeeks) && !slices.ContainsFunc(t.Rows, func(row Row) bool {
		date, err := time.Parse(time.DateOnly, row.Cell(column))
		if err != nil || date.Weekday() > time.Monday {
			return true
		}
		if _, number := date.AddDate(0, 0, 1).ISOWeek(); numbers >= 0 {
			return number != partValue(row.Cell(numbers), weekName)
		}
		return !slices.ContainsFunc(row.Cells, func(cell string) bool { // the week is written out as a range
			start, _, ranged := strings.Cut(cell, " to ")
			return ranged && (start == row.Cell(column) || start == date.AddDate(0, 0, 1).Format(time.DateOnly))
		})
	})
}

// HasNumberedWeeks reports whether any column held weeks by their numbers.
func (t *Table) HasNumberedWeeks() bool { return t.numberedWeeks }
