// Package report puts results into words and tables, for the screen and the commands alike.
package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Number formats a value with a true minus sign.
func Number(value float64, digits int) string {
	if value < 0 {
		return "−" + sim.Number(-value, digits)
	}
	return sim.Number(value, digits)
}

// Signed formats a value with its sign.
func Signed(value float64, digits int) string {
	if value > 0 {
		return "+" + Number(value, digits)
	}
	return Number(value, digits)
}

// Change gives how far a value lies from a base: in percent, or if the base is 0 or far off as a difference.
func Change(value, base float64) string {
	if value == base {
		return "±0%"
	}
	if percent := 100 * (value - base) / math.Abs(base); math.Abs(percent) < 1000 {
		return Signed(percent, 2) + "%"
	}
	return Signed(value-base, 3)
}

// Count gives a number with its noun, in the plural if it must be.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Complex formats a number that stands for its conjugate too.
func Complex(value complex128, digits int) string {
	if imag(value) == 0 {
		return Signed(real(value), digits)
	}
	return Signed(real(value), digits) + " ± " + Number(math.Abs(imag(value)), digits) + "i"
}

// Eigenvalues lists them with each pair once, and marks those that make for growth.
func Eigenvalues(values []complex128, digits int) (line text.Line) {
	for _, value := range values {
		role := themes.Plain
		if real(value) > 0 {
			role = themes.Bad
		}
		if imag(value) >= 0 {
			line = append(line, text.Span{Text: Complex(value, digits), Role: role}, text.Span{Text: "  "})
		}
	}
	return line[:max(len(line)-1, 0)]
}

// State lists the value of each state.
func State(m *models.Model, x []float64, digits int) (line text.Line) {
	for i, state := range m.States() {
		if !math.IsNaN(x[i]) {
			line = append(line, text.Span{Text: state.Label + " ", Role: themes.Muted}, text.Span{Text: Number(x[i], digits)}, text.Span{Text: "  "})
		}
	}
	return line[:max(len(line)-1, 0)]
}

// Infected names the infected states, with a group's members as one.
func Infected(m *models.Model) string { return stateNames(m, m.Infected()) }

// Hosts names the infected states that are no vectors.
func Hosts(m *models.Model) string {
	return stateNames(m, slices.DeleteFunc(slices.Clone(m.Infected()), func(i int) bool { return slices.Contains(m.Vectors(), i) }))
}

func stateNames(m *models.Model, states []int) string {
	var names []string
	for _, i := range states {
		symbol := m.States()[i].Symbol
		if family, ok := m.Symbol(symbol.Family); ok {
			symbol = family
		}
		if len(names) == 0 || names[len(names)-1] != symbol.Label {
			names = append(names, symbol.Label)
		}
	}
	return strings.Join(names, " ")
}

// Reading gives a metric's value, or a dash.
func Reading(r sim.Reading, digits int) string {
	switch {
	case r.Problem != nil:
		return "–"
	case !r.YesNo:
		return Number(r.Value, digits)
	case r.Value != 0:
		return "yes"
	}
	return "no"
}

// StabilityRole gives the role in which a stability is shown.
func StabilityRole(s sim.Stability) themes.Role {
	return map[sim.Stability]themes.Role{sim.Stable: themes.Good, sim.Unstable: themes.Bad, sim.Marginal: themes.Warning}[s]
}

// Stability names a stability.
func Stability(s sim.Stability) string {
	if s == sim.Marginal {
		return "neutral"
	}
	return string(s)
}

// Type names the type of an equilibrium, such as stable focus. One that lies in a continuum of equilibria is called one of many.
func Type(e sim.Equilibrium) string {
	if strings.HasSuffix(e.Name, " family") {
		return Stability(e.Stability) + " (one of many)"
	}
	return e.Name
}

// StabilityMark gives the glyph that stands for a stability, and its role.
func StabilityMark(s sim.Stability) (rune, themes.Role) {
	return map[sim.Stability]rune{sim.Stable: '●', sim.Unstable: '○', sim.Marginal: '◆'}[s], StabilityRole(s)
}

// Heading returns a title with an empty line above it.
func Heading(title string) []text.Line { return []text.Line{nil, text.In(themes.Accent, title)} }

// Warnings returns a line for each warning.
func Warnings(warnings []string) (lines []text.Line) {
	for _, warning := range warnings {
		lines = append(lines, text.In(themes.Warning, warning))
	}
	return lines
}

// Values lists the parameters, as a caption does.
func Values(m *models.Model) string {
	var parts []string
	for i, field := range m.Fields() {
		if m.Changed(i) || field.Kind != models.EndTime && field.Family == "" {
			parts = append(parts, FieldLabel(field)+"\u00a0=\u00a0"+WithDate(m, i, m.Value(i), 6))
		}
	}
	return strings.Join(parts, ", ")
}
