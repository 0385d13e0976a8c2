package picture

import (
	"errors"
	"slices"
	"strings"

	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
)

// The sizes of a page, in points.
const (
	pageWidth  = 640.0
	margin     = 24.0
	plotHeight = 340.0
	titleSize  = 13.0
	labelSize  = 9.0
	lineHeight = 13.0
	// monoLineHeight is less, so that box-drawing characters join.
	monoLineHeight = 10.4
)

const (
	// Columns is the width of a figure's text, in characters.
	Columns = 108
	// mostStacked is how many figures may stand above each other.
	mostStacked = 5
)

// drawing draws the parts of a page on any surface.
type drawing struct{ surface }

// Encode draws a page in the format that the path's ending names, under a heading and over a caption.
func Encode(path string, page *chart.Page, heading string, caption []text.Line) ([]byte, error) {
	if len(page.Figures) == 0 {
		return nil, errors.New("there is nothing to draw: " + page.Problem)
	}
	notes, faces := layoutNotes(slices.Concat(page.Notes, caption))
	legend, legendRows := placeLegend(page.Legend)
	top := margin + 22 + float64(legendRows)*lineHeight + 8
	bottom := top + figuresHeight(page)
	height := bottom + float64(len(notes))*lineHeight + margin
	s, err := newSurface(path, pageWidth, height)
	if err != nil {
		return nil, err
	}
	d := drawing{s}
	d.fill(box{0, 0, pageWidth, height}.corners(), themes.Ink(themes.Paper))
	title := text.Unicode.Cut(heading+" · "+page.Title, 120)
	style := lettering{ink: themes.Ink(themes.Strong), size: titleSize}
	style.size *= min(1, (pageWidth-2*margin)/style.width(title))
	d.write(point{margin, margin + 10}, title, style)
	for i, key := range page.Legend {
		d.key(key, point{legend[i].x, margin + 28 + legend[i].y})
	}
	for i, slot := range page.Slots(mostStacked) {
		width := pageWidth - 2*margin
		area := box{margin + slot.Left*width, top + slot.Top*(bottom-top), margin + slot.Right*width, top + slot.Bottom*(bottom-top)}
		d.figure(&page.Figures[i], area)
	}
	for i := range notes {
		d.rows(notes[i:i+1], point{margin, bottom + float64(i+1)*lineHeight}, faces[i])
	}
	return d.encode()
}

// layoutNotes gives the rows of the notes, and the typeface of each. A table is set apart, in letters of one width.
func layoutNotes(notes []text.Line) (rows []text.Line, faces []typeface) {
	inTable := func(line text.Line) bool { return strings.Contains(line.String(), "\t") }
	for len(notes) > 0 {
		n := 1
		for n < len(notes) && inTable(notes[n]) == inTable(notes[0]) {
			n++
		}
		face, set := sans, text.Unicode.Layout(notes[:n], Columns+8) // this typeface is narrower
		if inTable(notes[0]) {
			face, set = mono, append(text.Unicode.Layout(notes[:n], Columns), nil)
		}
		rows, faces = append(rows, set...), append(faces, slices.Repeat([]typeface{face}, len(set))...)
		notes = notes[n:]
	}
	return rows, faces
}

func figuresHeight(page *chart.Page) float64 {
	height := plotHeight
	if !page.Beside {
		height = max(height, 110*float64(min(len(page.Figures), mostStacked)))
	}
	for _, f := range page.Figures {
		if f.Text != nil {
			height = max(height, monoLineHeight*float64(len(text.Unicode.Layout(f.Text, Columns))+1))
		}
		if f.Bars != nil {
			height = barPitch * float64(len(f.Bars)+3)
		}
	}
	return height
}

// placeLegend returns each key's place, from the first row's baseline.
func placeLegend(keys []chart.Key) (places []point, rows int) {
	x := pageWidth // so that the first key opens a row
	for _, key := range keys {
		width := 38 + lettering{size: labelSize}.width(key.Label)
		if x+width > pageWidth-margin {
			x, rows = margin, rows+1
		}
		places = append(places, point{x, float64(rows-1) * lineHeight})
		x += width
	}
	return places, rows
}

func (d drawing) key(key chart.Key, at point) {
	middle := point{at.x + 9, at.y - 3}
	switch {
	case key.Glyph == chart.InnerBandGlyph: // it lies on an outer band, so its tint is there twice
		d.key(chart.Key{Role: key.Role, Glyph: chart.BandGlyph}, at)
		fallthrough
	case key.Glyph == chart.BandGlyph:
		d.fill(box{at.x, at.y - 8, at.x + 18, at.y + 1}.corners(), tint(themes.Ink(key.Role)))
	case key.Glyph != 0:
		d.glyph(key.Glyph, middle, key.Role)
	case key.Pattern == chart.Points:
		d.fill(disc(middle, 1.2), themes.Ink(key.Role))
	default:
		d.stroke([]point{{at.x, middle.y}, {at.x + 18, middle.y}}, penFor(key.Role, key.Pattern))
	}
	d.label(point{at.x + 23, at.y}, key.Label, 0, themes.Plain)
}

// label writes a text, shifted left by a share of its width.
func (d drawing) label(at point, content string, shift float64, role themes.Role) {
	style := lettering{ink: themes.Ink(role), size: labelSize}
	content = text.Unicode.Clean(content)
	d.write(point{at.x - shift*style.width(content), at.y}, content, style)
}

// rows writes rows from a baseline down. Neighbouring spans of one role are written as one.
func (d drawing) rows(rows []text.Line, at point, face typeface) {
	for _, row := range rows {
		x := at.x
		for i := 0; i < len(row); i++ {
			span := row[i]
			for ; i+1 < len(row) && row[i+1].Role == span.Role; i++ {
				span.Text += row[i+1].Text
			}
			style := lettering{ink: themes.Ink(span.Role), size: labelSize, face: face}
			if strings.TrimSpace(span.Text) != "" {
				d.write(point{x, at.y}, span.Text, style)
			}
			x += style.width(span.Text)
		}
		if face == mono {
			at.y += monoLineHeight
		} else {
			at.y += lineHeight
		}
	}
}
