package observations

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/table"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/structure"
)

// series gives a column's values at their times in the run.
func (r *reader) series(c column, l layout, clock clock) (Series, error) {
	covers, rows := slices.Clone(l.covers), len(c.values)
	r.noteMissing(c)
	if c.differenced {
		r.difference(&c, covers)
	}
	if err := r.treatNegatives(c); err != nil {
		return Series{}, err
	}
	c.Intervals = Intervals{step: l.step, clock: clock, naming: l.naming, differenced: c.differenced}
	if c.Kind == Level && l.levels[0] != covers[0].Time {
		c.Intervals.naming = byTime
	}
	early := 0
	for i, value := range c.values {
		at, since := clock.time(covers[i].Time), clock.time(covers[i].Since)
		if c.Kind == Level {
			at = clock.time(l.levels[i])
		}
		switch {
		case math.IsNaN(value):
		case at < clock.from || at == clock.from && c.Kind == PerInterval:
			early++
		default:
			c.Times, c.Since, c.Values = append(c.Times, at), append(c.Since, since), append(c.Values, value)
		}
	}
	if early > 0 {
		r.note("%d of %d rows of %s count what came before the run starts, and are left out; an earlier --start keeps them.",
			early, rows, c.Column)
	}
	if len(c.Values) == 0 {
		return Series{}, fmt.Errorf("the column %s has no value from the start of the run on", c.Column)
	}
	if early > 0 && c.Kind == RunningTotal && c.Offset == "0" && c.Times[0] == clock.from {
		c.goOnFrom(c.Values[0])
	}
	c.Intervals.ends, c.Intervals.starts = slices.Clone(c.Times), c.Since
	r.noteDoubts(c, l)
	return c.Series, nil
}

func (r *reader) noteMissing(c column) {
	empty, remark := floats.Count(math.IsNaN, c.values), ""
	if c.marks != nil {
		remark = " (marked " + strings.Join(c.marks, " or ") + ")"
	}
	if slices.ContainsFunc(c.marks, func(mark string) bool { return strings.Trim(mark, "-–—") == "" }) {
		remark += "; if a dash means no cases, write 0"
	}
	if empty > 0 {
		r.note("%d of %d rows have no value of %s%s.", empty, len(c.values), c.source, remark)
	}
}

// difference turns running totals into what was added since the total before, however long ago that was.
func (r *reader) difference(c *column, covers []Interval) {
	totals, before := slices.Clone(c.values), -1
	for i, total := range totals {
		if math.IsNaN(total) {
			continue
		}
		if before >= 0 {
			c.values[i], covers[i].Since = total-totals[before], covers[before].Time
		} else if c.values[i] = math.NaN(); total != 0 {
			r.note("The first total of %s, %s, is left out, since nothing says over how long it built up.", c.source, message.Number(total, 8))
		}
		before = i
	}
	if falls(totals) {
		r.note("%s falls, which a running total cannot; if it counts new cases, observe it without diff.", c.source)
	}
}

// treatNegatives deals with the negative counts by which offices take back cases that they reported earlier.
func (r *reader) treatNegatives(c column) error {
	isNegative := func(value float64) bool { return value < 0 }
	count := floats.Count(isNegative, c.values)
	if count == 0 {
		if r.Negative != "" {
			r.note("--negative has no effect on %s, which has no negative value.", c.Column)
		}
		return nil
	}
	found := fmt.Sprintf("%s has %d negative values, down to %s", c.Column, count, message.Number(floats.Min(present(c.values)), 6))
	if count == 1 {
		found = fmt.Sprintf("%s goes down to %s in one row", c.Column, message.Number(floats.Min(present(c.values)), 6))
	}
	switch r.Negative {
	case "":
		r.noteNegatives(c, found)
	case keepNegative:
		r.note("%s; negative values are kept.", found)
	case spreadNegative:
		if c.Kind != PerInterval {
			return fmt.Errorf("--negative spread is for new cases, which %s does not count; use skip or zero", c.Column)
		}
		r.note("%s; negative values are taken off the rows before them, in proportion.", found)
		return spread(c)
	default:
		substitute, words := 0.0, "taken as 0"
		if r.Negative == skipNegative {
			substitute, words = math.NaN(), "left out"
		}
		for i, value := range c.values {
			if value < 0 {
				c.values[i] = substitute
			}
		}
		r.note("%s; negative values are %s.", found, words)
	}
	return nil
}

func (r *reader) noteNegatives(c column, found string) {
	mark := "--missing " + message.Number(floats.Min(present(c.values)), 6)
	switch {
	case c.differenced:
		r.note("%s, where the total was revised; negative values are kept, unless --negative says skip, zero or spread.", found)
	case c.Kind == PerInterval:
		r.note("%s; negative values are kept, unless --negative says skip, zero or spread. For a mark of a missing value, add %s.", found, mark)
	case r.model.Info().Counts && !strings.Contains(c.Output, "("): // a logarithm, for one, may well be negative
		r.note("%s; if that marks a missing value, add %s.", found, mark)
	}
}

// spread takes each negative count off those before it, in proportion to their sizes, so that the total stays what was reported.
// Whole counts stay whole: it is their running total that is scaled and rounded.
func spread(c column) error {
	whole := !slices.ContainsFunc(present(c.values), func(value float64) bool { return !isWhole(value) })
	for i, revision := range c.values {
		if !(revision < 0) {
			continue
		}
		earlier := floats.Sum(present(c.values[:i]))
		if earlier+revision < 0 {
			return fmt.Errorf("%s takes back %g cases where only %g came before; use --negative skip or zero", c.Column, -revision, earlier)
		}
		total, scaledBefore := 0.0, 0.0
		for k, value := range c.values[:i] {
			if math.IsNaN(value) {
				continue
			}
			total += value
			scaled := total * (earlier + revision) / earlier
			if whole {
				scaled = math.Round(scaled)
			}
			c.values[k], scaledBefore = scaled-scaledBefore, scaled
		}
		c.values[i] = 0
	}
	return nil
}

func present(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// falls reports whether values end too far below their peak for a running total, which may be corrected downwards, but hardly by a fifth.
func falls(values []float64) bool {
	const corrected = 0.8
	values = present(values)
	return len(values) > 0 && values[len(values)-1] < corrected*slices.Max(values)
}

// looksCumulative reports whether values rise, with no more falls than the revisions of a running total would make.
func looksCumulative(values []float64) bool {
	const fewestRows, risesPerRevision = 4, 20
	values = present(values)
	rises, revisions := 0, 0
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			rises++
		} else if values[i] < values[i-1] {
			revisions++
		}
	}
	return len(values) >= fewestRows && rises > 0 && revisions*risesPerRevision <= rises && !falls(values)
}

var totalName = regexp.MustCompile(`(?i)cum|total|sum($|[^a-z])`)

// noteDoubts says where a column may not be what it is taken for.
func (r *reader) noteDoubts(c column, l layout) {
	const uneven = 1.5 // the multiple of the usual gap between rows past which one seems to be missing
	lengths := floats.SubTo(make([]float64, len(c.Times)), c.Times, c.Since)
	slices.Sort(lengths)
	newCases := c.Kind == PerInterval && !c.differenced
	if newCases && !l.periodic && slices.Max(lengths) > uneven*lengths[len(lengths)/2] {
		r.note("The rows are unevenly spaced, and each value of %s is taken to count all %s; if rows are missing, add them with NA.",
			c.Column, map[bool]string{false: "since the row before", true: "up to the next row"}[l.naming == byStart])
	}
	rising := "never falls"
	if !slices.IsSorted(c.Values) {
		rising = "hardly ever falls"
	}
	// The number infected at one time is what a running total is most often mistaken for.
	prevalence := c.Kind == Level && (c.guessed || totalName.MatchString(c.Column) && c.Output == structure.Headline(r.model).Name &&
		r.model.Infected() != nil)
	switch {
	case c.counted:
	case looksCumulative(c.Values) && (newCases || prevalence):
		r.note("%s %s, so it may be a running total; if it is, observe it as %s, or its new cases as %s.",
			c.Column, rising, table.Quoted("cumulative="+c.Column), table.Quoted("incidence=diff("+c.Column+")"))
	case c.Kind == RunningTotal && falls(c.Values):
		r.note("%s falls, which a running total cannot; if it counts new cases, observe it as incidence.", c.Column)
	}
}
