package sim_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

// fitRows fits values at the times 1, 2, 3 and so on.
func fitRows(t testing.TB, m *models.Model, formula string, values []float64, loss sim.Loss, free ...int) *sim.Fitted {
	t.Helper()
	o := sim.Observation{Formula: formula, Column: "y", Values: values}
	for i := range values {
		o.Times = append(o.Times, float64(i+1))
	}
	fitted, err := sim.Fit(background, m, sim.FitOptions{Data: &sim.Data{Observations: []sim.Observation{o}}, Free: free, Loss: loss})
	if err != nil {
		t.Fatal(err)
	}
	return fitted
}

func forecastOf(t testing.TB, fitted *sim.Fitted, options sim.ForecastOptions) *sim.Forecast {
	t.Helper()
	f, err := fitted.Forecast(background, options)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func warned(f *sim.Forecast, words string) bool {
	return strings.Contains(strings.Join(f.Warnings, " "), words)
}

const straightLine = "time 0..10\nparam b = 1 in 0..10\nstate y = 5 in 0..50\ny' = b\nlet x = y"

// By hand, the best line through these is 10 + 2 t, with s = 1 on 4 degrees of freedom. A new value at t has the
// interval ± q √(1 + 1/6 + (t − 3.5)²/17.5), where Student's q is 2.776 for 95% and 0.741 for 50%.
func TestAStraightLineGetsStudentsPredictionInterval(t *testing.T) {
	m := model(t, straightLine)
	fitted := fitRows(t, m, "x", []float64{13, 13, 16, 18, 19, 23}, sim.Squares, 0, 1)
	f := forecastOf(t, fitted, sim.ForecastOptions{Intervals: 6, Metrics: metricsOf(t, m, "b", "b > 2", "peak(y) - start(y)")})
	p := f.Predictions[0]
	if !slices.Equal(p.Times, []float64{6, 7, 8, 9, 10, 11, 12}) || f.Until != 12 || warned(f, "bands") ||
		f.Metrics[0].Interval != fitted.Estimates[0].Interval {
		t.Errorf("the times are %v, the run ends at %v, b is %v, and the warnings are %q", p.Times, f.Until, f.Metrics[0].Interval, f.Warnings)
	}
	for i, row := range p.Rows {
		spread := math.Sqrt(1 + 1.0/6 + (p.Times[i]-3.5)*(p.Times[i]-3.5)/17.5)
		expect(t, "the median", row.Median, 10+2*p.Times[i], 0.01)
		expect(t, "the 95% band", (row.High-row.Low)/2, 2.776*spread, 0.1)
		expect(t, "the 50% band", (row.High50-row.Low50)/2, 0.741*spread, 0.1)
	}
	expect(t, "the slope's interval", (f.Metrics[0].High-f.Metrics[0].Low)/2, 2.776/math.Sqrt(17.5), 0.1)
	expect(t, "that of the rise over 12 days", (f.Metrics[2].High-f.Metrics[2].Low)/2, 12*2.776/math.Sqrt(17.5), 0.1)
	expect(t, "the share of slopes above the best", f.Metrics[1].Holds, 0.5, 0.05)
}

// The quantiles are those of a posterior on a grid of 150 × 150 points, under Jeffreys's prior, which a Python script worked out
// with its own Runge–Kutta steps and SciPy's Poisson distribution. The data end five days before the peak.
func TestAForecastBeforeThePeakAgreesWithAGrid(t *testing.T) {
	counts := []float64{14, 9, 23, 35, 43, 57, 84, 106, 155, 190, 225, 330, 402, 488, 574}
	f := forecastOf(t, fitRows(t, model(t, trueSIR), "I", counts, sim.Poisson, 0, 1), sim.ForecastOptions{Intervals: 15})
	for row, want := range map[int][5]float64{
		1: {597, 649, 677, 707, 766}, 5: {685, 823, 911, 1011, 1251}, 10: {437, 601, 721, 875, 1330}, 15: {201, 309, 396, 520, 949},
	} {
		q := f.Predictions[0].Rows[row]
		for i, got := range []float64{q.Low, q.Low50, q.Median, q.High50, q.High} {
			expect(t, "a quantile", got, want[i], 0.04)
		}
	}
	if f.Warnings != nil {
		t.Errorf("the warnings are %q", f.Warnings)
	}
	early := forecastOf(t, fitRows(t, model(t, trueSIR), "I", counts[:8], sim.Poisson, 0, 1), sim.ForecastOptions{Intervals: 15})
	if !warned(early, "cannot yet fix the future") {
		t.Errorf("a week earlier, the warnings are %q", early.Warnings)
	}
}

const steadyFlow = "time 0..10\nparam b = 1 in 0..100\nstate S = 1000, D = 0\nS -> D: b"

// With 100 counts in 5 rows, the 10 rows to come have a mean of 200 and a variance of 200 + 10² · 100/5² = 600.
func TestATotalGoesOnFromItsLastValue(t *testing.T) {
	totals := []float64{25, 45, 60, 82, 105, 125}
	for _, formula := range []string{"cumulative(S -> D)", "D"} {
		fitted := fitRows(t, model(t, steadyFlow), formula, totals, sim.Poisson, 0)
		f := forecastOf(t, fitted, sim.ForecastOptions{Intervals: 10})
		p := f.Predictions[0]
		expect(t, "the counts to come", p.ToCome.Median, 200, 0.02)
		expect(t, "their interval", (p.ToCome.High-p.ToCome.Low)/2, 1.96*math.Sqrt(600), 0.06)
		if first, last := p.Rows[0], p.Rows[10]; first.Low != 125 || first.High != 125 || last.Low != 125+p.ToCome.Low {
			t.Errorf("%s goes from %v to %v", formula, first, last)
		}
		s, err := f.Scenario(background, fitted.Model)
		if err != nil || s.FromStart || !near(s.Curves[0].Y[0], 125, 1e-9) || !near(s.ToCome[0], 200, 1e-3) {
			t.Errorf("the curve of %s is %v: %v", formula, s, err)
		}
	}
}

// The rises average 20, so the model's own D is 200 on the last day, where 220 have been counted.
func TestAStateThatOnlyCountsIsATotalDespiteARevision(t *testing.T) {
	m := model(t, steadyFlow)
	fitted := fitRows(t, m, "D", []float64{40, 62, 80, 103, 101, 140, 161, 180, 202, 220}, sim.Squares, 0)
	if !strings.Contains(strings.Join(fitted.Warnings, " "), "running total") {
		t.Errorf("the warnings are %q", fitted.Warnings)
	}
	f := forecastOf(t, fitted, sim.ForecastOptions{Metrics: metricsOf(t, m, "b", "final(D)")})
	if f.Metrics[0].Interval != fitted.Estimates[0].Interval {
		t.Errorf("b is both %v and %v", f.Metrics[0].Interval, fitted.Estimates[0].Interval)
	}
	expect(t, "the least total on the last day", f.Metrics[1].Low, 220, 1e-4)
	expect(t, "the greatest", f.Metrics[1].High, 220, 1e-4)
}

// Among so many people nobody becomes immune to speak of, so Reff is R0.
func TestReffTodayAgreesWithR0(t *testing.T) {
	m := model(t, "time 0..10\nparam β = 1 in 0..5\nstate S = 1e9, I = 5, R = 0\nS -> I: β S I/1e9\nI -> R: I/2")
	fitted := fitRows(t, m, "I", []float64{9, 12, 25, 33, 64}, sim.Poisson, 0)
	reff := forecastOf(t, fitted, sim.ForecastOptions{ReffToday: true}).ReffToday
	expect(t, "the low end", reff.Low, fitted.R0.Low, 1e-3)
	expect(t, "the high end", reff.High, fitted.R0.High, 1e-3)
}

func TestATotalThatStillGrowsIsNamedAsACauseOfAPoorFit(t *testing.T) {
	m := model(t, steadyFlow)
	fitted := fitRows(t, m, "incidence(S -> D)", []float64{5, 12, 21, 33, 47, 62, 80, 99, 121, 145}, sim.Squares, 0)
	if !fitted.Poor || !strings.Contains(fitted.Warnings[0], "running total") {
		t.Errorf("the warnings are %q", fitted.Warnings)
	}
}

func TestBandsHoldOnlyWhatCanBeObserved(t *testing.T) {
	m := model(t, "time 0..10\nparam γ = 1 in 0..3\nstate I = 100, R = 0\nI -> R: γ I")
	for _, row := range forecastOf(t, fitRows(t, m, "I", []float64{55, 41, 18, 17, 5}, sim.Squares, 0),
		sim.ForecastOptions{Intervals: 8}).Predictions[0].Rows[3:] {
		if row.Low != 0 || row.High < 5 {
			t.Errorf("a dying outbreak has the band %v", row)
		}
	}
	total := fitRows(t, m, "R", []float64{45, 59, 82, 83, 95}, sim.Squares, 0)
	rows := forecastOf(t, total, sim.ForecastOptions{Intervals: 8}).Predictions[0].Rows
	for i, row := range rows[1:] {
		if before := rows[i]; row.Low < before.Low || row.Low50 < before.Low50 || row.Median < before.Median || row.High < before.High {
			t.Errorf("a total falls from %v to %v", before, row)
		}
	}
	for _, row := range forecastOf(t, fitRows(t, m, "I", []float64{75, 21, 38, 7, 12}, sim.NegativeBinomial, 0),
		sim.ForecastOptions{Intervals: 3}).Predictions[0].Rows {
		if row.Low < 0 || row.High != math.Round(row.High) || row.Median != math.Round(row.Median) {
			t.Errorf("counts have the band %v", row)
		}
	}
}

func TestAForecastIsTheSameOnOneCore(t *testing.T) {
	predict := func() []sim.Quantiles {
		fitted := fitRows(t, model(t, straightLine), "x", []float64{13, 9, 26, 18, 12, 33}, sim.NegativeBinomial, 0, 1)
		return forecastOf(t, fitted, sim.ForecastOptions{Intervals: 3}).Predictions[0].Rows
	}
	all := predict()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if one := predict(); !reflect.DeepEqual(all, one) {
		t.Errorf("%v became %v", all, one)
	}
}

func TestAForecastSaysWhenTheScatterIsNotThatOfItsLoss(t *testing.T) {
	var jumpy, growing, wavy []float64
	for i := range 30 {
		mean, sign := 20+10*float64(i), float64(1-2*(i%2))
		jumpy, growing = append(jumpy, math.Round(mean+2*sign*math.Sqrt(mean))), append(growing, mean+sign*mean*mean/3000)
		wavy = append(wavy, mean+5*math.Sin(float64(i)/2))
	}
	m := model(t, strings.Replace(straightLine, "0..10\nstate", "0..20\nstate", 1))
	counts := fitRows(t, m, "x", jumpy, sim.Poisson, 0, 1)
	all := slices.Concat(counts.Warnings, forecastOf(t, counts, sim.ForecastOptions{Intervals: 1}).Warnings)
	if strings.Count(strings.Join(all, " "), "more than Poisson") != 1 {
		t.Errorf("%q should tell of the scatter once", all)
	}
	for want, fitted := range map[string]*sim.Fitted{
		"scatter grows with its size": fitRows(t, m, "x", growing, sim.Squares, 0, 1),
		"for long stretches":          fitRows(t, m, "x", wavy, sim.Squares, 0, 1),
	} {
		if f := forecastOf(t, fitted, sim.ForecastOptions{Intervals: 1}); !warned(f, want) {
			t.Errorf("%q lacks %q", f.Warnings, want)
		}
	}
}

func TestAMetricSaysWhenTheRunEndsTooSoon(t *testing.T) {
	m := model(t, school, "time=4")
	fitted := fitRows(t, m, "I", inBed[:4], sim.Poisson, 0)
	options := sim.ForecastOptions{Metrics: metricsOf(t, m, "peak_time(I)", "infections()")}
	if f := forecastOf(t, fitted, options); !warned(f, "lies at the end of the run") || !warned(f, "not its final size") {
		t.Errorf("the warnings are %q", f.Warnings)
	}
	options.Until = 30
	if f := forecastOf(t, fitted, options); f.Warnings != nil || f.Metrics[0].Low < 5 || f.Metrics[0].High > 8 {
		t.Errorf("the peak is at %v, and the warnings are %q", f.Metrics[0].Interval, f.Warnings)
	}
}

func BenchmarkFitWithForecast(b *testing.B) {
	for m := model(b, school); b.Loop(); {
		forecastOf(b, fitRows(b, m, "I", inBed, sim.Squares, 0, 1), sim.ForecastOptions{Intervals: 7})
	}
}

func TestAPoorFitOfAModelWithoutInfectedStatesIsJudged(t *testing.T) {
	if !fitRows(t, model(t, steadyFlow), "S", []float64{9, 12, 10, 8, 11, 10}, sim.Squares, 0).Poor {
		t.Error("S cannot fall from 1000 to 10, and yet the fit is not called poor")
	}
}

// The first five days at the boarding school fit best without recovery, but the profile allows a rate of up to 0.29. At that rate,
// and β = 1.46, fewer than 300 boys are ill nine days later. A band that stays at all 763 of them has lost that doubt.
func TestARateThatIsBestAtZeroKeepsItsDoubt(t *testing.T) {
	m := model(t, "time 0..14\nparam b = 1, g = 0.3\nstate S = 762, I = 1, R = 0\nS -> I: b S I / 763\nI -> R: g I")
	fitted := fitRows(t, m, "I", []float64{3, 8, 26, 76, 225}, sim.Poisson, 0, 1)
	if recovery := fitted.Estimates[1]; recovery.Value != 0 || math.Abs(recovery.High-0.29) > 0.01 {
		t.Fatalf("the rate of recovery is %v", recovery)
	}
	last := forecastOf(t, fitted, sim.ForecastOptions{Intervals: 9}).Predictions[0].Rows[9]
	if last.Low > 300 || last.High < 763 {
		t.Errorf("the band reaches from %g to %g", last.Low, last.High)
	}
}
