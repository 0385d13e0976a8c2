package repeat

import (
	"math"
	"testing"

	"epiterm/models/internal/formula"
)

func call(name string, args ...*formula.Node) *formula.Node {
	f, _ := formula.Lookup(name)
	return f.Build(args)
}

// The cases that a model can write are in package models.
func TestEventsJoinTheFormulas(t *testing.T) {
	time := formula.Var(formula.Time, 0)
	wave := call("sin", formula.Scale(math.Pi, time))
	for _, c := range []struct {
		formula        *formula.Node
		events         []float64
		period, rhythm float64
	}{
		{formula.Mul(wave, wave), nil, 1, 1},
		{formula.Mul(wave, wave), []float64{2}, 2, 2},
		{wave, []float64{3}, 6, 6},
		{formula.Mul(time, wave), []float64{3}, 0, 6},
		{wave, []float64{math.Sqrt2}, 0, 0},
	} {
		if period, rhythm := Find([]*formula.Node{c.formula}, c.events); period != c.period || rhythm != c.rhythm {
			t.Errorf("with events %v: got %g and %g, want %g and %g", c.events, period, rhythm, c.period, c.rhythm)
		}
	}
}
