package syntax

import (
	"slices"
	"strings"
	"unicode"
)

// LaTeX prints a formula for math mode. A name may end in *, for its value at an equilibrium.
func LaTeX(e *Expr) string {
	switch e.Kind {
	case Number:
		if digits, exponent, ok := strings.Cut(FormatNumber(e.Value), "e"); ok {
			return digits + `\times 10^{` + exponent + "}"
		}
		return FormatNumber(e.Value)
	case Name:
		if e.Args == nil {
			return latexName(e.Name)
		}
		return latexName(e.Name) + "[" + latexJoin(e.Args, ", ", LevelOr) + "]"
	case Binding:
		return latexName(e.Name) + ` \in ` + latexJoin(e.Args, `\ldots `, LevelSum)
	case Call:
		return latexCall(e)
	default:
		return `\text{` + EscapeLaTeX(Plain.Expr(e)) + "}"
	}
}

var latexOperators = map[string]string{
	"<": "<", ">": ">", "<=": `\le`, ">=": `\ge`, "==": "=", "!=": `\ne`, "and": `\land`, "or": `\lor`,
}

func latexCall(e *Expr) string {
	switch e.Name {
	case "+":
		return strings.ReplaceAll(latexJoin(e.Args, " + ", LevelSign), " + -", " - ")
	case Negate:
		return "-" + latexJoin(e.Args, "", LevelProduct)
	case "*":
		if slices.ContainsFunc(e.Args[1:], func(arg *Expr) bool { return arg.Kind == Number }) {
			return latexJoin(e.Args, ` \cdot `, LevelProduct)
		}
		return latexJoin(e.Args, `\,`, LevelProduct)
	case "/":
		return `\frac{` + LaTeX(e.Args[0]) + "}{" + LaTeX(e.Args[1]) + "}"
	case "^":
		return "{" + latexJoin(e.Args[:1], "", LevelAtom) + "}^{" + LaTeX(e.Args[1]) + "}"
	case "sqrt":
		return `\sqrt{` + latexJoin(e.Args, ", ", LevelOr) + "}"
	case "not":
		return `\lnot ` + latexJoin(e.Args, "", LevelAtom)
	case "sum":
		if last := len(e.Args) - 1; last > 0 {
			return `\sum_{` + latexJoin(e.Args[:last], ", ", LevelOr) + "} " + latexJoin(e.Args[last:], "", LevelProduct)
		}
	}
	if operator, ok := latexOperators[e.Name]; ok {
		return latexJoin(e.Args, " "+operator+" ", e.Level()+1)
	}
	return `\operatorname{` + EscapeLaTeX(e.Name) + `}\left(` + latexJoin(e.Args, ", ", LevelOr) + `\right)`
}

func latexJoin(args []*Expr, between string, level int) string {
	parts := make([]string, len(args))
	for i, arg := range args {
		parts[i] = LaTeX(arg)
		if arg.Level() < level {
			parts[i] = `\left(` + parts[i] + `\right)`
		}
	}
	return strings.Join(parts, between)
}

// latexName sets a Greek or single letter with the rest as its subscript, and any other name as a word.
func latexName(name string) string {
	if plain, starred := strings.CutSuffix(name, "*"); starred {
		return "{" + latexName(plain) + "}^{*}"
	}
	head, tail := SplitGreek(name)
	switch {
	case head == "omicron":
		head = "o"
	case head != "":
		head = `\` + head
	case name != "" && unicode.IsLetter(rune(name[0])) && name[0] < unicode.MaxASCII &&
		(isDigits(name[1:]) || name[1] == '_' || name[1] == '['):
		head, tail = name[:1], name[1:]
	default:
		return `\textit{` + EscapeLaTeX(name) + "}"
	}
	tail = strings.Trim(tail, "_[]")
	if tail == "" {
		return head
	}
	return head + `_{\text{` + EscapeLaTeX(tail) + "}}"
}

// EscapeLaTeX makes text safe for text mode: it can then run no command.
func EscapeLaTeX(text string) string {
	var out strings.Builder
	for _, r := range Printable(text) {
		command, special := latexSymbols[r]
		switch name, isGreek := greek[r]; {
		case special:
			out.WriteString(command)
		case strings.ContainsRune("#$%&_{}", r):
			out.WriteString(`\` + string(r))
		case isGreek:
			out.WriteString(`\ensuremath{` + latexName(name) + "}")
		case r >= '₀' && r <= '₉':
			out.WriteString(`\ensuremath{_` + string(r-'₀'+'0') + "}")
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

var latexSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '−': "-", '–': "--", '→': `\ensuremath{\to}`,
}
