package viewpane

import (
	"math"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

const (
	// narrowestWindow is the least share of the run that the Time view spans.
	narrowestWindow = 1e-6
	// windowDigits is where the window's ends are rounded: short in the copied command, yet a thousandth of the narrowest window.
	windowDigits = 9
	// wheelZoom is the factor of one notch of the wheel.
	wheelZoom = 1.25
)

// Zoom scales the width of the view's window by a factor, about the cursor, and shifts it by a share of the new width.
func (p *Pane) Zoom(factor, shift float64) tea.Msg {
	next := p.state
	switch page := p.Page(); {
	case next.Scene.Shown() == view.Time:
		return p.zoomTime(factor, shift)
	case !view.Zooms(next.Scene.Shown()):
		return message.Tell("Zoom and pan act on the Time, Spectrum and Diagram views. For a map, x and y take a range.")
	case page == nil:
		return nil
	default:
		next.Scene, p.pointer.Cursor = page.Zoom(next, factor, shift, p.pointer.Cursor)
		return message.Amend(next)
	}
}

func (p *Pane) zoomTime(factor, shift float64) tea.Msg {
	next := p.state
	start, end := view.Reach(next.Lengthened(next.Model), next.Data)
	from, to := next.Window()
	pivot := 0.5
	if p.HasCursor() {
		pivot = p.pointer.Cursor.X
	} else if from == start && shift == 0 {
		pivot = 0 // an outbreak is at the start, and should stay in sight
	}
	width := min(max(factor*(to-from), narrowestWindow*(end-start)), end-start)
	from = min(max(from+pivot*(to-from-width)+shift*width, start), end-width)
	next.Scene = view.Zoomed(next.Scene, chart.Tidy(from, windowDigits), chart.Tidy(from+width, windowDigits))
	if width == end-start && next.Data == nil { // the default, which follows the length of the run
		next.Scene.From, next.Scene.To = 0, 0
	}
	return message.Amend(next)
}

// Wheel zooms a view that can, and scrolls the Equations view, by so many notches down.
func (p *Pane) Wheel(notches int) tea.Msg {
	switch p.state.Scene.Shown() {
	case view.Time, view.Spectrum, view.Diagram:
		return p.Zoom(math.Pow(wheelZoom, float64(notches)), 0)
	case view.Sensitivity:
		return MoveSelection{notches}
	case view.Equations:
		p.scrollText(widget.WheelRows * notches)
		return nil
	default:
		return nil
	}
}

// ScrollPages turns so many pages of the Equations view. Two rows stay in sight for context.
func (p *Pane) ScrollPages(pages int) { p.scrollText(pages * (canvas.Inside(p.area).Dy() - 2)) }

func (p *Pane) scrollText(rows int) {
	if places := p.placements(); len(places) > 0 {
		length := len(p.charset.Layout(p.page.Figures[0].Text, places[0].Whole.Dx()))
		p.pointer.Scroll = max(min(p.pointer.Scroll+rows, length-places[0].Whole.Dy()), 0)
	}
}
