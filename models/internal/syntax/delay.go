package syntax

import "slices"

// Earlier is the Name of the operator in I(t - τ). Its arguments are the name and the time.
const Earlier = "at the time"

// DelayFunction is the other way to write a delay: delay(I, τ). It takes any formula.
const DelayFunction = "delay"

// Delay returns a name as it was some time ago.
func Delay(name, delay *Expr) *Expr {
	return &Expr{Kind: Call, Pos: name.Pos, Name: Earlier, Args: []*Expr{name, Apply("+", Ref("t"), Apply(Negate, delay))}}
}

// IsPastTime reports whether e has the form of t - τ or -τ + t: t itself, and otherwise only terms that are taken away.
func (e *Expr) IsPastTime() bool {
	isTime := func(term *Expr) bool { return term.Kind == Name && term.Name == "t" }
	rest := slices.DeleteFunc(slices.Clone(e.Args), func(term *Expr) bool { return term.Is(Negate) })
	return e.Is("+") && len(rest) == 1 && isTime(rest[0])
}

// SinceThen gives the time that has passed since e: τ for t - τ.
func (e *Expr) SinceThen() *Expr {
	if !e.IsPastTime() {
		return Apply("+", Ref("t"), Apply(Negate, e))
	}
	sum := Apply("+")
	for _, term := range e.Args {
		if term.Is(Negate) {
			sum.Args = append(sum.Args, term.Args[0])
		}
	}
	if len(sum.Args) == 1 {
		return sum.Args[0]
	}
	return sum
}

// delayOrFactor reads what a bracket after a name means. Without a space, x(t …) is a delay. Anything else is a product,
// and the bracket is left for the caller. Only in a model that has delays already is x(-τ + t) one too.
func (p *parser) delayOrFactor(name *Expr, role Role) *Expr {
	attached := role >= Varying && !p.token.spaced
	if first := p.peek().text; first != "t" && first != "-" {
		return name
	}
	if p.lookingAhead {
		return name
	}
	ahead := *p
	ahead.file, ahead.problems, ahead.lookingAhead = &File{}, nil, true
	var time *Expr
	ahead.attempt(func() {
		ahead.advance()
		if inner := ahead.expr(); ahead.at(")") {
			time = inner
		}
	})
	isPast := time != nil && time.IsPastTime()
	if attached && (p.peek().text == "t" || role == Remembered && isPast) {
		opening := p.advance()
		time = p.expr()
		p.expectClosing(")", opening)
		p.file.Delayed = true
		return p.apply(name.Pos, Earlier, name, time)
	}
	if isPast && !slices.Contains(p.locals, name.Name) {
		p.file.Products = append(p.file.Products, p.apply(name.Pos, Earlier, name, time))
	}
	return name
}

func (p *parser) history() {
	p.file.Delayed = true
	for more := true; more; more = p.accept(",") {
		name := p.indexedName()
		p.skipTimeArgument()
		p.expect("=", "history I = 0")
		p.file.Histories = append(p.file.Histories, Assignment{name, p.expr()})
	}
}

// earlier prints a delay. Writing out a group may have put a sum in place of its name.
func (s Style) earlier(name, time *Expr) string {
	if time.Is("+") && len(time.Args) == 2 && time.Args[1].Name == "t" { // -τ + t could be read as a factor
		time = Apply("+", time.Args[1], time.Args[0])
	}
	return s.operand(name, LevelAtom) + "(" + s.Expr(time) + ")"
}
