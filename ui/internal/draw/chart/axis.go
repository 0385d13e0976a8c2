package chart

import (
	"math"
	"strconv"
	"strings"

	"epiterm/internal/calendar"
)

// slack is the rounding error that is forgiven, as a share of an axis or of a step. Without it, a value that lies exactly on
// an axis's end or on a round number, such as 0.1 + 0.2 on 0.3, could fall on the wrong side.
const slack = 1e-9

// Axis is a range of values, and how it is spread over a length.
type Axis struct {
	// Label is a symbol, or the result of Describe.
	Label     string
	Low, High float64
	Log       bool
	// Knee, if set, makes the axis even within that distance of 0 and logarithmic beyond, on both sides.
	Knee float64
	// Calendar, if there is one, has the values shown as dates.
	Calendar calendar.Calendar
}

// labelJoint stands between a label's symbol and its meaning.
const labelJoint = ", "

// Describe makes an axis's label of a symbol and its meaning, which may be empty.
func Describe(symbol, meaning string) string {
	if meaning == "" {
		return symbol
	}
	return symbol + labelJoint + meaning
}

// Symbol gives the label without its meaning, for where there is little room.
func (a Axis) Symbol() string {
	symbol, _, _ := strings.Cut(a.Label, labelJoint)
	return symbol
}

// warp takes a value to a scale on which the axis is even.
func (a Axis) warp(value float64) float64 {
	switch {
	case a.Log:
		const tiny = 1e-320 // stands for 0 and below, which then lie far under the axis and can be clipped
		return math.Log(max(value, tiny))
	case a.Knee > 0:
		return math.Asinh(value / a.Knee)
	}
	return value / 2 // so that no difference overflows
}

// Share tells how far along the axis a value lies, from 0 to 1.
func (a Axis) Share(value float64) float64 {
	return (a.warp(value) - a.warp(a.Low)) / (a.warp(a.High) - a.warp(a.Low))
}

// Value is the inverse of Share.
func (a Axis) Value(share float64) float64 {
	warped := a.warp(a.Low) + share*(a.warp(a.High)-a.warp(a.Low))
	switch {
	case a.Log:
		return math.Exp(warped)
	case a.Knee > 0:
		return a.Knee * math.Sinh(warped)
	}
	return 2 * warped
}

// onAxis reports whether a share lies between the ends of its axis.
func onAxis(share float64) bool { return share > -slack && share < 1+slack }

// Nearest picks one of so many evenly spaced points that span an axis, counting from 0.
func Nearest(share float64, count int) int {
	return int(math.Round(min(max(share, 0), 1) * float64(count-1)))
}

// RoundStep gives the least of 1, 2, 5, 10, 20 and so on that is no less than a size.
func RoundStep(size float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(size))))
	for _, step := range []float64{1, 2, 5} {
		if step*decade >= size*(1-slack) {
			return step * decade
		}
	}
	return 10 * decade
}

// Tidy rounds to so many significant digits.
func Tidy(value float64, digits int) float64 {
	tidy, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // past the largest number it gives Inf
	return tidy
}

// multiple gives count × step without the error in the last bits, so that 3 × 0.1 is 0.3.
func multiple(count, step float64) float64 { return Tidy(count*step, 13) }
