package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"epiterm/sim/internal/observations"
)

const (
	// A curve misses the data if its systematic error has more than missedShare of their variance,
	// or more than plainShare where that error has more than twice the variance of the scatter about it.
	missedShare, plainShare = 0.25, 0.1
	// It must also be more than leastMiss of their size, which spares data that hardly vary.
	leastMiss = 0.05
	// A run of residuals on one side is no chance if it lies significant standard errors from none.
	significant = 2.3
	// Nor are residuals whose variance is roughness times that of the data about their own neighbours.
	roughness = 4
	// A curve that is offScale times too low or too high in all misses the data, however they scatter.
	offScale = 3
)

// missed gives the first series that a prediction misses, or -1.
func (f *fitter) missed(predicted []float64) int {
	from, _ := f.model.Span()
	for k, o := range f.predictor.observed {
		// A running total is judged as it stands, and by its increases, in which a miss shows far better.
		for _, kind := range slices.Compact([]observations.Kind{observations.Level, o.Kind}) {
			seen, curve := o, o
			seen.Kind, curve.Kind, curve.Values = kind, kind, f.parts[k].of(predicted)
			if misses(courseOf(seen, from).values, courseOf(curve, from).values, f.kind != Squares) {
				return k
			}
		}
	}
	return -1
}

// misses reports whether a curve departs from data by much, and in a way that their scatter does not explain. Scatter is unrelated
// from one value to the next, while a wrong curve stays on one side, so the mean product of neighbouring residuals is the square of the
// systematic error. Counts are compared by their roots, which evens out their scatter.
func misses(data, curve []float64, counts bool) bool {
	n := float64(len(data))
	if seen, drawn := floats.Sum(data), floats.Sum(curve); seen > significant*floats.Norm(data, 2) || len(data) < leastForScatter {
		if seen > 0 && slices.Min(data) > 0 && (drawn < seen/offScale || drawn > seen*offScale) {
			return true
		}
	}
	if len(data) < leastForScatter || !varies(data) {
		return false
	}
	if counts {
		data, curve = roots(data, curve)
	}
	residuals := floats.SubTo(make([]float64, len(data)), data, curve)
	products := floats.MulTo(make([]float64, len(data)-1), residuals[1:], residuals[:len(data)-1])
	systematic, whole, share := stat.Mean(products, nil), floats.Dot(residuals, residuals)/n, missedShare
	if systematic > 2*(whole-systematic) {
		share = plainShare
	}
	if much := max(share*stat.PopVariance(data, nil), leastMiss*leastMiss*floats.Dot(data, data)/n); systematic <= much {
		return false
	}
	if floats.Sum(products) > significant*floats.Norm(products, 2) {
		return true
	}
	// A brief peak gives too few products to tell. The second differences of pure scatter have 6 times its variance.
	bends := increases(increases(data)[1:])[1:]
	return whole > roughness*floats.Dot(bends, bends)/(6*(n-2))
}

// roots gives √y + √(y + 1) for counts, and √(4μ + 1) for their means, which agree on average even where
// most counts are 0 (Freeman and Tukey, Ann. Math. Statist. 21, 1950).
func roots(counts, means []float64) (seen, expected []float64) {
	for i, count := range counts {
		count = max(count, 0) // a running total may fall
		seen = append(seen, math.Sqrt(count)+math.Sqrt(count+1))
		expected = append(expected, math.Sqrt(4*max(means[i], 0)+1))
	}
	return seen, expected
}
