package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"epiterm/sim/internal/observations"
)

const (
	// earlyShare is the share of its peak up to which an outbreak grows about exponentially.
	earlyShare = 0.6
	// smoothingShare is the share of a series on either side of a value that is averaged with it.
	smoothingShare = 0.04
	// A wave reaches waveShare of the highest, and between two waves the cases fall to troughShare of the lower.
	waveShare, troughShare = 0.2, 0.5
)

// course is a series as the rise and fall of an outbreak: a running total is turned into its increases.
type course struct {
	times, values []float64
	// size is the fewest people who could give these values.
	size float64
}

func courseOf(o observations.Observed, from float64) course {
	order := make([]int, len(o.Times))
	c := course{times: slices.Clone(o.Times), size: slices.Max(o.Values)}
	floats.ArgsortStable(c.times, order)
	for _, i := range order {
		c.values = append(c.values, o.Values[i])
	}
	switch o.Kind {
	case observations.PerInterval:
		c.size = floats.Sum(o.Values)
	case observations.RunningTotal:
		c.values = increases(c.values)
		if len(c.values) > 1 && c.times[0] == from { // the first total has no interval
			c.times, c.values = c.times[1:], c.values[1:]
		}
	case observations.Level:
	}
	return c
}

// increases gives the rise of each value over the one before, and of the first over 0.
func increases(totals []float64) []float64 {
	out := slices.Clone(totals)
	floats.Sub(out[1:], totals[:len(totals)-1])
	return out
}

// smoothed gives a moving average of the values.
func (c course) smoothed() []float64 {
	reach, out := int(math.Round(smoothingShare*float64(len(c.values)))), make([]float64, len(c.values))
	for i := range out {
		out[i] = stat.Mean(c.values[max(i-reach, 0):min(i+reach+1, len(out))], nil)
	}
	return out
}

// growth fits an exponential to the early values, and gives its rate and its value at the start of the run. Each logarithm
// is weighted by its value, as for counts. If they do not grow, it assumes a rise of about twenty times up to the peak.
func (c course) growth(from float64) (rate, first float64) {
	const assumedRise = 3 // a logarithm
	smooth := c.smoothed()
	peak := floats.MaxIdx(smooth)
	var times, logs, weights []float64
	for i := 0; i <= peak && (i < 2 || smooth[i-1] < earlyShare*smooth[peak]); i++ {
		if smooth[i] > 0 {
			times, logs, weights = append(times, c.times[i]-from), append(logs, math.Log(smooth[i])), append(weights, smooth[i])
		}
	}
	if len(times) > 1 {
		floats.Scale(float64(2*len(weights))/floats.Sum(weights), weights) // gonum takes weights for numbers of values
		if logFirst, slope := stat.LinearRegression(times, logs, weights, false); slope > 0 {
			return slope, math.Exp(logFirst)
		}
	}
	rise := max(c.times[peak]-from, (c.times[len(c.times)-1]-from)/float64(len(c.times)))
	return assumedRise / rise, smooth[peak] * math.Exp(-assumedRise)
}

// middle gives the time by which half of the values' sum is reached, which is near the peak and hardly moved by noise.
func (c course) middle() float64 {
	sums := floats.CumSum(make([]float64, len(c.values)), c.values)
	return c.times[max(slices.IndexFunc(sums, func(sum float64) bool { return sum >= sums[len(sums)-1]/2 }), 0)]
}

// waves counts the times that the values rise high after a deep fall.
func (c course) waves() (count int) {
	smooth := c.smoothed()
	least, crest, trough, falling := waveShare*slices.Max(smooth), 0.0, 0.0, true
	for _, value := range smooth {
		switch {
		case falling && value > least && troughShare*value > trough:
			count, crest, falling = count+1, value, false
		case falling:
			trough = min(trough, value)
		case value < troughShare*crest:
			trough, falling = value, true
		default:
			crest = max(crest, value)
		}
	}
	return count
}

// subsides reports whether the values end well below their peak.
func (c course) subsides() bool {
	smooth := c.smoothed()
	return smooth[len(smooth)-1] < troughShare*slices.Max(smooth)
}

// climbs reports whether the values never fall, and end well above their start, as a running total does.
func (c course) climbs() bool {
	const revisions = 0.02 // the share of its end by which a total may be corrected downward in all
	fall, last := 0.0, c.values[len(c.values)-1]
	for _, step := range increases(c.values)[1:] {
		fall -= min(step, 0)
	}
	return fall <= revisions*last && last > 2*c.values[0]
}
