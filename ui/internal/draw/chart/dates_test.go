package chart

import (
	"image"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"epiterm/internal/calendar"
	"epiterm/ui/internal/draw/text"
)

// dateLabel matches one label of an axis of dates.
var dateLabel = regexp.MustCompile(`(\d\d? )?[A-Z][a-z]{2}( \d{4})?( \d\d:\d\d)?|\d\d:\d\d|\d{4}`)

// readDate reads a label as a person does: what it leaves out is as in the label before it.
func readDate(t *rapid.T, label string, before time.Time) time.Time {
	for _, layout := range []string{"2 Jan 2006 15:04", "2 Jan 2006", "Jan 2006", "2006", "2 Jan 15:04", "2 Jan", "Jan", "15:04"} {
		date, err := time.Parse(layout, label)
		switch {
		case err != nil:
			continue
		case strings.Contains(layout, "2006"):
			return date
		case layout == "15:04":
			return time.Date(before.Year(), before.Month(), before.Day(), date.Hour(), date.Minute(), 0, 0, time.UTC)
		}
		return time.Date(before.Year(), date.Month(), date.Day(), date.Hour(), date.Minute(), 0, 0, time.UTC)
	}
	t.Fatalf("%q is no date", label)
	return before
}

func TestAMarkOnADateStandsOverThatDatesTick(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		start := time.Date(1900, 1, rapid.IntRange(1, 50000).Draw(t, "day"), 0, 0, 0, 0, time.UTC)
		unit := rapid.SampledFrom([]string{"hours", "days", "weeks", "years"}).Draw(t, "unit")
		days := map[string]float64{"hours": 1.0 / 24, "days": 1, "weeks": 7, "years": 365.25}[unit]
		low := spread(t, "low", 0, 100)
		axis := Axis{Low: low, High: low + math.Pow(10, spread(t, "decades", -1, 5))/days, Calendar: calendar.New(start, 0, unit)}
		f, size := Figure{X: axis, Y: Axis{High: 1}}, image.Pt(rapid.IntRange(44, 200).Draw(t, "width"), 8)
		draw := func() []string {
			return strings.Split(drawn(Page{Figures: []Figure{f}}, newSheet(size.X, size.Y, true, text.Unicode), Pointer{}), "\n")
		}
		var date time.Time
		for _, label := range dateLabel.FindAllString(draw()[size.Y-1], -1) {
			date = readDate(t, label, date)
			f.Marks = append(f.Marks, Mark{X: float64(date.Unix()-start.Unix()) / 86400 / days, Glyph: '●'})
		}
		rows := draw()
		columns := func(row string, glyph rune) string {
			return strings.TrimRight(strings.Map(func(r rune) rune { return map[bool]rune{true: 'x', false: ' '}[r == glyph] }, row), " ")
		}
		if len(f.Marks) < 2 || columns(rows[size.Y-3], '●') != columns(rows[size.Y-2], '┬') {
			t.Fatalf("the marks are not over the ticks\n%s", strings.Join(rows, "\n"))
		}
	})
}
