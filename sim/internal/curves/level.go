package curves

import (
	"slices"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
)

// levelTolerance takes the place of tolerance on a level, whose function has the errors of an integration.
const levelTolerance = 1e-6

// level is the curve on which a costly function of the two fields is 0. They are its only unknowns.
type level struct {
	box box
	// measure gives the function, or NaN, and describes the place.
	measure func(place) (float64, Point)
	// slopes are taken once for each run of Newton's method, and last is the latest description.
	slopes []float64
	last   Point
}

func levelThrough(family string, b box, at place, measure func(place) (float64, Point)) (*path, []float64) {
	b = b.around(at)
	p := newPath(&level{box: b, measure: measure}, family, b)
	p.follower.Tolerance = levelTolerance
	return p, at[:]
}

// Centre gives the fields' units.
func (l *level) Centre(u, scale []float64) {
	l.slopes, scale[0], scale[1] = nil, l.box[0].unit(u[0]), l.box[1].unit(u[1])
}

// Evaluate takes the slopes from difference quotients.
func (l *level) Evaluate(u, residual []float64, jacobian dense.Matrix) bool {
	const step = 1e-3 // far above the function's error
	at := placeOf(u)
	if residual[0], l.last = l.measure(at); !dense.Finite(residual[0]) {
		return false
	}
	for k := len(l.slopes); k < len(at); k++ {
		moved := at
		moved[k] += l.box[k].shift(at[k], step)
		value, _ := l.measure(moved)
		l.slopes = append(l.slopes, (value-residual[0])/(moved[k]-at[k]))
	}
	copy(jacobian.Row(0), l.slopes)
	return dense.Finite(l.slopes...)
}

func (*level) approach([]float64) {}

func (l *level) read(p continuation.Point) reading {
	const fresh = 10 * levelTolerance
	if at := placeOf(p.U); !(l.box.distance(at, place{l.last.X, l.last.Y}) < fresh) {
		if value, point := l.measure(at); dense.Finite(value) {
			l.last = point
		}
	}
	point := l.last
	point.State = slices.Clone(point.State)
	return reading{Point: point}
}
