package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Assumption is what every forecast rests on.
const Assumption = "if the model and its rates stay true"

// Unbroken keeps words on one row.
func Unbroken(words string) string { return strings.ReplaceAll(words, " ", "\u00a0") }

// When names a time briefly: by its day, or without a calendar as t = 12.
func When(dates calendar.Calendar, t float64) string {
	return Unbroken(cmp.Or(dates.Short(t), "t = "+Number(t, 5)))
}

// At is When with its preposition.
func At(dates calendar.Calendar, t float64) string {
	if dates.Covers(t) {
		return "on " + When(dates, t)
	}
	return "at " + When(dates, t)
}

// Amount formats a value of a predicted column: whole if the column reaches tens, and otherwise to three digits.
func Amount(value float64, p sim.Prediction) string {
	const tens = 10
	if slices.ContainsFunc(p.Rows, func(q sim.Quantiles) bool { return q.High >= tens }) {
		value = math.Round(value)
	}
	return Number(value, 3)
}

// Headline sums up a prediction, without a full stop: by the counts to come, or else by its highest row if that lies ahead, or its last.
func Headline(p sim.Prediction, dates calendar.Calendar) text.Line {
	last, highest := len(p.Rows)-1, 0
	for i, q := range p.Rows {
		if q.Median > p.Rows[highest].Median {
			highest = i
		}
	}
	q, when := p.ToCome, " more "+p.Column+" by "+When(dates, p.Times[last])
	if math.IsNaN(q.Median) {
		row := cmp.Or(highest, last)
		q, when = p.Rows[row], " "+p.Column+" "+At(dates, p.Times[row])
	}
	return text.In(themes.Muted, "Forecast: ").Add(themes.Strong, Amount(q.Median, p)).
		Add(themes.Plain, Unbroken(" ("+Amount(q.Low, p)+" to "+Amount(q.High, p)+")")+when)
}

// PredictionDate gives the date of a prediction's row as its file would name it, or else by the model's calendar, or nothing.
func PredictionDate(p sim.Prediction, row int, dates calendar.Calendar) string {
	if p.Dates != nil && dates.Known() {
		return dates.ISO(dates.Time(p.Dates[row]))
	} else if p.Dates != nil {
		return calendar.Literal(p.Dates[row])
	}
	return dates.ISO(p.Times[row])
}

// IsTime reports whether a metric is a time of the run, and so has a date.
func IsTime(metric *models.Metric) bool {
	if len(metric.Probes) != 1 || metric.Probes[0].Kind() != models.ProbePeakTime {
		return false
	}
	// The call must be all of the metric: its first bracket closes at the very end.
	inner, isCall := strings.CutPrefix(metric.Text, string(models.ProbePeakTime)+"(")
	depth := 1
	return isCall && strings.IndexFunc(inner, func(r rune) bool {
		depth += strings.Count(string(r), "(") - strings.Count(string(r), ")")
		return depth == 0
	}) == len(inner)-1
}

// Forecast sets out the metrics of a fitted model, and a table for each predicted column.
func Forecast(f *sim.Forecast, m *models.Model) (lines []text.Line) {
	dates := calendar.Of(m)
	if len(f.Metrics) > 0 {
		from, _ := m.Span()
		span := Number(from, 5) + " to " + Number(f.Until, 5) + dates.Note(f.Until)
		lines = Heading("Metrics of the run from t = " + span + ", with 95% intervals")
	}
	for _, metric := range f.Metrics {
		lines = append(lines, row(metric.Metric.Label, metricEstimate(metric, dates)))
	}
	for _, p := range f.Predictions {
		lines = append(append(lines, Heading("Forecast of "+p.Column)...), predictionTable(p, dates)...)
	}
	return append(lines, nil, text.In(themes.Muted, "All that lies past the last observation holds only "+Assumption+"."))
}

// ReffToday gives the effective reproduction number at the last observation.
func ReffToday(reff sim.Interval) []text.Line {
	return append(Heading("At the last observation, with its 95% interval"), row(sim.Reff, estimated(reff, 3)+"\t"+limits(reff, 3)))
}

func metricEstimate(metric sim.MetricEstimate, dates calendar.Calendar) string {
	switch {
	case math.IsNaN(metric.Value):
		return "–"
	case metric.Metric.YesNo:
		return Reading(sim.Reading{Metric: metric.Metric, Value: metric.Value}, digits) + "\ttrue in " + Number(100*metric.Holds, 2) +
			"% of the runs that fit the data"
	case IsTime(metric.Metric) && dates.Covers(metric.Value):
		return dates.Words(metric.Value) + "\t" + dates.Words(metric.Low) + " to " + dates.Words(metric.High) +
			"\tt = " + Interval(metric.Interval, 4)
	}
	return Number(metric.Value, 4) + "\t" + limits(metric.Interval, 4)
}

func predictionTable(p sim.Prediction, dates calendar.Calendar) []text.Line {
	cells := func(q sim.Quantiles) string {
		return Amount(q.Median, p) + "\t" + Amount(q.Low50, p) + " to " + Amount(q.High50, p) + "\t" +
			Amount(q.Low, p) + " to " + Amount(q.High, p)
	}
	head := "t"
	if PredictionDate(p, 0, dates) != "" {
		head = "date"
	}
	lines := []text.Line{row(head, "median\t50% band\t95% band")}
	for i := 1; i < len(p.Rows); i++ {
		lines = append(lines, row(cmp.Or(PredictionDate(p, i, dates), Number(p.Times[i], 5)), cells(p.Rows[i])))
	}
	if !math.IsNaN(p.ToCome.Median) {
		lines = append(lines, row("new, in all", cells(p.ToCome)))
	}
	return lines
}
