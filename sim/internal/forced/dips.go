package forced

import (
	"math"
	"slices"

	"epiterm/sim/internal/numeric/continuation"
	"epiterm/sim/internal/periodic"
)

// A multiplier may leave the unit circle and come back within a step, as in a narrow window of two-yearly waves. Then a
// function that is 0 on the circle dips towards 0 over three solutions in a row, and one more is put where it would be lowest.

const (
	// A dip is looked into if its parabola falls below deepDip of the middle value.
	deepDip = 0.6
	// maxDipSamples limits the solutions that are added to one branch.
	maxDipSamples = 24
)

// margins gives, for each way of losing stability, a smooth function that is 0 there: det(M − 1), det(M + 1), and
// the logarithms of the leading multipliers within the face and across it.
func margins(s *periodic.Solution) [4]float64 {
	plus, minus := complex(1, 0), complex(1, 0)
	for _, value := range s.Within {
		plus, minus = plus*(value-1), minus*(value+1)
	}
	turning := math.NaN()
	if len(s.Within) > 0 && imag(s.Within[0]) != 0 {
		turning = math.Log(largest(s.Within))
	}
	return [4]float64{real(plus), real(minus), turning, math.Log(largest(s.Across))}
}

// dip gives where some margin is lowest over two steps, from −1 at the start of the first to 1 at the end of the second, if it dips deeply.
func dip(first, second step) (where float64, found bool) {
	a, b, c := margins(first.before), margins(first.after), margins(second.after)
	left, right := first.length(), second.length()
	for i, middle := range b {
		fall, rise := (a[i]/middle-1)/left, (c[i]/middle-1)/right
		if !(fall > 0 && rise > 0) || math.Abs(middle) < periodic.Neutral {
			continue
		}
		// The parabola through the three, as a share of the middle value, is 1 + slope x + bend x².
		bend := (fall + rise) / (left + right)
		slope := rise - bend*right
		if x := -slope / (2 * bend); 1+slope*x/2 < deepDip {
			if x < 0 {
				return x / left, true
			}
			return x / right, true
		}
	}
	return 0, false
}

func (s step) length() float64 { return continuation.Distance(s.from.U, s.to.U, s.from.Scale) }

// refined splits the steps in which a margin dips.
func (t *tracer) refined(steps []step) []step {
	for i, added := 1, 0; i < len(steps) && added < maxDipSamples; i++ {
		where, found := dip(steps[i-1], steps[i])
		if !found {
			continue
		}
		k := i
		if where < 0 {
			k, where = i-1, 1+where
		}
		if parts := steps[k].split(where); parts != nil {
			steps, added, i = slices.Replace(steps, k, k+1, parts...), added+1, max(k-1, 0)
		}
	}
	return steps
}

// split cuts a step in two at a share of its length, or gives nil if the solution there is not found.
func (s step) split(share float64) []step {
	at, ok := s.follower.Between(s.from, s.to, share)
	if !ok {
		return nil
	}
	middle := s.describe(at, s.before)
	if middle == nil {
		return nil
	}
	return []step{{s.curve, s.from, at, s.before, middle, nil}, {s.curve, at, s.to, middle, s.after, nil}}
}
