package periodic

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
)

const (
	// sameNode is the gap below which two states on periodic solutions are one.
	sameNode = 1e-3
	// guessPeriods is how long a run goes on before its states serve as guesses.
	guessPeriods = 12
)

// Refine solves for the solution that passes near some states, one for each of its periods, or gives nil if it finds none.
// The solution may turn out to repeat sooner. It has no orbit, and multipliers that are good to about 1e-4; Polish adds what it lacks.
func (p *Map) Refine(f *Face, states ...[]float64) *Solution {
	return p.refine(f, states, (*Shooting).Solve)
}

func (p *Map) refine(f *Face, states [][]float64, solve func(*Shooting, []float64) ([]float64, bool)) *Solution {
	var guess []float64
	for _, x := range states {
		guess = append(guess, p.encode(f, x)...)
	}
	h := p.NewShooting(f, len(states), nil)
	u, found := solve(h, append(guess, p.value))
	if !found {
		return nil
	}
	s := h.Outline(u)
	for k := 1; s != nil && k < len(states); k++ {
		if len(states)%k == 0 && p.gap(s.nodes[0], s.nodes[k]) < sameNode {
			return p.Refine(f, s.States[:k]...)
		}
	}
	return s
}

// briefly is Newton's method with few iterations, and few halvings of each step.
func briefly(iterations, halvings int) func(*Shooting, []float64) ([]float64, bool) {
	return func(h *Shooting, guess []float64) ([]float64, bool) { return h.newton(guess, iterations, halvings) }
}

// Near looks briefly for a solution of one period, from where a state has come to after a period. It is as Refine gives it, or nil.
func (p *Map) Near(start []float64) *Solution {
	const iterations, halvings = 10, 2
	x, f := slices.Clone(start), p.FaceOf(start)
	if p.turn(f, x) != nil {
		return nil
	}
	for _, guess := range [][]float64{start, x} {
		if s := p.refine(f, [][]float64{guess}, briefly(iterations, halvings)); s != nil {
			return s
		}
	}
	return nil
}

// Polish gives a solution to full accuracy and with its orbit, or nil if that fails.
func (p *Map) Polish(s *Solution) *Solution {
	h := p.NewShooting(s.Face, s.Periods, nil)
	h.Sharp(true)
	if u, found := h.Solve(s.Unknowns()); found {
		return h.Describe(u)
	}
	return nil
}

// OnFace looks for a solution on a face that repeats with every period, stable or not. It gives nil if it finds none.
//
// Newton's method starts from the model's own start, and then from the mean of a short run, which lies near
// the solution even where the run swings widely round it. The solution is as Refine gives it.
func (p *Map) OnFace(f *Face) *Solution {
	x := p.seedOn(f)
	if x == nil {
		return nil
	}
	if !p.infected(f.States) {
		if s := p.Refine(f, x); s != nil {
			return s
		}
	}
	mean := make([]float64, len(x))
	for range guessPeriods {
		err := p.advance(x, runTolerance, func(step *ode.Step) bool {
			floats.AddScaled(mean, (step.To-step.From)/(2*guessPeriods*p.clock.period), step.Before)
			floats.AddScaled(mean, (step.To-step.From)/(2*guessPeriods*p.clock.period), step.After)
			return true
		})
		if err != nil {
			return nil
		}
	}
	for _, guess := range [][]float64{mean, x} {
		if s := p.Refine(f, guess); s != nil {
			return s
		}
	}
	return nil
}

// seedOn gives a state of a face with the right totals, as near to the model's start as may be, or nil if there is none.
func (p *Map) seedOn(f *Face) []float64 {
	x, t := p.seed(f.States), p.totalsOf(f)
	for _, shrink := range []float64{1, seedShare} { // what the start holds may be more than the totals allow
		z := p.encode(f, floats.ScaleTo(make([]float64, len(x)), shrink, x))
		if seed := make([]float64, len(x)); p.decode(t, z, seed) && dense.Finite(seed...) {
			return seed
		}
	}
	return nil
}

// DiseaseFree gives the periodic solution that the population reaches without the disease, or nil if none is found.
func (p *Map) DiseaseFree() *Solution {
	if p.signed || p.model.Infected() == nil {
		return nil
	}
	faces, _ := p.Faces()
	slices.Reverse(faces)
	healthy := p.healthy()
	for _, f := range append([]*Face{healthy}, faces...) {
		if p.infected(f.States) || !healthy.Holds(&f.Face) || len(f.States) == 0 && len(healthy.States) > 0 {
			continue
		}
		if s := p.OnFace(f); s != nil {
			return p.Polish(s)
		}
	}
	return nil
}

// Search looks for all periodic solutions at the present values: one on each face that repeats with every period, and
// those that long runs reach. It also gives where each of those runs ends up, the model's own first.
func (p *Map) Search() (solutions []*Solution, endings []Ending) {
	faces, _ := p.Faces()
	for _, f := range faces {
		if s := p.OnFace(f); s != nil {
			solutions = append(solutions, s)
			if slower := p.Slower(s); slower != nil {
				solutions = append(solutions, slower)
			}
		}
	}
	for _, start := range p.Starts(solutions) {
		e := p.Settle(start, solutions, LongRun)
		if e.Solution != nil && !slices.Contains(solutions, e.Solution) {
			solutions = append(solutions, e.Solution)
		}
		endings = append(endings, e)
	}
	for _, s := range solutions {
		if polished := p.Polish(s); polished != nil {
			*s = *polished
		}
	}
	return slices.DeleteFunc(solutions, func(s *Solution) bool { return s.Orbit == nil }), endings
}
