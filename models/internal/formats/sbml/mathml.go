package sbml

import (
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/syntax"
)

// avogadro is the value that SBML level 3 fixes.
const avogadro = 6.02214179e23

var (
	constants = map[string]float64{"true": 1, "false": 0, "exponentiale": math.E, "infinity": math.Inf(1), "notanumber": math.NaN()}
	// operators maps MathML's names to ours, where the meaning is the same.
	operators = map[string]string{
		"plus": "+", "times": "*", "divide": "/", "power": "^", "and": "and", "or": "or", "not": "not", "min": "min", "max": "max",
		"eq": "==", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">=",
		"abs": "abs", "exp": "exp", "ln": "ln", "floor": "floor", "ceiling": "ceil", "factorial": "factorial",
		"sin": "sin", "cos": "cos", "tan": "tan", "sinh": "sinh", "cosh": "cosh", "tanh": "tanh",
		"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh",
	}
	reciprocals = map[string]string{"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
	// empty gives what an operator comes to without arguments.
	empty = map[string]float64{"plus": 0, "times": 1, "and": 1, "or": 0, "xor": 0}
)

var apply = syntax.Apply

// scope maps the names of local parameters and arguments to ours.
type scope map[string]string

func (r *reader) fail(e *element, message string) *syntax.Expr {
	r.Problems.Add(e.pos, message)
	return syntax.Num(1)
}

func (r *reader) formula(e *element, locals scope) *syntax.Expr {
	if value, ok := constants[e.name]; ok {
		return syntax.Num(value)
	}
	switch symbol := path.Base(e.attribute("definitionURL")); {
	case e.name == "pi":
		return syntax.Ref("pi")
	case e.name == "cn":
		return r.number(e)
	case e.name == "ci" && locals[e.text] != "":
		return syntax.Ref(locals[e.text])
	case e.name == "ci" && r.symbols[e.text] != nil:
		return &syntax.Expr{Kind: syntax.Name, Pos: e.pos, Name: r.symbols[e.text].name}
	case e.name == "ci":
		return r.fail(e, e.text+" is not declared")
	case e.name == "csymbol" && symbol == "time" && r.shift != 0:
		return foreign.Minus(syntax.Ref("t"), syntax.Num(r.shift))
	case e.name == "csymbol" && symbol == "time":
		return syntax.Ref("t")
	case e.name == "csymbol" && symbol == "avogadro":
		return syntax.Num(avogadro)
	case e.name == "semantics" && len(e.children) > 0:
		return r.formula(e.children[0], locals)
	case e.name == "piecewise" && r.pastChoice(e) != nil:
		return r.formula(r.pastChoice(e), locals)
	case e.name == "piecewise":
		return r.piecewise(e, locals)
	case e.name == "apply" && len(e.children) > 0:
		return r.application(e, locals)
	}
	r.Refuse(e.pos, "MathML elements of the kind <"+e.name+"> in this place")
	return syntax.Num(1)
}

func (r *reader) number(e *element) *syntax.Expr {
	parts, kind := strings.Fields(e.text), e.attribute("type")
	if kind == "rational" && len(parts) == 2 {
		return apply("/", r.value(e, parts[0]), r.value(e, parts[1]))
	}
	if base := e.attribute("base"); base != "" && base != "10" {
		r.Refuse(e.pos, "numbers in other bases than 10")
	}
	if kind == "e-notation" {
		return r.value(e, strings.Join(parts, "e"))
	}
	return r.value(e, e.text)
}

func (r *reader) value(e *element, text string) *syntax.Expr {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && !math.IsInf(value, 0) {
		return r.fail(e, strconv.Quote(text)+" is not a number")
	}
	return syntax.Num(value)
}

func (r *reader) piecewise(e *element, locals scope) *syntax.Expr {
	result := syntax.Num(math.NaN())
	if otherwise := e.child("otherwise"); otherwise != nil && len(otherwise.children) == 1 {
		result = r.formula(otherwise.children[0], locals)
	}
	if len(e.children) > syntax.MaxDepth {
		return r.fail(e, "this piecewise has too many pieces")
	}
	for _, piece := range slices.Backward(e.children) {
		if piece.name == "piece" && len(piece.children) == 2 {
			result = apply("if", r.formula(piece.children[1], locals), r.formula(piece.children[0], locals), result)
		} else if piece.name != "otherwise" || len(piece.children) != 1 {
			return r.fail(piece, "a piece holds a value and a condition")
		}
	}
	return result
}

func (r *reader) application(e *element, locals scope) *syntax.Expr {
	head := e.children[0]
	var args []*syntax.Expr
	var qualifier *syntax.Expr // the base of a logarithm, or the degree of a root
	for _, child := range e.children[1:] {
		if (child.name == "logbase" || child.name == "degree") && len(child.children) == 1 {
			qualifier = r.formula(child.children[0], locals)
		} else {
			args = append(args, r.formula(child, locals))
		}
	}
	var result *syntax.Expr
	switch symbol := path.Base(head.attribute("definitionURL")); {
	case head.name == "plus" && r.shift != 0 && len(args) == 2 && e.children[1].name == "csymbol" && args[0].Is("+") &&
		args[1].Kind == syntax.Number && args[1].Value == r.shift:
		return syntax.Ref("t") // exactly, where (t - shift) + shift would round
	case head.name == "ci" && r.functions[head.text] != "":
		result = apply(r.functions[head.text], args...)
	case head.name == "ci":
		return r.fail(head, "there is no function "+head.text)
	case head.name == "csymbol" && symbol == "rateOf" && len(args) == 1 && e.children[1].name == "ci":
		return r.rateOf(e.children[1], locals)
	case head.name == "csymbol" && symbol == "delay":
		result = r.delay(e, args, locals)
	case head.name == "csymbol":
		r.Refuse(head.pos, "functions of the kind "+symbol)
		return syntax.Num(1)
	default:
		result = operation(head.name, args, qualifier)
	}
	if result == nil {
		r.Refuse(head.pos, "MathML operators <"+head.name+"> with "+strconv.Itoa(len(args))+" arguments")
		return syntax.Num(1)
	}
	result.Pos = e.pos
	if r.Size(result) > maxParts {
		return r.fail(e, "written out, this formula is too large")
	}
	return result
}

// maxParts limits one formula. Operators such as rem repeat their arguments, so nesting them grows exponentially.
const maxParts = 200_000

// operation translates a MathML operator. It returns nil for one that it does not know with so many arguments.
func operation(name string, args []*syntax.Expr, qualifier *syntax.Expr) *syntax.Expr {
	own, known := operators[name]
	value, variadic := empty[name]
	switch {
	case len(args) == 0 && variadic:
		return syntax.Num(value)
	case len(args) == 0:
		return nil
	case len(args) == 1 && (name == "plus" || name == "times"):
		return args[0]
	case name == "xor":
		odd := apply("+")
		for _, arg := range args {
			odd.Args = append(odd.Args, apply("!=", arg, syntax.Num(0)))
		}
		return apply("==", apply("mod", odd, syntax.Num(2)), syntax.Num(1))
	case slices.Contains(syntax.Comparisons, own) && len(args) != 2:
		chain := apply("and", syntax.Num(1), syntax.Num(1))
		for i := range args[1:] {
			chain.Args = append(chain.Args, apply(own, args[i], args[i+1]))
		}
		return chain
	case len(args) == 1 && variadic:
		return apply("!=", args[0], syntax.Num(0))
	case known && (variadic || own == "min" || own == "max" || len(args) == arity(own)):
		return apply(own, args...)
	case len(args) == 1:
		return unaryOperation(name, args[0], qualifier)
	case len(args) == 2:
		return binaryOperation(name, args[0], args[1])
	}
	return nil
}

func arity(own string) int {
	if own == "/" || own == "^" || slices.Contains(syntax.Comparisons, own) {
		return 2
	}
	return 1
}

func unaryOperation(name string, x, qualifier *syntax.Expr) *syntax.Expr {
	one := syntax.Num(1)
	switch inverse := reciprocals[strings.TrimPrefix(name, "arc")]; {
	case name == "minus":
		return apply(syntax.Negate, x)
	case name == "root" && (qualifier == nil || qualifier.Value == 2):
		return apply("sqrt", x)
	case name == "root":
		return apply("^", x, apply("/", one, qualifier))
	case name == "log" && (qualifier == nil || qualifier.Value == 10):
		return apply("log10", x)
	case name == "log":
		return apply("/", apply("ln", x), apply("ln", qualifier))
	case reciprocals[name] != "":
		return apply("/", one, apply(inverse, x))
	case inverse != "":
		return apply("a"+inverse, apply("/", one, x))
	}
	return nil
}

func binaryOperation(name string, a, b *syntax.Expr) *syntax.Expr {
	ratio := apply("/", a, b)
	truncated := apply("if", apply("<", ratio, syntax.Num(0)), apply("ceil", ratio), apply("floor", ratio))
	return map[string]*syntax.Expr{
		"minus": foreign.Minus(a, b), "implies": apply("or", apply("not", a), b),
		"quotient": truncated, "rem": foreign.Minus(a, apply("*", b, truncated)),
	}[name]
}
