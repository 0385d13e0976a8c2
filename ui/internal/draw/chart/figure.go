// Package chart describes figures as plain data, and draws them in terminal cells.
// Package picture draws the same descriptions to files. Neither knows what the figures are about.
package chart

import (
	"math"
	"sort"

	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Page is all that one view shows.
type Page struct {
	Title   string
	Legend  []Key
	Figures []Figure
	// Beside sets the figures in a row. Otherwise they are stacked, in as many columns as they need.
	Beside bool
	Notes  []text.Line
	// Problem stands in for the figures when there are none.
	Problem string
}

// Key is an entry of the legend: a line, or with a Glyph a mark.
type Key struct {
	Label string
	// Short, if set, stands in for Label where the legend would not fit: "S" for "S susceptible".
	Short   string
	Role    themes.Role
	Pattern Pattern
	Glyph   rune
}

// The Glyph of a Band's key, that of an Inner one's, and that of the key for Events, whose role is EventRole.
const (
	BandGlyph      = '░'
	InnerBandGlyph = '▒'
	EventGlyph     = '▲'
	EventRole      = themes.Warning
)

// Figure is one chart with two axes, or else a set of Bars or a Text.
type Figure struct {
	Title text.Line
	// Lead is the role of the curve that matters most, which other curves give way to.
	Lead themes.Role
	// Minor asks for less room than the other figures get.
	Minor bool
	// Round asks for one scale on both axes, so that a circle looks like one.
	Round bool
	X, Y  Axis
	// These are drawn in this order.
	Heat  *Heat
	Bands []Band
	Rules []Rule
	Lines []Line
	Marks []Mark
	// Events are values of x. They are marked on the axis's own line, where they hide no curve.
	Events []float64

	Bars []Bar
	Text []text.Line
}

// Pattern is how a line is drawn.
type Pattern int

// The patterns. Points leaves the points unjoined.
const (
	Solid Pattern = iota
	Dashed
	Dotted
	Points
)

// Rank says which line gives way where several pass through one cell, which has only one colour.
type Rank int

// The ranks. Among lines of one rank a solid one comes first, and then the later one.
const (
	// Behind is for a transient or a run to compare with. It is drawn in a paler shade of its colour.
	Behind Rank = iota - 1
	Ordinary
	// Leading is for the curve that the figure is about, which gives way only where it lies on 0.
	Leading
)

// Line is a curve. A point that is not a number breaks it.
type Line struct {
	Label   string // written on the curve where there are no colours
	Role    themes.Role
	Pattern Pattern
	Rank    Rank
	X, Y    []float64
}

// Band is the area between two curves over a rising X. A Filled one is in full colour.
type Band struct {
	Role         themes.Role
	Filled       bool
	Depth        Depth
	X, Low, High []float64
}

// At gives the band's edges at an x, on the straight lines between its points. Beyond its ends they are NaN.
func (b Band) At(x float64) (low, high float64) {
	i := sort.SearchFloat64s(b.X, x)
	switch {
	case i < len(b.X) && b.X[i] == x:
		return b.Low[i], b.High[i]
	case i == 0 || i == len(b.X):
		return math.NaN(), math.NaN()
	}
	between := func(ys []float64) float64 { return ys[i-1] + (ys[i]-ys[i-1])*(x-b.X[i-1])/(b.X[i]-b.X[i-1]) }
	return between(b.Low), between(b.High)
}

// Rule is a line across the whole figure: a level one at y = At, or a vertical one at x = At.
// A level one has its value written on the y axis.
type Rule struct {
	Upright bool
	At      float64
	Role    themes.Role
	// Label, if set, is written on or beside the line where there is room.
	Label string
	// Valued has the value of an upright one written on the x axis.
	Valued bool
}

// LabelRole gives the role of the rule's value and label, which must be readable even if the line is faint.
func (r Rule) LabelRole() themes.Role {
	if r.Role == themes.Faint {
		return themes.Muted
	}
	return r.Role
}

// Mark is a glyph at a point, a label beside it, or both.
type Mark struct {
	X, Y  float64
	Glyph rune
	Role  themes.Role
	Label string
	// Side is where most of the label must lie.
	Side Side
}

// Side is a side of a mark.
type Side int

// The sides.
const (
	LeftSide Side = iota - 1
	AnySide
	RightSide
)

// Bar is a signed value with a name.
type Bar struct {
	Label, Text string
	Value       float64
	Chosen      bool
}

// Role gives the colour of a bar, which is another for a negative value.
func (b Bar) Role() themes.Role {
	if b.Value < 0 {
		return themes.Series(0)
	}
	return themes.Series(1)
}

// Heat is a value for each point of a grid that spans both axes.
type Heat struct {
	Values [][]float64 // rows from the bottom up
	Scale  Axis
	// Classes, if set, names the values 0, 1, 2 and so on.
	Classes []string
}

// At gives the value nearest to a place, in shares of the axes.
func (h *Heat) At(x, y float64) float64 {
	row := h.Values[Nearest(y, len(h.Values))]
	return row[Nearest(x, len(row))]
}

// BarLevel gives the level that the colour bar shows at a share of its height. With Classes it rises in steps.
func (h *Heat) BarLevel(share float64) float64 {
	if h.Classes != nil {
		return h.Scale.Share(float64(Nearest(share, len(h.Classes))))
	}
	return share
}

// Ticks lists the labels of the colour bar.
func (h *Heat) Ticks(most int) (ticks []Tick) {
	if h.Classes == nil {
		return h.Scale.Ticks(most)
	}
	for i, class := range h.Classes {
		ticks = append(ticks, Tick{float64(i), class})
	}
	return ticks
}

// Cursor is a place in one of a page's figures, in shares of its axes from the bottom left.
// Y may lie a little outside 0 to 1, where the plot shows more than the axis in order to put round ticks on whole rows.
type Cursor struct {
	Figure int
	X, Y   float64
}
