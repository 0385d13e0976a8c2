package models_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"epiterm/models"
)

// integral gives a model whose x is the area under a formula, up to t = 10.
func integral(formula string) string {
	return "time 0..10 days\nparam a = 2, s = 4, T = 4\nstate x = 0\nlet r = " + formula + "\nx' = r\n"
}

// The areas are sums of rectangles and trapezia, worked out by hand.
var areas = map[string]float64{
	"steps(3: 7)":                               70,
	"steps(1: 1, 4: 2, 9: 5)":                   4 + 10 + 5,
	"steps(1: 1, s: a, 9: 5)":                   4 + 10 + 5,
	"steps(0: 0, 5: 1000, 5.001: 0)":            1,
	"steps(0: 1, 2 s: 100, 6: 3)":               6 + 12, // the second row is overtaken
	"linear(2: 1, 4: 3, 8: 0)":                  2 + 4 + 6,
	"linear(a: 1, s: a + 1, 8: 0)":              2 + 4 + 6,
	"linear(5: 0, 5.001: 1000, 5.002: 0)":       1,
	"linear(t - a, 0: 1, 2: 3, 6: 0)":           2 + 4 + 6,
	"linear(10 - t, 2: 1, 4: 3, 8: 0)":          2 + 4 + 6,
	"steps(0: 1, 3: 5, every 4)":                8 + 8 + 2,
	"steps(1: 1, 4: 5, every T)":                5 + 8 + 8 + 1,
	"linear(0: 0, 1: 3, every 4)":               6 + 6 + 1.5 + 2.5,
	"linear(0: 0, 1: a + 1, every T)":           6 + 6 + 1.5 + 2.5,
	"linear(0: 0, 4: 2, every 4)":               4 + 4 + 1,
	"steps(x, 0: 1, 4: 2)":                      4 + 12,
	"steps(0: 1, # first\n  5: 2,\n)":           5 + 10,
	"steps(0: 1, 5: 2) linear(0: 0, 10: 10)":    12.5 + 75,
	"f(t - 2)\nlet f(t) = steps(0: 1, 5: 2)":    7 + 6,
	"linear(3, 4)\nlet linear(u, v) = u v":      120,
	"steps(2 + every)\nparam steps=3, every=1 ": 90,
}

func TestTablesHaveTheirAreasInEveryFormat(t *testing.T) {
	for formula, want := range areas {
		m := parse(t, integral(formula))
		if got := final(t, m)[0]; !near(got, want, 1e-9) {
			t.Errorf("%s: got %.12g, want %g", formula, got, want)
		}
		for format, name := range map[models.Format]string{models.Epi: "m.epi", models.XPP: "m.ode", models.SBML: "m.xml"} {
			text, err := m.Convert(format)
			if err != nil {
				t.Fatalf("%s as %s: %v", formula, format, err)
			}
			if got := final(t, parseAs(t, name, text))[0]; !near(got, want, 1e-9) {
				t.Errorf("%s as %s: got %.12g, want %g", formula, format, got, want)
			}
		}
	}
}

func TestATableCanBeDelayed(t *testing.T) {
	if got := final(t, parse(t, integral("m(t - a)\nlet m = steps(0: 1, 5: 2)")))[0]; !near(got, 7+6, 1e-9) {
		t.Errorf("got %g", got)
	}
}

func TestMistakesInTables(t *testing.T) {
	for formula, want := range map[string]string{
		"steps(0: 1, 0: 2)":                "must rise, but 0 follows 0",
		"steps(0: 1, x: 2)":                "only numbers, dates and parameters",
		"steps(0: 1, 1: 1/0)":              "finite",
		"steps(0: 1, 2)":                   "a time, a colon and a value",
		"steps(0: a\n  5: 2)":              "put a comma between the rows",
		"steps(0: 1, every 0)":             "above 0",
		"steps(0: 1, 9: 2, every 4)":       "more than this period",
		"steps(0: 1, every 4, 2: 1)":       "every comes last",
		"steps(2020-03-01: 1)":             "add a line such as start 2020-03-01",
		"steps(01/03/2020: 1)":             "year-month-day",
		"steps(0, 1, 5, 2)":                "is written steps(0: 0.3",
		`csv("m.csv")`:                     "is written steps(0: 0.3",
		`steps(csv("m.csv"))`:              "only files beside it",
		"b\nparam b = steps(0: 1, 5: 2)":   "write let b",
		"steps(0: 1, 5: 2)\nparam t = 1\n": "rename",
	} {
		if _, err := models.Parse("m.epi", integral(formula)); !says(err, want) {
			t.Errorf("%s: got %v, want %q", formula, err, want)
		}
	}
}

func TestATableSurvivesTheTidyingOfOtherLines(t *testing.T) {
	const text = "time 0..10\nparam a = 2 per day\nstate x = 0\nx' = steps(0: 1,\n  5: a)\n"
	if got := final(t, parse(t, text))[0]; !near(got, 15, 1e-9) {
		t.Errorf("got %g", got)
	}
	if _, err := models.Parse("m.epi", "state x=0\nlet r=steps(2020-03-01: 1)\nx'=r"); !says(err, "add a line such as start") {
		t.Errorf("got %v", err)
	}
}

func openWithFile(t *testing.T, text, rows string) (*models.Model, error) {
	t.Helper()
	return models.Open(filepath.Join(folderWith(t, map[string]string{"m.epi": text, "r.csv": rows}), "m.epi"))
}

// Each file says that r is 1.5 from day 0 and 2 from day 7, which makes an area of 16.5.
func TestTablesFromFiles(t *testing.T) {
	for _, c := range []struct{ arguments, rows, failure string }{
		{``, "0,1.5\n7,2\n", ""},
		{``, "\ufeffDatum;Wert\r\n08.03.2020;2\r\n01.03.2020;1,5\r\n04.03.2020;NA\r\n", ""},
		{``, "week,r\n0,1.5\n1,2\n1,2\n", ""},
		{`, "b"`, "a,date,b\n9,2020-03-01,1.5\n9,2020-03-08,2\n", ""},
		{`, "--where town=A --missing -99"`, "town,day,r\nA,0,1.5\nB,0,9\nA,3,-99\nA,7,2\n", ""},
		{`, "--dates mdy"`, "date,r\n3/1/2020,1.5\n3/8/2020,2\n", ""},
		{`, "r", "--time since"`, "day,since,r\n5,0,1.5\n6,7,2\n", ""},
		{``, "date,r\n3/1/2020,1.5\n3/8/2020,2\n", "--dates mdy (in quotes, as a further argument of csv)"},
		{``, "t,a,b\n0,1,2\n", "name the column to follow"},
		{`, "c"`, "t,a,b\n0,1,2\n", `r.csv: there is no column "c"`},
		{``, "t,r\n0,1\n1,high\n2,1\n", `r.csv: line 3: "high"`},
		{``, "t,r\n0,1\n,2\n2,1\n", "r.csv: line 3 has no time"},
		{``, "t,r\n0,1\n1,1\n0,2\n", "r.csv: lines 2 and 4 have the same time"},
		{`, "--sum-rows"`, "t,r\n0,1\n", "there is no option"},
	} {
		m, err := openWithFile(t, "start 2020-03-01\n"+integral(`steps(csv("r.csv"`+c.arguments+`))`), c.rows)
		if c.failure != "" || err != nil {
			if c.failure == "" || !says(err, c.failure) {
				t.Errorf("%q: got %v, want %q", c.rows, err, c.failure)
			}
		} else if got, saved := final(t, m)[0], final(t, parse(t, m.Text()))[0]; !near(got, 16.5, 1e-9) || saved != got {
			t.Errorf("%q: got %g, and %g once saved", c.rows, got, saved)
		}
	}
}

func TestRowsStayOnTheirDates(t *testing.T) {
	const rows = "date,r\n2020-03-01,1\n2020-03-08,2\n"
	if _, err := openWithFile(t, integral(`steps(csv("r.csv"))`), rows); !says(err, "add a line such as start 2020-03-01") {
		t.Errorf("without a calendar: %v", err)
	}
	for _, formula := range []string{`steps(csv("r.csv"))`, "steps(2020-03-01: 1, 2020-03-08: 2)"} {
		m := must(openWithFile(t, "start 2020-03-01\n"+integral(formula), rows))
		if got := final(t, must(m.WithStartDate(time.Date(2020, 3, 6, 0, 0, 0, 0, time.UTC))))[0]; !near(got, 2+16, 1e-9) {
			t.Errorf("%s from 6 March: %g", formula, got)
		}
	}
	if m := parse(t, "start 2020-03-01\n"+integral("steps(0: 1, s: a)")); m.Fields()[0].Dated || !m.Fields()[1].Dated {
		t.Error("the time of a row, and not its value, should show a date")
	}
}

func TestATableKeepsItsFile(t *testing.T) {
	m := must(openWithFile(t, integral(`linear(csv("r.csv", "r"), every 9)`), "t,r\n0,1\n5,2\n"))
	if len(m.Sources()) != 2 {
		t.Errorf("the sources are %v", m.Sources())
	}
	for path, want := range map[string]string{
		"sub/r.csv": `linear(csv("sub/r.csv", "r"), every 9)`,
		"../r.csv":  "linear(0: 1, 5: 2, every 9)",
	} {
		text, notes, err := m.Encode(models.Epi, func(_, _ string) string { return path })
		if err != nil || !strings.Contains(string(text), want) || (notes == nil) != strings.Contains(want, "csv") {
			t.Errorf("as %s: %s, %v, %v", path, text, notes, err)
		}
	}
}

func TestWarningsOnTables(t *testing.T) {
	for formula, want := range map[string]string{
		"steps(0: 1, s: 2, 9: 1, every 3 T)": "",
		"steps(0: 1, s: 2, 3: 1)":            "the row of s is skipped",
		"steps(0: 1, 5: 2, every T)":         "longer than its period",
		`steps(csv("r.csv"))`:                "all outside the run",
	} {
		got := strings.Join(must(openWithFile(t, integral(formula), "t,r\n50,1\n60,2\n")).Warnings(), " ")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", formula, got, want)
		}
	}
}

func TestOnlyARepeatingTableIsPeriodic(t *testing.T) {
	for formula, want := range map[string]float64{
		"steps(0: 1, 3: 5)": 0, "steps(0: 1, 3: 5, every 7)": 7, "linear(1: 1, 3: 5, every T)": 4, "linear(1: a, 3: 5, every 7)": 7,
	} {
		if f := parse(t, integral(formula)).Forcing(); !f.Clock || !near(f.Period, want, 1e-12) {
			t.Errorf("%s: %+v", formula, f)
		}
	}
}

func TestTablesAreBoundedAndDifferentiated(t *testing.T) {
	for formula, want := range map[string][]float64{"steps(0: 1, 2: 5, 4: -1, 6: 9)": {-1, 5}, "linear(0: 1, 2: 5, 4: -1, 6: 19)": {-1, 9}} {
		m := parse(t, integral(formula))
		if least, most := m.NewSystem().Bounds(m.Rates(), 1, 5, m.Start(), m.Start()); least[0] != want[0] || most[0] != want[1] {
			t.Errorf("%s from 1 to 5: %v to %v", formula, least, most)
		}
	}
	system, x := parse(t, integral("linear(0: 1, 2: 5) + linear(x, -1: 0, 1: 6)")).NewSystem(), []float64{0}
	if slopes, _ := system.Jacobian(1, x); slopes[0] != 3 || system.Drift(1, x)[0] != 2 {
		t.Errorf("the slopes are %v and %v", slopes, system.Drift(1, x))
	}
	if next := system.NextPulse(1, 10, x); next != 2 {
		t.Errorf("a step from 1 ends at %g, and not on the row", next)
	}
}

// zigzag is a decay whose rate swings between 0.001 and 0.003 from day to day, so that x is exp(-0.002 t) on whole days.
func zigzag(days int) string {
	rows := make([]string, days+1)
	for i := range rows {
		rows[i] = fmt.Sprintf("%d: 0.00%d", i, 1+2*(i%2))
	}
	return fmt.Sprintf("time 0..%d\nstate x = 1\nx' = -x linear(%s)\n", days, strings.Join(rows, ", "))
}

func TestALongTableIsAccurateAndPrintsShort(t *testing.T) {
	m := parse(t, zigzag(1000))
	if got := final(t, m)[0]; !near(got, math.Exp(-2), 1e-11) {
		t.Errorf("got %.15g", got)
	}
	shown := []string{m.Equations()[0].Parts[0].Text, m.Rates().Formula(0).Text}
	if want := "−x linear(0: 0.001, 1: 0.003, 2: 0.001, …, 1000: 0.001)"; !slices.Equal(shown, []string{want, want}) {
		t.Errorf("it is shown as %q", shown)
	}
}

func TestATableThatIsTooLongForXPPAUTIsNamed(t *testing.T) {
	if _, err := parse(t, strings.Replace(zigzag(2200), "0..2200", "0..1", 1)).Convert(models.XPP); !says(err, "2201 rows of its tables") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkTableOf3650Rows(b *testing.B) {
	m := parse(b, zigzag(3650))
	for b.Loop() {
		final(b, m)
	}
}
