package models

import (
	"slices"

	"epiterm/models/internal/formula"
)

// System evaluates a model's formulas, without allocating once each has been used.
// It serves one goroutine. Its methods from Begin on are what a solver needs for one run.
type System struct {
	def      *definition
	pinned   []bool
	settings []float64
	version  int // of the settings, so that a machine knows when to load them again
	machines map[*Formulas]*machine
	rates    *machine
	run      runState
}

type machine struct {
	*formula.Machine
	version int
	out     []float64
}

// NewSystem returns a system with the model's values.
func (m *Model) NewSystem() *System {
	s := &System{
		def:      m.def,
		pinned:   slices.Clone(m.pinned),
		settings: slices.Concat(m.values, m.values, make([]float64, m.def.hybrid.switches.Len())),
		version:  1,
		machines: map[*Formulas]*machine{},
	}
	s.rates = s.machine(m.def.hybrid.rates)
	return s
}

// Set changes a field in place, unchecked: it is With for an inner loop.
func (s *System) Set(field int, value float64) {
	fields := len(s.def.fields)
	s.settings[field], s.settings[fields+field], s.pinned[field] = value, value, true
	for _, d := range s.def.derived {
		if !s.pinned[d.field] {
			value := d.program.Value(s.settings)
			s.settings[d.field], s.settings[fields+d.field] = value, value
		}
	}
	s.version++
}

// Start returns a copy of the starting values of the states.
func (s *System) Start() []float64 {
	return slices.Clone(s.settings[len(s.def.fields)+s.def.params:][:s.def.states])
}

// Eval gives the value of each formula. The result is good until f is next evaluated.
func (s *System) Eval(f *Formulas, t float64, x []float64) []float64 {
	m := s.machine(f)
	s.load(m)
	m.Run(t, x, m.out)
	return m.out
}

func (s *System) machine(f *Formulas) *machine {
	m, ok := s.machines[f]
	if !ok {
		m = &machine{Machine: f.program().NewMachine(), out: make([]float64, f.Len())}
		s.machines[f] = m
	}
	return m
}

func (s *System) load(m *machine) {
	if m.version != s.version {
		m.Load(s.settings)
		m.version = s.version
	}
}

// Rates writes the rates of change, with every switch held where Begin or Cross left it.
func (s *System) Rates(t float64, x, rates []float64) {
	if s.rates.version != s.version { // spelled out, since this is the solver's inner loop
		s.load(s.rates)
	}
	s.rates.Run(t, x, rates)
}

// Jacobian gives the derivatives of Rates by the states, and where they stand in the matrix.
func (s *System) Jacobian(t float64, x []float64) ([]float64, []Entry) {
	slopes, entries := s.def.hybrid.rates.Derivatives()
	return s.Eval(slopes, t, x), entries
}

// Drift gives the derivatives of Rates by time, or nil if time does not appear in them.
func (s *System) Drift(t float64, x []float64) []float64 {
	if drift := s.def.hybrid.drift(); drift != nil {
		return s.Eval(drift, t, x)
	}
	return nil
}

// Turnover gives the size that each rate would have if its gains and losses did not cancel.
func (s *System) Turnover(t float64, x []float64) []float64 {
	return s.Eval(s.def.hybrid.turnover(), t, x)
}
