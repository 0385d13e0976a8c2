package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/ui/internal/draw/chart"
)

const (
	// narrowestShare is the least share of the whole axis that a Spectrum or Diagram spans.
	narrowestShare = 1e-5
	// endPrecision is the share of a window to which its ends are rounded, so that the copied command is short.
	endPrecision = 0.005
	// evenEnough is by how many times the stretch of the real axis may differ across a window that is drawn evenly instead.
	evenEnough = 30
)

// Zooms reports whether a view can zoom and pan.
func Zooms(name Name) bool { return name == Time || name == Spectrum || name == Diagram }

// Unzoomed returns the scene with the whole of its view in sight.
func (s Scene) Unzoomed() Scene {
	s = Zoomed(s, 0, 0)
	if s.Shown() == Spectrum {
		s.Real = ""
	}
	s.Vary = slices.Clone(s.Vary)
	for i := range min(VariedAxes(s.Shown()), len(s.Vary)) {
		s.Vary[i], _, _ = strings.Cut(s.Vary[i], "=")
	}
	return s
}

// Zoomed returns a scene whose Time view goes from one time to another. A 0 leaves that end open.
func Zoomed(s Scene, from, to float64) Scene {
	s.From, s.To, s.FromDate, s.ToDate = from, to, "", ""
	return s
}

// withZoomTimes returns the scene with the times that the dates of its zoom have in a model.
func (s Scene) withZoomTimes(m *models.Model) Scene {
	c := calendar.Of(m)
	timeOf := func(written string, otherwise float64) float64 {
		if date, err := calendar.Parse(written); err == nil && c.Known() {
			return c.Time(date)
		}
		return otherwise
	}
	return Zoomed(s, timeOf(s.FromDate, s.From), timeOf(s.ToDate, s.To))
}

// CheckDates refuses a zoom to a date for a model without a calendar.
func CheckDates(s Scene, m *models.Model) error {
	if date := cmp.Or(s.FromDate, s.ToDate); date != "" && !calendar.Of(m).Known() {
		return calendar.Missing(date)
	}
	return nil
}

// realWindow gives the real parts that the Spectrum view is zoomed to. Both are 0 if it is not.
func (s Scene) realWindow() (low, high float64, err error) {
	if s.Real == "" {
		return 0, 0, nil
	}
	from, to, _ := strings.Cut(s.Real, ":")
	low, lowErr := strconv.ParseFloat(strings.TrimSpace(from), 64)
	high, highErr := strconv.ParseFloat(strings.TrimSpace(to), 64)
	if lowErr != nil || highErr != nil || !(low < high) || math.IsInf(high-low, 0) {
		return 0, 0, fmt.Errorf("the option real takes two rising numbers, such as -0.1:0.1, not %q", s.Real)
	}
	return low, high, nil
}

// window gives the x axis that a scene asks of a Spectrum or a Diagram.
func (p *Page) window(m *models.Model, s Scene, name Name) chart.Axis {
	axis := p.whole
	if name == Diagram {
		if axes, _ := s.Axes(m); len(axes) > 0 { // the view reports a mistake
			return rangeAxis(m, axes[0])
		}
	} else if low, high, _ := s.realWindow(); low < high {
		axis.Low, axis.High = low, high
		nearest, farthest := max(low, -high, 0), max(-low, high)
		if math.Hypot(farthest, axis.Knee) < evenEnough*math.Hypot(nearest, axis.Knee) {
			axis.Knee = 0
		}
	}
	return axis
}

// Zoom scales the window of a Spectrum or a Diagram by a factor, and shifts it by a share of its new width. It zooms about
// the cursor, or without one in on the page's focus. It gives the new scene, and the cursor on the value that it had.
func (p *Page) Zoom(state State, factor, shift float64, cursor *chart.Cursor) (Scene, *chart.Cursor) {
	window, whole := p.window(state.Model, state.Scene, p.View), p.whole
	if p.View == Diagram && window.Label != whole.Label || !(whole.Low < whole.High) { // the page has failed, or is of another field
		return state.Scene, cursor
	}
	if whole.Low, whole.High = min(whole.Low, window.Low), max(whole.High, window.High); p.View == Diagram {
		whole.Log = window.Log && whole.Low > 0
	}
	// From here on the window is in shares of the whole axis.
	low, high := whole.Share(window.Low), whole.Share(window.High)
	width := min(max(factor*(high-low), min(narrowestShare, high-low)), 1)
	pivot, place := (low+high)/2, 0.5
	inSight := func(value float64) bool { return window.Low <= value && value <= window.High }
	if i := slices.IndexFunc(p.focus, inSight); cursor != nil {
		pivot = whole.Share(window.Value(cursor.X))
		place = (pivot - low) / (high - low)
	} else if i >= 0 && factor < 1 {
		pivot = whole.Share(p.focus[i])
	}
	low = min(max(pivot+(shift-place)*width, 0), 1-width)

	scene := state.Scene.zoomedTo(state.Model, p.whole, whole, low, width)
	if cursor != nil && shift == 0 {
		moved := *cursor
		moved.X = min(max(p.window(state.Model, scene, p.View).Share(whole.Value(pivot)), 0), 1)
		cursor = &moved
	}
	return scene, cursor
}

// zoomedTo writes a part of an axis into the scene. All of the usual axis needs no option.
func (s Scene) zoomedTo(m *models.Model, usual, axis chart.Axis, low, width float64) Scene {
	const all = 1 - 4*endPrecision // since the ends were rounded, zooming out may fall a little short
	end := func(share float64) string {
		value := axis.Value(share)
		step := chart.RoundStep(math.Abs(axis.Value(share+endPrecision*width) - value))
		value = chart.Tidy(min(max(math.Round(value/step)*step, axis.Low), axis.High), 12)
		return strconv.FormatFloat(cmp.Or(value, 0), 'g', -1, 64) // never −0
	}
	ends := ""
	if width < all || axis != usual {
		ends = end(low) + ":" + end(low+width)
	}
	if s.Shown() == Spectrum {
		s.Real = ends
		return s
	}
	axes, _ := s.Axes(m) // the page was made from them
	written := m.Fields()[axes[0].Field].Name
	if ends != "" {
		written += "=" + ends
	}
	if ends != "" && axis.Log {
		written += ":log"
	}
	s.Vary = append([]string{written}, s.Vary[min(1, len(s.Vary)):]...)
	return s
}

// inSight gives the heights that some lines have between the ends of an x axis.
func inSight(lines []chart.Line, window chart.Axis) (extent chart.Extent) {
	for _, line := range lines {
		for i, x := range line.X {
			if window.Low <= x && x <= window.High {
				extent.Add(line.Y[i])
			}
		}
	}
	for _, end := range []float64{window.Low, window.High} {
		for _, y := range passing(lines, end) {
			extent.Add(y)
		}
	}
	return extent
}
