package view

import (
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
)

// span gives the least and the greatest x of some lines.
func span(lines []chart.Line) []float64 {
	var e chart.Extent
	for _, line := range lines {
		e.Add(line.X...)
	}
	return []float64{e.Low, e.High}
}

// The disease-free state is stable up to β = γ, and from there on the endemic one is.
func TestTheDiagramOfSIS(t *testing.T) {
	p := render(t, request(sis, "view=diagram"))
	f := p.Figures[0]
	stable, unstable := keyed(t, p, "stable"), keyed(t, p, "unstable")
	for _, line := range stable {
		expectCurve(t, "a stable branch", line.X, line.Y, func(beta float64) float64 { return max(1-0.5/beta, 0) }, 1e-6)
	}
	for _, line := range unstable {
		expectCurve(t, "an unstable branch", line.X, line.Y, func(float64) float64 { return 0 }, 1e-6)
	}
	expectNear(t, "the stable range", span(stable), []float64{0.25, 4.25}, 1e-3)
	expectNear(t, "the unstable range", span(unstable), []float64{0.5, 4.25}, 1e-3)
	expect(t, "patterns", [2]chart.Pattern{stable[0].Pattern, unstable[0].Pattern}, [2]chart.Pattern{chart.Solid, chart.Dashed})
	expect(t, "the line on top", f.Lines[len(f.Lines)-1].Pattern, chart.Solid)
	expect(t, "x axis", f.X, chart.Axis{Label: "β, transmission", Low: 0.25, High: 4.25})
	expect(t, "y axis", f.Y, chart.Axis{Label: "I, infectious", High: 0.9})

	xs, ys := heights(f.Marks)
	expectNear(t, "the threshold", slices.Concat(xs, ys), []float64{0.5, 0}, 1e-8)
	expect(t, "its label", f.Marks[0].Label, "R₀ = 1 at 0.5")
	expect(t, "the present value", f.Rules[0], chart.Rule{Upright: true, At: 2, Role: themes.Accent})
	expect(t, "the cursor's home", p.Home.X, 1.75/4)
	expect(t, "readout", words(p.Read(chart.Cursor{X: 0.5})), "β 2.25 ≈0 ≈0.778")
	expect(t, "the adopted value", must(p.Adopt(chart.Cursor{X: 0.5})).Value(0), 2.25)
	expect(t, "notes", notes(p), "")
}

func TestADiagramOfAFormulaInTheMovingField(t *testing.T) {
	r := request(sis, "view=diagram vary=β=1:3 y=β*S select=γ")
	p := render(t, r)
	stable, unstable := keyed(t, p, "stable")[0], keyed(t, p, "unstable")[0]
	expectCurve(t, "β S, endemic", stable.X, stable.Y, func(float64) float64 { return 0.5 }, 1e-6)
	expectCurve(t, "β S, disease-free", unstable.X, unstable.Y, func(beta float64) float64 { return beta }, 1e-6)
	expect(t, "notes", notes(p), "Press 4 to draw it against γ.")
	r.Still = true
	expect(t, "notes on paper", notes(render(t, r)), "")
}

// In rings, the distance r from (3, 3) follows r′ = r (μ − 2 + 2 r² − r⁴), Bautin's normal form. An unstable cycle with
// r² = 1 − √(μ − 1) is born at μ = 2, and meets the stable one with r² = 1 + √(μ − 1) at μ = 1.
const rings = `time 0..60
param μ = 2.5 in 0.5..3
state x = 3.5, y = 3
let q = (x - 3)² + (y - 3)²
let g = μ - 2 + 2 q - q²
x' = g (x - 3) - (y - 3)
y' = g (y - 3) + (x - 3)
`

func outerRing(mu float64) float64 { return math.Sqrt(1 + math.Sqrt(mu-1)) }

func TestTheDiagramShowsTheLowestAndHighestOfEachCycle(t *testing.T) {
	r := request(rings, "view=diagram")
	r.Memo = &Memo{}
	pages := stages(t, r)
	if len(pages) != 2 || strings.Contains(legend(pages[0]), "cycle") {
		t.Fatalf("there are %d pages, and the first has %s", len(pages), legend(pages[0]))
	}
	p := pages[1]
	for label, want := range map[string]struct{ from, to, inner, outer float64 }{"cycle": {1, 3, 1, 2}, "unstable cycle": {1, 2, 0, 1}} {
		lines := keyed(t, p, label)
		expectNear(t, "the range of the "+label, span(lines), []float64{want.from, want.to}, 0.01)
		for k, line := range lines {
			for i, y := range line.Y {
				radius := (y - 3) * []float64{-1, 1}[k] // the lows come first
				if q := radius * radius; radius < want.inner-0.01 || radius > want.outer+0.01 || math.Abs(line.X[i]-2+2*q-q*q) > 0.05 {
					t.Fatalf("the %s has the radius %g at μ = %g", label, radius, line.X[i])
				}
			}
		}
	}
	expectNear(t, "where the equilibrium is stable", span(keyed(t, p, "stable")), []float64{0.5, 2}, 1e-3)
	expect(t, "the fold's label", p.Figures[0].Marks[0].Label, "fold of cycles 1")

	expect(t, "pages when the diagram is remembered", len(stages(t, r)), 1)
	r.Memo, r.Earlier = nil, p
	expect(t, "pages when cycles are on screen", len(stages(t, r)), 1)
}

func TestABranchThatRunsOffDoesNotFlattenTheRest(t *testing.T) {
	along := sim.Range{High: 100}
	for _, c := range []struct {
		ys   []float64
		want float64
	}{{[]float64{19, 14, 10, 10}, 19}, {[]float64{27, 14, 10, 10}, 14}, {[]float64{10, 14, 10, 27}, 14}, {[]float64{99, 10, 10, 10}, 99}} {
		f := chart.Figure{Lines: []chart.Line{{X: []float64{2, 4, 96, 98}, Y: c.ys}}}
		expect(t, "the top", diagramExtent(f, along).High, c.want)
	}
}

func TestTheCursorReadsEachLineThatPassesIt(t *testing.T) {
	lines := []chart.Line{{X: []float64{1, 5, 1}, Y: []float64{10, 30, 70}}, {Pattern: chart.Points, X: []float64{1, 5}, Y: []float64{1, 1}}}
	expect(t, "at 2", words(crossings(lines, 2)), "≈15 ≈60")
	expect(t, "a large count", words(crossings([]chart.Line{{X: []float64{0, 2}, Y: []float64{0, 71898}}}, 1)), "≈35900")
	expect(t, "at 6", words(crossings(lines, 6)), "")
}

// x settles on a + (cos 2πt + 2π sin 2πt)/(1 + 4π²), which at whole times is a + 1/(1 + 4π²).
func TestTheDiagramOfAForcedModel(t *testing.T) {
	const model = "time 0..30\nparam a = 1 in 1..2\nstate x = 1\nx' = a - x + cos(2 pi t)"
	settled := func(a float64) float64 { return a + 1/(1+4*math.Pi*math.Pi) }
	branch := keyed(t, render(t, request(model, "view=diagram")), "every period")[0]
	expectCurve(t, "the branch", branch.X, branch.Y, settled, 1e-5)

	// With an event that does not repeat there are no branches, and long runs take their place.
	r := request(model+"\nat 5: x = 0", "view=diagram")
	r.Width, r.Memo = 3, &Memo{}
	p := render(t, r)
	samples := keyed(t, p, "one sample per period")[0]
	expectCurve(t, "the samples", samples.X, samples.Y, settled, 1e-5)
	values := slices.Compact(slices.Sorted(slices.Values(samples.X)))
	expectNear(t, "a value for each column of dots", values, []float64{1, 1.2, 1.4, 1.6, 1.8, 2}, 1e-12)

	r.Model = must(r.Model.Set("a", "1.5"))
	expect(t, "the samples are remembered", &render(t, r).Figures[0].Lines[0].X[0], &samples.X[0])
}
