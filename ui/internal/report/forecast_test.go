package report

import (
	"testing"

	"epiterm/models"
)

func TestOnlyThePeaksTimeItselfHasADate(t *testing.T) {
	m, err := models.Open("sir")
	if err != nil {
		t.Fatal(err)
	}
	for written, want := range map[string]bool{
		"peak_time(I)": true, "peak_time(I / (S + I))": true, "peak(I)": false,
		"peak_time(I) - peak_time(S)": false, "peak_time(I) / (1 + β)": false, "2 peak_time(I)": false,
	} {
		if metric, err := m.Metric(written); err != nil || IsTime(metric) != want {
			t.Errorf("%s: want %v; %v", written, want, err)
		}
	}
}
