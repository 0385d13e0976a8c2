package bifurcation

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/dense"
)

// Bifurcations are found from the real parts of the eigenvalues, sorted. Each of these
// is a continuous function along a branch, and is zero only where an eigenvalue is on
// the imaginary axis; so a neutral saddle, where λ₁ + λ₂ = 0, is never taken for a Hopf point.

const (
	// The unstable directions are counted again at besideShare of a step to either side of a crossing.
	besideShare = 1e-4
	// jumpShare is the share of its change over a step that a real part may keep at a
	// crossing. If more is left it has jumped across zero, as at the corner of a min or an if.
	jumpShare = 1e-5
	// definiteInside times its noise is what a real part must reach inside the range, for a zero at the end to be a bifurcation.
	definiteInside = 100
	// maxCrossings ends the work on a branch whose eigenvalues are all rounding error. Two for each of maxStates stay below it.
	maxCrossings = 250
	// nearlyZero is the share of the range, or of a typical state, below which a coordinate of a crossing is tried at exactly 0.
	nearlyZero = 1e-7
)

// crossing is a point at which an eigenvalue passes the imaginary axis.
type crossing struct {
	*sample
	rank int // of the eigenvalue, from the greatest real part down
	// before and after are the nearest samples at which the sign of its real part is known.
	before, after *sample
	// jump tells that the real part changes sign without being zero.
	jump bool
}

func (c crossing) value() complex128 { return c.moving[c.rank] }

// rising reports whether the real part is positive for greater values of the field.
func (c crossing) rising() bool {
	return (c.after.growth(c.rank) > 0) == (c.after.Parameter() > c.Parameter())
}

// turns reports whether the branch turns back in the field.
func (c crossing) turns() bool { return c.before.Slope()*c.after.Slope() < 0 }

// detect locates crossings until the count of unstable directions changes nowhere else along a branch, and identifies the new ones.
func (t *tracer) detect(b *branch) {
	if len(b.path) < 2 {
		return
	}
	b.refine()
	known := len(b.crossings)
	for len(b.crossings) < maxCrossings {
		c, found := b.unexplainedChange()
		if !found {
			break
		}
		b.crossings = append(b.crossings, b.locate(c))
	}
	b.crossings = append(b.crossings, b.crossingsAtEnds()...)
	for _, c := range b.crossings[known:] {
		if c.jump {
			t.jumps = append(t.jumps, c.Parameter())
		} else {
			t.identify(b, b.narrowed(c))
		}
	}
}

// unexplainedChange finds two samples between which a real part changes sign, at no crossing that is known.
func (b *branch) unexplainedChange() (crossing, bool) {
	for k := range b.directions() {
		var before *sample
		for _, s := range b.samples {
			if !s.decisive(k) {
				continue
			}
			if before != nil && (before.growth(k) > 0) != (s.growth(k) > 0) && !b.crossesBetween(before, s, k) {
				return crossing{rank: k, before: before, after: s}, true
			}
			before = s
		}
	}
	return crossing{}, false
}

// crossesBetween reports whether the k-th real part is zero at a known crossing from one sample to another.
func (b *branch) crossesBetween(from, to *sample, k int) bool {
	return slices.ContainsFunc(b.crossings, func(c crossing) bool {
		return from.place <= c.place && c.place <= to.place && (c.rank == k || k < len(c.moving) && !c.definite(k))
	})
}

// locate finds the crossing between two samples. The samples that it adds beside it show any other that they enclosed.
func (b *branch) locate(c crossing) crossing {
	k, step := c.rank, b.stepAt(c.before.place)
	best := b.zeroBetween(c.before, c.after, func(s *sample) float64 { return s.growth(k) })
	located := *best
	located.Noise = max(best.Noise, min(c.before.Noise, c.after.Noise)) // a model's only eigenvalue is its own scale, which is 0 here
	left := math.Abs(best.growth(k))
	c.sample, c.jump = &located, left > jumpShare*math.Abs(c.after.growth(k)-c.before.growth(k))+located.Noise
	if c.jump {
		return c
	}
	// Twice what is left also covers the other eigenvalue of a pair.
	c.Noise = max(c.Noise, 2*left)
	beside := func(side float64) *sample {
		s := b.addSampleAt(c.place + side*besideShare*step)
		if s != nil {
			s.role = besideCrossing
		}
		return s
	}
	before, after := beside(-1), beside(1)
	if before != nil && after != nil && continuation.Crossed(before.Point, after.Point) && before.growth(k)*after.growth(k) < 0 {
		c.sample = b.interpolatedZero(c.sample, before, after, k)
	}
	c.sample = b.withExactZeros(c.sample, k)
	c.role = atCrossing
	b.addSample(c.sample)
	return c
}

// interpolatedZero corrects a crossing of two branches from the samples beside it, since Newton's method finds only half of its digits.
func (b *branch) interpolatedZero(found, before, after *sample, k int) *sample {
	p, share := before.Point, before.growth(k)/(before.growth(k)-after.growth(k))
	p.U = slices.Clone(p.U)
	for j := range p.U {
		p.U[j] += share * (after.U[j] - before.U[j])
	}
	if continuation.Distance(p.U, found.U, p.Scale) < pointTolerance {
		return found
	}
	s := b.sampleOf(p, found.place)
	s.Noise = max(found.Noise, 2*math.Abs(s.growth(k)))
	return s
}

// narrowed gives a crossing the nearest samples on either side at which the sign of its real part is known.
func (b *branch) narrowed(c crossing) crossing {
	for _, s := range b.samples {
		switch {
		case !s.definite(c.rank):
		case c.before.place < s.place && s.place < c.place:
			c.before = s
		case c.place < s.place && s.place < c.after.place:
			c.after = s
		}
	}
	return c
}

// crossingsAtEnds finds those at the very ends of the range, where there is no other side to show a change of sign.
func (b *branch) crossingsAtEnds() (found []crossing) {
	for _, end := range []int{0, len(b.samples) - 1} {
		s, inner := b.samples[end], b.samples[max(end-1, 1)]
		// A model is often degenerate where a rate is 0.
		if value := s.Parameter(); value == 0 || value != b.parameter.low && value != b.parameter.high {
			continue
		}
		for k := range s.moving {
			if !s.definite(k) && math.Abs(inner.growth(k)) > definiteInside*inner.Noise && !b.crossesBetween(s, s, k) {
				found = append(found, crossing{sample: s, rank: k, before: inner, after: inner})
				break
			}
		}
	}
	return found
}

// withExactZeros sets the field and the states of a crossing to 0 where that satisfies its equations as well as their tiny values do.
func (b *branch) withExactZeros(s *sample, k int) *sample {
	last := len(s.U) - 1
	var small []int
	for j, value := range s.U[:last] {
		if !b.Logs && value != 0 && math.Abs(value) < nearlyZero*b.Scale {
			small = append(small, j)
		}
	}
	if p := b.parameter; p.low < 0 && p.high > 0 && s.U[last] != 0 && math.Abs(s.U[last]) < nearlyZero*(p.high-p.low) {
		small = append(small, last)
	}
	miss := func(u []float64) float64 {
		if b.set(u[last]); !b.Residuals(u, b.shifted, dense.Matrix{}) {
			return math.NaN()
		}
		return dense.MaxAbs(b.shifted)
	}
	try := func(unknowns ...int) {
		p := s.Point
		p.U = slices.Clone(p.U)
		for _, j := range unknowns {
			p.U[j] = 0
		}
		if zeroed := b.sampleOf(p, s.place); miss(p.U) <= miss(s.U)+residualNoise && math.Abs(zeroed.growth(k)) <= s.Noise {
			zeroed.Noise = s.Noise
			s = zeroed
		}
	}
	if len(small) > 1 {
		try(small...) // on the branch x = p, neither can be changed alone
	}
	for _, j := range small {
		try(j)
	}
	return s
}
