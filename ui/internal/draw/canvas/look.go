package canvas

import (
	"image/color"
	"strings"
	"sync"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"

	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
)

// Look is how cells are shown. It remembers the escape sequence of each style, and serves one goroutine.
type Look struct {
	Theme   themes.Theme
	Charset text.Charset
	// Profile is the colours that the terminal has. While it is unknown, it is taken to have all.
	Profile colorprofile.Profile
	styles  map[style]string
}

type style struct {
	role, background themes.Role
	subdued          bool
	wash             Wash
	profile          colorprofile.Profile
}

// NewLook returns a look.
func NewLook(theme themes.Theme, charset text.Charset) *Look {
	return &Look{Theme: theme, Charset: charset, styles: map[style]string{}}
}

// Themed returns a look for the same terminal in another theme.
func (l *Look) Themed(theme themes.Theme) *Look {
	return &Look{theme, l.Charset, l.Profile, map[style]string{}}
}

// opening gives the escape sequence with which Lip Gloss begins a cell's style.
func (l *Look) opening(c Cell) string {
	key := style{c.Role, c.Background, c.Subdued, c.Wash, l.Profile}
	sequence, ok := l.styles[key]
	if !ok {
		look := l.Theme.Style(c.Role, c.Background)
		if c.Subdued {
			look = l.subdued(look)
		}
		if c.Wash != (Wash{}) {
			look = l.washed(look, c)
		}
		sequence, _, _ = strings.Cut(look.Render("|"), "|")
		l.styles[key] = sequence
	}
	return sequence
}

// subdued takes a style's colour two fifths of the way to the paper's. Without the colours for that, it asks for faint text.
func (l *Look) subdued(look lipgloss.Style) lipgloss.Style {
	if _, none := look.GetForeground().(lipgloss.NoColor); none || l.Profile == colorprofile.ANSI {
		return look.Faint(true)
	}
	paper := l.Theme.Style(themes.Paper, themes.Plain).GetForeground()
	return look.Foreground(lipgloss.Blend1D(6, look.GetForeground(), paper)[2])
}

// paletteHeat lists the levels of the heat scale that still grow lighter, each from the last, among a terminal's 256 colours.
var paletteHeat = sync.OnceValue(func() (levels []themes.Role) {
	lightest := -1
	for role := themes.Heat(0); role <= themes.Heat(1); role++ {
		shown, _ := color.Gray16Model.Convert(colorprofile.ANSI256.Convert(themes.Ink(role))).(color.Gray16) // the model gives nothing else
		if int(shown.Y) > lightest {
			levels, lightest = append(levels, role), int(shown.Y)
		}
	}
	return levels
})
