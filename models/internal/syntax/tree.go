// Package syntax scans, parses and prints the model language. Its tree is also
// what the readers of foreign formats produce, so converting a model is printing it.
package syntax

// Pos is a place in a source text. Line and Column count from 1, the latter in
// characters; the zero Pos is nowhere.
type Pos struct{ Offset, Line, Column int }

// Span is the byte range that a value takes in its source text.
type Span struct{ From, To int }

// Kind tells what an Expr is.
type Kind uint8

// The kinds of expression.
const (
	Number  Kind = iota // Value
	Name                // Name, with Args as its indices
	Call                // the function or operator Name, applied to Args
	List                // [Args…]
	Text                // a quoted Name
	Binding             // Name in Args[0], a group; or in Args[0]..Args[1]
)

// Negate is the Name of unary minus. "+" and "*" take any number of arguments,
// and a - b is a + (-b).
const Negate = "unary -"

// Expr is a formula.
type Expr struct {
	Kind  Kind
	Pos   Pos
	Value float64
	Name  string // with Greek letters spelled out
	Args  []*Expr
	Date  string // how a Number is written, if it is a date
}

// Num returns a number.
func Num(value float64) *Expr { return &Expr{Kind: Number, Value: value} }

// Ref returns a use of a name.
func Ref(name string) *Expr { return &Expr{Kind: Name, Name: name} }

// Apply returns a function or operator applied to arguments.
func Apply(name string, args ...*Expr) *Expr { return &Expr{Kind: Call, Name: name, Args: args} }

// Is reports whether e applies the named function or operator.
func (e *Expr) Is(name string) bool { return e.Kind == Call && e.Name == name }

// Walk visits e, which may be nil, and everything inside it.
func (e *Expr) Walk(visit func(*Expr)) {
	if e == nil {
		return
	}
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// Rewrite returns a copy of e in which change has been applied to every part, innermost first.
func (e *Expr) Rewrite(change func(*Expr) *Expr) *Expr {
	if e == nil {
		return nil
	}
	out := *e
	out.Args = nil
	for _, arg := range e.Args {
		out.Args = append(out.Args, arg.Rewrite(change))
	}
	return change(&out)
}

// File is a whole model.
type File struct {
	Title, Source, About string
	Time                 *Time
	Start                *Start
	Groups               []Group
	Params, States       []Field
	Lets                 []Let
	Equations            []Assignment
	Flows                []Flow
	Events               []Event
	Histories            []Assignment
	Infected             []*Expr
	Presets              []Preset
	Requires, Watches    []Labelled

	// Delayed tells that the text has a delay such as I(t - τ), or a history.
	Delayed bool
	// Products lists what is read as a product but may have been meant as a delay, such as I (t - τ), in the form of that delay.
	Products []*Expr
	// Lookalikes lists the arithmetic that may have been meant as dates.
	Lookalikes []Lookalike
	dates      []*Expr
	// TableFiles lists the files from which tables take their rows.
	TableFiles []TableFile
	// Written maps a spelled-out name to the form that the author gave it.
	Written map[string]string
	// Aliases maps a name in a foreign file to its name here, where the two differ.
	Aliases map[string]string
	// CaseBlind tells that Aliases has every name, in lower case.
	CaseBlind bool
	// Simultaneous makes the events of one instant all see the values before any of them.
	Simultaneous bool
	// Signed is set where states are not known to be counts, so that they may turn negative.
	Signed bool
}

// Walk visits every part of the formulas that a run of the model depends on.
func (f *File) Walk(visit func(*Expr)) {
	for _, fields := range [][]Field{f.Params, f.States} {
		for _, field := range fields {
			field.Value.Walk(visit)
		}
	}
	for _, let := range f.Lets {
		let.Value.Walk(visit)
	}
	for _, equation := range f.Equations {
		equation.Value.Walk(visit)
	}
	for _, history := range f.Histories {
		history.Value.Walk(visit)
	}
	for _, flow := range f.Flows {
		flow.Rate.Walk(visit)
	}
	for _, event := range f.Events {
		for _, e := range []*Expr{event.At, event.Every, event.When, event.Priority, event.After} {
			e.Walk(visit)
		}
		for _, change := range event.Changes {
			change.Value.Walk(visit)
		}
	}
}

// DefaultEnd is the end of a run that starts at 0, for a model that gives no span.
const DefaultEnd = 100

// Time is the span of a run.
type Time struct {
	From, Until         *Expr
	Unit                string
	FromSpan, UntilSpan Span
	// Open tells that the end is marked as a placeholder.
	Open bool
}

// Group is a set of members, or the integers in a range.
type Group struct {
	Name     *Expr
	Members  []*Expr
	From, To *Expr
}

// Field declares a parameter or a state.
type Field struct {
	Name      *Expr
	Value     *Expr
	ValueSpan Span
	Low, High *Expr // nil without a range
	Log       bool
	About     string
	// Placeholder tells that the value is made up. Its mark lies within ValueSpan, and so goes when the value is replaced.
	Placeholder bool
	// A member of a grouped field has the name of its Family, and a Place in its nested list of values.
	Family string
	Place  []int
}

// PlaceholderMark follows a value that is made up.
const PlaceholderMark = "?"

// Let names a formula, or with Params a function.
type Let struct {
	Name   *Expr
	Params []string
	Value  *Expr
	About  string
	Family string
}

// Assignment gives a formula to a name: a state's rate, or a new value.
type Assignment struct{ Name, Value *Expr }

// Flow moves Rate from one state to another; nil is the outside.
type Flow struct{ From, To, Rate *Expr }

// Preset is a named set of values, and how to Show them.
type Preset struct {
	Pos     Pos
	Name    string
	Changes []Assignment
	Show    string
}

// Labelled is a formula with a description.
type Labelled struct {
	Label string
	Value *Expr
}
