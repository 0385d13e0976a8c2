package bifurcation

import (
	"math"
	"slices"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// seedShares are the places inside the range at which equilibria are sought, to start branches from.
// They are irregular, so as not to fall on a special value.
var seedShares = []float64{0.4142, 0.7321, 0.1573}

const (
	// wideRange is the ratio of a range's ends above which the seeds are spread over its decades.
	wideRange = 100
	// A range from 0 gets one more seed at lowShare, for the decades below the others.
	lowShare = 0.0031
	// The seed at an end is insideShare of the field's unit from it, since a model is often degenerate or undefined at the very end.
	insideShare = 1e-9
	// The seed at the field's default is offShare of its unit beside it, in case the default is special.
	offShare = 1e-4 * math.Pi
)

// seed is an equilibrium from which a branch can be followed.
type seed struct {
	equilibrium.Root
	parameter *parameter
	value     float64
	// atEnd tells that the seed is at an end of the range, where it may be a fold or on the boundary of its face.
	atEnd bool
}

// seeds searches for equilibria at several values across the range, and at its ends.
func (t *tracer) seeds() (seeds []seed, err error) {
	spread := t.Range
	spread.Log = spread.Low > 0 && spread.High > wideRange*spread.Low
	var values []float64
	for _, share := range seedShares {
		values = append(values, spread.At(share))
	}
	if spread.Low == 0 {
		values = append(values, spread.At(lowShare))
	}
	if t.sparing {
		values = values[:1]
	}
	for _, value := range values {
		found, err := t.search(value)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(found, seed.inContinuum) {
			t.warn("Some equilibria form a continuum, which is not drawn.")
		}
		seeds = append(seeds, slices.DeleteFunc(found, seed.inContinuum)...)
	}
	sameWeights := func(a, b structure.Law) bool { return slices.Equal(a.Weights, b.Weights) }
	t.first.lawsMove = slices.ContainsFunc(seeds, func(s seed) bool {
		return !slices.EqualFunc(s.parameter.s.Whole.Laws, t.first.s.Whole.Laws, sameWeights)
	})
	for _, s := range seeds {
		s.parameter.lawsMove = t.first.lawsMove
	}
	// A closed branch may lie between those, and is then most likely found where the model's author put the field.
	own := t.model.Fields()[t.Range.Field].Default
	if beside := own + offShare*t.first.Unit(own); !t.sparing && t.Range.Low < own && beside < t.Range.High {
		seeds = append(seeds, t.extraSeeds(beside)...)
	}
	for _, value := range t.first.insideEnds() {
		for _, s := range t.extraSeeds(value) {
			s.atEnd = true
			seeds = append(seeds, s)
		}
	}
	return seeds, nil
}

// search looks for the equilibria at one value.
func (t *tracer) search(value float64) (seeds []seed, err error) {
	at, err := t.model.With(t.Range.Field, value)
	if err != nil {
		return nil, err
	}
	if at.Forcing().Forced() {
		return nil, equilibrium.ErrForced
	}
	s := structure.New(at)
	s.Positive = s.Positive && t.positiveThroughout()
	p := newParameter(s, t.Range)
	if p.s.NoLaw {
		return nil, structure.ErrNoLaw
	}
	if state, _, found := p.s.Mismatch(); found {
		t.warn("In this range " + at.States()[state].Label + " does not always start with those whom the past has put into it. " +
			"The difference stays for ever, and shifts the branches.")
	}
	if t.first == nil {
		t.first = p
	}
	p.lawsMove = t.first.lawsMove
	t.searched = append(t.searched, value)
	roots, complete := equilibrium.Search(t.ctx, p.s, equilibrium.Quick)
	if !complete {
		t.warn("This model can have very many equilibria; the branches shown may not be all.")
	}
	for _, r := range roots {
		seeds = append(seeds, seed{Root: r, parameter: p, value: value})
	}
	return seeds, nil
}

// extraSeeds searches at a value that may be extreme. It leaves out what only rounding makes of
// the model there: a total that seems conserved, a continuum, or a state that is as good as infinite.
func (t *tracer) extraSeeds(value float64) []seed {
	seeds, _ := t.search(value) // where the model is undefined it has no equilibria
	return slices.DeleteFunc(seeds, func(s seed) bool {
		own := s.parameter.s
		return s.inContinuum() || len(own.Whole.Laws) != len(t.first.s.Whole.Laws) || dense.MaxAbs(s.X) > equilibrium.Unbounded*own.Scale
	})
}

// inContinuum reports whether the seed is one of a family that no conservation law picks a member of.
func (s seed) inContinuum() bool { return s.Family && !s.Face.Family && s.parameter.s.NonNegative() }

// fromSeeds follows the branch through each seed, from the smallest face up, so that a branch is entered where it is born.
func (t *tracer) fromSeeds(seeds []seed) {
	slices.SortStableFunc(seeds, func(a, b seed) int { return len(a.Face.States) - len(b.Face.States) })
	for _, s := range seeds {
		b := newBranch(s.parameter, s.Face, s.value)
		if start, ok := b.follower.AtParameter(append(b.Unknowns(s.X), s.value), 1); ok {
			t.through(b, start)
		} else if !s.atEnd {
			t.lost("equilibria", s.value)
		}
	}
}
