package sim

import (
	"context"
	"errors"
	"math"

	"epiterm/models"
	"epiterm/sim/internal/analysis"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/forced"
	"epiterm/sim/internal/grid"
)

// Bifurcation is a way in which the long-run behaviour changes.
type Bifurcation string

// The kinds of bifurcation.
const (
	Transcritical = Bifurcation(bifurcation.Transcritical) // "transcritical": two equilibria cross, as at R0 = 1
	Pitchfork     = Bifurcation(bifurcation.Pitchfork)     // "pitchfork": a pair of equilibria splits off a third
	Fold          = Bifurcation(bifurcation.Fold)          // "fold": two equilibria meet and vanish
	Hopf          = Bifurcation(bifurcation.Hopf)          // "hopf": a cycle is born
	CycleFold     = Bifurcation(bifurcation.CycleFold)     // "cycle-fold": two cycles meet and vanish

	PeriodDoubling = Bifurcation(bifurcation.PeriodDoubling) // "period-doubling": a cycle of twice the period splits off
	Torus          = Bifurcation(bifurcation.Torus)          // "torus": a cycle gains a second period
	Homoclinic     = Bifurcation(bifurcation.Homoclinic)     // "homoclinic": a cycle runs into a saddle
	Heteroclinic   = Bifurcation(bifurcation.Heteroclinic)   // "heteroclinic": a cycle runs into several saddles at once
	CycleCrossing  = Bifurcation(bifurcation.CycleCrossing)  // "cycle-crossing": two cycles cross, as where a strain invades one
)

// Threshold is a value of a field at which the behaviour changes.
type Threshold struct {
	Kind  Bifurcation
	Value float64
	State []float64
	// Direction is forward or backward for a transcritical point, and supercritical or
	// subcritical for a Hopf point or a pitchfork. It is empty where neither holds, or it could not be told.
	Direction string
	Period    float64 // of the cycle there; NaN if there is none
	Lyapunov  float64 // the first Lyapunov coefficient of a Hopf point, in relative changes of the states
	// Onset tells that this is where R0 passes 1.
	Onset bool

	noInvader bool // no absent state becomes able to grow here
}

// Label names the threshold briefly.
func (t Threshold) Label() string {
	return bifurcation.Point{Kind: bifurcation.Kind(t.Kind), Invasion: !t.noInvader, Onset: t.Onset}.Label()
}

// BranchPoint is an equilibrium at one value of the field.
type BranchPoint struct {
	Value float64
	Equilibrium
}

// CyclePoint is a cycle at one value of the field.
type CyclePoint struct {
	Value float64
	*Cycle
}

// Stretch is a part of a range with one regime.
type Stretch struct {
	From, To float64
	Regime   Regime
	// Irregular tells that runs of a forced model can go on here without ever repeating.
	Irregular bool
}

// Diagram is a bifurcation diagram.
type Diagram struct {
	Range    Range
	Points   []Threshold // in rising order
	Branches [][]BranchPoint
	Cycles   [][]CyclePoint
	Regimes  []Stretch
	Warnings []string
}

// ThresholdOptions say what a diagram covers.
type ThresholdOptions struct {
	Range Range
	// Cycles asks for the limit cycles too, and their thresholds.
	// In a forced model it asks for the solutions that take several periods of the forcing, and for the long runs that find them.
	Cycles bool
}

// Thresholds follows every equilibrium through a range of one field, and finds where the behaviour changes.
// The result does not depend on the field's present value.
//
// A periodically forced model has periodic solutions in place of equilibria, and its diagram has them as Cycles. The Orbit of each
// begins a whole number of periods after the start of the run, and none of its Multipliers is 1 as a matter of course.
func Thresholds(ctx context.Context, m *models.Model, options ThresholdOptions) (*Diagram, error) {
	if forced.Applies(m, grid.Range(options.Range)) {
		return forcedThresholds(ctx, m, options)
	}
	d, err := bifurcation.Trace(ctx, m, grid.Range(options.Range), options.Cycles)
	if errors.Is(err, equilibrium.ErrForced) && outOfStep(m, grid.Range(options.Range).OrSlider(m)) {
		return nil, errors.New("there are no periodic solutions to follow: over most of this range, " +
			"the repeated events and the rest of the forcing have no common period")
	} else if err != nil {
		return nil, err
	}
	return diagramOf(d), nil
}

// outOfStep reports whether the forcing lacks a common period at a value of the range that is no simple fraction of it.
func outOfStep(m *models.Model, r grid.Range) bool {
	at, err := m.With(r.Field, r.At(1/math.Pi))
	return err == nil && analysis.LacksCommonPeriod(at)
}

func forcedThresholds(ctx context.Context, m *models.Model, options ThresholdOptions) (*Diagram, error) {
	d, err := forced.Trace(ctx, m, grid.Range(options.Range), options.Cycles)
	if err != nil {
		return nil, err
	}
	out := diagramOf(&d.Diagram)
	for i, irregular := range d.Irregular {
		out.Regimes[i].Irregular = irregular
	}
	return out, nil
}

func stretchOf(s bifurcation.Stretch) Stretch {
	return Stretch{From: s.From, To: s.To, Regime: Regime(s.Regime)}
}

func diagramOf(d *bifurcation.Diagram) *Diagram {
	return &Diagram{
		Range: Range(d.Range), Points: each(d.Points, thresholdOf), Branches: each(d.Branches, branchOf), Cycles: each(d.Cycles, cyclesOf),
		Regimes: each(d.Regimes, stretchOf), Warnings: d.Warnings,
	}
}

func thresholdOf(p bifurcation.Point) Threshold {
	return Threshold{
		Kind: Bifurcation(p.Kind), Value: p.Value, State: p.State, Direction: string(p.Direction),
		Period: p.Period, Lyapunov: p.Lyapunov, Onset: p.Onset, noInvader: !p.Invasion,
	}
}

func branchOf(points []bifurcation.EquilibriumAt) []BranchPoint {
	return each(points, func(p bifurcation.EquilibriumAt) BranchPoint {
		return BranchPoint{p.Value, equilibriumOf(p.Equilibrium)}
	})
}

func cyclesOf(points []bifurcation.CycleAt) []CyclePoint {
	return each(points, func(p bifurcation.CycleAt) CyclePoint { return CyclePoint{p.Value, (*Cycle)(p.Cycle)} })
}
