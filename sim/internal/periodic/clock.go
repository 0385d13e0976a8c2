package periodic

import (
	"cmp"
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
)

const (
	// beforeEvent is the share of a period by which the map starts ahead of an event. So the order of the two never hangs on
	// rounding, a state that the event empties still has a logarithm, and the start moves with the event if a field does that.
	beforeEvent = 1e-6 * math.Pi
	// maxJumps limits the events that are replayed to learn how the parameters stand.
	maxJumps = 20_000
)

// clock is the timing of the forcing at one value of the fields.
type clock struct {
	origin        float64 // the start of the run
	first, period float64 // the period over which the map goes
	// changes are the times, up to the end of that period, at which time alone makes events change a parameter.
	changes []float64
	// settles tells that the forcing repeats only from some time after the start.
	settles bool
}

// at gives the time a share of the way through the period.
func (c *clock) at(share float64) float64 { return c.first + share*c.period }

// newClock gives the clock of a model, or nil if its forcing does not repeat. A model whose forcing is switched off takes the fallback period.
func (p *Map) newClock(m *models.Model, fallback float64) *clock {
	forcing := m.Forcing()
	c := &clock{period: forcing.Period}
	if !forcing.Forced() {
		c.period = cmp.Or(c.period, fallback)
	}
	if !(c.period > 0) {
		return nil
	}
	c.origin, _ = m.Span()
	c.first = c.origin
	if forcing.Events {
		system := m.NewSystem()
		// A whole period on, every parameter that the events set has been set once.
		c.first += c.period
		if event := system.NextStop(c.first - beforeEvent*c.period); event < c.at(1) {
			c.first = event - beforeEvent*c.period
		}
		c.changes = p.parameterChanges(system, c)
	}
	return c
}

// parameterChanges plays the events through while the states stand still, and lists the times at which a parameter changes.
func (p *Map) parameterChanges(system *models.System, c *clock) (times []float64) {
	still, x := system.Start(), system.Start()
	if system.Begin(c.origin, x) != nil {
		return nil // a run reports the mistake
	}
	before := slices.Clone(system.Eval(p.parameters, c.origin, nil))
	for t, jumps := c.origin, 0; t < c.at(1) && jumps < maxJumps; jumps++ {
		next := min(system.NextStop(t), c.at(1))
		if system.Watched() {
			next = ode.NextSwitch(system, t, next, still)
		}
		t = next
		copy(x, still)
		if system.Cross(t, x) != nil {
			break
		}
		if now := system.Eval(p.parameters, t, nil); !slices.Equal(now, before) {
			times = append(times, t)
			copy(before, now)
		}
	}
	return times
}
