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
	Loss Loss
	Seed uint64
	// Progress, if set, is shown each model that fits better than those before, one at a time.
	Progress func(*models.Model)
}

// Interval is an estimate with its 95% confidence interval.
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
	// Dispersion is the negative binomial's k, in a variance of μ + μ²/k. It is NaN for the other losses.
	Dispersion float64
	// Margins holds, along each of the Curves, half the width of its 95% band.
	Margins  [][]float64
	Warnings []string

	outlook *outlook
}

// Fit finds the values of the free fields, within their ranges, at which a model fits data best.
// The intervals come from the profile likelihood.
func Fit(ctx context.Context, m *models.Model, options FitOptions) (*Fitted, error) {
	f, err := fit.Fit(ctx, m, fit.Options{
		Tolerance: trajectory.Tolerance(options.Tolerance), Series: options.Data.series(), Free: options.Free,
		Loss: fit.Loss(options.Loss), Seed: options.Seed, Progress: options.Progress,
	})
	if err != nil {
		return nil, err
	}
	return &Fitted{
		Model: f.Model, Comparison: comparisonOf(f.Comparison), R0: Interval(f.R0), AIC: f.AIC, Dispersion: f.Dispersion,
		Estimates: each(f.Estimates, func(e fit.Estimate) Estimate { return Estimate{e.Field, Interval(e.Interval)} }),
		Margins:   f.Margins, Warnings: f.Warnings,
		outlook: &outlook{fitted: f, tolerance: options.Tolerance, seed: options.Seed},
	}, nil
}
