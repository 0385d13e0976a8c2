package files

import (
	"context"
	"path/filepath"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/output"
	"epiterm/ui/internal/span"
	"epiterm/ui/internal/view"
)

// EditsSaved tells that a model's own file holds some edits, which must therefore not be laid on it again.
type EditsSaved struct {
	name  string
	edits view.Edits
	model *models.Model // with those edits
}

// Without gives a state without those edits. Its model keeps them, as part of its text.
func (s EditsSaved) Without(state view.State) view.State {
	if state.Model.Info().Name != s.name {
		return state
	}
	if state.Edits.Infected == s.edits.Infected {
		state.Edits.Infected = ""
	}
	shared := min(len(state.Edits.Changes), len(s.edits.Changes))
	if slices.Equal(state.Edits.Changes[:shared], s.edits.Changes[:shared]) {
		state.Edits.Changes = state.Edits.Changes[shared:]
		state.Edits.Base, state.Edits.Start, state.Edits.From = nil, time.Time{}, nil
		if len(state.Edits.Changes) > 0 {
			state.Edits.Base = s.model.Reset()
		}
	}
	return state
}

// Save writes the model with its present values, in the format that the name's ending asks for.
func (f *Files) Save() tea.Msg {
	m := f.state().Model
	suggestion := stem(m) + ".epi"
	if name := m.Info().Name; output.Ending(name) == ".epi" {
		suggestion = name
	}
	return f.askName(output.Model, "Save as:", "the model with its present values", suggestion, f.save)
}

// save takes the model as it is once the questions are answered, since it may have been reloaded meanwhile.
func (f *Files) save(path string) tea.Msg {
	w := f.writer()
	return f.write(path, func(context.Context) ([]string, jobs.Result, error) {
		saved, err := w.Save(path)
		var file *models.Model
		if err == nil && w.State.Edits.Draft != nil && models.FormatOf(path) == models.Epi {
			file, err = f.host.OpenModel(path)
		}
		if file != nil {
			file = span.Keep(file, w.State.Model)
		}
		return saved.Notes, func() tea.Msg {
			if file != nil && f.state().Edits.Draft == w.State.Edits.Draft {
				f.lastRead, f.lastSaved = file, saved.Content
				return DraftSaved{file}
			}
			if !saved.Own {
				return nil
			}
			f.lastSaved, f.reloadDue = saved.Content, true
			return EditsSaved{w.State.Model.Info().Name, w.State.Edits, w.State.Model}
		}, err
	})
}

// question gives what must be asked before a path is written to, or nothing if the name is free.
func (f *Files) question(path string) string {
	switch w, name := f.writer(), filepath.Base(path); {
	case !w.Exists(path):
		return ""
	case w.Changed(path):
		return name + " has changed on disk since it was read. Overwrite it?"
	case w.Rewrites(path):
		return name + " will lose its comments; a copy is kept. Overwrite it?"
	default:
		return name + " exists. Overwrite it?"
	}
}
