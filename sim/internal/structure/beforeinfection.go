package structure

import (
	"cmp"
	"slices"

	"epiterm/sim/internal/numeric/scalar"
)

// Implicit susceptibles are counted to poolTolerance, and sought up to vastPool, of a typical state.
const poolTolerance, vastPool = 1e-13, 1e15

// BeforeInfection returns the start with everybody who is infected or recovered back among the
// susceptibles that they came from. Where the disease-free states form a family, this picks one.
func (s *Structure) BeforeInfection() []float64 {
	start := s.System.Start()
	x := slices.Clone(start)
	g := s.flowGraph()
	resources := s.resources(g)
	for state, returns := range Reachable(g.targets, s.Model.Infected(), g.susceptible) {
		isResource := slices.ContainsFunc(resources, func(l Law) bool { return l.Dependent == state })
		if !returns || g.susceptible[state] || x[state] == 0 || isResource || s.holdsYoung(state, g) {
			continue
		}
		origins, implicit := g.origins(state)
		// One that nobody enters, such as a quarantine that is full at the start, has the origins of where it leads.
		for next, steps := state, 0; origins == nil && implicit < 0 && s.Infected[next] && g.targets[next] != nil && steps < s.N; steps++ {
			next = g.targets[next][0]
			origins, implicit = g.origins(next)
		}
		worth, total := 1.0, 0.0
		if origins == nil {
			origins, worth = s.lawPartner(state, g.susceptible)
		} else if implicit >= 0 {
			total = s.implicitPool(implicit)
		}
		for _, origin := range origins {
			total += start[origin]
		}
		for _, origin := range origins {
			share := 1 / float64(len(origins))
			if total > 0 {
				share = start[origin] / total
			}
			x[origin] += share * worth * start[state]
		}
		if origins != nil || s.Infected[state] || implicit >= 0 {
			x[state] = 0
		}
	}
	for _, l := range resources {
		x[l.Dependent] += l.Total(start) - l.Total(x)
	}
	return s.WithTotals(x)
}

// holdsYoung reports whether the susceptibles give birth to an uninfected state, as mosquitoes do to larvae. Where
// births balance deaths the infected seem to flow there too, but those in it have not recovered from anything.
func (s *Structure) holdsYoung(state int, g flowGraph) bool {
	_, rates := s.Model.Flows()
	return !s.Infected[state] && len(g.implicit) == 0 && slices.ContainsFunc(g.births[state], func(k int) bool {
		return slices.ContainsFunc(rates.Uses(k), func(parent int) bool { return g.susceptible[parent] })
	})
}

// resources lists the totals of things that the infected use and give back, such as beds. Those hold no susceptibles.
func (s *Structure) resources(g flowGraph) []Law {
	return slices.DeleteFunc(slices.Clone(s.Whole.Laws), func(l Law) bool {
		others := slices.ContainsFunc(l.States, func(state int) bool { return state != l.Dependent && !s.Infected[state] })
		return others || s.Infected[l.Dependent] || g.susceptible[l.Dependent] || slices.Min(l.Weights) < 0
	})
}

// implicitPool gives the number of susceptibles that an infection draws on at the start: how many more
// its target can take before it stops. It is 0 if it never does.
func (s *Structure) implicitPool(flow int) float64 {
	flows, rates := s.Model.Flows()
	x, to := s.fewInfected(), flows[flow].To
	first := x[to]
	rateWith := func(more float64) float64 { x[to] = first + more; return s.System.Eval(rates, s.Time, x)[flow] }
	for more := s.Scale; more < vastPool*s.Scale; more *= 4 {
		if end := rateWith(more); end < 0 {
			size, _ := scalar.Root(rateWith, 0, more, rateWith(0), end, poolTolerance*more)
			return size
		}
	}
	return 0
}

// fewInfected returns the start with somebody in every state, and so few added that what is left of a total hardly changes.
func (s *Structure) fewInfected() []float64 {
	x := s.System.Start()
	for state, start := range x {
		x[state] = cmp.Or(start, poolTolerance*s.Scale)
	}
	return x
}

// lawPartner serves a state that no flow joins to a susceptible one. It finds one
// that shares a conservation law with it, and how much of that each unit is worth.
func (s *Structure) lawPartner(state int, susceptible []bool) ([]int, float64) {
	for _, l := range s.Whole.Laws {
		for i, partner := range l.States {
			if worth := l.weight(state) / l.Weights[i]; worth > 0 && !s.Infected[partner] && (susceptible[partner] || partner == l.Dependent) {
				return []int{partner}, worth
			}
		}
	}
	return nil, 0
}
