package scan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"epiterm/models"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/parallel"
	"epiterm/sim/internal/structure"
	"epiterm/sim/internal/trajectory"
)

const (
	// strobeSamples is divisible by 2, 3, 4, 6 and 8, so that each point of such a cycle is drawn equally often.
	strobeSamples = 48
	// strobePeriods is the least number of periods that a run lasts, so that its start is forgotten.
	strobePeriods = 400
	// strobeTolerance is the tightest that is of use, since a picture has far fewer digits.
	strobeTolerance = 1e-7
)

// StrobeOptions say what an orbit diagram covers.
type StrobeOptions struct {
	trajectory.Tolerance
	Range    grid.Range
	Quantity string
	// Progress, if set, is shown each coarser stage.
	Progress func(*Orbits)
}

// Orbits holds the late samples of a forced model, one per period of the forcing, over a
// range of a field. One value at a place means a yearly cycle, two a two-yearly one, a cloud chaos.
type Orbits struct {
	Samples  curve.Curve
	Warnings []string
}

// Strobe is the bifurcation diagram of a periodically forced model. Every run begins at the
// model's own start, so of several attractors it shows the one that this start leads to.
func Strobe(ctx context.Context, m *models.Model, options StrobeOptions) (*Orbits, error) {
	g, err := grid.New(m, options.Range)
	if err != nil {
		return nil, err
	}
	options.Range = g.Ranges[0]
	options.Quantity = cmp.Or(options.Quantity, structure.Headline(m).Name)
	count := g.Size
	if _, err := m.Formulas(options.Quantity); err != nil {
		return nil, err
	}
	if middle, err := m.With(options.Range.Field, options.Range.At(0.5)); err != nil || middle.Forcing().Rhythm == 0 {
		return nil, errors.New("equilibria do not apply, and what acts on this model does not repeat, so it has no diagram")
	}
	samples, problems := make([][]float64, count), make([]error, count)
	var out *Orbits
	for _, stride := range []int{16, 4, 2, 1} {
		parallel.For(ctx, (count+stride-1)/stride, func(k int) {
			if i := k * stride; samples[i] == nil && problems[i] == nil {
				samples[i], problems[i] = strobeAt(ctx, m, options, options.Range.Value(i))
			}
		})
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		out = &Orbits{}
		for i, column := range samples {
			for _, value := range column {
				out.Samples.Add(options.Range.Value(i), value)
			}
		}
		if i := slices.IndexFunc(problems, func(err error) bool { return err != nil }); i >= 0 {
			at := message.Number(options.Range.Value(i), 4)
			out.Warnings = []string{fmt.Sprintf("Some runs are left out. At %s: %v.", at, problems[i])}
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
	period := m.Forcing().Rhythm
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
	options.Relative = max(options.Relative, strobeTolerance)
	recording := trajectory.Options{Tolerance: options.Tolerance, Schedule: trajectory.Schedule{Times: times}}
	run, err := trajectory.Run(ctx, m, []string{options.Quantity}, recording)
	if err != nil {
		return nil, err
	}
	if run.Warnings != nil {
		return nil, errors.New(strings.TrimSuffix(run.Warnings[0], "."))
	}
	return run.Columns[0].Values, nil
}
