// Package lyapunov measures the leading Lyapunov exponent of a run, free or forced: the rate at which a small error grows.
//
// A twin runs beside the run, and is drawn back towards it whenever the two have moved apart or together (Benettin, Galgani
// and Strelcyn, Physical Review A 14, 1976). The twin has its own events and switches, so those need no derivatives.
package lyapunov

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"epiterm/sim/internal/message"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/structure"
)

const (
	// Steps is a number of solver steps that gives the exponent of a small chaotic model to a percent or two.
	Steps = 60_000
	// tolerance can be loose: the twins share every step, so their difference is far more exact than either of them.
	tolerance = 1e-7
	// The run is cut into so many batches of equal length. The first are left out, as it is still on its way then.
	batches, skipped = 20, 3
	// An exponent is told from 0 if it is so many standard errors away, and comes to leastGrowth over the
	// batches together. That is a factor of 5e8, which neither shear nor a passing swing explains.
	standardErrors, leastGrowth = 4, 20
	// Chaos has ended if for calmBatches or more the error's logarithm has grown by no more than its swing round a cycle.
	calmBatches, swing = 2, 5
)

// Exponent is a leading Lyapunov exponent, per unit of time. Counts are compared by their ratios, so that
// a deep trough weighs as much as a peak. A state that is dying out therefore adds the exponent 0.
type Exponent struct {
	Value, Error float64 // the latter is a standard error
	// Span is the length of time over which it was measured, and Last the state at which the run was left.
	Span float64
	Last []float64
	// Transient is how long the run was chaotic before it calmed down, or 0 if it did not. The exponent is that of the time after.
	Transient float64
}

// Chaotic reports whether small errors surely grow.
func (e Exponent) Chaotic() bool { return e.Value > 0 && !e.Neutral() }

// Neutral reports whether the exponent cannot be told from 0, as on a torus or a free cycle.
func (e Exponent) Neutral() bool {
	return math.Abs(e.Value) <= standardErrors*e.Error || math.Abs(e.Value)*e.Span < leastGrowth
}

// Horizon is the time in which an error grows tenfold.
func (e Exponent) Horizon() float64 { return math.Ln10 / e.Value }

// ErrUnmeasured is the answer where a run is too short to be cut into batches, or has nothing that could be disturbed.
var ErrUnmeasured = errors.New("the run gives no Lyapunov exponent")

// Leading measures the exponent of the run from a state at the model's starting time, with all its events, for so many solver steps.
// States that are absent from the run stay absent from its twin.
func Leading(ctx context.Context, s *structure.Structure, start []float64, steps int) (Exponent, error) {
	const forever = 1e12   // times the model's own span
	if s.Model.Delayed() { // the twin would need a past of its own
		return Exponent{}, message.NotForDelays("Lyapunov exponent")
	}
	from, until := s.Model.Span()
	p, x := newTwins(s, until-from), slices.Concat(start, start)
	options := ode.Options{RelTol: tolerance, MaxSteps: steps, NonNegative: p.byRatio}
	_, err := ode.New(p, len(x), options).Solve(ctx, from, from+forever*(until-from), x, p.observe)
	if failure, ok := errors.AsType[ode.Failure](err); err != nil && (!ok || failure.Cause != ode.TooLong) {
		return Exponent{}, err
	}
	if len(p.times) < 2*batches {
		return Exponent{}, ErrUnmeasured
	}
	e := estimate(p.times, p.growths)
	e.Last = x[:s.N]
	return e, nil
}

// Of gives the exponent from the logarithm of a small error at rising times.
func Of(times, growths []float64) (Exponent, error) {
	if len(times) < 2*batches {
		return Exponent{}, ErrUnmeasured
	}
	return estimate(times, growths), nil
}

// estimate gives the mean slope of the logarithm of the error against the time, with the standard error of the batches' slopes.
func estimate(times, growths []float64) (e Exponent) {
	length := (times[len(times)-1] - times[0]) / batches
	growthAt := func(batch int) float64 {
		t := times[0] + float64(batch)*length
		i, _ := slices.BinarySearch(times, t)
		i = min(max(i, 1), len(times)-1)
		return growths[i-1] + (growths[i]-growths[i-1])*(t-times[i-1])/(times[i]-times[i-1])
	}
	slopes, grown := make([]float64, batches), make([]float64, batches+1)
	for k := range slopes {
		grown[k+1] = growthAt(k+1) - growths[0]
		slopes[k] = (grown[k+1] - grown[k]) / length
	}
	first, most := skipped, slices.Max(grown)
	calm := slices.IndexFunc(grown, func(growth float64) bool { return growth > most-swing })
	missed := most / float64(calm) * float64(batches-calm) // the growth that would have followed at the earlier rate
	if calm <= batches-calmBatches && most > leastGrowth && missed > leastGrowth {
		first, e.Transient = min(max(calm+1, skipped), batches-calmBatches), float64(calm)*length
	}
	mean, deviation := stat.MeanStdDev(slopes[first:], nil)
	count := float64(batches - first)
	e.Value, e.Error, e.Span = mean, deviation/math.Sqrt(count), count*length
	return e
}
