package nextgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/perron"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

// Shares of the largest state.
const (
	// leastInfected stands in for an empty infected state, so that it has a rate per head.
	leastInfected = 1e-30
	// rareInfection is where the flows are linear in the infected, and their slopes are more exact than their quotients.
	rareInfection = 1e-9
)

// EffectiveAtStart gives the effective reproduction number at the model's starting values.
func EffectiveAtStart(s *structure.Structure) float64 {
	return New(s.Model, s.System).Effective(s.Time, s.System.Start())
}

// Effective gives the reproduction number at any state, or NaN. F and V hold each flow divided
// by the infected who drive it, and not its slope, so that the result is exactly 1 at an endemic equilibrium.
func (g *Matrices) Effective(t float64, state []float64) float64 {
	x := slices.Clone(state)
	least := leastInfected * dense.MaxAbs(x)
	for _, i := range structure.Infectable(g.model, state) {
		x[i] = max(x[i], least)
	}
	offspring, err := g.split(func() { g.perHead(t, x) })
	for _, k := range offspring { // so that no value depends on those that were asked for before
		g.infection[k] = false
	}
	if err != nil {
		return math.NaN()
	}
	radius, _ := perron.Root(g.k)
	return radius
}

// perHead fills in F and V with rates per head. A flow r that several states drive is shared among them by its slopes:
//
//	the rate per head of xⱼ is (∂r/∂xⱼ) r / Σₖ xₖ ∂r/∂xₖ.
func (g *Matrices) perHead(t float64, x []float64) {
	clear(g.f.Data)
	clear(g.v.Data)
	flows, formulas := g.model.Flows()
	derivatives, entries := formulas.Derivatives()
	rates, slopes := g.system.Eval(formulas, t, x), g.system.Eval(derivatives, t, x)
	linear := make([]float64, len(flows))
	drives := func(e models.Entry) bool { return slices.Contains(flows[e.Row].Drivers, e.Column) }
	for k, e := range entries {
		if drives(e) {
			linear[e.Row] += slopes[k] * x[e.Column]
		}
	}
	rare := dense.MaxAbs(vector.Pick(x, g.model.Infected())) < rareInfection*dense.MaxAbs(x)
	for k, e := range entries {
		flow, share := flows[e.Row], rates[e.Row]/linear[e.Row]
		switch {
		case !drives(e):
		case rare || math.IsNaN(share):
			g.add(e, slopes[k])
		case math.IsInf(share, 0): // the flow is at its cap, and has no slope
			g.add(e, rates[e.Row]/floats.Sum(vector.Pick(x, flow.Drivers)))
		default:
			g.add(e, slopes[k]*share)
		}
	}
	g.addWaits(x)
}
