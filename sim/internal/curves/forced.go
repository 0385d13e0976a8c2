package curves

import (
	"errors"
	"math"

	"epiterm/sim/internal/bifurcation"
	"epiterm/sim/internal/equilibrium"
	"epiterm/sim/internal/nextgen"
	"epiterm/sim/internal/numeric/scalar"
	"epiterm/sim/internal/structure"
)

// lineSamples is at how many values along a line a forced model is measured, to find where its thresholds lie.
const lineSamples = 7

// findForcing looks at the model inside the box, since its forcing may vanish at the present values.
func (t *tracer) findForcing() error {
	m, err := t.box.model(t.model, place{t.box[0].At(innerShares[0]), t.box[1].At(innerShares[1])})
	if err != nil {
		m = t.model
	}
	switch t.forced = m.Forcing().Forced(); {
	case t.forced && m.Delayed():
		return errors.New("thresholds are not sought in a model with both delays and forcing")
	case t.forced && m.Forcing().Period == 0:
		return equilibrium.ErrForced
	case t.forced && len(m.States()) > maxDoublingStates:
		t.Unsought = "With forcing and so many states, only R₀ = 1 is sought."
	case t.forced:
		t.Unsought = "Only R₀ = 1 and first doublings are sought; narrow ones can be missed."
	}
	return nil
}

// excess gives (R0 − 1) / (R0 + 1) for the periodic R0, which unlike its logarithm is defined at 0.
func (t *tracer) excess(at place) (float64, Point) {
	point := Point{Kind: bifurcation.Transcritical, X: at[0], Y: at[1], Period: math.NaN(), Invasion: true, Onset: true}
	m, err := t.box.model(t.model, at)
	if err != nil || m.Forcing().Forced() && m.Forcing().Period == 0 {
		return math.NaN(), point
	}
	r, err := nextgen.Basic(t.ctx, structure.New(m))
	if err != nil {
		return math.NaN(), point
	}
	point.State = r.DiseaseFree
	return 1 - 2/(r.R0+1), point
}

// forcedThresholds finds those on a line through a periodically forced model.
func (t *tracer) forcedThresholds(l line) *bifurcation.Diagram {
	d := &bifurcation.Diagram{}
	if t.model.Infected() != nil {
		var complete bool
		if d.Points, complete = t.zerosAlong(l, t.excess); !complete {
			d.Warnings = []string{"R₀ could not be worked out at some values."}
		}
	}
	if len(t.model.States()) <= maxDoublingStates {
		watched := &doubling{t: t}
		doublings, _ := t.zerosAlong(l, func(at place) (float64, Point) { // the solution need not exist all along
			if t.model.Infected() != nil && watched.solved == nil {
				if excess, _ := t.excess(at); excess < 0 {
					return math.NaN(), Point{}
				}
			}
			return watched.measure(at)
		})
		d.Points = append(d.Points, doublings...)
	}
	return d
}

// zerosAlong locates the changes of sign of a function between some samples of a line. It reports whether all samples had a value.
func (t *tracer) zerosAlong(l line, measure func(place) (float64, Point)) (zeros []bifurcation.Point, complete bool) {
	const (
		aboveZero = 1e-12 // where a rate is 0 the model may be undefined
		// A zero is located in the logarithm of its share, which finds it however near it is to the start of the range.
		within = 1e-5
		// vanished is the most that the function keeps at a true zero. More is left where it jumps.
		vanished = 1e-3
	)
	along, complete := t.box[l.along], true
	var point Point
	var value float64
	at := func(log float64) float64 {
		value, point = measure(l.at(along.At(math.Exp(log))))
		return value
	}
	from, before := math.NaN(), math.NaN()
	for i := range lineSamples {
		share := max(float64(i)/(lineSamples-1), aboveZero)
		after := at(math.Log(share))
		if math.IsNaN(after) && (i == 0 || i == lineSamples-1) {
			share = min(max(share, inset), 1-inset)
			after = at(math.Log(share))
		}
		complete = complete && !math.IsNaN(after)
		if before*after < 0 || after == 0 {
			if scalar.Root(at, from, math.Log(share), before, after, within); math.Abs(value) < vanished {
				zeros = append(zeros, bifurcation.Point{
					Kind: point.Kind, Value: place{point.X, point.Y}[l.along], State: point.State, Invasion: point.Invasion, Onset: point.Onset,
				})
			}
		}
		from, before = math.Log(share), after
	}
	return zeros, complete
}

// forcedPath sets up the curve through one of those thresholds.
func (t *tracer) forcedPath(p bifurcation.Point, at place) (*path, []float64) {
	measure := t.excess
	if p.Kind == bifurcation.PeriodDoubling {
		measure = (&doubling{t: t, guess: p.State}).measure
	}
	return levelThrough(p.Label(), t.box, at, measure)
}
