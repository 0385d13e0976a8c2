package models

import (
	"slices"
	"strconv"
	"strings"

	"epiterm/internal/tex"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Formula is a piece of mathematics, printed for each of its uses.
type Formula struct {
	Text  string // as a paper prints it
	Code  string // in the model language, in ASCII
	LaTeX string // for math mode
}

// Equation is one line of a model as a paper prints it: a rate, a definition, a flow between groups or an event.
type Equation struct {
	// Left ends in its = or colon.
	Left  Formula
	Parts []Part
}

// Part is a term of an equation, with its sign.
type Part struct {
	Formula
	// Uses names what it reads, directly or through a let.
	Uses []string
}

// Prose returns a text, such as a model's title, as a formula whose LaTeX can run no command.
func Prose(text string) Formula {
	return Formula{text, text, tex.Words(`\text`, text)}
}

func (d *definition) formula(e *syntax.Expr) Formula {
	style := syntax.Style{Unicode: true, Name: func(name string) string { return d.symbol(name, "", "").Label }}
	short := e.Abridged()
	return Formula{style.Expr(short), syntax.Plain.Expr(e), syntax.LaTeX(short)}
}

func (f Formula) then(text, code, latex string) Formula {
	return Formula{f.Text + text, f.Code + code, f.LaTeX + latex}
}

// Equations sets the model out in its author's own terms. Flows are gathered into the equation of each state.
func (m *Model) Equations() (equations []Equation) {
	d, file := m.def, m.def.written
	rates := map[string][]*syntax.Expr{}
	rate := func(state *syntax.Expr, terms []*syntax.Expr) {
		equations = append(equations, Equation{d.formula(state).then("′ =", "' =", "' &="), d.parts(terms)})
	}
	for _, e := range file.Equations {
		rates[e.Name.Name] = termsOf(e.Value)
		if file.Groups != nil {
			rate(e.Name, termsOf(e.Value))
		}
	}
	for _, flow := range file.Flows {
		if file.Groups != nil {
			from, to := d.flowEnd(flow.From), d.flowEnd(flow.To)
			left := from.then(" → "+to.Text+":", " -> "+to.Code+":", ` \to `+to.LaTeX+" &:")
			equations = append(equations, Equation{left, d.parts(termsOf(flow.Rate))})
			continue
		}
		if flow.From != nil {
			rates[flow.From.Name] = append(rates[flow.From.Name], syntax.Apply(syntax.Negate, flow.Rate))
		}
		if flow.To != nil {
			rates[flow.To.Name] = append(rates[flow.To.Name], termsOf(flow.Rate)...)
		}
	}
	for i := 0; i < len(file.States) && file.Groups == nil; i++ {
		rate(file.States[i].Name, rates[file.States[i].Name.Name])
	}
	for _, let := range file.Lets {
		head := let.Name
		if let.Params != nil {
			head = syntax.Apply(let.Name.Name)
			for _, param := range let.Params {
				head.Args = append(head.Args, syntax.Ref(param))
			}
		}
		equations = append(equations, Equation{d.formula(head).then(" =", " =", " &="), d.parts(termsOf(let.Value))})
	}
	for _, history := range file.Histories {
		left := d.formula(history.Name)
		left = Formula{"history " + left.Text, "history " + left.Code, `\text{history }` + left.LaTeX}
		equations = append(equations, Equation{left.then(" =", " =", " &="), d.parts(termsOf(history.Value))})
	}
	for _, event := range file.Events {
		when, changes, _ := strings.Cut(syntax.Pretty.Event(event), ": ")
		part := Part{Prose(changes), d.mentions(event.At, event.Every, event.When, event.Priority, event.After)}
		for _, change := range event.Changes {
			part.Uses = append(part.Uses, d.mentions(change.Name, change.Value)...)
		}
		equations = append(equations, Equation{Prose(when).then(":", ":", " &:"), []Part{part}})
	}
	return equations
}

func (d *definition) flowEnd(state *syntax.Expr) Formula {
	if state == nil {
		return Formula{}
	}
	return d.formula(state)
}

func termsOf(e *syntax.Expr) []*syntax.Expr {
	if e.Is("+") {
		return slices.Clone(e.Args)
	}
	return []*syntax.Expr{e}
}

// parts prints the terms of a sum, each after the first with its sign.
func (d *definition) parts(terms []*syntax.Expr) (parts []Part) {
	for i, term := range terms {
		f := d.formula(syntax.Apply("+", syntax.Num(0), term)) // so that it is printed with its sign
		sign := "0 "
		if i == 0 {
			f, sign = d.formula(term), ""
		}
		f = Formula{strings.TrimPrefix(f.Text, sign), strings.TrimPrefix(f.Code, sign), strings.TrimPrefix(f.LaTeX, sign)}
		parts = append(parts, Part{f, d.mentions(term)})
	}
	return parts
}

// mentions lists the names in some formulas, and in the lets that those use.
func (d *definition) mentions(roots ...*syntax.Expr) (names []string) {
	seen := map[string]bool{}
	for ; len(roots) > 0; roots = roots[1:] {
		roots[0].Walk(func(e *syntax.Expr) {
			if seen[e.Name] || e.Kind == syntax.Number || e.Is(syntax.Earlier) {
				return
			}
			seen[e.Name] = true
			names = append(names, e.Name)
			if i := slices.IndexFunc(d.written.Lets, func(let syntax.Let) bool { return let.Name.Name == e.Name }); i >= 0 {
				roots = append(roots, d.written.Lets[i].Value)
			}
		})
	}
	return names
}

// printNode prints a formula in its three forms. The function name gives those of each part that has a name.
func printNode(n *formula.Node, name func(*formula.Node) Formula) Formula {
	tree := func(form func(Formula) string) *syntax.Expr {
		return n.Syntax(func(n *formula.Node) string { return form(name(n)) })
	}
	text := syntax.Style{Name: syntax.Plain.Name, Unicode: true}.Expr(tree(func(f Formula) string { return f.Text }).Rewrite(shortNumber))
	return Formula{
		strings.NewReplacer(") (", ")(", "sqrt(", "√(").Replace(text),
		syntax.Plain.Expr(tree(func(f Formula) string { return f.Code })),
		syntax.LaTeX(tree(func(f Formula) string { return f.LaTeX })),
	}
}

// shortNumber keeps a constant such as 2π from filling a line.
func shortNumber(e *syntax.Expr) *syntax.Expr {
	const (
		longNumber  = 16 // characters, which leaves alone all that has up to 11 digits
		shortDigits = 6
	)
	if digits := strconv.FormatFloat(e.Value, 'e', -1, 64); len(digits) > longNumber {
		e.Value, _ = strconv.ParseFloat(strconv.FormatFloat(e.Value, 'e', shortDigits-1, 64), 64) // FormatFloat's text always parses
	}
	return e
}

func (d *definition) plainName(n *formula.Node) Formula {
	symbol := d.label(n)
	return Formula{symbol.Label, symbol.Name, symbol.Name}
}

// Formula prints one of the formulas.
func (f *Formulas) Formula(i int) Formula {
	// Rates are written with their constants in front.
	written := formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.IsState() && n.Index >= f.def.states {
			return f.lagged[n.Index-f.def.states]
		}
		return n
	})(f.asWritten()[i])
	varying, constant := written.Partition((*formula.Node).Varies)
	return printNode(formula.Mul(constant, varying), f.def.plainName)
}
