package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/structure"
)

const (
	// tiny keeps a divisor above 0.
	tiny = 1e-300
	// Where the data say nothing, leastCurvature makes an interval wider than any range, and ridge keeps the covariance finite.
	leastCurvature, ridge = 1e-3, 1e-11
	// An interval is open above if it holds openAbove times the estimate, and pastUsual times the field's usual size.
	// It is open below if it holds openBelow times both, but not 0 itself.
	openAbove, pastUsual, openBelow = 1e3, 100, 1e-6
	// While a quantity is traced, the fields may go leeway times as far as that. If one counts as open, and the
	// quantity has changed dragged times, the two lie on a ridge, and the quantity's interval is open too.
	leeway, dragged = 10, 30
	// maxPasses limits how often an end is traced again, from a point further out that another trace has reached.
	maxPasses = 3
)

var sides = [2]float64{-1, 1}

// confidence finds intervals by the profile likelihood (Venzon and Moolgavkar, Appl. Statist. 37, 1988). A value is inside
// if, with the quantity held there and all else fitted again, the sum of squares rises by less than the cutoff.
type confidence struct {
	*fitter
	best   leastsquares.Point
	cutoff float64
	// covariance is the covariance of the unknowns, scaled so that the root of a diagonal entry is half a 95% interval.
	covariance dense.Matrix
	// known holds the points that were found to lie within the intervals. Every end of an interval is one of them.
	known []leastsquares.Point
	// ends has the trace of each field's lower and upper end.
	ends [][2]*trace
	r0   Interval
	// If restarts is set, a trace that meets a point better than the best stops, and leaves it in better.
	restarts bool
	better   *leastsquares.Point
}

// profile finds the intervals about a point, or else a better point.
func (f *fitter) profile(best leastsquares.Point, restarts bool) *confidence {
	p, n := f.problem(), len(f.axes)
	p.Precise = true
	c := &confidence{
		fitter: f, best: best, cutoff: f.cutoff(best.Sum, n), known: []leastsquares.Point{best}, ends: make([][2]*trace, n), restarts: restarts,
	}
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
	if c.traceFields(); c.better != nil || f.ctx.Err() != nil {
		return c
	}
	var traces []*trace
	c.r0, traces = c.interval(func(m *models.Model) float64 {
		if r, err := nextgen.Basic(c.ctx, structure.New(m)); err == nil {
			return r.R0
		}
		return math.NaN()
	})
	if c.gather(traces); c.better == nil {
		c.traceFields()
	}
	return c
}

// excess is the root of the rise in the sum, over the cutoff: 0 at the best fit, and 1 at the edge of the interval.
func (c *confidence) excess(sum float64) float64 {
	return math.Sqrt(max(sum-c.best.Sum, 0) / c.cutoff)
}

// gather keeps what some traces have found.
func (c *confidence) gather(traces []*trace) {
	for _, t := range traces {
		if t == nil { // the fit was stopped
			continue
		}
		c.known = append(c.known, t.passed...)
		if t.ending == atBetter && (c.better == nil || t.inside.Sum < c.better.Sum) {
			c.better = &t.inside.Point
		}
	}
}

// furthest gives the known point at which a field lies furthest to one side.
func (c *confidence) furthest(j int, side float64) station {
	point := slices.MaxFunc(c.known, func(a, b leastsquares.Point) int { return cmp.Compare(side*a.U[j], side*b.U[j]) })
	return station{point, side * (point.U[j] - c.best.U[j])}
}

// traceFields traces each end of each field's interval, unless no known point lies further out than its last trace came.
func (c *confidence) traceFields() {
	for pass := 0; pass < maxPasses && c.better == nil; pass++ {
		var due []int
		for i := range 2 * len(c.axes) {
			t := c.ends[i/2][i%2]
			if t == nil || t.ending != atLimit && c.furthest(i/2, t.side).distance > t.inside.distance*(1+2*endTolerance)+tiny {
				due = append(due, i)
			}
		}
		traces := make([]*trace, len(due))
		c.each("finding the intervals", len(due), func(k int) {
			j, end := due[k]/2, due[k]%2
			traces[k] = c.traceField(j, sides[end])
			c.ends[j][end] = traces[k]
		})
		c.gather(traces)
	}
}

// far is the size at which a field without a bound counts as having no limit.
func (c *confidence) far(j int) float64 {
	return max(openAbove*math.Abs(c.axes[j].value(c.best.U[j])), pastUsual*c.axes[j].usual)
}

// fenced is the problem in which a field without a bound stays where the solver can still follow a ridge.
func (c *confidence) fenced() leastsquares.Problem {
	p := c.problem()
	for j, a := range c.axes {
		fence := a.unknown(leeway * c.far(j))
		if math.IsInf(a.Low, 0) {
			p.Low[j] = max(p.Low[j], -fence)
		}
		if math.IsInf(a.High, 0) {
			p.High[j] = min(p.High[j], fence)
		}
	}
	return p
}

func (c *confidence) traceField(j int, side float64) *trace {
	p, a, centre := c.fenced(), c.axes[j], c.best.U[j]
	bound, size := a.High, math.Abs(a.value(centre))
	if side < 0 {
		bound = a.Low
	}
	far := bound
	switch {
	case math.IsInf(bound, 0):
		far = side * c.far(j)
	case bound == 0 && side < 0 && openBelow*size > a.knee:
		far = openBelow * min(size, a.usual)
	}
	last := min(max(a.unknown(far), p.Low[j]), p.High[j])
	t := &trace{confidence: c, side: side, limit: side * (last - centre), inside: c.furthest(j, side)}
	t.previous, t.direction = station{Point: c.best}, slices.Clone(c.covariance.Row(j))
	floats.Scale(side/max(c.covariance.At(j, j), tiny), t.direction)
	t.hold = func(distance float64) leastsquares.Problem {
		if distance >= t.limit {
			return holding(p, j, last)
		}
		return holding(p, j, centre+side*distance)
	}
	if t.ending = atLimit; t.inside.distance < t.limit {
		t.ending = atEdge
		t.run(cmp.Or(math.Sqrt(c.covariance.At(j, j)), 1))
	}
	if t.ending == atLimit && bound == 0 && far != 0 {
		if zero := holding(p, j, 0).Minimize(t.inside.U); c.excess(zero.Sum) <= 1 {
			t.passed = append(t.passed, zero)
		}
	}
	return t
}

// fieldInterval gives the least and the greatest value of a field among the known points. An end is open
// if its trace went as far as it was allowed to without meeting a bound, or was stopped only by how far another field may go.
func (c *confidence) fieldInterval(j int) Interval {
	a := c.axes[j]
	var ends [2]float64
	for end, side := range sides {
		point, t := c.furthest(j, side), c.ends[j][end]
		ends[end] = a.value(point.U[j])
		if t != nil && (t.ending == atLimit || t.ending == unsolved || c.runsOff(point)) && ends[end] != [2]float64{a.Low, a.High}[end] {
			ends[end] = math.Inf(int(side))
		}
	}
	return Interval{a.value(c.best.U[j]), ends[0], ends[1]}
}

// runsOff reports whether a quantity has come a long way, and has taken another field to where that counts as having no limit.
// So far out along a ridge, a search stalls or meets the fence long before the data would stop it.
func (c *confidence) runsOff(end station) bool {
	for j, a := range c.axes {
		value := a.value(end.U[j])
		limitless := math.IsInf(a.Low, 0) && value <= -c.far(j) || math.IsInf(a.High, 0) && value >= c.far(j)
		if limitless && end.distance > math.Log(dragged) {
			return true
		}
	}
	return false
}

// gradients has a row for each unknown, with the derivative of each value by it.
func (c *confidence) gradients(values func(u []float64) []float64) dense.Matrix {
	p := c.problem()
	p.Residuals = values
	return p.Slopes(p.At(c.best.U))
}

// margins gives half the width of each curve's band by the delta method: √(gᵀ C g), for the curve's gradient g and the covariance C.
func (c *confidence) margins() (margins [][]float64) {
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
