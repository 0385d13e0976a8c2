// Package leastsquares minimises a sum of squares within bounds, by the method of
// Levenberg and Marquardt (Madsen, Nielsen and Tingleff, Methods for Non-Linear Least Squares Problems, 2004).
//
// With residuals r and their Jacobian J, each step solves
//
//	(JᵀJ + μ diag JᵀJ) δ = −Jᵀ r.
//
// The damping μ rises until the step goes downhill, and falls after it.
package leastsquares

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
)

// Problem is a set of residuals in unknowns whose natural changes are of about 1.
type Problem struct {
	// Residuals returns nil where they are undefined.
	Residuals func(u []float64) []float64
	// An unknown whose bounds are equal is held there.
	Low, High []float64
	// Precise asks for central differences, and for all the digits that they give.
	Precise bool
	// Slight, if set, is a fall in the sum after which no further step is worth its cost.
	Slight float64
	// Gain, if set, ends the search once a step lowers the sum by less than this share of it.
	Gain float64
	// Threshold, if set, is a sum of which it only matters whether it can be reached. The search ends sooner while it is far from that.
	Threshold float64
	// Improved, if set, is told of each better point.
	Improved func(Point)
}

// Point is a set of unknowns, with its residuals and their sum of squares, which is +Inf where undefined.
type Point struct {
	U, Residuals []float64
	Sum          float64
}

const (
	// maxIterations is several times what a well-posed problem needs, and ends a crawl along a flat valley.
	maxIterations = 80
	// maxStride limits the change of an unknown in one step, as the linear model says nothing about points far away.
	maxStride = 2.0
	// differenceStep is about the cube root of the machine's precision, where a central difference is most exact.
	differenceStep = 1e-5
	// The search ends when a step lowers the sum by less than this share of it: roughGain to rank minima, preciseGain to report one.
	roughGain, preciseGain = 1e-6, 1e-13
	// With a threshold, it also ends when a step gains less than thresholdShare of the way to that.
	// It then starts with hardly any damping.
	thresholdShare, thresholdDamping = 1e-2, 1e-8
	// A step is not tried if the linear model promises less than promiseShare of that gain.
	promiseShare = 1e-2
	// The damping starts small, near the Gauss–Newton step. Past maxDamping the steps are too short to matter.
	firstDamping, minDamping, maxDamping = 1e-4, 1e-12, 1e9
	// It is multiplied by dampingRise after each try, and divided by dampingFall after a success, which leaves an eighth.
	dampingRise, dampingFall = 8, 64
	// A failed step is corrected up to maxCorrections times, with so much damping that the correction goes across the valley only.
	maxCorrections, correctionDamping = 4, 1e-3
	// leastCurvature, as a share of the greatest, damps an unknown on which the residuals hardly depend.
	leastCurvature = 1e-6
)

// At evaluates the point within the bounds that is nearest to u.
func (p Problem) At(u []float64) Point {
	point := Point{U: slices.Clone(u), Sum: math.Inf(1)}
	for j := range u {
		point.U[j] = min(max(u[j], p.Low[j]), p.High[j])
	}
	point.Residuals = p.Residuals(point.U)
	if point.Residuals != nil && dense.Finite(point.Residuals...) {
		point.Sum = floats.Dot(point.Residuals, point.Residuals)
	}
	return point
}

// Slopes has a row for each unknown, with the derivative of each residual by it.
// A difference is one-sided at a bound, and beside a place where the residuals are undefined.
func (p Problem) Slopes(at Point) dense.Matrix {
	slopes := dense.New(len(at.U), len(at.Residuals))
	for j, u := range at.U {
		moved := func(step float64) Point {
			v := slices.Clone(at.U)
			v[j] += step
			if u == p.High[j] && step > 0 || u == p.Low[j] && step < 0 {
				return at
			}
			if point := p.At(v); !math.IsInf(point.Sum, 0) {
				return point
			}
			return at
		}
		ahead, behind := moved(differenceStep), at
		if p.Precise || ahead.U[j] == u {
			behind = moved(-differenceStep)
		}
		if width := ahead.U[j] - behind.U[j]; width > 0 {
			floats.Scale(1/width, floats.SubTo(slopes.Row(j), ahead.Residuals, behind.Residuals))
		}
	}
	return slopes
}

// Minimize goes downhill from u to a local minimum.
func (p Problem) Minimize(u []float64) Point {
	best, damping, enough := p.At(u), firstDamping, roughGain
	if p.Precise {
		enough = preciseGain
	}
	enough = cmp.Or(p.Gain, enough)
	if p.Threshold > 0 { // a step that only the damping keeps short must not end the search
		damping = thresholdDamping
	}
	for i := 0; i < maxIterations && !math.IsInf(best.Sum, 0); i++ {
		slopes := p.Slopes(best)
		normal, gradient := slopes.Times(slopes.Transposed()), slopes.Apply(best.Residuals)
		next := best
		for ; !(next.Sum < best.Sum); damping *= dampingRise {
			step := p.step(best.U, normal, gradient, damping)
			// The linear model promises a gain of at most twice this.
			if step == nil || damping > maxDamping || floats.Dot(step, gradient) <= enough*best.Sum*promiseShare {
				return best
			}
			next = p.At(floats.SubTo(step, best.U, step))
			if !(next.Sum < best.Sum) {
				next = p.corrected(next, best.Sum, slopes, normal, damping)
			}
		}
		gain := best.Sum - next.Sum
		best, damping = next, max(damping/dampingFall, minDamping)
		if p.Improved != nil {
			p.Improved(best)
		}
		if gain <= max(enough*best.Sum, p.Slight) || p.Threshold > 0 && gain < thresholdShare*math.Abs(best.Sum-p.Threshold) {
			break
		}
	}
	return best
}

// corrected takes a step that went up the wall of a curved valley back down towards its floor, with the slopes that are known
// already. That lets the steps along the valley stay long. It stops once the sum is below a goal, or no longer halves its way there.
func (p Problem) corrected(at Point, goal float64, slopes, normal dense.Matrix, damping float64) Point {
	for i := 0; i < maxCorrections && at.Sum >= goal && !math.IsInf(at.Sum, 0); i++ {
		step := p.step(at.U, normal, slopes.Apply(at.Residuals), max(damping, correctionDamping))
		if step == nil {
			break
		}
		next := p.At(floats.SubTo(step, at.U, step))
		if !(next.Sum-goal < (at.Sum-goal)/2) {
			break
		}
		at = next
	}
	return at
}

// step solves the damped normal equations, for the unknowns that do not press against a bound.
func (p Problem) step(u []float64, normal dense.Matrix, gradient []float64, damping float64) []float64 {
	system := normal.Clone()
	step := slices.Clone(gradient)
	largest := dense.MaxAbs(normal.Data)
	for j := range u {
		if u[j] <= p.Low[j] && gradient[j] >= 0 || u[j] >= p.High[j] && gradient[j] <= 0 {
			clear(system.Row(j))
			system.Row(j)[j], step[j] = largest, 0
		}
		system.Row(j)[j] += damping * max(normal.At(j, j), leastCurvature*largest)
	}
	var lu dense.LU
	if !lu.Factor(system) {
		return nil
	}
	lu.Solve(step)
	floats.Scale(1/max(1, dense.MaxAbs(step)/maxStride), step)
	return step
}
