package report

import (
	"math"
	"strings"
	"testing"

	"epiterm/models"
	"epiterm/sim"
)

// With pulses R0 = 3 (1 − p (e^μT − 1) / (μ T (p + e^μT − 1))), after Shulgin, Stone and Agur (1998).
// That is 1 at p = 0.2 (e^0.3 − 1) / (e^0.3 − 1 − 0.2) = 0.4669 for T = 3, and at T = 3.274 for p = 0.5.
const campaigns = `time 0..50 years
param p = 0.5, T = 3, b = 3.3
state S = 0.3, I = 0.01
S' = 0.1 - 0.1 S - b S I
I' = b S I - 1.1 I
infected I
every T: S = (1 - p) S`

func TestWhatCampaignsMustAchieve(t *testing.T) {
	m, err := models.Parse("campaigns.epi", campaigns)
	if err != nil {
		t.Fatal(err)
	}
	for vary, want := range map[string][]string{
		"p=0.3:0.6": {"To end the disease, each campaign must reach over 46.7% (R₀ = 1 at p = 0.4669", "every pulse", "dies out"},
		"T=2:4":     {"To end the disease, campaigns must be under 3.273 years apart", "dies out", "every pulse"},
		"b=3:4":     {"", "dies out", "every pulse"},
	} {
		r, _ := sim.ParseRange(m, vary)
		d, err := sim.Thresholds(t.Context(), m, sim.ThresholdOptions{Range: r})
		if err != nil || len(d.Regimes) != 2 {
			t.Fatalf("%s: %v, %v", vary, d, err)
		}
		_, answer := Campaign(m, d)
		outcome := Outcomes(m, d)
		if !strings.HasPrefix(answer, want[0]) || (answer == "") != (want[0] == "") ||
			outcome(d.Regimes[0]) != want[1] || outcome(d.Regimes[1]) != want[2] {
			t.Errorf("%s: %q, %s, %s", vary, answer, outcome(d.Regimes[0]), outcome(d.Regimes[1]))
		}
	}
}

func TestRhythmsFitTheUnit(t *testing.T) {
	for _, c := range [][3]string{
		{"years", "1", "two-yearly"}, {"days", "365", "two-yearly"}, {"years", "0.5", "yearly"},
		{"days", "7", "every two periods"}, {"", "1", "every two periods"},
	} {
		m, err := models.Parse("x.epi", "time 0..9 "+c[0]+"\nparam k = 1\nstate x = 1\nx' = cos(2 pi t / "+c[1]+") - k x")
		if err != nil {
			t.Fatal(err)
		}
		if got := NewRhythms(m, &sim.Diagram{Range: sim.Range{Low: 1, High: 2}}).Name(2); got != c[2] {
			t.Errorf("%v: %s", c, got)
		}
	}
}

func TestBoundsAreRoundedToSafety(t *testing.T) {
	if share, gap := rounded(50.8242, math.Ceil), rounded(3.27399, math.Floor); share != "50.83" || gap != "3.273" {
		t.Errorf("got over %s and under %s", share, gap)
	}
}

func thresholdsOf(t *testing.T, text, vary string) (*models.Model, *sim.Diagram, error) {
	t.Helper()
	m, err := models.Parse("forced.epi", text)
	if err != nil {
		t.Fatal(err)
	}
	r, _ := sim.ParseRange(m, vary)
	d, err := sim.Thresholds(t.Context(), m, sim.ThresholdOptions{Range: r})
	return m, d, err
}

// Above c = 0.2 the strain without seasons wins.
func TestAConstantSolutionSettles(t *testing.T) {
	m, d, err := thresholdsOf(t, "param c = 0.25\nstate I = 0.01, J = 0.01\nJ' = c J (1 - I - J) - 0.1 J\n"+
		"I' = 0.2 (1 + 0.5 cos(2 pi t / 20)) I (1 - I - J) - 0.1 I", "c=0.15:0.3")
	if err != nil || len(d.Regimes) != 2 || Outcomes(m, d)(d.Regimes[1]) != "settles" {
		t.Errorf("got %v, %v", d, err)
	}
}

func TestNoDiagramWithoutACommonPeriod(t *testing.T) {
	_, _, err := thresholdsOf(t, "param T = 2\nstate I = 0.1\nI' = (3 + cos(2 pi t)) I (1 - I) - I\nevery T: I = I / 2", "T=0.5:5")
	if err == nil || !strings.Contains(err.Error(), "no common period") {
		t.Errorf("got %v", err)
	}
}
