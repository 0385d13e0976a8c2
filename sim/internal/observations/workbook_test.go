package observations

import (
	"errors"
	"strconv"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"epiterm/sim/internal/testkit"
)

// workbook writes some rows. The first column has a number format below the first row, and merges lists the corners of merged cells.
func workbook(t *testing.T, format string, rows [][]any, merges ...[2]string) string {
	t.Helper()
	const sheet = "Sheet1"
	book := excelize.NewFile()
	var err error
	for i, row := range rows {
		err = errors.Join(err, book.SetSheetRow(sheet, "A"+strconv.Itoa(i+1), &row))
	}
	for _, merge := range merges {
		err = errors.Join(err, book.MergeCell(sheet, merge[0], merge[1]))
	}
	style := testkit.Must(book.NewStyle(&excelize.Style{CustomNumFmt: &format}))
	if err = errors.Join(err, book.SetCellStyle(sheet, "A2", "A"+strconv.Itoa(len(rows)), style)); err != nil {
		t.Fatal(err)
	}
	return testkit.Must(book.WriteToBuffer()).String()
}

// Day 43831 of a spreadsheet is 1 January 2020.
func TestWorkbooksAsPeopleLayThemOut(t *testing.T) {
	date := func(day int) time.Time { return time.Date(2020, 3, day, 0, 0, 0, 0, time.UTC) }
	days := [][]any{{"when", "n"}, {43831, 5}, {43862, 3}}
	texts := workbook(t, "0", [][]any{{"t", "n"}, {1, 180}, {2, "1.250"}, {3, 2310}, {4, "95"}})
	merged := workbook(t, "0", [][]any{
		{"Cases in the north"}, {"town", "t", "Ill", nil, "Dead"}, {nil, nil, "men", "women", "men", "women"},
		{"A", 1, 5, 1, 0, 0}, {nil, 2, 7, nil, 1, 0}, {"B", 1, 9, 9, 9, 9},
	}, [2]string{"A1", "F1"}, [2]string{"A2", "A3"}, [2]string{"B2", "B3"}, [2]string{"C2", "D2"}, [2]string{"E2", "F2"},
		[2]string{"A4", "A5"}, [2]string{"D4", "D5"})
	expectReadings(t,
		reading{workbook(t, "m/d;@", days), observe("I=n"), "2020-01-01 0:5 31:3", ""},
		reading{workbook(t, "mmm-yy", days), observe("cumulative=n"), "2020-01-01 31:5 60:3", ""},
		reading{workbook(t, `[Red]0" days"`, days), Options{Start: "43831"}, "0:5 31:3", ""},
		reading{workbook(t, "@", [][]any{{"place", date(1), date(2), date(3)}, {"A", 1, 2.5, 2}}), observe("I=A"),
			"2020-03-01 0:1 1:2.5 2:2", ""},
		reading{workbook(t, "0", [][]any{{"id", "onset"}, {1, nil}, {2, date(3)}, {3, "2020-03-03"}}), Options{}, "2020-03-02 0-1:2", "1 of 3"},
		reading{workbook(t, "0", [][]any{{"x", "when", "n"}, {1, date(1), 5}, {2, date(2), 3}}), newCases, "2020-02-29 0-1:5 1-2:3", ""},
		reading{texts, Options{}, "1:180 2:1250 3:2310 4:95", "1.250 on line 3 is read as thousands"},
		reading{texts, Options{Decimal: "point"}, "1:180 2:1.25 3:2310 4:95", ""},
		reading{merged, Options{Where: []string{"town=A"}, Observe: []string{"I=Ill men", "R=Ill women"}}, "1:5 2:7 / 1:1", "counts only there"},
	)
}
