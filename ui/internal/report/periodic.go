package report

import (
	"math/cmplx"
	"slices"
	"strings"

	"epiterm/internal/tex"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Multipliers outside this range have no digits that can be trusted, or have overflowed.
const tinyMultiplier, hugeMultiplier = 1e-6, 1e100

// One plain sentence for each term.
const (
	MultiplierMeans = "A multiplier is the factor by which a small disturbance grows in one period."
	periodicR0Means = "R₀ is the periodic one: the factor by which all transmission must fall for a rare infection just to last " +
		"from one period to the next."
	lyapunovMeans = "the rate at which a small error grows; clearly above 0, it means chaos"
)

// Multiplier formats one that stands for its conjugate too.
func Multiplier(value complex128, digits int) string {
	switch size := cmplx.Abs(value); {
	case size < tinyMultiplier:
		return "≈0"
	case !(size < hugeMultiplier):
		return ">1e100"
	}
	return Complex(value, min(digits, 4))
}

// Multipliers lists them with each pair once, and marks those that make for growth.
func Multipliers(s sim.PeriodicSolution, digits int) (line text.Line) {
	for _, value := range s.Multipliers {
		role := themes.Plain
		if s.Stability == sim.Unstable && cmplx.Abs(value) > 1 {
			role = themes.Bad
		}
		if imag(value) >= 0 {
			line = append(line, text.Span{Text: Multiplier(value, digits), Role: role}, text.Span{Text: "  "})
		}
	}
	return line[:max(len(line)-1, 0)]
}

// Ranges lists the lowest and the highest value of each state.
func Ranges(m *models.Model, s sim.PeriodicSolution, digits int) text.Line {
	line := State(m, s.Min, digits)
	for i, high := range State(m, s.Max, digits) {
		if line[i].Text != high.Text {
			line[i].Text += ".." + high.Text
		}
	}
	return line
}

// PeriodicName names a periodic solution, as in "endemic, period 2".
func PeriodicName(s sim.PeriodicSolution) string {
	return string(s.Kind) + ", period " + Number(s.Period, 4)
}

// Solutions counts the equilibria of an analysis, or the periodic solutions that take their place.
func Solutions(a *sim.Analysis) int { return len(a.Equilibria) + len(a.PeriodicSolutions) }

func solutionTitle(s sim.PeriodicSolution) string {
	return text.Capital(string(s.Kind)) + " solution of period " + Number(s.Period, digits) + ": "
}

// periodicSolutions sets out each solution, and the Lyapunov exponent of a run that reaches none.
func periodicSolutions(m *models.Model, a *sim.Analysis) (lines []text.Line) {
	for _, s := range a.PeriodicSolutions {
		title := text.In(themes.Accent, solutionTitle(s)).Add(StabilityRole(s.Stability), Stability(s.Stability))
		if s.Reached {
			title = title.Add(themes.Muted, " (the run settles on it)")
		}
		lines = append(lines, nil, title, append(row("range", ""), Ranges(m, s, digits)...))
		if len(s.Multipliers) > 0 {
			lines = append(lines, append(row("multipliers", ""), Multipliers(s, digits)...))
		}
	}
	if lines != nil {
		lines = append(lines, nil, text.In(themes.Muted, MultiplierMeans+" A solution is stable if all are smaller than 1 in size."))
	}
	if a.Lyapunov != 0 {
		lines = append(lines, nil, text.In(themes.Accent, "Lyapunov exponent "+Signed(a.Lyapunov, 2)).Add(themes.Muted, ": "+lyapunovMeans))
	}
	return lines
}

// periodicR0 is the working for an R0 that has no formula, since F and V change with time.
func (w Working) periodicR0() []text.Line {
	r := w.Analysis.Reproduction
	return []text.Line{nil, text.In(themes.Strong, "R₀ = "+Number(r.R0, digits)), text.In(themes.Muted, periodicR0Means)}
}

func (w Working) periodicMatrices() []text.Line {
	r := w.Analysis.Reproduction
	lines := append(Heading("Next generation"),
		text.In(themes.Muted, "F holds the new infections and V all other moves, among "+Infected(w.Model)+"."),
		text.Plain("R₀ is the λ at which y′ = (F/λ − V) y neither grows nor shrinks in a period of "+Number(r.Period, digits)+"."+w.eventsNote()),
		append(text.In(themes.Muted, "* along the disease-free solution, whose mean is "), State(w.Model, r.DiseaseFree, digits)...))
	if g := w.generation(); g.F != nil && len(g.F) <= maxMatrix {
		return slices.Concat(lines, w.matrix("F", symbols(g.F)), w.matrix("V", symbols(g.V)))
	}
	return lines
}

func (w Working) eventsNote() string {
	if w.Model.Forcing().Events {
		return " Events act on y as they do on the infected."
	}
	return ""
}

func (w Working) latexPeriodicR0(out *document) {
	r := w.Analysis.Reproduction
	out.write(`\subsection*{Next generation}`,
		`$R_0$ is the $\lambda$ at which $y' = (F/\lambda - V)\,y$ neither grows nor shrinks in a period of $`+
			latexNumber(r.Period, digits)+"$."+w.eventsNote(),
		"A star marks a value along the disease-free solution, whose mean is "+w.latexState(r.DiseaseFree)+".")
	if g := w.generation(); g.F != nil && len(g.F) <= maxMatrix {
		out.display(matrixRow("F", latexSymbols(g.F)), matrixRow("V", latexSymbols(g.V)))
	}
	out.display(equality("R_0", latexNumber(r.R0, digits)))
}

func (w Working) latexSolution(out *document, s sim.PeriodicSolution) {
	var sizes []string
	for _, value := range s.Multipliers {
		switch size := cmplx.Abs(value); {
		case size < tinyMultiplier:
			sizes = append(sizes, `$\approx 0$`)
		case !(size < hugeMultiplier):
			sizes = append(sizes, `$> 10^{100}$`)
		default:
			sizes = append(sizes, "$"+latexNumber(size, 4)+"$")
		}
	}
	out.write(`\subsection*{`+tex.Escape(solutionTitle(s)+Stability(s.Stability))+"}",
		"Lowest: "+w.latexState(s.Min)+`.\par`, "Highest: "+w.latexState(s.Max)+`.\par`)
	if sizes != nil {
		out.write("Sizes of the Floquet multipliers: " + strings.Join(sizes, ", ") + ".")
	}
}
