package sim_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"epiterm/sim"
)

func workbook(t *testing.T) string {
	t.Helper()
	book := excelize.NewFile()
	day := func(d int) time.Time { return time.Date(2020, 1, d, 0, 0, 0, 0, time.UTC) }
	err := errors.Join(book.SetCellStr("Sheet1", "A1", "Cases by day"), book.SetSheetRow("Sheet1", "A3", &[]string{"when", "cases"}))
	for i, value := range []float64{2.5, 1200, 7} {
		row := strconv.Itoa(4 + i)
		err = errors.Join(err,
			book.SetCellValue("Sheet1", "A"+row, day([]int{13, 14, 16}[i])),
			book.SetCellFloat("Sheet1", "B"+row, value, -1, 64))
	}
	content, failed := book.WriteToBuffer()
	if err = errors.Join(err, failed); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune("t\tcases\r\n1\t2.5\r\n2\t1200\r\n4\t7\r\n")) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	files := []string{
		"t,cases\n1,2.5\n2,1200\n4,7\n", "\ufefft,cases\r\n1,2.5\r\n2,1200\r\n4,7", "t,cases\r1,2.5\r2,1200\r4,7\r", string(wide),
		"Tag;cases;Gr\xf6\xdfe\n1;2,5;a\n2;1.200;b\n4;7;c\n", "sep=;\nt;cases\n1;2,5\n2;1 200\n4;7\n", "t,cases\n1,2.5\n2,\"1,200\"\n4,7\n",
		"#t cases\n1  2.5\n2\t1.2e3\n4 7\n", "t cases\n1 2,5\n2 1200\n4 7\n", "t | Cases\n1 | 2.5\n2 | 1200\n4 | 7",
		"# one, two\nOutbreak, 1978\n\nt,cases\n1,2.5\n\n# gap\n2,1200\n3,NA\n4,7\n5,\n,\nTotal,1209.5\n",
		"\"\",\"day\",\"cases\"\n\"1\",4,7\n\"2\",1,2.5\n\"3\",2,1200\n", "id,t,cases,note\n7,1,2.5,\"two\nlines, here\"\n8,2,1200,\n9,4,7,x",
		"t,cases\n(days),-\n1,2.5\n2,1200\n4,7", "t,place,cases\n1,A,2.5\n1,B,9\n2,A,1200\n4,A,7\n",
	}
	for _, form := range []string{
		"2020-01-%d", "2020/1/%d", "%d Jan 2020", "%d/01/2020", "1/%d/20", "%d.01.2020", "\"January %d, 2020\"",
		"%d-Jan-20", "2020-01-%dT00:00:00Z", "202001%d",
	} {
		files = append(files, fmt.Sprintf("date,cases\n"+form+",2.5\n"+form+",1200\n"+form+",7\n", 13, 14, 16))
	}
	for _, content := range append(files, "date cases\n13 Jan 2020 2.5\n14 Jan 2020 1200\n16 Jan 2020 7", workbook(t)) {
		options := sim.DataOptions{Observe: []string{"I=cases"}}
		if strings.HasPrefix(content, "date") || strings.HasPrefix(content, "PK") {
			options.Start = "2020-01-12"
		} else if strings.Contains(content, "place") {
			options.Where = []string{"place=A"}
		}
		d, err := sim.ParseData("f", []byte(content), model(t, "sir"), options)
		if err != nil {
			t.Errorf("%.80q: %v", content, err)
		} else if o := d.Observations[0]; !slices.Equal(o.Times, []float64{1, 2, 4}) || !slices.Equal(o.Values, []float64{2.5, 1200, 7}) {
			t.Errorf("%.80q gives %v and %v", content, o.Times, o.Values)
		}
	}
}

func TestDoubtfulFilesAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"d,cases\n01/02/2020,1\n02/02/2020,2": "--dates dmy",
		"t,at,cases\n1,A,1\n1,B,2":            "--where at=A",
		"t,cases\n1,1\n2,many\n3,4":           `line 3: "many"`,
		"t,cases\n1,1\n,2\n3,4":               "line 3 has no time",
		"t,cases\n1,1\n2,1,200\n3,4":          "line 3 has 3 cells",
		"t\tcases\n1\t1,200\n2\t1,300":        "--decimal",
		"d,cases\n2021-02-28,1\n2021-02-29,1": "there is no day 2021-02-29",
		"t,deaths\n1,1\n2,2":                  "the columns are t, deaths",
		"date;cases\n01.12;1\n03.12;2":        "has no year",
		"t,cases\n1,<20\n2,<20\n3,33\n4,60":   `line 2: "<20"`,
		"week,cases\n51,1\n52,2\n1,3\n2,4":    "line 4: week starts again",
		"date,cases\n20-02-22,1\n20-02-23,2":  "--dates ymd",
		"\xd0\xcf\x11\xe0":                    "old or encrypted Excel",
		"id,place,cases\n1,A,2":               "no column of times",
		"hello":                               "no rows of data",
	} {
		_, err := sim.ParseData("f", []byte(content), model(t, "sir"), sim.DataOptions{Observe: []string{"I=cases"}})
		expectError(t, err, want)
	}
}

func TestNothingIsDroppedSilently(t *testing.T) {
	const content = "week,cases\n0,1\n1,2\n2,NA\n3,4\n4,5\n5,9\nSource: us,"
	d, err := sim.ParseData("f", []byte(content), model(t, "sir"), sim.DataOptions{Observe: []string{"incidence=cases"}})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"Line 8 has no time", "One week is taken as 7 days", "1 of 6 rows have no value", "before the run starts",
		"never falls",
	} {
		if !strings.Contains(strings.Join(d.Notes, "\n"), want) {
			t.Errorf("%q lacks %q", d.Notes, want)
		}
	}
}

func TestTimesInOtherUnits(t *testing.T) {
	for _, content := range []string{
		"time (wk),I\n0,1\n1,2\n2,3", "time_h,I\n0,1\n168,2\n336,3", "year_week,I\n2020-52,1\n2020-53,2\n2021-01,3",
		"EpiWeek,I\n0,1\n1,2\n2,3", "epiweek,I\n201452,1\n201453,2\n201501,3", "week,I\n201551,1\n201552,2\n201601,3",
		"YEAR,WEEK,I\n2019,51,1\n2019,52,2\n2020,1,3", "year,month,day,I\n2020,2,22,1\n2020,2,29,2\n2020,3,7,3",
		"date,I\n28/12/68,1\n04/01/69,2\n11/01/69,3", "id,x,I\n1,0,1\n2,7,2\n3,14,3", "\"day\" \"I\"\n\"1\" 0 1\n\"2\" 7 2\n\"3\" 14 3",
		"year_week,I\n2021-01,1\n2021-02,2\n2021-03,3", "week,I\n202052,1\n202053,2\n202101,3", "year,I\n2020,1\n2020.019165,2\n2020.03833,3",
	} {
		d, err := sim.ParseData("f", []byte(content), model(t, "sir"), sim.DataOptions{})
		if err != nil {
			t.Fatal(err)
		}
		expect(t, content, d.Observations[0].Times[2], 14, 1e-5)
	}
}

func TestDoubtfulValuesGetANote(t *testing.T) {
	d, err := sim.ParseData("f", []byte("t,y\n1,5\n2,-999\n3,4\n6,2\n7,3"), model(t, "sir"), sim.DataOptions{Observe: []string{"incidence=y"}})
	if err != nil || len(d.Notes) != 2 || !strings.Contains(d.Notes[0], "-999") || !strings.Contains(d.Notes[1], "unevenly") {
		t.Errorf("%+v, %v", d, err)
	}
}

func TestWhatAColumnMayMeasure(t *testing.T) {
	m := model(t, "seir")
	at := func(time, formula string) float64 {
		return measure(t, model(t, "seir", "time="+time), "final("+formula+")")
	}
	for formula, want := range map[string]float64{
		"0.3 I": 0.3 * at("50", "I"), "incidence": at("30", "S") - at("50", "S"), "0.5 incidence": (at("30", "S") - at("50", "S")) / 2,
		"cumulative + 1": 1000 - at("50", "S"), "incidence(I -> R)": at("50", "R") - at("30", "R"), "cumulative(γ I)": at("50", "R"),
	} {
		d, err := sim.ParseData("f", []byte("t,y\n20,1\n30,NA\n50,1"), m, sim.DataOptions{Observe: []string{formula + "=y"}})
		if err != nil {
			t.Fatal(err)
		}
		c, err := sim.Compare(background, m, d, sim.Squares, sim.Tolerance{})
		if err != nil {
			t.Fatal(err)
		}
		expectSame(t, formula, c.Predicted[0][1], want, 1e-7)
	}
}

func FuzzData(f *testing.F) {
	m := model(f, "sir")
	for _, seed := range []string{
		"t,I\n1,2.5\n2,\"1,200\"\n",
		"# c\ndate;x\n13.01.2020;1,5\n14 Jan 2020 10:00;NA\n",
		"\"a\" b\n2020-W03 1\n2020-02 5%",
		"PK\x03\x04",
		"id,onset,death,sex\n1,2020-03-01,,f\n2,3 Mar 2020,2020-03-09,m\n3,,,f\n",
		"place,Lat,1/22/20,1/23/20,1/24/20\nA,1.5,0,X,12*\n",
		"week,n\n\"Dec 30 - Jan 5, 2020\",1\n6–12 Jan 2020,-2\n2020-01-13/2020-01-19,..\n",
		"year,week,A,,B,\n,,n,m,n,m\n2020,53,1,2,3,4\n,1,1,2,3,4\n",
		"month,incidence\nJan-20,1\nFeb-20,2\n2020-Q2,3\n",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if d, err := sim.ParseData("f", content, m, sim.DataOptions{}); err == nil && !slices.IsSorted(d.Observations[0].Times) {
			t.Errorf("the times of %q are not in order", content)
		}
	})
}

// The model runs in weeks from t = 2. Each answer is by hand.
func TestWhereTheDataLieInTheRun(t *testing.T) {
	m := model(t, "state S = 9, I = 1\nS -> I: S I\nI -> : I\ntime 2..50 weeks")
	for _, c := range []struct {
		content string
		options sim.DataOptions
		times   []float64
		note    string
	}{
		{"t,I\n3,1\n5,2", sim.DataOptions{}, []float64{3, 5}, ""},
		{"t,I\n1,1\n2,1\n5,2", sim.DataOptions{}, []float64{2, 5}, "1 of 3 rows of I count what came before"},
		{"t,I\n13,1\n15,2", sim.DataOptions{Start: "12"}, []float64{3, 5}, ""},
		{"day,I\n21,1\n35,2", sim.DataOptions{}, []float64{3, 5}, "One day is taken as 0.1429 weeks"},
		{"t,I\n2,1\n3,2", sim.DataOptions{Unit: "fortnights"}, []float64{4, 6}, "taken as 2 weeks"},
		{"t,I\n1,1\n2,2", sim.DataOptions{Unit: "months"}, []float64{365.25 / 84, 365.25 / 42}, "4.348 weeks"},
		{"minutes,I\n30240,1\n50400,2", sim.DataOptions{}, []float64{3, 5}, "One minutes"},
		{"t (sec),I\n1814400,1\n3024000,2", sim.DataOptions{}, []float64{3, 5}, "1.653e-6 weeks"},
		{"t,I\n2000,1\n2003,2", sim.DataOptions{}, []float64{2, 5}, "start at t 2000"},
		{"t,I\n60,1\n90,2", sim.DataOptions{}, []float64{60, 90}, ""},
		{"date,I\n2021-03-01,1\n2021-03-15,2", sim.DataOptions{}, []float64{2, 4}, "start on 2021-03-01"},
		{"date,incidence\n2021-03-01,3\n2021-03-15,2", sim.DataOptions{}, []float64{4, 6}, "start on 2021-02-15"},
		{"date,I\n01/03/2021,1\n08/03/2021,2", sim.DataOptions{Dates: "dmy", Start: "22/02/2021"}, []float64{3, 4}, ""},
		{"t,age,I\n9,3,1\n8,5,2", sim.DataOptions{Time: "age"}, []float64{3, 5}, ""},
		{"no,when,ill\n1,3,1\n2,5,2", sim.DataOptions{}, []float64{3, 5}, "The column ill is taken to measure I"},
		{"size,t,ill,dead\n7,3,1,0\n7,5,2,0", sim.DataOptions{}, []float64{3, 5}, "The column ill is taken"},
		{"ill,when\n1,3\n2,5", sim.DataOptions{Observe: []string{"I=ill"}}, []float64{3, 5}, "The column when is taken for the times"},
		{"t,cumulative\n3,10\n5,7", sim.DataOptions{}, []float64{3, 5}, "falls, which a running total cannot"},
		{"t,cumulative\n3,10\n5,9", sim.DataOptions{}, []float64{3, 5}, ""},
		{"week,I\n5,1\n4,2\n3,2\n2,2", sim.DataOptions{}, []float64{2, 3, 4, 5}, ""},
	} {
		d, err := sim.ParseData("f", []byte(c.content), m, c.options)
		if err != nil {
			t.Fatalf("%q: %v", c.content, err)
		}
		expectAll(t, c.content, d.Observations[0].Times, c.times, 1e-12)
		if expectText(t, d.Notes, c.note); c.note == "" && d.Notes != nil {
			t.Errorf("%q has the notes %q", c.content, d.Notes)
		}
	}
}

func TestDatesCountDaysInAModelWithoutAUnit(t *testing.T) {
	d, err := sim.ParseData("f", []byte("date,b\n2020-02-27,1\n2020-03-02,2"), model(t, chain), sim.DataOptions{})
	if err != nil {
		t.Fatal(err)
	}
	expectAll(t, "the times", d.Observations[0].Times, []float64{1, 5}, 0)
	expectText(t, d.Notes, "taken to run in days")
}

// People arrive at the rate 2 t, so t² have come by the time t. The first row counts one usual interval.
func TestCountsOverIntervals(t *testing.T) {
	m := model(t, "state x = 0\n-> x: 2 t")
	for formula, want := range map[string][]float64{
		"incidence(-> x)": {25 - 9, 49 - 25, 81 - 49, 196 - 81}, "3 cumulative(-> x) + 1": {76, 148, 244, 589},
	} {
		d, err := sim.ParseData("f", []byte("t,y\n5,1\n7,0\n9,1\n14,1"), m, sim.DataOptions{Observe: []string{formula + "=y"}})
		if err != nil {
			t.Fatal(err)
		}
		c, err := sim.Compare(background, m, d, sim.Squares, sim.Tolerance{})
		if err != nil {
			t.Fatal(err)
		}
		expectAll(t, formula, c.Predicted[0], want, 1e-9)
	}
}

func TestBadDataOptions(t *testing.T) {
	for want, options := range map[string]sim.DataOptions{
		"point or comma":     {Decimal: "dot"},
		"dmy, mdy or ymd":    {Dates: "dym"},
		"write column=value": {Where: []string{"A"}},
		"= and the column":   {Observe: []string{"I"}},
		"no flow R -> S":     {Observe: []string{"incidence(R -> S)=I"}},
		"not a unit of time": {Unit: "miles"},
		"give a number too":  {Start: "soon"},
		"has no value from":  {Start: "9"},
	} {
		_, err := sim.ParseData("f", []byte("t,I\n1,1\n2,2"), model(t, "sir"), options)
		expectError(t, err, want)
	}
}

func TestReadingAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cases.csv")
	if _, err := sim.ReadData(path, model(t, "sir"), sim.DataOptions{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if err := os.WriteFile(path, []byte("t;R;note\n1;1,200;a\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	d, err := sim.ReadData(path, model(t, "sir"), sim.DataOptions{Decimal: "comma"})
	if err != nil {
		t.Fatal(err)
	}
	o := d.Observations[0]
	if o.Formula != "R" || o.Column != "R" || o.Values[0] != 1.2 || !slices.Equal(d.Columns, []string{"t", "R", "note"}) {
		t.Errorf("%+v", d)
	}
}
