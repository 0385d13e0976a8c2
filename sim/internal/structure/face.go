package structure

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
)

// Face is a part of the state space on which some states are zero and stay so: a
// world without the disease, say, or without one strain. Every non-negative
// equilibrium lies inside exactly one face, where all of that face's states are positive.
type Face struct {
	States   []int // in rising order
	Position []int // of each state among States, or -1
	Laws     []Law
	// Coordinates are the states that the laws do not determine.
	Coordinates []int
	// Family tells that the face has more laws than the whole space, so that its equilibria are not isolated.
	Family bool
	// NoEquilibrium tells that some state here can only rise or only fall, or that some rate is undefined.
	NoEquilibrium bool
	// Invariant tells that the absent states stay zero all over the face, and not only at its equilibria.
	Invariant bool
	nonZero   []bool    // the monomials that are not zero here; nil for all
	draining  []int     // the states that can only fall here
	member    []float64 // the one of a family that stands for it, if that is not the state before infection
}

func (s *Structure) newFace(states []int, laws []Law) *Face {
	f := &Face{States: states, Position: slices.Repeat([]int{-1}, s.N), Laws: laws, Invariant: true}
	dependent := make([]bool, s.N)
	for _, l := range laws {
		dependent[l.Dependent] = true
	}
	for p, state := range states {
		f.Position[state] = p
		if !dependent[state] {
			f.Coordinates = append(f.Coordinates, state)
		}
	}
	return f
}

// Same reports whether two faces have the same states.
func (f *Face) Same(other *Face) bool { return slices.Equal(f.States, other.States) }

// Has reports whether a state is present on the face.
func (f *Face) Has(state int) bool { return f.Position[state] >= 0 }

// Holds reports whether all states of another face are present on this one.
func (f *Face) Holds(other *Face) bool {
	return !slices.ContainsFunc(other.States, func(state int) bool { return !f.Has(state) })
}

// Complete sets the dependent states of x, so that it has the same totals as the reference.
func (f *Face) Complete(x, reference []float64) {
	for _, l := range f.Laws {
		x[l.Dependent] = 0
		x[l.Dependent] = l.Total(reference) - l.Total(x)
	}
}

// Reduce returns the Jacobian in the face's coordinates, which lacks the zero eigenvalue of each law.
// With x_d = total − Σ wⱼ xⱼ for a law's dependent state, the chain rule gives Jᵢⱼ − J_id wⱼ.
func (f *Face) Reduce(jacobian dense.Matrix) dense.Matrix {
	reduced := jacobian.Select(f.Coordinates, f.Coordinates)
	for _, l := range f.Laws {
		for k, state := range l.States {
			if j, found := slices.BinarySearch(f.Coordinates, state); found {
				for i, row := range f.Coordinates {
					reduced.Row(i)[j] -= jacobian.At(row, l.Dependent) * l.Weights[k]
				}
			}
		}
	}
	return reduced
}

// Reference returns a state that has the totals which the equilibria of a face must have.
func (s *Structure) Reference(f *Face) []float64 {
	start := s.Arrived()
	from := start
	switch {
	case f.member != nil:
		from, start = f.member, s.BeforeInfection()
	case f.Family && s.Model.Infected() != nil:
		return s.BeforeInfection()
	case f.Family || len(f.States) == len(s.Whole.States):
		return start
	}
	// The states of the face take over what the absent ones add to each total. The least change
	// that does so lies in the span of the laws' weights, which Gram–Schmidt makes orthonormal.
	const independent = 1e-9 // a law with less of its length left than this is a combination of the earlier ones
	x := make([]float64, s.N)
	for _, state := range f.States {
		x[state] = from[state]
	}
	var basis [][]float64
	for _, l := range s.Whole.Laws {
		row := make([]float64, s.N)
		for i, state := range l.States {
			if f.Has(state) {
				row[state] = l.Weights[i]
			}
		}
		size := floats.Norm(row, 2)
		for _, earlier := range basis {
			floats.AddScaled(row, -floats.Dot(row, earlier), earlier)
		}
		if length := floats.Norm(row, 2); length > independent*size {
			floats.Scale(1/length, row)
			floats.AddScaled(x, (l.Total(start)-l.Total(x))/length, row)
			basis = append(basis, row)
		}
	}
	return x
}
