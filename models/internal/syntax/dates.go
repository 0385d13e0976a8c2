package syntax

import (
	"time"

	"epiterm/internal/calendar"
)

// Start is the date at which a run starts, and where it is written.
type Start struct {
	Date time.Time
	Span Span
}

// start reads the date of a start line.
func (p *parser) start() {
	pos := p.token.pos
	written := calendar.Prefix(p.source[pos.Offset:])
	date, err := calendar.Parse(written)
	switch {
	case written == "":
		p.fail(pos, "write the date as year-month-day, as in start 2020-03-01")
	case err != nil:
		p.fail(pos, err.Error())
	case p.file.Start != nil:
		p.fail(pos, "the date of the start is given already; keep one")
	}
	p.file.Start = &Start{date, Span{pos.Offset, pos.Offset + len(written)}}
	for p.token.pos.Offset < p.file.Start.Span.To {
		p.advance()
	}
}
