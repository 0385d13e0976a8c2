package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/leastsquares"
)

const (
	// The end of an interval is a point within it whose excess is within endTolerance of 1.
	endTolerance = 4e-4
	// maxTraceSteps is several times what a long ridge needs.
	maxTraceSteps = 60
	// growth limits how many times further a step goes than the last point within the interval.
	growth = 2.5
	// patience is how many points in a row may fall within the interval before the nearest one outside is tried again.
	patience = 3
	// A gap below cliffShare of the distance is a jump in the loss, or the edge of where the model can be run.
	cliffShare = 1e-5
	// An end that lies further than curved from the estimate is checked with a precise search, since the valley may have bent.
	curved = 0.3
	// A point must be better by betterShare of the cutoff for the fit to start again from it.
	betterShare = 2e-3
	// traceGain is the share of the cutoff that a step downhill must gain for another to follow.
	traceGain = 1e-5
)

// ending is why a trace stopped.
type ending int

const (
	atEdge   ending = iota // the loss rose to the cutoff
	atLimit                // the quantity went as far as it was allowed to
	atCliff                // the model cannot be run further on
	unsolved               // the steps ran out
	atBetter               // it met a point that is better than the best
)

// station is the best point with a quantity held at some distance from its estimate.
type station struct {
	leastsquares.Point
	distance float64
}

// trace pushes a quantity away from its estimate, in one direction, until the best fit that is left reaches the edge of the interval.
type trace struct {
	*confidence
	side, limit float64
	// hold gives the problem in which the quantity is held at a distance. It may add residuals after the data's.
	hold func(distance float64) leastsquares.Problem
	// direction is how the unknowns move with the distance.
	direction        []float64
	previous, inside station
	passed           []leastsquares.Point // all within the interval
	ending           ending
}

// run traces from the station inside, first to a guess. The excess is nearly linear in the distance, so secant steps are quick.
// A point that seems to lie outside may only be a search that stalled, so it is tried again from nearer by.
func (t *trace) run(guess float64) {
	outside, atOutside, streak := math.Inf(1), 0.0, 0
	distance := min(max(min(guess, 1), t.inside.distance*(1+endTolerance)), t.limit)
	for i := 0; i < maxTraceSteps && t.ctx.Err() == nil; i++ {
		excess := t.visit(distance)
		switch {
		case t.ending == atBetter:
			return
		case excess > 1:
			outside, atOutside, streak = distance, excess, 0
		case distance >= t.limit:
			t.ending = atLimit
			return
		case excess > 1-endTolerance:
			return
		case distance >= outside:
			outside, streak = math.Inf(1), 0
		default:
			streak++
		}
		if outside-t.inside.distance <= cliffShare*t.inside.distance+cliffShare*cliffShare {
			if math.IsInf(atOutside, 0) {
				t.ending = atCliff
			}
			return
		}
		if distance = t.next(outside, atOutside); streak >= patience && !math.IsInf(outside, 0) {
			distance = outside
		}
	}
	t.ending = unsolved
}

// next picks the distance at which the excess should be just under 1.
func (t *trace) next(outside, atOutside float64) float64 {
	const (
		aim      = 1 - endTolerance/2
		farOut   = 3 // an excess that says little of where the edge lies
		nearEnds = 1e-3
	)
	inside, atInside := t.inside.distance, t.excess(t.inside.Sum)
	switch {
	case math.IsInf(outside, 0):
		step := (growth - 1) * inside
		if slope := (atInside - t.excess(t.previous.Sum)) / (inside - t.previous.distance); slope > 0 {
			step = min(step, (aim-atInside)/slope)
		}
		return min(inside+step, t.limit)
	case atOutside > farOut:
		return inside + (outside-inside)/farOut
	}
	return inside + (outside-inside)*min(max((aim-atInside)/(atOutside-atInside), nearEnds), 1-nearEnds)
}

// visit fits again with the quantity held at a distance, keeps the point if it lies within the interval, and gives its excess.
func (t *trace) visit(distance float64) float64 {
	p := t.hold(distance)
	p.Gain = min(sameSum, traceGain*t.cutoff/(t.best.Sum+t.cutoff))
	p.Threshold, p.Precise = t.best.Sum+t.cutoff, distance > curved
	point := t.plain(p.Minimize(t.start(p, distance)))
	if excess := t.excess(point.Sum); distance > curved && excess > 1-endTolerance && excess <= 1 {
		p.Threshold, p.Gain = 0, p.Gain/10
		point = t.plain(p.Minimize(point.U))
	}
	excess := t.excess(point.Sum)
	if excess > 1 {
		return excess
	}
	if point.Sum < t.best.Sum*(1-sameSum)-betterShare*t.cutoff && t.restarts {
		t.ending = atBetter
	}
	if step := distance - t.inside.distance; step > 0 {
		t.direction = floats.SubTo(make([]float64, len(point.U)), point.U, t.inside.U)
		floats.Scale(1/step, t.direction)
	}
	t.previous, t.inside, t.passed = t.inside, station{point, distance}, append(t.passed, point)
	return excess
}

// plain takes any added residuals out of a point.
func (t *trace) plain(point leastsquares.Point) leastsquares.Point {
	if !math.IsInf(point.Sum, 0) {
		point.Residuals = point.Residuals[:len(t.observed)]
		point.Sum = floats.Dot(point.Residuals, point.Residuals)
	}
	return point
}

// start gives the best of some guesses at the next point: the last one, and that moved on along a straight line in the unknowns,
// which follows a fixed product or ratio, or in the values, which follows a fixed sum or difference. If all of them
// miss, the growth rate is most often to blame, which the data fix more sharply than anything else.
func (t *trace) start(p leastsquares.Problem, distance float64) []float64 {
	last, step := t.inside.U, distance-t.inside.distance
	guesses := []leastsquares.Point{p.At(floats.AddScaledTo(slices.Clone(last), last, step, t.direction)), p.At(last)}
	if before := t.inside.distance - t.previous.distance; before > 0 && distance > curved {
		stretch := math.Expm1(t.side*step) / -math.Expm1(-t.side*before)
		straight := make([]float64, len(last))
		for j, a := range t.axes {
			straight[j] = a.unknown(a.value(last[j]) + stretch*(a.value(last[j])-a.value(t.previous.U[j])))
		}
		guesses = append(guesses, p.At(straight))
	}
	best := slices.MinFunc(guesses, bySum)
	if distance > curved && t.excess(best.Sum) > 1 {
		best = slices.MinFunc([]leastsquares.Point{best, p.At(t.growingAs(last, p, guesses[0].U))}, bySum)
	}
	return best.U
}
