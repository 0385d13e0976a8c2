package fields

import (
	"math"
	"slices"
	"testing"
	"time"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/uitest"
)

func TestStepsEndOnAStopAndFineOnesCloseInOnIt(t *testing.T) {
	const hopf = 16.116281
	for steps, want := range map[float64][]float64{
		Normal: {15.8, 16, hopf, 16.2, 16.4},
		Fine:   {16.08, 16.1, 16.11, 16.116, 16.1162, hopf, 16.1163, 16.117, 16.12, 16.14},
		Coarse: {15, 17},
	} {
		for _, direction := range []float64{1, -1} {
			got := []float64{want[0]}
			for len(got) < len(want) {
				got = append(got, slider{sim.Range{High: 30}, got[len(got)-1]}.movedAmong([]float64{1.6, hopf}, direction*steps))
			}
			if !slices.Equal(got, want) {
				t.Errorf("steps of %g: got %v, want %v", direction*steps, got, want)
			}
			slices.Reverse(want)
		}
	}
	if got := (slider{sim.Range{High: 30}, 1.4}).movedAmong([]float64{1.6 - 1e-13}, Normal); got != 1.6 {
		t.Errorf("a stop on a round value takes a step to %v", got)
	}
}

// In sis, R0 = β / γ with β = 0.3 and γ = 0.1. So the goal is met below β = 0.15, and above γ = 0.2.
func TestEverySliderShowsWhereTheGoalIsMet(t *testing.T) {
	r := newRig(t, 14, "sis", "goal=r0() < 1.5")
	r.shows("? r0() < 1.5", "trying β…")
	r.expect(r.Jump(1), "Finding where β meets the goal…")
	jumped := uitest.Must[message.Commit](t, r.findMarks())
	r.shows("✗ r0() < 1.5", "needs β up to 0.15", "0.3       ━━━━──●─────────────", "0.1       ────●───━━━━━━━━━━━━")
	if beta := jumped.Model.Value(0); beta >= 0.15 || math.Abs(beta-0.15) > 2e-6 {
		t.Errorf("the jump ended at %g", beta)
	}
	r.expect(jumped, "commit…")
	r.shows("✓ r0() < 1.5", "β is on the edge")
	r.expect(r.Jump(1), "This is the only edge of the goal along β.")
	r.Move(2)
	r.findMarks()
	r.shows("any S(0) on its slider will do")
}

func TestAnEdgeIsRoundedTowardsTheGoal(t *testing.T) {
	s := &sim.Solution{Range: sim.Range{High: 1}, Met: []sim.Span{{From: 0.12341, To: 0.45678}, {From: 0.9, To: 1}}}
	for value, want := range map[float64]string{0: "needs b 0.1235 to 0.4567, or …", 0.8: "needs b from 0.9, or …"} {
		if got := whereMet(s, "b", value, calendar.Calendar{}).String(); got != want {
			t.Errorf("at %g: got %q, want %q", value, got, want)
		}
	}
	// From 1 March, the whole days between the times 2.2 and 9.8 are 4 to 10 March.
	s = &sim.Solution{Range: sim.Range{High: 30}, Met: []sim.Span{{From: 2.2, To: 9.8}}}
	march := calendar.New(time.Date(2020, 3, 1, 0, 0, 0, 0, time.UTC), 0, "days")
	if got := whereMet(s, "b", 0, march).String(); got != "needs b 4 Mar to 10 Mar" {
		t.Errorf("with dates: got %q", got)
	}
}
