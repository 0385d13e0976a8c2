package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Tick is a labelled value.
type Tick struct {
	Value float64
	Label string
}

// Ticks gives round values on the axis, with up to so many gaps between them, or more if it takes that to show a scale.
func (a Axis) Ticks(gaps int) (ticks []Tick) {
	ticks = a.dateTicks(gaps)
	for more := 0; len(ticks) < 2 && more < 3; more++ {
		ticks = nil
		for _, value := range a.roundValues(max(gaps, 1) + more) {
			if onAxis(a.Share(value)) && (ticks == nil || value > ticks[len(ticks)-1].Value) {
				ticks = append(ticks, Tick{value, tickLabel(value)})
			}
		}
	}
	if len(ticks) < 2 {
		return a.ends()
	}
	return ticks
}

// roundValues gives the values for ticks, of which some may lie beyond the axis.
func (a Axis) roundValues(gaps int) (values []float64) {
	switch {
	case a.Knee > 0 && (a.Low > 0 && a.High < 10*a.Low || a.High < 0 && a.Low > 10*a.High || max(-a.Low, a.High) < 5*a.Knee):
		// Zoomed in so far, the axis is nearly even.
	case a.Knee > 0:
		// Within three knees of 0, a tick would crowd that of 0.
		decades := Axis{Low: 3 * a.Knee, High: max(-a.Low, a.High, 30*a.Knee), Log: true}.decades(max(gaps/2, 1))
		for _, value := range slices.Backward(decades) {
			values = append(values, -value)
		}
		return append(append(values, 0), decades...)
	case a.Log && a.High >= 10*a.Low:
		return a.decades(gaps)
	}
	step := RoundStep((a.High/2 - a.Low/2) / float64(gaps) * 2) // in halves, so that the difference cannot overflow
	first := math.Ceil(a.Low/step - slack)
	for k := range gaps + 1 {
		values = append(values, multiple(first+float64(k), step))
	}
	return values
}

// decades gives powers of ten, and 2 and 5 times each if there is room for three gaps to a decade.
func (a Axis) decades(gaps int) (values []float64) {
	low, high := math.Floor(math.Log10(a.Low)+slack), math.Floor(math.Log10(a.High)+slack)
	step := max(RoundStep(max(high-low, 1)/float64(gaps)), 1)
	for power := math.Ceil(low/step) * step; power <= high; power += step {
		values = append(values, math.Pow10(int(power)))
		if 3*(high-low) <= float64(gaps) {
			values = append(values, multiple(2, math.Pow10(int(power))), multiple(5, math.Pow10(int(power))))
		}
	}
	return values
}

// ends gives two ticks near the axis's ends, for where evenly spaced ones do not serve. Each is the roundest in its fifth of the axis.
func (a Axis) ends() []Tick {
	const reach = 0.2
	low, high := roundest(a.Low, a.Value(reach)), roundest(a.Value(1-reach), a.High)
	return []Tick{{low, tickLabel(low)}, {high, tickLabel(high)}}
}

// roundest gives a value between two others with as few digits as can be, and of those one that ends in 5 if it can.
func roundest(low, high float64) float64 {
	if low <= 0 && high >= 0 {
		return 0
	}
	top := int(math.Floor(math.Log10(max(-low, high))))
	for power := top + 1; power > top-mostDigits; power-- {
		for _, step := range []float64{math.Pow10(power), math.Pow10(power) / 2} {
			if value := Tidy(math.Ceil(low/step)*step, mostDigits); value >= low && value <= high {
				return value
			}
		}
	}
	return low
}

// Name writes a value with four digits, or as many more as it takes to be right to a thousandth of the axis.
// On an axis of dates it writes the day.
func (a Axis) Name(value float64) string {
	if a.Dated() {
		return a.Calendar.Short(value)
	}
	digits := 4
	for digits < mostDigits && math.Abs(a.Share(Tidy(value, digits))-a.Share(value)) > 1e-3 {
		digits++
	}
	return tickLabel(Tidy(value, digits))
}

// mostDigits is as many digits as a float64 is sure to keep.
const mostDigits = 15

// tickLabel gives no more digits than the value has. Five thousand is 5000, and five million 5e6.
func tickLabel(value float64) string {
	size, sign := Tidy(math.Abs(value), mostDigits), ""
	if value < 0 {
		sign = "−"
	}
	if size >= 1 && size < 1e6 {
		return sign + strconv.FormatFloat(size, 'f', -1, 64)
	}
	digits := 1
	for digits < mostDigits && Tidy(size, digits) != size {
		digits++
	}
	label := strconv.FormatFloat(size, 'g', digits, 64)
	if mantissa, exponent, ok := strings.Cut(label, "e"); ok {
		power, _ := strconv.Atoi(exponent) // such as +06
		label = mantissa + "e" + strconv.Itoa(power)
	}
	return sign + label
}
