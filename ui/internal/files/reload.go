package files

import (
	"bytes"
	"maps"
	"path/filepath"
	"reflect"
	"slices"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/ui/internal/dating"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/lesson"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/span"
	"epiterm/ui/internal/view"
)

type (
	// ModelReloaded brings the open model as it has just been saved.
	ModelReloaded struct {
		// Own tells that it was this explorer that saved it, so that there is nothing to announce or to undo.
		Own   bool
		model *models.Model
		last  *models.Model // the file's version before this one; nil if that is the one which was opened
	}
	// LessonReloaded brings the open lesson as it has just been saved.
	LessonReloaded struct {
		Lesson *lesson.Lesson
		// Rewritten tells that the lesson's own text has changed, and not only one of its models or data files.
		Rewritten bool
	}
)

// TellReloaded gives the notice that a file was read again.
func TellReloaded(path string) tea.Msg { return message.Tell("Reloaded " + filepath.Base(path) + ".") }

// TellReloadedModel gives that notice for a state's model, and says if a pinned run does not follow it.
func TellReloadedModel(s view.State) tea.Msg {
	if name := s.Model.Info().Name; slices.ContainsFunc(s.Pins, func(pin view.Pin) bool { return pin.Outdated }) {
		return message.Tell("Reloaded " + filepath.Base(name) + ". Runs that were pinned before keep the old version.")
	}
	return TellReloaded(s.Model.Info().Name)
}

func (f *Files) reloadModel() {
	name := f.watched.model.name
	if f.reloadDue = false; name == "" {
		return
	}
	before := f.state().Model
	f.watched.model.start(func() (jobs.Result, error) {
		m, err := f.host.OpenModel(name)
		if err == nil && before.Info().OpenEnded {
			m = span.Keep(m, before)
		} else if err == nil { // the time line may be gone
			m = span.Choose(f.runner.Context(), m, m)
		}
		return func() tea.Msg {
			last, known := f.lastRead, f.lastRead
			if known == nil {
				known = f.state().Model
			}
			f.reloadDue = f.Writing() // only then is it known whether the change is the explorer's own
			if f.reloadDue || maps.EqualFunc(m.Sources(), known.Sources(), bytes.Equal) {
				return nil
			}
			content := m.Sources()[name]
			own := bytes.Equal(content, f.lastSaved) && !bytes.Equal(content, known.Sources()[name])
			if f.lastRead = m; !bytes.Equal(content, f.lastSaved) {
				f.lastSaved = nil
			}
			return ModelReloaded{Own: own, model: m, last: last}
		}, err
	})
}

// Onto gives the state with the new model, and with those of the user's edits and values that are not in the file.
func (r ModelReloaded) Onto(state view.State) view.State {
	next := state
	next.Edits = r.unsavedEdits(state)
	next.Edits.Draft = nil
	return view.Reread(next, r.model, r.unsavedValues(state.Model))
}

// unsavedEdits leaves out the interventions whose parameters have come into the file, as when a saved copy is moved onto it.
func (r ModelReloaded) unsavedEdits(state view.State) view.Edits {
	declares := func(m *models.Model, name string) bool {
		return m != nil && slices.ContainsFunc(m.Fields(), func(f models.Field) bool { return f.Name == name })
	}
	edits := state.Edits
	edits.Changes = nil
	_, latest, _ := state.Model.LastChange()
	for i, change := range state.Edits.Changes {
		const added = 2 // the parameters of an intervention: its time, and then its value
		value := state.Model.Fields()[latest-added*(len(state.Edits.Changes)-1-i)].Name
		if !declares(r.model, value) || declares(r.last, value) {
			edits.Changes = append(edits.Changes, change)
		}
	}
	return edits
}

// unsavedValues resets the values that the file's last version has too. Undo can bring back a state from before they were saved.
func (r ModelReloaded) unsavedValues(m *models.Model) *models.Model {
	if r.last == nil {
		return m
	}
	var saved []int
	for i, field := range m.Fields() {
		if j, err := r.last.Field(field.Name); err == nil && m.Changed(i) && !r.last.Follows(j) && r.last.Value(j) == m.Value(i) {
			saved = append(saved, i)
		}
	}
	if saved == nil {
		return m
	}
	return m.Reset(saved...)
}

func (f *Files) reloadData() {
	read := f.state()
	f.watched.data.start(func() (jobs.Result, error) {
		data, err := f.host.ReadData(read.Scene.Data, dating.Reader(read), read.Scene.Reading)
		return func() tea.Msg {
			next := f.state()
			if next.Data != read.Data || reflect.DeepEqual(data, dating.Whole(read)) {
				return nil
			}
			next, err := dating.WithData(next, data)
			if err != nil {
				return message.Complain(err)
			}
			return message.Sequence{message.Commit(next), TellReloaded(read.Scene.Data)}
		}, err
	})
}

// Redate reads the data again if a new text has given the model another calendar than the one that placed them.
func (f *Files) Redate() {
	read := f.state()
	if read.Scene.Data == "" || !dating.Misdated(read) {
		return
	}
	f.watched.data.start(func() (jobs.Result, error) {
		data, err := f.host.ReadData(read.Scene.Data, dating.Reader(read), read.Scene.Reading)
		return func() tea.Msg {
			if _, related := read.Model.Differences(f.state().Model); !related || f.state().Data != read.Data {
				return nil
			}
			next, err := dating.WithData(f.state(), data)
			if err != nil {
				return message.Complain(err)
			}
			return message.Amend(next)
		}, err
	})
}

func (f *Files) reloadLesson() {
	name := f.watched.lesson.name
	f.watched.lesson.start(func() (jobs.Result, error) {
		text, _ := f.host.ReadFile(name) // opening it says what is wrong
		l, err := f.host.OpenLesson(name)
		return func() tea.Msg {
			rewritten := !bytes.Equal(text, f.lessonText)
			f.lessonText = text
			return LessonReloaded{l, rewritten}
		}, err
	})
}
