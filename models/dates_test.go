package models

import (
	"slices"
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

func mustParse(t *testing.T, text string) *Model {
	t.Helper()
	m, err := Parse("m", text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func valueOf(m *Model, name string) float64 {
	field, _ := m.Field(name)
	return m.Value(field)
}

const undatedText = "param begins = 2020-03-11, r = 1\nstate C = 2000-10-10\nC' = if(t > begins, r, 0)\nat 2020-03-15: r = 2\n"

// From 1 March, 11 March is 10 days on, 15 March 14, and 1 May 61. As sums, 2020-03-11 is 2006 and 2000-10-10 is 1980.
func TestADateIsATimeOnlyWithACalendar(t *testing.T) {
	old := mustParse(t, undatedText)
	if warnings := old.Warnings(); valueOf(old, "begins") != 2006 || len(warnings) != 2 || !strings.Contains(warnings[0], "2020-03-11") {
		t.Errorf("without a calendar, begins is %g with the warnings %q", valueOf(old, "begins"), warnings)
	}
	for head, days := range map[string]float64{
		"time 2020-03-01..2020-05-01 days\n": 1, "time 0..2020-05-01 weeks\nstart 2020-03-01\n": 7,
	} {
		m := mustParse(t, head+undatedText)
		got := []float64{valueOf(m, "begins"), m.NewSystem().NextStop(0), valueOf(m, "time"), valueOf(m, "C")}
		if !slices.Equal(got, []float64{10 / days, 14 / days, 61 / days, 1980}) || m.Warnings() != nil {
			t.Errorf("%q gives %v, with the warnings %q", head, got, m.Warnings())
		}
		for _, format := range []Format{XPP, SBML} {
			if text, err := m.Convert(format); err != nil || strings.Contains(text, "2020") || !strings.Contains(m.Caveats(format)[0], "2020") {
				t.Errorf("as %s it is %s with the caveats %q: %v", format, text, m.Caveats(format), err)
			}
		}
	}
}

func TestStartIsStillAWordOfProse(t *testing.T) {
	m := mustParse(t, "about The term had its\n  start 2020-03-01 or so\nstate I = 1\nI' = -start(I)\n")
	if calendar.Of(m).Known() || !strings.HasSuffix(m.Info().About, "or so") {
		t.Errorf("the text is %q", m.Info().About)
	}
}

func TestAPasteKeepsItsStartLine(t *testing.T) {
	m := mustParse(t, "start 2020-03-01\ndI/dt = -g*I\ng = 0.1\nI(0) = 1\nat 2020-03-20: g = 0\n")
	if at := m.NewSystem().NextStop(0); at != 19 {
		t.Errorf("the event is at %g in %s", at, m.Text())
	}
}

func TestATypedDateIsNeverArithmetic(t *testing.T) {
	undated, dated := mustParse(t, undatedText), mustParse(t, "start 2020-03-01\n"+undatedText)
	for _, typed := range []string{"2020-02-30", "2020-13-01", "2020-3-11", "11/03/2020", "11.03.2020", "2020/03/11", "2020-06", "11/3/20"} {
		for _, m := range []*Model{undated, dated} {
			if _, err := m.Set("time", typed); err == nil || !strings.Contains(err.Error(), typed) {
				t.Errorf("%s gives the error %v", typed, err)
			}
		}
	}
	if _, err := undated.Evaluate("1 + 2020-03-11"); err == nil || !strings.Contains(err.Error(), "--start") {
		t.Error("a date without a calendar gives the error", err)
	}
	if _, err := dated.Set("C", "2020-03-11"); err == nil {
		t.Error("a date is taken for a starting value")
	}
	for typed, want := range map[string]float64{"2020-03-11 + 7": 17, "2020-02-29T12:00": -0.5, "2020 - 3 - 11": 2006, "1/4/25": 0.01} {
		if got, err := dated.Evaluate(typed); got != want {
			t.Errorf("%s is %g, want %g: %v", typed, got, want, err)
		}
	}
}

func TestDatesStayWhenTheStartMoves(t *testing.T) {
	m := mustParse(t, "time 2020-03-01..2020-05-01 days\n"+undatedText)
	m, _ = m.WithChange(1, 20, 3)
	m, _ = m.Set("begins", "2020-03-12 + 0.25")
	for _, line := range []string{"begins = 2020-03-12 + 0.25,", "r_from = 2020-03-21 in 2020-03-01..2020-05-01"} {
		if !strings.Contains(m.Text(), line) {
			t.Errorf("%q is not in %s", line, m.Text())
		}
	}
	earlier, _ := m.WithStartDate(time.Date(2020, 2, 28, 0, 0, 0, 0, time.UTC))
	if got := []float64{valueOf(earlier, "begins"), valueOf(earlier, "r_from")}; !slices.Equal(got, []float64{13.25, 22}) {
		t.Errorf("with a start two days earlier, the times are %v", got)
	}
	later, _ := m.WithStartTime(16)
	later = mustParse(t, later.Text())
	if from, until := later.Span(); from != 16 || until != 61 || valueOf(later, "r_from") != 20 || calendar.Of(later).ISO(16) != "2020-03-17" {
		t.Errorf("a start at time 16 gives %s", later.Text())
	}
	if warnings := later.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "at 2020-03-15") {
		t.Errorf("the event before the start gives the warnings %q", warnings)
	}
}
