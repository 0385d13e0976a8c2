package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
)

// yearSlack lets 364 or 365 days, and 52 weeks, count as a year.
const yearSlack = 0.005

// IsForced reports whether a diagram has periodic solutions in place of equilibria.
func IsForced(d *sim.Diagram) bool { return d.Branches == nil && d.Cycles != nil }

// Rhythms names the periodic solutions in the diagram of a forced model.
type Rhythms struct {
	model   *models.Model
	diagram *sim.Diagram
	// years is the period of the forcing, or 0 if the field moves that or the unit of time is not known.
	years float64
	// pulsed tells that nothing but one event acts in each period.
	pulsed bool
}

// NewRhythms reads the forcing along a diagram.
func NewRhythms(m *models.Model, d *sim.Diagram) Rhythms {
	r := Rhythms{model: m, diagram: d}
	low, system := r.forcingAt(d.Range.At(1 / math.Pi))
	if high, _ := r.forcingAt(d.Range.At(2 / math.Pi)); low.Period == high.Period {
		r.years = low.Period * calendar.UnitIn(m.Info().TimeUnit) / calendar.Year
	}
	first := system.NextStop(low.From)
	r.pulsed = !low.Clock && system.NextStop(first) > first+low.Period*(1-yearSlack)
	return r
}

func (r Rhythms) forcingAt(value float64) (models.Forcing, *models.System) {
	system := r.model.NewSystem()
	system.Set(r.diagram.Range.Field, value)
	return system.Forcing(), system
}

// Periods tells after how many periods of the forcing the solutions of a branch repeat.
func (r Rhythms) Periods(branch []sim.CyclePoint) int {
	for _, point := range slices.Concat(branch[len(branch)/2:], branch) {
		if forcing, _ := r.forcingAt(point.Value); forcing.Period > 0 {
			return max(int(math.Round(point.Period/forcing.Period)), 1)
		}
	}
	return 1
}

// Name says how often something repeats that takes so many periods of the forcing, as in "two-yearly".
func (r Rhythms) Name(periods int) string {
	years := float64(periods) * r.years
	noun, whole := "period", math.Round(years)
	switch {
	case r.pulsed:
		noun = "pulse"
	case whole == 1 && math.Abs(years-1) < yearSlack:
		return "yearly"
	case whole > 1 && math.Abs(years/whole-1) < yearSlack:
		return spelled(int(whole)) + "-yearly"
	}
	if periods == 1 {
		return "every " + noun
	}
	return "every " + spelled(periods) + " " + noun + "s"
}

func spelled(n int) string {
	if words := strings.Fields("one two three four five six seven eight nine ten"); n <= len(words) {
		return words[n-1]
	}
	return strconv.Itoa(n)
}

// Healthy reports whether a branch is free of a disease that the model has.
func (r Rhythms) Healthy(branch []sim.CyclePoint) bool {
	return r.model.Infected() != nil && !slices.ContainsFunc(branch, func(point sim.CyclePoint) bool {
		return slices.ContainsFunc(r.model.Infected(), func(state int) bool { return point.Max[state] > 0 })
	})
}

// Outcome says what the starts lead to in a stretch, as in "either yearly or three-yearly".
func (r Rhythms) Outcome(s sim.Stretch) string {
	const diesOut, settles = -1, 0
	var stable []int // the periods, or one of those
	middle := (s.From + s.To) / 2
	for _, branch := range r.diagram.Cycles {
		for i, b := range branch[1:] {
			switch a := branch[i]; {
			case !a.Stable || !b.Stable || (a.Value <= middle) == (b.Value <= middle):
			case r.Healthy(branch):
				stable = append(stable, diesOut)
			case standsStill(a) && standsStill(b):
				stable = append(stable, settles)
			default:
				stable = append(stable, r.Periods(branch))
			}
		}
	}
	slices.Sort(stable)
	var names []string
	for _, periods := range slices.Compact(stable) {
		switch periods {
		case diesOut:
			names = append(names, sim.DiesOut.String())
		case settles:
			names = append(names, sim.Settles.String())
		default:
			names = append(names, r.Name(periods))
		}
	}
	if s.Irregular {
		names = append(names, "irregular")
	}
	switch {
	case len(names) > 1:
		return "either " + strings.Join(names, " or ")
	case len(names) == 1 && s.Regime == sim.Either:
		return names[0] + ", in one of several ways"
	}
	return cmp.Or(strings.Join(names, ""), s.Regime.String())
}

// standsStill reports whether the forcing leaves a solution constant, as it does where only an absent strain has seasons.
func standsStill(point sim.CyclePoint) bool {
	const rounding = 1e-6 // of a state on a branch
	for i, high := range point.Max {
		if high-point.Min[i] > rounding*math.Abs(high) {
			return false
		}
	}
	return true
}

// Outcomes gives a function that says what happens in a stretch of any diagram.
func Outcomes(m *models.Model, d *sim.Diagram) func(sim.Stretch) string {
	if IsForced(d) {
		return NewRhythms(m, d).Outcome
	}
	return func(s sim.Stretch) string { return s.Regime.String() }
}
