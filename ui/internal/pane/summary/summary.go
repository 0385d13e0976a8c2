// Package summary is the pane that tells R0, what the disease does, and the equilibria. It works them out in the background.
package summary

import (
	"context"
	"slices"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

// Pane holds the last results. R0 has a lane of its own, since it is quick even where the analysis is slow.
type Pane struct {
	tolerance            sim.Tolerance
	r0Lane, analysisLane *jobs.Lane
	model                *models.Model // what the newest jobs were started for

	reproduction *sim.Reproduction
	analysis     *sim.Analysis
	analysed     *models.Model // the model that analysis is of
}

// New returns an empty pane.
func New(runner *jobs.Runner, tolerance sim.Tolerance) *Pane {
	return &Pane{tolerance: tolerance, r0Lane: runner.NewLane(), analysisLane: runner.NewLane()}
}

// Refresh starts the work for a model, unless that is the last one.
func (p *Pane) Refresh(m *models.Model) {
	if m == p.model {
		return
	}
	p.model = m
	p.r0Lane.Start(func(ctx context.Context, _ func(jobs.Result)) jobs.Result {
		reproduction, _ := sim.R0(ctx, m) // where there is none, the analysis says why
		return func() tea.Msg {
			p.reproduction = reproduction
			return nil
		}
	})
	p.analysisLane.Start(func(ctx context.Context, _ func(jobs.Result)) jobs.Result {
		if m.Delayed() || m.Forcing().Period > 0 { // their long runs would hold up the picture
			jobs.Pause(ctx, 2*jobs.FrameTime)
		}
		analysis, _ := sim.Analyze(ctx, m, p.tolerance) // it fails only when cancelled
		return func() tea.Msg {
			p.analysis, p.analysed = analysis, m
			return nil
		}
	})
}

// Forget drops the results of a model whose fields and states are not the next one's.
func (p *Pane) Forget() {
	p.r0Lane.Reset()
	p.analysisLane.Reset()
	p.model, p.reproduction, p.analysis, p.analysed = nil, nil, nil, nil
}

// Progress tells how up to date the analysis is.
func (p *Pane) Progress() jobs.Progress { return p.analysisLane }

// Current reports whether both R0 and the analysis are of the last model.
func (p *Pane) Current() bool { return p.r0Lane.Current() && p.analysisLane.Current() }

// Equilibria counts those that have been found, or the periodic solutions that take their place.
func (p *Pane) Equilibria() int {
	if p.analysis == nil {
		return 0
	}
	return report.Solutions(p.analysis)
}

// Details sets out in full the fit if it is of the present values, the analysis, the page's notes, and where the model comes from.
// Last comes the command that opens this screen. The fit and the page may be nil.
func (p *Pane) Details(state view.State, threshold text.Line, command string, fitted *sim.Fitted, page *view.Page) []text.Line {
	if p.analysis == nil || p.analysisLane.Stale() {
		return []text.Line{text.In(themes.Muted, "Working…")}
	}
	lines := report.Analysis(p.analysed, p.analysis, nil)
	if threshold != nil {
		const head = 2 // the title and the verdict
		lines = slices.Insert(lines, head, threshold)
	}
	if page != nil && page.Forecast != nil && fitted != nil {
		lines = slices.Concat(report.Forecast(page.Forecast, fitted.Model)[1:], []text.Line{nil}, lines)
	}
	if fitted != nil && fitted.Model == state.Model && state.Data != nil {
		lines = slices.Concat(report.Warnings(fitted.Warnings), report.Fit(fitted, state.Data, state.Scene.Loss), []text.Line{nil}, lines)
	}
	if page != nil && page.Notes != nil {
		lines = slices.Concat(lines, report.Heading(page.Title), page.Notes)
	}
	info := state.Model.Info()
	about := []text.Line{text.Plain(info.About), text.In(themes.Muted, info.Source), text.In(themes.Muted, command)}
	return slices.Concat(lines, report.Heading("About"), about)
}
