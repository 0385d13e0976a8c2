package ode

import "slices"

// denseTerms is the degree of a step's polynomial.
const denseTerms = 7

// Step is one accepted step of a solution. It is good only while its observer runs.
type Step struct {
	From, To      float64
	Before, After []float64

	size                  float64 // To - From, unless a switch cut the step short
	rateBefore, rateAfter []float64
	method                method
	nonNegative           bool
	slack                 []float64 // how far below 0 a state may be by its error, and still count as 0
	// dense holds the polynomial y(θ) = Before + θ (d0 + (1-θ) (d1 + θ (d2 + (1-θ) (d3 + …)))).
	dense        [][]float64
	interpolated bool
	empty        []int // the states that are kept at 0, although noise has moved their polynomials
}

// At writes the solution at a time within the step.
func (s *Step) At(t float64, out []float64) {
	switch {
	case t <= s.From:
		s.show(s.Before, out)
		return
	case t >= s.To:
		s.show(s.After, out)
		return
	}
	s.interpolant(t, out)
	for i, value := range out {
		// Within its tolerance, the polynomial can dip below two ends that are not negative. The chord cannot.
		if value < 0 && s.nonNegative {
			share := (t - s.From) / (s.To - s.From)
			out[i] = max(0, (1-share)*s.Before[i]+share*s.After[i])
		}
	}
}

// show copies states, with 0 for those that are negative by their error alone.
func (s *Step) show(x, out []float64) {
	copy(out, x)
	for i, value := range out {
		if value < 0 && s.nonNegative && value >= -s.slack[i] {
			out[i] = 0
		}
	}
}

// Doubt gives the error that may have built up in a timed state of a Delayed system. It is 0 for any other state.
func (s *Step) Doubt(state int) float64 { return s.slack[state] }

// interpolant writes the method's own dense output, which may be negative.
func (s *Step) interpolant(t float64, out []float64) {
	s.interpolate()
	s.polynomial((t-s.From)/s.size, out)
	for _, i := range s.empty {
		out[i] = 0
	}
}

// interpolate works out dense, when it is first needed.
func (s *Step) interpolate() {
	if !s.interpolated {
		s.method.interpolate(s)
		s.interpolated = true
	}
}

// expand writes one state's dense output between two times as c₀ + c₁ u + c₂ u² + …, for u from -1 to 1.
func (s *Step) expand(state int, from, until float64, c *[denseTerms + 1]float64) {
	s.interpolate()
	radius := (until - from) / (2 * s.size)
	middle := (from-s.From)/s.size + radius
	clear(c[:])
	if slices.Contains(s.empty, state) {
		return
	}
	for k := denseTerms - 1; k >= 0; k-- {
		c[0] += s.dense[k][state]
		constant, linear := middle, radius // the factor θ
		if k%2 == 1 {
			constant, linear = 1-middle, -radius
		}
		for power := denseTerms - k; power > 0; power-- {
			c[power] = constant*c[power] + linear*c[power-1]
		}
		c[0] *= constant
	}
	c[0] += s.Before[state]
}

// polynomial evaluates dense at a share θ of the step.
func (s *Step) polynomial(theta float64, out []float64) {
	n, rest := len(out), 1-theta
	before := s.Before[:n]
	d0 := s.dense[0][:n]
	d1 := s.dense[1][:n]
	d2 := s.dense[2][:n]
	d3 := s.dense[3][:n]
	d4, d5, d6 := s.dense[4][:n], s.dense[5][:n], s.dense[6][:n]
	for i := range out {
		out[i] = before[i] + theta*(d0[i]+rest*(d1[i]+theta*(d2[i]+rest*(d3[i]+theta*(d4[i]+rest*(d5[i]+theta*d6[i]))))))
	}
}
