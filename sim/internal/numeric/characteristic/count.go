package characteristic

import (
	"math"
	"math/cmplx"

	"epiterm/sim/internal/numeric/dense"
)

// bounds gives a height that |Im λ| stays below, and a reach that Re λ does, for every root λ to the right of a line.
//
// With aᵢ the undelayed diagonal and M the sizes of all other entries on that line, a root needs diag |λ − aᵢ| − M to be
// no non-singular M-matrix. Unlike a norm, that test does not depend on the states' units, nor grow with a fast decay.
func (e Equation) bounds(line float64) (height, reach float64) {
	n := e.Size()
	diagonal, others := make([]float64, n), dense.New(n, n)
	for _, term := range e.Terms {
		factor := math.Exp(-line * term.Delay)
		for k, slope := range term.Slopes.Data {
			if i := k / n; i == k%n && term.Delay == 0 {
				diagonal[i] += slope
			} else if slope != 0 {
				others.Data[k] -= factor * math.Abs(slope)
			}
		}
	}
	var lu dense.LU
	test, ones := others.Clone(), make([]float64, n)
	least := func(distance func(bound, diagonal float64) float64) float64 {
		const growth = 1.5
		for bound := 1 / e.longestDelay(); bound < math.MaxFloat64; bound *= growth {
			for i, a := range diagonal {
				test.Row(i)[i], ones[i] = others.At(i, i)+distance(bound, a), 1
			}
			if !lu.Factor(test) {
				continue
			}
			// Such a matrix is one exactly if its inverse takes a positive vector to a positive one.
			if lu.Solve(ones); countPositive(ones) == n {
				return bound
			}
		}
		return math.Inf(1)
	}
	height = least(func(height, a float64) float64 { return math.Hypot(height, max(line-a, 0)) })
	return height, line + least(func(width, a float64) float64 { return line + width - a })
}

// countRightOf counts the roots to the right of a line by the argument principle: det Δ turns once about 0 for each
// root inside a closed path. The path is a rectangle round them all, of which the upper half is enough. It gives −1 if it fails.
func (e Equation) countRightOf(line float64) int {
	const (
		margin   = 1.3 // keeps the far sides away from the roots
		maxSteps = 20_000
		// A step turns by about aim, in radians. It is taken again at half the length if the slopes at its ends mispredict that.
		aim, misprediction = 1.0, 0.2
	)
	height, reach := e.bounds(line)
	height, reach = margin*height, line+margin*(reach-line)
	if !dense.Finite(height, reach) {
		return -1
	}
	at, turned, steps, ripple := complex(reach, 0), 0.0, 0, 1/e.longestDelay()
	slope, phase := e.logSlope(at)
	for _, corner := range []complex128{complex(reach, height), complex(line, height), complex(line, 0)} {
		for longest := math.Inf(1); at != corner; steps++ {
			if steps > maxSteps || cmplx.IsNaN(slope) {
				return -1
			}
			length, next := min(aim/cmplx.Abs(slope), longest), corner
			if real(corner) == line { // the delayed terms turn once in every 2π/τ upwards, and fade to the right
				length = min(length, ripple+(real(at)-line)/2)
			}
			if left := cmplx.Abs(corner - at); left > length {
				next = at + scaled(corner-at, length/left)
			}
			nextSlope, nextPhase := e.logSlope(next)
			turn, step := cmplx.Phase(nextPhase/phase), next-at
			if !(math.Abs(turn-imag((slope+nextSlope)*step)/2) < misprediction && cmplx.Abs((nextSlope-slope)*step) < 2*aim) {
				longest = cmplx.Abs(step) / 2
				continue
			}
			at, slope, phase, turned, longest = next, nextSlope, nextPhase, turned+turn, 3*cmplx.Abs(step)
		}
	}
	return int(math.Round(turned / math.Pi))
}
