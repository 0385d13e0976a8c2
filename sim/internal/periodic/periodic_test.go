package periodic

import (
	"errors"
	"math"
	"slices"
	"testing"

	"epiterm/sim/internal/testkit"
)

const pulse = `time 0..100
param mu = 0.02, beta = 1800, gamma = 100, p = 0.5, T = 2
state S = 0.055, I = 0.0001, R = 0.9449, C = 0
S' = mu - (beta I + mu) S
I' = beta I S - (mu + gamma) I
R' = gamma I - mu R
C' = beta I S
every T: R = R + p S, S = (1 - p) S
infected I`

func newMap(t *testing.T, text string) *Map {
	t.Helper()
	return testkit.Must(New(t.Context(), testkit.Model(t, text)))
}

func reals(values []complex128) (parts []float64) {
	for _, value := range values {
		parts = append(parts, real(value))
	}
	return parts
}

// Shulgin, Stone and Agur (1998): before a pulse S = (e^μT − 1) / (e^μT − 1 + p), and the infected are multiplied by exp ∫ (β S − μ − γ).
func TestPulsesWithoutDisease(t *testing.T) {
	s := newMap(t, pulse).DiseaseFree()
	grown := math.Expm1(0.04)
	before := grown / (grown + 0.5)
	integral := 2 - (1-before/2)*-math.Expm1(-0.04)/0.02
	testkit.Close(t, "S", 1e-9, []float64{s.Orbit[0][0], s.Min[0], s.Max[0]}, before/2, before/2, before)
	testkit.Close(t, "across", 1e-7, reals(s.Across), math.Exp(1800*integral-200.04))
	testkit.Close(t, "within", 1e-7, reals(s.Within), math.Exp(-0.04), math.Exp(-0.04)/2)
	if s.Stable || s.Infected {
		t.Errorf("stable %v, infected %v", s.Stable, s.Infected)
	}
}

// With a rate b in a share w of the period and none in the rest, the infected of SIS are multiplied by exp(b w − γ).
func TestTermsWrittenInAnyWay(t *testing.T) {
	for _, terms := range []string{
		"let term = mod(t, 1) > 0.2 and mod(t, 1) < 0.9",
		"param term = 0\nevery 1 from 0.2: term = 1\nevery 1 from 0.9: term = 0",
		"param term = 1\nevery 1 from 0.9: term = 0\nevery 1 from 0.2: term = 1",
	} {
		p := newMap(t, "time 0..9\nstate S = 990, I = 10\nS -> I: 5 term S I / 1000\nI -> S: 2 I\ninfected I\n"+terms)
		solutions, endings := p.Search()
		if len(solutions) != 2 || endings[0].Solution != solutions[1] {
			t.Fatalf("%s: %d solutions, and the run ends at %v", terms, len(solutions), endings[0])
		}
		testkit.Close(t, "without disease", 1e-8, append(reals(solutions[0].Multipliers), solutions[0].Max[0]), math.Exp(1.5), 1000)
		// 1/I follows a linear equation, whose multiplier is the inverse of that.
		testkit.Close(t, "with it", 1e-7, reals(solutions[1].Multipliers), math.Exp(-1.5))
	}
}

// A total that the rates conserve is none if an event breaks it: here N = N/2 + 300 after each event.
func TestEventBreaksTotal(t *testing.T) {
	s := newMap(t, "time 0..9\nstate S = 990, I = 10\nS -> I: S I / 1000\nI -> S: 2 I\ninfected I\nevery 1: S = S / 2 + 300").DiseaseFree()
	testkit.Close(t, "S and its multiplier", 1e-8, append(reals(s.Within), s.Max[0]), 0.5, 600)
}

// x' = −x + cos t has the solution (cos t + sin t) / 2.
func TestSignedStates(t *testing.T) {
	solutions, _ := newMap(t, "time 0..9\nstate x = 1\nx' = cos(t) - x").Search()
	s := solutions[0]
	testkit.Close(t, "x", 1e-7, []float64{s.Orbit[0][0], s.Min[0], real(s.Multipliers[0])}, 0.5, -math.Sqrt(0.5), math.Exp(-2*math.Pi))
}

// Past its period doubling at e = 0.0555, found by shooting in SciPy, the yearly solution is unstable and a two-yearly one attracts.
func TestTwoYearlyMeasles(t *testing.T) {
	solutions, endings := newMap(t, `time 0..100
state S = 0.06, I = 0.0006, C = 0
let new = 476 (1 + 0.08 cos(2 pi t)) S I
S' = 0.02 - new - 0.02 S
I' = new - 28.02 I
C' = new
infected I`).Search()
	yearly := slices.IndexFunc(solutions, func(s *Solution) bool { return s.Infected && s.Periods == 1 })
	if yearly < 0 || real(solutions[yearly].Multipliers[0]) > -1 || !math.IsNaN(solutions[yearly].Max[2]) || endings[0].Solution.Periods != 2 {
		t.Errorf("solutions %v, endings %v", solutions, endings)
	}
}

func TestWhatDoesNotRepeat(t *testing.T) {
	const model = "time 0..9\nparam k = 1\nstate x = 1\nx' = 1 - k x\n"
	for _, events := range []string{"at 3: k = 2", "every 1: k = 0.9 k"} {
		if _, err := New(t.Context(), testkit.Model(t, model+events)); !errors.Is(err, ErrNotPeriodic) && !errors.Is(err, ErrMemory) {
			t.Errorf("%s: %v", events, err)
		}
	}
}
