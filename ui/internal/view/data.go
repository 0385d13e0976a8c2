package view

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view/ahead"
)

// maxMarks is the most observations that are drawn as glyphs; more are drawn as dots.
const maxMarks = 150

// minResidualRows is the least height at which the residuals get a chart.
const minResidualRows = 20

// crowdsOutForecast tells that the chart has bands or curves of another kind, among which a forecast could not be read.
func (s Scene) crowdsOutForecast() bool { return s.Fan != "" || s.Method != "" || s.Stochastic }

// Forecasts reports whether the Time view goes on past the last observation.
func (s State) Forecasts() bool {
	return s.Fitted() != nil && !s.Fitted().Poor && s.Scene.Forecast != ahead.Off && !s.Scene.crowdsOutForecast()
}

// Lengthened gives a model a run that lasts to the end of the state's forecast, if there is one.
func (s State) Lengthened(m *models.Model) *models.Model {
	if _, until := m.Span(); s.Forecasts() && s.forecastEnd() > until {
		longer, _ := m.Until(s.forecastEnd())
		return cmp.Or(longer, m)
	}
	return m
}

func (s State) forecastEnd() float64 { return s.Scene.Forecast.End(s.Data) }

// Window gives the times that the Time view spans, with the forecast.
func (s State) Window() (from, to float64) {
	from, to = s.Scene.Window(s.Lengthened(s.Model), s.Data)
	if s.Forecasts() && s.Scene.To == 0 && s.Scene.ToDate == "" {
		to = max(to, s.forecastEnd())
	}
	return from, to
}

// outlookRequest says what the page needs of the fit. It reports false if it needs nothing.
func (t *timeView) outlookRequest() (wanted ahead.Request, needed bool) {
	wanted.Fit = t.Fitted
	if t.State().Forecasts() {
		wanted.Intervals = t.Scene.Forecast.Intervals(t.Data)
	}
	atFit := t.Fitted != nil && t.Fitted.Model == t.Model && !t.Fitted.Poor && !t.Scene.crowdsOutForecast()
	if slices.Contains(t.names, sim.Reff) && (wanted.Intervals > 0 || atFit) {
		whole := t.State() // so that zooming keeps the band
		whole.Scene = Zoomed(whole.Scene, 0, 0)
		wanted.ReffFrom, wanted.ReffTo = whole.Window()
	}
	return wanted, wanted != ahead.Request{Fit: t.Fitted}
}

// outlook gives the fit's forecast, with the scenario of the present values. The forecast is kept, so a moved slider costs one run.
// Until there is one, the page is shown without it.
func (t *timeView) outlook(wanted ahead.Request, show func(*Page)) (*ahead.Outlook, error) {
	o := t.Memo.outlooks.recall(wanted, func(*models.Model) bool { return true })
	if o == nil {
		waiting := t.clone()
		if waiting.drawData(nil, wanted) == nil {
			waiting.note(themes.Muted, "Working out the forecast…")
			show(waiting.page())
		}
		var err error
		if o, err = ahead.New(t.ctx, wanted); err != nil {
			return nil, err
		}
		t.Memo.outlooks.keep(wanted, t.Model, o)
	}
	return o.For(t.ctx, t.Model)
}

// addData lays the observations over what the model predicts for them, and after a fit adds what follows from it.
func (t *timeView) addData(show func(*Page)) (err error) {
	var outlook *ahead.Outlook
	wanted, needed := t.outlookRequest()
	if needed {
		outlook, err = t.outlook(wanted, show)
	}
	return cmp.Or(t.drawData(outlook, wanted), err)
}

// lay puts a layer in place of a track's own curve.
func (t *track) lay(layer ahead.Layer) {
	t.drawn.Lines, t.drawn.Bands, t.readable, t.extent = layer.Lines, layer.Bands, layer.Readable, layer.Extent
}

func (t *timeView) drawData(outlook *ahead.Outlook, wanted ahead.Request) error {
	comparison, err := sim.Compare(t.ctx, t.Model, t.Data, t.Scene.Loss, t.Tolerance)
	fitted := t.Fitted
	if fitted != nil && fitted.Model != t.Model { // a value has moved since the fit
		fitted = nil
	}
	residuals := chart.Figure{Title: text.In(themes.Muted, "data − model"), Minor: true, X: t.axis, Rules: []chart.Rule{{Role: themes.Faint}}}
	var spread chart.Extent
	forecasts := outlook != nil && wanted.Intervals > 0 && err == nil
	var banded []themes.Role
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
		if forecasts && track.drawn.Bands == nil {
			track.lay(outlook.Series(k, comparison.Curves[k], track.Label, track.role))
			banded = append(banded, track.role)
		} else if err == nil && len(track.readable) == 0 {
			track.add(chart.Line{Label: track.Label, Role: track.role, X: comparison.Curves[k].X, Y: comparison.Curves[k].Y})
			track.readable = slices.Clone(track.drawn.Lines)
		}
		scatter(&track.drawn, o.Times, o.Values, pointRole)
		track.extent.Add(o.Values...)
		t.key(o.Column, pointRole, chart.Solid, '•')
		t.addLeftOut(track, k, forecasts)
		if fitted != nil && fitted.Margins != nil && wanted.Intervals == 0 { // beside a forecast, it would be taken for a part of that
			track.drawn.Bands = append(track.drawn.Bands, marginBand(fitted.Curves[k], fitted.Margins[k], track.role))
			t.key("95% band", track.role, chart.Solid, chart.BandGlyph)
		}
		if fitted != nil {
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
	if outlook == nil {
		t.noteFit(comparison, fitted, nil)
		return nil
	}
	if i := slices.Index(t.names, sim.Reff); outlook.Forecast.Reff != nil && len(t.tracks[i].readable) > 0 {
		t.tracks[i].lay(outlook.Reff(t.tracks[i].readable[0]))
		banded = append(banded, t.tracks[i].role)
	}
	t.Legend = append(t.Legend, outlook.Keys(banded)...)
	notes := report.Warnings(outlook.Warnings)
	if forecasts {
		t.Forecast, t.rules = outlook.Forecast, []chart.Rule{ahead.TodayRule(t.Data)}
		notes = outlook.Notes(t.Data, !t.Still)
	}
	t.noteFit(comparison, fitted, notes)
	return nil
}

// addLeftOut draws the rows of an observation that lie outside the window, faintly. Against a forecast they must be easy to see.
func (t *timeView) addLeftOut(track *track, k int, forecasts bool) {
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
	if forecasts && len(times) <= t.Width/2 {
		for i, at := range times {
			track.drawn.Marks = append(track.drawn.Marks, chart.Mark{X: at, Y: values[i], Glyph: '○', Role: themes.Plain})
		}
		t.key("not fitted", themes.Plain, chart.Solid, '○')
		return
	}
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

// noteFit gives the misfit, or after a fit its estimates, with the notes of a forecast. A low pane leaves the misfit to the details then.
func (t *timeView) noteFit(comparison *sim.Comparison, fitted *sim.Fitted, forecast []text.Line) {
	line := text.In(themes.Muted, report.LossName(t.Scene.Loss, t.Data)+" ").Add(themes.Strong, report.Number(comparison.Loss, 6))
	if fitted == nil {
		t.Notes = append(append(t.Notes, line), forecast...)
		if t.Forecast == nil {
			t.warn(t.Data.Notes...)
		}
		return
	}
	var estimates, r0 text.Line
	for _, e := range fitted.Estimates {
		estimates = estimates.Add(themes.Muted, t.Model.Fields()[e.Field].Label+"\u00a0").
			Add(themes.Plain, report.Unbroken(report.Estimate(t.Model, e, 3))+"  ")
	}
	if !math.IsNaN(fitted.R0.Value) {
		r0 = text.In(themes.Muted, "R₀\u00a0").Add(themes.Plain, report.Unbroken(report.Interval(fitted.R0, 3))+"  ")
	}
	if t.Forecast != nil && t.Height < minResidualRows { // the later notes are cut short first
		t.Notes = slices.Concat(t.Notes, forecast[:1], []text.Line{append(estimates, r0...)}, forecast[1:])
	} else {
		line = append(line.Add(themes.Plain, "  "), r0...)
		t.Notes = append(t.Notes, estimates, line.Add(themes.Muted, "AIC\u00a0").Add(themes.Plain, report.Number(fitted.AIC, 4)))
		t.Notes = append(t.Notes, forecast...)
	}
	t.warn(fitted.Warnings...)
	if fitted.Poor && t.Scene.Forecast != ahead.Off {
		t.note(themes.Muted, "A poor fit gives no forecast.")
	}
}
