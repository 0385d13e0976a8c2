package stochastic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

const (
	// maxCount is a round number below 2⁵³, up to which a float holds every whole number.
	maxCount = 1e15
	// noticeableRounding is the relative change of a starting value that gets a warning.
	noticeableRounding = 0.01
	// maxDisturbed is the share of runs in which events may change the first cases, without spoiling the prediction.
	maxDisturbed = 0.01
)

// process is what all stochastic runs of a model share.
type process struct {
	model   *models.Model
	columns *trajectory.Outputs
	times   []float64
	start   []float64 // in individuals
	size    float64   // the individuals in one unit of a state
	forecast
	// changes lists what each flow does: to its ends, and to the states that count its events.
	changes   [][]change
	twins     []twin
	silent    []bool // the flows that never fire: the twins, and those of the counting states
	infecting []bool // the flows that infect hosts
	forcing   models.Forcing
	warnings  []string
}

func newProcess(ctx context.Context, m *models.Model, options Options) (p *process, err error) {
	if m.Delayed() {
		return nil, message.NotForDelays("stochastic runs: they need rates that depend on the present alone. " +
			"A chain of stages comes close to a fixed delay")
	}
	p = &process{model: m, start: m.Start(), infecting: structure.HostInfections(m)}
	if len(p.start) == 0 || slices.Min(p.start) < 0 {
		return nil, errors.New("chance acts on counts, and this model starts with a negative state, or has none")
	}
	if err = p.setSize(options.Population); err != nil {
		return nil, err
	}
	if p.columns, err = trajectory.NewOutputs(m, m.NewSystem(), options.Columns); err != nil {
		return nil, err
	}
	if p.columns.Formulas.Delayed() {
		return nil, errors.New("stochastic runs keep no past, so they give no column with a delay")
	}
	for i, column := range p.columns.Symbols {
		if p.columns.IsTotal(i) {
			return nil, fmt.Errorf("stochastic runs give no running total such as %s; add a state that counts it, or take cumulative", column.Label)
		}
	}
	if p.times, err = options.List(m, len(p.columns.Symbols)); err != nil {
		return nil, err
	}
	for i, value := range p.start {
		p.start[i] = math.Round(value * p.size)
		if p.start[i] > maxCount {
			return nil, fmt.Errorf("%s is too large to count one by one", m.States()[i].Label)
		} else if math.Abs(p.start[i]-value*p.size) > noticeableRounding*value*p.size {
			p.warnings = append(p.warnings, fmt.Sprintf("%s starts with %.0f individuals, rounded from %s.",
				m.States()[i].Label, p.start[i], message.Number(value*p.size, 3)))
		}
	}
	p.forcing = m.Forcing()
	flows, _ := m.GrossFlows()
	p.infecting = append(p.infecting, make([]bool, len(flows)-len(p.infecting))...)
	p.noteNetRates()
	p.noteLostScatter()
	p.listChanges()
	p.findTwins()
	p.predict(ctx)
	return p, nil
}

func (p *process) ensemble(paths []path) *Ensemble {
	e := &Ensemble{Times: p.times, Columns: p.columns.Symbols, Warnings: slices.Clone(p.warnings)}
	var minor, disturbed float64
	for _, path := range paths {
		e.Values = append(e.Values, path.values)
		e.Sizes = append(e.Sizes, max(path.infections, 0))
		e.Leaped = e.Leaped || path.leaped
		if path.minor {
			minor++
		}
		if path.disturbed {
			disturbed++
		}
	}
	runs, obstacle := float64(len(paths)), p.obstacle
	if disturbed > maxDisturbed*runs {
		obstacle = cmp.Or(obstacle, "events add or remove cases")
	}
	e.Extinct, e.Predicted, e.PredictedByEnd = minor/runs, p.eventually, p.byEnd
	switch {
	case p.model.Infected() == nil || slices.Max(p.first) == 0 && obstacle == "":
		e.Extinct, e.Predicted, e.PredictedByEnd = math.NaN(), math.NaN(), math.NaN()
	case obstacle != "":
		e.Predicted, e.PredictedByEnd = math.NaN(), math.NaN()
		if runs > 1 && minor > 0 {
			e.Warnings = append(e.Warnings, "There is no prediction of how many runs die out early, since "+obstacle+".")
		}
	}
	return e
}
