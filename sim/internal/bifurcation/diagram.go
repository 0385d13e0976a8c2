// Package bifurcation follows a model's equilibria and cycles through a range of one field, and finds where they change.
package bifurcation

import (
	"context"
	"errors"
	"fmt"

	"epiterm/models"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/cycle"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/grid"
)

// maxStates limits a diagram, which takes eigenvalues at hundreds of points.
const maxStates = 120

// Kind is a way in which the long-run behaviour changes.
type Kind string

// The kinds of bifurcation.
const (
	Transcritical Kind = "transcritical"
	Pitchfork     Kind = "pitchfork"
	Fold          Kind = "fold"
	Hopf          Kind = "hopf"
	CycleFold     Kind = "cycle-fold"
	// The kinds below lie on branches of cycles too, free or forced.
	PeriodDoubling Kind = "period-doubling"
	Torus          Kind = "torus"
	Homoclinic     Kind = "homoclinic"
	Heteroclinic   Kind = "heteroclinic"
	CycleCrossing  Kind = "cycle-crossing"
)

// Direction tells on which side of a bifurcation its new branch lies. It is empty if that is not known.
type Direction string

// The directions of a transcritical point, and of a Hopf point or a pitchfork.
const (
	Forward       Direction = "forward"
	Backward      Direction = "backward"
	Supercritical Direction = "supercritical"
	Subcritical   Direction = "subcritical"
)

// Point is a bifurcation.
type Point struct {
	Kind      Kind
	Value     float64
	State     []float64
	Direction Direction
	Period    float64 // of the cycle there; NaN if there is none
	Lyapunov  float64 // the first Lyapunov coefficient of a Hopf point, in relative changes of the states
	// Invasion tells that states which are absent become able to grow here, and Onset that this is where R0 passes 1.
	Invasion, Onset bool

	repels bool // the cycle there is unstable on both sides, so that no regime changes
}

// Label names the point briefly.
func (p Point) Label() string {
	switch {
	case p.Onset:
		return "R₀ = 1"
	case p.Kind == Transcritical && p.Invasion:
		return "invasion"
	case p.Kind == CycleCrossing && p.Invasion:
		return "invasion of a cycle"
	}
	return map[Kind]string{
		Transcritical: "branch point", Pitchfork: "pitchfork", Fold: "fold", Hopf: "Hopf", CycleFold: "fold of cycles",
		PeriodDoubling: "period doubling", Torus: "torus", Homoclinic: "homoclinic", Heteroclinic: "heteroclinic",
		CycleCrossing: "branch point of cycles",
	}[p.Kind]
}

// joinsBranches reports whether two branches of equilibria cross at the point.
func (p Point) joinsBranches() bool { return p.Kind == Transcritical || p.Kind == Pitchfork }

// EquilibriumAt is an equilibrium at one value of the field.
type EquilibriumAt struct {
	Value float64
	equilibrium.Equilibrium
}

// CycleAt is a cycle at one value of the field.
type CycleAt struct {
	Value float64
	*cycle.Cycle
}

// Stretch is a part of a range with one regime.
type Stretch struct {
	From, To float64
	Regime   attractor.Regime
}

// Diagram is a bifurcation diagram.
type Diagram struct {
	Range    grid.Range
	Points   []Point // in rising order
	Branches [][]EquilibriumAt
	Cycles   [][]CycleAt
	Regimes  []Stretch
	Warnings []string
}

// Trace follows every equilibrium through a range, and if asked the cycles.
func Trace(ctx context.Context, m *models.Model, r grid.Range, cycles bool) (*Diagram, error) {
	return traceWith(ctx, m, r, cycles, false)
}

// Locate is Trace without cycles, branches and regimes, and so makes no runs. It warns only where points may be missing.
// It serves as one of many lines through a plane, which check each other, and so searches for equilibria at fewer values.
func Locate(ctx context.Context, m *models.Model, r grid.Range) (*Diagram, error) {
	return traceWith(ctx, m, r, false, true)
}

func traceWith(ctx context.Context, m *models.Model, r grid.Range, cycles, pointsOnly bool) (*Diagram, error) {
	r = r.OrSlider(m)
	uncounted := r
	uncounted.Count = 0 // a single value has no diagram
	if err := uncounted.Check(m); err != nil {
		return nil, err
	}
	if m.Fields()[r.Field].Kind == models.EndTime {
		return nil, errors.New("equilibria do not depend on the length of the run; select a parameter")
	}
	if len(m.States()) > maxStates {
		return nil, fmt.Errorf("thresholds are sought only in models of up to %d states", maxStates)
	}
	t := newTracer(ctx, m, r)
	t.sparing = pointsOnly
	if err := t.followEquilibria(); err != nil {
		return nil, err
	}
	if cycles {
		t.followCycles()
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if pointsOnly {
		return &t.Diagram, nil
	}
	return t.finish(), nil
}

func (t *tracer) followEquilibria() error {
	seeds, err := t.seeds()
	if err != nil {
		return err
	}
	t.fromSeeds(seeds)
	t.checkStretches()
	for _, b := range t.branches {
		t.checkTurns(b)
		if !t.sparing {
			b.describe()
		}
		t.joinEnds(b)
	}
	return nil
}
