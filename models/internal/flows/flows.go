// Package flows finds the compartmental structure of a model: who moves from which state to which, which states are
// infected, and which flows are new infections. It works on formulas, and knows no names.
//
// Decompose gives flows that always add up to the rates. A Network of them then judges by what each flow needs in
// order to run, and by whom it takes from where, so that its answers do not depend on how the rates are written.
package flows

import (
	"slices"

	"epiterm/models/internal/formula"
)

// Outside is the end of a flow that is no state.
const Outside = -1

// Flow moves individuals from one state to another.
type Flow struct {
	From, To int
	Rate     *formula.Node
	// Mark is formula.NewMark or formula.TransferMark if the model wrote the rate inside one, and otherwise nil.
	Mark *formula.Func
	// waited marks a flow of AtRest whose individuals leave the model during a fixed wait or at its end, and not as they begin it.
	waited bool
}

// Values are the numbers of a model. They settle what the form of a rate leaves open.
type Values interface {
	// Start gives the starting value of each state.
	Start() []float64
	// At evaluates a formula at the start of the run.
	At(n *formula.Node) float64
	// WithoutZeros simplifies a formula by the parameters that are zero.
	WithoutZeros(n *formula.Node) *formula.Node
	// Generic gives arbitrary values, which tell an identity from a coincidence of these ones.
	Generic() Values
}

// Equation is a state's rate of change.
type Equation struct {
	Rate *formula.Node
	// Written, if set, holds the terms as they stand in the text. In Rate, 0.3 I − 0.1 I is just 0.2 I.
	Written []*formula.Node
}

// terms gives the terms of the rate, with a gain and a loss kept apart that only their numbers have joined.
func (e *Equation) terms(own int) (terms []*formula.Node) {
	for _, term := range e.Rate.Terms() {
		parts := slices.DeleteFunc(slices.Clone(e.Written),
			func(part *formula.Node) bool { return formula.Div(part, term).Op != formula.OpConst })
		if len(parts) < 2 || !term.HasFactor(stateVar(own)) || formula.Add(parts...).ID != term.ID {
			parts = []*formula.Node{term}
		}
		terms = append(terms, parts...)
	}
	return terms
}

// Decompose gives each state's rate, and flows that add up to those rates. A state has either an
// equation, or nil there and a part in the written flows. The marks are taken out of all the formulas.
func Decompose(equations []*Equation, written []Flow, values Values) (rates []*formula.Node, flows []Flow) {
	unmarked := formula.Rewriter(func(n *formula.Node) *formula.Node {
		if isMark(n) {
			return n.Args[0]
		}
		return n
	})
	flows = fromEquations(equations, unmarked, values)
	terms := make([][]*formula.Node, len(equations))
	for i, equation := range equations {
		if equation != nil {
			terms[i] = []*formula.Node{unmarked(equation.Rate)}
		}
	}
	var s splitter
	for _, flow := range written {
		if flow.From != Outside {
			terms[flow.From] = append(terms[flow.From], formula.Neg(unmarked(flow.Rate)))
		}
		if flow.To != Outside {
			terms[flow.To] = append(terms[flow.To], unmarked(flow.Rate))
		}
		for _, route := range s.routes(flow, regrouper{values: values}) {
			route.Rate = unmarked(route.Rate)
			flows = append(flows, route)
		}
	}
	rates = make([]*formula.Node, len(equations))
	for i := range rates {
		rates[i] = formula.Add(terms[i]...)
	}
	return rates, flows
}

func isMark(n *formula.Node) bool { return n.Func == formula.NewMark || n.Func == formula.TransferMark }

// StayPositive reports whether the form of the flows alone keeps every state from turning negative:
// each stops when the state that it drains is empty. One that can run backwards, as x (1 − x) can, drains both of its ends.
func StayPositive(flows []Flow) bool {
	rates := make([]*formula.Node, len(flows))
	for i, flow := range flows {
		rates[i] = flow.Rate
	}
	calls, reverses := false, map[uint64]bool{}
	formula.Walk(func(n *formula.Node) {
		calls = calls || n.Varies() && n.Op == formula.OpCall
		if n.Varies() && (n.Negative() || slices.ContainsFunc(n.Args, func(arg *formula.Node) bool { return reverses[arg.ID] })) {
			reverses[n.ID] = true
		}
	}, rates...)
	return !calls && !slices.ContainsFunc(flows, func(flow Flow) bool {
		overdraws := func(state int) bool { return state != Outside && !flow.Rate.HasFactor(stateVar(state)) }
		return overdraws(flow.From) || reverses[flow.Rate.ID] && overdraws(flow.To)
	})
}

func stateVar(state int) *formula.Node { return formula.Var(formula.State, state) }

// varyingPart identifies a rate without its constant factors, so that α E and p α E have the same.
func varyingPart(rate *formula.Node) uint64 {
	varying, _ := parts(rate)
	return varying.ID
}

// filler returns a function that gives the states in a formula values a little above their start.
// The amounts differ from state to state, so that no difference of two states is zero by chance.
func filler(values Values) func(*formula.Node) *formula.Node {
	const little = 1e-3
	start := values.Start()
	return formula.Rewriter(func(n *formula.Node) *formula.Node {
		if n.IsState() {
			return formula.Const(start[n.Index] + little/float64(2+n.Index))
		}
		return n
	})
}
