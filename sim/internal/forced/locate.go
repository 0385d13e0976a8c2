package forced

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/floquet"
	"epiterm/sim/internal/periodic"
)

const (
	// A point is located to roughShare of a step with rough multipliers, and then to shareTolerance with sharp ones.
	roughShare, shareTolerance = 1e-5, 2e-7
	// A rough multiplier within roughlyOn of the unit circle is on it as far as can be told, and a sharp one within exactlyOn.
	roughlyOn, exactlyOn = 1e-6, 2e-9
	// A part of a step below straight is as good as a straight line.
	straight = 0.05
	// A multiplier that is within alwaysNeutral of the circle at both ends of a step stays on it, as without damping.
	alwaysNeutral = 1e-5
)

// crossing is a place in a step at which a multiplier is on the unit circle.
type crossing struct {
	floquet.Crossing
	across bool // it is a multiplier of the absent states
}

// waypoints are the points of a step that have been found, in their order. Each new one is sought between its neighbours,
// so that Newton's method has little left to do as they close in on a crossing.
type waypoints struct {
	step
	shares []float64
	points []continuation.Point
	// sharp tells that they are found to full accuracy from the first.
	sharp bool
}

// located is a crossing with its point and the solution there, which is nil if it was not found.
type located struct {
	crossing
	at       continuation.Point
	solution *periodic.Solution
}

// locate finds the crossings within a step, in their order. It closes in on each with rough multipliers, and spends sharp ones
// only on the last digits. Where two branches cross or a fold is very tight that can fail, and then it uses sharp ones throughout.
func (s step) locate() (found []located) {
	defer s.aim(loosely)
	for _, sharp := range []bool{false, true} {
		w := &waypoints{step: s, shares: []float64{0, 1}, points: []continuation.Point{s.from, s.to}, sharp: sharp}
		found = nil
		for _, c := range slices.Concat(w.crossings(false), w.crossings(true)) {
			l := located{crossing: c}
			find := w.polished
			if c.Way == floquet.PlusOne && !c.across && !s.turns() {
				find = w.bridged
			}
			if at, ok := find(c); ok {
				l.at, l.solution = at, s.Describe(at.U)
			}
			found = append(found, l)
		}
		if !slices.ContainsFunc(found, func(l located) bool { return l.solution == nil }) {
			break
		}
	}
	slices.SortStableFunc(found, func(a, b located) int { return cmp.Compare(a.Share, b.Share) })
	return found
}

// at finds the point at a share of the step, and leaves the equations evaluated there.
func (s *waypoints) at(share float64) (point continuation.Point, ok bool) {
	const aside = straight * straight / 3
	if s.aim(closely); s.sharp {
		s.aim(patiently)
	}
	if point, ok = s.between(share); !ok && aside < share && share < 1-aside {
		// Newton's method fails right where branches cross, but not on either side.
		s.between(share - aside)
		s.between(share + aside)
		return s.between(share)
	}
	return point, ok
}

// between finds the point at a share from its neighbours.
func (s *waypoints) between(share float64) (point continuation.Point, ok bool) {
	i, known := slices.BinarySearch(s.shares, share)
	if share < 0 || share > 1 {
		return point, false
	} else if known {
		return s.points[i], s.evaluate(s.points[i])
	}
	a, b, gap := s.points[i-1], s.points[i], s.shares[i]-s.shares[i-1]
	if part := (share - s.shares[i-1]) / gap; gap > straight {
		point, ok = s.follower.Between(a, b, part)
	} else {
		// Near a crossing of branches the tangents are unsure, and at the very crossing Newton's method is singular.
		guess := a
		guess.U = floats.AddScaledTo(make([]float64, len(a.U)), a.U, part, floats.SubTo(make([]float64, len(a.U)), b.U, a.U))
		if point, ok = s.follower.Correct(guess.U, s.from.Tangent); !ok && gap < straight*straight {
			point, ok = guess, s.evaluate(guess)
		}
	}
	if ok {
		s.shares, s.points = slices.Insert(s.shares, i, share), slices.Insert(s.points, i, point)
	}
	return point, ok
}

// polished gives the point of a crossing to full accuracy, by the secant method from where rough multipliers
// have put it. That may lead just beyond an end of the step. It leaves the equations evaluated there.
func (s *waypoints) polished(c crossing) (point continuation.Point, ok bool) {
	const probe, maxSecants = 1e-3, 5
	if c.Way == floquet.Unlocated {
		return point, false
	}
	rough, ok := s.at(c.Share)
	if !ok || s.sharp {
		return rough, ok
	}
	before, shift := c.excess(s.Outline(rough.U)), math.Copysign(probe, 0.5-c.Share)
	beside, ok := s.at(c.Share + shift)
	if !ok {
		return rough, false
	}
	// From here on, a share is one of the way between those two.
	slope, share, excess := c.excess(s.Outline(beside.U))-before, 0.0, 0.0
	s.aim(sharply)
	for i := range maxSecants {
		guess, chord := slices.Clone(rough.U), floats.SubTo(make([]float64, len(rough.U)), beside.U, rough.U)
		if i > 0 {
			copy(guess, point.U)
			floats.AddScaled(guess, -excess/slope, chord)
		}
		if point, ok = s.follower.Correct(guess, chord); !ok {
			break
		}
		last := excess
		if excess = c.excess(s.Outline(point.U)); i > 0 {
			slope = (excess - last) / (-last / slope)
		}
		share -= excess / slope
		if math.Abs(excess/slope*probe) < shareTolerance && math.Abs(excess) < 10*roughlyOn || math.Abs(excess) < exactlyOn {
			return point, true
		}
		if !(math.Abs(share*probe) < 0.5) {
			break
		}
	}
	return point, false
}

// bridged gives the point at which another branch crosses. The solver's error pulls the two apart
// just there, so it is interpolated from four points round it, by Lagrange's cubic in the multiplier.
func (s *waypoints) bridged(c crossing) (point continuation.Point, ok bool) {
	s.aim(patiently)
	var points [][]float64
	var excesses []float64
	for _, aside := range []float64{-0.04, -0.02, 0.04, 0.02} {
		if point, ok = s.follower.Between(s.from, s.to, c.Share+aside); !ok {
			return point, false
		}
		points, excesses = append(points, point.U), append(excesses, c.excess(s.Outline(point.U)))
	}
	point.U = make([]float64, len(point.U))
	for i, u := range points {
		weight := 1.0
		for j, other := range excesses {
			if j != i {
				weight *= other / (other - excesses[i])
			}
		}
		floats.AddScaled(point.U, weight, u)
	}
	return point, excesses[0]*excesses[2] < 0 && s.evaluate(point)
}

// excess tells how far outside the unit circle the crossing multiplier of a solution is.
func (c crossing) excess(s *periodic.Solution) float64 {
	if s == nil {
		return math.NaN()
	}
	multipliers := s.Within
	if c.across {
		multipliers = s.Across
	}
	nearer := func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-c.Multiplier), cmplx.Abs(b-c.Multiplier)) }
	return cmplx.Abs(slices.MinFunc(multipliers, nearer)) - 1
}

// crossings locates those of the multipliers within the face, or across it.
func (s *waypoints) crossings(across bool) (found []crossing) {
	part := func(s *periodic.Solution) []complex128 {
		if across {
			return unsigned(s.Across)
		}
		return s.Within
	}
	neutral := func(value complex128) bool { return math.Abs(cmplx.Abs(value)-1) < alwaysNeutral }
	pick := part
	if slices.ContainsFunc(part(s.before), neutral) && slices.ContainsFunc(part(s.after), neutral) {
		pick = func(s *periodic.Solution) []complex128 { return slices.DeleteFunc(slices.Clone(part(s)), neutral) }
	}
	tolerance, onCircle := roughShare, roughlyOn
	if s.sharp {
		tolerance, onCircle = shareTolerance, roughlyOn/100
	}
	at := func(share float64) ([]complex128, bool) {
		if point, ok := s.at(share); ok {
			if solution := s.Outline(point.U); solution != nil {
				return snapped(pick(solution), onCircle), true
			}
		}
		return nil, false
	}
	for _, c := range floquet.Crossings(at, pick(s.before), pick(s.after), tolerance) {
		found = append(found, crossing{c, across})
	}
	return found
}

// unsigned drops the sign of each multiplier that is far outside the circle and yet only the error of a far larger one.
// Where a disease grows by many decades in a period that sign flips from step to step, and each flip would be sought as a crossing.
func unsigned(multipliers []complex128) []complex128 {
	const farOutside, errorShare = 1e3, 1e-8
	multipliers = slices.Clone(multipliers)
	for i, value := range multipliers {
		if size := cmplx.Abs(value); size > farOutside && size < errorShare*largest(multipliers) {
			multipliers[i] = complex(size, 0)
		}
	}
	return multipliers
}

// snapped puts a real multiplier exactly on the circle if it is as good as there, which ends the search.
func snapped(multipliers []complex128, onCircle float64) []complex128 {
	for i, value := range multipliers {
		if imag(value) == 0 && math.Abs(math.Abs(real(value))-1) < onCircle {
			multipliers[i] = complex(math.Round(real(value)), 0)
		}
	}
	return multipliers
}
