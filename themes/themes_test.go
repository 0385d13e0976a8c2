package themes

import (
	"image/color"
	"math"
	"testing"
)

// luminance is WCAG's relative luminance.
func luminance(c color.Color) (sum float64) {
	r, g, b, _ := c.RGBA()
	for i, channel := range []uint32{r, g, b} {
		sum += []float64{0.2126, 0.7152, 0.0722}[i] * math.Pow((float64(channel)/0xffff+0.055)/1.055, 2.4)
	}
	return sum
}

func TestEveryRoleStandsOutFromThePaper(t *testing.T) {
	for name, p := range map[string]*palette{"dark": &dark, "light": &light, "high-contrast": &contrast} {
		for role := range firstHeat {
			ink := luminance(p.colour(role)) + 0.05
			paper := luminance(p.colour(Paper)) + 0.05
			least := 4.0
			if role >= firstSeries {
				least = 2.5
			}
			if ratio := max(ink/paper, paper/ink); ratio < least && role != Faint && role != Selection && role != Paper {
				t.Errorf("%s: role %d has a contrast of %.1f", name, role, ratio)
			}
		}
	}
}
