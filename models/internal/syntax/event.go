package syntax

import "strings"

// Event changes values At a time, from then on Every so often, or When a condition turns true.
type Event struct {
	Pos             Pos
	At, Every, When *Expr
	Changes         []Assignment

	// After, which may be nil, is the time that it waits between coming due and acting.
	After *Expr
	// Priority, which may be nil, puts the event before those of its instant with a lower one or none.
	Priority *Expr
	// Simultaneous makes it work out its values when it comes due, and not when its turn comes.
	Simultaneous bool
	// UnlessUndone drops it if its condition turns false before its turn.
	UnlessUndone bool
	// AlsoAtStart makes it fire for a condition that is true from the start. NotAtStart says that the author wants it not to.
	AlsoAtStart, NotAtStart bool
}

// WaitsForTime reports whether a condition is plainly false at the start, as t > 5 is. The file must have a Time.
func (f *File) WaitsForTime(condition *Expr) bool {
	return (condition.Is(">") || condition.Is(">=")) && condition.Args[0].Name == "t" &&
		condition.Args[1].Kind == Number && condition.Args[1].Value > f.Time.From.Value
}

// eventFlag is an option of an event that is just some words.
type eventFlag struct {
	words          string
	set            *bool
	needsCondition bool
}

func (e *Event) flags() []eventFlag {
	return []eventFlag{
		{"also at start", &e.AlsoAtStart, true},
		{"not at start", &e.NotAtStart, true},
		{"unless undone", &e.UnlessUndone, true},
		{"simultaneous", &e.Simultaneous, false},
	}
}

func (p *parser) event() {
	const example = "at 30: β = β / 2"
	e := Event{Pos: p.last.pos}
	switch p.last.text {
	case "at":
		e.At = p.expr()
	case "when":
		e.When = p.expr()
	default:
		e.Every = p.expr()
		if p.acceptWord("from") {
			e.At = p.expr()
		}
	}
	for p.at(",") && p.peek().kind == tokenName {
		p.advance()
		p.eventOption(&e)
	}
	p.expect(":", example)
	e.Changes = p.assignments(example)
	p.file.Events = append(p.file.Events, e)
}

func (p *parser) eventOption(e *Event) {
	pos := p.token.pos
	if p.acceptWord("priority") {
		if e.Priority != nil {
			p.fail(pos, "this event has a priority already; keep one")
		}
		e.Priority = p.expr()
		return
	}
	if p.acceptWord("after") {
		if e.After != nil {
			p.fail(pos, "this event has a delay already; keep one")
		}
		e.After = p.expr()
		return
	}
	var words []string
	for p.token.kind == tokenName {
		words = append(words, p.advance().text)
	}
	for _, flag := range e.flags() {
		if flag.words != strings.Join(words, " ") {
			continue
		}
		*flag.set = true
		switch {
		case flag.needsCondition && e.When == nil:
			p.fail(pos, Quote(flag.words)+" is for an event with a condition, which begins with when")
		case e.AlsoAtStart && e.NotAtStart:
			p.fail(pos, `an event cannot have both "also at start" and "not at start"; keep one`)
		}
		return
	}
	p.fail(pos, `expected : before what the event sets, or one of `+
		`"also at start", "not at start", "unless undone", "simultaneous", "after 5" and "priority 1"`)
}

// Event prints an event.
func (s Style) Event(e Event) string {
	var head string
	switch {
	case e.When != nil:
		head = "when " + s.Expr(e.When)
	case e.Every == nil:
		head = "at " + s.Expr(e.At)
	case e.At == nil:
		head = "every " + s.Expr(e.Every)
	default:
		head = "every " + s.Expr(e.Every) + " from " + s.Expr(e.At)
	}
	if e.After != nil {
		head += ", after " + s.Expr(e.After)
	}
	for _, flag := range e.flags() {
		if *flag.set {
			head += ", " + flag.words
		}
	}
	if e.Priority != nil {
		head += ", priority " + s.Expr(e.Priority)
	}
	return head + ": " + s.assignments(e.Changes)
}
