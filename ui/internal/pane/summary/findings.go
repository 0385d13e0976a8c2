package summary

import (
	"slices"
	"strings"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/widget"
)

const (
	// No pane has room for more eigenvalues, or spans of a state, than these. Cutting first keeps a large model's frame quick.
	maxEigenvalues, maxStateSpans = 24, 60
	// wideWidth is the width from which an equilibrium and its eigenvalues share a row. Such a pane lies under the view, and is low.
	wideWidth = 56
	// stateRows is the most rows that the state of an equilibrium takes.
	stateRows = 2
	// routeWidth is the most cells that the name of a route of infection takes.
	routeWidth = 16
	// indent sets numbers off from the equilibrium that they belong to.
	indent = "  "
)

// listFindings lists all that the pane could say. A threshold that is not known yet keeps its row, so that nothing jumps when it comes.
func (p *Pane) listFindings(c *content, remark string, threshold text.Line, thresholdOnBorder bool) {
	a := p.analysis
	if a == nil {
		return
	}
	if remark != "" {
		c.add(remarkRank, sentenceKind, text.In(themes.Muted, remark))
	}
	room := c.height
	if !thresholdOnBorder {
		room--
	}
	listVerdict(c, a.Verdict, room)
	switch {
	case thresholdOnBorder:
	case threshold == nil:
		c.add(waitingRank, minorKind, nil)
	default:
		c.add(thresholdRank, sentenceKind, shortened(c.charset, threshold, c.width)).link = ThresholdLink
	}
	p.listEquilibria(c)
	p.listSolutions(c)
	c.section(warningRank, warningKind, report.Warnings(a.Warnings))
	var watches []text.Line
	for _, reading := range a.Watches {
		watches = append(watches, labelled(reading.Label+": ", report.DatedReading(p.model, reading, 5)))
	}
	c.section(watchRank, minorKind, watches)
	c.add(routeRank, minorKind, p.routes(c.charset)...)
	c.section(routeRank, minorKind, p.totals())
	if about := p.analysed.Info().About; about != "" && c.width < wideWidth {
		c.add(backgroundRank, minorKind, nil, text.In(themes.Muted, about))
	}
}

func labelled(label, value string) text.Line {
	return text.In(themes.Muted, label).Add(themes.Plain, value)
}

// listVerdict lists the verdict twice: by its first sentence, which always has room, and whole.
func listVerdict(c *content, verdict string, room int) {
	first := verdict
	if end := strings.Index(verdict, ". "); end >= 0 {
		first = verdict[:end+1]
	}
	short := c.add(verdictRank, minorKind, widget.Abridge(c.charset, text.Plain(first), c.width, max(c.height/2, min(room, 2)))...)
	whole := c.add(wholeVerdictRank, sentenceKind, text.Plain(verdict))
	whole.under, whole.replaces = short, true
}

// listEquilibria lists a cycle and the stable equilibria before the others, each with its eigenvalues and its state.
func (p *Pane) listEquilibria(c *content) {
	a := p.analysis
	var gap *finding
	if len(a.Equilibria) > 0 && c.width < wideWidth {
		gap = c.add(spacingRank, minorKind, nil, text.In(themes.Muted, "Equilibria and eigenvalues"))
	}
	if cycle := a.Cycle; cycle != nil {
		c.add(stableRank, cycleKind, text.In(themes.Good, "● ").Add(themes.Plain, "cycle, period "+report.Number(cycle.Period, 6)))
	}
	for i, q := range stableFirst(a.Equilibria) {
		r, k, eigenvalues, state := unstableRank, unstableKind, eigenvaluesRank, stateRank
		if i == 0 {
			r, eigenvalues = leadingRank, leadingRank
		}
		if q.Stability == sim.Stable {
			r, k, state = stableRank, stableKind, stableStateRank
		}
		if i >= c.height { // it is only counted, since it cannot get a row
			c.add(r, k).rows = make([]text.Line, c.height+1)
			continue
		}
		name, values := c.name(q), report.Eigenvalues(q.Eigenvalues[:min(len(q.Eigenvalues), maxEigenvalues)], 3)
		if c.width >= wideWidth {
			name, values = c.items(name.Add(themes.Plain, indent), values, 1)[0], nil
		}
		head := c.add(r, k, name)
		if gap != nil && i == 0 {
			gap.under = head
		}
		if len(values) > 0 {
			c.add(eigenvalues, minorKind, c.items(text.Plain(indent), values, 1)...).under = head
		}
		spans := report.State(p.analysed, q.State, 4)
		spans = slices.Clone(spans[:min(len(spans), maxStateSpans)])
		for i := range spans {
			spans[i].Role = themes.Muted
		}
		c.add(state, minorKind, c.items(text.Plain(indent), spans, stateRows)...).under = head
	}
}

// listSolutions lists the periodic solutions of a forced model as listEquilibria does equilibria.
func (p *Pane) listSolutions(c *content) {
	var gap *finding
	if len(p.analysis.PeriodicSolutions) > 0 && c.width < wideWidth {
		gap = c.add(spacingRank, minorKind, nil, text.In(themes.Muted, "Solutions and multipliers"))
	}
	for i, s := range p.analysis.PeriodicSolutions {
		r, multipliers, state := unstableRank, eigenvaluesRank, stateRank
		if i == 0 {
			r, multipliers = leadingRank, leadingRank
		}
		if s.Stability == sim.Stable {
			r, state = stableRank, stableStateRank
		}
		glyph, role := report.StabilityMark(s.Stability)
		name, values := text.In(role, string(glyph)+" ").Add(themes.Plain, report.PeriodicName(s)), report.Multipliers(s, 3)
		if whole := slices.Clone(name).Add(themes.Plain, ", ").Add(role, report.Stability(s.Stability)); c.charset.LineWidth(whole) <= c.width {
			name = whole
		}
		if c.width >= wideWidth && len(values) > 0 {
			name, values = c.items(name.Add(themes.Muted, indent+"multipliers "), values, 1)[0], nil
		}
		head := c.add(r, periodicKind, name)
		if gap != nil && i == 0 {
			gap.under = head
		}
		if len(values) > 0 {
			c.add(multipliers, minorKind, c.items(text.Plain(indent), values, 1)...).under = head
		}
		spans := report.Ranges(p.analysed, s, 3)
		for i := range spans {
			spans[i].Role = themes.Muted
		}
		c.add(state, minorKind, c.items(text.Plain(indent), spans, stateRows)...).under = head
	}
}

func stableFirst(equilibria []sim.Equilibrium) []sim.Equilibrium {
	place := func(q sim.Equilibrium) int {
		return slices.Index([]sim.Stability{sim.Stable, sim.Marginal, sim.Unstable}, q.Stability)
	}
	return slices.SortedStableFunc(slices.Values(equilibria), func(a, b sim.Equilibrium) int { return place(a) - place(b) })
}

// name gives an equilibrium's mark, kind and type. If that is too long for a row, the bare stability stands for the type.
func (c *content) name(q sim.Equilibrium) text.Line {
	glyph, role := report.StabilityMark(q.Stability)
	kind := text.In(role, string(glyph)+" ").Add(themes.Plain, string(q.Kind)+", ")
	if whole := kind.Add(role, report.Type(q)); c.charset.LineWidth(whole) <= c.width {
		return whole
	}
	return kind.Add(role, report.Stability(q.Stability))
}

// items sets a list, whose items are parted by spans of two spaces, in at most so many rows that each begin with a lead.
// No item is broken, and an ellipsis stands for those that find no room.
func (c *content) items(lead, list text.Line, most int) []text.Line {
	const separator, ellipsis = "  ", " …"
	rows := []text.Line{lead}
	for len(list) > 0 {
		end := slices.IndexFunc(list, func(span text.Span) bool { return span.Text == separator })
		if end < 0 {
			end = len(list)
		}
		row, rest := &rows[len(rows)-1], list[min(end+1, len(list)):]
		longer, room := slices.Concat(*row, list[:end]), c.width
		if len(rest) > 0 && len(rows) == most {
			room -= c.charset.Width(ellipsis)
		}
		switch {
		case c.charset.LineWidth(longer) <= room:
			*row, list = longer.Add(themes.Plain, separator), rest
		case len(rows) < most && len(*row) > len(lead):
			rows = append(rows, lead)
		default:
			*row, list = row.Trimmed().Add(themes.Muted, ellipsis), nil
		}
	}
	for i, row := range rows {
		rows[i] = row.Trimmed()
	}
	return rows
}

// routes gives R0 by its routes if there are several. They sum to R0, so they are shown all or none.
func (p *Pane) routes(charset text.Charset) (lines []text.Line) {
	if r := p.analysis.Reproduction; r != nil && len(r.Routes) > 1 {
		for _, route := range r.Routes {
			lines = append(lines, labelled("R₀ by "+charset.Cut(route.Term.Label, routeWidth)+": ", report.Number(route.Value, 4)))
		}
	}
	return lines
}

// totals gives the share for herd immunity, and the sums that never change.
func (p *Pane) totals() (lines []text.Line) {
	if r := p.analysis.Reproduction; r != nil {
		if share := report.Number(100*r.HerdImmunity, 3) + "%"; r.HerdImmunity > 0 && p.analysed.Vectors() != nil {
			lines = append(lines, labelled("herd immunity: ", share+" of hosts"))
		} else if r.HerdImmunity > 0 {
			lines = append(lines, labelled("herd immunity: ", share))
		}
	}
	for _, law := range p.analysis.Laws {
		lines = append(lines, labelled("conserved: ", law.Label+" = "+report.Number(law.Total, 6)))
	}
	return lines
}
