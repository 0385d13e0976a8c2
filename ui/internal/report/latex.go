package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"epiterm/internal/tex"
	"epiterm/models"
	"epiterm/sim"
)

// preamble asks only for packages that every installation of LaTeX has.
const preamble = `\documentclass{article}
\usepackage[margin=1in]{geometry}
\usepackage{amsmath,graphicx}
\setcounter{MaxMatrixCols}{12}
\allowdisplaybreaks
\renewcommand{\arraystretch}{1.3}
% A formula that goes on over several lines, and one that is shrunk if it is wider than a line.
\newcommand{\longformula}[1]{\par\smallskip{\lineskiplimit=3pt \lineskip=3pt \hangindent=2em $\displaystyle #1$\par}\smallskip}
\newcommand{\wideformula}[1]{\par\medskip\centerline{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{$#1$}}\medskip}
\begin{document}
\raggedright
`

// LaTeX sets the working as a whole document, with every equilibrium in it.
func (w Working) LaTeX() string {
	var out document
	out.write(`{\Large\bfseries ` + tex.Escape(w.Model.Info().Title) + `\par}`)
	var rows []mathRow
	for _, e := range w.Model.Equations() {
		left, relation, _ := strings.Cut(e.Left.LaTeX, " &")
		right := []string{relation}
		for _, part := range e.Parts {
			right = append(right, part.LaTeX)
		}
		rows = append(rows, mathRow{left: left, right: strings.Join(right, " ")})
	}
	out.display(rows...)
	if r := w.Analysis.Reproduction; r != nil && r.Period > 0 {
		w.latexPeriodicR0(&out)
	} else if r != nil {
		out.write(`\subsection*{Next generation}`, "A star marks a value at the disease-free state, "+w.latexState(r.DiseaseFree)+".")
		g := w.generation()
		if g.F != nil && r.K != nil {
			out.display(matrixRow("F", latexSymbols(g.F)), matrixRow("V", latexSymbols(g.V)), matrixRow("F V^{-1}", latexNumbers(r.K)))
		}
		out.display(equality("R_0", cmp.Or(g.R0.LaTeX, `\rho(F V^{-1})`)+" = "+latexNumber(r.R0, digits)))
		if w.Model.Forcing().Forced() {
			out.write(atStartOnly)
		}
	}
	if n := len(w.Model.States()); n <= maxMatrix && w.Model.Delayed() {
		w.latexCharacteristic(&out)
	} else if n > 0 && n <= maxMatrix {
		out.write(`\subsection*{Jacobian}`)
		out.display(matrixRow("J", latexSymbols(w.jacobian())))
		for _, e := range w.Analysis.Equilibria {
			w.latexEquilibrium(&out, e)
		}
	}
	for _, s := range w.Analysis.PeriodicSolutions {
		w.latexSolution(&out, s)
	}
	if strings.Contains(out.String(), tex.Missing) {
		out.write(`\par\bigskip A code such as \texttt{[U+4E2D]} is the Unicode number of a character that these fonts lack.`)
	}
	return preamble + out.String() + "\\end{document}\n"
}

func (w Working) latexEquilibrium(out *document, e sim.Equilibrium) {
	l := sim.Linearise(w.Model, e)
	out.write(`\subsection*{At the `+tex.Escape(string(e.Kind)+" equilibrium: "+e.Name)+"}", w.latexState(e.State))
	rows := []mathRow{matrixRow("J", latexNumbers(l.Jacobian))}
	if len(l.Coefficients) > 0 {
		rows = append(rows, equality("0", strings.ReplaceAll(polynomial(l.Coefficients, latexPower, latexNumber), "−", "-")))
	}
	for _, c := range conditions(l) {
		rows = append(rows, equality(c.latex, latexNumber(c.value, 4)))
	}
	out.display(rows...)
}

func (w Working) latexState(x []float64) string {
	var parts []string
	for i, state := range w.Model.States() {
		if !math.IsNaN(x[i]) {
			parts = append(parts, "$"+models.Prose(state.Label).LaTeX+" = "+latexNumber(x[i], digits)+"$")
		}
	}
	return strings.Join(parts, ", ")
}

func latexPower(k int) string {
	if k == 1 {
		return `\lambda`
	}
	return fmt.Sprintf(`\lambda^{%d}`, k)
}

func latexNumber(value float64, digits int) string {
	if math.IsNaN(value) {
		return `\text{undefined}`
	}
	if math.IsInf(value, 0) {
		return strings.NewReplacer("+", "", "Inf", `\infty`).Replace(fmt.Sprint(value))
	}
	if front, exponent, ok := strings.Cut(sim.Number(value, digits), "e"); ok {
		return front + `\times 10^{` + exponent + "}"
	}
	return sim.Number(value, digits)
}

func latexSymbols(matrix [][]models.Formula) [][]string {
	return cellsOf(matrix, func(f models.Formula) string { return f.LaTeX })
}

func latexNumbers(matrix [][]float64) [][]string {
	return cellsOf(matrix, func(value float64) string { return latexNumber(value, 4) })
}
