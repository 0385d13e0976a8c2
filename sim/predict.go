package sim

import (
	"context"
	"errors"
	"math"
	"slices"

	"epiterm/models"
)

// predictor works out what a model predicts for a set of observations, from one run.
type predictor struct {
	observations []Observation
	times        []float64
	columns      *gauge // three for each observation: its column, factor and offset
	tolerance    Tolerance
	// at and since hold each value's places among the times.
	at, since [][]int
}

func newPredictor(m *models.Model, observations []Observation, tolerance Tolerance) (p *predictor, err error) {
	p = &predictor{observations: observations, tolerance: tolerance}
	var columns []string
	for _, o := range observations {
		p.times = append(p.times, o.Times...)
		if o.quantity.kind == perInterval {
			p.times = append(p.times, o.since...)
		}
		columns = append(columns, o.quantity.column, o.quantity.factor, o.quantity.offset)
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
	for _, o := range observations {
		p.at = append(p.at, places(o.Times))
		p.since = append(p.since, places(o.since))
	}
	if len(p.times) == 0 {
		return nil, errors.New("there are no observations")
	}
	p.columns, err = newGauge(m, m.NewSystem(), columns)
	return p, err
}

// predict gives the values for all observations, one after another. The run lasts as long as the data do.
func (p *predictor) predict(ctx context.Context, m *models.Model) ([]float64, error) {
	from, _ := m.Span()
	m, err := m.Until(max(p.times[len(p.times)-1], math.Nextafter(from, math.Inf(1))))
	if err != nil {
		return nil, err
	}
	run, err := record(ctx, p.columns.on(m), RunOptions{Tolerance: p.tolerance, Times: p.times})
	if err != nil {
		return nil, err
	}
	var values []float64
	for k, o := range p.observations {
		column := run.Columns[3*k].Values
		factor := run.Columns[3*k+1].Values
		offset := run.Columns[3*k+2].Values
		for i, at := range p.at[k] {
			value := column[at]
			if o.quantity.kind == perInterval {
				value -= column[p.since[k][i]]
			}
			values = append(values, factor[at]*value+offset[at])
		}
	}
	return values, nil
}

// smooth returns the observations with evenly spaced times in place of their own, to draw a curve through.
// Counts per interval keep their times.
func smooth(observations []Observation, from float64) []Observation {
	out := slices.Clone(observations)
	for i, o := range out {
		if o.quantity.kind != perInterval {
			out[i].Times = spaced(from, o.Times[len(o.Times)-1], 160)
		}
	}
	return out
}

// Comparison is a model beside a set of observations.
type Comparison struct {
	// Predicted has the model's value for each value of each observation, and Curves a line to draw through them.
	Predicted [][]float64
	Curves    []Curve
	// Loss is the misfit: the sum of squares, or for counts the negative log-likelihood.
	Loss float64
}

// Compare lays a model beside observations.
func Compare(ctx context.Context, m *models.Model, data *Data, loss Loss, tolerance Tolerance) (*Comparison, error) {
	l, err := newLikelihood(loss, data)
	if err != nil {
		return nil, err
	}
	from, _ := m.Span()
	curves := smooth(data.Observations, from)
	p, err := newPredictor(m, slices.Concat(data.Observations, curves), tolerance)
	if err != nil {
		return nil, err
	}
	values, err := p.predict(ctx, m)
	if err != nil {
		return nil, err
	}
	l.settle(values[:len(l.observed)])
	c := &Comparison{Loss: l.loss(values[:len(l.observed)])}
	for _, o := range data.Observations {
		c.Predicted = append(c.Predicted, values[:len(o.Times)])
		values = values[len(o.Times):]
	}
	for _, o := range curves {
		c.Curves = append(c.Curves, Curve{o.Times, values[:len(o.Times)]})
		values = values[len(o.Times):]
	}
	return c, nil
}
