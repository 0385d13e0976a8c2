package viewpane

import (
	"image"
	"math"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

const (
	// finestMove is the least that a key moves the cursor, in cells: half of a braille dot's width.
	finestMove = 0.25
	// defaultTimeShare is how far along the Time view an intervention starts if there is no cursor.
	defaultTimeShare = 0.25
)

// MoveSelection asks for the selection among the fields to go so many rows down.
type MoveSelection struct{ Rows int }

// HasCursor reports whether the arrow keys act on the view.
func (p *Pane) HasCursor() bool { return p.pointer.Cursor != nil }

// HideCursor gives the arrow keys back.
func (p *Pane) HideCursor() { p.pointer.Cursor = nil }

// ResetPointer hides the cursor, and scrolls back to the top.
func (p *Pane) ResetPointer() { p.pointer, p.dragging = chart.Pointer{}, false }

// ToggleCursor hides the cursor, or shows it where the page would have it start.
func (p *Pane) ToggleCursor() tea.Msg {
	switch page := p.Page(); {
	case p.HasCursor():
		p.HideCursor()
	case page == nil || page.View == view.Sensitivity:
		return message.Tell("Here ↑ and ↓ pick the bar to read.")
	default:
		p.pointer.Cursor = &chart.Cursor{X: clampShare(page.Home.X), Y: clampShare(page.Home.Y)}
	}
	return nil
}

// clampShare brings a share of an axis within the plot. One that is undefined goes to the middle.
func clampShare(share float64) float64 {
	if math.IsNaN(share) {
		return 0.5
	}
	return min(max(share, 0), 1)
}

// placements gives where the page's figures are on the screen.
func (p *Pane) placements() []chart.Placement {
	page := p.Page()
	if page == nil {
		return nil
	}
	layout, _ := page.Place(p.area, p.charset)
	return layout.Figures
}

// MoveCursor goes so many cells right and up. Against the edge of a zoomed view, it pans.
// Where the cursor has no height, up and down are left to the fields.
func (p *Pane) MoveCursor(right float64, up int) tea.Msg {
	cursor, places := p.pointer.Cursor, p.placements()
	switch page := p.Page(); {
	case cursor == nil || cursor.Figure >= len(places):
		return nil
	case page.View == view.Equations:
		p.scrollText(-up)
		return nil
	case page.Upright && up != 0:
		return MoveSelection{-up}
	}
	if right != 0 {
		right = math.Copysign(max(math.Abs(right), finestMove), right)
	}
	moved := places[cursor.Figure].Moved(*cursor, right, float64(up))
	p.pointer.Cursor = &chart.Cursor{Figure: cursor.Figure, X: clampShare(moved.X), Y: moved.Y}
	if beyond := moved.X - clampShare(moved.X); beyond != 0 && view.Zooms(p.state.Scene.Shown()) {
		return p.Zoom(1, beyond)
	}
	return nil
}

// CanAdopt reports whether there is a cursor, on a page where it stands for values of the model.
func (p *Pane) CanAdopt() bool { return p.HasCursor() && p.Page() != nil && p.Page().Adopt != nil }

// Adopt gives the model the values under the cursor. CanAdopt must hold.
func (p *Pane) Adopt() tea.Msg {
	if !p.lane.Current() {
		return message.Tell("The view is not up to date yet.")
	}
	m, err := p.page.Adopt(*p.pointer.Cursor)
	return message.CommitModel(p.state, m, err)
}

// CursorTime gives the time at the cursor, and reports whether the Time view is on screen.
func (p *Pane) CursorTime() (float64, bool) {
	page, share := p.Page(), defaultTimeShare
	if page == nil || page.View != view.Time || len(page.Figures) == 0 {
		return 0, false
	}
	if p.HasCursor() {
		share = p.pointer.Cursor.X
	}
	return view.CursorTime(page.Figures[0].X, share), true
}

// Readout gives the values under the cursor and the keys that act there. The keys are nil if there is nothing to read.
func (p *Pane) Readout() (values text.Line, keys []widget.Hint) {
	page := p.Page()
	switch {
	case !p.HasCursor() || page == nil || page.Read == nil || p.lane.Stale():
		return nil, nil
	case page.View == view.Diagram:
		keys = []widget.Hint{{"enter", page.Adopts}, {"+−", "zoom"}}
	case page.View == view.Spectrum:
		keys = []widget.Hint{{"+−", "zoom"}}
	case page.Adopt != nil:
		keys = []widget.Hint{{"enter", page.Adopts}}
	case page.View == view.Time:
		keys = []widget.Hint{{"+−", "zoom"}, {"i", "intervene"}}
		if p.state.Data != nil {
			keys = append(keys, widget.Hint{"W", "window"})
		}
	}
	return page.Read(*p.pointer.Cursor), append(keys, widget.Hint{"esc", "back"})
}

// Click puts the cursor on a cell and takes hold of it. It reports whether the cell is in a plot that can be read.
func (p *Pane) Click(at image.Point) bool {
	for i, place := range p.placements() {
		if at.In(place.Plot) && p.page.Read != nil {
			p.pointer.Cursor, p.dragging = new(place.CursorAt(i, at)), true
			return true
		}
	}
	return false
}

// Drag moves the cursor, if the mouse holds it.
func (p *Pane) Drag(at image.Point) {
	if !p.dragging || !p.HasCursor() {
		return
	}
	if places, i := p.placements(), p.pointer.Cursor.Figure; i < len(places) {
		p.pointer.Cursor = new(places[i].CursorAt(i, at))
	}
}

// Release lets go of the cursor, which stays where it is.
func (p *Pane) Release() { p.dragging = false }

// OnLegend reports whether a cell is in a row that names the Time view's series: above the first plot, or in the title of another.
func (p *Pane) OnLegend(at image.Point) bool {
	if p.name != view.Time || !at.In(p.area) {
		return false
	}
	for i, place := range p.placements() {
		if at.Y < place.Plot.Min.Y && (i == 0 || at.In(place.Whole)) {
			return true
		}
	}
	return false
}
