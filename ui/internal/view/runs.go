package view

import (
	"cmp"
	"context"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view/metrics"
)

const (
	// A diagram of runs has so many. Before that come two rough ones, of which the first must be on screen before the next key.
	diagramRuns, roughRuns, firstRuns = 129, 33, 9
	// A result is not final if a run that is longerRun times as long would raise it by more than the share unfinished.
	longerRun, unfinished = 4, 0.01
	// pictureTolerance is the relative tolerance of those runs by default, since a picture has far fewer digits.
	pictureTolerance = 1e-7
)

// course is one result of the run, at each value of a field.
type course struct {
	sim.Curve
	early   []bool // the run ends too early for the result to be final
	problem string // why a value is missing
}

// result is what a diagram of runs draws as one curve.
type result struct {
	metric string
	key    chart.Key
}

// runs is the diagram of what happens in the run: the size and peak of an outbreak, or else the highest and last value
// of the quantity. The diagram of equilibria, if there is one, tells which of those suits, and where the thresholds are.
func (v diagramView) runs(ctx context.Context, d *sim.Diagram, show func(*Page)) (*Page, error) {
	name, label := v.quantity.Name, v.quantity.Label
	outbreak := v.Model.Infected() != nil && v.Scene.Y == "" && (d == nil || !canLast(d))
	results := []result{
		{metrics.Probe(models.ProbeFinal, name), chart.Key{Label: "at the end", Short: "end", Role: themes.Series(0)}},
		{metrics.Probe(models.ProbePeak, name), chart.Key{Label: "peak", Role: themes.Series(1)}},
	}
	if outbreak {
		results[0] = result{metrics.Probe(models.ProbeInfections, ""), chart.Key{Label: "infections", Role: themes.Series(0)}}
		results[1].key.Label = "peak of " + label
		results[1].key.Short = "peak"
	}
	along := v.along
	along.Count = cmp.Or(along.Count, diagramRuns)
	key := attractorKey{along, results[0].metric, v.Tolerance}
	known := v.Memo.courses.recall(key, SameBut(v.Model, along.Field))
	for _, count := range []int{firstRuns, roughRuns, along.Count} {
		if known != nil || count > along.Count {
			continue
		}
		stage := along
		stage.Count = count
		courses, err := v.measure(ctx, stage, results, outbreak)
		if err != nil {
			return nil, err
		}
		if count < along.Count {
			rough := v.drawRuns(d, results, courses, outbreak)
			rough.Title, rough.Read = rough.Title+"…", func(chart.Cursor) text.Line { return text.In(themes.Muted, "…  ") }
			show(rough)
		} else {
			known = &courses
			v.Memo.courses.keep(key, v.Model, known)
		}
	}
	return v.drawRuns(d, results, *known, outbreak), nil
}

// measure works out the results over a range. For an outbreak it also finds out, by longer runs, where they are not final.
func (v diagramView) measure(ctx context.Context, along sim.Range, results []result, outbreak bool) ([]course, error) {
	options := sim.SweepOptions{Tolerance: v.Tolerance, Ranges: []sim.Range{along}}
	options.Relative = cmp.Or(options.Relative, pictureTolerance)
	for _, r := range results {
		metric, err := v.Model.Metric(r.metric)
		if err != nil {
			return nil, err
		}
		options.Metrics = append(options.Metrics, metric)
	}
	courses := make([]course, len(results))
	err := sim.Sweep(ctx, v.Model, options, func(row sim.Row) error {
		inner := along.Low < row.Values[0] && row.Values[0] < along.High // a slider may end on a value that is impossible, such as 0
		for i, reading := range row.Readings {
			c := &courses[i]
			c.X, c.Y, c.early = append(c.X, row.Values[0]), append(c.Y, reading.Value), append(c.early, false)
			if inner && reading.Problem != nil && c.problem == "" {
				c.problem = "Some runs are left out. At " + report.Number(row.Values[0], 4) + ": " + reading.Problem.Error() + "."
			}
		}
		return nil
	})
	from, until := v.Model.Span()
	longer, tooLong := v.Model.Until(from + longerRun*(until-from))
	if err != nil || tooLong != nil || !outbreak || v.Model.Fields()[along.Field].Kind == models.EndTime {
		return courses, err
	}
	at := 0
	return courses, sim.Sweep(ctx, longer, options, func(row sim.Row) error {
		for i, reading := range row.Readings {
			courses[i].early[at] = reading.Value > (1+unfinished)*courses[i].Y[at]
		}
		at++
		return nil
	})
}

func (v diagramView) drawRuns(d *sim.Diagram, results []result, courses []course, outbreak bool) *Page {
	p, f, extent := &Page{}, chart.Figure{}, chart.Extent{}
	from, until := v.Model.Span()
	label := described(v.quantity)
	if p.Title = "Peak and end of the run"; outbreak {
		p.Title, label = "Outbreak size", "over the whole run"
	}
	for i, c := range slices.Backward(courses) {
		key := results[i].key
		for k := 1; k < len(c.X); k++ {
			pattern := chart.Solid
			if c.early[k] || c.early[k-1] {
				pattern = chart.Dashed
			}
			extend(&f, k == 1, chart.Line{Role: key.Role, Pattern: pattern, X: c.X[k-1 : k+1], Y: c.Y[k-1 : k+1]})
		}
		p.Legend = slices.Insert(p.Legend, 0, key)
		extent.Add(c.Y...)
	}
	if slices.ContainsFunc(f.Lines, func(line chart.Line) bool { return line.Pattern == chart.Dashed }) {
		end := "t = " + report.Number(until, 5)
		if unit := v.Model.Info().TimeUnit; unit != "" {
			end = report.Number(until-from, 5) + " " + unit
		}
		p.note(themes.Muted, "Dashed: still rising after "+end+".")
	}
	if d != nil {
		for _, point := range d.Points {
			if y := courses[0].At(point.Value); !math.IsNaN(y) {
				f.Marks = append(f.Marks, v.thresholdMark(point, y))
			}
		}
		if !outbreak && len(d.Points) == 0 && len(d.Branches) > 0 && !hasPoint(d, func(p sim.BranchPoint) bool { return p.Family }) {
			field := report.FieldLabel(v.Model.Fields()[v.along.Field])
			p.note(themes.Muted, "At equilibrium, "+v.quantity.Label+" does not depend on "+field+".")
		}
	}
	if problem := cmp.Or(courses[0].problem, courses[1].problem); problem != "" {
		p.warn(problem)
	}
	return v.finish(p, f, extent, label)
}
