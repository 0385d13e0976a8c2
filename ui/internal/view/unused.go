package view

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/view/metrics"
)

// viewsOf lists the views that heed an option. One that is not listed acts on the Time view alone.
var viewsOf = map[string][]Name{
	"view":        Names,
	"select":      {Time, Spectrum, Diagram, Map, Sensitivity, Equations},
	"log":         {Time, Diagram, Map},
	"x":           {Phase},
	"y":           {Phase, Diagram},
	"vary":        {Diagram, Map},
	"metric":      {Map, Sensitivity},
	"real":        {Spectrum},
	"equilibrium": {Spectrum, Equations},
}

// VariedAxes counts the axes of a view along which a field varies.
func VariedAxes(name Name) int {
	switch name {
	case Diagram:
		return 1
	case Map:
		return 2
	default:
		return 0
	}
}

// NeedsData reports whether an option says how to read a data file.
func NeedsData(option string) bool {
	return slices.Contains([]string{
		"window", "observe", "time", "start", "time-unit", "where", "dates", "decimal", "sheet",
		"count", "sum-rows", "period", "weeks", "missing", "negative",
	}, option)
}

// Unused tells why a state's page does not heed an option that is set, in words that follow the option's name.
// It gives nothing if the page does heed it.
func Unused(state State, option string) (reason string) {
	switch {
	case option == "full-window", option == "start" && calendar.Prefix(state.Scene.Reading.Start) != "":
		return ""
	case option == "beside" && Second(state.Scene) == "":
		return "has no effect, since it names the view that is shown; --view chooses the first"
	case option == "beside":
		return ""
	}
	for _, alone := range slices.Backward(Each(state)) {
		if reason = unusedAlone(alone, option); reason == "" {
			break
		}
	}
	return reason
}

func unusedAlone(state State, option string) string {
	s, shown := state.Scene, state.Scene.Shown()
	views, listed := viewsOf[option]
	if !listed {
		views = []Name{Time}
	}
	switch {
	case option == "free" && FitsForPlot(state):
		return ""
	case option == "free":
		return "has no effect, since nothing is fitted here; epiterm fit does that"
	case !slices.Contains(views, shown):
		return "has no effect on the " + text.Capital(string(shown)) + " view; it goes with --view " + joinViews(views)
	case (NeedsData(option) || option == "loss" || option == "forecast") && s.Data == "":
		return "has no effect without --data"
	case option == "forecast" && s.Forecast.Asked() && s.crowdsOutForecast():
		return "draws nothing beside --fan, --method or --stochastic"
	case option == "forecast" && s.Free == "":
		return "has no effect without a fit; --free names the fields to fit"
	case option == "step" && s.Method == "":
		return "has no effect without --method"
	case (option == "runs" || option == "seed" || option == "population") && !s.Stochastic:
		return "has no effect without --stochastic"
	case option == "select" && shown == Time && s.Fan == "":
		return "has no effect on the Time view without --fan"
	case option == "select" && VariedAxes(shown) > 0 && len(s.Vary) > 0:
		return "has no effect, since --vary names the axes"
	}
	return partlyUsed(state, option)
}

// FitsForPlot reports whether a state asks for a forecast, and has all that the fit behind it needs.
func FitsForPlot(state State) bool {
	s := state.Scene
	return s.Forecast.Asked() && s.Free != "" && state.Data != nil && !s.crowdsOutForecast() && (s.Shown() == Time || s.Beside == Time)
}

// partlyUsed tells what a page leaves out of an option that it heeds.
func partlyUsed(state State, option string) string {
	s, m := state.Scene, state.Model
	switch option {
	case "from", "to":
		return unusedZoom(state, option)
	case "goal":
		if !slices.ContainsFunc(Plotted(state), func(series string) bool { return s.limits(m, series) != nil }) {
			return "sets no limit on a curve of this chart; epiterm solve prints where it is met"
		}
	case "series":
		if len(text.List(s.Series)) > MaxSeries {
			return fmt.Sprintf("names more than %d series; only the first %[1]d are drawn", MaxSeries)
		}
	case "log":
		if metric, err := m.Metric(s.Metric); s.Shown() == Map && err == nil && metrics.Classes(metric) != nil {
			return "has no effect on a map of classes"
		}
	case "split":
		if s.Split == splitOn && len(Plotted(state)) > maxSplit {
			return fmt.Sprintf("has no effect on more than %d series", maxSplit)
		}
		for _, name := range s.secondChart() {
			drawn := func(other string) bool { return symbol(m, other).Name == symbol(m, name).Name }
			if state.Data == nil && !slices.ContainsFunc(Plotted(state), drawn) {
				return "names " + name + ", which is not drawn; --series chooses the series"
			}
		}
	case "vary":
		if axes := VariedAxes(s.Shown()); len(s.Vary) > axes {
			return "names more axes than the view has; " + strings.Join(s.Vary[axes:], " and ") + " is left out"
		}
		if axes, _ := s.Axes(m); s.Shown() == Diagram && len(axes) > 0 && axes[0].Count > 0 && !Integrates(context.Background(), state) {
			return "gives a count that has no effect, since the Diagram view chooses its own steps"
		}
	}
	return ""
}

func unusedZoom(state State, option string) string {
	start, end := state.Model.Span()
	from, to := state.Scene.Window(state.Model, state.Data)
	if s := state.Scene.withZoomTimes(state.Model); option == "from" && s.From != from || option == "to" && s.To != to {
		when := func(t float64) string { return cmp.Or(calendar.Of(state.Model).Words(t), fmt.Sprint(t)) }
		return fmt.Sprintf("does not give a span within the run, which goes from %s to %s; the view shows %s to %s",
			when(start), when(end), when(from), when(to))
	}
	return ""
}

func joinViews(views []Name) string {
	names := make([]string, len(views))
	for i, name := range views {
		names[i] = string(name)
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return names[0]
}

// Integrates reports whether a state's page may depend on a run, and so on its end and on the solver's tolerances.
func Integrates(ctx context.Context, state State) bool {
	s, r := state.Scene, Request{Model: state.Model, Scene: state.Scene, Memo: &Memo{}}
	switch s.Shown() {
	case Diagram:
		v, err := newDiagramView(r) // the view reports a mistake
		if err != nil || forcedAlong(r.Model, v.along) {
			return true
		}
		d, err := r.Memo.Thresholds(ctx, r.Model, sim.ThresholdOptions{Range: v.along})
		return err != nil || !v.showsEquilibria(ctx, d)
	case Map:
		choice, err := chooseMap(ctx, r)
		return err != nil || NeedsRun(choice.Metric)
	case Sensitivity:
		metric, _, err := metrics.ForSensitivity(ctx, r.Model, s.Metric)
		return err != nil || NeedsRun(metric)
	case Spectrum, Equations:
		return false
	default:
		return true
	}
}

// NeedsRun reports whether a metric depends on the run up to its end. Equilibria and cycles are solved for in ways of their own.
func NeedsRun(metric *models.Metric) bool {
	ofRun := []models.ProbeKind{
		models.ProbeInfections, models.ProbePeak, models.ProbePeakTime, models.ProbeTrough, models.ProbeFinal, models.ProbeMean,
	}
	return slices.ContainsFunc(metric.Probes, func(p models.Probe) bool { return slices.Contains(ofRun, p.Kind()) })
}
