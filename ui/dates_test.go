package ui

import (
	"fmt"
	"strings"
	"testing"

	"epiterm/internal/calendar"
)

// exploreSteps opens a counter on 10 cases a day from 2 to 11 March, and 40 a day from then to 21 March.
func exploreSteps(t *testing.T) session {
	cases := "date,cases\n"
	for day := 2; day <= 21; day++ {
		cases += fmt.Sprintf("2020-03-%02d,%d\n", day, 10+30*min(day/12, 1))
	}
	s := exploreFiles(t, "m.epi", map[string]string{"m.epi": "time 0..30 days\nparam r = 5 in 0..99\nstate C = 0\n-> C: r\n", "d.csv": cases})
	return s.keys("d enter").answer("incidence(C)=cases")
}

func (s session) hasCommand(wanted string) session {
	s.t.Helper()
	if command, _ := s.commandLine(); !strings.Contains(command, wanted) {
		s.t.Errorf("the command is %s, without %s", command, wanted)
	}
	return s
}

func TestAWindowIsMarkedFittedAndTakenBack(t *testing.T) {
	s := exploreSteps(t).shows("3 Mar 2020", "2020-03-31")
	s.keys("W L W").shows("not fitted").keys("L L W").shows("W removes it").hasCommand("--window 2020-03-14..2020-03-20")
	s.keys("* F").shows("Fitted", "r 40 (").keys("W").shows("!not fitted").keys("u").shows("not fitted")
	if from, _ := s.state.Model.Span(); calendar.Of(s.state.Model).ISO(from) != "2020-03-13" {
		t.Errorf("the run starts at %g", from)
	}
}

func TestADatedInterventionOutlastsItsDataAndASave(t *testing.T) {
	s := exploreSteps(t).keys("tab").shows("11 Mar 2020").keys("i").shows("From 11 Mar 2020 on").answer("40").has("r_from", 10)
	s.keys("up enter").answer("11/03/2020").shows("looks like a date").keys("enter").answer("2020-03-12").has("r_from", 11)
	s.keys("D").hasCommand("--change r@2020-03-11=40 --set r_from=2020-03-12").hasCommand("--start 2020-03-01")
	s.keys("u s enter y")
	s.change("start 2020-03-01", "start 2020-02-28").awaits("Reloaded").has("r_from", 13)
	if first := s.state.Data.Observations[0].Times[0]; first != 3 {
		t.Errorf("with a start on 28 February, 2 March is at t = %g", first)
	}
}
