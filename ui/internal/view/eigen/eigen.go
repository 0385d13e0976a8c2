// Package eigen prepares eigenvalues for the Spectrum view: their paths as a field moves, and those of a model without an equilibrium.
package eigen

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"epiterm/models"
	"epiterm/sim"
)

// Trails gives the paths of the eigenvalues along the branches of one kind. Each goes on to the nearest one at the next point.
// It also returns the sizes of the leading real parts.
func Trails(d *sim.Diagram, kind sim.Kind) (lines []sim.Curve, leading []float64) {
	const leastSpacing = 1e-4 // of the range
	for _, branch := range d.Branches {
		var tips []complex128
		first, counted := len(lines), 0.0
		for _, point := range branch {
			if point.Kind != kind || len(point.Eigenvalues) == 0 || tips != nil && len(tips) != len(point.Eigenvalues) {
				continue
			}
			left := slices.Clone(point.Eigenvalues)
			// The points crowd where a branch ends, which must not make its eigenvalues there seem the usual ones.
			if tips == nil || math.Abs(d.Range.Share(point.Value)-counted) >= leastSpacing {
				leading, counted = append(leading, math.Abs(real(left[0]))), d.Range.Share(point.Value)
			}
			if tips == nil {
				tips = slices.Clone(left)
				lines = append(lines, slices.Repeat([]sim.Curve{{}}, len(left))...)
			}
			for k, tip := range tips {
				tips[k] = slices.MinFunc(left, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-tip), cmplx.Abs(b-tip)) })
				left = slices.Delete(left, slices.Index(left, tips[k]), slices.Index(left, tips[k])+1)
				extend(&lines[first+k], tip, tips[k])
			}
		}
	}
	return lines, leading
}

// extend carries a path on from one eigenvalue to the next.
func extend(line *sim.Curve, from, to complex128) {
	for share := 0.25; share <= 1; share += 0.25 { // the stretched axis bends a straight piece
		between := from + complex(share, 0)*(to-from)
		if imag(from)*imag(to) == 0 && imag(from+to) != 0 && share < 1 {
			between = complex(real(corner(from, to)), 0)
		}
		line.X = append(line.X, real(between))
		line.Y = append(line.Y, imag(between))
	}
}

// corner gives the complex one of two eigenvalues. A pair leaves the real axis at a right angle, below that one.
func corner(a, b complex128) complex128 {
	if imag(a) != 0 {
		return a
	}
	return b
}

// AtStart gives the eigenvalues of the Jacobian at the starting time and values, from the greatest real part down, or else nil.
func AtStart(m *models.Model) []complex128 {
	const rounding = 1e-9 // of the largest eigenvalue
	system, x := m.NewSystem(), m.Start()
	from, _ := m.Span()
	if len(x) == 0 || system.Begin(from, x) != nil {
		return nil
	}
	jacobian := mat.NewDense(len(x), len(x), nil)
	slopes, entries := system.Jacobian(from, x)
	for k, slope := range slopes {
		if math.IsNaN(slope) || math.IsInf(slope, 0) {
			return nil
		}
		jacobian.Set(entries[k].Row, entries[k].Column, slope)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(jacobian, mat.EigenNone) {
		return nil
	}
	values := eigen.Values(nil)
	noise := rounding * cmplx.Abs(slices.MaxFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) }))
	tidy := func(part float64) float64 {
		if math.Abs(part) <= noise {
			return 0
		}
		return part
	}
	for i, value := range values {
		values[i] = complex(tidy(real(value)), tidy(imag(value)))
	}
	slices.SortFunc(values, func(a, b complex128) int { return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a))) })
	return values
}
