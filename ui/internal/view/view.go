package view

import (
	"context"
	"errors"
	"image"
	"slices"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/picture"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// Request is all that a page is made from.
type Request struct {
	Model     *models.Model
	Scene     Scene
	Tolerance sim.Tolerance
	Pins      []Pin
	Edits     Edits // of the model, by which the pins are named
	Data      *sim.Data
	Fitted    *sim.Fitted
	// Width and Height are the room in cells.
	Width, Height int
	Charset       text.Charset
	// Earlier is the page on screen, whose axes are kept where they still serve.
	Earlier *Page
	// Memo, if set, keeps slow results from one page to the next.
	Memo *Memo
	// Still tells that the page is not for the explorer, so that keys mean nothing.
	Still bool
	// inFile tells that the page is for a picture, which has axis labels in place of the charts' titles.
	inFile bool
}

// State gives the state that a request is for.
func (r Request) State() State {
	return State{Model: r.Model, Edits: r.Edits, Scene: r.Scene, Data: r.Data, Pins: r.Pins}.WithFit(r.Fitted)
}

// Page is a view's figures, and what pointing at them means.
type Page struct {
	chart.Page
	View Name
	// Failed tells that the page shows less than was asked for, and why.
	Failed error
	// Read tells what is under the cursor.
	Read func(chart.Cursor) text.Line
	// Adopt gives the model with the values under the cursor, and Adopts says what that does.
	Adopt  func(chart.Cursor) (*models.Model, error)
	Adopts string
	// Upright tells that only the cursor's x matters.
	Upright bool
	// Home is where the cursor starts.
	Home chart.Cursor
	// Varied gives the axes of a map, as the option vary writes them.
	Varied []string
	// Forecast is the one that is drawn, or nil.
	Forecast *sim.Forecast

	// A page that zooms has the x axis that shows all, and the values to zoom in on, the most telling first.
	whole chart.Axis
	focus []float64

	// The next page keeps these choices, so that the picture does not jump while a field moves.
	split  splitChoice
	cycles bool      // the diagram has its cycles
	along  sim.Range // the range of the diagram
}

// Split reports whether the series are in more than one chart.
func (p *Page) Split() bool { return p.split.option != "" && p.split.option != splitOff }

// HeldSplit gives the option split that a new page needs to look like this one, which has kept an earlier choice. Mostly it needs none.
func (p *Page) HeldSplit() string {
	if p.split.held {
		return p.split.option
	}
	return ""
}

// renderer makes a view's page, and may show rougher ones on the way.
type renderer func(ctx context.Context, r Request, show func(*Page)) (*Page, error)

var renderers = map[Name]renderer{
	Time: timePage, Phase: phasePage, Spectrum: spectrumPage, Diagram: diagramPage,
	Map: mapPage, Sensitivity: sensitivityPage, Equations: equationsPage,
}

// Render makes the page for a request. If progress is not nil, it is shown the rougher pages on the way.
// A failure is a page that says so; only cancelled work gives nil.
func Render(ctx context.Context, r Request, progress func(*Page)) *Page {
	name := r.Scene.Shown()
	if r.Earlier == nil || r.Earlier.View != name {
		r.Earlier = &Page{}
	}
	if r.Memo == nil {
		r.Memo = &Memo{}
	}
	page, err := renderers[name](ctx, r, func(page *Page) {
		page.View = name
		if progress != nil && ctx.Err() == nil {
			progress(page)
		}
	})
	if ctx.Err() != nil {
		return nil
	}
	if err != nil {
		page = &Page{Page: chart.Page{Title: text.Capital(string(name)), Problem: text.Sentence(err)}, Failed: err}
	}
	page.View = name
	return page
}

// earlier gives a figure of the page on screen, or an empty one.
func (r Request) earlier(figure int) chart.Figure {
	if figure < len(r.Earlier.Figures) {
		return r.Earlier.Figures[figure]
	}
	return chart.Figure{}
}

func (p *Page) note(role themes.Role, message string) {
	p.Notes = append(p.Notes, text.In(role, message))
}

func (p *Page) warn(warnings ...string) { p.Notes = append(p.Notes, report.Warnings(warnings)...) }

// fail puts an error before the other notes.
func (p *Page) fail(err error) {
	if err != nil {
		p.Failed = errors.Join(p.Failed, err)
		p.Notes = append([]text.Line{text.In(themes.Bad, text.Sentence(err))}, p.Notes...)
	}
}

// key adds to the legend what it does not have yet.
func (p *Page) key(label string, role themes.Role, pattern chart.Pattern, glyph rune) {
	if key := (chart.Key{Label: label, Role: role, Pattern: pattern, Glyph: glyph}); !slices.Contains(p.Legend, key) {
		p.Legend = append(p.Legend, key)
	}
}

// borderTrim is what a border needs beside its title and legend: two corners, a space on each side of both, and a dash between them.
const borderTrim = 7

// Place lays the page out in a frame, with its legend on the border if it fits there.
func (p *Page) Place(frame image.Rectangle, charset text.Charset) (layout chart.Layout, border text.Line) {
	legend, fits := p.LegendWithin(charset, frame.Dx()-charset.Width(p.Title)-borderTrim)
	if fits {
		return p.Layout(canvas.Inside(frame), charset, nil), legend
	}
	return p.Layout(canvas.Inside(frame), charset, legend), nil
}

// DrawFramed draws the page within a border, and returns the inside.
func (p *Page) DrawFramed(box canvas.Box, border themes.Role, pointer chart.Pointer) canvas.Box {
	layout, legend := p.Place(box.Area, box.Charset())
	inside := box.Frame(border, text.In(themes.Strong, p.Title), legend)
	pointer.Upright = p.Upright
	p.Draw(inside, layout, pointer)
	return inside
}

// Picture draws a request's page in the format that the path's ending names, with the values that made it. It writes no file.
// It also returns what the page says has failed.
func Picture(ctx context.Context, r Request, path string) (content []byte, failed, err error) {
	const rows = 36 // a view leaves nothing out at this height
	r.Width, r.Height, r.Charset = picture.Columns, rows, text.Unicode
	r.Still, r.inFile = true, true
	page := Render(ctx, r, nil)
	if page == nil {
		return nil, nil, ctx.Err()
	}
	caption := []text.Line{text.In(themes.Muted, report.Values(r.Model))}
	if r.Model.Placeholders() != nil {
		caption = append(caption, text.In(themes.Warning, r.Model.Warnings()[0])) // the first names them
	}
	if source := r.Model.Info().Source; source != "" {
		caption = append(caption, text.In(themes.Muted, source))
	}
	content, err = picture.Encode(path, &page.Page, r.Model.Info().Title, caption)
	return content, page.Failed, err
}

// symbol finds the label of a name or formula.
func symbol(m *models.Model, formula string) models.Symbol {
	if s, ok := m.Symbol(formula); ok {
		return s
	}
	return models.Symbol{Name: formula, Label: formula}
}

// described gives a label with its meaning, for an axis.
func described(s models.Symbol) string { return chart.Describe(s.Label, s.About) }

// fieldReadout is readout for a value of a field, which may have a date.
func fieldReadout(m *models.Model, field int, value float64) text.Line {
	return text.In(themes.Muted, report.FieldLabel(m.Fields()[field])+" ").Add(themes.Strong, report.WithDate(m, field, value, 5)+"  ")
}

// readout gives one name and value of those under the cursor.
func readout(role themes.Role, name string, value float64) text.Line {
	return text.In(role, name+" ").Add(themes.Strong, report.Number(value, 5)+"  ")
}
