package fields

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/uitest"
)

func TestWhichThresholdIsNext(t *testing.T) {
	points := []float64{1, 2, 3}
	for _, c := range []struct{ from, up, down float64 }{
		{0, 1, 1}, {1, 2, 3}, {1.5, 2, 1}, {2, 3, 1}, {2 + 1e-12, 3, 1}, {2 + 1e-6, 3, 2}, {3, 1, 2}, {4, 3, 3},
	} {
		up, _ := nextStop(points, c.from, 1)
		down, _ := nextStop(points, c.from, -1)
		if up != c.up || down != c.down {
			t.Errorf("from %g: up to %g and down to %g, want %g and %g", c.from, up, down, c.up, c.down)
		}
	}
	if _, ok := nextStop([]float64{1e9}, 1e9+1e-3, 1); ok {
		t.Error("there is a way on from the only threshold")
	}
}

// In sis, R0 = β / γ with β = 0.3 and γ = 0.1, so each threshold is at the other's value.

func TestAJumpWaitsForTheThresholds(t *testing.T) {
	r := newRig(t, 12, "sis")
	r.expect(r.Jump(1), "Finding the thresholds of β…")
	jumped := uitest.Must[message.Commit](t, r.findMarks())
	if beta := jumped.Model.Value(0); math.Abs(beta-0.1) > 1e-12 || r.Jumping() {
		t.Errorf("the jump ended at %g", beta)
	}
	r.expect(jumped, "commit…")
	if got := r.NearestThreshold().String(); got != "R₀ = 1 at β = 0.1 (on it)" {
		t.Errorf("the nearest threshold is %s", got)
	}
	r.expect(r.Jump(-1), "This is the only threshold of β.")
	r.Forget()
	r.Jump(1)
	r.Move(1)
	r.expect(r.findMarks(), "")
}

func TestMarksHoldForTheirOwnFieldOnly(t *testing.T) {
	r := newRig(t, 12, "sis")
	const beta, gamma, unmarked = "──┃━━━━━●━━━━━━━━━━━", "━━━━●━━━━━━┃────────", "────●───────────────"
	r.findMarks()
	r.marks.slow = false // however long that took on this machine
	r.expect(r.Adjust(Coarse), "commit --set beta=0.4")
	r.Refresh(false)
	if got := r.NearestThreshold().String(); got != "R₀ = 1 at β = 0.1 (−75%)" {
		t.Errorf("the nearest threshold is %s", got)
	}
	r.shows(beta, gamma) // new marks are due in a moment
	uitest.Shows(t, r.screen(true), beta, "0.1       "+unmarked)
	r.Move(1)
	if got := r.NearestThreshold(); got != nil {
		t.Errorf("an outdated threshold is shown: %s", got)
	}
	r.findMarks()
	r.shows(beta, "━━━━●━━━━━━━━━━┃────")
}

func TestSlidersThatScrollIntoSightGetMarks(t *testing.T) {
	r := newRig(t, 4, "sis")
	r.findMarks()
	if r.Refresh(true); r.inbox.Working() {
		t.Error("the same marks are sought again")
	}
	r.Move(1)
	r.shows("▸γ", "!┃")
	r.findMarks()
	r.shows("┃")
}

func TestTheTrackShowsRegimesAndThresholds(t *testing.T) {
	diagram := sim.Diagram{
		Regimes: []sim.Stretch{
			{From: 0, To: 1.5, Regime: sim.DiesOut}, {From: 1.5, To: 4.5, Regime: sim.Either},
			{From: 4.5, To: 7.5, Regime: sim.Settles}, {From: 7.5, To: 11.5, Regime: sim.Oscillates},
		},
		Points: []sim.Threshold{
			{Value: 2, Kind: sim.Fold}, {Value: 5, Kind: sim.Transcritical},
			{Value: 6, Kind: sim.Pitchfork}, {Value: 8, Kind: sim.Hopf}, {Value: 11, Kind: sim.CycleFold},
		},
	}
	for value, c := range map[int]struct {
		track string
		knob  themes.Role
	}{3: {"──F●═┃P━H~~C─", themes.Strong}, 8: {"──F══┃P━●~~C─", themes.Warning}} {
		screen := uitest.Draw(13, 1, func(box canvas.Box) { drawSlider(box, slider{sim.Range{High: 12}, float64(value)}, diagram) })
		if screen.String() != c.track || screen.Box().At(value, 0).Role != c.knob {
			t.Errorf("the slider is %s, want %s with its knob in role %d", screen, c.track, c.knob)
		}
	}
}

func TestTheNearestThresholdMayLieOnEitherSide(t *testing.T) {
	r := newRig(t, 12, "sis")
	for _, c := range []struct {
		points []float64
		want   string
	}{
		{[]float64{0.03, 0.24, 0.45}, "0.24 (−20%)"}, {[]float64{0.03, 0.15, 0.33, 0.9}, "0.33 (+10%)"}, {nil, "no threshold in the range of β"},
	} {
		diagram := &sim.Diagram{}
		for _, value := range c.points {
			diagram.Points = append(diagram.Points, sim.Threshold{Kind: sim.Fold, Value: value})
		}
		r.takeMarks(map[int]mark{0: {model: r.state.Model, diagram: diagram}}, false)
		if got := r.NearestThreshold().String(); !strings.HasSuffix(got, c.want) {
			t.Errorf("of %v the nearest is %q, want %q", c.points, got, c.want)
		}
	}
}

func TestInALargeModelOnlyTheSelectedSliderIsMarked(t *testing.T) {
	for states, want := range map[int][]int{maxMarkedStates: {1, 0, 2}, maxMarkedStates + 1: {1}} {
		var model strings.Builder
		for i := range states {
			fmt.Fprintf(&model, "state x%d = 1\nx%[1]d' = -x%[1]d\n", i)
		}
		r := newRig(t, 6, model.String(), "select=x1")
		if r.Refresh(true); !slices.Equal(r.marks.fields, want) {
			t.Errorf("with %d states the fields %v are marked, want %v", states, r.marks.fields, want)
		}
		r.Forget()
	}
}

// Under pulses R0 = 3 (1 − p (e^0.3 − 1) / (0.3 (p + e^0.3 − 1))), which is 1 at p = 0.466918 (Shulgin, Stone and Agur 1998).
func TestAJumpTellsWhatACampaignMustReach(t *testing.T) {
	r := newRig(t, 12, "param p = 0.2 in 0.1..0.9\nstate S = 0.3, I = 0.01\ntime 0..50\n"+
		"S' = 0.1 - 0.1 S - 3.3 S I\nI' = 3.3 S I - 1.1 I\ninfected I\nevery 3: S = (1 - p) S")
	r.findMarks()
	if told := fmt.Sprint(r.Jump(1)); !strings.Contains(told, "each campaign must reach over 46.7%") {
		t.Errorf("the jump tells %s", told)
	}
}
