package view

import (
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim"
	"epiterm/ui/internal/draw/chart"
)

// R0 = β/γ is highest at the bottom right, and 1 on the diagonal β = γ.
func TestTheMapOfR0(t *testing.T) {
	r := request(sis, "view=map vary=β=0.25:4.25:9 vary=γ=0.2:1.2:6")
	r.Memo = &Memo{}
	p := render(t, r)
	f := p.Figures[0]
	expect(t, "title", p.Title, "Map of R₀")
	expect(t, "x axis", f.X, chart.Axis{Label: "β, transmission", Low: 0.25, High: 4.25})
	expect(t, "y axis", f.Y, chart.Axis{Label: "γ, recovery", Low: 0.2, High: 1.2})
	for i := range 9 * 6 {
		beta, gamma := 0.25+float64(i%9)/2, 0.2+float64(i/9)/5
		at := f.Place(beta, gamma)
		expectNear(t, "a cell", []float64{f.Heat.At(at.X, at.Y)}, []float64{beta / gamma}, 1e-8)
	}
	expectCurve(t, "the border", f.Lines[0].X, f.Lines[0].Y, func(beta float64) float64 { return beta }, 1e-6)
	if label := f.Marks[0]; label.Label != "R₀ = 1" || !(math.Abs(label.X-label.Y) < 1e-6) {
		t.Errorf("the border's label is %+v", label)
	}
	xs, ys := heights(marked(f, '●'))
	expectNear(t, "the present values", slices.Concat(xs, ys), []float64{2, 0.5}, 0)
	expectNear(t, "the cursor's home", []float64{p.Home.X, p.Home.Y}, []float64{1.75 / 4, 0.3}, 1e-12)

	cursor := chart.Cursor{X: 0.74, Y: 0.22}
	adopted := must(p.Adopt(cursor))
	expect(t, "readout", words(p.Read(cursor)), "β 3.25 γ 0.4 R₀ 8.125")
	expectNear(t, "the adopted values", []float64{adopted.Value(0), adopted.Value(1)}, []float64{3.25, 0.4}, 0)

	r.Model = adopted
	expect(t, "the map is remembered", &render(t, r).Figures[0].Heat.Values[0], &f.Heat.Values[0])
	r.Model = must(adopted.Set("S", "1.99"))
	expect(t, "with twice the people", words(render(t, r).Read(cursor)), "β 3.25 γ 0.4 R₀ 16.25")
}

// plane has two parameters and no dynamics, so that a map of it is quick.
const plane = "param a = 1 in 0..1, b = 1 in 0..1\nstate x = 1\nx' = 1\n"

func TestAMapFitsItsGridToThePaneAndComesCoarseFirst(t *testing.T) {
	r := request(plane, "view=map metric=a+2*b")
	r.Width, r.Height = 47, 14
	pages := stages(t, r)
	rough, last := pages[0], pages[len(pages)-1]
	values := last.Figures[0].Heat.Values
	expect(t, "columns and rows", [2]int{len(values[0]), len(values)}, [2]int{33, 20})
	expect(t, "a rough page", rough.Title+" "+words(rough.Read(chart.Cursor{Y: 1})), "Map of a + 2 b… a 0 b 1 a + 2 b …")
	expect(t, "the last page", last.Title+" "+words(last.Read(chart.Cursor{Y: 1})), "Map of a + 2 b a 0 b 1 a + 2 b 2")
}

func TestAMapOfClasses(t *testing.T) {
	const grid = "view=map vary=β=0.25:4.25:2 vary=γ=0.3:1.2:2 "
	for metric, want := range map[string][2]string{"regime()": {"dies out", "settles"}, "r0()>1": {"no", "yes"}} {
		p := render(t, request(sis, grid+"metric="+metric))
		heat := p.Figures[0].Heat
		for x, class := range want {
			if got := words(p.Read(chart.Cursor{X: float64(x)})); !strings.HasSuffix(got, " "+class) {
				t.Errorf("%s reads %s, want %s", metric, got, class)
			}
		}
		expect(t, "the top of the colour bar", heat.Ticks(9)[len(heat.Classes)-1].Value, heat.Scale.High)
	}
	expect(t, "classes of a formula in regime()", len(render(t, request(sis, grid+"metric=2*regime()")).Figures[0].Heat.Classes), 0)
}

func TestAMapSaysWhyItIsBlank(t *testing.T) {
	p := render(t, request(plane, "view=map vary=a=0:1:2 vary=b=0:1:2 metric=1/a"))
	expect(t, "notes", notes(p), "Blank where 1 / a is not a finite number.")
	expect(t, "readout", words(p.Read(chart.Cursor{})), "a 0 b 0 1 / a undefined")
	expect(t, "notes for an edge alone", notes(render(t, request(plane, "view=map vary=a=0:1:9 vary=b=0:1:9 metric=1/a"))), "")
}

func TestTheScaleOfAMap(t *testing.T) {
	metric := must(parse(plane).Metric("a"))
	values := func(least, most float64) [][]float64 {
		return [][]float64{{most, math.NaN(), least}, slices.Repeat([]float64{20}, 18)}
	}
	for _, c := range []struct {
		why    string
		values [][]float64
		log    bool
		want   chart.Axis
	}{
		{"7 times the median", values(1, 140), false, chart.Axis{High: 140}},
		{"9 times, and from a third of the tenth value", values(1e-9, 180), false, chart.Axis{Low: 1, High: 1000, Log: true}},
		{"asked for", values(15, 30), true, chart.Axis{Low: 10, High: 100, Log: true}},
		{"many zeros", [][]float64{{0, 0, 1, 1, 100}}, false, chart.Axis{High: 100}},
		{"one in 200 is left out", [][]float64{{1e9}, slices.Repeat([]float64{20}, 199)}, false, chart.Axis{Low: 10, High: 100, Log: true}},
		{"no values", [][]float64{{math.NaN()}}, false, chart.Axis{High: 1}},
	} {
		expect(t, c.why, newHeat(metric, c.values, c.log).Scale, c.want)
	}
}

func TestAMapKeepsItsChoiceAndSaysWhatItIs(t *testing.T) {
	r := request(seir, "view=map vary=σ=0.1:1")
	for _, values := range []string{"γ = 0.1", "γ = 0.5"} {
		r.Model, r.Memo = must(Assign(r.Model, values)), &Memo{}
		choice := must(chooseMap(t.Context(), r))
		p := drawMap(r, choice, &sim.Plane{Values: [][]float64{{1}}}, false)
		expect(t, values, p.Title+" | "+strings.Join(p.Varied, " "), "Map of peak(I) | σ=0.1:1 beta")
		expect(t, "notes", notes(p), "R₀ ignores σ, so this is peak(I).")
	}
	asked := request(plane, "view=map vary=a=0:1:2 vary=b=0:1:2 metric=a")
	expect(t, "a field that was asked for", notes(render(t, asked)), "a ignores b here.")
}

const seir = `time 0..100
param β = 0.3 in 0..1, σ = 0.2 in 0.01..2, γ = 0.1 in 0.05..0.5
state S = 0.99, E = 0, I = 0.01, R = 0
S -> E: β S I
E -> I: σ E
I -> R: γ I
infected E I
`
