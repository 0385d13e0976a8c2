package sim

import (
	"context"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/trajectory"
)

// FitOptions say what is fitted to what.
type FitOptions struct {
	Tolerance
	Data *Data
	Free []int // fields
	// Bounds take the place of the model's own ranges, for the free fields that they name. An end may be infinite.
	Bounds []Range
	Loss   Loss
	Seed   uint64
	// Progress, if set, is shown each model that fits better than those before, one at a time.
	Progress func(*models.Model)
	// Stage, if set, is told what the fit is doing, in words, and how far it is with that.
	Stage func(doing string, done, total int)
}

// Interval is an estimate with its 95% confidence interval. An end that the data leave open is infinite.
type Interval struct{ Value, Low, High float64 }

// Estimate is a fitted field.
type Estimate struct {
	Field int
	Interval
}

// BetterFit lies outside the bounds of a fit.
type BetterFit struct {
	Model *models.Model
	Loss  float64
	// Bounds are the wider ones that let a fit reach it, for the fields that need them.
	Bounds []Range
}

// Fitted is the model that fits the data best, and how sure that is.
type Fitted struct {
	Model *models.Model
	Comparison
	Estimates []Estimate
	R0        Interval // NaN if the model has none
	AIC       float64
	// Dispersion is the negative binomial's k for the first observation, in a variance of μ + μ²/k. It is NaN for the other losses.
	Dispersion float64
	// Scatter has each observation's standard deviation under Squares, its k under NegativeBinomial, and NaN under Poisson.
	Scatter []float64
	// Poor tells that the curve misses the data. The first warning then says so, with the likely cause.
	Poor bool
	// Beyond is a better fit outside the bounds, or nil. The first warning, after that of a poor fit, tells of it.
	Beyond *BetterFit
	// Margins holds, along each of the Curves, half the width of its 95% band.
	Margins  [][]float64
	Warnings []string

	outlook *outlook
}

func betterFitOf(b *fit.Beyond) *BetterFit {
	if b == nil {
		return nil
	}
	return &BetterFit{b.Model, b.Loss, each(b.Bounds, func(b fit.Bound) Range { return Range{Field: b.Field, Low: b.Low, High: b.High} })}
}

// Fit finds the values of the free fields, within their bounds, at which a model fits data best. A range that
// a model file gives is a bound; of a built-in model's ranges, only a share's 0..1 is.
// The intervals come from the profile likelihood.
func Fit(ctx context.Context, m *models.Model, options FitOptions) (*Fitted, error) {
	f, err := fit.Fit(ctx, m, fit.Options{
		Tolerance: trajectory.Tolerance(options.Tolerance), Series: options.Data.series(), Free: options.Free,
		Loss: fit.Loss(options.Loss), Seed: options.Seed, Progress: options.Progress, Stage: options.Stage,
		Bounds: each(options.Bounds, func(r Range) fit.Bound { return fit.Bound{Field: r.Field, Low: r.Low, High: r.High} }),
	})
	if err != nil {
		return nil, err
	}
	return &Fitted{
		Scatter: f.Scatter, Poor: f.Poor, Beyond: betterFitOf(f.Beyond),
		Model: f.Model, Comparison: comparisonOf(f.Comparison), R0: Interval(f.R0), AIC: f.AIC, Dispersion: f.Dispersion,
		Estimates: each(f.Estimates, func(e fit.Estimate) Estimate { return Estimate{e.Field, Interval(e.Interval)} }),
		Margins:   f.Margins, Warnings: f.Warnings,
		outlook: &outlook{fitted: f, tolerance: options.Tolerance, seed: options.Seed},
	}, nil
}
