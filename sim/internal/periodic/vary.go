package periodic

import "epiterm/models"

// variation is the field, if any, whose value moves.
type variation struct {
	field int // or -1
	value float64
	// retimes tells that the clock depends on the field, and reweighs that the weights of a conserved total do.
	retimes, reweighs bool
	timer             *models.System // from which clocks are read
}

// Vary lets Set move a field. The other value is one that the field may well have, and shows what depends on it.
func (p *Map) Vary(field int, other float64) error {
	m, err := p.model.With(field, other)
	if err != nil {
		return err
	}
	c := p.newClock(m.NewSystem(), 0)
	if c == nil {
		return ErrNotPeriodic
	}
	whole, own := p.everything(), p.model.Value(field)
	p.variation = variation{field: field, value: own, timer: p.model.NewSystem()}
	p.retimes = !c.same(p.clock)
	laws := p.lawsAmong(whole)
	p.Set(other)
	p.reweighs = !sameLaws(laws, p.lawsAmong(whole))
	p.Set(own)
	return nil
}

// Set gives the field of Vary a value, and reports whether the forcing repeats there.
func (p *Map) Set(value float64) bool {
	if p.field < 0 || value == p.value {
		return true
	}
	c := p.clockAt(value)
	if c == nil {
		return false
	}
	p.value, p.clock = value, c
	p.s.System.Set(p.field, value)
	return true
}

// clockAt gives the clock at a value of the field, or nil if the forcing does not repeat there.
func (p *Map) clockAt(value float64) *clock {
	if !p.retimes {
		return p.clock
	}
	p.timer.Set(p.field, value)
	return p.newClock(p.timer, p.clock.period)
}
