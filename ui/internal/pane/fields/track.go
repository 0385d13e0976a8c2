package fields

import (
	"slices"
	"strings"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/chart"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

// trackInset is the share of a slider by which its end cells look inwards for their regime: the very end is often a special case.
const trackInset = 1e-3

// track gives a slider's look in a regime. The glyphs differ too, for screens without colour.
func track(regime sim.Regime) (rune, themes.Role) {
	switch regime {
	case sim.DiesOut:
		return '─', themes.Series(3)
	case sim.Settles:
		return '━', themes.Series(0)
	case sim.Oscillates:
		return '~', themes.Series(1)
	case sim.Either:
		return '═', themes.Series(4)
	case sim.Outbreak:
		return '━', themes.Series(2)
	default:
		return '─', themes.Faint
	}
}

func thresholdGlyph(kind sim.Bifurcation) rune {
	switch kind {
	case sim.Fold:
		return 'F'
	case sim.Hopf:
		return 'H'
	case sim.Pitchfork:
		return 'P'
	case sim.CycleFold:
		return 'C'
	case sim.PeriodDoubling:
		return 'D'
	case sim.Torus:
		return 'T'
	case sim.Homoclinic, sim.Heteroclinic:
		return 'L'
	default:
		return '┃'
	}
}

// Legend explains the tracks and marks of the sliders, for the help.
func Legend() (lines []text.Line) {
	for _, regime := range []sim.Regime{sim.DiesOut, sim.Settles, sim.Oscillates, sim.Either, sim.Outbreak} {
		glyph, role := track(regime)
		lines = append(lines, text.In(role, strings.Repeat(string(glyph), 3)+"\t").Add(themes.Plain, regime.String()))
	}
	return append(lines,
		text.In(themes.Strong, "┃\t").Add(themes.Plain, "R₀ = 1, an invasion, or a branch point"),
		text.In(themes.Strong, "F H C P\t").Add(themes.Plain, "fold, Hopf, fold of cycles, pitchfork"),
		text.In(themes.Strong, "D T L\t").Add(themes.Plain, "period doubling, torus, saddle loop"),
		text.In(themes.Good, strings.Repeat(string(metGlyph), 3)+"\t").Add(themes.Plain, "with a goal: where it is met"))
}

// drawSlider draws the track, the marks and the knob. A knob that hides a mark changes colour.
func drawSlider(box canvas.Box, s slider, diagram sim.Diagram) {
	for x := range box.Width() {
		regime := sim.Unknown
		value := s.At(min(max(float64(x)/float64(max(box.Width()-1, 1)), trackInset), 1-trackInset))
		if i := slices.IndexFunc(diagram.Regimes, func(r sim.Stretch) bool { return r.From <= value && value <= r.To }); i >= 0 {
			regime = diagram.Regimes[i].Regime
		}
		glyph, role := track(regime)
		box.Set(x, 0, glyph, role)
	}
	cell := func(value float64) int { return chart.Nearest(s.Share(value), box.Width()) }
	knob := themes.Strong
	onsets := slices.DeleteFunc(slices.Clone(diagram.Points), func(p sim.Threshold) bool { return !p.Onset || !report.IsForced(&diagram) })
	for _, point := range slices.Concat(diagram.Points, onsets) { // a crowd of doublings must not hide R0 = 1
		box.Set(cell(point.Value), 0, thresholdGlyph(point.Kind), themes.Plain)
		if cell(point.Value) == cell(s.value) {
			knob = themes.Warning
		}
	}
	box.Set(cell(s.value), 0, '●', knob)
}
