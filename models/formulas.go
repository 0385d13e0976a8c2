package models

import (
	"fmt"
	"sync"

	"epiterm/models/internal/formula"
	"epiterm/models/internal/syntax"
)

// Formulas is a list of formulas in a model's time, states and parameters, which a
// System evaluates. It is compiled and differentiated once, when first needed.
//
// It suits the System of any model that has the same states, lets, equations and flows as its own, as one from
// With, WithChange or WithInfected has. Any other System panics on it. A nil or zero Formulas is an empty list.
type Formulas struct {
	def         *definition
	nodes       []*formula.Node // in the steady form, if they have delays
	inputs      int             // the length of x
	lagged      []*formula.Node // what each input after the states stands for
	delayed     *delayedForm    // nil without delays
	texts       []string        // as they were typed, if they were
	program     func() *formula.Program
	derivatives func() (*Formulas, []Entry)
	uses        func() [][]int
	// strict leaves 0/0 undefined in a group that was not empty at the start. No
	// equilibrium is then claimed where all have died, as its stability depends on the shares in which they did.
	strict bool
}

// Entry is a place in a sparse matrix.
type Entry = struct{ Row, Column int }

// shown is formulas for what a user asks to see. There a share of nobody, such as R / N, is undefined and not 0.
func (d *definition) shown(nodes []*formula.Node) *Formulas {
	f := d.formulas(nodes)
	f.leaveUndefined()
	if f.delayed != nil {
		f.delayed.open.leaveUndefined()
	}
	return f
}

func (f *Formulas) leaveUndefined() {
	f.program = sync.OnceValue(func() *formula.Program { return formula.Compile(mapped(f.nodes, formula.Undefined), f.inputs) })
}

func (d *definition) formulas(nodes []*formula.Node) *Formulas {
	parts := formula.DelayedParts(nodes...)
	if parts == nil {
		return d.formulasIn(d.states, nodes)
	}
	f := d.formulasIn(d.states, mapped(nodes, formula.Steadier()))
	f.delayed = &delayedForm{nodes, parts, d.opened(nodes, parts), d.formulas(mapped(parts, lengthOf))}
	return f
}

// formulasIn is for formulas without delays, in so many inputs.
func (d *definition) formulasIn(inputs int, nodes []*formula.Node) (f *Formulas) {
	return &Formulas{
		inputs:  inputs,
		def:     d,
		nodes:   nodes,
		program: sync.OnceValue(func() *formula.Program { return formula.Compile(nodes, inputs) }),
		derivatives: sync.OnceValues(func() (*Formulas, []Entry) {
			var slopes []*formula.Node
			var entries []Entry
			gradient := formula.Differentiator(formula.State)
			for row, n := range nodes {
				for _, partial := range gradient(n) {
					slopes = append(slopes, partial.Slope)
					entries = append(entries, Entry{row, partial.Index})
				}
			}
			derivatives := d.formulasIn(inputs, slopes)
			derivatives.strict, derivatives.lagged = f.strict, f.lagged
			return derivatives, entries
		}),
		uses: sync.OnceValue(func() [][]int {
			uses := make([][]int, len(nodes))
			for i, n := range nodes {
				uses[i] = n.Inputs(formula.State)
			}
			return uses
		}),
	}
}

// lenient gives the same formulas for a run, in which any group may come to be empty.
func (f *Formulas) lenient() *Formulas {
	other := *f
	other.strict = false
	return &other
}

// Formulas reads formulas such as "I", "N" or "β S I". A grouped name stands for the total of its members.
func (m *Model) Formulas(texts ...string) (*Formulas, error) {
	if err := m.loaded(); err != nil {
		return nil, err
	}
	nodes := make([]*formula.Node, len(texts))
	var problems syntax.Problems
	r := resolver{def: m.def, problems: &problems}
	for i, text := range texts {
		nodes[i] = r.resolve(m.def.typed(text, &problems))
	}
	if err := problems.Report("", ""); err != nil {
		return nil, err
	}
	f := m.def.shown(nodes)
	f.texts = texts
	return f, nil
}

// Len is the number of formulas.
func (f *Formulas) Len() int {
	if f == nil {
		return 0
	}
	return len(f.nodes)
}

// compiledFor gives the program that evaluates the formulas in a model, which may keep its fields in other positions than their own does.
func (f *Formulas) compiledFor(d *definition) *formula.Program {
	if f.Len() > 0 && f.def == d {
		return f.program()
	}
	if f.Len() == 0 {
		return formula.Compile(nil, d.states)
	}
	return formula.Compile(f.nodesFor(d), f.inputs)
}

// nodesFor gives the formulas with the fields in the positions that a model has for them.
func (f *Formulas) nodesFor(d *definition) []*formula.Node {
	switch {
	case f.Len() == 0:
		return nil
	case f.def == d:
		return f.nodes
	case f.def.dynamicsText() != d.dynamicsText():
		panic(fmt.Sprintf("models: formulas of %s cannot be evaluated on %s, which has other states or equations", f.def.info.Name, d.info.Name))
	}
	return f.translated(d, f.nodes)
}

func (f *Formulas) translated(d *definition, nodes []*formula.Node) []*formula.Node {
	byName := formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.Op != formula.OpVar || n.Class != formula.Setting {
			return n
		}
		name := f.def.fields[n.Index%len(f.def.fields)].Name
		decl := d.names.declared[name]
		switch {
		case decl == nil:
			panic(fmt.Sprintf("models: a formula reads %s, which this model lacks", name))
		case n.Index < len(f.def.fields):
			return present(decl.field)
		}
		return d.initial(decl.field)
	})
	return mapped(nodes, byName)
}

// printDynamics prints all that gives a formula its meaning, apart from the parameters.
func (d *definition) printDynamics() string {
	file := syntax.File{Lets: d.flat.Lets, Equations: d.flat.Equations, Flows: d.flat.Flows}
	for _, state := range d.flat.States {
		file.States = append(file.States, syntax.Field{Name: state.Name, Value: syntax.Num(0)})
	}
	return syntax.Plain.File(&file)
}

// Derivatives gives the exact derivatives by the states that are not always zero,
// and for each its formula (Row) and state (Column), sorted by both.
func (f *Formulas) Derivatives() (*Formulas, []Entry) {
	if f.Len() == 0 {
		return f, nil
	}
	return f.derivatives()
}

// Uses lists the states that a formula reads.
func (f *Formulas) Uses(i int) []int { return f.uses()[i] }

// Text prints a formula, with Greek letters spelled out in Name and shown in Label.
func (f *Formulas) Text(i int) Symbol {
	printed := f.Formula(i)
	return Symbol{Name: printed.Code, Label: printed.Text}
}

// Term is one term of a state's rate, once that is multiplied out.
type Term struct {
	State, Monomial int
	Coefficient     float64
}

type expansion struct {
	terms        []Term
	monomials    *Formulas
	coefficients *Formulas // each term's, and then the size of each
}

func (d *definition) expand() *expansion {
	var e expansion
	var monomials, coefficients, sizes []*formula.Node
	position := map[uint64]int{}
	expand, size := formula.Expander(), formula.Sizer()
	for state, rate := range d.rates.nodes {
		for _, term := range expand(rate) {
			if _, ok := position[term.Monomial.ID]; !ok {
				position[term.Monomial.ID] = len(monomials)
				monomials = append(monomials, term.Monomial)
			}
			e.terms = append(e.terms, Term{State: state, Monomial: position[term.Monomial.ID]})
			coefficients = append(coefficients, term.Coefficient)
			sizes = append(sizes, size(term.Coefficient))
		}
	}
	e.monomials = d.formulas(monomials)
	e.monomials.strict = true
	e.coefficients = d.formulas(append(coefficients, sizes...))
	return &e
}

// cancelled is the share of a coefficient's gross size up to which it counts as zero: what rounding alone leaves of b - μ.
const cancelled = 1e-14

// Terms multiplies the rates out: each is a sum of coefficients times monomials in the
// states, such as S I / N. Terms that are zero at the present values are left out.
func (s *System) Terms() ([]Term, *Formulas) {
	e := s.def.expansion()
	values := s.Eval(e.coefficients, s.def.start, nil)
	terms := make([]Term, 0, len(e.terms))
	for i, term := range e.terms {
		if c, size := values[i], values[len(e.terms)+i]; !(max(c, -c) <= cancelled*size) || !finite(c) {
			term.Coefficient = c
			terms = append(terms, term)
		}
	}
	return terms, e.monomials
}
