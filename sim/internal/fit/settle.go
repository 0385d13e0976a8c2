package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/leastsquares"
)

const (
	// The negative binomial's dispersion and the means are fitted in turn, until it changes by less than settledDispersion, relatively.
	maxRounds, settledDispersion = 20, 1e-5
	// kneeShare puts the knee of a field that may be 0 well below the size at which the field begins to matter.
	kneeShare = 0.1
	// A field that is past runaway times its usual size is brought back by that factor at a time, while the fit stays as good.
	runaway = 10
)

// settle takes a point to the very floor of its valley. On the way it sets the dispersions and the knees of the axes.
func (f *fitter) settle(u []float64) leastsquares.Point {
	best := f.problem().At(f.bend(u))
	// The means and the dispersion hardly depend on each other, so few rounds are needed.
	for range maxRounds {
		before, values := f.dispersion, f.predicted(f.predictor, best.U)
		if values == nil {
			break
		}
		f.fitDispersion(values)
		p := f.problem()
		p.Precise = true
		best = p.Minimize(best.U)
		if floats.EqualApprox(before, f.dispersion, settledDispersion) {
			break
		}
	}
	return f.retreat(best)
}

// retreat brings back fields that have grown huge for no gain that matters. Where the loss falls without end, ever
// more slowly, any point far enough along is as good as the best, and the nearest is the easiest to read and to run.
func (f *fitter) retreat(best leastsquares.Point) leastsquares.Point {
	if math.IsInf(best.Sum, 0) {
		return best
	}
	p := f.problem()
	p.Precise, p.Gain, p.Threshold = true, sameSum, best.Sum+betterShare/4*f.cutoff(best.Sum, len(f.axes))
	huge := func(j int) bool { return f.axes[j].value(best.U[j]) > runaway*f.axes[j].usual }
	for j := range f.axes {
		for huge(j) {
			alone, together := slices.Clone(best.U), slices.Clone(best.U)
			alone[j] -= math.Log(runaway)
			for k := range together {
				if huge(k) {
					together[k] -= math.Log(runaway)
				}
			}
			held := holding(p, j, alone[j])
			start := slices.MinFunc([]leastsquares.Point{p.At(alone), p.At(together), p.At(f.growingAs(best.U, held, together))}, bySum)
			back := held.Minimize(start.U)
			if back.Sum > p.Threshold {
				break
			}
			best = back
		}
	}
	return best
}

// bend moves the knee of each field that might as well be 0 up to near the size at which the field begins to matter. The decades
// below that are all alike, and a search would neither get through them to 0 nor find its way back. A field that does not
// matter at all gets its present value back. The result is the point on the new axes.
func (f *fitter) bend(u []float64) []float64 {
	const bisections = 6 // of at most 24 decades, which finds the size to a factor of 2.4
	u, f.axes = slices.Clone(u), slices.Clone(f.axes)
	for j, a := range f.axes {
		p := f.problem()
		here, value := p.At(u).Sum, a.value(u[j])
		change := func(value float64) float64 {
			moved := slices.Clone(u)
			moved[j] = a.unknown(value)
			return math.Abs(p.At(moved).Sum - here)
		}
		if present := a.value(f.present()[j]); change(present) <= sameSum*sameSum*here {
			value, u[j] = present, a.unknown(present)
		}
		cutoff := f.cutoff(here, len(f.axes))
		if a.Low != 0 || !(change(0) < cutoff) {
			continue
		}
		low, high := max(value, smallest*a.usual), max(value, a.usual)
		for range bisections {
			if middle := math.Sqrt(low * high); change(middle) < cutoff {
				low = middle
			} else {
				high = middle
			}
		}
		f.axes[j].knee = kneeShare * min(low, a.usual)
		u[j] = f.axes[j].unknown(value)
	}
	return u
}
