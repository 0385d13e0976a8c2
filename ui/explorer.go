package ui

import (
	"cmp"
	"errors"

	"charm.land/bubbles/v2/key"
	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/files"
	"epiterm/ui/internal/fitting"
	"epiterm/ui/internal/history"
	"epiterm/ui/internal/host"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/menu"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/pane/editor"
	"epiterm/ui/internal/pane/fields"
	"epiterm/ui/internal/pane/lessonpane"
	"epiterm/ui/internal/pane/summary"
	"epiterm/ui/internal/pane/viewpane"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

// explorer is the root of the screen. It alone changes the state; its parts get copies, and answer with messages.
type explorer struct {
	host    host.Host
	keyMap  keyMap
	state   view.State
	history history.History

	fields  *fields.Pane
	view    *viewpane.Pane
	summary *summary.Pane
	lesson  *lessonpane.Pane
	editor  *editor.Pane
	dialog  widget.Dialog // nil unless one is open
	notice  text.Line     // shown in the footer until the next key
	files   *files.Files
	fitter  *fitting.Fitter
	menus   menu.Menus

	width, height int
	layout        layout
	look          *canvas.Look
	lightTerminal bool
	frame         string // the last one drawn, or empty if something has changed since

	refreshed *models.Model // the model that the background last worked on
	greeted   bool
	quitting  bool    // as soon as the files are written
	command   tea.Cmd // for Bubble Tea to run after this update
}

func newExplorer(setup Setup, h host.Host, runner *jobs.Runner) (*explorer, error) {
	if setup.Model == nil && setup.Lesson == nil {
		return nil, errors.New("the explorer needs a model or a lesson")
	}
	theme, err := themes.Named(cmp.Or(setup.Theme, defaultTheme(h)), false)
	if err != nil {
		return nil, err
	}
	memo := &view.Memo{} // shared, so that the Diagram and the sliders' marks follow each branch once
	e := &explorer{
		host:    h,
		state:   setup.State,
		fields:  fields.New(runner, memo, setup.Tolerance, setup.Charset),
		view:    viewpane.New(runner, memo, setup.Tolerance, setup.Charset),
		summary: summary.New(runner, setup.Tolerance),
		lesson:  lessonpane.New(runner, setup.Charset),
		editor:  editor.New(h, runner, setup.Charset),
		fitter:  fitting.New(runner, setup.Tolerance),
		look:    canvas.NewLook(theme, setup.Charset),
	}
	state := func() view.State { return e.state }
	e.files = files.New(h, runner, state)
	e.menus = menu.Menus{State: state, Locate: h.Locate, ReadData: e.files.ReadData, Page: e.view.Page}
	e.keyMap = e.newKeyMap()
	if setup.Lesson != nil {
		e.route(e.lesson.Open(setup.Lesson))
	}
	e.arrange()
	return e, nil
}

// Init asks for the terminal's background. Nothing waits for the answer.
func (e *explorer) Init() tea.Cmd { return tea.RequestBackgroundColor }

// Update takes in one event, acts on the answers to it, and then starts whatever work the new state needs.
func (e *explorer) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var answer tea.Msg
	pages, urgent := e.view.Pages(), false
	switch msg := msg.(type) {
	case jobs.Outcome:
		var changed bool
		if answer, changed = msg.Apply(); !changed {
			return e, nil
		}
		urgent = msg.Overdue || e.view.Pages() != pages && !e.view.Awaits()
	case tea.WindowSizeMsg:
		e.width, e.height, urgent = msg.Width, msg.Height, true
		if !e.greeted { // not sooner, since it may start a job
			e.greeted, answer = true, e.greet()
		}
	case tea.BackgroundColorMsg:
		e.lightTerminal = !msg.IsDark()
		e.setTheme(e.look.Theme.Name())
	case tea.ColorProfileMsg:
		e.look.Profile = msg.Profile
	case tea.KeyPressMsg:
		answer = e.press(msg)
	case tea.PasteMsg:
		answer = e.paste(msg)
	case tea.MouseMsg:
		answer = e.point(msg)
	case message.Notice, files.Edited: // from one of the host's commands
		answer = msg
	default:
		return e, nil
	}
	e.route(answer)
	e.refresh()
	// A page that is due in a moment is waited for, so that a key costs one frame and not several.
	if urgent || e.editor.IsOpen() || !e.view.Progress().Imminent() || e.tooSmall() {
		e.frame = ""
	}
	command := e.command
	e.command = nil
	return e, command
}

// View draws the screen, if anything has changed.
func (e *explorer) View() tea.View {
	if e.frame == "" {
		e.frame = e.draw().Styled()
	}
	return tea.View{Content: e.frame, AltScreen: true, MouseMode: tea.MouseModeCellMotion}
}

func (e *explorer) press(pressed tea.KeyPressMsg) tea.Msg {
	e.notice = nil
	e.release()
	if e.dialog != nil && pressed.String() != interrupt && pressed.String() != suspend {
		return e.dialog.Update(pressed)
	}
	if e.editor.IsOpen() && e.dialog == nil && (pressed.String() != interrupt || e.editor.HasSelection()) {
		return e.editor.Press(pressed)
	}
	for a := range e.keyMap.actions() {
		if key.Matches(pressed, a.Binding) {
			return a.do()
		}
	}
	return nil
}

// refresh starts the work for whatever has changed. The sliders' marks wait for the page and the
// analysis, which must not have to share the processor, unless the analysis is slow or a jump needs them.
func (e *explorer) refresh() {
	if e.tooSmall() {
		return
	}
	if m := e.state.Model; e.refreshed != nil && e.refreshed != m && !related(e.refreshed, m) {
		if !e.editor.IsOpen() || !sameFields(e.refreshed, m) { // or the curves would blink at every key
			e.view.Forget()
			e.summary.Forget()
		}
		e.fields.Forget()
		e.fitter.Forget()
		e.files.Redate()
		e.arrange()
	}
	e.refreshed = e.state.Model
	e.view.Refresh()
	e.summary.Refresh(e.state.Model)
	analysis := e.summary.Progress()
	settled := e.view.Progress().Current() && !e.editor.IsOpen() // the editor hides the sliders
	e.fields.Refresh(settled && (analysis.Current() || analysis.Stale() || e.fields.Jumping()))
	e.lesson.Refresh()
	if problem := e.files.Watch(e.lesson.Lesson()); problem != nil {
		e.route(problem)
	}
}

// related reports whether two models differ only in their values.
func related(a, b *models.Model) bool {
	_, related := a.Differences(b)
	return related
}

func (e *explorer) setTheme(name string) {
	if theme, err := themes.Named(name, e.lightTerminal); err == nil {
		e.look = e.look.Themed(theme)
	}
}
