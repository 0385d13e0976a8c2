package models

import (
	"slices"

	"epiterm/models/internal/formula"
)

// term is a flow while the model is being taken apart.
type term struct {
	from, to int
	rate     *formula.Node
	mark     *formula.Func // new(…) or transfer(…), if it is inside one
}

// maxPieces limits the flows that one product is split into.
const maxPieces = 64

// splitter takes formulas apart into the terms that a modeller would call flows.
// (α + μ) E is two flows, but (1 - p) α E and β I (N - I) are one each.
type splitter struct {
	// whole holds the terms of all equations. One whose negative is there too is a flow as it stands.
	whole map[uint64]bool
	steps int
}

// split returns the signed terms of n, which is part of the rate of the state own (or of none, if Outside).
func (s *splitter) split(n *formula.Node, own int, mark *formula.Func) (terms []term) {
	if n.Op == formula.OpSum {
		for _, arg := range n.Args {
			terms = append(terms, s.split(arg, own, mark)...)
		}
		return terms
	}
	_, bases, powers := n.Factors()
	for i, base := range bases {
		s.steps++
		if powers[i] != 1 || s.steps > maxFormulaParts/10 {
			continue
		}
		if base.Func == formula.NewMark || base.Func == formula.TransferMark {
			return s.split(formula.Mul(formula.Div(n, base), base.Args[0]), own, base.Func)
		}
		if base.Op != formula.OpSum || !s.distributes(n, base, own) {
			continue
		}
		outside := formula.Div(n, base)
		for _, arg := range base.Args {
			terms = append(terms, s.split(formula.Mul(outside, arg), own, mark)...)
		}
		if len(terms) <= max(maxPieces, len(base.Args)) {
			return terms
		}
		break
	}
	if n.Is(0) {
		return nil
	}
	return []term{{rate: n, mark: mark}}
}

// distributes decides whether the product n is multiplied out over one of its sums.
func (s *splitter) distributes(n, sum *formula.Node, own int) bool {
	if !sum.Varies() && own != Outside && s.whole[formula.Neg(n).ID] {
		return false // such as R0 (γ + μ) S I, which leaves one state and enters another in one piece
	}
	negatives := 0
	for _, arg := range sum.Args {
		if arg.Negative() {
			negatives++
		}
	}
	if negatives == 0 || negatives == len(sum.Args) {
		// A seasonal 1 + ε cos t has a part that changes sign, which would make a poor flow.
		return !slices.ContainsFunc(sum.Args, func(arg *formula.Node) bool { return !looksPositive(arg) })
	}
	if own == Outside || s.whole[formula.Neg(n).ID] {
		return false
	}
	outside := formula.Div(n, sum)
	grows := false
	for _, arg := range sum.Args {
		if piece := formula.Mul(outside, arg); !piece.Negative() {
			grows = grows || arg.Class&formula.State != 0
		} else if !piece.HasFactor(stateVar(own)) {
			return false
		}
	}
	// What is left: μ (N - S), I (β - γ) and γ I (R0 S - 1) are a gain and a loss; r S (1 - S/K) is one flow.
	perCapita := outside.ID == stateVar(own).ID || formula.Neg(outside).ID == stateVar(own).ID
	return outside.Class&formula.State == 0 || perCapita || grows
}

// looksPositive reports whether a term has no factor that swings about zero.
func looksPositive(n *formula.Node) bool {
	_, bases, _ := n.Factors()
	return !slices.ContainsFunc(bases, func(base *formula.Node) bool {
		return base.Op == formula.OpCall && base.Varies() && (base.Func.Name == "sin" || base.Func.Name == "cos")
	})
}

// flowsOf takes equations apart, and joins each loss to the gains that it feeds.
// The flows always add up to the equations; value only guides the choice.
func flowsOf(equations []*formula.Node, strip func(*formula.Node) *formula.Node, value func(*formula.Node) float64) []term {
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
	for _, join := range []func(loss *term, gains []*term){joinEqual, joinShares(value)} {
		for i := range flows {
			if loss := &flows[i]; loss.to == Outside && !loss.rate.Is(0) {
				join(loss, openGains(flows, gains[varyingPart(loss.rate)], loss.from))
			}
		}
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
