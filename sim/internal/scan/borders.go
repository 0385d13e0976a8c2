package scan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/curves"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/numeric/curve"
)

// quickStates is the most states for which a map's curves come before its finer stages.
const quickStates = 30

// Border is where one kind of threshold runs through a plane. Its pieces are set apart by NaN.
type Border struct {
	Kind  bifurcation.Kind
	Label string
	curve.Curve
}

// traceCurves finds the thresholds of a plane, or says why it does not.
func traceCurves(ctx context.Context, m *models.Model, x, y grid.Range) curves.Set {
	if len(m.States()) > curves.MaxStates {
		return curves.Set{Warnings: []string{fmt.Sprintf("Thresholds are drawn on a map only for models of up to %d states.", curves.MaxStates)}}
	}
	isSpan := func(r grid.Range) bool { return m.Fields()[r.Field].Kind == models.EndTime }
	if isSpan(x) || isSpan(y) || x.Low == x.High || y.Low == y.High {
		return curves.Set{} // this is no plane of two fields that the long run depends on
	}
	set, err := curves.Trace(ctx, m, x, y)
	if err != nil {
		return curves.Set{Unsought: "No thresholds are drawn: " + err.Error() + "."}
	}
	return *set
}

// bordersOf joins the curves that have one label.
func bordersOf(all []curves.Curve) (borders []Border) {
	for _, c := range all {
		i := slices.IndexFunc(borders, func(b Border) bool { return b.Label == c[0].Label() })
		if i < 0 {
			i, borders = len(borders), append(borders, Border{Kind: c[0].Kind, Label: c[0].Label()})
		}
		b := &borders[i]
		for _, p := range c {
			b.X, b.Y = append(b.X, p.X), append(b.Y, p.Y)
		}
		b.X, b.Y = append(b.X, math.NaN()), append(b.Y, math.NaN())
	}
	return borders
}
