package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/observations"
)

const (
	// A model is in fractions if none of its states starts above wholeShare.
	wholeShare = 1.5
	// maxSuspects is how many fixed fields are freed in turn, to see whether one of them makes a poor fit good.
	maxSuspects = 8
	// A population or a first number of cases is to blame if the fit that mends the miss changes it by more than this factor.
	blamed = 1.25
)

// verdict says that a fit is poor, with the likely cause and what to do about it. The causes that the numbers show
// come first, then those that another fit can prove.
func (c *confidence) verdict(out *Fitted, series int) string {
	from, _ := c.model.Span()
	seen := c.predictor.observed[series]
	curve := seen
	curve.Values = out.Predicted[series]
	data, drawn := courseOf(seen, from), courseOf(curve, from)
	cause := wrongUnits(out.Model, seen, data, drawn)
	if cause == "" && out.Beyond != nil && !out.Beyond.poor {
		cause = "A bound keeps it from a good fit."
	}
	cause = cmp.Or(cause, wrongKind(seen, data))
	if cause == "" {
		cause = cmp.Or(c.wrongValue(out), wrongShape(out.Model, seen, data, drawn))
		// A total that still grows looks like the new cases of a larger outbreak, so another fit cannot tell the two apart.
		if seen.Kind == observations.PerInterval && data.climbs() {
			cause = mayBeTotal(seen) + " If not: " + cause
		}
	}
	return "Poor fit: the curve misses " + seen.Column + ". " + cause
}

// isBare reports whether a series measures a state or a flow as it is, without a factor.
func isBare(m *models.Model, seen observations.Observed) bool {
	_, notState := m.Field(seen.Output)
	return seen.Factor == "1" && (seen.Kind != observations.Level || notState == nil)
}

// wrongUnits tells of a model in fractions against counts, or the other way round, unless the observation already has a factor.
func wrongUnits(m *models.Model, seen observations.Observed, data, drawn course) string {
	bare := isBare(m, seen)
	inFractions := slices.Max(m.Start()) <= wholeShare ||
		!slices.ContainsFunc(m.States(), func(f models.Field) bool { return !f.Ranged || f.High > 1 })
	scaled := func(factor float64) string {
		formula := seen.Formula
		if strings.ContainsAny(formula, "+-") && seen.Kind == observations.Level {
			formula = "(" + formula + ")"
		}
		return "observe '" + message.Number(factor, 4) + " " + formula + "=" + seen.Column + "'."
	}
	largest := slices.Max(seen.Values)
	switch {
	case inFractions && (bare || drawn.size <= 2*wholeShare) && data.size > 2*wholeShare && largest > wholeShare:
		people := math.Pow(10, math.Ceil(math.Log10(2*data.size)))
		return fmt.Sprintf("The model is in fractions, but the data are counts. Multiply by the population: for %s people, %s",
			message.Number(people, 4), scaled(people))
	case bare && floats.Sum(m.Start()) > 10*wholeShare && largest < 1 && largest > 0:
		return "The data look like fractions, but the model counts people. Divide by the population: " + scaled(1/floats.Sum(m.Start()))
	}
	return ""
}

// wrongKind tells of a running total that is taken for something else, or the other way round.
func wrongKind(seen observations.Observed, data course) string {
	if seen.Kind == observations.RunningTotal {
		if totals := (course{values: seen.Values}); totals.subsides() {
			return "The data fall, which a running total cannot. If they are new cases, observe 'incidence=" + seen.Column + "'."
		}
		return ""
	}
	// An outbreak that is still growing never falls either, but it has not levelled off.
	if steps := (course{values: increases(data.values)}); data.climbs() && steps.subsides() {
		return mayBeTotal(seen)
	}
	return ""
}

func mayBeTotal(seen observations.Observed) string {
	return "The data never fall, so they may be a running total. If so, observe 'cumulative=" + seen.Column + "'."
}

// suspects lists the fixed fields that might be to blame: the starting values first, and none that is 0 or follows from others.
func (c *confidence) suspects(m *models.Model) (fields []int) {
	for _, kind := range []models.FieldKind{models.StartingValue, models.Parameter} {
		for field, f := range m.Fields() {
			if f.Kind == kind && m.Value(field) != 0 && !m.Follows(field) && !slices.Contains(c.options.Free, field) {
				fields = append(fields, field)
			}
		}
	}
	if len(c.observed) <= len(c.axes)+1 {
		return nil
	}
	return fields[:min(len(fields), maxSuspects)]
}

// wrongValue frees one more field at a time, and tells of the one that mends the fit best.
func (c *confidence) wrongValue(out *Fitted) string {
	var mended *models.Model
	culprit, least := 0, out.Loss
	for _, field := range c.suspects(out.Model) {
		f := c.variant(out.Model, append(slices.Clone(c.axes), newAxis(out.Model, field, nil).lifted(-1).lifted(1)))
		best := f.search("seeking the cause of a poor fit")
		if math.IsInf(best.Sum, 0) {
			continue
		}
		// A later suspect must be clearly better, since several often do the same.
		if predicted := f.predicted(f.predictor, best.U); predicted != nil && f.missed(predicted) < 0 &&
			c.advantage(f.loss(predicted), least, len(f.axes)) > 1 {
			mended, culprit, least = f.modelAt(best.U), field, f.loss(predicted)
		}
	}
	if mended == nil {
		return ""
	}
	label := mended.Fields()[culprit].Label
	if mended.Fields()[culprit].Kind == models.StartingValue {
		label = "the starting value of " + label
	}
	remedy := "free " + label + " too: near " + message.Number(mended.Value(culprit), 3) + " the model fits."
	unsuited := "A fixed value does not suit the data, so " + remedy
	alone, err := out.Model.With(culprit, mended.Value(culprit))
	if err != nil {
		return unsuited
	}
	switch before, after := onsetOf(out.Model), onsetOf(alone); {
	case after.infected > blamed*before.infected:
		return "The outbreak began before the run does, or with more cases. Give an earlier --start, or " + remedy
	case after.infected < before.infected/blamed:
		return "The outbreak began later than the run does, or with fewer cases. Give a later --start, or " + remedy
	case before.infected > 0 && after.others > blamed*before.others:
		return "The population is too small for the data, so " + remedy
	case before.infected > 0 && after.others < before.others/blamed:
		return "The population is too large for the data, or only a part of the cases is counted, so " + remedy
	}
	return unsuited
}

// wrongShape tells what else can be seen from the data and the curve.
func wrongShape(m *models.Model, seen observations.Observed, data, drawn course) string {
	population := floats.Sum(m.Start())
	switch waves := data.waves(); {
	case m.Infected() != nil && isBare(m, seen) && data.size > population && drawn.size < data.size:
		return fmt.Sprintf("The population is too small: the data need at least %s people, and the model has %s. Raise it, or free it.",
			message.Number(data.size, 4), message.Number(population, 4))
	case waves > max(drawn.waves(), 1):
		return fmt.Sprintf("The data have %d waves, and the model does not. Fit one wave at a time, or let a rate change.", waves)
	case m.Infected() != nil && floats.MaxIdx(drawn.values) == 0 && floats.MaxIdx(data.values) > 0:
		return "The model has no outbreak at any value that was tried. Infect somebody at the start, and free the rate of infection."
	case m.Infected() != nil && data.subsides() && !drawn.subsides():
		return "The data fall again after their peak, and the model does not. It may lack immunity, or a rate may have changed."
	}
	return "No values of the free fields give this shape. Check what the column measures and when the run starts, or free more fields."
}
