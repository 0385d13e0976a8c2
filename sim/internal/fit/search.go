package fit

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/parallel"
)

const (
	// A scout looks for the valley and not its floor, so it solves loosely, and stops once a step gains less than scoutGain of the sum.
	scoutTolerance, scoutGain = 1e-6, 1e-3
	// finalists is how many of the scouts' valleys are followed to their floors.
	finalists = 3
	// Two points lie in the same valley if no unknown differs by more than samePlace, and fit alike if their sums differ by less than sameSum.
	samePlace, sameSum = 0.05, 1e-6
	// The negative binomial's dispersion and the means are fitted in turn, until it changes by less than settledDispersion, relatively.
	maxRounds, settledDispersion = 20, 1e-5
	// On the scale of logarithms, values below quietShare of their series' largest count as alike, since they may be noise.
	quietShare = 0.03
	// A prediction below deepest times a larger value misses it by no more, since it may be the solver's noise.
	deepest = 1e-12
	// kneeShare puts the knee of a field that may be 0 well below the size at which the field begins to matter.
	kneeShare = 0.1
)

func bySum(a, b leastsquares.Point) int { return cmp.Compare(a.Sum, b.Sum) }

// each does some work on all cores, and tells how far it is.
func (f *fitter) each(doing string, count int, work func(i int)) {
	var telling sync.Mutex
	done := 0
	parallel.For(f.ctx, count, func(i int) {
		work(i)
		telling.Lock()
		defer telling.Unlock()
		if done++; f.options.Stage != nil {
			f.options.Stage(doing, done, count)
		}
	})
}

// search finds the best point within the bounds. Scouts go downhill from many starts, and the best of them go on to the end.
func (f *fitter) search(doing string) leastsquares.Point {
	loose := *f.predictor
	loose.tolerance.Relative = max(loose.tolerance.Relative, scoutTolerance)
	plain, logs := f.problemOf(&loose, f.residuals), f.problemOf(&loose, f.logResiduals())
	plain.Gain, logs.Gain, plain.Improved = scoutGain, scoutGain, f.showing()
	n := len(f.axes)
	spread := f.spread()
	// The present values come first, so that they win a tie.
	direct := append([][]float64{f.present()}, f.bestOf(plain, spread, n)...)
	starts := slices.Concat(direct, direct[:1], f.bestOf(logs, spread, n), f.bestOf(logs, f.aimed(spread), 2+2*n))
	scouts := make([]leastsquares.Point, len(starts))
	f.each(doing, len(starts), func(i int) {
		if i >= len(direct) {
			starts[i] = logs.Minimize(starts[i]).U
		}
		scouts[i] = plain.Minimize(starts[i])
	})
	if f.ctx.Err() != nil {
		return leastsquares.Point{Sum: math.Inf(1)}
	}
	for _, j := range f.lateAxes() {
		starts = f.along(j, slices.MinFunc(scouts, bySum).U)
		found := make([]leastsquares.Point, len(starts))
		f.each(doing, len(starts), func(i int) { found[i] = plain.Minimize(holding(plain, j, starts[i][j]).Minimize(starts[i]).U) })
		if f.ctx.Err() != nil {
			return leastsquares.Point{Sum: math.Inf(1)}
		}
		scouts = append(scouts, found...)
	}
	return f.finish(scouts)
}

// finish follows the best scouts, and the first if it is as good, to the floors of their valleys, and settles the winner.
func (f *fitter) finish(scouts []leastsquares.Point) leastsquares.Point {
	var chosen []leastsquares.Point
	sorted := slices.SortedStableFunc(slices.Values(scouts), bySum)
	if scouts[0].Sum <= sorted[0].Sum*(1+scoutGain) {
		chosen = append(chosen, scouts[0])
	}
	for _, s := range sorted {
		near := func(other leastsquares.Point) bool { return floats.Distance(s.U, other.U, math.Inf(1)) < samePlace }
		if len(chosen) < finalists && !slices.ContainsFunc(chosen, near) {
			chosen = append(chosen, s)
		}
	}
	p := f.problem()
	parallel.For(f.ctx, len(chosen), func(i int) { chosen[i] = p.Minimize(chosen[i].U) })
	least := slices.MinFunc(chosen, bySum)
	if math.IsInf(least.Sum, 0) {
		return least
	}
	return f.settle(chosen[slices.IndexFunc(chosen, func(c leastsquares.Point) bool { return c.Sum <= least.Sum*(1+sameSum) })].U)
}

// holding returns a problem with one unknown held at a value.
func holding(p leastsquares.Problem, j int, u float64) leastsquares.Problem {
	p.Low, p.High = slices.Clone(p.Low), slices.Clone(p.High)
	p.Low[j], p.High[j] = u, u
	return p
}

// bestOf picks the few points at which a problem's sum is least.
func (f *fitter) bestOf(p leastsquares.Problem, points [][]float64, few int) (best [][]float64) {
	tried := make([]leastsquares.Point, len(points))
	parallel.For(f.ctx, len(points), func(i int) { tried[i] = p.At(points[i]) })
	slices.SortStableFunc(tried, bySum)
	for _, point := range tried {
		if len(best) < few && point.Residuals != nil {
			best = append(best, point.U)
		}
	}
	return best
}

// showing returns a function that passes each point that is better than all before it on to Progress.
func (f *fitter) showing() func(leastsquares.Point) {
	var showing sync.Mutex
	shown := math.Inf(1)
	return func(point leastsquares.Point) {
		showing.Lock()
		defer showing.Unlock()
		if point.Sum < shown && f.options.Progress != nil {
			shown = point.Sum
			f.options.Progress(f.modelAt(point.U))
		}
	}
}

// logResiduals compares the logarithms of predictions and data. Where there is no outbreak, or it comes far too late, the loss
// itself is flat, since all predictions are next to nothing. Their logarithms still tell which way the outbreak lies.
func (f *fitter) logResiduals() func(predicted []float64) []float64 {
	floors := make([]float64, len(f.observed))
	for _, p := range f.parts {
		quiet := quietShare * cmp.Or(floats.Norm(p.of(f.observed), math.Inf(1)), p.size)
		for i := p.from; i < p.to; i++ {
			if floors[i] = quiet; f.observed[i] > 2*quiet {
				floors[i] = deepest * f.observed[i]
			}
		}
	}
	return func(predicted []float64) []float64 {
		out := make([]float64, len(predicted))
		for i, floor := range floors {
			out[i] = math.Asinh(predicted[i]/floor) - math.Asinh(f.observed[i]/floor)
		}
		return out
	}
}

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
