package view

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/internal/paths"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
)

// State is a model as the user has it, and how it is shown. It is a value: a change makes a new one.
type State struct {
	Model *models.Model
	Edits Edits
	Scene Scene
	Data  *sim.Data
	Pins  []Pin
	Fit   Fit
}

// Fit is a fit, with what it was made for. It is part of the state, so that undo takes it back.
type Fit struct {
	fitted *sim.Fitted
	data   *sim.Data
	loss   sim.Loss
	// model is the fitted one, with any interventions that were added since.
	model *models.Model
}

// WithFit returns the state with a fit that holds for its model, its data and its loss, or with none.
func (s State) WithFit(fitted *sim.Fitted) State {
	s.Fit = Fit{fitted, s.Data, cmp.Or(s.Scene.Loss, sim.Squares), s.Model}
	return s
}

// Fitted gives the last fit, or nil once the data, the loss or the equations are others. The values may have moved since.
func (s State) Fitted() *sim.Fitted {
	f := s.Fit
	if f.fitted == nil || s.Data == nil || f.data != s.Data || f.loss != cmp.Or(s.Scene.Loss, sim.Squares) {
		return nil
	}
	if _, related := f.model.Differences(s.Model); !related {
		return nil
	}
	return f.fitted
}

// Piped is the name of a model that came from standard input, and so has no file.
const Piped = "stdin"

// NoNames is a list of infected states that names none, so that they are worked out from the equations.
const NoNames = ","

// Edits are what was changed of a model's text, and not only of its values.
type Edits struct {
	// Base is the model before the edits. It may be nil while there is none but Infected, which can be made twice.
	Base *models.Model
	// Start, unless it is zero, is the date at which the model's own start falls. From, unless it is nil, is a later time to start at.
	Start    time.Time
	From     *float64
	Infected string
	// Changes are written NAME@TIME=VALUE: from that time on, the field has that value.
	Changes []string
	// Draft is not nil if the model's text comes from the editor, and no file holds it.
	Draft *Draft
}

// Draft tells how a text from the editor stands to the file whose name its model bears.
type Draft struct {
	// OnDisk is what the file held when the text was begun or last saved, and nil if there was no file.
	OnDisk []byte
	// Kept is the text that is not lost with the explorer: the file's, a built-in model's, or the template.
	Kept string
	// Wanted is set only as the explorer starts. It names a file that gives no model yet, for the editor to open.
	Wanted string
}

// Reread gives a state with a new version of its model, which gets the state's edits and the values that were set in another model.
// Edits that no longer fit are dropped. A scene that names something which the model has lost goes back to its defaults.
func Reread(s State, m, values *models.Model) State {
	s.Edits.Base = m
	s.Edits = StartingAs(s, s.Edits)
	edited, err := s.Edits.Apply(m)
	if err != nil {
		s.Edits = StartingAs(s, Edits{Base: m})
		if edited, err = s.Edits.Apply(m); err != nil {
			edited, s.Edits = m, Edits{}
		}
	}
	s.Model = edited.WithValuesOf(values)
	if scene := s.Scene; scene.Check(s.Model) != nil {
		s.Scene = Scene{View: scene.View, Log: scene.Log, Data: scene.Data, Reading: scene.Reading, FitWindow: scene.FitWindow}
	}
	return ReloadPins(s, m)
}

// Unedited gives the model that some edits have made m of.
func Unedited(m *models.Model, e Edits) *models.Model {
	if e.Base != nil {
		return e.Base
	}
	return m.Reset()
}

// Apply makes the edits to a model.
func (e Edits) Apply(m *models.Model) (_ *models.Model, err error) {
	if !e.Start.IsZero() {
		if m, err = m.WithStartDate(e.Start); err != nil {
			return nil, err
		}
	}
	if e.From != nil {
		if m, err = m.WithStartTime(*e.From); err != nil {
			return nil, err
		}
	}
	if e.Infected != "" {
		if m, err = m.WithInfected(e.Infected); err != nil {
			return nil, fmt.Errorf("infected states: %w", err)
		}
	}
	for _, change := range e.Changes {
		if m, err = applyChange(m, change); err != nil {
			return nil, fmt.Errorf("%s: %w", change, err)
		}
	}
	return m, nil
}

func applyChange(m *models.Model, change string) (*models.Model, error) {
	name, rest, _ := strings.Cut(change, "@")
	when, what, ok := strings.Cut(rest, "=")
	if !ok {
		return nil, errors.New("write NAME@TIME=VALUE, as in beta@30=0.1")
	}
	field, err := m.Field(name)
	if err != nil {
		return nil, err
	}
	if err := calendar.Of(m).CheckTime(when); err != nil {
		return nil, err
	}
	at, err := m.Evaluate(when)
	if err != nil {
		return nil, err
	}
	value, err := m.Evaluate(what)
	if err != nil {
		return nil, err
	}
	return m.WithChange(field, at, value)
}

// Assign sets fields from a list such as "β = 0.3, I = 5".
func Assign(m *models.Model, list string) (*models.Model, error) {
	m, _, err := SetAll(m, text.List(list))
	return m, err
}

// SetAll sets fields from settings that are written name=value, in their order. One that fails is tried again after the others,
// since with S = N - I, a smaller N may be possible only with a smaller I. If it still fails, it is returned with the error.
func SetAll(m *models.Model, settings []string) (_ *models.Model, failed string, err error) {
	var waiting []string
	for i, setting := range settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, setting, fmt.Errorf("%q: write name = value", setting)
		}
		next, problem := m.Set(name, value)
		if problem == nil {
			m = next
			continue
		}
		if waiting = append(waiting, setting); err == nil {
			failed, err = setting, problem
		}
		// Trying it again would undo a later setting of the same name.
		if slices.ContainsFunc(settings[i+1:], func(later string) bool { return strings.HasPrefix(later, name+"=") }) {
			return nil, setting, problem
		}
	}
	switch len(waiting) {
	case 0:
		return m, "", nil
	case len(settings):
		return nil, failed, err
	}
	return SetAll(m, waiting)
}

// WithPreset returns the state with a preset's values, shown as the preset says. It reads no data.
func (s State) WithPreset(name string) (State, error) { return ApplyPreset(s, name, paths.Beside) }

// ApplyPreset is WithPreset with a given way to find the data file that the preset names, beside the model's file.
func ApplyPreset(s State, name string, locate func(file, name string) string) (State, error) {
	m, preset, err := s.Model.WithPreset(name)
	if err != nil {
		return s, err
	}
	scene := Zoomed(s.Scene, 0, 0)
	// What another preset set up, such as a fan, must not linger.
	scene.Fan, scene.Series, scene.Real = "", "", ""
	if preset.Show != "" {
		scene = Scene{
			Select: scene.Select, Goal: scene.Goal,
			Data: scene.Data, Reading: scene.Reading, Free: scene.Free, Loss: scene.Loss, Forecast: scene.Forecast,
		}
	}
	scene.FullWindow, scene.FitWindow = s.Scene.FullWindow, s.Scene.FitWindow
	words := SplitWords(preset.Show)
	if NamesData(words) { // the way to read one file does not suit another
		scene.Reading, scene.FitWindow = sim.DataOptions{}, ""
	}
	next := s
	next.Model, next.Scene, next.Pins = m, scene, OwnPins(s)
	if next, err = WithOptions(next, Located(words, m.Info().Name, locate)...); err != nil {
		return s, fmt.Errorf("the preset %q: %w", preset.Name, err)
	}
	return next, nil
}

// NamesData reports whether some options name a data file, or none in place of one.
func NamesData(words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(word, "data=") })
}

// Located gives options that stand in a file, with the path of their data as it is from the working folder.
func Located(words []string, file string, locate func(file, name string) string) []string {
	words = slices.Clone(words)
	for i, word := range words {
		if name, ok := strings.CutPrefix(word, "data="); ok && name != "" {
			words[i] = "data=" + locate(file, name)
		}
	}
	return words
}

// SameData reports whether two scenes read the same file in the same way, and take the same rows.
func SameData(a, b Scene) bool {
	return a.Data == b.Data && sameReading(a.Reading, b.Reading) && a.FitWindow == b.FitWindow
}

// Command gives the command line that opens the explorer in this state.
func (s State) Command() string {
	words := []string{"epiterm", modelArgument(s.Model.Info())}
	if s.Edits.Infected != "" {
		words = append(words, "--infected", s.Edits.Infected)
	}
	for _, change := range s.Edits.Changes {
		words = append(words, "--change", change)
	}
	for i, field := range s.Model.Fields() {
		if s.Model.Changed(i) || field.Kind == models.EndTime && s.Model.Info().EndChosen {
			words = append(words, "--set", setting(s.Model, i))
		}
	}
	for _, word := range s.Scene.Words() {
		words = append(words, strings.SplitN("--"+word, "=", 2)...)
	}
	return ShellLine(words...)
}

// modelArgument keeps the name of a file from being taken for a flag or a command.
func modelArgument(info models.Info) string {
	if info.Name == Piped {
		return "-"
	}
	bare := filepath.Base(info.Name) == info.Name && filepath.Ext(info.Name) == ""
	if !info.Builtin && (bare || strings.HasPrefix(info.Name, "-")) {
		return "./" + info.Name
	}
	return info.Name
}

func setting(m *models.Model, field int) string {
	if c, t := calendar.Of(m), m.Value(field); m.Fields()[field].Dated && c.Covers(t) && c.Round(t) == t && c.Unit() >= calendar.Day {
		if date := c.ISO(t); calendar.Lookalike(date) != "" {
			return m.Fields()[field].Name + "=" + date
		}
	}
	return m.Fields()[field].Name + "=" + strconv.FormatFloat(m.Value(field), 'g', -1, 64)
}

// plainWord needs no quotes in a shell.
var plainWord = regexp.MustCompile(`^[\pL\pN_./,:@+-][\pL\pN_./,:=@+-]*$`)

// ShellLine joins words so that a POSIX shell reads them as they are.
func ShellLine(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
