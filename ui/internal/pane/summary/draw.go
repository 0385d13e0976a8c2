package summary

import (
	"slices"
	"strings"

	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

const (
	// onThreshold is how far R0 may exceed 1 by rounding, as after a jump onto the threshold, and still not be shown as a danger.
	onThreshold = 1e-9
	// infectedWidth is the most cells that the names of the infected states take in the title.
	infectedWidth = 10
	// lowRows is the most rows of a pane that has the threshold on its border, to spare a row.
	lowRows = 3
	// titleTrim is what a border needs besides its title: two corners, and a space on each side.
	titleTrim = 4
)

const (
	// DetailsKey opens the details, which hold all that the pane leaves out.
	DetailsKey = "a"
	// ThresholdLink is on the line about the nearest threshold.
	ThresholdLink canvas.Link = "nearest threshold"
)

// Draw shows as much of the results as the box holds. Its bottom border names what matters and is left out.
// Threshold is a line on the nearest one, or nil while that is not known.
func (p *Pane) Draw(box canvas.Box, threshold text.Line) {
	charset, inside := box.Charset(), box.Within(canvas.Inside(box.Area))
	c := content{charset: charset, width: inside.Width(), height: inside.Height()}
	title, corner := p.R0(), text.Line(nil)
	remark := p.remark(charset)
	if both := title.Add(themes.Muted, " "+remark); remark != "" && charset.LineWidth(both)+titleTrim <= box.Width() {
		title, remark = both, ""
	}
	if c.height <= lowRows {
		const gap = 3 // a dash between title and corner, and a space on each side of the corner
		room := box.Width() - titleTrim - charset.LineWidth(title) - gap
		if corner = shortened(charset, threshold, room); charset.LineWidth(corner) > room {
			corner = nil
		}
	}
	box.Frame(themes.Faint, title, corner)
	if corner != nil {
		box.Part(box.Width()-charset.LineWidth(corner)-2, 0, charset.LineWidth(corner), 1).Link(ThresholdLink)
	}
	p.listFindings(&c, remark, threshold, c.height <= lowRows && (corner != nil || threshold == nil))
	c.choose()
	c.draw(inside)
	if p.analysisLane.Stale() {
		inside.Dim()
	}
	bottom := box.Part(1, box.Height()-1, box.Width()-2, 1)
	c.drawMark(bottom)
}

// DrawBrief stands in for the pane where it has only a row of another's border: it gives the threshold, and names what is left out.
func (p *Pane) DrawBrief(border canvas.Box, threshold text.Line) {
	c, x := content{charset: border.Charset(), width: border.Width()}, 0
	if threshold != nil {
		x = border.Line(0, 0, append(text.Plain(" "), threshold.Add(themes.Plain, " ")...))
		border.Part(0, 0, x, 1).Link(ThresholdLink)
	}
	if p.analysis != nil { // of all findings, only those that a mark counts
		c.add(verdictRank, sentenceKind)
		c.section(warningRank, warningKind, make([]text.Line, len(p.analysis.Warnings)))
		p.listEquilibria(&c)
		p.listSolutions(&c)
	}
	c.drawMark(border.Part(x+1, 0, border.Width(), 1))
}

func (c *content) drawMark(row canvas.Box) {
	row.Part(0, 0, row.Line(0, 0, c.mark(row.Width())), 1).Link(DetailsKey)
}

// R0 gives the number with its name, in the colour of what it means.
func (p *Pane) R0() text.Line {
	name, r := text.In(themes.Strong, "R₀ "), p.reproduction
	switch {
	case p.r0Lane.Stale() || r == nil && !p.r0Lane.Current():
		return name.Add(themes.Faint, "…")
	case r == nil:
		return name.Add(themes.Muted, "undefined")
	case r.R0 > 1+onThreshold:
		return name.Add(themes.Bad, report.Number(r.R0, 4))
	default:
		return name.Add(themes.Good, report.Number(r.R0, 4))
	}
}

// remark gives what must be known to read R0 aright, which mostly is nothing.
func (p *Pane) remark(charset text.Charset) string {
	r := p.reproduction
	if r == nil || p.r0Lane.Stale() {
		return ""
	}
	var remarks []string
	if r.Period > 0 {
		remarks = append(remarks, "periodic")
	} else if r.AtStart > 1 && r.R0 < 1 { // the green number alone would promise that there is no outbreak
		remarks = append(remarks, "("+report.Number(r.AtStart, 3)+" at first)")
	}
	if p.model.Info().Inferred {
		remarks = append(remarks, charset.Cut(report.Infected(p.model), infectedWidth)+" inferred")
	}
	return strings.Join(remarks, " ")
}

// shortened leaves out the remark in brackets that ends a line, if the line is too wide with it.
func shortened(charset text.Charset, line text.Line, width int) text.Line {
	if last := len(line) - 1; charset.LineWidth(line) > width && last > 0 && strings.HasPrefix(line[last].Text, " (") {
		return line[:last]
	}
	return line
}

// mark names what has been left out and must not go unnoticed, with the key that shows it, in as many words as fit.
func (c *content) mark(width int) text.Line {
	var counts [kinds]int
	for _, f := range c.findings {
		if !f.shown {
			counts[f.kind]++
		}
	}
	equilibria, others := counts[stableKind]+counts[unstableKind], counts[sentenceKind] > 0
	if equilibria+counts[periodicKind]+counts[cycleKind]+counts[warningKind] == 0 && !others {
		return nil
	}
	unless := func(count int, words string) string {
		if count == 0 {
			return ""
		}
		return words
	}
	role, warnings := themes.Muted, unless(counts[warningKind], report.Count(counts[warningKind], "warning"))
	if warnings != "" {
		role = themes.Warning
	}
	cycle, states := unless(counts[cycleKind], "1 cycle"), unless(equilibria, countEquilibria(equilibria))
	states += unless(counts[periodicKind], report.Count(counts[periodicKind], "solution"))
	var line text.Line
	for _, parts := range [][]string{{cycle, states, warnings}, {warnings, "more"}, {"more"}} {
		if parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" }); len(parts) == 0 {
			continue
		}
		line = text.In(role, " + "+strings.Join(parts, ", ")).Add(themes.Muted, ": press ").Add(themes.Plain, DetailsKey+" ")
		if c.charset.LineWidth(line) <= width {
			break
		}
	}
	return line
}

func countEquilibria(n int) string {
	return strings.Replace(report.Count(n, "equilibrium"), "ums", "a", 1)
}
