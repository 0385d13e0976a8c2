// Package nextgen works out reproduction numbers, as the spectral radius of the next-generation
// matrix K = F V⁻¹ of van den Driessche and Watmough (Math. Biosci. 180, 2002).
package nextgen

import (
	"errors"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

var (
	errNoExit   = errors.New("there is no finite R₀: once infected, some never stop infecting others")
	errSelfFed  = errors.New("there is no R₀: the infected multiply even without new infections; wrap the term that does it in new(…)")
	errNegative = errors.New("there is no R₀: a rate of infection is negative at the disease-free state")
	errNoSlope  = errors.New("there is no R₀: a rate has no finite slope at the disease-free state")
)

// Matrices holds F, the rates of new infections per infected head, and V, those
// of all other moves into and out of the infected states. It serves one goroutine.
type Matrices struct {
	model     *models.Model
	system    *models.System
	position  []int  // of each state among the infected ones, or -1
	infection []bool // the flows that go into F
	f, v      dense.Matrix
	lu        dense.LU
	// waits is the model's structure if some infected state lasts for a fixed time and has no other exit, and else nil.
	waits *structure.Structure

	// Results of reduce.
	matters     []bool       // the positions that lead to an infection
	atInfection []int        // the positions of the states at infection: those that new infections enter
	residence   dense.Matrix // for each of those, the time that a case goes on to spend at each position: a column of V⁻¹
	k           dense.Matrix // F V⁻¹ among the states at infection
}

// New returns room for a model's matrices.
func New(m *models.Model, system *models.System) *Matrices {
	n := len(m.Infected())
	g := &Matrices{model: m, system: system, position: slices.Repeat([]int{-1}, len(m.States())), f: dense.New(n, n), v: dense.New(n, n)}
	for p, state := range m.Infected() {
		g.position[state] = p
	}
	flows, _ := m.Flows()
	g.infection = make([]bool, len(flows))
	for k, flow := range flows {
		g.infection[k] = flow.Infection
	}
	g.waits = fixedWaits(m)
	return g
}

// add enters a flow's rate per head of one infected state.
func (g *Matrices) add(e models.Entry, perHead float64) {
	flows, _ := g.model.Flows()
	flow, column := &flows[e.Row], g.position[e.Column]
	if flow.From != models.Outside && g.position[flow.From] >= 0 {
		g.v.Row(g.position[flow.From])[column] += perHead
	}
	switch {
	case g.infection[e.Row]:
		g.f.Row(g.position[flow.To])[column] += perHead
	case flow.To != models.Outside && g.position[flow.To] >= 0:
		g.v.Row(g.position[flow.To])[column] -= perHead
	}
}

// linearise fills in F and V from the derivatives of the flows at a disease-free state.
func (g *Matrices) linearise(t float64, x []float64) {
	clear(g.f.Data)
	clear(g.v.Data)
	_, rates := g.model.Flows()
	slopes, entries := rates.Derivatives()
	for k, slope := range structure.OneSidedSlopes(g.model, g.system, slopes, t, x) {
		if e := entries[k]; g.position[e.Column] >= 0 {
			g.add(e, slope)
		}
	}
	g.addWaits(x)
}

// split fills in F and V, and reduces them. If the infected multiply without new infections,
// it counts their offspring as such from then on, and returns the flows that it has added to F.
func (g *Matrices) split(fill func()) (offspring []int, err error) {
	fill()
	if err = g.reduce(); !errors.Is(err, errSelfFed) && !errors.Is(err, errNoExit) {
		return nil, err
	}
	if offspring = g.withOffspring(); offspring == nil {
		return nil, err
	}
	fill()
	return offspring, g.reduce()
}

// tidy straightens F and V, and says why they give no R0 if they do not.
func (g *Matrices) tidy() error {
	if !dense.Finite(g.f.Data...) || !dense.Finite(g.v.Data...) {
		return errNoSlope
	}
	if g.straighten(); slices.Min(g.f.Data) < 0 {
		return errNegative
	}
	return nil
}

// reduce works out F V⁻¹ among the states at infection. Its other rows are zero, so
// this has the same spectral radius (Diekmann, Heesterbeek and Roberts, J. R. Soc. Interface 7, 2010).
func (g *Matrices) reduce() error {
	n := g.f.Rows
	if err := g.tidy(); err != nil {
		return err
	}
	feeders, infectious := make([][]int, n), []int(nil)
	g.atInfection = g.atInfection[:0]
	for i := range n {
		for j := range n {
			if g.v.At(i, j) != 0 {
				feeders[i] = append(feeders[i], j)
			}
			if (g.f.At(j, i) > 0 || i == j && g.v.At(i, i) < 0) && (len(infectious) == 0 || infectious[len(infectious)-1] != i) {
				infectious = append(infectious, i)
			}
		}
		if slices.Max(g.f.Row(i)) > 0 {
			g.atInfection = append(g.atInfection, i)
		}
	}
	// A state that never leads to an infection does not matter, and must not make V singular if nobody ever leaves it.
	v := g.v.Clone()
	g.matters = structure.Reachable(feeders, infectious, nil)
	for i, matters := range g.matters {
		if !matters {
			clear(v.Row(i))
			v.Row(i)[i] = 1
		}
	}
	if !g.lu.Factor(v) {
		return errNoExit
	}
	// Such a V is a non-singular M-matrix exactly if V⁻¹ takes a positive vector to a positive one (Berman and Plemmons, chapter 6).
	stays := slices.Repeat([]float64{1}, n)
	if g.lu.Solve(stays); !(slices.Min(stays) > 0) {
		return errSelfFed
	}
	g.residence = dense.New(len(g.atInfection), n)
	infections := dense.New(len(g.atInfection), n)
	for e, p := range g.atInfection {
		times := g.residence.Row(e)
		times[p] = 1
		g.lu.Solve(times)
		copy(infections.Row(e), g.f.Row(p))
	}
	g.k = infections.Times(g.residence.Transposed())
	return nil
}
