package view

import (
	"fmt"
	"math"
	"testing"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
)

// observed is the line x = a t beside four observations. They are 2 t plus 0.2, −0.1, 0.4, −0.3, which is at right angles to t.
// So least squares gives a = 2, with a sum of squares of 0.3.
func observed(options string) Request {
	r := request("time 0..9\nparam a = 1 in 0..5\nstate x = 0\nx' = a", options)
	table := []byte("t,seen\n1,2.2\n2,3.9\n3,6.4\n4,7.7\n")
	r.Data = must(sim.ParseData("a.csv", table, r.Model, sim.DataOptions{Observe: []string{"x=seen"}}))
	return r
}

func heights(marks []chart.Mark) (xs, ys []float64) {
	for _, mark := range marks {
		xs, ys = append(xs, mark.X), append(ys, mark.Y)
	}
	return xs, ys
}

func TestDataLieOverTheRun(t *testing.T) {
	for _, options := range []string{"", "series=x"} {
		p := render(t, observed(options))
		f := p.Figures[0]
		xs, ys := heights(marked(f, '•'))
		expectNear(t, "the times", xs, []float64{1, 2, 3, 4}, 0)
		expectNear(t, "the values", ys, []float64{2.2, 3.9, 6.4, 7.7}, 0)
		expectCurve(t, "the model", f.Lines[0].X, f.Lines[0].Y, func(t float64) float64 { return t }, 1e-9)
		expect(t, "figures, lines and bands", [3]int{len(p.Figures), len(f.Lines), len(f.Bands)}, [3]int{1, 1, 0})
		expect(t, "the top of the axis", f.Y.High, 8)
		expect(t, "the colour of a single column", f.Marks[0].Role, themes.Strong)
		expect(t, "legend and notes", legend(p)+" | "+notes(p), "━ x • seen | sum of squares 30.3") // Σ t² + 0.3
		expect(t, "readout", words(p.Read(chart.Cursor{X: 0.5})), "t 2.06 x 2.06")
	}
}

func TestEachColumnHasTheColourOfItsCurve(t *testing.T) {
	r := request(sis, "series=S split=off")
	table := []byte("t,ill,well\n")
	for i := range maxMarks {
		table = fmt.Appendf(table, "%g,0.1,0.9\n", float64(i)/maxMarks)
	}
	table = append(table, "2,0.2,\n"...)
	r.Data = must(sim.ParseData("a.csv", table, r.Model, sim.DataOptions{Observe: []string{"S=well", "I=ill"}}))
	p := render(t, r)
	f := p.Figures[0]
	expect(t, "legend", legend(p), "━ S ━ infectious • well • ill")
	expect(t, "the marks of S", len(f.Marks), maxMarks)
	expect(t, "their colour", f.Marks[0].Role, keyed(t, p, "S")[0].Role)
	dots := f.Lines[len(f.Lines)-1]
	if dots.Pattern != chart.Points || len(dots.X) != maxMarks+1 || dots.Role != themes.Series(headlineColour) {
		t.Errorf("the values of I, one too many for marks, are %+v", dots)
	}
}

// For a line through the origin, the standard error of a is √(0.3/3 / Σ t²) = 0.057735. With 3 degrees of freedom, Student's
// 97.5% point is 3.182446, so a's 95% interval is 2 ± 0.183739, and the band is that times t.
func TestAFitHasItsBandAndResiduals(t *testing.T) {
	r := observed("forecast=0")
	unfitted := r.Model
	r.Fitted = must(sim.Fit(t.Context(), r.Model, sim.FitOptions{Data: r.Data, Free: []int{0}, Seed: 1}))
	r.Model = r.Fitted.Model
	p := render(t, r)
	band := p.Figures[0].Bands[0]
	expectCurve(t, "the lower edge", band.X, band.Low, func(t float64) float64 { return (2 - 0.183739) * t }, 1e-4)
	expectCurve(t, "the upper edge", band.X, band.High, func(t float64) float64 { return (2 + 0.183739) * t }, 1e-4)
	_, residuals := heights(p.Figures[1].Marks)
	expectNear(t, "data − model", residuals, []float64{0.2, -0.1, 0.4, -0.3}, 1e-5)
	expectNear(t, "their axis", []float64{p.Figures[1].Y.Low, p.Figures[1].Y.High}, []float64{-0.45, 0.45}, 0.051)
	expect(t, "legend", legend(p), "━ x • seen ░ 95% band")

	r.Fitted.AIC, r.Fitted.R0 = 12.345, sim.Interval{Value: math.NaN()}
	expect(t, "notes", notes(render(t, r)), "a 2 (1.82 to 2.18) | sum of squares 0.3 AIC 12.35")
	r.Fitted.R0, r.Height = sim.Interval{Value: 4, Low: 3, High: 5}, minResidualRows-1
	p = render(t, r)
	expect(t, "notes with R0", notes(p), "a 2 (1.82 to 2.18) | sum of squares 0.3 R₀ 4 (3 to 5) AIC 12.35")
	expect(t, "figures in a low pane", len(p.Figures), 1)

	r.Model = unfitted
	expect(t, "the legend once a value has moved", legend(render(t, r)), "━ x • seen")
}

// With I = 10 e^((β − 1) t), Reff is β at all times, so its band is β's interval.
func TestReffHasABandAfterAFit(t *testing.T) {
	r := request("time 0..9\nparam β = 1 in 0..5\nstate I = 10\n-> I: β I\nI -> : I\ninfected I", "series=Reff forecast=0")
	r.Data = must(sim.ParseData("a.csv", []byte("t,I\n1,19\n2,24\n3,48\n4,70\n5,125\n"), r.Model, sim.DataOptions{}))
	r.Fitted = must(sim.Fit(t.Context(), r.Model, sim.FitOptions{Data: r.Data, Free: []int{0}, Seed: 1}))
	r.Model = r.Fitted.Model
	beta, found := r.Fitted.Estimates[0], 0
	for _, f := range render(t, r).Figures {
		for _, band := range f.Bands {
			if band.Depth == chart.Outer {
				found++
				expectNear(t, "the band", []float64{band.Low[9], band.High[9]}, []float64{beta.Low, beta.High}, (beta.High-beta.Low)/10)
			}
		}
	}
	expect(t, "bands of Reff", found, 1)
}
