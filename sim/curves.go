package sim

import (
	"context"

	"epiterm/models"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/curves"
	"epiterm/sim/internal/grid"
)

// The kinds of point that it takes two fields to reach.
const (
	BogdanovTakens = Bifurcation(curves.BogdanovTakens) // "bogdanov-takens": a Hopf curve ends on a fold curve
	Bautin         = Bifurcation(curves.Bautin)         // "bautin": a Hopf curve turns from supercritical to subcritical
	Cusp           = Bifurcation(curves.Cusp)           // "cusp": two fold curves meet in a point
)

// PlanePoint is a threshold at the values X and Y of two fields. Its other members are those of a Threshold.
type PlanePoint struct {
	Kind      Bifurcation
	X, Y      float64
	State     []float64
	Direction string
	Period    float64
	Onset     bool

	noInvader bool
}

// Label names the threshold briefly.
func (p PlanePoint) Label() string {
	return curves.Point{Kind: bifurcation.Kind(p.Kind), Invasion: !p.noInvader, Onset: p.Onset}.Label()
}

// ThresholdCurves is where the behaviour changes in the plane of two fields.
type ThresholdCurves struct {
	X, Y Range
	// Lines are the curves. Each has at least two points, all with one label. A closed one ends with its first point.
	Lines [][]PlanePoint
	// Points are the Bogdanov–Takens, Bautin and cusp points, in rising order of X.
	Points []PlanePoint
	// Unsought, if set, says which kinds of curve the model may have besides these.
	Unsought string
	Warnings []string
}

// ThresholdsAgainst follows the thresholds of one field as a second one moves. The result does not depend on their present values.
func ThresholdsAgainst(ctx context.Context, m *models.Model, x, y Range) (*ThresholdCurves, error) {
	set, err := curves.Trace(ctx, m, grid.Range(x), grid.Range(y))
	if err != nil {
		return nil, err
	}
	return curvesOf(set), nil
}

func curvesOf(s *curves.Set) *ThresholdCurves {
	lines := each(s.Curves, func(c curves.Curve) []PlanePoint { return each(c, planePointOf) })
	return &ThresholdCurves{
		X: Range(s.X), Y: Range(s.Y), Lines: lines, Points: each(s.Points, planePointOf), Unsought: s.Unsought, Warnings: s.Warnings,
	}
}

func planePointOf(p curves.Point) PlanePoint {
	return PlanePoint{
		Kind: Bifurcation(p.Kind), X: p.X, Y: p.Y, State: p.State, Direction: string(p.Direction),
		Period: p.Period, Onset: p.Onset, noInvader: !p.Invasion,
	}
}
