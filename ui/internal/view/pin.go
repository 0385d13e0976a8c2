package view

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/ui/internal/draw/text"
)

// MaxPins is the most runs that can be pinned. More could not be told apart in a small chart.
const MaxPins = 4

// Pin is a run that the Time view compares the present one with.
type Pin struct {
	// Name is empty unless one was given. The pin is then named by what sets it apart.
	Name  string
	Model *models.Model
	Edits Edits
	// Scripted tells that a preset or a lesson made it, so that the next one may take it away.
	Scripted bool
	// Outdated tells that its model's file has other equations by now.
	Outdated bool
}

// SamePins reports whether two lists hold the same runs under the same names.
func SamePins(a, b []Pin) bool {
	return slices.EqualFunc(a, b, func(a, b Pin) bool { return a.Name == b.Name && a.Model == b.Model && a.Outdated == b.Outdated })
}

// OwnPins lists the pins that the user has made.
func OwnPins(s State) []Pin {
	return slices.DeleteFunc(slices.Clone(s.Pins), func(p Pin) bool { return p.Scripted })
}

// WithOptions returns the state with the options of a preset or a lesson: those of a scene, and pin=… as ParsePin reads it.
// Such pins replace those of earlier presets and steps, and the user's oldest if there is no room. An empty one only removes.
func WithOptions(s State, words ...string) (State, error) {
	var options []string
	var pins []Pin
	repinned := false
	for _, word := range words {
		written, isPin := strings.CutPrefix(word, "pin=")
		if repinned = repinned || isPin; !isPin {
			options = append(options, word)
		} else if written != "" {
			pin, err := ParsePin(s, written, nil)
			if err != nil {
				return s, fmt.Errorf("%s: %w", word, err)
			}
			pin.Scripted = true
			pins = append(pins, pin)
		}
	}
	if len(pins) > MaxPins {
		return s, fmt.Errorf("at most %d runs can be pinned", MaxPins)
	}
	scene, err := s.Scene.With(options...)
	if err != nil {
		return s, err
	}
	if s.Scene = scene; repinned {
		s.Pins = JoinPins(pins, OwnPins(s))
	}
	return s, s.Scene.Check(s.Model)
}

// StartingAs returns some edits with the start that a state's model has. A date in their Base's text gives way only to the option start.
func StartingAs(s State, e Edits) Edits {
	e.Start, e.From = s.Edits.Start, s.Edits.From
	if calendar.Of(e.Base).Known() && s.Scene.Reading.Start == "" {
		e.Start, e.From = time.Time{}, nil
	}
	return e
}

// IsPin reports whether an option of a preset or a lesson is a pin, and so none of a scene.
func IsPin(word string) bool { return strings.HasPrefix(word, "pin=") }

// JoinPins gives the first list, and as many of the newest of the second as there is room for.
func JoinPins(first, second []Pin) []Pin {
	return slices.Concat(first, second[max(len(first)+len(second)-MaxPins, 0):])
}

// endsInHour finds a colon that belongs to a time of day. Nor does the one in a path such as C:\ end a name.
var endsInHour = regexp.MustCompile(`\d-\d\dT\d\d$`)

// ParsePin reads "NAME: ITEM, ITEM", whose name may be left out. Each item changes the run, beginning with the present one.
// It is name=value, an intervention name@time=value, "preset NAME", "infected NAMES", or "model NAME" to begin anew
// with a model that open finds. Without open, that is refused.
func ParsePin(s State, written string, open func(name string) (*models.Model, error)) (pin Pin, err error) {
	pin = Pin{Model: s.Model, Edits: s.Edits}
	if name, rest, named := strings.Cut(written, ":"); named && strings.IndexAny(rest, `\/`) != 0 && !endsInHour.MatchString(name) {
		pin.Name, written = strings.TrimSpace(name), rest
	}
	var settings []string
	for i, item := range text.List(written) {
		keyword, rest, _ := strings.Cut(item, " ")
		name, _, assigns := strings.Cut(item, "=")
		switch rest = strings.TrimSpace(rest); {
		case assigns && strings.Contains(name, "@"):
			err = pin.edit(Edits{Changes: []string{item}})
		case assigns && (keyword != "preset" || strings.HasPrefix(rest, "=")):
			settings = append(settings, item)
		case keyword == "infected":
			err = pin.edit(Edits{Infected: cmp.Or(rest, NoNames)})
		case keyword == "preset" && settings == nil:
			var preset models.Preset
			pin.Model, preset, err = pin.Model.WithPreset(text.Unquote(rest))
			pin.Name = cmp.Or(pin.Name, strings.ReplaceAll(preset.Name, ":", ""))
		case keyword == "model" && open == nil:
			err = errors.New("only the command line can pin the run of another model")
		case keyword == "model" && i == 0:
			var other *models.Model
			if other, err = open(rest); err == nil {
				pin.Edits = StartingAs(s, Edits{Base: other})
				pin.Model, err = pin.Edits.Apply(pin.Edits.Base)
			}
		case keyword == "model" || keyword == "preset":
			err = fmt.Errorf("%q must come first", item)
		default:
			err = fmt.Errorf("%q: write name=value, or with a name for the run as in 'masks: beta=0.2'", item)
		}
		if err != nil {
			return pin, err
		}
	}
	pin.Model, _, err = SetAll(pin.Model, settings)
	return pin, err
}

// edit makes more edits to the pin's model, which keeps its values.
func (p *Pin) edit(more Edits) error {
	edited, err := more.Apply(p.Model.Reset())
	if err == nil {
		p.Edits = Edits{
			Base: Unedited(p.Model, p.Edits), Start: p.Edits.Start, From: p.Edits.From,
			Infected: cmp.Or(more.Infected, p.Edits.Infected), Changes: slices.Concat(p.Edits.Changes, more.Changes),
		}
		p.Model = edited.WithValuesOf(p.Model)
	}
	return err
}

// WritePin gives the text from which ParsePin makes a pin again. It reports false if there is none.
// The pin's model is named only if it differs in more than its values, and if canOpen accepts it.
func WritePin(s State, pin Pin, canOpen func(*models.Model) bool) (written string, ok bool) {
	items, ok := settingsFor(s.Model, pin.Model)
	if !ok {
		model := modelArgument(pin.Model.Info())
		gone := pin.Outdated || pin.Edits.Draft != nil || !canOpen(pin.Model)
		if gone || strings.ContainsAny(model, ",=([") || pin.Name == "" && strings.Contains(model, ":") {
			return "", false
		}
		items = []string{"model " + model}
		if pin.Edits.Infected != "" {
			items = append(items, strings.TrimSpace("infected "+strings.Join(text.List(pin.Edits.Infected), " ")))
		}
		items = append(items, pin.Edits.Changes...)
		for i := range pin.Model.Fields() {
			if pin.Model.Changed(i) {
				items = append(items, setting(pin.Model, i))
			}
		}
	}
	if pin.Name != "" || items == nil {
		return strings.TrimSpace(pin.Name + ": " + strings.Join(items, ",")), true
	}
	return strings.Join(items, ","), true
}

// settingsFor lists the settings that make one model out of another. It reports false if they differ in more than their values.
func settingsFor(m, wanted *models.Model) (settings []string, ok bool) {
	fields, related := wanted.Differences(m)
	if !related {
		return nil, false
	}
	for i := range m.Fields() {
		// A field that follows a formula has to be held too, if the wanted one does not follow it.
		if m.Follows(i) && !wanted.Follows(i) || !m.Follows(i) && slices.Contains(fields, i) {
			settings = append(settings, setting(wanted, i))
		}
	}
	_, _, err := SetAll(m, settings)
	return settings, err == nil
}

// ReloadPins returns the state with its pins carried over to a new version of a model's file. A pin never changes its run:
// one whose equations the file has lost keeps them, and is marked as outdated.
func ReloadPins(s State, file *models.Model) State {
	s.Pins = slices.Clone(s.Pins)
	for i, pin := range s.Pins {
		if pin.Model.Info().Name != file.Info().Name {
			continue
		}
		s.Pins[i].Outdated = true
		pin.Edits.Base = file
		edited, _ := pin.Edits.Apply(file) // nil if they do not fit any more
		for _, next := range []Pin{{Model: s.Model, Edits: s.Edits}, {Model: edited, Edits: pin.Edits}} {
			if m := sameRun(next.Model, pin.Model); m != nil {
				s.Pins[i] = Pin{Name: pin.Name, Model: m, Edits: next.Edits, Scripted: pin.Scripted}
				break
			}
		}
	}
	return s
}

// sameRun gives m with the values of another model, or nil if their texts differ in more than values.
func sameRun(m, other *models.Model) *models.Model {
	if m == nil || len(m.Fields()) != len(other.Fields()) {
		return nil
	}
	m = m.Reset()
	var differing, all []string
	for i := range other.Fields() {
		all = append(all, setting(other, i))
		if !other.Follows(i) && (m.Follows(i) || m.Value(i) != other.Value(i)) {
			differing = append(differing, setting(other, i))
		}
	}
	next, _, err := SetAll(m, differing)
	if err != nil {
		return nil
	}
	for i := range other.Fields() {
		if next.Value(i) != other.Value(i) || next.Follows(i) != other.Follows(i) {
			return nil
		}
	}
	// With every value set, both texts spell their numbers alike.
	a, _, errA := SetAll(next, all)
	b, _, errB := SetAll(other, all)
	if errA != nil || errB != nil || a.Text() != b.Text() {
		return nil
	}
	return next
}
