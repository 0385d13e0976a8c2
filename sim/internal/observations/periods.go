package observations

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	"epiterm/internal/calendar"
	"epiterm/internal/table"
)

// layout tells when the values of a sheet's rows were observed, in the numbers of its column of times.
type layout struct {
	// covers holds the interval of each row's count. A running total stands at its end.
	covers []Interval
	// levels holds the time at which a row's level, such as the number in bed, was read.
	levels []float64
	step   step
	naming naming
	// periodic says that the intervals are the file's own, and not just the gaps between its rows.
	periodic bool
}

var (
	saysStart = regexp.MustCompile(`(?i)start|begin|commenc|first[_ ]day|(week|month)[_ ]?of$|^w/?c$|(^|[^a-z])from$`)
	saysEnd   = regexp.MustCompile(`(?i)(^|[^a-z]|week|month|period)end(s|ing|ed)?(date)?($|[^a-z])|last[_ ]day|^w/e$`)
)

func (s sheet) has(holds func(c column) bool) bool { return slices.ContainsFunc(s.columns, holds) }

func isCounted(c column) bool { return c.Kind != Level }
func isLevel(c column) bool   { return c.Kind == Level }

func day(days float64) string { return calendar.FromDays(days).Format(time.DateOnly) }

// layOut finds the interval that each row covers.
func (r *reader) layOut(s sheet) (l layout, err error) {
	if slices.ContainsFunc(s.periods, func(p table.Period) bool { return p.End > p.Start }) {
		l, err = r.layOutPeriods(s)
	} else {
		l = r.layOutInstants(s)
	}
	if err != nil {
		return l, err
	}
	if l.naming == byStart && s.has(isLevel) {
		if r.Period == periodEnd {
			for i, interval := range l.covers {
				l.levels[i] = interval.Time
			}
		} else if r.Period == "" && (s.periods[0].End > s.periods[0].Start || !s.dated) {
			r.note("A level is taken to be read at the start of its %s; --period end takes the end.", nameOf(l.step, s.times))
		}
	}
	gaps := 0
	for i := 1; i < len(l.covers); i++ {
		if l.covers[i].Since > l.covers[i-1].Time {
			gaps++
		}
	}
	if gaps > 0 && s.has(func(c column) bool { return c.Kind == PerInterval && !c.differenced }) {
		r.note("Some %ss have no row, and are left out as unknown; if they had no cases, add rows with 0.", nameOf(l.step, s.times))
	}
	return l, nil
}

// nameOf gives the word for a step of a column of times.
func nameOf(s step, t times) string {
	if !t.dated {
		s = step{length: s.length * calendar.UnitIn(t.name)}
	}
	return s.name()
}

// layOutPeriods takes rows that name their own periods: weeks, months or ranges. A plain date among them is one day.
func (r *reader) layOutPeriods(s sheet) (layout, error) {
	l := layout{step: stepOfPeriods(s.periods), naming: byStart, periodic: true}
	for i, p := range s.periods {
		l.covers, l.levels = append(l.covers, Interval{p.Start, max(p.End, p.Start+1)}), append(l.levels, p.Start)
		if i > 0 && (l.covers[i].Time <= l.covers[i-1].Time || p.Start == s.periods[i-1].Start) {
			return l, fmt.Errorf("the periods that begin on %s and %s lie one within the other; remove the row that is a total",
				day(s.periods[i-1].Start), day(p.Start))
		}
	}
	if r.Period != "" && !s.has(isLevel) {
		r.note("--period has no effect, since the rows name their periods themselves.")
	}
	return l, nil
}

// layOutInstants takes rows with a plain date or number, which may be the start or the end of a period.
func (r *reader) layOutInstants(s sheet) layout {
	values := make([]float64, len(s.periods))
	for i, p := range s.periods {
		values[i] = p.Start
	}
	step, regular := stepOfInstants(values, s.times)
	side := r.side(s, values, step, regular)
	l := layout{levels: values, step: step, periodic: side != "" && regular}
	lastDay := 0.0
	switch {
	case side == periodStart:
		l.naming = byStart
	case side == periodEnd && s.dated && step.days() > calendar.Day && !r.startsAtAClose(s, values[0], step):
		l.naming, lastDay = byLastDay, 1
	}
	for i, value := range values {
		since, end := step.after(value, -1), value
		switch {
		case side == periodStart && !l.periodic && i+1 < len(values):
			since, end = value, values[i+1]
		case side == periodStart:
			since, end = value, step.after(value, 1)
		case !l.periodic && i > 0:
			since = values[i-1]
		}
		l.covers = append(l.covers, Interval{since + lastDay, end + lastDay})
	}
	for i := 1; i < len(values); i++ { // steps such as 0.1 do not add up exactly
		if math.Abs(l.covers[i].Since-l.covers[i-1].Time) < rounding*step.length {
			l.covers[i].Since = l.covers[i-1].Time
		}
	}
	return l
}

// startsAtAClose reports whether --start names a day on which a period ends, as it does when it lies a week before the first
// week's last day. The run then starts as that day closes, and the dates need no further day to be whole.
func (r *reader) startsAtAClose(s sheet, first float64, step step) bool {
	start, known := r.startDate(s.order)
	return known && step.after(first, int(math.Round((start-first)/step.days()))) == start
}

// startDate gives the day on which the run starts, if --start or the model names one.
func (r *reader) startDate(order table.Order) (days float64, known bool) {
	if c := calendar.Of(r.model); r.Start == "" {
		return calendar.Days(c.Start()), c.Known()
	}
	days, err := table.Date(r.Start, order)
	return days, err == nil
}

// side tells which end of its period a row's date or number is, from the option, the column's name or the dates.
// It gives "" if nothing tells, and each row then counts from the row before.
func (r *reader) side(s sheet, values []float64, step step, regular bool) string {
	unit, counted := calendar.UnitIn(s.name), s.has(isCounted)
	allAre := func(holds func(value float64) bool) bool {
		return !slices.ContainsFunc(values, func(value float64) bool { return !holds(value) })
	}
	switch {
	case s.areYears() && (r.Period != periodEnd || s.has(isLevel)):
		return periodStart
	case r.Period != "" && !counted:
		r.note("--period has no effect, since a level is read at its own time.")
		return ""
	case r.Period != "":
		return r.Period
	case !s.dated && unit >= calendar.Week && regular && step.length == 1 && allAre(isWhole):
		return periodEnd // week 1 is the first seven days
	case !s.dated || step.days() <= calendar.Day || !counted:
		return ""
	case saysEnd.MatchString(s.name):
		return periodEnd
	case saysStart.MatchString(s.name):
		return periodStart
	}
	// A running total with a date is the total on that date, unless the column is called a week or month.
	newCases := !s.has(func(c column) bool { return c.Kind == RunningTotal || c.differenced })
	firsts := step.months > 0 && allAre(func(value float64) bool { return calendar.FromDays(value).Day() == 1 })
	mondays := step.length == calendar.Week && allAre(func(value float64) bool { return calendar.FromDays(value).Weekday() == time.Monday })
	// If the run starts on the first week's date and that were the week's end, its row would count nothing.
	start, known := r.startDate(s.order)
	opensRun := known && start == values[0] && step.length == calendar.Week
	switch {
	case s.opensWeeks && newCases && step.length == calendar.Week:
		return periodStart
	case firsts && (newCases || unit >= calendar.Month), (mondays || opensRun) && unit == calendar.Week:
		r.note("Each date is taken for the first day of the %s that its row counts; --period end takes it for the last.", step.name())
		return periodStart
	case regular && (step.months > 0 || step.length == calendar.Week) && (newCases || unit >= calendar.Week):
		r.note("Each row is taken to count the %s up to its date; if the date is that %[1]s's first day, add --period start.", step.name())
	}
	return ""
}

// areYears reports whether the times are calendar years, such as 2020.
func (t times) areYears() bool {
	return !t.dated && calendar.UnitIn(t.name) == calendar.Year &&
		!slices.ContainsFunc(t.periods, func(p table.Period) bool { return !isWhole(p.Start) || p.Start < firstYear })
}

// firstYear is the least number that is taken for a calendar year. Smaller ones count the years of a study.
const firstYear = 1000

// rounding is the share of a step by which times that are meant to be a step apart may miss it.
const rounding = 1e-9

// stepOfInstants gives the usual step between some rising times. They are regular if each gap is a whole number of such steps.
func stepOfInstants(values []float64, t times) (s step, regular bool) {
	unit := calendar.UnitIn(t.name)
	switch {
	case len(values) == 1 && t.dated && unit == calendar.Month:
		return step{months: 1}, true
	case len(values) == 1 && t.dated && unit == calendar.Week:
		return step{length: calendar.Week}, true
	case len(values) == 1, t.areYears():
		return step{length: 1}, true
	}
	if months := monthsApart(values); t.dated && months > 0 {
		return step{months: months}, true
	}
	gaps := make([]float64, len(values)-1)
	for i := range gaps {
		gaps[i] = values[i+1] - values[i]
	}
	slices.Sort(gaps)
	least := gaps[0]
	isUnit := t.dated && unit == least || !t.dated && unit >= calendar.Week && least == 1
	uneven := slices.ContainsFunc(gaps, func(gap float64) bool { return math.Abs(gap/least-math.Round(gap/least)) > rounding })
	if !uneven && (isUnit || gaps[len(gaps)/2] < (1+rounding)*least) {
		return step{length: least}, true
	}
	return step{length: usualGap(values)}, false
}

// monthsApart gives the fewest months between dates that all fall on the same day of a month, or all on its last; otherwise 0.
func monthsApart(days []float64) (fewest int) {
	for i := 1; i < len(days); i++ {
		a, b := calendar.FromDays(days[i-1]), calendar.FromDays(days[i])
		months := 12*(b.Year()-a.Year()) + int(b.Month()-a.Month())
		if months == 0 || a.Day() != b.Day() && (!endsMonth(a) || !endsMonth(b)) {
			return 0
		}
		if fewest == 0 || months < fewest {
			fewest = months
		}
	}
	return fewest
}

// stepOfPeriods gives the length of the median period.
func stepOfPeriods(periods []table.Period) step {
	byLength := slices.SortedFunc(slices.Values(periods), func(a, b table.Period) int { return int(a.End-a.Start) - int(b.End-b.Start) })
	p := byLength[len(byLength)/2]
	if months := monthsApart([]float64{p.Start, p.End}); months > 0 && calendar.FromDays(p.Start).Day() == 1 {
		return step{months: months}
	}
	return step{length: max(p.End-p.Start, calendar.Day)}
}
