package observations

import "testing"

// Monday 30 December 2019 began the ISO week 1 of 2020.
func TestEveryWayToWriteAWeekGivesTheSameDays(t *testing.T) {
	for _, content := range []string{
		"week,n|2020-W01,5|2020-W02,3|2020-W04,4", "when,n|2020w1,5|2020w2,3|2020w4,4", "when,n|Week 1 2020,5|Week 2 2020,3|Week 4 2020,4",
		"year_week,n|2020-1,5|2020-2,3|2020-4,4", "Woche,n|01/2020,5|02/2020,3|04/2020,4", "yearweek,n|202001,5|202002,3|202004,4",
		"year,week,n|2020,1,5|2020,2,3|2020,4,4", "ISO Year,ISO Week,updated,n|2020,W01,no,5|2020,W02,no,3|2020,W04,no,4",
		"week starting,n|2019-12-30,5|2020-01-06,3|2020-01-20,4", "Week of,n|30 Dec 2019,5|6 Jan 2020,3|20 Jan 2020,4",
		"week_commencing,n|30/12/2019,5|06/01/2020,3|20/01/2020,4", "week,n|2019-12-30,5|2020-01-06,3|2020-01-20,4",
		"week_ending,n|43835,5|43842,3|43856,4",
		"week_ending,n|2020-01-05,5|2020-01-12,3|2020-01-26,4", "WeekEndDate,n|1/5/2020,5|1/12/2020,3|1/26/2020,4",
		"start_date,end_date,n|2019-12-30,2020-01-05,5|2020-01-06,2020-01-12,3|2020-01-20,2020-01-26,4",
		"when,n|Week ending 5 Jan 2020,5|Week ending 12 Jan 2020,3|w/c 20 Jan 2020,4",
		"week,n|30 Dec–5 Jan 2020,5|6–12 Jan 2020,3|20-26 Jan 2020,4",
		"week,n|30 Dec 2019 to 5 Jan 2020,5|6 to 12 January 2020,3|20 - 26 Jan 20,4",
		"week;n|Dec 30 - Jan 5, 2020;5|Jan 6-12, 2020;3|January 20 – 26, 2020;4",
		"week,n|2019-12-30 to 2020-01-05,5|2020-01-06/2020-01-12,3|2020-01-20 - 2020-01-26,4",
		"week,n|30/12/2019 - 05/01/2020,5|06/01/2020-12/01/2020,3|20/01 - 26/01/2020,4",
		"week;n|30.12.-05.01.2020;5|06.-12.01.2020;3|20.01-26.01.2020;4",
		"week,n|1 (30 Dec - 5 Jan 2020),5|2 (6-12 Jan 2020),3|4 (20-26 Jan 2020),4",
	} {
		for _, start := range []string{"", "2019-12-30"} {
			options := with(newCases, func(o *Options) { o.Start = start })
			expectReadings(t, reading{content, options, "2019-12-30 0-7:5 7-14:3 21-28:4", "Some weeks have no row"})
		}
	}
}

func TestWhichPeriodARowCovers(t *testing.T) {
	from := func(start string) Options { return with(newCases, func(o *Options) { o.Start = start }) }
	side := func(period string) Options { return with(newCases, func(o *Options) { o.Period = period }) }
	const months, mondays = "2020-01-01 0-31:5 31-60:3 60-91:4", "date,n|2020-01-06,5|2020-01-13,3"
	expectReadings(t,
		reading{"month,n|2020-01,5|2020-02,3|2020-03,4", newCases, months, "!taken for"},
		reading{"when,n|Jan 2020,5|February 2020,3|Mar 2020,4", newCases, months, ""},
		reading{"when,n|Jan-20,5|Feb-20,3|Mar-20,4", newCases, months, ""},
		reading{"when,n|01/2020,5|02/2020,3|03/2020,4", newCases, months, ""},
		reading{"year,month,n|2020,Jan,5|2020,Feb,3|2020,Mar,4", newCases, months, ""},
		reading{"date,n|2020-01-01,5|2020-02-01,3|2020-03-01,4", newCases, months, "first day of the month"},
		reading{"month ending,n|2020-01-31,5|2020-02-29,3|2020-03-31,4", newCases, months, ""},
		reading{"date,n|2020-02-29,5|2020-03-31,3", newCases, "2020-01-31 0-29:5 29-60:3", "the month up to its date"},
		reading{"date,n|2020-02-01,5|2020-03-01,8", observe("cumulative=n"), "2020-01-01 31:5 60:8", "!first day"},
		reading{"quarter,n|2020-Q1,5|Q2 2020,3", newCases, "2020-01-01 0-91:5 91-182:3", ""},
		reading{"year,quarter,n|2020,4,5|2021,1,3", newCases, "2020-10-01 0-92:5 92-182:3", ""},
		reading{"year,n|2020,5|2022,3", from("2020"), "0-365.25:5 730.5-1095.75:3", "Some years have no row"},
		reading{"year,n|2020,5|2021,3", from("2020-01-01"), "0-365.25:5 365.25-730.5:3", ""},
		reading{"week,n|1,5|2,3|4,4", newCases, "0-7:5 7-14:3 21-28:4", "Some weeks have no row"},
		reading{"week,n|0,5|1,3", side("start"), "0-7:5 7-14:3", ""},

		reading{mondays, newCases, "2019-12-30 0-7:5 7-14:3", "add --period start"},
		reading{"week,n|2020-01-05,5|2020-01-12,3", from("2020-01-05"), "2020-01-05 0-7:5 7-14:3", "first day of the week"},
		reading{mondays, side("start"), "2020-01-06 0-7:5 7-14:3", "!--period"},
		reading{mondays, side("end"), "2019-12-31 0-7:5 7-14:3", "!--period"},
		reading{"week ending,n|2020-01-12,5|2020-01-19,3", from("2020-01-05"), "2020-01-05 0-7:5 7-14:3", ""},
		reading{"date,n|2020-03-02,5|2020-03-03,3", from("2020-03-01"), "2020-03-01 0-1:5 1-2:3", "!--period"},
		reading{"week n|1-7 Jan 2020 5|8-14 Jan 2020 3", newCases, "2020-01-01 0-7:5 7-14:3", ""},
		reading{"week,n|6-13 Jan 2020,5|13-20 Jan 2020,3", newCases, "2020-01-06 0-7:5 7-14:3", ""},
		reading{"week,n|1-7 Jan 2020,5|8-10 Jan 2020,3|11 Jan 2020,1", newCases, "2020-01-01 0-7:5 7-10:3 10-11:1", ""},
		reading{"week,n|1-7 Jan 2020,5|8-14 Jan 2020,3|1-14 Jan 2020,8", newCases, "!one within the other", ""},

		reading{"week,n|2020-W02,5|2020-W03,8", observe("cumulative=n"), "2020-01-06 7:5 14:8", ""},
		reading{"week,n|2020-W02,5|2020-W03,8", observe("I=n"), "2020-01-06 0:5 7:8", "at the start of its week"},
		reading{"week,n|2020-W02,5|2020-W03,8", Options{Period: "end"}, "2020-01-06 7:5 14:8", "!no effect"},
		reading{"year,n|2020,5|2021,8", Options{Period: "end"}, "365.25:5 730.5:8", "!no effect"},

		reading{"MMWR Year,MMWR Week,n|2021,1,5", newCases, "2021-01-03 0-7:5", "!--weeks"},
		reading{"year,week,n|2021,1,5", newCases, "2021-01-04 0-7:5", "taken as ISO weeks"},
		reading{"year,week,n|2021,1,5", with(newCases, func(o *Options) { o.Weeks = "cdc" }), "2021-01-03 0-7:5", "!--weeks"},
		reading{"week,n|2014-W53,5|2015-W01,3", newCases, "2014-12-28 0-7:5 7-14:3", "taken as CDC weeks"},
		reading{"year,week,n|2019,51,5|2019,52,3|2019,1,4|2019,2,1", newCases, "!goes back a year", ""},

		reading{"date,n|30-Dec,5|31-Dec,3|1-Jan,4", newCases, "!has no year; give the date at which the run starts", ""},
		reading{"date,n|30-Dec,5|31-Dec,3|1-Jan,4", from("2019-12-29"), "2019-12-29 0-1:5 1-2:3 2-3:4", "30-Dec is taken for 2019-12-30"},
		reading{"date,n|Mar-20,5|Mar-21,3", from("2021-03-19"), "2021-03-19 0-1:5 1-2:3", ""},
		reading{"date,n|2/28,5|2/29,3|3/1,4", from("2020-02-27"), "2020-02-27 0-1:5 1-2:3 2-3:4", ""},
		reading{"Datum;n|30.11;5|01.12;3", from("2020-11-29"), "2020-11-29 0-1:5 1-2:3", ""},
		reading{"week,n|Dec 30 - Jan 5,5|Jan 6 - 12,3", from("2019-12-30"), "2019-12-30 0-7:5 7-14:3", ""},
	)
}
