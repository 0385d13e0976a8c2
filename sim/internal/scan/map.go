package scan

import (
	"cmp"
	"context"

	"epiterm/models"
	"epiterm/sim/internal/analysis"
	"epiterm/sim/internal/curves"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/trajectory"
)

// firstStagePoints is the most points of a map's coarsest stage, which must be on screen before the next key.
const firstStagePoints = 60

// MapOptions say what a map covers.
type MapOptions struct {
	trajectory.Tolerance
	X, Y   grid.Range
	Metric *models.Metric
	// Progress, if set, is shown each coarser stage of the map.
	Progress func(*Plane)
}

// Plane is a metric over two fields.
type Plane struct {
	X, Y grid.Range
	// Values has a row for each value of Y, from the lowest up.
	Values [][]float64
	// Problem is why some of the values are NaN.
	Problem error
	Borders []Border
	// Thresholds holds the same curves point by point, and says which are left out.
	Thresholds curves.Set
}

// Map measures a model over two fields, coarse before fine, and traces the thresholds between them.
func Map(ctx context.Context, m *models.Model, options MapOptions) (*Plane, error) {
	if options.Y == (grid.Range{}) && options.X.Field == 0 {
		options.Y.Field = 1
	}
	g, err := grid.New(m, options.Y, options.X)
	if err != nil {
		return nil, err
	}
	metric, err := analysis.MetricOrR0(m, options.Metric)
	if err != nil {
		return nil, err
	}
	y, x := g.Ranges[0], g.Ranges[1]
	readings := make([]analysis.Reading, g.Size)
	var thresholds curves.Set
	var plane *Plane
	stride, slow := 1, len(m.States()) > quickStates || m.Forcing().Forced() || m.Delayed()
	for g.Size/(stride*stride) > firstStagePoints {
		stride *= 2
	}
	for coarsest := stride; stride >= 1; stride /= 2 {
		var todo []int
		for i := range g.Size {
			if i/x.Count%stride == 0 && i%x.Count%stride == 0 && readings[i].Metric == nil {
				todo = append(todo, i)
			}
		}
		parallel.For(ctx, len(todo), func(k int) {
			readings[todo[k]] = analysis.MeasureAt(ctx, m, g.Ranges, g.Point(todo[k]), []*models.Metric{metric}, options.Tolerance)[0]
		})
		if slow && stride == 1 && options.Progress != nil && ctx.Err() == nil {
			options.Progress(newPlane(x, y, readings, stride, thresholds))
		}
		if slow && stride == 1 || !slow && stride == max(coarsest/2, 1) { // quick curves cost about as much as the second stage
			thresholds = traceCurves(ctx, m, x, y)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		plane = newPlane(x, y, readings, stride, thresholds)
		if options.Progress != nil && stride > 1 {
			options.Progress(plane)
		}
	}
	return plane, nil
}

// newPlane gives each cell the nearest reading that has been taken.
func newPlane(x, y grid.Range, readings []analysis.Reading, stride int, thresholds curves.Set) *Plane {
	nearest := func(i, count int) int { return min((i+stride/2)/stride, (count-1)/stride) * stride }
	p := &Plane{X: x, Y: y, Values: make([][]float64, y.Count), Borders: bordersOf(thresholds.Curves), Thresholds: thresholds}
	for row := range p.Values {
		p.Values[row] = make([]float64, x.Count)
		for column := range x.Count {
			reading := readings[nearest(row, y.Count)*x.Count+nearest(column, x.Count)]
			p.Values[row][column], p.Problem = reading.Value, cmp.Or(p.Problem, reading.Problem)
		}
	}
	return p
}
