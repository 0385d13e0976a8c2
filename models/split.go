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
		} else if formula.Neg(arg).ID == stateVar(own).ID && len(outside.Inputs(formula.State)) > 1 {
			return false // β I (N - I - R) / N, where the susceptibles are what is left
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
