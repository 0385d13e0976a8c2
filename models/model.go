// Package models loads epidemic models, checks them, sets their values and
// evaluates their formulas. Package sim asks the questions.
//
// A Model never changes: setting a value gives a new one that shares the compiled
// formulas, so models may be passed between goroutines freely. Slices that a Model
// returns are shared too, and must not be written to.
//
// A field is named by its position in Fields. A method that returns an error does so for a position that is
// out of range, and for a nil or zero Model. Any other method panics, as indexing a slice does.
package models

import (
	"errors"
	"sync"

	"epiterm/internal/calendar"
	"epiterm/models/internal/formula"
	"epiterm/models/internal/groups"
	"epiterm/models/internal/syntax"
	"epiterm/models/internal/tables"
)

// Model is a system of differential equations, with a value for each of its fields. Open and Parse make one.
type Model struct {
	def        *definition
	values     []float64
	overridden []bool // set by the caller, so that the field no longer follows its formula
}

// loaded refuses a Model that did not come from this package.
func (m *Model) loaded() error {
	if m == nil || m.def == nil {
		return errors.New("there is no model; make one with models.Open or models.Parse")
	}
	return nil
}

// Info describes a model.
type Info struct {
	Name                 string // a built-in's name, or the path of a file
	Builtin              bool
	Title, Source, About string
	TimeUnit             string
	// Counts tells that no state can be negative, so that a run ends where one would be.
	Counts bool
	// Inferred tells that the infected states were worked out from the equations.
	Inferred bool
	// Notes say what was ignored in a foreign file, or read otherwise than its author may have meant.
	Notes []string
	// Tidied tells that the file is not in the model language as it stands, so that Text is not the file's own.
	Tidied bool
	// OpenEnded tells that the file does not say when the run ends. EndChosen tells that WithDefaultEnd has.
	OpenEnded, EndChosen bool
}

// FieldKind tells what a field sets.
type FieldKind int

// The kinds of field, in the order in which a model lists them.
const (
	Parameter FieldKind = iota
	StartingValue
	EndTime
)

// Symbol is a name in a model.
type Symbol struct {
	Name   string // with Greek letters spelled out, as in flags, CSV and JSON
	Label  string // as the screen shows it
	About  string
	Family string // I for I[north]; empty outside groups
}

// Field is a value that the user can set.
type Field struct {
	Symbol
	Kind      FieldKind
	Default   float64
	Low, High float64 // the range of its slider
	Log       bool
	Ranged    bool // the model's author gave the range
	Dated     bool // it is a point in time, in a model with a calendar, so that Model.Date gives its date
}

// Preset is a named set of values.
type Preset struct {
	Name string
	// Show is how its author would have it shown, such as "view=phase x=S y=I".
	Show    string
	changes []change
}

// change gives a field the value of a formula.
type change struct {
	field int
	value *formula.Node
}

// definition is all that models which differ only in their values have in common.
type definition struct {
	info    Info
	text    string       // in the model language
	written *syntax.File // as it was read
	flat    *syntax.File // with the groups written out
	catalog *groups.Catalog
	beside  *folder
	tables  tables.Set
	origin  origin

	fields     []Field // parameters, starting values, and last the end time
	params     int
	states     int
	start      float64
	calendar   calendar.Calendar
	lets       []Symbol
	names      *names
	derived    []derivedField // in an order in which they can be worked out
	presets    []Preset
	conditions []*Metric
	watches    []*Metric
	lastChange changeNames

	// placeholders lists the fields that the text marks as made up.
	placeholders []int

	rates     *Formulas
	flows     []Flow
	flowRates *Formulas
	infected  []int
	vectors   []int
	hybrid    hybrid
	delays    delays
	expansion func() *expansion
	emptiness emptiness
	// grossFlows is worked out when a stochastic run first needs it.
	grossFlows func() ([]Flow, *Formulas)
	// staysPositive tells that the form of the flows keeps every state from turning negative.
	staysPositive bool

	// dynamicsText is the same for two models that can evaluate each other's formulas.
	dynamicsText func() string

	labelsOnce sync.Once
	labels     map[uint64]Symbol
}

// derivedField is a field whose formula uses other fields.
type derivedField struct {
	field   int
	formula *formula.Node
	program *formula.Program
}

// Info describes the model.
func (m *Model) Info() Info { return m.def.info }

// Fields lists the parameters, then the starting values, and last the end time.
func (m *Model) Fields() []Field { return m.def.fields }

// States lists the fields that give each state its starting value.
func (m *Model) States() []Field { return m.def.fields[m.def.params:][:m.def.states] }

// Lets lists the quantities that the model names with let.
func (m *Model) Lets() []Symbol { return m.def.lets }

// Infected lists the infected states, as positions in States.
func (m *Model) Infected() []int { return m.def.infected }

// Presets lists the model's named sets of values.
func (m *Model) Presets() []Preset { return m.def.presets }

// Conditions lists the model's require lines.
func (m *Model) Conditions() []*Metric { return m.def.conditions }

// Watches lists the model's watch lines.
func (m *Model) Watches() []*Metric { return m.def.watches }

// Rates holds the rate of change of each state.
func (m *Model) Rates() *Formulas { return m.def.rates }

// Span gives the times at which a run starts and ends.
func (m *Model) Span() (from, until float64) { return m.def.start, m.values[m.def.endTime()] }

// Start returns a copy of the starting values of the states.
func (m *Model) Start() []float64 {
	return append([]float64(nil), m.values[m.def.params:][:m.def.states]...)
}

// endTime gives the position of the field that holds the end of the run.
func (d *definition) endTime() int { return d.params + d.states }

// Formulas read one list of settings, in three parts: each field's present value, which events
// may change; each field's value at the start of the run; and the position of each switch.

func present(field int) *formula.Node { return formula.Var(formula.Setting, field) }

func (d *definition) initial(field int) *formula.Node {
	return formula.Var(formula.Setting, len(d.fields)+field)
}

func stateVar(state int) *formula.Node { return formula.Var(formula.State, state) }

var timeVar = formula.Var(formula.Time, 0)
