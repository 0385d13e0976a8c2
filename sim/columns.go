package sim

import (
	"errors"
	"math"
	"strings"

	"epiterm/models"
)

// The columns that every epidemic model has, unless it declares these names itself.
const (
	Reff       = "Reff"
	Incidence  = "incidence"
	Cumulative = "cumulative"
)

// source tells where a column's values come from.
type source struct {
	infections bool // the sum of the infection flows, and not a formula
	integral   bool
	effective  bool
}

// gauge reads the columns of a run at any time and state.
type gauge struct {
	model       *models.Model
	system      *models.System
	formulas    *models.Formulas // nil if the columns are the states
	symbols     []models.Symbol
	sources     []source
	values      []float64
	generations *generations
}

func newGauge(m *models.Model, system *models.System, columns []string) (*gauge, error) {
	g := &gauge{model: m, system: system}
	if columns == nil {
		for _, state := range m.States() {
			g.symbols = append(g.symbols, state.Symbol)
			g.sources = append(g.sources, source{})
		}
		g.values = make([]float64, len(g.symbols))
		return g, nil
	}
	texts := make([]string, len(columns))
	g.sources, g.values = make([]source, len(columns)), make([]float64, len(columns))
	for i, column := range columns {
		g.sources[i], texts[i] = sourceOf(m, column)
		if texts[i] == "" && g.sources[i] != (source{}) {
			texts[i] = "0"
			if m.Infected() == nil {
				return nil, errors.New(column + " needs infected states, and the model has none; name them with an infected line")
			}
		}
	}
	var err error
	if g.formulas, err = m.Formulas(texts...); err != nil {
		return nil, err
	}
	for i, column := range columns {
		symbol, declared := m.Symbol(column)
		if !declared {
			symbol = models.Symbol{Name: column, Label: column}
		}
		g.symbols = append(g.symbols, symbol)
		if g.sources[i].effective {
			g.generations = newGenerations(m, system)
		}
	}
	return g, nil
}

// CheckColumns says what is wrong with the columns of a run, without running it.
func CheckColumns(m *models.Model, columns []string) error {
	_, err := newGauge(m, m.NewSystem(), columns)
	return err
}

// on returns a gauge with the same columns for other values of the model.
func (g *gauge) on(m *models.Model) *gauge {
	other := *g
	other.model = m
	other.system = m.NewSystem()
	other.values = make([]float64, len(g.values))
	if g.generations != nil {
		other.generations = newGenerations(m, other.system)
	}
	return &other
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

// read gives each column's value, or for an integral its rate. The result is good until the next read.
// The effective number is costly, and is NaN unless asked for.
func (g *gauge) read(t float64, x []float64, effective bool) []float64 {
	if g.formulas == nil {
		copy(g.values, x)
		return g.values
	}
	copy(g.values, g.system.Eval(g.formulas, t, x))
	for i, s := range g.sources {
		switch {
		case s.infections:
			g.values[i] = g.incidence(t, x)
		case s.effective && effective:
			g.values[i] = g.generations.effective(t, x)
		case s.effective:
			g.values[i] = math.NaN()
		}
	}
	return g.values
}

func (g *gauge) incidence(t float64, x []float64) (sum float64) {
	flows, rates := g.model.Flows()
	for k, rate := range g.system.Eval(rates, t, x) {
		if flows[k].Infection {
			sum += rate
		}
	}
	return sum
}
