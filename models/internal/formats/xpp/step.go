package xpp

import (
	"cmp"
	"fmt"
	"math"

	"epiterm/models/internal/formats/foreign"
)

const (
	// A written run has so many rows. With a fixed step it has at least so many steps to each, and at most so many,
	// with which a small model takes XPPAUT some seconds.
	outputRows     = 1000
	stepsPerRow    = 100
	maxStepsPerRow = 10_000
	// Runge–Kutta misplaces a jump in a rate by up to a third of a step, so with these steps a window's length is right to 0.07%.
	abruptSteps = 1000
	// XPPAUT stops at an event and follows a smooth pulse, so the error of other windows falls at least with the square of the step.
	gentleSteps = 40
	// tolerated is by how many times a step may be longer than those without a warning.
	tolerated = 4
)

// neediest gives the window that needs the shortest step, and that step. It is infinite if there is no window.
func neediest(all foreign.Windows) (window foreign.Window, step float64) {
	window = all.Gentle
	window.Narrow(all.Scheduled)
	all.Abrupt.Narrow(all.Opening)
	if all.Abrupt.Length()/abruptSteps < window.Length()/gentleSteps {
		return all.Abrupt, all.Abrupt.Length() / abruptSteps
	}
	return window, window.Length() / gentleSteps
}

// row is the time from one row of output to the next.
func row(x foreign.Export) float64 { return (x.Time.Until.Value - x.Time.From.Value) / outputRows }

// stepsWanted gives the steps to a row that resolve every window, as a multiple of the least number.
func stepsWanted(x foreign.Export) float64 {
	const rounding = 1e-6 // of a window's length
	_, step := neediest(x.Windows)
	return stepsPerRow * max(1, math.Ceil(row(x)/step/stepsPerRow*(1-rounding)))
}

// steps is the number of fixed steps to a row.
func (w *writer) steps() float64 { return min(stepsWanted(w.Export), maxStepsPerRow) }

// step is the length of a step, where that is fixed.
func (w *writer) step() float64 {
	return (w.Time.Until.Value - w.Time.From.Value) / (outputRows * w.steps())
}

// solver gives the options of the method. Only those with a fixed step find events reliably, keep a past, and get past a jump from 0.
// The adaptive one looks at the rates in each row, so it may miss a pulse that is shorter.
func (w *writer) solver(hasEvents bool) string {
	jumps := w.Jumps || cmp.Or(w.Windows.Abrupt, w.Windows.Opening) != foreign.Window{}
	if hasEvents || jumps || w.LongestDelay > 0 || w.Windows.Gentle.Length() < row(w.Export) {
		return fmt.Sprintf("meth=rungekutta, nout=%.0f, dt=%s", w.steps(), w.number(w.step()))
	}
	return "meth=qualrk, tol=1e-9, dtmin=1e-14, dt=" + w.number(row(w.Export))
}

// Caveats warns of a window that is too brief for the shortest step that Write chooses.
func Caveats(x foreign.Export) []string {
	steps := stepsWanted(x)
	if steps <= tolerated*maxStepsPerRow {
		return nil
	}
	window, _ := neediest(x.Windows)
	return []string{fmt.Sprintf("%s, which is too brief for the step in the written file, so XPPAUT's result may be wrong. "+
		"Shorten the run, or set nout=%.0f and dt=%.12g there, which makes it slow.", window, steps, row(x)/steps)}
}
