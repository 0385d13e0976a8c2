// Package canvas is a grid of terminal cells. Whatever is drawn on it is clipped and
// cleaned, so no line outgrows the window and no escape sequence gets through.
package canvas

import (
	"image"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Cell is one place on the screen.
type Cell struct {
	Glyph            rune // 0 in the second half of a wide character
	Role, Background themes.Role
	Subdued          bool // the glyph has a paler shade of its role's colour
	Wash             Wash // shows where there is no Background
}

// Canvas is the whole grid.
type Canvas struct {
	width, height int
	cells         []Cell
	look          *Look
	links         []linkedArea
}

// New returns an empty canvas.
func New(width, height int, look *Look) *Canvas {
	width, height = max(width, 0), max(height, 0)
	c := &Canvas{width: width, height: height, cells: make([]Cell, width*height), look: look}
	for i := range c.cells {
		c.cells[i].Glyph = ' '
	}
	return c
}

// Box returns the whole canvas, to draw on.
func (c *Canvas) Box() Box { return Box{c, image.Rect(0, 0, c.width, c.height)} }

// Styled returns the rows with their colours.
func (c *Canvas) Styled() string {
	var out strings.Builder
	out.Grow(4 * len(c.cells))
	for y := range c.height {
		if y > 0 {
			out.WriteByte('\n')
		}
		open, last := "", Cell{Role: themes.Paper} // no text has this role, so the first cell opens a style
		for _, cell := range c.cells[y*c.width:][:c.width] {
			if cell.Glyph == ' ' {
				cell.Role, cell.Subdued = themes.Plain, false // so that a space which stays a space is never sent again
			}
			cell = cell.shown()
			if cell.Role != last.Role || cell.Background != last.Background || cell.Subdued != last.Subdued || cell.Wash != last.Wash {
				if open != "" {
					out.WriteString(ansi.ResetStyle)
				}
				open, last = c.look.opening(cell), cell
				out.WriteString(open)
			}
			if cell.Glyph != 0 {
				out.WriteRune(cell.Glyph)
			}
		}
		if open != "" {
			out.WriteString(ansi.ResetStyle)
		}
	}
	return out.String()
}

// Lines returns the rows as styled text.
func (c *Canvas) Lines() []text.Line {
	lines := make([]text.Line, c.height)
	for y := range lines {
		var line text.Line
		for _, cell := range c.cells[y*c.width:][:c.width] {
			if last := len(line) - 1; last < 0 || line[last].Role != cell.Role {
				line = append(line, text.Span{Role: cell.Role})
			}
			if cell.Glyph != 0 {
				line[len(line)-1].Text += string(cell.Glyph)
			}
		}
		lines[y] = line.Trimmed()
	}
	return lines
}

// String returns the rows as plain text.
func (c *Canvas) String() string {
	var rows []string
	for _, line := range c.Lines() {
		rows = append(rows, line.String())
	}
	return strings.Join(rows, "\n")
}
