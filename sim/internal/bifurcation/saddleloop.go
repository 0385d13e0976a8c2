package bifurcation

import (
	"cmp"
	"math"
	"slices"

	"epiterm/sim/internal/numeric/vector"
)

const (
	// The value of a loop is sought to loopValue of its size. Where the branch can be followed no further, roughLoopValue will do.
	loopValue, roughLoopValue = 1e-6, 3e-5
	// A saddle is a part of a loop if the cycle's stay there makes up loopShare of the recent growth of its period.
	loopShare = 0.15
)

// saddle is an equilibrium that some disturbances leave, and others approach.
type saddle struct {
	state []float64
	// slowest is the eigenvalue nearest to the imaginary axis. It is 0 at a fold.
	slowest complex128
}

// saddleLoop locates the homoclinic or heteroclinic point that a branch is closing in on, and reports whether it could.
func (t *tracer) saddleLoop(cycles []CycleAt, tolerance float64) (point Point, found bool) {
	last, earlier := cycles[len(cycles)-1], cycles[shorter(cycles, cycles[len(cycles)-1].Period/recentGrowth)]
	saddles := slices.DeleteFunc(t.saddlesAt(last.Value), func(s saddle) bool { return s.slowest == 0 })
	now, before := passages(last, saddles), passages(earlier, saddles)
	var visited []saddle
	for i, s := range saddles {
		if now[i].closest < around && now[i].time-before[i].time > loopShare*(last.Period-earlier.Period) {
			visited = append(visited, s)
		}
	}
	// An orbit that has a state cannot both leave and reach a saddle that lacks it, so such a saddle alone makes no loop.
	if len(visited) == 0 || len(visited) == 1 && t.lackedStates(last, visited[0].state) != nil {
		return point, false
	}
	main := slices.MinFunc(visited, func(a, b saddle) int { return cmp.Compare(math.Abs(real(a.slowest)), math.Abs(real(b.slowest))) })
	point = Point{Kind: Homoclinic, State: main.state, Period: math.NaN(), Lyapunov: math.NaN()}
	if len(visited) > 1 {
		point.Kind = Heteroclinic
	}
	tolerance *= max(math.Abs(last.Value), restingShare*t.first.Unit(last.Value))
	point.Value, found = limitOfField(cycles, main.slowest, len(visited) == 1, tolerance)
	return point, found
}

// shorter gives the position of the last cycle of a branch whose period is no more than a given one, or else 0.
func shorter(cycles []CycleAt, period float64) int {
	i := len(cycles) - 1
	for i > 0 && cycles[i].Period > period {
		i--
	}
	return i
}

// limitOfField gives the value at which the period T becomes infinite. Beside a homoclinic orbit
//
//	value − limit ∝ exp(−λ T),
//
// where λ is the size of the saddle's slowest eigenvalue (Kuznetsov, Elements of Applied Bifurcation Theory, chapter 6).
// So two cycles give the limit, and it counts only if an earlier pair gives the same. Where that eigenvalue is complex the
// branch winds about its limit, and with several saddles the rate is another. The values themselves must then have come to rest.
func limitOfField(cycles []CycleAt, slowest complex128, single bool, tolerance float64) (limit float64, found bool) {
	const restingSpan = 2 // in units of 1/λ
	rate, last := math.Abs(real(slowest)), cycles[len(cycles)-1]
	if single && imag(slowest) == 0 {
		extrapolate := func(a, b CycleAt) float64 { return b.Value + (b.Value-a.Value)/math.Expm1(rate*(b.Period-a.Period)) }
		middle := cycles[shorter(cycles, last.Period-1/rate)]
		if first := shorter(cycles, middle.Period-1/rate); first > 0 {
			if limit = extrapolate(middle, last); math.Abs(limit-extrapolate(cycles[first], middle)) < tolerance {
				return limit, true
			}
		}
	}
	first := shorter(cycles, min(last.Period-restingSpan/rate, last.Period/recentGrowth))
	moves := func(c CycleAt) bool { return math.Abs(c.Value-last.Value) > restingSpan*tolerance }
	return last.Value, first > 0 && !slices.ContainsFunc(cycles[first:], moves)
}

// endAtLoop lists the loop that a branch ends in, and reports whether it could be located.
func (t *tracer) endAtLoop(cycles []CycleAt, tolerance float64) bool {
	point, found := t.saddleLoop(cycles, tolerance)
	known := func(old Point) bool {
		return old.Kind == point.Kind && math.Abs(old.Value-point.Value) <= roughLoopValue*math.Abs(point.Value) &&
			vector.Near(old.State, point.State, closeBy, sameSignedState*t.first.s.Scale)
	}
	if found && t.Range.Low <= point.Value && point.Value <= t.Range.High && !slices.ContainsFunc(t.Points, known) {
		t.Points = append(t.Points, point)
	}
	return found
}
