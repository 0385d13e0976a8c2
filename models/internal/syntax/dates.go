package syntax

import (
	"regexp"
	"time"

	"epiterm/internal/calendar"
)

// Start is the date at which a run starts, and where it is written.
type Start struct {
	Date time.Time
	Span Span
}

// Lookalike is arithmetic that a reader would take for a date, such as 2020-03-11 in a model without a calendar.
type Lookalike struct {
	Text string
	Pos
	InTable bool // it is the time of a row
}

// dateReading is what a parser makes of something that looks like a date.
type dateReading uint8

const (
	asArithmetic dateReading = iota // in a model without a calendar
	asDate                          // in one with a calendar, if it is well written
	typedUndated                    // what a user types is never arithmetic
	typedDated
)

// start reads the date of the start, on a start line or at the front of a time line.
func (p *parser) start() {
	pos := p.token.pos
	written := calendar.Prefix(p.source[pos.Offset:])
	switch {
	case written == "":
		p.fail(pos, "write the date as year-month-day, as in start 2020-03-01")
	case p.file.Start != nil:
		p.fail(pos, "the date of the start is given already; keep one")
	}
	p.file.Start = &Start{p.takeDate(written), Span{pos.Offset, pos.Offset + len(written)}}
}

// takeDate passes over a date, whose first number is the present token.
func (p *parser) takeDate(written string) time.Time {
	date, err := calendar.Parse(written)
	if err != nil {
		p.fail(p.token.pos, err.Error())
	}
	p.take(p.token.pos.Offset + len(written) - p.token.end)
	p.token.end = p.pos.Offset
	p.advance()
	return date
}

// lookalike gives the date, well written or not, that begins at the present token, or "".
func (p *parser) lookalike() string { return calendar.Lookalike(p.source[p.token.pos.Offset:]) }

// rate is a quotient such as 1/5/2000, which is more likely a rate per head than 1 May.
var rate = regexp.MustCompile(`^1/[1-9]\d?/`)

// date reads a date in a formula, or gives nil if the present number begins none. The date's Value is left to SetDates.
func (p *parser) date() *Expr {
	pos, written := p.token.pos, p.lookalike()
	wellWritten := written == calendar.Prefix(written)
	switch {
	case written == "", p.counting, rate.MatchString(written) && p.dates != typedDated:
		return nil
	case p.dates == asArithmetic, p.dates == asDate && !wellWritten:
		p.file.Lookalikes = append(p.file.Lookalikes, Lookalike{Text: written, Pos: pos})
		return nil
	case !wellWritten:
		p.fail(pos, calendar.Miswritten(written).Error())
	}
	if p.takeDate(written); p.dates == typedUndated {
		p.fail(pos, calendar.Missing(written).Error())
	}
	e := &Expr{Kind: Number, Pos: pos, Date: written}
	p.file.dates = append(p.file.dates, e)
	return e
}

// SetDates gives each date in the file's formulas its time by a calendar.
func (f *File) SetDates(c calendar.Calendar) {
	for _, e := range f.dates {
		date, _ := calendar.Parse(e.Date) // the parser has read it
		e.Value = c.Time(date)
	}
}

// HasDate reports whether a date is written in a formula.
func (e *Expr) HasDate() (found bool) {
	e.Walk(func(part *Expr) { found = found || part.Date != "" })
	return found
}

// FormatTime writes a time as its date, and what lies beyond the start of that day as a sum. Without a date it is FormatNumber.
func FormatTime(c calendar.Calendar, t float64) string {
	if !c.Covers(t) {
		return FormatNumber(t)
	}
	date := c.Date(t)
	if c.Time(date) != t || date.Second() != 0 || c.Unit() >= calendar.Day {
		date = date.Truncate(24 * time.Hour)
	}
	switch written := calendar.Literal(date); {
	case calendar.Lookalike(written) == "" || c.Time(date)+(t-c.Time(date)) != t: // it would not be read back
		return FormatNumber(t)
	case c.Time(date) == t:
		return written
	case c.Time(date) > t: // by less than a second
		return written + " - " + FormatNumber(c.Time(date)-t)
	default:
		return written + " + " + FormatNumber(t-c.Time(date))
	}
}
