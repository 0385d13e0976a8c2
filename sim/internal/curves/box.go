package curves

import (
	"math"

	"epiterm/models"
	"epiterm/sim/internal/grid"
)

const (
	// A large change in a field is acrossRange of its range, or ofValue times its value if that is less.
	// A range of many decades is then resolved at both ends.
	acrossRange, ofValue = 1.0 / 8, 3
	// floorShare of a range from 0 is about as fine as a screen can show.
	floorShare = 1e-3
)

// axis is a field along one side of the plane.
type axis struct {
	grid.Range
	// floor is the size below which a field whose range starts at 0 is measured absolutely and not relatively.
	floor float64
}

// unit is the size of a large change at a value.
func (a axis) unit(value float64) float64 {
	switch whole := acrossRange * (a.High - a.Low); {
	case a.Log:
		return math.Abs(value) * min(ofValue, acrossRange*math.Log(a.High/a.Low))
	case a.Low < 0: // 0 is a value like any other
		return whole
	default:
		return min(whole, ofValue*(math.Abs(value)+a.floor))
	}
}

// shift is the step for a difference quotient, as a share of the unit. It stays within the range.
func (a axis) shift(value, share float64) float64 {
	const ofSize = 1e-2 // keeps enough digits of the step in a narrow range far from 0
	step := share * max(a.unit(value), ofSize*math.Abs(value))
	if value+step > a.High {
		step = -step
	}
	return value + step - value // exactly the difference of two floats
}

// box is the part of the plane that is asked about.
type box [2]axis

// place is a value for each field of a box.
type place [2]float64

// placeOf gives the last two of a curve's unknowns, which are the fields.
func placeOf(u []float64) place { return place(u[len(u)-2:]) }

// around returns a copy that resolves a place however near to 0 it is, as a rate of a model of counts may be.
func (b box) around(at place) box {
	for k, a := range b {
		if b[k].floor = 0; a.Low == 0 {
			b[k].floor = floorShare * a.High
			if at[k] > 0 {
				b[k].floor = min(b[k].floor, at[k])
			}
		}
	}
	return b
}

// holds reports whether a place is inside the box, or outside by no more than the error of a point.
func (b box) holds(at place) bool {
	const slack = 1e-9
	return b.distance(b.clamp(at), at) <= slack
}

func (b box) clamp(at place) place {
	return place{min(max(at[0], b[0].Low), b[0].High), min(max(at[1], b[1].Low), b[1].High)}
}

// distance measures in the units at the first place.
func (b box) distance(from, to place) float64 {
	return math.Hypot((to[0]-from[0])/b[0].unit(from[0]), (to[1]-from[1])/b[1].unit(from[1]))
}

// drawn gives the way from one place to another as a picture shows it, in shares of the ranges.
func (b box) drawn(from, to place) complex128 {
	return complex(b[0].Share(to[0])-b[0].Share(from[0]), b[1].Share(to[1])-b[1].Share(from[1]))
}

// model gives a model the values of a place.
func (b box) model(m *models.Model, at place) (*models.Model, error) {
	m, err := m.With(b[0].Field, at[0])
	if err != nil {
		return nil, err
	}
	return m.With(b[1].Field, at[1])
}
