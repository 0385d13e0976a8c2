package eigen

import (
	"image"
	"math"
	"testing"

	"epiterm/sim"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
)

// A cell is twice as high as it is wide, so a true circle takes twice as many columns as rows.
func TestTheCircleIsRound(t *testing.T) {
	f, _ := Circle(sim.PeriodicSolution{Multipliers: []complex128{-0.5}}, Plane)
	page := chart.Page{Figures: []chart.Figure{f}}
	for _, size := range []image.Point{{50, 14}, {76, 30}, {40, 40}, {200, 20}} {
		place := page.Layout(image.Rectangle{Max: size}, text.Unicode, nil).Figures[0]
		moved := place.Moved(chart.Cursor{X: 0.5, Y: 0.5}, 2, 1)
		if right, up := f.X.Value(moved.X), f.Y.Value(moved.Y); math.Abs(right/up-1) > 0.02 {
			t.Errorf("in %v two columns are %g, and a row is %g", size, right, up)
		}
	}
}

func TestExtremeMultipliersStayInSight(t *testing.T) {
	f, _ := Circle(sim.PeriodicSolution{Multipliers: []complex128{complex(math.Inf(1), 0), -40, 1e-30}}, Plane)
	for i, want := range []string{">1e100", "−40", "≈0"} {
		if mark := f.Marks[i]; mark.Label != want || !f.Place(mark.X, mark.Y).Inside() {
			t.Errorf("got %+v, want %s in sight", mark, want)
		}
	}
}
