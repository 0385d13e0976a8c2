package periodic

import (
	"slices"

	"epiterm/sim/internal/parallel"
)

// Fork gives a map that another goroutine can use, at the same value of the field and with the work that is left.
// The two share the faces that are known so far, so a solution of either on one of those is a solution of both.
func (p *Map) Fork() *Map {
	fork, s, whole := *p, *p.s, *p.s.Whole
	s.System, s.Whole = p.model.NewSystem(), &whole
	if p.parameters != nil {
		_ = s.System.Begin(s.Time, p.model.Start()) // as in structure.New
	}
	if p.field >= 0 {
		s.System.Set(p.field, p.value)
		fork.timer = p.model.NewSystem()
	}
	fork.s, fork.faces, fork.inherited = &s, slices.Clone(p.faces), p.Work
	fork.alone = fork.newBundle(1)
	return &fork
}

// Join counts the work of a fork as the map's own.
func (p *Map) Join(fork *Map) { p.Work += fork.Work - fork.inherited }

// On gives the same equations on a fork of their map.
func (h *Shooting) On(fork *Map) *Shooting {
	other := fork.NewShooting(h.Face, h.Periods, h.ruler)
	other.cuts = h.cuts
	return other
}

// FromEach does some work from each of several starts, on all cores. Each has a fork of
// its own, so that neither the results nor the count of work depend on the number of cores.
func (p *Map) FromEach(starts [][]float64, work func(fork *Map, i int)) {
	forks := make([]*Map, len(starts))
	for i, start := range starts {
		p.FaceOf(start) // so that the fork shares it
		forks[i] = p.Fork()
	}
	parallel.For(p.ctx, len(starts), func(i int) { work(forks[i], i) })
	for _, fork := range forks {
		p.Join(fork)
	}
}
