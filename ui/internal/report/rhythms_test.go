package report

import (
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
		"p=0.3:0.6": {"To end the disease, each campaign must reach over 46.69% (R₀ = 1 at p = 0.4669", "every pulse", "dies out"},
		"T=2:4":     {"To end the disease, campaigns must be under 3.274 years apart", "dies out", "every pulse"},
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
