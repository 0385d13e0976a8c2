package forecast

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/observations"
)

// samePast is the share of the largest prediction within which two runs agree. It is far above the solver's error.
const samePast = 2e-4

// Scenario is what one model expects of each series in the intervals to come.
type Scenario struct {
	// Curves go on from the last observation.
	Curves []curve.Curve
	// ToCome is the sum of the new counts. It is NaN for a series that is neither new counts nor their total.
	ToCome []float64
	// FromStart tells that the model differs from the fitted one already where there are data.
	FromStart bool
}

// Scenario carries a model on for n intervals. It may be the fitted one, or have other values, or interventions added to it.
// If it leaves the past as it was fitted, a total goes on from its last observed value, as the bands do.
func (e *Ensemble) Scenario(ctx context.Context, m *models.Model, n int) (*Scenario, error) {
	longer := make([]observations.Series, len(e.series))
	for k, s := range e.series {
		longer[k] = s.Series
		longer[k].Times, longer[k].Values = slices.Concat(s.Times, s.ahead(n).Times[1:]), slices.Concat(s.Values, make([]float64, n))
	}
	c, err := fit.Compare(ctx, m, longer, fit.Squares, e.tolerance)
	if err != nil {
		return nil, err
	}
	out := &Scenario{}
	for k, fitted := range e.fitted.Predicted {
		out.FromStart = out.FromStart || floats.Distance(fitted, c.Predicted[k][:len(fitted)], math.Inf(1)) > samePast*dense.MaxAbs(fitted)
	}
	if centred := e.centred(m); !out.FromStart && centred != m {
		if c, err = fit.Compare(ctx, centred, longer, fit.Squares, e.tolerance); err != nil {
			return nil, err
		}
	}
	for k, s := range e.series {
		today, observed := s.today()
		rows := c.Predicted[k]
		now, shift, toCome := rows[slices.Index(s.Times, today)], 0.0, math.NaN()
		if s.total && !out.FromStart {
			shift = observed - now
		}
		if s.total {
			toCome = rows[len(rows)-1] - now
		} else if s.counted() {
			toCome = floats.Sum(rows[len(s.Times):])
		}
		line := curve.Curve{X: []float64{today}, Y: []float64{now + shift}}
		for i, t := range c.Curves[k].X {
			if t > today {
				line.Add(t, c.Curves[k].Y[i]+shift)
			}
		}
		out.Curves, out.ToCome = append(out.Curves, line), append(out.ToCome, toCome)
	}
	return out, nil
}

// centred gives each field that still has its fitted value the value at the centre of the ensemble.
func (e *Ensemble) centred(m *models.Model) *models.Model {
	for _, estimate := range e.fitted.Estimates {
		centre := e.centre.Value(estimate.Field)
		field, err := m.Field(e.centre.Fields()[estimate.Field].Name)
		if err != nil || m.Value(field) != estimate.Value || centre == estimate.Value {
			continue
		}
		if next, err := m.With(field, centre); err == nil {
			m = next
		}
	}
	return m
}
