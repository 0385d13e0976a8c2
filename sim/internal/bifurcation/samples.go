package bifurcation

import (
	"cmp"
	"math"
	"slices"

	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	// bendSafety is how many times more a real part may bend between two samples than their neighbours suggest.
	bendSafety = 4
	// maxHalvings of a step tell two bifurcations apart that lie a millionth of it from each other.
	maxHalvings = 20
	// maxAddedSamples limits the halving where the eigenvalues are rough all along a branch.
	maxAddedSamples = 400
	// zeroTolerance is the share of a step to which a point is located.
	zeroTolerance = 1e-13
	// justInside is a share of the first and the last step. A sample there shows how the real parts leave the end.
	justInside = 0.01
)

// role tells why a sample was taken.
type role int

const (
	alongBranch role = iota
	besideCrossing
	atCrossing
)

// sample is a point of a branch with its spectrum.
type sample struct {
	continuation.Point
	place float64 // the scaled distance along the branch
	role  role
	equilibrium.Spectrum
	// moving are the eigenvalues without those that are zero all along the branch, as on a family.
	moving []complex128
}

// growth gives the k-th greatest real part, or NaN if there is no spectrum.
func (s *sample) growth(k int) float64 {
	if k >= len(s.moving) {
		return math.NaN()
	}
	return real(s.moving[k])
}

// definite reports whether the sign of the k-th greatest real part is known.
func (s *sample) definite(k int) bool { return math.Abs(s.growth(k)) > s.Noise }

// decisive reports whether that sign may show a crossing. Where a branch nears the boundary of its face,
// several eigenvalues can fade together, and are then less exact than their noise suggests.
func (s *sample) decisive(k int) bool {
	return s.definite(k) && (math.Abs(s.Slope()) > byBoundary || math.Abs(s.growth(k)) > definiteInside*s.Noise)
}

// sampleOf takes the spectrum at a point of the branch.
func (b *branch) sampleOf(p continuation.Point, place float64) *sample {
	s := &sample{Point: p, place: place, Spectrum: equilibrium.SpectrumOn(b.Structure, b.Face, b.at(p))}
	s.moving = withoutZeros(s.Values, b.neutral)
	return s
}

// withoutZeros leaves out so many of the eigenvalues that are nearest to the imaginary axis.
func withoutZeros(values []complex128, zeros int) []complex128 {
	for range min(zeros, len(values)) {
		least := slices.MinFunc(values, func(a, b complex128) int { return cmp.Compare(math.Abs(real(a)), math.Abs(real(b))) })
		i := slices.Index(values, least)
		values = slices.Concat(values[:i], values[i+1:])
	}
	return values
}

// samplePath takes a sample at each step of the path.
func (b *branch) samplePath() {
	neutral, place := b.N, 0.0
	for i, p := range b.path {
		if i > 0 {
			before := b.path[i-1]
			place += (continuation.Distance(before.U, p.U, before.Scale) + continuation.Distance(before.U, p.U, p.Scale)) / 2
		}
		s := b.sampleOf(p, place)
		b.places, b.samples = append(b.places, place), append(b.samples, s)
		if s.Values != nil {
			zeros := 0
			for k := range s.Values {
				if !s.definite(k) {
					zeros++
				}
			}
			neutral = min(neutral, zeros)
		}
	}
	b.neutral = neutral
	for _, s := range b.samples {
		s.moving = withoutZeros(s.Values, neutral)
	}
	if last := len(b.path) - 1; last > 0 {
		b.addSampleAt(justInside * b.places[1])
		b.addSampleAt(place - justInside*b.stepAt(place))
	}
}

// directions is the number of eigenvalues that can change sign along the branch.
func (b *branch) directions() int {
	if b.Delayed() {
		return b.delayedDirections()
	}
	return len(b.Whole.Coordinates) - b.neutral
}

// stepIndex tells at which point of the path the step begins that holds a place.
func (b *branch) stepIndex(place float64) int {
	next, _ := slices.BinarySearch(b.places, place)
	return min(max(next, 1), len(b.places)-1) - 1
}

// stepAt gives the length of the step that holds a place.
func (b *branch) stepAt(place float64) float64 {
	i := b.stepIndex(place)
	return b.places[i+1] - b.places[i]
}

// sampleAt returns nil if the branch cannot be found at a place.
func (b *branch) sampleAt(place float64) *sample {
	i := b.stepIndex(place)
	p, ok := b.follower.Between(b.path[i], b.path[i+1], (place-b.places[i])/b.stepAt(place))
	if !ok {
		return nil
	}
	return b.sampleOf(p, place)
}

// zeroBetween finds the sample at which a test is nearest to 0, between two at which it has opposite signs.
func (b *branch) zeroBetween(from, to *sample, test func(*sample) float64) *sample {
	best := from
	scalar.Root(func(place float64) float64 {
		s := b.sampleAt(place)
		if s == nil {
			return math.NaN()
		}
		if math.Abs(test(s)) <= math.Abs(test(best)) {
			best = s
		}
		return test(s)
	}, from.place, to.place, test(from), test(to), zeroTolerance*b.stepAt(from.place))
	return best
}

// sampleIndex gives the position of the first sample that does not lie before a place, and reports whether it lies at it.
func (b *branch) sampleIndex(place float64) (int, bool) {
	return slices.BinarySearchFunc(b.samples, place, func(s *sample, place float64) int { return cmp.Compare(s.place, place) })
}

// addSample puts a sample in its place, instead of any that is there.
func (b *branch) addSample(s *sample) {
	if i, found := b.sampleIndex(s.place); found {
		b.samples[i] = s
	} else {
		b.samples = slices.Insert(b.samples, i, s)
	}
}

// addSampleAt returns the sample that it has added, or nil.
func (b *branch) addSampleAt(place float64) *sample {
	if !(place > 0 && place < b.places[len(b.places)-1]) {
		return nil
	}
	s := b.sampleAt(place)
	if s != nil {
		b.addSample(s)
	}
	return s
}

// refine halves the gaps between samples until no eigenvalue can cross the axis and come back within one.
func (b *branch) refine() {
	limit := len(b.samples) + maxAddedSamples
	for range maxHalvings {
		var middles []float64
		for i := range len(b.samples) - 1 {
			if b.mayHideCrossings(i) {
				middles = append(middles, (b.samples[i].place+b.samples[i+1].place)/2)
			}
		}
		before := len(b.samples)
		for _, place := range middles[:min(len(middles), limit-before)] {
			b.addSampleAt(place)
		}
		if len(b.samples) == before {
			return
		}
	}
}

// mayHideCrossings looks at the gap after sample i. Beside each real part it takes the sum of two neighbours, which
// is zero at a Hopf point too, and stays smooth where a complex pair turns real, as it does between that and a fold.
func (b *branch) mayHideCrossings(i int) bool {
	first := max(i-1, 0)
	window := b.samples[first:min(i+3, len(b.samples))]
	var places, single, paired [4]float64
	for k := range b.directions() {
		noise := 0.0
		for j, s := range window {
			places[j], single[j], paired[j] = s.place, s.growth(k), s.growth(k)+s.growth(k+1)
			noise = max(noise, definiteInside*s.Noise)
		}
		n := len(window)
		if mayHideZeros(places[:n], single[:n], i-first, noise) || mayHideZeros(places[:n], paired[:n], i-first, noise) {
			return true
		}
	}
	return false
}

// mayHideZeros reports whether a function may have more zeros between x[i] and x[i+1] than its signs there show.
// A parabola that bends by c over the gap is monotonic if it changes by more than c, and strays c/4 from its chord.
func mayHideZeros(x, y []float64, i int, noise float64) bool {
	clearance := math.Abs(y[i+1] - y[i])
	if y[i]*y[i+1] > 0 {
		clearance = max(clearance, 4*min(math.Abs(y[i]), math.Abs(y[i+1])))
	}
	if c := bend(x, y, i); !(bendSafety*c > clearance && c > noise) {
		return false
	}
	// Towards the boundary of a face a real part fades exponentially, which bends much and hides nothing.
	var logs [4]float64
	for j := range y {
		logs[j] = math.Log(y[j] / y[i])
	}
	return !(bendSafety*bend(x, logs[:len(y)], i) < 1)
}

// bend gives the greatest second divided difference of some values, times the square of the gap after x[i].
func bend(x, y []float64, i int) (greatest float64) {
	for j := 2; j < len(x); j++ {
		second := ((y[j]-y[j-1])/(x[j]-x[j-1]) - (y[j-1]-y[j-2])/(x[j-1]-x[j-2])) / (x[j] - x[j-2])
		greatest = max(greatest, math.Abs(second))
	}
	return greatest * (x[i+1] - x[i]) * (x[i+1] - x[i])
}
