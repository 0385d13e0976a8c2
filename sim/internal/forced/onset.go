package forced

import (
	"context"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/periodic"
	"epiterm/sim/internal/structure"
)

// fromOvershoots follows the disease-free solutions of several periods. Where they are the stable ones, the disease invades those.
func (t *tracer) fromOvershoots() {
	for _, share := range searchShares {
		value := t.valueAt(share)
		passes := t.passing(value)
		overshoots := func(p pass) bool { return t.p.Overshoots(p.before) }
		covered := func(p pass) bool {
			return !p.before.Infected && p.before.Periods > 1 && periodic.Unstable(p.before.Within) == 0
		}
		if !slices.ContainsFunc(passes, overshoots) || slices.ContainsFunc(passes, covered) || !t.p.Set(value) {
			continue
		}
		for _, s := range t.solutionsAt(value) {
			if !t.p.Set(value) {
				break
			}
			if slower := t.p.Slower(s); slower != nil {
				t.throughAll([]*periodic.Solution{slower})
			}
		}
	}
}

// checkOnsets leaves the name R0 = 1 only to the invasions at which the periodic R0 is 1. It may belong to another solution.
func (t *tracer) checkOnsets(ctx context.Context, m *models.Model) {
	const tolerance = 1e-4 // ten times the largest error of a periodic R0
	for i, point := range t.Points {
		if !point.Onset {
			continue
		}
		t.Points[i].Onset = false
		if at, err := m.With(t.Range.Field, point.Value); err == nil {
			r, err := nextgen.Basic(ctx, structure.New(at))
			t.Points[i].Onset = err == nil && math.Abs(r.R0-1) < tolerance
		}
	}
}
