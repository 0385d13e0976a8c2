package fit

import (
	"context"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/trajectory"
)

// Region is the set of values that fit the data nearly as well as the best. A point in it is a list of unknowns, one for each
// free field, which are roughly the fields' logarithms. It never changes, so goroutines may share it.
type Region struct{ confidence }

// Best gives the unknowns of the best fit.
func (r *Region) Best() []float64 { return slices.Clone(r.best.U) }

// Bounds gives the least and the greatest value of each unknown. They are finite, also for a field without a bound.
func (r *Region) Bounds() (low, high []float64) {
	p := r.problem()
	return p.Low, p.High
}

// Spread is the covariance of the unknowns by a linear approximation, scaled so that the root of a diagonal entry is half a 95% interval.
func (r *Region) Spread() dense.Matrix { return r.covariance.Clone() }

// Furthest gives the point of the region at which an unknown was found to be least, for the side −1, or greatest, for 1.
func (r *Region) Furthest(j int, side float64) []float64 { return slices.Clone(r.furthest(j, side).U) }

// Model gives the model at a point, or nil where its values are not allowed.
func (r *Region) Model(u []float64) *models.Model { return r.modelAt(u) }

// Observed lists the series that were fitted.
func (r *Region) Observed() []observations.Observed { return r.predictor.observed }

// Loss is the loss that was fitted.
func (r *Region) Loss() Loss { return r.kind }

// Predictor returns a function that gives what a model predicts for some series, one after another, at their Times and Since.
// The model must differ from the fitted one only in its values. Goroutines may share the function.
func (r *Region) Predictor(
	ctx context.Context, series []observations.Observed, tolerance trajectory.Tolerance,
) (func(context.Context, *models.Model) ([]float64, error), error) {
	p, err := newPredictor(r.model, series, tolerance)
	if err == nil {
		p.limitSteps(ctx, r.modelAt(r.best.U))
	}
	return p.predict, err
}

// Interval gives the 95% profile interval of any quantity of a model, which is NaN where the model has none. An end that the data
// do not limit is infinite. The quantity is called from several goroutines at once.
func (r *Region) Interval(ctx context.Context, quantity func(*models.Model) float64) Interval {
	c := r.confidence
	c.fitter, c.restarts = r.within(ctx), false
	interval, _ := c.interval(quantity)
	return interval
}

// within returns the fitter under another context.
func (f *fitter) within(ctx context.Context) *fitter {
	other := *f
	other.ctx, other.options.Stage = ctx, nil
	return &other
}
