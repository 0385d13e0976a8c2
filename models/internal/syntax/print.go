package syntax

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Style is a way of printing formulas. What it prints parses back to the same formula.
type Style struct {
	Name    func(spelled string) string
	Unicode bool // true minus signs and superscripts
}

// Plain prints ASCII, and Pretty what a paper would.
var (
	Plain  = Style{Name: func(name string) string { return name }}
	Pretty = Style{Name: Greek, Unicode: true}
)

// The levels at which operators bind, loosest first.
const (
	LevelOr = iota
	LevelAnd
	LevelNot
	LevelComparison
	LevelSum
	LevelSign
	LevelProduct
	LevelPower
	LevelAtom
)

// Level tells how tightly e holds together.
func (e *Expr) Level() int {
	if e.Kind == Number && math.Signbit(e.Value) && e.Date == "" {
		return LevelSign
	}
	if e.Kind != Call {
		return LevelAtom
	}
	if slices.Contains(Comparisons, e.Name) {
		return LevelComparison
	}
	if level, ok := levels[e.Name]; ok {
		return level
	}
	return LevelAtom
}

var levels = map[string]int{
	"or": LevelOr, "and": LevelAnd, "not": LevelNot, "+": LevelSum, Negate: LevelSign,
	"*": LevelProduct, "/": LevelProduct, "^": LevelPower,
}

// FormatNumber gives the shortest text that reads back as value.
func FormatNumber(value float64) string {
	const least, limit = 1e-4, 1e9 // of the sizes that are written without an exponent
	switch size := math.Abs(value); {
	case math.IsNaN(value):
		return "(0/0)"
	case math.IsInf(value, 0):
		return "(" + FormatNumber(math.Copysign(1, value)) + "/0)"
	case size == 0 || size >= least && size < limit:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return tidyExponent.Replace(strconv.FormatFloat(value, 'e', -1, 64))
}

var tidyExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// Expr prints a formula.
func (s Style) Expr(e *Expr) string {
	switch e.Kind {
	case Number:
		if e.Date != "" {
			return e.Date
		}
		if math.Signbit(e.Value) && !math.IsNaN(e.Value) {
			return s.minus() + FormatNumber(-e.Value)
		}
		return FormatNumber(e.Value)
	case Name:
		if e.Args == nil {
			return s.Name(e.Name)
		}
		return s.Name(e.Name) + "[" + s.join(e.Args, ", ", LevelOr) + "]"
	case List:
		return "[" + s.join(e.Args, ", ", LevelOr) + "]"
	case Text:
		return Quote(e.Name)
	case Binding:
		return s.Name(e.Name) + " in " + s.join(e.Args, "..", LevelSum)
	default:
		return s.call(e)
	}
}

// Quote prints a text, which the language does not let contain quotation marks.
func Quote(text string) string {
	return `"` + strings.Map(func(r rune) rune {
		if strings.ContainsRune(quotes, r) {
			return '\''
		}
		return r
	}, Printable(text)) + `"`
}

func (s Style) minus() string {
	if s.Unicode {
		return "−"
	}
	return "-"
}

// operand prints e, in brackets if it binds more loosely than level.
func (s Style) operand(e *Expr, level int) string {
	if e.Level() < level {
		return "(" + s.Expr(e) + ")"
	}
	return s.Expr(e)
}

func (s Style) join(args []*Expr, between string, level int) string {
	parts := make([]string, len(args))
	for i, arg := range args {
		parts[i] = s.operand(arg, level)
	}
	return strings.Join(parts, between)
}

func (s Style) call(e *Expr) string {
	switch e.Name {
	case "+":
		return s.sum(e.Args)
	case Negate:
		return s.minus() + s.operand(e.Args[0], LevelProduct)
	case "*":
		return s.product(e.Args)
	case "/":
		return s.operand(e.Args[0], LevelProduct) + " / " + s.operand(e.Args[1], LevelPower)
	case "^":
		if power := e.Args[1]; s.Unicode && power.Kind == Number && (power.Value == 2 || power.Value == 3) {
			return s.operand(e.Args[0], LevelAtom) + string('²'+rune(power.Value-2))
		}
		return s.join(e.Args, "^", LevelAtom)
	case Earlier:
		return s.earlier(e.Args[0], e.Args[1])
	case Row:
		return s.join(e.Args, ": ", LevelOr)
	case Every:
		return "every " + s.Expr(e.Args[0])
	case "not":
		return "not " + s.operand(e.Args[0], LevelNot)
	}
	if level := e.Level(); level < LevelAtom {
		return s.join(e.Args, " "+e.Name+" ", level+1)
	}
	return e.Name + "(" + s.join(e.writtenArgs(), ", ", LevelOr) + ")"
}

func (s Style) sum(terms []*Expr) string {
	var out strings.Builder
	out.WriteString(s.operand(terms[0], LevelSign))
	for _, term := range terms[1:] {
		text := s.operand(term, LevelSign)
		if rest, negative := strings.CutPrefix(text, s.minus()); negative {
			out.WriteString(" " + s.minus() + " " + rest)
		} else {
			out.WriteString(" + " + text)
		}
	}
	return out.String()
}

func (s Style) product(factors []*Expr) string {
	var out strings.Builder
	for i, factor := range factors {
		text := s.operand(factor, LevelPower)
		switch {
		case i == 0:
		case '0' <= text[0] && text[0] <= '9', strings.HasPrefix(text, "(t"), factor.IsPastTime():
			out.WriteString(" * ") // side by side, these would read as a typo or a delay
		default:
			out.WriteString(" ")
		}
		out.WriteString(text)
	}
	return out.String()
}
