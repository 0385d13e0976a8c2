package view

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// diagramView builds the Diagram view.
type diagramView struct {
	Request
	along    sim.Range
	quantity models.Symbol
	formula  *models.Formulas
}

func newDiagramView(r Request) (v diagramView, err error) {
	axes, err := r.Scene.Axes(r.Model)
	if err != nil || len(axes) == 0 {
		return v, cmp.Or(err, errors.New("the model has nothing to vary"))
	}
	v = diagramView{Request: r, along: axes[0], quantity: symbol(r.Model, cmp.Or(r.Scene.Y, sim.Headline(r.Model).Name))}
	v.formula, err = r.Model.Formulas(v.quantity.Name)
	return v, err
}

// diagramPage shows the long run where the field changes that, and else what happens in the run.
func diagramPage(ctx context.Context, r Request, show func(*Page)) (*Page, error) {
	v, err := newDiagramView(r)
	if err != nil {
		return nil, err
	}
	if forcedAlong(r.Model, v.along) {
		return v.forced(ctx, show)
	}
	// Cycles that are on screen must not blink while another field moves.
	cycles := r.Earlier.cycles || r.Memo.Known(r.Model, sim.ThresholdOptions{Range: v.along, Cycles: true}) != nil
	d, err := r.Memo.Thresholds(ctx, r.Model, sim.ThresholdOptions{Range: v.along, Cycles: cycles})
	if err != nil {
		return v.runs(ctx, nil, show) // as for the end time, or a model too large for its equilibria to be followed
	}
	if !v.showsEquilibria(ctx, d) {
		return v.runs(ctx, d, show)
	}
	if whole := v.wholeDiagram(ctx, false); !cycles && (MayHaveCycles(d) || whole != nil && MayHaveCycles(whole)) {
		show(v.draw(d))
		if d, err = r.Memo.Thresholds(ctx, r.Model, sim.ThresholdOptions{Range: v.along, Cycles: true}); err != nil {
			return nil, err
		}
	}
	return v.draw(d), nil
}

// zoomed reports whether the diagram leaves out a part of its field's slider.
func (v diagramView) zoomed() bool {
	slider := Slider(v.Model, v.along.Field)
	return v.along.Low > slider.Low || v.along.High < slider.High
}

// wholeDiagram gives the diagram that a zoomed one is a part of, or else nil.
func (v diagramView) wholeDiagram(ctx context.Context, cycles bool) *sim.Diagram {
	if !v.zoomed() {
		return nil
	}
	// A failure outside the range that was asked for is no concern of this page.
	d, _ := v.Memo.Thresholds(ctx, v.Model, sim.ThresholdOptions{Range: Slider(v.Model, v.along.Field), Cycles: cycles})
	return d
}

// showsEquilibria reports whether the field changes the equilibria in a way worth drawing, here or anywhere on its slider.
// Those of a single outbreak are not: they are all free of disease, and the run decides at which of them it ends.
func (v diagramView) showsEquilibria(ctx context.Context, d *sim.Diagram) bool {
	telling := func(d *sim.Diagram) bool {
		if d == nil {
			return false
		}
		continuum := hasPoint(d, func(p sim.BranchPoint) bool { return p.Family })
		if v.Model.Infected() != nil && !canLast(d) && (v.Scene.Y == "" || continuum) {
			return false
		}
		height := v.heights()
		return len(d.Points) > 0 || slices.ContainsFunc(d.Branches, func(branch []sim.BranchPoint) bool {
			var ys []float64
			for _, point := range branch {
				ys = append(ys, height(point.Value, point.State))
			}
			return !isFlat(ys)
		})
	}
	return telling(d) || telling(v.wholeDiagram(ctx, false))
}

func hasPoint(d *sim.Diagram, holds func(sim.BranchPoint) bool) bool {
	return slices.ContainsFunc(d.Branches, func(branch []sim.BranchPoint) bool { return slices.ContainsFunc(branch, holds) })
}

// canLast reports whether the disease has an endemic state. One at an end of the range alone, as where nobody recovers, does not count.
func canLast(d *sim.Diagram) bool {
	const edge = 1e-3 // of the range
	return hasPoint(d, func(p sim.BranchPoint) bool {
		return p.Kind == sim.Endemic && math.Abs(d.Range.Share(p.Value)-0.5) < 0.5-edge
	})
}

// isFlat reports whether some values differ by no more than the error of an equilibrium or a run.
func isFlat(values []float64) bool {
	const accuracy, nothing = 1e-6, 1e-14
	var e chart.Extent
	e.Add(values...)
	return e.High-e.Low <= accuracy*max(e.High, -e.Low)+nothing
}

// heights gives a function for the quantity up the y axis, at a value of the field and a state.
func (v diagramView) heights() func(value float64, x []float64) float64 {
	system := v.Model.NewSystem()
	start, _ := v.Model.Span()
	return func(value float64, x []float64) float64 {
		system.Set(v.along.Field, value)
		return system.Eval(v.formula, start, x)[0]
	}
}

// forcedAlong reports whether a model depends on the time in the middle of a range.
func forcedAlong(m *models.Model, along sim.Range) bool {
	middle, err := m.With(along.Field, along.At(0.5))
	return err == nil && middle.Forcing().Forced()
}

func rangeAxis(m *models.Model, r sim.Range) chart.Axis {
	field := m.Fields()[r.Field]
	return chart.Axis{
		Label: chart.Describe(report.FieldLabel(field), field.About), Low: r.Low, High: r.High, Log: r.Log, Calendar: report.Calendar(m, r.Field),
	}
}

// finish puts a figure on a page, with its axes and a line at the present value.
func (v diagramView) finish(p *Page, f chart.Figure, extent chart.Extent, label string) *Page {
	field, now := v.Model.Fields()[v.along.Field], v.Model.Value(v.along.Field)
	f.X = rangeAxis(v.Model, v.along)
	f.Y = extent.Axis(label, v.Scene.Log)
	if p.whole = rangeAxis(v.Model, Slider(v.Model, v.along.Field)); v.Earlier.along == v.along {
		f.Y = extent.Steady(label, v.Scene.Log, v.earlier(0).Y)
	}
	if v.zoomed() && !f.Y.Log && f.Y.Low == 0 && extent.Low > 0 && !isFlat([]float64{extent.Low, extent.High}) {
		step := chart.RoundStep((extent.High - extent.Low) / 5)
		f.Y.Low = chart.Tidy(math.Floor(extent.Low/step)*step, 12) // a zoomed axis need not start at 0
	}
	for _, mark := range f.Marks {
		p.focus = append(p.focus, mark.X)
	}
	slices.SortStableFunc(p.focus, func(a, b float64) int { return cmp.Compare(math.Abs(a-now), math.Abs(b-now)) })
	p.focus, p.along = append(p.focus, now), v.along
	f.Title = text.In(themes.Muted, label)
	f.Rules = []chart.Rule{{Upright: true, At: now, Role: themes.Accent}}
	if v.along.Low <= now && now <= v.along.High {
		p.key("now", themes.Accent, chart.Solid, '┊')
	}
	p.Figures, p.Upright, p.Adopts = []chart.Figure{f}, true, "take this "+report.FieldLabel(field)
	p.Home.X = f.X.Share(v.Model.Value(v.along.Field))
	p.Adopt = func(c chart.Cursor) (*models.Model, error) { return v.Model.With(v.along.Field, valueAt(f.X, c.X)) }
	p.Read = func(c chart.Cursor) text.Line {
		at := valueAt(f.X, c.X)
		return append(fieldReadout(v.Model, v.along.Field, at), crossings(f.Lines, at)...)
	}
	if selected := v.Model.Fields()[v.Scene.Selected(v.Model)]; selected.Name != field.Name && selected.Kind != models.EndTime && !v.Still {
		p.note(themes.Muted, "Press 4 to draw it against "+report.FieldLabel(selected)+".")
	}
	return p
}

// crossings lists where the lines pass a value. They are read between their points, so only three digits are given.
func crossings(lines []chart.Line, at float64) (found text.Line) {
	for role, value := range passing(lines, at) {
		found = found.Add(role, "≈"+report.Number(chart.Tidy(value, 3), 3)+"  ")
	}
	return found
}

// passing gives the role and the height of each line where it passes a value of x.
func passing(lines []chart.Line, at float64) iter.Seq2[themes.Role, float64] {
	return func(yield func(themes.Role, float64) bool) {
		for _, line := range lines {
			for i := 1; i < len(line.X) && line.Pattern != chart.Points; i++ {
				if a, b := line.X[i-1], line.X[i]; (a <= at) != (b <= at) && !yield(line.Role, line.Y[i-1]+(line.Y[i]-line.Y[i-1])*(at-a)/(b-a)) {
					return
				}
			}
		}
	}
}

// extend adds a step of two points to the figure's last line, unless it is the first of its curve or has another pattern.
func extend(f *chart.Figure, first bool, step chart.Line) {
	if last := len(f.Lines) - 1; !first && f.Lines[last].Pattern == step.Pattern {
		f.Lines[last].X, f.Lines[last].Y = append(f.Lines[last].X, step.X[1]), append(f.Lines[last].Y, step.Y[1])
		return
	}
	step.X, step.Y = slices.Clone(step.X), slices.Clone(step.Y)
	f.Lines = append(f.Lines, step)
}

// trace adds a branch, in pieces of one stability. A step is unstable if either of its ends is.
func trace(p *Page, f *chart.Figure, xs, ys []float64, stability []sim.Stability, style func(stable bool) chart.Key) {
	for i := 1; i < len(xs); i++ {
		stable := stability[i] != sim.Unstable && stability[i-1] != sim.Unstable
		key := style(stable)
		extend(f, i == 1, chart.Line{Role: key.Role, Pattern: key.Pattern, X: xs[i-1 : i+1], Y: ys[i-1 : i+1]})
		p.key(key.Label, key.Role, key.Pattern, 0)
	}
}

func equilibriumStyle(stable bool) chart.Key {
	if stable {
		return chart.Key{Label: "stable", Role: themes.Series(0)}
	}
	return chart.Key{Label: "unstable", Role: themes.Series(2), Pattern: chart.Dashed}
}

func cycleStyle(stable bool) chart.Key {
	if stable {
		return chart.Key{Label: "cycle", Role: themes.Series(1)}
	}
	return chart.Key{Label: "unstable cycle", Role: themes.Series(4), Pattern: chart.Dotted}
}

// draw shows each branch of equilibria, the lowest and highest value on each cycle, and the thresholds.
func (v diagramView) draw(d *sim.Diagram) *Page {
	p, f := &Page{cycles: d.Cycles != nil}, chart.Figure{}
	p.Title = "Bifurcations"
	height := v.heights()
	for _, branch := range d.Branches {
		var xs, ys []float64
		var stability []sim.Stability
		for _, point := range branch {
			xs = append(xs, point.Value)
			ys = append(ys, height(point.Value, point.State))
			stability = append(stability, point.Stability)
		}
		trace(p, &f, xs, ys, stability, equilibriumStyle)
	}
	for _, branch := range d.Cycles {
		traceCycles(p, &f, d, branch, height)
	}
	// Where branches coincide, the stable one is on top.
	slices.SortStableFunc(f.Lines, func(a, b chart.Line) int { return int(b.Pattern - a.Pattern) })
	for _, point := range d.Points {
		f.Marks = append(f.Marks, v.thresholdMark(point, height(point.Value, point.State)))
	}
	v.explainNearest(p, d.Points)
	p.warn(d.Warnings...)
	extent := diagramExtent(f, v.along)
	if v.zoomed() {
		extent = zoomedExtent(f, rangeAxis(v.Model, v.along))
	}
	return v.finish(p, f, extent, described(v.quantity))
}

// explainNearest says what happens at the threshold of cycles that is nearest to the present value.
func (v diagramView) explainNearest(p *Page, points []sim.Threshold) {
	now := v.Model.Value(v.along.Field)
	nearer := func(a, b sim.Threshold) int { return cmp.Compare(math.Abs(a.Value-now), math.Abs(b.Value-now)) }
	if sentences := report.Meanings(slices.SortedStableFunc(slices.Values(points), nearer)); sentences != nil {
		p.note(themes.Muted, sentences[0])
	}
}

// traceCycles adds the highest and the lowest value on each cycle of a branch. One of several waves
// gets a line for the peak and the trough of each, so that a period doubling shows as a split.
func traceCycles(p *Page, f *chart.Figure, d *sim.Diagram, branch []sim.CyclePoint, height func(float64, []float64) float64) {
	const pointsPerWave = 200 // of an orbit
	waves := max(len(branch[len(branch)/2].Orbit)/pointsPerWave, 1)
	lines := make([][]float64, 2*waves)
	var xs []float64
	var stability []sim.Stability
	for i, point := range branch {
		var ys []float64
		for _, x := range point.Orbit {
			ys = append(ys, height(point.Value, x))
		}
		for k, y := range slices.Concat(extremes(ys, waves, -1), extremes(ys, waves, 1)) {
			lines[k] = append(lines[k], y)
		}
		xs, stability = append(xs, point.Value), append(stability, sim.Stable)
		// At a threshold a second multiplier is on the unit circle. Unless another is well outside, they decide nothing.
		if !point.Stable && point.Multipliers != nil && (!isThreshold(d, point.Value) || cmplx.Abs(point.Multipliers[0]) > clearlyUnstable) {
			stability[i] = sim.Unstable
		}
	}
	// The unstable cycles that a cascade of doublings leaves behind would hide the stable ones.
	if waves > 1 && slices.Contains(stability[1:len(stability)-1], sim.Stable) {
		from, to := slices.Index(stability, sim.Stable), len(stability)
		for stability[to-1] != sim.Stable {
			to--
		}
		xs, stability = xs[from:to], stability[from:to]
		for k := range lines {
			lines[k] = lines[k][from:to]
		}
	}
	for _, ys := range lines {
		trace(p, f, xs, ys, stability, cycleStyle)
	}
}

// clearlyUnstable is a size of a multiplier that no error of one on the unit circle explains.
const clearlyUnstable = 1.05

// extremes gives so many of the highest peaks of a closed curve, or with the sign -1 of its lowest troughs.
// If it has fewer, the last is repeated.
func extremes(ys []float64, count int, sign float64) (found []float64) {
	for i, y := range ys {
		if sign*y >= sign*ys[(i+len(ys)-1)%len(ys)] && sign*y >= sign*ys[(i+1)%len(ys)] {
			found = append(found, y)
		}
	}
	if found == nil {
		return slices.Repeat([]float64{math.NaN()}, count)
	}
	slices.SortFunc(found, func(a, b float64) int { return cmp.Compare(sign*b, sign*a) })
	return append(found, slices.Repeat(found[len(found)-1:], count)...)[:count]
}

// thresholdMark names a threshold and its value, with more digits the narrower the range is.
func (v diagramView) thresholdMark(point sim.Threshold, y float64) chart.Mark {
	const leastDigits, mostDigits = 5, 8
	digits := min(max(math.Ceil(math.Log10(math.Abs(point.Value)/(v.along.High-v.along.Low)))+3, leastDigits), mostDigits)
	joint := " "
	if point.Onset {
		joint = " at "
	}
	label := point.Label() + joint + report.Number(point.Value, int(digits))
	return chart.Mark{X: point.Value, Y: y, Glyph: '◆', Role: themes.Strong, Label: label}
}

// zoomedExtent gives what is in sight, apart from an unstable branch that stays level, as the disease-free one does.
func zoomedExtent(f chart.Figure, window chart.Axis) chart.Extent {
	level := func(line chart.Line) bool { return line.Pattern == chart.Dashed && isFlat(line.Y) }
	extent := inSight(slices.DeleteFunc(slices.Clone(f.Lines), level), window)
	if !extent.Any {
		extent = inSight(f.Lines, window)
	}
	for _, mark := range f.Marks {
		extent.Add(mark.Y)
	}
	return extent
}

func isThreshold(d *sim.Diagram, value float64) bool {
	return slices.ContainsFunc(d.Points, func(p sim.Threshold) bool { return p.Value == value })
}

const (
	// rangeEnd is the share of the range, at each of its ends, in which a branch may run off to infinity.
	rangeEnd = 0.03
	// runaway is how many times higher those ends must make the diagram to be left out.
	runaway = 4
)

// diagramExtent gives what the y axis must hold: all the branches, unless one runs off at an end of the range.
func diagramExtent(f chart.Figure, along sim.Range) chart.Extent {
	var all, inner chart.Extent
	for _, line := range f.Lines {
		for i, x := range line.X {
			all.Add(line.Y[i])
			if math.Abs(along.Share(x)-0.5) < 0.5-rangeEnd {
				inner.Add(line.Y[i])
			}
		}
	}
	for _, mark := range f.Marks {
		inner.Add(mark.Y)
	}
	if inner.High > inner.Low && all.High-all.Low > runaway*(inner.High-inner.Low) {
		return inner
	}
	return all
}
