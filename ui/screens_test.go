package ui

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/canvas"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/lesson"
	"epiterm/ui/internal/store"
	"epiterm/ui/internal/uitest"
	"epiterm/ui/internal/view"
)

var renew = flag.Bool("update", false, "write the golden screens in testdata again")

// TestScreensOfTheViews uses scenes that are not symmetric, so that a flipped axis or a swapped colour shows.
func TestScreensOfTheViews(t *testing.T) {
	for name, scene := range map[view.Name][]string{
		view.Time:        {"seir-vaccination"},
		view.Phase:       {"sis-emigration"},
		view.Spectrum:    {"incubation"},
		view.Diagram:     {"incubation"},
		view.Map:         {"sis", "vary=β=0:1:21", "vary=γ=0.1:0.5:17"},
		view.Sensitivity: {"seir-vaccination"},
		view.Equations:   {"seir-vaccination"},
	} {
		for _, size := range [][2]int{{80, 24}, {120, 36}} {
			t.Run(fmt.Sprintf("%s-%dx%d", name, size[0], size[1]), func(t *testing.T) {
				t.Parallel()
				state := uitest.State(t, scene[0], append([]string{"view=" + string(name)}, scene[1:]...)...)
				begin(t, Setup{State: state}, size[0], size[1]).matchesGolden()
			})
		}
	}
}

func TestScreensOfTheDialogsAndPanes(t *testing.T) {
	small := func(t *testing.T, name string, options ...string) session {
		t.Helper()
		return begin(t, Setup{State: uitest.State(t, name, options...)}, 80, 24)
	}
	fitted := func(t *testing.T, width, height int) session {
		t.Helper()
		state := uitest.State(t, "sir", "observe=I=ill", "free=β,α")
		var err error
		if state.Data, err = sim.ParseData("ill.csv", []byte(illCSV), state.Model, state.Scene.Reading); err != nil {
			t.Fatal(err)
		}
		return begin(t, Setup{State: state}, width, height).keys("F")
	}
	for name, scene := range map[string]func(*testing.T) session{
		"help":    func(t *testing.T) session { return explore(t, "sir").keys("?") },
		"details": func(t *testing.T) session { return small(t, "sis").keys("a j j") },
		"palette": func(t *testing.T) session { return small(t, "sir").keys(": z o o m down") },
		"gallery": func(t *testing.T) session { return small(t, "sis").keys("m down") },
		"series":  func(t *testing.T) session { return small(t, "sir").keys("p L v down enter") },
		"typing":  func(t *testing.T) session { return small(t, "seir-ages").keys("down space down down enter 1 / 2 left") },
		"mistake": func(t *testing.T) session { return small(t, "sir").keys("tab L i").answer("β / x") },
		"cursor":  func(t *testing.T) session { return small(t, "sis", "view=diagram").keys("tab L") },
		"editor":  func(t *testing.T) session { return small(t, "sir").keys(": n e w enter pgdown up up ctrl+e space +") },
		"full":    func(t *testing.T) session { return small(t, "sir").keys("Z down") },
		"pair":    func(t *testing.T) session { return explore(t, "incubation", "beside=spectrum") },
		"ascii": func(t *testing.T) session {
			return begin(t, Setup{State: uitest.State(t, "sir"), Theme: "monochrome", Charset: text.ASCII}, 60, 16)
		},
		"too-small": func(t *testing.T) session { return begin(t, Setup{State: uitest.State(t, "sir")}, 59, 8) },
		"lesson": func(t *testing.T) session {
			tour, err := lesson.Open("tour")
			if err != nil {
				t.Fatal(err)
			}
			return begin(t, Setup{Lesson: tour}, 80, 24).keys("L")
		},
		"fit":       func(t *testing.T) session { return fitted(t, 120, 36) },
		"fit-small": func(t *testing.T) session { return fitted(t, 80, 24) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			scene(t).matchesGolden()
		})
	}
}

// matchesGolden compares the screen with the file that has the name of the subtest.
func (s session) matchesGolden() {
	s.t.Helper()
	path, got := filepath.Join("testdata", filepath.Base(s.t.Name())+".txt"), describe(s.draw())
	if *renew {
		if err := store.Write(path, []byte(got)); err != nil {
			s.t.Fatal(err)
		}
	}
	content, err := os.ReadFile(path)
	if err != nil {
		s.t.Fatal(err)
	}
	want := strings.ReplaceAll(string(content), "\r\n", "\n")
	if got == want {
		return
	}
	gotRows, wantRows := strings.Split(got, "\n"), strings.Split(want, "\n")
	var differences strings.Builder
	for i := range min(len(gotRows), len(wantRows)) {
		if gotRows[i] != wantRows[i] {
			fmt.Fprintf(&differences, "line %d\n  got  %s\n  want %s\n", i+1, gotRows[i], wantRows[i])
		}
	}
	s.t.Errorf("the screen differs from %s; if that is meant, run the test with -update\n%s", path, &differences)
}

const roleLegend = ". plain  M muted  - faint  S strong  A accent  G good  W warning  B bad  = selection  P paper  0-7 series  a-x heat"

// describe writes a screen out for a person: its text, a letter for the colour of each cell, and the rows that have a background.
func describe(screen *canvas.Canvas) string {
	letters := map[themes.Role]byte{
		themes.Plain: '.', themes.Muted: 'M', themes.Faint: '-', themes.Strong: 'S', themes.Accent: 'A', themes.Good: 'G',
		themes.Warning: 'W', themes.Bad: 'B', themes.Selection: '=', themes.Paper: 'P',
	}
	for i := range byte(8) {
		letters[themes.Series(int(i))] = '0' + i
	}
	for i := range byte(24) {
		letters[themes.Heat((float64(i)+0.5)/24)] = 'a' + i
	}
	box := screen.Box()
	var colours, backgrounds strings.Builder
	for y := range box.Height() {
		ink, paper := []byte(strings.Repeat(" ", box.Width())), []byte(strings.Repeat(" ", box.Width()))
		for x := range box.Width() {
			cell := box.At(x, y)
			if cell.Glyph != ' ' {
				ink[x] = letters[cell.Role]
			}
			if cell.Background != themes.Plain {
				paper[x] = letters[cell.Background]
			}
		}
		fmt.Fprintln(&colours, strings.TrimRight(string(ink), " "))
		if row := strings.TrimRight(string(paper), " "); row != "" {
			fmt.Fprintf(&backgrounds, "%-*s row %d\n", box.Width(), row, y+1)
		}
	}
	return fmt.Sprintf("%s\n\nColours: %s\n%s\nBackgrounds:\n%s", screen, roleLegend, &colours, &backgrounds)
}
