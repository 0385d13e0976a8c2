// Package ahead lays a forecast, and a scenario beside it, on the Time view's charts, and decides how far they reach.
package ahead

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim"
)

// Off is the length that asks for no forecast.
const Off Length = "off"

const (
	// By default a forecast is half as long as the data. After few rows it is as long as they are, up to shortest intervals.
	shortest = 7
	// It reaches the rows that a window leaves out, up to farthest times the length of the window.
	farthest = 2
	// Longest is the most reporting intervals that sim forecasts.
	Longest = 1000
)

// Length is how many reporting intervals a forecast covers: a number, Off, or nothing for the default.
type Length string

// ParseLength reads a length. Both 0 and off mean Off.
func ParseLength(written string) (Length, error) {
	n, err := strconv.Atoi(written)
	switch {
	case Length(written) == Off || err == nil && n == 0:
		return Off, nil
	case err != nil || n < 0 || n > Longest:
		return "", fmt.Errorf("a forecast covers a whole number of reporting intervals, from 1 to %d; 0 turns it off", Longest)
	}
	return Length(strconv.Itoa(n)), nil
}

// Asked reports whether a number of intervals was given.
func (l Length) Asked() bool { return l != "" && l != Off }

// Intervals gives the number of reporting intervals for some data.
func (l Length) Intervals(data *sim.Data) int {
	if l != "" {
		n, _ := strconv.Atoi(string(l)) // Off gives 0
		return n
	}
	n := 0
	for k, o := range data.Observations {
		rows := len(o.Times)
		later, _ := heldOut(data, k)
		n = max(n, (rows+1)/2, min(rows, shortest), min(len(later), farthest*rows))
	}
	return min(n, Longest)
}

// heldOut gives the rows of a column that come after those which were fitted.
func heldOut(data *sim.Data, k int) (times, values []float64) {
	if data.Whole == nil {
		return nil, nil
	}
	all := data.Whole.Observations[k]
	last, _ := slices.BinarySearch(all.Times, slices.Max(data.Observations[k].Times))
	return all.Times[last+1:], all.Values[last+1:]
}

// Today gives the time of the last observation.
func Today(data *sim.Data) float64 {
	today := math.Inf(-1)
	for _, o := range data.Observations {
		today = max(today, slices.Max(o.Times))
	}
	return today
}

// End gives about the time at which a forecast ends, by the median gap between rows. Calendar months may end a little later.
func (l Length) End(data *sim.Data) float64 {
	end := Today(data)
	for _, o := range data.Observations {
		if n := len(o.Times) - 1; n > 0 {
			gaps := floats.SubTo(make([]float64, n), o.Times[1:], o.Times[:n])
			slices.Sort(gaps)
			end = max(end, o.Times[n]+float64(l.Intervals(data))*gaps[n/2])
		}
	}
	return end
}
