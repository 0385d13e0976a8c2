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
)

// phaseAxes gives the two quantities of the Phase view. By default they are the first state and the headline one.
// If a conservation law ties those two, every orbit would lie on one line, and the last state serves instead.
func (s Scene) phaseAxes(m *models.Model, laws []sim.Law) (x, y string) {
	y, x = cmp.Or(s.Y, sim.Headline(m).Name), "t"
	symbols, _ := totals(m)
	if s.Y == "" && m.Infected() == nil && len(symbols) > 1 {
		y = symbols[1].Name
	}
	up := symbol(m, y).Name
	symbols = slices.DeleteFunc(symbols, func(other models.Symbol) bool { return other.Name == up })
	for _, law := range laws { // its name is its formula
		if len(symbols) > 1 && (law.Name == symbols[0].Name+" + "+up || law.Name == up+" + "+symbols[0].Name) {
			symbols = symbols[len(symbols)-1:]
		}
	}
	if len(symbols) > 0 {
		x = symbols[0].Name
	}
	return cmp.Or(s.X, x), y
}

func phasePage(ctx context.Context, r Request, _ func(*Page)) (*Page, error) {
	analysis, err := sim.Analyze(ctx, r.Model, r.Tolerance)
	if err != nil {
		return nil, err
	}
	xName, yName := r.Scene.phaseAxes(r.Model, analysis.Laws)
	x, y := symbol(r.Model, xName), symbol(r.Model, yName)
	f := chart.Figure{Title: text.In(themes.Muted, described(y))}
	frame := func(w sim.Window) sim.Window {
		const room = 0.04 // beyond the orbit, as a share of the window
		var across, up chart.Extent
		across.Add(w.Left, w.Right, w.Right+room*(w.Right-w.Left))
		up.Add(w.Bottom, w.Top, w.Top+room*(w.Top-w.Bottom))
		f.X = across.Steady(described(x), false, r.earlier(0).X)
		f.Y = up.Steady(described(y), false, r.earlier(0).Y)
		return sim.Window{Left: f.X.Low, Right: f.X.High, Bottom: f.Y.Low, Top: f.Y.High}
	}
	portrait, err := sim.Phase(ctx, r.Model, sim.PhaseOptions{Tolerance: r.Tolerance, X: xName, Y: yName, Analysis: analysis, Frame: frame})
	if err != nil {
		return nil, err
	}
	p := &Page{Adopts: "start here", Home: chart.Cursor{X: 0.5, Y: 0.5}}
	p.Title = "Phase plane"
	p.fail(portrait.Problem)
	addFlow(r, &f, portrait, analysis)
	for i, s := range []models.Symbol{x, y} {
		if still, role := portrait.Nullclines[i], themes.Series(3+i); len(still.X) > 0 {
			f.Lines = append(f.Lines, chart.Line{Role: role, Pattern: chart.Dashed, X: still.X, Y: still.Y})
			p.Legend = append(p.Legend, chart.Key{Label: s.Label + " nullcline", Short: s.Label + "′=0", Role: role, Pattern: chart.Dashed})
		}
	}
	winds := addOrbit(p, &f, portrait, r.Model.Forcing().Rhythm)
	for i, e := range slices.Backward(analysis.Equilibria) {
		glyph, role := report.StabilityMark(e.Stability)
		mark := chart.Mark{X: portrait.Equilibria.X[i], Y: portrait.Equilibria.Y[i], Glyph: glyph, Role: role}
		// One of a continuum of equilibria is no more special than its neighbours.
		if f.Place(mark.X, mark.Y).Inside() && !e.Family {
			f.Marks = append(f.Marks, mark)
			p.key(string(e.Stability), role, chart.Solid, glyph)
		}
	}
	if last := len(portrait.Orbit.X) - 1; last >= 0 && !winds {
		markEnd(&f, portrait.Orbit.X[last], portrait.Orbit.Y[last])
	}
	p.Figures = []chart.Figure{f}
	p.Read = func(c chart.Cursor) text.Line {
		return append(readout(themes.Muted, x.Label, valueAt(f.X, c.X)), readout(themes.Muted, y.Label, valueAt(f.Y, c.Y))...)
	}
	p.Adopt = func(c chart.Cursor) (*models.Model, error) {
		return sim.StartAt(r.Model, xName, yName, valueAt(f.X, c.X), valueAt(f.Y, c.Y))
	}
	return p, nil
}

// addFlow draws the background. Where the plane shows the whole system, that is the arrows and a few other orbits. Elsewhere
// orbits cross each other and only confuse, unless there are several attractors for them to choose from.
func addFlow(r Request, f *chart.Figure, portrait *sim.Portrait, analysis *sim.Analysis) {
	if analysis.Regime == sim.Either || portrait.Arrows != nil {
		for _, other := range portrait.Others {
			f.Lines = append(f.Lines, chart.Line{Role: themes.Faint, Rank: chart.Behind, X: other.X, Y: other.Y})
		}
	}
	var xs, ys []float64
	for _, a := range portrait.Arrows {
		xs, ys = append(xs, a.X), append(ys, a.Y)
	}
	xs, ys = slices.Compact(slices.Sorted(slices.Values(xs))), slices.Compact(ys)
	for _, a := range portrait.Arrows {
		// A cell is about twice as high as it is wide.
		glyph, ok := arrowGlyph(a.DX/(f.X.High-f.X.Low)*float64(r.Width), a.DY/(f.Y.High-f.Y.Low)*2*float64(r.Height))
		if black := (slices.Index(xs, a.X)+slices.Index(ys, a.Y))%2 == 0; ok && black { // as on a chessboard
			f.Marks = append(f.Marks, chart.Mark{X: a.X, Y: a.Y, Role: themes.Faint, Glyph: glyph})
		}
	}
}

// addOrbit draws the run and the cycle. The way to a cycle is faint, and so are the early turns of a run that winds.
func addOrbit(p *Page, f *chart.Figure, portrait *sim.Portrait, period float64) (winds bool) {
	run := portrait.Orbit
	if len(run.X) == 0 {
		return false
	}
	f.Marks = append(f.Marks, chart.Mark{X: run.X[0], Y: run.Y[0], Glyph: '▸', Role: themes.Strong, Label: "start"})
	add := func(line chart.Line, label, short string) {
		f.Lines = append(f.Lines, line)
		p.Legend = append(p.Legend, chart.Key{Label: label, Short: short, Role: line.Role})
	}
	late := lateStart(portrait, period)
	if len(portrait.Cycle.X) == 0 && late == 0 {
		add(chart.Line{Role: themes.Series(0), Rank: chart.Leading, X: run.X, Y: run.Y}, "run", "")
		return false
	}
	add(chart.Line{Role: themes.Series(0), Rank: chart.Behind, X: run.X, Y: run.Y}, "run", "")
	if cycle := portrait.Cycle; len(cycle.X) > 0 {
		add(chart.Line{Role: themes.Series(1), Rank: chart.Leading, X: cycle.X, Y: cycle.Y}, "cycle", "")
	} else {
		add(chart.Line{Role: themes.Series(1), Rank: chart.Leading, X: run.X[late:], Y: run.Y[late:]}, "last turns", "late")
	}
	return true
}

// lateStart gives the point at which the last turn of a winding run begins, or 0 if the run does not wind.
// A turn goes from one peak of y to the next. A forced run may take several periods to repeat, so it is given those.
func lateStart(portrait *sim.Portrait, period float64) int {
	const (
		leastTurns  = 4
		latePeriods = 4
		// A peak is followed by a fall of at least this share of the window, so that only turns that can be seen count.
		leastFall = 0.03
	)
	var peaks []int
	ys, fall := portrait.Orbit.Y, leastFall*(portrait.Window.Top-portrait.Window.Bottom)
	for i, turn, rising := 1, 0, false; i < len(ys); i++ { // turn is the highest point while y rises, and else the lowest
		if (ys[i] > ys[turn]) == rising {
			turn = i
		} else if math.Abs(ys[i]-ys[turn]) > fall {
			if rising {
				peaks = append(peaks, turn)
			}
			turn, rising = i, !rising
		}
	}
	if len(peaks) < leastTurns {
		return 0
	}
	repeats, _ := slices.BinarySearch(portrait.Times, portrait.Times[len(ys)-1]-latePeriods*period)
	return min(peaks[len(peaks)-2], repeats)
}

// markEnd marks where the run ends, unless the start or an equilibrium is marked there.
func markEnd(f *chart.Figure, x, y float64) {
	const samePlace = 0.04 // of an axis
	at := f.Place(x, y)
	taken := slices.ContainsFunc(f.Marks, func(mark chart.Mark) bool {
		other := f.Place(mark.X, mark.Y)
		return mark.Role != themes.Faint && max(math.Abs(other.X-at.X), math.Abs(other.Y-at.Y)) < samePlace
	})
	if !taken {
		f.Marks = append(f.Marks, chart.Mark{X: x, Y: y, Glyph: '■', Role: themes.Strong, Label: "end"})
	}
}

// arrowGlyph gives the nearest of eight arrows to a direction on the screen, if there is a direction.
func arrowGlyph(right, up float64) (rune, bool) {
	angle := math.Atan2(up, right)
	if math.IsNaN(angle) || right == 0 && up == 0 {
		return 0, false
	}
	return []rune("→↗↑↖←↙↓↘")[(int(math.Round(angle*4/math.Pi))+8)%8], true
}

// valueAt gives a value on an axis, with no more digits than a cursor can point out: to about a thousandth of the axis.
func valueAt(axis chart.Axis, share float64) float64 {
	value := axis.Value(share)
	step := chart.RoundStep(math.Abs(axis.Value(share+0.001) - value))
	value = math.Round(value/step) * step
	if share >= 0 && share <= 1 { // rounding must not carry it past an end
		value = min(max(value, axis.Low), axis.High)
	}
	return chart.Tidy(value, 12)
}
