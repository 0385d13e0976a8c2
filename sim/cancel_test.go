package sim_test

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left *atomic.Int64
}

func (c countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// TestWorkCanBeCancelledAtAnyMoment ends each job at many points of its way, as the next key does.
func TestWorkCanBeCancelledAtAnyMoment(t *testing.T) {
	waves, outbreak := model(t, "incubation", "a=17"), model(t, "sir")
	period, _ := waves.Metric("period()")
	data, err := sim.ParseData("data", []byte("t,I\n10,7\n20,50\n30,200\n40,290\n60,100"), outbreak, sim.DataOptions{})
	if err != nil {
		t.Fatal(err)
	}
	contact, recovery := sim.Range{Low: 15, High: 18, Count: 2}, sim.Range{Field: 1, Low: 0.01, High: 0.02, Count: 2}
	for name, work := range map[string]func(context.Context) error{
		"analysis": func(ctx context.Context) error { return failure(sim.Analyze(ctx, waves, sim.Tolerance{})) },
		"diagram": func(ctx context.Context) error {
			return failure(sim.Thresholds(ctx, waves, sim.ThresholdOptions{Range: contact, Cycles: true}))
		},
		"sweep": func(ctx context.Context) error {
			options := sim.SweepOptions{Ranges: []sim.Range{contact, recovery}, Metrics: []*models.Metric{period}}
			return sim.Sweep(ctx, waves, options, func(sim.Row) error { return nil })
		},
		"fit": func(ctx context.Context) error {
			return failure(sim.Fit(ctx, outbreak, sim.FitOptions{Data: data, Free: []int{0}}))
		},
		"chance": func(ctx context.Context) error { return failure(sim.Chance(ctx, outbreak, sim.ChanceOptions{Runs: 3})) },
	} {
		ctx := countdown{background, new(atomic.Int64)}
		ctx.left.Store(math.MaxInt32)
		if err := work(ctx); err != nil {
			t.Fatal(err)
		}
		asked := math.MaxInt32 - ctx.left.Load()
		for moment := int64(0); moment < asked; moment += 1 + asked/100 {
			ctx.left.Store(moment)
			if err := work(ctx); !errors.Is(err, context.Canceled) {
				t.Errorf("the %s, cancelled at %d of %d, gives %v", name, moment, asked, err)
			}
		}
	}
}

func failure[T sim.Analysis | sim.Diagram | sim.Fitted | sim.Ensemble](_ *T, err error) error {
	return err
}
