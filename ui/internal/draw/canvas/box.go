package canvas

import (
	"image"

	"github.com/charmbracelet/colorprofile"

	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Box is a part of a canvas. Its coordinates count from its own top left corner.
type Box struct {
	canvas *Canvas
	Area   image.Rectangle // on the canvas
}

// Width is the number of columns.
func (b Box) Width() int { return b.Area.Dx() }

// Height is the number of rows.
func (b Box) Height() int { return b.Area.Dy() }

// Charset is what the terminal can show.
func (b Box) Charset() text.Charset { return b.canvas.look.Charset }

// Coloured reports whether roles can be told apart by colour.
func (b Box) Coloured() bool { return b.canvas.look.Theme.Coloured() }

// ShowsHeat reports whether the terminal has the colours for a heat map. Sixteen are too few, and differ from one terminal to the next.
func (b Box) ShowsHeat() bool { return b.Coloured() && b.canvas.look.Profile != colorprofile.ANSI }

// Heat gives the role for a level of a heat map, from 0 to 1, among those that the terminal can tell apart.
func (b Box) Heat(share float64) themes.Role {
	if b.canvas.look.Profile != colorprofile.ANSI256 {
		return themes.Heat(share)
	}
	levels := paletteHeat()
	return levels[int(min(max(share*float64(len(levels)), 0), float64(len(levels)-1)))]
}

// Part returns as much of a rectangle as lies in the box.
func (b Box) Part(x, y, width, height int) Box {
	corner := b.Area.Min.Add(image.Pt(x, y))
	return b.Within(image.Rectangle{corner, corner.Add(image.Pt(width, height))})
}

// Within returns the part of the box in an area of the canvas.
func (b Box) Within(area image.Rectangle) Box { return Box{b.canvas, area.Intersect(b.Area)} }

// Row returns one row.
func (b Box) Row(y int) Box { return b.Part(0, y, b.Width(), 1) }

// At returns a cell. Outside the box it returns a spare one, whose Glyph is 0 and whose changes are lost.
func (b Box) At(x, y int) *Cell {
	p := b.Area.Min.Add(image.Pt(x, y))
	if !p.In(b.Area) {
		return &Cell{}
	}
	return &b.canvas.cells[p.Y*b.canvas.width+p.X]
}

// Set puts a narrow glyph in a cell, and keeps its background.
func (b Box) Set(x, y int, glyph rune, role themes.Role) {
	if p := b.Area.Min.Add(image.Pt(x, y)); p.In(b.Area) {
		// No half of a wide character may be left alone.
		whole := b.canvas.Box()
		if b.At(x, y).Glyph == 0 {
			whole.At(p.X-1, p.Y).Glyph = ' '
		}
		if next := whole.At(p.X+1, p.Y); next.Glyph == 0 {
			next.Glyph = ' '
		}
	}
	cell := b.At(x, y)
	cell.Glyph, cell.Role, cell.Subdued = b.Charset().Glyph(glyph), role, false
}

// Text writes from a place on, and returns the column after it.
func (b Box) Text(x, y int, role themes.Role, content string) int {
	for _, r := range b.Charset().Clean(content) {
		width := text.RuneWidth(r)
		if r < ' ' {
			r = ' '
		}
		if x >= 0 && x+width <= b.Width() {
			if width == 2 {
				b.Set(x+1, y, ' ', role)
			}
			b.Set(x, y, r, role)
			if width == 2 {
				b.At(x+1, y).Glyph = 0
			}
		}
		x += width
	}
	return x
}

// Line writes a line from a place on, and returns the column after the whole of it.
// If it does not fit, it ends in an ellipsis after the last word that does.
func (b Box) Line(x, y int, line text.Line) int {
	end := x + b.Charset().LineWidth(line)
	if end > b.Width() {
		line = b.Charset().CutLine(line, b.Width()-x)
	}
	for _, span := range line {
		x = b.Text(x, y, span.Role, span.Text)
	}
	return end
}

// Right writes a line against the right edge, and returns the column at which it starts.
func (b Box) Right(y int, line text.Line) int {
	x := max(b.Width()-b.Charset().LineWidth(line), 0)
	b.Line(x, y, line)
	return x
}

// Centre writes lines in the middle of the box.
func (b Box) Centre(lines ...text.Line) {
	const readable = 72 // columns
	rows := b.Charset().Layout(lines, min(b.Width(), readable))
	widest := 0
	for _, row := range rows {
		widest = max(widest, b.Charset().LineWidth(row))
	}
	for i, row := range rows {
		b.Line(max(b.Width()-widest, 0)/2, max(b.Height()-len(rows), 0)/2+i, row)
	}
}

// Rows writes rows that are laid out already, from the first one given. Arrows just right of the box show where there are more.
func (b Box) Rows(rows []text.Line, first int) {
	first = max(min(first, len(rows)-b.Height()), 0)
	for y := range min(b.Height(), len(rows)-first) {
		b.Line(0, y, rows[first+y].Trimmed())
	}
	margin := b.canvas.Box().Within(image.Rect(b.Area.Max.X, b.Area.Min.Y, b.Area.Max.X+1, b.Area.Max.Y))
	if first > 0 {
		margin.Set(0, 0, '▲', themes.Muted)
		margin.Row(0).Link(ScrollUp)
	}
	if first+b.Height() < len(rows) {
		margin.Set(0, b.Height()-1, '▼', themes.Muted)
		margin.Row(b.Height() - 1).Link(ScrollDown)
	}
}

// Clear empties the box.
func (b Box) Clear() {
	b.Link("")
	for y := range b.Height() {
		for x := range b.Width() {
			b.Set(x, y, ' ', themes.Plain)
			b.At(x, y).Background, b.At(x, y).Wash = themes.Plain, Wash{}
		}
	}
}

// Each changes every cell.
func (b Box) Each(change func(*Cell)) {
	for y := range b.Height() {
		for x := range b.Width() {
			change(b.At(x, y))
		}
	}
}

// Shade gives every cell a background.
func (b Box) Shade(background themes.Role) { b.Each(func(c *Cell) { c.Background = background }) }

// Dim shows the content as out of date.
func (b Box) Dim() { b.Each(func(c *Cell) { *c = Cell{Glyph: c.Glyph, Role: themes.Faint} }) }

// Frame empties the box and draws a border, with a title on the left and more on the right
// if it fits. It returns the inside, less a margin on each side.
func (b Box) Frame(border themes.Role, title, more text.Line) Box {
	glyphs := [...]rune{'╭', '─', '╮', '│', ' ', '│', '╰', '─', '╯'}
	right, bottom := b.Width()-1, b.Height()-1
	b.Link("")
	for y := range b.Height() {
		for x := range b.Width() {
			// Each is 0 on the first edge, 1 inside and 2 on the last edge.
			column, row := min(x, 1)+x/max(right, 1), min(y, 1)+y/max(bottom, 1)
			b.Set(x, y, glyphs[3*row+column], border)
			b.At(x, y).Background, b.At(x, y).Wash = themes.Plain, Wash{}
		}
	}
	top, end := b.Part(1, 0, b.Width()-2, 1), 0
	if len(title) > 0 {
		end = top.Line(0, 0, padded(b.Charset().CutLine(title, top.Width()-2)))
	}
	if len(more) > 0 && end+b.Charset().LineWidth(more)+3 <= top.Width() {
		top.Right(0, padded(more))
	}
	return b.Within(Inside(b.Area))
}

// Inside gives the area that Frame leaves for content.
func Inside(area image.Rectangle) image.Rectangle {
	return image.Rectangle{area.Min.Add(image.Pt(2, 1)), area.Max.Sub(image.Pt(2, 1))}.Intersect(area)
}

func padded(line text.Line) text.Line { return append(text.Plain(" "), line.Add(themes.Plain, " ")...) }
