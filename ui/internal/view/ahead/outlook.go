package ahead

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim"
)

const (
	// reffPoints is the number of times at which Reff's band is worked out.
	reffPoints = 41
	// sameCurve is the share of a curve's height within which another is no scenario of its own.
	sameCurve = 1e-4
)

// Request holds all that an outlook depends on.
type Request struct {
	Fit       *sim.Fitted
	Intervals int
	// ReffFrom and ReffTo are the ends of Reff's band, or both 0 if it has none.
	ReffFrom, ReffTo float64
}

// Outlook is a forecast, with the fitted model's curves through it, and those of the present values if they give others.
type Outlook struct {
	*sim.Forecast
	Fit              *sim.Fitted
	Fitted, Scenario *sim.Scenario

	reffTimes []float64
}

// New works out a fit's outlook, which takes hundreds of runs.
func New(ctx context.Context, r Request) (o *Outlook, err error) {
	o = &Outlook{Fit: r.Fit}
	if from, _ := r.Fit.Model.Span(); max(from, r.ReffFrom) < r.ReffTo && r.ReffFrom < r.ReffTo {
		o.reffTimes = floats.Span(make([]float64, reffPoints), max(from, r.ReffFrom), r.ReffTo)
		o.reffTimes[reffPoints-1] = r.ReffTo
	}
	if o.Forecast, err = r.Fit.Forecast(ctx, sim.ForecastOptions{Intervals: r.Intervals, ReffTimes: o.reffTimes}); err != nil {
		return nil, err
	}
	o.Fitted, err = o.Forecast.Scenario(ctx, r.Fit.Model)
	return o, err
}

// For gives the outlook with the scenario of a model, which takes one run. If that fails, it gives the outlook as it is.
func (o Outlook) For(ctx context.Context, m *models.Model) (*Outlook, error) {
	if m == o.Fit.Model {
		return &o, nil
	}
	s, err := o.Forecast.Scenario(ctx, m)
	if err != nil {
		return &o, err
	}
	return new(o.withScenario(s)), nil
}

// withScenario returns the outlook with the curves of the present values, unless those are the fitted ones.
func (o Outlook) withScenario(s *sim.Scenario) Outlook {
	same := func(a, b sim.Curve) bool {
		return len(a.Y) == len(b.Y) && floats.Distance(a.Y, b.Y, math.Inf(1)) <= sameCurve*floats.Norm(a.Y, math.Inf(1))
	}
	if s.FromStart || !slices.EqualFunc(o.Fitted.Curves, s.Curves, same) {
		o.Scenario = s
	}
	return o
}
