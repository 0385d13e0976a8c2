package printed

import (
	"cmp"
	"slices"
	"strings"

	"epiterm/models/internal/syntax"
)

// nameOrCall reads what a word stands for, with the bracket after it if that holds arguments.
func (p *parser) nameOrCall(t token) *syntax.Expr {
	if slices.Contains(p.st.params, t.text) {
		p.skipTime()
		return syntax.Ref(syntax.Spell(t.text))
	}
	name := cmp.Or(p.lookup(t.text, t.italic), syntax.Spell(t.text))
	if name != syntax.Spell(t.text) {
		p.note("Taken for the same name", t.text+" and "+syntax.Greek(name))
	}
	switch {
	case p.functions[name] && p.token().opens():
		return syntax.Apply(p.spellable(name), p.arguments()...)
	case isFunction(name) && !p.given[name]:
		return p.builtin(name)
	case name == "pi" && !p.given[name]:
		return p.pi(t)
	case name == "t":
		return syntax.Ref(name)
	}
	e := syntax.Ref(p.spellable(name))
	if p.skipTime() {
		if !p.given[name] && !p.declaresParams {
			p.note("Taken for constants, since nothing says how they change", t.text+"(t)")
		}
	} else if p.token().is("(") {
		e = p.withBracket(t, name, e)
	}
	return p.orPower(t, name, e)
}

func (p *parser) skipTime() bool {
	found := p.token().is("(", "[") && p.ts.at(p.i+1).text == "t" && p.ts.at(p.i+2).closes()
	if found {
		p.i += 3
	}
	return found
}

func (p *parser) builtin(name string) *syntax.Expr {
	if name == "sin" || name == "cos" {
		p.inAngle++
		defer func() { p.inAngle-- }()
	}
	if p.token().opens() {
		return syntax.Apply(name, p.arguments()...)
	}
	if t := p.token(); !t.startsOperand() || isFunction(t.text) || p.ts.at(p.i+1).startsOperand() || p.ts.at(p.i+1).is("/", "^") {
		return p.fail(name + " is a function; put its argument in brackets, as in " + name + "(x)")
	}
	return syntax.Apply(name, p.operand())
}

// pi decides on a π that has no value. Papers often use the letter for the rate of recruitment.
func (p *parser) pi(t token) *syntax.Expr {
	switch {
	case p.inAngle > 0 || p.ts.at(p.i-2).isNumber(2) || p.ts.at(p.i-3).isNumber(2) || t.text == "pi" && !p.given["Pi"]:
		p.piAsNumber = true
	case p.given["Pi"] && !p.isMentioned("Π"):
		p.d.Assume(t.pos, "π is read as Π, which nothing else uses")
		return syntax.Ref("Pi")
	case !p.declaresParams:
		p.d.Assume(syntax.Pos{}, "The letter π is read as a parameter, and not as 3.14")
		p.piAsName = t.pos
	}
	return syntax.Ref("pi")
}

// withBracket looks at the bracket after a name. It is a factor, unless it holds the arguments of a state or of an unknown function.
func (p *parser) withBracket(t token, name string, e *syntax.Expr) *syntax.Expr {
	ahead := p.ts[:min(len(p.ts), p.i+maxLeft)]
	inner := ahead[p.i+1 : max(ahead.closing(p.i), p.i+1)]
	if len(inner) == 0 {
		return e
	}
	text, varies := strings.ReplaceAll(inner.flat(), "(t)", ""), p.changing[name] || p.given[name] && !p.token().spaced && p.varies[name]
	switch {
	case text == "0" && p.st.role == starting:
		p.i += len(inner) + 2
	case text == "0" && (p.changing[name] || p.varies[name]):
		p.i += len(inner) + 2
		return syntax.Apply("start", e)
	case varies && strings.HasPrefix(text, "t-"):
		if time := p.arguments(); len(time) == 1 {
			return syntax.Apply(syntax.Earlier, e, time[0])
		}
		p.unsupported(t.pos, noPartial)
	case varies && (strings.HasPrefix(text, "t,") || strings.HasSuffix(text, ",t")):
		p.unsupported(t.pos, noPartial)
	case p.token().spaced && !t.italic || p.declaresParams || p.changing[name]:
	case !p.given[name] && (inner.has(",") || p.isState(text) || text == "N"):
		p.d.Foreign = true
		return p.fail(t.text + "(" + text + ") looks like a function that the text does not define; add " + t.text + "(" + text +
			") = …, or write " + t.text + " * " + text + " for a product")
	}
	return e
}

// orPower asks about a name such as I2 that has no value, where I is a name and I1 is not.
func (p *parser) orPower(t token, name string, e *syntax.Expr) *syntax.Expr {
	last := len(name) - 1
	base := p.lookup(name[:last], false)
	if p.given[name] || p.declaresParams || base == "" || strings.Contains(t.text, "_") || t.italic {
		return e
	}
	if name[last] == '1' && p.barless && p.token().is("+") && p.changing[base] {
		p.unsupported(t.pos, "a fraction seems to have lost its bar here; write it with / and brackets")
	}
	if name[last] != '2' && name[last] != '3' || p.lookup(name[:last]+"1", false) != "" {
		return e
	}
	raised := syntax.Apply("^", syntax.Ref(p.spellable(base)), syntax.Num(float64(name[last]-'0')))
	if _, asked := p.decided[name]; !asked {
		p.decided[name] = p.d.Ask(t.pos, t.text+" can be read in two ways.", show(raised), show(e)+", a parameter of its own") == 0
	}
	if p.decided[name] {
		return raised
	}
	return e
}
