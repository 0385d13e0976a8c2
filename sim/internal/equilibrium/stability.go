package equilibrium

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

const (
	// eigenvalueNoise is the rounding error of an eigenvalue, as a share of the fastest rate or largest eigenvalue.
	eigenvalueNoise = 1e-12
	// splitPair is how far rounding can split a repeated real eigenvalue into a complex pair: the root of the machine's precision.
	splitPair = 1e-7
)

// Stability tells what small disturbances do.
type Stability string

// The kinds of stability. Marginal means that the eigenvalues do not decide.
const (
	Stable   Stability = "stable"
	Unstable Stability = "unstable"
	Marginal Stability = "marginal"
)

// Spectrum is the eigenvalues of the Jacobian at a state, without the zero of each conservation law.
// With delays it is the rightmost characteristic roots, whose number varies.
type Spectrum struct {
	Values []complex128 // from the greatest real part down; nil if the Jacobian is not finite
	Noise  float64      // the size below which a real part is rounding error
}

// SpectrumAt gives the spectrum at x.
func SpectrumAt(s *structure.Structure, x []float64) Spectrum {
	if s.Delayed() {
		return RootsAmong(s, s.Whole.States, s.Whole.Laws, x)
	}
	jacobian, fastest := s.Whole.Reduce(s.Jacobian(x)), s.FastestRates(x)
	whole := spectrumOf(jacobian, dense.MaxAbs(fastest))
	if slices.ContainsFunc(whole.Values, func(v complex128) bool { return math.Abs(real(v)) <= whole.Noise }) {
		return joined(blockSpectra(jacobian, vector.Pick(fastest, s.Whole.Coordinates)))
	}
	return whole
}

// SpectrumOn gives the spectrum at an equilibrium of a face. On a family it takes the eigenvalues of the absent
// states apart from the family's zeros, since they would lose half of their digits where one comes near those.
func SpectrumOn(s *structure.Structure, f *structure.Face, x []float64) Spectrum {
	if !f.Family || s.Delayed() {
		return SpectrumAt(s, x)
	}
	jacobian, absent := s.Jacobian(x), slices.DeleteFunc(slices.Clone(s.Whole.States), f.Has)
	if dense.MaxAbs(jacobian.Select(absent, f.States).Data) != 0 {
		return SpectrumAt(s, x)
	}
	fastest := s.FastestRates(x)
	whole := joined(slices.Concat(
		blockSpectra(f.Reduce(jacobian), vector.Pick(fastest, f.Coordinates)),
		blockSpectra(jacobian.Select(absent, absent), vector.Pick(fastest, absent)),
		[]Spectrum{{Values: make([]complex128, len(f.Laws))}},
	))
	// That is the spectrum of all states, in which each law of the whole space has a zero.
	for range min(len(s.Whole.Laws), len(whole.Values)) {
		least := slices.MinFunc(whole.Values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
		zero := slices.Index(whole.Values, least)
		whole.Values = slices.Delete(whole.Values, zero, zero+1)
	}
	return whole
}

func spectrumOf(jacobian dense.Matrix, fastestRate float64) Spectrum {
	values, ok := dense.Eigenvalues(jacobian)
	if !ok {
		return Spectrum{}
	}
	largest := fastestRate
	for _, value := range values {
		largest = max(largest, math.Abs(real(value)), math.Abs(imag(value)))
	}
	return Spectrum{Values: values, Noise: eigenvalueNoise * largest}
}

// blockSpectra gives the spectrum of each block of a Jacobian, given the fastest rate in each row.
func blockSpectra(jacobian dense.Matrix, fastest []float64) (parts []Spectrum) {
	for _, block := range dense.Blocks(jacobian) {
		parts = append(parts, spectrumOf(jacobian.Select(block, block), dense.MaxAbs(vector.Pick(fastest, block))))
	}
	return parts
}

// joined puts the spectra of blocks together. The noise of a very fast block
// is left out where it would swamp an eigenvalue that its own block gives clearly.
func joined(parts []Spectrum) (whole Spectrum) {
	leastClear := math.Inf(1)
	for _, part := range parts {
		if part.Values == nil {
			return Spectrum{}
		}
		for _, value := range part.Values {
			if size := math.Abs(real(value)); size > part.Noise {
				leastClear = min(leastClear, size)
			} else {
				whole.Noise = max(whole.Noise, part.Noise)
			}
		}
		whole.Values = append(whole.Values, part.Values...)
	}
	for _, part := range parts {
		if part.Noise < leastClear {
			whole.Noise = max(whole.Noise, part.Noise)
		}
	}
	dense.SortEigenvalues(whole.Values)
	return whole
}

// CanSpread reports whether a few infected would multiply among the uninfected
// of x, at a rate above a share of their own rates. It is true if that cannot be told.
func CanSpread(s *structure.Structure, x []float64, share float64) bool {
	x, infected := slices.Clone(x), s.Model.Infected()
	for _, state := range infected {
		x[state] = 0
	}
	if stability, _ := abruptStability(s, x); stability != "" {
		return stability == Unstable
	}
	if s.Delayed() {
		return RootsOfInfection(s, x).grows(share)
	}
	grows := func(part Spectrum) bool { return part.grows(share) }
	return slices.ContainsFunc(blockSpectra(s.Jacobian(x).Select(infected, infected), vector.Pick(s.FastestRates(x), infected)), grows)
}

// Describe names the equilibrium x from its spectrum.
func Describe(s *structure.Structure, x []float64, spectrum Spectrum, family bool) Equilibrium {
	e := Equilibrium{Kind: KindOf(s, x), State: s.Reported(x), Family: family, Stability: Marginal, Name: "no linearisation"}
	if e.Kind == DiseaseFree {
		if stability, name := abruptStability(s, x); stability != "" {
			e.Stability, e.Name = stability, name
			return e
		}
	}
	if s.Delayed() && spectrum.Values == nil && dense.Finite(s.Jacobian(x).Data...) {
		e.Name = Unresolved
	}
	if len(spectrum.Values) != len(s.Whole.Coordinates) && (!s.Delayed() || spectrum.Values == nil) {
		return e
	}
	e.Eigenvalues = slices.Clone(spectrum.Values)
	for i, value := range e.Eigenvalues {
		if math.Abs(real(value)) <= spectrum.Noise {
			value = complex(0, imag(value))
		}
		if math.Abs(imag(value)) <= spectrum.Noise+splitPair*math.Abs(real(value)) {
			value = complex(real(value), 0)
		}
		e.Eigenvalues[i] = value
	}
	if e.Stability, e.Name = classify(e.Eigenvalues, family); s.Delayed() {
		e.Stability, e.Name = classifyDelayed(e.Eigenvalues, family)
	}
	return e
}

// abruptStability serves a state without infection at which the last few infected do not change in proportion to their
// number, so that eigenvalues say nothing: with a removal of so many a day, or an incidence such as √I. It is empty for any other.
func abruptStability(s *structure.Structure, x []float64) (Stability, string) {
	const (
		few    = 1e-200 // of a typical state
		abrupt = 1e15   // a rate per head that no term in proportion to the infected has
	)
	beside := slices.Clone(x)
	for _, state := range s.Model.Infected() {
		beside[state] = few * s.Scale
	}
	rates := slices.Clone(s.Rates(beside))
	switch perHead := s.TotalInfected(rates) / (few * s.Scale); {
	case !(math.Abs(perHead) > abrupt) || s.TotalInfected(s.Rates(x)) != 0:
		return "", ""
	case perHead > 0:
		return Unstable, "left at once by any infection"
	}
	if s.Delayed() {
		return "", ""
	}
	// The states that are emptied at once drop out, and the others decide.
	others := slices.DeleteFunc(slices.Clone(s.Whole.Coordinates), func(i int) bool { return s.Infected[i] && rates[i] < -abrupt*beside[i] })
	for k, state := range others {
		others[k], _ = slices.BinarySearch(s.Whole.Coordinates, state)
	}
	values, ok := dense.Eigenvalues(s.Whole.Reduce(s.Jacobian(x)).Select(others, others))
	if !ok || len(values) > 0 && real(values[0]) > 0 {
		return "", ""
	}
	return Stable, "reached in finite time"
}

// classify names an equilibrium by its eigenvalues, which come from the greatest real part down.
func classify(values []complex128, family bool) (Stability, string) {
	if len(values) == 0 {
		return Stable, "fixed by the totals"
	}
	leading, last := values[0], values[len(values)-1]
	shape := "node"
	if slices.ContainsFunc(values, func(v complex128) bool { return imag(v) != 0 }) {
		shape = "focus"
	}
	switch {
	case real(leading) < 0:
		return Stable, "stable " + shape
	case real(leading) > 0 && family:
		return Unstable, "unstable family"
	case real(leading) > 0 && imag(leading) != 0:
		return Unstable, "unstable focus"
	case real(leading) > 0 && real(last) < 0 && shape == "focus":
		return Unstable, "saddle-focus"
	case real(leading) > 0 && real(last) < 0:
		return Unstable, "saddle"
	case real(leading) > 0:
		return Unstable, "unstable " + shape
	case family:
		return Marginal, "neutral family"
	case imag(leading) != 0:
		return Marginal, "centre"
	}
	return Marginal, "at a threshold"
}

// IsCentre reports whether an isolated equilibrium has its leading pair of eigenvalues on the imaginary axis.
func (e Equilibrium) IsCentre() bool { return e.Stability == Marginal && !e.Family && e.leadingPair() }

// SpiralsOut reports whether some disturbances grow as they turn about the equilibrium.
func (e Equilibrium) SpiralsOut() bool {
	return slices.ContainsFunc(e.Eigenvalues, func(v complex128) bool { return real(v) > 0 && imag(v) != 0 })
}

func (e Equilibrium) leadingPair() bool { return len(e.Eigenvalues) > 0 && imag(e.Eigenvalues[0]) != 0 }

// StableWithin reports whether no disturbance of the equilibrium x grows that stays on a face.
func StableWithin(s *structure.Structure, f *structure.Face, x []float64) bool {
	if s.Delayed() && len(f.Coordinates) > 0 && len(f.Coordinates) <= MaxStates {
		return !RootsAmong(s, f.States, f.Laws, x).grows(eigenvalueNoise)
	}
	return steadyFormIsStable(s, f, x)
}

// steadyFormIsStable is StableWithin with any delays left out.
func steadyFormIsStable(s *structure.Structure, f *structure.Face, x []float64) bool {
	if len(f.Coordinates) > MaxStates {
		return true // too large to check; the run has come here, or the equations are linear
	}
	values, ok := dense.Eigenvalues(f.Reduce(s.Jacobian(x)))
	return ok && (len(values) == 0 || real(values[0]) <= eigenvalueNoise*s.FastestRate(x))
}
