package sim

import (
	"math"
)

func membership(members []int, n int) []bool {
	is := make([]bool, n)
	for _, i := range members {
		is[i] = true
	}
	return is
}

func pick(x []float64, states []int) []float64 {
	picked := make([]float64, len(states))
	for i, state := range states {
		picked[i] = x[state]
	}
	return picked
}

func near(a, b []float64, relative, absolute float64) bool {
	for i := range a {
		if math.Abs(a[i]-b[i]) > relative*max(math.Abs(a[i]), math.Abs(b[i]))+absolute {
			return false
		}
	}
	return true
}

// spaced returns evenly spaced values with exact ends. Dividing last makes 3/10 come out as 0.3.
func spaced(low, high float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = low + (high-low)*float64(i)/float64(max(count-1, 1))
		if math.IsInf(values[i], 0) {
			values[i] = low + (high-low)/float64(count-1)*float64(i)
		}
	}
	if count > 1 {
		values[count-1] = high
	}
	return values
}

func between(value, a, b float64) bool { return (a <= value) != (b <= value) }

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
