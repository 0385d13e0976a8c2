package curves

import (
	"context"
	"fmt"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/vector"
)

// maxPaths ends the work on a model with very many curves, as one with a long delay has.
const maxPaths = 64

// tracer collects the curves of a plane.
type tracer struct {
	ctx context.Context
	Set
	model *models.Model
	box   box
	// forced tells that periodic solutions take the place of equilibria.
	forced bool
	paths  []*path
	// expanded counts the paths from whose special points other curves have been started.
	expanded int
}

func (t *tracer) warn(warning string) {
	if !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// valueOf writes the value of one of the two fields.
func (t *tracer) valueOf(k int, value float64) string {
	return t.model.Fields()[t.box[k].Field].Label + " = " + message.Number(value, 4)
}

// lost warns of the first few places at which a curve could not be followed.
func (t *tracer) lost(label string, at place) {
	const mostWarnings = 3
	if len(t.Warnings) >= mostWarnings {
		t.warn("Other curves were lost too.")
		return
	}
	t.warn(fmt.Sprintf("The %s curve was lost at %s, %s; it may go on from there.", label, t.valueOf(0, at[0]), t.valueOf(1, at[1])))
}

// knows reports whether a point of a path that is yet to be followed lies on one that has been.
func (t *tracer) knows(p *path, u []float64) bool {
	return slices.ContainsFunc(t.paths, func(old *path) bool { return old.family == p.family && old.passes(u) })
}

// add follows a path from a point, and lists its special points.
func (t *tracer) add(p *path, start continuation.Point) {
	if len(t.paths) >= maxPaths {
		t.warn(fmt.Sprintf("Only %d curves are followed, and this model has more.", maxPaths))
		return
	}
	p.through(t.ctx, start)
	t.paths = append(t.paths, p)
	for _, n := range p.nodes {
		switch {
		case n.event == isLost:
			t.lost(n.Label(), place{n.X, n.Y})
		case n.event.isSpecial():
			n.Kind = bifurcation.Kind(n.event)
			t.list(p.box, n.Point)
		}
	}
}

// list records a special point, unless it is known from another curve.
func (t *tracer) list(b box, p Point) {
	const samePlace, sameState = 1e-5, 1e-3 // in the fields' units, and relatively
	zero := 0.0
	if !t.model.Info().Counts && t.model.Infected() == nil {
		zero = sameState * max(slices.Max(t.model.Start()), -slices.Min(t.model.Start()), samePlace)
	}
	if !slices.ContainsFunc(t.Points, func(old Point) bool {
		return old.Kind == p.Kind && b.distance(place{old.X, old.Y}, place{p.X, p.Y}) < samePlace &&
			vector.Near(old.State, p.State, sameState, zero)
	}) {
		t.Points = append(t.Points, p)
	}
}
