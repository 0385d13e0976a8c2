package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/fitting"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/view/ahead"
)

// forecastFlags are the flags of the fit command that ask what follows from the fit.
type forecastFlags struct {
	model     *modelFlags
	intervals int
	metrics   []string
	unfitted  *models.Model
}

func withForecast(command *cobra.Command, model *modelFlags) *forecastFlags {
	f := &forecastFlags{model: model}
	command.Flags().IntVar(&f.intervals, "forecast", 0, "forecast this `number` of reporting intervals after the last observation")
	command.Flags().StringArrayVar(&f.metrics, "metric", nil, "a `formula` such as 'peak(I)', to give with its 95% interval; repeatable")
	return f
}

// options reads the flags, so that a mistake in them is found before the fit.
func (f *forecastFlags) options(m *models.Model) (options sim.ForecastOptions, err error) {
	if options.Intervals = f.intervals; f.intervals < 0 || f.intervals > ahead.Longest {
		return options, usageError{fmt.Errorf("--forecast takes a number of reporting intervals, from 1 to %d", ahead.Longest)}
	}
	if f.unfitted = m; f.intervals == 0 {
		f.model.app.idle("when it is 0", "forecast")
	}
	for _, written := range f.metrics {
		metric, err := m.Metric(written)
		if err != nil {
			return options, fmt.Errorf("--metric: %w", err)
		}
		options.Metrics = append(options.Metrics, metric)
	}
	// An --until that only leaves data out must not cut the metrics' run short.
	_, options.Until = withWholeSpan(m, f.model.base).Span()
	return options, nil
}

// outlook is what follows from a fit. The zero outlook is that of a fit which was asked for nothing.
type outlook struct {
	*sim.Forecast // nil if the fit is too poor for one
	asked         sim.ForecastOptions
	model         *models.Model
	data          *sim.Data
	warnings      []string
}

// forecast works out what the options ask, and warns of its limits.
func (f *forecastFlags) forecast(
	ctx context.Context, fitted *sim.Fitted, data *sim.Data, options sim.ForecastOptions,
) (o outlook, err error) {
	if options.Intervals == 0 && options.Metrics == nil {
		return o, nil
	}
	options.ReffToday = options.Intervals > 0 && sim.CheckColumns(fitted.Model, []string{sim.Reff}) == nil
	o = outlook{asked: options, model: fitted.Model, data: data}
	if fitted.Poor {
		o.warnings = []string{"A poor fit gives no forecast and no metrics, since they would mislead."}
	} else if o.Forecast, err = f.model.app.forecastWithProgress(ctx, fitted, options); err != nil {
		return o, fmt.Errorf("no forecast: %w", err)
	} else {
		o.warnings = slices.Concat(o.Warnings, f.staleChanges(fitted))
	}
	f.model.app.warn(o.warnings...)
	return o, nil
}

func (a *app) forecastWithProgress(ctx context.Context, fitted *sim.Fitted, options sim.ForecastOptions) (*sim.Forecast, error) {
	bar := a.newProgress()
	defer bar.clear()
	options.Progress = func(done, total int) {
		if bar.due() {
			bar.showStage("refitting for the forecast", done, total)
		}
	}
	return fitted.Forecast(ctx, options)
}

// staleChanges warns of a --change such as beta@30=beta/2, whose value was worked out before the fit moved beta.
func (f *forecastFlags) staleChanges(fitted *sim.Fitted) (warnings []string) {
	for _, change := range f.model.edits.Changes {
		_, formula, _ := strings.Cut(change, "=")
		before, errBefore := f.unfitted.Evaluate(formula)
		after, errAfter := fitted.Model.Evaluate(formula)
		if errBefore == nil && errAfter == nil && before != after {
			warnings = append(warnings, fmt.Sprintf("In --change %s, %s stands for %s, its value before the fit. With the fitted values it is %s; "+
				"write that number if you mean it.", change, formula, sim.Number(before, 4), sim.Number(after, 4)))
		}
	}
	return warnings
}

func (o outlook) report() []text.Line {
	if o.Forecast == nil {
		return nil
	}
	lines := report.Forecast(o.Forecast, o.model)
	if o.ReffToday != nil {
		lines = append(report.ReffToday(*o.ReffToday), lines...)
	}
	if check := ahead.Check(o.Forecast, o.data); check != "" {
		lines = append(lines, text.Plain(check))
	}
	return lines
}

// outlookJSON has the keys that --forecast and --metric add to those of a fit.
type outlookJSON struct {
	Forecast     []forecastRowJSON    `json:"forecast,omitzero"`
	Reff         *interval            `json:"reff_today,omitzero"`
	Metrics      []metricEstimateJSON `json:"metrics,omitzero"`
	MetricsUntil *number              `json:"metrics_until,omitzero"`
}

type quantilesJSON struct {
	Median number `json:"median"`
	Low    number `json:"low"`
	High   number `json:"high"`
	Low50  number `json:"low50"`
	High50 number `json:"high50"`
}

func newQuantilesJSON(q sim.Quantiles) quantilesJSON {
	return quantilesJSON{number(q.Median), number(q.Low), number(q.High), number(q.Low50), number(q.High50)}
}

type forecastRowJSON struct {
	Column string `json:"column"`
	Time   number `json:"t"`
	Date   string `json:"date,omitempty"`
	quantilesJSON
}

type metricEstimateJSON struct {
	Metric string `json:"metric"`
	interval
	Holds    *number `json:"holds,omitzero"`
	Date     string  `json:"date,omitempty"`
	LowDate  string  `json:"low_date,omitempty"`
	HighDate string  `json:"high_date,omitempty"`
}

// addTo gives a fit's JSON with the outlook's keys and warnings.
func (o outlook) addTo(out fitJSON) fitJSON {
	out.Warnings = append(out.Warnings, o.warnings...)
	if o.asked.Intervals > 0 {
		out.Forecast = []forecastRowJSON{}
	}
	if o.asked.Metrics != nil {
		out.Metrics = []metricEstimateJSON{}
	}
	if o.Forecast == nil {
		return out
	}
	dates := calendar.Of(o.model)
	for _, p := range o.Predictions {
		for i := 1; i < len(p.Rows); i++ {
			row := forecastRowJSON{p.Column, number(p.Times[i]), report.PredictionDate(p, i, dates), newQuantilesJSON(p.Rows[i])}
			out.Forecast = append(out.Forecast, row)
		}
	}
	if r := o.ReffToday; r != nil {
		out.Reff = &interval{number(r.Value), number(r.Low), number(r.High)}
	}
	for _, e := range o.Metrics {
		entry := metricEstimateJSON{Metric: e.Metric.Text, interval: interval{number(e.Value), number(e.Low), number(e.High)}}
		if e.Metric.YesNo {
			entry.Holds = new(number(e.Holds))
		} else if report.IsTime(e.Metric) {
			entry.Date, entry.LowDate, entry.HighDate = dates.ISO(e.Value), dates.ISO(e.Low), dates.ISO(e.High)
		}
		out.Metrics, out.MetricsUntil = append(out.Metrics, entry), new(number(o.Until))
	}
	return out
}

// fitForPlot fits a state's free fields as the explorer's F would, if its Time view is to show a forecast.
func (a *app) fitForPlot(ctx context.Context, state view.State, tolerance sim.Tolerance) (view.State, error) {
	if state.Scene.Forecast == ahead.Off && state.Data != nil {
		a.idle("when it is 0, since a plot has no forecast unless one is asked for", "forecast")
	}
	if !view.FitsForPlot(state) {
		return state, nil
	}
	fitted, err := a.fitWithProgress(ctx, state.Model, fitting.Options(state, tolerance))
	if err != nil {
		return state, err
	}
	state.Model = fitted.Model
	return state.WithFit(fitted), nil
}
