package delay

import (
	"math"
	"slices"
	"sort"

	"epiterm/sim/internal/numeric/ode"
)

// Trace is a stretch of a run, with a polynomial for each step. The zero value is empty.
type Trace struct {
	times  []float64 // at which the steps begin, and the last one ends
	values []float64 // the states at the nodes of all steps
	n      int
}

// Add appends the next step.
func (t *Trace) Add(step *ode.Step) {
	if t.times == nil {
		t.times, t.values, t.n = []float64{step.From}, slices.Clone(step.Before), len(step.Before)
	}
	if step.To == step.From {
		return
	}
	t.times = append(t.times, step.To)
	for _, node := range nodes[1:] {
		t.values = append(t.values, step.After...)
		step.At(step.From+node*(step.To-step.From), t.values[len(t.values)-t.n:])
	}
}

// End gives the time that the trace has reached.
func (t *Trace) End() float64 { return t.times[len(t.times)-1] }

func (t *Trace) stepAt(time float64) int {
	return min(max(sort.SearchFloat64s(t.times, time)-1, 0), len(t.times)-2)
}

// At gives the states at a time. Between positive values it stays positive.
func (t *Trace) At(time float64) []float64 {
	k, x := t.stepAt(time), make([]float64, t.n)
	shares, _ := basis(min(max((time-t.times[k])/(t.times[k+1]-t.times[k]), 0), 1))
	for i := range x {
		least := math.Inf(1)
		for l, share := range shares {
			value := t.values[(k*degree+l)*t.n+i]
			x[i], least = x[i]+share*value, min(least, value)
		}
		if least > 0 {
			x[i] = max(x[i], least/2)
		}
	}
	return x
}

// Range gives the least and the greatest of each state, from the step that holds a time on.
func (t *Trace) Range(since float64) (low, high []float64) {
	values := t.values[t.stepAt(since)*degree*t.n:]
	low, high = slices.Clone(values[:t.n]), slices.Clone(values[:t.n])
	for k, value := range values {
		low[k%t.n], high[k%t.n] = min(low[k%t.n], value), max(high[k%t.n], value)
	}
	return low, high
}

// Rises gives the latest times, from the last one back, at which a state rose through a level.
func (t *Trace) Rises(state int, level float64, most int) (times []float64) {
	timeOf := func(node int) float64 {
		k := min(node/degree, len(t.times)-2)
		return t.times[k] + nodes[node-k*degree]*(t.times[k+1]-t.times[k])
	}
	for node := len(t.values)/t.n - 1; node > 0 && len(times) < most; node-- {
		if before, after := t.values[(node-1)*t.n+state], t.values[node*t.n+state]; before < level && after >= level {
			times = append(times, timeOf(node-1)+(timeOf(node)-timeOf(node-1))*(level-before)/(after-before))
		}
	}
	return times
}
