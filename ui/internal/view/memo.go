package view

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"epiterm/models"
	"epiterm/sim"
)

const memoSize = 96

// Memo remembers slow results that hold for any value of the fields that they range over,
// so that moving one of those fields costs nothing. A nil Memo remembers nothing.
type Memo struct {
	mutex   sync.Mutex
	entries []entry
}

type entry struct {
	key   string
	model *models.Model

	diagram    *sim.Diagram
	attractor  *sim.Attractor
	plane      *sim.Plane
	influences *sim.Influences
	limits     *sim.StepLimits
}

// recall finds the entry for a model that differs only in fields that do not matter.
func (memo *Memo) recall(key string, m *models.Model, ignored func(field int) bool) entry {
	if memo == nil {
		return entry{}
	}
	memo.mutex.Lock()
	defer memo.mutex.Unlock()
	for _, e := range slices.Backward(memo.entries) {
		if e.key != key {
			continue
		}
		if fields, related := m.Differences(e.model); related && !slices.ContainsFunc(fields, func(field int) bool { return !ignored(field) }) {
			return e
		}
	}
	return entry{}
}

func (memo *Memo) keep(e entry) {
	if memo == nil {
		return
	}
	memo.mutex.Lock()
	defer memo.mutex.Unlock()
	memo.entries = append(memo.entries[max(len(memo.entries)-memoSize+1, 0):], e)
}

// Known gives a diagram if it is remembered, with its cycles if those are.
func (memo *Memo) Known(m *models.Model, options sim.ThresholdOptions) *sim.Diagram {
	ignored := func(field int) bool { return field == options.Range.Field || m.Fields()[field].Kind == models.EndTime }
	if d := memo.recall(fmt.Sprint(options.Range, true), m, ignored).diagram; d != nil || options.Cycles {
		return d
	}
	return memo.recall(fmt.Sprint(options.Range, false), m, ignored).diagram
}

// Thresholds is sim.Thresholds, remembered.
func (memo *Memo) Thresholds(ctx context.Context, m *models.Model, options sim.ThresholdOptions) (*sim.Diagram, error) {
	if d := memo.Known(m, options); d != nil {
		return d, nil
	}
	d, err := sim.Thresholds(ctx, m, options)
	if err == nil {
		memo.keep(entry{key: fmt.Sprint(options.Range, options.Cycles || !HasHopf(d)), model: m, diagram: d})
	}
	return d, err
}

// HasHopf reports whether a diagram has cycles to follow.
func HasHopf(d *sim.Diagram) bool {
	return slices.ContainsFunc(d.Points, func(p sim.Threshold) bool { return p.Kind == sim.Hopf })
}
