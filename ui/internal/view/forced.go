package view

import (
	"cmp"
	"context"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/report"
)

// maxAttractorRuns bounds the work on a wide screen.
const maxAttractorRuns = 241

// forced is the diagram of a forced model, with each solution taken once in every period. First come the branches that repeat with
// every period, then the slower ones, and last the dots of long runs where those leave something to be told.
func (v diagramView) forced(ctx context.Context, show func(*Page)) (*Page, error) {
	if v.Model.Fields()[v.along.Field].Kind != models.Parameter {
		return v.attractor(ctx, show) // a starting value picks among the solutions, which only runs can show
	}
	options := sim.ThresholdOptions{Range: v.along, Cycles: true}
	d := v.Memo.Known(v.Model, options)
	if d == nil {
		first, err := v.Memo.Thresholds(ctx, v.Model, sim.ThresholdOptions{Range: v.along})
		if err != nil || !report.IsForced(first) {
			return v.attractor(ctx, show)
		}
		if p, telling := v.drawSolutions(first, sim.Curve{}); telling {
			p.Title += "…"
			show(p)
		}
		if d, err = v.Memo.Thresholds(ctx, v.Model, options); err != nil {
			return nil, err
		}
	}
	p, telling := v.drawSolutions(d, sim.Curve{})
	if !telling {
		return v.attractor(ctx, show)
	}
	var dots sim.Curve
	var warnings []string
	for _, gap := range v.gaps(d) {
		a := v.knownStrobe(gap)
		if a == nil {
			show(p)
			var err error
			if a, err = v.strobe(ctx, gap, func(rough *sim.Attractor) {
				p, _ := v.drawSolutions(d, joined(dots, rough.Samples))
				show(p)
			}); err != nil {
				return nil, err
			}
		}
		dots, warnings = joined(dots, a.Samples), append(warnings, a.Warnings...)
		p, _ = v.drawSolutions(d, dots)
	}
	p.warn(warnings[:min(len(warnings), 1)]...)
	return p, nil
}

func joined(a, b sim.Curve) sim.Curve {
	return sim.Curve{X: slices.Concat(a.X, b.X), Y: slices.Concat(a.Y, b.Y)}
}

// columns is the number of runs that give one for each column of dots.
func (v diagramView) columns() int { return cmp.Or(v.along.Count, min(2*v.Width, maxAttractorRuns)) }

// gaps gives the parts of the range in which runs are irregular or no stable branch is known, each with its number of runs.
func (v diagramView) gaps(d *sim.Diagram) (gaps []sim.Range) {
	columns := float64(v.columns() - 1)
	for _, s := range d.Regimes {
		// The runs fall on the columns that the whole range would have, and inside the stretch.
		first, last := math.Floor(v.along.Share(s.From)*columns)+1, math.Ceil(v.along.Share(s.To)*columns)-1
		if (s.Irregular || s.Regime == sim.Unknown) && first <= last {
			gap := v.along
			gap.Low, gap.High, gap.Count = v.along.At(first/columns), v.along.At(last/columns), int(last-first)+1
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

func (v diagramView) knownStrobe(along sim.Range) *sim.Attractor {
	return v.Memo.attractors.recall(attractorKey{along, v.quantity.Name, v.Tolerance}, SameBut(v.Model, along.Field))
}

// strobe is sim.Strobe, remembered.
func (v diagramView) strobe(ctx context.Context, along sim.Range, progress func(*sim.Attractor)) (*sim.Attractor, error) {
	if a := v.knownStrobe(along); a != nil {
		return a, nil
	}
	a, err := sim.Strobe(ctx, v.Model, sim.StrobeOptions{Tolerance: v.Tolerance, Range: along, Quantity: v.quantity.Name, Progress: progress})
	if err == nil {
		v.Memo.attractors.keep(attractorKey{along, v.quantity.Name, v.Tolerance}, v.Model, a)
	}
	return a, err
}

// periodRole gives each of the periods that are followed a colour of its own.
func periodRole(periods int) themes.Role {
	series := []int{0, 1, 3, 4, 5, 6} // 2 is that of unstable equilibria
	return themes.Series(series[(periods-1)%len(series)])
}

// drawSolutions shows each branch as one line for each of its periods. It reports whether the field makes a difference to be seen.
func (v diagramView) drawSolutions(d *sim.Diagram, dots sim.Curve) (p *Page, telling bool) {
	p, f := &Page{}, chart.Figure{}
	p.Title = "Periodic solutions"
	rhythms, height := report.NewRhythms(v.Model, d), v.heights()
	branches := slices.Clone(d.Cycles)
	slices.SortStableFunc(branches, func(a, b []sim.CyclePoint) int { return rhythms.Periods(a) - rhythms.Periods(b) })
	var all chart.Extent
	for _, branch := range branches {
		periods := rhythms.Periods(branch)
		style := func(stable bool) chart.Key {
			switch {
			case !stable:
				return equilibriumStyle(false)
			case rhythms.Healthy(branch):
				return chart.Key{Label: sim.DiesOut.String(), Role: themes.Muted}
			}
			return chart.Key{Label: rhythms.Name(periods), Role: periodRole(periods)}
		}
		xs, strands, stability := strandsOf(branch, periods, height)
		for _, ys := range strands {
			trace(p, &f, xs, ys, stability, style)
			all.Add(ys...)
		}
	}
	slices.SortStableFunc(p.Legend, func(a, b chart.Key) int { return int(a.Pattern - b.Pattern) })
	slices.SortStableFunc(f.Lines, func(a, b chart.Line) int { return int(b.Pattern - a.Pattern) })
	if dots.X != nil {
		f.Lines = slices.Insert(f.Lines, 0, chart.Line{Role: themes.Plain, Pattern: chart.Points, X: dots.X, Y: dots.Y})
		p.key("long runs", themes.Plain, chart.Points, 0)
	}
	f.Marks = v.solutionMarks(d, height)
	extent := diagramExtent(f, v.along)
	if v.zoomed() {
		extent = zoomedExtent(f, rangeAxis(v.Model, v.along))
	}
	p.warn(d.Warnings...)
	telling = all.Any && (v.zoomed() || len(d.Points) > 0 || !isFlat([]float64{all.Low, all.High}))
	return v.finish(p, f, extent, described(v.quantity)+", once in each period"), telling
}

// strandsOf gives the heights of a branch at the start of each of its periods, from the lowest strand up.
func strandsOf(branch []sim.CyclePoint, periods int, height func(float64, []float64) float64) (
	xs []float64, strands [][]float64, stability []sim.Stability,
) {
	strands, ys := make([][]float64, periods), make([]float64, periods)
	for _, point := range branch {
		for k := range ys {
			ys[k] = height(point.Value, point.Orbit[k*len(point.Orbit)/periods])
		}
		slices.Sort(ys)
		for k, y := range ys {
			strands[k] = append(strands[k], y)
		}
		if xs, stability = append(xs, point.Value), append(stability, sim.Unstable); point.Stable {
			stability[len(stability)-1] = sim.Stable
		}
	}
	return xs, strands, stability
}

// solutionMarks marks the thresholds. Doublings come in crowds, so only R0 = 1 and a few of the shortest period are named.
func (v diagramView) solutionMarks(d *sim.Diagram, height func(float64, []float64) float64) (marks []chart.Mark) {
	const mostNamed = 3
	points, rhythms := slices.Clone(d.Points), report.NewRhythms(v.Model, d)
	periods := func(p sim.Threshold) int {
		if p.Onset {
			return 0
		}
		return rhythms.Periods([]sim.CyclePoint{{Value: p.Value, Cycle: &sim.Cycle{Period: p.Period}}})
	}
	slices.SortStableFunc(points, func(a, b sim.Threshold) int { return periods(a) - periods(b) })
	for i, point := range points {
		mark := v.thresholdMark(point, height(point.Value, point.State))
		if i >= mostNamed {
			mark.Label = ""
		}
		marks = append(marks, mark)
	}
	return marks
}

// attractor is the diagram of a forced model without branches. If the forcing has a rhythm
// and the disease can last, that is the late samples of long runs, one per period.
func (v diagramView) attractor(ctx context.Context, show func(*Page)) (*Page, error) {
	middle, err := v.Model.With(v.along.Field, v.along.At(0.5))
	if err != nil || middle.Forcing().Rhythm == 0 || usesUpHosts(v.Model) || v.Model.Fields()[v.along.Field].Kind == models.EndTime {
		return v.runs(ctx, nil, show)
	}
	draw := func(a *sim.Attractor) *Page {
		p, extent := &Page{}, chart.Extent{}
		p.Title = "Attractor"
		p.Legend = []chart.Key{{Label: "one sample per period", Short: "each period", Role: themes.Series(0), Pattern: chart.Points}}
		p.warn(a.Warnings...)
		extent.Add(a.Samples.Y...)
		cloud := chart.Line{Role: themes.Series(0), Pattern: chart.Points, X: a.Samples.X, Y: a.Samples.Y}
		return v.finish(p, chart.Figure{Lines: []chart.Line{cloud}}, extent, described(v.quantity))
	}
	// Samples that are all alike, as when the disease always dies out, tell less than the run does. A zoom keeps its kind of diagram.
	telling := func(a *sim.Attractor) bool { return v.zoomed() && len(a.Samples.Y) > 0 || !isFlat(a.Samples.Y) }
	along := v.along
	along.Count = v.columns()
	a, err := v.strobe(ctx, along, func(a *sim.Attractor) {
		if telling(a) {
			show(draw(a))
		}
	})
	if err != nil {
		return nil, err
	}
	if !telling(a) {
		return v.runs(ctx, nil, show)
	}
	return draw(a), nil
}

// usesUpHosts reports whether every infection takes from a state into which nothing flows, so that the disease must end.
func usesUpHosts(m *models.Model) bool {
	flows, _ := m.Flows()
	return m.Infected() != nil && !slices.ContainsFunc(flows, func(infection models.Flow) bool {
		refilled := slices.ContainsFunc(flows, func(f models.Flow) bool { return f.To == infection.From })
		return infection.Infection && (infection.From == models.Outside || refilled)
	})
}
