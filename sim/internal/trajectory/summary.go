package trajectory

import (
	"math"
	"slices"
	"sort"

	"epiterm/sim/internal/numeric/curve"
	"epiterm/sim/internal/numeric/ode"
	"epiterm/sim/internal/numeric/scalar"
)

const (
	// nearRecord is the share of a column's range within which a sampled turning point could hide a new peak or trough.
	nearRecord = 0.05
	// flat is the relative change between samples below which a turning point is rounding noise.
	flat = 1e-12
	// turnTolerance, as a share of the step, is about the root of the machine's precision, which is all that a minimum allows.
	turnTolerance = 1e-7
)

// summaries follows the extremes, integrals and outlines of a run's columns.
type summaries struct {
	*Outputs
	columns    []Column
	times      []float64
	x          []float64
	samples    [len(sampleNodes)][]float64
	infections float64
	// extremes holds, for each column, the lowest and highest point of each gap between recorded times.
	extremes [][]gapExtremes
}

type point struct{ t, value float64 }

type gapExtremes struct {
	low, high point
	seen      bool
}

// sampleNodes are the Gauss nodes, the ends, and points just inside the ends that show which way a column is going there.
var sampleNodes = [9]float64{0, 1e-4, gaussNodes[0], gaussNodes[1], gaussNodes[2], gaussNodes[3], gaussNodes[4], 1 - 1e-4, 1}

func newSummaries(o *Outputs, columns []Column, times []float64) *summaries {
	s := &summaries{Outputs: o, columns: columns, times: times, x: o.model.Start()}
	for i := range columns {
		columns[i].Peak, columns[i].Trough = math.Inf(-1), math.Inf(1)
		s.extremes = append(s.extremes, make([]gapExtremes, len(times)))
	}
	return s
}

func (s *summaries) observe(step *ode.Step) {
	length := step.To - step.From
	var times [len(sampleNodes)]float64
	for k, node := range sampleNodes {
		times[k] = min(step.From+node*length, step.To)
		step.At(times[k], s.x)
		s.samples[k] = append(s.samples[k][:0], s.readCheap(times[k], s.x)...)
		gap := s.gap(times[k])
		for i, value := range s.samples[k] {
			s.note(i, gap, point{times[k], value})
		}
		if g := k - 2; g >= 0 && g < len(gaussWeights) {
			s.infections += gaussWeights[g] * length * s.incidence(times[k], s.x)
			for i, value := range s.samples[k] {
				s.columns[i].Mean += gaussWeights[g] * length * value
			}
		}
	}
	for i := range s.columns {
		s.refine(step, i, times[:])
	}
}

// refine locates a turning point of a column within the step, if it could be a new peak or trough.
func (s *summaries) refine(step *ode.Step, i int, times []float64) {
	c := &s.columns[i]
	margin := nearRecord * (c.Peak - c.Trough)
	for k := 1; k < len(times)-1; k++ {
		before, value, after := s.samples[k-1][i], s.samples[k][i], s.samples[k+1][i]
		sign := 0.0
		switch {
		case math.Abs(value-before)+math.Abs(value-after) <= flat*math.Abs(value):
			continue
		case value >= max(before, after) && value >= c.Peak-margin:
			sign = -1
		case value <= min(before, after) && value <= c.Trough+margin:
			sign = 1
		default:
			continue
		}
		t, lowest := scalar.Minimize(func(t float64) float64 {
			step.At(t, s.x)
			return sign * s.readCheap(t, s.x)[i]
		}, times[k-1], times[k], times[k+1], turnTolerance*(step.To-step.From))
		s.note(i, s.gap(t), point{t, sign * lowest})
	}
}

// gap gives the position of the last recorded time up to t, or -1 if t is outside the recorded times.
func (s *summaries) gap(t float64) int {
	if len(s.times) == 0 || t > s.times[len(s.times)-1] {
		return -1
	}
	return sort.Search(len(s.times), func(i int) bool { return s.times[i] > t }) - 1
}

// note takes a point of column i into its extremes, and into those of its gap.
func (s *summaries) note(i, gap int, p point) {
	if math.IsNaN(p.value) || s.sources[i].integral {
		return
	}
	c := &s.columns[i]
	c.Trough = min(c.Trough, p.value)
	if p.value > c.Peak {
		c.Peak, c.PeakTime = p.value, p.t
	}
	if gap < 0 {
		return
	}
	e := &s.extremes[i][gap]
	if !e.seen || p.value < e.low.value {
		e.low = p
	}
	if !e.seen || p.value > e.high.value {
		e.high = p
	}
	e.seen = true
}

// finish completes the columns, and returns the total of infections.
func (s *summaries) finish(reached float64, x, totals []float64) float64 {
	from, _ := s.model.Span()
	for i, value := range s.Read(reached, x) {
		c := &s.columns[i]
		c.Final, c.Mean = value, c.Mean/(reached-from)
		if s.sources[i].integral {
			c.Final, c.Mean = totals[i], math.NaN()
		}
		s.note(i, s.gap(reached), point{reached, value})
		c.Outline = curve.Curve{X: make([]float64, 0, 2*len(c.Values)), Y: make([]float64, 0, 2*len(c.Values))}
		for gap, value := range c.Values {
			c.Outline.Add(s.times[gap], value)
			c.Trough = min(c.Trough, value)
			if value > c.Peak {
				c.Peak, c.PeakTime = value, s.times[gap]
			}
			s.outlineGap(c, gap, s.extremes[i][gap])
		}
	}
	if !slices.Contains(hostInfections(s.model), true) { // nothing tells how many are infected
		return math.NaN()
	}
	return s.infections
}

// outlineGap adds what a straight line across the gap would miss.
func (s *summaries) outlineGap(c *Column, gap int, e gapExtremes) {
	if !e.seen {
		return
	}
	points := []point{e.low, e.high}
	if e.high.t < e.low.t {
		slices.Reverse(points)
	}
	for _, p := range points {
		if gap+1 == len(c.Values) || (p.value-c.Values[gap])*(p.value-c.Values[gap+1]) > 0 {
			c.Outline.Add(p.t, p.value)
		}
	}
}
