package chart

import (
	"math"

	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
)

// Depth tells two bands apart of which one lies within the other. Both are shades of their role's colour.
type Depth uint8

// The depths. A band that has none is grey on screen.
const (
	Outer Depth = iota + 1
	Inner
)

// Glyph gives the glyph of a band's key, which also fills the band where the terminal has too few colours for shades.
func (d Depth) Glyph() rune {
	if d == Inner {
		return InnerBandGlyph
	}
	return BandGlyph
}

// drawNested shades each half of a cell whose middle lies in the band.
func (p *plot) drawNested(band Band) {
	washes := p.ShowsHeat() && p.Charset() != text.ASCII
	for x := range p.x.cells {
		at := p.x.axis.Value(p.x.share(p.x.dotPosition(float64(across.dots*x) + 0.5)))
		if n := len(band.X); n > 0 && at > band.X[n-1] { // the cell in which a band ends belongs to it
			if last, inSight := p.x.cell(band.X[n-1]); inSight && last == x {
				at = band.X[n-1]
			}
		}
		low, high := band.At(at)
		if p.y.axis.Log && high > 0 {
			low = max(low, math.SmallestNonzeroFloat64)
		}
		low, high = p.y.extent(low), p.y.extent(high)
		if !(low < high && low <= 1 && high >= 0) {
			continue
		}
		top, bottom := p.dot(Point{0, min(high, 1)}).Y, p.dot(Point{0, max(low, 0)}).Y
		for y := top / upward.dots; y <= bottom/upward.dots; y++ {
			first := y * upward.dots
			upper, lower := top <= first+1 && first < bottom, top <= first+2 && first+2 <= bottom
			switch {
			case washes:
				deepen(&p.At(x, y).Wash, band, upper, lower)
			case upper && lower:
				p.put(x, y, band.Depth.Glyph(), band.Role, levelRule)
			}
		}
	}
}

func deepen(w *canvas.Wash, band Band, upper, lower bool) {
	if upper {
		w.Role, w.Upper = band.Role, max(w.Upper, uint8(band.Depth))
	}
	if lower {
		w.Role, w.Lower = band.Role, max(w.Lower, uint8(band.Depth))
	}
}
