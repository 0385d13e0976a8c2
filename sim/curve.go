package sim

import (
	"math"
	"sort"
)

// Curve is a line through points.
type Curve struct{ X, Y []float64 }

func (c *Curve) add(x, y float64) { c.X, c.Y = append(c.X, x), append(c.Y, y) }

// At reads a curve whose X rises, on the straight line between two points. Outside the curve it gives NaN.
func (c Curve) At(x float64) float64 {
	i := sort.SearchFloat64s(c.X, x)
	switch {
	case i < len(c.X) && c.X[i] == x:
		return c.Y[i]
	case i == 0 || i == len(c.X):
		return math.NaN()
	}
	return c.Y[i-1] + (c.Y[i]-c.Y[i-1])*(x-c.X[i-1])/(c.X[i]-c.X[i-1])
}
