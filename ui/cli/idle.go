package cli

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/ui/internal/view"
)

// No flag is ignored without a word. One that does no harm gets a warning, so that a script which passes it goes on working.

// idle warns of those of some flags that were given, with the reason why they have no effect.
func (a *app) idle(reason string, flags ...string) {
	for _, flag := range flags {
		if a.flags.Changed(flag) {
			a.warn("--" + flag + " has no effect " + reason)
		}
	}
}

// zeroIsDefault warns of those of some flags that were given as 0, which they cannot be.
func (a *app) zeroIsDefault(flags ...string) {
	for _, flag := range flags {
		if a.flags.Changed(flag) && a.flags.Lookup(flag).Value.String() == "0" {
			a.warn("--" + flag + " cannot be 0, so its default is taken")
		}
	}
}

// withoutRun warns of the flags that act on a run, where the result rests on none.
func (a *app) withoutRun(what string) {
	a.idle("on "+what+", since the result does not rest on the run", "until", "rtol", "atol")
}

// single is the value of a flag that takes only one. It remembers all that it was given.
type single struct {
	pflag.Value
	given []string
}

func (s *single) Set(value string) error {
	err := s.Value.Set(value)
	s.given = append(s.given, s.String())
	return err
}

// noticeRepeats makes the flags of a command, and of those below it, remember their values.
func noticeRepeats(command *cobra.Command) {
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if _, repeatable := flag.Value.(pflag.SliceValue); !repeatable {
			flag.Value = &single{Value: flag.Value}
		}
	})
	for _, below := range command.Commands() {
		noticeRepeats(below)
	}
}

// warnOfLostValues warns of a flag whose later value replaces an earlier one, and of an empty one that has nothing to undo.
func (a *app) warnOfLostValues() {
	a.flags.Visit(func(flag *pflag.Flag) {
		if s, ok := flag.Value.(*single); ok && len(slices.Compact(s.given)) > 1 {
			advice := ""
			if slices.Contains([]string{"columns", "series", "free", "infected", "fan"}, flag.Name) {
				advice = "; to take them all, give it once, with commas between them"
			}
			a.warn(fmt.Sprintf("--%s is given more than once, and only the last, %q, counts%s", flag.Name, s.String(), advice))
		}
		undoes := flag.Name == "infected" || a.flags.Lookup("view") != nil && view.IsOption(flag.Name)
		_, required := flag.Annotations[cobra.BashCompOneRequiredFlag]
		if !undoes && !required && flag.DefValue == "" && strings.Trim(flag.Value.String(), `[]", `) == "" {
			a.warn("--" + flag.Name + " is empty, and so has no effect")
		}
	})
}

// warnOfLostSettings warns of each --set without which the values would be the same, since a later one or a range replaces it.
func (f *modelFlags) warnOfLostSettings(varied ...int) {
	f.warnOfFixedFormulas(varied)
	for i, setting := range f.set {
		var by string
		field := f.fieldOf(setting)
		switch {
		case field < 0:
			continue
		case slices.Contains(varied, field):
			by = "--vary"
		case varied != nil:
			continue
		case slices.ContainsFunc(f.set[i+1:], func(later string) bool { return f.fieldOf(later) == field && later != setting }):
			by = "a later --set"
		case f.base.Fields()[field].Kind == models.EndTime && f.until != "":
			by = "--until"
		default:
			continue
		}
		without, err := f.withValues(f.base, slices.Delete(slices.Clone(f.set), i, i+1))
		if all, _ := f.withValues(f.base, f.set); err == nil && view.SameBut(all, varied...)(without) {
			f.app.warn("--set " + setting + " has no effect, since " + by + " gives other values")
		}
	}
}

// warnOfLostChanges warns of a --change that comes after the end of the run, or that a later one of the same time replaces.
func (f *modelFlags) warnOfLostChanges(m *models.Model) {
	_, until := m.Span()
	for i, c := range f.changes {
		replaces := func(later change) bool { return later.field == c.field && later.time(m) == c.time(m) }
		if written := f.edits.Changes[i]; c.time(m) > until {
			f.app.warn(fmt.Sprintf("--change %s has no effect, since the run ends at %g%s; --until makes it longer",
				written, until, calendar.Of(m).Note(until)))
		} else if slices.ContainsFunc(f.changes[i+1:], replaces) {
			f.app.warn("--change " + written + " has no effect, since a later --change is for the same field and time")
		}
	}
}

// shortDate matches 11/3/20, but not 1/7/24, which is a usual way to write a rate.
var shortDate = regexp.MustCompile(`^([2-9]|[12]\d|3[01])[-/]([1-9]|[12]\d|3[01])[-/]\d\d$`)

// warnOfDateSettings warns of a --set that may be meant as a date, for a parameter that is not known to be a time.
func (f *modelFlags) warnOfDateSettings(m *models.Model) {
	for _, setting := range f.set {
		_, formula, _ := strings.Cut(setting, "=")
		if value, err := m.Evaluate(formula); err == nil && shortDate.MatchString(strings.TrimSpace(formula)) {
			f.app.warn(fmt.Sprintf("--set %s is worked out as arithmetic, to %.4g; write a date as year-month-day, such as 2020-03-11",
				setting, value))
		}
	}
}
