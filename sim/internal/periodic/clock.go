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
	// changes are the times, up to the end of that period, at which events change a parameter.
	changes []float64
	// settles tells that the forcing repeats only from some time after the start.
	settles bool
	// timed tells that no switch depends on a state. Then switches holds the times within the period at which they move,
	// and no step need be searched for one. That makes school terms several times quicker.
	timed    bool
	switches []float64
}

// at gives the time a share of the way through the period.
func (c *clock) at(share float64) float64 { return c.first + share*c.period }

// newClock gives the clock at the values of a system, or nil if the forcing does not repeat. One that is switched off takes the fallback.
func (p *Map) newClock(system *models.System, fallback float64) *clock {
	forcing := system.Forcing()
	c := &clock{period: forcing.Period}
	if !forcing.Forced() {
		c.period = cmp.Or(c.period, fallback)
	}
	if !(c.period > 0) {
		return nil
	}
	c.origin, _ = p.model.Span()
	if c.first = c.origin; forcing.Period > 0 {
		c.first, c.settles = forcing.From, forcing.From > c.origin
	}
	if forcing.Events {
		// A whole period on, every parameter that the events set has been set once.
		c.first += c.period
		if event := system.NextStop(c.first - beforeEvent*c.period); event < c.at(1) {
			c.first = event - beforeEvent*c.period
		}
		c.changes = p.parameterChanges(system, c)
	}
	c.switches, c.timed = timedSwitches(system, c)
	return c
}

// same reports whether two clocks have the same times.
func (c *clock) same(other *clock) bool {
	return c.first == other.first && c.period == other.period && c.timed == other.timed &&
		slices.Equal(c.changes, other.changes) && slices.Equal(c.switches, other.switches)
}

// nextSwitch gives the first of the switches after t, or +Inf.
func (c *clock) nextSwitch(t float64) float64 {
	if i, _ := slices.BinarySearch(c.switches, math.Nextafter(t, math.Inf(1))); i < len(c.switches) {
		return c.switches[i]
	}
	return math.Inf(1)
}

// timedSwitches lists the times within the period at which a switch moves, and reports whether time alone moves them all.
func timedSwitches(system *models.System, c *clock) (times []float64, timed bool) {
	const maxSwitches = 1000
	x := system.Start()
	if !system.Watched() {
		return nil, true
	}
	if c.changes != nil || system.Begin(c.first, system.Start()) != nil {
		return nil, false
	}
	low, high := make([]float64, len(x)), slices.Repeat([]float64{math.MaxFloat64}, len(x))
	for t := c.first; len(times) < maxSwitches; {
		next := ode.NextSwitch(system, t, c.at(1), x)
		between := t + (next-t)/math.Pi
		if byStates, _ := system.MaySwitch(between, between, low, high); byStates && next-t > beforeEvent*c.period {
			break
		}
		if t = next; t >= c.at(1) {
			return times, true
		}
		if times = append(times, t); system.Cross(t, system.Start()) != nil {
			break
		}
	}
	return nil, false
}

// parameterChanges plays the events through while the states stand still, and lists the times at which a parameter changes.
func (p *Map) parameterChanges(system *models.System, c *clock) (times []float64) {
	still, x := system.Start(), system.Start()
	if system.Begin(c.origin, x) != nil {
		return nil // a run reports the mistake
	}
	before := slices.Clone(system.Eval(p.parameters, c.origin, nil))
	for t, jumps := c.origin, 0; t < c.at(1) && jumps < maxJumps; jumps++ {
		t = min(system.NextStop(t), c.at(1))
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
