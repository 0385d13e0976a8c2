package characteristic

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim/internal/numeric/dense"
)

const (
	// stableListed is how many roots are listed beyond those that grow: three pairs.
	stableListed = 6
	// growingListed limits those that grow. Behind a real root that grows the others decide nothing, so then it is stableListed too.
	growingListed = 40
	// A root whose solution falls by more than e^faded within one delay says nothing of the long run, and is listed only if it leads.
	faded = 7
	// A polynomial follows e^(λt) over a delay with nodesPerRadian for each unit of |λ| τ. leastNodes hold the first pairs.
	nodesPerRadian, leastNodes = 0.6, 12
	// The bound on the roots can be far too high, so the first try has at most firstNodes. The count tells if more are needed.
	firstNodes = 40
	// maxUnknowns limits the collocation, whose time grows with the cube of their number.
	maxUnknowns = 700
	// brief is the product of the longest delay and the fastest rate below which the roots are near those without delays.
	brief = 1e-4
)

// Rightmost gives the roots from the greatest real part down: those that do not decay, and the first few that do.
// None is missing to the right of the last. It reports false if that cannot be made sure.
func (e Equation) Rightmost() (roots []complex128, ok bool) {
	for _, term := range e.Terms {
		if !dense.Finite(term.Slopes.Data...) || !(term.Delay >= 0) {
			return nil, false
		}
	}
	roots, line := []complex128{}, math.Inf(-1)
	for _, block := range e.blocks() {
		own, complete, ok := block.blockRoots()
		if !ok {
			return nil, false
		}
		roots, line = append(roots, own...), max(line, complete)
	}
	dense.SortEigenvalues(roots)
	return slices.DeleteFunc(roots, func(root complex128) bool { return real(root) < line }), true
}

// blockRoots gives all roots to the right of a line.
func (e Equation) blockRoots() (roots []complex128, line float64, ok bool) {
	delay := e.longestDelay()
	plain, ok := dense.Eigenvalues(e.Steady())
	if plain = e.withoutLaws(plain); delay == 0 || !ok {
		if e.Laws != nil && ok { // a root beside a law's zero has lost half of its digits
			if better := e.polished(plain, 0); len(better) == len(plain) {
				plain = better
			}
		}
		return plain, math.Inf(-1), ok
	}
	if delay*e.fastestRate() < brief {
		roots = e.polished(plain, 0)
		return roots, -faded / delay, len(roots) == len(plain)
	}
	lean := e.leanest()
	height, _ := e.bounds(0)
	nodes, delayed := leastNodes+int(min(nodesPerRadian*height*delay, firstNodes-leastNodes)), countPositive(lean.memories())
	for ; e.Size()+nodes*delayed <= maxUnknowns; nodes *= 2 {
		guesses, ok := dense.Eigenvalues(lean.collocation(nodes))
		if !ok {
			break
		}
		guesses = slices.DeleteFunc(e.withoutLaws(guesses), func(guess complex128) bool {
			return math.Abs(imag(guess))*delay*nodesPerRadian > float64(nodes) // these belong to the polynomials, and not to the equation
		})
		roots, line = listed(e.polished(guesses, 1/delay), delay)
		if e.countRightOf(line) == len(roots) {
			return roots, line, true
		}
	}
	return nil, 0, false
}

// fastestRate bounds the roots that do not decay, and the eigenvalues of each term.
func (e Equation) fastestRate() (fastest float64) {
	sizes := dense.New(e.Size(), e.Size())
	for _, term := range e.Terms {
		for k, slope := range term.Slopes.Data {
			sizes.Data[k] += math.Abs(slope)
		}
	}
	if values, ok := dense.Eigenvalues(sizes); ok {
		return real(values[0])
	}
	return math.Inf(1)
}

// withoutLaws leaves out the eigenvalue nearest to 0, once for each law.
func (e Equation) withoutLaws(values []complex128) []complex128 {
	for range min(len(e.Laws), len(values)) {
		zero := slices.MinFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
		i := slices.Index(values, zero)
		values = slices.Delete(values, i, i+1)
		if twin := slices.Index(values, cmplx.Conj(zero)); twin >= 0 { // rounding has split a double zero into a pair
			values[twin] = complex(real(zero), 0)
		}
	}
	return values
}

// listed picks the rightmost of some sorted roots, and a line that passes clear of them and of the others.
func listed(roots []complex128, delay float64) (picked []complex128, line float64) {
	const leastGap = 1e-5 // the least gap between real parts for the line to pass through, relative to the roots' size
	stable, most := 0, growingListed
	if len(roots) > 0 && imag(roots[0]) == 0 && real(roots[0]) > 0 {
		most = stableListed
	}
	for k, root := range roots {
		if k-stable > most || stable > 0 && (stable >= stableListed || real(root)*delay < -faded) {
			if last := real(roots[k-1]); last-real(root) > leastGap*cmplx.Abs(root) {
				return roots[:k], last - min((last-real(root))/2, 1/delay)
			}
		}
		if real(root) < 0 {
			stable++
		}
	}
	if len(roots) == 0 {
		return nil, -faded / delay
	}
	last := roots[len(roots)-1]
	return roots, min(real(last), 0) - leastGap*(cmplx.Abs(last)+1/delay)
}

// polished solves det Δ(λ) = 0 by Newton's method from each guess, and sorts the roots. It drops the guesses that lead
// far away, or to a root that another has found. Distances are relative to the size of a root, plus a unit.
func (e Equation) polished(guesses []complex128, unit float64) (roots []complex128) {
	const (
		far = 0.3
		// Guesses that are within exact of the same root show that it is a multiple one.
		same, exact = 1e-7, 1e-5
	)
	if unit == 0 {
		unit = exact * e.fastestRate()
	}
	for _, guess := range guesses {
		if imag(guess) < 0 {
			continue
		}
		size := cmplx.Abs(guess) + unit
		root, ok := e.newton(guess, size, far*size)
		known := slices.ContainsFunc(roots, func(old complex128) bool { return cmplx.Abs(old-root) < same*size })
		if !ok || known && cmplx.Abs(root-guess) > exact*size {
			continue
		}
		if roots = append(roots, root); imag(guess) > 0 {
			roots = append(roots, cmplx.Conj(root))
		}
	}
	dense.SortEigenvalues(roots)
	return roots
}

// newton finds the root near a guess, within a distance. At a multiple root its steps only halve, and end in rounding error.
func (e Equation) newton(guess complex128, size, within float64) (root complex128, ok bool) {
	const maxIterations, converged, rounding = 60, 1e-14, 1e-5
	root, last := guess, math.Inf(1)
	for range maxIterations {
		slope, phase := e.logSlope(root)
		if phase == 0 {
			return root, true
		}
		if imag(guess) == 0 {
			slope = complex(real(slope), 0)
		}
		step := 1 / cmplx.Abs(slope)
		if !(step < last) && last < rounding*size {
			return root, true
		}
		if root, last = root-1/slope, step; !(cmplx.Abs(root-guess) <= within) {
			return root, false
		}
		if step <= converged*size {
			return root, true
		}
	}
	return root, false
}
