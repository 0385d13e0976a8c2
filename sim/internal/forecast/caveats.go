package forecast

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/sim/internal/fit"
)

// The tests of the scatter are strict, so that a false alarm is rare.
const (
	// Counts scatter too much if a χ² value is as large as their deviance with less than this probability.
	// It is small because the deviance of small counts runs higher than χ² does.
	unusual = 0.003
	// Errors run in streaks if each is correlated with the next by at least streaky, and by streakScore standard errors.
	streaky, streakScore = 0.4, 2.3
	// The scatter grows with the count if that makes the residuals e^growingScatter, or 50, times as likely.
	growingScatter = 3.9
	// scatterFloor, as a share of the largest mean, is added to each mean in that test, so that none is expected to be exact.
	scatterFloor = 0.02
)

const (
	// The future is wide open if the 95% interval of what is expected spans more than this factor, and more than the peak.
	openFactor = 4
	// The refits agree with a profile interval if at least leastInside of them lie in it, and one goes leastReach of the way to each end.
	leastInside, leastReach = 0.8, 0.6
)

// scatterCaveats says where the residuals show that the loss assumes the wrong scatter, unless the fit has said it.
func (r *refitter) scatterCaveats(fitted *fit.Fitted) (caveats []string) {
	for _, s := range r.series {
		residuals, means := s.of(r.best.Residuals), s.of(r.means)
		spare := max(float64(len(residuals))-floats.Sum(s.of(r.leverages)), 1)
		switch {
		case s.scatter.loss == fit.Poisson && distuv.ChiSquared{K: spare}.Survival(floats.Dot(residuals, residuals)) < unusual:
			if !fitted.Overdispersed {
				caveats = append(caveats, "The bands of "+s.Column+" are too narrow: it scatters more than Poisson counts do. Take the negbin loss.")
			}
		case s.exact(means):
		case s.scatter.loss == fit.Squares && growsWithMean(residuals, means):
			caveats = append(caveats, "The bands of "+s.Column+" are too narrow where it is high, and too wide where it is low: "+
				"its scatter grows with its size. For counts, take the negbin loss.")
		case inStreaks(residuals):
			caveats = append(caveats, "The bands of "+s.Column+" are too narrow: it stays above or below the curve for long stretches, "+
				"so the model misses something. No other loss mends that.")
		}
	}
	return caveats
}

// exact reports whether the errors are too small to show on a chart, as are those of data that a model has made.
func (s *series) exact(means []float64) bool {
	const invisible = 2e-3
	return floats.Distance(means, s.values, math.Inf(1)) <= invisible*floats.Norm(s.values, math.Inf(1))
}

// growsWithMean holds normal errors whose variance is in proportion to the mean against those of one variance.
func growsWithMean(residuals, means []float64) bool {
	floor, n := scatterFloor*slices.Max(means), float64(len(means))
	weighted, logs := 0.0, 0.0
	for i, residual := range residuals {
		variance := max(means[i], 0) + floor
		weighted, logs = weighted+residual*residual/variance, logs+math.Log(variance)
	}
	return (n*math.Log(floats.Dot(residuals, residuals)/weighted)-logs)/2 > growingScatter
}

// inStreaks tests the correlation of each residual with the next, whose standard error is 1/√n.
func inStreaks(residuals []float64) bool {
	n := len(residuals)
	correlation := floats.Dot(residuals[1:], residuals[:n-1]) / floats.Dot(residuals, residuals)
	return correlation > max(streaky, streakScore/math.Sqrt(float64(n)))
}

// checkAgainstProfiles compares the refits with the fit's intervals, which come by another route. The two cannot agree for totals.
func (e *Ensemble) checkAgainstProfiles() []string {
	if hasTotal(e.series) {
		return e.centreCaveat()
	}
	var unsure []string
	for _, estimate := range e.fitted.Estimates {
		values := make([]float64, len(e.members))
		for i, member := range e.members {
			values[i] = member.model.Value(estimate.Field)
		}
		if !agrees(values, estimate.Interval) {
			unsure = append(unsure, e.centre.Fields()[estimate.Field].Label)
		}
	}
	if unsure == nil {
		return nil
	}
	return []string{"The width of the bands is unsure: two ways of finding the doubt in " + strings.Join(unsure, " and ") +
		" disagree. Free fewer fields."}
}

// centreCaveat says when the rises of a total give values outside the intervals that the total itself gave.
func (e *Ensemble) centreCaveat() []string {
	const negligible = 1e-3 // relative
	for _, estimate := range e.fitted.Estimates {
		value := e.centre.Value(estimate.Field)
		if slack := negligible * math.Abs(value); value < estimate.Low-slack || value > estimate.High+slack {
			return []string{"The forecast and the metrics of the run rest on the rises of the running total, which give other values than " +
				"the estimates. Fit the new cases, with diff, to have one answer."}
		}
	}
	return nil
}

func agrees(values []float64, profile fit.Interval) bool {
	const (
		negligible = 1e-4 // a relative width that shows in no band
		farEnd     = 3    // an end that lies further from the estimate, by this factor, is reached once a refit goes so far
	)
	size := math.Abs(profile.Value)
	if width := profile.High - profile.Low; size == 0 && !math.IsInf(width, 0) {
		size = width
	}
	if max(slices.Max(values), profile.High)-min(slices.Min(values), profile.Low) <= negligible*size {
		return true
	}
	slack := negligible * size
	inside := shareOf(values, func(value float64) bool { return profile.Low-slack <= value && value <= profile.High+slack })
	return inside >= leastInside &&
		slices.Max(values)-profile.Value+slack >= leastReach*min(profile.High-profile.Value, farEnd*size) &&
		profile.Value-slices.Min(values)+slack >= leastReach*min(profile.Value-profile.Low, size)
}

// wideOpen reports whether the members differ so much, at some time, that the forecast says little.
func (s *series) wideOpen(courses []course) bool {
	_, last := s.today()
	values := make([]float64, len(courses))
	peak, widest := floats.Norm(s.Values, math.Inf(1)), 0.0
	for row := range courses[0].means {
		for i, c := range courses {
			if values[i] = c.means[row]; s.total {
				values[i] += last - c.means[0]
			}
		}
		q := quantilesOf(values)
		if peak = max(peak, q.Median); q.High > openFactor*q.Low {
			widest = max(widest, q.High-q.Low)
		}
	}
	return widest > peak
}

func (e *Ensemble) boundCaveat() []string {
	if e.fitted.Beyond == nil {
		return nil
	}
	return []string{"The bands keep within the bounds of the fit, and so leave out the better fit beyond them."}
}

func openCaveat(columns []string) []string {
	if columns == nil {
		return nil
	}
	return []string{"The data cannot yet fix the future of " + strings.Join(columns, " and ") + ": very different outbreaks fit them as well."}
}

func lostCaveat(lost float64) []string {
	if lost <= outerTail {
		return nil
	}
	return []string{"The bands are unsure: " + percent(lost) + " of the runs that fit the data break down before the forecast ends."}
}
