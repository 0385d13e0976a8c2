package sim

import (
	"fmt"
	"io"
	"os"
	"time"

	"epiterm/models"
	"epiterm/sim/internal/observations"
)

// DataOptions say how to read a table of observations. Most files need only Observe.
type DataOptions struct {
	// Observe pairs what the model predicts with a column, as in "I=in_bed", "0.3 I=tested",
	// "incidence=cases" or "cumulative(γ I)=recovered". "incidence=diff(total)" takes the differences of a running total.
	// By default, columns are matched by name.
	Observe []string
	// Time names the column of times or dates.
	Time string
	// Start is the date, or the number in that column, at which the run starts.
	Start string
	// Unit is what a column of numbers counts, such as weeks; by default what its name says, or else the model's unit.
	Unit string
	// Where keeps the rows that match each "column=value"; of several values for one column, any will do.
	Where []string
	// Dates is dmy, mdy or ymd, and Decimal is point or comma, for files that leave them in doubt.
	Dates, Decimal string
	Sheet          string
	// Count is day, week or month. It takes each row for one case, and counts the rows of each such period.
	Count string
	// SumRows adds up the rows that have the same time, or all rows of a table with a column for each date.
	SumRows bool
	// Period is start or end: which end of its week or month a row's date is. Weeks is iso or cdc: how weeks are numbered.
	Period, Weeks string
	// Missing lists marks that stand for a missing value, such as -99, beside the usual ones.
	Missing []string
	// Negative is keep, skip, zero or spread: what becomes of a negative count. By default it is kept.
	Negative string
}

// Data is a set of observations, in a model's time. It comes from ReadData, or can be filled in by a program.
type Data struct {
	Observations []Observation
	// Columns names all that the file has.
	Columns []string
	// Notes say what was assumed or left out.
	Notes []string
	// Start is the date at which the run starts, if the times were read from dates, and otherwise zero.
	// Model.WithStartDate gives the model that calendar.
	Start time.Time
	// Whole is the data that Window took these rows from, and otherwise nil.
	Whole *Data
}

// Observation is one column of data, and what it measures.
type Observation struct {
	// Formula is what the model predicts for it, as in DataOptions.Observe. Column is only its name in messages.
	Formula, Column string
	// Each value of an incidence counts the cases since the time before it, and the first those of the usual gap.
	Times, Values []float64

	intervals observations.Intervals
}

// ReadData reads observations from a CSV, TSV, space-separated or xlsx file.
func ReadData(path string, m *models.Model, options DataOptions) (*Data, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, observations.MaxFileSize+1))
	if err != nil {
		return nil, err
	}
	return ParseData(path, content, m, options)
}

// ParseData is ReadData for a file's content; name is what errors call it.
func ParseData(name string, content []byte, m *models.Model, options DataOptions) (*Data, error) {
	d, err := observations.Parse(content, m, observations.Options(options))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	all := each(d.Series, func(s observations.Series) Observation {
		return Observation{Formula: s.Formula, Column: s.Column, Times: s.Times, Values: s.Values, intervals: s.Intervals}
	})
	return &Data{Observations: all, Columns: d.Columns, Notes: d.Notes, Start: d.Start}, nil
}

func (d *Data) series() []observations.Series {
	if d == nil {
		return nil
	}
	return each(d.Observations, func(o Observation) observations.Series {
		return observations.Series{Formula: o.Formula, Column: o.Column, Times: o.Times, Values: o.Values, Intervals: o.intervals}
	})
}
