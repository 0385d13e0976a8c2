package models

import (
	"math"

	"epiterm/models/internal/syntax"
)

// ranges gives each field its default and the range of its slider.
func (b *builder) ranges(m *Model) {
	population := 0.0
	for _, value := range m.Start() {
		population = max(population, value)
	}
	declared := append(b.declaredFields(), syntax.Field{})
	for i := range b.fields {
		f := &b.fields[i]
		f.Default = m.values[i]
		if declared[i].Low == nil {
			f.Low, f.High = chooseRange(*f, population, b.start)
			continue
		}
		f.Low = m.evaluate(b.resolve(declared[i].Low))
		f.High = m.evaluate(b.resolve(declared[i].High))
		f.Log, f.Ranged = declared[i].Log, true
		switch {
		case !(f.Low < f.High) || math.IsInf(f.High-f.Low, 0):
			b.fail(declared[i].Low, "a range runs from a smaller number to a larger one, as in 0..1")
		case f.Log && f.Low <= 0:
			b.fail(declared[i].Low, "a log range starts above 0, as in 1e-5..1 log")
		}
	}
}

// chooseRange picks round limits around a value.
func chooseRange(f Field, population, start float64) (low, high float64) {
	switch value := f.Default; {
	case f.Kind == EndTime:
		return start, start + roundUp(4*(value-start))
	case value < 0:
		return -roundUp(-3 * value), roundUp(-3 * value)
	case f.Kind == StartingValue && value == 0:
		return 0, roundUp(population)
	case f.Kind == StartingValue:
		return 0, roundUp(min(max(2*value, population), 100*value))
	default:
		return 0, roundUp(3 * value)
	}
}

// roundUp returns the next of 1, 2, 5, 10, 20 and so on; for what has no such number, 1.
func roundUp(value float64) float64 {
	if !(value > 1e-300 && value < 1e300) {
		return 1
	}
	decade := math.Pow10(int(math.Floor(math.Log10(value))))
	for _, step := range []float64{1, 2, 5} {
		if step*decade >= value*(1-1e-12) {
			return step * decade
		}
	}
	return 10 * decade
}
