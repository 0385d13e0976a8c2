package calendar

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// literal is a date as models and flags write it, perhaps with a time of day.
var literal = regexp.MustCompile(`^\d{4}-\d\d-\d\d(T\d\d(:\d\d(:\d\d)?)?)?`)

// Prefix gives the date that a text begins with, or "". That date may not exist.
func Prefix(text string) string {
	if len(text) < len(time.DateOnly) || text[4] != '-' { // which spares most numbers the pattern
		return ""
	}
	date := literal.FindString(text)
	if goesOn(text[len(date):]) {
		return ""
	}
	return date
}

// goesOn reports whether a text continues the number before it, with more digits or with decimals.
func goesOn(rest string) bool {
	rest = strings.TrimPrefix(rest, ".")
	return rest != "" && '0' <= rest[0] && rest[0] <= '9'
}

const fullLayout = "2006-01-02T15:04:05"

// Parse reads a date such as 2020-03-11, 2020-03-11T06 or 2020-03-11T06:30.
func Parse(text string) (time.Time, error) {
	if text == "" || Prefix(text) != text {
		return time.Time{}, fmt.Errorf("%s is not a date; write year-month-day, as in 2020-03-11", text)
	}
	date, err := time.Parse(fullLayout[:len(text)], text)
	if err != nil || date.Year() < 1 {
		return time.Time{}, fmt.Errorf("there is no date %s; dates are written year-month-day", text)
	}
	return date, nil
}

// Literal writes an instant as Parse reads it, with the time of day only if it has one.
func Literal(date time.Time) string {
	switch date = date.UTC(); {
	case date.Second() != 0:
		return date.Format(fullLayout)
	case date.Hour() != 0 || date.Minute() != 0:
		return date.Format("2006-01-02T15:04")
	}
	return date.Format(time.DateOnly)
}
