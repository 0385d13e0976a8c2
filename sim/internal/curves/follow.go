package curves

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	maxSteps = 2000
	// longestStep gives a straight curve about thirty points across the box. Below shortestStep a curve is lost.
	longestStep, shortestStep = 0.25, 1e-7
	// As a state vanishes along a curve, its logarithm runs off to −∞ while the fields come to a halt. Once their share of
	// the tangent is below slowing the curve is straight, and takes longer steps. Below halted it has arrived.
	slowing, halted = 0.05, 1e-4
	// A curve halts at a cusp too, but only for an instant. One that runs off has been slow for a scaled length of lingering.
	lingering = 1.5
	// A curve that cannot be solved for on a bound, as where a rate is 0, goes straight there from a scaled distance of besideBound,
	// or from besideEdge of the box.
	besideBound, besideEdge = 1e-4, 1e-5
)

// The ways in which a path ends, other than at an edge of the box or a special point.
const (
	runsOff event = "runs off"
	closes  event = "closes"
	isLost  event = "is lost"
)

// bound is a value of an unknown at which a curve ends.
type bound struct {
	unknown int
	value   float64
	side    float64 // 1 for an upper bound, and −1 for a lower one
	event   event
}

// bounded is a system with a bound of its own.
type bounded interface{ bound() bound }

// limited is a system whose equations have other zeros besides its thresholds.
type limited interface {
	// admits reports whether a zero is a threshold.
	admits(u []float64) bool
}

// through follows the curve both ways from a point.
func (p *path) through(ctx context.Context, start continuation.Point) {
	forward := p.follow(ctx, start)
	if forward[len(forward)-1].event != closes {
		p.approach(start.U)
		p.nodes = p.follow(ctx, start.Reversed())
		slices.Reverse(p.nodes)
		for i := range p.nodes {
			p.nodes[i].at = p.nodes[i].at.Reversed()
		}
		if last := len(p.nodes) - 1; p.nodes[last].event == "" {
			p.nodes = p.nodes[:last] // the start, which comes again
		}
	}
	p.nodes = append(p.nodes, forward...)
}

// follow goes one way along the curve, until it ends or comes back to its start.
func (p *path) follow(ctx context.Context, start continuation.Point) []node {
	nodes := []node{p.node(start)}
	p.follower.Step = longestStep / 2
	slow := 0.0 // the length for which the fields have hardly moved
	for step := 0; step < maxSteps && ctx.Err() == nil; step++ {
		from := nodes[len(nodes)-1]
		p.follower.MaxStep = longestStep
		if slow > 0 {
			p.follower.MaxStep *= 3
		}
		next, end, ok := p.step(from.at)
		if !ok {
			break
		}
		if step > 2 && end == nil && p.stepPasses(from.at, next, start.U) {
			next, end = start, &bound{event: closes}
		}
		nodes = p.extend(nodes, next, end)
		if end != nil {
			return nodes
		}
		length := continuation.Distance(from.at.U, next.U, next.Scale)
		if slow += length; pace(next) > slowing {
			slow = 0
		}
		if slow > lingering && pace(next) < min(halted, pace(from.at)) {
			// The pace falls exponentially, so the way that is left is the pace over its rate of decay.
			const leastDecay = 0.1
			limit := p.box.clamp(placeOf(ahead(next, 1/max(math.Log(pace(from.at)/pace(next))/length, leastDecay))))
			last := &nodes[len(nodes)-1]
			last.X, last.Y, last.event = limit[0], limit[1], runsOff
			return nodes
		}
	}
	last := &nodes[len(nodes)-1]
	if last.event = isLost; slow > lingering && pace(last.at) < endNear {
		last.event = runsOff // rounding has caught up with the vanishing state
	}
	return nodes
}

// pace gives the share of the tangent that lies in the plane.
func pace(p continuation.Point) float64 {
	tangent, scale := placeOf(p.Tangent), placeOf(p.Scale)
	return math.Hypot(tangent[0]/scale[0], tangent[1]/scale[1])
}

// step finds the next point. If that is the last, it also gives the bound on which it lies.
func (p *path) step(from continuation.Point) (next continuation.Point, end *bound, ok bool) {
	nearest, room := p.nearestBound(from)
	refused := false
	admits := func(u []float64) bool {
		own, has := p.system.(limited)
		ok := !has || own.admits(u)
		refused = refused || !ok
		return ok
	}
	for p.follower.Step >= shortestStep {
		if room <= p.follower.Step {
			if next, ok := p.land(from, nearest, room); ok && admits(next.U) {
				return next, &nearest, true
			}
			const mostOfTheWay = 0.75
			p.follower.Step = mostOfTheWay * room
		}
		if next, ok = p.follower.Next(from); !ok {
			break
		}
		if own, has := p.system.(bounded); p.box.holds(placeOf(next.U)) && (!has || !own.bound().passedBy(next.U)) && admits(next.U) {
			return next, nil, true
		}
		p.follower.Step = continuation.Distance(from.U, next.U, from.Scale) / 2
	}
	if refused { // it has a corner, as where one of two distant patches takes over from the other
		return from, &bound{}, true
	}
	// A curve that only touches an edge, or has its cusp there, ends there too.
	for k, a := range p.box {
		if value := placeOf(from.U)[k]; min(value-a.Low, a.High-value) < besideBound*a.unit(value) {
			return from, &bound{}, true
		}
	}
	return from, nil, false
}

func (b bound) passedBy(u []float64) bool { return (u[b.unknown]-b.value)*b.side > 0 }

// nearestBound gives the first bound that the tangent meets, and the scaled distance to it.
func (p *path) nearestBound(from continuation.Point) (nearest bound, room float64) {
	var bounds []bound
	for k, a := range p.box {
		unknown := len(from.U) - 2 + k
		bounds = append(bounds, bound{unknown: unknown, value: a.Low, side: -1}, bound{unknown: unknown, value: a.High, side: 1})
	}
	if own, has := p.system.(bounded); has {
		bounds = append(bounds, own.bound())
	}
	room = math.Inf(1)
	for _, b := range bounds {
		const alongside = 1e-6 // a smaller share of the tangent is rounding error, as on a curve that runs along an edge
		speed := from.Tangent[b.unknown]
		if way := max((b.value-from.U[b.unknown])/speed, 0); speed*b.side > alongside*from.Scale[b.unknown] && way < room {
			nearest, room = b, way
		}
	}
	return nearest, room
}

// land finds the point of the curve on a bound that is a scaled distance ahead.
func (p *path) land(from continuation.Point, end bound, room float64) (continuation.Point, bool) {
	const greatestMiss = 0.15 // of the step, as for an arc that turns by 0.3
	guess := ahead(from, room)
	guess[end.unknown] = end.value
	found, ok := p.fixing(guess, end.unknown, end.side)
	if ok && p.box.holds(placeOf(found.U)) && continuation.Distance(guess, found.U, from.Scale) <= greatestMiss*room+tolerance {
		return found, true
	}
	beside := room < besideBound || end.event == "" && cmplx.Abs(p.box.drawn(placeOf(from.U), placeOf(guess))) < besideEdge
	if room >= besideBound { // the other unknowns may be running off, so only the fields go on
		copy(guess, from.U[:len(guess)-2])
	}
	from.U = guess
	return from, beside
}

// extend adds a step to a path, with the events on the way, and a point between if the picture would show a corner.
func (p *path) extend(nodes []node, next continuation.Point, end *bound) []node {
	from := nodes[len(nodes)-1].at
	if end != nil && continuation.Distance(from.U, next.U, from.Scale) < tolerance {
		nodes[len(nodes)-1].event = end.event // it was there already
		return nodes
	}
	var shares []float64
	if p.showsCorner(from, next) {
		shares = append(shares, 0.5)
	}
	if end != nil && end.event.isSpecial() { // the signals are not defined there
		const justBefore = 0.999
		shares = append(shares, justBefore)
	}
	add := func(at continuation.Point) {
		last, to := nodes[len(nodes)-1], p.node(at)
		nodes = append(append(nodes, p.events(last, to)...), to)
	}
	for _, share := range shares {
		if between, ok := p.follower.Between(from, next, share); ok {
			add(between)
		}
	}
	add(next)
	if end != nil {
		nodes[len(nodes)-1].event = end.event
	}
	return nodes
}

// showsCorner reports whether the curve strays visibly from the straight line between two points.
func (p *path) showsCorner(from, to continuation.Point) bool {
	const visible, tiny = 5e-4, 1e-3 // shares of the box, and of a scaled step
	start := placeOf(from.U)
	chord, tangent := p.box.drawn(start, placeOf(to.U)), p.box.drawn(start, placeOf(ahead(from, tiny)))
	return cmplx.Abs(chord)*math.Abs(cmplx.Phase(chord/tangent))/4 > visible
}

// events locates the zeros of the signals between two neighbouring points, in the order of the path.
func (p *path) events(from, to node) (found []node) {
	for k, before := range from.signals {
		after := to.signals[k]
		if math.IsNaN(before.value+after.value) || before.faint && after.faint || (before.value < 0) == (after.value < 0) {
			continue
		}
		if zero, ok := p.zero(from, to, k); ok {
			found = append(found, zero)
		}
	}
	if found != nil {
		p.read(to.at)
	}
	slices.SortFunc(found, func(a, b node) int {
		way := func(n node) float64 { return continuation.Distance(from.at.U, n.at.U, from.at.Scale) }
		return int(math.Copysign(1, way(a)-way(b)))
	})
	return found
}

// zero locates the change of sign of the k-th signal. A pole or a jump is no event, unless the signal only marks a change of name.
func (p *path) zero(from, to node, k int) (zero node, ok bool) {
	const (
		shareTolerance, nameTolerance = 1e-10, 1e-6
		// vanished is the share of its size at the ends that a signal may keep at a true zero.
		vanished = 1e-3
	)
	before, after := from.signals[k], to.signals[k]
	within, least := shareTolerance, math.Inf(1)
	if before.event == changesName {
		within = nameTolerance
	}
	scalar.Root(func(share float64) float64 {
		at, found := p.follower.Between(from.at, to.at, share)
		if !found {
			return math.NaN()
		}
		n := p.node(at)
		value := n.signals[k].value
		if math.Abs(value) <= least {
			zero, least = n, math.Abs(value)
		}
		return value
	}, 0, 1, before.value, after.value, within)
	for _, end := range []node{from, to} {
		if size := math.Abs(end.signals[k].value); size == 0 {
			zero, least = end, size
		}
	}
	zero.event, zero.Direction = before.event, ""
	if before.event == changesName {
		return zero, !math.IsInf(least, 1)
	}
	return zero, least <= vanished*max(math.Abs(before.value), math.Abs(after.value))
}
