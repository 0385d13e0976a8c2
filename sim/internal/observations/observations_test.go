package observations

import (
	"strings"
	"testing"

	"epiterm/sim/internal/testkit"
)

const sir = "param p = 0.5\nstate S = 9, I = 1, R = 0\nS -> I: S I\nI -> R: 2 I\ntime 0..100 days"

func TestParseQuantity(t *testing.T) {
	for formula, want := range map[string]Quantity{
		"p I":                   {Level, "p I", "1", "0"},
		"incidence":             {PerInterval, "cumulative", "1", "0"},
		"0.3cumulative + p":     {RunningTotal, "cumulative", "0.3", "p"},
		"p * incidence(I -> R)": {PerInterval, "total(2 I)", "p", "0"},
		"cumulative(p I) + 1":   {RunningTotal, "total(p I)", "1", "1"},
	} {
		testkit.Equal(t, formula, []Quantity{testkit.Must(parseQuantity(testkit.Model(t, sir), formula))}, want)
	}
	_, err := parseQuantity(testkit.Model(t, sir), "incidence(S -> R)")
	testkit.Refused(t, err, "no flow S -> R")
}

func TestTimesAndIntervalsComeInTheModelsUnit(t *testing.T) {
	m := testkit.Model(t, sir)
	for _, c := range []struct {
		content, start string
		times, since   []float64
	}{
		{"week,n\n3,5\n2,4\n4,NA\n5,1", "", []float64{14, 21, 35}, []float64{7, 14, 28}},
		{"week,n\n3,5\n2,4\n4,1", "2", []float64{7, 14}, []float64{0, 7}},
		{"date,n\n2020-02-27,4\n2020-03-01,5\n2020-03-04,1", "", []float64{3, 6, 9}, []float64{0, 3, 6}},
		{"year,n\n2020,4\n2021,3", "", []float64{365.25, 730.5}, []float64{0, 365.25}},
	} {
		d := testkit.Must(Parse([]byte(c.content), m, Options{Observe: []string{"incidence=n"}, Start: c.start}))
		o := testkit.Must(Check(m, d.Series))[0]
		testkit.Close(t, "the times", 1e-12, o.Times, c.times...)
		testkit.Close(t, "the starts of the intervals", 1e-12, o.Since, c.since...)
	}
}

func TestAColumnThatLooksLikeAnotherKindGetsANote(t *testing.T) {
	for _, c := range []struct{ formula, rows, want string }{
		{"incidence", "1,1\n2,2\n3,3\n4,4", "never falls"}, {"incidence", "1,1\n2,2\n3,3", ""}, {"incidence", "1,2\n2,2\n3,2\n4,2", ""},
		{"incidence", "1,2\n2,1\n3,2\n5,2", "unevenly"}, {"I", "1,2\n2,1\n3,2\n5,2", ""},
		{"cumulative", "1,10\n2,7", "falls, which"}, {"cumulative", "1,10\n2,9", ""}, {"I", "1,10\n2,-99", "goes down to -99"},
	} {
		d := testkit.Must(Parse([]byte("t,n\n"+c.rows), testkit.Model(t, sir), Options{Observe: []string{c.formula + "=n"}}))
		if notes := strings.Join(d.Notes, " "); !strings.Contains(notes, c.want) || c.want == "" && notes != "" {
			t.Errorf("%s of %q has the notes %q, want %q", c.formula, c.rows, notes, c.want)
		}
	}
}

func TestRestartFindsOnlyTheEndOfAYear(t *testing.T) {
	got := []int{
		restart([]float64{51, 52, 1, 2}), restart([]float64{11, 12, 1, 2, 3}), restart([]float64{4, 3, 2, 1}), restart([]float64{99, 100, 1, 2}),
		restart([]float64{51, 52, 5, 6}), restart([]float64{51, 52, 2, 1}), restart([]float64{3, 12, 1, 2}), restart([]float64{52, 1, 2}),
	}
	testkit.Equal(t, "the rows", got, 2, 2, 0, 0, 0, 0, 0, 0)
}

func TestNoNoteOnWhatAColumnMayWellDo(t *testing.T) {
	for _, c := range []struct{ model, observe, content string }{
		{sir, "log10(I)=n", "t,n\n1,-1.5\n2,0.3"},
		{"state C = 1\nC' = C (1 - C / 100)^2", "C=total", "t,total\n1,1\n2,3\n3,7\n4,15\n5,30"},
	} {
		if d := testkit.Must(Parse([]byte(c.content), testkit.Model(t, c.model), Options{Observe: []string{c.observe}})); d.Notes != nil {
			t.Errorf("%s has the notes %q", c.observe, d.Notes)
		}
	}
}
