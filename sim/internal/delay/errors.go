package delay

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/dense"
	"epiterm/sim/internal/structure"
)

// ErrorGrowth follows a small error along the trace of a run, by collocation of the linearised equations on the run's own steps.
// It gives the logarithm of the error's size at the end of each step. The error begins one delay after the trace does,
// and stays out of the states that are 0 at its end.
func (t *Trace) ErrorGrowth(ctx context.Context, s *structure.Structure) (times, growths []float64) {
	const rescaleAt = 1e50
	n, delays := t.n, append([]float64{0}, s.Delays()...)
	longest, last := slices.Max(delays), t.At(t.End())
	first := t.stepAt(t.times[0]+longest) + 1
	change, own, inputs := make([]float64, len(t.values)), dense.New(degree*n, degree*n), make([]float64, n+len(s.Lags))
	for i, value := range last {
		change[first*degree*n+i] = value * math.Sin(float64(i+1)) // irregular, so as to have a part along the fastest growth
	}
	var lu dense.LU
	for k, shed := first, 0.0; k < len(t.times)-1 && ctx.Err() == nil; k++ {
		width, begins := t.times[k+1]-t.times[k], (k*degree+1)*n
		unknown := change[begins:][:degree*n]
		clear(own.Data)
		add := func(row, column int, slope float64) {
			if column >= begins {
				own.Row(row)[column-begins] += slope
			} else {
				unknown[row] -= slope * change[column]
			}
		}
		for l := range degree {
			stencils := t.stencils(t.times[k]+nodes[l+1]*width, k, delays)
			t.interpolate(inputs, s, stencils)
			for i := range n {
				for node, slope := range nodeSlopes[l+1] {
					add(l*n+i, (k*degree+node)*n+i, slope)
				}
			}
			slopes, entries := s.DelayedSlopes(inputs)
			for j, e := range entries {
				by := s.Input(e.Column)
				for node, share := range stencils[by.Delay+1].values {
					add(l*n+e.Row, (stencils[by.Delay+1].first+node)*n+by.State, -width*slopes[j]*share)
				}
			}
		}
		if !lu.Factor(own) {
			break
		}
		lu.Solve(unknown)
		size := dense.MaxAbs(unknown)
		if !(size > 0) {
			continue
		}
		if max(size, 1/size) > rescaleAt {
			floats.Scale(1/size, change[t.stepAt(t.times[k+1]-longest)*degree*n:begins+degree*n])
			shed, size = shed+math.Log(size), 1
		}
		times, growths = append(times, t.times[k+1]), append(growths, shed+math.Log(size))
	}
	return times, growths
}

// interpolate reads the inputs of the rates, present and delayed, off the trace.
func (t *Trace) interpolate(inputs []float64, s *structure.Structure, stencils []stencil) {
	for i := range inputs {
		lag := s.Input(i)
		inputs[i] = 0
		for node, share := range stencils[lag.Delay+1].values {
			inputs[i] += share * t.values[(stencils[lag.Delay+1].first+node)*t.n+lag.State]
		}
	}
}

// stencils gives those of the times that lie each of some delays before one in the k-th step.
func (t *Trace) stencils(time float64, k int, delays []float64) []stencil {
	all := make([]stencil, len(delays))
	for i, delay := range delays {
		step := min(t.stepAt(time-delay), k)
		all[i].first = step * degree
		all[i].values, _ = basis((time - delay - t.times[step]) / (t.times[step+1] - t.times[step]))
	}
	return all
}
