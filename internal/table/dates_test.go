package table_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"epiterm/internal/table"
)

// written turns days since 1970 into ISO dates, with the time of day if there is one.
func written(days []float64) string {
	var dates []string
	for _, day := range days {
		dates = append(dates, strings.TrimSuffix(time.Unix(int64(math.Round(day*86400)), 0).UTC().Format(time.DateTime), " 00:00:00"))
	}
	return strings.Join(dates, "|")
}

func TestFormsOfDates(t *testing.T) {
	for want, cells := range map[string][]string{
		"2020-01-15": {
			"2020-01-15", "2020/1/15", "2020.01.15", "15/01/2020", "1/15/20", "15.1.20", "15 Jan 2020", "15-Jan-20", "January 15, 2020",
			"Wed, 15th of January 2020", "2020 Jan 15", "2020年1月15日", "2020-01-15T00:00:00Z", "15 Jan '20", "1/15/2020 12:00 AM",
		},
		"2020-02-01":          {"01.02.2020", "2020-02", "Feb 2020"},
		"2020-03-03":          {"3/3/20"},
		"2020-09-30":          {"30 Sept 2020"},
		"1969-12-31":          {"31/12/69"},
		"2068-12-31":          {"12/31/68"},
		"2020-01-15 13:45:30": {"2020-01-15 13:45:30", "2020-01-15T13:45:30.25+01:00", "1/15/2020 1:45:30 pm"},
		"2020-01-15 12:05:00": {"15 Jan 2020, 12:05 PM"},
		// ISO weeks begin on Monday, and the first holds 4 January.
		"2019-12-30": {"2020-W01"},
		"2020-12-28": {"2020W53"},
		"2021-01-04": {"2021-W01"},
	} {
		for _, cell := range cells {
			if day, err := table.Date(cell, ""); err != nil || written([]float64{day}) != want {
				t.Errorf("%q is %s, %v; want %s", cell, written([]float64{day}), err, want)
			}
		}
	}
	for _, cell := range []string{
		"", "123456", "1.234.567", "12.345", "2020/02", "20-2020", "2020-1", "1/2/345", "1/002/2020", "32/01/2020", "01/32/2020", "1-2-3-2020",
		"15 Ja 2020", "January", "15 Jan 1 2020", "ward 1/2/2020", "2020-01-15 1:2", "Week 12", "2020-01-15" + strings.Repeat(" ", 40),
	} {
		if column("date", cell).Dated(0) {
			t.Errorf("%q counts as a date", cell)
		}
	}
	_, err := table.Date("2021-02-29", "")
	expectError(t, err, "year-month-day")
}

func TestTheOrderOfAColumnOfDates(t *testing.T) {
	for _, c := range []struct {
		cells        string
		given, found table.Order
		want         string
	}{
		{"01/02/2020|13/02/2020", "", table.DayFirst, "2020-02-01|2020-02-13"},
		{"01/02/2020|01/13/2020", "", table.MonthFirst, "2020-01-02|2020-01-13"},
		{"01/02/2020", table.DayFirst, table.DayFirst, "2020-02-01"},
		{"01/02/2020|2020-03-04|05.06.2020", table.MonthFirst, table.MonthFirst, "2020-01-02|2020-03-04|2020-06-05"},
		{"20-02-22|20-02-23|2020-02-24", table.YearFirst, table.YearFirst, "2020-02-22|2020-02-23|2020-02-24"},
		{"20-02-22|20-02-23", table.DayFirst, table.DayFirst, "2022-02-20|2023-02-20"},
		{"15/01/2019|15/01/2020", "", table.DayFirst, "2019-01-15|2020-01-15"},
		{"15/11/19|15/12/19|15/01/20", "", table.DayFirst, "2019-11-15|2019-12-15|2020-01-15"},
		{"28/12/68|04/01/69|05/01/2001", "", table.DayFirst, "1968-12-28|1969-01-04|2001-01-05"},
		{"28/12/75|04/01/05", "", table.DayFirst, "1975-12-28|2005-01-04"},
		{"28/12/99|04/01/65", "", table.DayFirst, "1999-12-28|2065-01-04"},
	} {
		periods, order, err := column("date", c.cells).Periods(0, c.given)
		var days []float64
		for _, p := range periods {
			days = append(days, p.Start)
		}
		if err != nil || written(days) != c.want || order != c.found {
			t.Errorf("%s is %s in the order %q, %v; want %s", c.cells, written(days), order, err, c.want)
		}
	}
	for cells, want := range map[string]string{
		"01/01/2020|01/02/2020|01/03/2020": "line 2: 01/02/2020, like every date here, fits both",
		"20-02-22|20-02-23":                "may have its year first",
		"20-02-22|20-02-23|20-02-24":       "may have its year first",
		"13/01/2020|01/13/2020":            "line 2: there is no day 01/13/2020",
		"2020-01-01|soon":                  `line 2: "soon" in the column date is not a date`,
	} {
		_, _, err := column("date", cells).Periods(0, "")
		expectError(t, err, want)
	}
}

// The CDC's week 53 of 2014 began on Sunday 28 December, and ISO's week 53 of 2020 on Monday 28 December.
func TestTimesThatOnlyTheirNameExplains(t *testing.T) {
	for _, c := range [][3]string{
		{"Date", "20200115|20200116|NA", "2020-01-15|2020-01-16|NA"},
		{"date", "43831|43845|NA", "2020-01-01|2020-01-15|NA"},
		{"date", "1|2", "1|2"},
		{"date", "99999|12345678|99999999", "99999|12345678|99999999"},
		{"cases", "20200115|202001|43831", "20200115|202001|43831"},
		{"month", "202011|2020M12|2021/01", "2020-11|2020-12|2021-01"},
		{"month", "1|2", "1|2"},
		{"week", "202052|2020-53|2021_01|NA", "2020-12-21 to 2020-12-27|2020-12-28 to 2021-01-03|2021-01-04 to 2021-01-10|NA"},
		{"epiweek", "201452|201453|201501", "2014-12-21 to 2014-12-27|2014-12-28 to 2015-01-03|2015-01-04 to 2015-01-10"},
		{"week", "202011|202012", "2020-03-09 to 2020-03-15|2020-03-16 to 2020-03-22"},
	} {
		read := column(c[0], c[1])
		read.Rows = append(read.Rows, table.Row{}) // a row without cells
		want := column(c[0], c[2])
		want.Rows = append(want.Rows, table.Row{})
		if read.RecodeTimes(); layout(read) != layout(want) {
			t.Errorf("%s, want %s", layout(read), layout(want))
		}
	}
}

func TestDatesInSeveralColumns(t *testing.T) {
	for _, c := range [][2]string{
		{"Year,Month,Day,y\n2020,2,29,5\n2020,3,1,0\nTotal,,,5", "2020-02-29|||5"},
		{"year,month,y\n2020,2,5", "2020-02||5"},
		{"y,week,year\n5,2,2021", "5||2021-01-11 to 2021-01-17"},
		{"year,month,week\n2021,1,2", "2021-01-11 to 2021-01-17|1|"},
		{"year,month,day\n2020,2,45", "2020-02||45"},
		{"year,month,y\n2020,13,5", "2020|13|5"},
		{"year,month,y\n20,2,5", "20|2|5"},
		{"year,month,y\n2020,May,5", "2020-05||5"},
		{"year,day,y\n2020,2,5", "2020|2|5"},
		{"month,day,y\n2,2,5", "2|2|5"},
	} {
		read := parse(t, c[0])
		if read.JoinDate(); strings.Join(read.Rows[0].Cells, "|") != c[1] {
			t.Errorf("%q gives %s, want %s", c[0], layout(read), c[1])
		}
	}
}

func TestDatesWithoutAYear(t *testing.T) {
	for _, name := range []string{"Date", "Datum"} {
		expectError(t, column(name, "01.12|2.12.").CheckYears(0), "line 1: the date 01.12 has no year")
	}
	if err := errors.Join(column("t", "1.12").CheckYears(0), column("date", "01.12.2020").CheckYears(0)); err != nil {
		t.Error(err)
	}
}
