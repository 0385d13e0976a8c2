package xpp

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

var tokenForm = regexp.MustCompile(`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|i'|[\pL_][\pL\d_.]*|\*\*|[<>=!]=|.`)

// XPPAUT has three levels of operators, and each binds from the left: 2^3^2 is 64, and 1<2+3 is 4.
var levels = [][]string{{"+", "-", "|"}, {"*", "/", "&"}, {"^", "**", "<", "<=", ">", ">=", "==", "!="}}

var (
	renamed = map[string]string{"|": "or", "&": "and", "**": "^", "heav": "step", "flr": "floor", "log": "ln"}
	unary   = strings.Fields("sin cos tan asin acos atan sinh cosh tanh exp ln log log10 sqrt abs heav sign flr ceil erf erfc")
	refused = map[string]string{
		"ran": "random numbers (noise)", "normal": "random numbers (noise)", "poisson": "random numbers (noise)",
		"besselj": "Bessel functions", "bessely": "Bessel functions", "besseli": "Bessel functions", "hom_bcs": "homoclinic boundary conditions",
	}
)

const (
	// maxDepth counts the levels of operators, of which each pair of brackets takes several.
	maxDepth    = 2 * syntax.MaxDepth
	maxSummands = 100_000
	// tinyDivisor is what XPPAUT divides by in place of 0.
	tinyDivisor = 2.23e-15
	// maxGuarded is the most parts that a divisor can have and be guarded, since the guard writes it twice.
	maxGuarded = 50
)

// parser reads one formula.
type parser struct {
	*reader
	line
	tokens []string
	locals map[string]*syntax.Expr
	// assigned holds the values that an event has given to states so far.
	assigned map[string]*syntax.Expr
	depth    int
}

func (r *reader) formula(l line, locals map[string]*syntax.Expr) *syntax.Expr {
	return r.formulaAfter(l, locals, nil)
}

// formulaAfter reads a formula of an event that has assigned some states already.
func (r *reader) formulaAfter(l line, locals, assigned map[string]*syntax.Expr) *syntax.Expr {
	return (&parser{reader: r, line: l, locals: locals, assigned: assigned}).whole()
}

func (p *parser) whole() *syntax.Expr {
	p.tokens = tokenForm.FindAllString(strings.ToLower(strings.Join(strings.Fields(p.text), "")), -1)
	e := p.level(0)
	if len(p.tokens) > 0 && p.peek() != ";" {
		p.fail("an operator is missing before " + p.peek())
	} else if rest := strings.Trim(strings.Join(p.tokens, ""), ";"); rest != "" {
		p.Note(p.pos, "what follows the ; is ignored; put each statement on its own line")
	}
	return e
}

// fail reports a mistake, and skips the rest of the formula.
func (p *parser) fail(message string) *syntax.Expr {
	p.Problems.Add(p.pos, message)
	p.tokens = nil
	return syntax.Num(0)
}

func (p *parser) local(name string) *syntax.Expr { return cmp.Or(p.locals[name], p.assigned[name]) }

func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

func (p *parser) accept(token string) bool {
	found := p.peek() == token
	if found {
		p.tokens = p.tokens[1:]
	}
	return found
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.fail("a " + token + " is missing in this formula")
	}
}

// level reads the operators of one of the levels, and all that bind more tightly.
func (p *parser) level(level int) *syntax.Expr {
	defer func(depth int) { p.depth = depth }(p.depth)
	p.depth++
	if p.depth > maxDepth {
		return p.fail("this formula nests too deeply")
	}
	switch {
	case level == len(levels):
		return p.operand()
	case (level == 2 || level == 1 && p.isOurs()) && p.accept("-"): // our writer means -(a*b) by -a*b, which has the same value
		return syntax.Apply(syntax.Negate, p.level(level))
	case level == 2 && p.accept("not"):
		return syntax.Apply("not", p.level(2))
	case level == 2 && p.accept("+"):
		return p.level(2)
	}
	left := p.level(level + 1)
	for chained := false; slices.Contains(levels[level], p.peek()); chained = true {
		operator := p.peek()
		p.accept(operator)
		right := p.level(level + 1)
		if operator == "-" {
			operator, right = "+", syntax.Apply(syntax.Negate, right)
		}
		if operator == "/" {
			right = p.divisor(right)
		}
		if chained && left.Is(operator) && (operator == "+" || operator == "*") {
			left.Args = append(left.Args, right)
		} else if p.depth++; p.depth <= maxDepth {
			left = syntax.Apply(cmp.Or(renamed[operator], operator), left, right)
		}
	}
	if p.depth > maxDepth {
		return p.fail("this formula nests too deeply")
	}
	return left
}

// divisor guards a formula of the states that is 0 at the start, as XPPAUT does. Some files rely on that, but none that we write.
func (p *parser) divisor(e *syntax.Expr) *syntax.Expr {
	if p.isOurs() || p.Size(e) > maxGuarded {
		return e
	}
	varies := false
	value, known := constant(e.Rewrite(func(part *syntax.Expr) *syntax.Expr {
		name := strings.ToLower(part.Name)
		if d := p.byName[name]; part.Kind == syntax.Name && d != nil && d.kind == state && p.local(name) == nil {
			varies = true
			return cmp.Or(p.starts[d], syntax.Num(0))
		}
		return part
	}))
	if !varies || !known || value != 0 {
		return e
	}
	return syntax.Apply("if", syntax.Apply("==", e, syntax.Num(0)), syntax.Num(tinyDivisor), e)
}

func (p *parser) bracketed() (args []*syntax.Expr) {
	p.expect("(")
	for more := true; more; more = p.accept(",") {
		args = append(args, p.level(0))
	}
	p.expect(")")
	return args
}

func (p *parser) operand() *syntax.Expr {
	token := p.peek()
	switch token {
	case "":
		return p.fail("this formula ends too soon")
	case "(":
		if args := p.bracketed(); len(args) == 1 {
			return args[0]
		}
		return p.fail("a comma stands outside a function's brackets")
	case "-":
		return p.level(2)
	}
	p.accept(token)
	d := p.byName[token]
	switch value, err := strconv.ParseFloat(token, 64); {
	case err == nil && token[0] <= '9':
		return syntax.Num(value)
	case p.peek() == "(":
		return p.call(token, d)
	case p.local(token) != nil:
		p.countWritten(p.Size(p.local(token)), p.pos)
		if p.written >= maxWritten {
			return p.fail("this formula is too large")
		}
		return p.local(token)
	case d != nil && d.kind != function && d.kind != table:
		return &syntax.Expr{Kind: syntax.Name, Pos: p.pos, Name: d.name}
	case d != nil && d.isIntegral():
		p.Refuse(d.pos, "integral equations, written x(t)=…,")
		return syntax.Num(0)
	case token == "t" || token == "pi":
		return syntax.Ref(token)
	case !nameForm.MatchString(token):
		return p.fail("a number or a name belongs where " + token + " stands")
	case len(p.Problems) > 0: // it may be what a refused line declares
		return syntax.Num(0)
	}
	return p.fail(token + " is not declared" + syntax.Suggest(token, slices.Collect(maps.Keys(p.byName))))
}

func (p *parser) call(name string, d *definition) *syntax.Expr {
	if d == nil && (name == "delay" || name == "del_shft") {
		return p.delay(name == "del_shft")
	}
	args := p.bracketed()
	call := &syntax.Expr{Kind: syntax.Call, Pos: p.pos, Name: cmp.Or(renamed[name], name), Args: args}
	switch {
	case d != nil && d.kind == function && p.isMark(d):
	case d != nil && d.kind == function && d.line == p.line:
		p.Refuse(p.pos, "recursive functions")
	case d != nil && d.isHelper() && len(args) == 2:
		return p.helper(d.name, args[0], args[1])
	case d != nil && d.kind == function && len(p.assigned) > 0 && len(args) == len(d.params):
		return p.writtenOut(d, args)
	case d != nil && (d.kind == function || d.kind == table):
		call.Name = d.name
	case refused[name] != "":
		p.Refuse(p.pos, refused[name])
	case name == "if" && len(args) == 1:
		for _, word := range []string{"then", "else"} {
			p.expect(word)
			call.Args = append(call.Args, p.bracketed()...)
		}
	case len(args) == 1 && slices.Contains(unary, name), len(args) == 2 && (name == "min" || name == "max" || name == "atan2"):
	case name == "lgamma" && len(args) == 1:
		return syntax.Apply("ln", syntax.Apply("abs", syntax.Apply("factorial", foreign.Minus(args[0], syntax.Num(1)))))
	case name == "mod" && len(args) == 2:
		return p.modulo(call)
	case name == "sum" && len(args) == 2:
		return p.sum(args[0], args[1])
	case (name == "shift" || name == "ishift") && len(args) == 2:
		return p.shift(args[0], args[1])
	case len(p.Problems) == 0:
		return p.fail("there is no function " + name + " of " + strconv.Itoa(len(args)) + " arguments")
	}
	return call
}

// helper gives a formula with the sign of one of the helpers.
func (p *parser) helper(name string, x, y *syntax.Expr) *syntax.Expr {
	if operator := map[string]string{"above": ">", "at_least": ">="}[name]; operator != "" {
		return syntax.Apply("if", syntax.Apply(operator, x, y), syntax.Num(1), syntax.Num(-1))
	}
	if pause := p.byName[strings.ToLower(y.Name)]; pause != nil {
		pause.isPause = true
	}
	return x
}

// writtenOut gives the formula of a function in place of its call, so that it too sees the states that an event has set.
func (p *parser) writtenOut(d *definition, args []*syntax.Expr) *syntax.Expr {
	p.countWritten(len(d.text), p.pos)
	if p.written >= maxWritten {
		return p.fail("this formula is too large")
	}
	body := parser{reader: p.reader, line: d.line, locals: map[string]*syntax.Expr{}, assigned: p.assigned, depth: p.depth}
	for i, name := range d.params {
		body.locals[name] = args[i]
	}
	return body.whole()
}

// modulo gives XPPAUT's mod, which is ours if the divisor is positive.
// Otherwise it is C's remainder, to which the divisor is added if that remainder is negative.
func (p *parser) modulo(call *syntax.Expr) *syntax.Expr {
	x, y := call.Args[0], call.Args[1]
	if value, known := constant(y); known && value > 0 {
		return call
	}
	p.countWritten(5*p.Size(call), p.pos) // about as often as the result repeats its arguments
	if p.written >= maxWritten {
		return p.fail("this formula is too large")
	}
	apply, zero := syntax.Apply, syntax.Num(0)
	rest := apply("mod", apply("abs", x), apply("abs", y))
	wraps := apply("and", apply("<", x, zero), apply(">", rest, zero))
	return apply("if", apply(">", y, zero), call, apply("if", wraps, foreign.Minus(y, rest), rest))
}

// constant works out a formula of numbers alone.
func constant(e *syntax.Expr) (float64, bool) {
	if e.Kind == syntax.Name && e.Name == "pi" {
		return math.Pi, true
	}
	builtin, known := formula.Lookup(e.Name)
	if e.Kind != syntax.Call || !known || !builtin.Takes(len(e.Args)) {
		return e.Value, e.Kind == syntax.Number
	}
	args := make([]*formula.Node, len(e.Args))
	for i, arg := range e.Args {
		value, known := constant(arg)
		args[i] = formula.Const(value)
		if !known {
			return 0, false
		}
	}
	return builtin.Build(args).Value, true
}

// sum writes sum(low,high)of(…) out, by reading its formula once for each i'.
func (p *parser) sum(low, high *syntax.Expr) *syntax.Expr {
	first, firstKnown := constant(low)
	last, lastKnown := constant(high)
	p.expect("of")
	if !firstKnown || !lastKnown || !(first <= last && last-first < maxSummands) {
		p.Refuse(p.pos, "sums whose limits are not plain, rising numbers")
		return p.fail("")
	}
	body, outer, total := p.tokens, p.locals, syntax.Apply("+")
	p.locals = map[string]*syntax.Expr{}
	maps.Copy(p.locals, outer)
	for i := 0.0; i <= math.Trunc(last)-math.Trunc(first) && (i == 0 || len(p.Problems) == 0); i++ {
		p.tokens, p.locals["i'"] = body, syntax.Num(math.Trunc(first)+i)
		total.Args = append(total.Args, p.bracketed()[0])
		p.countWritten(len(body)-len(p.tokens), p.pos)
	}
	p.locals = outer
	return total
}

// shift gives what is declared so many places after a name, among those of its kind.
func (p *parser) shift(base, offset *syntax.Expr) *syntax.Expr {
	by, known := constant(offset)
	d := p.byName[strings.ToLower(base.Name)]
	if !known || d == nil || !(float64(d.order)+by >= 0 && float64(d.order)+by < float64(len(p.byKind[d.kind]))) {
		p.Refuse(p.pos, "shifts by a changing amount, or that lead from one kind of name to another,")
		return syntax.Num(0)
	}
	return syntax.Ref(p.byKind[d.kind][d.order+int(by)].name)
}
