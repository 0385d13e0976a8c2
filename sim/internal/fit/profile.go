package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/structure"
)

const (
	// tiny keeps a divisor above 0 where a fit is exact.
	tiny = 1e-300
	// Where the data say nothing, leastCurvature makes an interval wider than any range, and ridge keeps the covariance finite.
	leastCurvature, ridge = 1e-3, 1e-11
	// The end of an interval is found when its excess is within endTolerance of 1, or after maxProfileSteps.
	endTolerance, maxProfileSteps = 2e-3, 30
	// constantR0 is the variance of ln R0 below which it depends on no free field.
	constantR0 = 1e-24
	// penalty is how many times more sharply R0 is held at a value than the data hold it.
	penalty = 30
	// farthestR0 is the change of ln R0 past which its interval is open.
	farthestR0 = 12
)

// confidence finds intervals by the profile likelihood (Venzon and Moolgavkar, Appl. Statist. 37, 1988). A value is inside
// if, with the quantity held there and all else fitted again, the sum of squares rises by less than the cutoff.
type confidence struct {
	*fitter
	best   leastsquares.Point
	cutoff float64
	// covariance is the covariance of the unknowns, scaled so that the root of a diagonal entry is half a 95% interval.
	covariance dense.Matrix
	known      []leastsquares.Point
	scatter    []float64
	logOf      func(*models.Model) float64
}

// assess adds the intervals, the bands and the warnings.
func (f *fitter) assess(out *Fitted, best leastsquares.Point) {
	p, n := f.problem(), len(f.axes)
	p.Precise = true
	c := confidence{fitter: f, best: best, cutoff: max(f.cutoff(best.Sum, n), tiny)}
	slopes := p.Slopes(best)
	normal := slopes.Times(slopes.Transposed())
	floats.Scale(1/c.cutoff, normal.Data)
	for j := range n {
		normal.Row(j)[j] += leastCurvature + ridge*normal.At(j, j)
	}
	var ok bool
	if c.covariance, ok = dense.Inverse(normal); !ok {
		c.covariance = dense.New(n, n)
	}
	// Each end is sought on its own: first the fields', and then, from the points that those passed, R0's.
	ends, passed := make([]float64, 2*n+2), make([][]leastsquares.Point, 2*n)
	sides := [2]float64{-1, 1}
	parallel.For(f.ctx, 2*n, func(i int) { ends[i], passed[i] = c.fieldEnd(i/2, sides[i%2]) })
	parallel.For(f.ctx, 2, func(i int) { ends[2*n+i] = c.r0End(sides[i], slices.Concat(passed...)) })
	for j, a := range f.axes {
		out.Estimates = append(out.Estimates, Estimate{a.field, Interval{a.value(best.U[j]), ends[2*j], ends[2*j+1]}})
	}
	out.R0 = Interval{math.Exp(c.logR0(best.U)), ends[2*n], ends[2*n+1]}
	out.Margins, out.Warnings = c.margins(), c.warnings(out)
	c.known, c.scatter = slices.Concat(passed...), c.scatters(best)
	out.Region = &Region{c}
}

// excess is the root of the rise in the sum, over the cutoff: 0 at the best fit, and 1 at the edge of the interval.
func (c confidence) excess(sum float64) float64 {
	return math.Sqrt(max(sum-c.best.Sum, 0) / c.cutoff)
}

// profilePoint is a point within the interval, and how far the profiled quantity is from its estimate there.
type profilePoint struct {
	leastsquares.Point
	distance float64
}

// findEnd finds how far a quantity can be pushed before the best fit that is left falls outside the interval.
// The excess is nearly linear in the distance, so secant steps are quick. They go at most 2.5 times
// as far until a point outside is known, and from then on keep off both ends of the bracket.
func (c confidence) findEnd(from profilePoint, guess, limit float64, sumAt func(distance float64) float64) float64 {
	inside, outside, atInside, atOutside := from.distance, math.Inf(1), c.excess(from.Sum), 0.0
	distance := min(max(min(guess, 1), 1.02*inside), limit)
	for i := 0; i < maxProfileSteps && distance > 0; i++ {
		excess := c.excess(sumAt(distance))
		switch {
		case excess < 1 && distance >= limit:
			return limit
		case math.Abs(excess-1) < endTolerance:
			return min(distance/excess, limit)
		case excess < 1:
			inside, atInside = distance, excess
		default:
			outside, atOutside = distance, excess
		}
		distance = min(inside*min(1/atInside, 2.5), limit)
		if !math.IsInf(outside, 0) {
			distance = inside + (outside-inside)*min(max((1-atInside)/(atOutside-atInside), 0.05), 0.99)
		}
	}
	return distance
}

// warmStarted returns a function that minimises p at a distance. It starts from its last result, moved along a direction if that is better.
func (c confidence) warmStarted(from profilePoint, direction []float64) func(p leastsquares.Problem, distance float64) leastsquares.Point {
	last, at := from.U, from.distance
	return func(p leastsquares.Problem, distance float64) leastsquares.Point {
		guess := floats.AddScaledTo(slices.Clone(last), last, distance-at, direction)
		if p.At(last).Sum < p.At(guess).Sum {
			guess = last
		}
		point := p.Minimize(guess)
		if !math.IsInf(point.Sum, 0) {
			last, at = point.U, distance
		}
		return point
	}
}

// fieldEnd finds one end of a field's interval. It also returns the points within the interval that it passed.
func (c confidence) fieldEnd(j int, side float64) (end float64, passed []leastsquares.Point) {
	p, centre := c.problem(), c.best.U[j]
	bound := p.High[j]
	if side < 0 {
		bound = p.Low[j]
	}
	direction := slices.Clone(c.covariance.Row(j))
	floats.Scale(side/max(c.covariance.At(j, j), tiny), direction)
	from := profilePoint{Point: c.best}
	minimize, limit := c.warmStarted(from, direction), math.Abs(bound-centre)
	distance := c.findEnd(from, math.Sqrt(c.covariance.At(j, j)), limit, func(distance float64) float64 {
		p.Low[j], p.High[j] = centre+side*distance, centre+side*distance
		point := minimize(p, distance)
		if c.excess(point.Sum) < 1 {
			passed = append(passed, point)
		}
		return point.Sum
	})
	if distance == limit {
		return c.axes[j].value(bound), passed
	}
	return c.axes[j].value(centre + side*distance), passed
}

func (c confidence) logR0(u []float64) float64 {
	if m := c.modelAt(u); m != nil {
		if c.logOf != nil {
			return c.logOf(m)
		}
		if r, err := nextgen.Basic(c.ctx, structure.New(m)); err == nil {
			return math.Log(r.R0)
		}
	}
	return math.NaN()
}

// gradients has a row for each unknown, with the derivative of each value by it.
func (c confidence) gradients(values func(u []float64) []float64) dense.Matrix {
	p := c.problem()
	p.Residuals = values
	return p.Slopes(p.At(c.best.U))
}

// r0End profiles R0 by holding it at each value with one more, heavy, residual. That makes a narrow valley,
// in which the optimiser may stall, so it sets out from the furthest point that is known to lie within the interval.
func (c confidence) r0End(side float64, known []leastsquares.Point) float64 {
	centre := c.logR0(c.best.U)
	gradient := c.gradients(func(u []float64) []float64 { return []float64{c.logR0(u)} }).Data
	direction := c.covariance.Apply(gradient)
	variance := floats.Dot(gradient, direction)
	if !(variance > constantR0) {
		return math.Exp(centre) // it depends on no free field, or there is none
	}
	floats.Scale(side/variance, direction)
	from := profilePoint{Point: c.best}
	for _, point := range known {
		if distance := side * (c.logR0(point.U) - centre); distance > from.distance {
			from = profilePoint{point, distance}
		}
	}
	p, minimize := c.problem(), c.warmStarted(from, direction)
	plain, weight := p.Residuals, penalty*math.Sqrt(c.cutoff/min(variance, 1))
	distance := c.findEnd(from, math.Sqrt(variance), farthestR0, func(distance float64) float64 {
		p.Residuals = func(u []float64) []float64 {
			if residuals := plain(u); residuals != nil {
				return append(residuals, weight*(c.logR0(u)-centre-side*distance))
			}
			return nil
		}
		return minimize(p, distance).Sum
	})
	if distance == farthestR0 {
		distance = math.Inf(1)
	}
	return math.Exp(centre + side*distance)
}

// margins gives half the width of each curve's band by the delta method: √(gᵀ C g), for the curve's gradient g and the covariance C.
func (c confidence) margins() (margins [][]float64) {
	from, _ := c.model.Span()
	curves := smooth(c.predictor.observed, from)
	p, err := newPredictor(c.model, curves, c.predictor.tolerance)
	if err != nil {
		return nil
	}
	slopes := c.gradients(func(u []float64) []float64 { return c.predicted(p, u) }).Transposed()
	row := 0
	for _, o := range curves {
		margin := make([]float64, len(o.Times))
		for i := 0; i < len(margin) && row < slopes.Rows; i, row = i+1, row+1 {
			margin[i] = math.Sqrt(max(floats.Dot(slopes.Row(row), c.covariance.Apply(slopes.Row(row))), 0))
		}
		margins = append(margins, margin)
	}
	return margins
}
