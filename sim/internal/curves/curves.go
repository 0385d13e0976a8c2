// Package curves follows thresholds through the plane of two fields, and finds the points at which they change their kind.
//
// Each curve is the zero set of a small system of equations, and is followed by pseudo-arclength continuation. The systems
// and their test functions are those of Kuznetsov, Elements of Applied Bifurcation Theory, chapters 8 and 10.
package curves

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/grid"
)

// MaxStates is the limit of the diagrams from which the curves start.
const MaxStates = 120

// The kinds of point that it takes two fields to reach.
const (
	BogdanovTakens bifurcation.Kind = "bogdanov-takens"
	Bautin         bifurcation.Kind = "bautin"
	Cusp           bifurcation.Kind = "cusp"
)

// Label names one of those kinds briefly. It is empty for others.
func Label(kind bifurcation.Kind) string {
	return map[bifurcation.Kind]string{BogdanovTakens: "Bogdanov–Takens", Bautin: "Bautin", Cusp: "cusp"}[kind]
}

// Point is a threshold at a place in the plane.
type Point struct {
	Kind      bifurcation.Kind
	X, Y      float64
	State     []float64
	Direction bifurcation.Direction
	Period    float64 // of the cycle there; NaN if there is none
	// Invasion tells that states which are absent become able to grow here, and Onset that this is where R0 passes 1.
	Invasion, Onset bool
}

// Label names the point briefly.
func (p Point) Label() string {
	return cmp.Or(Label(p.Kind), bifurcation.Point{Kind: p.Kind, Invasion: p.Invasion, Onset: p.Onset}.Label())
}

// Curve is an unbroken line of at least two thresholds with the same label. A closed one ends with its first point.
type Curve []Point

// Set is the thresholds of a plane.
type Set struct {
	X, Y   grid.Range
	Curves []Curve
	Points []Point // the special ones, from left to right
	// Unsought says which kinds of curve the model may have besides these.
	Unsought string
	Warnings []string
}

// Trace follows the thresholds of a model through two ranges.
func Trace(ctx context.Context, m *models.Model, x, y grid.Range) (*Set, error) {
	x, y = x.OrSlider(m), y.OrSlider(m)
	if err := check(m, x, y); err != nil {
		return nil, err
	}
	t := &tracer{ctx: ctx, model: m, box: box{{Range: x}, {Range: y}}, Set: Set{X: x, Y: y}}
	if err := t.findForcing(); err != nil {
		return nil, err
	}
	if err := cmp.Or(t.fromLines(), ctx.Err()); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	for _, p := range t.paths {
		t.Curves = append(t.Curves, p.curves()...)
	}
	if slices.ContainsFunc(t.Curves, func(c Curve) bool { return c[0].Kind == bifurcation.Hopf }) {
		t.Unsought = "Thresholds of cycles, such as homoclinic ones, are not sought."
	}
	slices.SortStableFunc(t.Points, func(a, b Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	return &t.Set, nil
}

func check(m *models.Model, x, y grid.Range) error {
	for _, r := range []grid.Range{x, y} {
		r.Count = 0 // a single value has no curves
		if err := r.Check(m); err != nil {
			return err
		}
		if m.Fields()[r.Field].Kind == models.EndTime {
			return errors.New("thresholds do not depend on the length of the run; select a parameter")
		}
	}
	switch {
	case x.Field == y.Field:
		return fmt.Errorf("%s is varied twice; choose two different fields", m.Fields()[x.Field].Label)
	case len(m.States()) > MaxStates:
		return fmt.Errorf("thresholds are sought only in models of up to %d states", MaxStates)
	}
	return nil
}
