package bifurcation

import (
	"strings"
	"testing"

	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/testkit"
)

func trace(t *testing.T, text string, low, high float64) *Diagram {
	return testkit.Must(Trace(t.Context(), testkit.Model(t, text), grid.Range{Low: low, High: high}, true))
}

func expectPoints(t *testing.T, d *Diagram, labels string, values ...float64) {
	t.Helper()
	var got []float64
	var names []string
	for _, p := range d.Points {
		got, names = append(got, p.Value), append(names, strings.TrimSpace(string(p.Direction)+" "+p.Label()))
	}
	testkit.Equal(t, "the points", []string{strings.Join(names, ", ")}, labels)
	testkit.Close(t, "their values", 1e-6, got, values...)
	testkit.Equal(t, "the warnings", d.Warnings)
}

func TestABackwardBifurcationHasAFold(t *testing.T) {
	t.Parallel()
	// The endemic branch is p = 2 + (I − 1)², which meets I = 0 at 3.
	d := trace(t, "param p = 1\nstate I = 1\nI' = I (p - 2 - (I - 1)^2)\ninfected I", 1, 4)
	expectPoints(t, d, "fold, backward R₀ = 1", 2, 3)
	expectRegimes(t, d, attractor.DiesOut, attractor.Either, attractor.Settles)
}

func TestAClosedBranchIsFollowedOnce(t *testing.T) {
	t.Parallel()
	d := trace(t, "param p = 5\nstate x = 3\nx' = 4 - (p - 5)^2 - (x - 3)^2", 0, 10)
	expectPoints(t, d, "fold, fold", 3, 7)
	testkit.Equal(t, "the branches", []int{len(d.Branches)}, 1)
}

func TestTwoCloseHopfPointsShareOneBranchOfCycles(t *testing.T) {
	t.Parallel()
	// The cycles have r² = 0.01 − (p − 5)².
	d := trace(t, "param p = 1\nstate x = 1, y = 0\nlet g = 0.01 - (p - 5)^2 - x^2 - y^2\nx' = g x - y\ny' = g y + x", 0, 10)
	expectPoints(t, d, "supercritical Hopf, supercritical Hopf", 4.9, 5.1)
	testkit.Equal(t, "the branches of cycles", []int{len(d.Cycles)}, 1)
	for _, c := range d.Cycles[0] {
		testkit.Close(t, "r² + (p − 5)²", 1e-4, []float64{c.Max[0]*c.Max[0] + (c.Value-5)*(c.Value-5)}, 0.01)
	}
}

func TestInvader(t *testing.T) {
	block := func(entries ...float64) dense.Matrix { return dense.Matrix{Rows: 2, Columns: 2, Data: entries} }
	testkit.Close(t, "a positive null vector", 1e-8, invader(block(-1, 2, 2, -4), 1e-12), 1, 0.5)
	testkit.Close(t, "one of two strains", 0, invader(block(-1, 0, 0, 0), 1e-12), 0, 1)
	testkit.Close(t, "one of mixed signs", 0, invader(block(-1, -2, -2, -4), 1e-12))
}

func TestADifferenceStaysWithinTheRange(t *testing.T) {
	p := newParameter(structure.New(testkit.Model(t, "param p = 1\nstate x = -1\nx' = p - x")), grid.Range{Low: 0, High: 8})
	testkit.Close(t, "the units", 1e-15, []float64{p.Unit(0), p.Unit(0.5), p.Unit(7)}, 0.008, 0.5, 2)
	testkit.Close(t, "the shifts", 1e-6, []float64{p.Shift(0.5), p.Shift(8)}, 0.5e-7, -2e-7)
}

func TestInterpolated(t *testing.T) {
	a := EquilibriumAt{2, equilibrium.Equilibrium{State: []float64{10}, Stability: equilibrium.Marginal}}
	b := EquilibriumAt{6, equilibrium.Equilibrium{State: []float64{30}, Stability: equilibrium.Stable}}
	e := interpolated(a, b, 3)
	testkit.Equal(t, "the state", e.State, 15)
	testkit.Equal(t, "its stability", []equilibrium.Stability{e.Stability}, equilibrium.Stable)
}
