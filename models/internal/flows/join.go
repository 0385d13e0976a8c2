package flows

import (
	"math"
	"slices"

	"epiterm/models/internal/formula"
)

// roundingError is the relative difference up to which two values count as equal: a few hundred roundings.
const roundingError = 1e-13

// These limit the work of searches that try every pair.
const (
	maxSummed      = 64 // gains that are added up to match one loss
	maxAlikeStates = 64 // of a model whose flows are compared by value
)

// fromEquations takes equations apart into losses and gains, and joins each loss to the gains that it feeds.
// A joined gain gets the loss's state as its From, and the loss keeps what is left of its rate. So the
// flows always add up to the equations, and the values only guide the choice. The surest kind of match is tried first.
func fromEquations(equations []*Equation, unmarked func(*formula.Node) *formula.Node, values Values) []Flow {
	var flows []Flow
	gains := map[uint64][]int{} // by the part of the rate that varies
	for state, terms := range termsOf(equations, unmarked, values) {
		for _, t := range terms {
			if t.Rate.Negative() {
				t.From, t.To, t.Rate = state, Outside, formula.Neg(t.Rate)
			} else {
				t.From, t.To = Outside, state
				gains[varyingPart(t.Rate)] = append(gains[varyingPart(t.Rate)], len(flows))
			}
			flows = append(flows, t)
		}
	}
	// A state that no rate reads may be a mere counter, above all if it starts at 0, so it is served last.
	read := readStates(flows, len(equations))
	rank := make([]int, len(equations))
	for state, start := range values.Start() {
		if !read[state] {
			rank[state] = 1
			if start == 0 {
				rank[state] = 2
			}
		}
	}
	for _, candidates := range gains {
		slices.SortStableFunc(candidates, func(a, b int) int { return rank[flows[a].To] - rank[flows[b].To] })
	}
	// So is a loss that goes on when its state is empty: that state is a total, as in N' = −α I, and the others lose the individuals.
	var losses []*Flow
	for i := range flows {
		if flows[i].To == Outside {
			losses = append(losses, &flows[i])
		}
	}
	stops := func(loss *Flow) bool { return loss.Rate.HasFactor(stateVar(loss.From)) }
	losses = append(slices.DeleteFunc(slices.Clone(losses), func(loss *Flow) bool { return !stops(loss) }),
		slices.DeleteFunc(losses, stops)...)
	for _, join := range []func(loss *Flow, gains []*Flow){joinEqual, joinSums(values), joinShares(values)} {
		for _, loss := range losses {
			if !loss.Rate.Is(0) {
				join(loss, openGains(flows, gains[varyingPart(loss.Rate)], loss.From))
			}
		}
	}
	if len(equations) <= maxAlikeStates {
		joinAlike(flows, values.Generic())
	}
	return slices.DeleteFunc(flows, func(t Flow) bool { return t.Rate.Is(0) })
}

// termsOf takes each equation apart into signed terms, as flows without ends.
func termsOf(equations []*Equation, unmarked func(*formula.Node) *formula.Node, values Values) [][]Flow {
	s := splitter{whole: map[uint64]bool{}}
	for _, equation := range equations {
		if equation != nil {
			for _, t := range unmarked(equation.Rate).Terms() {
				s.whole[t.ID] = true
			}
		}
	}
	terms := make([][]Flow, len(equations))
	for state, equation := range equations {
		if equation == nil {
			continue
		}
		for _, term := range equation.terms(state) {
			for _, t := range s.split(term, state, nil) {
				t.Rate = unmarked(t.Rate)
				terms[state] = append(terms[state], t)
			}
		}
	}
	regroupAll(terms, values)
	return terms
}

// openGains picks the candidates that come from no state yet, and that a loss of the state from could feed.
func openGains(flows []Flow, candidates []int, from int) (open []*Flow) {
	for _, i := range candidates {
		if flows[i].From == Outside && flows[i].To != from {
			open = append(open, &flows[i])
		}
	}
	return open
}

// joinEqual pairs -β S I with β S I, unless earlier gains add up to the loss: then they are its shares, and this gain only counts it.
func joinEqual(loss *Flow, gains []*Flow) {
	for i, gain := range gains {
		if gain.Rate.ID != loss.Rate.ID {
			continue
		}
		shares := []*formula.Node{formula.Neg(loss.Rate)}
		for _, earlier := range gains[:i] {
			shares = append(shares, earlier.Rate)
		}
		if i == 0 || !formula.Distribute(formula.Add(shares...)).Is(0) {
			gain.From, loss.Rate = loss.From, formula.Zero
		}
		return
	}
}

// joinSums pairs a loss with gains that add up to it, however they are written: -0.15 I with 0.1 I and 0.05 I.
func joinSums(values Values) func(loss *Flow, gains []*Flow) {
	generic := values.Generic()
	return func(loss *Flow, gains []*Flow) {
		varying, whole := loss.Rate.Partition((*formula.Node).Varies)
		left := whole
		for i, gain := range gains[:min(len(gains), maxSummed)] {
			_, share := gain.Rate.Partition((*formula.Node).Varies)
			left = formula.Sub(left, share)
			if i == 0 || !varying.Varies() || !negligible(left, whole, values) {
				continue // a single equal value may be a coincidence
			}
			for _, joined := range gains[:i+1] {
				joined.From = loss.From
			}
			loss.Rate = formula.Mul(left, varying)
			if negligible(left, whole, generic) {
				loss.Rate = formula.Zero
			}
			return
		}
	}
}

// negligible reports whether what is left of a whole is only rounding error.
func negligible(left, whole *formula.Node, values Values) bool {
	return math.Abs(values.At(left)) < roundingError*math.Abs(values.At(whole))
}

// joinAlike pairs a loss and a gain that are one function written in two ways, such as β S I / (1 + I / k) and k β S I / (k + I).
func joinAlike(flows []Flow, generic Values) {
	filled := filler(generic)
	values := make([]float64, len(flows))
	for i, flow := range flows {
		if (flow.From == Outside || flow.To == Outside) && len(flow.Rate.Inputs(formula.State)) > 1 && isSmooth(flow.Rate) {
			values[i] = generic.At(filled(flow.Rate))
		}
	}
	for i, loss := range flows {
		for j := 0; j < len(flows) && loss.To == Outside && values[i] != 0; j++ {
			if gain := &flows[j]; gain.From == Outside && gain.To != loss.From && math.Abs(values[j]/values[i]-1) < roundingError {
				gain.From, flows[i].Rate, values[i] = loss.From, formula.Zero, 0
			}
		}
	}
}

// isSmooth reports whether a formula is free of time, delays and jumps, so that its value at one generic point identifies it.
func isSmooth(n *formula.Node) bool {
	smooth := n.Class&formula.Time == 0 && !n.HasDelay()
	formula.Walk(func(part *formula.Node) { smooth = smooth && (part.Op != formula.OpCall || !part.Func.Jumps) }, n)
	return smooth
}

// joinShares pairs -α E with p α E and (1 - p) α E.
func joinShares(values Values) func(loss *Flow, gains []*Flow) {
	return func(loss *Flow, gains []*Flow) {
		varying, whole := loss.Rate.Partition((*formula.Node).Varies)
		left := whole
		for _, gain := range gains {
			_, share := gain.Rate.Partition((*formula.Node).Varies)
			rest := formula.Sub(left, share)
			if formula.Distribute(rest).Is(0) {
				gain.From, left = loss.From, formula.Zero
				break
			}
			if isMultiple(share, whole) && varying.Varies() && values.At(rest) >= 0 {
				gain.From, left = loss.From, rest
			}
		}
		if left != whole {
			loss.Rate = formula.Mul(left, varying)
		}
	}
}

// isMultiple reports whether share is written as something times whole.
func isMultiple(share, whole *formula.Node) bool {
	_, bases, powers := whole.Factors()
	_, shareBases, sharePowers := share.Factors()
	for i, base := range bases {
		j := slices.IndexFunc(shareBases, func(b *formula.Node) bool { return b.ID == base.ID })
		if j < 0 || sharePowers[j] != powers[i] {
			return false
		}
	}
	return len(bases) > 0
}
