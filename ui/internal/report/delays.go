package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/internal/tex"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// RootsMeaning says what the eigenvalues of a model with delays are.
const RootsMeaning = "A delay gives endless eigenvalues, or roots; the rightmost decide."

const fixedTime = "An infectious state lasts for a fixed time, which takes the place of V⁻¹: each case infects for just that long."

func eigenvaluesName(m *models.Model) string {
	if m.Delayed() {
		return "rightmost roots"
	}
	return "eigenvalues"
}

func moreMultipliers(m *models.Model) string {
	if m.Delayed() {
		return "  and smaller ones"
	}
	return ""
}

// delayedJacobians gives the derivatives of the rates by the present states, and then by those of each delay.
func delayedJacobians[T float64 | models.Formula](m *models.Model, zero T, slope func(k int) T) [][][]T {
	n := len(m.States())
	matrices := make([][][]T, 1+m.Delays().Len())
	for k := range matrices {
		for range n {
			matrices[k] = append(matrices[k], slices.Repeat([]T{zero}, n))
		}
	}
	rates, lags := m.DelayedRates()
	_, entries := rates.Derivatives()
	for k, e := range entries {
		if e.Column < n {
			matrices[0][e.Row][e.Column] = slope(k)
		} else {
			lag := lags[e.Column-n]
			matrices[lag.Delay+1][e.Row][lag.State] = slope(k)
		}
	}
	return matrices
}

func (w Working) delayedSymbols() [][][]models.Formula {
	rates, _ := w.Model.DelayedRates()
	slopes, _ := rates.Derivatives()
	return delayedJacobians(w.Model, models.Formula{Text: "0", LaTeX: "0"}, slopes.Formula)
}

// delayedNumbers gives those matrices at an equilibrium, where the past is the present.
func (w Working) delayedNumbers(e sim.Equilibrium) [][][]float64 {
	rates, lags := w.Model.DelayedRates()
	slopes, _ := rates.Derivatives()
	inputs := slices.Clone(e.State)
	for i, value := range inputs {
		if math.IsNaN(value) { // a counter, which no rate reads
			inputs[i] = 0
		}
	}
	for _, lag := range lags {
		inputs = append(inputs, inputs[lag.State])
	}
	from, _ := w.Model.Span()
	values := w.Model.NewSystem().Eval(slopes, from, inputs)
	return delayedJacobians(w.Model, 0, func(k int) float64 { return values[k] })
}

// factor puts a sum in brackets.
func factor(formula string) string {
	if strings.ContainsAny(formula, "+-−") {
		return "(" + formula + ")"
	}
	return formula
}

// characteristic is stability for a model with delays, which has no polynomial, and so no Routh–Hurwitz conditions.
func (w Working) characteristic() []text.Line {
	equation, delays := "det(λ − J₀", w.Model.Delays()
	for k := range delays.Len() {
		equation += " − J" + subscript(k+1) + " exp(−λ " + factor(delays.Formula(k).Text) + ")"
	}
	lines := append(Heading("Characteristic equation"), text.Plain(equation+") = 0"),
		text.In(themes.Muted, "J₀ holds the slopes by the present states, and each other J those by the states one delay ago."))
	if len(w.Model.States()) > maxMatrix {
		return append(lines, text.In(themes.Muted, "They are too large to show."))
	}
	for k, matrix := range w.delayedSymbols() {
		lines = append(lines, w.matrix("J"+subscript(k), symbols(matrix))...)
	}
	if len(w.Analysis.Equilibria) == 0 {
		return append(lines, text.In(themes.Muted, "There is no equilibrium at which to take them."))
	}
	e := w.Analysis.Equilibria[w.Equilibrium%len(w.Analysis.Equilibria)]
	lines = append(append(lines, Heading("At the "+string(e.Kind)+" equilibrium")...), State(w.Model, e.State, digits))
	for k, matrix := range w.delayedNumbers(e) {
		lines = append(lines, w.matrix("J"+subscript(k), numbers(matrix))...)
	}
	if len(e.Eigenvalues) == 0 {
		return lines
	}
	return append(lines, nil, append(text.In(themes.Muted, "λ = "), Eigenvalues(e.Eigenvalues, 4)...), text.In(themes.Muted, RootsMeaning),
		text.Plain("It is ").Add(StabilityRole(e.Stability), string(e.Stability)).Add(themes.Plain, "."))
}

// latexCharacteristic is characteristic for a document.
func (w Working) latexCharacteristic(out *document) {
	equation, delays := `\det(\lambda - J_0`, w.Model.Delays()
	for k := range delays.Len() {
		equation += fmt.Sprintf(` - J_{%d} e^{-\lambda %s}`, k+1, factor(delays.Formula(k).LaTeX))
	}
	out.write(`\subsection*{Characteristic equation}`)
	rows := []mathRow{equality("0", equation+")")}
	for k, matrix := range w.delayedSymbols() {
		rows = append(rows, matrixRow(fmt.Sprintf("J_{%d}", k), latexSymbols(matrix)))
	}
	out.display(rows...)
	for _, e := range w.Analysis.Equilibria {
		out.write(`\subsection*{At the `+tex.Escape(string(e.Kind)+" equilibrium: "+e.Name)+"}", w.latexState(e.State))
		rows = nil
		for k, matrix := range w.delayedNumbers(e) {
			rows = append(rows, matrixRow(fmt.Sprintf("J_{%d}", k), latexNumbers(matrix)))
		}
		out.display(rows...)
	}
}
