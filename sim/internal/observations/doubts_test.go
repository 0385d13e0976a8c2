package observations

import (
	"fmt"
	"testing"
)

func TestATotalIsKnownByItsNumbers(t *testing.T) {
	sum := with(newCases, func(o *Options) { o.SumRows = true })
	long := func(totals ...int) string {
		return fmt.Sprintf("t,g,n|1,X,%d|1,a,10|1,b,20|2,X,%d|2,a,30|2,b,40|3,X,%d|3,a,20|3,b,30", totals[0], totals[1], totals[2])
	}
	expectReadings(t,
		reading{long(30, 70, 50), sum, "!--where g=X", ""},
		reading{long(31, 72, 50), sum, "0-1:61 1-2:142 2-3:100", "as much as all others"},
		reading{long(30, 90, 50), sum, "0-1:60 1-2:160 2-3:100", "!as much as"},
		reading{"g,2020-03-01,2020-03-02|a,10,30|X,30,70|b,20,40", sum, "!--where g=X", ""},
		reading{"t,g,n|1,a,5|1,b,50|2,a,7|3,a,9|3,b,60", Options{SumRows: true, Observe: []string{"cumulative=n"}}, "1:55 3:69", "lacking"},
	)
}

func TestAPointThatMayMarkThousands(t *testing.T) {
	expectReadings(t,
		reading{"t,n|1,312|2,745|3,1.200", newCases, "!--decimal", ""},
		reading{"t,n|1,1.201|2,2.514", newCases, "0-1:1.201 1-2:2.514", "not as thousands"},
		reading{"t,n|1,1.201|2,2.51", newCases, "0-1:1.201 1-2:2.51", "!thousands"},
	)
}

// Week 10 of 2020 began on Monday 2 March, and for the CDC on Sunday 1 March.
func TestTimesThatCouldBeMisread(t *testing.T) {
	from := func(start string) Options { return with(newCases, func(o *Options) { o.Start = start }) }
	const weeks, months = "2020-03-02 0-7:3 7-14:2", "2020-01-01 0-31:3 31-60:2"
	expectReadings(t,
		reading{"Monat;n|01.2020;3|02.2020;2", newCases, months, ""},
		reading{"date,n|01.2020,3|02.2020,2", newCases, months, ""},
		reading{"month,n|2020.01,3|2020.02,2", newCases, months, ""},
		reading{"week,n|2020.10,3|2020.11,2", newCases, weeks, ""},
		reading{"week,n|10.2020,3|11.2020,2", newCases, weeks, ""},
		reading{"SE,n|202010,3|202011,2", newCases, weeks, ""},
		reading{"Meldejahr;MW;n|2020;10;3|2020;11;2", newCases, weeks, ""},
		reading{"year,week,date,n|2020,10,2020-03-02,3|2020,11,2020-03-09,2", newCases, weeks, "!--period"},
		reading{"weekendingdate,n|2020-03-08,3|2020-03-15,2", newCases, weeks, "!--period"},
		reading{"YEAR,Current MMWR Year,MMWR-WEEK,n|2019-20,2020,10,3|2019-20,2020,11,2", newCases, "2020-03-01 0-7:3 7-14:2", ""},
		reading{"period,n|202010,3|202011,2", newCases, "!week or month", ""},
		reading{"season,n|2003-04,3|2004-05,2", newCases, "!is a season", ""},
		reading{"date,n|13/03/67,3|14/03/67,2", from("1967-03-12"), "1967-03-12 0-1:3 1-2:2", "!century"},
		reading{"date,n|13/03/67,3|14/03/67,2", newCases, "2067-03-12 0-1:3 1-2:2", "century"},
		reading{"date,n|2022-03-02,3|2022-03-03,2", from("2020-03-01"), "2020-03-01 730-731:3 731-732:2", "check the year"},
		reading{"date,n|2020-12-03,3|13/03/2020,2|14/03/2020,1", observe("I=n"), "2020-03-13 0:2 1:1 265:3", "means 2020-03-12"},
		reading{"month,n|01/20,3|02/20,2", newCases, months, ""},
		reading{"data,SE,n|2020-03-01,202010,3|2020-03-08,202011,2", newCases, "2020-03-01 0-7:3 7-14:2", "!--period"},
		reading{"MW,n|1,3|2,2", newCases, "0-7:3 7-14:2", ""},
		reading{"year,week,n|2021,0,1|2021,1,3|2021,2,2", newCases, "0-7:3 7-14:2", "week 0"},
		reading{"age,2020_13,2020_14|n,3,2", newCases, "2020-03-23 0-7:3 7-14:2", ""},
		reading{"age,2020_1,2020_2|n,3,2", newCases, "!weeks or months", ""},
		reading{"id,onset|1,2020-03-02|2,2020-03|3,2020-03-04", Options{}, "!such as 2020-03-01 to 2020-03-31", ""},
		reading{"Year,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun|2019-20,,,,,,4,3,,,,,", newCases, "2019-07-01 153-184:4 184-215:3", ""},
		reading{"place,2003,2002,2001|A,1,2,3", observe("I=A"), "0:3 365.25:2 730.5:1", ""},
	)
}

func TestDailyCountsAreAddedUpByWeek(t *testing.T) {
	days := "date,n"
	for day := 1; day <= 16; day++ { // Monday 2 to Sunday 8 hold 35, and the next week 84
		days += fmt.Sprintf("|2020-03-%02d,%d", day, day)
	}
	weekly := func(pairs ...string) Options { return Options{Count: "week", Observe: pairs} }
	const list = "onset,sex,n|2020-03-02,m,1|2020-03-02,f,2|2020-03-05,m,3|2020-03-10,f,4"
	expectReadings(t,
		reading{days, weekly("incidence=n"), "2020-02-24 7-14:35 14-21:84", "lacks some of its days"},
		reading{days, weekly("incidence=diff(n)"), "2020-02-24 7-14:7 14-21:7", ""},
		reading{days, weekly("I=n"), "!only counts", ""},
		reading{"date,n|2020-03-02,1|2020-03-09,2", weekly("incidence=n"), "!a row for each day", ""},
		reading{list, weekly(), "2020-03-02 0-7:3 7-14:1", "n seems to hold counts"},
		reading{list, with(weekly("incidence=n"), func(o *Options) { o.SumRows = true }), "2020-03-02 0-7:6 7-14:4", "no cases"},
	)
}
