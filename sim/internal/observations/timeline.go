package observations

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim/internal/message"
	"epiterm/sim/internal/observations/table"
)

const secondsPerDay = 86400

// moment is when a row of a table was observed, and when the row before it was.
type moment struct {
	row         int
	time, since float64
}

var (
	timeName = regexp.MustCompile(`(?i)^(t|tiempo|temps|zeit|tag|jour|d[ií]as?)$|time|date|datum|fecha|` +
		`(^|[^a-z]|bi|epi|iso)(hour|day|week|month|year)(s|no|nr)?($|[^a-z])`)
	unitName = regexp.MustCompile(`second|minute|hour|day|biweek|fortnight|week|month|year|\b(h|d|(sec|min|hr|wk|yr)s?)\b`)
	unitDays = map[string]float64{
		"second": 1.0 / secondsPerDay, "sec": 1.0 / secondsPerDay, "minute": 1.0 / 1440, "min": 1.0 / 1440,
		"hour": 1.0 / 24, "hr": 1.0 / 24, "h": 1.0 / 24,
		"day": 1, "d": 1, "week": 7, "wk": 7, "biweek": 14, "fortnight": 14, "month": 365.25 / 12, "year": 365.25, "yr": 365.25,
	}
)

// unitIn finds a unit of time in a name, and gives its length in days, or 0.
// Of several, as in year_week, the last counts.
func unitIn(name string) (days float64) {
	for _, word := range unitName.FindAllString(strings.ToLower(strings.ReplaceAll(name, "_", " ")), -1) {
		days = unitDays[strings.TrimSuffix(word, "s")]
	}
	return days
}

// isRowNumber knows the names that programs give to a first column of row numbers.
func isRowNumber(name string, column int) bool {
	names := []string{"", "#", "no", "no.", "nr", "row", "id", "index", "unnamed: 0", "...1"}
	return slices.Contains(names, strings.ToLower(name)) || column == 0 && strings.EqualFold(name, "x")
}

// timeColumn takes the one named, or else the first of dates, or the first whose name speaks of time, or the first of numbers.
// It never guesses one that is observed.
func timeColumn(t *table.Table, options Options) (column int, err error) {
	t.RecodeTimes()
	if options.Time != "" {
		return t.Column(options.Time)
	}
	if !slices.ContainsFunc(t.Names, func(name string) bool { return strings.Contains(strings.ToLower(name), "date") }) {
		t.JoinDate()
	}
	observed := make([]bool, len(t.Names))
	for _, pair := range options.Observe {
		_, name, _ := strings.Cut(pair, "=")
		if i, err := t.Column(name); err == nil {
			observed[i] = true
		}
	}
	for _, fits := range []func(i int) bool{
		t.Dated,
		func(i int) bool { return timeName.MatchString(t.Names[i]) && t.Numeric(i) },
		func(i int) bool { return t.Numeric(i) && !isRowNumber(t.Names[i], i) && i < len(t.Names)-1 },
		func(i int) bool {
			return t.Numeric(i) && (len(t.Names) == 2 || slices.Contains(observed, true) && !isRowNumber(t.Names[i], i))
		},
	} {
		for i := range t.Names {
			if !observed[i] && fits(i) {
				return i, nil
			}
		}
	}
	return 0, errors.New("no column of times or dates was found; name it with --time")
}

// timeline reads the times of the rows in the model's unit, and sorts them.
// If some column is counted over intervals, a run that starts with the data starts where the first interval does.
func (d *Data) timeline(t *table.Table, column int, m *models.Model, options Options, counted bool) ([]moment, error) {
	t.TrimFooter(column)
	dated, order := t.Dated(column), table.Order(options.Dates)
	if order != "" && order != table.DayFirst && order != table.MonthFirst && order != table.YearFirst {
		return nil, errors.New("the order of dates is dmy, mdy or ymd")
	}
	if order != "" && !dated {
		d.Notes = append(d.Notes, "--dates has no effect, since the column "+t.Names[column]+" holds no dates.")
	}
	if err := t.CheckYears(column); err != nil {
		return nil, err
	}
	var values []float64
	var err error
	if dated {
		values, order, err = t.Dates(column, order)
	} else {
		values, err = t.Numbers(column)
	}
	if err != nil {
		return nil, err
	}
	if i := restart(values); i > 0 && !dated && unitIn(t.Names[column]) >= 1 {
		return nil, fmt.Errorf("line %d: %s starts again from %s, as at the end of a month or year; give dates, or a column of years beside it",
			t.Rows[i].Line, t.Names[column], t.Rows[i].Cell(column))
	}
	moments, err := sortedMoments(t, column, values)
	if err != nil {
		return nil, err
	}
	scale, err := d.timeScale(t.Names[column], dated, m, options.Unit)
	if err != nil {
		return nil, err
	}
	from, until := m.Span()
	first, last := moments[0].time, moments[len(moments)-1].time
	origin := from / scale
	switch {
	case options.Start != "" && dated:
		origin, err = table.Date(options.Start, order)
	case dated && calendar.Of(m).Known():
		origin = calendar.Days(calendar.Of(m).Start())
	case options.Start != "" && calendar.Prefix(options.Start) == "": // beside numbers, a date only gives the run its calendar
		if origin, err = strconv.ParseFloat(options.Start, 64); err != nil || math.IsNaN(origin) || math.IsInf(origin, 0) {
			err = errors.New("the column " + t.Names[column] + " holds numbers, so give a number too")
		}
	case dated || first*scale > until && first-origin > 10*(last-first): // numbers such as the year 2020.3
		origin = first
		if counted {
			origin = moments[0].since
		}
		start := "at " + t.Names[column] + " " + message.Number(origin, 8)
		if dated {
			start = "on " + time.Unix(int64(origin*secondsPerDay), 0).UTC().Format(time.DateOnly)
		}
		d.Notes = append(d.Notes, "The run is taken to start "+start+"; --start says otherwise.")
	}
	if err != nil {
		return nil, fmt.Errorf("--start %s: %w", options.Start, err)
	}
	d.clock, d.step = clock{origin, from, scale, dated}, step{length: moments[0].time - moments[0].since}
	if dated {
		d.Start = calendar.FromDays(origin)
	}
	for i, at := range moments {
		moments[i].time, moments[i].since = d.clock.time(at.time), d.clock.time(at.since)
	}
	return moments, nil
}

// restart finds the row at which the weeks of a year, or the like, begin again, as in 51, 52, 1, 2. It gives 0 for any other order.
func restart(values []float64) int {
	for i := 1; i < len(values); i++ {
		if values[i] < values[i-1] {
			gap := values[0] - values[len(values)-1]
			if values[i] <= 2 && values[i-1] >= 11 && values[i-1] <= 53 && gap > 3 && slices.IsSorted(values[i:]) && len(values) > 3 {
				return i
			}
			break
		}
	}
	return 0
}

// timeScale gives the model's time in one unit of the column.
func (d *Data) timeScale(name string, dated bool, m *models.Model, given string) (float64, error) {
	unit := m.Info().TimeUnit
	theirs, ours := unitIn(cmp.Or(given, name)), unitIn(unit)
	if given != "" && dated {
		d.Notes = append(d.Notes, "--time-unit has no effect, since the column "+name+" holds dates.")
	} else if given != "" && ours == 0 {
		d.Notes = append(d.Notes, "--time-unit has no effect, since the model names no unit to convert to; give one on its time line.")
	}
	switch {
	case given != "" && theirs == 0:
		return 0, fmt.Errorf("%q is not a unit of time; use hours, days, weeks, months or years", given)
	case dated && ours == 0:
		d.Notes = append(d.Notes, "The model names no unit of time that dates can be converted to, so it is taken to run in days.")
		return 1, nil
	case dated:
		return 1 / ours, nil
	case theirs != 0 && ours != 0 && theirs != ours:
		d.Notes = append(d.Notes, fmt.Sprintf("One %s is taken as %s %s; --time-unit says otherwise.",
			name, message.Number(theirs/ours, 4), unit))
		return theirs / ours, nil
	}
	return 1, nil
}

// sortedMoments refuses a time that is missing or occurs twice. The first row's interval is the usual one.
func sortedMoments(t *table.Table, column int, values []float64) ([]moment, error) {
	moments := make([]moment, len(values))
	for i, value := range values {
		moments[i] = moment{row: i, time: value}
		if math.IsNaN(value) {
			return nil, fmt.Errorf("line %d has no time in the column %s", t.Rows[i].Line, t.Names[column])
		}
	}
	slices.SortStableFunc(moments, func(a, b moment) int { return cmp.Compare(a.time, b.time) })
	times := []float64{moments[0].time}
	for i := 1; i < len(moments); i++ {
		moments[i].since = moments[i-1].time
		if moments[i].since == moments[i].time {
			return nil, repeated(t, column, t.Rows[moments[i-1].row], t.Rows[moments[i].row])
		}
		times = append(times, moments[i].time)
	}
	moments[0].since = moments[0].time - usualGap(times)
	return moments, nil
}

func repeated(t *table.Table, column int, a, b table.Row) error {
	advice := "remove one, or pick the rows with --where column=value, or name another column with --time"
	for i, name := range t.Names {
		if a.Cell(i) != b.Cell(i) && name != "" && !t.Numeric(i) {
			condition := name + "=" + a.Cell(i)
			if strings.ContainsAny(condition, " '()&;") { // which a shell would take for its own
				condition = `"` + condition + `"`
			}
			advice = "pick one series, as with --where " + condition
			break
		}
	}
	return fmt.Errorf("the time %s occurs twice, on lines %d and %d; %s", a.Cell(column), a.Line, b.Line, advice)
}
