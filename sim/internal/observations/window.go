package observations

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"epiterm/internal/calendar"
	"epiterm/models"
)

// Window is the stretch of the data that a fit takes.
type Window struct {
	from, to windowEnd
	calendar calendar.Calendar
}

// windowEnd is a time. One that was written as a date is held against the dates that name the rows, and not against their times.
type windowEnd struct {
	time  float64
	dated bool
}

// ParseWindow reads FROM..TO, of which either may be left out.
func ParseWindow(m *models.Model, written string) (w Window, err error) {
	first, last, found := strings.Cut(written, "..")
	first, last = strings.TrimSpace(first), strings.TrimSpace(last)
	if !found || first == "" && last == "" || strings.HasPrefix(last, ".") {
		return w, errors.New("write FROM..TO with times or dates, as in 30..90 or 2020-09-01..2020-12-31; one of them may be left out")
	}
	w = Window{windowEnd{time: math.Inf(-1)}, windowEnd{time: math.Inf(1)}, calendar.Of(m)}
	read := func(text string, end *windowEnd) {
		if text == "" || err != nil {
			return
		}
		if err = w.calendar.CheckTime(text); err == nil {
			end.time, err = m.Evaluate(text)
			end.dated = calendar.Prefix(text) != ""
		}
	}
	read(first, &w.from)
	read(last, &w.to)
	if err == nil && w.from.time > w.to.time {
		err = fmt.Errorf("the window ends before it begins; write %s..%s", last, first)
	}
	if w.to.dated && len(last) == len(time.DateOnly) { // all of that day belongs to the window
		w.to.time += (calendar.Day - calendar.Second) / w.calendar.Unit()
	}
	return w, err
}

// rows gives the first row in the window, and the one after its last.
func (w Window) rows(s Series) (first, end int) {
	const rounding = 1e-12 // of a time that was converted from another unit
	beyond := func(end windowEnd, t float64) float64 {
		if date, dated := s.Date(t); dated && end.dated {
			t = w.calendar.Time(date)
		} else if s.Intervals.clock.years && end.time >= firstYear && end.time > s.Times[len(s.Times)-1] { // no time of the run, but a year
			t = float64(date.Year())
		}
		if math.Abs(t-end.time) <= rounding*math.Abs(t) {
			return 0
		}
		return t - end.time
	}
	for first < len(s.Times) && beyond(w.from, s.Times[first]) < 0 {
		first++
	}
	for end = first; end < len(s.Times) && beyond(w.to, s.Times[end]) <= 0; {
		end++
	}
	return first, end
}

// Start gives the latest time at which a run can start and still predict every value in the window, or -Inf if the window
// leaves out nothing at the front. It fails if a series has no value there.
func (w Window) Start(all []Observed) (float64, error) {
	start, cuts := math.Inf(1), false
	for _, o := range all {
		first, end := w.rows(o.Series)
		switch {
		case !slices.IsSorted(o.Times):
			return 0, fmt.Errorf("the times of %s must rise", o.Column)
		case first == end:
			return 0, fmt.Errorf("no value of %s lies in the window; its rows go from %s to %s",
				o.Column, w.name(o.Series, 0), w.name(o.Series, len(o.Times)-1))
		case o.Kind == PerInterval:
			start = min(start, o.Since[first])
		case o.Kind == RunningTotal && first > 0: // its level is known only at a row
			start = min(start, o.Times[first-1])
		default:
			start = min(start, w.from.time, o.Times[first])
		}
		cuts = cuts || first > 0
	}
	if !cuts {
		return math.Inf(-1), nil
	}
	return start, nil
}

// Cut gives the part of a series in the window, for a model's run, and notes on what is left out.
func (w Window) Cut(m *models.Model, o Observed) (part Series, notes []string) {
	first, end := w.rows(o.Series)
	part = o.Series
	part.Times, part.Values = o.Times[first:end], o.Values[first:end]
	switch left := len(o.Times) - len(part.Times); {
	case first > 0:
		notes = append(notes, fmt.Sprintf("%d of %d values of %s lie outside the window, %s to %s.",
			left, len(o.Times), o.Column, w.name(o.Series, first), w.name(o.Series, end-1)))
	case left > 0:
		notes = append(notes, fmt.Sprintf("%d of %d values of %s come after that of %s, and are left out; "+
			"a later --window or --until keeps them.",
			left, len(o.Times), o.Column, w.name(o.Series, end-1)))
	}
	from, _ := m.Span()
	before, known := slices.BinarySearch(o.Times[:first], from)
	if o.Kind == RunningTotal && (o.Offset == "0" || o.Intervals.carried != "") && before < first {
		// With several series, the run may start between two rows of this one.
		level := o.Values[before]
		if !known && before == 0 {
			return part, notes
		} else if !known {
			level -= (level - o.Values[before-1]) * (o.Times[before] - from) / (o.Times[before] - o.Times[before-1])
		}
		part.goOnFrom(level)
	}
	return part, notes
}

// goOnFrom has a running total go on from the level that it has when the run starts, where the model's own count is 0.
func (s *Series) goOnFrom(level float64) {
	s.Formula, s.Intervals.carried = strings.TrimSuffix(s.Formula, s.Intervals.carried), ""
	if level > 0 {
		s.Intervals.carried = " + " + strconv.FormatFloat(level, 'f', -1, 64)
		s.Formula += s.Intervals.carried
	}
}

// name gives a row's date, or else its time.
func (w Window) name(s Series, row int) string {
	if date, dated := s.Date(s.Times[row]); dated && w.calendar.Known() {
		return w.calendar.When(w.calendar.Time(date))
	}
	return w.calendar.When(s.Times[row])
}

// TellsStart reports whether a note is the one that tells where the run is taken to start.
func TellsStart(note string) bool { return strings.HasPrefix(note, "The run is taken to start") }
