package forced

import (
	"cmp"
	"math"
	"slices"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/periodic"
)

// cuts lists the ends of the range, and each value between them at which something changes.
func (t *tracer) cuts() []float64 {
	cuts := []float64{t.Range.Low, t.Range.High}
	add := func(value float64) {
		if !slices.ContainsFunc(cuts, func(cut float64) bool { return math.Abs(cut-value) <= sameValue*t.Unit(value) }) {
			cuts = append(cuts, value)
		}
	}
	for _, p := range t.Points {
		add(p.Value)
	}
	for _, value := range t.ends {
		if t.Range.Low != 0 || value > floorShare*t.floor {
			add(value)
		}
	}
	slices.Sort(cuts)
	return cuts
}

// attractors gives a solution of each stable branch that passes a value. A branch that closes on itself counts once where it overlaps.
func (t *tracer) attractors(value float64) (stable []*periodic.Solution) {
	var seen []pass
	for _, p := range t.passing(value) {
		overlaps := func(old pass) bool {
			own, other := []*periodic.Solution{p.before, p.after}, []*periodic.Solution{old.before, old.after}
			return old.before != p.after && old.after != p.before && (t.lies(p.before, other) || t.lies(p.after, other) || t.lies(old.before, own))
		}
		if p.stable() && !slices.ContainsFunc(seen, overlaps) {
			seen, stable = append(seen, p), append(stable, p.before)
		}
	}
	return stable
}

// outcome is what the starts lead to in one stretch.
type outcome struct {
	bifurcation.Stretch
	irregular bool
	// still tells that the forcing leaves a stable solution constant, other than one without the disease.
	still bool
	// periods lists after how many each stable solution repeats, in rising order, with 0 for all those without the disease.
	periods []int
}

// listRegimes gives the regime between each two cuts, and joins neighbours in which the same things can happen.
func (t *tracer) listRegimes() {
	cuts := t.cuts()
	var last outcome
	for i, to := range cuts[1:] {
		for _, o := range t.outcomes(cuts[i], to) {
			if t.Regimes != nil && o.irregular == last.irregular && o.still == last.still && slices.Equal(o.periods, last.periods) {
				t.Regimes[len(t.Regimes)-1].To = o.To
			} else {
				t.Regimes, t.Irregular = append(t.Regimes, o.Stretch), append(t.Irregular, o.irregular)
			}
			last = o
		}
	}
}

// outcomes reads those between two cuts off the stable branches and the long runs.
func (t *tracer) outcomes(from, to float64) []outcome {
	o := outcome{Stretch: bifurcation.Stretch{From: from, To: to}}
	for _, s := range t.attractors((from + to) / 2) {
		if s.Infected || !t.epidemic {
			o.periods = append(o.periods, s.Periods)
		} else if !slices.Contains(o.periods, 0) {
			o.periods = append(o.periods, 0)
		}
	}
	slices.Sort(o.periods)
	o.still = slices.ContainsFunc(t.passing((from+to)/2), func(p pass) bool {
		return p.stable() && (p.before.Infected || !t.epidemic) && standsStill(p.before) && standsStill(p.after)
	})
	probes := slices.DeleteFunc(slices.Clone(t.probes), func(p probe) bool { return p.value <= from || p.value >= to })
	slices.SortFunc(probes, func(a, b probe) int { return cmp.Compare(a.value, b.value) })
	if o.periods == nil {
		o.irregular = t.irregularIn(from, to, probes)
		return []outcome{o.named()}
	}
	// Beside a stable branch, irregular waves come and go at no point of any branch. Only runs tell roughly where.
	var parts []outcome
	for i, p := range probes {
		if i > 0 && p.irregular() != o.irregular {
			o.To = (probes[i-1].value + p.value) / 2
			parts, o.From, o.To = append(parts, o.named()), o.To, to
			t.warn("Long runs show that irregular waves begin or end between " + t.place(probes[i-1].value) + " and " +
				message.Number(p.value, 4) + ", at no threshold of the periodic solutions.")
		}
		o.irregular = p.irregular()
	}
	return append(parts, o.named())
}

func standsStill(s *periodic.Solution) bool {
	const rounding = 1e-6 // of a state on a branch
	return !slices.ContainsFunc(s.Face.States, func(i int) bool { return s.Max[i]-s.Min[i] > rounding*math.Abs(s.Max[i]) })
}

// irregularIn tells whether runs fail to repeat in a stretch that has no stable branch. Without a run of its own it takes the nearest.
func (t *tracer) irregularIn(from, to float64, probes []probe) bool {
	restless := func(p probe) bool { return p.irregular() || p.Wanders() && p.Parting > -chaotic && p.Recurs }
	if len(probes) == 0 && len(t.probes) > 0 {
		distance := func(p probe) float64 { return math.Abs(p.value - (from+to)/2) }
		probes = []probe{slices.MinFunc(t.probes, func(a, b probe) int { return cmp.Compare(distance(a), distance(b)) })}
	}
	return slices.ContainsFunc(probes, restless)
}

// named fills in the regime.
func (o outcome) named() outcome {
	count := len(o.periods)
	if o.irregular {
		count++
	}
	switch {
	case count == 0:
		o.Regime = attractor.Unknown
	case count > 1:
		o.Regime = attractor.Either
	case slices.Contains(o.periods, 0):
		o.Regime = attractor.DiesOut
	case slices.Contains(o.periods, 1):
		o.Regime = attractor.Settles
	default:
		o.Regime = attractor.Oscillates
	}
	return o
}
