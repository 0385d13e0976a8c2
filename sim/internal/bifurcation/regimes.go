package bifurcation

import (
	"fmt"
	"slices"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// interpolationError is how far, relatively, a straight line between two points of a branch may stray from it.
const interpolationError = 0.02

const (
	// Where runs must tell the regime, they are made in the middle of a stretch, and at these shares
	// of it from its ends. Beside a threshold a run is slow to settle, and at an end of the range it is not.
	fromThreshold, fromEnd = 0.08, 0.002
	// runHalvings is how often the gap is halved between two runs that differ.
	runHalvings = 7
	// Once the runs of a diagram have taken maxRunWork, about a second, they are made only in the middle of a stretch.
	maxRunWork = maxDiagramWork / 2
)

// stretches gives the regime between each two cuts, and joins neighbours that have the same.
func (t *tracer) stretches(cuts []float64) (stretches []Stretch) {
	for i := range cuts[1:] {
		parts := []Stretch{{cuts[i], cuts[i+1], t.regimeAt((cuts[i] + cuts[i+1]) / 2)}}
		if parts[0].Regime == attractor.Unknown {
			parts = t.byRuns(cuts[i], cuts[i+1])
		}
		for _, part := range parts {
			if last := len(stretches) - 1; last >= 0 && stretches[last].Regime == part.Regime {
				stretches[last].To = part.To
			} else {
				stretches = append(stretches, part)
			}
		}
	}
	return stretches
}

// byRuns serves a stretch whose branches do not tell the regime. That can change
// at no threshold of theirs: where a cycle breaks, or the disease invades one.
func (t *tracer) byRuns(from, to float64) (parts []Stretch) {
	middle := (from + to) / 2
	if c := t.classification(middle); c != nil && c.Permanent() && c.Regime(t.ctx) == attractor.Oscillates {
		return []Stretch{{from, to, attractor.Oscillates}} // the disease can neither settle nor die out anywhere in it
	}
	shares, last := []float64{fromThreshold, 0.5, 1 - fromThreshold}, from
	if from == t.Range.Low {
		shares[0] = fromEnd
	}
	if to == t.Range.High {
		shares[2] = 1 - fromEnd
	}
	for _, share := range shares {
		value := from + share*(to-from)
		if share == 0.5 {
			value = middle // to the last bit, so that its runs are made once
		} else if !t.mayRun(value) {
			t.warn("Long runs reached their limit of work, so some regimes were checked only in the middle of their stretch.")
			continue
		}
		switch regime := t.classifiedAt(value); {
		case parts == nil:
			parts = []Stretch{{from, to, regime}}
		case regime != parts[len(parts)-1].Regime:
			change := t.changeBetween(last, value, parts[len(parts)-1].Regime)
			parts[len(parts)-1].To = change
			parts = append(parts, Stretch{change, to, regime})
		}
		last = value
	}
	return parts
}

// changeBetween finds roughly where a regime ends, which holds at low and not at high.
func (t *tracer) changeBetween(low, high float64, regime attractor.Regime) float64 {
	for range runHalvings {
		middle := (low + high) / 2
		if !t.mayRun(middle) {
			break
		}
		if t.classifiedAt(middle) == regime {
			low = middle
		} else {
			high = middle
		}
	}
	t.warn(fmt.Sprintf("Long runs show that the regime changes between %s = %s and %s, at no threshold of the equilibria.",
		t.label, message.Number(low, 4), message.Number(high, 4)))
	return (low + high) / 2
}

// runsAt is what runs have shown at a value.
type runsAt struct {
	value float64
	*attractor.Classification
}

// mayRun reports whether the runs at a value have been made, or there is work left for them.
func (t *tracer) mayRun(value float64) bool {
	work := 0
	for _, run := range t.runs {
		if run.value == value {
			return true
		}
		work += run.Work
	}
	return work <= maxRunWork
}

// classification gives that of the model at a value, or nil if it has none.
func (t *tracer) classification(value float64) *attractor.Classification {
	if i := slices.IndexFunc(t.runs, func(r *runsAt) bool { return r.value == value }); i >= 0 {
		return t.runs[i].Classification
	}
	m, err := t.model.With(t.Range.Field, value)
	if err != nil || m.Forcing().Forced() {
		return nil
	}
	c := attractor.Classify(t.ctx, structure.New(m))
	c.Brief = true
	t.runs = append(t.runs, &runsAt{value, c})
	return c
}

// classifiedAt gives the regime that an analysis finds at a value.
func (t *tracer) classifiedAt(value float64) attractor.Regime {
	if c := t.classification(value); c != nil {
		return c.Regime(t.ctx)
	}
	return attractor.Unknown
}

// regimeAt reads the regime off the branches that pass a value.
func (t *tracer) regimeAt(value float64) attractor.Regime {
	if t.someNeverLeave(value) {
		return attractor.Unknown
	}
	var present []equilibrium.Equilibrium
	for _, points := range t.Branches {
		for i := range points[1:] {
			if a, b := points[i], points[i+1]; between(value, a.Value, b.Value) {
				e := interpolated(a, b, value)
				// A branch with a corner may have been followed twice.
				same := func(old equilibrium.Equilibrium) bool {
					return old.Stability == e.Stability && vector.Near(old.State, e.State, interpolationError, 0)
				}
				if !slices.ContainsFunc(present, same) {
					present = append(present, e)
				}
			}
		}
	}
	stableCycle := false
	for _, points := range t.Cycles {
		for i := range points[1:] {
			a, b := points[i], points[i+1]
			stableCycle = stableCycle || between(value, a.Value, b.Value) && (a.Stable || b.Stable) && t.hasDisease(a.Cycle, b.Cycle)
		}
	}
	return attractor.RegimeOf(present, stableCycle)
}

// hasDisease reports whether the cycles between two of a branch can be counted as waves of the disease.
func (t *tracer) hasDisease(a, b *cycle.Cycle) bool {
	infected := t.model.Infected()
	return infected == nil || max(dense.MaxAbs(vector.Pick(a.Max, infected)), dense.MaxAbs(vector.Pick(b.Max, infected))) > 0
}

// interpolated gives the equilibrium between two points of a branch, with the stability of the one that is no bifurcation.
func interpolated(a, b EquilibriumAt, value float64) equilibrium.Equilibrium {
	e := a.Equilibrium
	if e.Stability == equilibrium.Marginal {
		e = b.Equilibrium
	}
	e.State = make([]float64, len(a.State))
	for i := range e.State {
		e.State[i] = a.State[i] + (b.State[i]-a.State[i])*(value-a.Value)/(b.Value-a.Value)
	}
	return e
}

// between reports whether a value lies from the lesser of a and b up to, but not at, the greater.
func between(value, a, b float64) bool { return (a <= value) != (b <= value) }
