package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/dating"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/view"
)

// sceneFlags are the flags of the commands that show a view.
type sceneFlags struct {
	*modelFlags
	scene view.Scene
	pin   []string
	// presetScene is the scene before the flags had their way: the preset's, or an empty one.
	presetScene view.Scene
}

func (a *app) withScene(command *cobra.Command) *sceneFlags {
	f := &sceneFlags{modelFlags: a.withModel(command)}
	f.scene.Bind(command.Flags(), view.All)
	f.show = func(preset view.Scene) (view.Scene, error) {
		if a.flags.Changed("data") && f.scene.Data == "" {
			preset.Reading, preset.FitWindow = sim.DataOptions{}, ""
		}
		return preset.With(view.Given(a.flags)...)
	}
	bindPins(command, &f.pin)
	for _, flag := range []string{"view", "beside"} {
		complete(command, flag, func(*models.Model) (names []string) {
			for _, name := range view.Names {
				names = append(names, string(name))
			}
			return names
		})
	}
	return f
}

// state opens a model and its data. The flags have their way over what a preset would show.
func (f *sceneFlags) state(name string) (s view.State, err error) {
	if err := view.CheckNumbers(f.scene); err != nil {
		return s, usageError{err}
	}
	if s, err = f.open(name); err != nil {
		return s, err
	}
	f.presetScene = s.Scene
	if s.Scene, err = f.show(s.Scene); err != nil {
		return s, err
	}
	if err := cmp.Or(s.Scene.Check(s.Model), view.CheckDates(s.Scene, s.Model)); err != nil {
		return s, err
	}
	if s, err = f.withPins(s, f.pin); err != nil {
		return s, err
	}
	if s.Data == nil || f.until == "" {
		return s, nil
	}
	start, end := view.Reach(s.Model, s.Data)
	goesOn := func(o sim.Observation) bool { return slices.Max(o.Times) >= end }
	if !view.IsSet(s.Scene, "to") && !slices.ContainsFunc(dating.Whole(s).Observations, goesOn) { // or the view would end with the data
		if s.Scene.To = end; !view.IsSet(s.Scene, "from") {
			s.Scene.From = start
		}
	}
	return dating.Until(s)
}

// dated reads the data, if there are any, and gives a model the start that they and the flags ask for.
// This comes before all else, since any other flag may hold a date.
func (f *modelFlags) dated(m *models.Model) (s view.State, err error) {
	s.Model = m
	reader := dating.Undated(m, f.edits)
	if values, preset, err := reader.WithPreset(f.preset); f.preset != "" && err == nil { // a mistake is reported in its turn
		words := slices.DeleteFunc(view.SplitWords(preset.Show), view.IsPin)
		reader = values
		s.Scene, _ = s.Scene.With(view.Located(words, m.Info().Name, findData)...)
	}
	if s.Scene, err = f.show(s.Scene); err != nil {
		return s, err
	}
	var data *sim.Data
	if s.Scene.Data != "" {
		values, _ := f.withValues(reader, f.set) // nil if one is a date
		if data, err = sim.ReadData(s.Scene.Data, cmp.Or(values, reader), s.Scene.Reading); err != nil {
			return s, err
		}
	}
	s.Edits = view.Edits{Infected: f.edits.Infected}
	return dating.WithData(s, data)
}

// warnOfUnused warns of the options that a state's page does not heed, among those that were given and that concern accepts.
func (f *sceneFlags) warnOfUnused(s view.State, concern func(option string) bool) {
	var options []string
	for _, word := range view.Given(f.app.flags) {
		option, _, _ := strings.Cut(word, "=")
		options = append(options, option)
	}
	for _, option := range slices.Compact(options) {
		switch {
		case view.IsSet(s.Scene, option):
			if reason := view.Unused(s, option); reason != "" && concern(option) {
				f.app.warn("--" + option + " " + reason)
			}
		case view.IsSet(f.presetScene, option): // it has undone the preset
		case option == "step" || option == "runs" || option == "population":
			f.app.zeroIsDefault(option)
		case option == "seed" && !s.Scene.Stochastic && concern(option):
			f.app.idle("without --stochastic", option)
		case strings.Trim(f.app.flags.Lookup(option).Value.String(), `[]"`) == "":
			f.app.idle("when it is empty, unless a preset has set it", option)
		}
	}
}

// warnOfStill warns of the flags that a page does not heed, where no key can turn to another page.
func (f *sceneFlags) warnOfStill(ctx context.Context, s view.State, concern func(option string) bool) {
	f.warnOfUnused(s, concern)
	shown := s.Scene.Shown()
	if shown != view.Time && s.Scene.Beside != view.Time {
		f.app.idle("on the "+text.Capital(string(shown))+" view; it goes with --view time", "pin")
	} else if s.Data == nil {
		f.warnOfLostChanges(s.Model)
	}
	if chosen := s.Scene.Equilibrium; chosen != 0 && view.Unused(s, "equilibrium") == "" {
		analysis, err := sim.Analyze(ctx, s.Model, f.tolerance)
		if err != nil {
			return // the page says why
		}
		if n := len(analysis.Equilibria) + len(analysis.PeriodicSolutions); n > 0 && (chosen < 0 || chosen >= n) {
			f.app.warn(fmt.Sprintf("--equilibrium counts from 0 to %d here, so %d is taken as %d", n-1, chosen, (chosen%n+n)%n))
		}
	}
}
