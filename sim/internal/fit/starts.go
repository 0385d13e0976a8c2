package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/leastsquares"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/parallel"
)

const (
	// A search tries spreadPoints for each free field, and aims aimedPoints of them at the data.
	spreadPoints, aimedPoints = 24, 8
	// evenShare of a field's values lie evenly on its slider. The others lie evenly over the decades, from lowest to highest times its end.
	evenShare, lowest, highest = 0.4, 1e-5, 30
	// restraint is the weight that keeps a field where it is while a point is aimed, unless moving it helps.
	restraint = 0.02
	// growthWeight puts the growth rate before the other aims, of which the data say less.
	growthWeight = 5
	// maxAimedStates is the most infected states for which eigenvalues cost less than a run.
	maxAimedStates = 60
)

// spread gives a Latin hypercube of points.
func (f *fitter) spread() (points [][]float64) {
	n := len(f.axes)
	table := grid.Hypercube(slices.Repeat([]grid.Range{{High: 1}}, n), spreadPoints*n, f.options.Seed)
	for i := range spreadPoints * n {
		u := make([]float64, n)
		for j, a := range f.axes {
			u[j] = a.unknown(a.spread(table.At(i, j)))
		}
		points = append(points, u)
	}
	return points
}

// spread turns a share between 0 and 1 into a value to try.
func (a axis) spread(share float64) float64 {
	low := max(a.Low, -a.usual)
	high := min(a.High, max(low, 0)+a.usual)
	switch {
	case a.Low < 0:
		return low + share*(high-low)
	case share < evenShare:
		return low + share/evenShare*(high-low)
	}
	low, high = max(low, lowest*high), min(a.High, highest*high)
	return low * math.Pow(high/low, (share-evenShare)/(1-evenShare))
}

// onset is how an outbreak begins, in the data or in a model.
type onset struct {
	growth       float64 // the exponential rate
	reproduction float64
	infected     float64
	others       float64 // everybody who is not infected
}

// aimed moves some points, and the present values, to where the model's outbreak begins as that in the data does. The data show its
// growth and size but not its reproduction number, nor what share of the people they count, so each point is given other ones.
// No run is needed, and it does not matter how the equations are written.
// The result has a list of points for each reproduction number.
func (f *fitter) aimed(points [][]float64) [][][]float64 {
	infected := len(f.model.Infected())
	if infected == 0 || infected > maxAimedStates {
		return nil
	}
	from, _ := f.model.Span()
	series := f.predictor.observed[longest(f.predictor.observed)]
	course := courseOf(series, from)
	if course.climbs() && series.Kind == observations.Level { // as the dead do
		course.values = increases(course.values)
	}
	growth, first := course.growth(from)
	if !(first > 0) {
		return nil
	}
	reproductions, reserves := []float64{1.1, 1.4, 2, 3.5, 8}, []float64{2, 8, 100}
	aimed := slices.Concat(slices.Repeat([][]float64{f.present()}, len(reproductions)), points[:aimedPoints*len(f.axes)])
	parallel.For(f.ctx, len(aimed), func(i int) {
		want := onset{growth, reproductions[i%len(reproductions)], first, course.size * reserves[i%len(reserves)]}
		aimed[i] = f.aim(aimed[i], want)
		// Noise may hide the early growth, so every other point grows at the rate that takes its infected to everybody by the data's peak.
		if m := f.modelAt(aimed[i]); i%2 == 1 && m != nil {
			got := onsetOf(m)
			if want.growth = math.Log(got.others/got.infected) / (course.middle() - from); want.growth > 0 && dense.Finite(want.growth) {
				aimed[i] = f.aim(aimed[i], want)
			}
		}
	})
	lists := make([][][]float64, len(reproductions))
	for i, point := range aimed {
		lists[i%len(lists)] = append(lists[i%len(lists)], point)
	}
	return lists
}

// aim finds a point near u at which the model has about the wanted onset. The logarithms of a reproduction number and of a
// generation time are nearly linear in the unknowns, however far off those are, so they are matched first, and the growth rate after.
func (f *fitter) aim(u []float64, want onset) []float64 {
	p, start := f.problem(), u
	p.Gain = scoutGain
	generation := func(o onset) float64 { return (o.reproduction - 1) / o.growth }
	for _, weight := range []float64{0, growthWeight} {
		p.Residuals = func(u []float64) []float64 {
			m := f.modelAt(u)
			if m == nil {
				return nil
			}
			got := onsetOf(m)
			misses := []float64{
				math.Log(got.reproduction / want.reproduction), math.Log(generation(got)/generation(want)) / 2,
				math.Log(got.infected/want.infected) / 2, math.Log(got.others/want.others) / 2,
				weight * (math.Asinh(got.growth/want.growth) - math.Asinh(1)),
			}
			for i, miss := range misses {
				if !dense.Finite(miss) { // the model has no such thing
					misses[i] = 0
				}
			}
			for j := range u {
				misses = append(misses, restraint*(u[j]-start[j]))
			}
			return misses
		}
		u = p.Minimize(u).U
	}
	return u
}

// growingAs finds a point near u, within a problem's bounds, at which the outbreak grows as fast as at another.
func (f *fitter) growingAs(other []float64, within leastsquares.Problem, u []float64) []float64 {
	if infected := len(f.model.Infected()); infected == 0 || infected > maxAimedStates {
		return u
	}
	want := onsetOf(f.modelAt(other)).growth
	p := leastsquares.Problem{Low: within.Low, High: within.High, Residuals: func(moved []float64) []float64 {
		m := f.modelAt(moved)
		if m == nil {
			return nil
		}
		misses := floats.SubTo(make([]float64, len(u)), moved, u)
		floats.Scale(restraint, misses)
		return append(misses, onsetOf(m).growth/want-1)
	}}
	return p.Minimize(u).U
}

// onsetOf works out how a model's outbreak begins. Its growth rate is the leading eigenvalue of the Jacobian among the infected states.
func onsetOf(m *models.Model) onset {
	from, _ := m.Span()
	system, x, infected := m.NewSystem(), m.Start(), m.Infected()
	o := onset{growth: math.NaN(), reproduction: math.NaN()}
	for _, state := range infected {
		o.infected += x[state]
	}
	o.others = floats.Sum(x) - o.infected
	if infected == nil || system.Begin(from, x) != nil {
		return o
	}
	o.reproduction = nextgen.New(m, system).Effective(from, x)
	block := dense.New(len(infected), len(infected))
	slopes, entries := system.Jacobian(from, x)
	for k, e := range entries {
		if row, column := slices.Index(infected, e.Row), slices.Index(infected, e.Column); row >= 0 && column >= 0 {
			block.Row(row)[column] = slopes[k]
		}
	}
	if values, ok := dense.Eigenvalues(block); ok {
		o.growth = math.Inf(-1)
		for _, value := range values {
			o.growth = max(o.growth, real(value))
		}
	}
	return o
}

// lateAxes lists the free fields that have no effect on how a forced model starts, such as the time and the strength of a lockdown.
func (f *fitter) lateAxes() (late []int) {
	if !f.model.Forcing().Forced() {
		return nil
	}
	beginning := func(u []float64) []float64 {
		m := f.modelAt(u)
		if m == nil {
			return nil
		}
		from, _ := m.Span()
		system, x, rates := m.NewSystem(), m.Start(), make([]float64, len(m.States()))
		floats.AddConst(1, x) // so that no rate is idle for want of anybody in its state
		if system.Begin(from, x) == nil {
			system.Rates(from, x, rates)
		}
		return append(rates, x...)
	}
	const nudge, unmoved = 0.1, 1e-4 // a smooth switch has a slight effect long before its time
	for j := range f.axes {
		moved := f.present()
		moved[j] += nudge
		if before, after := beginning(f.present()), beginning(moved); len(before) == len(after) && floats.EqualFunc(before, after,
			func(a, b float64) bool { return math.Abs(a-b) <= unmoved*math.Abs(a) }) {
			late = append(late, j)
		}
	}
	return late
}

// timeAxes lists those of the late fields that could be a time within the data, to judge by their size.
func (f *fitter) timeAxes() []int {
	const leastShare = 0.05 // of the data's span, that a time's slider covers
	first, last := f.predictor.times[0], f.predictor.times[len(f.predictor.times)-1]
	return slices.DeleteFunc(f.lateAxes(), func(j int) bool {
		a := f.axes[j]
		return a.usual < leastShare*(last-first) || a.Low >= last || a.High <= first
	})
}
