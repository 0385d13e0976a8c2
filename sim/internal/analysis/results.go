// Package analysis puts together what is known of a model at one set of values: its metrics, its verdict and its warnings.
package analysis

import (
	"context"
	"sync"

	"epiterm/models"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

// results works out each answer about one model when it is first needed, and only once.
type results struct {
	ctx       context.Context
	model     *models.Model
	tolerance trajectory.Tolerance

	structure    func() *structure.Structure
	reproduction func() (*nextgen.Reproduction, error)
	attractors   func() *attractor.Classification
	seasons      func() (*seasons, error)
	end          func() (endOfRun, error)
}

// endOfRun is the last state of a run, and the system with the values that events have left.
type endOfRun struct {
	system *models.System
	x      []float64
}

func newResults(ctx context.Context, m *models.Model, tolerance trajectory.Tolerance) *results {
	r := &results{ctx: ctx, model: m, tolerance: tolerance}
	r.structure = sync.OnceValue(func() *structure.Structure { return structure.New(m) })
	r.reproduction = sync.OnceValues(func() (*nextgen.Reproduction, error) { return nextgen.Basic(ctx, r.structure()) })
	r.attractors = sync.OnceValue(func() *attractor.Classification { return attractor.Classify(ctx, r.structure()) })
	r.seasons = sync.OnceValues(func() (*seasons, error) { return newSeasons(r) })
	r.end = sync.OnceValues(r.runToEnd)
	return r
}

// repeats reports whether periodic solutions take the place of equilibria.
func (r *results) repeats() bool { return r.model.Forcing().Period > 0 && !r.model.Delayed() }

// runToEnd needs no dense output, which makes a sweep of final values quick.
func (r *results) runToEnd() (endOfRun, error) {
	if err := r.tolerance.Check(); err != nil {
		return endOfRun{}, err
	}
	from, until := r.model.Span()
	end := endOfRun{r.model.NewSystem(), r.model.Start()}
	_, err := trajectory.NewSolver(r.model, end.system, r.tolerance).Solve(r.ctx, from, until, end.x, nil)
	return end, trajectory.Explain(r.model, err)
}
