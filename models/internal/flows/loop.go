package flows

import (
	"math"
	"slices"

	"epiterm/models/internal/formula"
)

// loop is a siphon, with the evidence on what it is.
type loop struct {
	states support
	pools  support // the other states that it needs in order to grow
	marked bool    // the model calls one of its gains new
	// consumes tells that it uses up another state, and converts that each individual who is used up joins it.
	consumes, converts bool
	implicit           bool    // it grows into what is left of a total
	yield              float64 // the members that it gains for each that it loses, over all its gains; +Inf if one costs none
	sheds              bool    // one of its states gives off another
}

func (n *Network) loops(siphons []support) (loops []*loop) {
	for _, states := range siphons {
		l := &loop{states: states, yield: 1}
		var pools []int
		for _, state := range states {
			for _, k := range n.into[state] {
				pools = append(pools, n.examine(l, k)...)
			}
		}
		l.pools = sorted(pools)
		loops = append(loops, l)
	}
	return loops
}

// examine notes what a gain says about its loop, and returns the pools that it draws on.
func (n *Network) examine(l *loop, k int) (pools []int) {
	flow := n.flows[k]
	if !slices.ContainsFunc(n.needs[k], l.states.has) {
		return nil
	}
	l.marked = l.marked || flow.Mark == formula.NewMark
	yield := math.Inf(1)
	for _, state := range n.needs[k] {
		if l.states.has(state) && state != flow.To {
			yield = min(yield, n.yieldOf(k, state))
		}
	}
	l.yield *= yield
	switch n.originOf(k, l.states.has) {
	case transition, newborn:
		return nil
	case givenOff:
		l.sheds = l.sheds || !n.needs[k].has(flow.To)
	case conditional:
		// A state that loses what the loop loses, though it is not itself at stake, is a total that holds the loop.
		l.implicit = l.implicit || slices.ContainsFunc(n.needs[k], func(total int) bool {
			return !l.states.has(total) && slices.ContainsFunc(n.outOf[total], func(j int) bool { return n.isLossOf(j, l.states) })
		})
		// Susceptibles are also what is left beside a state that records who has been infected.
		l.implicit = l.implicit || slices.ContainsFunc(n.crowding(k), func(state int) bool {
			return slices.ContainsFunc(n.into[state], func(j int) bool {
				return slices.ContainsFunc(n.needs[j], l.states.has) &&
					n.crowding(j).has(state)
			})
		})
	case implicit:
		l.implicit = true
	case contact:
		l.consumes = true
		l.converts = l.converts || slices.ContainsFunc(n.needs[k], func(state int) bool { return !l.states.has(state) && n.joinsWhole(k, state) })
	}
	return slices.DeleteFunc(slices.Clone(n.needs[k]), l.states.has)
}

// yieldOf gives what flow k moves for each individual that a state loses by the same reaction, as C gains ½ for each A in 2 A → C.
func (n *Network) yieldOf(k, state int) float64 {
	lost := 0.0
	for _, j := range n.outOf[state] {
		if n.shapes[j] != n.shapes[k] {
			continue
		}
		if ratio := formula.Div(n.flows[j].Rate, n.flows[k].Rate); ratio.Op == formula.OpConst {
			lost += ratio.Value
		} else if hasTerm(n.flows[j].Rate, n.flows[k].Rate) {
			lost++
		}
	}
	return 1 / lost
}

// isLossOf reports whether flow k depends on one of some states alone, which loses as many.
func (n *Network) isLossOf(k int, states support) bool {
	return len(n.needs[k]) == 1 && states.has(n.needs[k][0]) && n.takesOneFrom(k, n.needs[k][0])
}

// joinsWhole reports whether all who leave a state in the meetings of flow k go on to some state. Most of a predator's prey does not.
func (n *Network) joinsWhole(k, state int) bool {
	lost := func(j int) bool {
		return n.flows[j].From == state && n.flows[j].To == Outside && !n.flows[j].waited && n.flows[j].Rate.ID != n.flows[k].Rate.ID
	}
	return n.takesOneFrom(k, state) && !slices.ContainsFunc(n.alike[n.shapes[k]], lost)
}

func (n *Network) isFedBy(state int, others support) bool {
	return slices.ContainsFunc(n.into[state], func(k int) bool { return slices.ContainsFunc(n.needs[k], others.has) })
}

// isPopulation reports whether a loop lives on others, and cannot turn negative.
func (n *Network) isPopulation(l *loop) bool { return l.consumes && !n.overdraws(l, 0) }

// overdraws reports whether a loop has a loss that goes on when it is empty, and that needs at least so many other states.
func (n *Network) overdraws(l *loop, others int) bool {
	emptied, filled := formula.Emptier(l.states.has), filler(n.values)
	// drains tells whether flow k, with the loop empty, still takes from it. The sign is 1 for a flow out and -1 for one in.
	drains := func(k int, sign float64) bool {
		rate := n.flows[k].Rate
		hidden := slices.ContainsFunc(append([]*formula.Node{rate}, rate.Args...), func(part *formula.Node) bool {
			return part.Varies() && isMixed(part) // as v² − w hides the loss w
		})
		if !hidden && (sign < 0 || slices.ContainsFunc(n.needs[k], l.states.has)) {
			return false
		}
		rate = n.values.WithoutZeros(emptied(rate))
		value := n.values.At(filled(rate))
		return len(rate.Inputs(formula.State)) >= others && (sign*value > 0 || hidden && sign > 0 && value < 0)
	}
	return n.anyExit(l.states, func(k int) bool { return drains(k, 1) }) || slices.ContainsFunc(l.states, func(state int) bool {
		return slices.ContainsFunc(n.into[state], func(k int) bool { return drains(k, -1) })
	})
}
