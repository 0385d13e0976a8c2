package structure

import (
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
)

// signs is what is known of a monomial on a face.
type signs struct{ positive, negative, defined bool }

func (m signs) nonZero() bool { return m.positive || m.negative }

// sampleSizes are the sizes of the states at which signs are sampled, as multiples of the
// typical one. A term such as S (1 − S/K) has one sign when S is small and another when it is large.
var sampleSizes = [...]float64{1e-7, 0.3, 1e7}

// sampleSigns tries the monomials at a few points where just the marked states are positive.
func (s *Structure) sampleSigns(inside []bool) []signs {
	found, x := make([]signs, s.Monomials.Len()), make([]float64, s.N)
	for round, size := range sampleSizes {
		for i := range x {
			if inside[i] {
				x[i] = size * s.Scale * (1.1 + math.Sin(float64(7*i+round+1))) // irregular, so that no difference of states is 0
			}
		}
		for k, value := range s.System.Eval(s.Monomials, s.Time, x) {
			f := &found[k]
			f.positive = f.positive || value > 0
			f.negative = f.negative || value < 0
			f.defined = f.defined || !math.IsNaN(value)
		}
	}
	return found
}

// closure grows a set of states by all that they feed, and returns the signs of the monomials there.
func (s *Structure) closure(inside []bool) []signs {
	for {
		found, grew := s.sampleSigns(inside), false
		for _, term := range s.Terms {
			if found[term.Monomial].nonZero() && !inside[term.State] && s.Whole.Has(term.State) {
				inside[term.State], grew = true, true
			}
		}
		if !grew && !s.fillsWaiting(inside) {
			return found
		}
	}
}

// FaceAround returns the smallest face that holds the given states.
func (s *Structure) FaceAround(states ...int) *Face {
	inside := vector.Mask(states, s.N)
	return s.faceWith(inside, s.closure(inside))
}

// FaceOf returns the smallest face that holds x.
func (s *Structure) FaceOf(x []float64) *Face {
	return s.FaceAround(slices.DeleteFunc(slices.Clone(s.Whole.States), func(i int) bool { return x[i] == 0 })...)
}

// Support returns the face of just the states that are positive at x. It is taken not to be invariant: they may feed others.
func (s *Structure) Support(x []float64) *Face {
	inside := make([]bool, s.N)
	for i, value := range x {
		inside[i] = value > 0
	}
	f := s.faceWith(inside, s.sampleSigns(inside))
	f.Invariant = false
	return f
}

func (s *Structure) members(inside []bool) []int {
	return slices.DeleteFunc(slices.Clone(s.Whole.States), func(state int) bool { return !inside[state] })
}

// faceWith builds the face of the marked states, from the signs of the monomials there.
func (s *Structure) faceWith(inside []bool, found []signs) *Face {
	states := s.members(inside)
	nonZero := make([]bool, len(found))
	for k, m := range found {
		nonZero[k] = m.nonZero()
	}
	f := s.newFace(states, s.lawsAmong(states, nonZero))
	f.nonZero = nonZero

	rises, falls := make([]bool, s.N), make([]bool, s.N)
	for _, term := range s.Terms {
		m, gain := found[term.Monomial], term.Coefficient > 0
		rises[term.State] = rises[term.State] || m.positive && gain || m.negative && !gain
		falls[term.State] = falls[term.State] || m.positive && !gain || m.negative && gain
		f.NoEquilibrium = f.NoEquilibrium || !m.defined
	}
	for _, state := range states {
		f.NoEquilibrium = f.NoEquilibrium || rises[state] != falls[state]
		if falls[state] && !rises[state] {
			f.draining = append(f.draining, state)
		}
	}
	// Where the past and the start do not match, no state without the disease has the start's totals, and any is as good as another.
	f.Family = len(f.Laws) > s.inheritedLaws(f) ||
		s.mismatched && s.Model.Infected() != nil && !slices.ContainsFunc(s.Model.Infected(), f.Has)
	return f
}

// inheritedLaws counts the independent laws that a face has from the whole space.
func (s *Structure) inheritedLaws(f *Face) int {
	var rows []dense.Sparse
	for _, l := range s.Whole.Laws {
		row := dense.Sparse{}
		for i, state := range l.States {
			if f.Has(state) {
				row[f.Position[state]] = l.Weights[i]
			}
		}
		rows = append(rows, row)
	}
	return len(dense.Independent(rows))
}

// DrainsWhenEmpty reports whether some state of a face has a loss that goes on when that state is zero.
func (s *Structure) DrainsWhenEmpty(f *Face) bool {
	return slices.ContainsFunc(s.Terms, func(t models.Term) bool {
		return f.Has(t.State) && t.Coefficient < 0 && f.nonZero[t.Monomial] && !slices.Contains(s.Monomials.Uses(t.Monomial), t.State)
	})
}

// KeepsSigns reports whether the states can never turn negative: the model says so,
// or they start at 0 or above, and every term that can take from a state needs that state.
func (s *Structure) KeepsSigns() bool {
	if s.Model.Info().Counts || s.Delayed() || slices.ContainsFunc(s.System.Start(), func(start float64) bool { return start < 0 }) {
		return s.Model.Info().Counts || s.Positive
	}
	for state := range s.N {
		others := slices.Repeat([]bool{true}, s.N)
		others[state] = false
		found := s.sampleSigns(others)
		if slices.ContainsFunc(s.Terms, func(t models.Term) bool {
			m := found[t.Monomial]
			return t.State == state && (m.negative || m.positive && t.Coefficient < 0)
		}) {
			return false
		}
	}
	return true
}
