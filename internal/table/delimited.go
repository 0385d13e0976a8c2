package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// maxQuotedLines is how many further lines a quoted cell may take, before its quotation mark counts as never closed.
const maxQuotedLines = 20

// Parse reads text whose cells are set apart by tabs, semicolons, commas, bars or spaces.
func Parse(text string) (*Table, error) {
	delimiters := "\t;,| "
	if first, _, _ := strings.Cut(text, "\n"); len(first) == 5 && strings.EqualFold(first[:4], "sep=") { // Excel's hint
		delimiters, text = first[4:], text[5:]
	}
	delimiter, best := ',', 0.0
	for _, candidate := range delimiters {
		if rows, err := split(text, candidate, sampleRows); err == nil && fitness(rows) > best {
			delimiter, best = candidate, fitness(rows)
		}
	}
	rows, err := split(text, delimiter, maxRows+1)
	if err != nil {
		return nil, err
	}
	return newTable(rows, delimiter)
}

// fitness scores a way of splitting: rows should agree in their number of cells, and the cells be values.
// It is 0 if no values are set apart, as in a single column with a space in its name.
func fitness(rows []Row) (best float64) {
	const sampleCells = 40 // of a row, which in a wide table has thousands
	scores, hasValues := map[int]float64{}, false
	for _, row := range rows {
		values, sample := 0.0, row.Cells[:min(len(row.Cells), sampleCells)]
		for _, cell := range sample {
			if !row.comment && (missing(cell) || isValue(cell)) {
				values++
			}
		}
		if n := len(row.Cells); n > 1 {
			scores[n] += 1 + values/float64(len(sample))
			best, hasValues = max(best, scores[n]), hasValues || values > 0
		}
	}
	if !hasValues {
		return 0
	}
	return best
}

// spacedCell matches a quoted text, a date with spaces in it, or a word.
var spacedCell = regexp.MustCompile(`(?:"[^"]*")+|\b\d\d?(?:[-–]\d\d?)? \pL{3,9},? \d{4}\b|` +
	`\b\pL{3,9} \d\d?(?:[-–]\d\d?)?, \d{4}\b|\S+(?: \d\d:\d\d\S*)?`)

// split cuts the first lines of a text into cells.
func split(text string, delimiter rune, limit int) (rows []Row, err error) {
	line := 0
	for rest := text; rest != "" && len(rows) < limit; {
		var content string
		content, rest, _ = strings.Cut(rest, "\n")
		line++
		row := Row{Line: line}
		if bare := strings.TrimLeft(content, " \""); isComment(bare, delimiter) {
			row.comment, content = true, strings.TrimLeft(bare, "#%/ ")
		}
		switch quoted := strings.Contains(content, `"`); {
		case delimiter == ' ' && (quoted || strings.ContainsFunc(content, func(r rune) bool { return r > '9' })):
			row.Cells = spacedCell.FindAllString(content, -1)
			for i, cell := range row.Cells {
				row.Cells[i] = unquoted(cell)
			}
		case delimiter == ' ':
			row.Cells = strings.Fields(content)
		case !quoted || row.comment:
			row.Cells = strings.Split(content, string(delimiter))
		default:
			if row.Cells, rest, err = quotedRow(strings.Trim(content, padding), rest, delimiter, &line); err != nil {
				return nil, fmt.Errorf("line %d: %w", row.Line, err)
			}
		}
		for i, cell := range row.Cells {
			if row.comment { // it may have lost its first quotation mark with its #
				cell = strings.Trim(trimmed(cell), `"`)
			}
			row.Cells[i] = trimmed(cell)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// padding is what may stand around a cell's text unseen, apart from tabs, which may be delimiters.
const padding = " \r\u200b\ufeff"

func trimmed(cell string) string {
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), padding))
}

// unquoted takes off the quotation marks that enclose a cell. Between them, two stand for one.
func unquoted(cell string) string {
	if cell = trimmed(cell); len(cell) < 2 || cell[0] != '"' || cell[len(cell)-1] != '"' {
		return cell
	}
	return strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
}

// isComment tells a comment from a header whose first column is called #.
func isComment(line string, delimiter rune) bool {
	if rest, hash := strings.CutPrefix(line, "#"); hash {
		if first, _, _ := strings.Cut(line, string(delimiter)); absent(strings.Trim(first, `"`)) { // a spreadsheet's #N/A
			return false
		}
		return delimiter == ' ' || !strings.HasPrefix(strings.TrimPrefix(rest, `"`), string(delimiter))
	}
	return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
}

// quotedRow reads a row with quoted cells, which may go on over further lines.
func quotedRow(content, rest string, delimiter rune, line *int) (cells []string, after string, err error) {
	opens := strings.HasPrefix(content, `"`) || strings.Contains(content, string(delimiter)+`"`)
	for extra := 0; opens && strings.Count(content, `"`)%2 == 1; extra++ {
		if rest == "" || extra == maxQuotedLines {
			return nil, "", errors.New("a quotation mark is never closed")
		}
		var more string
		more, rest, _ = strings.Cut(rest, "\n")
		content, *line = content+" "+more, *line+1
	}
	// The buffer of a reader would cost more than the row, so a row whose cells all have 0 or 2 quotation marks does without one.
	cells = strings.Split(content, string(delimiter))
	if !slices.ContainsFunc(cells, func(cell string) bool { return strings.Count(cell, `"`)|2 != 2 }) {
		for i, cell := range cells {
			cells[i] = unquoted(cell)
		}
		return cells, rest, nil
	}
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma = delimiter
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = delimiter != '\t'
	cells, err = reader.Read()
	if errors.Is(err, io.EOF) {
		err = nil
	}
	for i, cell := range cells {
		if _, column := reader.FieldPos(i); !strings.HasPrefix(content[column-1:], `"`) { // the reader leaves a padded cell as it is
			cells[i] = unquoted(cell)
		}
	}
	return cells, rest, err
}
