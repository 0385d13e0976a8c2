package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"epiterm/internal/calendar"
	"epiterm/internal/paths"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/span"
	"epiterm/ui/internal/view"
)

// modelFlags are the flags of every command that takes a MODEL.
type modelFlags struct {
	set           []string
	preset, until string
	edits         view.Edits
	tolerance     sim.Tolerance

	app *app
	// prepare, if it is set, has the model first, before any flag.
	prepare func(*models.Model) *models.Model
	// show gives the scene that the flags make of a preset's. It names the data and the start.
	show func(view.Scene) (view.Scene, error)
	// These are known once the model is open.
	base    *models.Model // before --set and --until
	changes []change
}

// change names the field of a --change, and the parameters that hold its time and its value.
type change struct{ field, at, after string }

func (c change) time(m *models.Model) float64 {
	at, _ := m.Field(c.at) // the change has added it
	return m.Value(at)
}

// takesModel is the annotation of the commands whose first argument is a MODEL.
const takesModel = "model"

// withModel gives a command its MODEL argument and the flags that go with it.
func (a *app) withModel(command *cobra.Command) *modelFlags {
	f, flags := &modelFlags{app: a}, command.Flags()
	flags.StringArrayVar(&f.set, "set", nil, "give a parameter or starting value, as `name=value`; repeatable")
	flags.StringVar(&f.preset, "preset", "", "start from the model's preset of this `name`")
	flags.StringVar(&f.edits.Infected, "infected", "", "the infected `states`, such as E,I; if empty, they are worked out from the equations")
	flags.StringArrayVar(&f.edits.Changes, "change", nil, "from a time or date on, give a field a value, as `name@time=value`; repeatable")
	flags.StringVar(&f.until, "until", "", "the `time` or date at which the run ends")
	flags.Float64Var(&f.tolerance.Relative, "rtol", 0, "the solver's relative tolerance (default 1e-9)")
	flags.Float64Var(&f.tolerance.Absolute, "atol", 0, "the solver's absolute tolerance (default 0)")
	command.Annotations = map[string]string{takesModel: "yes"}
	if command.Args == nil {
		command.Args = arguments("a MODEL: a built-in name (see epiterm list), a file, or - for standard input")
	}
	command.ValidArgsFunction = func(_ *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		var names []string
		for _, name := range models.Builtins() {
			if len(args) == 0 && strings.HasPrefix(name, prefix) {
				names = append(names, name)
			}
		}
		return names, cobra.ShellCompDirectiveDefault
	}
	complete(command, "preset", func(m *models.Model) (names []string) {
		for _, preset := range m.Presets() {
			names = append(names, preset.Name)
		}
		return names
	})
	complete(command, "set", func(m *models.Model) (names []string) {
		for _, field := range m.Fields() {
			names = append(names, field.Name+"=")
		}
		return names
	})
	return f
}

// complete offers the shell the values of a flag, which may depend on the model.
func complete(command *cobra.Command, flag string, values func(*models.Model) []string) {
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(flag, func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		m, err := models.Open(append(args, defaultModel)[0])
		if err != nil {
			return nil, cobra.ShellCompDirectiveError
		}
		return values(m), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	})
}

// arguments accepts exactly the arguments described.
func arguments(wanted ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		switch {
		case len(args) < len(wanted):
			return fmt.Errorf("%s needs %s", command.Name(), wanted[len(args)])
		case len(args) > len(wanted):
			return fmt.Errorf("%q is one argument too many; to give a value, write --set name=value", args[len(wanted)])
		}
		return nil
	}
}

// open loads a model with the values that the flags give it, and the scene of the preset that they name.
func (f *modelFlags) open(name string) (s view.State, err error) {
	if err := f.tolerance.Check(); err != nil {
		return s, usageError{err}
	}
	if s.Model, err = f.app.openModel(name); err != nil {
		return s, err
	}
	if f.prepare != nil {
		f.edits.Start, _ = calendar.Parse(f.app.flags.Lookup("start").Value.String()) // zero if it is no date
		s.Model = f.prepare(s.Model)
	}
	if f.app.flags.Changed("infected") && f.edits.Infected == "" {
		f.edits.Infected = view.NoNames
	}
	dated, err := f.dated(s.Model)
	if err != nil {
		return s, err
	}
	f.edits.Base, f.edits.Start, f.edits.From = dated.Edits.Base, dated.Edits.Start, dated.Edits.From
	s.Model, s.Edits, s.Data = dated.Model, f.edits, dated.Data
	if s.Model, err = f.edited(s.Model); err != nil {
		return s, err
	}
	if f.preset != "" {
		if s, err = view.ApplyPreset(s, f.preset, f.locate); err != nil {
			return s, err
		}
	}
	f.base = s.Model
	if s.Model, err = f.withValues(s.Model, f.set); err != nil {
		return s, err
	}
	if s.Model, err = f.withPresentFormulas(s.Model); err != nil {
		return s, err
	}
	f.app.zeroIsDefault("rtol")
	f.warnOfLostSettings()
	f.warnOfDateSettings(s.Model)
	return s, nil
}

// withSpan chooses an end for an open-ended model, at the values that the flags will give it. Their mistakes are reported later.
func (f *modelFlags) withSpan(ctx context.Context, m *models.Model) *models.Model {
	if !m.Info().OpenEnded {
		return m
	}
	values, err := f.edits.Apply(m)
	if err == nil && f.preset != "" {
		values, _, err = values.WithPreset(f.preset)
	}
	if err == nil {
		values, err = f.withValues(values, f.set)
	}
	if err != nil {
		return m
	}
	return span.Choose(ctx, m, values)
}

// setsEnd reports whether the command line itself says when the run ends.
func (f *modelFlags) setsEnd() bool {
	return f.until != "" || slices.ContainsFunc(f.set, func(setting string) bool { return f.fieldOf(setting) == len(f.base.Fields())-1 })
}

// fieldOf gives the field that a setting names, or -1 if it names a whole group.
func (f *modelFlags) fieldOf(setting string) int {
	name, _, _ := strings.Cut(setting, "=")
	if field, err := f.base.Field(name); err == nil {
		return field
	}
	return -1
}

// edited applies --infected and --change.
func (f *modelFlags) edited(m *models.Model) (*models.Model, error) {
	m, err := view.Edits{Infected: f.edits.Infected}.Apply(m)
	if err != nil {
		return nil, err
	}
	for _, written := range f.edits.Changes {
		if m, err = (view.Edits{Changes: []string{written}}).Apply(m); err != nil {
			return nil, err
		}
		at, after, _ := m.LastChange()
		name, _, _ := strings.Cut(written, "@")
		field, _ := m.Field(name) // the change has found it
		f.changes = append(f.changes, change{m.Fields()[field].Name, m.Fields()[at].Name, m.Fields()[after].Name})
		f.warnOfRepeatedChange(m, written)
	}
	return m, nil
}

// findData finds a preset's data beside the model. Some models name them from the working folder, which serves if nothing else does.
func findData(model, name string) string {
	if path := paths.Beside(model, name); paths.Exists(path) || !paths.Exists(name) {
		return path
	}
	return name
}

// locate is findData, with a warning if they are not beside the model.
func (f *modelFlags) locate(model, name string) string {
	if path := findData(model, name); path == paths.Beside(model, name) {
		return path
	}
	if f.app.flags.Lookup("data") != nil && !f.app.flags.Changed("data") {
		f.app.warn("the preset's data, " + name + ", are not beside the model, so they are read from the working folder")
	}
	return name
}

// withValues applies --set and --until.
func (f *modelFlags) withValues(m *models.Model, settings []string) (_ *models.Model, err error) {
	for _, setting := range settings {
		if !strings.Contains(setting, "=") {
			return nil, usageError{errors.New("--set " + setting + ": write name=value")}
		}
	}
	m, failed, err := view.SetAll(m, settings)
	if err != nil {
		return nil, fmt.Errorf("--set %s: %w", failed, err)
	}
	if f.until != "" {
		if m, err = m.Set(m.Fields()[len(m.Fields())-1].Name, f.until); err != nil {
			return nil, fmt.Errorf("--until %s: %w", f.until, err)
		}
	}
	return m, nil
}

// onModel wraps the work of a command whose first argument is a MODEL.
func (a *app) onModel(command *cobra.Command, work func(context.Context, *models.Model, *modelFlags) error) *cobra.Command {
	flags := a.withModel(command)
	start := command.Flags().String("start", "", "the `date` at which the run starts, so that a date can stand for a time")
	flags.show = func(view.Scene) (view.Scene, error) {
		if _, err := calendar.Parse(*start); err != nil && *start != "" {
			return view.Scene{}, usageError{fmt.Errorf("--start: %w", err)}
		}
		return startScene(command.Flags()), nil
	}
	command.RunE = a.action(func(ctx context.Context, args []string) error {
		state, err := flags.open(args[0])
		if err != nil {
			return err
		}
		m := a.withVariedAsSet(state.Model)
		if !reportsWarnings(command) {
			a.warn(m.Warnings()...)
		}
		return work(ctx, m, flags)
	})
	return command
}

// withVariedAsSet takes the placeholders that --vary gives values to as set, so that no warning names them.
func (a *app) withVariedAsSet(m *models.Model) *models.Model {
	flag := a.flags.Lookup("vary")
	if flag == nil || m.Placeholders() == nil {
		return m
	}
	ranges := []string{flag.Value.String()}
	if list, repeatable := flag.Value.(pflag.SliceValue); repeatable {
		ranges = list.GetSlice()
	}
	for _, written := range ranges {
		r, err := sim.ParseRange(m, written)
		if err != nil || !slices.Contains(m.Placeholders(), r.Field) { // the command reports the mistake
			continue
		}
		if set, err := m.With(r.Field, m.Value(r.Field)); err == nil {
			m = set
		}
	}
	return m
}

// reportsWarnings tells whether a command prints a report that lists the model's warnings itself, as a plain analyze does.
func reportsWarnings(command *cobra.Command) bool {
	isOn := func(flag string) bool { return command.Flags().Lookup(flag).Value.String() == "true" }
	return command.Name() == "analyze" && !slices.ContainsFunc([]string{"json", "working", "latex"}, isOn)
}

// require makes it a mistake of usage to leave out one of these flags.
func require(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = command.MarkFlagRequired(flag) // fails only for a flag that does not exist
	}
}
