package ahead

import (
	"math"
	"slices"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
)

// headroom is how many times higher than the curves an axis may reach to hold the 50% band, and than that to hold the 95% band.
// Before the peak a band can be a thousand times higher, and the data must not lie flat under it.
const headroom = 2

// The look of a scenario.
const (
	scenarioRole  = themes.Accent
	scenarioLabel = "scenario"
)

// Layer is what is drawn of one quantity.
type Layer struct {
	Bands []chart.Band
	Lines []chart.Line
	// Readable are the curves whose values the cursor tells.
	Readable []chart.Line
	// Extent is what the axis must hold.
	Extent chart.Extent
}

func (l *Layer) add(line chart.Line) {
	l.Lines, l.Readable = append(l.Lines, line), append(l.Readable, line)
	l.Extent.Add(line.Y...)
}

// addBands lays the 50% band within the 95% band. It must come after the lines.
func (l *Layer) addBands(times []float64, rows []sim.Quantiles, role themes.Role) {
	outer, inner := chart.Band{Role: role, Depth: chart.Outer, X: times}, chart.Band{Role: role, Depth: chart.Inner, X: times}
	for _, q := range rows {
		outer.Low, outer.High = append(outer.Low, q.Low), append(outer.High, q.High)
		inner.Low, inner.High = append(inner.Low, q.Low50), append(inner.High, q.High50)
	}
	l.Bands = append(l.Bands, outer, inner)
	l.Readable = append(l.Readable,
		chart.Line{Label: "95% from", Role: themes.Muted, X: times, Y: outer.Low},
		chart.Line{Label: "to", Role: themes.Muted, X: times, Y: outer.High})
	highest := max(l.Extent.High, min(slices.Max(inner.High), headroom*l.Extent.High))
	l.Extent.Add(outer.Low...)
	l.Extent.Add(min(slices.Max(outer.High), highest+(headroom-1)*math.Abs(highest)))
}

// Series gives the layer of the k-th column of data. Present is the curve of the present values through the data.
func (o Outlook) Series(k int, present sim.Curve, label string, role themes.Role) (l Layer) {
	l.add(joined(chart.Line{Label: label, Role: role}, o.Fit.Curves[k], o.Fitted.Curves[k]))
	if s := o.Scenario; s != nil {
		if !s.FromStart {
			present = sim.Curve{}
		}
		l.add(joined(chart.Line{Label: scenarioLabel, Role: scenarioRole, Rank: chart.Leading}, present, s.Curves[k]))
	}
	l.addBands(o.Predictions[k].Times, o.Predictions[k].Rows, role)
	return l
}

// joined gives a line that follows the past up to the time at which the future begins. It breaks there if the two do not meet,
// since a total that goes on from its last observed value must not seem to fall.
func joined(line chart.Line, past, future sim.Curve) chart.Line {
	n, _ := slices.BinarySearch(past.X, future.X[0])
	line.X, line.Y = slices.Clone(past.X[:n]), slices.Clone(past.Y[:n])
	if n < len(past.X) && math.Abs(past.Y[n]-future.Y[0]) > sameCurve*slices.Max(past.Y) {
		line.X, line.Y = append(line.X, past.X[n], past.X[n]), append(line.Y, past.Y[n], math.NaN())
	}
	line.X, line.Y = append(line.X, future.X...), append(line.Y, future.Y...)
	return line
}

// Reff gives the layer of Reff. Present is its curve for the present values.
func (o Outlook) Reff(present chart.Line) (l Layer) {
	role, times := present.Role, o.reffTimes
	if o.Scenario != nil {
		median := chart.Line{Label: present.Label, Role: role, X: times}
		for _, q := range o.Forecast.Reff {
			median.Y = append(median.Y, q.Median)
		}
		l.add(median)
		present.Label, present.Role, present.Rank = scenarioLabel, scenarioRole, chart.Leading
	}
	l.add(present)
	l.addBands(times, o.Forecast.Reff, role)
	return l
}

// Keys explains the bands, which have some roles, and the scenario.
func (o Outlook) Keys(roles []themes.Role) []chart.Key {
	role := themes.Muted
	if len(roles) == 1 {
		role = roles[0]
	}
	keys := []chart.Key{{Label: "50%", Role: role, Glyph: chart.Inner.Glyph()}, {Label: "95%", Role: role, Glyph: chart.Outer.Glyph()}}
	if o.Scenario != nil {
		keys = append(keys, chart.Key{Label: scenarioLabel, Role: scenarioRole})
	}
	return keys
}

// TodayRule marks the time of the last observation.
func TodayRule(data *sim.Data) chart.Rule {
	return chart.Rule{Upright: true, At: Today(data), Role: themes.Faint, Label: "today"}
}
