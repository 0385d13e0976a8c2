package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/sim/internal/numeric/scalar"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/observations"
)

// Loss is how the misfit between a model and data is measured.
type Loss string

// The losses. Poisson and NegativeBinomial are for counts; the latter lets them scatter more.
const (
	Squares          Loss = "squares"
	Poisson          Loss = "poisson"
	NegativeBinomial Loss = "negbin"
)

// ParseLoss finds a loss by its name. The empty name is Squares.
func ParseLoss(name string) (Loss, error) {
	switch loss := cmp.Or(Loss(name), Squares); loss {
	case Squares, Poisson, NegativeBinomial:
		return loss, nil
	case "negative-binomial", "nbinom", "nb":
		return NegativeBinomial, nil
	}
	return "", fmt.Errorf("there is no loss %q; choose from squares, poisson and negbin", name)
}

const (
	// leastMean keeps a count that the model rules out from making the loss infinite.
	leastMean = 1e-9
	// The range of the negative binomial's dispersion k, where the variance is μ + μ²/k.
	leastDispersion, greatestDispersion = 1e-2, 1e6
	// firstDispersion serves until the means are roughly right.
	firstDispersion = 10
	// upperQuantile leaves 2.5% on either side of a 95% interval.
	upperQuantile = 0.975
	// leastForScatter is how many values a series needs for a scatter of its own. A curve can pass
	// through fewer, which would make their scatter 0 and their weight endless.
	leastForScatter = 6
	// solverNoise is the share of the data's size below which a residual tells more of the solver than of the model.
	solverNoise = 1e-8
)

// likelihood turns each loss into a sum of squares, of deviance residuals, so that one optimiser serves all.
type likelihood struct {
	kind     Loss
	observed []float64 // of all series, one after another
	parts    []part
	// dispersion has the negative binomial's k for each series. It is replaced whole, so that a copy of the likelihood keeps its own.
	dispersion []float64
}

// part is the place of one series among all values.
type part struct {
	from, to int
	size     float64 // the root of the mean square of its values
	// lead is the series whose scatter it has, in proportion to their sizes: itself, unless it is too short or never changes.
	lead int
}

func (p part) of(values []float64) []float64 { return values[p.from:p.to] }

func newLikelihood(kind Loss, observed []observations.Observed) (likelihood, error) {
	kind, err := ParseLoss(string(kind))
	l := likelihood{kind: kind, dispersion: slices.Repeat([]float64{firstDispersion}, len(observed))}
	lead := longest(observed)
	size := func(values []float64) float64 { return floats.Norm(values, 2) / math.Sqrt(float64(len(values))) }
	for k, o := range observed {
		if err == nil && kind != Squares && slices.Min(o.Values) < 0 {
			err = fmt.Errorf("%s has a negative value, which the %s loss cannot take; use squares, or --negative skip, zero or spread",
				o.Column, kind)
		}
		p := part{len(l.observed), len(l.observed) + len(o.Values), cmp.Or(size(o.Values), size(observed[lead].Values), 1), k}
		if len(o.Values) < leastForScatter || !varies(o.Values) {
			p.lead = lead
		}
		l.observed, l.parts = append(l.observed, o.Values...), append(l.parts, p)
	}
	return l, err
}

func varies(values []float64) bool { return slices.Min(values) < slices.Max(values) }

// longest finds the series with the most values, among those that vary if any does.
func longest(observed []observations.Observed) (best int) {
	for k, o := range observed {
		if varies(o.Values) && (!varies(observed[best].Values) || len(o.Values) > len(observed[best].Values)) {
			best = k
		}
	}
	return best
}

// variances gives the most likely variance of each series about a prediction, and their geometric mean over all values.
func (l likelihood) variances(predicted []float64) (each []float64, mean float64) {
	sums, counts := make([]float64, len(l.parts)), make([]float64, len(l.parts))
	for _, p := range l.parts {
		relative := floats.Distance(p.of(predicted), p.of(l.observed), 2) / p.size
		sums[p.lead] += relative * relative
		counts[p.lead] += float64(p.to - p.from)
	}
	for _, p := range l.parts {
		variance := p.size * p.size * max(sums[p.lead]/counts[p.lead], solverNoise*solverNoise)
		each = append(each, variance)
		mean += math.Log(variance) * float64(p.to-p.from) / float64(len(l.observed))
	}
	return each, math.Exp(mean)
}

// weighted gives the differences from the data, those of each series scaled to one variance: the geometric mean g of all.
// With its own σ fitted to each series, −2 ln L is Σ nₖ ln σₖ² = n ln g but for a constant, and the squares add up to n g.
// So the least sum is the greatest likelihood, as it is for one series.
func (l likelihood) weighted(predicted []float64) []float64 {
	out := floats.SubTo(make([]float64, len(predicted)), predicted, l.observed)
	if len(l.parts) > 1 {
		each, mean := l.variances(predicted)
		for k, p := range l.parts {
			floats.Scale(math.Sqrt(mean/each[k]), p.of(out))
		}
	}
	return out
}

// residuals gives the signed root of each value's deviance, for a count y and its mean μ (McCullagh and Nelder, Generalized Linear Models):
//
//	Poisson            2 (y ln(y/μ) − y + μ)
//	negative binomial  2 (y ln(y/μ) − (y + k) ln((y + k)/(μ + k)))
func (l likelihood) residuals(predicted []float64) []float64 {
	if l.kind == Squares {
		return l.weighted(predicted)
	}
	out := make([]float64, len(predicted))
	for series, p := range l.parts {
		for i, k := p.from, l.dispersion[series]; i < p.to; i++ {
			out[i] = CountResidual(l.kind, l.observed[i], predicted[i], k)
		}
	}
	return out
}

// CountResidual is the residual of one count y. Only the negative binomial has a use for k.
func CountResidual(loss Loss, y, mean, k float64) float64 {
	mean = max(mean, 0) + leastMean
	half := mean - y
	if loss == NegativeBinomial {
		half = (y + k) * math.Log1p((mean-y)/(y+k))
	}
	if y > 0 {
		half -= y * math.Log(mean/y)
	}
	return math.Copysign(math.Sqrt(2*max(half, 0)), mean-y)
}

// loss is the sum of squares, or for counts the negative log-likelihood.
func (l likelihood) loss(predicted []float64) (sum float64) {
	if l.kind == Squares {
		differences := l.weighted(predicted)
		return floats.Dot(differences, differences)
	}
	for k, p := range l.parts {
		sum += l.countLoss(p, predicted, l.dispersion[k])
	}
	return sum
}

// countLoss is the negative log-likelihood of one series of counts, with the dispersion k if it has one.
func (l likelihood) countLoss(p part, predicted []float64, k float64) (sum float64) {
	logGamma := func(x float64) float64 { value, _ := math.Lgamma(x); return value }
	for i := p.from; i < p.to; i++ {
		if y, mean := l.observed[i], max(predicted[i], 0)+leastMean; l.kind == Poisson {
			sum += mean - y*math.Log(mean) + logGamma(y+1)
		} else {
			sum += logGamma(k) + logGamma(y+1) - logGamma(y+k) + k*math.Log1p(mean/k) + y*math.Log1p(k/mean)
		}
	}
	return sum
}

// fitDispersion gives each series under the negative binomial the dispersion that is most likely with these means.
func (l *likelihood) fitDispersion(predicted []float64) {
	if l.kind != NegativeBinomial {
		return
	}
	l.dispersion = make([]float64, len(l.parts))
	for k, p := range l.parts {
		l.dispersion[k] = likeliestDispersion(func(logK float64) (sum float64) {
			for _, other := range l.parts {
				if other.lead == p.lead {
					sum += l.countLoss(other, predicted, math.Exp(logK))
				}
			}
			return sum
		})
	}
}

func likeliestDispersion(loss func(logK float64) float64) float64 {
	logs := vector.Spaced(math.Log(leastDispersion), math.Log(greatestDispersion), 13)
	losses := make([]float64, len(logs))
	for i, logK := range logs {
		losses[i] = loss(logK)
	}
	i := floats.MinIdx(losses)
	best := logs[i]
	if i > 0 && i < len(logs)-1 {
		best, _ = scalar.Minimize(loss, logs[i-1], logs[i], logs[i+1], 1e-6)
	}
	return math.Exp(best)
}

// scatter gives each series' σ under Squares, its k under NegativeBinomial, and NaN under Poisson.
func (l likelihood) scatter(predicted []float64, free int) []float64 {
	if l.kind == NegativeBinomial {
		return l.dispersion
	}
	each, _ := l.variances(predicted)
	for k, variance := range each {
		if each[k] = math.NaN(); l.kind == Squares {
			each[k] = math.Sqrt(variance * float64(len(l.observed)) / float64(len(l.observed)-free))
		}
	}
	return each
}

// cutoff is how far the sum of squared residuals may rise above its least value within a 95% interval.
// For Poisson counts that is χ²₁ = 1.96². Where the scatter is estimated too, Student's t takes the place
// of the normal distribution, which for least squares gives t² s² (Bates and Watts, Nonlinear Regression Analysis, 1988).
func (l likelihood) cutoff(least float64, free int) float64 {
	n := float64(len(l.observed))
	spare := n - float64(free)
	t := distuv.StudentsT{Sigma: 1, Nu: spare}.Quantile(upperQuantile)
	switch l.kind {
	case Squares:
		noise := solverNoise * slices.MinFunc(l.parts, func(a, b part) int { return cmp.Compare(a.size, b.size) }).size
		return t * t * max(least/spare, noise*noise)
	case NegativeBinomial:
		if scatters := l.scatters(); scatters > 1 { // each k rests on its own series alone, which may bear all of the free fields
			n /= float64(scatters)
			spare = max(n-float64(free), n/2)
			t = distuv.StudentsT{Sigma: 1, Nu: spare}.Quantile(upperQuantile)
		}
		return t * t * n / spare
	default:
		return math.Pow(distuv.UnitNormal.Quantile(upperQuantile), 2)
	}
}

// advantage is how much better one loss is than another, in cutoffs: above 1, the worse lies outside the 95% intervals of the better.
func (l likelihood) advantage(better, worse float64, free int) float64 {
	if l.kind == Squares {
		return (worse - better) / l.cutoff(better, free)
	}
	return 2 * (worse - better) / l.cutoff(0, free)
}

// aic is Akaike's criterion, 2 (parameters − ln L). Least squares counts as a normal likelihood.
// Each variance, like each dispersion of the negative binomial, is one more parameter.
func (l likelihood) aic(loss float64, free int) float64 {
	if n := float64(len(l.observed)); l.kind == Squares {
		loss = n / 2 * (math.Log(2*math.Pi*loss/n) + 1)
	}
	return 2*loss + 2*float64(free+l.scatters())
}

// scatters counts the variances or dispersions that are fitted.
func (l likelihood) scatters() (count int) {
	for k, p := range l.parts {
		if l.kind != Poisson && p.lead == k {
			count++
		}
	}
	return count
}
