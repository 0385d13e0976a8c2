package nextgen

import (
	"errors"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/structure"
)

// A delay changes when a case infects others, and not how many. So F and V are those of the steady form, whose flows
// lead straight through each fixed wait. What that form cannot hold is an infectious state with no exit but a fixed time.

var errForcedDelays = errors.New("there is no R₀ for a model that has delays together with events, or with rates that change with time")

// fixedWaits returns a model's structure if one of its waiting states is infected, and some rate depends on it.
func fixedWaits(m *models.Model) *structure.Structure {
	if !m.Delayed() {
		return nil
	}
	s := structure.New(m)
	_, entries := s.DelayedSlopes(s.Inputs(m.Start()))
	for _, state := range s.Waiting {
		if s.Infected[state] && slices.ContainsFunc(entries, func(e models.Entry) bool { return s.Input(e.Column).State == state }) {
			return s
		}
	}
	return nil
}

// addWaits fills in the row of each infected waiting state. With I′ = g(t) − g(t − τ) it holds I = τ g, where an
// exit at the rate γ would give γ I = g. So V has 1 for γ, and the slopes of τ g go where those of g would.
func (g *Matrices) addWaits(x []float64) {
	if g.waits == nil {
		return
	}
	jacobian := g.waits.RestJacobian(x)
	for _, state := range g.waits.Waiting {
		row := g.position[state]
		if row < 0 {
			continue
		}
		f, v := g.f.Row(row), g.v.Row(row)
		clear(f)
		clear(v)
		v[row] = 1
		jacobian.Row(state)[state]++
		isNew := g.takesNewCases(state)
		for column, by := range g.model.Infected() {
			if isNew {
				f[column] += jacobian.At(state, by)
			} else {
				v[column] -= jacobian.At(state, by)
			}
		}
	}
}

// takesNewCases reports whether infections enter a state, at once or after fixed waits. A flow λ(t − σ) out of a
// latent state is still in proportion to the infectious, and not to the latent, so it belongs to F.
func (g *Matrices) takesNewCases(state int) bool {
	steady, _ := g.model.Flows()
	delayed, _ := g.model.DelayedFlows()
	earlier := make([][]int, len(g.position))
	for _, flow := range delayed {
		if flow.Timed && flow.To != models.Outside {
			earlier[flow.To] = append(earlier[flow.To], flow.From)
		}
	}
	leadsHere := structure.Reachable(earlier, []int{state}, nil)
	return slices.ContainsFunc(slices.Concat(steady, delayed), func(flow models.Flow) bool {
		return flow.Infection && flow.To != models.Outside && leadsHere[flow.To]
	})
}

// agreesWithRoots holds R0 against the characteristic roots of a rare infection: above 1 a real one must be positive. Below 1
// none is, unless a delayed term takes away from the infected, as a recovery at the rate γ I(t − τ) does. That gets a caveat.
func (r *Reproduction) agreesWithRoots() bool {
	if len(r.matrices.matters) > maxEigenvalueStates {
		return true
	}
	spectrum := equilibrium.RootsOfInfection(r.structure, r.x)
	if len(spectrum.Values) == 0 {
		return true
	}
	r.misleads = r.R0 < 1-agreement && real(spectrum.Values[0]) > agreement*r.structure.FastestRate(r.x)+spectrum.Noise
	grows := func(root complex128) bool { return imag(root) == 0 && real(root) > 0 }
	return r.R0 <= 1+agreement || slices.ContainsFunc(spectrum.Values, grows)
}
