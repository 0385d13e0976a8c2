package sim_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

// twoKnobs serves the tests whose metric is a plain formula in a and b.
const twoKnobs = "param a = 0.8 in 0..1, b = 0.25 in 0..1\nstate x = 1\nx' = -x"

func TestRanges(t *testing.T) {
	m := model(t, "param a = 2 in 1..100 log, b = 3\nstate x = 1\nx' = -x")
	for written, want := range map[string]sim.Range{
		"a":             {Low: 1, High: 100, Log: true},
		"b=-1:2 a":      {Field: 1, Low: -1, High: 4},
		"b=1:8:4:log":   {Field: 1, Low: 1, High: 8, Count: 4, Log: true},
		"x=0.5:0.5: 1 ": {Field: 2, Low: 0.5, High: 0.5, Count: 1},
	} {
		if got, err := sim.ParseRange(m, written); err != nil || got != want {
			t.Errorf("%s is %+v, %v", written, got, err)
		}
	}
	for want, r := range map[float64]sim.Range{5: {Low: 2, High: 14}, 4: {Low: 2, High: 32, Log: true}} {
		expect(t, "a quarter of the way", r.At(0.25), want, 1e-14)
		expect(t, "its share", r.Share(want), 0.25, 1e-14)
	}
}

func TestASweepGoesInOrder(t *testing.T) {
	m := model(t, twoKnobs)
	options := sim.SweepOptions{
		Ranges:  []sim.Range{{Field: 1, Low: 1, High: 100, Count: 3, Log: true}, {Field: 0, Low: 0.1, High: 0.4, Count: 4}},
		Metrics: []*models.Metric{metric(t, m, "b + a")},
	}
	rows := func() (rows []string) {
		if err := sim.Sweep(background, m, options, func(row sim.Row) error {
			rows = append(rows, fmt.Sprintf("%d/%d %v %.6g", row.Done, row.Total, row.Values, row.Readings[0].Value))
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		return rows
	}
	if got := rows(); len(got) != 12 || got[2] != "3/12 [1 0.3] 1.3" || got[4] != "5/12 [10 0.1] 10.1" || got[11] != "12/12 [100 0.4] 100.4" {
		t.Errorf("the rows are %q", got)
	}
	options.Shard, options.Shards = 2, 5
	if got := rows(); !slices.Equal(got, []string{"1/3 [1 0.2] 1.2", "2/3 [10 0.3] 10.3", "3/3 [100 0.4] 100.4"}) {
		t.Errorf("the second of five shards is %q", got)
	}
	options = sim.SweepOptions{Ranges: []sim.Range{{High: 1}}, Metrics: options.Metrics}
	if got := rows(); len(got) != 21 {
		t.Errorf("a range without a count has %d values", len(got))
	}
	full := errors.New("the disk is full")
	if err := sim.Sweep(background, m, options, func(sim.Row) error { return full }); !errors.Is(err, full) {
		t.Errorf("the error of emit comes back as %v", err)
	}
}

func TestAValueThatTheModelRefusesDoesNotEndASweep(t *testing.T) {
	m := model(t, twoKnobs)
	r, err := sim.ParseRange(m, "time=-1:1:2")
	var readings []sim.Reading
	options := sim.SweepOptions{Ranges: []sim.Range{r}, Metrics: []*models.Metric{metric(t, m, "final(x)")}}
	err = errors.Join(err, sim.Sweep(background, m, options, func(row sim.Row) error {
		readings = append(readings, row.Readings...)
		return nil
	}))
	if err != nil || len(readings) != 2 || readings[0].Problem == nil {
		t.Fatalf("%v, %v", readings, err)
	}
	expectAll(t, "the values", []float64{readings[0].Value, readings[1].Value}, []float64{math.NaN(), 1 / math.E}, 1e-8)
}

func TestSensitivitiesThatAreRefused(t *testing.T) {
	for want, c := range map[string][2]string{
		"no parameters": {chain, "final(b)"}, "has no value here": {"sir", "endemic(I)"}, "the limit is": {twoKnobs, "a"},
		"up to 200 parameters": {"group g = 1..201\nparam k[g] = 1\n" + chain, "final(b)"},
	} {
		m := model(t, c[0])
		options := sim.SensitivityOptions{Metric: metric(t, m, c[1])}
		if c[0] == twoKnobs {
			options.Samples = 2_000_000
		}
		_, err := sim.Sensitivity(background, m, options)
		expectError(t, err, want)
	}
}

func TestBadSweeps(t *testing.T) {
	for want, options := range map[string]sim.SweepOptions{
		"a is varied twice": {Ranges: []sim.Range{{High: 1}, {High: 2}}},
		"use smaller":       {Ranges: []sim.Range{{High: 1, Count: 20_000}, {Field: 1, High: 1, Count: 20_000}}},
		"a shard is I/N":    {Ranges: []sim.Range{{High: 1}}, Shard: 3, Shards: 2},
		"no field":          {Ranges: []sim.Range{{Field: 9, High: 1}}},
		"too wide":          {Ranges: []sim.Range{{Low: -1e308, High: 1e308}}},
	} {
		m := model(t, twoKnobs)
		options.Metrics = []*models.Metric{metric(t, m, "a")}
		expectError(t, sim.Sweep(background, m, options, func(sim.Row) error { return errors.New("a row") }), want)
	}
}

func plane(t *testing.T, m *models.Model, options sim.MapOptions) *sim.Plane {
	t.Helper()
	p, err := sim.Map(background, m, options)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// The metric spells out where it was taken: the row in its hundreds, and the column in its units.
func TestAMapHasItsLowestRowFirst(t *testing.T) {
	m := model(t, twoKnobs)
	var coarse []*sim.Plane
	fine := plane(t, m, sim.MapOptions{
		X: sim.Range{High: 11, Count: 12}, Y: sim.Range{Field: 1, High: 6, Count: 7}, Metric: metric(t, m, "100 b + a"),
		Progress: func(p *sim.Plane) { coarse = append(coarse, p) },
	})
	if len(fine.Values) != 7 || len(coarse) != 1 || fine.X.Count != 12 || fine.Y.Field != 1 || fine.Problem != nil {
		t.Fatalf("%+v after %d stages", fine, len(coarse))
	}
	for row, values := range fine.Values {
		want, rough := make([]float64, 12), make([]float64, 12)
		for column := range want {
			// The coarse stage has every second row and column, and an odd one borrows from the next, if there is one.
			want[column], rough[column] = float64(100*row+column), float64(100*(row+row%2)+min(column+column%2, 10))
		}
		expectAll(t, "a row", values, want, 1e-12)
		expectAll(t, "a coarse row", coarse[0].Values[row], rough, 1e-12)
	}
}

func TestAMapSaysWhyAValueIsMissing(t *testing.T) {
	m := model(t, twoKnobs)
	p := plane(t, m, sim.MapOptions{X: sim.Range{High: 1, Count: 2}, Y: sim.Range{Field: 1, High: 2, Count: 2}, Metric: metric(t, m, "a / b")})
	expectRows(t, "the values", p.Values, [][]float64{{math.NaN(), math.NaN()}, {0, 0.5}}, 1e-12)
	expectError(t, p.Problem, "not a finite number")
}

// The Brusselator has its Hopf points on b = 1 + a². In this window the curve is flat at first and then steep.
func TestACurvedBorder(t *testing.T) {
	m := model(t, "param a = 1, b = 1\nstate x = 1, y = 1\n-> x: a\nx -> y: b x\ny -> x: x² y\nx -> : x")
	p := plane(t, m, sim.MapOptions{
		X: sim.Range{Low: 0.2, High: 3, Count: 2}, Y: sim.Range{Field: 1, Low: 0.5, High: 5, Count: 2}, Metric: metric(t, m, "a"),
	})
	if len(p.Borders) != 1 || p.Borders[0].Kind != sim.Hopf || p.Borders[0].Label != "Hopf" {
		t.Fatalf("the borders are %v", p.Borders)
	}
	border := p.Borders[0]
	a, b := border.X[:len(border.X)-1], border.Y // one piece, and the NaN that ends it
	for i := range a {
		expect(t, "b on the border", b[i], 1+a[i]*a[i], 1e-9)
	}
	expectAll(t, "its ends", []float64{slices.Min(a), slices.Max(a)}, []float64{0.2, 2}, 1e-9)
}

func sensitivity(t *testing.T, m *models.Model, formula string, samples int) *sim.Influences {
	t.Helper()
	s, err := sim.Sensitivity(background, m, sim.SensitivityOptions{Metric: metric(t, m, formula), Samples: samples})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// An elasticity is ∂ ln f / ∂ ln p, here at a = 0.8 and b = 0.25.
func TestElasticities(t *testing.T) {
	for formula, want := range map[string][]float64{
		"a³ exp(-2 b)":      {3, -0.5},
		"a - b":             {0.8 / 0.55, -0.25 / 0.55},
		"a^300":             {300, 0}, // so curved that a plain central difference is off in the fourth digit
		"1 + step(a - 0.8)": {math.NaN(), 0},
	} {
		s := sensitivity(t, model(t, twoKnobs), formula, -1)
		expectAll(t, formula, []float64{s.Parameters[0].Elasticity, s.Parameters[1].Elasticity}, want, 1e-7)
		expectSame(t, "the value", s.Value, measure(t, model(t, twoKnobs), formula), 0)
		b := s.Parameters[1]
		if (s.Warnings != nil) != math.IsNaN(want[0]) || s.Samples != 0 || !math.IsNaN(b.Correlation) || b.Field != 1 {
			t.Errorf("%s: %+v", formula, s)
		}
	}
}

// For independent uniform a and b, each has a rank correlation of ±0.7 with a − b, by integration.
// With the other held fixed that is 0.7 / √(1 − 0.7²).
func TestPartialRankCorrelations(t *testing.T) {
	s := sensitivity(t, model(t, twoKnobs), "exp(9 (a - b))", 2000)
	want := 0.7 / math.Sqrt(0.51)
	expectAll(t, "the correlations", []float64{s.Parameters[0].Correlation, s.Parameters[1].Correlation}, []float64{want, -want}, 3e-3)
	if s.Samples != 2000 || s.Warnings != nil {
		t.Errorf("%+v", s)
	}
}

// A Latin hypercube of n = 40 has exactly m = 30 values below 0.75. If those share the mean of their
// ranks and the others keep theirs, Spearman's correlation is √(1 − (m³ − m) / (n³ − n)).
func TestTiedRanksAreAveraged(t *testing.T) {
	s := sensitivity(t, model(t, "param a = 0.8 in 0..1\nstate x = 1\nx' = -x"), "max(a, 0.75)", 40)
	expect(t, "the correlation", s.Parameters[0].Correlation, math.Sqrt(1-(27000.0-30)/(64000-40)), 1e-10)
}

func TestCorrelationsSayWhatTheyLack(t *testing.T) {
	m := model(t, twoKnobs)
	partly := sensitivity(t, m, "sqrt(a - 0.25)", 0)
	expectText(t, partly.Warnings, "undefined at 125 of 500 samples")
	expect(t, "the correlation over the rest", partly.Parameters[0].Correlation, 1, 1e-9)
	expectText(t, sensitivity(t, m, "a", 12).Warnings, "too few samples")
	expectText(t, sensitivity(t, m, "1", 40).Warnings, "does not vary")
	follower := sensitivity(t, model(t, "param c = 2 a\n"+twoKnobs), "c", 40)
	expectAll(t, "a parameter that follows another is not sampled",
		[]float64{follower.Parameters[0].Correlation, follower.Parameters[1].Correlation}, []float64{math.NaN(), 1}, 1e-9)
}

func TestSensitivity(t *testing.T) {
	m := model(t, "vector-host")
	metric, _ := m.Metric("r0()")
	s, err := sim.Sensitivity(background, m, sim.SensitivityOptions{Metric: metric, Samples: 200})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{1, 0.5, 0.5, 0.5, -0.5, -0.5} {
		if p := s.Parameters[i]; !near(p.Elasticity, want, 1e-7) || p.Correlation*math.Copysign(1, want) < 0.5 {
			t.Errorf("%s: %+v, want an elasticity of %g", m.Fields()[i].Name, p, want)
		}
	}
}

func TestBadRanges(t *testing.T) {
	m := model(t, "incubation")
	for written, want := range map[string]string{
		"a=3:1": "reversed", "a=1:1": "empty", "q=1:2": "no parameter", "a=1": "is written",
		"a=0:1:0": "1 or more", "a=0:1:x": "whole number", "a=0:1:5:log": "above 0",
	} {
		_, err := sim.ParseRange(m, written)
		expectError(t, err, want)
	}
	forced := model(t, "lockdown")
	_, err := sim.Thresholds(background, forced, sim.ThresholdOptions{Range: sim.RangeOf(forced, 0)})
	expectError(t, err, "equilibria do not apply")
}

func TestShardsMakeUpASweep(t *testing.T) {
	m := model(t, "sir")
	metric, _ := m.Metric("r0()")
	options := sim.SweepOptions{
		Ranges:  []sim.Range{{Field: 0, Low: 1e-4, High: 5e-4, Count: 5}, {Field: 1, High: 0.2, Count: 3}},
		Metrics: []*models.Metric{metric},
		Shards:  4,
	}
	seen := map[string]bool{}
	for options.Shard = 1; options.Shard <= 4; options.Shard++ {
		err := sim.Sweep(background, m, options, func(row sim.Row) error {
			seen[fmt.Sprint(row.Values)] = true
			r := row.Readings[0]
			if (r.Problem != nil) != (row.Values[1] == 0) || r.Problem == nil && !near(r.Value, 1000*row.Values[0]/row.Values[1], 1e-12) {
				t.Errorf("at %v: %v", row.Values, r)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(seen) != 15 {
		t.Errorf("%d points, want 15", len(seen))
	}
}

func TestMapBorders(t *testing.T) {
	m := model(t, "sis")
	metric, _ := m.Metric("r0()")
	stages := 0
	plane, err := sim.Map(background, m, sim.MapOptions{
		X: sim.Range{Field: 0, High: 1, Count: 21}, Y: sim.Range{Field: 1, Low: 0.1, High: 0.5, Count: 9},
		Metric: metric, Progress: func(*sim.Plane) { stages++ },
	})
	if err != nil || stages == 0 || len(plane.Borders) != 1 {
		t.Fatalf("%v, %d stages", err, stages)
	}
	expect(t, "a corner", plane.Values[8][20], 2, 1e-12)
	for i, β := range plane.Borders[0].X {
		if !math.IsNaN(β) {
			expect(t, "γ on the border", plane.Borders[0].Y[i], β, 1e-8)
		}
	}
}

func TestAMapSaysThatItLeavesOutTheThresholdsOfALargeModel(t *testing.T) {
	plane, err := sim.Map(background, model(t, ring(31)), sim.MapOptions{
		X: sim.Range{Low: 0.01, High: 1, Count: 2}, Y: sim.Range{Field: 1, Low: 0.1, High: 1, Count: 2},
	})
	if err != nil {
		t.Fatal(err)
	}
	expectText(t, plane.Warnings, "up to 120 states")
}
