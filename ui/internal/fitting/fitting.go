// Package fitting fits the explorer's free fields to its data in the background, and keeps the last fit.
package fitting

import (
	"cmp"
	"context"
	"strings"
	"time"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/fitting/free"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view"
)

// seed is the fit command's default, so that the screen and the command give the same fit.
const seed = 1

// stageInterval is how often a long fit says how far it is.
const stageInterval = 250 * time.Millisecond

// Improved brings the best values so far.
type Improved struct{ Model *models.Model }

// Fitter runs one fit at a time.
type Fitter struct {
	lane      *jobs.Lane
	tolerance sim.Tolerance
	fitted    *sim.Fitted
	stage     string
}

// New returns a fitter that has no fit yet.
func New(runner *jobs.Runner, tolerance sim.Tolerance) *Fitter {
	return &Fitter{lane: runner.NewLane(), tolerance: tolerance}
}

// Fitted is the last fit that ran to its end, or nil.
func (f *Fitter) Fitted() *sim.Fitted { return f.fitted }

// Busy reports whether a fit is running.
func (f *Fitter) Busy() bool { return f.lane.Busy() }

// Stop ends a running fit. The values that it has sent stay.
func (f *Fitter) Stop() { f.lane.Stop() }

// Forget stops, and drops the last fit.
func (f *Fitter) Forget() {
	f.Stop()
	f.fitted = nil
}

// Objection tells what a state lacks for a fit, and is nil if it lacks nothing.
func Objection(state view.State) tea.Msg {
	switch {
	case state.Data == nil:
		return message.Tell("A fit needs data; d loads some.")
	case len(freeFields(state)) == 0:
		return message.Tell("Mark the fields to fit with *, and then press F.")
	default:
		return nil
	}
}

// Options gives the fit that a state asks for.
func Options(state view.State, tolerance sim.Tolerance) sim.FitOptions {
	options := sim.FitOptions{Tolerance: tolerance, Data: state.Data, Loss: state.Scene.Loss, Seed: seed}
	options.Free, options.Bounds, _ = free.Parse(state.Model, state.Scene.Free) // the scene was checked when it was set
	return options
}

// Start begins a fit to which there is no Objection. It answers with Improved as it goes, and at the end with a notice too.
func (f *Fitter) Start(state view.State) {
	options := Options(state, f.tolerance)
	f.stage = ""
	f.lane.Start(func(ctx context.Context, publish func(jobs.Result)) jobs.Result {
		options.Progress = func(better *models.Model) { publish(func() tea.Msg { return Improved{better} }) }
		last := time.Now()
		options.Stage = func(doing string, done, total int) {
			if time.Since(last) >= stageInterval {
				last = time.Now()
				publish(func() tea.Msg { f.stage = report.Stage(doing, done, total); return nil })
			}
		}
		fitted, err := sim.Fit(ctx, state.Model, options)
		return func() tea.Msg {
			if err != nil {
				return message.Complain(err)
			}
			f.fitted = fitted
			return message.Sequence{Improved{fitted.Model}, notice(fitted)}
		}
	})
}

// Doing says how far a running fit is. Of a quick one it says only that it runs.
func (f *Fitter) Doing() string { return cmp.Or(f.stage, "fitting") }

// notice says first whether a fit is good, and then what can be done next.
func notice(fitted *sim.Fitted) message.Notice {
	const details = "a shows the details, and u takes it back."
	warnings := fitted.Warnings
	line := text.In(themes.Accent, "Fitted. "+details)
	if fitted.Poor {
		line, warnings = text.In(themes.Bad, warnings[0]), warnings[1:]
	}
	switch {
	case fitted.Beyond != nil:
		line = line.Add(themes.Warning, "\n"+warnings[0]).Add(themes.Accent, " B takes it.")
	case fitted.Poor:
		line = line.Add(themes.Accent, "\n"+details)
	case len(warnings) > 0:
		line = line.Add(themes.Warning, "\n"+warnings[0])
	}
	return message.Notice(line)
}

// Beyond gives the state at the better fit that lies beyond the bounds, with bounds that allow it. If there is none, it tells why.
func (f *Fitter) Beyond(state view.State) (view.State, tea.Msg) {
	switch {
	case f.fitted == nil || f.fitted.Model != state.Model:
		return state, message.Tell("B takes a better fit that lies beyond a bound; first press F to fit.")
	case f.fitted.Beyond == nil:
		return state, message.Tell("No better fit was found beyond the bounds.")
	}
	state.Model = f.fitted.Beyond.Model
	state.Scene.Free = free.WithBounds(state.Model, state.Scene.Free, f.fitted.Beyond.Bounds)
	return state, Objection(state)
}

// ToggleFree frees a field for the fit, or fixes it again.
func ToggleFree(state view.State, field int) tea.Msg {
	state.Scene.Free = free.Toggle(state.Model, state.Scene.Free, field)
	names := cmp.Or(strings.Join(text.List(state.Scene.Free), ", "), "nothing")
	return message.Sequence{message.Amend(state), message.Tell("Free: " + names + ". F fits.")}
}

func freeFields(state view.State) []int {
	fields, _ := state.Scene.FreeFields(state.Model) // the scene was checked when it was set
	return fields
}
