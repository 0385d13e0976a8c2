package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/attractor"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

var (
	errNoEndemic      = errors.New("there is no endemic equilibrium")
	errNoCommonPeriod = errors.New("there is no periodic R₀: the repeated events and the rest of the forcing have no common period")
)

// Reading is the value of a metric. If it has none, Value is NaN and Problem says why.
type Reading struct {
	*models.Metric
	Value   float64
	Problem error
}

// Measure works out metrics of a model. They may have been read by another model.
func Measure(ctx context.Context, m *models.Model, metrics []*models.Metric, tolerance trajectory.Tolerance) []Reading {
	r := newResults(ctx, m, tolerance)
	readings := make([]Reading, len(metrics))
	for i, metric := range metrics {
		readings[i] = r.read(metric)
	}
	return readings
}

// MeasureWithProbes works out one metric, and gives the values of its probes too.
func MeasureWithProbes(ctx context.Context, m *models.Model, metric *models.Metric, tolerance trajectory.Tolerance) (Reading, []float64) {
	return newResults(ctx, m, tolerance).readWithProbes(metric)
}

// MeasureAt is Measure with the field of each range set to a value.
func MeasureAt(
	ctx context.Context, m *models.Model, ranges []grid.Range, values []float64, metrics []*models.Metric, tolerance trajectory.Tolerance,
) []Reading {
	for i, r := range ranges {
		var err error
		if m, err = m.With(r.Field, values[i]); err != nil {
			readings := make([]Reading, len(metrics))
			for k, metric := range metrics {
				readings[k] = Reading{metric, math.NaN(), err}
			}
			return readings
		}
	}
	return Measure(ctx, m, metrics, tolerance)
}

// MetricOrR0 compiles a metric for a model, once for many measurements. No metric means R0.
func MetricOrR0(m *models.Model, metric *models.Metric) (*models.Metric, error) {
	if metric == nil {
		return m.Metric(string(models.ProbeR0) + "()")
	}
	return metric.For(m)
}

func (r *results) read(metric *models.Metric) Reading {
	reading, _ := r.readWithProbes(metric)
	return reading
}

func (r *results) readWithProbes(metric *models.Metric) (Reading, []float64) {
	value, probes, err := r.value(metric)
	// A search that was cut short has found too little, so whatever it says must not be passed on.
	if err := cmp.Or(r.ctx.Err(), err); err != nil {
		return Reading{metric, math.NaN(), err}, nil
	}
	return Reading{metric, value, nil}, probes
}

func (r *results) value(metric *models.Metric) (value float64, probes []float64, err error) {
	if metric, err = metric.For(r.model); err != nil {
		return 0, nil, err
	}
	probes = make([]float64, len(metric.Probes))
	for i, probe := range metric.Probes {
		if probes[i], err = r.probe(probe); err != nil {
			return 0, nil, err
		}
	}
	value = metric.Value(r.model, probes)
	if !dense.Finite(value) || slices.ContainsFunc(probes, math.IsNaN) {
		return 0, nil, fmt.Errorf("%s is not a finite number", metric.Text)
	}
	return value, probes, nil
}

// probe has a case for each kind and no default, so that the linter notices a new one.
func (r *results) probe(p models.Probe) (float64, error) {
	switch p.Kind() {
	case models.ProbeR0:
		if LacksCommonPeriod(r.model) {
			return 0, errNoCommonPeriod
		}
		return r.ofReproduction(func(b *nextgen.Reproduction) float64 { return b.R0 })
	case models.ProbeDiseaseFree:
		if b, err := r.reproduction(); err == nil && b.Restless != nil {
			return 0, b.Restless
		}
		return r.ofReproduction(func(b *nextgen.Reproduction) float64 { return r.at(p.Of, b.DiseaseFree) })
	case models.ProbeFinal:
		return r.final(p.Of)
	case models.ProbePeak:
		return r.overRun(p.Of, func(c trajectory.Column) float64 { return c.Peak })
	case models.ProbePeakTime:
		return r.overRun(p.Of, func(c trajectory.Column) float64 { return c.PeakTime })
	case models.ProbeTrough:
		return r.overRun(p.Of, func(c trajectory.Column) float64 { return c.Trough })
	case models.ProbeMean:
		return r.overRun(p.Of, func(c trajectory.Column) float64 { return c.Mean })
	case models.ProbeInfections:
		return r.infections()
	case models.ProbeRegime:
		return r.longRun(p, r.regimeNumber)
	case models.ProbePeriod:
		return r.longRun(p, r.period)
	case models.ProbeGrowth:
		return r.longRun(p, r.growth)
	case models.ProbeLyapunov:
		return r.exponent()
	case models.ProbeSteady:
		return r.longRun(p, func() (float64, error) { return r.steady(p.Of) })
	case models.ProbeEndemic:
		return r.longRun(p, func() (float64, error) { return r.endemic(p.Of) })
	}
	return 0, fmt.Errorf("there is no result called %s", p.Name)
}

// LacksCommonPeriod reports whether events repeat out of step with a season, or with each other. A sweep of their period
// would otherwise jump between the periodic R0 and the number at the start, as if both were one thing.
func LacksCommonPeriod(m *models.Model) bool {
	const afterAnyAt = 1e12
	forcing := m.Forcing()
	return forcing.Events && forcing.Rhythm == 0 && dense.Finite(m.NewSystem().NextStop(afterAnyAt))
}

func (r *results) at(formula *models.Formulas, x []float64) float64 {
	s := r.structure()
	return s.System.Eval(formula, s.Time, x)[0]
}

func (r *results) ofReproduction(take func(*nextgen.Reproduction) float64) (float64, error) {
	reproduction, err := r.reproduction()
	if err != nil {
		return 0, err
	}
	return take(reproduction), nil
}

func (r *results) final(formula *models.Formulas) (float64, error) {
	if formula.Delayed() { // it needs a run that keeps the past for it
		return r.overRun(formula, func(c trajectory.Column) float64 { return c.Final })
	}
	end, err := r.end()
	if err != nil {
		return 0, err
	}
	_, until := r.model.Span()
	return end.system.Eval(formula, until, end.x)[0], nil
}

func (r *results) summarise(formula *models.Formulas) (*trajectory.Trajectory, error) {
	options := trajectory.Options{Tolerance: r.tolerance, Schedule: trajectory.Schedule{Points: 2}, Summary: true}
	return trajectory.Record(r.ctx, trajectory.OutputOf(r.model, formula), options)
}

func (r *results) overRun(formula *models.Formulas, take func(trajectory.Column) float64) (float64, error) {
	run, err := r.summarise(formula)
	if err != nil {
		return 0, err
	}
	return take(run.Columns[0]), nil
}

func (r *results) infections() (float64, error) {
	if r.model.Infected() == nil {
		return 0, errors.New("the model has no infected states")
	}
	run, err := r.summarise(nil)
	if err != nil {
		return 0, err
	}
	return run.Infections, nil
}

// longRun guards a result that rests on the equilibria. Where the forcing repeats, periodic solutions give it instead.
func (r *results) longRun(p models.Probe, result func() (float64, error)) (float64, error) {
	if r.repeats() {
		seasons, err := r.seasons()
		if err != nil {
			return 0, err
		}
		return seasons.probe(p)
	}
	if r.model.Delayed() && r.structure().NoLaw {
		return 0, structure.ErrNoLaw
	}
	if r.model.Forcing().Forced() {
		return 0, equilibrium.ErrForced
	}
	if r.model.Delayed() && r.structure().NeverLeave != nil {
		return 0, r.structure().NeverLeave
	}
	if len(r.model.States()) > equilibrium.MaxStates {
		return 0, equilibrium.ErrTooLarge
	}
	return result()
}

func (r *results) regimeNumber() (float64, error) {
	switch c := r.attractors(); {
	case c.Regime(r.ctx) != attractor.Unknown:
		return float64(c.Regime(r.ctx)), nil
	case c.Outcomes(r.ctx).Growth:
		return 0, errors.New("the run grows without bound, which is none of the regimes")
	case r.model.Delayed() && c.Own(r.ctx).Ending == attractor.Fails:
		return 0, fmt.Errorf("the run cannot go on for ever: %w", trajectory.Explain(r.model, c.Own(r.ctx).Failure))
	}
	return 0, errors.New("the equilibria and a long run do not tell the regime")
}

func (r *results) period() (float64, error) {
	switch end := r.attractors().Own(r.ctx); {
	case end.Cycle != nil:
		return end.Cycle.Period, nil
	case end.Ending == attractor.Undecided:
		return 0, errors.New("the run does not settle: " + noCycle(r.structure()))
	}
	return 0, errors.New("the run does not settle on a cycle")
}

func (r *results) steady(formula *models.Formulas) (float64, error) {
	c := r.attractors()
	notStable := func(e equilibrium.Equilibrium) bool { return e.Stability != equilibrium.Stable }
	stable := slices.DeleteFunc(slices.Clone(c.Equilibria), notStable)
	if len(stable) == 1 {
		return r.at(formula, stable[0].State), nil
	}
	if len(stable) > 1 && c.Own(r.ctx).Equilibrium != nil {
		return r.at(formula, c.Own(r.ctx).Equilibrium.State), nil
	}
	return 0, r.unlessCutShort(errors.New("the run settles at no stable equilibrium"))
}

// unlessCutShort returns an error that says that something does not exist, or the limit if the search has reached one.
func (r *results) unlessCutShort(none error) error {
	if !r.attractors().Complete {
		return equilibrium.ErrTooMany
	}
	return none
}

func (r *results) endemic(formula *models.Formulas) (float64, error) {
	e, ok := equilibrium.MainEndemic(r.attractors().Equilibria)
	if !ok {
		return 0, r.unlessCutShort(errNoEndemic)
	}
	return r.at(formula, e.State), nil
}

func (r *results) growth() (float64, error) {
	switch e, ok := equilibrium.MainEndemic(r.attractors().Equilibria); {
	case !ok:
		return 0, r.unlessCutShort(errNoEndemic)
	case len(e.Eigenvalues) == 0:
		return 0, errors.New("the endemic equilibrium has no eigenvalues")
	default:
		return real(e.Eigenvalues[0]), nil
	}
}
