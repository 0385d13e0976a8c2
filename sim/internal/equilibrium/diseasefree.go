package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/vector"
	"epiterm/sim/internal/structure"
)

var (
	errImported = errors.New("there is no disease-free state: infection keeps arriving even when nobody is infected")
	errRemoved  = errors.New("there is no disease-free state: the infected are taken away even when there are none")
	errGrows    = errors.New("there is no disease-free equilibrium: without the disease the population, or some other state, grows for ever")
	errVanishes = errors.New("there is no disease-free equilibrium: even without the disease the population dies out")
	errNoRest   = errors.New("no disease-free equilibrium was found: without the disease the population does not come to rest")
)

// Unbounded is the multiple of a typical state past which a state is taken to grow for ever.
const Unbounded = 1e30

// longestRun is longer than any time scale of a model.
const longestRun = 1e100

// FindDiseaseFree finds the equilibrium that the population reaches without the disease.
// It also reports whether that equilibrium is stable as long as the disease stays away.
func FindDiseaseFree(ctx context.Context, s *structure.Structure) (x []float64, stable bool, err error) {
	start := s.BeforeInfection()
	f := s.FaceOf(start)
	if slices.ContainsFunc(s.Model.Infected(), f.Has) {
		return nil, false, whyNotFree(s, start)
	}
	x, err = runToRest(ctx, s, f, start)
	rests := err == nil
	if rests && KindOf(s, x) != Trivial {
		return x, !s.Delayed() || StableWithin(s, f, x), nil
	}
	// The start may be too small to survive, or the population may cycle; an equilibrium can exist all the same.
	uninfected := s.Uninfected()
	wide := s.FaceAround(uninfected...)
	if !wide.NoEquilibrium && len(wide.States) == len(uninfected) && len(uninfected) > 0 && s.N <= MaxStates {
		roots := NewBalance(s, wide, true).roots(ctx, Quick)
		for _, r := range roots {
			if steadyFormIsStable(s, wide, r.X) {
				return r.X, !s.Delayed() || StableWithin(s, wide, r.X), nil
			}
		}
		if roots != nil && !rests {
			return roots[0].X, false, nil
		}
	}
	if rests && !dense.Finite(s.Jacobian(x).Data...) {
		err = Restless{errVanishes, lateState(ctx, s, f, start)}
	}
	return x, true, err
}

// whyNotFree tells in which direction the infected states leave zero.
func whyNotFree(s *structure.Structure, x []float64) error {
	rates := vector.Pick(s.Rates(x), s.Model.Infected())
	if slices.Min(rates) < 0 && slices.Max(rates) <= 0 {
		return errRemoved
	}
	return errImported
}

// Restless is the error of a population that grows for ever without the disease, or dies out.
type Restless struct {
	error
	// Late is a state far along that way. Where rates depend only on shares of the population, it stands in for an equilibrium.
	Late []float64
}

func (r Restless) Unwrap() error { return r.error }

// runToRest runs the model on a face, for ever longer times, until Newton's method can finish the job.
// It leaves out any delays, which do not move an equilibrium but can keep a run from it.
func runToRest(ctx context.Context, s *structure.Structure, f *structure.Face, start []float64) ([]float64, error) {
	const (
		alreadyAtRest       = 1e-14 // of the terms of each rate: their rounding error
		tolerance, maxSteps = 1e-6, 5000
		vanished            = 1 / Unbounded
		// Newton's answer is where the run is going if it is this near, relatively or as a share of the largest state.
		nearRelative, nearAbsolute = 0.05, 1e-6
	)
	x := slices.Clone(start)
	if s.AtRest(x, alreadyAtRest) {
		return x, nil
	}
	size := max(dense.MaxAbs(start), s.Scale)
	if rest, linear := restNear(s, f, x, start); linear && slices.Min(rest) >= 0 && steadyFormIsStable(s, f, rest) {
		return rest, nil // linear equations have one equilibrium, and it attracts everything
	}
	solver := s.Solver(tolerance, maxSteps)
	span := 1 / s.FastestRate(x)
	if !dense.Finite(span) || span == 0 {
		span = 1
	}
	for ; span < longestRun && ctx.Err() == nil; span *= 4 {
		_, err := solver.Solve(ctx, 0, span, x, nil)
		reached := vector.Pick(x, f.States)
		switch largest := dense.MaxAbs(reached); {
		case largest > Unbounded*size:
			return nil, Restless{errGrows, lateState(ctx, s, f, start)}
		case largest < vanished*size:
			return make([]float64, s.N), nil
		case err != nil:
			return nil, errNoRest
		}
		rest, _ := restNear(s, f, x, start)
		if rest != nil && slices.Min(rest) >= 0 &&
			vector.Near(vector.Pick(rest, f.States), reached, nearRelative, nearAbsolute*size) && steadyFormIsStable(s, f, rest) {
			return rest, nil
		}
	}
	return nil, errNoRest
}

// lateState runs a population until it has grown or shrunk by a vast factor.
func lateState(ctx context.Context, s *structure.Structure, f *structure.Face, start []float64) []float64 {
	const tolerance, maxSteps = 1e-10, 20_000
	x, first := slices.Clone(start), cmp.Or(dense.MaxAbs(start), 1)
	// Where this fails the state is just less late, and the caller checks what it gives.
	_, _ = s.Solver(tolerance, maxSteps).Solve(ctx, 0, longestRun, x, func(step *ode.Step) bool {
		size := dense.MaxAbs(vector.Pick(step.After, f.States))
		return size > first/Unbounded && size < first*Unbounded
	})
	return x
}

// restNear runs Newton's method from x, which may lie on the boundary of the face. It returns
// nil if that fails, and also tells whether the equations proved to be linear.
func restNear(s *structure.Structure, f *structure.Face, x, totals []float64) (rest []float64, linear bool) {
	b := NewBalance(s, f, false)
	b.Totals = totals
	solver, u := newNewton(b), b.Unknowns(x)
	b.Residuals(u, solver.residual, solver.jacobian)
	first := solver.jacobian.Clone()
	if !solver.solve(u, nil) {
		return nil, false
	}
	rest = slices.Clone(b.State(u))
	size := max(dense.MaxAbs(rest), dense.MaxAbs(x))
	for i, value := range rest {
		if math.Abs(value) < residualNoise*size {
			rest[i] = 0
		}
	}
	return rest, slices.Equal(first.Data, solver.jacobian.Data) && !s.System.Watched()
}
