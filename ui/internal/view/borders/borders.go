// Package borders lays the curves of thresholds, and the special points on them, over the Map.
package borders

import (
	"math"
	"math/cmplx"
	"slices"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// glyphs tell the special points apart by shape, since all marks on a map have one colour.
var glyphs = map[sim.Bifurcation]rune{sim.BogdanovTakens: '◆', sim.Bautin: '▼', sim.Cusp: '▲'}

// Draw adds the curves and points to a figure, and gives their legend. The longest curve of each label is named beside it.
func Draw(f *chart.Figure, c sim.ThresholdCurves) (legend []chart.Key) {
	add := func(key chart.Key) {
		if !slices.Contains(legend, key) {
			legend = append(legend, key)
		}
	}
	for _, p := range c.Points {
		f.Marks = append(f.Marks, chart.Mark{X: p.X, Y: p.Y, Glyph: glyphs[p.Kind], Role: themes.Strong})
		add(chart.Key{Label: p.Label(), Role: themes.Strong, Glyph: glyphs[p.Kind]})
	}
	for i, curve := range c.Lines {
		for _, s := range report.Stretches(curve) {
			line := chart.Line{Role: themes.Strong}
			for _, p := range corners(f, s.Points) {
				line.X, line.Y = append(line.X, p.X), append(line.Y, p.Y)
			}
			if s.Direction == "subcritical" {
				line.Pattern = chart.Dashed
				add(chart.Key{Label: "subcritical Hopf", Short: "subcritical", Role: line.Role, Pattern: line.Pattern})
			}
			f.Lines = append(f.Lines, line)
		}
		if longest(f, c.Lines, curve[0].Label()) == i {
			x, y := labelPlace(f, curve)
			f.Marks = append(f.Marks, chart.Mark{X: x, Y: y, Role: themes.Strong, Label: curve[0].Label()})
		}
	}
	return legend
}

// corners leaves out the points that lie on the straight line between others (Douglas and Peucker 1973). In a terminal each point
// moves to the nearest dot, so needless ones would make a line wobble.
func corners(f *chart.Figure, curve []sim.PlanePoint) []sim.PlanePoint {
	const visible = 3e-4 // a share of the axes
	at := func(i int) complex128 {
		place := f.Place(curve[i].X, curve[i].Y)
		return complex(place.X, place.Y)
	}
	last, furthest, most := len(curve)-1, 0, visible
	chord := at(last) - at(0)
	for i := 1; i < last; i++ {
		way := at(i) - at(0)
		if chord != 0 {
			way -= chord * complex(min(max(real(way/chord), 0), 1), 0)
		}
		if cmplx.Abs(way) > most {
			furthest, most = i, cmplx.Abs(way)
		}
	}
	if furthest == 0 {
		return []sim.PlanePoint{curve[0], curve[last]}
	}
	return append(corners(f, curve[:furthest+1]), corners(f, curve[furthest:])[1:]...)
}

// step gives the length of the piece before a point, in shares of the axes.
func step(f *chart.Figure, curve []sim.PlanePoint, i int) float64 {
	from, to := f.Place(curve[i-1].X, curve[i-1].Y), f.Place(curve[i].X, curve[i].Y)
	return math.Hypot(to.X-from.X, to.Y-from.Y)
}

func length(f *chart.Figure, curve []sim.PlanePoint) (sum float64) {
	for i := 1; i < len(curve); i++ {
		sum += step(f, curve, i)
	}
	return sum
}

// longest gives the position of the longest curve with a label.
func longest(f *chart.Figure, curves [][]sim.PlanePoint, label string) (best int) {
	most := -1.0
	for i, curve := range curves {
		if own := length(f, curve); curve[0].Label() == label && own > most {
			best, most = i, own
		}
	}
	return best
}

// labelPlace picks the point of a curve that is furthest from the marks so far and from the frame. Of those that are clear of both,
// it takes the one nearest to two thirds along.
func labelPlace(f *chart.Figure, curve []sim.PlanePoint) (x, y float64) {
	const enough, preferred, slightly = 0.15, 2.0 / 3, 0.01
	total, along, best := length(f, curve), 0.0, math.Inf(-1)
	for i, p := range curve {
		if i > 0 {
			along += step(f, curve, i)
		}
		at := f.Place(p.X, p.Y)
		room := min(enough, 2*at.X, 2*(1-at.X), 2*at.Y, 2*(1-at.Y))
		for _, mark := range f.Marks {
			other := f.Place(mark.X, mark.Y)
			room = min(room, math.Hypot(other.X-at.X, other.Y-at.Y))
		}
		if score := room - slightly*math.Abs(along/total-preferred); score > best || i == 0 {
			x, y, best = p.X, p.Y, score
		}
	}
	return x, y
}

// Notes says which curves are not sought, where their absence could mislead: beside a special point, at which such curves begin,
// and in a forced model. If there is room it explains the new terms first.
func Notes(m *models.Model, c sim.ThresholdCurves, room bool) (notes []string) {
	if room {
		notes = report.CurveMeanings(c)
	}
	if c.Unsought != "" && (len(c.Lines) == 0 || m.Forcing().Forced() || room && len(c.Points) > 0) {
		notes = append(notes, c.Unsought)
	}
	return notes
}

// Read names and explains the special point beside the cursor, or else a curve that has a sentence. The figure has so many cells.
func Read(f *chart.Figure, c sim.ThresholdCurves, cursor chart.Cursor, width, height int) text.Line {
	const columns, rows = 2.5, 1.25 // how far the cursor may be from a point
	for _, points := range [][]sim.PlanePoint{c.Points, slices.Concat(c.Lines...)} {
		var nearest text.Line
		least := 1.0
		for _, p := range points {
			at := f.Place(p.X, p.Y)
			gap := math.Hypot((at.X-cursor.X)*float64(width)/columns, (at.Y-cursor.Y)*float64(height)/rows)
			if gap < least && report.PointMeaning(p) != "" {
				nearest, least = text.In(themes.Strong, p.Label()).Add(themes.Muted, ": "+report.PointMeaning(p)), gap
			}
		}
		if nearest != nil {
			return nearest
		}
	}
	return nil
}
