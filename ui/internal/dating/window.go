package dating

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/sim"
	"epiterm/ui/internal/view"
)

// Until returns the state with a window that ends no later than its run, as --until asks.
func Until(s view.State) (view.State, error) {
	const rounding = 1e-12 // of a time that was converted from another unit
	_, end := s.Model.Span()
	cuts := false
	for _, o := range s.Data.Observations {
		late := func(row int) bool { return o.Times[row] > end+rounding*math.Abs(end) }
		if late(0) {
			return s, fmt.Errorf("the run ends at %g%s, before the first value of %s; give a later --until",
				end, calendar.Of(s.Model).Note(end), o.Column)
		}
		cuts = cuts || late(len(o.Times)-1)
	}
	if !cuts {
		return s, nil
	}
	from, _, _ := strings.Cut(s.Scene.FitWindow, "..")
	s.Scene.FitWindow = from + ".." + number(end)
	return WithData(s, Whole(s))
}

func number(t float64) string { return strconv.FormatFloat(t, 'f', -1, 64) }

// Mark returns the state with one end of its window at the row that is nearest to a time, and tells whether the window
// then has both. The first mark begins a window, and the second closes it, on whichever side it lies.
func Mark(s view.State, at float64) (next view.State, closed bool, err error) {
	marked := nearestRow(Whole(s), at)
	from, to, _ := strings.Cut(s.Scene.FitWindow, "..")
	if closed = (from == "") != (to == ""); closed {
		other := from + to
		a, _ := s.Model.Evaluate(other) // the window has read it
		b, _ := s.Model.Evaluate(marked)
		if from, to = other, marked; b < a {
			from, to = marked, other
		}
	} else {
		from, to = marked, ""
	}
	s.Scene.FitWindow = from + ".." + to
	next, err = WithData(s, Whole(s))
	return next, closed, err
}

// nearestRow names a row as an end of a window does: by its date, or else by its time.
func nearestRow(data *sim.Data, at float64) (name string) {
	least := math.Inf(1)
	for _, o := range data.Observations {
		for _, t := range o.Times {
			if math.Abs(t-at) >= least {
				continue
			}
			least, name = math.Abs(t-at), number(t)
			if date, dated := o.Date(t); dated && !data.Start.IsZero() {
				name = calendar.Literal(date)
			}
		}
	}
	return name
}
