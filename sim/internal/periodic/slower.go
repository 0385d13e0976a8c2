package periodic

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Overshoots reports whether a solution lacks the model's disease, and the population swings away from it from period to period.
func (p *Map) Overshoots(s *Solution) bool {
	return p.model.Infected() != nil && !s.Infected && Unstable(s.Within) > 0 && real(s.Within[0]) < 0
}

// Slower gives the solution of several periods that a population reaches from one that Overshoots, or nil. Strong pulses of births
// lead to such. Runs with the disease do not find it, since their infected never repeat. It is as Refine gives it.
func (p *Map) Slower(s *Solution) *Solution {
	const turns, nudge = 200, 1e-2
	if !p.Overshoots(s) {
		return nil
	}
	z, x := slices.Clone(s.nodes[0]), make([]float64, p.s.N)
	if floats.AddConst(-nudge, z); !p.decode(p.totalsOf(s.Face), z, x) {
		return nil
	}
	var states, nodes [][]float64
	for range turns {
		if p.turn(s.Face, x) != nil {
			return nil
		}
		states, nodes = append(states, slices.Clone(x)), append(nodes, p.encode(s.Face, x))
	}
	if k := p.returnsAfter(nodes); k > s.Periods {
		if slower := p.Refine(s.Face, states[turns-k:]...); slower != nil && slower.Periods > s.Periods && Unstable(slower.Within) == 0 {
			return slower
		}
	}
	return nil
}
