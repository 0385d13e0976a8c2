package view

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

const (
	// timePoints is how many times are recorded. It is odd, so that the cursor can stand in the very middle.
	timePoints = 401
	// ampleRows is the height that the charts keep before words get rows of their own: 14 to plot in, and 2 for the axis.
	ampleRows = 16
	// dataMargin is the room after the last observation, as a share of the time up to it.
	dataMargin = 0.03
)

// track is one quantity over time, with all that is drawn of it.
type track struct {
	models.Symbol
	role  themes.Role
	drawn chart.Figure
	// extent is what the axis must hold, which leaves out a scheme's wild swings.
	extent chart.Extent
	// readable are the curves whose values the cursor tells.
	readable []chart.Line
}

func (t *track) add(line chart.Line) {
	t.drawn.Lines = append(t.drawn.Lines, line)
	t.extent.Add(line.Y...)
}

// timeView builds the Time view, layer on layer.
type timeView struct {
	Request
	Page
	ctx     context.Context
	names   []string
	tracks  []track
	run     *sim.Trajectory // of the names, and last of the headline state
	axis    chart.Axis
	pins    []shownPin
	outcome report.Outcome // of the run, if there are pins
	extra   []chart.Figure // the residuals and the histogram
	rules   []chart.Rule   // across every chart of the tracks
}

// Reach gives the times within which the Time view zooms: the run, and the rows that a window leaves out on either side.
func Reach(m *models.Model, data *sim.Data) (from, to float64) {
	from, to = m.Span()
	if data != nil && data.Whole != nil {
		for _, o := range data.Whole.Observations {
			from, to = min(from, o.Times[0]), max(to, o.Times[len(o.Times)-1])
		}
	}
	return from, to
}

// Window gives the times that the Time view spans.
func (s Scene) Window(m *models.Model, data *sim.Data) (from, to float64) {
	s = s.withZoomTimes(m)
	from, to = Reach(m, data)
	if max(s.From, from) < min(s.To, to) {
		return max(s.From, from), min(s.To, to)
	}
	if data != nil {
		last := from
		for _, o := range cmp.Or(data.Whole, data).Observations {
			last = max(last, o.Times[len(o.Times)-1])
		}
		if last > from {
			to = last + dataMargin*(last-from)
		}
	}
	if s.To == 0 && s.From > max(from, 0) && s.From < to { // a start alone zooms in on the rest
		from = s.From
	}
	return from, to
}

func timePage(ctx context.Context, r Request, show func(*Page)) (*Page, error) {
	t := &timeView{Request: r, ctx: ctx, names: Plotted(r.State())}
	t.axis.Label = cmp.Or(r.Model.Info().TimeUnit, "t")
	t.Title = "Time series"
	t.axis.Low, t.axis.High = r.State().Window()
	if t.axis.Calendar = calendar.Of(r.Model); t.axis.Dated() {
		t.axis.Label = "" // dates speak for themselves
	}
	var err error
	t.run, err = t.runOf(r.Model, append(slices.Clone(t.names), sim.Headline(r.Model).Name))
	if t.run == nil {
		return nil, err
	}
	t.fail(err)
	t.warn(t.run.Warnings...)
	for i, role := range colours(r.Model, t.names) {
		t.tracks = append(t.tracks, track{Symbol: explained(t.run.Columns[i].Symbol), role: role})
	}
	if r.Scene.Fan != "" {
		t.fail(t.addFan())
	} else {
		t.addRun()
	}
	t.addLimits()
	if r.Data != nil {
		t.fail(t.addData(show))
	}
	if len(r.Pins) > 0 {
		t.outcome = outcomeOf(ctx, r.Model, t.run, err)
		t.addPins()
	}
	if r.Scene.Method != "" {
		t.fail(t.addScheme(show))
	}
	if r.Scene.Stochastic {
		t.fail(t.addChance(show))
	}
	return t.page(), nil
}

func (t *timeView) runOf(m *models.Model, columns []string) (*sim.Trajectory, error) {
	return sim.Run(t.ctx, t.State().Lengthened(m), sim.RunOptions{
		Tolerance: t.Tolerance, Points: timePoints, From: t.axis.Low, To: t.axis.High, Columns: columns, Summary: true,
	})
}

// blank is a formula that is never a number, and so draws nothing. It keeps the other columns in their places.
const blank = "0/0"

// plainNames blanks the series that only the accurate run has, such as Reff.
func (t *timeView) plainNames() []string {
	names := slices.Clone(t.names)
	for i, name := range names {
		if _, err := t.Model.Formulas(name); err != nil {
			names[i] = blank
		}
	}
	return names
}

// draw adds a column's curve to a track.
func (t *timeView) draw(i int, run *sim.Trajectory, column sim.Column, label string, role themes.Role) {
	t.tracks[i].add(chart.Line{Label: label, Role: role, X: column.Outline.X, Y: column.Outline.Y})
	t.tracks[i].readable = append(t.tracks[i].readable, chart.Line{Label: label, Role: role, X: run.Times, Y: column.Values})
}

func (t *timeView) headline() sim.Column { return t.run.Columns[len(t.names)] }

// addRun draws the accurate run.
func (t *timeView) addRun() {
	for i, track := range t.tracks {
		t.draw(i, t.run, t.run.Columns[i], track.Label, track.role)
	}
}

// sumsUp tells whether the page ends with the run's outcome in words, which it does if nothing else is shown with the run.
func (t *timeView) sumsUp() bool {
	alone := t.pins == nil && t.Data == nil && t.Scene.Fan == "" && t.Scene.Method == "" && !t.Scene.Stochastic
	return alone && t.Model.Infected() != nil && t.Failed == nil
}

// clone returns a timeView that can be added to without changing this one.
func (t *timeView) clone() *timeView {
	other := *t
	other.Notes, other.Legend = slices.Clip(t.Notes), slices.Clip(t.Legend)
	other.extra, other.tracks = slices.Clip(t.extra), slices.Clone(t.tracks)
	for i := range other.tracks {
		track := &other.tracks[i]
		track.drawn.Lines = slices.Clip(track.drawn.Lines)
		track.drawn.Bands = slices.Clip(track.drawn.Bands)
	}
	return &other
}

// page divides the tracks among figures, and adds what explains them.
func (t *timeView) page() *Page {
	p := t.Page
	p.Upright, p.Home, p.Read = true, chart.Cursor{X: 0.5}, t.reader()
	if t.pins != nil {
		t.notePins(&p)
	}
	rows := t.Height - len(t.Charset.Layout(p.Notes, t.Width))
	if t.sumsUp() {
		rows--
	}
	p.split = t.chooseSplit(rows)
	groups := t.shownGroups(p.split)
	titled := len(groups) > 1 || t.Scene.Fan != "" && len(t.tracks) == 1
	for i, group := range groups {
		p.Figures = append(p.Figures, t.figure(group, titled, t.earlier(i).Y))
	}
	p.Figures = append(p.Figures, t.extra...)
	drawn := slices.Concat(groups...)
	p.Legend = slices.Concat(t.seriesKeys(drawn, titled), p.Legend, t.eventKeys(), t.leftOutKeys(drawn), t.zoomKeys())
	if len(groups) == 2 && t.extra == nil { // the charts share their axis of time
		p.Figures[0].Events = nil
	}
	spare := rows - ampleRows
	if titled {
		spare -= 2*len(groups) - 1 // each has a title, and all but the last an axis
	}
	spare -= t.spellOut(&p, max(spare, 0))
	if t.sumsUp() {
		outcome := report.NewOutcome(t.Model, t.run)
		if slices.ContainsFunc(t.tracks, func(track track) bool { return track.Family == outcome.Of.Name }) {
			outcome.Of.Label = "total " + outcome.Of.Label // or it would be taken for one of the members
		}
		p.Notes = slices.Concat(p.Notes, outcome.Sentence(t.Charset, t.Width, spare > 0))
	}
	p.Beside = len(groups) == 1 && t.Scene.Stochastic && len(p.Figures) == 2
	return &p
}

// figure draws some of the tracks in one chart.
func (t *timeView) figure(group []int, titled bool, earlier chart.Axis) chart.Figure {
	f := chart.Figure{X: t.axis, Rules: slices.Clone(t.rules)}
	var extent chart.Extent
	var labels []string
	for _, i := range group {
		track := t.tracks[i]
		for _, line := range track.drawn.Lines {
			if t.leads(i) && line.Role == track.role && line.Pattern == chart.Solid && line.Rank == chart.Ordinary {
				line.Rank = chart.Leading
			}
			if t.pins != nil && len(group) == 1 && line.Label == track.Label {
				line.Label = PresentName
			}
			f.Lines = append(f.Lines, line)
		}
		f.Bands = append(f.Bands, track.drawn.Bands...)
		f.Marks = append(f.Marks, track.drawn.Marks...)
		f.Rules = append(f.Rules, track.drawn.Rules...)
		extent = extent.Join(track.extent)
		labels = append(labels, track.Label)
		if track.Name == sim.Reff {
			f.Rules = append(f.Rules, chart.Rule{At: 1, Role: themes.Faint})
			extent.Add(1)
		}
	}
	var numbered []chart.Line
	present := f.Lines
	for _, i := range t.pinnedTracks(group) {
		lines := t.pinLines(i)
		for _, line := range lines {
			extent.Add(line.Y...)
		}
		if f.Lines = slices.Concat(lines, f.Lines); numbered == nil || t.leads(i) {
			numbered = lines
		}
	}
	if titled {
		f.Title = t.title(group)
	}
	if titled && len(group) == 1 {
		labels = []string{described(t.tracks[group[0]].Symbol)}
	}
	f.Y = extent.Steady(strings.Join(labels, ", "), t.Scene.Log, earlier)
	if extent.Low < 0 && !f.Y.Log {
		f.Rules = append(f.Rules, chart.Rule{Role: themes.Faint})
	}
	t.numberPins(&f, numbered, present)
	t.markEvents(&f, t.pins == nil && (len(group) == len(t.tracks) || slices.ContainsFunc(group, t.leads)))
	return f
}

// CursorTime gives the recorded time that is nearest to a share of the Time view's axis.
// On an axis of many days it gives the start of the nearest day, where that day's tick and row of data stand.
func CursorTime(axis chart.Axis, share float64) float64 {
	const manyDays = 20
	at := chart.Tidy(axis.Low+(axis.High-axis.Low)*float64(chart.Nearest(share, timePoints))/(timePoints-1), 12)
	if c := axis.Calendar; axis.Dated() && (axis.High-axis.Low)*max(c.Unit(), 1) >= manyDays {
		if day := c.Round(at); axis.Low <= day && day <= axis.High {
			return day
		}
	}
	return at
}

// reader gives the page's Read. It keeps only what it needs, since the page outlives the view.
func (t *timeView) reader() func(chart.Cursor) text.Line {
	tracks := slices.Clone(t.tracks)
	axis := t.axis
	events := t.run.Events
	width := float64(t.Width)
	return func(c chart.Cursor) text.Line {
		at := min(max(CursorTime(axis, c.X), axis.Low), axis.High)
		line := readout(themes.Muted, "t", at)
		if date := axis.Calendar.Words(at); date != "" {
			line = append(text.In(themes.Strong, date+"  "), line...)
		}
		for _, track := range tracks {
			for _, curve := range track.readable {
				if value := (sim.Curve{X: curve.X, Y: curve.Y}).At(at); !math.IsNaN(value) {
					line = append(line, readout(curve.Role, curve.Label, value)...)
				}
			}
		}
		const near = 0.7 // columns
		if i := slices.IndexFunc(events, func(e models.Firing) bool { return math.Abs(axis.Share(e.Time)-c.X) < near/width }); i >= 0 {
			line = line.Add(themes.Warning, events[i].Event)
		}
		return line
	}
}
