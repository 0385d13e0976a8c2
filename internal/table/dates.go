package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Order settles dates such as 01/02/2020.
type Order string

// The orders. The empty one is told from the dates.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// date is a date as it is written. If it is ambiguous, its day and month may be the other way round.
type date struct {
	year, month, day int // the year is 0 if none is written
	clock            time.Duration
	months           int // how many it names: 1 for Mar 2020, 3 for a quarter, 0 for a day
	ambiguous        bool
	short            bool // the year has two digits
	monthless        bool // it is the 1 of 1–7 Jan
}

var (
	clockPart = regexp.MustCompile(`(?i)[T ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(AM|PM)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$`)
	shortDate = regexp.MustCompile(`^(\d\d)[-/.](\d\d?)[-/.](\d\d?)$`)
	quarter   = regexp.MustCompile(`^(\d{4})[-_/ ]?[Qq]([1-4])$|^[Qq]([1-4])[-_/ ]?(\d{4})$`)
	yearless  = regexp.MustCompile(`^(\d\d?)(?:/(\d\d?)|\.(\d\d?)\.)$`)
	months    = strings.Fields("january february march april may june july august september october november december")
	fillers   = strings.Fields("st nd rd th of mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday")
)

// whole reads a whole number, and gives 0 for anything else.
func whole(digits string) int {
	n, _ := strconv.Atoi(digits) // none, or too many, make no valid date
	return n
}

// splitClock takes the time of day off a date.
func splitClock(cell string) (string, time.Duration) {
	if !strings.Contains(cell, ":") {
		return cell, 0
	}
	m := clockPart.FindStringSubmatch(cell)
	if m == nil {
		return cell, 0
	}
	hour := whole(m[1])
	if m[4] != "" {
		hour %= 12
		if strings.EqualFold(m[4], "PM") {
			hour += 12
		}
	}
	return strings.TrimSuffix(cell, m[0]), time.Duration(3600*hour+60*whole(m[2])+whole(m[3])) * time.Second
}

// dateParts returns the runs of digits in a date, and its month if that is a word.
func dateParts(cell string) (numbers []string, month int, ok bool) {
	for cell = strings.ToLower(cell); cell != ""; {
		cell = strings.TrimLeft(cell, " \u00a0/-.,'年月日")
		rest := strings.TrimLeft(cell, "0123456789")
		if rest != cell {
			numbers = append(numbers, cell[:len(cell)-len(rest)])
			cell = rest
			continue
		}
		rest = strings.TrimLeftFunc(cell, unicode.IsLetter)
		word := cell[:len(cell)-len(rest)]
		if i := slices.IndexFunc(months, func(name string) bool { return len(word) >= 3 && strings.HasPrefix(name, word) }); i >= 0 {
			month = i + 1
		} else if cell != "" && !slices.Contains(fillers, word) {
			return nil, 0, false
		}
		cell = rest
	}
	return numbers, month, true
}

// splitDate reads a cell as a date, without asking whether that day exists.
func splitDate(cell string) (d date, ok bool) {
	const shortest, longest = len("1/2/20"), 48 // the latter has room for a weekday, a month's name and a time of day
	if len(cell) < shortest || len(cell) > longest {
		return d, false
	}
	if strings.ContainsAny(cell, "Qq") && quarter.MatchString(cell) {
		m := quarter.FindStringSubmatch(cell)
		return date{year: whole(m[1] + m[4]), month: 3*whole(m[2]+m[3]) - 2, day: 1, months: 3}, true
	}
	cell, d.clock = splitClock(cell)
	n, month, ok := dateParts(cell)
	var year string
	switch {
	case !ok || len(n) == 0:
		return d, false
	case month > 0 && len(n) == 1 && len(n[0]) == 4:
		year, d.month, d.day, d.months = n[0], month, 1, 1
	case month > 0 && len(n) == 2 && len(n[0]) == 4:
		year, d.month, d.day = n[0], month, whole(n[1])
	case month > 0 && len(n) == 2:
		year, d.month, d.day = n[1], month, whole(n[0])
	case len(n) == 2 && len(cell) == 7 && cell[4] == '-':
		year, d.month, d.day, d.months = n[0], whole(n[1]), 1, 1
	case len(n) != 3 || month > 0 || len(n[1]) > 2:
		return d, false
	case len(n[0]) == 4:
		year, d.month, d.day = n[0], whole(n[1]), whole(n[2])
	default: // with points, the day comes first everywhere
		year, d.month, d.day, d.ambiguous = n[2], whole(n[1]), whole(n[0]), !strings.Contains(cell, ".")
	}
	d.year = whole(year)
	d.short = len(year) == 2
	if d.short {
		d.year = fullYear(d.year)
	}
	return d, (len(year) == 2 || len(year) == 4) && d.year > 0 && d.day <= 31 && d.month <= 31 && !looksNumeric(cell)
}

// fullYear takes a year of two digits for one from 1969 to 2068, as POSIX does.
func fullYear(year int) int { return 1969 + (year+31)%100 }

// splitDay is splitDate for a date that may lack its year, as 3 Mar, 3/14 and 14.3. do.
func splitDay(cell string) (date, bool) {
	if d, ok := splitDate(cell); ok {
		return d, true
	}
	if m := yearless.FindStringSubmatch(cell); m != nil {
		d := date{day: whole(m[1]), month: whole(m[2] + m[3]), ambiguous: m[2] != ""}
		return d, min(d.day, d.month) >= 1 && min(d.day, d.month) <= 12 && max(d.day, d.month) <= 31
	}
	n, month, ok := dateParts(cell)
	if !ok || month == 0 || len(n) != 1 || len(n[0]) > 2 {
		return date{}, false
	}
	return date{month: month, day: whole(n[0])}, true
}

// instant gives the start of a date, or reports that there is no such day. Without a year, it is the one nearest to another date.
func (d date) instant(order Order, near time.Time) (time.Time, bool) {
	if d.ambiguous && order == MonthFirst {
		d.month, d.day = d.day, d.month
	}
	in := func(year int) time.Time { return time.Date(year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC) }
	t := in(d.year)
	if d.year == 0 {
		t = slices.MinFunc([]time.Time{in(near.Year() - 1), in(near.Year()), in(near.Year() + 1)},
			func(a, b time.Time) int { return cmp.Compare(a.Sub(near).Abs(), b.Sub(near).Abs()) })
	}
	return t.Add(d.clock), t.Day() == d.day && int(t.Month()) == d.month
}

// settleOrder finds whether the day or the month comes first, from the first date that can be read in only one way.
func (t *Table) settleOrder(column int, labels []label, order Order) (Order, error) {
	if order != "" {
		return order, nil
	}
	if yearsRunLikeDays(labels) {
		return "", fmt.Errorf("line %d: %s may have its year first; settle it with --dates ymd or --dates dmy",
			t.Rows[0].Line, t.Rows[0].Cell(column))
	}
	doubtful := -1
	for i, l := range labels {
		for _, d := range []date{l.first, l.last} {
			switch {
			case !d.ambiguous:
			case d.day > 12:
				return DayFirst, nil
			case d.month > 12:
				return MonthFirst, nil
			case d.day != d.month && doubtful < 0:
				doubtful = i
			}
		}
	}
	if doubtful >= 0 {
		return "", fmt.Errorf("line %d: %s, like every date here, fits both day first and month first; "+
			"settle it with --dates dmy or --dates mdy", t.Rows[doubtful].Line, t.Rows[doubtful].Cell(column))
	}
	return "", nil
}

// yearsRunLikeDays spots 20-02-22, 20-02-23, 20-02-24, which read day first would be a year apart.
func yearsRunLikeDays(labels []label) bool {
	count := 0
	for i := 1; i < len(labels); i++ {
		if d, before := labels[i].first, labels[i-1].first; d.short && d.year != before.year && d.day == before.day {
			count++
		}
	}
	return count > 0 && 2*count >= len(labels)
}

// settleCentury moves years of two digits to the century of the start. Without a start, it tells of those that are likely a century late.
func (t *Table) settleCentury(column int, labels []label) {
	const century, unlikely = 100, 2040
	i := slices.IndexFunc(labels, func(l label) bool { return l.first.short || l.last.short })
	if i < 0 {
		return
	}
	year := max(labels[i].first.year, labels[i].last.year)
	if t.Near.IsZero() {
		if year >= unlikely {
			t.note("%s is taken to lie in %d; --start with a year of four digits gives another century.", t.Rows[i].Cell(column), year)
		}
		return
	}
	shift := century * int(math.Round(float64(t.Near.Year()-year)/century))
	for k := range labels {
		for _, d := range []*date{&labels[k].first, &labels[k].last} {
			if d.short {
				d.year += shift
			}
		}
	}
}

// joinCenturies keeps the winter of 68/69 in one century, where the rule for two-digit years would split it.
func joinCenturies(labels []label) {
	has := func(low, high int) bool {
		within := func(d date) bool { return d.short && d.year >= low && d.year <= high }
		return slices.ContainsFunc(labels, func(l label) bool { return within(l.first) || within(l.last) })
	}
	if !has(2060, 2068) || !has(1969, 1977) {
		return
	}
	for i := range labels {
		for _, d := range []*date{&labels[i].first, &labels[i].last} {
			if d.short && d.year >= 2000 {
				d.year -= 100
			}
		}
	}
}
