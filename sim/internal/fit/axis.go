package fit

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"epiterm/models"
)

const (
	// farthest is how many times its usual size a field without a bound may grow: enough to take a population from 1 to the world's.
	farthest = 1e10
	// smallest is the share of its usual size below which a field counts as 0: less than a rate per pair in the world's population.
	smallest = 1e-14
	// signedKnee is the share of its usual size within which a field that may change its sign takes even steps.
	signedKnee = 0.1
)

// Bound keeps a free field between two values, either of which may be infinite.
type Bound struct {
	Field     int
	Low, High float64
}

// axis is a free field. Its unknown is asinh(value/knee), which is the logarithm but for a constant where the value is
// well above the knee. So each decade gets the same room, and yet 0 can be reached and crossed.
type axis struct {
	Bound
	knee float64
	// usual is the size that the model leads one to expect: the end of the slider, or the present value if that is larger.
	usual float64
	// share tells that the bounds are a share's 0 and 1, beyond which there is nothing to look for.
	share bool
}

// newAxis takes a field's bounds from those given, or else from the model.
func newAxis(m *models.Model, field int, given []Bound) axis {
	f, value := m.Fields()[field], m.Value(field)
	a := axis{Bound: Bound{field, 0, math.Inf(1)}, usual: max(math.Abs(f.Low), math.Abs(f.High), math.Abs(value))}
	if min(f.Low, value) < 0 {
		a.Low = math.Inf(-1)
	}
	switch i := slices.IndexFunc(given, func(b Bound) bool { return b.Field == field }); {
	case i >= 0:
		a.Bound = given[i]
		if size := max(math.Abs(a.Low), math.Abs(a.High)); !math.IsInf(size, 0) {
			a.usual = size
		}
	case m.Info().Builtin:
		if a.share = isShare(m, f) && value <= 1; a.share {
			a.High = 1
		}
	case f.Ranged:
		// An end that the file's own value lies beyond, as in a built-in model that was fitted and saved, was never meant as a bound.
		if f.Default >= f.Low {
			a.Low = min(f.Low, value)
		}
		if f.Default <= f.High {
			a.High = max(f.High, value)
		}
	}
	a.knee = smallest * cmp.Or(math.Abs(value), a.usual)
	if a.Low < 0 {
		a.knee = signedKnee * a.usual
	}
	return a
}

// isShare tells a built-in model's shares by how their descriptions are worded. A rate always says what it is per, so a parameter
// in 0..1 that does not is a share too. Starting values are shares if no slider of theirs goes past 1.
func isShare(m *models.Model, f models.Field) bool {
	if f.Kind == models.StartingValue {
		return !slices.ContainsFunc(m.States(), func(state models.Field) bool { return state.High > 1 })
	}
	return strings.HasPrefix(f.About, "share ") || strings.HasPrefix(f.About, "chance ") ||
		f.Low == 0 && f.High == 1 && !strings.Contains(f.About, " per ")
}

// ends gives the least and the greatest value that is tried, which are finite.
func (a axis) ends() (low, high float64) {
	reach := farthest * a.usual
	return max(a.Low, min(a.High, 0)-reach), min(a.High, max(a.Low, 0)+reach)
}

func (a axis) unknown(value float64) float64 { return math.Asinh(value / a.knee) }

func (a axis) value(u float64) float64 {
	switch low, high := a.ends(); {
	case u <= a.unknown(low):
		return low
	case u >= a.unknown(high):
		return high
	default:
		return min(max(a.knee*math.Sinh(u), low), high)
	}
}

// lifted returns the axis without its bound on one side. A field that could not be negative still cannot.
func (a axis) lifted(side float64) axis {
	switch {
	case a.share:
	case side > 0:
		a.High = math.Inf(1)
	case a.Low < 0:
		a.Low = math.Inf(-1)
	default:
		a.Low = 0
	}
	return a
}
