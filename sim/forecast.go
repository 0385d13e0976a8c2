package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/forecast"
	"epiterm/sim/internal/trajectory"
)

// maxIntervals bounds a forecast's memory, to about 30 MB.
const maxIntervals = 1000

// ForecastOptions say what a fit is asked. Each part may be left out.
type ForecastOptions struct {
	// Intervals is the number of reporting intervals to predict after the last observation, at most 1,000.
	Intervals int
	Metrics   []*models.Metric
	// Until is the end of the run over which the metrics are taken. The model's own end, or the forecast's, counts if it is later.
	Until float64
	// ReffTimes are rising times at which to give Reff.
	ReffTimes []float64
	// ReffToday asks for Reff at the last observation, with its interval from the profile likelihood.
	ReffToday bool
	// Progress, if set, is told how many of the refits behind a fit's first forecast are done.
	Progress func(done, total int)
}

// Quantiles sum up what is known of a value: it lies from Low to High with a probability of 95%, and from Low50 to High50 with one of 50%.
type Quantiles struct{ Low, Low50, Median, High50, High float64 }

// Forecast is what follows from a fit, if the model and its rates stay true.
type Forecast struct {
	// Predictions has one entry for each of the data's Observations.
	Predictions []Prediction
	Metrics     []MetricEstimate
	// Until is the end of the run over which the metrics were taken.
	Until float64
	Reff  []Quantiles
	// ReffToday is nil unless it was asked for, and has a value at the best fit.
	ReffToday *Interval
	Warnings  []string

	ensemble  *forecast.Ensemble
	intervals int
}

// Prediction is what a column of data will show. It holds both the doubt in the fitted values and the scatter of the data.
type Prediction struct {
	Column string
	// Times begins with that of the last observation, and goes on with the end of each reporting interval to come.
	Times []float64
	// Dates has the date by which the file would name each row, or is nil if it has no dates.
	Dates []time.Time
	Rows  []Quantiles
	// ToCome is the sum of the new counts in those intervals. It is NaN for a column that is neither new counts nor their total.
	ToCome Quantiles
}

// MetricEstimate is a metric at the best fit, with its 95% interval. An end that the data leave open may be infinite.
type MetricEstimate struct {
	Metric *models.Metric
	Interval
	// Holds is the share of the runs that fit the data in which a condition is true.
	Holds float64
}

// Scenario is what one model expects in the intervals of a forecast.
type Scenario struct {
	// Curves go on from the last observation of each column, and ToCome is as in a Prediction.
	Curves []Curve
	ToCome []float64
	// FromStart tells that the model differs from the fitted one already where there are data.
	FromStart bool
}

// outlook keeps what a fit needs for forecasts. The ensemble takes hundreds of fits, so it is made when first needed, and kept.
type outlook struct {
	fitted    *fit.Fitted
	tolerance Tolerance
	seed      uint64
	ensemble  atomic.Pointer[forecast.Ensemble]
}

func (o *outlook) sample(ctx context.Context, progress func(done, total int)) (e *forecast.Ensemble, err error) {
	if e = o.ensemble.Load(); e == nil {
		if e, err = forecast.Sample(ctx, o.fitted, trajectory.Tolerance(o.tolerance), o.seed, progress); err == nil {
			o.ensemble.Store(e)
		}
	}
	return e, err
}

// Forecast carries a fit on past its last observation, and gives metrics with their intervals. The fit's seed fixes the result.
// A Poor fit is refused.
func (f *Fitted) Forecast(ctx context.Context, options ForecastOptions) (*Forecast, error) {
	switch {
	case f == nil || f.outlook == nil:
		return nil, errors.New("a forecast needs a fit; make one with Fit")
	case f.outlook.fitted.Poor:
		return nil, errors.New("the fit is poor, and a curve that misses the data cannot tell what follows them")
	case options.Intervals < 0 || options.Intervals > maxIntervals:
		return nil, fmt.Errorf("a forecast covers at most %d reporting intervals, and cannot cover %d", maxIntervals, options.Intervals)
	}
	e, err := f.outlook.sample(ctx, options.Progress)
	if err != nil {
		return nil, err
	}
	_, until := f.outlook.fitted.Model.Span()
	out := &Forecast{Until: max(until, options.Until, e.End(options.Intervals)), ensemble: e, intervals: options.Intervals}
	var predictions []forecast.Prediction
	if options.Intervals > 0 {
		if predictions, out.Warnings, err = e.Predict(ctx, options.Intervals); err != nil {
			return nil, err
		}
	}
	var reff []forecast.Quantiles
	if len(options.ReffTimes) > 0 {
		if reff, err = e.Column(ctx, Reff, options.ReffTimes); err != nil {
			return nil, err
		}
	}
	if options.ReffToday {
		if today := e.ReffToday(ctx); !math.IsNaN(today.Value) {
			out.ReffToday = new(Interval(today))
		}
	}
	measured, caveats, err := e.Measure(ctx, options.Metrics, out.Until)
	if err != nil {
		return nil, err
	}
	out.Predictions, out.Reff = each(predictions, predictionOf), each(reff, quantilesOf)
	out.Metrics = each(measured, func(m forecast.Measured) MetricEstimate {
		return MetricEstimate{m.Metric, Interval{Value: m.Value, Low: m.Low, High: m.High}, m.Holds}
	})
	out.Warnings = slices.Concat(out.Warnings, e.Caveats, caveats)
	return out, ctx.Err()
}

func quantilesOf(q forecast.Quantiles) Quantiles { return Quantiles(q) }

func predictionOf(p forecast.Prediction) Prediction {
	out := Prediction{Column: p.Column, Times: p.Ahead, Rows: each(p.Rows, quantilesOf), ToCome: Quantiles(p.ToCome)}
	for _, t := range p.Ahead {
		if date, dated := p.Date(t); dated {
			out.Dates = append(out.Dates, date)
		}
	}
	return out
}

// Scenario carries a model on through the intervals of the forecast. It may be the fitted one, or that with other values or
// with interventions. It takes one run, and has no bands.
func (f *Forecast) Scenario(ctx context.Context, m *models.Model) (*Scenario, error) {
	if f == nil || f.ensemble == nil {
		return nil, errors.New("a scenario needs a forecast; make one with Fitted.Forecast")
	}
	s, err := f.ensemble.Scenario(ctx, m, f.intervals)
	if err != nil {
		return nil, err
	}
	return &Scenario{Curves: each(s.Curves, curveOf), ToCome: s.ToCome, FromStart: s.FromStart}, nil
}
