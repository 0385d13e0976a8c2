package curves

import (
	"math"
	"slices"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/periodic"
)

const (
	// maxDoublingStates limits the search for period doublings, which integrates two copies of the model for each state.
	maxDoublingStates = 8
	// maxSolutions is how many periodic solutions one curve may solve for, and solutionWork what each may take, in the
	// solver's steps times the equations.
	maxSolutions, solutionWork = 1000, 200_000
)

// doubling watches the solution that has all states present and repeats with every period of the forcing.
type doubling struct {
	t *tracer
	// solved are the places at which it is known, with its unknowns there. The nearest is the next guess.
	solved   []place
	unknowns [][]float64
	// guess, if set, is a state that is close to it at the first place.
	guess []float64
	tries int
}

// measure gives a function of the multipliers that is 0 where one of them is −1: Π (1 + μ), on a scale that tames large values.
func (d *doubling) measure(at place) (float64, Point) {
	point := Point{Kind: bifurcation.PeriodDoubling, X: at[0], Y: at[1], Period: math.NaN()}
	m, err := d.t.box.model(d.t.model, at)
	if d.tries++; err != nil || d.tries > maxSolutions {
		return math.NaN(), point
	}
	p, err := periodic.New(d.t.ctx, m)
	if err != nil {
		return math.NaN(), point
	}
	p.MaxWork = solutionWork
	faces, _ := p.Faces()
	if len(faces) == 0 {
		return math.NaN(), point
	}
	face := faces[len(faces)-1]
	guess := d.nearest(p, face, at)
	if len(guess) != len(face.Coordinates)+1 {
		return math.NaN(), point
	}
	shooting := p.NewShooting(face, 1, nil)
	shooting.Sharp(true)
	u, found := shooting.Solve(guess)
	if !found {
		return math.NaN(), point
	}
	solution := shooting.Outline(u)
	if solution == nil {
		return math.NaN(), point
	}
	d.solved, d.unknowns = append(d.solved, at), append(d.unknowns, u)
	product := complex(1, 0)
	for _, multiplier := range solution.Within {
		product *= 1 + multiplier
	}
	point.State, point.Period = solution.States[0], solution.Period
	return math.Asinh(real(product)), point
}

// nearest gives the unknowns of the nearest known solution, or else of one that it seeks afresh.
func (d *doubling) nearest(p *periodic.Map, face *periodic.Face, at place) []float64 {
	if d.solved != nil {
		b, best := d.t.box.around(at), 0
		for i, old := range d.solved {
			if b.distance(at, old) < b.distance(at, d.solved[best]) {
				best = i
			}
		}
		return slices.Clone(d.unknowns[best])
	}
	var s *periodic.Solution
	if d.guess != nil {
		s = p.Refine(face, d.guess)
	} else {
		s = p.OnFace(face)
	}
	if s == nil {
		return nil
	}
	return s.Unknowns()
}
