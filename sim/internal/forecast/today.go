package forecast

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/trajectory"
)

// ReffToday gives Reff at the last observation from the profile likelihood, as the fit gives R0, so that the two agree.
// Refits would not do: they seldom reach the far ends of a ridge.
func (e *Ensemble) ReffToday(ctx context.Context) fit.Interval {
	const maxSteps = 20_000 // so that the wild values on a ridge take little time
	today := e.End(0)
	return e.fitted.Region.Interval(ctx, func(m *models.Model) float64 {
		value, _ := valueAt(ctx, m, trajectory.Reff, today, trajectory.Options{MaxSteps: maxSteps})
		return value
	})
}

// valueAt gives a column of the run at one time, or NaN.
func valueAt(ctx context.Context, m *models.Model, column string, t float64, options trajectory.Options) (float64, error) {
	m, err := m.Until(t)
	if err != nil {
		return math.NaN(), err
	}
	outputs, err := trajectory.NewOutputs(m, m.NewSystem(), []string{column})
	if err != nil {
		return math.NaN(), err
	}
	options.Times = []float64{t}
	run, err := trajectory.Record(ctx, outputs, options)
	if err != nil {
		return math.NaN(), err
	}
	return run.Columns[0].Values[0], nil
}

// anchor ties a probe of a metric to the running total whose end it asks for.
type anchor struct {
	probe int
	total *series
}

// anchors finds the probes that ask for the end of an observed total. A formula is known by its values, however it is written.
func (e *Ensemble) anchors(ctx context.Context, metric *models.Metric) (found []anchor) {
	for i, probe := range metric.Probes {
		k := slices.IndexFunc(e.series, func(s series) bool {
			switch {
			case !s.total:
			case probe.Kind() == models.ProbeInfections:
				return s.Output == trajectory.Cumulative && s.Factor == "1"
			case probe.Kind() == models.ProbeFinal || probe.Kind() == models.ProbePeak:
				return e.measures(ctx, probe.Of, s.Observed)
			}
			return false
		})
		if k >= 0 {
			found = append(found, anchor{i, &e.series[k]})
		}
	}
	return found
}

// measures reports whether a formula has the values that the best fit predicts for a series.
func (e *Ensemble) measures(ctx context.Context, formula *models.Formulas, o observations.Observed) bool {
	m, err := e.centre.Until(slices.Max(o.Times))
	if err != nil {
		return false
	}
	c, err := fit.Compare(ctx, m, []observations.Series{o.Series}, fit.Squares, trajectory.Tolerance{})
	if err != nil {
		return false
	}
	run, err := trajectory.Record(ctx, trajectory.OutputOf(m, formula), trajectory.Options{Schedule: trajectory.Schedule{Times: o.Times}})
	return err == nil && floats.EqualFunc(run.Columns[0].Values, c.Predicted[0], func(a, b float64) bool {
		return math.Abs(a-b) <= samePast*dense.MaxAbs(c.Predicted[0])
	})
}

// anchored works out a metric with each total going on from its last observed value, as its bands do.
func (e *Ensemble) anchored(ctx context.Context, m *models.Model, metric *models.Metric, probes []float64, anchors []anchor) float64 {
	probes = slices.Clone(probes)
	for _, a := range anchors {
		predict, err := e.fitted.Region.Predictor(ctx, []observations.Observed{a.total.ahead(0)}, e.tolerance)
		if err != nil {
			return math.NaN()
		}
		expected, err := predict(ctx, m)
		if err != nil {
			return math.NaN()
		}
		_, counted := a.total.today()
		probes[a.probe] = counted + max(probes[a.probe]-expected[0], 0)
	}
	return metric.Value(m, probes)
}
