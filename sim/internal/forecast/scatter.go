package forecast

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/sim/internal/fit"
	"epiterm/sim/internal/numeric/dense"
)

const (
	// leastMean keeps a count that the model rules out from having no variance.
	leastMean = 1e-9
	// leastSigma, as a share of the largest value, is about the solver's own error. It keeps exact data from dividing by 0.
	leastSigma = roughTolerance
	// leastSpare stands in for the degrees of freedom of a series that the fields can follow exactly.
	leastSpare = 0.5
	// The dispersions that are weighed: so many, evenly spaced in their logarithms.
	leastDispersion, greatestDispersion, dispersions = 0.05, 1e7, 160
)

// scatter is how the values of a series lie about their means.
type scatter struct {
	loss fit.Loss
	// size is the standard deviation σ under Squares, and the dispersion k under NegativeBinomial.
	size float64
}

func (s scatter) variance(mean float64) float64 {
	mean = max(mean, 0) + leastMean
	switch s.loss {
	case fit.Squares:
		return s.size * s.size
	case fit.NegativeBinomial:
		return mean + mean*mean/s.size
	default:
		return mean
	}
}

// residual is about standard normal. For counts it is the signed root of the deviance.
func (s scatter) residual(value, mean float64) float64 {
	if s.loss == fit.Squares {
		return (mean - value) / s.size
	}
	return fit.CountResidual(s.loss, value, mean, s.size)
}

// draw gives a random value about a mean. A negative binomial count is a Poisson count whose mean has a gamma distribution.
func (s scatter) draw(mean float64, random *rand.Rand) float64 {
	switch {
	case s.loss == fit.Squares:
		return mean + s.size*random.NormFloat64()
	case !(mean > 0):
		return 0
	case s.loss == fit.NegativeBinomial:
		mean *= distuv.Gamma{Alpha: s.size, Beta: s.size, Src: random}.Rand()
	}
	return distuv.Poisson{Lambda: mean + leastMean, Src: random}.Rand()
}

// estimateScatter finds the scatter of a series about its fitted means, and the doubt in it.
// A value's leverage is the share of its error that the fit has followed, and which its residual therefore lacks.
func (s *series) estimateScatter(loss fit.Loss, means, leverages []float64) {
	switch loss {
	case fit.Squares: // the sum of squares over σ² has a χ² distribution
		spare := max(float64(len(means))-floats.Sum(leverages), leastSpare)
		root := max(floats.Distance(means, s.values, 2), leastSigma*dense.MaxAbs(s.values), leastMean*leastMean)
		s.likely = func(share float64) scatter {
			return scatter{loss, root / math.Sqrt(distuv.ChiSquared{K: spare}.Quantile(1-share))}
		}
	case fit.NegativeBinomial:
		sizes, cumulative := s.weighDispersions(means, leverages)
		s.likely = func(share float64) scatter {
			return scatter{loss, sizes[sort.SearchFloat64s(cumulative, share*cumulative[dispersions-1])]}
		}
	default:
		s.likely = func(float64) scatter { return scatter{loss: loss} }
	}
	s.scatter = s.likely(0.5)
}

// weighDispersions lists values of k from the greatest down, with the running sum of their probabilities. Those come from the
// likelihood, adjusted for the fitted means (Cox and Reid, J. R. Statist. Soc. B 49, 1987), and Jeffreys's prior for the variance.
// For large counts that is the χ² distribution of Squares, applied to their logarithms.
func (s *series) weighDispersions(means, leverages []float64) (sizes, cumulative []float64) {
	logGamma := func(x float64) float64 { value, _ := math.Lgamma(x); return value }
	sizes, weights := floats.LogSpan(make([]float64, dispersions), greatestDispersion, leastDispersion), make([]float64, dispersions)
	for j, k := range sizes {
		information := 0.0
		for i, y := range s.values {
			mean := max(means[i], 0) + leastMean
			weights[j] += logGamma(y+k) - logGamma(k) - (k-leverages[i]/2)*math.Log1p(mean/k) - y*math.Log1p(k/mean)
			information += mean * mean / ((mean + k) * (mean + k))
		}
		weights[j] += math.Log(information) / 2
	}
	greatest := floats.Max(weights)
	for j := range weights {
		weights[j] = math.Exp(weights[j] - greatest)
	}
	return sizes, floats.CumSum(weights, weights)
}
