package view

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// pinnedKey holds all that a pinned run depends on.
type pinnedKey struct {
	model     *models.Model
	columns   string
	from, to  float64
	tolerance sim.Tolerance
}

// pinnedRun is a pin's run, as far as it went, and why it went no further.
type pinnedRun struct {
	run     *sim.Trajectory
	outcome report.Outcome
	err     error
}

// shownPin is a pinned run as one page shows it.
type shownPin struct {
	*pinnedRun
	name  string
	digit rune
	role  themes.Role
}

// outcomeOf sums a run up with its R0, by the computations that analyze uses.
func outcomeOf(ctx context.Context, m *models.Model, run *sim.Trajectory, failure error) report.Outcome {
	if failure != nil {
		run = nil
	}
	o := report.NewOutcome(m, run)
	if r, err := sim.R0(ctx, m); err == nil { // otherwise the table has a dash
		o.R0 = r.R0
	}
	return o
}

// runOfPin integrates a pin once, and then remembers it. Its columns match the tracks, and are blank where its model lacks one.
func (t *timeView) runOfPin(m *models.Model) *pinnedRun {
	_, until := m.Span()
	names := slices.Clone(t.names)
	for _, track := range t.tracks[len(t.names):] { // those of the data
		if names = append(names, track.Name); track.Name == sim.Incidence || track.Name == sim.Cumulative {
			names[len(names)-1] = blank // these are counted by the data's intervals, which a plain run does not know
		}
	}
	key := pinnedKey{m, strings.Join(names, "\n") + "\n" + t.headline().Name, t.axis.Low, min(t.axis.High, until), t.Tolerance}
	if known := t.Memo.pins.recall(key, func(*models.Model) bool { return true }); known != nil {
		return known
	}
	own := sim.Headline(m).Name
	columns := append(slices.Clone(names), own)
	for i, name := range names {
		switch {
		case sim.CheckColumns(m, []string{name}) == nil:
		case symbol(t.Model, name).Name == t.headline().Name && m.Infected() != nil: // another model has its own name for the infected
			columns[i] = own
		default:
			columns[i] = blank
		}
	}
	run, err := t.runOf(m, columns)
	p := &pinnedRun{run, outcomeOf(t.ctx, m, run, err), err}
	if t.ctx.Err() == nil {
		t.Memo.pins.keep(key, m, p)
	}
	return p
}

// addPins runs the pins. The first is grey, and the others take colours that no series has.
func (t *timeView) addPins() {
	var roles []themes.Role
	if !t.Scene.Stochastic { // whose sample runs are grey
		roles = append(roles, themes.Muted)
	}
	for _, colour := range []int{0, 3, 4, 7, 5, 1, 6} {
		taken := slices.ContainsFunc(t.tracks, func(track track) bool { return track.role == themes.Series(colour) })
		if !taken && t.Scene.Fan == "" {
			roles = append(roles, themes.Series(colour))
		}
	}
	for k, name := range PinNames(t.State()) {
		pin := shownPin{t.runOfPin(t.Pins[k].Model), name, '1' + rune(k), themes.Muted}
		if k < len(roles) {
			pin.role = roles[k]
		}
		if pin.err != nil {
			t.fail(fmt.Errorf("pinned run %d: %w", k+1, pin.err))
		}
		if own, unit := t.Pins[k].Model.Info().TimeUnit, t.Model.Info().TimeUnit; own != unit && own != "" && unit != "" {
			t.warn(fmt.Sprintf("Run %d is in %s, and not in %s.", k+1, own, unit))
		} else if own := calendar.Of(t.Pins[k].Model).Words(0); own != "" && t.axis.Dated() && own != t.axis.Calendar.Words(0) {
			t.warn(fmt.Sprintf("Run %d has its t = 0 on %s, so these dates are not its own.", k+1, own))
		}
		t.pins = append(t.pins, pin)
	}
}

// pinnedTracks picks the tracks of one chart for which the pins are drawn. One pin is drawn for them all.
// More would make a tangle, so they are drawn for the headline state if that is there, and else for the first track.
func (t *timeView) pinnedTracks(group []int) []int {
	if len(t.pins) == 1 || len(group) == 0 {
		return group
	}
	return group[max(slices.IndexFunc(group, t.leads), 0):][:1]
}

// pinLines gives the curves of the pins for a track, with an empty one for a pin that has none.
func (t *timeView) pinLines(i int) (lines []chart.Line) {
	for _, pin := range t.pins {
		line := chart.Line{Role: pin.role}
		if t.inFile { // in the few dots of a terminal, dashed curves that cross cannot be followed
			line.Pattern = chart.Dashed
		}
		if pin.run != nil {
			line.X, line.Y = pin.run.Columns[i].Outline.X, pin.run.Columns[i].Outline.Y
		}
		lines = append(lines, line)
	}
	return lines
}

// numberPins writes each pin's number on its curve, where that lies furthest from the other curves and numbers.
func (t *timeView) numberPins(f *chart.Figure, pinned, others []chart.Line) {
	const (
		places = 48   // that are tried along the axis
		apart  = 0.08 // of the x axis, between two numbers
	)
	var taken []float64
	for k, line := range pinned {
		best, widest, rest := chart.Mark{}, math.Inf(-1), slices.Concat(pinned[:k], pinned[k+1:], others)
		for step := 1; step < places; step++ {
			x := f.X.Value(float64(step) / places)
			y := sim.Curve{X: line.X, Y: line.Y}.At(x)
			if !f.Place(x, y).Inside() {
				continue
			}
			gap := 1.0
			for _, other := range rest {
				for near := step - 2; near <= step+2; near++ { // a steep curve is close even if it is far above
					height := f.Y.Share(sim.Curve{X: other.X, Y: other.Y}.At(f.X.Value(float64(near) / places)))
					if d := math.Abs(height - f.Y.Share(y)); d < gap {
						gap = d
					}
				}
			}
			gap += f.Y.Share(y) / 2 // high on the curve, a number is soonest found
			if slices.ContainsFunc(taken, func(share float64) bool { return math.Abs(share-f.X.Share(x)) < apart }) {
				gap -= apart
			}
			if gap > widest {
				best, widest = chart.Mark{X: x, Y: y, Glyph: t.pins[k].digit, Role: t.pins[k].role}, gap
			}
		}
		if best.Glyph != 0 {
			f.Marks, taken = append(f.Marks, best), append(taken, f.X.Share(best.X))
		}
	}
}

// minRowsOverTable is the least height that the table of runs leaves to the charts, with their axis.
const minRowsOverTable = 8

// notePins adds the table of runs. Where there is no room for it, the legend names the pins.
func (t *timeView) notePins(p *Page) {
	var runs []report.Compared
	for _, pin := range t.pins {
		runs = append(runs, report.Compared{Outcome: pin.outcome, Key: text.In(pin.role, string(pin.digit)), Name: pin.name})
	}
	role := themes.Strong
	if len(t.tracks) > 0 && t.Scene.Fan == "" {
		role = t.tracks[max(slices.IndexFunc(t.tracks, func(track track) bool { return track.Name == t.headline().Name }), 0)].role
	}
	key := (&chart.Page{Legend: []chart.Key{{Role: role}}}).LegendLine(t.Charset)[:1]
	runs = append(runs, report.Compared{Outcome: t.outcome, Key: key, Name: PresentName})
	table := report.OutcomeTable(runs, t.Charset, t.Width)
	notes := slices.Concat(p.Notes, table)
	if rows := len(t.Charset.Layout(notes, t.Width)); table != nil && rows <= min(t.Height-minRowsOverTable, t.Height*2/5) {
		p.Notes = notes
		return
	}
	for _, pin := range t.pins {
		short := t.Charset.Cut(strings.ReplaceAll(pin.name, " = ", "="), 10)
		p.Legend = append(slices.Clip(p.Legend), chart.Key{Label: pin.name, Short: short, Role: pin.role, Glyph: pin.digit})
	}
}

// CompareRuns makes the pinned runs and then the present one, each with its name and outcome. A run that fails on the way is
// given as far as it got, with an error. If one cannot start, there are none.
func CompareRuns(ctx context.Context, s State, options sim.RunOptions) (runs []report.NamedRun, failure error) {
	names := append(PinNames(s), PresentName)
	for k, pin := range append(slices.Clip(s.Pins), Pin{Model: s.Model}) {
		run, err := sim.Run(ctx, pin.Model, options)
		if err != nil && k < len(s.Pins) {
			err = fmt.Errorf("pinned run %d: %w", k+1, err)
		}
		if run == nil || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
		failure = cmp.Or(failure, err)
		summary, err := sim.Run(ctx, pin.Model, sim.RunOptions{
			Tolerance: options.Tolerance, Points: 2, Summary: true, Columns: []string{sim.Headline(pin.Model).Name},
		})
		runs = append(runs, report.NamedRun{Name: names[k], Run: run, Outcome: outcomeOf(ctx, pin.Model, summary, err)})
	}
	return runs, failure
}

// PresentName is the name of the present run among pinned ones.
const PresentName = "now"

// PinNames gives each pin its own name, or else one made of what sets it apart from the present run, such as "β = 0.2".
func PinNames(s State) (names []string) {
	const mostParts = 2
	for _, pin := range s.Pins {
		parts := append(s.otherEdits(pin), s.otherValues(pin)...)
		if len(parts) > mostParts {
			parts = append(parts[:mostParts], "…")
		}
		names = append(names, cmp.Or(pin.Name, strings.Join(parts, ", "), "pinned"))
	}
	return names
}

// otherEdits says how a pin's model differs from the present one, apart from its values.
func (s State) otherEdits(pin Pin) []string {
	_, related := pin.Model.Differences(s.Model)
	switch name := pin.Model.Info().Name; {
	case related:
		return nil
	case name != s.Model.Info().Name:
		return []string{filepath.Base(name)}
	case pin.Outdated:
		return []string{"old version"}
	case len(pin.Edits.Changes) == 0 && len(s.Edits.Changes) > 0:
		return []string{"no intervention"}
	case len(pin.Edits.Changes) < len(s.Edits.Changes):
		return []string{report.Count(len(pin.Edits.Changes), "intervention")}
	case s.hasOneMoreChange(pin):
		time, value, _ := pin.Model.LastChange()
		name, _, _ := strings.Cut(pin.Edits.Changes[len(pin.Edits.Changes)-1], "@")
		return []string{symbol(pin.Model, name).Label + " = " + report.Number(pin.Model.Value(value), 4) +
			" from " + report.Value(pin.Model, time, pin.Model.Value(time), 4)}
	case report.Infected(pin.Model) != report.Infected(s.Model):
		return []string{"infected " + report.Infected(pin.Model)}
	}
	return nil
}

// hasOneMoreChange tells whether a pin is of the present model with one more intervention.
func (s State) hasOneMoreChange(pin Pin) bool {
	return !pin.Outdated && pin.Model.Info().Name == s.Model.Info().Name && len(pin.Edits.Changes) == len(s.Edits.Changes)+1
}

// otherValues lists a pin's values that the present run does not share, and first those that other pins do not share either.
// If it shares them all, it lists those that other pins do not.
func (s State) otherValues(pin Pin) []string {
	m, sameFile := pin.Model, func(other *models.Model) bool { return other.Info().Name == pin.Model.Info().Name }
	var both, fromPresent, fromPins []string
	time, value, _ := m.LastChange()
	for i, field := range m.Fields() {
		if s.hasOneMoreChange(pin) && (i == time || i == value) { // otherEdits has told these
			continue
		}
		differs := func(other *models.Model) bool {
			j, found := fieldLike(other, field, i)
			return !found && !pin.Outdated && other == s.Model || found && other.Value(j) != m.Value(i) && (!m.Follows(i) || !other.Follows(j))
		}
		present := sameFile(s.Model) && differs(s.Model)
		pins := slices.ContainsFunc(s.Pins, func(other Pin) bool { return sameFile(other.Model) && differs(other.Model) })
		switch {
		case present && pins:
			both = append(both, s.valueOf(m, i))
		case present:
			fromPresent = append(fromPresent, s.valueOf(m, i))
		case pins:
			fromPins = append(fromPins, s.valueOf(m, i))
		}
	}
	if both == nil && fromPresent == nil && (s.otherEdits(pin) == nil || !sameFile(s.Model)) {
		return fromPins
	}
	return append(both, fromPresent...)
}

// fieldLike finds a field of another model, which is most likely in the same place.
func fieldLike(m *models.Model, field models.Field, place int) (index int, found bool) {
	like := func(f models.Field) bool { return f.Name == field.Name && f.Kind == field.Kind }
	if fields := m.Fields(); place < len(fields) && like(fields[place]) {
		return place, true
	}
	index = slices.IndexFunc(m.Fields(), like)
	return index, index >= 0
}

// valueOf writes a field's value with enough digits to tell it from the values that it has in the other runs.
func (s State) valueOf(m *models.Model, i int) string {
	const usual, most = 4, 12
	field, value, digits := m.Fields()[i], m.Value(i), usual
	for _, other := range append(slices.Clip(s.Pins), Pin{Model: s.Model}) {
		j, found := fieldLike(other.Model, field, i)
		if !found || other.Model.Value(j) == value {
			continue
		}
		for digits < most && report.Number(value, digits) == report.Number(other.Model.Value(j), digits) {
			digits++
		}
	}
	if c := report.Calendar(m, i); c.Covers(value) && c.Round(value) == value {
		return report.FieldLabel(field) + " = " + c.Words(value)
	}
	return report.FieldLabel(field) + " = " + report.Number(value, digits)
}
