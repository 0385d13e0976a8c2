package view

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view/eigen"
)

// quickStates is the size up to which a model's diagram comes so soon that no rougher page is shown first.
const quickStates = 12

// maxLabelled is the most eigenvalues that all get a label. Of more, only the leading one does.
const maxLabelled = 8

func spectrumPage(ctx context.Context, r Request, show func(*Page)) (*Page, error) {
	analysis, err := sim.Analyze(ctx, r.Model, r.Tolerance)
	if err != nil {
		return nil, err
	}
	if solutions := analysis.PeriodicSolutions; len(solutions) > 0 {
		return drawMultipliers(r, solutions[r.Scene.equilibriumIn(analysis)]), nil
	}
	if len(analysis.Equilibria) == 0 {
		return spectrumAtStart(r, analysis)
	}
	e := analysis.Equilibria[r.Scene.equilibriumIn(analysis)]
	if len(r.Model.States()) > quickStates {
		show(drawSpectrum(r, e, nil))
	}
	// Without a diagram there are no trails, and the eigenvalues stand alone.
	diagram, _ := r.Memo.Thresholds(ctx, r.Model, sim.ThresholdOptions{Range: Slider(r.Model, r.Scene.Selected(r.Model))})
	return drawSpectrum(r, e, diagram), nil
}

const (
	// maxStartStates bounds the work of the eigenvalues at the start, which grows with the cube of the number of states.
	maxStartStates = 120
	// startTrailPoints is how many values of the field their paths are drawn through.
	startTrailPoints = 49
)

// spectrumAtStart is the Spectrum view of a forced model without a periodic solution. It takes the Jacobian at the start
// of the run, whose leading eigenvalue is the early rate of growth.
func spectrumAtStart(r Request, analysis *sim.Analysis) (*Page, error) {
	start := sim.Equilibrium{Name: "forced, so no equilibrium", Stability: sim.Marginal}
	if r.Model.Forcing().Forced() && !r.Model.Delayed() && len(r.Model.States()) <= maxStartStates {
		start.Eigenvalues = eigen.AtStart(r.Model)
	}
	if start.Eigenvalues == nil {
		return nil, errors.New("there is no equilibrium, and so there are no eigenvalues. " + analysis.Verdict)
	}
	along := Slider(r.Model, r.Scene.Selected(r.Model))
	var branch []sim.BranchPoint
	for i := 0; i < startTrailPoints && len(r.Model.States()) <= quickStates; i++ {
		value := along.At(float64(i) / (startTrailPoints - 1))
		if m, err := r.Model.With(along.Field, value); err == nil {
			branch = append(branch, sim.BranchPoint{Value: value, Equilibrium: sim.Equilibrium{Eigenvalues: eigen.AtStart(m)}})
		}
	}
	p := drawSpectrum(r, start, &sim.Diagram{Range: along, Branches: [][]sim.BranchPoint{branch}})
	p.Title = "Eigenvalues at the start"
	return p, nil
}

// equilibriumIn gives the position of the chosen equilibrium or periodic solution, counting round the list.
func (s Scene) equilibriumIn(a *sim.Analysis) int {
	n := max(report.Solutions(a), 1)
	return (s.Equilibrium%n + n) % n
}

// drawMultipliers is the Spectrum view of a periodic solution.
func drawMultipliers(r Request, s sim.PeriodicSolution) *Page {
	p := &Page{Home: chart.Cursor{X: 0.5, Y: 0.5}, whole: eigen.Plane}
	f, keys := eigen.Circle(s, p.window(r.Model, r.Scene, Spectrum))
	p.Title, p.Legend, p.Figures = "Multipliers, "+report.PeriodicName(s), keys, []chart.Figure{f}
	for _, mark := range f.Marks {
		p.focus = append(p.focus, mark.X)
	}
	p.Read = func(c chart.Cursor) text.Line { return eigen.Nearest(&f, s, c) }
	where := map[sim.Stability]string{sim.Stable: "all lie inside", sim.Marginal: "one lies on", sim.Unstable: "not all lie inside"}
	p.Notes = []text.Line{
		text.In(report.StabilityRole(s.Stability), report.Stability(s.Stability)).Add(themes.Muted, ": "+where[s.Stability]+" the circle"),
		text.In(themes.Muted, report.MultiplierMeans),
	}
	return p
}

// trailLines gives a line for each eigenvalue that the diagram's field moves, and the leading real parts along the way.
func trailLines(delayed bool, e sim.Equilibrium, diagram *sim.Diagram) (lines []chart.Line, leading []float64) {
	var trails []sim.Curve
	if delayed {
		trails, leading = eigen.RootTrails(diagram, e)
	} else {
		trails, leading = eigen.Trails(diagram, e.Kind)
	}
	for _, trail := range trails {
		if !isFlat(trail.X) || !isFlat(trail.Y) {
			lines = append(lines, chart.Line{Role: themes.Series(0), Rank: chart.Behind, X: trail.X, Y: trail.Y})
		}
	}
	return lines, leading
}

func drawSpectrum(r Request, e sim.Equilibrium, diagram *sim.Diagram) *Page {
	p := &Page{Home: chart.Cursor{X: 0.5, Y: 0.5}}
	p.Title = "Eigenvalues, " + string(e.Kind)
	if r.Model.Delayed() {
		p.Title = "Rightmost roots, " + string(e.Kind)
	}
	f := chart.Figure{
		Title: text.In(themes.Muted, "imaginary part"),
		Rules: []chart.Rule{{Role: themes.Faint}, {Upright: true, Role: themes.Muted}},
	}
	var leading []float64
	if diagram != nil {
		f.Lines, leading = trailLines(r.Model.Delayed(), e, diagram)
		if len(f.Lines) > 0 {
			moving := "as " + report.FieldLabel(r.Model.Fields()[diagram.Range.Field]) + " moves"
			p.Legend = append(p.Legend, chart.Key{Label: moving, Short: "paths", Role: themes.Series(0)})
		}
	}
	var across chart.Extent
	for _, line := range f.Lines {
		across.Add(line.X...)
	}
	for _, value := range slices.Backward(e.Eigenvalues) {
		mark := chart.Mark{X: real(value), Y: imag(value)}
		stability := sim.Marginal
		meaning := "neutral"
		if real(value) < 0 {
			stability, meaning = sim.Stable, "decays"
		} else if real(value) > 0 {
			stability, meaning = sim.Unstable, "grows"
		}
		mark.Glyph, mark.Role = report.StabilityMark(stability)
		p.key(meaning, mark.Role, chart.Solid, mark.Glyph)
		if imag(value) >= 0 && len(e.Eigenvalues) <= maxLabelled || value == e.Eigenvalues[0] {
			mark.Label = report.Complex(value, 3)
		}
		if len(f.Marks) > 0 && f.Marks[0].Label == mark.Label { // a repeated eigenvalue is named once
			f.Marks[0].Label = ""
		}
		f.Marks = append([]chart.Mark{mark}, f.Marks...)
		across.Add(real(value))
		p.focus = slices.Insert(p.focus, 0, real(value))
	}
	if leading == nil && len(e.Eigenvalues) > 0 {
		leading = []float64{math.Abs(real(e.Eigenvalues[0]))}
	}
	p.whole = realAxis(across, leading)
	f.X = p.window(r.Model, r.Scene, Spectrum)
	up, hidden := inSight(f.Lines, f.X), 0
	for i, mark := range f.Marks {
		f.Marks[i].Side = labelSide(f.X, mark.X)
		if f.X.Low <= mark.X && mark.X <= f.X.High {
			up.Add(mark.Y)
		} else {
			hidden++
		}
	}
	f.Y = chart.Axis{Label: "imaginary part"}
	f.Y.High = chart.Extent{High: 1.15 * up.High, Any: true}.Axis("", false).High
	f.Y.Low = -f.Y.High
	p.Figures = []chart.Figure{f}
	p.Read = func(c chart.Cursor) text.Line { return nearestEigenvalue(&f, e.Eigenvalues, c) }
	note := text.In(report.StabilityRole(e.Stability), report.Type(e))
	if hidden > 0 {
		note = note.Add(themes.Muted, "; "+strconv.Itoa(hidden)+" out of sight")
	} else if f.X.Knee > 0 {
		note = note.Add(themes.Muted, "; stretched near 0")
	}
	p.Notes = []text.Line{note}
	if r.Model.Delayed() {
		p.Notes = append(p.Notes, text.In(themes.Muted, report.RootsMeaning))
	}
	return p
}

// labelSide keeps the label of an eigenvalue near the imaginary axis in its own half of the plane, where its sign cannot be mistaken.
// The right half is narrow, so there a label may lean over sooner.
func labelSide(axis chart.Axis, realPart float64) chart.Side {
	const nearLeft, nearRight = 0.25, 0.06 // shares of the axis
	switch gap := axis.Share(realPart) - axis.Share(0); {
	case realPart < 0 && gap > -nearLeft:
		return chart.LeftSide
	case realPart > 0 && gap < nearRight:
		return chart.RightSide
	}
	return chart.AnySide
}

// realAxis is even as far out as the leading eigenvalue usually lies, so that its crossing shows beside a far larger one.
// The knee is about a fifth of the median size of the leading real part, or a thirtieth of the largest size if that is less.
// Each side reaches at least 30% beyond its eigenvalues, and at least ten knees.
func realAxis(extent chart.Extent, leading []float64) chart.Axis {
	size := cmp.Or(max(-extent.Low, extent.High), 1)
	knee := size / 30
	slices.Sort(leading)
	if len(leading) > 0 && leading[len(leading)/2] > 0 {
		knee = min(knee, max(leading[len(leading)/2]/5, 1e-9*size))
	}
	knee = chart.RoundStep(knee)
	return chart.Axis{
		Label: "real part",
		Knee:  knee,
		Low:   -chart.RoundStep(max(-1.3*extent.Low, 10*knee)),
		High:  chart.RoundStep(max(1.3*extent.High, 10*knee)),
	}
}

// nearestEigenvalue tells the eigenvalue λ nearest to the cursor, with its half-life or doubling time, ln 2 / |Re λ|,
// and its period, 2π / |Im λ|.
func nearestEigenvalue(f *chart.Figure, values []complex128, c chart.Cursor) text.Line {
	if len(values) == 0 {
		return nil
	}
	distance := func(value complex128) float64 {
		p := f.Place(real(value), imag(value))
		return math.Hypot(p.X-c.X, p.Y-c.Y)
	}
	value := slices.MinFunc(values, func(a, b complex128) int { return cmp.Compare(distance(a), distance(b)) })
	line := text.In(themes.Muted, "nearest λ ").Add(themes.Strong, report.Complex(value, 5)+"  ")
	if real(value) != 0 {
		pace := "halves in"
		if real(value) > 0 {
			pace = "doubles in"
		}
		line = append(line, readout(themes.Muted, pace, math.Ln2/math.Abs(real(value)))...)
	}
	if imag(value) != 0 {
		line = append(line, readout(themes.Muted, "period", 2*math.Pi/math.Abs(imag(value)))...)
	}
	return line
}
