package borders

import (
	"slices"
	"testing"

	"epiterm/sim"
	"epiterm/ui/internal/draw/chart"
)

// diagonal is a Hopf curve from (0, 0) to (1, 1), which is subcritical beyond a Bautin point in the middle.
func diagonal() (*chart.Figure, sim.ThresholdCurves) {
	var curve []sim.PlanePoint
	for i, direction := range []string{"supercritical", "supercritical", "", "subcritical", "subcritical"} {
		curve = append(curve, sim.PlanePoint{Kind: sim.Hopf, X: float64(i) / 4, Y: float64(i) / 4, Direction: direction})
	}
	return &chart.Figure{X: chart.Axis{High: 1}, Y: chart.Axis{High: 1}},
		sim.ThresholdCurves{Lines: [][]sim.PlanePoint{curve}, Points: []sim.PlanePoint{{Kind: sim.Bautin, X: 0.5, Y: 0.5}}}
}

func TestAHopfCurveIsDashedWhereItIsSubcritical(t *testing.T) {
	f, curves := diagonal()
	legend := Draw(f, curves)
	if len(f.Lines) != 2 || f.Lines[0].Pattern != chart.Solid || f.Lines[1].Pattern != chart.Dashed ||
		!slices.Equal(f.Lines[0].X, []float64{0, 0.5}) || !slices.Equal(f.Lines[1].X, []float64{0.5, 1}) {
		t.Errorf("the lines are %v", f.Lines)
	}
	if len(legend) != 2 || legend[0].Label != "Bautin" || legend[0].Glyph != f.Marks[0].Glyph || legend[1].Pattern != chart.Dashed {
		t.Errorf("the legend is %v", legend)
	}
	if name := f.Marks[1]; name.Label != "Hopf" || name.X != 0.75 {
		t.Errorf("the curve's name is %v, and should keep clear of the point and the frame", name)
	}
}

func TestTheCursorExplainsAPointBesideIt(t *testing.T) {
	f, curves := diagonal()
	for cursor, want := range map[chart.Cursor]string{
		{X: 0.51, Y: 0.48}: "Bautin: A gentle start of waves turns into a jump.", {X: 0.75, Y: 0.75}: "",
	} {
		if got := Read(f, curves, cursor, 60, 20).String(); got != want {
			t.Errorf("at %v it reads %q, want %q", cursor, got, want)
		}
	}
}
