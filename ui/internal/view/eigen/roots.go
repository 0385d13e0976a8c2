package eigen

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim"
)

// RootTrails is Trails for a model with delays, along the branches of an equilibrium's kind. Only the rightmost roots are known, and
// those come and go, so a path goes on only between two that are each other's nearest. As a delay shrinks, its roots run off
// without bound, so a path also ends far from the equilibrium's own.
func RootTrails(d *sim.Diagram, e sim.Equilibrium) (lines []sim.Curve, leading []float64) {
	const far = 1.5 // times the largest of those
	reach := 0.0
	for _, root := range e.Eigenvalues {
		reach = max(reach, far*cmplx.Abs(root))
	}
	for _, branch := range d.Branches {
		var tips []complex128
		var paths []int // of each tip, among the lines
		for _, point := range branch {
			if point.Kind != e.Kind || len(point.Eigenvalues) == 0 {
				continue
			}
			leading = append(leading, math.Abs(real(point.Eigenvalues[0])))
			roots := slices.DeleteFunc(slices.Clone(point.Eigenvalues), func(root complex128) bool { return cmplx.Abs(root) > reach })
			onward := make([]int, len(roots))
			for k, root := range roots {
				if j := nearest(tips, root); j >= 0 && nearest(roots, tips[j]) == k && follows(tips[j], root) {
					onward[k] = paths[j]
					extend(&lines[paths[j]], tips[j], root)
				} else {
					onward[k], lines = len(lines), append(lines, sim.Curve{X: []float64{real(root)}, Y: []float64{imag(root)}})
				}
			}
			tips, paths = roots, onward
		}
	}
	return lines, leading
}

// nearest gives the position of the value nearest to another, or −1 if there are none.
func nearest(values []complex128, to complex128) int {
	if len(values) == 0 {
		return -1
	}
	return slices.Index(values, slices.MinFunc(values, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-to), cmplx.Abs(b-to)) }))
}

// follows tells one root that has moved from one that has left the list as another came in, which differ by about their own size.
func follows(from, to complex128) bool {
	const mostMove = 0.4
	return imag(from) == 0 && imag(to) == 0 || cmplx.Abs(to-from) < mostMove*max(cmplx.Abs(from), cmplx.Abs(to))
}
