package report

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// digits is how many significant digits a result is given with. The solvers are good for more.
const digits = 6

// Analysis sets out all that is known of a model. The run, with a summary of the headline state first, may be nil.
func Analysis(m *models.Model, a *sim.Analysis, run *sim.Trajectory) []text.Line {
	lines := []text.Line{text.In(themes.Strong, m.Info().Title), text.Plain(a.Verdict)}
	if a.Reproduction != nil {
		lines = append(lines, reproduction(m, a.Reproduction)...)
	}
	if run != nil && m.Infected() != nil {
		c, dates := run.Columns[0], calendar.Of(m)
		lines = append(append(lines, Heading("The run, up to t = "+Number(run.Reached, digits)+dates.Note(run.Reached))...),
			row("peak of "+c.Label, Number(c.Peak, digits)+" at t = "+Number(c.PeakTime, digits)+dates.Note(c.PeakTime)),
			row("infections", infections(m, run)))
	}
	for _, e := range a.Equilibria {
		lines = append(lines, nil, text.In(themes.Accent, text.Capital(string(e.Kind))+" equilibrium: ").Add(StabilityRole(e.Stability), Type(e)),
			append(row("state", ""), State(m, e.State, digits)...))
		if len(e.Eigenvalues) > 0 {
			lines = append(lines, append(row(eigenvaluesName(m), ""), Eigenvalues(e.Eigenvalues, digits)...))
		}
		if e.Family {
			lines = append(lines, row("one of many", "the model can rest at any of a whole range of such states"))
		}
	}
	if m.Delayed() && len(a.Equilibria) > 0 {
		lines = append(lines, nil, text.In(themes.Muted, "  "+RootsMeaning))
	}
	lines = append(lines, periodicSolutions(m, a)...)
	if c := a.Cycle; c != nil {
		var sizes []string
		for _, multiplier := range c.Multipliers {
			sizes = append(sizes, multiplierSize(multiplier))
		}
		lines = append(append(lines, Heading("Cycle of period "+Number(c.Period, digits))...),
			append(row("lowest", ""), State(m, c.Min, digits)...), append(row("highest", ""), State(m, c.Max, digits)...))
		if sizes != nil {
			lines = append(lines, row("|multipliers|", strings.Join(sizes, "  ")+moreMultipliers(m)))
		}
	}
	if len(a.Laws) > 0 {
		lines = append(lines, Heading("Conserved")...)
	}
	for _, law := range a.Laws {
		lines = append(lines, text.Plain("  "+law.Label+" = "+Number(law.Total, digits)))
	}
	lines = append(append(lines, readings(m, "Watched", a.Watches)...), readings(m, "Presumed", a.Conditions)...)
	if len(a.Warnings) > 0 {
		lines = append(append(lines, nil), Warnings(a.Warnings)...)
	}
	return lines
}

// multiplierSize gives four decimals. Multipliers come from difference quotients, which are good to about 1e-6.
func multiplierSize(multiplier complex128) string {
	const perUnit = 1e4
	if size := math.Round(cmplx.Abs(multiplier)*perUnit) / perUnit; size > 0 {
		return Number(size, digits)
	}
	return "<0.0001"
}

func row(name, value string) text.Line {
	return text.In(themes.Muted, "  "+name+"\t").Add(themes.Plain, value)
}

func reproduction(m *models.Model, r *sim.Reproduction) []text.Line {
	infected := Infected(m)
	if m.Info().Inferred {
		infected += " (inferred from the equations)"
	}
	lines := append(Heading("R₀ = "+Number(r.R0, digits)), row("infected states", infected))
	for _, route := range r.Routes {
		lines = append(lines, row("by "+text.Unicode.Cut(route.Term.Label, 48), Number(route.Value, digits)))
	}
	if r.Period > 0 {
		lines = append(lines, row("periodic", "over a period of "+Number(r.Period, digits)+", so it is the threshold"))
		if !math.IsNaN(r.AtStart) && Number(r.AtStart, digits) != Number(r.R0, digits) {
			lines = append(lines, row("at the start", Number(r.AtStart, digits)+", if the rates stayed as they are then; it is no threshold"))
		}
	} else if math.Abs(r.AtStart-r.R0) > noticeable*max(r.R0, r.AtStart) {
		lines = append(lines, row("at the start", Number(r.AtStart, digits)+", with the starting values in place of the disease-free state"))
	}
	if r.HerdImmunity > 0 {
		lines = append(lines, row("herd immunity", Number(100*r.HerdImmunity, 4)+"% of "+covered(m)))
	}
	return lines
}

// noticeable is the relative difference from which the number at the start is given beside R0.
const noticeable = 0.2

// covered says whom the share for herd immunity is of.
func covered(m *models.Model) string {
	flows, _ := m.Flows()
	var pools, entries []int
	for _, f := range flows {
		if f.Infection {
			pools, entries = append(pools, f.From), append(entries, f.To)
		}
	}
	differ := func(states []int) bool { return len(slices.Compact(slices.Clone(states))) > 1 }
	switch {
	case m.Vectors() != nil:
		return "the susceptible hosts (those who can enter " + Hosts(m) + "), with the vectors (" + stateNames(m, m.Vectors()) + ") unprotected"
	case differ(pools) || slices.Contains(pools, models.Outside) && differ(entries):
		return "the susceptibles, in every group alike"
	}
	return "the susceptibles"
}

// infections gives their number, and says whose they are if vectors are left out.
func infections(m *models.Model, run *sim.Trajectory) string {
	if m.Vectors() != nil {
		return Number(run.Infections, digits) + " of hosts (" + Hosts(m) + ")"
	}
	return Number(run.Infections, digits)
}

func readings(m *models.Model, title string, list []sim.Reading) (lines []text.Line) {
	for i, r := range list {
		if i == 0 {
			lines = Heading(title)
		}
		line := row(r.Label, DatedReading(m, r, digits))
		if r.Problem != nil {
			line = line.Add(themes.Muted, " ("+r.Problem.Error()+")")
		}
		lines = append(lines, line)
	}
	return lines
}

// Threshold describes one in a few words, without its value.
func Threshold(p sim.Threshold) string {
	return strings.TrimSuffix(p.Label()+", "+p.Direction, ", ")
}

// Thresholds sets out the points and regimes of a diagram.
func Thresholds(m *models.Model, d *sim.Diagram) []text.Line {
	label := m.Fields()[d.Range.Field].Label
	title := "Thresholds of " + label + " from " + Number(d.Range.Low, digits) + " to " + Number(d.Range.High, digits)
	lines := []text.Line{text.In(themes.Strong, title)}
	switch {
	case len(d.Points) == 0 && len(d.Warnings) > 0:
		lines = append(lines, text.Plain("  None could be located; see the warnings."))
	case len(d.Points) == 0:
		lines = append(lines, text.Plain("  There are none."))
	}
	for _, p := range d.Points {
		line := text.Plain("  " + label + " = " + Number(p.Value, thresholdDigits(p)) + "\t" + Threshold(p) + "\t")
		if p.Period > 0 {
			line = line.Add(themes.Plain, "period "+Number(p.Period, digits)+"  ")
		}
		lines = append(lines, append(line, State(m, p.State, 4)...))
	}
	lines = slices.Concat(lines, meanings(d.Points), Heading("In the long run"))
	outcome := Outcomes(m, d)
	for _, s := range d.Regimes {
		lines = append(lines, row(Number(s.From, digits)+" to "+Number(s.To, digits), outcome(s)))
	}
	if _, answer := Campaign(m, d); answer != "" {
		lines = append(lines, nil, text.Plain(answer))
	}
	return lines
}

// Influences sets out a metric's sensitivity to each parameter.
func Influences(m *models.Model, metric *models.Metric, s *sim.Influences) []text.Line {
	lines := []text.Line{
		text.In(themes.Strong, metric.Text+" = "+Number(s.Value, digits)),
		text.In(themes.Muted, "parameter\telasticity\trank correlation\t"),
	}
	for _, p := range s.Parameters {
		f := m.Fields()[p.Field]
		lines = append(lines, text.Plain(f.Label+"\t"+Signed(p.Elasticity, 4)+"\t"+Signed(p.Correlation, 3)+"\t"+f.About))
	}
	return append(lines, nil, text.In(themes.Muted, "An elasticity is the percent change for a rise of 1% from the present value. "+
		"The partial rank correlations cover "+Count(s.Samples, "sample")+" of the ranges."))
}
