package trajectory

import (
	"errors"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/nextgen"
)

// The columns that every epidemic model has, unless it declares these names itself.
const (
	Reff       = "Reff"
	Incidence  = "incidence"
	Cumulative = "cumulative"
)

// source tells where a column's values come from. The zero source is a plain formula.
type source struct {
	infections bool // the sum of the hosts' infections
	integral   bool // the integral since the start
	effective  bool // the effective reproduction number
}

// Outputs reads the columns of a run at any time and state. It serves one goroutine.
type Outputs struct {
	Symbols []models.Symbol
	// Formulas has one formula for each column. It is nil if the columns are the states.
	Formulas *models.Formulas

	model    *models.Model
	system   *models.System
	sources  []source
	values   []float64
	counted  []bool            // the flows that make up the incidence, once that is needed
	matrices *nextgen.Matrices // nil unless a column is Reff
}

// NewOutputs compiles columns: formulas, the three special names, or total(f) for the integral of f. Nil means the states.
func NewOutputs(m *models.Model, system *models.System, columns []string) (*Outputs, error) {
	o := &Outputs{model: m, system: system}
	if columns == nil {
		for _, state := range m.States() {
			o.Symbols = append(o.Symbols, state.Symbol)
		}
		o.sources, o.values = make([]source, len(o.Symbols)), make([]float64, len(o.Symbols))
		return o, nil
	}
	texts := make([]string, len(columns))
	o.sources, o.values = make([]source, len(columns)), make([]float64, len(columns))
	for i, column := range columns {
		o.sources[i], texts[i] = sourceOf(m, column)
		if texts[i] == "" && o.sources[i] != (source{}) {
			texts[i] = "0"
			if m.Infected() == nil {
				return nil, errors.New(column + " needs infected states, and the model has none; name them with an infected line")
			}
		}
	}
	var err error
	if o.Formulas, err = m.Formulas(texts...); err != nil {
		return nil, err
	}
	if o.Formulas.Delayed() {
		if _, err := m.NewSystem().Remember(nil, o.Formulas); err != nil { // a negative delay
			return nil, err
		}
	}
	for i, column := range columns {
		symbol, declared := m.Symbol(column)
		if !declared {
			symbol = models.Symbol{Name: column, Label: column}
		}
		o.Symbols = append(o.Symbols, symbol)
		if o.sources[i].effective {
			o.matrices = nextgen.New(m, system)
		}
	}
	return o, nil
}

// OutputOf returns one nameless column for a compiled formula. With none, the column is the first state.
func OutputOf(m *models.Model, formula *models.Formulas) *Outputs {
	return &Outputs{
		model: m, system: m.NewSystem(), Formulas: formula,
		Symbols: make([]models.Symbol, 1), sources: make([]source, 1), values: make([]float64, 1),
	}
}

// On returns the same columns for other values of the model.
func (o *Outputs) On(m *models.Model) *Outputs { return o.In(m, m.NewSystem()) }

// In returns the same columns, read in a given system of a model, so that they follow what events do to its parameters.
func (o *Outputs) In(m *models.Model, system *models.System) *Outputs {
	other := *o
	other.model = m
	other.system = system
	other.values = make([]float64, len(o.values))
	if o.matrices != nil {
		other.matrices = nextgen.New(m, other.system)
	}
	return &other
}

// Plain reports whether every column is a plain formula.
func (o *Outputs) Plain() bool {
	return !slices.ContainsFunc(o.sources, func(s source) bool { return s != source{} })
}

// HasIntegral reports whether some column is a running total.
func (o *Outputs) HasIntegral() bool {
	return slices.ContainsFunc(o.sources, func(s source) bool { return s.integral })
}

// IsCumulative reports whether a column is the running total of infections.
func (o *Outputs) IsCumulative(column int) bool {
	return o.sources[column].integral && o.sources[column].infections
}

// IsTotal reports whether a column is the running total of a formula.
func (o *Outputs) IsTotal(column int) bool {
	return o.sources[column].integral && !o.sources[column].infections
}

// sourceOf returns what kind of column a text asks for, and the formula that it needs, if any.
func sourceOf(m *models.Model, column string) (source, string) {
	special, ok := map[string]source{
		Reff: {effective: true}, Incidence: {infections: true}, Cumulative: {infections: true, integral: true},
	}[column]
	if _, declared := m.Symbol(column); ok && !declared {
		return special, ""
	}
	if inner, ok := strings.CutPrefix(column, "total("); ok {
		if _, err := m.Formulas(column); err != nil {
			return source{integral: true}, "(" + inner
		}
	}
	return source{}, column
}

// Read gives each column's value, or for an integral its rate. The result is good until the next read.
func (o *Outputs) Read(t float64, x []float64) []float64 {
	values := o.readCheap(t, x)
	for i := 0; o.matrices != nil && i < len(values); i++ {
		if o.sources[i].effective {
			values[i] = o.matrices.Effective(t, x)
		}
	}
	return values
}

// readCheap is Read with NaN for the effective number, which costs too much to take at every step.
func (o *Outputs) readCheap(t float64, x []float64) []float64 {
	if o.Formulas == nil {
		copy(o.values, x)
		return o.values
	}
	copy(o.values, o.system.Eval(o.Formulas, t, x))
	for i, s := range o.sources {
		switch {
		case s.infections:
			o.values[i] = o.incidence(t, x)
		case s.effective:
			o.values[i] = math.NaN()
		}
	}
	return o.values
}

func (o *Outputs) incidence(t float64, x []float64) (sum float64) {
	if o.counted == nil {
		o.counted = hostInfections(o.model)
	}
	_, rates := o.model.DelayedFlows()
	for k, rate := range o.system.Eval(rates, t, x) {
		if o.counted[k] {
			sum += rate
		}
	}
	return sum
}
