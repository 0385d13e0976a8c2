package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"epiterm/models"
)

const (
	// leapChange is the greatest relative change of a count that one leap is expected to make.
	leapChange = 0.015
	// leapWorth is the least number of events for which a leap is taken. Smaller populations run exactly.
	leapWorth = 100
	leapCost  = 20
	// critical is the count below which a state loses individuals one at a time.
	critical = 10
)

// leaper is the room that leaps need.
type leaper struct{ drift, noise, drain, middle, draws []float64 }

// leap fires many events at once, if that is worth it, with the step of Cao, Gillespie and Petzold
// (J. Chem. Phys. 124, 2006) and the rates at its midpoint. A leap that would overdraw a state is halved.
func (w *walker) leap(stop float64) bool {
	if slices.Max(w.counts) < 20*leapWorth {
		return false
	}
	total := w.measure(w.t, w.x)
	length, scarce := w.leapLength()
	if w.forcing.Clock {
		length = min(length, w.horizon())
	}
	if w.recorded < len(w.times) && w.times[w.recorded] == w.t {
		w.advance(math.Nextafter(w.t, math.Inf(1)))
	}
	if w.recorded < len(w.times) {
		stop = min(stop, w.times[w.recorded])
	}
	for ; length*total >= leapWorth && w.t < stop; length /= 2 {
		single := w.t + w.random.ExpFloat64()/scarce
		if end := min(w.t+length, single, stop); w.draw(end-w.t, end == single, scarce) {
			w.advance(end)
			for k, times := range w.draws {
				w.fire(k, times)
			}
			w.leaped = true
			return true
		}
		w.measure(w.t, w.x)
	}
	return false
}

func (w *walker) isScarce(k int) bool {
	from, _ := w.ends(k)
	return from != models.Outside && w.counts[from] < critical
}

// leapLength also returns the summed hazard of the flows out of nearly empty states.
func (w *walker) leapLength() (length, scarce float64) {
	if n := len(w.counts); w.drift == nil {
		w.leaper = leaper{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, len(w.flows))}
	}
	clear(w.drift)
	clear(w.noise)
	clear(w.drain)
	for k, hazard := range w.hazards {
		from, to := w.ends(k)
		hazard = math.Abs(hazard)
		if w.isScarce(k) {
			scarce += hazard
			continue
		}
		if from != models.Outside {
			w.drift[from] -= hazard
			w.noise[from] += hazard
			w.drain[from] += hazard
		}
		if to != models.Outside {
			w.drift[to], w.noise[to] = w.drift[to]+hazard, w.noise[to]+hazard
		}
	}
	length = math.Inf(1)
	for i, count := range w.counts {
		// The last bound keeps a leap stable where large gains and losses cancel.
		room := max(leapChange*count, 1)
		length = min(length, room/math.Abs(w.drift[i]), room*room/w.noise[i], 0.2*max(count, 1)/w.drain[i])
	}
	return length, scarce
}

// draw picks how often each flow fires, with one scarce flow among them if single, and reports whether no count would go negative.
func (w *walker) draw(length float64, single bool, scarce float64) bool {
	clear(w.draws)
	for k, pick := 0, scarce*w.random.Float64(); single && k < len(w.flows) && pick >= 0; k++ {
		if w.isScarce(k) {
			pick -= math.Abs(w.hazards[k])
			w.draws[k] = float64(oneIf(pick < 0))
		}
	}
	for i, count := range w.counts {
		w.middle[i] = max(count+w.drift[i]*length/2, 0) / w.size
	}
	w.measure(w.t+length/2, w.middle)
	after := w.middle // which has served its turn
	copy(after, w.counts)
	for k, hazard := range w.hazards {
		if mean := math.Abs(hazard) * length; mean > 0 && !w.isScarce(k) {
			w.draws[k] = distuv.Poisson{Lambda: mean, Src: w.source}.Rand()
		}
		from, to := w.ends(k)
		if from != models.Outside {
			after[from] -= w.draws[k]
		}
		if to != models.Outside {
			after[to] += w.draws[k]
		}
	}
	return slices.Min(after) >= 0
}
