package sim_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

const twoStrains = `param b = 3, c = 1
state S = 0.9, I = 0.05, J = 0.05
S' = 0.1 - b S I - c S J - 0.1 S
I' = b S I - I
J' = c S J - J
infected I J`

func thresholds(t testing.TB, m *models.Model, written string) *sim.Diagram {
	t.Helper()
	r, err := sim.ParseRange(m, written)
	if err != nil {
		t.Fatal(err)
	}
	d, err := sim.Thresholds(background, m, sim.ThresholdOptions{Range: r, Cycles: true})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// normalForm is a planar system whose radius obeys r' = r growth, where s = r².
func normalForm(growth string) string {
	return "param p = 0\nstate x = 0.1, y = 0\nlet s = x² + y², g = " + growth + "\nx' = g x - 2 y\ny' = 2 x + g y"
}

func TestThresholds(t *testing.T) {
	for _, c := range []struct{ source, vary, want string }{
		{"incubation", "a=0.5:30", "transcritical forward 1.6, hopf supercritical 16.116293"},
		{"incubation", "d=0.03:0.6", "hopf supercritical 0.094930563, hopf supercritical 0.18211544"},
		{"leaky-vaccine", "β=0.5:4", "fold  1.5399111, transcritical backward 2.2777778"},
		{"seir-vaccination", "ε=0:0.3", "transcritical forward 0.12144272"},
		{"sis-emigration", "β=0:3e-5", "transcritical forward 9.3567853e-06"},
		{"param b = 1e-11\nstate S = 8e9, I = 1\nS -> I: b S I\nI -> S: 0.08000000001 I", "b=1e-12:1e-10", "transcritical forward 1e-11"},
		{
			strings.Replace(twoStrains, "J' = c S J - J", "J' = c S J - J - J²", 1), "c=0.2:6",
			"transcritical forward 1, transcritical forward 3, transcritical forward 3.1881943",
		},
		{normalForm("1e-6 - (p - 1)² - s"), "p=-5:5", "hopf supercritical 0.999, hopf supercritical 1.001"},
		{normalForm("p + 2 s - s²"), "p=-2:1", "cycle-fold  -1, hopf subcritical 0"},
		{"param p = 0\nstate x = -1\nx' = (x - 1) (p - x)", "p=-2:3", "transcritical  1"},
		{"param p = 0\nstate x = -1\nx' = p x - x³", "p=-2:3", "transcritical  0"},                     // a pitchfork
		{"param p = 3.3\nstate x = -1\nx' = 0.01 - (p - 3.3)² - x²", "p=0:10", "fold  3.2, fold  3.4"}, // a small closed branch
		{"param p = 0\nstate x = 0.1, y = 0\nx' = y\ny' = x + p y", "p=-1:1", ""},                      // a neutral saddle at p = 0
	} {
		var got []string
		for _, p := range thresholds(t, model(t, c.source), c.vary).Points {
			if math.Abs(p.Value) < 1e-12 {
				p.Value = 0
			}
			got = append(got, fmt.Sprintf("%s %s %.8g", p.Kind, p.Direction, p.Value))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%.30q over %s:\n%s, want\n%s", c.source, c.vary, strings.Join(got, ", "), c.want)
		}
	}
}

func TestADiagramDoesNotDependOnThePresentValue(t *testing.T) {
	low := thresholds(t, model(t, "incubation", "a=1"), "a")
	high := thresholds(t, model(t, "incubation", "a=25"), "a")
	if !reflect.DeepEqual(low.Branches, high.Branches) {
		t.Error("the branches differ")
	}
}

func TestCyclesAreSolvedFor(t *testing.T) {
	d := thresholds(t, model(t, normalForm("p + 2 s - s²")), "p=-2:1")
	for _, c := range d.Cycles[0][1:] {
		s := c.Max[0] * c.Max[0]
		if !near(c.Period, math.Pi, 1e-6) || math.Abs(c.Value+2*s-s*s) > 1e-5 || math.Abs(s-1) > 0.01 && c.Stable != (s > 1) {
			t.Errorf("at p = %g: period %g, s = %g, stable %v", c.Value, c.Period, s, c.Stable)
		}
	}
	either := func(s sim.Stretch) bool { return s.Regime == sim.Either }
	if i := slices.IndexFunc(d.Regimes, either); i < 0 || !near(d.Regimes[i].From, -1, 1e-6) {
		t.Errorf("between the fold and the Hopf point either can happen: %v", d.Regimes)
	}
	// So near the Hopf point, a run would take a hundred thousand time units to show its cycle.
	expect(t, "the period", measure(t, model(t, "incubation", "a=16.12"), "period()"), 34.4405, 1e-4)
}

func TestBadRanges(t *testing.T) {
	m := model(t, "incubation")
	for written, want := range map[string]string{
		"a=3:1": "reversed", "a=1:1": "empty", "q=1:2": "no parameter", "a=1": "is written", "a=0:1:5:log": "above 0",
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

func TestPeriodDoubling(t *testing.T) {
	options := sim.StrobeOptions{Range: sim.Range{Low: 12, High: 17, Count: 2}, Quantity: "S"}
	a, err := sim.Strobe(background, model(t, "measles-seasonal"), options)
	if err != nil {
		t.Fatal(err)
	}
	distinct := map[string]int{}
	for i, x := range a.Samples.X {
		distinct[fmt.Sprintf("%g %.4f", x, a.Samples.Y[i])]++
	}
	if len(distinct) != 3 {
		t.Errorf("want one value at 12 and two at 17: %v", distinct)
	}
}

func TestPhasePortrait(t *testing.T) {
	m := model(t, "sir")
	p, err := sim.Phase(background, m, sim.PhaseOptions{X: "S", Y: "I", Analysis: analyze(t, m)})
	if err != nil || len(p.Arrows) == 0 || len(p.Nullclines[1].X) == 0 {
		t.Fatalf("two states are left of three, so there is a field: %v", err)
	}
	for _, s := range p.Nullclines[1].X {
		if !math.IsNaN(s) {
			expect(t, "S where I' = 0", s, 1000.0/3, 1e-6)
		}
	}
	if m, err = sim.StartAt(m, "S", "I", 500, 100); err != nil || !near(m.Start()[2], 400, 1e-9) {
		t.Errorf("a new start keeps the total: %v", err)
	}
}
