package leastsquares_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/numeric/leastsquares"
)

type vector = []float64

func unbounded(n int, residuals func(u vector) vector) leastsquares.Problem {
	return leastsquares.Problem{Residuals: residuals, Low: slices.Repeat(vector{-1e3}, n), High: slices.Repeat(vector{1e3}, n)}
}

func rosenbrock(u vector) vector { return vector{10 * (u[1] - u[0]*u[0]), 1 - u[0]} }

// line fits a + b t to 13, 13, 16, 18, 19, 23 at t = 1 to 6. By hand the best is 10 + 2 t, with a sum of squares of 4.
func line(u vector) (residuals vector) {
	for i, y := range (vector{13, 13, 16, 18, 19, 23}) {
		residuals = append(residuals, u[0]+u[1]*float64(i+1)-y)
	}
	return residuals
}

// boxBOD is the problem of that name in NIST's Statistical Reference Datasets, with data from Box, Hunter
// and Hunter (1978): y = b₁ (1 − exp(−b₂ x)). The unknowns are the logarithms of b₁ and b₂.
func boxBOD(u vector) (residuals vector) {
	for i, x := range (vector{1, 2, 3, 5, 7, 10}) {
		residuals = append(residuals, math.Exp(u[0])*(1-math.Exp(-math.Exp(u[1])*x))-vector{109, 149, 149, 191, 213, 224}[i])
	}
	return residuals
}

func TestMinima(t *testing.T) {
	pair := func(size float64) func(vector) vector {
		return func(u vector) vector { return vector{size * (u[0] - 3), size * (u[0] - 5)} }
	}
	certified := vector{math.Log(213.80940889), math.Log(0.54723748542)}
	for name, c := range map[string]struct {
		residuals   func(vector) vector
		start, want vector
		sum         float64
		calls       int
	}{
		"a line":               {line, vector{0, 0}, vector{10, 2}, 4, 60},
		"Rosenbrock's valley":  {rosenbrock, vector{-1.2, 1}, vector{1, 1}, 0, 200},
		"BoxBOD from nearby":   {boxBOD, vector{math.Log(100), math.Log(0.75)}, certified, 1168.0088766, 100},
		"BoxBOD from far away": {boxBOD, vector{0, 0}, certified, 1168.0088766, 150},
		"an idle unknown":      {pair(1), vector{0, 7}, vector{4, 7}, 2, 40},
		"tiny residuals":       {pair(1e-9), vector{0, 7}, vector{4, 7}, 2e-18, 40},
		"beside a gap":         {func(u vector) vector { return vector{math.Log(u[0]) + 3} }, vector{1}, vector{math.Exp(-3)}, 0, 60},
	} {
		calls := 0
		p := unbounded(len(c.start), func(u vector) vector { calls++; return c.residuals(u) })
		rough := p.Minimize(c.start)
		roughCalls := calls
		calls, p.Precise = 0, true
		best := p.Minimize(c.start)
		if !floats.EqualApprox(best.U, c.want, 1e-7) || math.Abs(best.Sum-c.sum) > 1e-9*c.sum+1e-24 || calls > c.calls {
			t.Errorf("%s: %.12g at %.12g after %d calls, want %.12g at %.12g within %d", name, best.Sum, best.U, calls, c.sum, c.want, c.calls)
		}
		if !floats.EqualApprox(rough.U, c.want, 1e-3) || roughCalls >= calls {
			t.Errorf("%s: the rough search ends at %g after %d calls, and the precise one takes %d", name, rough.U, roughCalls, calls)
		}
	}
}

// With b held, the best a is 17 − 3.5 b. With a held, the best b is (392 − 21 a) / 91.
func TestBounds(t *testing.T) {
	for name, c := range map[string]struct{ low, high, start, want vector }{
		"b from above":     {vector{0, 0}, vector{99, 1}, vector{0, 0}, vector{13.5, 1}},
		"a from below":     {vector{14, 0}, vector{99, 9}, vector{20, 5}, vector{14, 98.0 / 91}},
		"b is held":        {vector{0, 3}, vector{99, 3}, vector{0, 0}, vector{6.5, 3}},
		"in a corner":      {vector{0, 0}, vector{5, 1}, vector{0, 0}, vector{5, 1}},
		"away from bounds": {vector{0, 0}, vector{20, 5}, vector{0, 5}, vector{10, 2}},
	} {
		p := leastsquares.Problem{Low: c.low, High: c.high, Precise: true, Residuals: func(u vector) vector {
			if u[0] < c.low[0] || u[0] > c.high[0] || u[1] < c.low[1] || u[1] > c.high[1] {
				t.Fatalf("%s: %v is out of bounds", name, u)
			}
			return line(u)
		}}
		if best := p.Minimize(c.start); !floats.EqualApprox(best.U, c.want, 1e-7) {
			t.Errorf("%s: the best is %.10g, want %.10g", name, best.U, c.want)
		}
	}
}

// The residuals (u², u v) have the slopes (2u, v) and (0, u). A forward difference adds its step of 1e-5 to the first.
func TestSlopes(t *testing.T) {
	p := leastsquares.Problem{Low: vector{1, 0}, High: vector{4, 9}, Residuals: func(u vector) vector {
		if u[0] > 3 && u[0] < 3.5 {
			return nil
		}
		return vector{u[0] * u[0], u[0] * u[1]}
	}}
	for _, c := range []struct {
		u, want float64
		precise bool
	}{{2, 4, true}, {2, 4 + 1e-5, false}, {1, 2 + 1e-5, true}, {4, 8 - 1e-5, false}, {3, 6 - 1e-5, false}} {
		p.Precise = c.precise
		if got := p.Slopes(p.At(vector{c.u, 5})).Data; !floats.EqualApprox(got, vector{c.want, 5, 0, c.u}, 1e-9) {
			t.Errorf("%+v: the slopes are %v", c, got)
		}
	}
}

// The damping is in proportion to each unknown's own curvature, so that a weak one moves as far as a strong one.
func TestTheFirstStepIsNearlyGaussAndNewtons(t *testing.T) {
	var points []vector
	p := unbounded(2, func(u vector) vector { return vector{100 * (u[0] - 1), u[1] + 1} })
	p.Improved = func(next leastsquares.Point) { points = append(points, next.U) }
	if p.Minimize(vector{0, 0}); !floats.EqualApprox(points[0], vector{1, -1}, 1e-3) {
		t.Errorf("the first step goes to %v", points[0])
	}
}

func TestEachImprovementIsReported(t *testing.T) {
	p := unbounded(2, line)
	last := p.At(vector{-9, 2})
	p.Improved = func(next leastsquares.Point) {
		if !(next.Sum < last.Sum) || floats.Distance(next.U, last.U, math.Inf(1)) > 2+1e-12 {
			t.Errorf("%v is followed by %v, which is no better or over 2 away", last, next)
		}
		last = next
	}
	if best := p.Minimize(last.U); best.Sum != last.Sum {
		t.Errorf("the best is %v, and the last reported %v", best, last)
	}
}

func TestWhereThereIsNothingToMinimize(t *testing.T) {
	for want, residuals := range map[float64][]vector{math.Inf(1): {nil, {math.NaN()}}, 9: {{3}}} {
		for _, r := range residuals {
			if best := unbounded(1, func(vector) vector { return r }).Minimize(vector{5}); best.Sum != want || best.U[0] != 5 {
				t.Errorf("with the residuals %v the best is %v", r, best)
			}
		}
	}
}

func TestASlightGainEndsTheSearch(t *testing.T) {
	steps, p := 0, unbounded(2, rosenbrock)
	p.Improved = func(leastsquares.Point) { steps++ }
	p.Slight = 100 // the sum starts at 24.2
	if p.Minimize(vector{-1.2, 1}); steps != 1 {
		t.Errorf("it took %d steps", steps)
	}
}
