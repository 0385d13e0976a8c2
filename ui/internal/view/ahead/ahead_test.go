package ahead

import (
	"math"
	"slices"
	"testing"

	"epiterm/sim"
	"epiterm/themes"
)

func weekly(rows int) *sim.Data {
	var o sim.Observation
	for i := range rows {
		o.Times, o.Values = append(o.Times, float64(7*(i+1))), append(o.Values, 1)
	}
	return &sim.Data{Observations: []sim.Observation{o}}
}

func TestLengths(t *testing.T) {
	for written, want := range map[string]Length{"0": Off, "off": Off, "+12": "12", "-1": "", "1001": "", "2.5": ""} {
		if got, err := ParseLength(written); got != want || (err != nil) != (want == "") {
			t.Errorf("%s gives %q and %v", written, got, err)
		}
	}
	for rows, want := range map[int]int{4: 4, 10: 7, 41: 21, 5000: Longest} {
		if got := Length("").Intervals(weekly(rows)); got != want {
			t.Errorf("%d rows go on for %d, not %d", rows, got, want)
		}
	}
	if end := Length("3").End(weekly(4)); end != 49 {
		t.Errorf("three weeks after day 28 is %v", end)
	}
}

// outlook has a past that rises to 10 at t = 1, and a future whose 95% band reaches a height at t = 2.
func outlook(height float64) Outlook {
	rows := []sim.Quantiles{{Low: 8, Low50: 9, Median: 10, High50: 11, High: 12}, {Low: 5, Low50: 8, Median: 10, High50: 15, High: height}}
	return Outlook{
		Forecast: &sim.Forecast{Predictions: []sim.Prediction{{Times: []float64{1, 2}, Rows: rows}}},
		Fit:      &sim.Fitted{Comparison: sim.Comparison{Curves: []sim.Curve{{X: []float64{0, 1}, Y: []float64{0, 10}}}}},
		Fitted:   &sim.Scenario{Curves: []sim.Curve{{X: []float64{1, 2}, Y: []float64{10, 10}}}},
	}
}

func TestAHugeBandDoesNotFlattenTheData(t *testing.T) {
	for height, want := range map[float64]float64{20: 20, 1e6: 30} {
		if got := outlook(height).Series(0, sim.Curve{}, "y", themes.Series(0)).Extent.High; got != want {
			t.Errorf("a band up to %v takes the axis to %v, not %v", height, got, want)
		}
	}
}

func TestAScenarioIsDrawnFromWhereItDiffers(t *testing.T) {
	o, past := outlook(20), sim.Curve{X: []float64{0, 1}, Y: []float64{0, 4}}
	if o.withScenario(o.Fitted).Scenario != nil {
		t.Error("the fitted values count as a scenario")
	}
	for fromStart, want := range map[bool][]float64{true: {0, 1, 2}, false: {1, 2}} {
		s := &sim.Scenario{Curves: []sim.Curve{{X: []float64{1, 2}, Y: []float64{4, 3}}}, FromStart: fromStart}
		lines := o.withScenario(s).Series(0, past, "y", themes.Series(0)).Lines
		if !slices.Equal(lines[0].Y, []float64{0, 10, 10}) || !slices.Equal(lines[1].X, want) {
			t.Errorf("the lines are %v", lines)
		}
	}
}

func TestALineBreaksWhereATotalGoesOnFromItsLastValue(t *testing.T) {
	o := outlook(20)
	o.Fitted.Curves[0].Y = []float64{8, 9}
	if ys := o.Series(0, sim.Curve{}, "y", themes.Series(0)).Lines[0].Y; len(ys) != 5 || ys[1] != 10 || !math.IsNaN(ys[2]) || ys[3] != 8 {
		t.Errorf("the line is %v", ys)
	}
}
