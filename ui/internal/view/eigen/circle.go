package eigen

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

const (
	// The plane reaches so far from 0, which leaves room for labels beside the unit circle.
	realReach, imaginaryReach = 1.6, 1.2
	circlePoints              = 180
	// maxLabelledMultipliers is how many get a label, from the largest down.
	maxLabelledMultipliers = 4
	// onCircle is how near to 1 the size of a neutral multiplier is.
	onCircle = 1e-7
)

// Plane is the real axis that shows the unit circle whole.
var Plane = chart.Axis{Label: "real part", Low: -realReach, High: realReach}

// Circle draws the Floquet multipliers of a solution with the unit circle, and gives the keys of their marks. The circle is
// true to shape in the whole Plane. A multiplier beyond that is drawn at its edge, in its own direction and with a mark of its own.
func Circle(s sim.PeriodicSolution, window chart.Axis) (f chart.Figure, keys []chart.Key) {
	circle := chart.Line{Role: themes.Muted}
	for k := range circlePoints + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / circlePoints)
		circle.X, circle.Y = append(circle.X, cos), append(circle.Y, sin)
	}
	f = chart.Figure{
		Title: text.In(themes.Muted, "imaginary part"), Lines: []chart.Line{circle}, Round: window == Plane,
		X: window, Y: chart.Axis{Label: "imaginary part", Low: -imaginaryReach, High: imaginaryReach},
	}
	keys = []chart.Key{{Label: "unit circle", Short: "circle", Role: themes.Muted}}
	var labels []string
	for _, value := range s.Multipliers {
		at, mark, meaning := inPlane(value), chart.Mark{}, "neutral"
		mark.Glyph, mark.Role = report.StabilityMark(sim.Marginal)
		switch size := cmplx.Abs(value); {
		case at != value:
			mark.Glyph, mark.Role, meaning = '×', report.StabilityRole(sim.Unstable), "grows, off the scale"
		case size > 1+onCircle:
			mark.Glyph, mark.Role = report.StabilityMark(sim.Unstable)
			meaning = "grows"
		case size < 1-onCircle:
			mark.Glyph, mark.Role = report.StabilityMark(sim.Stable)
			meaning = "decays"
		}
		mark.X, mark.Y = real(at), imag(at)
		if label := report.Multiplier(value, 3); imag(value) >= 0 && len(labels) < maxLabelledMultipliers && !slices.Contains(labels, label) {
			mark.Label, labels = label, append(labels, label)
		}
		f.Marks = append(f.Marks, mark)
		if key := (chart.Key{Label: meaning, Role: mark.Role, Glyph: mark.Glyph}); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return f, keys
}

// inPlane draws a multiplier in towards 0 until it is in sight.
func inPlane(value complex128) complex128 {
	const margin = 0.97 // so that the mark is not cut off
	beyond := max(math.Abs(real(value))/realReach, math.Abs(imag(value))/imaginaryReach)
	switch {
	case beyond <= 1:
		return value
	case math.IsInf(beyond, 0) || math.IsNaN(beyond):
		return margin * realReach
	}
	return value * complex(margin/beyond, 0)
}

// Nearest tells the multiplier μ nearest to the cursor, with its size and its half-life or doubling time, period × ln 2 / |ln |μ||.
func Nearest(f *chart.Figure, s sim.PeriodicSolution, c chart.Cursor) text.Line {
	if len(s.Multipliers) == 0 {
		return nil
	}
	distance := func(value complex128) float64 {
		p := f.Place(real(inPlane(value)), imag(inPlane(value)))
		return math.Hypot(p.X-c.X, p.Y-c.Y)
	}
	value := slices.MinFunc(s.Multipliers, func(a, b complex128) int { return cmp.Compare(distance(a), distance(b)) })
	line, size := text.In(themes.Muted, "nearest multiplier ").Add(themes.Strong, report.Multiplier(value, 4)), cmplx.Abs(value)
	if report.Multiplier(value, 4) != report.Complex(value, 4) || math.Abs(size-1) <= onCircle {
		return line
	}
	pace := "  halves in "
	if size > 1 {
		pace = "  doubles in "
	}
	return line.Add(themes.Muted, "  size ").Add(themes.Plain, report.Number(size, 4)).
		Add(themes.Muted, pace).Add(themes.Plain, report.Number(s.Period*math.Ln2/math.Abs(math.Log(size)), 3))
}
