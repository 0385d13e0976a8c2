// Package message holds the answers that any part of the explorer may give. A part never changes another: it returns
// a message, or nil, and the root acts on it within the same update. A message that only one part sends is declared there.
package message

import (
	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/view"
)

type (
	// Sequence is several messages, to be acted on in order.
	Sequence []tea.Msg
	// Commit changes the state, as one step that undo can take back.
	Commit view.State
	// Amend changes the state without a step for undo.
	Amend view.State
	// Notice is shown in the footer until the next key. An empty one clears the footer.
	Notice text.Line
	// FitAxes asks for axes that suit the next page, whatever the last one had.
	FitAxes struct{}
	// FocusFields gives the arrow keys back to the fields.
	FocusFields struct{}
	// StopFit ends a running fit at its best values so far.
	StopFit struct{}
)

// Tell gives a notice.
func Tell(sentence string) Notice { return Notice(text.In(themes.Accent, sentence)) }

// Complain gives the notice of an error, and nil if there is none.
func Complain(err error) tea.Msg {
	if err == nil {
		return nil
	}
	return Notice(text.In(themes.Bad, text.Sentence(err)))
}

// CommitModel commits the state with another model, or complains of the error that came in its place.
func CommitModel(state view.State, m *models.Model, err error) tea.Msg {
	if err != nil {
		return Complain(err)
	}
	state.Model = m
	return Commit(state)
}

// CommitState commits a state, or complains of the error that came in its place.
func CommitState(state view.State, err error) tea.Msg { return CommitModel(state, state.Model, err) }
