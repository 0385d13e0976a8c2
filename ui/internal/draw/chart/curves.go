package chart

import (
	"cmp"
	"image"
	"math/bits"
	"slices"

	"github.com/NimbleMarkets/ntcharts/v2/canvas/runes"

	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Stacked gives the lines from the lowest to the highest, with the ranks that they have in the figure.
// A grey line is Behind, and one in the role of Lead is Leading, unless they have ranks of their own.
func (f *Figure) Stacked() []Line {
	lines := slices.Clone(f.Lines)
	for i, line := range lines {
		switch {
		case line.Rank != Ordinary:
		case line.grey():
			lines[i].Rank = Behind
		case line.Role == f.Lead && f.Lead != themes.Plain:
			lines[i].Rank = Leading
		}
	}
	slices.SortStableFunc(lines, func(a, b Line) int { return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(b.Pattern, a.Pattern)) })
	return lines
}

func (l Line) grey() bool { return l.Role == themes.Faint || l.Role == themes.Muted }

// Subdued reports whether a line is drawn in a paler shade of its colour.
func (l Line) Subdued() bool { return l.Rank == Behind && !l.grey() }

// stroke is what lines have in common that look alike.
type stroke struct {
	role    themes.Role
	pattern Pattern
	rank    Rank
	subdued bool
}

func (l Line) stroke() stroke { return stroke{l.Role, l.Pattern, l.Rank, l.Subdued()} }

// claim is the dots that a cell shows, and whose they are.
type claim struct {
	stroke
	inked uint8
}

// drawLines draws the curves. A cell has one colour, that of its highest curve, so a stretch that two curves share belongs to one.
func (p *plot) drawLines() {
	lines := p.figure.Stacked()
	if len(lines) == 0 {
		return
	}
	d, claims := newDots(p.grid), make([]claim, len(p.covers))
	for i, line := range lines {
		if !slices.ContainsFunc(lines[:i], func(other Line) bool { return other.stroke() == line.stroke() }) {
			for _, alike := range lines[i:] {
				if alike.stroke() == line.stroke() {
					d.trace(p.grid, alike)
				}
			}
			p.print(d, line, claims)
			d.clear()
		}
	}
}

// print lays the dots of lines that look like one line over those of lower lines.
func (p *plot) print(d *dots, like Line, claims []claim) {
	zero := p.dot(Point{Y: p.y.extent(0)}).Y
	onZero := dotBits[zero%upward.dots][0] | dotBits[zero%upward.dots][1]
	slices.Sort(d.touched)
	for _, cell := range d.touched {
		x, y := cell%d.columns, cell/d.columns
		below, mine := claims[cell], claim{like.stroke(), d.inked[cell]}
		shows := curve
		switch {
		case like.Rank == Behind:
			shows = backdrop
		case p.covers[cell] >= curve:
			shows = curves
		}
		if shows == curves && p.stepAside(cell, below, mine, claims) {
			shows = curve
		}
		if shows == curves {
			mine = p.share(below, mine, y == zero/upward.dots && mine.inked&^onZero == 0 && below.inked&^onZero != 0)
		}
		claims[cell] = mine
		p.show(x, y, mine, shows)
	}
}

// maxNudge is by how many dots a curve may be moved so that it keeps its colour: half a cell, which is as finely as an axis can be read.
const maxNudge = 2

// stepAside gives a level curve a cell of its own, where a higher one passes its cell at another height.
// It moves just over the edge of the cell, away from the other, if that is near and the cell beyond is free.
func (p *plot) stepAside(cell int, lower, upper claim, claims []claim) bool {
	row, level := levelRow(lower.inked)
	other, bothLevel := levelRow(upper.inked)
	if !level || !bothLevel || row == other || lower.role == upper.role || lower.pattern != Solid || upper.pattern != Solid ||
		!p.Coloured() || p.Charset() == text.ASCII {
		return false
	}
	to, edge, nudge := cell+p.x.cells, 0, upward.dots-row
	if row < other {
		to, edge, nudge = cell-p.x.cells, upward.dots-1, row+1
	}
	if nudge > maxNudge || to < 0 || to >= len(claims) || p.covers[to] >= curve {
		return false
	}
	claims[to] = claim{stroke: lower.stroke}
	for side, bit := range dotBits[row] {
		if lower.inked&bit != 0 {
			claims[to].inked |= dotBits[edge][side]
		}
	}
	p.show(to%p.x.cells, to/p.x.cells, claims[to], curve)
	return true
}

// levelRow gives the row of a cell that holds all its dots, if one does.
func levelRow(inked uint8) (row int, level bool) {
	row = slices.IndexFunc(dotBits[:], func(row [2]uint8) bool { return inked&^(row[0]|row[1]) == 0 })
	return row, row >= 0 && inked != 0
}

// share settles a cell between two lines. A solid curve or points keep their dots under another solid curve, so that they can be followed,
// but nothing else takes the leading curve's colour. A curve that has died out, and rests on 0, gives way to one that has not.
func (p *plot) share(lower, upper claim, rests bool) claim {
	if upper.pattern != Solid || lower.pattern == Dashed || lower.pattern == Dotted {
		return upper
	}
	switch {
	case lower.role == upper.role || !p.Coloured() && p.Charset() != text.ASCII: // one colour is true of both
	case rests:
		return lower
	case upper.rank == Leading:
		return upper
	}
	upper.inked |= lower.inked
	return upper
}

// show puts a line's dots in a cell. With none, the cell is a gap in the line, which nothing under it may fill.
func (p *plot) show(x, y int, c claim, shows cover) {
	glyph := runes.BrailleBlockOffset + rune(c.inked)
	if p.Charset() == text.ASCII {
		glyph = plainStroke(c.role, c.pattern)
		// A single dot beside a drawn cell is left out, or the line would be twice as thick.
		if bits.OnesCount8(c.inked) == 1 && (p.At(x, y-1).Glyph == glyph || p.At(x-1, y).Glyph == glyph) {
			return
		}
	}
	if c.inked == 0 {
		if under := *p.cover(x, y); under == nothing || under == uprightRule {
			return
		}
		glyph = ' '
	}
	p.put(x, y, glyph, c.role, shows)
	p.At(x, y).Subdued = c.subdued && p.figure.Heat == nil
}

// plainStroke gives the ASCII character that a line is drawn with, which tells the series apart without colour.
func plainStroke(role themes.Role, pattern Pattern) rune {
	switch {
	case role == themes.Faint || pattern == Dotted:
		return '.'
	case pattern == Dashed:
		return '-'
	case role < themes.Series(0):
		return '='
	}
	return rune("*+#o%x@&"[(role-themes.Series(0))%8])
}

// drawBand fills a band with dots if it is Filled. Otherwise it shades the cells, or without colour puts one dot in each.
func (p *plot) drawBand(band Band) {
	if band.Depth != 0 {
		p.drawNested(band)
		return
	}
	d := newDots(p.grid)
	for x := range across.dots * p.x.cells {
		low, high := band.At(p.x.axis.Value(p.x.share(p.x.dotPosition(float64(x)))))
		low, high = p.y.extent(low), p.y.extent(high)
		if !(low < high && low <= 1 && high >= 0) {
			continue
		}
		for y := p.dot(Point{0, high}).Y; y <= p.dot(Point{0, low}).Y; y++ {
			switch {
			case band.Filled, !p.Coloured() && x%2 == 0 && y%4 == 1:
				d.pass(image.Pt(x, y), true)
			case p.Coloured() && y%4 == 2:
				p.At(x/2, y/4).Background = themes.Selection
			}
		}
	}
	role, plain, shows := themes.Faint, ':', levelRule
	if band.Filled {
		role, plain, shows = band.Role, '#', curve
	}
	for _, cell := range d.touched {
		glyph := runes.BrailleBlockOffset + rune(d.inked[cell])
		if p.Charset() == text.ASCII {
			glyph = plain
		}
		p.put(cell%d.columns, cell/d.columns, glyph, role, shows)
	}
}
