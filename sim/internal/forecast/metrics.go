package forecast

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"epiterm/models"
	"epiterm/sim/internal/analysis"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/trajectory"
)

// unfinished is the share by which a final size must grow, in a run twice as long, for the outbreak not to be over.
const unfinished = 0.02

// Measured is a metric at the best fit, with the doubt in it.
type Measured struct {
	*models.Metric
	Value float64
	Quantiles
	// Holds is the share of the members in which a condition is true.
	Holds float64
}

// Measure works out metrics over a run that ends at a time, and says where that end, and not the outbreak, decides them.
func (e *Ensemble) Measure(ctx context.Context, metrics []*models.Metric, until float64) (all []Measured, caveats []string, err error) {
	for _, metric := range metrics {
		if metric, err = metric.For(e.centre); err != nil {
			return nil, nil, err
		}
		measured, doubts, err := e.measure(ctx, metric, until)
		if err != nil {
			return nil, nil, err
		}
		all, caveats = append(all, measured), append(caveats, doubts...)
	}
	return all, caveats, nil
}

func (e *Ensemble) measure(ctx context.Context, metric *models.Metric, until float64) (out Measured, caveats []string, err error) {
	if profile, found := e.profile(ctx, metric); found {
		return Measured{Metric: metric, Value: profile.Value, Quantiles: Quantiles{Low: profile.Low, High: profile.High}}, nil, ctx.Err()
	}
	anchors := e.anchors(ctx, metric)
	var peaksLate atomic.Int32
	results, _, err := gather(ctx, e.members, func(m *models.Model) ([]float64, error) {
		m, err := m.Until(until)
		if err != nil {
			return nil, err
		}
		reading, probes := analysis.MeasureWithProbes(ctx, m, metric, e.tolerance)
		if e.peaksAtEnd(ctx, m, metric, probes) {
			peaksLate.Add(1)
		}
		if anchors != nil && probes != nil {
			reading.Value = e.anchored(ctx, m, metric, probes, anchors)
		}
		return []float64{reading.Value}, nil
	})
	if err != nil {
		return out, nil, err
	}
	values := across(results, 0)
	best, probes := e.measureCentre(ctx, metric, until)
	if anchors != nil && probes != nil {
		best.Value = e.anchored(ctx, e.centre, metric, probes, anchors)
	}
	out = Measured{Metric: metric, Value: best.Value, Holds: shareOf(values, func(value float64) bool { return value > 0 })}
	missing := shareOf(values, math.IsNaN)
	out.Quantiles = quantilesOf(values)
	if !math.IsNaN(out.Value) { // on a bound or a ridge, nearly all refits may lie to one side of the best fit
		out.Low, out.High = min(out.Low, out.Value), max(out.High, out.Value)
	}
	switch {
	case best.Problem != nil:
		caveats = append(caveats, fmt.Sprintf("The metric %s has no value at the best fit: %v.", metric.Label, best.Problem))
	case missing > outerTail:
		caveats = append(caveats, fmt.Sprintf("The metric %s has no value in %s of the runs that fit the data; its interval leaves those out.",
			metric.Label, percent(missing)))
	}
	const advice = " A later --until makes the run longer."
	end := message.Number(until, 4)
	if late := float64(peaksLate.Load()) / float64(len(e.members)); late > outerTail {
		caveats = append(caveats, fmt.Sprintf("In %s of the runs that fit the data, the peak in %s lies at the end of the run, t = %s, "+
			"and the true one may come later.", percent(late), metric.Label, end)+advice)
	}
	if e.goesOn(ctx, metric, probes, until) {
		caveats = append(caveats, fmt.Sprintf("The outbreak is not over when the run ends, at t = %s, so %s is not its final size.",
			end, metric.Label)+advice)
	}
	return out, caveats, ctx.Err()
}

// profile gives the interval of a formula in the fields and R0 as the fit gives theirs, so that the two agree and an open end is
// called open.
func (e *Ensemble) profile(ctx context.Context, metric *models.Metric) (interval fit.Interval, found bool) {
	isOther := func(p models.Probe) bool { return p.Kind() != models.ProbeR0 }
	if metric.YesNo || slices.ContainsFunc(metric.Probes, isOther) {
		return interval, false
	}
	interval = e.fitted.Region.Interval(ctx, func(m *models.Model) float64 {
		return analysis.Measure(ctx, m, []*models.Metric{metric}, e.tolerance)[0].Value
	})
	return interval, !math.IsNaN(interval.Value)
}

func (e *Ensemble) measureCentre(ctx context.Context, metric *models.Metric, until float64) (analysis.Reading, []float64) {
	m, err := e.centre.Until(until)
	if err != nil {
		return analysis.Reading{Value: math.NaN(), Problem: err}, nil
	}
	return analysis.MeasureWithProbes(ctx, m, metric, trajectory.Tolerance{})
}

// peaksAtEnd reports whether the metric asks for a peak that is merely the end of the run.
func (e *Ensemble) peaksAtEnd(ctx context.Context, m *models.Model, metric *models.Metric, probes []float64) bool {
	const rounding = 1e-9
	from, until := m.Span()
	for i, value := range probes {
		switch probe := metric.Probes[i]; {
		case probe.Kind() == models.ProbePeakTime && value >= until-rounding*(until-from):
			return true
		case probe.Kind() == models.ProbePeak:
			options := trajectory.Options{Tolerance: e.tolerance, Schedule: trajectory.Schedule{Times: []float64{from, until}}}
			run, err := trajectory.Record(ctx, trajectory.OutputOf(m, probe.Of), options)
			if err == nil && run.Columns[0].Values[1] >= value-rounding*math.Abs(value) && run.Columns[0].Values[0] < value {
				return true
			}
		}
	}
	return false
}

// goesOn reports whether the metric asks for a final size that is still growing when the run ends.
func (e *Ensemble) goesOn(ctx context.Context, metric *models.Metric, probes []float64, until float64) bool {
	isSize := func(p models.Probe) bool { return p.Kind() == models.ProbeInfections || p.Kind() == models.ProbeFinal }
	if probes == nil || !slices.ContainsFunc(metric.Probes, isSize) {
		return false
	}
	from, _ := e.centre.Span()
	_, later := e.measureCentre(ctx, metric, until+(until-from))
	for i, value := range later {
		if isSize(metric.Probes[i]) && value-probes[i] > unfinished*math.Abs(value) {
			return true
		}
	}
	return false
}

func shareOf(values []float64, holds func(float64) bool) float64 {
	count := 0
	for _, value := range values {
		if holds(value) {
			count++
		}
	}
	return float64(count) / float64(len(values))
}

func percent(share float64) string { return message.Number(100*share, 2) + "%" }
