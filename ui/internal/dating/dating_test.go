package dating

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/ui/internal/view"
)

const counter = "time 0..30 days\nparam r = 5\nstate C = 0\n-> C: r\n"

// must ends a test that cannot go on.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// loaded gives a model the days from 2 to 11 March, each with 10 cases, as new cases or as a running total.
func loaded(text string, options ...string) view.State {
	content := "date,new,total\n"
	for day := 2; day <= 11; day++ {
		content += fmt.Sprintf("2020-03-%02d,10,%d\n", day, 10*(day-1))
	}
	s := view.State{Model: must(models.Parse("m", text)), Scene: must(view.Scene{}.With(options...))}
	return must(WithData(s, must(sim.ParseData("d", []byte(content), Reader(s), s.Scene.Reading))))
}

func startDate(m *models.Model) string {
	from, _ := m.Span()
	return calendar.Of(m).ISO(from)
}

// The row of 6 March counts from 5 March, on which the total is 40. At 10 cases a day the model meets every row exactly.
func TestARunStartsWithItsWindowUnlessItIsToldOtherwise(t *testing.T) {
	for _, c := range []struct{ head, observe, option, start string }{
		{"", "incidence(-> C)=new", "log", "2020-03-05"}, {"", "cumulative(-> C)=total", "log", "2020-03-05"},
		{"", "cumulative(-> C)=total", "start=2020-03-01", "2020-03-01"}, {"", "cumulative(-> C)=total", "start=2020-03-03", "2020-03-03"},
		{"start 2020-02-20\n", "incidence(-> C)=new", "log", "2020-02-20"}, {"", "r=new", "log", "2020-03-06"},
	} {
		s := loaded(c.head+counter, "observe="+c.observe, c.option, "window=2020-03-06..2020-03-09")
		comparison := must(sim.Compare(t.Context(), must(s.Model.Set("r", "10")), s.Data, "", sim.Tolerance{}))
		if rows := len(s.Data.Observations[0].Times); rows != 4 || startDate(s.Model) != c.start || comparison.Loss > 1e-12 {
			t.Errorf("%+v: %d rows from %s, with a misfit of %g", c, rows, startDate(s.Model), comparison.Loss)
		}
		if notes := strings.Join(s.Data.Notes, " "); strings.Count(notes, "--start says") > 1 || !strings.Contains(notes, "outside the window") {
			t.Errorf("%+v has the notes %s", c, notes)
		}
	}
}

func TestASavedWindowMeetsTheSameRunningTotal(t *testing.T) {
	const observe = "observe=cumulative(-> C)=total"
	saved := loaded(must(loaded(counter, observe, "window=2020-03-06..").Model.Set("r", "10")).Text(), observe)
	if c := must(sim.Compare(t.Context(), saved.Model, saved.Data, "", sim.Tolerance{})); c.Loss > 1e-12 {
		t.Errorf("the saved model has a misfit of %g:\n%s", c.Loss, saved.Model.Text())
	}
}

func TestMarksMakeAWindowInEitherOrder(t *testing.T) {
	s := loaded(counter, "observe=incidence(-> C)=new")
	s.Pins = []view.Pin{{Model: must(s.Model.Set("r", "7")), Edits: s.Edits}}
	for i, c := range []struct {
		at     float64
		window string
	}{{7.8, "2020-03-09.."}, {3.3, "2020-03-04..2020-03-09"}, {-5, "2020-03-02.."}} {
		next, closed, err := Mark(s, c.at)
		if s = next; err != nil || s.Scene.FitWindow != c.window || closed != (i == 1) {
			t.Fatalf("a mark at %g gives %s: %v", c.at, s.Scene.FitWindow, err)
		}
		if differing, related := s.Pins[0].Model.Differences(s.Model); !related || !slices.Equal(differing, []int{0}) {
			t.Errorf("after a mark at %g, the pin differs in %v", c.at, differing)
		}
	}
}

func TestACalendarOutlastsItsDataOnlyIfADateNeedsIt(t *testing.T) {
	s := loaded(counter, "observe=incidence(-> C)=new", "window=2020-03-06..")
	if bare := must(WithoutData(s)); startDate(bare.Model) != "" || bare.Model.Text() != counter {
		t.Errorf("without data the model is %s", bare.Model.Text())
	}
	s.Edits.Changes = []string{"r@2020-03-08=1"}
	s.Model = must(view.Edits{Changes: s.Edits.Changes}.Apply(s.Model))
	bare := must(WithoutData(s))
	if at, _, _ := bare.Model.LastChange(); bare.Model.Value(at) != 7 || !strings.HasSuffix(bare.Command(), "--start 2020-03-01") {
		t.Errorf("without data the command is %s, and the model %s", bare.Command(), bare.Model.Text())
	}
}

func TestANewTextKeepsTheCalendarOrAsksForTheDataAgain(t *testing.T) {
	s := loaded(counter, "observe=incidence(-> C)=new", "window=2020-03-06..")
	for text, stale := range map[string]bool{
		counter + "param q = 1\n": false, counter + "start 2020-03-01\n": false, counter + "start 2020-02-01\n": true,
		strings.Replace(counter, "days", "weeks", 1): true, strings.Replace(counter, "days", "hours", 1): true,
	} {
		if next := view.Reread(s, must(models.Parse("m", text)), s.Model); Misdated(next) != stale || startDate(next.Model) == "" {
			t.Errorf("%q starts on %s, and its data are stale: %t", text, startDate(next.Model), !stale)
		}
	}
}
