package syntax

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"epiterm/internal/calendar"
)

// MaxDepth limits how deeply a formula nests.
const MaxDepth = 200

// Role is what a name stands for, which decides how a bracket after it is read.
type Role uint8

// The roles of a name.
const (
	Unknown    Role = iota // a function, or a mistake: f(x) is a call
	Constant               // a (1 - x) is a product
	Varying                // so is x (1 - x), but x(t - 1) is a delay
	Remembered             // it varies in a model with delays, where x(-1 + t) is one too
)

// ParseExpr reads one formula, in which nothing is a date.
func ParseExpr(text string, role func(name string) Role) (*Expr, Problems) {
	return newParser(text, role).formula()
}

// ParseTyped reads a formula that a user has typed. What looks like a date is one by the calendar, or else a mistake.
func ParseTyped(text string, role func(name string) Role, c calendar.Calendar) (*Expr, Problems) {
	p := newParser(text, role)
	if p.dates = typedUndated; c.Known() {
		p.dates = typedDated
	}
	defer p.file.SetDates(c)
	return p.formula()
}

func (p *parser) formula() (*Expr, Problems) {
	var e *Expr
	p.attempt(func() {
		e = p.expr()
		p.expectEnd()
		if p.rest() != "" {
			p.fail(p.token.pos, "a formula takes one line")
		}
	})
	return e, p.problems
}

func (p *parser) apply(pos Pos, name string, args ...*Expr) *Expr {
	return &Expr{Kind: Call, Pos: pos, Name: name, Args: args}
}

// deeper counts one level of nesting; the caller restores p.nesting.
func (p *parser) deeper() {
	p.nesting++
	if p.nesting > MaxDepth {
		p.fail(p.token.pos, fmt.Sprintf("this formula nests more than %d deep; name its parts with let", MaxDepth))
	}
}

func (p *parser) expr() *Expr {
	return p.chain("or", func() *Expr { return p.chain("and", p.negation) })
}

func (p *parser) chain(word string, operand func() *Expr) *Expr {
	args := []*Expr{operand()}
	for p.acceptWord(word) {
		args = append(args, operand())
	}
	return p.joined(word, args)
}

func (p *parser) joined(operator string, args []*Expr) *Expr {
	if len(args) == 1 {
		return args[0]
	}
	return p.apply(args[0].Pos, operator, args...)
}

func (p *parser) negation() *Expr {
	defer func(before int) { p.nesting = before }(p.nesting)
	p.deeper()
	if pos := p.token.pos; p.acceptWord("not") {
		return p.apply(pos, "not", p.negation())
	}
	return p.comparison()
}

// Comparisons lists the comparison operators.
var Comparisons = []string{"<", "<=", ">", ">=", "==", "!="}

// comparison reads a < b < c as a < b and b < c.
func (p *parser) comparison() *Expr {
	left := p.sum()
	var links []*Expr
	for p.token.kind == tokenSymbol && slices.Contains(Comparisons, p.token.text) {
		operator := p.advance()
		right := p.sum()
		links = append(links, p.apply(operator.pos, operator.text, left, right))
		left = right
	}
	if links == nil {
		return left
	}
	return p.joined("and", links)
}

func (p *parser) sum() *Expr {
	terms := []*Expr{p.signed(p.product)}
	for p.at("+") || p.at("-") {
		terms = append(terms, p.signed(p.product))
	}
	return p.joined("+", terms)
}

// signed reads any signs, and then what they apply to.
func (p *parser) signed(operand func() *Expr) *Expr {
	pos, negative := p.token.pos, false
	for p.at("+") || p.at("-") {
		negative = negative != (p.advance().text == "-")
	}
	if negative {
		return p.apply(pos, Negate, operand())
	}
	return operand()
}

func (p *parser) product() *Expr {
	defer func(before int) { p.nesting = before }(p.nesting)
	factors := []*Expr{p.power()}
	for divided := false; ; {
		switch {
		case p.accept("*"):
			factors = append(factors, p.signed(p.power))
			divided = false
		case p.accept("/"):
			p.deeper()
			factors = []*Expr{p.apply(factors[0].Pos, "/", p.joined("*", factors), p.signed(p.power))}
			divided = true
		case !p.startsFactor():
			return p.joined("*", factors)
		case divided:
			p.refuseAmbiguity(factors[0])
		case p.token.kind == tokenNumber && p.last.kind == tokenNumber:
			p.fail(p.token.pos, "two numbers stand side by side; write 1000 without a space, or put * between them")
		default:
			factors = append(factors, p.power())
		}
	}
}

func (p *parser) refuseAmbiguity(quotient *Expr) {
	pos := p.token.pos
	a, b, c := quotient.Args[0], quotient.Args[1], p.power()
	p.fail(pos, fmt.Sprintf("this can be read in two ways; write %s or %s",
		Pretty.Expr(Apply("/", a, Apply("*", b, c))), Pretty.Expr(Apply("*", quotient, c))))
}

// Reserved lists the words that cannot be names.
var Reserved = []string{"and", "or", "not", "in"}

var unitWord = regexp.MustCompile(`^(?:[dhswyt]|ms|(?:sec|min|hr|wk|yr|second|minute|hour|day|week|month|year|generation)s?)$`)

// startsFactor reports whether the next token multiplies what stands before it.
func (p *parser) startsFactor() bool {
	if p.token.kind != tokenName {
		return p.token.kind == tokenNumber || p.at("(")
	}
	switch word := p.token.text; {
	case p.beforeUnit: // in time 0..20 pi and time 0..5 T the name is a factor, and not the unit
		return word == "pi" || p.role(word) != Unknown && !unitWord.MatchString(word)
	case slices.Contains(Reserved, word), word == p.stopWord && p.peek().text != "(":
		return false
	case word == "from":
		return p.role(word) != Unknown
	}
	return true
}

func (p *parser) power() *Expr {
	defer func(before int) { p.nesting = before }(p.nesting)
	base := p.operand()
	if p.token.kind == tokenPower {
		base = p.apply(base.Pos, "^", base, p.number())
	}
	if p.accept("^") {
		p.deeper()
		return p.apply(base.Pos, "^", base, p.signed(p.power))
	}
	return base
}

func (p *parser) number() *Expr {
	t := p.advance()
	value, err := strconv.ParseFloat(t.text, 64)
	if err != nil || math.IsInf(value, 0) {
		p.fail(t.pos, t.text+" is not a number that the computer can hold; the largest is about 1e308")
	}
	if p.token.kind == tokenNumber && !p.token.spaced {
		p.fail(p.token.pos, "this number has two decimal points")
	}
	return &Expr{Kind: Number, Pos: t.pos, Value: value}
}

func (p *parser) operand() *Expr {
	switch t := p.token; {
	case t.kind == tokenNumber:
		if date := p.date(); date != nil {
			return date
		}
		return p.number()
	case t.kind == tokenName && !slices.Contains(Reserved, t.text):
		return p.nameOrCall()
	case p.accept("("):
		inner := p.expr()
		p.expectClosing(")", t)
		return inner
	case p.at("["):
		return &Expr{Kind: List, Pos: t.pos, Args: p.bracketed("]")}
	}
	p.expected("a number, a name or (")
	return nil
}

func (p *parser) nameOrCall() *Expr {
	name := p.indexedName()
	role := p.role(name.Name)
	if name.Args != nil || slices.Contains(p.locals, name.Name) || name.Name == "t" || name.Name == "pi" {
		role = max(role, Constant)
	}
	if !p.at("(") {
		return name
	}
	if role == Unknown && (name.Name == Steps || name.Name == Linear) {
		return p.table(name)
	}
	if role == Unknown {
		return p.apply(name.Pos, name.Name, p.bracketed(")")...)
	}
	if (!p.token.spaced || role != Constant) && p.skipTimeArgument() {
		return name
	}
	return p.delayOrFactor(name, role)
}

// skipTimeArgument passes over the (t) in S(t).
func (p *parser) skipTimeArgument() bool {
	ahead := p.scanner
	if !p.at("(") || ahead.next().text != "t" || ahead.next().text != ")" {
		return false
	}
	for range 3 {
		p.advance()
	}
	return true
}

// indexedName reads S or S[i, j].
func (p *parser) indexedName() *Expr {
	if p.token.kind != tokenName || slices.Contains(Reserved, p.token.text) {
		p.expected("a name")
	}
	t := p.advance()
	name := &Expr{Kind: Name, Pos: t.pos, Name: t.text}
	if p.at("[") {
		name.Args = p.bracketed("]")
		if name.Args == nil {
			p.fail(p.last.pos, "put a member between the brackets")
		}
	}
	return name
}

func (p *parser) bracketed(closing string) []*Expr {
	opening := p.advance()
	var args []*Expr
	for !p.at(closing) {
		args = append(args, p.argument())
		if !p.accept(",") {
			break
		}
	}
	p.expectClosing(closing, opening)
	return args
}

func (p *parser) argument() *Expr {
	t := p.token
	if t.kind == tokenText {
		p.advance()
		return &Expr{Kind: Text, Pos: t.pos, Name: t.text}
	}
	if t.kind != tokenName || p.peek().text != "in" {
		return p.expr()
	}
	p.advance()
	p.advance()
	p.locals = append(p.locals, t.text)
	binding := &Expr{Kind: Binding, Pos: t.pos, Name: t.text, Args: []*Expr{p.expr()}}
	if p.accept("..") {
		binding.Args = append(binding.Args, p.expr())
	}
	return binding
}
