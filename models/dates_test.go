package models

import (
	"strings"
	"testing"
	"time"

	"epiterm/internal/calendar"
)

func TestAStartDateIsKeptInTheText(t *testing.T) {
	m, err := Parse("m", "time 0..10 weeks\nstate start = 1\nstart' = -start\n")
	if err != nil || calendar.Of(m).Known() {
		t.Fatal("a model without a start line has a calendar:", err)
	}
	for _, day := range []int{20, 1} {
		if m, err = m.WithStartDate(time.Date(2020, 3, day, 0, 0, 0, 0, time.FixedZone("east", 3600))); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := Parse("m", m.Text())
	if err != nil || calendar.Of(saved).ISO(2) != "2020-03-15" || strings.Count(m.Text(), "2020") != 1 {
		t.Errorf("two weeks after 1 March is not 15 March in %q: %v", m.Text(), err)
	}
}
