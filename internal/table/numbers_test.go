package table_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"epiterm/internal/table"
)

// column is a table of one column, whose cells are given with bars between them.
func column(name, cells string) *table.Table {
	read := &table.Table{Names: []string{name}}
	for i, cell := range strings.Split(cells, "|") {
		read.Rows = append(read.Rows, table.Row{Line: i + 1, Cells: []string{cell}})
	}
	return read
}

func TestFormsOfNumbers(t *testing.T) {
	for cell, want := range map[string]float64{
		"12": 12, "-1.5e3": -1500, "+.5": 0.5, "−7": -7, "'42": 42, "12.5%": 0.125, "12,5 %": 0.125, "2,5": 2.5, "0,123": 0.123, "1,5E-2": 0.015,
		"1,234.5": 1234.5, "1.234,5": 1234.5, "1,234,567": 1234567, "1.234.567": 1234567, "12,34,567": 1234567,
		"1 234": 1234, "1\u00a0234,5": 1234.5, "1\u202f234": 1234, "1’234.5": 1234.5,
	} {
		if got, err := column("y", cell).Numbers(0); err != nil || got[0] != want {
			t.Errorf("%q is %v, %v; want %g", cell, got, err, want)
		}
	}
	if got, err := column("y", "|NA|n/a|#N/A|NaN|null|-|—|.|?").Numbers(0); err != nil || floats.Count(math.IsNaN, got) != 10 {
		t.Errorf("missing values are %v, %v", got, err)
	}
	for _, cell := range []string{"many", "<20", "Inf", "0x10", "1_000", "1,23,4", "12 34", "%", "1e999", "2,5"} {
		_, err := column("y", "1.5|"+cell).Numbers(0)
		expectError(t, err, fmt.Sprintf("line 2: %q in the column y is not a number", cell))
	}
}

// Each text has a cell that could be 1200 or 1.2, in the last row of its second column.
func TestTheDecimalMarkIsToldFromTheRest(t *testing.T) {
	const unsettled = 0
	for _, c := range []struct {
		text  string
		want  float64
		noted bool
	}{
		{"t;y\n1;2,5\n2;1.200", 1200, false},
		{"t;y\n1;2.5\n2;1.200", 1.2, false},
		{"t;y\n0,5;3\n2;1.200", 1200, false},
		{"t;y;note\n1;3;a\n2;1,200;b", 1.2, false},
		{"t,y\n1,3\n2,4\n3,5\n4,1.200", 1.2, false},
		{"t;y\n1;3\n2;4\n3;1.200", 1200, true},
		{"t,y\n1,3\n2,4\n3,\"1,200\"", 1200, true},
		{"t;y\n1;3\n2;4\n3;5000\n4;1.200", 1.2, false},
		{"t\ty\n1\t3\n2\t4\n3\t1.200", 1.2, false},
		{"t\ty\n1\t3\n2\t4\n3\t5\n4\t1.200", unsettled, false},
		{"t;y\n1;3\n2;1.200", unsettled, false},
		{"t;y\n1;NA\n2;1.200", unsettled, false},
	} {
		read := parse(t, c.text)
		got, err := read.Numbers(1)
		if c.want == unsettled {
			expectError(t, err, "could be thousands or a decimal fraction")
		} else if err != nil || got[len(got)-1] != c.want || (read.Notes != nil) != c.noted {
			t.Errorf("%q gives %v, %v and the notes %q", c.text, got, err, read.Notes)
		}
	}
	for mark, want := range map[rune]float64{'.': 1.2, ',': 1200} {
		read := column("y", "1.200")
		read.Decimal = mark
		if got, err := read.Numbers(0); err != nil || got[0] != want {
			t.Errorf("with the mark %c it is %v, %v", mark, got, err)
		}
	}
}
