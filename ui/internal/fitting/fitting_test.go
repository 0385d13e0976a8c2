package fitting

import (
	"math"
	"strings"
	"testing"

	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/uitest"
	"epiterm/ui/internal/view"
)

// halving has data that halve at each step, so that the best k is ln 2.
func halving(t *testing.T, options ...string) view.State {
	t.Helper()
	state := uitest.State(t, "time 0..5\nparam k = 0.2 in 0..2\nstate x = 64\nx' = -k x", options...)
	var err error
	if state.Data, err = sim.ParseData("d.csv", []byte("t,x\n1,32\n2,16\n3,8\n4,4\n"), state.Model, sim.DataOptions{}); err != nil {
		t.Fatal(err)
	}
	return state
}

func TestAFitEndsAtTheBestValues(t *testing.T) {
	inbox := jobs.NewInbox(t.Context())
	f := New(inbox.Runner, sim.Tolerance{})
	f.Start(halving(t, "free=k"))
	if !f.Busy() || f.Fitted() != nil {
		t.Error("the fit is not under way")
	}
	answers := uitest.Settle(inbox)
	uitest.Expect(t, answers, "Fitted.…")
	if best := uitest.Must[Improved](t, answers).Model; math.Abs(best.Value(0)-math.Ln2) > 1e-5 || f.Fitted().Model != best || f.Busy() {
		t.Errorf("the fit ended at %g", best.Value(0))
	}
	f.Start(halving(t, "free=k"))
	f.Forget()
	if _, improved := uitest.Last[Improved](uitest.Settle(inbox)); improved || f.Fitted() != nil {
		t.Error("a forgotten fit still has results")
	}
}

func TestAFitNeedsDataAndFreeFields(t *testing.T) {
	uitest.Expect(t, Objection(uitest.State(t, "sis", "free=β")), "A fit needs data…")
	uitest.Expect(t, Objection(halving(t)), "Mark the fields…")
	uitest.Expect(t, Objection(halving(t, "free=k")), "")
}

func TestFreeingAndFixing(t *testing.T) {
	state := uitest.State(t, "sis")
	for _, c := range []struct {
		field int
		want  string
	}{
		{1, "amend --free gamma; Free: gamma. F fits."},
		{0, "amend --free gamma,beta; Free: gamma, beta. F fits."},
		{1, "amend --free beta; Free: beta. F fits."},
		{0, "amend; Free: nothing. F fits."},
	} {
		answer := ToggleFree(state, c.field)
		uitest.Expect(t, answer, c.want)
		state = view.State(uitest.Must[message.Amend](t, answer))
	}
}

func TestAPoorFitOnABoundOffersTheOneBeyond(t *testing.T) {
	inbox := jobs.NewInbox(t.Context())
	f, state := New(inbox.Runner, sim.Tolerance{}), halving(t, "free=k=0:0.01")
	_, objection := f.Beyond(state)
	uitest.Expect(t, objection, "B takes a better fit…")
	f.Start(state)
	answers := uitest.Settle(inbox)
	uitest.Expect(t, answers, "Poor fit: the curve misses x. A bound keeps it from a good fit.\nBeyond the bounds, k = 0.6931 gives…")
	if said := text.Line(uitest.Must[message.Notice](t, answers)).String(); !strings.HasSuffix(said, "B takes it.") {
		t.Errorf("%q does not name the key", said)
	}
	state.Model = f.Fitted().Model
	state, objection = f.Beyond(state)
	if objection != nil || state.Scene.Free != "k=0:inf" || math.Abs(state.Model.Value(0)-math.Ln2) > 1e-5 {
		t.Errorf("B leads to %g with --free %s, and says %v", state.Model.Value(0), state.Scene.Free, objection)
	}
}
