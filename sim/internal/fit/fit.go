// Package fit finds the values of a model's fields at which it fits observations best, and how sure they are.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"epiterm/models"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/trajectory"
)

const (
	maxFree = 30
	// A fit tries fitSamples points for each free field, and goes downhill from the best few.
	fitSamples = 24
	// The negative binomial's dispersion and the means are fitted in turn, until it changes by less than settledDispersion, relatively.
	maxRounds, settledDispersion = 20, 1e-5
)

// Options say what is fitted to what.
type Options struct {
	trajectory.Tolerance
	Series []observations.Series
	Free   []int // fields
	Loss   Loss
	Seed   uint64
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
	// Region answers further questions about the values that fit nearly as well.
	Region *Region
}

// Fit finds the values of the free fields, within their ranges, at which a model fits data best.
// The intervals come from the profile likelihood.
func Fit(ctx context.Context, m *models.Model, options Options) (*Fitted, error) {
	f, err := newFitter(ctx, m, options)
	if err != nil {
		return nil, err
	}
	best := f.search(options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if math.IsInf(best.Sum, 0) {
		_, err := f.predictor.predict(ctx, m)
		err = cmp.Or(err, errors.New("its prediction is not a number"))
		return nil, fmt.Errorf("the model could not be compared with the data at any value that was tried: %w", err)
	}
	out := &Fitted{Model: f.modelAt(best.U), Dispersion: math.NaN()}
	comparison, err := Compare(ctx, out.Model, options.Series, options.Loss, options.Tolerance)
	if err != nil {
		return nil, err
	}
	out.Comparison, out.AIC = *comparison, f.aic(comparison.Loss, len(f.axes))
	if f.kind == NegativeBinomial {
		out.Dispersion = f.dispersion
	}
	f.assess(out, best)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return out, nil
}

// fitter is one fit under way. Its unknowns u are those of its axes.
type fitter struct {
	likelihood
	ctx       context.Context
	model     *models.Model
	axes      []axis
	predictor *predictor
}

func newFitter(ctx context.Context, m *models.Model, options Options) (f *fitter, err error) {
	f = &fitter{ctx: ctx, model: m}
	if options.Series == nil || len(options.Free) == 0 || len(options.Free) > maxFree {
		return nil, fmt.Errorf("a fit needs data, and from 1 to %d free fields", maxFree)
	}
	for i, field := range options.Free {
		if field < 0 || field >= len(m.Fields()) || m.Fields()[field].Kind == models.EndTime || slices.Contains(options.Free[:i], field) {
			return nil, errors.New("only parameters and starting values can be free, and each only once")
		}
		f.axes = append(f.axes, newAxis(m, field))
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
	f.predictor, err = newPredictor(m, observed, options.Tolerance)
	return f, err
}

// modelAt returns nil where the values are not allowed.
func (f *fitter) modelAt(u []float64) *models.Model {
	m := f.model
	for j := 0; j < len(u) && m != nil; j++ {
		m, _ = m.With(f.axes[j].field, f.axes[j].value(u[j]))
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
func (f *fitter) problem() leastsquares.Problem {
	l := f.likelihood
	p := leastsquares.Problem{Residuals: func(u []float64) []float64 {
		if values := f.predicted(f.predictor, u); values != nil {
			return l.residuals(values)
		}
		return nil
	}}
	for _, a := range f.axes {
		p.Low = append(p.Low, a.unknown(a.low))
		p.High = append(p.High, a.unknown(a.high))
	}
	return p
}

// search goes downhill from the present values and from the best points of a Latin hypercube, and polishes the winner.
func (f *fitter) search(options Options) leastsquares.Point {
	p, n := f.problem(), len(f.axes)
	present, ranges := make([]float64, n), make([]grid.Range, n)
	for j, a := range f.axes {
		present[j] = a.unknown(f.model.Value(a.field))
		ranges[j] = grid.Range{Low: p.Low[j], High: p.High[j]}
	}
	var showing sync.Mutex
	shown := math.Inf(1)
	p.Improved = func(point leastsquares.Point) {
		showing.Lock()
		defer showing.Unlock()
		if point.Sum < shown && options.Progress != nil {
			shown = point.Sum
			options.Progress(f.modelAt(point.U))
		}
	}
	bySum := func(a, b leastsquares.Point) int { return cmp.Compare(a.Sum, b.Sum) }
	samples := make([]leastsquares.Point, fitSamples*n)
	table := grid.Hypercube(ranges, fitSamples*n, options.Seed)
	parallel.For(f.ctx, len(samples), func(i int) { samples[i] = p.At(table.RawRowView(i)[:n]) })
	if f.ctx.Err() != nil {
		return leastsquares.Point{}
	}
	slices.SortStableFunc(samples, bySum)
	starts := append([]leastsquares.Point{{U: present}}, samples[:3+2*n]...)
	parallel.For(f.ctx, len(starts), func(i int) { starts[i] = p.Minimize(starts[i].U) })
	best := slices.MinFunc(starts, bySum)
	// The means and the dispersion hardly depend on each other, so few rounds are needed.
	for round := 0; round < maxRounds && !math.IsInf(best.Sum, 0); round++ {
		before, values := f.dispersion, f.predicted(f.predictor, best.U)
		if values == nil {
			break
		}
		f.fitDispersion(values)
		p = f.problem()
		p.Precise = true
		best = p.Minimize(best.U)
		if math.Abs(f.dispersion/before-1) < settledDispersion {
			break
		}
	}
	return best
}
