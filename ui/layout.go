package ui

import (
	"image"

	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

const (
	// The smallest window that the explorer draws in.
	minWidth, minHeight = 60, 16
	// tallHeight is the height from which a window has rows to spare.
	tallHeight = 30
	// The widths of the column of fields. The least holds a line on a threshold.
	minSideWidth, maxSideWidth = 31, 50
)

// layout is where the panes are. One that is not shown is empty. The last row is the footer.
// A pane that stands under another shares a row with it, which is the border between them.
type layout struct {
	screen, header, tabs          image.Rectangle
	fields, view, lesson, summary image.Rectangle
	editor                        image.Rectangle
	// brief stands in for the header and the summary, where the view has the whole window.
	brief image.Rectangle
}

func (e *explorer) tooSmall() bool { return e.width < minWidth || e.height < minHeight }

// arrange lays the panes out, and gives each part the present state and its place.
// Keys still act in a window that is too small, so the parts are told of the smallest that would do.
func (e *explorer) arrange() {
	e.state = withNamedAxes(e.state)
	e.fields.SetState(e.state)
	e.fields.HideThreshold(e.lesson.HidesThresholds())
	width, height := max(e.width, minWidth), max(e.height, minHeight)
	wide := width >= view.PairWidth
	switch scene := e.state.Scene; {
	case e.editor.IsOpen():
		e.layout, wide = editorLayout(width, height), false
	case scene.FullWindow:
		e.layout = fullLayout(width, height, e.lesson.IsOpen())
	case e.lesson.IsOpen():
		e.layout = lessonLayout(width, height, e.fields.Len())
	case view.Second(scene) != "" && wide && height >= tallHeight:
		e.layout = pairLayout(width, height)
	default:
		e.layout = plainLayout(width, height, e.fields.Len())
	}
	e.fields.SetArea(e.layout.fields)
	e.view.Set(e.state, e.state.Fitted(), e.layout.view, wide)
	e.lesson.Set(e.state, e.layout.lesson)
	e.editor.Set(e.state, e.layout.editor)
	if e.dialog != nil {
		e.dialog.Place(widget.Room{Screen: e.layout.screen, Side: e.layout.side(), Field: e.fields.ValueArea(), Charset: e.look.Charset})
	}
}

// side is what a list of switches covers: the column beside the view, or if there is none a strip of the view.
func (l layout) side() image.Rectangle {
	if !l.brief.Empty() {
		return image.Rect(0, 1, minSideWidth, l.screen.Max.Y-1)
	}
	return image.Rect(l.fields.Min.X, l.fields.Min.Y, l.fields.Max.X, l.screen.Max.Y-1)
}

// barsLayout places the header and the tabs, and gives the rows between them and the footer.
func barsLayout(width, height int) (l layout, top, bottom int) {
	return layout{screen: image.Rect(0, 0, width, height), header: image.Rect(0, 0, width, 1), tabs: image.Rect(0, 1, width, 2)}, 2, height - 1
}

// plainLayout gives the view the whole height. Beside it, in about three tenths of the width, stand the fields and the summary.
// Where these two meet depends on the number of fields and on no result, so that nothing moves while a key is held.
func plainLayout(width, height, fieldRows int) layout {
	l, top, bottom := barsLayout(width, height)
	left := min(max(width*3/10+3, minSideWidth), maxSideWidth)
	rows := bottom - top
	split := top + min(fieldsHeight(fieldRows, height), rows-rows*2/5)
	l.fields, l.summary = image.Rect(0, top, left, split), image.Rect(0, split-1, left, bottom)
	l.view = image.Rect(left, top, width, bottom)
	return l
}

// fieldsHeight gives the height at which so many rows of fields are in sight, with the borders and the selected one's description.
func fieldsHeight(fieldRows, windowHeight int) int {
	const borders, description = 2, 3
	if windowHeight >= tallHeight {
		return fieldRows + borders + description + 1
	}
	return fieldRows + borders + description
}

// lessonLayout has a wider left column, with the lesson under the fields, and a low summary under the view.
func lessonLayout(width, height, fieldRows int) layout {
	l, top, bottom := barsLayout(width, height)
	left := min(max(width*9/25, 35), 64)
	split := top + min(fieldsHeight(fieldRows, height), max(height/2-4, 6))
	l.fields, l.lesson = image.Rect(0, top, left, split), image.Rect(0, split-1, left, bottom)
	low := bottom - min(max(height/4-3, 3), 8)
	l.view, l.summary = image.Rect(left, top, width, low), image.Rect(left, low-1, width, bottom)
	return l
}

// editorLayout gives the text a little more than half of the width. The view has the rest, over a low summary.
// The fields and the lesson keep the places to which they return, and are not drawn.
func editorLayout(width, height int) layout {
	const maxEditorWidth = 100
	l := lessonLayout(width, height, 0)
	left, bottom := min(width*11/20, maxEditorWidth), height-1
	low := bottom - min(max(height/4-2, 3), 8)
	l.editor, l.view, l.summary = image.Rect(0, 1, left, bottom), image.Rect(left, 1, width, low), image.Rect(left, low-1, width, bottom)
	return l
}

// pairLayout gives two views the whole width, since beside the fields each would be tall and narrow. The other panes lie under them.
func pairLayout(width, height int) layout {
	l, top, bottom := barsLayout(width, height)
	low := bottom - min(height*3/10, 14)
	l.view = image.Rect(0, top, width, low)
	l.fields, l.summary = image.Rect(0, low, width/2, bottom), image.Rect(width/2, low, width, bottom)
	return l
}

// fullLayout gives the view all but the first row, which holds the selected field. A lesson keeps some rows under the view.
func fullLayout(width, height int, inLesson bool) layout {
	l := layout{screen: image.Rect(0, 0, width, height), view: image.Rect(0, 1, width, height)}
	l.fields, l.brief = image.Rect(0, 0, width*11/20, 1), image.Rect(width*11/20, 0, width, 1)
	if inLesson {
		l.view.Max.Y = height - max(height/4, 5) - 1
		l.lesson = image.Rect(0, l.view.Max.Y, width, height-1)
	}
	return l
}
