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

// onsetSamples is at how many values along a line the periodic R0 is worked out, to find where it passes 1.
const onsetSamples = 7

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
	case t.forced:
		t.Unsought = "With forcing, only the curve of R₀ = 1 is sought."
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
func (t *tracer) forcedThresholds(l line) (*bifurcation.Diagram, error) {
	d := &bifurcation.Diagram{}
	if t.model.Infected() == nil {
		return d, nil
	}
	along := t.box[l.along]
	excess := func(share float64) float64 {
		value, _ := t.excess(l.at(along.At(share)))
		return value
	}
	var shares, values []float64
	for i := range onsetSamples {
		const aboveZero = 1e-12 // where a rate is 0 there may be no R0
		share := max(float64(i)/(onsetSamples-1), aboveZero)
		value := excess(share)
		if math.IsNaN(value) && (i == 0 || i == onsetSamples-1) {
			share = min(max(share, inset), 1-inset)
			value = excess(share)
		}
		if !math.IsNaN(value) {
			shares, values = append(shares, share), append(values, value)
		}
	}
	if len(values) < onsetSamples {
		d.Warnings = []string{"R₀ could not be worked out at some values."}
	}
	for i := 1; i < len(values); i++ {
		if (values[i-1] < 0) == (values[i] < 0) {
			continue
		}
		const within = 1e-6 // in the logarithm of the share, which finds a threshold however near it is to 0
		root, _ := scalar.Root(func(log float64) float64 { return excess(math.Exp(log)) },
			math.Log(shares[i-1]), math.Log(shares[i]), values[i-1], values[i], within)
		d.Points = append(d.Points, bifurcation.Point{Kind: bifurcation.Transcritical, Value: along.At(math.Exp(root)), Invasion: true, Onset: true})
	}
	return d, nil
}
