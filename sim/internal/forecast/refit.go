package forecast

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/trajectory"
)

const (
	// slightGain, in a sum of squared standard residuals, moves a fit by a tenth of a standard error.
	slightGain = 0.01
	// settling is the number of times that the scatter and the best point are found in turn. They hardly depend on each other.
	settling = 3
	// leastSlope is the change of the residuals, for a step of 1 in an unknown, below which the data are blind to that direction.
	leastSlope = 1e-3
	// A walk along a ridge ends where the sum has risen by farRise, which is three standard errors, or after maxStrides.
	farRise, maxStrides = 9, 16
	// Its first stride is at most firstStride long. Each is longer than the last by growth, or shorter once one has overshot.
	firstStride, growth, maxOvershoots = 0.3, 1.6, 3
)

// refitter fits a model again to the independent values of its series.
type refitter struct {
	ctx     context.Context
	region  *fit.Region
	predict func(context.Context, *models.Model) ([]float64, error)
	series  []series
	runs    atomic.Int64 // of the model, in all refits so far

	best leastsquares.Point
	// means and leverages are those of all values at the best point.
	means, leverages []float64
	// directions is an orthonormal basis of the ways in which the fields can move the residuals there.
	directions [][]float64
	// slopeSizes tells how far a step of 1 in each unknown moves them.
	slopeSizes []float64
}

func newRefitter(ctx context.Context, fitted *fit.Fitted, tolerance trajectory.Tolerance) (r *refitter, err error) {
	r = &refitter{ctx: ctx, region: fitted.Region}
	count := 0
	for _, o := range r.region.Observed() {
		s := series{Observed: o, total: fit.IsTotal(fitted.Model, o), first: count}
		s.values = slices.Clone(s.independent(o.Values))
		for i := 0; i < len(s.values) && r.region.Loss() != fit.Squares; i++ {
			s.values[i] = max(s.values[i], 0) // a total that was revised downwards
		}
		r.series, count = append(r.series, s), count+len(s.values)
	}
	if r.best.U = r.region.Best(); count <= len(r.best.U) {
		return nil, fmt.Errorf("the totals rise only %d times, which is too few for a forecast with %d free fields", count, len(r.best.U))
	}
	if r.predict, err = r.region.Predictor(ctx, r.region.Observed(), tolerance); err != nil {
		return nil, err
	}
	r.leverages = slices.Repeat([]float64{float64(len(r.best.U)) / float64(count)}, count)
	for range settling {
		if r.means = r.meansAt(r.best.U); r.means == nil {
			return nil, errUndefined
		}
		for k := range r.series {
			s := &r.series[k]
			s.estimateScatter(r.region.Loss(), s.of(r.means), s.of(r.leverages))
		}
		p := r.problem()
		if p.Slight = 0; hasTotal(r.series) {
			r.best = p.Minimize(r.best.U)
		} else {
			r.best = p.At(r.best.U)
		}
		if math.IsInf(r.best.Sum, 0) {
			return nil, errUndefined
		}
		r.findDirections()
	}
	return r, nil
}

var errUndefined = errors.New("the fitted model's prediction is not a number")

func hasTotal(all []series) bool {
	return slices.ContainsFunc(all, func(s series) bool { return s.total })
}

// of picks a series' part from a list that has an entry for each value of all series.
func (s *series) of(all []float64) []float64 { return all[s.first:][:len(s.values)] }

// meansAt returns nil where the model cannot be run.
func (r *refitter) meansAt(u []float64) (means []float64) {
	m := r.region.Model(u)
	if m == nil {
		return nil
	}
	rows, err := r.predict(r.ctx, m)
	if err != nil {
		return nil
	}
	for _, s := range r.series {
		means, rows = append(means, s.independent(rows[:len(s.Times)])...), rows[len(s.Times):]
	}
	return means
}

func (r *refitter) problem() leastsquares.Problem {
	p := leastsquares.Problem{Slight: slightGain, Residuals: func(u []float64) []float64 {
		residuals := r.meansAt(u)
		for k := 0; k < len(r.series) && residuals != nil; k++ {
			s := &r.series[k]
			for i, mean := range s.of(residuals) {
				residuals[s.first+i] = s.scatter.residual(s.values[i], mean)
			}
		}
		return residuals
	}}
	p.Low, p.High = r.region.Bounds()
	return p
}

// findDirections applies Gram and Schmidt's method to the slopes of the residuals.
func (r *refitter) findDirections() {
	slopes := r.problem().Slopes(r.best)
	r.directions, r.slopeSizes = nil, make([]float64, slopes.Rows)
	clear(r.leverages)
	for j := range slopes.Rows {
		direction := slopes.Row(j)
		r.slopeSizes[j] = floats.Norm(direction, 2)
		for _, earlier := range r.directions {
			floats.AddScaled(direction, -floats.Dot(direction, earlier), earlier)
		}
		if length := floats.Norm(direction, 2); length > leastSlope {
			floats.Scale(1/length, direction)
			r.directions = append(r.directions, direction)
			for i, part := range direction {
				r.leverages[i] += part * part
			}
		}
	}
}

// easeBounds gives a shift for all refits that frees them from the bounds against which the best point is pressed, as that of a rate
// which would fit best below 0. Noise alone would leave nearly all of them on the bound, though the data allow values well inside.
// The shift points to the inner end of the field's interval, and is so long that one refit in forty reaches that end.
func (r *refitter) easeBounds() []float64 {
	const upperQuantile = 1.96 // of the normal distribution
	p, shift := r.problem(), make([]float64, len(r.means))
	for j, u := range r.best.U {
		inward := 1.0
		if u >= p.High[j] {
			inward = -1
		} else if u > p.Low[j] && r.slopeSizes[j] > leastSlope {
			continue
		}
		end := p.At(r.region.Furthest(j, inward))
		if math.IsInf(end.Sum, 0) {
			continue
		}
		way := floats.SubTo(make([]float64, len(shift)), end.Residuals, r.best.Residuals)
		if length := floats.Norm(way, 2); length > leastSlope {
			pressure := (floats.Dot(r.best.Residuals, way) - floats.Dot(shift, way)) / length
			floats.AddScaled(shift, max(min(length+pressure-upperQuantile, pressure), 0)/length, way)
		}
	}
	return shift
}

// explore lists the best point, and points along each field's profile on both sides of it.
// A refit that starts near its goal neither crawls along a ridge nor sticks on a plateau.
func (r *refitter) explore() []leastsquares.Point {
	walks := make([][]leastsquares.Point, 2*len(r.best.U))
	p, spread := r.problem(), r.region.Spread()
	parallel.For(r.ctx, len(walks), func(i int) {
		j, side := i/2, float64(2*(i%2)-1)
		if r.slopeSizes[j] > leastSlope {
			heading := floats.ScaleTo(make([]float64, len(r.best.U)), 1/spread.At(j, j), spread.Row(j))
			walks[i] = r.walk(r.best, heading, j, side, min(math.Sqrt(spread.At(j, j))/2, firstStride))
			return
		}
		// A rate that is best at 0 has no slope in its logarithm, so no refit would leave 0. Set out from the top of its interval.
		top, heading := p.At(r.region.Furthest(j, 1)), make([]float64, len(r.best.U))
		if heading[j] = 1; !math.IsInf(top.Sum, 0) {
			walks[i] = append(r.walk(top, heading, j, side, firstStride), top)
		}
	})
	return append(slices.Concat(walks...), r.best)
}

// walk moves one unknown away from a point in growing strides, and fits the others again at each.
// The heading is a first guess at how the others change with it.
func (r *refitter) walk(last leastsquares.Point, heading []float64, j int, side, stride float64) (passed []leastsquares.Point) {
	p, overshoots := r.problem(), 0
	low, high := p.Low[j], p.High[j]
	for i := 0; i < maxStrides && overshoots < maxOvershoots && stride > 0; i++ {
		to := min(max(last.U[j]+side*stride, low), high)
		step := to - last.U[j]
		if step == 0 {
			break
		}
		p.Low[j], p.High[j] = to, to
		point := p.Minimize(floats.AddScaledTo(slices.Clone(last.U), last.U, step, heading))
		if point.Sum > r.best.Sum+farRise {
			stride, overshoots = math.Abs(step)/2, overshoots+1
			continue
		}
		floats.Scale(1/step, floats.SubTo(heading, point.U, last.U))
		if passed, last = append(passed, point), point; overshoots == 0 {
			stride *= growth
		}
	}
	return passed
}
