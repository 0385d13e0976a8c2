package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// LossName says what a loss's value is, for some data.
func LossName(loss sim.Loss, data *sim.Data) string {
	switch {
	case loss != sim.Squares && loss != "":
		return "−log-likelihood (" + string(loss) + ")"
	case len(data.Observations) > 1:
		return "weighted sum of squares"
	}
	return "sum of squares"
}

// Stage says how far a fit is.
func Stage(doing string, done, total int) string {
	return fmt.Sprintf("%s, %d of %d", doing, done, total)
}

// Interval formats an estimate with its limits.
func Interval(i sim.Interval, digits int) string {
	return estimated(i, digits) + " (" + limits(i, digits) + ")"
}

// estimated formats an estimate. That of R0 is infinite if nobody recovers.
func estimated(i sim.Interval, digits int) string {
	if math.IsInf(i.Value, 1) {
		return "infinite"
	}
	return Number(i.Value, digits)
}

// Estimate is Interval for a field, and so in dates if that is a point in time.
func Estimate(m *models.Model, e sim.Estimate, digits int) string {
	c := Calendar(m, e.Field)
	switch {
	case !c.Covers(e.Value):
		return Interval(e.Interval, digits)
	case c.Covers(e.Low) && c.Words(e.Low) == c.Words(e.High):
		return c.Words(e.Value) + " (no other date)"
	case c.Covers(e.Low) && c.Covers(e.High):
		return c.Words(e.Value) + " (" + DateRange(m, e.Field, e.Low, e.High) + ")"
	}
	return c.Words(e.Value) + " (" + limitsAs(e.Interval, func(t float64) string { return Value(m, e.Field, t, digits) }) + ")"
}

// limits formats the ends of an interval, either of which may be open.
func limits(i sim.Interval, digits int) string {
	return limitsAs(i, func(value float64) string { return Number(value, digits) })
}

func limitsAs(i sim.Interval, write func(float64) string) string {
	switch below, above := math.IsInf(i.Low, -1), math.IsInf(i.High, 1); {
	case below && above:
		return "open at both ends"
	case below:
		return "up to " + write(i.High) + ", open below"
	case above:
		return "from " + write(i.Low) + ", open above"
	}
	return write(i.Low) + " to " + write(i.High)
}

// Fit sets out the estimates and the residuals of a fit.
func Fit(f *sim.Fitted, data *sim.Data, loss sim.Loss) []text.Line {
	estimate := func(name string, i sim.Interval) text.Line {
		return row(name, estimated(i, digits)+"\t"+limits(i, 4))
	}
	var lines []text.Line
	if f.Poor {
		lines = []text.Line{text.In(themes.Bad, "A poor fit: the curve misses the data, so do not rely on these estimates."), nil}
	}
	lines = append(lines, text.In(themes.Accent, "Estimates, with 95% intervals"))
	for _, e := range f.Estimates {
		lines = append(lines, estimate(f.Model.Fields()[e.Field].Label, e.Interval))
		if Calendar(f.Model, e.Field).Covers(e.Value) {
			lines[len(lines)-1] = lines[len(lines)-1].Add(themes.Plain, "\t"+Estimate(f.Model, e, digits))
		}
	}
	if !math.IsNaN(f.R0.Value) {
		name := "R₀"
		if slices.ContainsFunc(f.Estimates, func(e sim.Estimate) bool { return f.Model.Fields()[e.Field].Label == name }) {
			name += " from the equations"
		}
		lines = append(lines, estimate(name, f.R0))
	}
	lines = append(lines, nil, row(LossName(loss, data), Number(f.Loss, digits)), row("AIC", Number(f.AIC, digits)))
	lines = append(lines, scatters(f, data)...)
	for k, o := range data.Observations {
		const most = 60
		heads := o.Column + "\t" + o.Formula + "\tdifference"
		if RowDate(f.Model, o, o.Times[0]) != "" {
			heads += "\tdate"
		}
		lines = append(append(lines, Heading("Residuals")...), row("t", heads))
		for i, t := range o.Times[:min(len(o.Times), most)] {
			seen, predicted := o.Values[i], f.Predicted[k][i]
			cells := Number(seen, 5) + "\t" + Number(predicted, 5) + "\t" + Signed(seen-predicted, 3) + "\t" + RowDate(f.Model, o, t)
			lines = append(lines, row(Number(t, 5), strings.TrimSuffix(cells, "\t")))
		}
		if len(o.Times) > most {
			lines = append(lines, text.In(themes.Muted, "  and "+Count(len(o.Times)-most, "more row")+", which fit --json lists"))
		}
	}
	return lines
}

// scatters gives the dispersion of one series, or the scatter of each of several.
func scatters(f *sim.Fitted, data *sim.Data) (lines []text.Line) {
	name := "scatter σ"
	if !math.IsNaN(f.Dispersion) {
		if name = "dispersion k"; len(data.Observations) == 1 {
			return []text.Line{row(name, Number(f.Dispersion, 4))}
		}
	}
	for k, scatter := range f.Scatter {
		if len(f.Scatter) > 1 && !math.IsNaN(scatter) {
			lines = append(lines, row(name+" of "+data.Observations[k].Column, Number(scatter, 4)))
		}
	}
	return lines
}

// Extinction compares the share of stochastic runs that died out early with the prediction.
func Extinction(e *sim.Ensemble) string {
	if math.IsNaN(e.Extinct) {
		return Count(len(e.Values), "run") + "."
	}
	const noticeable = 0.005 // less is lost in the scatter of ten thousand runs
	percent := func(share float64) string { return Number(100*share, 3) + "%" }
	found := fmt.Sprintf("Of %s, %s die out early", Count(len(e.Values), "run"), percent(e.Extinct))
	switch {
	case math.IsNaN(e.Predicted):
		return found + "."
	case e.Predicted-e.PredictedByEnd > noticeable:
		return fmt.Sprintf("%s; a branching process predicts %s by the end of the run, and %s given more time.",
			found, percent(e.PredictedByEnd), percent(e.Predicted))
	}
	return fmt.Sprintf("%s; a branching process predicts %s.", found, percent(e.Predicted))
}
