package chart

import (
	"image"
	"math"
	"slices"

	"epiterm/ui/internal/draw/text"
)

// Placement is where a figure is drawn in cells. The Plot of a chart that has no room is empty.
type Placement struct {
	Whole, Plot image.Rectangle
	grid
	bar      ruler // of a heat map's colour bar
	right    int   // the column before which the labels of the x axis end
	labelled bool
	titled   bool
	nameRow  bool // the name of the x axis has a row of its own
	names    int  // the columns for the labels of bars
}

// CursorAt gives the cursor for a cell.
func (p Placement) CursorAt(figure int, cell image.Point) Cursor {
	if p.x.cells == 0 {
		return Cursor{Figure: figure}
	}
	return Cursor{figure, p.x.cursorShare(float64(cell.X - p.Plot.Min.X)), p.y.cursorShare(float64(p.Plot.Max.Y - 1 - cell.Y))}
}

// Moved gives a cursor that has gone so many cells right and up. Its X may lie beyond the plot.
func (p Placement) Moved(c Cursor, right, up float64) Cursor {
	if p.x.cells == 0 {
		return c
	}
	if right != 0 {
		c.X = p.x.share(p.x.position(p.x.axis.Value(c.X)) + right)
	}
	if up != 0 {
		c.Y = p.y.cursorShare(p.y.position(p.y.axis.Value(c.Y)) + up)
	}
	return c
}

// needsNameRow reports whether a figure of some size gives the name of its x axis a row. It does if it has rows to spare
// for the name's meaning, and with fewer if it is too narrow for even the symbol to stand between two ticks.
func needsNameRow(x Axis, size image.Point, charset text.Charset) bool {
	const manyRows, someRows = 20, 9
	return size.Y >= manyRows && x.Label != x.Symbol() || size.Y >= someRows && charset.Width(x.Symbol())+leastMargin+4 > size.X
}

// cellAspect is how many times as high as wide a cell is, in most terminals.
const cellAspect = 2

// leastMargin is the columns for an axis's labels, so that a plot does not shift as short labels come and go.
const leastMargin = 4

// placeFigures turns the slots into cells, and leaves room around each plot for its title, ticks and colour bar.
// The area's last row is kept for the labels of the lowest x axes, so that stacked plots are equally high.
func (p *Page) placeFigures(area image.Rectangle, charset text.Charset) []Placement {
	slots := p.slots(area.Dy()/minFigureRows, stacksWithin(area.Dx()))
	places := make([]Placement, len(slots))
	margins := map[float64]int{} // the figures of a column share their margin
	for i, s := range slots {
		cell := func(x, y float64, last bool) image.Point {
			return area.Min.Add(image.Pt(int(x*float64(area.Dx())+0.5), int(y*float64(area.Dy()-1)+0.5)+oneIf(last)))
		}
		lowest := s.Labelled && (s.Bottom == 1 || i == len(slots)-1)
		place := &places[i]
		place.Whole, place.labelled = image.Rectangle{cell(s.Left, s.Top, false), cell(s.Right, s.Bottom, lowest)}, s.Labelled
		place.Whole.Max.X -= 2 * oneIf(s.Right < 1)
		place.Plot = place.Whole
		if f := &p.Figures[i]; f.Bars == nil && f.Text == nil {
			place.nameRow = s.Top == 0 && lowest && needsNameRow(f.X, place.Whole.Size(), charset) // a stack's x axes must be laid alike
			margins[s.Left] = max(margins[s.Left], place.fitRows(f, charset))
		}
	}
	for i, s := range slots {
		if f := &p.Figures[i]; f.Bars == nil && f.Text == nil {
			places[i].fitColumns(f, margins[s.Left], charset)
		}
	}
	p.placeNames(places, charset)
	return places
}

// fitRows lays the y axis and the colour bar along the plot's rows, and returns the columns that the axis and its labels need.
func (p *Placement) fitRows(f *Figure, charset text.Charset) (margin int) {
	p.Plot.Max.Y -= 1 + oneIf(p.labelled) + oneIf(p.nameRow)
	p.titled = len(f.Title) > 0 && p.Plot.Dy() > 2 // two labels matter more
	p.Plot.Min.Y += oneIf(p.titled)
	// A map has no values beyond its axes.
	task := fitting{direction: upward, axis: f.Y, cells: p.Plot.Dy(), grows: f.Heat == nil}
	if f.Round { // no more rows than the columns can match
		columns := float64(p.Plot.Dx() - 2*leastMargin)
		task.cells = min(task.cells, max(int(columns/cellAspect*(f.Y.High-f.Y.Low)/(f.X.High-f.X.Low)), leastFigureRows))
	}
	for _, rule := range f.Rules {
		if !rule.Upright {
			task.rules = append(task.rules, rule.At)
		}
	}
	var fits bool
	if p.y, fits = task.ruler(); !fits {
		p.Plot = image.Rectangle{}
		return 0
	}
	p.Plot.Min.Y = p.Plot.Max.Y - p.y.cells
	if f.Heat != nil {
		p.bar = f.Heat.barRuler(p.y.cells)
		p.Plot.Max.X -= barWidth + min(max(widest(p.bar.ticks, charset), leastMargin), p.Whole.Dx()/3)
	}
	margin = leastMargin
	for _, label := range f.yLabels(&p.y) {
		margin = max(margin, charset.Width(label.Label)+1)
	}
	return margin
}

// fitColumns lays the x axis along the columns right of a margin. The plot ends where the axis does.
func (p *Placement) fitColumns(f *Figure, margin int, charset text.Charset) {
	p.Plot.Min.X += margin
	p.right = p.Plot.Max.X
	task := fitting{direction: across, axis: f.X, cells: p.Plot.Dx(), margin: margin}
	if f.X.Label != "" && !p.nameRow {
		task.title = charset.Width(f.X.Symbol()) + 2
	}
	var fits bool
	if p.x, fits = task.ruler(); !fits {
		p.Plot, p.grid = image.Rectangle{}, grid{}
		return
	}
	if f.Round {
		columnsPerUnit := math.Round(cellAspect * (p.y.position(1) - p.y.position(0)))
		if s, ok := task.scale(f.X.Low, f.X.High, 1, columnsPerUnit); ok {
			if r := task.even(s); task.legible(&r) {
				p.x = r
			}
		}
	}
	p.Plot.Max.X = p.Plot.Min.X + p.x.cells
}

// placeNames gives the labels of bars up to two fifths of the width. Two sets of bars side by side with the same labels show them once.
func (p *Page) placeNames(places []Placement, charset text.Charset) {
	longest := func(f *Figure) (width int) {
		for _, bar := range f.Bars {
			width = max(width, charset.Width(bar.Label))
		}
		return width
	}
	for i := range places {
		places[i].names = min(longest(&p.Figures[i]), places[i].Whole.Dx()*2/5)
	}
	if len(places) != 2 || !p.Beside || p.Figures[0].Bars == nil || !slices.Equal(p.Figures[0].Names(), p.Figures[1].Names()) {
		return
	}
	left, right := &places[0], &places[1]
	if longest(&p.Figures[0]) > left.names {
		left.names, right.names = min(longest(&p.Figures[0]), left.Whole.Union(right.Whole).Dx()/3), 0
		left.Whole.Max.X += left.names / 2
		right.Whole.Min.X += left.names / 2
		left.Plot, right.Plot = left.Whole, right.Whole
	}
}
