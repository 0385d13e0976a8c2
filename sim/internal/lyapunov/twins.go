package lyapunov

import (
	"math"
	"slices"

	"epiterm/models"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/structure"
)

const (
	// separation is the relative distance to which the twin is drawn back: small enough to stay linear, and well above rounding.
	separation = 1e-7
	// The wait for the next time of doing so aims at waitSteps of the solver, and at a change in the distance by less than e^waitGrowth.
	waitSteps, waitGrowth = 25, 3
	// firstWait is a share of the model's own span. It is irregular, so as not to fall on events.
	firstWait = 1e-5 * math.Pi
	// apart is the distance at which one twin must have had an event that the other is just about to have.
	apart = 1e-2
	// sameTotal is the relative change below which the events have kept a conserved total.
	sameTotal = 1e-6
	// leastState is too near underflow for a ratio to be of use.
	leastState = 1e-250
)

// twins is two copies of a model side by side, as an ode.Foresighted. The second is drawn back at stops of its own.
type twins struct {
	s       *structure.Structure
	systems [2]*models.System
	byRatio bool      // the states keep their signs
	peak    []float64 // of each state's size, against which it is measured otherwise
	start   []float64

	next, wait float64
	steps      int  // since the last stop of its own
	postponed  bool // that stop has been put off
	// growths holds the logarithm of the factor by which an error has grown until each of the times.
	times, growths []float64

	values  []float64
	entries []models.Entry
}

func newTwins(s *structure.Structure, span float64) *twins {
	return &twins{
		s: s, systems: [2]*models.System{s.Model.NewSystem(), s.Model.NewSystem()},
		byRatio: s.KeepsSigns(), peak: make([]float64, s.N), wait: firstWait * span,
	}
}

func (p *twins) part(x []float64, k int) []float64 { return x[k*p.s.N:][:p.s.N] }

func (p *twins) observe(step *ode.Step) bool {
	p.steps++
	for i := range p.peak {
		p.peak[i] = max(p.peak[i], math.Abs(step.After[i]))
	}
	return true
}

// size gives what a difference in a state is measured against. It is 0 for a state that is absent.
func (p *twins) size(x []float64, i int) float64 {
	switch {
	case !p.byRatio:
		return p.peak[i]
	case x[i] < leastState:
		return 0
	}
	return x[i]
}

func (p *twins) distance(x, twin []float64) (length float64) {
	for _, i := range p.s.Whole.States {
		if size := p.size(x, i); size > 0 {
			length = math.Hypot(length, (twin[i]-x[i])/size)
		}
	}
	return length
}

// drawBack notes how far the twin has moved away, and sets it at the usual distance in the same direction.
func (p *twins) drawBack(t float64, x, twin []float64) {
	distance, growth := p.distance(x, twin), 0.0
	if p.postponed = distance > apart && !p.postponed; p.postponed {
		p.next = t + p.wait/waitSteps
		return
	}
	if distance > 0 {
		growth = math.Log(distance / separation)
		total := growth
		if len(p.growths) > 0 {
			total += p.growths[len(p.growths)-1]
		}
		p.times, p.growths = append(p.times, t), append(p.growths, total)
	} else {
		for _, i := range p.s.Whole.States {
			twin[i] = x[i] + separation*p.size(x, i)*(1+math.Sin(float64(3*i))/2) // irregular, so as not to keep a symmetry
		}
	}
	p.keepTotals(x, twin)
	if distance = p.distance(x, twin); distance > 0 {
		for i := range twin {
			if twin[i] = x[i] + (twin[i]-x[i])*separation/distance; p.size(x, i) == 0 || !p.s.Whole.Has(i) {
				twin[i] = x[i]
			}
		}
	}
	p.wait *= max(min(2, waitSteps/float64(p.steps+1), waitGrowth/math.Abs(growth)), 0.25)
	p.next, p.steps = t+p.wait, 0
}

// keepTotals gives the twin the run's conserved totals. An error in one would never fade, and would hide a negative exponent.
func (p *twins) keepTotals(x, twin []float64) {
	for _, law := range p.s.Whole.Laws {
		if total := law.Total(p.start); math.Abs(law.Total(x)-total) > sameTotal*math.Abs(total) {
			continue
		}
		// Each state makes up for the excess in proportion to its size, so that a rare one is not swamped.
		excess, weight := 0.0, 0.0
		for k, i := range law.States {
			share := law.Weights[k] * p.size(x, i)
			excess, weight = excess+law.Weights[k]*(twin[i]-x[i]), weight+share*share
		}
		for k, i := range law.States {
			if size := p.size(x, i); size > 0 && weight > 0 {
				twin[i] -= excess * law.Weights[k] * size * size / weight
			}
		}
	}
}

func (p *twins) Begin(t float64, x []float64) error {
	p.next, p.start = t+p.wait, slices.Clone(p.part(x, 0))
	for k, system := range p.systems {
		if err := system.Begin(t, p.part(x, k)); err != nil {
			return err
		}
	}
	return nil
}

func (p *twins) Cross(t float64, x []float64) error {
	if t >= p.next {
		p.drawBack(t, p.part(x, 0), p.part(x, 1))
	}
	for k, system := range p.systems {
		if err := system.Cross(t, p.part(x, k)); err != nil {
			return err
		}
	}
	return nil
}

func (p *twins) NextStop(t float64) float64 {
	return min(p.next, p.systems[0].NextStop(t), p.systems[1].NextStop(t))
}

func (p *twins) Rates(t float64, x, rates []float64) {
	for k, system := range p.systems {
		system.Rates(t, p.part(x, k), p.part(rates, k))
	}
}

func (p *twins) Jacobian(t float64, x []float64) ([]float64, []models.Entry) {
	first, entries := p.systems[0].Jacobian(t, p.part(x, 0))
	second, _ := p.systems[1].Jacobian(t, p.part(x, 1))
	if p.entries == nil {
		p.entries = slices.Clone(entries)
		for _, e := range entries {
			p.entries = append(p.entries, models.Entry{Row: p.s.N + e.Row, Column: p.s.N + e.Column})
		}
	}
	p.values = append(append(p.values[:0], first...), second...)
	return p.values, p.entries
}

func (p *twins) Drift(t float64, x []float64) []float64 {
	return slices.Concat(p.systems[0].Drift(t, p.part(x, 0)), p.systems[1].Drift(t, p.part(x, 1)))
}

func (p *twins) Turnover(t float64, x []float64) []float64 {
	return slices.Concat(p.systems[0].Turnover(t, p.part(x, 0)), p.systems[1].Turnover(t, p.part(x, 1)))
}

func (p *twins) Switched(t float64, x []float64) bool {
	return p.systems[0].Switched(t, p.part(x, 0)) || p.systems[1].Switched(t, p.part(x, 1))
}

func (p *twins) Matters(t float64, x []float64, share float64) bool {
	return p.systems[0].Matters(t, p.part(x, 0), share) || p.systems[1].Matters(t, p.part(x, 1), share)
}

// The twin is so close that the run alone can tell what lies ahead.

func (p *twins) Watched() bool { return p.systems[0].Watched() }

func (p *twins) OneWay(from, until float64, path func(state int) []float64) bool {
	return p.systems[0].OneWay(from, until, path)
}

func (p *twins) NextPulse(t, until float64, x []float64) float64 {
	return p.systems[0].NextPulse(t, until, p.part(x, 0))
}

func (p *twins) Chatter(t float64, x []float64) error { return p.systems[0].Chatter(t, p.part(x, 0)) }
