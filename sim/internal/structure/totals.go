package structure

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/dense"
)

const (
	// maxSums limits the search for sums without minus signs, of which there can be exponentially many.
	maxSums = 400
	// A total is written with whole weights if none then exceeds maxWhole. A weight is whole to within wholeRounding.
	maxWhole, wholeRounding = 20, 1e-10
)

// inTransit names the integral in a total of a model with delays.
const inTransit = " + those in transit"

// NamedLaw is a law as it is shown.
type NamedLaw struct {
	models.Symbol // such as S + I + R
	Total         float64
}

// NamedLaws writes out the conserved totals as a person would, with their values at the start. The populations come first,
// hosts before vectors, then sums with small whole weights and no minus sign, and then the shortest that complete a basis.
func (s *Structure) NamedLaws() (laws []NamedLaw) {
	if s.sums == nil {
		return nil
	}
	chosen := s.headCounts(s.all(), s.coefficientsOf(nil))
	slices.SortStableFunc(chosen, func(a, b dense.Sparse) int { return s.precedence(a) - s.precedence(b) })
	if len(chosen) < len(s.sums) {
		chosen = dense.Independent(append(chosen, s.candidateSums(chosen == nil)...))
	}
	if s.Delayed() {
		chosen = s.plainSums(chosen)
	}
	start := s.Arrived()
	for _, weights := range chosen {
		law := s.named(weights, start)
		if s.Delayed() && s.hasTransit(lawOf(weights)) {
			law.Name, law.Label = law.Name+inTransit, law.Label+inTransit
		}
		laws = append(laws, law)
	}
	return laws
}

// candidateSums gives sums that span the conserved ones, from the plainest down. If asked, it puts one with the infected first.
func (s *Structure) candidateSums(infectedFirst bool) []dense.Sparse {
	// An echelon form has short sums among the states at the end that it does not prefer, so both ends get a turn.
	backwards := s.all()
	slices.Reverse(backwards)
	reversed := func(sums []dense.Sparse) (list []dense.Sparse) {
		for _, sum := range sums {
			list = append(list, renumbered(sum, backwards))
		}
		return list
	}
	basis, _ := dense.Echelon(s.sums)
	other, _ := dense.Echelon(reversed(s.sums))
	var plain, rest []dense.Sparse
	for _, sum := range slices.Concat(nonNegativeSums(basis), basis, reversed(other)) {
		if weights, whole := simplest(sum); whole && slices.Min(weights) > 0 {
			plain = append(plain, sum)
		} else {
			rest = append(rest, sum)
		}
	}
	shorter := func(a, b dense.Sparse) int {
		return cmp.Or(len(a)-len(b), slices.Compare(a.Positions(), b.Positions()))
	}
	slices.SortFunc(plain, shorter)
	slices.SortFunc(rest, shorter)
	if i := slices.IndexFunc(plain, func(sum dense.Sparse) bool { return s.precedence(sum) == 0 }); i > 0 && infectedFirst {
		plain = slices.Insert(plain, 0, plain[i])
	}
	return append(plain, rest...)
}

// precedence is 0 for a sum that holds infected hosts, 1 for one that holds only infected vectors, and else 2.
func (s *Structure) precedence(sum dense.Sparse) int {
	least := 2
	for state := range sum {
		if _, vector := slices.BinarySearch(s.Model.Vectors(), state); vector {
			least = 1
		} else if s.Infected[state] {
			return 0
		}
	}
	return least
}

// nonNegativeSums finds sums without a negative weight, the shortest among them, from a basis in echelon form.
// It is Fourier–Motzkin elimination: for one state after another, sums whose weights there differ in sign are paired off.
func nonNegativeSums(basis []dense.Sparse) []dense.Sparse {
	negative := dense.Sparse{}
	for _, sum := range basis {
		maps.Copy(negative, minus(sum))
	}
	sums := slices.Clone(basis)
	for _, state := range negative.Positions() {
		kept := slices.DeleteFunc(slices.Clone(sums), func(sum dense.Sparse) bool { return sum[state] < 0 })
		for _, below := range sums {
			for i := 0; below[state] < 0 && i < len(sums) && len(kept) < len(basis)+maxSums; i++ {
				if above := sums[i]; above[state] > 0 {
					kept = append(kept, below.Plus(-below[state]/above[state], above))
				}
			}
		}
		sums = kept
	}
	return sums
}

// minus returns the negative entries.
func minus(sum dense.Sparse) dense.Sparse {
	part := maps.Clone(sum)
	maps.DeleteFunc(part, func(_ int, weight float64) bool { return weight > 0 })
	return part
}

func (s *Structure) named(weights dense.Sparse, start []float64) (law NamedLaw) {
	states := weights.Positions()
	scaled, _ := simplest(weights)
	for i, weight := range scaled {
		joint := " + "
		if weight < 0 {
			joint = " - "
		} else if i == 0 {
			joint = ""
		}
		if size := fmt.Sprintf("%.10g", math.Abs(weight)); size != "1" {
			joint += size + " "
		}
		state := s.Model.States()[states[i]]
		law.Name += joint + state.Name
		law.Label += joint + state.Label
		law.Total += weight * start[states[i]]
	}
	return law
}

// simplest lists the weights of a sum, scaled to small whole numbers if it can, and else so that the first is 1.
func simplest(weights dense.Sparse) (list []float64, whole bool) {
	states := weights.Positions()
	scaled := func(first float64) (list []float64) {
		for _, state := range states {
			list = append(list, weights[state]/weights[states[0]]*first)
		}
		return list
	}
	awkward := func(w float64) bool {
		return math.Abs(w-math.Round(w)) > wholeRounding*math.Abs(w) || math.Abs(w) > maxWhole+0.5
	}
	for first := 1.0; first <= maxWhole; first++ {
		if list := scaled(first); !slices.ContainsFunc(list, awkward) {
			for i, weight := range list {
				list[i] = math.Round(weight)
			}
			return list, true
		}
	}
	return scaled(1), false
}
