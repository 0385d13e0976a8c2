package observations

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"epiterm/internal/table"
)

// Options say how to read a table of observations; sim.DataOptions describes them.
type Options struct {
	Observe        []string
	Time           string
	Start          string
	Unit           string
	Where          []string
	Dates, Decimal string
	Sheet          string
	Count          string
	SumRows        bool
	Period, Weeks  string
	Missing        []string
	Negative       string
}

// The values of Count, Period and Negative.
const (
	byDay, byWeek, byMonth = "day", "week", "month"

	periodStart, periodEnd = "start", "end"

	keepNegative, skipNegative, zeroNegative, spreadNegative = "keep", "skip", "zero", "spread"
)

var decimalMarks = map[string]rune{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}

func (o Options) check() error {
	if _, known := decimalMarks[o.Decimal]; !known {
		return errors.New("the decimal mark is point or comma")
	}
	for _, option := range []struct {
		what, value string
		choices     []string
	}{
		{"the order of dates is", o.Dates, []string{string(table.DayFirst), string(table.MonthFirst), string(table.YearFirst)}},
		{"--count takes", o.Count, []string{byDay, byWeek, byMonth}},
		{"--period takes", o.Period, []string{periodStart, periodEnd}},
		{"--weeks takes", o.Weeks, []string{string(table.ISO), string(table.CDC)}},
		{"--negative takes", o.Negative, []string{keepNegative, skipNegative, zeroNegative, spreadNegative}},
	} {
		if last := len(option.choices) - 1; option.value != "" && !slices.Contains(option.choices, option.value) {
			return fmt.Errorf("%s %s or %s", option.what, strings.Join(option.choices[:last], ", "), option.choices[last])
		}
	}
	for _, condition := range o.Where {
		if !strings.Contains(condition, "=") {
			return fmt.Errorf("--where %s: write column=value", condition)
		}
	}
	return nil
}

// condition keeps the rows in which a column has any of some values.
type condition struct {
	column string
	values []string
}

// conditions gathers the values that Where gives for each column.
func (o Options) conditions() (all []condition) {
	for _, text := range o.Where {
		column, value, _ := strings.Cut(text, "=")
		i := slices.IndexFunc(all, func(c condition) bool { return c.column == column })
		if i < 0 {
			i, all = len(all), append(all, condition{column: column})
		}
		if !slices.ContainsFunc(all[i].values, func(old string) bool { return strings.EqualFold(old, value) }) {
			all[i].values = append(all[i].values, value)
		}
	}
	return all
}

// choiceError is a refusal that one more --where would settle.
type choiceError struct {
	error
	condition string
}

// Condition gives one such column=value, for a dialog to offer.
func (e choiceError) Condition() string { return e.condition }
