package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// maxMatrix is the most rows of a matrix that are written out.
const maxMatrix = 12

// Working is the mathematics behind an analysis, to be set as text or as LaTeX.
type Working struct {
	Model    *models.Model
	Analysis *sim.Analysis
	// Selected is the field whose terms stand out, or -1.
	Selected int
	// Equilibrium is the one that is linearised, counted round the analysis's list.
	Equilibrium int
	// Flows, if set, saves drawing them again.
	Flows   *Flows
	Charset text.Charset
	Width   int
}

// Text sets out the flows, the equations, R0 and the stability of one equilibrium.
func (w Working) Text() []text.Line {
	if w.Flows == nil {
		w.Flows = DrawFlows(w.Model, w.Charset, w.Width)
	}
	return slices.Concat(w.Flows.diagram, w.equations(), w.r0(), w.Flows.list, w.matrices(), w.stability())
}

func (w Working) equations() (lines []text.Line) {
	for _, e := range w.Model.Equations() {
		line := text.In(themes.Strong, e.Left.Text)
		if head, ok := strings.CutSuffix(e.Left.Text, " ="); ok {
			line = text.In(themes.Strong, head).Add(themes.Muted, "\t=")
		}
		for _, part := range e.Parts {
			role := themes.Plain
			if w.Selected >= 0 && slices.ContainsFunc(part.Uses, w.isSelected) {
				role = themes.Accent
			}
			line = line.Add(role, " "+part.Text)
		}
		lines = append(lines, line)
	}
	return atMost(lines)
}

// atMost cuts off a list that nobody would read to its end, and says so.
func atMost(lines []text.Line) []text.Line {
	const most = 200
	if len(lines) <= most {
		return lines
	}
	return append(lines[:most], text.In(themes.Muted, "and "+Count(len(lines)-most, "more line")))
}

func (w Working) isSelected(name string) bool {
	f := w.Model.Fields()[w.Selected]
	return name == f.Name || name == f.Family
}

func (w Working) generation() models.NextGeneration {
	return w.Model.NextGeneration(w.Analysis.Reproduction.DiseaseFree, w.Analysis.Reproduction.R0)
}

const atStartOnly = "This takes the rates as they stand at the start, and is no threshold."

const noFormula = "There is no short formula for R₀: it is the spectral radius of F V⁻¹."

func (w Working) r0() []text.Line {
	r := w.Analysis.Reproduction
	if r == nil {
		return append([]text.Line{nil}, Warnings(w.Analysis.Warnings[:1])...) // the first says why there is none
	}
	if r.Period > 0 {
		return w.periodicR0()
	}
	lines, g := []text.Line{nil}, w.generation()
	for i, route := range g.Routes {
		line := text.In(themes.Strong, "R₀").Add(themes.Muted, "\t= ")
		if i > 0 {
			line = text.In(themes.Muted, "\t+ ")
		}
		lines = append(lines, line.Add(themes.Plain, route.Text))
	}
	if g.Routes == nil {
		return append(lines, text.In(themes.Strong, "R₀ = "+Number(r.R0, digits)), text.In(themes.Muted, noFormula))
	}
	total := Number(r.R0, digits)
	if len(g.Routes) > 1 {
		var values []string
		for _, route := range g.Routes {
			values = append(values, Number(route.Value, digits))
		}
		total = strings.Join(values, " + ") + " = " + total
	}
	if lines = append(lines, text.In(themes.Muted, "\t= ").Add(themes.Strong, total)); w.Model.Forcing().Forced() {
		return append(lines, text.In(themes.Muted, atStartOnly))
	}
	return lines
}

func (w Working) matrices() []text.Line {
	r := w.Analysis.Reproduction
	if r == nil {
		return nil
	}
	if r.Period > 0 {
		return w.periodicMatrices()
	}
	lines := append(Heading("Next generation"),
		append(text.In(themes.Muted, "* at the disease-free state: "), State(w.Model, r.DiseaseFree, digits)...),
		text.In(themes.Muted, "F holds the new infections and V all other moves, among "+Infected(w.Model)+"."))
	if r.K == nil && w.Model.Delayed() && len(w.Model.Infected()) <= maxMatrix {
		return append(lines, text.In(themes.Muted, fixedTime))
	}
	if r.K == nil || len(r.K) > maxMatrix {
		return append(lines, text.In(themes.Muted, "The matrices are too large to show."))
	}
	g := w.generation()
	return slices.Concat(lines,
		w.matrix("F", symbols(g.F)), w.matrix("", numbers(r.F)),
		w.matrix("V", symbols(g.V)), w.matrix("", numbers(r.V)),
		w.matrix("F V⁻¹", numbers(r.K)))
}

func (w Working) jacobian() [][]models.Formula {
	n := len(w.Model.States())
	cells := make([][]models.Formula, n)
	for i := range cells {
		cells[i] = slices.Repeat([]models.Formula{{Text: "0", LaTeX: "0"}}, n)
	}
	slopes, entries := w.Model.Rates().Derivatives()
	for k, e := range entries {
		cells[e.Row][e.Column] = slopes.Formula(k)
	}
	return cells
}

func (w Working) stability() []text.Line {
	if w.Model.Delayed() {
		return w.characteristic()
	}
	lines := Heading("Jacobian")
	if len(w.Model.States()) > maxMatrix {
		return append(lines, text.In(themes.Muted, "It is too large to show."))
	}
	lines = append(lines, w.matrix("J", symbols(w.jacobian()))[1:]...)
	if len(w.Analysis.PeriodicSolutions) > 0 {
		return append(lines, periodicSolutions(w.Model, w.Analysis)...)
	}
	if len(w.Analysis.Equilibria) == 0 {
		return append(lines, text.In(themes.Muted, "There is no equilibrium at which to take it."))
	}
	e := w.Analysis.Equilibria[w.Equilibrium%len(w.Analysis.Equilibria)]
	l := sim.Linearise(w.Model, e)
	lines = slices.Concat(lines,
		Heading("At the "+string(e.Kind)+" equilibrium"),
		[]text.Line{State(w.Model, e.State, digits)},
		w.matrix("J", numbers(l.Jacobian)))
	if len(l.Coefficients) == 0 {
		return lines
	}
	power := func(k int) string { return "λ" + superscript(k) }
	lines = append(lines, nil, text.Plain(polynomial(l.Coefficients, power, Number)+" = 0"))
	if len(l.Coefficients) < len(w.Model.States()) {
		lines = append(lines, text.In(themes.Muted, "Left out is a factor λ for each conserved total and each state that only counts."))
	}
	lines = append(lines, append(text.In(themes.Muted, "λ = "), Eigenvalues(e.Eigenvalues, 4)...))
	lines = append(lines, Heading("Routh–Hurwitz: stable if all are positive")...)
	for _, c := range conditions(l) {
		verdict := text.In(themes.Good, "✓")
		if !(c.value > 0) {
			verdict = text.In(themes.Bad, "✗")
		}
		lines = append(lines, append(text.Plain("  "+c.text+"\t= "+Number(c.value, 4)+"\t"), verdict...))
	}
	return append(lines, text.Plain("It is ").Add(StabilityRole(e.Stability), string(e.Stability)).Add(themes.Plain, ": "+Type(e)+"."))
}

// condition is a number that must be positive for an equilibrium to be stable.
type condition struct {
	text, latex string
	value       float64
}

// conditions gives Liénard and Chipart's form of the Routh–Hurwitz test: all n coefficients must be positive, and so must the Hurwitz
// minors Δₙ₋₁, Δₙ₋₃ and so on. Δ₁ is a₁, and is not repeated. See Gantmacher, The Theory of Matrices, volume 2, chapter 15.
func conditions(l sim.Linearisation) (list []condition) {
	for k, a := range l.Coefficients {
		list = append(list, condition{"a" + subscript(k+1), fmt.Sprintf("a_{%d}", k+1), a})
	}
	for k := 3 - len(l.Minors)%2; k < len(l.Minors); k += 2 {
		c := condition{"Hurwitz minor " + strconv.Itoa(k), fmt.Sprintf(`\Delta_{%d}`, k), l.Minors[k-1]}
		if k == 2 {
			c.text, c.latex = "a₁ a₂ − a₃", "a_1 a_2 - a_3"
		} else if len(l.Minors) == 4 {
			c.text = "a₁ a₂ a₃ − a₃² − a₁² a₄"
			c.latex = "a_1 a_2 a_3 - a_3^2 - a_1^2 a_4"
		}
		list = append(list, c)
	}
	return list
}

// polynomial writes λⁿ + a₁ λⁿ⁻¹ + … + aₙ from a₁ to aₙ.
func polynomial(coefficients []float64, power func(k int) string, number func(value float64, digits int) string) string {
	n := len(coefficients)
	terms := []string{power(n)}
	for k, a := range coefficients {
		sign := " + "
		if a < 0 {
			sign, a = " − ", -a
		}
		term := sign + number(a, 4)
		if k < n-1 {
			term += " " + power(n-1-k)
		}
		terms = append(terms, term)
	}
	return strings.Join(terms, "")
}

func superscript(k int) string {
	if k == 1 {
		return ""
	}
	return strings.Map(func(digit rune) rune { return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit-'0'] }, strconv.Itoa(k))
}

func subscript(k int) string {
	return strings.Map(func(digit rune) rune { return digit - '0' + '₀' }, strconv.Itoa(k))
}
