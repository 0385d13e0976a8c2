package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epiterm/sim/internal/observations"
	"epiterm/sim/internal/testkit"
)

func TestAPoorFitIsToldWithItsCause(t *testing.T) {
	sir := func(beta, s, i float64, more string) string {
		return fmt.Sprintf("state S = %g, I = %g, R = 0\nparam β = %g%s\nS -> I: β S I / (S + I + R)\nI -> R: 0.44 I", s, i, beta, more)
	}
	for _, c := range []struct {
		model  string
		series observations.Series
		want   string
	}{
		{sir(1, 0.999, 0.001, ""), daily("I", inBed...), "the population: for 1000 people, observe '1000 I=y'"},
		{sir(1, 762, 1, " in 0..1"), daily("I", inBed...), "A bound keeps it"},
		{sir(1, 150, 1, ""), daily("I", inBed...), "population is too small"},
		{sir(1, 9000, 1, ""), daily("I", inBed...), "population is too large"},
		{sir(1, 762, 1, ""), daily("I", slices.Concat(make([]float64, 20), inBed)...), "began later than the run"},
		{sir(1, 762, 1, ""), daily("I", slices.Concat(inBed, inBed)...), "2 waves"},
		{sir(1, 762, 0, ""), daily("I", inBed...), "no outbreak"},
		{sir(1, 762, 1, ""), daily("incidence", floats.CumSum(make([]float64, len(inBed)), inBed)...), "may be a running total"},
		{sir(1, 762, 1, ""), daily("cumulative", inBed...), "which a running total cannot"},
	} {
		if f := fitTo(t, testkit.Model(t, c.model), "β", c.series); !f.Poor || !strings.HasPrefix(f.Warnings[0], "Poor fit") ||
			!strings.Contains(f.Warnings[0], c.want) {
			t.Errorf("%q does not open with a poor fit and %q", f.Warnings, c.want)
		}
	}
}

// However large the scatter about the true curve, it is no miss. A peak that is a width too late is one.
func TestScatterIsNoMiss(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	bell := func(n int, centre, noise float64) (values []float64) {
		for i := range n {
			x := (float64(i)/float64(n) - centre) / 0.15
			values = append(values, math.Exp(-x*x/2)+noise*random.NormFloat64())
		}
		return values
	}
	var alarms, overlooked int
	for i := range 1000 {
		n := 12 + i%80
		if misses(bell(n, 0.4, float64(1+i%7)/10), bell(n, 0.4, 0), false) {
			alarms++
		}
		if !misses(bell(n, 0.4, 0.05), bell(n, 0.55, 0), false) {
			overlooked++
		}
	}
	if alarms > 10 || overlooked > 10 {
		t.Errorf("of 1000, %d true curves are said to miss, and %d wrong ones are not", alarms, overlooked)
	}
}

// Six cases in sixty days, at a steady rate.
func TestRareCountsAreNoMiss(t *testing.T) {
	counts := slices.Repeat([]float64{0, 0, 0, 0, 1, 0, 0, 0, 0, 0}, 6)
	if misses(counts, slices.Repeat([]float64{0.1}, len(counts)), true) {
		t.Error("their mean is said to miss them")
	}
}
