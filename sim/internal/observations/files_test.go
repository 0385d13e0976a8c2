package observations

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"epiterm/sim/internal/testkit"
)

// reading is a file, with | for the ends of its lines, and what it must be read as. All answers are by hand, from a calendar.
type reading struct {
	content string
	options Options
	// want has the date of the start, and then each value as since-time:value in days, or time:value if it is not per interval.
	// It may also be ! and some words of the refusal.
	want string
	// note is some words of a note. After ! they must be in none.
	note string
}

func observe(pairs ...string) Options { return Options{Observe: pairs} }

var newCases = observe("incidence=n")

func with(o Options, change func(o *Options)) Options {
	change(&o)
	return o
}

func written(d *Data, all []Observed) string {
	var words []string
	if !d.Start.IsZero() {
		words = append(words, d.Start.Format(time.DateOnly))
	}
	for k, o := range all {
		if k > 0 {
			words = append(words, "/")
		}
		for i, value := range o.Values {
			word := fmt.Sprintf("%g:%g", o.Times[i], value)
			if o.Kind == PerInterval {
				word = fmt.Sprintf("%g-%s", o.Since[i], word)
			}
			words = append(words, word)
		}
	}
	return strings.Join(words, " ")
}

func expectReadings(t *testing.T, cases ...reading) {
	t.Helper()
	m := testkit.Model(t, sir)
	for _, c := range cases {
		content := c.content
		if !strings.HasPrefix(content, "PK") {
			content = strings.ReplaceAll(content, "|", "\n")
		}
		d, err := Parse([]byte(content), m, c.options)
		if words, refused := strings.CutPrefix(c.want, "!"); refused || err != nil {
			if !refused || err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("%.90q gives the error %v, want %s", c.content, err, c.want)
			}
			continue
		}
		if got := written(d, testkit.Must(Check(m, d.Series))); got != c.want {
			t.Errorf("%.90q is read as\n%s, want\n%s", c.content, got, c.want)
		}
		if words, unwanted := strings.CutPrefix(c.note, "!"); strings.Contains(strings.Join(d.Notes, " "), words) == unwanted {
			t.Errorf("%.90q has the notes %q, want %q", c.content, d.Notes, c.note)
		}
	}
}

func TestNoTimeOrHeaderIsGuessedSilently(t *testing.T) {
	level := observe("I=n")
	expectReadings(t,
		reading{"day,I,R|,10,0|2,16,6|3,21,11", Options{}, "!line 2 has no time", ""},
		reading{"day,n,m|baseline,10,0|2,16,6|3,21,11", level, `!line 2: "baseline"`, ""},
		reading{"day,n,m|1,few,few|2,16,6|3,21,11", level, `!line 2: "few"`, ""},
		reading{"day,n,m|1,X,X|2,16,6|3,21,11", level, "2:16 3:21", "marked X"},
		reading{"day,n|#N/A,5|2,16|3,21", level, "!line 2 has no time", ""},
		reading{"day,n|1,5|#2,16|3,21", level, "1:5 3:21", "Line 3 looks like data"},
		reading{"day,n|#date,#affected|1,5", level, "1:5", "!Line"},
		reading{"% ill,day|5,1|6,2", observe("I=% ill"), "1:5 2:6", ""},
		reading{"cases,deaths|12,1|30,2", observe("cumulative=cases"), "!--time", ""},
		reading{"S,I,R|9,1,0|8,2,1", Options{}, "!--time", ""},
		reading{"day,cases_to_date|1,43831|2,43900", observe("cumulative=cases_to_date"), "1:43831 2:43900", ""},
		reading{"day,n|first,few|2,16|3,21", level, "2:16 3:21", "Line 2 has no data"},
		reading{",5|2,7|3,9", Options{}, "2:7 3:9", "Line 1 is taken for a title"},
		reading{"start,5,1|2,7,2|3,9,3", Options{}, "2:7 3:9", "Line 1 is taken for the header"},
		reading{"day,positive,n|1,1/10,3|2,3/12,5", level, "1:3 2:5", ""},
		reading{"day,month,n|31,2020/01,3|32,2020/02,5|33,2020/02,6", level, "31:3 32:5 33:6", ""},
		reading{"week,dates,n|1,1-7 Jan 2020,3|2,8-14 Jan 2020,5", Options{Start: "1"}, "0:3 7:5", ""},
		reading{"From,2020-03-01,2020-03-02|day,n,m|1,5,1", level, "1:5", ""},
		reading{"n,beds|12,1|30,2", level, "1:12 2:30", "beds is taken for the times"},
		reading{"doubling time,day,n|7,1,5|6,2,8", level, "1:5 2:8", "!taken for the times"},
		reading{"cases per day,step,n|7,1,5|6,2,8", level, "1:5 2:8", "step is taken for the times"},
		reading{"as of,date,n|2020-05-01,2020-03-01,5|2020-05-01,2020-03-02,8", level, "2020-03-01 0:5 1:8", ""},
		reading{"onset,report,n|2020-03-01,2020-03-04,5|2020-03-02,2020-03-06,8", level, "2020-03-01 0:5 1:8", "onset is taken for the times"},
		reading{"day,North,,South,|,cases,deaths,cases,deaths|1,5,1,7,2", observe("I=South cases"), "1:7", ""},
		reading{"year,month,North,|,,cases,deaths|2020,1,5,1|,2,6,2", observe("incidence=cases"), "2020-01-01 0-31:5 31-60:6", "row above"},
	)
}

func TestMarksOfMissingValues(t *testing.T) {
	level := observe("I=n")
	marked := func(marks ...string) Options { return with(level, func(o *Options) { o.Missing = marks }) }
	expectReadings(t,
		reading{"t,n|1,5|2,..|3,*|4,x|5,7", level, "1:5 5:7", "3 of 5 rows have no value of n (marked * or .. or x)"},
		reading{"t,n|1,5|2,-", level, "1:5", "if a dash means no cases"},
		reading{"t,n|1,-99.0|2,5|3,S|4,S|5,S", marked("-99", "s"), "2:5", "4 of 5"},
		reading{"t,n|98,99|99,5", marked("99"), "99:5", ""},
		reading{"t,n|1,5|2,S", level, "!add --missing S", ""},
		reading{"t,n|1,<5|2,8", level, `!--missing "<5"`, ""},
		reading{"t,n|1,<5|2,8", marked("<5"), "2:8", "marked <5"},
		reading{"t,n|1,5", marked("-9"), "1:5", "--missing -9 has no effect"},
		reading{"t,n|1,5*|2,8 (p)|3,9a|4,12[3]|5,7†", level, "1:5 2:8 3:9 4:12 5:7", "5* in line 2 is read as 5"},
		reading{"t,n|1,5|2,8k", level, `!"8k"`, ""},
	)
}

func TestRunningTotalsAndRevisions(t *testing.T) {
	const revised = "t,n|1,10|2,20|3,40|4,34|5,40"
	treated := func(how string) Options { return Options{Observe: []string{"incidence=diff(n)"}, Negative: how} }
	expectReadings(t,
		reading{"t,n|1,2|2,5|3,NA|4,11|7,12", treated(""), "1-2:3 2-4:6 4-7:1", "The first total of n, 2, is left out"},
		reading{"week,n|2021-W01,2|2021-W02,5|2021-W04,9", treated(""), "2021-01-04 7-14:3 14-28:4", "!no row"},
		reading{revised, treated(""), "1-2:10 2-3:20 3-4:-6 4-5:6", "are kept, unless --negative"},
		reading{revised, treated("skip"), "1-2:10 2-3:20 4-5:6", "left out"},
		reading{revised, treated("zero"), "1-2:10 2-3:20 3-4:0 4-5:6", "taken as 0"},
		reading{revised, treated("spread"), "1-2:8 2-3:16 3-4:0 4-5:6", "in proportion"}, // 24 of 30 are left
		reading{"t,n|1,2|2,-5", with(newCases, func(o *Options) { o.Negative = "spread" }), "!only 2 came before", ""},
		reading{revised, treated("drop"), "!keep, skip, zero or spread", ""},
		reading{revised, observe("I=diff(n)"), "!as an incidence", ""},
		reading{"t,n|1,2|2,9|3,4", treated(""), "1-2:7 2-3:-5", "without diff"},
		reading{"t,n|1,1|2,2|3,4|4,9", Options{}, "1:1 2:2 3:4 4:9", "incidence=diff(n)"},
		reading{"t,n|1,1|2,2|3,4|4,9", observe("R=n"), "1:1 2:2 3:4 4:9", "!running total"},
	)
}

func TestSeveralRowsForOneTime(t *testing.T) {
	const towns = "t,town,n|1,A,1|1,B,2|1,C,4|2,A,8|2,B,16|2,C,NA"
	summed := func(where ...string) Options { return Options{Observe: []string{"I=n"}, SumRows: true, Where: where} }
	expectReadings(t,
		reading{towns, observe("I=n"), "!--where town=A, add the rows up with --sum-rows", ""},
		reading{towns, summed(), "1:7", "1 of 2 rows have no value"},
		reading{towns, summed("town=A", "town=B"), "1:3 2:24", ""},
		reading{towns, summed("town=A", "town=Z"), "!no row has town=Z", ""},
		reading{towns, summed("town=A"), "1:1 2:8", "no effect"},
		reading{towns + "|3,A,5", summed(), "1:7 3:5", "1 to 3 rows"},
		reading{towns + "|1,Total,7", summed(), "!count them twice", ""},
		reading{"town,t,n|A,1,1|,2,2|B,1,3", Options{Where: []string{"town=A"}}, "1:1", "town is empty in 1 of the rows"},
	)
}

func TestWideTables(t *testing.T) {
	const places = "State,Country,Lat,1/22/20,1/23/20,1/24/20,1/25/20|,Aland,43.5,1,2,4,8|East,Beland,1.5,0,1,1,3|West,Beland,2,5,5,6,9"
	in := func(where string, pairs ...string) Options { return Options{Where: []string{where}, Observe: pairs} }
	expectReadings(t,
		reading{places, Options{}, "!--where Country=Aland", ""},
		reading{places, in("Country=Aland"), "2020-01-21 1:1 2:2 3:4 4:8", "running total"},
		reading{places, in("Country=Beland", "I=cases"), "2020-01-22 0:5 1:6 2:7 3:12", "sum of 2 rows: East Beland; West Beland"},
		reading{places, observe("incidence=diff(Beland)", "I=east"), "2020-01-21 1-2:1 2-3:1 3-4:5 / 1:0 2:1 3:1 4:3", ""},
		reading{places, Options{SumRows: true}, "2020-01-21 1:6 2:8 3:11 4:20", "sum of 3 rows"},
		reading{places + "|,World,0,6,8,11,20", Options{SumRows: true}, "!count them twice", ""},
		reading{places, observe("I=Celand"), "!pick some", ""},
		reading{places, in("Country=Aland", "I=a", "R=b"), "!no row is called a or b", ""},
		reading{places + "|,Celand,0,1,few,2,3", observe("I=Celand"), `!line 5, under 1/23/20: "few"`, ""},
		reading{"A title|place,X1.22.20,X1.23.20,X1.24.20,Total|A,3,X,1,4|Source: us", Options{}, "2020-01-22 0:3 2:1", "measure I"},
		reading{"place,2021-W01,2021-W02,2021-W03|n,3,2,1", newCases, "2021-01-04 0-7:3 7-14:2 14-21:1", ""},
		reading{"place,Week 1,Week 2,Week 3|n,3,2,1", newCases, "0-7:3 7-14:2 14-21:1", ""},
		reading{"day,1,2,4|I,3,2,1|R,0,1,2", Options{}, "1:3 2:2 4:1 / 1:0 2:1 4:2", ""},
		reading{"country,2018,2019,2020|n,3,2,1", newCases, "0-365.25:3 365.25-730.5:2 730.5-1095.75:1", "at year 2018"},
		reading{"Country,Lat,3/13/20,3/14/20|A,1.5,1,2", Options{}, "2020-03-13 0:1 1:2", ""},
		reading{"Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Total|1950,,,,,,,,,,,3,4,7|1951,2,,,,,,,,,,,,2", newCases,
			"1950-01-01 304-334:3 334-365:4 365-396:2", "year after year"},
		reading{"day,2018,2019,2020|1,3,2,1|2,4,5,6", observe("I=2019"), "1:2 2:5", ""},
	)
}

func TestLineLists(t *testing.T) {
	// 1 March 2020 was a Sunday.
	const list = "case_id,born,reported,onset,death,sex,weight|" +
		"1,,,,,f,60|2,,2020-03-03,2020-03-01,,f,61|3,,2020-03-05,2020-03-04 18:30,2020-03-05,m,62|4,,2020-03-05,2020-03-02,,m,61|" +
		"5,,2020-03-06,2020-03-04,2020-03-05,f,70"
	by := func(count string) Options { return Options{Count: count} }
	expectReadings(t,
		reading{list, Options{}, "2020-02-29 0-1:1 1-2:1 2-3:0 3-4:2", "1 of 5 rows have no onset"},
		reading{list, observe("cumulative=cases"), "2020-02-29 1:1 2:2 3:2 4:4", "another: reported, death"},
		reading{list, Options{Time: "reported"}, "2020-03-02 0-1:1 1-2:0 2-3:2 3-4:1", "one new infection; see"},
		reading{list, Options{Where: []string{"sex=m"}}, "2020-03-01 0-1:1 1-2:0 2-3:1", ""},
		reading{list, by("week"), "2020-02-24 0-7:1 7-14:3", "begin on Monday"},
		reading{list, Options{Count: "week", Weeks: "cdc"}, "2020-03-01 0-7:4", "!no effect"},
		reading{list, by("month"), "2020-03-01 0-31:4", ""},
		reading{list, observe("incidence=onset", "cumulative(R)=death"), "2020-02-29 0-1:1 1-2:1 2-3:0 3-4:2 4-5:0 / 1:0 2:0 3:0 4:0 5:2", ""},
		reading{list, observe("I=onset"), "!observed as incidence=onset", ""},
		reading{list, observe("incidence=onste"), "!no column", ""},
		reading{"id,date_confirmed|1a,2020-03-01|2b,2020-03-01", Options{}, "2020-02-29 0-1:2", ""},
		reading{"id,onset|#1,2020-03-01|#2,2020-03-01", Options{}, "2020-02-29 0-1:2", ""},
		reading{"name,day|Ann,1|Bo,3|Cy,3", by("day"), "0-1:1 1-2:0 2-3:2", ""},
		reading{"onset date|1 Mar 2020|1 Mar 2020", observe("incidence=onset date"), "2020-02-29 0-1:2", ""},
		reading{"onset|2020-03-02|2020-03-01|2020-03-02", Options{}, "2020-02-29 0-1:1 1-2:2", ""},
		reading{"name,ill since|Ann,NA|Bo,13/03/2020|Cy,13/03/2020|Di,soon|Ed,14/03/2020", Options{}, "!--missing soon", ""},
		reading{"id,week|1,2021-W01|2,2021-W03|3,2021-W03", Options{}, "2021-01-04 0-7:1 7-14:0 14-21:2", ""},
		reading{"id,week|1,2021-W01|2,2021-W03", by("day"), "!whole periods", ""},
		reading{"id,day|1,1|2,7|3,8|4,7", by("week"), "0-7:3 7-14:1", ""},
		reading{"id,onset|1,2020-03-01|2,2021-03-02", by("month"), "2020-03-01 0-31:1 31-61:0 61-92:0 92-122:0 122-153:0 153-184:0 184-214:0 " +
			"214-245:0 245-275:0 275-306:0 306-337:0 337-365:0 365-396:1", "mistyped date"},
		reading{"date,sex,age,hosp|2020-03-01,f,30,2|2020-03-01,m,30,4", Options{}, "!--count day", ""},
	)
}
