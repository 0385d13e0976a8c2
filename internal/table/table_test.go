package table_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"epiterm/internal/table"
)

func parse(t *testing.T, text string) *table.Table {
	t.Helper()
	read, err := table.Parse(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return read
}

// layout writes a table as its names, and then each row after the number of its line.
func layout(read *table.Table) string {
	text := strings.Join(read.Names, "|")
	for _, row := range read.Rows {
		text += fmt.Sprintf(" %d:%s", row.Line, strings.Join(row.Cells, "|"))
	}
	return text
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want %q", err, want)
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range [][2]string{
		{"t,y\n1,2\n3,4\n", "t|y 2:1|2 3:3|4"},
		{"t\ty\n1\t2,5", "t|y 2:1|2,5"},
		{"t;y\n1,5;2,5\n3,5;4,5", "t|y 2:1,5|2,5 3:3,5|4,5"},
		{"1,5 2\n3,5 4", "column1|column2 1:1,5|2 2:3,5|4"},
		{"t | y\n1 | 2", "t|y 2:1|2"},
		{"  t   y\n 1 \t 2", "t|y 2:1|2"},
		{"sep=:\nt:y\n1:2", "t|y 3:1|2"},
		{"\ufefft,\u200by\n1,2", "t|y 2:1|2"},
		{"1,2\n3,4", "column1|column2 1:1|2 2:3|4"},
		{"Flu, 1978\n\nt,y,z,w\n1,2,3,4", "t|y|z|w 4:1|2|3|4"},
		{"t,y\nA title\n1,2", "t|y 3:1|2"},
		{"t,y\n(days),[people]\n-,(n)\n1,2", "t|y 4:1|2"},
		{"# t y\n1 2\n# 5 6\n3 4", "t|y 2:1|2 4:3|4"},
		{"# t y\n# made by some program\n1 2", "t|y 3:1|2"},
		{"t,y\n% a,b\n// c,d\n1,2", "t|y 4:1|2"},
		{"#,t,y\n1,5,2", "#|t|y 2:1|5|2"},
		{"\"#\",t,y\n1,5,2", "#|t|y 2:1|5|2"},
		{"t,y\n1,2,,# checked", "t|y 2:1|2||# checked"},
		{"t,y\n1,2\nSource,a,b,c", "t|y 2:1|2 3:Source|a|b|c"},
		{"t y z\n1 2 3\n4 5\nend", "t|y|z 2:1|2|3 3:4|5 4:end"},
		{"t,y,z\n1,<5,NA\n2,7,8", "t|y|z 2:1|<5|NA 3:2|7|8"},
		{"t,y,z\n1,a,3\n2,7,8", "t|y|z 2:1|a|3 3:2|7|8"},
		{"2020,cases,deaths\n1,2,3", "2020|cases|deaths 2:1|2|3"},
		{"place,t,y\nA,1,2", "place|t|y 2:A|1|2"},
		{"week,y\n2020_07,2", "week|y 2:2020_07|2"},
		// Only the quotation marks that enclose a cell are taken off.
		{`t,"say ""hi""","""a"", b"` + "\n1,2,3", `t|say "hi"|"a", b 2:1|2|3`},
		{`t "say ""hi"""` + "\n1 2", `t|say "hi" 2:1|2`},
		{`"t",say "hi"` + "\n1,2", `t|say "hi" 2:1|2`},
		{"\ufeff" + `"a, b","""c""" ` + "\n1,2", `a, b|"c" 2:1|2`},
		{"t\t \"y\"\t" + `"5"""` + "\n1\t2\t3", `t|y|5" 2:1|2|3`},
		// R writes no name above its row numbers.
		{"t y\n1 5 2", "|t|y 2:1|5|2"},
		{"t,y,z\n7,5,2,3", "|t|y|z 2:7|5|2|3"},
		{"date,y\n1,2020-01-15,2", "|date|y 2:1|2020-01-15|2"},
		// Quotation marks, and dates with spaces.
		{"\"t\",\"y\"\n\"1\",\"1,200\"", "t|y 2:1|1,200"},
		{"t,y,note\n1,2, \"a, \"\"b\"\" c\"", "t|y|note 2:1|2|a, \"b\" c"},
		{"t,y,note\n1,2,\"two\nlines\"\n3,4,5\" tall", "t|y|note 2:1|2|two lines 4:3|4|5\" tall"},
		{"note,t,y\n\"two\nlines\",1,2", "note|t|y 2:two lines|1|2"},
		{"t\tnote\tmore\ty\n1\t\t\"a\tb\"\t2", "t|note|more|y 2:1||a\tb|2"},
		{"# a \"remark,\nt,y\n1,2", "t|y 3:1|2"},
		{"day \"in bed\"\n\"1\" 2", "day|in bed 2:1|2"},
		{"date y\n13 Jan 2020 2\nJanuary 14, 2020 3\n2020-01-15 10:30 4", "date|y 2:13 Jan 2020|2 3:January 14, 2020|3 4:2020-01-15 10:30|4"},
	} {
		if got := layout(parse(t, c[0])); got != c[1] {
			t.Errorf("%q is read as\n%q, want\n%q", c[0], got, c[1])
		}
	}
}

func TestTextThatIsRefused(t *testing.T) {
	for _, c := range [][2]string{
		{"", "no rows of data"},
		{"a,b\nc,d", "no rows of data"},
		{"y\n1\n2", "no rows of data"},
		{"t,y\n1,1,200\n2,3", "line 2 has 3 cells, but the header has 2"},
		{"t a b c\n1 2 3 4\n5 6", "line 3 has too few cells"},
		{"sep=,\nt,y\n1,\"2\n3,4", "line 3: a quotation mark is never closed"},
		{"sep=,\nt,y\n1,\"2" + strings.Repeat("\n3,4", 25) + "\"", "line 3: a quotation mark is never closed"},
		{"sep=,\n" + strings.Repeat("1,", 5001), "the limit is"},
	} {
		_, err := table.Parse(c[0])
		expectError(t, err, c[1])
	}
}

func TestRowsThatAreLeftOutGetANote(t *testing.T) {
	read := parse(t, "t,y\n1,2\nt,y\n3,4\nTotal,6\n,us")
	read.TrimFooter(0)
	want := []string{
		"Line 3 repeats the header, and is left out.", "Line 6 has no time, and is left out.", "Line 5 has no time, and is left out.",
	}
	if layout(read) != "t|y 2:1|2 4:3|4" || !slices.Equal(read.Notes, want) {
		t.Errorf("%s, with the notes %q", layout(read), read.Notes)
	}
	if notes := parse(t, strings.Repeat("t,y\n1,2\n", 30)).Notes; len(notes) != 10 {
		t.Errorf("there are %d notes", len(notes))
	}
}

func TestColumnsByName(t *testing.T) {
	read := parse(t, ",In Bed,i,I,x,x\n1,2,3,4,5,6")
	for i, name := range []string{"in_bed", " i ", "I"} {
		if got, err := read.Column(name); got != i+1 || err != nil {
			t.Errorf("%q is column %d, %v", name, got, err)
		}
	}
	_, err := read.Column("x")
	expectError(t, err, "two columns are called")
	_, err = read.Column("y")
	expectError(t, err, "the columns are In Bed, i, I, x, x")
}

func TestKeep(t *testing.T) {
	const text = "t,place,y\n1,A,2\n1,B,3\n2,a,4\n2,B,5"
	read := parse(t, text)
	if err := read.Keep("Place", " a"); err != nil || layout(read) != "t|place|y 2:1|A|2 4:2|a|4" {
		t.Errorf("%s, %v", layout(read), err)
	}
	if err := parse(t, text).Keep("place", "C"); err == nil || !strings.HasSuffix(err.Error(), "some values there are A, B, a") {
		t.Errorf("the error is %v", err)
	}
	expectError(t, read.Keep("town", "A"), "no column")
}

func TestAColumnIsWhatMostOfItsCellsAre(t *testing.T) {
	read := parse(t, "date,two of three,half,gaps\n2020-01-01,1,1,NA\n2020-01-02,2,a,\n2020-01-03,a,NA,3")
	var got []bool
	for column := range 5 {
		got = append(got, read.Dated(column), read.Numeric(column))
	}
	if !slices.Equal(got, []bool{true, false, false, true, false, false, false, true, false, false}) {
		t.Errorf("dated and numeric are %v", got)
	}
}

// workbook has a sheet of text, and then one called Data whose rows hold a day's serial number in the given style.
func workbook(t *testing.T, style excelize.Style, from1904 bool) io.Reader {
	t.Helper()
	book := excelize.NewFile()
	id, styleErr := book.NewStyle(&style)
	_, sheetErr := book.NewSheet("Data")
	err := errors.Join(styleErr, sheetErr, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}),
		book.SetCellStr("Sheet1", "A1", "About these data"),
		book.SetSheetRow("Data", "A1", &[]string{"#", " when ", "y"}),
		book.SetSheetRow("Data", "A2", &[]string{"# from", "the", "ward"}),
		book.SetSheetRow("Data", "A4", &[]float64{1, 43845.5, 1.234}),
		book.SetCellStyle("Data", "B4", "B4", id))
	content, writeErr := book.WriteToBuffer()
	if err = errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	return content
}

// Day 43831 of a spreadsheet is 1 January 2020, or 1462 days later where it counts from 1904.
func TestWorkbooks(t *testing.T) {
	const noon = "2020-01-15 12:00:00"
	for _, c := range []struct {
		style    excelize.Style
		from1904 bool
		want     string
	}{
		{excelize.Style{NumFmt: 14}, false, noon},
		{excelize.Style{NumFmt: 17}, false, noon},
		{excelize.Style{NumFmt: 22}, true, "2024-01-16 12:00:00"},
		{excelize.Style{CustomNumFmt: new("d/m/YY")}, false, noon},
		{excelize.Style{CustomNumFmt: new("d mmm")}, false, noon},
		{excelize.Style{CustomNumFmt: new("dd.m.")}, false, noon},
		{excelize.Style{CustomNumFmt: new("0.000")}, false, "43845.5e0"},
		{excelize.Style{NumFmt: 2}, false, "43845.5e0"},
		{excelize.Style{NumFmt: 37}, false, "43845.5e0"},
	} {
		read, err := table.ParseWorkbook(workbook(t, c.style, c.from1904), "")
		if err != nil {
			t.Fatal(err)
		}
		read.Decimal = ',' // which must not turn the stored 1.234 into thousands
		values, err := read.Numbers(2)
		if layout(read) != "#|when|y 4:1|"+c.want+"|1.234e0" || err != nil || values[0] != 1.234 {
			t.Errorf("%s with %v, %v; want %s", layout(read), values, err, c.want)
		}
		if !slices.Equal(read.Notes, []string{"The sheet Data is read; --sheet picks another."}) {
			t.Errorf("the notes are %q", read.Notes)
		}
	}
}

func TestSheetsByName(t *testing.T) {
	if read, err := table.ParseWorkbook(workbook(t, excelize.Style{}, false), "Data"); err != nil || read.Notes != nil {
		t.Errorf("%v, %v", read, err)
	}
	for sheet, want := range map[string]string{"Sheet1": "no rows of data", "Other": "the sheets are Sheet1, Data"} {
		_, err := table.ParseWorkbook(workbook(t, excelize.Style{}, false), sheet)
		expectError(t, err, want)
	}
	_, err := table.ParseWorkbook(strings.NewReader("t,y"), "")
	expectError(t, err, "not an xlsx workbook")
}

func TestNamesWithCommasAndApostrophes(t *testing.T) {
	sheet := &table.Table{Names: []string{"Korea, South", "Cote d’Ivoire"}}
	for name, want := range map[string]int{`"Korea, South"`: 0, "Cote d'Ivoire": 1} {
		if got, err := sheet.Column(name); got != want || err != nil {
			t.Errorf("%s is column %d: %v", name, got, err)
		}
	}
	_, err := sheet.Column("x")
	expectError(t, err, `the columns are "Korea, South", Cote`)
}
