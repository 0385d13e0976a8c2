package chart

import (
	"cmp"
	"math"
	"slices"
)

// fitting is the task of laying an axis along so many cells, with round ticks on whole cells at equal gaps.
// Only some scales do that, so the axis mostly leaves a little of the room over.
type fitting struct {
	direction
	axis  Axis
	cells int
	// grows shows more values in the cells that are left over. Otherwise the ruler does without those cells.
	grows bool
	// rules are the values of reference lines, which should fall on rows of their own.
	rules []float64
	// margin is the columns left of the ruler that its labels may use, and title the width of a name that should fit between ticks.
	margin, title int
}

// A scale's flaws are weighed against each other as shares of the room left empty.
const (
	costOfOddGap      = 0.07 // for gaps twice or half the ideal one, and growing with the square of the logarithm
	costOfOddStep     = 0.03 // for steps such as 2.5
	costOfBareEnd     = 0.04 // for a whole gap without a tick at an end
	costOfFewTicks    = 0.12 // for two ticks where three would have room
	costOfNoTitle     = 0.1
	costOfRuleOffTick = 0.05 // for a reference line that misses the middle of its row
	costOfRuleMiss    = 4    // and for each share of the axis by which it does
	costOfLostTick    = 0.6  // for one that takes the row of another value's tick, divided by the number of ticks
)

// idealGap gives the cells from one tick to the next that look best.
func (f fitting) idealGap() float64 {
	if f.direction == across {
		return min(max(float64(f.cells)/5, 7), 16)
	}
	return min(max(float64(f.cells)/4, 2), 5)
}

// ruler gives the best ruler, and whether it has room for two labels.
func (f fitting) ruler() (ruler, bool) {
	a := f.axis
	if f.cells < 2 || !(a.warp(a.Low) < a.warp(a.High)) {
		return ruler{}, false
	}
	if a.Dated() {
		return f.datedRuler()
	}
	if a.Knee == 0 {
		scales := f.scales()
		slices.SortStableFunc(scales, func(a, b scale) int { return cmp.Compare(a.cost, b.cost) })
		for _, s := range scales {
			if r := f.even(s); f.legible(&r) {
				return f.subdivided(r, s), true
			}
		}
	}
	for gaps := int(float64(f.cells)/f.idealGap()) + 2; gaps > 0 && (a.Log || a.Knee > 0); gaps-- {
		if r := f.bent(a.Ticks(gaps)); f.legible(&r) {
			return r, true
		}
	}
	r := f.bent(a.ends())
	return r, f.legible(&r)
}

// scale is one way to space ticks evenly. On a logarithmic axis its values are powers of ten.
type scale struct {
	step         float64 // from one tick to the next, in value
	gap          float64 // and in cells
	first        float64 // the first tick's value, in steps
	origin       float64 // the cells from the value 0 to the first cell
	count        int     // of ticks
	start, reach float64 // the positions of the axis's ends
	cells        int
	cost         float64
}

// level gives a value on the scale on which ticks are evenly spaced.
func (f fitting) level(value float64) float64 {
	if f.axis.Log {
		return math.Log10(value)
	}
	return value
}

// scales lists the even scales that hold the axis and have two ticks or more.
func (f fitting) scales() (scales []scale) {
	low, high := f.level(f.axis.Low), f.level(f.axis.High)
	half := high/2 - low/2 // so that the difference cannot overflow
	steps := []float64{1, 2, 2.5, 5}
	if f.axis.Log {
		steps = []float64{1, 2, 3, 4, 5}
	}
	top := int(math.Floor(math.Log10(half) + math.Log10(2) + slack))
	for power := top + 1; power >= top-2 && (power >= 0 || !f.axis.Log); power-- {
		for _, mantissa := range steps {
			step := mantissa * math.Pow10(power)
			widest := math.Floor((float64(f.cells-1)+f.before()+f.after())*(step/2/half) + slack)
			widest = min(widest, float64(f.cells-1))
			const tries = 3 // a narrower gap may be what fits, or what suits a reference line
			for gap := widest; gap > max(widest-tries, 0); gap-- {
				if s, ok := f.scale(low, high, step, gap); ok {
					s.cost = f.cost(s) + costOfOddStep*float64(oneIf(mantissa > 2 && mantissa < 5))
					scales = append(scales, s)
				}
			}
		}
	}
	return scales
}

// forgiven is the rounding, in cells, of an axis that is narrow beside its distance from 0.
const forgiven = 1e-4

// scale works out the scale with a step and a gap, and reports whether it serves.
func (f fitting) scale(low, high, step, gap float64) (scale, bool) {
	const mostSteps = 1e11                  // from 0; beyond it the ticks' values are no longer exact enough
	from, to := low/step*gap, high/step*gap // in cells from the value 0, which lies on a whole cell
	origin := math.Floor(from + f.before() + forgiven)
	needed := math.Ceil(to-origin-f.after()-forgiven) + 1
	if !(needed <= float64(f.cells) && math.Abs(low/step) < mostSteps) {
		return scale{}, false
	}
	// The spare cells go above the values, so that a count has none below 0. Values on both sides of 0 share them.
	switch spare := float64(f.cells) - needed; {
	case !f.grows || f.axis.Log:
	case high == 0:
		origin -= spare
	case low < 0:
		origin -= math.Floor(spare / 2)
	}
	s := scale{step: step, gap: gap, origin: origin, start: from - origin, reach: to - origin, cells: f.cells}
	lowest, highest := origin, origin+float64(f.cells-1)
	if !f.grows { // ticks stand only where there is something to read off
		s.cells, lowest, highest = int(needed), from-forgiven, to+forgiven
	}
	s.first = math.Ceil(lowest / gap)
	s.count = int(math.Floor(highest/gap)-s.first) + 1
	const leastFilled = 0.5 // by a logarithmic axis, which has other ticks to fall back on
	return s, s.count >= 2 && (!f.axis.Log || to-from >= leastFilled*float64(f.cells-1))
}

// cost adds up a scale's flaws.
func (f fitting) cost(s scale) float64 {
	firstTick := s.first*s.gap - s.origin
	lastTick := firstTick + s.gap*float64(s.count-1)
	oddness := math.Log2(s.gap / f.idealGap())
	if f.axis.Log && s.step == 1 { // a decade is the least step, and may be subdivided
		oddness = min(oddness, 0)
	}
	cost := 1 - min((s.reach-s.start)/float64(f.cells-1), 1)
	cost += costOfOddGap * oddness * oddness
	cost += costOfBareEnd * (max(firstTick-s.start, 0) + max(s.reach-lastTick, 0)) / s.gap
	cost += costOfFewTicks * float64(oneIf(s.count == 2 && float64(f.cells) > 2*f.idealGap()))
	cost += costOfNoTitle * float64(oneIf(int(s.gap) <= f.title))
	for _, rule := range f.rules {
		position := f.level(rule)/s.step*s.gap - s.origin
		row := math.Floor(position + (float64(f.tickDot)+0.5)/float64(f.dots))
		if miss := math.Abs(position - row); miss > forgiven && position >= s.start && position <= s.reach {
			cost += costOfRuleOffTick + costOfRuleMiss*miss/float64(f.cells)
			if math.Mod(row-firstTick, s.gap) == 0 {
				cost += costOfLostTick / float64(s.count)
			}
		}
	}
	return cost
}

// even makes the ruler of a scale.
func (f fitting) even(s scale) ruler {
	a := f.axis
	r := ruler{direction: f.direction, axis: a, cells: s.cells, grown: f.grows}
	r.knots = []knot{{a.warp(a.Low), s.start}, {a.warp(a.High), s.reach}}
	for k := range s.count {
		value := multiple(s.first+float64(k), s.step)
		if a.Log {
			value = math.Pow10(int(value))
		}
		r.ticks = append(r.ticks, Tick{value, tickLabel(value)})
	}
	return r
}

// subdivided adds ticks at 2 and 5 times each power of ten, or else at 3 times, where a decade is long and they fall on tick dots.
func (f fitting) subdivided(r ruler, s scale) ruler {
	if !f.axis.Log || s.step != 1 {
		return r
	}
	for _, factors := range [][]float64{{1, 2, 5}, {1, 3}} {
		finer := r
		finer.ticks = nil
		for power := int(s.first) - 1; power < int(s.first)+s.count; power++ {
			for _, factor := range factors {
				value := multiple(factor, math.Pow10(power))
				if _, inside := r.cell(value); inside && (f.grows || onAxis(f.axis.Share(value))) {
					finer.ticks = append(finer.ticks, Tick{value, tickLabel(value)})
				}
			}
		}
		const closest = 0.7 // of the ideal gap
		if s.gap >= closest*f.idealGap()*float64(len(factors)) && f.legible(&finer) {
			return finer.pinned()
		}
	}
	return r
}

// bent makes a ruler for ticks that no scale spaces evenly, as on a stretched axis.
// It moves each to its nearest cell, and with it the values around, so that curves still meet the ticks.
func (f fitting) bent(ticks []Tick) ruler {
	a, last := f.axis, float64(f.cells-1)
	r := ruler{direction: f.direction, axis: a, cells: f.cells, ticks: ticks}
	const sliver = 0.05 // cells; what is left for the values beyond a tick in an outer cell
	r.knots = []knot{{a.warp(a.Low), 0}}
	for _, tick := range ticks {
		k := knot{a.warp(tick.Value), math.Round(a.Share(tick.Value) * last)}
		if a.Share(tick.Value) < slack {
			r.knots = nil
		} else if k.position == 0 && len(r.knots) == 1 {
			r.knots[0].position = -sliver
		}
		r.knots = append(r.knots, k)
	}
	if end := r.knots[len(r.knots)-1]; len(ticks) == 0 || a.Share(ticks[len(ticks)-1].Value) < 1-slack {
		r.knots = append(r.knots, knot{a.warp(a.High), max(last, end.position+sliver)})
	}
	return r
}

// legible reports whether a ruler has two ticks or more, each on a tick dot of its own and with room for its label.
func (f fitting) legible(r *ruler) bool {
	if len(r.ticks) < 2 {
		return false
	}
	previous, free := -1, -f.margin
	for i, tick := range r.ticks {
		cell, inside := r.cell(tick.Value)
		if !inside || cell <= previous || !r.onTickDot(tick.Value) || i > 0 && tick.Label == r.ticks[i-1].Label {
			return false
		}
		previous = cell
		if f.direction == across {
			start, end := labelSpan(tick.Label, cell, -f.margin, f.cells)
			if start < free {
				return false
			}
			free = end + 1 + oneIf(len(r.ticks) > 2)
		}
	}
	return true
}

// labelSpan gives the columns of a label under its tick. It is centred, as far as the columns from left to right allow.
func labelSpan(label string, tick, left, right int) (start, end int) {
	size := len([]rune(label))
	start = min(max(tick-(size-1)/2, left), right-size)
	return start, start + size
}
