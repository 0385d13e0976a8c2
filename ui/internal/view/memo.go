package view

import (
	"context"
	"slices"
	"sync"

	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/report"
	"epiterm/ui/internal/view/ahead"
	"epiterm/ui/internal/view/metrics"
)

// Memo remembers slow results that hold for any value of the fields that they range over, so that moving one of those
// fields costs nothing. The zero Memo is empty and ready, and any number of goroutines may share it.
type Memo struct {
	diagrams   cache[diagramKey, sim.Diagram]
	attractors cache[attractorKey, sim.Attractor]
	courses    cache[attractorKey, []course]
	choices    cache[metrics.Wish, metrics.Map]
	planes     cache[planeKey, sim.Plane]
	influences cache[influencesKey, sim.Influences]
	limits     cache[sim.Method, sim.StepLimits]
	pins       cache[pinnedKey, pinnedRun]
	flows      cache[flowsKey, report.Flows]
	outlooks   cache[ahead.Request, ahead.Outlook]
}

// A key holds all that a result depends on, apart from the model.
type (
	diagramKey struct {
		along sim.Range
		// complete tells that no cycles are missing: they were followed, or there are none.
		complete bool
	}
	attractorKey struct {
		along     sim.Range
		quantity  string
		tolerance sim.Tolerance
	}
	planeKey struct {
		x, y      sim.Range
		metric    string
		tolerance sim.Tolerance
	}
	influencesKey struct {
		metric    string
		tolerance sim.Tolerance
	}
)

// cacheSize is how many results of one kind are kept. It leaves room for a diagram for every slider of a large model.
const cacheSize = 96

// cache holds the latest results of one kind.
type cache[Key comparable, Result any] struct {
	mutex   sync.Mutex
	entries []entry[Key, Result]
}

type entry[Key comparable, Result any] struct {
	key    Key
	model  *models.Model
	result *Result
}

// recall gives the newest result that has the key and was found for a model that serves, or else nil.
func (c *cache[Key, Result]) recall(key Key, serves func(*models.Model) bool) *Result {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, e := range slices.Backward(c.entries) {
		if e.key == key && serves(e.model) {
			return e.result
		}
	}
	return nil
}

// keep adds a result, and drops the oldest if the cache is full.
func (c *cache[Key, Result]) keep(key Key, m *models.Model, result *Result) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.entries = append(c.entries[max(len(c.entries)-cacheSize+1, 0):], entry[Key, Result]{key, m, result})
}

// SameBut accepts a model that has the equations of m, and is the same in all fields but the ignored ones.
// A field that follows its formula is not the same as one that is fixed at that value: they part when another field moves.
func SameBut(m *models.Model, ignored ...int) func(*models.Model) bool {
	return func(other *models.Model) bool {
		fields, related := m.Differences(other)
		for field := 0; related && field < len(m.Fields()); field++ {
			if m.Changed(field) != other.Changed(field) && m.Follows(field) != other.Follows(field) {
				fields = append(fields, field)
			}
		}
		return related && !slices.ContainsFunc(fields, func(field int) bool { return !slices.Contains(ignored, field) })
	}
}

// fieldsOfKind lists a model's fields of one kind.
func fieldsOfKind(m *models.Model, kind models.FieldKind) (fields []int) {
	for i, field := range m.Fields() {
		if field.Kind == kind {
			fields = append(fields, i)
		}
	}
	return fields
}

// Known gives a diagram if it is remembered, with its cycles if those are.
func (memo *Memo) Known(m *models.Model, options sim.ThresholdOptions) *sim.Diagram {
	serves := SameBut(m, append(fieldsOfKind(m, models.EndTime), options.Range.Field)...)
	if d := memo.diagrams.recall(diagramKey{options.Range, true}, serves); d != nil || options.Cycles {
		return d
	}
	return memo.diagrams.recall(diagramKey{options.Range, false}, serves)
}

// Thresholds is sim.Thresholds, remembered.
func (memo *Memo) Thresholds(ctx context.Context, m *models.Model, options sim.ThresholdOptions) (*sim.Diagram, error) {
	if d := memo.Known(m, options); d != nil {
		return d, nil
	}
	d, err := sim.Thresholds(ctx, m, options)
	if err == nil {
		slider := Slider(m, d.Range.Field) // cycles may come in from the rest of it
		whole := d.Range.Low <= slider.Low && d.Range.High >= slider.High
		memo.diagrams.keep(diagramKey{options.Range, options.Cycles || whole && !MayHaveCycles(d) && !report.IsForced(d)}, m, d)
	}
	return d, err
}

// MayHaveCycles reports whether a diagram shows signs of cycles to follow: a Hopf point, or runs that do not settle.
func MayHaveCycles(d *sim.Diagram) bool {
	return slices.ContainsFunc(d.Regimes, func(s sim.Stretch) bool { return s.Regime == sim.Oscillates }) ||
		slices.ContainsFunc(d.Points, func(p sim.Threshold) bool { return p.Kind == sim.Hopf })
}
