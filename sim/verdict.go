package sim

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// visibleGap is how far from its fate a run may end, as a share of the states' ranges, and still be said to show it.
const visibleGap = 0.07

// verdict says in a sentence or two what the disease does.
func verdict(r *results, a *Analysis) string {
	m, s := r.model, r.structure()
	endemic := slices.ContainsFunc(a.Equilibria, func(e Equilibrium) bool { return e.Kind == Endemic })
	switch forcing := m.Forcing(); {
	case forcing.Forced():
		return forcedVerdict(r, forcing.Events)
	case m.Infected() != nil && !slices.ContainsFunc(m.Infected(), s.faceOf(m.Start()).has):
		if a.Reproduction != nil && a.Reproduction.R0 > 1 {
			return "Nobody is infected, so nothing spreads; but a single case would start an outbreak."
		}
		return "Nobody is infected, so nothing spreads."
	case m.Infected() != nil && !endemic:
		return transientVerdict(r, a)
	}
	f := r.fate()
	subject := "The disease persists"
	if m.Infected() == nil {
		subject = "The run goes on"
	}
	switch e := f.equilibrium; {
	case f.cycle != nil:
		return subject + ", in waves of period " + duration(r, f.cycle.Period) + "." + otherOutcome(a, nil) + tooShort(r, f)
	case e == nil && a.Regime == Oscillates:
		return subject + " without settling: no equilibrium is stable, and no regular cycle was found."
	case e == nil && a.Regime == Settles:
		return subject + ": its only stable state is endemic. The run is too short to show whether it settles there."
	case e == nil:
		return "Where the run ends up could not be told: it reaches no equilibrium and no stable cycle."
	case m.Infected() == nil:
		return "The run settles at an equilibrium." + otherOutcome(a, e) + tooShort(r, f)
	case e.Kind != Endemic:
		return "The disease dies out." + otherOutcome(a, e) + tooShort(r, f)
	case e.Name == "centre":
		return subject + ", right at the edge between settling and lasting waves."
	case slices.ContainsFunc(e.Eigenvalues, func(v complex128) bool { return imag(v) > -real(v) }):
		return subject + ", settling in ever smaller waves." + otherOutcome(a, e) + tooShort(r, f)
	default:
		return subject + " at a steady level." + otherOutcome(a, e) + tooShort(r, f)
	}
}

func duration(r *results, length float64) string {
	return strings.TrimSpace(Number(length, 3) + " " + r.model.Info().TimeUnit)
}

// otherOutcome speaks of bistability.
func otherOutcome(a *Analysis, reached *Equilibrium) string {
	for i := range a.Equilibria {
		switch e := &a.Equilibria[i]; {
		case e == reached || e.Stability != Stable:
		case e.Kind == Other:
			return " Another start would settle elsewhere."
		case e.Kind != Endemic && (reached == nil || reached.Kind == Endemic):
			return " From a smaller start it would die out."
		case e.Kind == Endemic && reached != nil && reached.Kind != Endemic:
			return " From a larger start it would persist."
		case e.Kind == Endemic:
			return " Another start would settle at another level."
		}
	}
	return ""
}

func tooShort(r *results, f fate) string {
	if f.gap <= visibleGap {
		return ""
	}
	if f.equilibrium == nil || f.equilibrium.Stability != Stable || len(f.equilibrium.Eigenvalues) == 0 {
		return " The run is too short to show it."
	}
	// What is left of the gap shrinks with the slowest eigenvalue.
	from, until := r.model.Span()
	needed := until - from + math.Log(f.gap/(visibleGap/7))/-real(f.equilibrium.Eigenvalues[0])
	scale := math.Pow10(int(math.Floor(math.Log10(needed))))
	return " The run is too short to show it: that takes about " + duration(r, math.Ceil(needed/scale)*scale) + "."
}

// transientVerdict serves a model without an endemic equilibrium.
func transientVerdict(r *results, a *Analysis) string {
	family := slices.ContainsFunc(a.Equilibria, func(e Equilibrium) bool { return e.Family })
	switch {
	case r.structure().n > maxEquilibriumStates || a.Reproduction == nil:
		return "No endemic equilibrium is known." + trend(r)
	case math.Abs(a.Reproduction.R0-1) < 1e-9:
		return "The disease is right at its threshold: each case causes exactly one more, and it fades very slowly."
	case a.Reproduction.R0 < 1 && r.structure().effectiveAtStart() > 1:
		return "The disease spreads at first, but then dies out: in the long run each case causes fewer than one more."
	case a.Reproduction.R0 < 1:
		return "The disease dies out: each case causes fewer than one more."
	case family:
		return "One outbreak, and then the disease burns out, as too few susceptibles are left."
	}
	return "The disease spreads at first, but no endemic equilibrium was found for it to settle at." + trend(r)
}

func forcedVerdict(r *results, events bool) string {
	if events {
		return "Events act on this model, so equilibria do not apply." + trend(r)
	}
	return "The rates change with time, so equilibria do not apply." + trend(r)
}

// trend tells how the run ends. The disease has gone only if it has fallen all through the last fifth.
func trend(r *results) string {
	if r.model.Infected() == nil {
		return ""
	}
	run, err := Run(r.ctx, r.model, RunOptions{Tolerance: r.tolerance, Columns: []string{Headline(r.model).Name}, Summary: true, Points: 101})
	if err != nil {
		return ""
	}
	c := run.Columns[0]
	switch {
	case c.Peak == 0:
		return " Nobody is infected."
	case c.Final < 1e-3*c.Peak && slices.IsSortedFunc(c.Values[80:], func(a, b float64) int { return cmp.Compare(b, a) }):
		return " By the end the disease has all but gone."
	case c.PeakTime == run.Reached:
		return " At the end the disease is still rising."
	}
	return " At the end the disease is still there."
}
