package ahead

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// Notes sums up the first column's forecast in a sentence, or compares the scenario with it, and gives the warnings.
// With keys, it tells what they can do next.
func (o Outlook) Notes(data *sim.Data, keys bool) []text.Line {
	dates := calendar.Of(o.Fit.Model)
	if o.Scenario == nil {
		headline := report.Headline(o.Predictions[0], dates).Add(themes.Muted, ", "+report.Assumption+".")
		notes := append([]text.Line{headline}, report.Warnings(o.Warnings)...)
		if check := Check(o.Forecast, data); check != "" {
			notes = append(notes, text.In(themes.Muted, check))
		}
		return notes
	}
	leadIn, hint := "With the change: ", "F gives it bands, and u takes it back."
	if o.Scenario.FromStart {
		leadIn, hint = "Had it been so from the start: ", "u goes back; i changes a rate from today on."
	}
	notes := []text.Line{append(text.In(scenarioRole, leadIn), o.comparison(dates)...).Add(themes.Muted, ", if the model stays true.")}
	if keys {
		notes = append(notes, text.In(themes.Muted, hint))
	}
	return append(notes, report.Warnings(o.Warnings)...)
}

// Check counts the rows that were left out of the fit and lie in the 95% band. It gives nothing if the forecast reaches none.
func Check(f *sim.Forecast, data *sim.Data) string {
	held, all := 0, 0
	for k, p := range f.Predictions {
		band := chart.Band{X: p.Times}
		for _, q := range p.Rows {
			band.Low, band.High = append(band.Low, q.Low), append(band.High, q.High)
		}
		times, values := heldOut(data, k)
		for i, t := range times {
			const rounding = 1e-12 // of a time that was converted from another unit
			low, high := band.At(t - rounding*math.Abs(t))
			if !math.IsNaN(low) {
				all++
			}
			if slack := math.Sqrt(rounding) * (high - low); low-slack <= values[i] && values[i] <= high+slack {
				held++
			}
		}
	}
	if all == 0 {
		return ""
	}
	return fmt.Sprintf("The 95%% band holds %d of %s.", held, report.Count(all, "later row"))
}

// comparison holds the scenario against the fitted curve: by the counts to come, or else by the peak ahead, or else where they differ most.
func (o Outlook) comparison(dates calendar.Calendar) text.Line {
	p, fitted, scenario := o.Predictions[0], o.Fitted.Curves[0], o.Scenario.Curves[0]
	last := len(p.Times) - 1
	against := func(before string, value, base float64, after string) text.Line {
		return text.Plain(before).Add(themes.Strong, report.Amount(value, p)).Add(themes.Plain, after+", not "+report.Amount(base, p))
	}
	switch {
	case !math.IsNaN(o.Scenario.ToCome[0]):
		return against("", o.Scenario.ToCome[0], o.Fitted.ToCome[0], " further "+p.Column+" by "+report.When(dates, p.Times[last]))
	case peaks(fitted) && peaks(scenario):
		return against("a peak of ", floats.Max(scenario.Y), floats.Max(fitted.Y), " "+p.Column)
	}
	gap := func(t float64) float64 { return math.Abs(at(scenario, t) - at(fitted, t)) }
	widest := slices.MaxFunc(p.Times[1:], func(a, b float64) int { return cmp.Compare(gap(a), gap(b)) })
	return against("", at(scenario, widest), at(fitted, widest), " "+p.Column+" "+report.At(dates, widest))
}

// peaks reports whether a curve has its highest point between its ends.
func peaks(c sim.Curve) bool {
	highest := floats.MaxIdx(c.Y)
	return highest > 0 && highest < len(c.Y)-1
}

// at reads a curve, which may end a rounding error before the time.
func at(c sim.Curve, t float64) float64 { return c.At(min(t, c.X[len(c.X)-1])) }
