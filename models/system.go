package models

import (
	"slices"

	"epiterm/models/internal/formula"
)

// System evaluates a model's formulas, without allocating once each has been used.
// It serves one goroutine. Its methods from Begin on are what a solver needs for one run.
//
// Wherever a method takes x, that has a value for each state. Begin and Cross return an error for another length,
// and the others panic, except that x may be nil for formulas that read no state.
type System struct {
	averted float64 // the share of the new infections in events that is left out

	def        *definition
	overridden []bool
	settings   []float64
	version    int // of the settings, so that a machine knows when to load them again
	machines   map[*Formulas]*machine
	rates      *machine
	run        runState
	lookout    lookout
	memory     *memory // nil unless it has been given a past
	bounders   map[*Formulas]*bounder

	empty        map[uint64]emptyAnswer // by divisor
	emptyVersion int                    // of the settings for which those hold
}

// machine evaluates one Formulas, and knows which version of the settings it has loaded.
type machine struct {
	*formula.Machine
	version  int
	out      []float64
	recaller *recaller // nil for formulas without delays
}

// NewSystem returns a system with the model's values, and with its switches as they stand at the start.
func (m *Model) NewSystem() *System {
	s := &System{
		def:        m.def,
		overridden: slices.Clone(m.overridden),
		settings:   slices.Concat(m.values, m.values, make([]float64, m.def.hybrid.switches.Len())),
		version:    1,
		machines:   map[*Formulas]*machine{},
	}
	s.rates = s.machine(m.def.hybrid.rates)
	s.setSwitches(m.def.start, m.values[m.def.params:][:m.def.states])
	return s
}

// Set changes a field in place. It is With for an inner loop, and does not check the value.
func (s *System) Set(field int, value float64) {
	fields := len(s.def.fields)
	s.settings[field], s.settings[fields+field], s.overridden[field] = value, value, true
	for _, d := range s.def.derived {
		if !s.overridden[d.field] {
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
	if m.recaller != nil && s.memory != nil {
		s.runDelayed(m.recaller, t, x, m.out)
		return m.out
	}
	s.load(m)
	m.Run(t, x, m.out)
	return m.out
}

func (s *System) machine(f *Formulas) *machine {
	m, ok := s.machines[f]
	if !ok {
		m = &machine{Machine: f.compiledFor(s.def).NewMachine(), out: make([]float64, f.Len())}
		m.IsEmpty = func(divisor *formula.Node) bool {
			answer := s.isEmptyGroup(s.def.inStates(divisor, f))
			return answer.empty && (answer.fromStart || !f.strict)
		}
		if f.Delayed() {
			m.recaller = s.newRecaller(f)
		}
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
// A switch is a comparison or a floor that changes during a run, such as the t > 30 in if(t > 30, a, b).
func (s *System) Rates(t float64, x, rates []float64) {
	if s.memory != nil && s.rates.recaller != nil {
		s.runDelayed(s.rates.recaller, t, x, rates)
		return
	}
	if s.rates.version != s.version { // spelled out, since this is the solver's inner loop
		s.load(s.rates)
	}
	s.rates.Run(t, x, rates)
}

// Jacobian gives the derivatives of Rates by the states, and where they stand in the matrix.
func (s *System) Jacobian(t float64, x []float64) ([]float64, []Entry) {
	if s.memory != nil && s.rates.recaller != nil {
		return s.delayedJacobian(t, x)
	}
	slopes, entries := s.def.hybrid.rates.Derivatives()
	return s.Eval(slopes, t, x), entries
}

// Drift gives the derivatives of Rates by time, or nil if time does not appear in them.
func (s *System) Drift(t float64, x []float64) (drift []float64) {
	if slopes := s.def.hybrid.timeSlopes(); slopes != nil {
		drift = s.Eval(slopes, t, x)
	}
	if s.memory != nil && s.rates.recaller != nil {
		return s.delayedDrift(t, x, drift)
	}
	return drift
}

// Turnover gives the size that each rate would have if its gains and losses did not cancel: |a| + |b| for a - b.
func (s *System) Turnover(t float64, x []float64) []float64 {
	return s.Eval(s.def.hybrid.turnover(), t, x)
}

// bounder bounds one Formulas, and knows which version of the settings it has loaded.
type bounder struct {
	*formula.Bounder
	version     int
	least, most []float64
}

// Bounds gives numbers between which each formula stays from one time until another, while each state is between low and high.
// They may be wider than need be, and are infinite where a formula may be undefined. The result is good until f is next bounded.
func (s *System) Bounds(f *Formulas, from, until float64, low, high []float64) (least, most []float64) {
	b, ok := s.bounders[f]
	if !ok {
		b = &bounder{Bounder: formula.NewBounder(f.nodesFor(s.def)), least: make([]float64, f.Len()), most: make([]float64, f.Len())}
		if s.bounders == nil {
			s.bounders = map[*Formulas]*bounder{}
		}
		s.bounders[f] = b
	}
	if b.version != s.version {
		b.Load(s.settings)
		b.version = s.version
	}
	b.Run(from, until, low, high, b.least, b.most)
	return b.least, b.most
}

// MaySwitch reports whether a switch could move from one time until another, with each state anywhere between low and high.
// It also tells whether a rate or an event's condition could then jump, which they do not at the kink of a min or max.
func (s *System) MaySwitch(from, until float64, low, high []float64) (moves, jumps bool) {
	if len(s.positions()) == 0 {
		return false, false
	}
	least, most := s.Bounds(s.def.hybrid.switches, from, until, low, high)
	if slices.Equal(least, s.positions()) && slices.Equal(most, s.positions()) {
		return false, false
	}
	least, most = s.Bounds(s.def.hybrid.jumps(), from, until, low, high)
	return true, !slices.Equal(least, most)
}
