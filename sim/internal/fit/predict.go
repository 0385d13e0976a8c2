package fit

import (
	"context"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/trajectory"
)

// predictor works out what a model predicts for a set of observations, from one run.
type predictor struct {
	observed  []observations.Observed
	times     []float64
	columns   *trajectory.Outputs // three for each observation: its column, factor and offset
	tolerance trajectory.Tolerance
	// at and since hold each value's places among the times.
	at, since [][]int
	// maxSteps, if set, gives up on a run sooner than the solver would.
	maxSteps int
	hasty    bool
}

func newPredictor(m *models.Model, observed []observations.Observed, tolerance trajectory.Tolerance) (p *predictor, err error) {
	p = &predictor{observed: observed, tolerance: tolerance}
	var columns []string
	for _, o := range observed {
		p.times = append(p.times, o.Times...)
		if o.Kind == observations.PerInterval {
			p.times = append(p.times, o.Since...)
		}
		columns = append(columns, o.Output, o.Factor, o.Offset)
	}
	slices.Sort(p.times)
	p.times = slices.Compact(p.times)
	places := func(times []float64) []int {
		found := make([]int, len(times))
		for i, t := range times {
			found[i], _ = slices.BinarySearch(p.times, t)
		}
		return found
	}
	for _, o := range observed {
		p.at = append(p.at, places(o.Times))
		p.since = append(p.since, places(o.Since))
	}
	p.columns, err = trajectory.NewOutputs(m, m.NewSystem(), columns)
	return p, err
}

// predict gives the values for all observations, one after another. The run lasts as long as the data do.
func (p *predictor) predict(ctx context.Context, m *models.Model) ([]float64, error) {
	from, _ := m.Span()
	m, err := m.Until(max(p.times[len(p.times)-1], math.Nextafter(from, math.Inf(1))))
	if err != nil {
		return nil, err
	}
	options := trajectory.Options{Tolerance: p.tolerance, Schedule: trajectory.Schedule{Times: p.times}, MaxSteps: p.maxSteps, Hasty: p.hasty}
	run, err := trajectory.Record(ctx, p.columns.On(m), options)
	if err != nil {
		return nil, err
	}
	var values []float64
	for k, o := range p.observed {
		column := run.Columns[3*k].Values
		factor := run.Columns[3*k+1].Values
		offset := run.Columns[3*k+2].Values
		for i, at := range p.at[k] {
			value := column[at]
			if o.Kind == observations.PerInterval {
				value -= column[p.since[k][i]]
			}
			values = append(values, factor[at]*value+offset[at])
		}
	}
	return values, nil
}

// limitSteps allows a run many times the steps that one of a given model takes. A search tries
// wild values, and a few runs at those would otherwise take longer than all the rest.
func (p *predictor) limitSteps(ctx context.Context, m *models.Model) {
	const few, allowance, most = 500, 40, 50_000
	for p.maxSteps = few; p.maxSteps <= most; p.maxSteps *= 10 {
		if _, err := p.predict(ctx, m); err == nil {
			p.maxSteps *= allowance
			return
		}
	}
	p.maxSteps = 0
}

// curvePoints is about the width of a chart in dots.
const curvePoints = 160

// smooth returns the observations with evenly spaced times in place of their own, to draw a curve through.
// Counts per interval keep their times.
func smooth(observed []observations.Observed, from float64) []observations.Observed {
	out := slices.Clone(observed)
	for i, o := range out {
		if o.Kind != observations.PerInterval {
			out[i].Times = vector.Spaced(from, slices.Max(o.Times), curvePoints)
		}
	}
	return out
}

// Comparison is a model beside a set of observations.
type Comparison struct {
	// Predicted has the model's value for each value of each observation, and Curves a line to draw through them.
	Predicted [][]float64
	Curves    []curve.Curve
	// Loss is the misfit: the sum of squares, or for counts the negative log-likelihood.
	Loss float64
}

// Compare lays a model beside observations.
func Compare(
	ctx context.Context, m *models.Model, series []observations.Series, loss Loss, tolerance trajectory.Tolerance,
) (*Comparison, error) {
	observed, err := observations.Check(m, series)
	if err != nil {
		return nil, err
	}
	l, err := newLikelihood(loss, observed)
	if err != nil {
		return nil, err
	}
	from, _ := m.Span()
	curves := smooth(observed, from)
	p, err := newPredictor(m, slices.Concat(observed, curves), tolerance)
	if err != nil {
		return nil, err
	}
	values, err := p.predict(ctx, m)
	if err != nil {
		return nil, err
	}
	l.fitDispersion(values[:len(l.observed)])
	c := &Comparison{Loss: l.loss(values[:len(l.observed)])}
	for _, o := range observed {
		c.Predicted = append(c.Predicted, values[:len(o.Times)])
		values = values[len(o.Times):]
	}
	for _, o := range curves {
		c.Curves = append(c.Curves, curve.Curve{X: o.Times, Y: values[:len(o.Times)]})
		values = values[len(o.Times):]
	}
	return c, nil
}
