package fit

import (
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/message"
)

// worthTelling is the least advantage, in cutoffs, for which a fit beyond a bound counts as better.
const worthTelling = 0.01

// Beyond is a better fit that lies outside the bounds.
type Beyond struct {
	Model *models.Model
	Loss  float64
	// Bounds are the wider ones that let a fit reach it, for the fields that need them.
	Bounds []Bound

	advantage float64 // in cutoffs
	poor      bool
}

// lookBeyond fits again without the bounds that the best fit lies on, and then without those that this fit lies on.
// A poor fit may be kept from a good one by a bound that it does not touch, so for that it lifts them all.
func (c *confidence) lookBeyond(out *Fitted) *Beyond {
	f, u := c.variant(out.Model, c.axes), c.best.U
	var found *Beyond
	for round := range 2*len(c.axes) + 1 {
		axes := slices.Clone(f.axes)
		for j, a := range f.axes {
			for end, bound := range [2]float64{a.Low, a.High} {
				if a.value(u[j]) == bound || round > 0 && out.Poor && (found == nil || found.poor) {
					axes[j] = axes[j].lifted(sides[end])
				}
			}
		}
		if slices.Equal(axes, f.axes) {
			continue
		}
		f = c.variant(f.modelAt(u), axes)
		best := f.search("looking beyond the bounds")
		if math.IsInf(best.Sum, 0) {
			break
		}
		u = best.U
		predicted := f.predicted(f.predictor, u)
		if predicted == nil {
			break
		}
		b := &Beyond{Model: f.modelAt(u), Loss: f.loss(predicted), poor: f.missed(predicted) >= 0}
		crossed := false
		for j, a := range c.axes {
			value := b.Model.Value(a.Field)
			if value < a.Low || value > a.High {
				b.Bounds, crossed = append(b.Bounds, a.lifted(value-a.value(c.best.U[j])).Bound), true
			}
		}
		if b.advantage = c.advantage(b.Loss, out.Loss, len(c.axes)); crossed && b.advantage > worthTelling {
			found = b
		}
	}
	return found
}

// words say where the better fit lies, and how much better it is.
func (b *Beyond) words(kind Loss, loss float64) string {
	var values []string
	for _, bound := range b.Bounds {
		values = append(values, b.Model.Fields()[bound.Field].Label+" = "+message.Number(b.Model.Value(bound.Field), 4))
	}
	name, worth := "−log-likelihood", "a better fit"
	if kind == Squares {
		name = "sum of squares"
	}
	switch {
	case b.advantage < 1:
		worth = "a fit that is better by no more than chance"
	case b.poor:
		worth = "a better fit, though a poor one"
	}
	return "Beyond the bounds, " + strings.Join(values, " with ") + " gives " + worth + ": the " + name + " falls from " +
		message.Number(loss, 4) + " to " + message.Number(b.Loss, 4) + "."
}
