package ui

import "image"

// The smallest window that the explorer draws in.
const minWidth, minHeight = 60, 16

// layout is where the panes are. One that is not shown is empty.
type layout struct {
	header, tabs, footer image.Rectangle
	fields, view, lesson image.Rectangle
	// Where there is no room for both, summary holds the equilibria too.
	summary, equilibria image.Rectangle
}

func (e *explorer) tooSmall() bool { return e.width < minWidth || e.height < minHeight }

func (e *explorer) layout() (l layout) {
	w, h := max(e.width, minWidth), max(e.height, minHeight)
	l.header = image.Rect(0, 0, w, 1)
	l.tabs = image.Rect(0, 1, w, 2)
	l.footer = image.Rect(0, h-1, w, h)
	top, bottom := 2, h-1
	left, low := min(max(w*3/10+3, 30), 50), bottom-min(max(h/5+1, 7), 10, h/3)
	if e.course != nil {
		left, low = min(max(w*9/25, 35), 64), bottom-min(max(h/5+1, 7), 9, h*3/10)
		if e.Data != nil { // the fit's notes need the rows more
			low = bottom - min(h/5+1, 9)
		}
		split := top + min(len(e.rows())+4, max(h/2-5, 6))
		l.fields, l.lesson = image.Rect(0, top, left, split), image.Rect(0, split, left, bottom)
		l.view, l.summary = image.Rect(left, top, w, low), image.Rect(left, low, w, bottom)
		return l
	}
	l.fields = image.Rect(0, top, left, low)
	l.view = image.Rect(left, top, w, low)
	l.summary = image.Rect(0, low, w, bottom)
	if w >= 110 && h >= 30 {
		l.summary.Max.X, l.equilibria = left, image.Rect(left, low, w, bottom)
	}
	return l
}
