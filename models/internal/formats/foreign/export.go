package foreign

import (
	"cmp"
	"math"
	"slices"

	"epiterm/models/internal/syntax"
)

// Clock is the name of the time in an Export, since a model may declare a t of its own.
const Clock = "#t"

// Export is a model as a writer gets it: without groups or functions of its own, and with each let after those that it uses.
// The formula of a parameter reads only parameters.
type Export struct {
	*syntax.File
	// Values holds each field's number, and Begun its number once the events at the starting time have fired.
	Values, Begun map[string]float64
	// SetAtStart holds the parameters that those events set.
	SetAtStart map[string]bool
	// Firsts holds each event's first time from the start on, and Nexts its first time after the start. NaN is none.
	Firsts, Nexts []float64
	// Awaited holds the time that each event with a Deadline waits for at the start, or NaN if that has passed.
	Awaited []float64
	// Imminent tells of each event whether its condition is false at the start, and turns true at once.
	Imminent []bool
	// LongestDelay is 0 without delays. Each delay is of a state or a parameter; see DelayOf.
	LongestDelay float64
	// Jumps tells that the rates switch at set times.
	Jumps bool
	// TableRows counts the rows of the tables that are written out.
	TableRows int
	// Windows are what a program must not step over.
	Windows Windows
	// Original is empty unless the model was read from the format that is written.
	Original Original
}

// Names lists all that the model declares and its formulas can use, with the states first.
func (x Export) Names() (names []string) {
	for _, field := range slices.Concat(x.States, x.Params) {
		names = append(names, field.Name.Name)
	}
	for _, let := range x.Lets {
		if !x.Original.Outputs[let.Name.Name] {
			names = append(names, let.Name.Name)
		}
	}
	return names
}

// Assigned reports whether an event sets a field.
func (x Export) Assigned(name string) bool {
	return slices.ContainsFunc(x.Events, func(e syntax.Event) bool {
		return slices.ContainsFunc(e.Changes, func(a syntax.Assignment) bool { return a.Name.Name == name })
	})
}

// Rates gives each state's equation, with its flows gathered.
func (x Export) Rates() map[string]*syntax.Expr {
	rates := map[string]*syntax.Expr{}
	for _, e := range x.Equations {
		rates[e.Name.Name] = e.Value
	}
	add := func(state, term *syntax.Expr) {
		if state != nil {
			rates[state.Name] = cmp.Or(rates[state.Name], syntax.Apply("+"))
			rates[state.Name].Args = append(rates[state.Name].Args, term)
		}
	}
	for _, flow := range x.Flows {
		add(flow.From, syntax.Apply(syntax.Negate, flow.Rate))
		add(flow.To, flow.Rate)
	}
	return rates
}

// DelayOf takes apart a delay of an Export, which has the form that syntax.Delay gives.
func DelayOf(e *syntax.Expr) (name, length *syntax.Expr) { return e.Args[0], e.Args[1].Args[1].Args[0] }

// Minus returns a - b.
func Minus(a, b *syntax.Expr) *syntax.Expr {
	return syntax.Apply("+", a, syntax.Apply(syntax.Negate, b))
}

// Divisor gives what a quotient or a negative power divides by, and nil for any other formula.
func Divisor(e *syntax.Expr) *syntax.Expr {
	switch {
	case e.Is("/"):
		return e.Args[1]
	case (e.Is("^") || e.Is("pow")) && (e.Args[1].Value < 0 || e.Args[1].Is(syntax.Negate) && e.Args[1].Args[0].Value > 0):
		return e.Args[0]
	}
	return nil
}

// Guarded gives a quotient that is 0 where its Divisor is.
func Guarded(quotient *syntax.Expr) *syntax.Expr {
	return syntax.Apply("if", syntax.Apply("==", Divisor(quotient), syntax.Num(0)), syntax.Num(0), quotient)
}

// Unguarded gives what a formula of the form if(x == 0, 0, …) is where x is not 0. It gives nil for any other form.
func Unguarded(e *syntax.Expr) *syntax.Expr {
	isZero := func(e *syntax.Expr) bool { return e.Kind == syntax.Number && e.Value == 0 }
	if e.Is("if") && len(e.Args) == 3 && e.Args[0].Is("==") && isZero(e.Args[0].Args[1]) && isZero(e.Args[1]) {
		return e.Args[2]
	}
	return nil
}

// Same reports whether two formulas are written alike.
func Same(a, b *syntax.Expr) bool { return syntax.Plain.Expr(a) == syntax.Plain.Expr(b) }

// Rewritten gives a function in terms of the more usual ones, for a format that lacks it. It returns nil for the usual ones.
func Rewritten(call *syntax.Expr) *syntax.Expr {
	apply, one := syntax.Apply, syntax.Num(1)
	if len(call.Args) == 0 {
		return nil
	}
	x := call.Args[0]
	switch call.Name {
	case "pow":
		return apply("^", call.Args...)
	case "log":
		return apply("ln", x)
	case "log2":
		return apply("/", apply("ln", x), syntax.Num(math.Ln2))
	case "round":
		return apply("floor", apply("+", x, syntax.Num(0.5)))
	case "step":
		return apply(">=", x, syntax.Num(0))
	case "sign":
		return Minus(apply(">", x, syntax.Num(0)), apply("<", x, syntax.Num(0)))
	case "mod":
		return Minus(x, apply("*", call.Args[1], apply("floor", apply("/", call.Args...))))
	case "ceil":
		return apply(syntax.Negate, apply("floor", apply(syntax.Negate, x)))
	case "asinh":
		return apply("ln", apply("+", x, apply("sqrt", apply("+", apply("*", x, x), one))))
	case "acosh":
		return apply("ln", apply("+", x, apply("sqrt", Minus(apply("*", x, x), one))))
	case "atanh":
		return apply("/", apply("ln", apply("/", apply("+", one, x), Minus(one, x))), syntax.Num(2))
	}
	return nil
}
