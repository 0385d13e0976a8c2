package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"epiterm/models"
)

var (
	errForced    = errors.New("equilibria do not apply: events or time act on this model from outside")
	errNoEndemic = errors.New("there is no endemic equilibrium")
)

// results works out each answer about one model when it is first needed, and only once.
type results struct {
	ctx       context.Context
	model     *models.Model
	tolerance Tolerance

	structure    func() *structure
	reproduction func() (*Reproduction, error)
	equilibria   func() equilibriumList
	fate         func() fate
	final        func() (*models.System, []float64, error)
}

type equilibriumList struct {
	list     []Equilibrium
	warnings []string
}

func newResults(ctx context.Context, m *models.Model, tolerance Tolerance, starts int) *results {
	r := &results{ctx: ctx, model: m, tolerance: tolerance}
	r.structure = sync.OnceValue(func() *structure { return newStructure(m) })
	r.reproduction = sync.OnceValues(func() (*Reproduction, error) { return r.structure().reproduction(ctx, false) })
	r.equilibria = sync.OnceValue(func() equilibriumList {
		list, warnings := r.structure().equilibria(ctx, starts)
		return equilibriumList{list, warnings}
	})
	r.fate = sync.OnceValue(func() fate {
		list := r.equilibria().list
		if m.Infected() != nil && !slices.ContainsFunc(list, func(e Equilibrium) bool { return e.Kind == Endemic }) {
			return fate{} // without an endemic equilibrium the disease cannot last
		}
		return r.structure().fate(ctx, list)
	})
	return r
}

// Measure works out metrics of a model.
func Measure(ctx context.Context, m *models.Model, metrics []*models.Metric, tolerance Tolerance) []Reading {
	return newResults(ctx, m, tolerance, searchStarts).readAll(metrics)
}

func (r *results) readAll(metrics []*models.Metric) []Reading {
	readings := make([]Reading, len(metrics))
	for i, metric := range metrics {
		readings[i] = r.read(metric)
	}
	return readings
}

func (r *results) read(metric *models.Metric) Reading {
	probes := make([]float64, len(metric.Probes))
	for i, probe := range metric.Probes {
		var err error
		if probes[i], err = r.probe(probe); err != nil {
			return Reading{metric, math.NaN(), err}
		}
	}
	value := metric.Value(r.model, probes)
	if math.IsNaN(value) || math.IsInf(value, 0) || slices.ContainsFunc(probes, math.IsNaN) {
		return Reading{metric, math.NaN(), fmt.Errorf("%s is not a finite number", metric.Text)}
	}
	return Reading{metric, value, nil}
}

func (r *results) probe(p models.Probe) (float64, error) {
	switch p.Name {
	case "r0", "dfe":
		reproduction, err := r.reproduction()
		if err != nil {
			return 0, err
		}
		if p.Name == "dfe" {
			return r.at(p, reproduction.DiseaseFree), nil
		}
		return reproduction.R0, nil
	case "final":
		return r.atEnd(p)
	case "peak", "peak_time", "trough", "mean", "infections":
		return r.overRun(p)
	}
	if r.model.Forcing().Forced() {
		return 0, errForced
	}
	return r.longRun(p)
}

func (r *results) at(p models.Probe, x []float64) float64 {
	s := r.structure()
	return s.system.Eval(p.Of, s.time, x)[0]
}

// atEnd needs no dense output, which makes a sweep of final values quick.
func (r *results) atEnd(p models.Probe) (float64, error) {
	from, until := r.model.Span()
	if r.final == nil {
		system, x := r.model.NewSystem(), r.model.Start()
		_, err := newSolver(r.model, system, r.tolerance, 0).Solve(r.ctx, from, until, x, nil)
		r.final = func() (*models.System, []float64, error) { return system, x, explain(r.model, err) }
	}
	system, x, err := r.final()
	return system.Eval(p.Of, until, x)[0], err
}

func (r *results) overRun(p models.Probe) (float64, error) {
	if p.Of == nil && r.model.Infected() == nil {
		return 0, errors.New("the model has no infected states")
	}
	g := &gauge{
		model: r.model, system: r.model.NewSystem(), formulas: p.Of,
		symbols: make([]models.Symbol, 1), sources: make([]source, 1), values: make([]float64, 1),
	}
	run, err := record(r.ctx, g, RunOptions{Tolerance: r.tolerance, Points: 2, Summary: true})
	if err != nil {
		return 0, err
	}
	c := run.Columns[0]
	byName := map[string]float64{"peak": c.Peak, "peak_time": c.PeakTime, "trough": c.Trough, "mean": c.Mean, "infections": run.Infections}
	return byName[p.Name], nil
}

func (r *results) longRun(p models.Probe) (float64, error) {
	list := r.equilibria().list
	switch p.Name {
	case "regime":
		regime := regimeOf(list, false)
		if regime != Oscillates && slices.ContainsFunc(list, spiralsOut) {
			regime = r.regime() // a cycle may lie around it
		}
		if regime != Unknown {
			return float64(regime), nil
		}
		return 0, errors.New("the equilibria do not tell the regime")
	case "period":
		if regimeOf(list, false) != DiesOut && r.fate().cycle != nil {
			return r.fate().cycle.Period, nil
		}
		return 0, errors.New("the run does not settle on a cycle")
	case "steady":
		stable := slices.DeleteFunc(slices.Clone(list), func(e Equilibrium) bool { return e.Stability != Stable })
		if len(stable) == 1 {
			return r.at(p, stable[0].State), nil
		}
		if len(stable) > 1 && r.fate().equilibrium != nil {
			return r.at(p, r.fate().equilibrium.State), nil
		}
		return 0, errors.New("the run settles at no stable equilibrium")
	}
	e, ok := mainEndemic(list)
	switch {
	case !ok:
		return 0, errNoEndemic
	case p.Name == "endemic":
		return r.at(p, e.State), nil
	case len(e.Eigenvalues) == 0:
		return 0, errors.New("the endemic equilibrium has no eigenvalues")
	}
	return real(e.Eigenvalues[0]), nil
}

// mainEndemic picks the most infected of the stable endemic equilibria, or of all if none is stable.
func mainEndemic(list []Equilibrium) (best Equilibrium, found bool) {
	for _, e := range list {
		if (e.Kind == Endemic || e.Kind == Other) && (!found || e.Stability == Stable && best.Stability != Stable) {
			best, found = e, true
		}
	}
	return best, found
}

func (r *results) regime() Regime { return regimeOf(r.equilibria().list, r.fate().cycle != nil) }
