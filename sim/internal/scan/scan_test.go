package scan

import (
	"math"
	"testing"

	"epiterm/models"
	"epiterm/sim/internal/analysis"
	"epiterm/sim/internal/curves"
	"epiterm/sim/internal/grid"
	"epiterm/sim/internal/testkit"
)

const sis = "param β = 2 in 1..5, γ = 1 in 1..3\nstate S = 0.9, I = 0.1\nS -> I: β S I\nI -> S: γ I"

func TestShardsShareOutTheRows(t *testing.T) {
	m := testkit.Model(t, sis)
	for shard, want := range map[int][]float64{1: {1, 1, 3, 3, 2, 3, 5, 3, 3}, 2: {2, 1, 2, 4, 2, 2}} {
		options := SweepOptions{Ranges: []grid.Range{{Count: 5}}, Metrics: []*models.Metric{testkit.Must(m.Metric("r0()"))},
			Shard: shard, Shards: 2}
		var got []float64
		if err := Sweep(t.Context(), m, options, func(row Row) error {
			got = append(got, row.Readings[0].Value, float64(row.Done), float64(row.Total))
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		testkit.Close(t, "R0 and the counts of each row", 1e-14, got, want...)
	}
}

func TestACoarseStageShowsTheNearestReading(t *testing.T) {
	readings := make([]analysis.Reading, 2*7)
	for i := range readings {
		readings[i].Value = float64(i)
	}
	p := newPlane(grid.Range{Count: 7}, grid.Range{Count: 2}, readings, 4, curves.Set{})
	testkit.Equal(t, "the second row", p.Values[1], 0, 0, 4, 4, 4, 4, 4)
}

func TestAMapComesInStagesAndHasItsBorder(t *testing.T) {
	stages := 0
	p := testkit.Must(Map(t.Context(), testkit.Model(t, sis), MapOptions{
		X: grid.Range{Count: 17}, Y: grid.Range{Field: 1, Count: 17}, Progress: func(*Plane) { stages++ },
	}))
	testkit.Equal(t, "the stages before the last, and the borders", []int{stages, len(p.Borders)}, 2, 1)
	testkit.Close(t, "R0 at β = 1.25 and γ = 1.375", 1e-14, p.Values[3][1:2], 1.25/1.375)
	testkit.Close(t, "the border β = γ", 1e-8, p.Borders[0].X, p.Borders[0].Y...)
}

func TestAStrobeSamplesOncePerPeriod(t *testing.T) {
	// Just after each pulse, x = a + x / e.
	m := testkit.Model(t, "param a = 1 in 1..2\nstate x = 0\nx' = -x\nevery 1: x = x + a")
	samples := testkit.Must(Strobe(t.Context(), m, StrobeOptions{Range: grid.Range{Count: 2}})).Samples
	testkit.Equal(t, "the number of samples", []int{len(samples.Y)}, 2*strobeSamples)
	for i, a := range samples.X {
		testkit.Close(t, "a sample", 1e-6, samples.Y[i:i+1], a/(1-1/math.E))
	}
}
