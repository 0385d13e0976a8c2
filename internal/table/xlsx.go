package table

import (
	"cmp"
	"fmt"
	"image"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// maxUnzipped keeps a small file that unpacks to a huge one from filling the memory.
const maxUnzipped = 512 << 20

// ParseWorkbook reads a sheet of an xlsx file: the one named, or else the first with data in it.
func ParseWorkbook(content io.Reader, sheet string) (*Table, error) {
	options := excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped}
	book, err := excelize.OpenReader(content, options)
	if err != nil {
		return nil, fmt.Errorf("this is not an xlsx workbook that can be read: %w", err)
	}
	defer book.Close()
	sheets := book.GetSheetList()
	if sheet != "" && slices.Contains(sheets, sheet) {
		return readSheet(book, sheet)
	}
	err = fmt.Errorf("there is no sheet %q; the sheets are %s", sheet, strings.Join(sheets, ", "))
	for i := 0; i < len(sheets) && sheet == ""; i++ {
		var t *Table
		if t, err = readSheet(book, sheets[i]); err == nil {
			if len(sheets) > 1 {
				t.Notes = append(t.Notes, "The sheet "+sheets[i]+" is read; --sheet picks another.")
			}
			return t, nil
		}
	}
	return nil, err
}

// sheetReader turns the cells of a sheet into text.
type sheetReader struct {
	book     *excelize.File
	sheet    string
	from1904 bool
	formats  map[int]dateFormat // by style
}

func readSheet(book *excelize.File, sheet string) (*Table, error) {
	cells, err := book.GetRows(sheet)
	if err != nil {
		return nil, err
	}
	properties, err := book.GetWorkbookProps()
	r := sheetReader{book, sheet, err == nil && properties.Date1904 != nil && *properties.Date1904, map[int]dateFormat{}}
	rows := make([]Row, len(cells))
	var months []image.Point
	for i, row := range cells {
		for j, cell := range row {
			var isMonth bool
			if row[j], isMonth = r.text(strings.Join(strings.Fields(cell), " "), j, i); isMonth {
				months = append(months, image.Pt(j, i))
			}
		}
		rows[i] = Row{Line: i + 1, Cells: row, comment: len(row) > 0 && len(row[0]) > 1 && row[0][0] == '#' && !absent(row[0])}
	}
	nameMonths(rows, months)
	if err := r.fillMerged(rows); err != nil {
		return nil, err
	}
	t, err := newTable(rows, 0)
	if err == nil {
		t.from1904 = r.from1904
	}
	return t, err
}

// text writes a date out, and marks a stored fraction with e0, so that its point cannot be taken for a thousands separator.
// It also reports whether the cell is the first of a month, in a format that shows no day.
func (r sheetReader) text(cell string, column, row int) (text string, isMonth bool) {
	serial, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell, false
	}
	name, _ := excelize.CoordinatesToCellName(column+1, row+1) // a cell that was just read has a name
	format, pointed := r.formatOf(name), strings.Contains(cell, ".") && !strings.ContainsAny(cell, "eE")
	if format == noDate && !pointed {
		return cell, false
	}
	if kind, _ := r.book.GetCellType(r.sheet, name); kind == excelize.CellTypeSharedString || kind == excelize.CellTypeInlineString {
		return cell, false
	}
	date, err := excelize.ExcelDateToTime(serial, r.from1904)
	switch {
	case err == nil && format != noDate:
		return date.Format(time.DateTime), format == monthFormat && date.Day() == 1
	case pointed:
		return cell + "e0", false
	}
	return cell, false
}

// nameMonths takes the day off the dates that are shown as months, unless one of them adjoins a date that is a day:
// some programs give that format to every first of a month. Cells adjoin downwards, or sideways if they are all in one row.
func nameMonths(rows []Row, months []image.Point) {
	isMonth, next := map[image.Point]bool{}, image.Pt(1, 0)
	for _, at := range months {
		if isMonth[at] = true; at.Y != months[0].Y {
			next = image.Pt(0, 1)
		}
	}
	isDay := func(at image.Point) bool {
		return at.X >= 0 && at.Y >= 0 && at.Y < len(rows) && !isMonth[at] && isDate(rows[at.Y].Cell(at.X))
	}
	for _, at := range months {
		if isDay(at.Add(next)) || isDay(at.Sub(next)) || isDay(at.Add(image.Pt(0, 1))) || isDay(at.Sub(image.Pt(0, 1))) {
			return
		}
	}
	for _, at := range months {
		rows[at.Y].Cells[at.X] = rows[at.Y].Cells[at.X][:len("2006-01")]
	}
}

// fillMerged gives each row of a merged cell its text. Sideways it stays in the first column, so that a title does not become a header.
func (r sheetReader) fillMerged(rows []Row) error {
	merges, err := r.book.GetMergeCells(r.sheet, true)
	if err != nil {
		return err
	}
	for _, merge := range merges {
		column, top, errTop := excelize.CellNameToCoordinates(merge.GetStartAxis())
		_, bottom, errBottom := excelize.CellNameToCoordinates(merge.GetEndAxis())
		if err := cmp.Or(errTop, errBottom); err != nil {
			return err
		}
		for i := top; i < min(bottom, len(rows)); i++ {
			if row := &rows[i]; filled(*row) > 0 {
				row.Cells = append(row.Cells, make([]string, max(0, column-len(row.Cells)))...)
				row.Cells[column-1], row.merged = rows[top-1].Cell(column-1), append(row.merged, column-1)
			}
		}
	}
	return nil
}

// dateFormat is how much of a date a cell's format shows.
type dateFormat int

const (
	noDate dateFormat = iota
	monthFormat
	dayFormat
)

// formatText matches the parts of a format that are no codes: quoted words, colours and locales, escaped signs.
var formatText = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i)general|am/pm`)

func (r sheetReader) formatOf(cell string) dateFormat {
	id, err := r.book.GetCellStyle(r.sheet, cell)
	if format, known := r.formats[id]; known || err != nil {
		return format
	}
	r.formats[id] = noDate
	if style, err := r.book.GetStyle(id); err == nil {
		r.formats[id] = dateFormatOf(style)
	}
	return r.formats[id]
}

func dateFormatOf(style *excelize.Style) dateFormat {
	if style.CustomNumFmt != nil {
		switch codes := strings.ToLower(formatText.ReplaceAllString(*style.CustomNumFmt, "")); {
		case strings.Contains(codes, "d"):
			return dayFormat
		case strings.Contains(codes, "mmm"), strings.Contains(codes, "y") && strings.Contains(codes, "m"):
			return monthFormat
		case strings.Contains(codes, "y"):
			return dayFormat
		}
		return noDate
	}
	// The built-in date formats of ECMA-376. Those from 27 on are East Asian.
	switch id := style.NumFmt; {
	case id == 17:
		return monthFormat
	case id >= 14 && id <= 16, id == 22, id >= 27 && id <= 31, id == 36, id >= 50 && id <= 54, id == 57, id == 58:
		return dayFormat
	}
	return noDate
}
