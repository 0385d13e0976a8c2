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
	// scannedTimes is how many values across the data are tried for a field that is a time.
	scannedTimes = 10
	// finalists is how many of the scouts' valleys are followed to their floors.
	finalists = 3
	// Two points lie in the same valley if no unknown differs by more than samePlace, and fit alike if their sums differ by less than sameSum.
	samePlace, sameSum = 0.05, 1e-6
	// On the scale of logarithms, values below quietShare of their series' largest count as alike, since they may be noise.
	quietShare = 0.03
	// A prediction below deepest times a larger value misses it by no more, since it may be the solver's noise.
	deepest = 1e-12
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
	n, spread := len(f.axes), f.spread()
	aimed := f.aimed(spread)
	loose := f.scoutPredictor(slices.Concat(slices.Concat(aimed...), spread))
	plain, logs := f.problemOf(loose, f.residuals), f.problemOf(loose, f.logResiduals())
	plain.Gain, logs.Gain, plain.Improved = scoutGain, scoutGain, f.showing()
	// The present values come first, so that they win a tie.
	direct := slices.Concat([][]float64{f.present()}, f.bestOf(plain, spread, (n+1)/2))
	if aimed != nil { // the logarithms may lead all scouts into one valley, so the weakest and the strongest outbreak go without them
		direct = slices.Concat(direct, f.bestOf(plain, aimed[0], 1), f.bestOf(plain, aimed[len(aimed)-1], 1))
	}
	starts := slices.Concat(direct, direct[:1], f.bestOf(logs, spread, n))
	for _, alike := range aimed {
		starts = append(starts, f.bestOf(logs, alike, (n+1)/2)...)
	}
	scouts := make([]leastsquares.Point, len(starts))
	f.each(doing, len(starts), func(i int) {
		if i >= len(direct) {
			starts[i] = logs.Minimize(starts[i]).U
		}
		scouts[i] = plain.Minimize(starts[i])
	})
	if math.IsInf(scouts[0].Sum, 0) { // the present values may need more steps than a scout has
		scouts[0] = f.problem().At(f.present())
	}
	for _, j := range f.timeAxes() {
		if f.ctx.Err() != nil {
			break
		}
		scouts = append(scouts, f.scanTime(doing, plain, j, slices.MinFunc(scouts, bySum).U)...)
		if aimed != nil { // the best so far may explain the early growth by the intervention, which an aimed point does not
			scouts = append(scouts, plain.Minimize(f.scanTime(doing, logs, j, aimed[len(aimed)/2][0])[0].U))
		}
	}
	if f.ctx.Err() != nil {
		return leastsquares.Point{Sum: math.Inf(1)}
	}
	return f.finish(scouts)
}

// scoutPredictor solves loosely, and gives up on a run after the fewest steps that are enough for most of the first few points.
func (f *fitter) scoutPredictor(points [][]float64) *predictor {
	const tried, few, most = 8, 1500, 150_000
	p := *f.predictor
	p.tolerance.Relative, p.hasty = max(p.tolerance.Relative, scoutTolerance), true
	for p.maxSteps = few; p.maxSteps < most; p.maxSteps *= 10 {
		if len(f.bestOf(f.problemOf(&p, f.residuals), points[:tried], tried)) >= tried/2 {
			break
		}
	}
	return &p
}

// scanTime fits the other fields with a time held at points across the data, and gives the best of these fits with the time let go.
// The loss often has several valleys along a time, and is flat where it lies past the data or its intervention has no strength.
func (f *fitter) scanTime(doing string, p leastsquares.Problem, j int, best []float64) []leastsquares.Point {
	a, times, from := f.axes[j], f.predictor.times, slices.Clone(best)
	first, last := max(a.Low, times[0]), min(a.High, times[len(times)-1])
	for _, late := range f.lateAxes() { // a strength that has gone to nothing would leave the time without effect
		if other := f.axes[late]; math.Abs(other.value(from[late])) < lowest*other.usual {
			from[late] = other.unknown(other.spread(evenShare / 2))
		}
	}
	found := make([]leastsquares.Point, scannedTimes)
	f.each(doing, len(found), func(i int) {
		found[i] = holding(p, j, a.unknown(first+(float64(i)+0.5)/scannedTimes*(last-first))).Minimize(from)
	})
	if f.ctx.Err() != nil {
		return []leastsquares.Point{p.At(from)}
	}
	slices.SortStableFunc(found, bySum)
	parallel.For(f.ctx, finalists, func(i int) { found[i] = p.Minimize(found[i].U) })
	return found[:finalists]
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
