package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"epiterm/models"
)

// ErrPopulation is the error of a stochastic run of a model in fractions, when no population is given.
var ErrPopulation = errors.New("this model is in fractions, and chance acts on individuals: give the size of the population")

// ChanceOptions say which stochastic runs to make.
type ChanceOptions struct {
	Runs int // by default 100
	// Seed fixes the runs, on any number of cores.
	Seed uint64
	// Population is how many individuals a fraction of 1 stands for. In a model in counts it rescales the start's total.
	Population float64
	// Points, From, To and Columns are as in RunOptions, but without the special columns.
	Points   int
	From, To float64
	Columns  []string
	// Progress, if set, is shown the ensemble while it grows.
	Progress func(*Ensemble)
}

// Ensemble is a set of stochastic runs, in the model's own units.
type Ensemble struct {
	Times   []float64
	Columns []models.Symbol
	// Values is indexed by run, column and time.
	Values [][][]float64
	// Sizes counts the infections in each run.
	Sizes []float64
	// Extinct is the share of runs in which the infection died out before it took off, and Predicted the
	// chance of that by the branching process at the start. Both are NaN in a model without infected states.
	Extinct, Predicted float64
	// Leaped tells that some runs were too large to follow event by event, and took tau-leaps.
	Leaped   bool
	Warnings []string
}

// Quantiles gives, for each share, the value at each time that this share of the runs stays below.
func (e *Ensemble) Quantiles(column int, shares ...float64) [][]float64 {
	curves, values := make([][]float64, len(shares)), make([]float64, len(e.Values))
	for t := range e.Times {
		for run := range values {
			values[run] = e.Values[run][column][t]
		}
		slices.Sort(values)
		for i, share := range shares {
			curves[i] = append(curves[i], stat.Quantile(share, stat.Empirical, values, nil))
		}
	}
	return curves
}

// Chance runs a model as a Markov jump process, in which each flow moves one individual at a time.
func Chance(ctx context.Context, m *models.Model, options ChanceOptions) (*Ensemble, error) {
	p, err := newProcess(ctx, m, options)
	if err != nil {
		return nil, err
	}
	runs := cmp.Or(options.Runs, 100)
	if runs < 0 || runs > maxValues/(len(p.times)*len(p.columns.symbols)+1) {
		return nil, fmt.Errorf("the runs must number at least 1, and hold at most %d values in all; ask for fewer runs or points", maxValues)
	}
	paths := make([]path, runs)
	for done := 0; ; {
		batch := paths[done:]
		if options.Progress != nil {
			batch = batch[:min(len(batch), max(3*done, 8))]
		}
		// One walker serves several runs, which spares its set-up.
		const chunk = 4
		parallel(ctx, (len(batch)+chunk-1)/chunk, func(k int) {
			w := p.newWalker()
			for i := k * chunk; i < min((k+1)*chunk, len(batch)); i++ {
				batch[i] = w.walk(ctx, options.Seed, uint64(done+i))
			}
		})
		done += len(batch)
		if i := slices.IndexFunc(batch, func(p path) bool { return p.err != nil }); i >= 0 || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), batch[max(i, 0)].err)
		}
		if done == runs {
			return p.ensemble(paths), nil
		}
		options.Progress(p.ensemble(paths[:done]))
	}
}

// process is what all stochastic runs of a model share.
type process struct {
	model   *models.Model
	columns *gauge
	times   []float64
	start   []float64 // in individuals
	size    float64   // the individuals in one unit of a state
	// weights holds, for each infected state, −ln of the chance that the descendants of one individual die out.
	weights   []float64
	predicted float64
	// major is the number of infections past which an outbreak has taken off, however small the population.
	major float64
	// counters lists, by flow, the states that count its events. Their own flows are counting, and never fire.
	counters [][]int
	counting []bool
	warnings []string
}

func newProcess(ctx context.Context, m *models.Model, options ChanceOptions) (p *process, err error) {
	p = &process{model: m, start: m.Start(), size: 1, major: math.Inf(1), predicted: math.NaN()}
	if len(p.start) == 0 || slices.Min(p.start) < 0 {
		return nil, errors.New("chance acts on counts, and this model starts with a negative state, or has none")
	}
	switch fractions := InFractions(m); {
	case options.Population == 0 && fractions:
		return nil, ErrPopulation
	case options.Population == 0:
	case !(options.Population >= 1 && options.Population <= 1e15):
		return nil, errors.New("the population must lie between 1 and 1e15")
	case fractions:
		p.size = options.Population
	default:
		p.size = options.Population / cmp.Or(floats.Sum(p.start), options.Population)
	}
	if p.columns, err = newGauge(m, m.NewSystem(), options.Columns); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(p.columns.sources, func(s source) bool { return s != source{} }) {
		return nil, errors.New("stochastic runs record states and formulas of them, but no Reff, incidence or running total")
	}
	if p.times, err = (RunOptions{Points: options.Points, From: options.From, To: options.To}).times(m, len(p.columns.symbols)); err != nil {
		return nil, err
	}
	for i, value := range p.start {
		p.start[i] = math.Round(value * p.size)
		if p.start[i] > 1e15 {
			return nil, fmt.Errorf("%s is too large to count one by one", m.States()[i].Label)
		} else if math.Abs(p.start[i]-value*p.size) > 0.01*value*p.size {
			p.warnings = append(p.warnings, fmt.Sprintf("%s starts with %.0f individuals, rounded from %s.",
				m.States()[i].Label, p.start[i], Number(value*p.size, 3)))
		}
	}
	p.tieCounters()
	p.predict(ctx)
	return p, nil
}

// InFractions reports whether a model's start looks like shares of a population, and not like counts.
func InFractions(m *models.Model) bool {
	start := m.Start()
	hasFraction := slices.ContainsFunc(start, func(value float64) bool { return value != math.Floor(value) })
	return len(start) > 0 && slices.Max(start) <= 1 && (hasFraction || len(start) > 1 && floats.Sum(start) == 1)
}

func (p *process) predict(ctx context.Context) {
	if p.model.Infected() == nil {
		return
	}
	p.predicted = 1
	for k, chance := range extinction(p.model) {
		p.weights = append(p.weights, -math.Log(max(chance, 1e-300)))
		p.predicted *= math.Pow(chance, p.start[p.model.Infected()[k]])
	}
	run, err := Run(ctx, p.model, RunOptions{Tolerance: Tolerance{Relative: 1e-6}, Points: 2, Columns: []string{"t"}, Summary: true})
	if err == nil && p.predicted < 1 {
		p.major = max(0.3*run.Infections*p.size, 2)
	}
	if p.model.Forcing().Forced() {
		p.warnings = append(p.warnings, "The predicted chance of extinction takes the rates as they stand at the start.")
	}
}

func (p *process) ensemble(paths []path) *Ensemble {
	e := &Ensemble{Times: p.times, Columns: p.columns.symbols, Predicted: p.predicted, Warnings: p.warnings}
	for _, path := range paths {
		e.Values = append(e.Values, path.values)
		e.Sizes = append(e.Sizes, path.infections)
		e.Leaped = e.Leaped || path.leaped
		e.Extinct += float64(oneIf(path.fizzled))
	}
	e.Extinct /= float64(len(paths))
	if p.model.Infected() == nil {
		e.Extinct = math.NaN()
	}
	return e
}
