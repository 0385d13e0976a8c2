package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"epiterm/models"
)

const (
	maxSweepPoints = 100_000_000
	defaultCount   = 21
)

// SweepOptions say what a sweep covers.
type SweepOptions struct {
	Tolerance
	// Ranges span a grid, in which the last range changes fastest. A range without a count has 21 values.
	Ranges  []Range
	Metrics []*models.Metric
	// Shard, from 1 to Shards, takes every Shards-th point, so that each part costs about the same.
	Shard, Shards int
}

// Row is one point of a sweep.
type Row struct {
	Values   []float64 // one for each range
	Readings []Reading // one for each metric
	// Done and Total count the rows.
	Done, Total int
}

// Sweep measures a model over a grid, on all cores, and hands each row to emit in order.
// A point that fails has readings with a Problem, and does not end the sweep.
func Sweep(ctx context.Context, m *models.Model, options SweepOptions, emit func(Row) error) error {
	ranges, size, err := grid(m, options.Ranges)
	if err != nil {
		return err
	}
	shard, shards := cmp.Or(options.Shard, 1), cmp.Or(options.Shards, 1)
	if shard < 1 || shard > shards {
		return errors.New("a shard is I/N, with I from 1 to N")
	}
	total := (size - shard + shards) / shards
	// Rows are worked out in batches, which grow until the wait at the end of each hardly counts.
	for done, batch := 0, runtime.GOMAXPROCS(0); done < total; {
		rows, began := make([]Row, min(batch, total-done)), time.Now()
		parallel(ctx, len(rows), func(i int) {
			values := gridPoint(ranges, shard-1+(done+i)*shards)
			rows[i] = Row{values, measureAt(ctx, m, ranges, values, options.Metrics, options.Tolerance), done + i + 1, total}
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, row := range rows {
			if err := emit(row); err != nil {
				return err
			}
		}
		done += len(rows)
		if time.Since(began) < 100*time.Millisecond {
			batch *= 2
		}
	}
	return nil
}

func grid(m *models.Model, given []Range) (ranges []Range, size int, err error) {
	size = 1
	for _, r := range given {
		if err := r.check(m); err != nil {
			return nil, 0, err
		}
		if slices.ContainsFunc(ranges, func(old Range) bool { return old.Field == r.Field }) {
			return nil, 0, fmt.Errorf("%s is varied twice; keep one range", m.Fields()[r.Field].Label)
		}
		r.Count = cmp.Or(max(r.Count, 0), defaultCount)
		if r.Count > maxSweepPoints/size {
			return nil, 0, fmt.Errorf("the grid has more than %d points, which is the limit; use smaller counts", maxSweepPoints)
		}
		ranges = append(ranges, r)
		size *= r.Count
	}
	return ranges, size, nil
}

func gridPoint(ranges []Range, index int) []float64 {
	values := make([]float64, len(ranges))
	for i, r := range slices.Backward(ranges) {
		values[i], index = r.value(index%r.Count), index/r.Count
	}
	return values
}

func measureAt(ctx context.Context, m *models.Model, ranges []Range, values []float64, metrics []*models.Metric, tol Tolerance) []Reading {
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
	return Measure(ctx, m, metrics, tol)
}
