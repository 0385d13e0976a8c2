package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/parallel"
)

const (
	// sameValue is the relative difference within which two values of a quantity are the same but for rounding.
	sameValue = 1e-9
	// penalty is how many times more sharply a quantity is held at a value than the data hold it.
	penalty = 10
	// A quantity grows with a field if its elasticity is above followsField.
	followsField = 0.1
	// nudge moves an unknown off a bound, to where its field is a millionth of the size at which it matters.
	nudge = 1e-5
)

// derived is a quantity that follows from the fields, such as R0.
type derived struct {
	*confidence
	quantity func(*models.Model) float64
	values   []float64 // at the known points
	// scale is the size below which its steps are even and no longer relative, as a knee is for an axis.
	scale float64
}

// interval gives the least and the greatest value that a quantity was found to take within the intervals, and the traces that sought them.
func (c *confidence) interval(quantity func(*models.Model) float64) (Interval, []*trace) {
	d := derived{confidence: c, quantity: quantity, values: make([]float64, len(c.known))}
	parallel.For(c.ctx, len(c.known), func(i int) { d.values[i] = d.at(c.known[i].U) })
	defined := slices.DeleteFunc(slices.Clone(d.values), func(value float64) bool { return !dense.Finite(value) })
	if len(defined) == 0 {
		return Interval{d.values[0], d.values[0], d.values[0]}, nil
	}
	out := Interval{d.estimate(defined), slices.Min(defined), slices.Max(defined)}
	if math.IsNaN(out.Value) || out.High-out.Low <= sameValue*math.Abs(out.High) && !math.IsInf(out.Value, 0) {
		return Interval{out.Value, out.Value, out.Value}, nil // there is none, or it depends on no free field
	}
	for j := range c.axes {
		if d.isField(j) {
			return c.fieldInterval(j), nil
		}
	}
	if d.scale = smallest * math.Abs(out.High); out.Low <= 0 {
		d.scale = max(signedKnee*(out.High-out.Low), tiny)
	}
	traces, ends := make([]*trace, 2), [2]float64{out.Low, out.High}
	c.each("finding the intervals", 2, func(i int) { ends[i], traces[i] = d.end(sides[i], ends[i], out.Value) })
	return Interval{out.Value, ends[0], ends[1]}, traces
}

func (d derived) at(u []float64) float64 {
	if m := d.modelAt(u); m != nil {
		return d.quantity(m)
	}
	return math.NaN()
}

// estimate gives the quantity at the best fit. Where it has no value because it grows past all limits, as R0 does
// when a rate of recovery goes to 0, it is infinite.
func (d derived) estimate(defined []float64) float64 {
	if math.IsNaN(d.values[0]) {
		beside := slices.Clone(d.best.U)
		floats.AddConst(nudge, beside)
		if d.at(beside) > openAbove*math.Abs(slices.Min(defined)) {
			return math.Inf(1)
		}
	}
	return d.values[0]
}

// isField reports whether the quantity is a free field under another name.
func (d derived) isField(j int) bool {
	for i, value := range d.values {
		if field := d.axes[j].value(d.known[i].U[j]); math.Abs(value-field) > sameValue*math.Abs(field) {
			return false
		}
	}
	return true
}

func (d derived) unknown(value float64) float64 { return math.Asinh(value / d.scale) }

// end pushes the quantity on from the furthest value that it is known to take, by one more residual that draws it to a target.
// The target itself is never reported: whatever the weight, the point reached is the best one for the value that it really has.
func (d derived) end(side, reached, estimate float64) (float64, *trace) {
	if math.IsInf(estimate, int(side)) {
		return estimate, nil
	}
	t := &trace{confidence: d.confidence, side: side, previous: station{Point: d.best}, limit: math.Log(openAbove)}
	centre := d.unknown(estimate)
	if math.IsInf(estimate, 0) {
		centre = d.unknown(reached) - side
	}
	t.inside = station{d.known[slices.Index(d.values, reached)], side * (d.unknown(reached) - centre)}
	gradient := d.gradients(func(u []float64) []float64 { return []float64{d.unknown(d.at(u))} }).Data
	width := t.inside.distance
	if t.direction = make([]float64, len(d.axes)); len(gradient) == len(d.axes) {
		if toward := d.covariance.Apply(gradient); floats.Dot(gradient, toward) > 0 {
			floats.AddScaled(t.direction, side/floats.Dot(gradient, toward), toward)
			if width <= 0 {
				width = math.Sqrt(floats.Dot(gradient, toward))
			}
		}
	}
	for j := range gradient {
		// The best fit itself may lie where a field has grown as far as is tried, and has taken the quantity along.
		if _, high := d.axes[j].ends(); d.axes[j].value(d.best.U[j]) == high && high != d.axes[j].High && side*gradient[j] > followsField {
			return math.Inf(int(side)), nil
		}
	}
	if !(width > sameValue) {
		return reached, nil // a bound holds it on this side
	}
	p, weight := d.fenced(), penalty*math.Sqrt(d.cutoff)/min(width, 1)
	t.hold = func(distance float64) leastsquares.Problem {
		held := p
		held.Residuals = func(u []float64) []float64 {
			if residuals := p.Residuals(u); residuals != nil {
				return append(residuals, weight*(d.unknown(d.at(u))-centre-side*distance))
			}
			return nil
		}
		return held
	}
	if t.limit++; t.inside.distance < t.limit {
		t.run(width)
	}
	for _, point := range t.passed {
		if value := d.at(point.U); side*value > side*reached {
			reached = value
		}
	}
	end := station{t.inside.Point, side * (d.unknown(reached) - centre)}
	if side*reached > 0 && (end.distance >= math.Log(openAbove) || t.ending == unsolved || d.runsOff(end)) {
		return math.Inf(int(side)), t
	}
	return reached, t
}
