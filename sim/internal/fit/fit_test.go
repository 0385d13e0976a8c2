package fit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epiterm/models"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/testkit"
)

// single is the likelihood of one series, at a given dispersion.
func single(kind Loss, dispersion float64, values ...float64) likelihood {
	l := testkit.Must(newLikelihood(kind, []observations.Observed{{Series: observations.Series{Values: values}}}))
	l.dispersion = []float64{dispersion}
	return l
}

func TestSquaredResidualsAreTheDeviance(t *testing.T) {
	observed, means := []float64{0, 3, 20}, []float64{2, 5, 11}
	for _, kind := range []Loss{Poisson, NegativeBinomial} {
		l := single(kind, 4, observed...)
		r := l.residuals(means)
		testkit.Close(t, string(kind), 1e-8, []float64{floats.Dot(r, r)}, 2*(l.loss(means)-l.loss(observed)))
		testkit.Equal(t, "the signs", []bool{r[1] > 0, r[2] > 0}, true, false)
	}
}

func TestLosses(t *testing.T) {
	loss := func(kind Loss) float64 { return single(kind, 2, 3).loss([]float64{6}) }
	// A count of 3 has the chance 6³ e⁻⁶ / 3! by Poisson, and 4 (1/4)² (3/4)³ by the negative binomial.
	testkit.Close(t, "the losses", 1e-8, []float64{loss(Squares), loss(Poisson), loss(NegativeBinomial)},
		9, 6-math.Log(36), -math.Log(27.0/256))
}

func TestCutoffs(t *testing.T) {
	cutoff := func(kind Loss) float64 { return single(kind, 1, make([]float64, 12)...).cutoff(30, 2) }
	const student = 2.228139 // from a table, for 10 degrees of freedom
	got := []float64{cutoff(Poisson), cutoff(Squares), cutoff(NegativeBinomial)}
	testkit.Close(t, "the cutoffs", 1e-6, got, 3.841459, student*student*3, student*student*1.2)
}

func TestAnAxisReachesBothEndsOfItsRange(t *testing.T) {
	m := testkit.Model(t, "param a = 2 in 1..5, b = 1 in 0..3, c = -1 in -4..2\nstate x = 1\nx' = a - b x + c")
	for field, ends := range [][2]float64{{1, 5}, {0, 3}, {-4, 2}} {
		a, middle := newAxis(m, field, nil), m.Value(field)
		testkit.Close(t, "the values", 1e-12, []float64{a.value(-99), a.value(a.unknown(middle)), a.value(99)}, ends[0], middle, ends[1])
		testkit.Close(t, "a value just inside", 1e-6, []float64{a.value(a.unknown(ends[0]+0.01)) - ends[0]}, 0.01)
	}
}

func TestALineThroughTheOriginHasItsTextbookInterval(t *testing.T) {
	times, values := []float64{1, 2, 3, 4}, []float64{2.2, 3.7, 6.3, 7.9}
	slope := floats.Dot(times, values) / 30
	sum := floats.Dot(values, values) - 30*slope*slope
	half := 3.182446 * math.Sqrt(sum/3/30) // Student's t for 3 degrees of freedom
	f := testkit.Must(Fit(t.Context(), testkit.Model(t, "param a = 1 in 0.1..10\nstate x = 0\nx' = a"), Options{
		Series: []observations.Series{{Formula: "x", Times: times, Values: values}}, Free: []int{0},
	}))
	e := f.Estimates[0]
	testkit.Close(t, "the slope, loss and AIC", 1e-7, []float64{e.Value, f.Loss, f.AIC}, slope, sum, 4*(math.Log(2*math.Pi*sum/4)+1)+4)
	testkit.Close(t, "the interval, and the band at t = 4", 1e-3,
		[]float64{slope - e.Low, e.High - slope, f.Margins[0][curvePoints-1]}, half, half, 4*half)
	testkit.Equal(t, "the warnings", f.Warnings)
}

func TestTheRegionGivesTheIntervalOfAnyQuantity(t *testing.T) {
	f := testkit.Must(Fit(t.Context(), testkit.Model(t, "param a = 1 in 0.1..10\nstate x = 0\nx' = a"), Options{
		Series: []observations.Series{{Formula: "x", Times: []float64{1, 2, 3, 4}, Values: []float64{2.2, 3.7, 6.3, 7.9}}}, Free: []int{0},
	}))
	a, square := f.Estimates[0], f.Region.Interval(t.Context(), func(m *models.Model) float64 { return m.Value(0) * m.Value(0) })
	testkit.Close(t, "the interval of a²", 1e-3, []float64{square.Low, square.High}, a.Low*a.Low, a.High*a.High)
}
