package picture

import (
	"math"
	"slices"

	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
)

// at gives the place of a point in a plot. The paper's y runs down, and the chart's up.
func (b box) at(p chart.Point) point {
	return point{b.left + min(max(p.X, 0), 1)*(b.right-b.left), b.bottom - min(max(p.Y, 0), 1)*(b.bottom-b.top)}
}

// faintWidth is the width of a line in the background.
const faintWidth = 0.9

func penFor(role themes.Role, pattern chart.Pattern) pen {
	p := pen{themes.Ink(role), 1.5, map[chart.Pattern][]float64{chart.Dashed: {5, 4}, chart.Dotted: {1, 3}}[pattern]}
	if role == themes.Faint {
		p.width = faintWidth
	}
	return p
}

// disc gives a circle as a closed polygon of 16 sides.
func disc(centre point, radius float64) (outline []point) {
	for k := range 17 {
		sin, cos := math.Sincos(float64(k) * math.Pi / 8)
		outline = append(outline, point{centre.x + radius*cos, centre.y + radius*sin})
	}
	return outline
}

// glyph centres a glyph on a point.
func (d drawing) glyph(glyph rune, at point, role themes.Role) {
	style := lettering{ink: themes.Ink(role), size: 9}
	switch { // a curve must not show through these
	case glyph == '○':
		d.fill(disc(at, 3.3), themes.Ink(themes.Paper))
	case glyph >= '0' && glyph <= '9':
		d.fill(disc(at, 5.5), themes.Ink(themes.Paper))
	}
	d.write(point{at.x - style.width(string(glyph))/2, at.y + 2.4}, string(glyph), style)
}

func (d drawing) figure(f *chart.Figure, whole box) {
	switch {
	case f.Text != nil:
		d.rows(text.Unicode.Layout(f.Text, Columns), point{whole.left, whole.top + monoLineHeight}, mono)
		return
	case f.Bars != nil:
		d.bars(f, whole)
		return
	}
	plot := box{whole.left + 58, whole.top + 6, whole.right - 12, whole.bottom - 32} // the rest is for the ticks and labels
	if f.Heat != nil {
		plot.right -= 84 // for the colour bar
		d.heat(f.Heat, plot)
	}
	if f.Round {
		perUnit := min((plot.right-plot.left)/(f.X.High-f.X.Low), (plot.bottom-plot.top)/(f.Y.High-f.Y.Low))
		plot.right, plot.top = plot.left+perUnit*(f.X.High-f.X.Low), plot.bottom-perUnit*(f.Y.High-f.Y.Low)
	}
	numbers := d.axes(f, plot)
	for _, band := range f.Bands {
		d.band(f, band, plot)
	}
	for _, rule := range f.Rules {
		if from, to, inside := ruleEnds(f, rule, plot); inside {
			d.stroke([]point{from, to}, pen{themes.Ink(rule.Role), 0.8, []float64{2, 3}})
		}
	}
	d.lines(f, plot)
	d.events(f, plot)
	newLabeller(d, f, plot, numbers).draw()
}

// ruleEnds gives the left and right ends of a level rule, or the lower and upper ends of an upright one, and whether it is in sight.
func ruleEnds(f *chart.Figure, rule chart.Rule, plot box) (from, to point, inside bool) {
	a, b := chart.Point{X: 0, Y: f.Y.Share(rule.At)}, chart.Point{X: 1, Y: f.Y.Share(rule.At)}
	if rule.Upright {
		a, b = chart.Point{X: f.X.Share(rule.At), Y: 0}, chart.Point{X: f.X.Share(rule.At), Y: 1}
	}
	return plot.at(a), plot.at(b), a.Inside()
}

// events marks the events just under the x axis. Of those that would lie on each other, one is drawn.
func (d drawing) events(f *chart.Figure, plot box) {
	const apart = 2 // points
	last := math.Inf(-1)
	for _, at := range slices.Sorted(slices.Values(f.Events)) {
		if p := (chart.Point{X: f.X.Share(at)}); p.Inside() && plot.at(p).x >= last+apart {
			last = plot.at(p).x
			d.glyph(chart.EventGlyph, point{last, plot.bottom + 3}, chart.EventRole)
		}
	}
}

// xTicks gives as many ticks as leave room between their labels.
func xTicks(axis chart.Axis, width float64) (ticks []chart.Tick) {
	const spacing, air = 55, 8 // points
	for gaps := max(int(width)/spacing, 1); gaps > 0; gaps-- {
		ticks = axis.Ticks(gaps)
		crowded := false
		for i := 1; i < len(ticks); i++ {
			room := width * (axis.Share(ticks[i].Value) - axis.Share(ticks[i-1].Value))
			crowded = crowded || room < lettering{size: labelSize}.width(ticks[i].Label+ticks[i-1].Label)/2+air
		}
		if !crowded {
			break
		}
	}
	return ticks
}

// axes draws the axes, and returns the numbers that it has written on them.
func (d drawing) axes(f *chart.Figure, plot box) (numbers []number) {
	rule := pen{ink: themes.Ink(themes.Muted), width: 0.7}
	grid := pen{ink: themes.Ink(themes.Selection), width: 0.6}
	widest := 0.0
	for _, tick := range f.Y.Ticks(int(plot.bottom-plot.top) / 28) {
		p := plot.at(chart.Point{Y: f.Y.Share(tick.Value)})
		if f.Heat == nil {
			d.stroke([]point{p, {plot.right, p.y}}, grid)
		}
		d.stroke([]point{p, {p.x - 3, p.y}}, rule)
		n := yNumber(tick.Label, p)
		d.labelIn(n.room, n.label, themes.Muted)
		numbers = append(numbers, n)
		widest = max(widest, lettering{size: labelSize}.width(tick.Label))
	}
	for _, tick := range xTicks(f.X, plot.right-plot.left) {
		p := plot.at(chart.Point{X: f.X.Share(tick.Value)})
		d.stroke([]point{p, {p.x, p.y + 3}}, rule)
		n := xNumber(tick.Label, p)
		d.labelIn(n.room, n.label, themes.Muted)
		numbers = append(numbers, n)
	}
	d.stroke([]point{{plot.left, plot.top}, {plot.left, plot.bottom}, {plot.right, plot.bottom}}, rule)
	d.label(point{(plot.left + plot.right) / 2, plot.bottom + 26}, f.X.Label, 0.5, themes.Plain)
	style := lettering{ink: themes.Ink(themes.Plain), size: labelSize, rotated: true}
	name, room := f.Y.Label, int(plot.bottom-plot.top)/4 // in characters
	if text.Unicode.Width(name) > room {
		name = f.Y.Symbol()
	}
	name = text.Unicode.Cut(name, room)
	d.write(point{plot.left - widest - 14, (plot.top + plot.bottom + style.width(name)) / 2}, name, style)
	return numbers
}

// corners gives the x of each corner of a band, once it is cut off at the edges of the plot.
func corners(f *chart.Figure, band chart.Band) []float64 {
	xs := append(slices.Clone(band.X), f.X.Low, f.X.High)
	for _, edge := range [][]float64{band.Low, band.High} {
		for i := 1; i < len(edge); i++ {
			for _, level := range []float64{f.Y.Low, f.Y.High} {
				if share := (level - edge[i-1]) / (edge[i] - edge[i-1]); 0 < share && share < 1 {
					xs = append(xs, band.X[i-1]+share*(band.X[i]-band.X[i-1]))
				}
			}
		}
	}
	slices.Sort(xs)
	return slices.DeleteFunc(slices.Compact(xs), func(x float64) bool { return x < f.X.Low || x > f.X.High })
}

func (d drawing) band(f *chart.Figure, band chart.Band, plot box) {
	var upper, lower []point
	for _, x := range corners(f, band) {
		bottom, top := band.At(x)
		if f.Y.Log {
			bottom, top = max(bottom, f.Y.Low), max(top, f.Y.Low)
		}
		high, low := f.Place(x, top), f.Place(x, bottom)
		if !math.IsNaN(high.Y + low.Y) {
			upper, lower = append(upper, plot.at(high)), append(lower, plot.at(low))
		}
	}
	ink := themes.Ink(band.Role)
	slices.Reverse(lower)
	if !band.Filled {
		ink = tint(ink)
	}
	if upper != nil {
		d.fill(append(upper, lower...), ink)
	}
}

// lines draws the curves from the lowest to the highest.
func (d drawing) lines(f *chart.Figure, plot box) {
	paper, broken := themes.Ink(themes.Paper), false
	if f.Heat != nil { // white with a dark edge shows on every colour
		for _, line := range f.Lines {
			d.line(f, line, plot, pen{ink: themes.Ink(themes.Strong), width: 2.8})
		}
	}
	for _, line := range f.Stacked() {
		with := penFor(line.Role, line.Pattern)
		switch {
		case f.Heat != nil:
			with.ink = paper
		case with.dash != nil && broken: // an earlier dashed line must not fill this one's gaps
			d.line(f, line, plot, pen{ink: paper, width: with.width + 0.2})
		}
		if line.Subdued() {
			with.ink, with.width = paler(with.ink), faintWidth
		}
		d.line(f, line, plot, with)
		broken = broken || with.dash != nil
	}
}

func (d drawing) line(f *chart.Figure, line chart.Line, plot box, with pen) {
	for _, path := range f.Paths(line) {
		var points []point
		for i, p := range path {
			// Points closer than the eye can tell are left out.
			if at := plot.at(p); i == 0 || i == len(path)-1 || math.Hypot(at.x-points[len(points)-1].x, at.y-points[len(points)-1].y) > 0.3 {
				points = append(points, at)
			}
		}
		if len(points) == 1 {
			d.fill(disc(points[0], 0.6*max(with.width, 1.5)), with.ink)
		} else {
			d.stroke(points, with)
		}
	}
}
