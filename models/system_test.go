package models_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/models/internal/cases"
)

func TestJacobianMatchesDifferences(t *testing.T) {
	m := parse(t, `state x = 0.4, y = 1.3
x' = sin(x y) exp(-y) / (1 + x^2) + sqrt(y) ln(x) + x^y + tanh(x - y) + atan2(x, y) + erf(x)
y' = max(x, y) min(x, 1) + abs(x - y) + if(x < 1, y^3, 0) + asin(x) + log10(y) + cosh(x) / tan(y)`)
	system := m.NewSystem()
	slopes, entries := m.Rates().Derivatives()
	for k, exact := range slices.Clone(system.Eval(slopes, 0, m.Start())) {
		at := func(shift float64) float64 {
			x := m.Start()
			x[entries[k].Column] += shift
			return system.Eval(m.Rates(), 0, x)[entries[k].Row]
		}
		if want := (at(1e-6) - at(-1e-6)) / 2e-6; !near(exact, want, 1e-7) {
			t.Errorf("entry %v is %g, want %g", entries[k], exact, want)
		}
	}
	if len(entries) != 4 {
		t.Errorf("%d entries, want 4", len(entries))
	}
}

func TestEvaluationAllocatesNothing(t *testing.T) {
	m := open(t, "seir-reservoir")
	system, x, rates := m.NewSystem(), m.Start(), make([]float64, 5)
	if count := testing.AllocsPerRun(10, func() { system.Set(0, 1e-8); system.Rates(0, x, rates); system.Jacobian(0, x) }); count != 0 {
		t.Errorf("%g allocations", count)
	}
}

// At t = 5, x = 7 and y = 11, with a = 2 and b = 3.
func TestWhatASolverAsksFor(t *testing.T) {
	m := parse(t, "param a = 2, b = 3\nstate x = 1, y = 1\nx' = a x y - b t^2\ny' = if(x > 2, -y, a)")
	system, x, rates := m.NewSystem(), []float64{7, 11}, make([]float64, 2)
	if system.Rates(5, x, rates); !slices.Equal(rates, []float64{79, 2}) || !system.Switched(5, x) {
		t.Errorf("with the switch held as at the start, the rates are %v", rates)
	}
	if err := system.Cross(5, x); err != nil || system.Switched(5, x) || !system.Watched() {
		t.Errorf("the switch has not moved: %v", err)
	}
	system.Rates(5, x, rates)
	slopes, entries := system.Jacobian(5, x)
	got := fmt.Sprint(rates, slopes, entries, system.Drift(5, x), system.Turnover(5, x), m.Rates().Uses(1))
	if want := "[79 -11] [22 14 -1] [{0 0} {0 1} {1 1}] [-30 0] [229 11] [0 1]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if plain := open(t, "sir").NewSystem(); plain.Drift(0, []float64{1, 1, 1}) != nil || plain.Watched() || !math.IsInf(plain.NextStop(0), 1) {
		t.Error("SIR has no clock, switch or event")
	}
}

func TestSetInPlaceIsWith(t *testing.T) {
	m := parse(t, "param N = 100, b = 4 / N, c = 2 N\nstate S = N - I, I = 1\nS -> I: b S I + c + start(b)")
	system := m.NewSystem()
	system.Eval(m.Rates(), 0, m.Start())
	system.Set(2, 7)
	system.Set(0, 8)
	system.Set(4, 2)
	if start := system.Start(); !slices.Equal(start, []float64{6, 2}) || system.Eval(m.Rates(), 0, start)[1] != 13.5 || m.Changed(2) {
		t.Errorf("the start is %v, and the rates are %v", start, system.Eval(m.Rates(), 0, start))
	}
}

func TestTerms(t *testing.T) {
	// 0.1 + 0.2 is not 0.3 in floating point, but the difference is only rounding.
	m := parse(t, `param a = 0.1, b = 0.2, c = 0.3, k = 5
state x = 1, y = 1
x' = k x (2 - y) + (a + b - c) y
y' = k x y + 1e-20 + x / (k - 5)`)
	terms, monomials := m.NewSystem().Terms()
	var got []string
	for _, term := range terms {
		got = append(got, fmt.Sprintf("%d: %g × %s", term.State, term.Coefficient, monomials.Text(term.Monomial).Name))
	}
	if want := "0: 10 × x, 0: -5 × x y, 1: 5 × x y, 1: 1e-20 × 1, 1: +Inf × x"; strings.Join(got, ", ") != want {
		t.Errorf("got %s, want %s", strings.Join(got, ", "), want)
	}
}

// play is a solver for states that stand still: it visits each whole time and each scheduled one.
// It lists each time at which events fire, with their number and the rates after them.
func play(m *models.Model, system *models.System) string {
	var out strings.Builder
	now, until := m.Span()
	x, rates, seen := m.Start(), m.Start(), 0
	for err := system.Begin(now, x); now <= until; err = system.Cross(now, x) {
		if err != nil {
			return out.String() + err.Error()
		}
		if firings := system.Firings()[seen:]; len(firings) > 0 {
			system.Rates(now, x, rates)
			fmt.Fprintf(&out, "%.6g: %d fired, rates %v\n", firings[0].Time, len(firings), rates)
			seen += len(firings)
		}
		now = min(math.Floor(now+1), system.NextStop(now))
	}
	return out.String()
}

func TestEvents(t *testing.T) {
	cases.Run(t, "testdata/events.txt", func(input string) string {
		m := parse(t, input)
		system := m.NewSystem()
		first := play(m, system)
		if again := play(m, system); again != first {
			t.Errorf("a second run gives\n%s", again)
		}
		return first
	})
}

func TestAnEventLeavesASetParameterAlone(t *testing.T) {
	m := must(parse(t, "param a = 1, b = 2 a\nstate x = 0\nx' = b\nat 0: a = 5").Set("b", "7"))
	system := m.NewSystem()
	if got := play(m, system); got != "0: 1 fired, rates [7]\n" || system.Firings()[0].Event != "at 0: a = 5" {
		t.Errorf("got %s%v", got, system.Firings())
	}
}

// Between t = 1 and 2, with x = 1 + u² and y = 1 + u for u from -1 to 1. a and b are at rest, and differ by rounding.
func TestWhetherASwitchCanFlipAndFlipBack(t *testing.T) {
	path := func(state int) []float64 {
		return [][]float64{{1, 0, 1}, {1, 1}, {1, 0, 1}, {1, 0, 1e-12}, {1 + 1e-15, 0, 1e-12}}[state]
	}
	for rate, want := range map[string]bool{
		"sin(t) > 0.9999": false, "x sin(t) < 1.01": false, "x < 1.001": false, "floor(x - 0.5)": false, "y == x - 0.1": false,
		"t > 1.5": true, "floor(30 t)": true, "sin(t) > 1": true, "y > 1": true, "x > 2.5": true, "sin(t)": true,
		"max(x, twin)": true, "tanh(x - twin) > 0": true, "sqrt(-x) > 1": true, "max(a, b)": true,
	} {
		m := parse(t, "state x = 1, y = 1, twin = 1, a = 1, b = 1\na' = 0\nb' = 0\ny' = 0\ntwin' = 0\nx' = "+rate)
		if got := m.NewSystem().OneWay(1, 2, path); got != want {
			t.Errorf("%s: got %v", rate, got)
		}
	}
}

func TestSwitchesWithinSwitchesFollow(t *testing.T) {
	m := parse(t, "state x = 0\nx' = if(floor(t) > 2, 1, 2) + if(step(floor(t) - 3) == 1, 10, 20) + floor(x + 0.5)")
	system, rates := m.NewSystem(), []float64{0}
	err := system.Begin(3.5, []float64{100})
	if system.Rates(0, m.Start(), rates); err != nil || rates[0] != 111 {
		t.Errorf("the rate is %g, want 111 (%v)", rates[0], err)
	}
}

func TestForcing(t *testing.T) {
	for dynamics, want := range map[string]models.Forcing{
		"x' = -x sin(T)":                                {},
		"x' = zero cos(t)":                              {},
		"x' = t":                                        {Clock: true},
		"x' = sin(t^2) + exp(t) + cos(x)":               {Clock: true},
		"x' = cos(2 pi t / T)":                          {Clock: true, Period: 6},
		"x' = sin(1 - t / 2)":                           {Clock: true, Period: 4 * math.Pi},
		"x' = mod(t, 7) < 2":                            {Clock: true, Period: 7},
		"x' = cos(2 pi t / T) + sin(pi t / 2)":          {Clock: true, Period: 12},
		"x' = cos(t) + mod(t, 1)":                       {Clock: true},
		"x' = mod(t, 12) + mod(t, 13)":                  {Clock: true, Period: 156},
		"x' = mod(t, 41) + mod(t, 42)":                  {Clock: true},
		"x' = mod(t, 28) + cos(2 pi t / 365)":           {Clock: true, Period: 28 * 365},
		"x' = sin(pi t / T + 1)^2":                      {Clock: true, Period: 6},
		"x' = abs(sin(pi t / T)) + cos(pi t / T)^20":    {Clock: true, Period: 6},
		"x' = sin(t) cos(t)":                            {Clock: true, Period: math.Pi},
		"x' = sin(t)^2 + (cos(t) > 0.99999)":            {Clock: true, Period: 2 * math.Pi},
		"x' = mod(floor(t), 7) < 5":                     {Clock: true, Period: 7},
		"x' = t < 2 + T floor(t / T)":                   {Clock: true, Period: 6},
		"x' = step(t - zero) exp(cos(t))":               {Clock: true, Period: 2 * math.Pi},
		"x' = step(t - T) cos(t)":                       {Clock: true},
		"x' = t sin(t)":                                 {Clock: true},
		"x' = 1e-12 t + sin(t)":                         {Clock: true},
		"x' = floor(t)":                                 {Clock: true},
		"x' = cos(t)\nat 3: x = 0":                      {Clock: true, Events: true},
		"x' = cos(t)\nwhen x > 2: x = 0":                {Clock: true, Events: true},
		"x' = zero cos(t)\nat 3: zero = 1":              {Clock: true, Events: true},
		"x' = 0\nevery 2: x = t":                        {Events: true},
		"x' = 0\nevery 2 from 7: x = 1":                 {Events: true, Period: 2, From: 8},
		"x' = T\nevery 2: T = 1\nevery 2 from 1: T = 3": {Events: true, Period: 2, From: 2},
		"x' = T\nevery 2: T = 7 - T":                    {Events: true, Period: 4, From: 2},
		"x' = T\nevery 2: T = 0.9 T":                    {Events: true},
		"x' = T\nevery 2: T = x":                        {Events: true},
		"x' = cos(t / (T - 6)) + mod(t, 5)":             {Clock: true, Period: 5},
		"x' = 0\nat 3: x = 0":                           {Events: true},
		"x' = mod(t, 9)\nevery T from 1: x = 0":         {Clock: true, Events: true, Period: 18},
		"x' = zero t\nevery 0.1 T: x = 0":               {Events: true, Period: 0.6},
	} {
		got := parse(t, "param T = 6, zero = 0\nstate x = 1\n"+dynamics).Forcing()
		if got.Clock != want.Clock || got.Events != want.Events || got.From != want.From || !near(got.Period, want.Period, 1e-12) ||
			got.Forced() != (want != models.Forcing{}) {
			t.Errorf("%s: got %+v, want %+v", dynamics, got, want)
		}
	}
}

func TestForcingFollowsSet(t *testing.T) {
	s := parse(t, "param T = 6\nstate x = 1\nx' = t cos(2 pi t / T)").NewSystem()
	if s.Set(0, 4); s.Forcing().Period != 0 || !near(s.Forcing().Rhythm, 4, 1e-12) {
		t.Errorf("got %+v, want no period and a rhythm of 4", s.Forcing())
	}
}
