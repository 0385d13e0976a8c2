package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

const (
	// visibleGap is how far from its attractor a run may end, as a share of the states' ranges, and still be said to show it.
	visibleGap = 0.07
	// atThreshold is how near to 1 an R0 must be to be called 1: the accuracy of the disease-free state.
	atThreshold = 1e-9
	// gone is the share of its peak below which a falling curve cannot be told from 0 on a chart.
	gone = 1e-3
)

// verdict says in a sentence or two what the disease does.
func verdict(r *results, a *Analysis) string {
	m, s := r.model, r.structure()
	switch forcing := m.Forcing(); {
	case forcing.Events:
		return "Events act on this model, so equilibria do not apply." + trend(r)
	case forcing.Forced():
		return "The rates change with time, so equilibria do not apply." + trend(r)
	case s.NoLaw:
		return sentence(structure.ErrNoLaw.Error()) + trend(r)
	case s.NeverLeave != nil:
		return sentence(s.NeverLeave.Error())
	case m.Infected() != nil && !slices.ContainsFunc(m.Infected(), s.FaceOf(m.Start()).Has):
		if a.Reproduction != nil && a.Reproduction.R0 > 1 && a.Reproduction.AtStart() > 1 {
			return "Nobody is infected, so nothing spreads; but a single case would start an outbreak."
		}
		return "Nobody is infected, so nothing spreads."
	case s.N > equilibrium.MaxStates:
		return fmt.Sprintf("The long run is worked out only for models of up to %d states.", equilibrium.MaxStates) + trend(r)
	}
	w := wording{r, a, r.attractors().Own(r.ctx), r.attractors().Outcomes(r.ctx)}
	switch {
	case w.end.Ending == attractor.Fails:
		if _, err := r.end(); err != nil { // the model's own run can say more of the cause
			return "The run cannot go on for ever: " + err.Error() + "."
		}
		return "The run cannot go on for ever: " + trajectory.Explain(m, w.end.Failure).Error() + "."
	case m.Infected() == nil:
		return w.withoutInfected()
	case w.end.Lost > 0 && (w.end.Lost <= w.span() || w.end.Disease == attractor.Unsure):
		return "After an outbreak the infection falls so low that the computer rounds it to 0. " +
			"In the equations it comes back, but in a real population it would be gone."
	case w.end.Disease == attractor.Gone:
		return w.dyingOut() + w.otherStarts() + w.tooShortToGo()
	}
	return w.lasting()
}

// wording puts into words where the model's own run ends up, and what other starts lead to.
type wording struct {
	*results
	analysis *Analysis
	end      attractor.Attractor
	outcomes attractor.Outcomes
}

func (w wording) span() float64 {
	from, until := w.model.Span()
	return until - from
}

func (w wording) duration(length float64) string {
	return strings.TrimSpace(message.Number(length, 3) + " " + w.model.Info().TimeUnit)
}

func (w wording) withoutInfected() string {
	switch w.end.Ending {
	case attractor.Rests:
		return "The run settles at an equilibrium." + w.otherStarts() + w.tooShort()
	case attractor.Cycles:
		return "The run goes on, in waves of period " + w.duration(w.end.Cycle.Period) + "." + w.otherStarts() + w.tooShort()
	case attractor.Grows:
		return "The run does not settle: " + cmp.Or(w.growing(), "every state") + " grows without bound." + w.otherStarts()
	case attractor.Collapses:
		return "Every state falls towards 0." + w.otherStarts()
	default:
		return w.undecided("The run goes on")
	}
}

// lasting serves a run in which the disease does not die out.
func (w wording) lasting() string {
	const persists = "The disease persists"
	more := w.lostStrains() + w.otherStarts() + w.tooShort()
	switch e := w.end.Equilibrium; {
	case w.end.Ending == attractor.Cycles:
		return persists + ", in waves of period " + w.duration(w.end.Cycle.Period) + "." + more
	case w.end.Ending == attractor.Grows && w.end.Diluted:
		return persists + ", but in an ever smaller share of a population that grows without bound." + w.otherStarts()
	case w.end.Ending == attractor.Grows:
		return persists + ", and " + cmp.Or(w.growing(), "the population") + " grows without bound." + w.otherStarts()
	case w.end.Ending != attractor.Rests:
		return w.undecided(persists)
	case e == nil || e.Family:
		return persists + ", at a level that depends on the start."
	case e.IsCentre():
		return persists + ", right at the edge between settling and lasting waves."
	case slices.ContainsFunc(lastingRoots(w.structure(), e.Eigenvalues), func(v complex128) bool { return imag(v) > math.Abs(real(v)) }):
		return persists + ", settling in ever smaller waves." + more
	}
	return persists + " at a steady level." + more
}

// undecided serves a run that has reached nothing when its steps are used up.
func (w wording) undecided(subject string) string {
	if verdict := w.irregular(subject); verdict != "" {
		return verdict
	}
	switch e, _ := equilibrium.MainEndemic(w.analysis.Equilibria); {
	case w.analysis.Regime == attractor.Settles && e.IsCentre():
		return subject + ", right at the edge between settling and lasting waves."
	case w.analysis.Regime == attractor.Settles && w.model.Infected() == nil:
		return "There is one stable equilibrium. The run is too short to show whether it settles there."
	case w.analysis.Regime == attractor.Settles:
		return subject + ": its only stable state is endemic. The run is too short to show whether it settles there."
	case w.analysis.Regime == attractor.Oscillates && w.end.Disease == attractor.Persists:
		return subject + " without settling: no equilibrium is stable, and " + noCycle(w.structure()) + "."
	}
	return "Where the run ends up could not be told: it reaches no equilibrium, and " + noCycle(w.structure()) + "." + trend(w.results)
}

// noCycle says that no cycle was found, and names the limit if that has narrowed the search.
func noCycle(s *structure.Structure) string {
	if len(s.Whole.Coordinates) > cycle.MaxStates {
		return fmt.Sprintf("no cycle showed in a long run (cycles are solved for only up to %d states)", cycle.MaxStates)
	}
	return "no regular cycle was found"
}

// dyingOut serves a run in which the disease dies out.
func (w wording) dyingOut() string {
	r0, tookOff := math.NaN(), w.tookOff()
	if w.analysis.Reproduction != nil {
		r0 = w.analysis.Reproduction.R0
	}
	switch {
	case w.end.Extinct > 0:
		from, _ := w.model.Span()
		at := from + w.end.Extinct
		return "The disease dies out: the last of the infected are gone at t = " + w.duration(at) + calendar.Of(w.model).Note(at) + "."
	case w.collapses():
		return "The population dies out, and the disease with it."
	case w.end.Ending == attractor.Cycles:
		return "The disease dies out, and the population goes on in waves of period " + w.duration(w.end.Cycle.Period) + "."
	case w.end.Ending == attractor.Grows:
		return "The disease dies out, and " + cmp.Or(w.growing(), "the population") + " grows without bound."
	case w.analysis.Regime == attractor.Either:
		return "The disease dies out."
	case math.Abs(r0-1) < atThreshold && !tookOff:
		return "The disease is right at its threshold: each case causes exactly one more, and it fades very slowly."
	case w.analysis.Regime == attractor.Outbreak && !tookOff:
		return "No outbreak takes off: so few are susceptible at the start that each case causes fewer than one more."
	case w.analysis.Regime == attractor.Outbreak && w.end.Waves > 1:
		return "The disease comes in several waves, and then burns out, as too few susceptibles are left."
	case w.analysis.Regime == attractor.Outbreak:
		return "One outbreak, and then the disease burns out, as too few susceptibles are left."
	case r0 < 1 && tookOff:
		return "The disease spreads at first, but then dies out: in the long run each case causes fewer than one more."
	case r0 < 1:
		return "The disease dies out: each case causes fewer than one more."
	case tookOff:
		return "The disease spreads at first, but then dies out."
	}
	return "The disease dies out."
}

// tookOff reports whether each case causes more than one more, at the start or where the infected rise fastest.
// Their total alone does not tell: it also rises while the first cases fill a reservoir.
func (w wording) tookOff() bool {
	s := w.structure()
	matrices := nextgen.New(s.Model, s.System)
	atStart := matrices.Effective(s.Time, s.System.Start())
	flows, _ := w.model.Flows()
	present := s.FaceOf(s.System.Start())
	// The number would be that of a strain which the run does not have.
	if math.IsNaN(atStart) || slices.ContainsFunc(flows, func(f models.Flow) bool { return f.Infection && !present.Has(f.To) }) {
		return w.end.Waves > 0
	}
	return atStart > 1+atThreshold || w.end.Steepest != nil && matrices.Effective(s.Time, w.end.Steepest) > 1+atThreshold
}

// growing names the state that grows without bound. It is empty if all that hold anything but the infected do.
func (w wording) growing() string {
	const vast = 1e3 // times a typical state
	s, x := w.structure(), w.end.Last
	staysSmall := func(i int) bool { return x[i] != 0 && math.Abs(x[i]) < vast*s.Scale }
	if s.N > 1 && !slices.ContainsFunc(s.Uninfected(), staysSmall) {
		return ""
	}
	return w.model.States()[slices.MaxFunc(s.Whole.States, func(a, b int) int { return cmp.Compare(math.Abs(x[a]), math.Abs(x[b])) })].Label
}

// lostStrains names the states that new cases enter at the start, and that are empty where the disease persists.
func (w wording) lostStrains() string {
	const maxNamed = 4
	var level []float64
	if w.end.Cycle != nil {
		level = w.end.Cycle.Max
	} else if w.end.Equilibrium != nil {
		level = w.end.Equilibrium.State
	}
	flows, _ := w.model.Flows()
	present := w.structure().FaceOf(w.model.Start())
	var names []string
	for _, f := range flows {
		if level == nil || !f.Infection || level[f.To] != 0 || !present.Has(f.To) {
			continue
		}
		if name := w.model.States()[f.To].Label; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	switch slices.Sort(names); {
	case names == nil:
		return ""
	case len(names) > maxNamed:
		return fmt.Sprintf(" It dies out in %d of the infected states.", len(names))
	}
	return " It dies out in " + strings.Join(names, ", ") + "."
}

// otherStarts says what other starts would do, where there is more than one outcome.
func (w wording) otherStarts() string {
	o, e := w.outcomes, w.end.Equilibrium
	if e != nil && e.Stability != equilibrium.Unstable && e.Persists() {
		o.Levels--
	}
	isGone := w.end.Disease == attractor.Gone
	switch {
	case isGone && w.model.Infected() != nil && (w.analysis.Regime == attractor.Settles || w.analysis.Regime == attractor.Oscillates):
		return " A strain or species that is absent at the start would make it persist."
	case w.analysis.Regime != attractor.Either:
		return ""
	case w.model.Infected() == nil && (o.Levels > 0 || o.Without && !isGone):
		return " Another start would settle elsewhere."
	case isGone && w.model.Infected() != nil && w.belowTheDivide():
		return " From a larger start it would persist."
	case isGone && w.model.Infected() != nil:
		return " From another start it would persist."
	case o.Without && !isGone && slices.ContainsFunc(w.analysis.Equilibria, repelsTheDisease):
		return " From a smaller start it would die out."
	case o.Without && !isGone:
		return " From another start it would die out."
	case o.Levels > 0 && w.end.Ending == attractor.Rests:
		return " Another start would settle at another level."
	case o.Levels > 0:
		return " Another start would settle at a steady level."
	case o.Waves && w.end.Ending != attractor.Cycles:
		return " Another start would lead to lasting waves."
	}
	return " Another start would grow without bound."
}

func repelsTheDisease(e equilibrium.Equilibrium) bool {
	return e.Kind == equilibrium.DiseaseFree && e.Stability != equilibrium.Unstable
}

// belowTheDivide reports whether the disease died out for want of cases, and not after a wave that overshot.
func (w wording) belowTheDivide() bool {
	e, found := equilibrium.MainEndemic(w.analysis.Equilibria)
	s := w.structure()
	return found && w.end.Waves == 0 && s.TotalInfected(w.model.Start()) < s.TotalInfected(e.State)
}

// tooShort says so if the model's own run ends visibly short of its equilibrium or cycle.
func (w wording) tooShort() string {
	e := w.end.Equilibrium
	switch {
	case w.end.Gap <= visibleGap:
		return ""
	case e == nil || e.Stability != equilibrium.Stable || len(e.Eigenvalues) == 0:
		return " The run is too short to show it."
	}
	// The gap shrinks as exp(λ t), for the slowest eigenvalue λ, and is to fall to 1%.
	return w.takesAbout(w.span() + math.Log(w.end.Gap/(visibleGap/7))/-real(e.Eigenvalues[0]))
}

// collapses reports whether the whole population dies out.
func (w wording) collapses() bool {
	e := w.end.Equilibrium
	return w.end.Ending == attractor.Collapses || e != nil && e.Kind == equilibrium.Trivial && !e.Family
}

// tooShortToGo says so if the disease is still there to be seen at the end of the model's own run.
func (w wording) tooShortToGo() string {
	if w.end.Left <= visibleGap {
		return ""
	}
	if w.collapses() { // the time is that of the first outbreak's end, and the population lasts far longer
		return " The run is too short to show it."
	}
	return w.takesAbout(w.end.Over)
}

func (w wording) takesAbout(needed float64) string {
	scale := math.Pow10(int(math.Floor(math.Log10(needed))))
	return " The run is too short to show it: that takes about " + w.duration(math.Ceil(needed/scale)*scale) + "."
}

// trend tells how the run ends. The disease has gone only if it has fallen all through the last fifth,
// or where it has seasons, if its highs have.
func trend(r *results) string {
	if r.model.Infected() == nil {
		return ""
	}
	const points = 101
	options := trajectory.Options{Tolerance: r.tolerance, Schedule: trajectory.Schedule{Points: points}, Summary: true}
	run, err := trajectory.Run(r.ctx, r.model, []string{structure.Headline(r.model).Name}, options)
	if err != nil {
		return ""
	}
	c := run.Columns[0]
	before := slices.Max(c.Values[points*4/5 : points*9/10])
	switch {
	case c.Peak == 0:
		return " Nobody is infected."
	case c.Final < gone*c.Peak && slices.IsSortedFunc(c.Values[points*4/5:], func(a, b float64) int { return cmp.Compare(b, a) }):
		return " By the end the disease has all but gone."
	case r.model.Forcing().Rhythm > 0 && before < gone*c.Peak && slices.Max(c.Values[points*9/10:]) < before:
		return " By the end the disease has all but gone."
	case c.PeakTime == run.Reached:
		return " At the end the disease is still rising."
	}
	return " At the end the disease is still there."
}
