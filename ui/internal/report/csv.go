package report

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/ui/internal/draw/text"
)

// CSV writes a table of numbers. Errors come from Flush.
type CSV struct {
	*bufio.Writer
	row []byte
	// dates, if it is known, ends each row with the date of the value in the column timeAt.
	dates  calendar.Calendar
	timeAt int
}

// newRunCSV begins a table of runs, whose rows have the time among their values. With a calendar, the last column has its date.
func newRunCSV(out io.Writer, dates calendar.Calendar, timeAt int, names []string) *CSV {
	if dates.Known() {
		name := "date"
		for slices.Contains(names, name) { // a model may use any name
			name += "_"
		}
		names = append(slices.Clip(names), name)
	}
	c := NewCSV(out, names...)
	c.dates, c.timeAt = dates, timeAt
	return c
}

// NewCSV begins a table with its header.
func NewCSV(out io.Writer, names ...string) *CSV {
	cells := make([]string, len(names))
	for i, name := range names {
		cells[i] = textCell(name)
	}
	c := &CSV{Writer: bufio.NewWriterSize(out, 1<<16)}
	_, _ = c.WriteString(strings.Join(cells, ",") + "\n") // Flush reports it
	return c
}

// textCell quotes a text if it must be. A spreadsheet would run a cell that opens like a formula, so that gets an apostrophe.
func textCell(content string) string {
	content = strings.TrimSpace(text.Unicode.Clean(content))
	if strings.IndexAny(content, "=+-@") == 0 {
		content = "'" + content
	}
	if strings.ContainsAny(content, "\",;\t\n") {
		return `"` + strings.ReplaceAll(content, `"`, `""`) + `"`
	}
	return content
}

// Row writes numbers in full precision. With blank set, one that is undefined leaves its cell empty.
func (c *CSV) Row(values []float64, blank bool) error {
	c.row = c.row[:0]
	for i, value := range values {
		if i > 0 {
			c.row = append(c.row, ',')
		}
		format := byte('g')
		if size := math.Abs(value); size >= 1 && size < 1e15 { // a count is written out, as far as every whole number is exact
			format = 'f'
		}
		if !blank || !math.IsNaN(value) {
			c.row = strconv.AppendFloat(c.row, value, format, -1, 64)
		}
	}
	if c.dates.Known() {
		c.row = append(append(c.row, ','), c.dates.ISO(values[c.timeAt])...)
	}
	c.row = append(c.row, '\n')
	_, err := c.Write(c.row)
	return err
}

// Run writes a run as CSV: t, each column, and with a calendar the date.
func Run(out io.Writer, run *sim.Trajectory, dates calendar.Calendar) error {
	names := []string{"t"}
	for _, column := range run.Columns {
		names = append(names, column.Name)
	}
	table, row := newRunCSV(out, dates, 0, names), make([]float64, len(names))
	for i, t := range run.Times {
		row[0] = t
		for k, column := range run.Columns {
			row[1+k] = column.Values[i]
		}
		if err := table.Row(row, false); err != nil {
			return err
		}
	}
	return table.Flush()
}

// Runs writes stochastic runs one after another, each row with the number of its run.
func Runs(out io.Writer, e *sim.Ensemble, dates calendar.Calendar) error {
	names := []string{"run", "t"}
	for _, column := range e.Columns {
		names = append(names, column.Name)
	}
	table := newRunCSV(out, dates, 1, names)
	for run, columns := range e.Values {
		for i, t := range e.Times {
			row := []float64{float64(run + 1), t}
			for _, values := range columns {
				row = append(row, values[i])
			}
			if err := table.Row(row, false); err != nil {
				return err
			}
		}
	}
	return table.Flush()
}

// NamedRun is one of several runs that are compared.
type NamedRun struct {
	Name string
	Run  *sim.Trajectory
	Outcome
}

// NamedRuns writes runs one after another in one plain table. Each row has its run's number and name, the time, the columns
// of all the runs, and its run's outcome. What a run does not have is left empty.
func NamedRuns(out io.Writer, runs []NamedRun, dates calendar.Calendar) error {
	var columns []string
	for _, r := range slices.Backward(runs) {
		for _, column := range r.Run.Columns {
			if !slices.Contains(columns, column.Name) {
				columns = append(columns, column.Name)
			}
		}
	}
	own := func(names ...string) []string {
		for i := range names {
			for slices.Contains(columns, names[i]) { // a model may use any name
				names[i] += "_"
			}
		}
		return names
	}
	table := newRunCSV(out, dates, 0, slices.Concat(own("run", "name", "t"), columns, own("r0", "peak", "peak_time", "infections")))
	for k, r := range runs {
		values := make([][]float64, len(columns))
		for _, column := range r.Run.Columns {
			values[slices.Index(columns, column.Name)] = column.Values
		}
		for i, t := range r.Run.Times {
			row := []float64{t}
			for _, column := range values {
				if row = append(row, math.NaN()); column != nil {
					row[len(row)-1] = column[i]
				}
			}
			_, _ = table.WriteString(strconv.Itoa(k+1) + "," + textCell(r.Name) + ",") // Row reports it
			if err := table.Row(append(row, r.R0, r.Peak, r.PeakTime, r.Infections), true); err != nil {
				return err
			}
		}
	}
	return table.Flush()
}
