package fields

import (
	"math"
	"slices"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// The look of a slider where the goal is met, where it is not, and where it has no value. The glyphs differ for screens without colour.
const metGlyph, unmetGlyph, unknownGlyph = '━', '─', '┄'

// goalRows is the number of rows under the list that tell of the goal.
func (p *Pane) goalRows() int {
	if p.state.Scene.Goal == "" {
		return 0
	}
	return 2
}

// GoalLines tell whether the goal is met, and what the selected field would have to be. There are none without a goal.
func (p *Pane) GoalLines() []text.Line {
	if p.state.Scene.Goal == "" {
		return nil
	}
	field, goal := p.selectedField(), p.state.Scene.Goal
	label, value := report.FieldLabel(p.state.Model.Fields()[field]), p.state.Model.Value(field)
	heading := func(role themes.Role, mark string) text.Line { return text.In(role, mark+" ").Add(themes.Strong, goal) }
	a, known := p.selectedAnswer()
	switch {
	case !known:
		return []text.Line{heading(themes.Muted, "?"), text.In(themes.Muted, "trying "+label+"…")}
	case a.problem != nil:
		return []text.Line{heading(themes.Muted, "?"), text.In(themes.Warning, "no answer; n says why")}
	}
	first := heading(themes.Bad, "✗")
	if report.Meets(a.solution, value) {
		first = heading(themes.Good, "✓")
	} else if report.Within(a.solution.Unknown, value) {
		first = heading(themes.Muted, "?")
	}
	where := whereMet(a.solution, label, value, report.Calendar(p.state.Model, a.solution.Range.Field))
	if a.solution.Warnings != nil {
		where = append(text.In(themes.Warning, "⚠ "), where...)
	}
	return []text.Line{first, where}
}

// whereMet names the stretch that is nearest to a value.
func whereMet(s *sim.Solution, label string, value float64, dates calendar.Calendar) text.Line {
	edge, found := report.NearestEdge(s, value)
	switch {
	case len(s.Met) == 0:
		return text.In(themes.Muted, "no "+label+" on its slider will do")
	case !found:
		return text.In(themes.Muted, "any "+label+" on its slider will do")
	}
	if same(roundedInwards(s, edge, edgeDigits), value) {
		return text.In(themes.Muted, label+" is on the edge")
	}
	var words string
	for _, span := range s.Met {
		from, to := shortEdge(s, span.From), shortEdge(s, span.To)
		if dates.Covers(span.From) && dates.Covers(span.To) && dates.Unit() >= calendar.Day {
			// The first day that begins within the stretch, and the last.
			if first := dates.Round(span.From + (calendar.Day-calendar.Minute)/2/dates.Unit()); first <= span.To {
				from, to = dates.Short(first), dates.Short(span.To)
			}
		}
		switch {
		case span.From != edge && span.To != edge:
		case from == to:
			words = label + " = " + from
		case !slices.Contains(report.Edges(s), span.From):
			words = label + " up to " + to
		case !slices.Contains(report.Edges(s), span.To):
			words = label + " from " + from
		default:
			words = label + " " + from + " to " + to
		}
	}
	line := text.In(themes.Muted, "needs ").Add(themes.Plain, words)
	if len(s.Met) > 1 {
		line = line.Add(themes.Muted, ", or …")
	}
	return line
}

// shortEdge writes an edge with four digits, so that the goal is met up to the value that is shown.
func shortEdge(s *sim.Solution, edge float64) string {
	const digits, exact = 4, 1e-7
	if math.Abs(chart.Tidy(edge, digits)-edge) > exact*math.Abs(edge) {
		edge = roundedInwards(s, edge, digits)
	}
	return report.Number(edge, digits)
}

// solutionOf gives where a row's field meets the goal, or nil. An answer that no longer
// holds stays while a new one is due in a moment, so that the sliders do not blink at every key.
func (p *Pane) solutionOf(r row, held bool) *sim.Solution {
	a := p.goals.found[r.field]
	due := !held && !p.goals.lane.Stale() && a.goal == p.state.Scene.Goal
	if r.kind == fieldRow && (due || a.holds(p.state, r.field)) {
		return a.solution
	}
	return nil
}

// drawGoalSlider draws a track that tells where the goal is met. However short a stretch is, it gets a cell.
func drawGoalSlider(box canvas.Box, s slider, solution *sim.Solution) {
	cell := func(value float64) int { return chart.Nearest(s.Share(value), box.Width()) }
	fill := func(from, to float64, glyph rune, role themes.Role) {
		for x := cell(from); x <= cell(to); x++ {
			box.Set(x, 0, glyph, role)
		}
	}
	knob := themes.Strong
	if solution == nil {
		fill(s.Low, s.High, unknownGlyph, themes.Faint)
	} else {
		fill(s.Low, s.High, unmetGlyph, themes.Faint)
		for _, span := range solution.Unknown {
			if cell(span.From) != cell(span.To) {
				fill(span.From, span.To, unknownGlyph, themes.Faint)
			}
		}
		for _, span := range solution.Met {
			fill(span.From, span.To, metGlyph, themes.Good)
			if cell(span.From) <= cell(s.value) && cell(s.value) <= cell(span.To) {
				knob = themes.Warning // it hides a part that meets the goal
			}
		}
		if report.Meets(solution, s.value) {
			knob = themes.Good
		}
	}
	box.Set(cell(s.value), 0, '●', knob)
}
