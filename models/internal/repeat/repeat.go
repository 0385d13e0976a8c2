// Package repeat tells from their form whether formulas repeat in time, and with what period.
// The formulas have numbers in place of their parameters, and the states count as constants.
package repeat

import (
	"math"
	"slices"

	"epiterm/models/internal/formula"
)

const (
	// MaxMultiple limits a common period to so many of the longest one, which is enough for a
	// campaign every four weeks in a year of 365 days. Beyond it the formulas count as not periodic.
	MaxMultiple = 40
	// wholeTolerance is how near a ratio of periods must be to a whole number: far above rounding, and far below any meant difference.
	wholeTolerance = 1e-9
)

// argumentPeriods gives each periodic function's period in its argument, so that f(ω t) has that period over ω.
// floor is here because mod(t, T) is t - T floor(t / T).
var argumentPeriods = map[string]float64{"sin": 2 * math.Pi, "cos": 2 * math.Pi, "tan": math.Pi, "floor": 1, "ceil": 1}

// Find gives the period of the formulas together with events of the given periods, or 0 if they do not repeat.
// The rhythm is the common period of the parts that repeat, such as the sine in t sin(t), or 0.
func Find(formulas []*formula.Node, events []float64) (period, rhythm float64) {
	periods := slices.Clone(events)
	paces := map[uint64]float64{} // how fast each part rises with time, on average
	formula.Walk(func(n *formula.Node) {
		paces[n.ID] = pace(n, paces)
		if n.Op == formula.OpCall && argumentPeriods[n.Func.Name] > 0 {
			periods = append(periods, math.Abs(argumentPeriods[n.Func.Name]/paces[n.Args[0].ID]))
		}
	}, formulas...)
	periods = slices.DeleteFunc(periods, func(p float64) bool { return !(p > 0) || math.IsInf(p, 0) })
	if len(periods) == 0 {
		return 0, 0
	}
	// Halves are tried too, since sin² and |sin| have half the period of the sine.
	for halves := 1.0; halves <= 2*MaxMultiple; halves++ {
		common := halves / 2 * slices.Max(periods)
		if dividesAll(common, events) && repeatsAfter(common, formulas) {
			return common, common
		}
		if rhythm == 0 && dividesAll(common, periods) {
			rhythm = common
		}
	}
	return 0, rhythm
}

func whole(x float64) bool { return math.Abs(math.Remainder(x, 1)) <= wholeTolerance }

func dividesAll(common float64, periods []float64) bool {
	return !slices.ContainsFunc(periods, func(p float64) bool { return !whole(common / p) })
}

// pace gives the mean slope of a formula that is a straight line in time plus something bounded, and 0 for any other.
func pace(n *formula.Node, paces map[uint64]float64) (slope float64) {
	switch {
	case n.Op == formula.OpVar && n.Class == formula.Time:
		return 1
	case n.Op == formula.OpSum:
		return sum(n.Args, func(term *formula.Node) float64 { return paces[term.ID] })
	case isMultiple(n):
		return n.Value * paces[n.Args[0].ID]
	case n.Op == formula.OpCall && (n.Func.Name == "floor" || n.Func.Name == "ceil"):
		return paces[n.Args[0].ID]
	}
	return 0
}

func isMultiple(n *formula.Node) bool {
	return n.Op == formula.OpProduct && len(n.Args) == 1 && n.Powers[0] == 1
}

// sum adds up a number for each term, and gives 0 where they cancel but for rounding.
func sum(terms []*formula.Node, of func(*formula.Node) float64) (total float64) {
	gross := 0.0
	for _, term := range terms {
		total, gross = total+of(term), gross+math.Abs(of(term))
	}
	if math.Abs(total) <= wholeTolerance*gross {
		return 0
	}
	return total
}

// shift says what a step in time does to a formula: f(t + step) = sign · f(t) + rise. The sign is 0 if no such rule is known.
type shift struct{ sign, rise float64 }

var unchanged, negated = shift{sign: 1}, shift{sign: -1}

// shifts holds the shift of each part of some formulas, by its ID.
type shifts map[uint64]shift

func repeatsAfter(step float64, formulas []*formula.Node) bool {
	known := shifts{}
	formula.Walk(func(n *formula.Node) { known[n.ID] = known.of(n, step) }, formulas...)
	return known.all(formulas, unchanged)
}

func (s shifts) all(nodes []*formula.Node, want shift) bool {
	return !slices.ContainsFunc(nodes, func(n *formula.Node) bool { return s[n.ID] != want })
}

func (s shifts) of(n *formula.Node, step float64) shift {
	switch {
	case n.Op == formula.OpVar && n.Class == formula.Time:
		return shift{1, step}
	case s.all(n.Args, unchanged):
		return unchanged
	case n.Op == formula.OpCall:
		return s.ofCall(n)
	case isMultiple(n):
		return shift{s[n.Args[0].ID].sign, n.Value * s[n.Args[0].ID].rise}
	case n.Op == formula.OpProduct:
		sign := 1.0
		for i, factor := range n.Args {
			if s[factor.ID].rise != 0 || s[factor.ID].sign == 0 {
				return shift{}
			}
			sign *= math.Pow(s[factor.ID].sign, float64(n.Powers[i]))
		}
		return shift{sign: sign}
	case s.all(n.Args, negated):
		return negated
	case slices.ContainsFunc(n.Args, func(term *formula.Node) bool { return s[term.ID].sign != 1 }):
		return shift{}
	}
	return shift{1, sum(n.Args, func(term *formula.Node) float64 { return s[term.ID].rise })}
}

func (s shifts) ofCall(n *formula.Node) shift {
	first, name := s[n.Args[0].ID], n.Func.Name
	switch {
	case n.Func == formula.If:
		if isAbs(n) && s[n.Args[2].ID] == negated {
			return unchanged
		}
		if first == unchanged && s[n.Args[1].ID] == s[n.Args[2].ID] {
			return s[n.Args[1].ID]
		}
	case n.IsCondition(): // such as t - 7 floor(t / 7) < 5, written as t < 5 + 7 floor(t / 7)
		second := s[n.Args[1].ID]
		if first.sign == 1 && second.sign == 1 && math.Abs(first.rise-second.rise) <= wholeTolerance*math.Abs(first.rise) {
			return unchanged
		}
	case first == negated:
		evenPower := n.Func == formula.Pow && n.Args[1].Op == formula.OpConst && whole(n.Args[1].Value/2)
		if evenPower || name == "cos" || name == "cosh" {
			return unchanged
		}
	case first.sign == 1 && argumentPeriods[name] > 0:
		return ofPeriodic(name, first.rise/argumentPeriods[name])
	}
	return shift{}
}

// ofPeriodic gives the shift of a periodic function whose argument rises by so many of its periods.
func ofPeriodic(name string, turns float64) shift {
	switch {
	case math.IsInf(turns, 0) || math.IsNaN(turns): // the formula is no number at any time, which a run reports
		return unchanged
	case math.Abs(turns) < 0.25: // so slow a wave is not a whole number of turns, however near to 0
		return shift{}
	case whole(turns) && (name == "floor" || name == "ceil"):
		return shift{1, math.Round(turns)}
	case whole(turns):
		return unchanged
	case whole(2*turns) && (name == "sin" || name == "cos"):
		return negated
	}
	return shift{}
}

// isAbs recognises abs(x), which is if(x < 0, -x, x).
func isAbs(n *formula.Node) bool {
	condition, x := n.Args[0], n.Args[2]
	return condition.Op == formula.OpCall && condition.Func.Name == "<" && condition.Args[0].ID == x.ID && condition.Args[1].Is(0) &&
		n.Args[1].ID == formula.Neg(x).ID
}

// Settled replaces a comparison that can no longer change after a time, such as t >= 0, with its value. It leaves any other formula alone.
func Settled(n *formula.Node, from float64) *formula.Node {
	if n.Class != formula.Time || n.Func == formula.If || !n.IsCondition() {
		return n
	}
	gap := formula.Sub(n.Args[0], n.Args[1])
	at := func(n *formula.Node) *formula.Node {
		return formula.Rewriter(func(n *formula.Node) *formula.Node {
			if n.Op == formula.OpVar {
				return formula.Const(from)
			}
			return n
		})(n)
	}
	jumps := false
	formula.Walk(func(part *formula.Node) { jumps = jumps || part.Op == formula.OpCall }, gap)
	slope := formula.Differentiator(formula.Time)(gap)
	if jumps || len(slope) != 1 || slope[0].Slope.Op != formula.OpConst || !(at(gap).Value*slope[0].Slope.Value >= 0) {
		return n
	}
	return n.Func.Of(slope[0].Slope, formula.Zero)
}
