package curves

import (
	"math"
	"slices"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
)

const (
	// tolerance is the scaled Newton step at which a point is found. The error that is left is about a millionth of that.
	tolerance = 1e-7
	// samePoint is the scaled distance within which a curve passes through a point.
	samePoint = 1e-4
	// endNear is the distance, in the fields' units, within which a point is at the end of a curve.
	endNear = 1e-3
)

// system is n equations in n + 1 unknowns, of which the last two are the fields. Its zeros are a curve of thresholds.
type system interface {
	continuation.Problem
	// approach prepares for work near u, which may be far from the last point.
	approach(u []float64)
	// read describes a point of the curve, and prepares for work near it.
	read(p continuation.Point) reading
}

// reading is what a system shows at one point.
type reading struct {
	Point
	signals []signal // the same ones, in the same order, all along a curve
}

// signal is a test function: something happens where it changes sign.
type signal struct {
	event event
	value float64 // NaN where it is not defined
	faint bool    // its sign may be rounding error
}

// event is what happens at the zero of a signal.
type event string

// The events that are not special points.
const (
	// turnsBackward is where a fold curve leaves a curve of invasion.
	turnsBackward event = "turns backward"
	// changesName is where a curve's label or direction changes, which only needs a point of its own.
	changesName event = "changes name"
)

// node is a point of a path.
type node struct {
	at continuation.Point
	reading
	event event // if it was located as one
}

// path is a curve as it is followed.
type path struct {
	system
	// family is the same for two paths whose unknowns and equations are the same.
	family   string
	box      box
	follower continuation.Follower
	nodes    []node
}

func newPath(s system, family string, b box) *path {
	return &path{
		system: s, family: family, box: b,
		follower: continuation.Follower{Problem: s, Low: math.Inf(-1), High: math.Inf(1), Tolerance: tolerance},
	}
}

func (p *path) node(at continuation.Point) node {
	n := node{at: at, reading: p.read(at)}
	inside := p.box.clamp(placeOf(at.U))
	n.X, n.Y = inside[0], inside[1]
	return n
}

// fixing finds the point near a guess that has the same value of one unknown. Along its tangent that moves with the given sign.
func (p *path) fixing(guess []float64, unknown int, sign float64) (continuation.Point, bool) {
	direction := make([]float64, len(guess))
	direction[unknown] = sign
	found, ok := p.follower.Correct(guess, direction)
	found.U[unknown] = guess[unknown]
	return found, ok
}

// passes reports whether the path goes through a point of its family, or would if it were followed to its very end.
func (p *path) passes(u []float64) bool {
	for i, to := range p.nodes[1:] {
		if p.stepPasses(p.nodes[i].at, to.at, u) {
			return true
		}
	}
	return slices.ContainsFunc([]node{p.nodes[0], p.nodes[len(p.nodes)-1]}, func(end node) bool {
		return end.event == runsOff && p.box.distance(placeOf(u), place{end.X, end.Y}) < endNear
	})
}

// stepPasses reports whether u lies on the curve between two neighbouring points.
func (p *path) stepPasses(from, to continuation.Point, u []float64) bool {
	const detour = 1.1 // a step bends so little that the way through any point of it is at most this much longer than the chord
	scale := from.Scale
	length := continuation.Distance(from.U, to.U, scale)
	before, after := continuation.Distance(from.U, u, scale), continuation.Distance(u, to.U, scale)
	if min(before, after) < samePoint || before+after > detour*length {
		return min(before, after) < samePoint
	}
	p.approach(u)
	level, ok := p.follower.Between(from, to, (1+(before*before-after*after)/(length*length))/2)
	if !ok {
		return false
	}
	// That point is nearly level with u, and its tangent leads the rest of the way.
	along := 0.0
	for j, unit := range level.Scale {
		along += (u[j] - level.U[j]) * level.Tangent[j] / (unit * unit)
	}
	const bend = 0.1 // the most by which the curve leaves its tangent, as a share of so short a way
	return continuation.Distance(ahead(level, along), u, level.Scale) < samePoint+bend*math.Abs(along)
}

// ahead gives the unknowns at a scaled distance along the tangent.
func ahead(p continuation.Point, length float64) []float64 {
	u := slices.Clone(p.U)
	for j := range u {
		u[j] += length * p.Tangent[j]
	}
	return u
}

// curves cuts the path where its label changes. The point at the cut belongs to both curves.
func (p *path) curves() (all []Curve) {
	for from, to := 0, 1; to < len(p.nodes); to++ {
		if p.nodes[to].event != changesName && to < len(p.nodes)-1 {
			continue
		}
		onset := p.nodes[(from+to)/2].Onset // the ends may not tell
		if to == from+1 && p.nodes[from].event == changesName {
			onset = p.nodes[to].Onset
		}
		if all == nil || all[len(all)-1][0].Onset != onset {
			all = append(all, nil)
		}
		curve := &all[len(all)-1]
		for _, n := range p.nodes[from : to+1] {
			if last := len(*curve) - 1; last < 0 || n.X != (*curve)[last].X || n.Y != (*curve)[last].Y {
				n.Onset = onset
				*curve = append(*curve, n.Point)
			}
		}
		from = to
	}
	return slices.DeleteFunc(all, func(c Curve) bool { return len(c) < 2 })
}

// isSpecial reports whether an event is a point that gets listed.
func (e event) isSpecial() bool { return Label(bifurcation.Kind(e)) != "" }
