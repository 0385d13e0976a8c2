package ui

import (
	"cmp"
	"image"
	"slices"

	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"

	"epiterm/themes"
	"epiterm/ui/internal/canvas"
	"epiterm/ui/internal/text"
)

// dialog takes the keys and the mouse while it is open. It closes by setting explorer.dialog.
type dialog interface {
	press(e *explorer, key tea.KeyPressMsg)
	paste(e *explorer, pasted tea.PasteMsg)
	point(e *explorer, at image.Point, wheel int, clicked bool)
	draw(e *explorer, screen canvas.Box)
}

// centred gives a dialog's area: so large, if the screen allows.
func centred(screen image.Rectangle, width, height int) image.Rectangle {
	width, height = min(width, screen.Dx()), min(height, screen.Dy()-2)
	corner := image.Pt((screen.Dx()-width)/2, 1+(screen.Dy()-2-height)/3)
	return image.Rectangle{corner, corner.Add(image.Pt(width, height))}
}

func (e *explorer) screen() image.Rectangle { return image.Rect(0, 0, e.width, e.height) }

// input is a line that is being typed.
type input struct{ textinput.Model }

func newInput(content string) input {
	in := input{textinput.New()}
	in.CharLimit = 500
	in.SetVirtualCursor(false)
	in.SetValue(content)
	in.Focus()
	return in
}

// take handles a key or a paste, and reports whether the text changed.
func (in *input) take(message tea.Msg) bool {
	before := in.Value()
	in.Model, _ = in.Update(message) // its commands only blink a cursor
	return in.Value() != before
}

func (in *input) draw(box canvas.Box) {
	runes := []rune(in.Value())
	at := box.Charset().Width(string(runes[:in.Position()]))
	shift := max(at-box.Width()+1, 0)
	box.Text(-shift, 0, themes.Strong, in.Value())
	if in.Position() == len(runes) {
		box.Set(at-shift, 0, '█', themes.Accent)
	} else if cell := box.At(at-shift, 0); box.Coloured() {
		cell.Role, cell.Background = themes.Paper, themes.Accent
	} else {
		cell.Background = themes.Selection
	}
}

// reader shows a text that may be longer than the screen.
type reader struct {
	title   string
	content func() []text.Line
	// columnWidth, if set, lets the text run in columns where the screen is wide.
	columnWidth int
	first       int
}

// pages lays the text out, and gives the area, the rows, and the number of columns.
func (r *reader) pages(e *explorer) (area image.Rectangle, rows []text.Line, columns int) {
	width := cmp.Or(r.columnWidth, 100)
	if columns = 1; r.columnWidth > 0 {
		columns = min(max((e.width-4)/width, 1), 3)
	}
	rows = e.look.Charset.Layout(r.content(), min(width, e.width-4))
	return centred(e.screen(), columns*width+4, (len(rows)+columns-1)/columns+2), rows, columns
}

func (r *reader) scroll(e *explorer, by int) {
	area, rows, columns := r.pages(e)
	r.first = max(min(r.first+by, (len(rows)+columns-1)/columns-(area.Dy()-2)), 0)
}

func (r *reader) press(e *explorer, key tea.KeyPressMsg) {
	page := max(e.height-6, 1)
	by, scrolls := map[string]int{
		"up": -1, "k": -1, "down": 1, "j": 1, "pgup": -page, "ctrl+b": -page, "pgdown": page, "ctrl+f": page,
		"space": page,
	}[key.String()]
	if r.scroll(e, by); !scrolls {
		e.dialog = nil
	}
}

func (*reader) paste(*explorer, tea.PasteMsg) {}

func (r *reader) point(e *explorer, _ image.Point, wheel int, clicked bool) {
	if r.scroll(e, 3*wheel); clicked {
		e.dialog = nil
	}
}

func (r *reader) draw(e *explorer, screen canvas.Box) {
	area, rows, columns := r.pages(e)
	box := screen.Within(area).Frame(themes.Accent, text.In(themes.Strong, r.title), hints("j k space", "scroll", "esc", "close").Trimmed())
	length, width := (len(rows)+columns-1)/columns, box.Width()/columns
	for i := range columns {
		column := append(slices.Clone(rows[min(i*length, len(rows)):]), make([]text.Line, length)...)[:length]
		box.Part(i*width, 0, width-min(columns-1-i, 1)*2, box.Height()).Rows(column, r.first)
	}
}
