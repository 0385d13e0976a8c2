package flows

import (
	"slices"

	"epiterm/models/internal/formula"
)

// Passage is a way through a fixed wait, as two flows: the Entry begins the wait, and the delayed Release ends it.
type Passage struct{ Entry, Release int }

// AtRest gives the flows of a model with delays as they are where nothing changes, in the same order.
//
// Those who wait for a fixed time, as in S → E at the rate λ and E → I at the rate p λ(t − τ), then go straight on: S → I at p λ,
// and S → E at (1 − p) λ. So no flow drains a state regardless of what it holds. The model need have no state for those who wait.
func AtRest(delayed []Flow) (flows []Flow, passages []Passage) {
	steady := formula.Steadier()
	flows = slices.Clone(delayed)
	for k := range flows {
		flows[k].Rate = steady(flows[k].Rate)
	}
	passed := make([]bool, len(flows))
	for more := true; more; { // one wait may follow another
		more = false
		for k := range flows {
			release := &flows[k]
			selfFed := release.From != Outside && release.Rate.HasFactor(stateVar(release.From))
			if passed[k] || !delayed[k].Rate.HasDelay() || selfFed && !IsTimed(delayed[k]) {
				continue
			}
			for j := range flows {
				if varyingPart(delayed[j].Rate) != varyingPart(delayed[k].Rate) && goStraightOn(&flows[j], release, selfFed) {
					passages, passed[k], more = append(passages, Passage{j, k}), true, true
					break
				}
			}
		}
	}
	markDeathsInWaits(flows, delayed)
	return flows, passages
}

// goStraightOn joins two steady flows, and reports true, if the first begins the wait that the second ends.
// selfFed tells that the release's rate has its own source as a factor.
func goStraightOn(entry, release *Flow, selfFed bool) bool {
	ofStates := func(base *formula.Node) bool { return base.Class&formula.State != 0 }
	shape, share := release.Rate.Partition(ofStates)
	entryShape, whole := entry.Rate.Partition(ofStates)
	if entry.To != release.From || entryShape.ID != shape.ID || !shape.Varies() {
		return false
	}
	isShare := len(numerator(shape).Inputs(formula.State)) > 1 || isMultiple(share, whole)
	if release.From == Outside && (entry.From == release.To || !isShare) {
		return false // births after a delay are not the deaths of their parents
	}
	allPass := formula.Distribute(formula.Sub(whole, share)).Is(0)
	if selfFed && allPass {
		return false // those who wait cause the entries, and without this flow nothing would show them to be infected
	}
	release.waited = release.To == Outside
	release.From, entry.Rate = entry.From, formula.Mul(formula.Sub(whole, share), shape)
	if allPass {
		entry.Rate = formula.Zero
	}
	if release.From == release.To { // they come back to where they began
		release.Rate = formula.Zero
	}
	return true
}

// markDeathsInWaits finds the losses that would be none without the wait, such as (1 − exp(−μ τ)) β S I.
// A constant exponential is taken for the chance to survive, since the delay in it may be a bare number.
func markDeathsInWaits(flows, delayed []Flow) {
	var lengths []int
	for _, flow := range delayed {
		for _, part := range formula.DelayedParts(flow.Rate) {
			lengths = append(lengths, part.Args[1].Inputs(formula.Setting)...)
		}
	}
	atOnce := formula.Rewriter(func(n *formula.Node) *formula.Node {
		switch {
		case n.Func == formula.Exp && !n.Varies():
			return formula.One
		case n.Op == formula.OpVar && n.Class == formula.Setting && slices.Contains(lengths, n.Index):
			return formula.Zero
		}
		return n
	})
	for k, flow := range flows {
		if flow.To == Outside && formula.Distribute(atOnce(flow.Rate)).Is(0) {
			flows[k].waited = true
		}
	}
}

// IsTimed reports whether a flow takes out those who came in a fixed time ago, whatever its source holds at present.
// A loss such as γ I(t − τ) from I itself is no such flow: it goes by what I held, and not by what came in.
func IsTimed(flow Flow) bool {
	if flow.From == Outside || !flow.Rate.HasDelay() || flow.Rate.HasFactor(stateVar(flow.From)) {
		return false
	}
	return !slices.Equal(flow.Rate.Inputs(formula.State), []int{flow.From})
}
