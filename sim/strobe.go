package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models"
)

const (
	strobeSamples = 48
	// strobePeriods is the least number of periods that a run lasts, so that its start is forgotten.
	strobePeriods = 400
)

// StrobeOptions say what an orbit diagram covers.
type StrobeOptions struct {
	Tolerance
	Range    Range
	Quantity string
	// Progress, if set, is shown each coarser stage.
	Progress func(*Attractor)
}

// Attractor holds the late samples of a forced model, one per period of the forcing, over a
// range of a field. One value at a place means a yearly cycle, two a two-yearly one, a cloud chaos.
type Attractor struct {
	Samples  Curve
	Warnings []string
}

// Strobe is the bifurcation diagram of a periodically forced model. Every run begins at the
// model's own start, so of several attractors it shows the one that this start leads to.
func Strobe(ctx context.Context, m *models.Model, options StrobeOptions) (*Attractor, error) {
	ranges, count, err := grid(m, []Range{options.Range})
	if err != nil {
		return nil, err
	}
	if _, err := m.Formulas(options.Quantity); err != nil {
		return nil, err
	}
	if middle, err := m.With(options.Range.Field, options.Range.At(0.5)); err != nil || middle.Forcing().Period == 0 {
		return nil, errors.New("equilibria do not apply, and what acts on this model does not repeat, so it has no diagram")
	}
	samples, problems := make([][]float64, count), make([]error, count)
	var out *Attractor
	for _, stride := range []int{16, 4, 2, 1} {
		parallel(ctx, (count+stride-1)/stride, func(k int) {
			if i := k * stride; samples[i] == nil && problems[i] == nil {
				samples[i], problems[i] = strobeAt(ctx, m, options, ranges[0].value(i))
			}
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		out = &Attractor{}
		for i, column := range samples {
			for _, value := range column {
				out.Samples.add(ranges[0].value(i), value)
			}
		}
		if i := slices.IndexFunc(problems, func(err error) bool { return err != nil }); i >= 0 {
			out.Warnings = []string{fmt.Sprintf("Some runs are left out. At %s: %v.", Number(ranges[0].value(i), 4), problems[i])}
		}
		if options.Progress != nil && stride > 1 {
			options.Progress(out)
		}
	}
	return out, nil
}

func strobeAt(ctx context.Context, m *models.Model, options StrobeOptions, value float64) ([]float64, error) {
	m, err := m.With(options.Range.Field, value)
	if err != nil {
		return nil, err
	}
	from, until := m.Span()
	period := m.Forcing().Period
	if period == 0 {
		return []float64{}, nil // the forcing is switched off at this value
	}
	periods := max(math.Floor((until-from)/period), strobePeriods)
	if m, err = m.Until(from + periods*period); err != nil {
		return nil, err
	}
	times := make([]float64, strobeSamples)
	for i := range times {
		times[i] = from + (periods-float64(strobeSamples-1-i))*period
	}
	tolerance := Tolerance{max(options.Relative, 1e-7), options.Absolute} // the picture has far fewer digits
	run, err := Run(ctx, m, RunOptions{Tolerance: tolerance, Times: times, Columns: []string{options.Quantity}})
	if err != nil {
		return nil, err
	}
	if run.Warnings != nil {
		return nil, errors.New(strings.TrimSuffix(run.Warnings[0], "."))
	}
	return run.Columns[0].Values, nil
}
