package analysis

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/calendar"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/periodic"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

const (
	// yearSlack is how far a period may be from a whole number of years, as a share of it. A model's year may have 360 or 364 days.
	yearSlack = 0.016
	// States that sum to leastCount or more are counts of individuals.
	// Of any others, a share below leastShare is less than one person on Earth.
	leastCount, leastShare = 1000, 1e-10
	// nearThreshold is how near to 1 a periodic R0 must be for its side to be in doubt: the largest error that it may have.
	nearThreshold = 1e-5
)

// Solution is a periodic solution of a forced model.
type Solution struct {
	*periodic.Solution
	Kind      equilibrium.Kind
	Stability equilibrium.Stability
	// Reached tells that the model's own run settles on it.
	Reached bool
}

// analyze fills in the periodic solutions, the regime and the verdict.
func (s *seasons) analyze(a *Analysis) {
	own, exponent := s.own()
	solutions, _ := s.search()
	for _, solution := range solutions {
		a.Solutions = append(a.Solutions, Solution{solution, s.kindOf(solution), stabilityOf(solution), solution == own.Solution})
	}
	slices.SortStableFunc(a.Solutions, func(a, b Solution) int { return cmp.Compare(a.prominence(), b.prominence()) })
	a.Regime, a.Lyapunov = s.regime(), exponent
	a.Verdict = seasonWording{s, a, own}.verdict()
	if own.Solution != nil && !slices.Contains(solutions, own.Solution) {
		a.Warnings = append(a.Warnings, "The solution that the run reaches is not listed: it could not be solved for exactly, "+
			"as happens where the level of the population depends on the start.")
	}
	if s.cutShort {
		a.Warnings = append(a.Warnings, "The search for periodic solutions was cut short, so there may be others.")
	}
	persists := func(p Solution) bool { return p.Infected && p.Stable }
	if a.Reproduction != nil && a.Reproduction.R0 < 1 && slices.ContainsFunc(a.Solutions, persists) {
		a.Warnings = append(a.Warnings, "R₀ < 1 is not enough here: a stable endemic solution exists all the same.")
	}
}

// prominence is lowest for the solution that matters most.
func (s Solution) prominence() int {
	return slices.Index([]bool{s.Reached, s.Stable, s.Infected, true}, true)
}

func (s *seasons) kindOf(solution *periodic.Solution) equilibrium.Kind {
	switch {
	case solution.Infected:
		return equilibrium.Endemic
	case len(solution.Face.States) == 0:
		return equilibrium.KindOf(s.structure(), make([]float64, s.structure().N))
	case s.model.Infected() == nil:
		return equilibrium.Other
	}
	return equilibrium.DiseaseFree
}

func stabilityOf(s *periodic.Solution) equilibrium.Stability {
	switch {
	case !s.Stable:
		return equilibrium.Unstable
	case len(s.Multipliers) > 0 && math.Hypot(real(s.Multipliers[0]), imag(s.Multipliers[0])) > 1-periodic.Neutral:
		return equilibrium.Marginal
	}
	return equilibrium.Stable
}

// seasonWording puts into words where the own run of a periodically forced model ends up, and what other starts lead to.
type seasonWording struct {
	*seasons
	analysis *Analysis
	end      ending
}

func (w seasonWording) duration(length float64) string {
	return wording{results: w.results}.duration(length)
}

func (w seasonWording) r0() float64 {
	if r := w.analysis.Reproduction; r != nil {
		return r.R0
	}
	return math.NaN()
}

func (w seasonWording) verdict() string {
	subject := "The disease persists"
	if w.model.Infected() == nil {
		subject = "The run goes on"
	}
	switch {
	case w.nobodyInfected() && w.r0() > 1+nearThreshold:
		return "Nobody is infected, so nothing spreads; but the disease could invade."
	case w.nobodyInfected():
		return "Nobody is infected, so nothing spreads."
	case w.onTheEdge():
		return "The disease is at its threshold: R₀ is so close to 1 that a rare infection neither clearly grows nor clearly fades."
	case w.end.fate == repeats && standsStill(w.end.Solution) && w.model.Infected() == nil:
		return "The run comes to rest." + w.otherStarts()
	case w.end.fate == repeats && standsStill(w.end.Solution):
		return subject + " at a steady level." + w.otherStarts() + w.tooShort()
	case w.end.fate == repeats:
		return subject + ", in " + w.waves(w.end.Solution) + "." + w.otherStarts() +
			w.troughs(w.end.Solution.States[0], w.end.Solution.Periods) + w.tooShort()
	case w.end.fate == fadesOut:
		return w.dyingOut()
	case w.end.fate == sinks:
		return "After an outbreak the infection falls so low that the computer rounds it to 0. " +
			"In the equations it comes back, but in a real population it would be gone."
	case w.end.fate == wanders:
		return w.wandering(subject)
	}
	return w.unsettled()
}

// onTheEdge reports whether R0 is all but 1, and the run has no clear fate of its own, as it has beyond a backward bifurcation.
func (w seasonWording) onTheEdge() bool {
	const clearlyStable = 0.99 // the size of a multiplier
	slow := func(multiplier complex128) bool { return cmplx.Abs(multiplier) > clearlyStable }
	lasts := w.end.fate == repeats && !slices.ContainsFunc(w.end.Solution.Multipliers, slow) ||
		w.end.fate == wanders && w.end.Parting > clearParting
	return math.Abs(w.r0()-1) <= nearThreshold && !lasts
}

func (w seasonWording) nobodyInfected() bool {
	start, err := w.allowWork().Start()
	return err == nil && w.model.Infected() != nil && w.structure().TotalInfected(w.model.Start()) == 0 && w.watch(start, 1).most == 0
}

// waves names those of a solution: by the calendar if they take whole years, and else by the pulses or by their length.
func (w seasonWording) waves(s *periodic.Solution) string {
	years := s.Period * calendar.UnitIn(w.model.Info().TimeUnit) / calendar.Year
	whole := math.Round(years)
	switch byPulses := !w.model.Forcing().Clock && w.eventsPerPeriod() == 1; {
	case byPulses && s.Periods == 1:
		return "waves that repeat with every pulse"
	case byPulses:
		return "waves that repeat with every " + ordinal(s.Periods) + " pulse"
	case whole == 1 && math.Abs(years-1) < yearSlack:
		return "yearly waves"
	case whole > 1 && math.Abs(years/whole-1) < yearSlack:
		return cardinal(int(whole)) + "-yearly waves"
	case s.Periods == 1:
		return "waves of period " + w.duration(s.Period) + ", in step with the forcing"
	}
	return "waves of period " + w.duration(s.Period) + ", " + cardinal(s.Periods) + " times that of the forcing"
}

func (w seasonWording) eventsPerPeriod() (count int) {
	system, from := w.structure().System, w.turn.Time()
	for t := system.NextStop(from); t < from+w.turn.Period(); t = system.NextStop(t) {
		count++
	}
	return count
}

func cardinal(n int) string {
	if words := strings.Fields("one two three four five six seven eight nine ten"); n <= len(words) {
		return words[n-1]
	}
	return fmt.Sprint(n)
}

// ordinal serves up to periodic.MaxPeriods.
func ordinal(n int) string {
	if words := strings.Fields("first second third fourth fifth sixth seventh eighth ninth tenth"); n <= len(words) {
		return words[n-1]
	}
	return fmt.Sprint(n, "th")
}

// outbreaks counts the visible waves of the model's own run, if the infected clearly rise in it, and tells if they are over by its end.
func (w seasonWording) outbreaks() (count int, over bool) {
	const points, clearly = 501, 2 // the latter is the factor by which the first cases multiply in an outbreak
	options := trajectory.Options{Tolerance: w.tolerance, Schedule: trajectory.Schedule{Points: points}, Summary: true}
	run, err := trajectory.Run(w.ctx, w.model, []string{structure.Headline(w.model).Name}, options)
	if err != nil {
		return 0, true
	}
	c, inWave := run.Columns[0], false
	for _, value := range c.Values {
		if value > visibleGap*c.Peak && !inWave {
			count++
		}
		inWave = value > visibleGap*c.Peak || inWave && value > visibleGap*c.Peak/clearly
	}
	if c.Peak <= clearly*w.structure().TotalInfected(w.model.Start()) {
		return 0, !inWave
	}
	return max(count, 1), !inWave
}

func (w seasonWording) dyingOut() string {
	outbreaks, over := w.outbreaks()
	more, regime := w.otherStarts(), w.analysis.Regime
	if !over {
		more += " The run is too short to show it."
	}
	switch {
	case w.end.Solution != nil && w.kindOf(w.end.Solution) == equilibrium.Trivial:
		return "The population dies out, and the disease with it."
	case regime == attractor.Outbreak && outbreaks == 1:
		return "One outbreak, and then the disease burns out, as too few susceptibles are left." + more
	case regime == attractor.Outbreak && outbreaks > 1:
		return "The disease comes in several waves, and then burns out, as too few susceptibles are left." + more
	case w.r0() < 1 && regime != attractor.Either && outbreaks > 0:
		return "The disease spreads at first, but then dies out: in the long run each case causes fewer than one more." + more
	case w.r0() < 1 && regime != attractor.Either:
		return "The disease dies out: over a whole period, each case causes fewer than one more." + more
	}
	return "The disease dies out." + more
}

// wandering tells chaos, in which errors grow, from a torus, on which they do not, and from a run that is merely slow.
func (w seasonWording) wandering(subject string) string {
	const flatParting = 2e-3 // what the swing of an error round a torus leaves of an exponent of 0, per period
	more := w.otherStarts() + w.troughs(w.end.Last, watchedRun)
	stable := slices.ContainsFunc(w.analysis.Solutions, func(s Solution) bool { return s.Stable && w.withDisease(s.Solution) })
	switch {
	case w.end.Parting > clearParting:
		return subject + ", in irregular waves. They are chaotic: an error in the start grows tenfold in about " +
			strings.TrimSpace(message.Number(math.Ln10/w.analysis.Lyapunov, 2)+" "+w.model.Info().TimeUnit) + "." + more
	case !stable && math.Abs(w.end.Parting) < flatParting:
		return subject + ", in irregular waves. They are quasi-periodic, not chaotic: " +
			"a rhythm of their own beats against the forcing." + more
	}
	return subject + ", in waves that have not settled after " + w.followed() + "." + more
}

// followed gives the time for which the own run has been followed.
func (w seasonWording) followed() string { return w.duration(float64(w.end.periods) * w.turn.Period()) }

// unsettled serves a run that grows, drifts or fails. R0 may still tell what the disease does.
func (w seasonWording) unsettled() string {
	if _, err := w.results.end(); err != nil {
		return "The run cannot go on for ever: " + err.Error() + "."
	}
	r := w.analysis.Reproduction
	switch {
	case w.r0() < 1 && w.analysis.Regime == attractor.DiesOut && w.end.fate != untold:
		return "The disease dies out: over a whole period, each case causes fewer than one more."
	case w.end.fate == unbounded, w.end.fate == drifts && r != nil && r.Restless != nil:
		return "The run does not settle: the population keeps growing or shrinking." + trend(w.results)
	case w.end.fate == drifts:
		return "The run is still drifting after " + w.followed() + "." + trend(w.results)
	case w.end.Err != nil && !w.turn.Exhausted():
		return "Where the run ends up could not be told: " + trajectory.Explain(w.model, w.end.Err).Error() + "." + trend(w.results)
	}
	return "Where the run ends up could not be told." + trend(w.results)
}

// otherStarts names the attractors that the own run does not reach.
func (w seasonWording) otherStarts() string {
	const maxNamed = 3
	var others []string
	for _, s := range w.analysis.Solutions {
		if !s.Stable || s.Reached || !w.withDisease(s.Solution) {
			continue
		}
		name := w.waves(s.Solution)
		if w.end.fate == repeats && s.Periods == w.end.Solution.Periods {
			name = "other " + name
		}
		if !slices.Contains(others, name) {
			others = append(others, name)
		}
	}
	switch {
	case len(others) > maxNamed:
		return " Other starts would lead to several other kinds of waves."
	case others != nil:
		return " Another start would lead to " + strings.Join(others, ", or to ") + "."
	case w.end.fate != fadesOut && w.r0() < 1-nearThreshold:
		return " From a smaller start it would die out."
	}
	return ""
}

// troughs says so if the infected fall, in some periods from x, to less than one individual.
func (w seasonWording) troughs(x []float64, periods int) string {
	if w.model.Infected() == nil {
		return ""
	}
	fewest, population := w.watch(x, periods).fewest, floats.Sum(vector.Pick(x, w.structure().Whole.States))
	switch {
	case population >= leastCount && fewest < 1:
		return " Between waves the infected fall to " + message.Number(fewest, 1) + ", so a real population of this size would lose the disease."
	case fewest < leastShare*population:
		return " Between waves the infected fall to " + message.Number(fewest, 1) + ", so no real population would keep the disease."
	}
	return ""
}

// periodsOfRun counts the whole periods from the start of the period map to the end of the model's own run.
func (w seasonWording) periodsOfRun() int {
	_, until := w.model.Span()
	return int(min(max((until-w.turn.Time())/w.turn.Period()+atThreshold, 0), periodic.LongRun+longerRun))
}

// tooShort says so if the model's own run ends visibly short of its solution.
func (w seasonWording) tooShort() string {
	start, _ := w.allowWork().Start()
	run, s := w.watch(start, w.periodsOfRun()), w.end.Solution
	near := func(x []float64) bool {
		return !slices.ContainsFunc(s.Face.States, func(i int) bool {
			return math.Abs(x[i]-run.last[i]) > visibleGap*max(run.high[i]-run.low[i], gone*math.Abs(x[i]))
		})
	}
	if w.periodsOfRun() == periodic.LongRun+longerRun || slices.ContainsFunc(s.States, near) {
		return ""
	}
	return " The run is too short to show it."
}
