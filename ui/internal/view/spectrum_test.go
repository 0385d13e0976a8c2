package view

import (
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
)

func cursorAt(f chart.Figure, x, y float64) chart.Cursor {
	return chart.Cursor{X: f.X.Share(x), Y: f.Y.Share(y)}
}

func TestTheSpectrumOfAFocus(t *testing.T) {
	p := render(t, request(sirs, "view=spectrum"))
	f := p.Figures[0]
	xs, ys := heights(marked(f, '●'))
	expectNear(t, "the eigenvalues", slices.Concat(xs, ys), []float64{-2, -2, math.Sqrt2, -math.Sqrt2}, 1e-8)
	expect(t, "labels", f.Marks[0].Label+"|"+f.Marks[1].Label, "−2 ± 1.41i|")
	expect(t, "words", p.Title+" | "+legend(p)+" | "+notes(p), "Eigenvalues, endemic | ━ as β moves ● decays | stable focus; stretched near 0")
	expect(t, "readout", words(p.Read(cursorAt(f, -1, -1))), "nearest λ −2 ± 1.4142i halves in 0.34657 period 4.4429") // ln 2 / 2, 2π / √2

	// With b = β I, the eigenvalues solve λ² + (b + 2) λ + 3 b = 0. So as β moves they stay on the circle of radius √3 about −3,
	// and from β = 2 to 6, where b = 2 (β − 1)/3, their real part goes from −4/3 to −8/3.
	trails := keyed(t, p, "as β moves")
	expect(t, "trails", len(trails), 2)
	expectNear(t, "their ends", span(trails), []float64{-8.0 / 3, -4.0 / 3}, 1e-3)
	for k, side := range []float64{1, -1} {
		expectCurve(t, "a trail", trails[k].X, trails[k].Y, func(x float64) float64 { return side * math.Sqrt(3-(x+3)*(x+3)) }, 5e-3)
	}
	expect(t, "the y axis, 15% above √(3 − 1/9)", f.Y, chart.Axis{Label: "imaginary part", Low: -2, High: 2})
}

func TestTheSpectrumOfASaddle(t *testing.T) {
	p := render(t, request(sirs, "view=spectrum equilibrium=1"))
	f := p.Figures[0]
	for glyph, want := range map[rune][]float64{'○': {3, 0}, '●': {-2, 0}} {
		xs, ys := heights(marked(f, glyph))
		expectNear(t, string(glyph), slices.Concat(xs, ys), want, 1e-8)
	}
	expect(t, "legend", legend(p), "━ as β moves ● decays ○ grows")
	expect(t, "readout", words(p.Read(cursorAt(f, 1, 0))), "nearest λ +3 doubles in 0.23105") // ln 2 / 3
	expect(t, "readout", words(p.Read(cursorAt(f, -1, 0))), "nearest λ −2 halves in 0.34657")
}

func TestOfManyEigenvaluesOnlyTheLeadingOneIsLabelled(t *testing.T) {
	pages := stages(t, request("group k = 1..13\nparam a = 1 in 1..2\nstate x[k] = 1\nx[i in k]' = -a i x[i]", "view=spectrum"))
	if len(pages) != 2 || pages[0].Figures[0].Lines != nil {
		t.Fatalf("a large model has %d pages, and should first have one without trails", len(pages))
	}
	labels := ""
	for _, mark := range pages[1].Figures[0].Marks {
		labels += mark.Label
	}
	expect(t, "labels", labels, "−1")
}

func TestANeutralEigenvalue(t *testing.T) {
	p := drawSpectrum(request(decay, ""), sim.Equilibrium{Eigenvalues: []complex128{2i, -2i}}, nil)
	expect(t, "legend", legend(p), "◆ neutral")
	expect(t, "readout", words(p.Read(chart.Cursor{})), "nearest λ 0 ± 2i period 3.1416")
}

func TestTheRealAxisIsEvenAsFarAsTheLeadingEigenvalue(t *testing.T) {
	for _, c := range []struct {
		extent          chart.Extent
		leading         []float64
		low, knee, high float64
	}{
		{chart.Extent{Low: -90, High: -1}, nil, -200, 5, 50},
		{chart.Extent{Low: -90, High: 0.9}, []float64{7, 0, 0.1}, -200, 0.02, 2},
		{chart.Extent{Low: 1, High: 1e9}, []float64{1e-9}, -10, 1, 2e9},
	} {
		axis := realAxis(c.extent, c.leading)
		expectNear(t, "the axis", []float64{axis.Low, axis.Knee, axis.High}, []float64{c.low, c.knee, c.high}, 1e-12)
	}
}

// With a season, I′ = (2 (1 + sin t) S − 1) I, so at S = 0.4 a rare infection is multiplied by exp(2π (0.8 − 1)) in a period.
func TestAPeriodicModelShowsItsMultipliers(t *testing.T) {
	p := render(t, request("param β = 2\nstate S = 0.4, I = 0\nS -> I: β (1 + sin(t)) S I\nI -> S: I\ninfected I", "view=spectrum"))
	xs, _ := heights(p.Figures[0].Marks)
	expectNear(t, "the multipliers", xs, []float64{0.2846095433}, 1e-6)
	expect(t, "title", p.Title, "Multipliers, disease-free, period 6.283")
}

// With a trend, I′ = (2 (1 + t) S − 1) I, so at the start, where I = 0, it grows at the rate 2 S − 1.
func TestAForcedModelShowsItsEigenvaluesAtTheStart(t *testing.T) {
	p := render(t, request("param β = 2\nstate S = 0.8, I = 0\nS -> I: β (1 + t) S I\nI -> : I\ninfected I", "view=spectrum"))
	xs, _ := heights(p.Figures[0].Marks)
	expectNear(t, "the eigenvalues", xs, []float64{0.6, 0}, 1e-12)
	expect(t, "title", p.Title, "Eigenvalues at the start")
}

func TestTheLabelOfANegativeEigenvalueStaysOnTheLeft(t *testing.T) {
	e := sim.Equilibrium{Eigenvalues: []complex128{90, -0.25 + 4i, -0.25 - 4i}}
	for width := 40; width < 100; width += 7 {
		sheet := canvas.New(width, 16, canvas.NewLook(themes.Theme{}, text.Unicode))
		drawSpectrum(request(decay, ""), e, nil).DrawFramed(sheet.Box(), themes.Faint, chart.Pointer{})
		column := func(part string) int {
			before, _, _ := strings.Cut(sheet.String(), part)
			return len([]rune(before[strings.LastIndex(before, "\n")+1:]))
		}
		if strings.Contains(sheet.String(), "−0.25 ±") && column("−0.25 ±") >= column("┊") {
			t.Errorf("the label is in the growing half:\n%s", sheet)
		}
	}
}
