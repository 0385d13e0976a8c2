package view

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// maxMarks is the most observations that are drawn as glyphs; more are drawn as dots.
const maxMarks = 150

// minResidualRows is the least height at which the residuals get a chart.
const minResidualRows = 20

// addData lays the observations over what the model predicts for them.
func (t *timeView) addData() error {
	comparison, err := sim.Compare(t.ctx, t.Model, t.Data, t.Scene.Loss, t.Tolerance)
	fitted := t.Fitted
	if fitted != nil && fitted.Model != t.Model { // a value has moved since the fit
		fitted = nil
	}
	residuals := chart.Figure{Title: text.In(themes.Muted, "data − model"), Minor: true, X: t.axis, Rules: []chart.Rule{{Role: themes.Faint}}}
	var spread chart.Extent
	formulas := slices.Clone(t.names)
	for _, o := range t.Data.Observations {
		formulas = append(formulas, o.Formula)
	}
	for k, o := range t.Data.Observations {
		i := slices.IndexFunc(t.tracks, func(track track) bool {
			return track.Name == symbol(t.Model, o.Formula).Name && o.Formula != sim.Incidence
		})
		if i < 0 {
			i = len(t.tracks)
			t.tracks = append(t.tracks, track{Symbol: symbol(t.Model, o.Formula), role: colours(t.Model, formulas)[len(t.names)+k]})
		}
		track, pointRole := &t.tracks[i], themes.Strong
		if len(t.Data.Observations) > 1 {
			pointRole = track.role
		}
		if err == nil && len(track.readable) == 0 {
			track.add(chart.Line{Label: track.Label, Role: track.role, X: comparison.Curves[k].X, Y: comparison.Curves[k].Y})
			track.readable = slices.Clone(track.drawn.Lines)
		}
		t.addLeftOut(track, k)
		scatter(&track.drawn, o.Times, o.Values, pointRole)
		track.extent.Add(o.Values...)
		t.key(o.Column, pointRole, chart.Solid, '•')
		if fitted != nil && fitted.Margins != nil {
			track.drawn.Bands = append(track.drawn.Bands, marginBand(fitted.Curves[k], fitted.Margins[k], track.role))
			t.key("95% band", track.role, chart.Solid, chart.BandGlyph)
			differences := floats.SubTo(make([]float64, len(o.Values)), o.Values, fitted.Predicted[k])
			scatter(&residuals, o.Times, differences, pointRole)
			spread.Add(floats.Norm(differences, math.Inf(1)), -floats.Norm(differences, math.Inf(1)))
		}
	}
	if err != nil {
		return err
	}
	residuals.Y = spread.Axis("data − model", false)
	if spread.Any && t.Height >= minResidualRows {
		t.extra = append(t.extra, residuals)
	}
	t.noteFit(comparison, fitted)
	return nil
}

// addLeftOut draws the rows of an observation that lie outside the window, faintly.
func (t *timeView) addLeftOut(track *track, k int) {
	if t.Data.Whole == nil {
		return
	}
	all, kept := t.Data.Whole.Observations[k], t.Data.Observations[k].Times
	var times, values []float64
	for i, at := range all.Times {
		if (at < kept[0] || at > kept[len(kept)-1]) && t.axis.Low <= at && at <= t.axis.High {
			times, values = append(times, at), append(values, all.Values[i])
		}
	}
	if times == nil {
		return
	}
	track.extent.Add(values...)
	track.drawn.Lines = append(track.drawn.Lines, chart.Line{Role: themes.Muted, Pattern: chart.Points, X: times, Y: values})
	t.key("not fitted", themes.Muted, chart.Solid, '·')
}

func scatter(f *chart.Figure, xs, ys []float64, role themes.Role) {
	if len(xs) > maxMarks {
		f.Lines = append(f.Lines, chart.Line{Role: role, Pattern: chart.Points, X: xs, Y: ys})
		return
	}
	for i, x := range xs {
		f.Marks = append(f.Marks, chart.Mark{X: x, Y: ys[i], Glyph: '•', Role: role})
	}
}

// marginBand reaches one margin above a curve and one below.
func marginBand(curve sim.Curve, margins []float64, role themes.Role) chart.Band {
	n := len(margins)
	return chart.Band{
		Role: role,
		X:    curve.X,
		Low:  floats.SubTo(make([]float64, n), curve.Y, margins),
		High: floats.AddTo(make([]float64, n), curve.Y, margins),
	}
}

func (t *timeView) noteFit(comparison *sim.Comparison, fitted *sim.Fitted) {
	line := text.In(themes.Muted, report.LossName(t.Scene.Loss, t.Data)+" ").Add(themes.Strong, report.Number(comparison.Loss, 6))
	if fitted == nil {
		t.Notes = append(t.Notes, line)
		t.warn(t.Data.Notes...)
		return
	}
	var estimates text.Line
	for _, e := range fitted.Estimates {
		estimates = estimates.Add(themes.Muted, t.Model.Fields()[e.Field].Label+"\u00a0").
			Add(themes.Plain, unbroken(report.Estimate(t.Model, e, 3))+"  ")
	}
	if !math.IsNaN(fitted.R0.Value) {
		line = line.Add(themes.Muted, "  R₀\u00a0").Add(themes.Plain, unbroken(report.Interval(fitted.R0, 3)))
	}
	t.Notes = append(t.Notes, estimates, line.Add(themes.Muted, "  AIC\u00a0").Add(themes.Plain, report.Number(fitted.AIC, 4)))
	t.warn(fitted.Warnings...)
}

// unbroken keeps words on one row.
func unbroken(words string) string { return strings.ReplaceAll(words, " ", "\u00a0") }
