package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"epiterm/internal/calendar"
)

// Period is what a cell names, in days since 1970: the days from Start up to, but without, End. For a plain date, End is Start.
type Period struct{ Start, End float64 }

// label is a period as it is written: one date, which may name a month or quarter, or the first and last day of a range.
type label struct {
	first, last date
	ranged      bool
	// The one date may be said to be the first or last day of a week.
	opensWeek, closesWeek bool
}

var (
	rangeSign = regexp.MustCompile(`(?i)\s+(?:to|through|thru|until|bis|au|al?|-|/)\s+|\s*(?:–|—|--|\.\.|~)\s*`)
	// inBrackets matches Week 2 (6–12 Jan 2020).
	inBrackets = regexp.MustCompile(`^[^()]*\((.+)\)$`)
	weekOf     = regexp.MustCompile(`(?i)^(week (of|beginning|starting|commencing)|w/c|(week end(ing|ed)|w/e)):? +`)
)

// longestLabel has room for two dates with their weekdays and the names of their months.
const longestLabel = 72

func isDate(cell string) bool {
	if strings.Trim(cell, "0123456789") == "" { // which spares the counts of a large table all else
		return false
	}
	_, ok := splitLabel(cell)
	return ok || namedWeek(cell) != nil
}

// splitLabel reads a cell as a date or a range of dates, without asking whether those days exist.
func splitLabel(cell string) (l label, ok bool) {
	if len(cell) > longestLabel || !strings.ContainsAny(cell, "0123456789") {
		return l, false
	}
	if strings.HasSuffix(cell, ")") {
		cell = inBrackets.ReplaceAllString(cell, "$1")
	}
	if cell[0] == 'w' || cell[0] == 'W' {
		if m := weekOf.FindStringSubmatch(cell); m != nil {
			l.first, ok = splitDay(cell[len(m[0]):])
			l.opensWeek, l.closesWeek = m[3] == "", m[3] != ""
			return l, ok
		}
	}
	if left, right, found := cutRange(cell); found {
		if l, ok = joinEnds(left, right); ok {
			return l, true
		}
	}
	l = label{}
	l.first, ok = splitDay(cell)
	return l, ok
}

// cutRange cuts at a dash or a word between two dates. A bare hyphen or slash counts only where the dates cannot own it.
func cutRange(cell string) (left, right string, found bool) {
	if len(cell) == len(time.DateOnly) && strings.Count(cell, "-") == 2 { // which spares the usual date the pattern
		return "", "", false
	}
	if at := rangeSign.FindStringIndex(cell); at != nil {
		return cell[:at[0]], cell[at[1]:], true
	}
	switch strings.Count(cell, "-") {
	case 1:
		return strings.Cut(cell, "-")
	case 4:
		return strings.Cut(cell, "/")
	case 5:
		parts := strings.Split(cell, "-")
		return strings.Join(parts[:3], "-"), strings.Join(parts[3:], "-"), true
	}
	return "", "", false
}

// joinEnds reads the ends of a range. One may leave its month to the other, as in 1–7 Jan 2020 and Jan 1–7, 2020.
func joinEnds(left, right string) (l label, ok bool) {
	left, right = strings.TrimSpace(left), strings.TrimSpace(right)
	first, hasFirst := splitEnd(left)
	last, hasLast := splitEnd(right)
	switch {
	case hasFirst && hasLast:
	case hasLast:
		n, month, ok := dateParts(left)
		if !ok || month > 0 || len(n) != 1 || len(n[0]) > 2 || last.months > 0 {
			return l, false
		}
		first = date{day: whole(n[0]), monthless: true}
	case hasFirst && unicode.IsLetter(rune(left[0])) && first.months == 0:
		n, month, ok := dateParts(right)
		if !ok || month > 0 || len(n) == 0 || len(n) > 2 || len(n[0]) > 2 || len(n) == 2 && len(n[1]) != 4 {
			return l, false
		}
		last = date{month: first.month, day: whole(n[0])}
		if len(n) == 2 {
			last.year = whole(n[1])
		}
		if last.day < first.day {
			last.month = last.month%12 + 1
		}
	default:
		return l, false
	}
	return label{first: first, last: last, ranged: true}, first.day > 0 && first.day <= 31 && last.day > 0 && last.day <= 31
}

// splitEnd reads one end of a range. There 30.12 is a date, though alone it is a number.
func splitEnd(text string) (date, bool) {
	if len(text) == len("30.12") && dayAndMonth.MatchString(text) {
		text += "."
	}
	return splitDay(text)
}

// Date reads one date, as days since 1970.
func Date(text string, order Order) (float64, error) {
	t := &Table{Names: []string{"date"}, Rows: []Row{{Cells: []string{text}}}}
	t.recodeNamedWeeks(0)
	periods, _, err := t.Periods(0, order)
	if err != nil {
		return 0, errors.New("write the date as year-month-day, such as 2020-01-15")
	}
	return periods[0].Start, nil
}

// Periods reads a column of dates, months and ranges, and returns the order that they are written in.
func (t *Table) Periods(column int, order Order) ([]Period, Order, error) {
	labels := make([]label, len(t.Rows))
	for i, row := range t.Rows {
		cell := row.Cell(column)
		if order == YearFirst && shortDate.MatchString(cell) {
			cell = shortDate.ReplaceAllString(cell, "$3/$2/$1")
		}
		var ok bool
		if labels[i], ok = splitLabel(strings.TrimRight(cell, "*†‡")); !ok {
			return nil, "", t.unreadable(row, column, "a date")
		}
	}
	order, err := t.settleOrder(column, labels, order)
	if err != nil {
		return nil, "", err
	}
	joinCenturies(labels)
	t.settleCentury(column, labels)
	periods, near := make([]Period, len(labels)), t.Near
	for i, l := range labels {
		row := t.Rows[i]
		if l.first.year == 0 && l.last.year == 0 && near.IsZero() {
			return nil, "", noYear(row, column)
		}
		var ok bool
		if periods[i], ok = l.period(order, near); !ok {
			return nil, "", fmt.Errorf("line %d: there is no day %s, in the order of the other dates", row.Line, row.Cell(column))
		}
		if i == 0 && l.first.year == 0 && l.last.year == 0 {
			t.note("The dates have no year; by --start, %s is taken for %s.", row.Cell(column), day(periods[i].Start))
		}
		if !near.IsZero() {
			near = calendar.FromDays(periods[i].Start)
		}
	}
	shareEnds(labels, periods)
	return periods, order, t.checkNewYear(column, periods)
}

func day(days float64) string { return calendar.FromDays(days).Format(time.DateOnly) }

// period gives the days of a label. An end without a year takes the one that brings it nearest to the other end, or else to a given date.
func (l label) period(order Order, near time.Time) (Period, bool) {
	if !l.ranged {
		start, ok := l.first.instant(order, near)
		first, end := calendar.Days(start), calendar.Days(start.AddDate(0, l.first.months, 0))
		switch {
		case l.opensWeek:
			end = first + calendar.Week
		case l.closesWeek:
			first, end = first+1-calendar.Week, first+1
		}
		return Period{first, end}, ok
	}
	if l.first.year != 0 {
		near, _ = l.first.instant(order, near)
	}
	last, lastExists := l.last.instant(order, near)
	if l.first.monthless {
		month := last.AddDate(0, 0, 1-last.Day())
		if l.first.day > last.Day() {
			month = month.AddDate(0, -1, 0)
		}
		l.first.year, l.first.month = month.Year(), int(month.Month())
	}
	first, firstExists := l.first.instant(order, last)
	end := last.AddDate(0, 0, 1)
	if l.last.months > 0 {
		end = last.AddDate(0, l.last.months, 0)
	}
	return Period{calendar.Days(first), calendar.Days(end)}, firstExists && lastExists && !last.Before(first)
}

// shareEnds takes the last day off each range where it is the first of the next, as in 6–13 Jan, 13–20 Jan.
func shareEnds(labels []label, periods []Period) {
	starts := map[float64]bool{}
	for _, p := range periods {
		starts[p.Start] = true
	}
	shared := 0
	for i, p := range periods {
		if labels[i].ranged && p.End-1 > p.Start && starts[p.End-1] {
			shared++
		}
	}
	for i := 0; i < len(periods) && 2*shared >= len(periods); i++ {
		if labels[i].ranged && periods[i].End-1 > periods[i].Start {
			periods[i].End--
		}
	}
}

// checkNewYear refuses dates that run on from December to January of the same year. A season's weeks may all carry the year
// in which it began, and a spreadsheet gives the present year to every date that is typed without one.
func (t *Table) checkNewYear(column int, periods []Period) error {
	const (
		longestStep = 2 * calendar.Week // from the last row of one year to the first of the next
		leastHole   = 2 * calendar.Month
	)
	byStart := func(a, b Period) int { return cmp.Compare(a.Start, b.Start) }
	i := 1
	for i < len(periods) && periods[i].Start >= periods[i-1].Start {
		i++
	}
	if i >= len(periods) || len(periods) < 4 || !slices.IsSortedFunc(periods[i:], byStart) {
		return nil
	}
	step := periods[i].Start + calendar.Year - periods[i-1].End
	if math.Abs(step) <= longestStep && periods[0].Start-periods[len(periods)-1].Start > leastHole {
		return fmt.Errorf("line %d: %s goes back a year, from %s to %s; if a new year begins there, correct the year from that line on",
			t.Rows[i].Line, t.Names[column], day(periods[i-1].Start), day(periods[i].Start))
	}
	return nil
}
