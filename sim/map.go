package sim

import (
	"context"

	"epiterm/models"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/scan"
	"epiterm/sim/internal/trajectory"
)

// MapOptions say what a map covers.
type MapOptions struct {
	Tolerance
	X, Y   Range          // by default the sliders of the first two fields
	Metric *models.Metric // by default r0()
	// Progress, if set, is shown each coarser stage of the map.
	Progress func(*Plane)
}

// Plane is a metric over two fields.
type Plane struct {
	X, Y Range
	// Values has a row for each value of Y, from the lowest up.
	Values [][]float64
	// Problem is why some of the values are NaN.
	Problem error
	Borders []Border
	// Curves holds the same lines as Borders, point by point, and the special points on them.
	Curves ThresholdCurves
	// Warnings say why thresholds are left out.
	Warnings []string
}

// Border is where one kind of threshold runs through a plane. Its pieces are set apart by NaN.
type Border struct {
	Kind  Bifurcation
	Label string
	Curve
}

// Map measures a model over two fields, coarse before fine and on all cores, and traces the thresholds between them.
func Map(ctx context.Context, m *models.Model, options MapOptions) (*Plane, error) {
	plane, err := scan.Map(ctx, m, scan.MapOptions{
		Tolerance: trajectory.Tolerance(options.Tolerance), X: grid.Range(options.X), Y: grid.Range(options.Y),
		Metric: options.Metric, Progress: converting(options.Progress, planeOf),
	})
	if err != nil {
		return nil, err
	}
	return planeOf(plane), nil
}

func planeOf(p *scan.Plane) *Plane {
	borders := each(p.Borders, func(b scan.Border) Border { return Border{Bifurcation(b.Kind), b.Label, Curve(b.Curve)} })
	return &Plane{
		X: Range(p.X), Y: Range(p.Y), Values: p.Values, Problem: p.Problem,
		Borders: borders, Curves: *curvesOf(&p.Thresholds), Warnings: p.Thresholds.Warnings,
	}
}
