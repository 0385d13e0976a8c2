package canvas

import (
	"image/color"

	"charm.land/lipgloss/v2"

	"epiterm/themes"
)

// Wash is a pale shade of a role's colour behind a cell. Each half of the cell has its own depth, from 0 for none to 2.
type Wash struct {
	Role         themes.Role
	Upper, Lower uint8
}

// washSteps is the number of colours from the paper's to the role's. A depth is two steps, so the deepest wash leaves a curve readable.
const washSteps = 11

// shown gives a cell as the terminal gets it. An empty one shows the two halves of its wash by a half block.
// Any other has a single background, so its halves are evened out.
func (c Cell) shown() Cell {
	switch w := c.Wash; {
	case c.Background != themes.Plain || w.Upper+w.Lower == 0:
		c.Wash = Wash{}
	case c.Glyph == ' ' && w.Upper != w.Lower:
		c.Glyph, c.Role = '▄', themes.Paper
		if w.Upper > w.Lower {
			c.Glyph = '▀'
		}
	}
	return c
}

// washed gives a style the wash of a cell that is as shown gives it.
func (l *Look) washed(look lipgloss.Style, c Cell) lipgloss.Style {
	colour := func(role themes.Role) color.Color { return l.Theme.Style(role, themes.Plain).GetForeground() }
	shades, w := lipgloss.Blend1D(washSteps, colour(themes.Paper), colour(c.Wash.Role)), c.Wash
	if c.Role != themes.Paper {
		return look.Background(shades[w.Upper+w.Lower])
	}
	if paler := min(w.Upper, w.Lower); paler > 0 {
		look = look.Background(shades[2*paler])
	}
	return look.Foreground(shades[2*max(w.Upper, w.Lower)])
}
