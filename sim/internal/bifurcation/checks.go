package bifurcation

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/continuation"
)

const (
	// maxCheckRounds limits how often the stretches that a repair has cut are searched in turn.
	maxCheckRounds = 4
	// narrowStretch is the share of the field's unit below which the equilibria of a stretch are too nearly double to search for.
	narrowStretch = 1e-6
	// leastTurn is the slope in the field below which its sign may be rounding error.
	leastTurn = 1e-9
)

// checkStretches holds the diagram against a fresh search in each stretch between two points that has had none.
func (t *tracer) checkStretches() {
	for range maxCheckRounds {
		cuts := []float64{t.Range.Low, t.Range.High}
		for _, p := range t.Points {
			cuts = append(cuts, p.Value)
		}
		slices.Sort(cuts)
		var seeds []seed
		for i, to := range cuts[1:] {
			from := cuts[i]
			searched := slices.ContainsFunc(t.searched, func(value float64) bool { return from < value && value < to })
			if middle := from + seedShares[0]*(to-from); !searched && to-from > narrowStretch*t.first.Unit(middle) {
				seeds = append(seeds, t.extraSeeds(middle)...)
			}
		}
		if seeds == nil {
			return
		}
		t.fromSeeds(seeds)
	}
}

// checkStability holds a branch against an equilibrium that was found on it by other means. If
// that has another count of unstable directions than the samples on both sides, crossings were missed.
func (t *tracer) checkStability(b *branch, p continuation.Point, place float64) {
	i, found := b.sampleIndex(place)
	if found || i == 0 || i == len(b.samples) {
		return
	}
	s, before, after := b.sampleOf(p, place), b.samples[i-1], b.samples[i]
	for k := range b.directions() {
		differs := func(other *sample) bool { return s.definite(k) && other.definite(k) && s.growth(k)*other.growth(k) < 0 }
		if differs(before) && differs(after) && b.addSampleAt(place) != nil {
			t.detect(b)
			return
		}
	}
}

// checkTurns sees to it that a branch turns back only at a listed point.
func (t *tracer) checkTurns(b *branch) {
	var before *sample
	for _, s := range slices.Clone(b.samples) {
		if math.Abs(s.Slope()) < leastTurn {
			continue
		}
		if before != nil && before.Slope()*s.Slope() < 0 && !t.listsPointBetween(b, before, s) {
			t.locateTurn(b, before, s)
		}
		before = s
	}
}

// listsPointBetween reports whether a fold or a branch point lies on a branch from one sample to another.
func (t *tracer) listsPointBetween(b *branch, from, to *sample) bool {
	return slices.ContainsFunc(t.Points, func(p Point) bool {
		u := append(b.Unknowns(p.State), p.Value)
		return p.Kind != Hopf && nearChord(from.U, to.U, u, from.Scale)
	})
}

// locateTurn finds a fold from the turn of its branch, and lists it if an eigenvalue is zero there too.
// The count of unstable directions misses a fold that all but coincides with a Hopf point.
func (t *tracer) locateTurn(b *branch, before, after *sample) {
	turn := b.zeroBetween(before, after, (*sample).Slope)
	// The determinant passes 0 at a fold even where the eigenvalues, near a double zero, are too rough to show it.
	if determinantSign(before)*determinantSign(after) > 0 {
		t.jumps = append(t.jumps, turn.Parameter())
		return
	}
	turn.role = atCrossing
	b.addSample(turn)
	fold := b.pointAt(turn)
	fold.Kind = Fold
	t.add(b.parameter, fold)
}

// determinantSign gives the sign of the product of the eigenvalues' negatives, in which those that decay play no part.
// It is 0 if rounding hides it.
func determinantSign(s *sample) (sign float64) {
	sign = 1
	for k, value := range s.moving {
		switch {
		case imag(value) != 0:
		case !s.definite(k):
			return 0
		case real(value) > 0:
			sign = -sign
		}
	}
	return sign
}
