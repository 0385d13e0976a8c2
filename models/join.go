package models

import (
	"math"
	"slices"

	"epiterm/models/internal/formula"
)

// flowsOf takes equations apart, and joins each loss to the gains that it feeds.
// The flows always add up to the equations; the model's values only guide the choice.
func flowsOf(equations []*formula.Node, strip func(*formula.Node) *formula.Node, m *Model) []term {
	s := splitter{whole: map[uint64]bool{}}
	for _, equation := range equations {
		if equation != nil {
			for _, t := range strip(equation).Terms() {
				s.whole[t.ID] = true
			}
		}
	}
	var flows []term
	gains := map[uint64][]int{} // by the part of the rate that varies
	for state, equation := range equations {
		if equation == nil {
			continue
		}
		for _, t := range s.split(equation, state, nil) {
			t.rate = strip(t.rate)
			if t.rate.Negative() {
				t.from, t.to, t.rate = state, Outside, formula.Neg(t.rate)
			} else {
				t.from, t.to = Outside, state
				gains[varyingPart(t.rate)] = append(gains[varyingPart(t.rate)], len(flows))
			}
			flows = append(flows, t)
		}
	}
	drained := map[int]bool{}
	for _, flow := range flows {
		drained[flow.from] = true
	}
	for _, candidates := range gains {
		// A state that nothing leaves may be a mere counter, so it is served last.
		slices.SortStableFunc(candidates, func(a, b int) int { return oneIf(drained[flows[b].to]) - oneIf(drained[flows[a].to]) })
	}
	for _, join := range []func(loss *term, gains []*term){joinEqual, joinSums(m), joinShares(m.evaluate)} {
		for i := range flows {
			if loss := &flows[i]; loss.to == Outside && !loss.rate.Is(0) {
				join(loss, openGains(flows, gains[varyingPart(loss.rate)], loss.from))
			}
		}
	}
	if len(equations) <= maxPieces {
		joinAlike(flows, m)
	}
	return slices.DeleteFunc(flows, func(t term) bool { return t.rate.Is(0) })
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func varyingPart(rate *formula.Node) uint64 {
	varying, _ := rate.Partition((*formula.Node).Varies)
	return varying.ID
}

func openGains(flows []term, candidates []int, from int) (open []*term) {
	for _, i := range candidates {
		if flows[i].from == Outside && flows[i].to != from {
			open = append(open, &flows[i])
		}
	}
	return open
}

// joinEqual pairs -β S I with β S I, unless that gain is a counter beside the true shares.
func joinEqual(loss *term, gains []*term) {
	for i, gain := range gains {
		if gain.rate.ID != loss.rate.ID {
			continue
		}
		shares := []*formula.Node{formula.Neg(loss.rate)}
		for _, earlier := range gains[:i] {
			shares = append(shares, earlier.rate)
		}
		if i == 0 || !formula.Distribute(formula.Add(shares...)).Is(0) {
			gain.from, loss.rate = loss.from, formula.Zero
		}
		return
	}
}

// joinSums pairs a loss with gains that add up to it, however they are written: -0.15 I with 0.1 I and 0.05 I.
func joinSums(m *Model) func(loss *term, gains []*term) {
	unrelated := m.withUnrelatedValues()
	return func(loss *term, gains []*term) {
		varying, whole := loss.rate.Partition((*formula.Node).Varies)
		left := whole
		for i, gain := range gains[:min(len(gains), maxPieces)] {
			_, share := gain.rate.Partition((*formula.Node).Varies)
			left = formula.Sub(left, share)
			if i == 0 || !varying.Varies() || !m.negligible(left, whole) {
				continue // a single equal value may be a coincidence
			}
			for _, joined := range gains[:i+1] {
				joined.from = loss.from
			}
			loss.rate = formula.Mul(left, varying)
			if unrelated.negligible(left, whole) {
				loss.rate = formula.Zero
			}
			return
		}
	}
}

// negligible reports whether what is left of a whole is only rounding error.
func (m *Model) negligible(left, whole *formula.Node) bool {
	return math.Abs(m.evaluate(left)) < 1e-13*math.Abs(m.evaluate(whole))
}

// joinAlike pairs a loss and a gain that are one function written in two ways, such as β S I / (1 + I / k) and k β S I / (k + I).
func joinAlike(flows []term, m *Model) {
	unrelated := m.withUnrelatedValues()
	filled := unrelated.filled()
	values := make([]float64, len(flows))
	for i, flow := range flows {
		if (flow.from == Outside || flow.to == Outside) && len(flow.rate.Inputs(formula.State)) > 1 && isSmooth(flow.rate) {
			values[i] = unrelated.evaluate(filled(flow.rate))
		}
	}
	for i, loss := range flows {
		for j := 0; j < len(flows) && loss.to == Outside && values[i] != 0; j++ {
			if gain := &flows[j]; gain.from == Outside && gain.to != loss.from && math.Abs(values[j]/values[i]-1) < 1e-13 {
				gain.from, flows[i].rate, values[i] = loss.from, formula.Zero, 0
			}
		}
	}
}

func isSmooth(n *formula.Node) bool {
	smooth := n.Class&formula.Time == 0
	formula.Walk(func(part *formula.Node) { smooth = smooth && (part.Op != formula.OpCall || !part.Func.Jumps) }, n)
	return smooth
}

// joinShares pairs -α E with p α E and (1 - p) α E.
func joinShares(value func(*formula.Node) float64) func(loss *term, gains []*term) {
	return func(loss *term, gains []*term) {
		varying, whole := loss.rate.Partition((*formula.Node).Varies)
		left := whole
		for _, gain := range gains {
			_, share := gain.rate.Partition((*formula.Node).Varies)
			rest := formula.Sub(left, share)
			if formula.Distribute(rest).Is(0) {
				gain.from, left = loss.from, formula.Zero
				break
			}
			if isMultiple(share, whole) && varying.Varies() && value(rest) >= 0 {
				gain.from, left = loss.from, rest
			}
		}
		if left != whole {
			loss.rate = formula.Mul(left, varying)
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
