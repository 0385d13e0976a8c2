package sim

import (
	"cmp"
	"context"
	"math"
	"slices"

	"epiterm/models"
)

// curveLines is how many diagrams are taken across a map in each direction, to trace its thresholds.
const curveLines = 25

// MapOptions say what a map covers.
type MapOptions struct {
	Tolerance
	X, Y   Range
	Metric *models.Metric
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
}

// Border is where one kind of threshold runs through a plane. Its pieces are set apart by NaN.
type Border struct {
	Kind  Bifurcation
	Label string
	Curve
}

// Map measures a model over two fields, coarse before fine and on all cores, and traces the thresholds between them.
func Map(ctx context.Context, m *models.Model, options MapOptions) (*Plane, error) {
	ranges, size, err := grid(m, []Range{options.Y, options.X})
	if err != nil {
		return nil, err
	}
	y, x := ranges[0], ranges[1]
	readings := make([]Reading, size)
	var borders []Border
	var plane *Plane
	stride := 1
	for size/(stride*stride) > 60 {
		stride *= 2
	}
	for coarsest := stride; stride >= 1; stride /= 2 {
		var todo []int
		for i := range size {
			if i/x.Count%stride == 0 && i%x.Count%stride == 0 && readings[i].Metric == nil {
				todo = append(todo, i)
			}
		}
		parallel(ctx, len(todo), func(k int) {
			readings[todo[k]] = measureAt(ctx, m, ranges, gridPoint(ranges, todo[k]), []*models.Metric{options.Metric}, options.Tolerance)[0]
		})
		if stride == max(coarsest/4, 1) {
			borders = slices.Concat(traceBorders(ctx, m, x, y, false), traceBorders(ctx, m, y, x, true))
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		plane = newPlane(x, y, readings, stride, borders)
		if options.Progress != nil && stride > 1 {
			options.Progress(plane)
		}
	}
	return plane, nil
}

// newPlane gives each cell the nearest reading that has been taken.
func newPlane(x, y Range, readings []Reading, stride int, borders []Border) *Plane {
	nearest := func(i, count int) int { return min((i+stride/2)/stride, (count-1)/stride) * stride }
	p := &Plane{X: x, Y: y, Values: make([][]float64, y.Count)}
	for row := range p.Values {
		p.Values[row] = make([]float64, x.Count)
		for column := range x.Count {
			reading := readings[nearest(row, y.Count)*x.Count+nearest(column, x.Count)]
			p.Values[row][column], p.Problem = reading.Value, cmp.Or(p.Problem, reading.Problem)
		}
	}
	for _, b := range borders {
		if i := slices.IndexFunc(p.Borders, func(old Border) bool { return old.Label == b.Label }); i >= 0 {
			p.Borders[i].X = slices.Concat(p.Borders[i].X, b.X)
			p.Borders[i].Y = slices.Concat(p.Borders[i].Y, b.Y)
		} else {
			p.Borders = append(p.Borders, b)
		}
	}
	return p
}

// traceBorders finds the thresholds along one range at many values of another, and joins those
// of neighbouring lines. It leaves out steep pieces, which the other direction resolves better.
func traceBorders(ctx context.Context, m *models.Model, along, across Range, transposed bool) (pieces []Border) {
	if len(m.States()) > 30 {
		return nil
	}
	level := func(line int) float64 { return across.At(min(max(float64(line)/(curveLines-1), 1e-4), 1)) }
	lines := make([][]Threshold, curveLines)
	parallel(ctx, curveLines, func(line int) {
		if at, err := m.With(across.Field, level(line)); err == nil {
			if diagram, err := Thresholds(ctx, at, ThresholdOptions{Range: along}); err == nil {
				lines[line] = diagram.Points
			}
		}
	})
	nearest := func(p Threshold, line []Threshold) (best Threshold, gap float64) {
		gap = math.Inf(1)
		for _, q := range line {
			if d := math.Abs(along.Share(q.Value) - along.Share(p.Value)); q.Label() == p.Label() && d < gap {
				best, gap = q, d
			}
		}
		return best, gap
	}
	for line := 1; line < curveLines; line++ {
		for _, p := range lines[line] {
			q, gap := nearest(p, lines[line-1])
			if back, _ := nearest(q, lines[line]); gap > 1.6/(curveLines-1) || back.Value != p.Value {
				continue
			}
			piece := Curve{[]float64{q.Value, p.Value, math.NaN()}, []float64{level(line - 1), level(line), math.NaN()}}
			if transposed {
				piece.X, piece.Y = piece.Y, piece.X
			}
			pieces = append(pieces, Border{p.Kind, p.Label(), piece})
		}
	}
	return pieces
}
