// Package structure reads the shape of a model's equations: their terms, the totals that they conserve, the states
// that only count, and the faces on which some states stay zero. Time is held at the start, and events are left out.
package structure

import (
	"cmp"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

// Structure is the shape of a model's equations at its present values. It serves one goroutine.
type Structure struct {
	Model  *models.Model
	System *models.System
	Time   float64 // the start of the run
	N      int     // the number of states
	// Each rate is the sum of its Terms, and each term a coefficient times one of the Monomials.
	Terms     []models.Term
	Monomials *models.Formulas
	Infected  []bool
	// Counters are the states that only add up what happens, such as the deaths so far.
	// No rate reads them, and they would never come to rest, so equilibria leave them out.
	Counters []int
	Whole    *Face   // all states but the counters
	Scale    float64 // a typical size of a state
	// Lags are the delayed states that the rates read.
	Lags []models.Lag
	// Positive tells that the form of a model with delays keeps its states from turning negative. They then count as amounts:
	// else an empty population would have Hopf points without number, whose cycles swing below 0.
	Positive bool
	transit

	population []int          // for each state, the first of those that flows join it to
	sums       []dense.Sparse // a basis of the conserved sums, counters included
}

// New reads a model's structure.
func New(m *models.Model) *Structure {
	s := &Structure{Model: m, System: m.NewSystem(), N: len(m.States())}
	s.Time, _ = m.Span()
	if m.Forcing().Events {
		_ = s.System.Begin(s.Time, m.Start()) // so that a change at the very start counts; a run reports a mistake
	}
	s.Terms, s.Monomials = s.System.Terms()
	s.Infected = vector.Mask(m.Infected(), s.N)
	s.Scale = cmp.Or(dense.MaxAbs(m.Start()), 1)
	if m.Delayed() {
		_, s.Lags = m.DelayedRates()
	}
	s.population = populations(m)
	s.sums = s.conservedSums(s.all(), nil)
	s.Counters = s.counters()

	isCounter := vector.Mask(s.Counters, s.N)
	active := slices.DeleteFunc(s.all(), func(state int) bool { return isCounter[state] })
	sums := s.sums
	if len(s.Counters) > 0 && sums != nil {
		sums = s.conservedSums(active, nil)
	}
	s.Whole = s.newFace(active, s.lawsOf(sums, s.dependence))
	if s.Delayed() {
		s.Positive = s.staysPositive()
		s.findTransit()
	}
	return s
}

func (s *Structure) all() []int {
	states := make([]int, s.N)
	for i := range states {
		states[i] = i
	}
	return states
}

// Read marks the states that are infected, or on which some rate depends.
func (s *Structure) Read() []bool {
	read := slices.Clone(s.Infected)
	for _, lag := range s.Lags {
		read[lag.State] = true
	}
	for _, term := range s.Terms {
		for _, state := range s.Monomials.Uses(term.Monomial) {
			read[state] = true
		}
	}
	return read
}

// counters lists the states that no rate reads, and that may go on changing when all others are at rest.
// One cannot do so if it is part of a closed population, as the recovered of SIR are, or if a law gives it from states that are read.
func (s *Structure) counters() []int {
	read := s.Read()
	if !slices.Contains(read, true) || !slices.Contains(read, false) {
		return nil
	}
	rests, c := slices.Clone(read), s.coefficientsOf(nil)
	for _, count := range s.headCounts(s.all(), c) {
		for state := range count {
			rests[state] = true
		}
	}
	moves := func(state int) bool { return !rests[state] }
	lastIfMoving := func(state int) float64 {
		if moves(state) {
			return 1
		}
		return 0
	}
	determined := make([]bool, s.N)
	for _, l := range s.lawsOf(s.sums, lastIfMoving) {
		determined[l.Dependent] = !slices.ContainsFunc(l.States, func(state int) bool { return state != l.Dependent && moves(state) })
	}
	return slices.DeleteFunc(s.all(), func(state int) bool { return rests[state] || determined[state] })
}

// Set gives a field another value. The faces keep their states and laws; see RefreshLaws.
func (s *Structure) Set(field int, value float64) {
	s.System.Set(field, value)
	s.Terms, _ = s.System.Terms()
}

// NonNegative tells whether the states are amounts of something, so that a negative one has no meaning.
func (s *Structure) NonNegative() bool {
	return s.Model.Info().Counts || s.Model.Infected() != nil || s.Positive
}

// Rates gives the rate of change of each state. The result is good until the next call.
func (s *Structure) Rates(x []float64) []float64 { return s.System.Eval(s.Model.Rates(), s.Time, x) }

// Jacobian gives the derivatives of the rates by all states.
func (s *Structure) Jacobian(x []float64) dense.Matrix {
	slopes, entries := s.Model.Rates().Derivatives()
	jacobian := dense.New(s.N, s.N)
	for k, slope := range OneSidedSlopes(s.Model, s.System, slopes, s.Time, x) {
		jacobian.Row(entries[k].Row)[entries[k].Column] = slope
	}
	return jacobian
}

// ShownJacobian is Jacobian with 0 in place of each entry whose terms cancel but for rounding.
func (s *Structure) ShownJacobian(x []float64) dense.Matrix {
	const cancelled = 1e-13 // of the terms' summed sizes: the accuracy of an equilibrium
	slopes, entries := s.Monomials.Derivatives()
	byMonomial := make([]dense.Sparse, s.Monomials.Len())
	for k, slope := range s.System.Eval(slopes, s.Time, x) {
		if byMonomial[entries[k].Row] == nil {
			byMonomial[entries[k].Row] = dense.Sparse{}
		}
		byMonomial[entries[k].Row][entries[k].Column] = slope
	}
	gross := dense.New(s.N, s.N)
	for _, term := range s.Terms {
		for by, slope := range byMonomial[term.Monomial] {
			gross.Row(term.State)[by] += math.Abs(term.Coefficient * slope)
		}
	}
	jacobian := s.Jacobian(x)
	for k, entry := range jacobian.Data {
		if dense.Finite(gross.Data[k]) && math.Abs(entry) <= cancelled*gross.Data[k] {
			jacobian.Data[k] = 0
		}
	}
	return jacobian
}

// OneSidedSlopes evaluates derivatives. Where an infected state is zero it takes them from above,
// the side that counts can reach. That matters for a guard such as if(I > 0, β S I, 0).
func OneSidedSlopes(m *models.Model, system *models.System, slopes *models.Formulas, t float64, x []float64) []float64 {
	values := system.Eval(slopes, t, x)
	if !system.Watched() || !slices.Contains(vector.Pick(x, m.Infected()), 0) || !dense.Finite(values...) {
		return values
	}
	const (
		justAboveZero = 1e-250
		// A slope this small is a multiple of justAboveZero, and so would be 0 in the limit.
		vanishing = 1e100 * justAboveZero
	)
	above := slices.Clone(x)
	for _, state := range Infectable(m, x[:len(m.States())]) {
		above[state] = cmp.Or(x[state], justAboveZero)
	}
	if n := len(m.States()); len(x) > n {
		_, lags := m.DelayedRates()
		above = constantPast(lags, above[:n])
	}
	values = system.Eval(slopes, t, above)
	for k, value := range values {
		if math.Abs(value) < vanishing {
			values[k] = 0
		}
	}
	return values
}

// turnover gives the size that each rate would have if its terms did not cancel.
func (s *Structure) turnover(x []float64) []float64 {
	gross, values := make([]float64, s.N), s.System.Eval(s.Monomials, s.Time, x)
	for _, term := range s.Terms {
		gross[term.State] += math.Abs(term.Coefficient * values[term.Monomial])
	}
	return gross
}

// AtRest reports whether every rate at x is zero, to within a share of the summed sizes of its terms.
func (s *Structure) AtRest(x []float64, tolerance float64) bool {
	gross, rates := s.turnover(x), s.Rates(x)
	return !slices.ContainsFunc(s.Whole.States, func(i int) bool { return !(math.Abs(rates[i]) <= tolerance*gross[i]) })
}

// FastestRate gives the greatest rate per head among the terms at x. It sets
// the shortest time scale there, and the rounding error of an eigenvalue.
func (s *Structure) FastestRate(x []float64) float64 { return dense.MaxAbs(s.FastestRates(x)) }

// FastestRates is FastestRate for each state's own terms.
func (s *Structure) FastestRates(x []float64) []float64 {
	slopes, entries := s.Monomials.Derivatives()
	values := s.System.Eval(slopes, s.Time, x)
	fastest := make([]float64, s.N)
	for _, term := range s.Terms {
		k, found := slices.BinarySearchFunc(entries, models.Entry{Row: term.Monomial, Column: term.State}, func(a, b models.Entry) int {
			return cmp.Or(a.Row-b.Row, a.Column-b.Column)
		})
		if found {
			fastest[term.State] = max(fastest[term.State], math.Abs(term.Coefficient*values[k]))
		}
	}
	return fastest
}

// Uninfected lists the states that are neither infected nor counters.
func (s *Structure) Uninfected() []int {
	return slices.DeleteFunc(slices.Clone(s.Whole.States), func(i int) bool { return s.Infected[i] })
}

// TotalInfected adds up the infected states.
func (s *Structure) TotalInfected(x []float64) (sum float64) {
	for _, state := range s.Model.Infected() {
		sum += x[state]
	}
	return sum
}

// Reported returns a copy of x in which the counters are NaN, since they have no value at rest.
func (s *Structure) Reported(x []float64) []float64 {
	x = slices.Clone(x)
	for _, state := range s.Counters {
		x[state] = math.NaN()
	}
	return x
}
