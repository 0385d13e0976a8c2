package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// A number is digits in groups or all together, then perhaps a fraction, an exponent and a percent sign.
	withPoint = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([, ']\d{3})+|[1-9]\d?(,\d\d)+,\d{3}|\d*)(\.\d*)?([eE][-+]?\d+)? ?%?$`)
	withComma = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([. ']\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)? ?%?$`)
	typed     = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
)

// number reads a cell with the given decimal mark.
func number(cell string, decimal rune) (float64, bool) {
	if value, err := strconv.ParseFloat(cell, 64); err == nil && strings.Trim(cell, "0123456789+-.eE") == "" &&
		(decimal == '.' || !strings.Contains(cell, ".") || strings.HasSuffix(cell, "e0")) {
		return value, true
	}
	cell, form := typed.Replace(strings.TrimPrefix(cell, "'")), withPoint
	if decimal == ',' {
		form = withComma
	}
	if !form.MatchString(cell) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Map(func(r rune) rune {
		if r == decimal {
			return '.'
		} else if strings.ContainsRune(".,' %", r) {
			return -1
		}
		return r
	}, cell), 64)
	if strings.HasSuffix(cell, "%") {
		value /= 100
	}
	return value, err == nil
}

func looksNumeric(cell string) bool {
	if _, ok := number(cell, '.'); ok {
		return true
	}
	_, ok := number(cell, ',')
	return ok
}

// Numbers reads a column, with NaN where a value is missing.
func (t *Table) Numbers(column int) ([]float64, error) {
	decimal, err := t.decimalMark(column)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		var ok bool
		if values[i], ok = number(row.Cell(column), decimal); t.Absent(row.Cell(column)) {
			values[i] = math.NaN()
		} else if !ok {
			return nil, t.notANumber(row, column, decimal)
		}
	}
	return values, nil
}

// markEvidence is what the cells of a column say about the decimal mark.
type markEvidence struct {
	decimal      rune // the mark that some cell can only be read with
	ambiguous    *Row // a row with a cell such as 1,234
	padded       bool // such a cell ends in 0, which a fraction beside bare whole numbers would not
	hundreds     bool // a whole number comes near enough to 1000 for thousands to be its neighbours
	small, large int  // plain whole numbers below 1000, and larger ones
}

func (t *Table) evidenceIn(column int) (c markEvidence) {
	for i, row := range t.Rows {
		cell := row.Cell(column)
		if t.Absent(cell) {
			continue
		}
		if !strings.ContainsAny(cell, ".,") || strings.HasSuffix(cell, "e0") {
			if value, ok := number(cell, '.'); ok && math.Abs(value) < 1000 {
				c.small++
				c.hundreds = c.hundreds || value >= 100
			} else if ok {
				c.large++
			}
			continue
		}
		_, byPoint := number(cell, '.')
		switch _, byComma := number(cell, ','); {
		case byPoint && byComma:
			c.ambiguous, c.padded = &t.Rows[i], c.padded || strings.HasSuffix(cell, "0")
		case byPoint:
			return markEvidence{decimal: '.'}
		case byComma:
			return markEvidence{decimal: ','}
		}
	}
	return c
}

// decimalMark takes the mark that is given, or else one that a cell of this column, or then of any, can only be read with.
// If all are like 1,234, the mark is usually a comma in a file with semicolons and a point in any other. Small whole numbers
// beside such a cell suggest counts with a thousands separator, and large ones without a separator rule that out.
// In a workbook such a cell is text, and nothing but whole numbers beside it tells what it means.
func (t *Table) decimalMark(column int) (rune, error) {
	c := t.evidenceIn(column)
	if decimal := cmp.Or(t.Decimal, c.decimal); decimal != 0 || c.ambiguous == nil {
		return cmp.Or(decimal, '.'), nil
	}
	if decimal := t.markElsewhere(); decimal != 0 {
		return decimal, nil
	}
	cell := c.ambiguous.Cell(column)
	mark, opposite := '.', ','
	if strings.Contains(cell, ",") {
		mark, opposite = ',', '.'
	}
	switch usual := (mark == ',') == (t.delimiter == ';'); {
	case c.small > 1 && c.large == 0 && !usual, t.delimiter == 0 && c.small+c.large > 1:
		t.note("%s on %s is read as thousands; --decimal says otherwise.", cell, t.place(*c.ambiguous, column))
		return opposite, nil
	case t.delimiter == 0:
	case c.large > 0:
		return mark, nil
	case c.padded && c.hundreds:
	case usual && (c.small < 3 || t.delimiter != '\t'):
		if name := t.Names[column]; IsCountName(name) || c.hundreds && !IsTimeName(name) {
			t.note("%s on %s is read as a fraction, not as thousands; --decimal says otherwise.", cell, t.place(*c.ambiguous, column))
		}
		return mark, nil
	}
	return 0, fmt.Errorf("%s: %s could be thousands or a decimal fraction; settle it with --decimal point or --decimal comma",
		t.place(*c.ambiguous, column), cell)
}

// markElsewhere gives the decimal mark that any column shows, or 0. It looks only once, since a wide table asks for each of its rows.
func (t *Table) markElsewhere() rune {
	for column := 0; column < len(t.Names) && !t.searched && t.shownMark == 0; column++ {
		if t.Numeric(column) {
			t.shownMark = t.evidenceIn(column).decimal
		}
	}
	t.searched = true
	return t.shownMark
}
