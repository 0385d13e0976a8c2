package structure

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"epiterm/sim/internal/numeric/dense"
)

// A total of the steady form need not be conserved by itself. With S′ = −β S I + γ I(t − τ) and I′ = β S I − γ I, what stays
// the same is S + I + ∫ γ I, over the last τ: the integral counts those who are in transit. In general, with hₖ(y) the part
// of the rates that a past state y gives through the k-th delay, a law with the weights w conserves
//
//	wᵀ (x(t) + Σₖ ∫ hₖ(x(s)) ds), from t − τₖ to t.

// ErrNoLaw is the answer for a model that can rest anywhere along a line, and has no conserved total to tell where it will.
var ErrNoLaw = errors.New("equilibria are not worked out for this model: its delayed terms cancel the others whenever nothing changes, " +
	"so where it comes to rest depends on its whole course")

const (
	// nobody, as a share of a typical state, stands for a past without anyone in it. At 0 itself a share would be undefined.
	nobody = 1e-100
	// transitRounding is the share of its parts below which a sum over the past is rounding error.
	transitRounding = 1e-9
)

// transit is what a structure knows of the totals that have an integral over the past.
type transit struct {
	// Waiting are the states that hold just those in transit, as R′ = γ I − γ I(t − τ) does. Each has a law of its own.
	Waiting []int
	// InTransit tells that some law has an integral, and NoLaw that some total of the steady form is conserved in no way.
	InTransit, NoLaw bool
	// NeverLeave is set if an infected waiting state starts with more than the past has put there. Those stay infected
	// for ever, and would make any model look endemic, whatever its R0. It says why the long run is not told.
	NeverLeave error
	mismatched bool
}

// findTransit looks at the laws of the whole space.
func (s *Structure) findTransit() {
	for _, l := range s.Whole.Laws {
		if !s.hasTransit(l) {
			continue
		}
		s.InTransit, s.NoLaw = true, s.NoLaw || !s.separates(l)
		if len(l.States) == 1 {
			s.Waiting = append(s.Waiting, l.Dependent)
		}
	}
	_, _, s.mismatched = s.Mismatch()
	if !s.mismatched {
		return
	}
	left := s.Arrived()
	if i := slices.IndexFunc(s.Waiting, func(state int) bool { return s.Infected[state] && left[state] > 0 }); i >= 0 {
		s.NeverLeave = fmt.Errorf("the long run is not worked out: %s starts with more than the past has put into it, "+
			"and those never leave", s.Model.States()[s.Waiting[i]].Label)
	}
}

// through gives hₖ(past), with all other inputs at x.
func (s *Structure) through(delay int, x, past []float64) []float64 {
	inputs := s.Inputs(x)
	rates := func(value func(state int) float64) []float64 {
		for k, lag := range s.Lags {
			if lag.Delay == delay {
				inputs[s.N+k] = value(lag.State)
			}
		}
		return s.DelayedRates(inputs)
	}
	part := slices.Clone(rates(func(state int) float64 { return past[state] }))
	for i, empty := range rates(func(int) float64 { return nobody * s.Scale }) {
		if part[i] -= empty; math.Abs(part[i]) < math.Sqrt(nobody)*s.Scale { // what the stand-in itself gives
			part[i] = 0
		}
	}
	return part
}

func (l Law) gross(x []float64) (sum float64) {
	for i, state := range l.States {
		sum += math.Abs(l.Weights[i] * x[state])
	}
	return sum
}

func (s *Structure) hasTransit(l Law) bool {
	x := s.irregular(1)
	for delay := range s.Delays() {
		if part := s.through(delay, x, s.irregular(2)); math.Abs(l.Total(part)) > transitRounding*l.gross(part) {
			return true
		}
	}
	return false
}

// separates reports whether the rate of a total is Σₖ wᵀ (hₖ(x(t − τₖ)) − hₖ(x(t))). It is not where a term multiplies values of
// different times. The test moves the present along the rates, which keeps a plain total such as N as it is.
func (s *Structure) separates(l Law) bool {
	const move = 0.01 // of the least state
	x := s.irregular(1)
	inputs := s.Inputs(x)
	for k, lag := range s.Lags {
		inputs[s.N+k] = s.irregular(2 + lag.Delay)[lag.State]
	}
	rates := s.DelayedRates(inputs)
	floats.AddScaled(inputs[:s.N], move*slices.Min(x)/dense.MaxAbs(rates), rates)
	miss, gross := l.Total(s.DelayedRates(inputs)), 0.0
	for delay := range s.Delays() {
		then, now := s.through(delay, x, s.irregular(2+delay)), s.through(delay, x, inputs[:s.N])
		miss, gross = miss-l.Total(then)+l.Total(now), gross+l.gross(then)+l.gross(now)
	}
	return math.Abs(miss) <= transitRounding*gross
}

// Transit gives what the integral adds to a law's total while the states rest at x.
func (s *Structure) Transit(l Law, x []float64) (amount float64) {
	if s.InTransit {
		for delay, length := range slices.Clone(s.Delays()) {
			amount += length * l.Total(s.through(delay, x, x))
		}
	}
	return amount
}

// TransitSlopes gives the derivative of Transit by each state.
func (s *Structure) TransitSlopes(l Law, x []float64) []float64 {
	gradient := make([]float64, s.N)
	if s.InTransit {
		for delay, length := range slices.Clone(s.Delays()) {
			floats.AddScaled(gradient, length, s.ArrivalSlopes(l, delay, x))
		}
	}
	return gradient
}

// ArrivalSlopes gives the derivative of wᵀ hₖ by each state, for one of the delays.
func (s *Structure) ArrivalSlopes(l Law, delay int, x []float64) []float64 {
	gradient := make([]float64, s.N)
	slopes, entries := s.DelayedSlopes(s.Inputs(x))
	for k, e := range entries {
		if by, weight := s.Input(e.Column), l.weight(e.Row); by.Delay == delay && weight != 0 {
			gradient[by.State] += weight * slopes[k]
		}
	}
	return gradient
}

// Arrived gives the start with all those added, or taken away, who are in transit then. It has the total of every law.
func (s *Structure) Arrived() []float64 {
	start := s.System.Start()
	if !s.InTransit {
		return start
	}
	const nodes, maxPieces = 24, 100 // of Gauss's rule, on each smooth piece of the history
	x, times, weights := slices.Clone(start), make([]float64, nodes), make([]float64, nodes)
	for delay, length := range slices.Clone(s.Delays()) {
		for from, pieces := s.Time-length, 1; from < s.Time; pieces++ {
			until := s.Time
			if pieces < maxPieces {
				until = s.System.HistoryBreak(from, s.Time)
			}
			if until > from {
				quad.Legendre{}.FixedLocations(times, weights, from, until)
				for k, t := range times {
					floats.AddScaled(x, weights[k], s.through(delay, start, s.System.History(t)))
				}
			}
			from = until
		}
	}
	for i := range x {
		if math.Abs(x[i]) <= transitRounding*math.Abs(start[i]) {
			x[i] = 0
		}
	}
	return x
}

// Mismatch finds a waiting state that does not start with those whom the past has put in it, and gives their number. That matters if it
// has too few, since more then leave it than it holds, and if it is infected and has too many, since those never leave.
func (s *Structure) Mismatch() (state int, due float64, found bool) {
	if s.Waiting == nil || !s.NonNegative() {
		return 0, 0, false
	}
	left := s.Arrived()
	for _, state := range s.Waiting {
		if left[state] < 0 || left[state] > 0 && s.Infected[state] {
			return state, s.System.Start()[state] - left[state], true
		}
	}
	return 0, 0, false
}

// WithTotals gives a state at rest the totals that have an integral, by Newton's method in those of the laws' dependent
// states that are not infected. It leaves the state as it is where no population can have them.
func (s *Structure) WithTotals(x []float64) []float64 {
	if !s.InTransit || s.mismatched {
		return x
	}
	const iterations = 6 // the laws are nearly linear
	laws, totals, moved := s.Whole.Laws, s.Arrived(), slices.Clone(x)
	slopes, step := dense.New(len(laws), len(laws)), make([]float64, len(laws))
	var lu dense.LU
	for range iterations {
		for i, l := range laws {
			gradient := s.TransitSlopes(l, moved)
			step[i] = l.Total(totals) - l.Total(moved) - s.Transit(l, moved)
			for j, other := range laws {
				slopes.Row(i)[j] = l.weight(other.Dependent) + gradient[other.Dependent]
			}
		}
		if !lu.Factor(slopes) {
			return x
		}
		lu.Solve(step)
		for i, l := range laws {
			if !s.Infected[l.Dependent] {
				moved[l.Dependent] += step[i]
			}
		}
	}
	if !dense.Finite(moved...) || s.NonNegative() && slices.Min(moved) < 0 {
		return x
	}
	return moved
}

// fillsWaiting marks the waiting states that are filled while just the marked states are positive, and reports whether there are any.
func (s *Structure) fillsWaiting(inside []bool) (grew bool) {
	if s.Waiting == nil {
		return false
	}
	x := s.irregular(1)
	for i := range x {
		if !inside[i] {
			x[i] = 0
		}
	}
	for _, state := range s.Waiting {
		own := Law{States: []int{state}, Weights: []float64{1}}
		if !inside[state] && s.Transit(own, x) != 0 {
			inside[state], grew = true, true
		}
	}
	return grew
}

// RestJacobian is Jacobian with the slopes of each waiting state's law in place of its rate's, which are all zero.
func (s *Structure) RestJacobian(x []float64) dense.Matrix {
	jacobian := s.Jacobian(x)
	for _, state := range s.Waiting {
		floats.ScaleTo(jacobian.Row(state), -1, s.TransitSlopes(Law{States: []int{state}, Weights: []float64{1}}, x))
		jacobian.Row(state)[state]--
	}
	return jacobian
}

// plainSums puts together the sums that have an integral, if that makes one which has none, as S + I and R make S + I + R.
// It leaves out the laws of the waiting states, which say nothing to a reader.
func (s *Structure) plainSums(sums []dense.Sparse) (plain []dense.Sparse) {
	var open []dense.Sparse
	joined := dense.Sparse{}
	for _, sum := range sums {
		if !s.hasTransit(lawOf(sum)) {
			plain = append(plain, sum)
			continue
		}
		if joined = joined.Plus(1, sum); len(sum) > 1 {
			open = append(open, sum)
		}
	}
	switch {
	case len(joined) > 0 && !s.hasTransit(lawOf(joined)):
		return slices.Insert(plain, 0, joined)
	case s.NoLaw || !s.InTransit:
		return plain
	}
	return append(open, plain...)
}

func lawOf(sum dense.Sparse) Law {
	l := Law{States: sum.Positions()}
	for _, state := range l.States {
		l.Weights = append(l.Weights, sum[state])
	}
	return l
}
