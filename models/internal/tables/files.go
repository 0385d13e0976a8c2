package tables

import (
	"fmt"
	"slices"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models/internal/syntax"
)

// Cache holds what each csv(…) has read, by its text, so that a model which is made from another need not read it again.
type Cache map[string]*series

// Set holds the rows of each csv(…) in one model, by its text. Their times are the model's own.
type Set map[string][]*syntax.Expr

func (s Set) rows(csv *syntax.Expr) []*syntax.Expr { return s[syntax.Plain.Expr(csv)] }

// reader gives the text of a file.
type reader = func(name string) (string, error)

// Load reads the files that a model's tables name, and makes sure that their dates have a calendar. The notes say what was assumed.
func (c Cache) Load(f *syntax.File, read reader, dates calendar.Calendar, problems *syntax.Problems) (Set, []string) {
	checkTyped(f, problems)
	set, unit := Set{}, ""
	if f.Time != nil {
		unit = f.Time.Unit
	}
	var notes []string
	for _, file := range f.TableFiles {
		key, name := syntax.Plain.Expr(file.Call), file.Call.Args[0].Name
		s, err := c.series(key, file.Call, read)
		if err == nil && s.dated && !dates.Known() {
			err = fmt.Errorf("it has dates, %s", needsCalendar(calendar.Literal(calendar.FromDays(s.times[0]))))
		}
		if err != nil {
			problems.AddCaused(file.Call.Pos, name+": "+syntax.Printable(withAdvice(err.Error())), err)
			continue
		}
		rows, assumed := s.rows(dates, unit, file.Call.Pos)
		set[key] = rows
		for _, note := range assumed {
			notes = append(notes, name+": "+syntax.Printable(withAdvice(note)))
		}
	}
	return set, notes
}

func (c Cache) series(key string, csv *syntax.Expr, read reader) (*series, error) {
	if s, known := c[key]; known {
		return s, nil
	}
	o, err := readOptions(csv.Args[1:])
	if err != nil {
		return nil, err
	}
	text, err := read(csv.Args[0].Name)
	if err != nil {
		return nil, err
	}
	s, err := readSeries(text, o)
	if err != nil {
		return nil, err
	}
	c[key] = s
	return s, nil
}

func needsCalendar(first string) string {
	return "so the model must say when its run starts; add a line such as start " + first
}

// checkTyped refuses a date in a row that would be worked out as arithmetic, and a parameter that is meant to follow a table.
func checkTyped(f *syntax.File, problems *syntax.Problems) {
	for _, l := range f.Lookalikes {
		if !l.InTable {
			continue
		}
		message := "write the date as year-month-day, such as 2020-03-11"
		if _, err := calendar.Parse(l.Text); err == nil {
			message = "this table has dates, " + needsCalendar(l.Text)
		}
		problems.Add(l.Pos, message)
		break
	}
	for _, param := range f.Params {
		if param.Name.Name == "t" {
			f.Walk(func(e *syntax.Expr) {
				if e.IsTable() && e.Args[0].IsClock() {
					problems.Add(e.Pos, "a table follows the time t, which this model has as a parameter; rename that")
				}
			})
		}
		param.Value.Walk(func(e *syntax.Expr) {
			if e.IsTable() && e.Args[0].IsClock() {
				problems.Add(e.Pos, "a param keeps one value; to follow a table, write let "+syntax.Pretty.Expr(param.Name)+" = …")
			}
		})
	}
}

// rows gives a series in a model's time, and what was assumed on the way.
func (s *series) rows(dates calendar.Calendar, unit string, pos syntax.Pos) (rows []*syntax.Expr, notes []string) {
	ours, theirs := calendar.UnitIn(unit), calendar.UnitIn(s.timeName)
	converted := !s.dated && ours != 0 && theirs != 0 && ours != theirs
	if notes = slices.Clone(s.notes); converted {
		notes = append(notes, fmt.Sprintf("The times in the column %s are converted to %s.", s.timeName, unit))
	}
	for i, t := range s.times {
		time := &syntax.Expr{Kind: syntax.Number, Pos: pos, Value: t}
		if s.dated {
			date := calendar.FromDays(t)
			time.Value, time.Date = dates.Time(date), calendar.Literal(date)
		} else if converted {
			time.Value = t * theirs / ours
		}
		rows = append(rows, syntax.Apply(syntax.Row, time, syntax.Num(s.values[i])))
	}
	return rows, notes
}

// rowsPerLine keeps the lines of a table that is written out within an editor's window.
const rowsPerLine = 4

// Text gives the rows of a csv(…) as they would be typed in its place.
func (s Set) Text(csv *syntax.Expr) string {
	var lines []string
	for rows := range slices.Chunk(s.rows(csv), rowsPerLine) {
		texts := make([]string, len(rows))
		for i, row := range rows {
			time := *row.Args[0]
			if calendar.Lookalike(time.Date) == "" { // a formula has no dates of that century
				time.Date = ""
			}
			texts[i] = syntax.Plain.Expr(syntax.Apply(syntax.Row, &time, row.Args[1]))
		}
		lines = append(lines, strings.Join(texts, ", "))
	}
	if len(lines) == 1 {
		return lines[0]
	}
	return "\n    " + strings.Join(lines, ",\n    ")
}
