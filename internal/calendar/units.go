package calendar

import (
	"regexp"
	"strings"
)

// The lengths of the units of time, in days. A year is the Julian one, and a month a twelfth of it.
const (
	Second = 1.0 / secondsPerDay
	Minute = 1.0 / 1440
	Hour   = 1.0 / 24
	Day    = 1.0
	Week   = 7.0
	Month  = Year / 12
	Year   = 365.25
)

const secondsPerDay = 86400

var (
	unitName = regexp.MustCompile(`second|minute|hour|day|biweek|fortnight|week|month|year|\b(h|d|(sec|min|hr|wk|yr)s?)\b`)
	unitDays = map[string]float64{
		"second": Second, "sec": Second, "minute": Minute, "min": Minute, "hour": Hour, "hr": Hour, "h": Hour, "day": Day, "d": Day,
		"week": Week, "wk": Week, "biweek": 2 * Week, "fortnight": 2 * Week, "month": Month, "year": Year, "yr": Year,
	}
)

// UnitIn finds a unit of time in a name, and gives its length in days, or 0. Of several, as in year_week, the last counts.
func UnitIn(name string) (days float64) {
	for _, word := range unitName.FindAllString(strings.ToLower(strings.ReplaceAll(name, "_", " ")), -1) {
		days = unitDays[strings.TrimSuffix(word, "s")]
	}
	return days
}
