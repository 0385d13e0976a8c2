package eigen

import (
	"testing"

	"epiterm/sim"
)

func TestARootThatTakesAnothersPlaceStartsItsOwnPath(t *testing.T) {
	at := func(roots ...complex128) sim.BranchPoint {
		return sim.BranchPoint{Equilibrium: sim.Equilibrium{Eigenvalues: roots}}
	}
	branch := []sim.BranchPoint{at(-0.1+1i, -1+5i), at(0.1+1i, -1+9i, -500)}
	lines, _ := RootTrails(&sim.Diagram{Branches: [][]sim.BranchPoint{branch}}, at(-1+9i).Equilibrium)
	if len(lines) != 3 || lines[0].X[len(lines[0].X)-1] < 0 || len(lines[1].X) != 1 || len(lines[2].X) != 1 {
		t.Errorf("got %v", lines)
	}
}
