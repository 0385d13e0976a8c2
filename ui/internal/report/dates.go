package report

import (
	"cmp"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
)

// Calendar gives the calendar by which a field's values are dates. For a field that is no point in time there is none.
func Calendar(m *models.Model, field int) calendar.Calendar {
	if !m.Fields()[field].Dated {
		return calendar.Calendar{}
	}
	return calendar.Of(m)
}

// Value writes a value of a field: as a date if it has one, and else as a number.
func Value(m *models.Model, field int, value float64, digits int) string {
	return cmp.Or(Calendar(m, field).Words(value), Number(value, digits))
}

// WithDate writes a value of a field as a number, which its date follows if it has one.
func WithDate(m *models.Model, field int, value float64, digits int) string {
	return Number(value, digits) + Calendar(m, field).Note(value)
}

// DateRange writes the dates of two values of a field, or nothing if they have none. An end without a date is given as a number.
func DateRange(m *models.Model, field int, low, high float64) string {
	c := Calendar(m, field)
	switch {
	case !c.Covers(low) && !c.Covers(high):
		return ""
	case c.Words(low) == c.Words(high):
		return c.Words(low)
	case c.Covers(low) && c.Covers(high) && c.Date(low).Year() == c.Date(high).Year():
		return c.Short(low) + " to " + c.Words(high)
	}
	return Value(m, field, low, digits) + " to " + Value(m, field, high, digits)
}

// DatedReading is Reading, with the date of a metric that is the time of a peak.
func DatedReading(m *models.Model, r sim.Reading, digits int) string {
	isTime := r.Metric != nil && len(r.Probes) == 1 && r.Probes[0].Kind() == models.ProbePeakTime
	if isTime && r.Problem == nil && !r.YesNo && r.Metric.Value(m, []float64{r.Value}) == r.Value && r.Metric.Value(m, []float64{-1}) == -1 {
		return Reading(r, digits) + calendar.Of(m).Note(r.Value)
	}
	return Reading(r, digits)
}

// RowDate gives the date by which a file names the row at a time, or else that time's own date, or else nothing.
func RowDate(m *models.Model, o sim.Observation, t float64) string {
	if date, dated := o.Date(t); dated {
		return calendar.Literal(date)
	}
	return calendar.Of(m).ISO(t)
}
