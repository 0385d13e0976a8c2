package syntax

import (
	"slices"
	"strings"
	"unicode"

	"epiterm/internal/tex"
)

// LaTeX prints a formula for math mode. A name may end in *, for its value at an equilibrium.
// What is too wide for a line is printed in a form in which TeX can break it.
func LaTeX(e *Expr) string {
	switch e.Kind {
	case Number:
		if digits, exponent, ok := strings.Cut(FormatNumber(e.Value), "e"); ok {
			return digits + `\times 10^{` + exponent + "}"
		}
		return FormatNumber(e.Value)
	case Name:
		if e.Name == omitted {
			return `\ldots `
		}
		if e.Args == nil {
			return latexName(e.Name)
		}
		return latexJoin([]printed{{text: latexName(e.Name) + "["}, {text: latexJoin(printAll(e.Args), ", ", LevelOr) + "]"}}, "", LevelOr)
	case Binding:
		return latexName(e.Name) + ` \in ` + latexJoin(printAll(e.Args), `\ldots `, LevelSum)
	case Call:
		return latexCall(e)
	default:
		return tex.Words(`\text`, Plain.Expr(e))
	}
}

var latexOperators = map[string]string{
	"<": "<", ">": ">", "<=": `\le`, ">=": `\ge`, "==": "=", "!=": `\ne`, "and": `\land`, "or": `\lor`,
}

// breakHere lets a line break in a formula.
const breakHere = `\allowbreak `

func fits(formula string) bool { return tex.Width(formula) <= tex.Unbroken }

// printed is an argument, with its LaTeX.
type printed struct {
	level int
	text  string
}

func printAll(args []*Expr) []printed {
	all := make([]printed, len(args))
	for i, arg := range args {
		all[i] = printed{arg.Level(), LaTeX(arg)}
	}
	return all
}

func latexCall(e *Expr) string {
	args := printAll(e.writtenArgs())
	switch e.Name {
	case Row:
		return latexRow(e.Args[0], args[0].text, args[1].text)
	case Every:
		return `\text{every }` + args[0].text
	case "+":
		return strings.ReplaceAll(latexJoin(args, " + ", LevelSign), " + -", " - ")
	case Negate:
		return "-" + latexJoin(args, "", LevelProduct)
	case "*":
		if slices.ContainsFunc(e.Args[1:], func(arg *Expr) bool { return arg.Kind == Number }) {
			return latexJoin(args, ` \cdot `, LevelProduct)
		}
		return latexJoin(args, `\,`, LevelProduct)
	case Earlier:
		name := latexJoin(args[:1], "", LevelAtom)
		return name + `\!` + bracketed(tex.Width(name), args[1].text)
	case "not":
		return `\lnot ` + latexJoin(args, "", LevelAtom)
	}
	if operator, ok := latexOperators[e.Name]; ok {
		return latexJoin(args, " "+operator+" ", e.Level()+1)
	}
	if stacked := latexStacked(e.Name, args); stacked != "" {
		return stacked
	}
	name := e.Name
	switch name {
	case "/":
		return latexJoin(args, `\big/ `, LevelPower)
	case "^":
		name = "pow"
	}
	head := tex.Words(`\text`, name)
	if !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) && len(name) < maxOperatorName {
		head = `\operatorname{` + tex.Escape(name) + "}"
	}
	return head + bracketed(tex.Width(head), latexJoin(args, ", ", LevelOr))
}

// maxOperatorName is the length from which a function's name is set as text, which can break.
const maxOperatorName = 15

// latexStacked sets a fraction, power, root or sum, within which no line can break. It gives nothing for one that is too wide.
func latexStacked(name string, args []printed) string {
	var stacked, rest string
	switch last := len(args) - 1; {
	case name == "/":
		stacked = `\frac{` + args[0].text + "}{" + args[1].text + "}"
	case name == "^":
		stacked = "{" + latexJoin(args[:1], "", LevelAtom) + "}^{" + args[1].text + "}"
	case name == "sqrt":
		stacked = `\sqrt{` + latexJoin(args, ", ", LevelOr) + "}"
	case name == "sum" && last > 0:
		stacked, rest = `\sum_{`+latexJoin(args[:last], ", ", LevelOr)+"} ", latexJoin(args[last:], "", LevelProduct)
		if !fits(stacked + rest) {
			rest = breakHere + rest
		}
	}
	if !fits(stacked) {
		return ""
	}
	return stacked + rest
}

// bracketed puts a formula in brackets, after something of a given width.
func bracketed(before float64, formula string) string {
	if whole := `\left(` + formula + `\right)`; before+tex.Width(whole) <= tex.Unbroken {
		return whole
	}
	return `\bigl(` + breakAsLastResort + formula + breakAsLastResort + `\bigr)`
}

// breakAsLastResort lets a line break beside a bracket, but only where there is no other way.
const breakAsLastResort = `\penalty9000 `

func latexJoin(args []printed, between string, level int) string {
	parts := make([]string, len(args))
	for i, arg := range args {
		parts[i] = arg.text
		if arg.level < level {
			parts[i] = bracketed(0, parts[i])
		}
	}
	// TeX breaks lines after an operator by itself.
	if whole := strings.Join(parts, between); strings.HasPrefix(between, " ") || fits(whole) {
		return whole
	}
	return strings.Join(parts, between+breakHere)
}

// latexName sets a Greek or single letter with the rest as its subscript, and any other name as a word.
func latexName(name string) string {
	if plain, starred := strings.CutSuffix(name, "*"); starred {
		if set := latexName(plain); fits(set) {
			return "{" + set + "}^{*}"
		}
		return latexName(plain) + "{}^{*}"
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
		return tex.Words(`\textit`, name)
	}
	tail = strings.Trim(tail, "_[]")
	if tail == "" {
		return head
	}
	if subscript := tex.Words(`\text`, tail); fits(subscript) {
		return head + "_{" + subscript + "}"
	}
	return tex.Words(`\textit`, name)
}
