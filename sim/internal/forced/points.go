package forced

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/floquet"
	"epiterm/sim/internal/periodic"
)

const (
	// A branch that splits off is entered at firstSplit of the coordinates' scale, or closer in, up to splitTries times.
	firstSplit, splitTries = 0.03, 6
)

// examine locates the points within a step, and gives the solutions there. Every change in the count
// of unstable multipliers is either listed as a point, or gets a warning.
func (t *tracer) examine(s step) (solutions []*periodic.Solution) {
	defer s.aim(loosely)
	for _, l := range t.crossingsIn(s) {
		c, at, found := l.crossing, l.at, l.solution
		s.aim(closely)
		if found == nil || !s.evaluate(at) {
			t.unlocated(s.before.Value+c.Share*(s.after.Value-s.before.Value), c)
			continue
		}
		others := found.Across
		if c.across {
			others = found.Within
			t.invasion(s, c, at, found)
		} else {
			t.within(s, c, at, found)
		}
		found.Stable = min(c.Before, c.After) == 0 && periodic.Unstable(others) == 0
		solutions = append(solutions, found)
	}
	return solutions
}

func (t *tracer) unlocated(value float64, c crossing) {
	if t.ends = append(t.ends, value); !t.p.Exhausted() && min(c.Before, c.After) == 0 {
		t.warn("Stability changes near " + t.place(value) + ", but the point could not be pinned down.")
	} else if !t.p.Exhausted() && !c.across {
		t.warn("An unstable branch has a point near " + t.place(value) + " that could not be pinned down.")
	}
}

// unstableAbove reports whether the crossing multiplier is outside the circle at greater values of the field.
// In a step that turns, only the tangent at the crossing tells which way the field moves there.
func (s step) unstableAbove(c crossing, at continuation.Point) bool {
	rising := s.after.Value > s.before.Value
	if s.turns() {
		forwards := 0.0
		for j, scale := range at.Scale {
			forwards += at.Tangent[j] * (s.to.U[j] - s.from.U[j]) / (scale * scale)
		}
		rising = forwards*at.Slope() > 0
	}
	return (c.After > c.Before) == rising
}

// within lists a point at which a multiplier of the present states crosses. The equations must have been evaluated last there.
func (t *tracer) within(s step, c crossing, at continuation.Point, found *periodic.Solution) {
	switch {
	case c.Way == floquet.Pair:
		t.add(bifurcation.Point{Kind: bifurcation.Torus}, found)
	case c.Way == floquet.MinusOne:
		t.doubling(s, c, at, found)
	case s.turns():
		t.add(bifurcation.Point{Kind: bifurcation.CycleFold}, found)
	default:
		t.branchPoint(s, c, at, found)
	}
}

// side is the first point of a branch that splits off.
type side struct {
	curve
	at       continuation.Point
	solution *periodic.Solution
}

// enter finds the first point of a branch that leaves u in a direction, close enough to tell on which side it lies.
func (t *tracer) enter(h *periodic.Shooting, u, direction []float64) (first side, ok bool) {
	c, scale := t.curveOf(h), make([]float64, len(u))
	h.Centre(u, scale)
	size := firstSplit / continuation.Distance(direction, make([]float64, len(u)), scale)
	c.aim(closely) // the multiplier that has just left the circle decides whether the branch is stable
	defer c.aim(loosely)
	for range splitTries {
		guess := floats.AddScaledTo(make([]float64, len(u)), u, size, direction)
		if at, found := c.follower.Correct(guess, direction); found {
			s := c.Describe(at.U)
			if s != nil && slices.ContainsFunc(s.Within, nearOne) {
				c.follower.Step = size * continuation.Distance(direction, make([]float64, len(u)), scale)
				return side{c, at, s}, true
			}
		}
		size /= 3
	}
	return first, false
}

func criticality(onUnstableSide bool) bifurcation.Direction {
	if onUnstableSide {
		return bifurcation.Supercritical
	}
	return bifurcation.Subcritical
}

// doubling lists a period doubling. The doubled branch leaves it along the mode of the multiplier −1, and then along its opposite.
func (t *tracer) doubling(s step, c crossing, at continuation.Point, found *periodic.Solution) {
	index, fresh := t.add(bifurcation.Point{Kind: bifurcation.PeriodDoubling}, found)
	if !fresh {
		return
	}
	mode, last := s.Mode(-1), len(at.U)-1
	opposite := floats.ScaleTo(make([]float64, len(mode)), -1, mode)
	first, ok := t.enter(s.Times(2), slices.Concat(at.U[:last], at.U), slices.Concat(mode, opposite, []float64{0}))
	if ok {
		t.Points[index].Direction = criticality((first.solution.Value > found.Value) == s.unstableAbove(c, at))
	}
	switch {
	case !t.longer || 2*found.Periods > maxPeriods:
	case ok:
		t.later(found, first)
	default:
		t.notEntered(found)
	}
}

func (t *tracer) later(origin *periodic.Solution, first side) {
	t.waiting = append(t.waiting, offshoot{first.Periods, func() { t.from(origin, first.curve, first.at, first.solution) }})
}

func (t *tracer) notEntered(origin *periodic.Solution) {
	if !t.p.Exhausted() {
		t.warn("The branch that splits off at " + t.place(origin.Value) + " could not be followed.")
	}
}

// branchPoint lists a crossing of two branches on one face. If both arms of the other lie on one side, it is a pitchfork.
func (t *tracer) branchPoint(s step, c crossing, at continuation.Point, found *periodic.Solution) {
	mode := append(s.Mode(1), 0)
	// Only the part across the present branch leads away from it.
	along := 0.0
	for j, scale := range at.Scale {
		along += mode[j] * s.from.Tangent[j] / (scale * scale)
	}
	floats.AddScaled(mode, -along, s.from.Tangent)
	one, ok := t.enter(s.Times(1), at.U, mode)
	other, both := t.enter(s.Times(1), at.U, floats.ScaleTo(make([]float64, len(mode)), -1, mode))
	point := bifurcation.Point{Kind: bifurcation.CycleCrossing}
	if above := ok && one.solution.Value > found.Value; ok && both && above == (other.solution.Value > found.Value) {
		point.Kind, point.Direction = bifurcation.Pitchfork, criticality(above == s.unstableAbove(c, at))
	}
	if _, fresh := t.add(point, found); !fresh {
		return
	}
	if !ok || !both {
		t.notEntered(found)
		return
	}
	t.later(found, one)
	t.later(found, other)
}

// invasion lists a point at which absent states become able to grow, and enters the branch on which they are present.
func (t *tracer) invasion(s step, c crossing, at continuation.Point, found *periodic.Solution) {
	// The invader peaks at firstShare of its typical size, or at less until that is near the point.
	const firstShare, shrink = 1e-2, 10
	invader := s.Invader(at.U)
	if c.Way != floquet.PlusOne || invader == nil {
		return // the counts would be negative, so nothing changes that could be seen
	}
	onset := invader.Infected && !found.Infected && min(c.Before, c.After) == 0
	index, fresh := t.add(bifurcation.Point{Kind: bifurcation.Transcritical, Invasion: true, Onset: onset}, found)
	if !fresh {
		return
	}
	t.joints[len(t.joints)-1].invaded = invader.Face
	for try, share := 0, firstShare; try < splitTries; try, share = try+1, share/shrink {
		h, guess, direction := invader.Guess(share)
		if h == nil {
			continue
		}
		first := side{curve: t.curveOf(h)}
		first.aim(sharply)
		var ok bool
		if first.at, ok = first.follower.Correct(guess, direction); ok && t.near(first.at.Parameter(), found.Value) {
			first.solution = first.Describe(first.at.U)
		}
		if first.aim(loosely); first.solution == nil || !slices.ContainsFunc(first.solution.Within, nearOne) {
			continue
		}
		if t.Points[index].Direction = bifurcation.Backward; (first.solution.Value > found.Value) == s.unstableAbove(c, at) {
			t.Points[index].Direction = bifurcation.Forward
		}
		t.later(found, first)
		return
	}
	t.notEntered(found)
}

// nearOne reports whether a multiplier has moved little from the 1 at which its branch split off, so that no point has been passed.
func nearOne(multiplier complex128) bool { return cmplx.Abs(multiplier-1) < maxAngle }
