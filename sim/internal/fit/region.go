package fit

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/trajectory"
)

// Region is the set of values that fit the data nearly as well as the best. A point in it is a list of unknowns, one for each
// free field, which are roughly the fields' logarithms. It never changes, so goroutines may share it.
type Region struct {
	confidence
	scatters []float64
}

// Best gives the unknowns of the best fit.
func (r *Region) Best() []float64 { return slices.Clone(r.best.U) }

// Bounds gives the least and the greatest value of each unknown. They are finite, also for a field without a bound.
func (r *Region) Bounds() (low, high []float64) {
	p := r.problem()
	return p.Low, p.High
}

// Spread is the covariance of the unknowns by a linear approximation, scaled so that the root of a diagonal entry is half a 95% interval.
func (r *Region) Spread() dense.Matrix { return r.covariance.Clone() }

// Model gives the model at a point, or nil where its values are not allowed.
func (r *Region) Model(u []float64) *models.Model { return r.modelAt(u) }

// Observed lists the series that were fitted.
func (r *Region) Observed() []observations.Observed { return r.predictor.observed }

// Excess tells how badly a point fits: 0 at the best fit, 1 at the edge of the 95% intervals, and +Inf where the model cannot be run.
// Its square grows as the deviance does, so that (1.96 Excess)²/2 is about the fall in the log-likelihood.
func (r *Region) Excess(ctx context.Context, u []float64) float64 {
	return r.excess(r.within(ctx).problem().At(u).Sum)
}

// Spare is the number of values less that of the free fields: the degrees of freedom with which the scatter is known.
func (r *Region) Spare() int { return len(r.observed) - len(r.axes) }

// Loss is the loss that was fitted.
func (r *Region) Loss() Loss { return r.kind }

// Scatter gives a series' standard deviation σ under Squares, its dispersion k under NegativeBinomial, and NaN under Poisson.
func (r *Region) Scatter(series int) float64 { return r.scatters[series] }

// Draw gives a random observation of a series about a mean, with the scatter that was fitted.
func (r *Region) Draw(series int, mean float64, source rand.Source) float64 {
	scatter := r.scatters[series]
	if r.kind == Squares {
		return distuv.Normal{Mu: mean, Sigma: scatter, Src: source}.Rand()
	}
	if r.kind == NegativeBinomial {
		mean *= distuv.Gamma{Alpha: scatter, Beta: scatter, Src: source}.Rand()
	}
	if !(mean > 0) {
		return 0
	}
	return distuv.Poisson{Lambda: mean, Src: source}.Rand()
}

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
