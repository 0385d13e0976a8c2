package fit

import (
	"math"
	"slices"
	"strings"

	"epiterm/sim/internal/message"
	"epiterm/sim/internal/observations"
)

// overdispersed is how many standard deviations the deviance may lie above its mean, were it χ²-distributed.
const overdispersed = 4

// warnings says in plain words what the estimates should not be trusted for.
func (c *confidence) warnings(out *Fitted) []string {
	warnings := c.boundWarnings(out)
	if out.Poor { // its intervals mean little, and their faults would only hide the verdict
		return warnings
	}
	ridges, explained := c.ridges()
	warnings = slices.Concat(warnings, ridges, c.endWarnings(out, explained))
	if out.Overdispersed {
		warnings = append(warnings, "The data scatter more than Poisson counts would, so the intervals and bands are too narrow; "+
			"try the negbin loss.")
	}
	isTotal := func(o observations.Observed) bool {
		return o.Kind == observations.RunningTotal || IsTotal(out.Model, o)
	}
	if slices.ContainsFunc(c.predictor.observed, isTotal) {
		warnings = append(warnings, "Each error in a running total carries over to the next, so the intervals are too narrow; "+
			"fit the new cases if you have them.")
	}
	return warnings
}

// boundWarnings tell of each estimate that lies on a bound, and of what lies beyond.
func (c *confidence) boundWarnings(out *Fitted) (warnings []string) {
	var held []string
	for j, e := range out.Estimates {
		a := c.axes[j]
		if e.Value != a.Low && e.Value != a.High || c.saysNothing(j, e.Interval) {
			continue
		}
		sits := c.label(j) + " sits on the end of its range, at " + message.Number(e.Value, 4)
		switch {
		case e.Value == 0 && a.Low == 0:
			warnings = append(warnings, sits+": the model fits best without it.")
		case a.share:
			warnings = append(warnings, sits+", and a share can be no more.")
		case out.Beyond == nil:
			warnings = append(warnings, sits+", but no better fit was found beyond.")
		default:
			held = append(held, sits+".")
		}
	}
	if out.Beyond != nil {
		warnings = slices.Insert(warnings, 0, strings.Join(append(held, out.Beyond.words(c.kind, out.Loss)), " "))
	}
	return warnings
}

// saysNothing reports whether an interval holds every value that a field may have.
func (c *confidence) saysNothing(j int, i Interval) bool {
	return i.Low <= c.axes[j].Low && i.High >= c.axes[j].High
}

// endWarnings give the reason for each end of an interval that the data did not set, unless a ridge has explained it.
func (c *confidence) endWarnings(out *Fitted, explained []bool) (warnings []string) {
	var cut []string
	for j, e := range out.Estimates {
		a, label := c.axes[j], c.label(j)
		ended := func(how ending) bool {
			return slices.ContainsFunc(c.ends[j][:], func(t *trace) bool { return t != nil && t.ending == how })
		}
		switch {
		case ended(unsolved):
			warnings = append(warnings, "An end of the interval of "+label+" could not be found, and is left open.")
		case explained[j]:
		case c.saysNothing(j, e.Interval):
			warnings = append(warnings, "The data say nothing about "+label+": every value in its range fits about as well.")
		case math.IsInf(e.High, 0):
			warnings = append(warnings, "The interval of "+label+" is open above: far larger values fit about as well.")
		case math.IsInf(e.Low, 0):
			warnings = append(warnings, "The interval of "+label+" is open below: far smaller values fit about as well.")
		case ended(atCliff):
			warnings = append(warnings, "The interval of "+label+" ends where the model can no longer be run, and not by the data.")
		}
		if e.Value != a.Low && e.Value != a.High && !c.saysNothing(j, e.Interval) && (e.Low == a.Low && a.Low != 0 || e.High == a.High) &&
			!math.IsInf(e.High-e.Low, 0) {
			cut = append(cut, label)
		}
	}
	if cut != nil {
		warnings = append(warnings, "The interval of "+strings.Join(cut, " and ")+" is cut off by its range, and not by the data.")
	}
	return warnings
}
