package forced

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/periodic"
)

const (
	// The lengths of steps, in the scale of the unknowns.
	firstStep, maxStep = 0.05, 0.16
	// A branch is left after maxSamples steps, or after maxCrawled in a row below crawlingStep.
	maxSamples, maxCrawled, crawlingStep = 400, 8, 1e-4
	// A step turns a multiplier that is not small by about maxAngle at most, so that it cannot pass −1 or 1 unnoticed.
	maxAngle, smallMultiplier = 0.5, 0.3
	// A solution of several periods is followed until it magnifies a disturbance hopeless times in a turn. No run comes near it there.
	hopeless = 50
	// A doubled branch has met its parent where its halves differ by less than merged.
	merged = 0.06
	// A solution is on a branch if it lies within offLine of a step's length from that step, or within onLine in any case.
	offLine, onLine = 0.1, 1e-3
	// A branch runs into a smaller face once less than upright of its direction lies along the field.
	upright = 0.05
)

// branch is a curve of periodic solutions, all on one face and of one period.
type branch struct{ solutions []*periodic.Solution }

// joint is the solution at a listed point.
type joint struct {
	*periodic.Solution
	point int // its position in Points
	// invaded is the face of the branch that begins at an invasion.
	invaded *periodic.Face
}

// through follows the branch through a solution both ways, unless it is known.
func (t *tracer) through(s *periodic.Solution) {
	if s.Periods > maxPeriods || t.known(s) {
		return
	}
	c := t.curveOf(t.p.NewShooting(s.Face, s.Periods, t.ruler))
	start, ok := c.follower.AtParameter(s.Unknowns(), 1)
	if ok {
		s = c.Describe(start.U)
	}
	if !ok || s == nil {
		return // one of a family, which has no single branch
	}
	b := &branch{solutions: []*periodic.Solution{s}}
	t.branches = append(t.branches, b)
	if closed := t.extend(b, c, start); !closed {
		slices.Reverse(b.solutions)
		t.extend(b, t.curveOf(c.Shooting), start.Reversed())
		slices.Reverse(b.solutions)
	}
}

// from follows a branch that splits off at a solution, from its first point on.
func (t *tracer) from(origin *periodic.Solution, c curve, first continuation.Point, s *periodic.Solution) {
	if s.Value < t.low || s.Value > t.high || t.known(s) {
		return
	}
	b := &branch{solutions: []*periodic.Solution{periodic.Tip(origin, s), s}}
	t.branches = append(t.branches, b)
	t.extend(b, c, first)
}

// known reports whether a solution lies on a branch.
func (t *tracer) known(s *periodic.Solution) bool {
	return slices.ContainsFunc(t.branches, func(b *branch) bool { return t.lies(s, b.solutions) })
}

func (t *tracer) lies(s *periodic.Solution, line []*periodic.Solution) bool {
	if len(line) == 0 || line[0].Face != s.Face || line[0].Periods != s.Periods {
		return false
	}
	unit := 2 * t.Unit(s.Value)
	for i, b := range line[1:] {
		a := line[i]
		if s.Value < min(a.Value, b.Value)-maxStep*unit || s.Value > max(a.Value, b.Value)+maxStep*unit {
			continue
		}
		if distance, length := t.p.Beside(s, a, b, unit); distance < offLine*length+onLine {
			return true
		}
	}
	return false
}

// extend follows a branch on from its last solution, and examines what it adds. It reports whether the branch ran into a known one.
func (t *tracer) extend(b *branch, c curve, at continuation.Point) (closed bool) {
	steps, tip, closed := t.walkAhead(b, c, at)
	for _, s := range t.refined(steps) {
		b.solutions = append(append(b.solutions, t.examine(s)...), s.after)
	}
	if tip != nil {
		b.solutions = append(b.solutions, tip)
	}
	return closed
}

// walk takes the steps of a branch, and shows each to taken.
// If the branch ends at the 0 of the range or on another branch, the tip is the solution there.
func (t *tracer) walk(b *branch, c curve, at continuation.Point, taken func(*step)) (steps []step, tip *periodic.Solution, closed bool) {
	line := slices.Clone(b.solutions)
	for crawled, retraced := 0, 0; ; {
		last := line[len(line)-1]
		switch {
		case at.Parameter() <= t.low && at.Slope() < 0:
			return steps, t.atZero(c, at), false
		case at.Parameter() >= t.high && at.Slope() > 0, last.Periods > 1 && largest(last.Within) > hopeless:
			return steps, nil, false
		}
		length := c.follower.Step
		next, ok := c.next(at)
		var s *periodic.Solution
		if ok {
			s = c.describe(next, last)
		}
		if crawled++; c.follower.Step > crawlingStep {
			crawled = 0
		}
		if s == nil || len(steps) == maxSamples || crawled > maxCrawled {
			t.lost(c, last)
			return steps, nil, false
		}
		if before := t.p.Asymmetry(last); before != nil && floats.Dot(before, t.p.Asymmetry(s)) <= 0 {
			if dense.MaxAbs(before) < merged {
				return steps, t.parentOf(last), false
			}
			c.follower.Step = length / 3
			continue
		}
		if angle := turned(last.Within, s.Within); angle > maxAngle {
			c.follower.Step = min(c.follower.Step, length*maxAngle/angle)
		}
		// One solution on a known branch may be where this one crosses it.
		const recent = 3
		if retraced++; !t.lies(s, line[:max(len(line)-recent, 0)]) && !t.knownBut(b, s) {
			retraced = 0
		} else if retraced > 1 {
			return steps, nil, true
		}
		steps, line, at = append(steps, step{c, at, next, last, s, nil}), append(line, s), next
		taken(&steps[len(steps)-1])
		if tip, ends := t.fades(last, s, next); ends {
			return steps, tip, false
		}
		c, at = t.recut(c, at)
	}
}

func (t *tracer) knownBut(own *branch, s *periodic.Solution) bool {
	return slices.ContainsFunc(t.branches, func(b *branch) bool { return b != own && t.lies(s, b.solutions) })
}

// recut goes on with shorter arcs, if the point that was found last needs them.
func (t *tracer) recut(c curve, at continuation.Point) (curve, continuation.Point) {
	if h, guess, direction := c.Recut(at); h != nil {
		finer := t.curveOf(h)
		if again, ok := finer.follower.Correct(guess, direction); ok {
			finer.follower.Step = c.follower.Step
			return finer, again
		}
	}
	return c, at
}

// atZero gives the solution at the 0 at which the range begins, or nil if it begins elsewhere or the branch has none there.
func (t *tracer) atZero(c curve, at continuation.Point) *periodic.Solution {
	if t.Range.Low == t.low {
		return nil
	}
	guess := slices.Clone(at.U)
	guess[len(guess)-1] = 0
	if end, ok := c.follower.AtParameter(guess, -1); ok && continuation.Distance(at.U, end.U, at.Scale) < firstStep {
		return c.Describe(end.U)
	}
	return nil
}

// lost warns of a branch that could not be followed further.
func (t *tracer) lost(c curve, last *periodic.Solution) {
	t.ends = append(t.ends, last.Value)
	const deep = 1e-250
	sunk := slices.ContainsFunc(last.Face.Coordinates, func(state int) bool { return last.Min[state] >= 0 && last.Min[state] < deep })
	switch {
	case t.p.Exhausted():
	case t.Range.Low == 0 && last.Value < floorShare*t.floor: // a model is often degenerate at 0
	case c.Sank || sunk:
		t.warn("A branch of periodic solutions ends at " + t.place(last.Value) + ", where its troughs grow too deep for the computer.")
	default:
		t.warn("A branch of periodic solutions was lost at " + t.place(last.Value) + "; it may go on from there.")
	}
}

// parentOf gives the period doubling at which a doubled branch ends. If that is not known, its branch is followed later.
func (t *tracer) parentOf(s *periodic.Solution) (tip *periodic.Solution) {
	gap := maxStep * t.Unit(s.Value)
	for _, j := range t.joints {
		if t.Points[j.point].Kind == bifurcation.PeriodDoubling && j.Face == s.Face && 2*j.Periods == s.Periods &&
			math.Abs(j.Value-s.Value) < gap {
			tip, gap = periodic.Tip(j.Solution, s), math.Abs(j.Value-s.Value)
		}
	}
	if tip == nil {
		t.waiting = append(t.waiting, offshoot{s.Periods / 2, func() {
			if !t.p.Set(s.Value) {
				return
			}
			if parent := t.p.Refine(s.Face, s.States[:s.Periods/2]...); parent != nil {
				t.through(parent)
			}
		}})
	}
	return tip
}

// fades reports whether a branch ends because some state dies out on it. The tip is the invasion there, if that is known.
func (t *tracer) fades(before, s *periodic.Solution, at continuation.Point) (tip *periodic.Solution, ends bool) {
	if math.Abs(at.Slope()) > upright {
		return nil, false
	}
	shrinks := func(state int) bool { return s.Min[state] >= 0 && s.Max[state] < before.Max[state] }
	for _, j := range t.joints {
		grows := func(state int) bool { return s.Face.Has(state) && !shrinks(state) }
		if j.invaded == s.Face && j.Periods == s.Periods && t.near(s.Value, j.Value) && !slices.ContainsFunc(j.Face.Absent, grows) {
			return periodic.Tip(j.Solution, s), true
		}
	}
	const nothing = 1e-12 // of the largest state
	top := dense.MaxAbs(s.States[0])
	if gone := slices.IndexFunc(s.Face.States, func(state int) bool { return shrinks(state) && s.Max[state] < nothing*top }); gone >= 0 {
		t.vanished = append(t.vanished, s.Value)
		return nil, true
	}
	return nil, false
}

func largest(multipliers []complex128) float64 {
	if len(multipliers) == 0 {
		return 0
	}
	return cmplx.Abs(multipliers[0])
}

// turned gives the angle through which the leading multiplier has turned, if it is complex and not small.
func turned(before, after []complex128) float64 {
	if min(largest(before), largest(after)) < smallMultiplier || imag(before[0]) == 0 && imag(after[0]) == 0 {
		return 0
	}
	return math.Abs(math.Abs(cmplx.Phase(before[0])) - math.Abs(cmplx.Phase(after[0])))
}
