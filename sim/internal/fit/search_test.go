package fit

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"epiterm/models"
	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/testkit"
)

// inBed is from the British Medical Journal, 4 March 1978.
var inBed = []float64{3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4}

// daily is a series at the times 1, 2, 3 and so on.
func daily(formula string, values ...float64) observations.Series {
	s := observations.Series{Formula: formula, Column: "y", Values: values}
	for i := range values {
		s.Times = append(s.Times, float64(i+1))
	}
	return s
}

func fitTo(t *testing.T, m *models.Model, free string, series ...observations.Series) *Fitted {
	t.Helper()
	options := Options{Series: series, Seed: 1}
	for name := range strings.FieldsSeq(free) {
		options.Free = append(options.Free, testkit.Must(m.Field(name)))
	}
	return testkit.Must(Fit(t.Context(), m, options))
}

func expectWarning(t *testing.T, f *Fitted, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(f.Warnings, " "), want) {
		t.Errorf("%q lacks %q", f.Warnings, want)
	}
}

func builtin(name string) *models.Model { return testkit.Must(models.Open(name)) }

// The data are I(t) at every tenth day for β = 3e-8 and α = 0.1, from another solver. The slider of β ends 30,000 times higher.
func TestARateFarBelowItsSlider(t *testing.T) {
	m := testkit.Must(testkit.Must(builtin("sir").Set("S", "1e7")).Set("I", "100"))
	f := fitTo(t, m, "β α", observations.Series{
		Formula: "I", Times: []float64{10, 20, 30, 40, 50, 60, 70, 80, 90},
		Values: []float64{739, 5454, 39986, 279315, 1454377, 2976685, 2333894, 1245325, 588674},
	})
	testkit.Close(t, "β and α", 1e-4, []float64{f.Estimates[0].Value * 1e8, f.Estimates[1].Value}, 3, 0.1)
}

// SciPy's least squares gives these values. Both lie past the ends of the sliders.
func TestABuiltInsSlidersAreNoBounds(t *testing.T) {
	f := fitTo(t, builtin("sir"), "β α", daily("I", inBed...))
	testkit.Close(t, "β and α", 1e-4, []float64{f.Estimates[0].Value * 1e3, f.Estimates[1].Value}, 1.77435, 0.583394)
	testkit.Equal(t, "the warnings", f.Warnings)
	// Once it is saved, the ranges are the file's own, but its values show that they were no bounds.
	again := fitTo(t, testkit.Model(t, f.Model.Text()), "β α", daily("I", inBed...))
	testkit.Close(t, "the upper ends", 1e-3, []float64{again.Estimates[0].High, again.Estimates[1].High},
		f.Estimates[0].High, f.Estimates[1].High)
}

func TestTheSharesOfTheBuiltIns(t *testing.T) {
	for name, want := range map[string][]string{
		"sis": nil, "leaky-vaccine": {"σ"}, "seir-ages": {"q"}, "vector-host": {"b", "c", "H", "X", "M", "Z"},
		"lockdown": {"strength", "p", "closed"},
	} {
		var shares []string
		for field, f := range builtin(name).Fields() {
			if f.Kind != models.EndTime && newAxis(builtin(name), field, nil).High == 1 {
				shares = append(shares, f.Label)
			}
		}
		testkit.Equal(t, "the shares of "+name, shares, want...)
	}
}

// The best level is the mean, 7, with a sum of squares of 2. At 5 that is 2 + 3 × 2².
func TestAFitLooksBeyondItsBound(t *testing.T) {
	m, series := testkit.Model(t, "param level = 1 in 0..5\nstate x = level\nx' = 0"), daily("x", 6, 7, 8)
	f := fitTo(t, m, "level", series)
	if f.Beyond == nil {
		t.Fatalf("nothing lies beyond: %q", f.Warnings)
	}
	testkit.Close(t, "the fits", 1e-6, []float64{f.Model.Value(0), f.Loss, f.Beyond.Model.Value(0), f.Beyond.Loss}, 5, 14, 7, 2)
	testkit.Equal(t, "the wider bounds", f.Beyond.Bounds, Bound{0, 0, math.Inf(1)})
	expectWarning(t, f, "level = 7 gives")
	for bound, want := range map[Bound]float64{f.Beyond.Bounds[0]: 7, {0, 9, 20}: 9} {
		given := testkit.Must(Fit(t.Context(), m, Options{Series: []observations.Series{series}, Free: []int{0}, Bounds: []Bound{bound}}))
		testkit.Close(t, "the fit within given bounds", 1e-6, []float64{given.Model.Value(0)}, want)
	}
}

// Without a limit to the susceptibles, I grows at β − γ whatever they are, and so R0 may be anything above 1.
func TestARidgeIsOpenAndNamed(t *testing.T) {
	m := testkit.Model(t, "param β = 0.5, γ = 0.4\nstate S = 1e30, I = 45\nS -> I: β S I / 1e30\nI -> : γ I")
	f := fitTo(t, m, "β γ", daily("I", 62, 121, 198, 291, 440, 571, 830, 1287))
	testkit.Equal(t, "the upper ends", []float64{f.Estimates[0].High, f.Estimates[1].High, f.R0.High}, math.Inf(1), math.Inf(1), math.Inf(1))
	if f.R0.Low < 1 || f.R0.Low > 1.01 || f.Estimates[1].Low != 0 {
		t.Errorf("R0 is %v, and γ %v", f.R0, f.Estimates[1])
	}
	expectWarning(t, f, "they give the difference β − γ")
}

// A profile does not depend on how the model is written, and its ends are points at the edge of the region.
func TestR0HasTheIntervalOfAParameterThatIsR0(t *testing.T) {
	const flows = "\nstate S = 762, I = 1, R = 0\nS -> I: β S I / 763\nI -> R: γ I"
	direct := fitTo(t, testkit.Model(t, "param Q = 2, γ = 1\nlet β = Q γ"+flows), "Q γ", daily("I", inBed...))
	ratio := fitTo(t, testkit.Model(t, "param β = 2, γ = 1"+flows), "β γ", daily("I", inBed...))
	q := direct.Estimates[0].Interval
	testkit.Equal(t, "the interval of R0", []Interval{direct.R0}, q)
	testkit.Close(t, "that of β/γ", 1e-4, []float64{ratio.R0.Low, ratio.R0.High}, q.Low, q.High)
	for _, point := range ratio.Region.known {
		if excess := ratio.Region.excess(ratio.Region.within(t.Context()).problem().At(point.U).Sum); excess > 1 {
			t.Errorf("the point %v has the excess %g", point.U, excess)
		}
	}
}

// The loss has a valley at a = 1 and a deeper one near 1.3, with a ridge between them that lies within the interval.
func TestAProfileTellsOfABetterPoint(t *testing.T) {
	m := testkit.Model(t, "param a = 1 in 0.5..2\nstate x = 0.05 + (a - 1)^2 - 0.14 exp(-100 (a - 1.3)^2)\nx' = 0")
	f := testkit.Must(newFitter(t.Context(), m, Options{Series: []observations.Series{daily("x", -0.1, 0.1, -0.1, 0.1)}, Free: []int{0}}))
	c := f.profile(f.problem().At(f.present()), true)
	if c.better == nil || c.better.Sum >= c.best.Sum {
		t.Errorf("no better point was met from %v", c.best)
	}
}

// x is t up to τ and level after, so that the loss is flat at the first guess.
func TestTheTimeOfAnInterventionIsFound(t *testing.T) {
	f := fitTo(t, testkit.Model(t, "param τ = 100, v = 1\nstate x = 0\nx' = v\nat τ: v = 0"), "τ", daily("x", 1, 2, 3, 3.5, 3.5, 3.5, 3.5))
	testkit.Close(t, "τ", 1e-6, []float64{f.Model.Value(0)}, 3.5)
}

// Each level is the mean of its own series, whose residuals are ±1 and ±100. Each variance is 12/10 of the mean square,
// and Student's t has 10 degrees of freedom. The profile of one level rises by t²/10 where its own sum does by (1 + t²/10)² − 1.
func TestEachSeriesHasItsOwnScatter(t *testing.T) {
	m := testkit.Model(t, "state x = 3, y = 3\nx' = 0\ny' = 0")
	series := []observations.Series{daily("x", 9, 11, 9, 11, 9, 11), daily("y", 400, 600, 400, 600, 400, 600)}
	f := fitTo(t, m, "x y", series...)
	const rise = 1 + 2.228139*2.228139/10
	half := math.Sqrt(rise*rise - 1)
	testkit.Close(t, "the scatters", 1e-6, f.Scatter, math.Sqrt(1.2), 100*math.Sqrt(1.2))
	testkit.Close(t, "the margins", 1e-3, []float64{f.Estimates[0].High - 10, f.Estimates[1].High - 500}, half, 100*half)
	testkit.Close(t, "AIC", 1e-6, []float64{f.AIC}, 6*(math.Log(2*math.Pi)+1)+6*(math.Log(2*math.Pi*1e4)+1)+2*4)
	both := testkit.Must(Fit(t.Context(), m, Options{Series: series, Free: []int{0, 1}, Loss: NegativeBinomial}))
	alone := testkit.Must(Fit(t.Context(), m, Options{Series: series[1:], Free: []int{1}, Loss: NegativeBinomial}))
	testkit.Close(t, "the dispersions", 1e-4, both.Scatter, greatestDispersion, alone.Dispersion)
}

func TestTheFitDoesNotDependOnTheCores(t *testing.T) {
	many := fitTo(t, builtin("sir"), "β α", daily("I", inBed...))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := fitTo(t, builtin("sir"), "β α", daily("I", inBed...))
	if !slices.Equal(one.Estimates, many.Estimates) || one.R0 != many.R0 {
		t.Errorf("one core gives %v, and several %v", one.Estimates, many.Estimates)
	}
}

// impatient is a context that ends once it has been asked so many times.
type impatient struct {
	context.Context
	left atomic.Int64
}

func (c *impatient) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// This fit is poor, on a bound and has a time, so it goes through every stage.
func TestAFitCanBeStoppedAtAnyMoment(t *testing.T) {
	m := testkit.Model(t, "param τ = 3 in 0..4, v = 0.1\nstate x = 0\nx' = v\nat τ: v = 0")
	options := Options{Series: []observations.Series{daily("x", 1, 2, 3, 4, 5, 6, 6)}, Free: []int{0}}
	for asks := int64(0); ; asks += 1 + asks/2 {
		ctx := &impatient{Context: t.Context()}
		ctx.left.Store(asks)
		if _, err := Fit(ctx, m, options); err == nil {
			return
		} else if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
	}
}

func TestAnEndIsOpenOnceAnotherFieldHasNoLimit(t *testing.T) {
	free := axis{Bound: Bound{High: math.Inf(1)}, knee: smallest, usual: 1}
	c := confidence{fitter: &fitter{axes: []axis{free, free}}}
	c.best.U = []float64{free.unknown(1), free.unknown(1)}
	for other, want := range map[float64]bool{500: false, 2000: true} { // along a fixed product
		end := station{distance: math.Log(other)}
		if end.U = []float64{free.unknown(1 / other), free.unknown(other)}; c.runsOff(end) != want {
			t.Errorf("with the other field at %g, the end is open: %t", other, !want)
		}
	}
}
