package summary

import (
	"cmp"
	"slices"

	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
)

// rank is the order in which findings get rows. It differs from the order in which they stand.
type rank int

const (
	thresholdRank rank = iota
	verdictRank
	stableRank
	wholeVerdictRank
	remarkRank
	warningRank
	waitingRank // the row of a threshold that is not known yet
	leadingRank // the first equilibrium, and its eigenvalues
	unstableRank
	watchRank
	eigenvaluesRank
	stableStateRank
	routeRank
	spacingRank
	stateRank
	backgroundRank
)

// kind tells how a finding is counted if it is left out.
type kind int

const (
	minorKind kind = iota // not at all
	sentenceKind
	stableKind
	cycleKind
	periodicKind
	unstableKind
	warningKind
	kinds
)

// finding is some rows that are shown together or not at all.
type finding struct {
	rank rank
	kind kind
	rows []text.Line
	// under, if set, must be shown for this to make sense. With replaces, this then takes its place.
	under    *finding
	replaces bool

	link canvas.Link

	shown bool
}

// content collects the findings in the order in which they stand, and chooses those that fit.
type content struct {
	charset       text.Charset
	width, height int
	findings      []*finding
}

// add wraps some lines, and lists them as one finding.
func (c *content) add(r rank, k kind, lines ...text.Line) *finding {
	f := &finding{rank: r, kind: k, rows: c.charset.Layout(lines, c.width), link: DetailsKey}
	c.findings = append(c.findings, f)
	return f
}

// section lists each line as a finding, under an empty row if there is one to spare.
func (c *content) section(r rank, k kind, lines []text.Line) {
	if len(lines) == 0 {
		return
	}
	gap := c.add(spacingRank, minorKind, nil)
	gap.under = c.add(r, k, lines[0])
	for _, line := range lines[1:] {
		c.add(r, k, line)
	}
}

// choose gives rows to the findings by their rank, and passes over any that does not fit.
// No unstable equilibrium takes the place of a stable one.
func (c *content) choose() {
	room, stableLeftOut := c.height, false
	for _, f := range slices.SortedStableFunc(slices.Values(c.findings), func(a, b *finding) int { return cmp.Compare(a.rank, b.rank) }) {
		need := len(f.rows)
		if f.under != nil && !f.under.shown || f.kind == unstableKind && stableLeftOut {
			continue
		}
		if f.replaces {
			need -= len(f.under.rows)
		}
		if need > room {
			stableLeftOut = stableLeftOut || f.rank == stableRank
		} else {
			room -= need
			f.shown = true
			if f.replaces {
				f.under.shown = false
			}
		}
	}
}

func (c *content) draw(box canvas.Box) {
	y := 0
	for _, f := range c.findings {
		if f.shown {
			part := box.Part(0, y, box.Width(), len(f.rows))
			part.Rows(f.rows, 0)
			part.Link(f.link)
			y += len(f.rows)
		}
	}
}
