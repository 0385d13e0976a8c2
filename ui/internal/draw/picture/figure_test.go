package picture

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
)

// frame is a figure whose axes have no tick in common.
func frame() chart.Figure {
	return chart.Figure{X: chart.Axis{Label: "days", High: 10}, Y: chart.Axis{Label: "cases", Low: 100, High: 200}}
}

// place gives where a point of frame must lie on the paper, whose y runs down.
func place(plot box, x, y float64) point {
	return point{plot.left + x/10*(plot.right-plot.left), plot.top + (200-y)/100*(plot.bottom-plot.top)}
}

// checkPath compares a shape with points of frame, given as x, y, x, y and so on.
func checkPath(t *testing.T, e element, plot box, values ...float64) {
	t.Helper()
	var want []point
	for pair := range slices.Chunk(values, 2) {
		want = append(want, place(plot, pair[0], pair[1]))
	}
	if !slices.EqualFunc(e.path(), want, func(a, b point) bool { return distance(a, b) < 0.02 }) {
		t.Errorf("got %v, want %v", e.path(), want)
	}
}

func TestTheAxesRunRightAndUp(t *testing.T) {
	d := asSVG(t, single(frame()))
	plot := d.plots()[0]
	d.checkTidy()
	tick := func(from, to point) {
		t.Helper()
		d.one("a tick", func(e element) bool {
			path := e.path()
			return len(path) == 2 && distance(path[0], from) < 0.02 && distance(path[1], to) < 0.02
		})
	}
	for _, x := range []float64{0, 2, 10} {
		at, label := place(plot, x, 100), d.text(strconv.Itoa(int(x)))
		tick(at, point{at.x, at.y + 3})
		if math.Abs(label.centre().x-at.x) > 0.1 || label.bounds().top < at.y+3 || label.bounds().top > at.y+12 {
			t.Errorf("the label %g is at %v, and its tick at %v", x, label.bounds(), at)
		}
	}
	for _, y := range []float64{100, 120, 200} {
		at, label := place(plot, 0, y), d.text(strconv.Itoa(int(y)))
		tick(at, point{at.x - 3, at.y})
		tick(at, point{plot.right, at.y}) // the grid
		if math.Abs(label.centre().y-at.y) > 1 || label.bounds().right > at.x-3 || label.bounds().right < at.x-12 {
			t.Errorf("the label %g is at %v, and its tick at %v", y, label.bounds(), at)
		}
	}
	middle, across, up := place(plot, 5, 150), d.text("days"), d.text("cases")
	if math.Abs(across.centre().x-middle.x) > 0.1 || across.Y < d.text("2").Y {
		t.Errorf("the x axis is named at %v", across.bounds())
	}
	if math.Abs(up.centre().y-middle.y) > 0.1 || up.X > d.text("120").X || !strings.HasPrefix(up.Transform, "rotate(-90 ") {
		t.Errorf("the y axis is named at %v, with %q", up.bounds(), up.Transform)
	}
}

func TestALongNameOfTheYAxisGivesWayToItsSymbol(t *testing.T) {
	f := frame()
	for want, meaning := range map[string]string{"I, infectious": "infectious", "I": strings.Repeat("long ", 20)} {
		f.Y.Label = chart.Describe("I", meaning)
		if got := asSVG(t, single(f)).one("a rotated text", func(e element) bool { return e.Transform != "" }); got.Text != want {
			t.Errorf("got %q, want %q", got.Text, want)
		}
	}
}

func TestLinesRulesAndBands(t *testing.T) {
	f := frame()
	f.Lines = []chart.Line{
		{Role: themes.Series(0), X: []float64{1, 1.001, 4, 8, 8.001}, Y: []float64{110, 110, 190, 130, 130}},
		{Role: themes.Series(1), Pattern: chart.Dashed, X: []float64{0, 20}, Y: []float64{100, 200}},
		{Role: themes.Faint, Pattern: chart.Dotted, X: []float64{2, 3}, Y: []float64{120, 130}},
		{Role: themes.Series(3), Pattern: chart.Points, X: []float64{7}, Y: []float64{180}},
	}
	f.Rules = []chart.Rule{{At: 125, Role: themes.Good}, {At: 3, Upright: true, Role: themes.Accent}, {At: 201, Role: themes.Good}}
	f.Bands = []chart.Band{
		{Role: themes.Series(4), X: []float64{1, 2, 3}, Low: []float64{110, 120, math.NaN()}, High: []float64{140, 250, math.NaN()}},
		{Role: themes.Series(5), Filled: true, X: []float64{5, 6}, Low: []float64{100, 100}, High: []float64{130, 130}},
	}
	d := asSVG(t, single(f))
	plot, solid, dashed, dotted := d.plots()[0], d.line(themes.Series(0)), d.line(themes.Series(1)), d.line(themes.Faint)
	checkPath(t, solid, plot, 1, 110, 4, 190, 8, 130, 8.001, 130) // a point too near the last is left out, unless it is the end
	checkPath(t, dashed, plot, 0, 100, 10, 150)
	checkPath(t, d.line(themes.Good), plot, 0, 125, 10, 125)
	checkPath(t, d.line(themes.Accent), plot, 3, 100, 3, 200)
	const leaves = 1 + 60.0/110 // where the band's upper edge passes the top of the plot
	checkPath(t, d.shape(themes.Series(4)), plot, 1, 140, leaves, 200, 2, 200, 2, 120, leaves, 100+10*leaves, 1, 110)
	if solid.Dashes != "" || dashed.Dashes != "5 4" || dotted.Dashes != "1 3" || dotted.Width >= solid.Width {
		t.Errorf("the lines are %+v, %+v and %+v", solid, dashed, dotted)
	}
	if tinted, filled := d.shape(themes.Series(4)).Opacity, d.shape(themes.Series(5)).Opacity; tinted != 0.22 || filled != 0 {
		t.Errorf("the bands' opacities are %g and %g", tinted, filled)
	}
	dot := d.shape(themes.Series(3))
	for _, p := range dot.path() {
		if math.Abs(distance(p, place(plot, 7, 180))-0.9) > 0.02 || distance(dot.centre(), place(plot, 7, 180)) > 0.02 {
			t.Fatalf("the dot is %v, and no circle around its point", dot.path())
		}
	}
}

func TestAMarkIsOnItsPointAndItsLabelOffTheCurves(t *testing.T) {
	// A stub is a curve of one point, which lies just where a label would.
	stub := func(x, y float64) chart.Line { return chart.Line{X: []float64{x}, Y: []float64{y}} }
	for _, c := range []struct {
		why          string
		x, y         float64
		lines        []chart.Line
		right, above bool
	}{
		{"in the open", 5, 150, nil, true, true},
		{"at the right edge", 10, 150, nil, false, true},
		{"at the top left", 0, 200, nil, true, false},
		{"under a curve", 5, 150, []chart.Line{stub(5.3, 153)}, false, true},
		{"under two", 5, 150, []chart.Line{stub(5.3, 153), stub(4.7, 153)}, false, false},
	} {
		f := frame()
		f.Lines, f.Marks = c.lines, []chart.Mark{{X: c.x, Y: c.y, Glyph: '○', Label: "label"}, {X: 11, Y: 150, Glyph: '○', Label: "label"}}
		d := asSVG(t, single(f))
		at, label := place(d.plots()[0], c.x, c.y), d.text("label").bounds()
		hollow := d.one("white under the ring", func(e element) bool { return e.Fill == "#ffffff" && len(e.path()) > 4 })
		if distance(d.text("○").centre(), at) > 1 || distance(hollow.centre(), at) > 0.02 {
			t.Errorf("%s: the glyph is at %v, want %v", c.why, d.text("○").centre(), at)
		}
		across, up := at.x-label.right, label.top-at.y
		if c.right {
			across = label.left - at.x
		}
		if c.above {
			up = at.y - label.bottom
		}
		if across < 3 || across > 8 || up < 3 || up > 8 {
			t.Errorf("%s: the label is at %v, and its mark at %v", c.why, label, at)
		}
	}
}

// heatFigure has its lowest value at the bottom left, and none at the top right.
func heatFigure() chart.Figure {
	f := frame()
	f.Heat = &chart.Heat{Scale: chart.Axis{Low: 20, High: 80}, Values: [][]float64{{20, 20, 40}, {50, 60, 70}, {80, 30, math.NaN()}}}
	return f
}

func TestAHeatMapIsTheRightWayUp(t *testing.T) {
	f := heatFigure()
	f.Lines = []chart.Line{{Role: themes.Strong, X: []float64{1, 2}, Y: []float64{110, 120}}}
	f.Marks = []chart.Mark{{X: 1, Y: 110, Label: "on dark", Role: themes.Strong}, {X: 1, Y: 185, Label: "on light", Role: themes.Strong}}
	d := asSVG(t, single(f))
	plot := d.plots()[0]
	d.checkTidy()
	// The grid's points are at x = 0, 5, 10 and y = 100, 150, 200, and each colours all that is nearest to it.
	for _, x := range []float64{0.1, 2.4, 2.6, 7.4, 7.6, 9.9} {
		for _, y := range []float64{101, 124, 126, 174, 176, 199} {
			want := themes.Selection
			if value := f.Heat.Values[int((y-75)/50)][int((x+2.5)/5)]; !math.IsNaN(value) {
				want = themes.Heat((value - 20) / 60)
			}
			if got := d.colourAt(place(plot, x, y)); got != hex(themes.Ink(want)) {
				t.Errorf("at %g, %g the colour is %s, want %s", x, y, got, hex(themes.Ink(want)))
			}
		}
	}
	checkPath(t, d.line(themes.Paper), plot, 1, 110, 2, 120)
	if core, edge := d.line(themes.Paper), d.line(themes.Strong); edge.Width < core.Width+1 {
		t.Errorf("the white curve is %g wide, and its dark edge %g", core.Width, edge.Width)
	}
	for _, label := range []string{"on dark", "on light"} {
		if e := d.text(label); e.Fill != "#000000" || d.colourAt(e.centre()) != "#ffffff" {
			t.Errorf("a label is %s on %s", e.Fill, d.colourAt(e.centre()))
		}
	}
	for label, share := range map[string]float64{"20": 0, "50": 0.5, "80": 1} {
		height := plot.bottom - share*(plot.bottom-plot.top)
		beside := d.colourAt(point{d.text(label).X - 8, max(height-1, plot.top+0.1)})
		if math.Abs(d.text(label).centre().y-height) > 1 || d.text(label).X-8 < plot.right || beside != hex(themes.Ink(themes.Heat(share))) {
			t.Errorf("the colour bar has %s at %v, beside %s", label, d.text(label).centre(), beside)
		}
	}
}

func TestBarsReachTheirTicks(t *testing.T) {
	d := asSVG(t, single(chart.Figure{Title: text.Plain("elasticity"), X: chart.Axis{Low: -2, High: 2}, Bars: []chart.Bar{
		{Label: "up", Text: "+2.0", Value: 2}, {Label: "down", Text: "−1.0", Value: -1}, {Label: "none", Text: "–", Value: math.NaN()},
	}}))
	d.checkTidy()
	tick := func(label string) float64 { return d.text(label).centre().x }
	up, down := d.shape(themes.Series(1)), d.shape(themes.Series(0))
	for i, miss := range []float64{
		up.bounds().left - tick("0"), up.bounds().right - tick("2"), down.bounds().left - tick("−1"), down.bounds().right - tick("0"),
		up.centre().y - d.text("up").centre().y, up.centre().y - d.text("+2.0").centre().y, down.centre().y - d.text("down").centre().y,
		down.centre().y - up.centre().y - barPitch, tick("elasticity") - tick("0"), up.bounds().bottom - up.bounds().top - 12,
	} {
		if math.Abs(miss) > 0.5 {
			t.Errorf("measure %d is off by %g", i, miss)
		}
	}
	if d.text("up").bounds().right > tick("−2") || d.text("+2.0").X < tick("2") || d.text("0").bounds().top < d.text("none").Y+barPitch/2 ||
		d.text("elasticity").Y > up.bounds().top || d.text("elasticity").Y < d.text("Heading · Title").Y {
		t.Error("a text lies on the bars")
	}
}

func TestEventsAreUnderTheAxisAndRulesCarryTheirValues(t *testing.T) {
	f := frame()
	f.Events = []float64{3, 3.001, 11}
	f.Rules = []chart.Rule{{At: 135, Label: "goal"}, {At: 161}, {At: 180}, {At: 7.5, Upright: true, Valued: true}, {At: 8.5, Upright: true}}
	d := asSVG(t, single(f))
	plot := d.plots()[0]
	d.checkTidy()
	if event := d.text("▲"); math.Abs(event.centre().x-place(plot, 3, 100).x) > 0.1 || event.centre().y < plot.bottom {
		t.Errorf("the event is at %v", event.bounds())
	}
	if value := d.text("135"); math.Abs(value.centre().y-place(plot, 0, 135).y) > 1 || value.bounds().right > plot.left {
		t.Errorf("135 is at %v", value.bounds())
	}
	for label, y := range map[string]float64{"goal": 135, "161": 161} { // on the axis, 161 would lie on 160
		if at := d.text(label).centre(); math.Abs(at.y-place(plot, 0, y).y) > 9 || !plot.holds(at) {
			t.Errorf("%s is at %v", label, at)
		}
	}
	d.text("180") // once
	if at := d.text("7.5").centre(); math.Abs(at.x-place(plot, 7.5, 0).x) > 0.1 || at.y < plot.bottom {
		t.Errorf("7.5 is at %v", at)
	}
}

func TestLabelsKeepOffEachOtherOrAreLeftOut(t *testing.T) {
	f := frame()
	for i := range 9 {
		f.Marks = append(f.Marks, chart.Mark{X: 5, Y: 150, Label: "label " + strconv.Itoa(i)})
	}
	d := asSVG(t, single(f))
	d.checkTidy()
	if labels := d.all(func(e element) bool { return strings.HasPrefix(e.Text, "label") }); len(labels) != 4 {
		t.Errorf("%d labels stand at the four corners of a point", len(labels))
	}
}

func TestLinesLieInTheOrderOfTheirRanksAndKeepTheirGaps(t *testing.T) {
	f, xs, ys := frame(), []float64{1, 9}, []float64{150, 150}
	f.Lines = []chart.Line{
		{Role: themes.Series(0), X: xs, Y: ys}, {Role: themes.Series(1), Pattern: chart.Dashed, X: xs, Y: ys},
		{Role: themes.Series(2), Pattern: chart.Dashed, X: xs, Y: ys}, {Role: themes.Strong, Rank: chart.Behind, X: xs, Y: ys},
	}
	d := asSVG(t, single(f))
	var inks []string
	for _, e := range d.all(func(e element) bool {
		return len(e.path()) == 2 && distance(e.path()[0], place(d.plots()[0], 1, 150)) < 0.1
	}) {
		inks = append(inks, e.Stroke)
	}
	if got, want := strings.Join(inks, " "), "#666666 #e69f00 #ffffff #d55e00 #0072b2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
