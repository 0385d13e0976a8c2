package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/vector"
)

const (
	// A point that is found twice agrees with itself to sameValue in the field and sameState in the states, relatively.
	// States of either sign may also differ by sameSignedState of a typical one.
	sameValue, sameState, sameSignedState = 1e-9, 1e-4, 1e-6
	// Where branches cross, a point is located only to crossingValue of its value, or crossingUnit of the field's unit.
	crossingValue, crossingUnit = 1e-6, 1e-7
	// endNear is the share of the field's unit within which a branch ends at a known point.
	endNear = 1e-3
)

// tracer collects the branches of a diagram.
type tracer struct {
	ctx context.Context
	Diagram
	model *models.Model
	label string // of the field
	// sparing asks for a single search inside the range, besides those that check the stretches, and for no drawn branches.
	sparing bool
	// searched are the values at which equilibria were sought, and first is the field as it was set up for the first of them.
	searched []float64
	first    *parameter
	branches []*branch
	hopfs    []*hopfPoint
	// jumps are where stability changes and no eigenvalue was found to pass 0, and ends where a branch was lost.
	jumps, ends []float64
	// growsAbove tells, by the value of a transcritical point, that the invader grows at greater values.
	growsAbove map[float64]bool

	cycleBranches []*cycleBranch
	budget        *cycle.Budget // for those, shared with the scouts
	junctions     []*junction
	warnedOfDepth bool
	runs          []*runsAt
	// scout tells that the range lies beside the one that was asked for, and only the cycles that reach its end matter.
	scout bool
}

func newTracer(ctx context.Context, m *models.Model, r grid.Range) *tracer {
	return &tracer{
		ctx: ctx, model: m, Diagram: Diagram{Range: r}, label: m.Fields()[r.Field].Label, growsAbove: map[float64]bool{},
		budget: &cycle.Budget{Left: maxDiagramWork},
	}
}

func (t *tracer) warn(warning string) {
	if !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

func (t *tracer) lost(what string, value float64) {
	own := cmp.Or(t.model.Fields()[t.Range.Field].Default, t.Range.High)
	if t.sparing && t.Range.Low == 0 && value < leastOfDefault*min(own, t.Range.High) {
		return // in a plane that is as good as on the edge
	}
	t.ends = append(t.ends, value)
	t.warn(fmt.Sprintf("A branch of %s was lost at %s = %s; it may go on from there.", what, t.label, message.Number(value, 6)))
}

// cutShort warns of a branch that was left because of a limit.
func (t *tracer) cutShort(what string, value float64, limit string) {
	t.ends = append(t.ends, value)
	t.warn(fmt.Sprintf("A branch of %s was followed only as far as %s = %s, where it reached the limit of %s.",
		what, t.label, message.Number(value, 6), limit))
}

// add records a bifurcation, and reports whether it is new.
func (t *tracer) add(p *parameter, point Point) bool {
	absolute := 0.0
	if !p.s.NonNegative() {
		absolute = sameSignedState * p.s.Scale
	}
	known := slices.ContainsFunc(t.Points, func(old Point) bool {
		return old.Kind == point.Kind && math.Abs(old.Value-point.Value) <= sameValue*(math.Abs(point.Value)+p.Unit(point.Value)) &&
			vector.Near(old.State, point.State, sameState, absolute)
	})
	if !known {
		t.Points = append(t.Points, point)
	}
	return !known
}

// coincide reports whether two values are as close as a point can be located where branches cross.
func (t *tracer) coincide(a, b float64) bool {
	return math.Abs(a-b) <= crossingValue*math.Abs(a)+crossingUnit*t.first.Unit(a)
}

// noteEnds warns of a branch that stops within the range, at no threshold: its states run off to zero or infinity there.
func (t *tracer) noteEnds() {
	known := slices.Concat(t.ends, t.jumps, []float64{t.Range.Low, t.Range.High})
	for _, p := range t.Points {
		known = append(known, p.Value)
	}
	for _, b := range t.branches {
		first, last := b.points[0].Value, b.points[len(b.points)-1].Value
		for _, end := range []float64{first, last} {
			nearby := func(value float64) bool { return math.Abs(value-end) < endNear*b.parameter.Unit(value) }
			if first != last && !slices.ContainsFunc(known, nearby) {
				known, t.ends = append(known, end), append(t.ends, end)
				t.warn("A branch of equilibria ends near " + t.label + " = " + message.Number(end, 4) +
					", where its states vanish or grow without bound.")
			}
		}
	}
}

func byValue(a, b Point) int { return cmp.Compare(a.Value, b.Value) }

func (t *tracer) collectBranches() {
	t.Branches = nil
	for _, b := range t.branches {
		t.Branches = append(t.Branches, b.points)
	}
}

// finish puts the points in order, and cuts the range into regimes.
func (t *tracer) finish() *Diagram {
	slices.SortStableFunc(t.Points, byValue)
	if t.collectBranches(); t.Branches == nil {
		t.warn("There is no equilibrium over this range of " + t.label + ", except perhaps at single values.")
	}
	for _, value := range t.jumps {
		if !slices.ContainsFunc(t.Points, func(p Point) bool { return t.coincide(p.Value, value) }) {
			t.warn("Stability changes near " + t.label + " = " + message.Number(value, 4) + ", but the point could not be pinned down.")
		}
	}
	t.noteEnds()
	t.Regimes = t.stretches(t.cuts())
	return &t.Diagram
}

// cuts lists the ends of the range, and each place between them where the regime may change.
func (t *tracer) cuts() []float64 {
	cuts := []float64{t.Range.Low, t.Range.High}
	for _, p := range t.Points {
		if !p.repels {
			cuts = append(cuts, p.Value)
		}
	}
	for _, value := range slices.Concat(t.jumps, t.ends) {
		if !slices.ContainsFunc(cuts, func(cut float64) bool { return t.coincide(cut, value) }) {
			cuts = append(cuts, value)
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}
