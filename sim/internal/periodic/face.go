package periodic

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	// seedShare of a state's typical size is put into one that a run needs and the start lacks.
	seedShare = 1e-3
	// maxFaces limits the faces that are searched.
	maxFaces = 16
)

// Face is a part of the state space that neither the rates nor the events lead out of: a world without the disease, say.
// Its Laws are the totals that both conserve.
type Face struct {
	structure.Face
	// Absent are the states that are zero here, and would matter if they were not.
	Absent []int
	// counters are the states that only add up what happens.
	counters []int
	present  []int // all states that are not zero, counters included
	// unforced is the face of the equations alone, which tells what the conserved totals come to.
	unforced *structure.Face
}

// seed gives a state in which just some states are present, as near to the model's start as that allows.
func (p *Map) seed(states []int) []float64 {
	start, x := p.s.System.Start(), make([]float64, p.s.N)
	for _, state := range states {
		if x[state] = start[state]; x[state] == 0 && !p.signed {
			x[state] = seedShare * p.size[state]
		}
	}
	return x
}

// FaceAround gives the smallest face that holds some states. Where states have signs there is only one.
func (p *Map) FaceAround(states ...int) *Face {
	if p.signed {
		states = p.everything()
	}
	own := slices.DeleteFunc(slices.Clone(states), func(state int) bool { return !p.s.Whole.Has(state) })
	present := p.closure(states)
	if i := slices.IndexFunc(p.faces, func(f *Face) bool { return slices.Equal(f.present, present) }); i >= 0 {
		return p.faces[i]
	}
	f := &Face{present: present, unforced: p.s.FaceAround(own...)}
	if p.signed {
		f.unforced = p.s.Whole
	}
	f.Laws, f.Position = p.lawsAmong(present), slices.Repeat([]int{-1}, p.s.N)
	for state := range p.s.N {
		dependent := slices.ContainsFunc(f.Laws, func(l structure.Law) bool { return l.Dependent == state })
		switch {
		case !slices.Contains(present, state):
			if p.read[state] {
				f.Absent = append(f.Absent, state)
			}
		case dependent || p.read[state]:
			f.Position[state], f.States = len(f.States), append(f.States, state)
			if !dependent {
				f.Coordinates = append(f.Coordinates, state)
			}
		default:
			f.counters = append(f.counters, state)
		}
	}
	p.faces = append(p.faces, f)
	return f
}

// FaceOf gives the smallest face that holds x.
func (p *Map) FaceOf(x []float64) *Face {
	return p.FaceAround(slices.DeleteFunc(p.everything(), func(state int) bool { return x[state] == 0 })...)
}

// closure adds to some states all that they feed within a period, by the rates or by events.
func (p *Map) closure(states []int) []int {
	inside := vector.Mask(states, p.s.N)
	for {
		members := slices.DeleteFunc(p.everything(), func(state int) bool { return !inside[state] })
		known := func(f *Face) bool { return slices.Equal(f.present, members) }
		if len(members) == p.s.N || slices.ContainsFunc(p.faces, known) {
			return members
		}
		grew, x := false, p.seed(members)
		note := func(x []float64) {
			for i, value := range x {
				if value != 0 && !inside[i] && !math.IsNaN(value) {
					inside[i], grew = true, true
				}
			}
		}
		// A run that fails has shown what it fed until then.
		_ = p.advance(x, runTolerance, func(step *ode.Step) bool { note(step.After); return true })
		if note(x); !grew {
			return members
		}
	}
}

// Faces lists the faces on which periodic solutions are sought, from the smallest up. It reports whether those are all that matter.
func (p *Map) Faces() (faces []*Face, complete bool) {
	if p.signed {
		return []*Face{p.FaceAround()}, true
	}
	unforced, complete := p.s.Faces()
	faces = []*Face{p.healthy()}
	for _, f := range append([]*structure.Face{p.s.Whole}, unforced...) {
		// Of a family, the disease-free state that the start leads to stands for all.
		if f.Family && !p.infected(f.States) {
			continue
		}
		if len(faces) == maxFaces {
			complete = false
		} else if face := p.FaceAround(f.States...); !slices.Contains(faces, face) && p.holdsTotals(face) {
			faces = append(faces, face)
		}
	}
	slices.SortStableFunc(faces, func(a, b *Face) int { return len(a.States) - len(b.States) })
	return faces, complete
}

// holdsTotals reports whether a face has a state of each conserved total that is not 0.
func (p *Map) holdsTotals(f *Face) bool {
	start := p.s.System.Start()
	return !slices.ContainsFunc(p.FaceAround(p.everything()...).Laws, func(l structure.Law) bool {
		return l.Total(start) != 0 && !slices.ContainsFunc(l.States, func(state int) bool { return slices.Contains(f.present, state) })
	})
}

// healthy gives the face of the population before any infection.
func (p *Map) healthy() *Face { return p.FaceOf(p.s.BeforeInfection()) }

// totals are the laws of a face at one value of the field, with a state that has their totals.
type totals struct {
	structure.Face
	reference []float64
}

// totalsOf gives those of a face at the present value. The events before Time may have changed them from the start's.
func (p *Map) totalsOf(f *Face) totals {
	t := totals{Face: f.Face}
	if f.Laws == nil {
		return t
	}
	if p.reweighs {
		sameDependent := func(a, b structure.Law) bool { return a.Dependent == b.Dependent }
		if laws := p.lawsAmong(f.present); slices.EqualFunc(laws, f.Laws, sameDependent) {
			t.Laws = laws
		}
		p.s.Set(p.field, p.value)
		p.s.RefreshLaws(p.s.Whole)
	}
	switch t.reference = p.s.System.Start(); {
	case f.Absent == nil:
	case p.model.Infected() != nil && !p.infected(f.States):
		t.reference = p.s.BeforeInfection()
	default:
		t.reference = p.s.Reference(f.unforced)
	}
	if led := slices.Clone(t.reference); p.clock.settles && p.leadIn(led) == nil {
		t.reference = led
	}
	return t
}

// encode gives the coordinates of a state: the logarithms of counts, and else the states in units of their size.
func (p *Map) encode(f *Face, x []float64) []float64 {
	z := vector.Pick(x, f.Coordinates)
	for j, state := range f.Coordinates {
		if p.signed {
			z[j] /= p.size[state]
		} else {
			z[j] = math.Log(z[j])
		}
	}
	return z
}

// decode writes the state that has some coordinates, with its counters at 0. It reports whether that is a state of the face.
func (p *Map) decode(t totals, z, x []float64) bool {
	clear(x)
	for j, state := range t.Coordinates {
		if p.signed {
			x[state] = z[j] * p.size[state]
		} else {
			x[state] = math.Exp(z[j])
		}
	}
	t.Complete(x, t.reference)
	for _, l := range t.Laws {
		if !p.read[l.Dependent] && !p.signed {
			x[l.Dependent] = max(x[l.Dependent], 0) // nothing reads it, so it need not hold Newton's method back
		}
	}
	return p.signed || !slices.ContainsFunc(t.States, func(state int) bool { return p.read[state] && !(x[state] > 0) })
}
