package sim

import (
	"slices"

	"epiterm/models"
)

// lineage is who turns into whom, by the model's flows.
type lineage struct {
	sources     [][]int // the states that flow into each state
	targets     [][]int
	susceptible []bool // it can be infected, and is not the recovered of another susceptible state
}

// putBack returns the start with everybody who is infected or recovered back among
// the susceptibles they came from. It picks one of a family of disease-free states.
func (s *structure) putBack() []float64 {
	start := s.system.Start()
	x := slices.Clone(start)
	l := s.lineage()
	stocks := s.stocks(l)
	for state, returns := range reachable(l.targets, s.model.Infected(), l.susceptible) {
		isStock := slices.ContainsFunc(stocks, func(stock law) bool { return stock.free == state })
		if !returns || l.susceptible[state] || x[state] == 0 || isStock {
			continue
		}
		origins, worth := l.origins(state), 1.0
		if origins == nil {
			origins, worth = s.lawPartner(state, l.susceptible)
		}
		total := 0.0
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
		if origins != nil || s.infected[state] {
			x[state] = 0
		}
	}
	for _, stock := range stocks {
		x[stock.free] += stock.total(start) - stock.total(x)
	}
	return x
}

// stocks lists the totals of things that the infected use and give back, such as beds. Those hold no susceptibles.
func (s *structure) stocks(people lineage) []law {
	return slices.DeleteFunc(slices.Clone(s.whole.laws), func(l law) bool {
		others := slices.ContainsFunc(l.states, func(state int) bool { return state != l.free && !s.infected[state] })
		return others || s.infected[l.free] || people.susceptible[l.free] || slices.Min(l.weights) < 0
	})
}

func (s *structure) lineage() lineage {
	l := lineage{make([][]int, s.n), make([][]int, s.n), make([]bool, s.n)}
	flows, _ := s.model.Flows()
	for k, f := range flows {
		if f.From == models.Outside || f.To == models.Outside || !s.infected[f.To] && s.isEaten(k, f.To) {
			continue
		}
		l.sources[f.To] = append(l.sources[f.To], f.From)
		l.targets[f.From] = append(l.targets[f.From], f.To)
		l.susceptible[f.From] = l.susceptible[f.From] || f.Infection && !s.infected[f.From]
	}
	// A state that can be infected again is still "recovered" if it descends from people who never were.
	afterInfection := reachable(l.targets, s.model.Infected(), nil)
	var naive []int
	for state, is := range l.susceptible {
		if is && !afterInfection[state] {
			naive = append(naive, state)
		}
	}
	recovered := reachable(l.targets, s.model.Infected(), l.susceptible)
	for state, descends := range reachable(l.targets, naive, nil) {
		l.susceptible[state] = l.susceptible[state] && (!descends || !recovered[state])
	}
	return l
}

// isEaten reports whether a flow stops without the state that it feeds. A predator is nobody's next stage of life.
func (s *structure) isEaten(flow, by int) bool {
	_, rates := s.model.Flows()
	if s.n > 64 || !slices.Contains(rates.Uses(flow), by) { // each try evaluates all flows, and food webs are small
		return false
	}
	x := slices.Repeat([]float64{0.1 * s.scale}, s.n)
	fed := s.system.Eval(rates, s.time, x)[flow] != 0
	x[by] = 0
	return fed && s.system.Eval(rates, s.time, x)[flow] == 0
}

// reachable marks the seeds and the states that links lead to, without going on from a barrier.
func reachable(links [][]int, seeds []int, barrier []bool) []bool {
	seen := membership(seeds, len(links))
	for queue := slices.Clone(seeds); len(queue) > 0; queue = queue[1:] {
		for _, next := range links[queue[0]] {
			if !seen[next] && (barrier == nil || !barrier[next]) {
				queue = append(queue, next)
			}
			seen[next] = true
		}
	}
	return seen
}

// origins finds the susceptible states that are fewest flows upstream of a state.
func (l lineage) origins(state int) (origins []int) {
	seen := map[int]bool{state: true}
	for level := []int{state}; len(level) > 0 && origins == nil; {
		var above []int
		for _, member := range level {
			for _, source := range l.sources[member] {
				if !seen[source] && l.susceptible[source] {
					origins = append(origins, source)
				} else if !seen[source] {
					above = append(above, source)
				}
				seen[source] = true
			}
		}
		level = above
	}
	return origins
}

// lawPartner finds a susceptible state that shares a law with one that no flow joins it to, and what one unit is worth there.
func (s *structure) lawPartner(state int, susceptible []bool) ([]int, float64) {
	for _, l := range s.whole.laws {
		for i, partner := range l.states {
			if worth := l.weight(state) / l.weights[i]; worth > 0 && !s.infected[partner] && (susceptible[partner] || partner == l.free) {
				return []int{partner}, worth
			}
		}
	}
	return nil, 0
}
