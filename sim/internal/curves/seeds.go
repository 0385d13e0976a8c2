package curves

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// structureAt reads the model's structure at a place. It gives nil where the model is undefined.
func (t *tracer) structureAt(at place) *structure.Structure {
	m, err := t.box.model(t.model, at)
	if err != nil {
		return nil
	}
	return structure.New(m)
}

// pathOf makes the path of a system of equilibria, and gives its unknowns at the equilibrium x.
func pathOf(s system, e *singular, x []float64, at place, extra ...float64) (*path, []float64) {
	family := fmt.Sprintf("%T %v %v", s, e.Face.States, e.matrix.coordinates)
	return newPath(s, family, e.box), slices.Concat(e.Unknowns(x), extra, at[:])
}

func foldThrough(s *structure.Structure, b box, x []float64, at place) (*path, []float64) {
	f := fold{newSingular(s, b.around(at), x, nil, 1)}
	return pathOf(f, f.singular, x, at)
}

func hopfThrough(s *structure.Structure, b box, x []float64, at place, omega float64) (*path, []float64) {
	h := hopf{newSingular(s, b.around(at), x, nil, 2)}
	return pathOf(h, h.singular, x, at, omega*omega)
}

// pathThrough sets up the curve through a threshold on a line. It gives nil if it cannot.
func (t *tracer) pathThrough(l line, p bifurcation.Point) (*path, []float64) {
	at, x := l.at(p.Value), vector.ZeroNaN(p.State)
	if t.forced {
		return t.forcedPath(p, at)
	}
	s, b := t.structureAt(at), t.box.around(at)
	switch {
	case s == nil:
	case p.Kind == bifurcation.Fold:
		return foldThrough(s, b, x, at)
	case p.Kind == bifurcation.Hopf:
		return hopfThrough(s, b, x, at, 2*math.Pi/p.Period)
	case p.Invasion && s.NonNegative():
		if v := newInvasion(s, b, x, at); v != nil {
			return pathOf(v, v.singular, x, at)
		}
	default:
		c := &crossing{singular: newSingular(s, b, x, nil, 1), seed: p}
		c.across[l.along] = b[l.along].unit(p.Value)
		return pathOf(c, c.singular, x, at, 0)
	}
	return nil, nil
}

// fromThreshold follows the curve through a threshold on a line, unless it is known.
func (t *tracer) fromThreshold(l line, threshold bifurcation.Point) {
	p, u := t.pathThrough(l, threshold)
	if p == nil {
		t.lost(threshold.Label(), l.at(threshold.Value))
		return
	}
	if t.knows(p, u) || t.ctx.Err() != nil {
		return
	}
	const agree = 1e-2 // the scaled distance within which the curve's own equations must confirm the threshold
	p.approach(u)
	start, ok := p.fixing(u, len(u)-1-l.along, 1)
	switch {
	case !ok || continuation.Distance(u, start.U, start.Scale) > agree:
		t.lost(threshold.Label(), l.at(threshold.Value))
	case p.box.holds(placeOf(start.U)) && !t.knows(p, start.U):
		t.add(p, start)
	}
}

// fromSpecialPoints follows the curves that begin on those which are known, and may cross no line.
func (t *tracer) fromSpecialPoints() {
	for ; t.expanded < len(t.paths) && t.ctx.Err() == nil; t.expanded++ {
		p := t.paths[t.expanded]
		for _, n := range p.nodes {
			if n.event == event(BogdanovTakens) {
				t.fromDoubleZero(n)
			} else if v, ok := p.system.(*invasion); ok && n.event == turnsBackward {
				t.fromTurn(v, n)
			}
		}
	}
}

// fromDoubleZero follows the Hopf curve that ends at a Bogdanov–Takens point of a fold curve.
func (t *tracer) fromDoubleZero(n node) {
	at, x := place{n.X, n.Y}, vector.ZeroNaN(n.State)
	s := t.structureAt(at)
	if s == nil || n.Kind != bifurcation.Fold {
		return
	}
	p, u := hopfThrough(s, t.box, x, at, 0)
	if t.knows(p, u) {
		return
	}
	h := p.system.(hopf)
	h.kappaFloor = math.Pow(s.FastestRate(x), 2) + forwardStep // a first guess, until the tangent tells
	p.approach(u)
	start, ok := p.fixing(u, h.bound().unknown, 1)
	if ok {
		h.rescale(start)
		start, ok = p.fixing(start.U, h.bound().unknown, 1)
	}
	if ok {
		t.add(p, start)
	} else {
		t.lost("Hopf", at)
	}
}

// fromTurn follows the fold curve that begins where an invasion turns from forward to backward. It fixes a small amount of the
// invaders, and solves for all else. How much is small depends on the model, so it tries ever less.
func (t *tracer) fromTurn(v *invasion, n node) {
	const (
		near = 0.05 // the distance from the turn, in the fields' units, within which the fold must be found
		// leastShare of the amount is given to every new state, since each needs a logarithm.
		leastShare = 1e-8
	)
	at, x := place{n.X, n.Y}, vector.ZeroNaN(n.State)
	v.set(at)
	_, direction := v.feedback(x)
	s := t.structureAt(at)
	if s == nil || direction == nil || !dense.Finite(direction...) {
		return
	}
	lead := v.matrix.coordinates[floats.MaxIdx(vector.Pick(direction, v.matrix.coordinates))]
	if direction[lead] <= 0 { // the matrix is singular for another reason, as where a rate of 0 makes a family of equilibria
		return
	}
	for _, amount := range []float64{1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8} {
		inside := slices.Clone(x)
		for _, i := range v.wider.face.States {
			inside[i] = max(x[i]+amount*direction[i], x[i]/2, leastShare*amount*direction[lead])
		}
		p, u := foldThrough(s, t.box, inside, at)
		position := p.system.(fold).Face.Position[lead]
		if position < 0 {
			return
		}
		p.approach(u)
		start, ok := p.fixing(u, position, 1)
		if ok && p.box.distance(at, placeOf(start.U)) < near && p.box.holds(placeOf(start.U)) {
			if !t.knows(p, start.U) {
				t.add(p, start)
			}
			return
		}
	}
}
