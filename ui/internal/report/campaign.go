package report

import (
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim"
)

// Campaign answers what repeated campaigns must achieve, if the field of a diagram is the share that each reaches or the time
// between two. It gives the threshold at which R0 passes 1 and a sentence, or else an empty sentence.
func Campaign(m *models.Model, d *sim.Diagram) (sim.Threshold, string) {
	isOnset := func(p sim.Threshold) bool { return p.Onset }
	i := slices.IndexFunc(d.Points, isOnset)
	if !IsForced(d) || i < 0 || slices.ContainsFunc(d.Points[i+1:], isOnset) {
		return sim.Threshold{}, ""
	}
	point, r := d.Points[i], NewRhythms(m, d)
	// With a backward bifurcation, R0 below 1 keeps the disease out and yet may not end it.
	aim := "To end the disease, "
	if point.Direction != "forward" {
		aim = "To keep the disease out, "
	}
	at := " (R₀ = 1 at " + m.Fields()[d.Range.Field].Label + " = " + Number(point.Value, 6) + ")."
	switch above := r.keptOutAbove(point.Value); {
	case above && r.movesShare(point.Value) && r.movesShare(point.Value/2):
		return point, aim + "each campaign must reach over " + rounded(100*point.Value, math.Ceil) + "%" + at
	case !above && r.pulsed && r.isGap(point.Value) && r.isGap(point.Value/2):
		gap := rounded(point.Value, math.Floor)
		if unit := m.Info().TimeUnit; unit != "" {
			gap += " " + unit
		}
		return point, aim + "campaigns must be under " + gap + " apart" + at
	}
	return point, ""
}

// rounded gives a positive bound in four digits, rounded to the side on which the advice still holds.
func rounded(bound float64, toSafety func(float64) float64) string {
	const digits = 4
	unit := math.Pow10(int(math.Floor(math.Log10(bound))) + 1 - digits)
	return Number(toSafety(bound/unit)*unit, digits)
}

// keptOutAbove reports whether a solution without the disease is stable at some greater value.
func (r Rhythms) keptOutAbove(value float64) bool {
	return slices.ContainsFunc(r.diagram.Cycles, func(branch []sim.CyclePoint) bool {
		return r.Healthy(branch) && slices.ContainsFunc(branch, func(p sim.CyclePoint) bool { return p.Stable && p.Value > value })
	})
}

// sameShare is the rounding error of a share or a period.
const sameShare = 1e-9

// movesShare reports whether an event of the period takes just that share out of an uninfected state, when the field has the value.
func (r Rhythms) movesShare(value float64) bool {
	const maxEvents = 24
	forcing, system := r.forcingAt(value)
	if system.Begin(forcing.From, system.Start()) != nil {
		return false
	}
	t := forcing.From
	for range maxEvents {
		x := slices.Repeat([]float64{1}, len(r.model.States()))
		if t = system.NextStop(t); t > forcing.From+2*forcing.Period || system.Cross(t, x) != nil {
			break
		}
		for state, left := range x {
			if math.Abs(1-left-value) < sameShare && !slices.Contains(r.model.Infected(), state) {
				return true
			}
		}
	}
	return false
}

func (r Rhythms) isGap(value float64) bool {
	forcing, _ := r.forcingAt(value)
	return math.Abs(forcing.Period/value-1) < sameShare
}
