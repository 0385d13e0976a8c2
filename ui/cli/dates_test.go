package cli

import (
	"fmt"
	"strings"
	"testing"

	"epiterm/ui/internal/draw/text"
)

// The data have 10 cases a day from 2 to 11 March and 40 a day after that, so each fitted rate is known exactly.
// At r = 5, the first ten rows have a sum of squares of 10 × 5² = 250.
func TestDatesInFlags(t *testing.T) {
	cases := "date,cases\n"
	for day := 2; day <= 21; day++ {
		cases += fmt.Sprintf("2020-03-%02d,%d\n", day, 10+30*min(day/12, 1))
	}
	const model = "param r = 5, begins = 0\nstate C = 0\n-> C: if(t >= begins, r, 0)\n" +
		`preset "p": begins = 2020-03-05 show "data=d.csv observe=incidence(C)=cases to=2020-03-09"` + "\n"
	inFolderWith(t, map[string]string{
		"d.csv": cases, "m.epi": "time 0..30 days\n" + model, "weeks.epi": "time 0..5 weeks\n" + model,
		"l.md": "## Step\nOn {{begins}}.\n```epiterm\nmodel: m.epi\nset: begins = 2020-03-05\nshow: data=d.csv observe=incidence(C)=cases\n" +
			"goal: begins > 2020-03-06\nsolution: begins = 2020-03-07\n```\n",
	})
	const data, fit = " d.csv --observe incidence(C)=cases ", "fit m.epi d.csv --observe incidence(C)=cases --free r "
	for line, want := range map[string]string{
		fit + "--change r@2020-03-11=40":                           "r  10 ",
		fit + "--until 2020-03-11":                                 "r  10 ",
		fit + "--window 2020-03-12..":                              "r  40 ",
		fit + "--window 11..15 --json":                             `"date": "2020-03-16"`,
		"fit weeks.epi" + data + "--free r --window ..2020-03-11":  "r  70 ",
		"fit m.epi" + data + "--free begins=2020-03-05:2020-03-19": "Mar 2020 (",
		"plot m.epi --until 2020-03-11 --data" + data:              "sum of squares 250 ",
		"plot m.epi --preset p":                                    "7 Mar",
		"lesson l.md --check":                                      "1 step",
		"run m.epi --set begins=2020-03-12 --until 2020-03-11 --start 2020-03-01 --date-column": "\n10,0,2020-03-11",
		"analyze sir --start 2020-03-01 --json":                                                 `"date": "2020-04-08"`,
	} {
		if out, messages, code := call(text.Words(line)...); code != 0 || !strings.Contains(out, want) {
			t.Errorf("%s: exit %d, without %q:\n%s%s", line, code, want, messages, out)
		}
	}
	for _, date := range []string{"2020-03-11", "2020-3-11", "11/03/2020", "11/3/20", "2020-02-30", "11 Mar 2020"} {
		for _, flag := range []string{"--until=%s", "--change=r@%s=1", "--from=%s"} {
			if _, messages, code := call("plot", "m.epi", fmt.Sprintf(flag, date)); code == 0 || !strings.Contains(messages, "date") {
				t.Errorf("%s with %s: exit %d, %s", flag, date, code, messages)
			}
		}
	}
}

func TestDoubtfulDatesInFlagsAreNamed(t *testing.T) {
	inFolderWith(t, map[string]string{
		"d.csv": "date,other,case count\n2020-03-01,9,0\n2020-03-02,9,2\n2020-03-03,9,4\n2020-03-04,9,6\n",
		"m.epi": "param r = 5, x = 1\nstate I = 0\n-> I: r x\ntime 0..5 days\n" + `preset "p": r = 3 show "data=d.csv observe=I=case count"`,
	})
	const fit = "fit m.epi d.csv --observe I=case_count --free r "
	for line, want := range map[string]string{
		fit + "--change x@2019-03-02=1":                 "holds from the start",
		fit + "--change x@2020-03-10=1 --forecast 2":    "has no effect",
		fit + "--change x@2020-03-10=1 --forecast 9":    "!has no effect",
		fit + "--change x@20200310=1":                   "write 2020-03-10",
		"run m.epi --start 2020-03-01 --until 20200601": "write 2020-06-01",
		"run m.epi --set x=11/3/20":                     "arithmetic",
		"run m.epi --set x=1/7/24":                      "!arithmetic",
		"plot m.epi --preset p":                         "sum of squares 14 ", // 0² + 1² + 2² + 3²
		"run m.epi --start 2020-01-01 --until 2020-W06": "write year-month-day",
	} {
		out, messages, _ := call(text.Words(line)...)
		if words, unwanted := strings.CutPrefix(want, "!"); strings.Contains(out+messages, words) == unwanted {
			t.Errorf("%s: want %q, got\n%s%s", line, want, messages, out)
		}
	}
}
