package chart

import (
	"strings"
	"testing"

	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Four rows span 0 to 8, so that a half of a cell is 1 high.
func nested() Figure {
	band := func(depth Depth, low, high float64) Band {
		return Band{Role: themes.Series(2), Depth: depth, X: []float64{0, 1}, Low: []float64{low, low}, High: []float64{high, high}}
	}
	return Figure{X: Axis{High: 1}, Y: Axis{High: 8}, Bands: []Band{band(Outer, 0.1, 6.9), band(Inner, 2.1, 4.9)}}
}

func TestNestedBandsShadeHalfCells(t *testing.T) {
	sheet := newSheet(1, 4, true, text.Unicode)
	box := plotted(nested(), sheet)
	for y, want := range [][2]uint8{{0, 1}, {1, 2}, {2, 2}, {1, 1}} {
		if w := box.At(0, y).Wash; [2]uint8{w.Upper, w.Lower} != want {
			t.Errorf("row %d has the wash %v, not %v", y, w, want)
		}
	}
	if styled := sheet.Styled(); strings.Count(styled, "▄") != 2 {
		t.Errorf("the two edges within cells are not half blocks: %q", styled)
	}
	if box.Clear(); strings.Contains(sheet.Styled(), "▄") {
		t.Error("a wash outlasts Clear")
	}
}

func TestNestedBandsAreToldApartWithoutColour(t *testing.T) {
	sheet := newSheet(1, 4, false, text.Unicode)
	plotted(nested(), sheet)
	expect(t, sheet.String(), "\n░\n▒\n░")
}
