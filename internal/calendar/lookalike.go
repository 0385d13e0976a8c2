package calendar

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// The parts of what a reader would take for a date. Only the years 1200 to 2299 count, so that 1000-10-10 and 5000-20-10 are sums.
const (
	year = `(?:1[2-9]|2[0-2])\d\d`
	part = `\d\d?`
)

var (
	lookalike = regexp.MustCompile(`^(?:` + strings.Join([]string{
		year + `[-−–]` + part + `[-−–]` + part, year + `/` + part + `/` + part, year + `\.` + part + `\.` + part,
		part + `-` + part + `-` + year, part + `/` + part + `/` + year, part + `\.` + part + `\.` + year,
		`0\d/` + part + `/\d\d`, part + `/0\d/\d\d`, year + `-0\d`, // nobody writes a number with a 0 in front
	}, "|") + `)`)
	// timeLookalike could well be arithmetic in a rate, as 1/7/24 is, but hardly in a time.
	timeLookalike = regexp.MustCompile(`^(?:` + strings.Join([]string{
		part + `[-/.]` + part + `[-/.]\d\d(?:\d\d)?`, year + `(?:[-/]|-?W)` + part, part + ` [A-Z][a-z]{2,8} ` + year,
	}, "|") + `)$`)
)

// Lookalike gives the date, well written or not, that a formula begins with, or "".
func Lookalike(formula string) string {
	if digits := len(formula) - len(strings.TrimLeft(formula, "0123456789")); digits == 0 || digits > 4 ||
		strings.IndexAny(formula[digits:min(digits+len("−"), len(formula))], "-/.−–") != 0 { // which spares most numbers the pattern
		return ""
	}
	found := lookalike.FindString(formula)
	if goesOn(formula[len(found):]) {
		return ""
	}
	if written := Prefix(formula); found != "" && written != "" {
		return written // with its time of day
	}
	return found
}

// CheckTime refuses a time that is a date in any other form than Parse reads, and that a formula would take for arithmetic.
func CheckTime(text string) error {
	if text = strings.TrimSpace(text); timeLookalike.MatchString(text) {
		return Miswritten(text)
	}
	return nil
}

// CheckTime is the function of that name for a run, which with a calendar also refuses a date without its hyphens, such as 20200601.
func (c Calendar) CheckTime(text string) error {
	text = strings.TrimSpace(text)
	if date, err := time.Parse("20060102", text); err == nil && c.Known() && Lookalike(Literal(date)) != "" {
		return fmt.Errorf("%s looks like a date; write %s, or %[1]s.0 for the number", text, Literal(date))
	}
	return CheckTime(text)
}

// Miswritten is the error for a date in another form than Parse reads.
func Miswritten(text string) error {
	return fmt.Errorf("%s looks like a date; write year-month-day, as in 2020-03-11, or put spaces around the signs of arithmetic", text)
}

// Missing is the error for a date where there is no calendar.
func Missing(text string) error {
	return fmt.Errorf("%s is a date, but the run has no calendar; give the date of its start with --start, a start line or dated data", text)
}
