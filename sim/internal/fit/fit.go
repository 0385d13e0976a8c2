// Package fit finds the values of a model's fields at which it fits observations best, how sure they are, and whether the fit is good.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/trajectory"
)

const (
	maxFree = 30
	// maxRestarts limits how often a fit starts again from a better point that a profile has met.
	maxRestarts = 8
)

// Options say what is fitted to what.
type Options struct {
	trajectory.Tolerance
	Series []observations.Series
	Free   []int // fields
	// Bounds take the place of the model's ranges, for the free fields that they name.
	Bounds []Bound
	Loss   Loss
	Seed   uint64
	// Progress, if set, is shown each model that fits better than those before, and Stage how far each part of the work is.
	// They are called one at a time.
	Progress func(*models.Model)
	Stage    func(doing string, done, total int)
}

// Interval is an estimate with its 95% confidence interval. An end that the data leave open is infinite.
type Interval struct{ Value, Low, High float64 }

// Estimate is a fitted field.
type Estimate struct {
	Field int
	Interval
}

// Fitted is the model that fits the data best, and how sure that is.
type Fitted struct {
	Model *models.Model
	Comparison
	Estimates []Estimate
	R0        Interval // NaN if the model has none
	AIC       float64
	// Dispersion is the negative binomial's k for the first series, in a variance of μ + μ²/k. It is NaN for the other losses.
	Dispersion float64
	// Scatter has each series' σ under Squares, its k under NegativeBinomial, and NaN under Poisson.
	Scatter []float64
	// Margins holds, along each of the Curves, half the width of its 95% band.
	Margins [][]float64
	// Poor tells that the curve misses the data. The first warning then says so, with the likely cause.
	Poor bool
	// Overdispersed tells that the data scatter more than the Poisson loss assumes. A warning then says so.
	Overdispersed bool
	// Beyond is a better fit outside the bounds, if one was found.
	Beyond   *Beyond
	Warnings []string
	// Region answers further questions about the values that fit nearly as well.
	Region *Region
}

// Fit finds the values of the free fields, within their bounds, at which a model fits data best.
// The intervals come from the profile likelihood.
func Fit(ctx context.Context, m *models.Model, options Options) (*Fitted, error) {
	f, err := newFitter(ctx, m, options)
	if err != nil {
		return nil, err
	}
	best := f.search("searching")
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if math.IsInf(best.Sum, 0) {
		_, err := f.predictor.predict(ctx, m)
		err = cmp.Or(err, errors.New("its prediction is not a number"))
		return nil, fmt.Errorf("the model could not be compared with the data at any value that was tried: %w", err)
	}
	c := f.profile(best, true)
	for restart := 1; c.better != nil && ctx.Err() == nil; restart++ {
		if best = f.settle(c.better.U); ctx.Err() == nil {
			c = f.profile(best, restart < maxRestarts)
		}
	}
	out, err := c.describe()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return out, err
}

// describe sets out the best fit, and judges it.
func (c *confidence) describe() (*Fitted, error) {
	out := &Fitted{Model: c.modelAt(c.best.U), Dispersion: math.NaN(), R0: c.r0, Region: &Region{confidence: *c}}
	comparison, err := Compare(c.ctx, out.Model, c.options.Series, c.kind, c.options.Tolerance)
	if err != nil {
		return nil, err
	}
	predicted := slices.Concat(comparison.Predicted...)
	out.Comparison, out.AIC = *comparison, c.aic(comparison.Loss, len(c.axes))
	out.Scatter, out.Margins = c.scatter(predicted, len(c.axes)), c.margins()
	if c.kind == NegativeBinomial {
		out.Dispersion = c.dispersion[0]
	}
	for j, a := range c.axes {
		out.Estimates = append(out.Estimates, Estimate{a.Field, c.fieldInterval(j)})
	}
	missed := c.missed(predicted)
	out.Poor = missed >= 0
	spare := float64(len(c.observed) - len(c.axes))
	out.Overdispersed = c.kind == Poisson && c.best.Sum > spare+overdispersed*math.Sqrt(2*spare)
	out.Beyond = c.lookBeyond(out)
	if out.Poor {
		out.Warnings = []string{c.verdict(out, missed)}
	}
	out.Warnings = append(out.Warnings, c.warnings(out)...)
	return out, nil
}

// fitter is one fit under way. Its unknowns u are those of its axes.
type fitter struct {
	likelihood
	ctx       context.Context
	options   Options
	model     *models.Model
	axes      []axis
	predictor *predictor
}

func newFitter(ctx context.Context, m *models.Model, options Options) (f *fitter, err error) {
	f = &fitter{ctx: ctx, model: m, options: options}
	if options.Series == nil || len(options.Free) == 0 || len(options.Free) > maxFree {
		return nil, fmt.Errorf("a fit needs data, and from 1 to %d free fields", maxFree)
	}
	for _, b := range options.Bounds {
		if !slices.Contains(options.Free, b.Field) || !(b.Low < b.High) {
			return nil, errors.New("bounds belong to a free field, and run from a smaller number to a larger one")
		}
	}
	for i, field := range options.Free {
		if field < 0 || field >= len(m.Fields()) || m.Fields()[field].Kind == models.EndTime || slices.Contains(options.Free[:i], field) {
			return nil, errors.New("only parameters and starting values can be free, and each only once")
		}
		f.axes = append(f.axes, newAxis(m, field, options.Bounds))
	}
	observed, err := observations.Check(m, options.Series)
	if err != nil {
		return nil, err
	}
	if f.likelihood, err = newLikelihood(options.Loss, observed); err != nil {
		return nil, err
	}
	if len(f.observed) <= len(f.axes) {
		return nil, fmt.Errorf("%d values are too few to fit %d fields; free fewer", len(f.observed), len(f.axes))
	}
	if f.predictor, err = newPredictor(m, observed, options.Tolerance); err == nil {
		f.predictor.limitSteps(ctx, m)
	}
	return f, err
}

// variant returns a fitter with other axes, which sets out from a model and shows none of its steps.
func (f *fitter) variant(m *models.Model, axes []axis) *fitter {
	other := *f
	other.model, other.axes, other.options.Progress = m, axes, nil
	return &other
}

func (f *fitter) label(j int) string { return f.model.Fields()[f.axes[j].Field].Label }

// present gives the unknowns at the model's own values.
func (f *fitter) present() (u []float64) {
	for _, a := range f.axes {
		u = append(u, a.unknown(min(max(f.model.Value(a.Field), a.Low), a.High)))
	}
	return u
}

// modelAt returns nil where the values are not allowed.
func (f *fitter) modelAt(u []float64) *models.Model {
	m := f.model
	var refused []int // a value may be allowed only with the others, as a small N in S = N − I0 is
	for j, a := range f.axes {
		if next, err := m.With(a.Field, a.value(u[j])); err == nil {
			m = next
		} else {
			refused = append(refused, j)
		}
	}
	for _, j := range refused {
		if m, _ = m.With(f.axes[j].Field, f.axes[j].value(u[j])); m == nil {
			return nil
		}
	}
	return m
}

// predicted returns nil where the model cannot be run; a search simply avoids those places.
func (f *fitter) predicted(p *predictor, u []float64) []float64 {
	m := f.modelAt(u)
	if m == nil || f.ctx.Err() != nil {
		return nil
	}
	values, _ := p.predict(f.ctx, m)
	return values
}

// problem is the fit as a bounded sum of squares, at the present dispersion.
func (f *fitter) problem() leastsquares.Problem { return f.problemOf(f.predictor, f.residuals) }

func (f *fitter) problemOf(predictor *predictor, residuals func(predicted []float64) []float64) leastsquares.Problem {
	p := leastsquares.Problem{Residuals: func(u []float64) []float64 {
		if values := f.predicted(predictor, u); values != nil {
			return residuals(values)
		}
		return nil
	}}
	for _, a := range f.axes {
		low, high := a.ends()
		p.Low, p.High = append(p.Low, a.unknown(low)), append(p.High, a.unknown(high))
	}
	return p
}
