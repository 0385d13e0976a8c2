package syntax

import "fmt"

// parser holds the token under consideration, and the helpers to move past it.
type parser struct {
	scanner
	token, last  token
	role         func(name string) Role
	locals       []string // function parameters and indices of this statement
	stopWord     string   // ends a formula, as log does a range
	beforeUnit   bool     // a name after a number is its unit
	dates        dateReading
	counting     bool // the formula is a starting value, in which 2000-10-10 is no date
	lookingAhead bool // this is a copy that tries a bracket, and tries none inside that
	nesting      int
	problems     Problems
	file         *File
}

func newParser(text string, role func(string) Role) *parser {
	p := &parser{scanner: scanner{source: text, pos: Pos{Line: 1, Column: 1}}, role: role, file: &File{Written: map[string]string{}}}
	p.token = p.next()
	return p
}

// abandoned is the value that fail panics with, to leave a statement that has a mistake. It never gets past attempt.
type abandoned struct{}

func (p *parser) fail(pos Pos, message string) {
	p.problems.Add(pos, message)
	panic(abandoned{})
}

// attempt parses one statement, and skips what a mistake leaves of it.
func (p *parser) attempt(parse func()) {
	defer func() {
		if r := recover(); r != nil && r != (abandoned{}) {
			panic(r)
		}
		for p.token.kind != tokenEnd {
			p.advance()
		}
		p.locals, p.stopWord, p.beforeUnit, p.counting, p.nesting = nil, "", false, false, 0
	}()
	parse()
}

func (p *parser) advance() token {
	p.last, p.token = p.token, p.next()
	return p.last
}

func (p *parser) peek() token {
	ahead := p.scanner
	return ahead.next()
}

func (p *parser) at(symbol string) bool { return p.token.kind == tokenSymbol && p.token.text == symbol }

func (p *parser) accept(symbol string) bool {
	found := p.at(symbol)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) acceptWord(word string) bool {
	found := p.token.kind == tokenName && p.token.text == word
	if found {
		p.advance()
	}
	return found
}

// acceptText returns the quoted text that comes next, if any.
func (p *parser) acceptText() string {
	if p.token.kind != tokenText {
		return ""
	}
	return p.advance().text
}

func (p *parser) expect(symbol, example string) {
	if !p.accept(symbol) {
		p.expected(fmt.Sprintf("%s (as in %s)", symbol, example))
	}
}

func (p *parser) expectClosing(symbol string, opening token) {
	if p.token.kind == tokenEnd {
		p.fail(opening.pos, fmt.Sprintf("this %s is never closed; add %s", opening.text, symbol))
	}
	if !p.accept(symbol) {
		p.expected(symbol)
	}
}

func (p *parser) expectEnd() {
	switch {
	case p.token.kind == tokenEnd:
	case p.at(")") || p.at("]"):
		p.fail(p.token.pos, fmt.Sprintf("this %s closes nothing; remove it", p.token.text))
	case p.at("="):
		p.fail(p.token.pos, "unexpected =; put each statement on its own line, and compare with ==")
	default:
		p.expected("the end of the line")
	}
}

func (p *parser) expected(what string) {
	switch t := p.token; {
	case t.kind == tokenBad:
		p.fail(t.pos, t.text)
	case t.kind == tokenEnd:
		p.fail(t.pos, "expected "+what+", but the line ends here")
	case t.kind == tokenNumber && p.last.text == "," && !t.spaced, p.at(",") && p.last.kind == tokenNumber && p.peek().kind == tokenNumber:
		p.fail(t.pos, "write numbers with a decimal point and no commas, as in 0.5 or 10000")
	}
	p.fail(p.token.pos, fmt.Sprintf("expected %s, but found %s", what, p.source[p.token.pos.Offset:p.token.end]))
}
