package view

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view/borders"
	"epiterm/ui/internal/view/metrics"
)

// The Map and the Sensitivity view both show a metric: over two fields, and as each parameter moves it.

// The bounds on a map's grid, unless the user gives its size. The upper ones bound the work on a large screen.
const (
	minMapCount   = 9
	maxMapColumns = 129
	maxMapRows    = 65
)

// roomForMeanings is the height from which a map explains its special points in notes, and not only at the cursor.
const roomForMeanings = 20

func mapPage(ctx context.Context, r Request, show func(*Page)) (*Page, error) {
	choice, err := chooseMap(ctx, r)
	if err != nil {
		return nil, err
	}
	axes, _ := Scene{Vary: varied(r, choice)}.Axes(r.Model) // chooseMap has read them
	metric := choice.Metric
	options := sim.MapOptions{Tolerance: r.Tolerance, X: axes[0], Y: axes[1], Metric: metric}
	// By default there is a value for each column and each half row that the axes and the colour bar leave.
	options.X.Count = cmp.Or(axes[0].Count, min(max(r.Width-14, minMapCount), maxMapColumns))
	options.Y.Count = cmp.Or(axes[1].Count, min(max(2*(r.Height-4), minMapCount), maxMapRows))
	if min(options.X.Count, options.Y.Count) < 2 || max(options.X.Count, options.Y.Count) > 1000 {
		return nil, errors.New("a map has from 2 to 1000 values along each axis")
	}
	key := planeKey{options.X, options.Y, metric.Text, r.Tolerance}
	plane := r.Memo.planes.recall(key, SameBut(r.Model, options.X.Field, options.Y.Field))
	if plane == nil {
		options.Progress = func(plane *sim.Plane) { show(drawMap(r, choice, plane, true)) }
		if plane, err = sim.Map(ctx, r.Model, options); err != nil {
			return nil, err
		}
		r.Memo.planes.keep(key, r.Model, plane)
	}
	return drawMap(r, choice, plane, false), nil
}

// chooseMap gives the metric and the fields of a scene's map, and remembers them for as long as the model's text stays.
func chooseMap(ctx context.Context, r Request) (*metrics.Map, error) {
	axes, err := r.Scene.Axes(r.Model)
	if err != nil || len(axes) < 2 {
		return nil, cmp.Or(err, errors.New("a map needs two fields to vary"))
	}
	wish := metrics.Wish{X: axes[0].Field, Y: -1, Fixed: r.Scene.fixesAxis(0), Metric: r.Scene.Metric}
	if r.Scene.fixesAxis(1) {
		wish.Y = axes[1].Field
	}
	choice := r.Memo.choices.recall(wish, func(other *models.Model) bool {
		_, related := r.Model.Differences(other)
		return related
	})
	if choice == nil {
		if choice, err = metrics.ForMap(ctx, r.Model, wish); err != nil {
			return nil, err
		}
		r.Memo.choices.keep(wish, r.Model, choice)
	}
	return choice, nil
}

// fixesAxis reports whether an axis of a map must be as the scene has it. A lone name is only the field that was selected.
func (s Scene) fixesAxis(axis int) bool {
	return len(s.Vary) > 1 || axis < len(s.Vary) && strings.Contains(s.Vary[axis], "=")
}

// varied gives the axes of a map as the option vary writes them.
func varied(r Request, choice *metrics.Map) (vary []string) {
	for axis, field := range choice.Fields {
		if vary = append(vary, r.Model.Fields()[field].Name); r.Scene.fixesAxis(axis) {
			vary[axis] = r.Scene.Vary[axis]
		}
	}
	return vary
}

// drawMap draws a plane. A rough one is a coarse stage, whose values the cursor does not tell.
func drawMap(r Request, choice *metrics.Map, plane *sim.Plane, rough bool) *Page {
	metric := choice.Metric
	m, heat := r.Model, newHeat(metric, plane.Values, r.Scene.Log)
	f := chart.Figure{X: rangeAxis(m, plane.X), Y: rangeAxis(m, plane.Y), Heat: heat}
	f.Title = text.In(themes.Muted, f.Y.Label)
	p := &Page{Adopts: "take these values"}
	p.Title = "Map of " + metrics.Label(metric)
	p.Legend = borders.Draw(&f, plane.Curves)
	now := chart.Mark{X: m.Value(plane.X.Field), Y: m.Value(plane.Y.Field), Glyph: '●', Role: themes.Strong}
	f.Marks = append(f.Marks, now)
	p.key("now", now.Role, chart.Solid, now.Glyph)
	p.Varied = varied(r, choice)
	if note := cmp.Or(choice.Why, idleAxis(m, metric, plane)); note != "" {
		p.note(themes.Muted, note)
	}
	if plane.Problem != nil && !blankOnlyAtEdges(plane) {
		reason, _, _ := strings.Cut(plane.Problem.Error(), ": ") // what follows explains it, and would cost a row
		p.note(themes.Muted, "Blank where "+reason+".")
	}
	for _, note := range borders.Notes(m, plane.Curves, r.inFile || r.Still || r.Height >= roomForMeanings) {
		p.note(themes.Muted, note)
	}
	p.warn(plane.Warnings...)
	if rough {
		p.Title += "…"
	}
	p.Figures = []chart.Figure{f}
	p.Home = chart.Cursor{X: f.X.Share(now.X), Y: f.Y.Share(now.Y)}
	// The cursor takes the grid's own values, so that the number beside them is exact.
	under := func(c chart.Cursor) (x, y float64) {
		snap := func(r sim.Range, share float64) float64 {
			return chart.Tidy(r.At(float64(chart.Nearest(share, r.Count))/float64(r.Count-1)), 6)
		}
		return snap(plane.X, c.X), snap(plane.Y, c.Y)
	}
	p.Read = func(c chart.Cursor) text.Line {
		x, y := under(c)
		value := report.Number(heat.At(c.X, c.Y), 5)
		if class := heat.At(c.X, c.Y); heat.Classes != nil && !math.IsNaN(class) {
			value = heat.Classes[int(class)]
		}
		if rough {
			value = "…"
		}
		line := slices.Concat(fieldReadout(m, plane.X.Field, x), fieldReadout(m, plane.Y.Field, y)).
			Add(themes.Muted, metrics.Label(metric)+" ").Add(themes.Strong, value+"  ")
		return append(line, borders.Read(&f, plane.Curves, c, r.Width, r.Height)...)
	}
	p.Adopt = func(c chart.Cursor) (*models.Model, error) {
		x, y := under(c)
		next, err := m.With(plane.X.Field, x)
		if err != nil {
			return nil, err
		}
		return next.With(plane.Y.Field, y)
	}
	return p
}

// blankOnlyAtEdges reports whether a fine map has a value everywhere but on its very edges, as where a rate is 0. That needs no note.
func blankOnlyAtEdges(plane *sim.Plane) bool {
	blankInside := func(row []float64) bool { return slices.ContainsFunc(row[1:len(row)-1], math.IsNaN) }
	return min(plane.X.Count, plane.Y.Count) >= minMapCount && !slices.ContainsFunc(plane.Values[1:plane.Y.Count-1], blankInside)
}

// idleAxis says so if the metric is the same all along one axis of a map.
func idleAxis(m *models.Model, metric *models.Metric, plane *sim.Plane) string {
	across := slices.ContainsFunc(plane.Values, func(row []float64) bool { return !isFlat(row) })
	up := false
	for column := range plane.Values[0] {
		var values []float64
		for _, row := range plane.Values {
			values = append(values, row[column])
		}
		up = up || !isFlat(values)
	}
	switch {
	case plane.Problem != nil, metrics.Classes(metric) != nil, across && up:
		return ""
	case across:
		return metrics.Label(metric) + " ignores " + report.FieldLabel(m.Fields()[plane.Y.Field]) + " here."
	case up:
		return metrics.Label(metric) + " ignores " + report.FieldLabel(m.Fields()[plane.X.Field]) + " here."
	}
	return metrics.Label(metric) + " is the same all over."
}

// skewed is how many times the median the largest value must be for a map to take a logarithmic scale.
const skewed = 8

// newHeat picks a logarithmic scale where a few large values would leave the rest one colour.
// A result of the run is often near 0 over half the map, where there is no outbreak, so its upper quartile counts instead.
func newHeat(metric *models.Metric, values [][]float64, log bool) *chart.Heat {
	h := &chart.Heat{Values: values, Classes: metrics.Classes(metric)}
	if h.Classes != nil {
		h.Scale = chart.Axis{High: float64(len(h.Classes) - 1)}
		return h
	}
	sorted := slices.DeleteFunc(slices.Concat(values...), math.IsNaN)
	slices.Sort(sorted)
	var extent chart.Extent
	if n := len(sorted); n > 0 {
		bulk := skewed * sorted[n/2]
		if NeedsRun(metric) {
			bulk = skewed / 2 * sorted[3*n/4]
		}
		log = log || sorted[n/10] > 0 && sorted[n-1] > bulk
		extent.Add(sorted[0], sorted[n/10], sorted[n-1])
		if log && sorted[n/10] > 0 { // the scale spends no decade on a few values near 0, nor on the top half percent
			extent = chart.Extent{}
			extent.Add(max(sorted[0], sorted[n/10]/3), sorted[n-1-n/200])
		}
	}
	h.Scale = extent.Axis("", log)
	return h
}

func sensitivityPage(ctx context.Context, r Request, show func(*Page)) (*Page, error) {
	metric, why, err := metrics.ForSensitivity(ctx, r.Model, r.Scene.Metric)
	if err != nil {
		return nil, err
	}
	// The elasticities are quick, and come first, without samples.
	options := sim.SensitivityOptions{Tolerance: r.Tolerance, Metric: metric, Samples: -1, Seed: 1}
	local, err := sim.Sensitivity(ctx, r.Model, options)
	if err != nil {
		return nil, err
	}
	bars := metrics.Bars{
		Model: r.Model, Metric: metric, Why: why, Selected: r.Scene.Selected(r.Model), Width: r.Width, Height: r.Height, Charset: r.Charset,
	}
	draw := func(global *sim.Influences) *Page { return &Page{Page: bars.Page(local, global)} }
	key := influencesKey{metric.Text, r.Tolerance}
	global := r.Memo.influences.recall(key, sameSamples(r.Model))
	if global == nil {
		show(draw(local))
		options.Samples = 0
		if global, err = sim.Sensitivity(ctx, r.Model, options); err != nil {
			return nil, err
		}
		r.Memo.influences.keep(key, r.Model, global)
	}
	return draw(global), nil
}

// sameSamples accepts a model whose ranges would be sampled as those of m are. A sample replaces the value of every
// parameter that follows no other, so the parameters' values do not matter, but which of them follow others does.
func sameSamples(m *models.Model) func(*models.Model) bool {
	parameters := fieldsOfKind(m, models.Parameter)
	return func(other *models.Model) bool {
		return SameBut(m, parameters...)(other) && !slices.ContainsFunc(parameters, func(i int) bool { return m.Follows(i) != other.Follows(i) })
	}
}
