package ui

import (
	"context"
	"flag"
	"fmt"
	"image"
	"image/color"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	tea "charm.land/bubbletea/v2"

	"epiterm/models"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/lesson"
	"epiterm/ui/internal/uitest"
	"epiterm/ui/internal/view"
)

func TestAKeyMovesEverything(t *testing.T) {
	s := explore(t, "seir-vaccination").shows("▸β     3 ", "R₀ 2.829", "+0.524", "i peaks at 0.3869")
	s.keys("right").shows("3.1", "R₀ 2.923", "+0.546", "i peaks at 0.395")
	s.keys("u").shows("R₀ 2.829").keys("U L , left").shows("▸β     3.99 ").keys("r").shows("R₀ 2.829")
}

func TestTyping(t *testing.T) {
	s := explore(t, "sir")
	s.keys("down enter 1 / 2").shows("R₀ 0.6").keys("esc").shows("R₀ 3")
	s.keys("enter").answer("0,15").shows("R₀ 2", "0.15")
	s.keys("enter").answer("1/x").shows("x is not declared", "old value stays", "R₀ 2")
	s.keys("enter").answer("0").shows("R₀ undefined", "no finite R₀", "!R₀ 2")
	s.keys("enter").answer("1e300").shows("1e300").keys("enter").answer("-1").shows("negative")
	s.keys("u u u u").shows("R₀ 3")
	s.keys("down enter - 1 0 enter").shows("cannot be negative", "999")
}

func TestJumpingToThresholds(t *testing.T) {
	explore(t, "seir-vaccination").keys("down n").shows("0.121443", "R₀ 1 ", "(on it)").keys(".").shows("dies out")
	explore(t, "incubation").keys("n").shows("16.116293", "centre").keys(".").shows("unstable focus").keys("N N").shows("▸a     1.6 ")
	explore(t, "incubation").keys("L n").shows("16.116293") // with none ahead, the nearest behind
}

var longTests = flag.Bool("long", false, "open the views of every built-in model, and not only of one of each kind")

func TestViewsOfEveryModelFitEveryWindow(t *testing.T) {
	names := []string{"sir", "seir-vaccination", "incubation", "lockdown", "seir-ages", "measles-seasonal", "fixed-immunity"}
	if *longTests {
		names = models.Builtins()
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			state := uitest.State(t, name)
			if axes, _ := state.Scene.Axes(state.Model); len(axes) > 1 { // a coarse map and diagram, to be quick
				for _, r := range axes {
					state.Scene.Vary = append(state.Scene.Vary, fmt.Sprintf("%s=%g:%g:3", state.Model.Fields()[r.Field].Name, r.At(0.4), r.At(0.6)))
				}
			}
			if from, until := state.Model.Span(); state.Model.Forcing().Clock { // the sensitivity of a seasonal model takes 500 runs
				var err error
				if state.Model, err = state.Model.Until(from + (until-from)/20); err != nil {
					t.Fatal(err)
				}
			}
			s := begin(t, Setup{State: state, Charset: text.ASCII}, 80, 24)
			s.plotHasRows(13)
			for i, name := range view.Names {
				s.keys(strconv.Itoa(i + 1))
				if s.view.Page().Failed != nil {
					t.Errorf("%s: %v", name, s.view.Page().Failed)
				}
				if strings.ContainsFunc(s.View().Content, func(r rune) bool { return r > '~' }) || strings.Count(s.screenText(), "?") > 1 {
					t.Errorf("%s is not all ASCII:\n%s", name, s.screenText())
				}
			}
		})
	}
}

// plotHasRows counts the rows from the top of the highest plot to the bottom of the lowest.
func (s session) plotHasRows(least int) {
	s.t.Helper()
	var all image.Rectangle
	layout, _ := s.view.Page().Place(s.layout.view, s.look.Charset)
	for _, figure := range layout.Figures {
		all = all.Union(figure.Plot)
	}
	if all.Dy() < least {
		s.t.Errorf("the plot has %d rows:\n%s", all.Dy(), s.screenText())
	}
}

func TestEveryPresetOpens(t *testing.T) {
	for _, name := range models.Builtins() {
		state := uitest.State(t, name)
		for _, preset := range state.Model.Presets() {
			if _, err := state.WithPreset(preset.Name); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
	explore(t, "sis-emigration").keys("o down down enter").shows("Runs for several A", "━ 700").keys("o enter").shows("Phase plane")
}

func TestTheTimeView(t *testing.T) {
	s := explore(t, "sir").keys("p L").shows("β = 0.0003", "+34%")
	s.keys("P enter u tab").shows("t 80", "I 20.841").keys("+").shows("120", "!160 │")
	s.keys("esc 0 g").shows("0.001").keys("g v").then(tea.PasteMsg{Content: "Reff"}).keys("enter esc").shows("Reff")
	s.keys("S enter").shows("euler, step 1.6", "largest error").keys("right").shows("step 1.7").keys("S up enter C").shows("predicts 33.4%")
}

func TestTheAxisHoldsSteady(t *testing.T) {
	s := explore(t, "sir", "series=I").keys("right")
	axis := s.view.Page().Figures[0].Y
	s.keys("right left left left")
	if s.view.Page().Figures[0].Y != axis {
		t.Errorf("the axis went from %v to %v", axis, s.view.Page().Figures[0].Y)
	}
}

func TestTheCursorTakesValues(t *testing.T) {
	s := explore(t, "sis", "view=map", "vary=β=0:1:11", "vary=γ=0.1:0.5:5")
	s.keys("tab L L").shows("β 0.6", "R₀ 6").keys("enter").shows("▸β     0.6 ")
	s.keys("4").shows("R₀ = 1 at 0.1").keys("down right").shows("R₀ = 1 at 0.105", "Press 4").keys("4").shows("γ, recovery rate")
}

func TestTheMouse(t *testing.T) {
	s := explore(t, "sir")
	knob := s.find("●")
	s.then(tea.MouseClickMsg(knob))
	knob.X = 200
	s.then(tea.MouseMotionMsg(knob)).then(tea.MouseReleaseMsg(knob)).shows("R₀ 10").keys("u").shows("R₀ 3")
	s.then(tea.MouseClickMsg(s.find("2 Phase")))
	s.then(tea.MouseClickMsg(tea.Mouse{X: 70, Y: 15, Button: tea.MouseLeft})).shows("Phase plane", "!999")
}

func TestGroupsFoldAndInterventionsGetSliders(t *testing.T) {
	explore(t, "seir-ages").shows("9 values", "!young,adult").keys("down space").shows("young,adult").keys("space").shows("!young,adult")
	s := explore(t, "sir").keys("i").answer("β / 3").shows("β_from", "▸β_after", "▲", "equilibria do not")
	if want := "epiterm sir --change beta@40=0.0001 --select beta_after"; s.state.Command() != want {
		t.Errorf("%s, want %s", s.state.Command(), want)
	}
}

func TestEveryActionHasItsOwnKeyAndCanBeFound(t *testing.T) {
	s, seen := begin(t, Setup{State: uitest.State(t, "sis")}, 200, 50), map[string]bool{}
	s.keys("?")
	for a := range s.keyMap.actions() {
		s.shows(a.Help().Desc)
		for _, key := range a.Keys() {
			if seen[key] || uitest.Key(key).String() != key {
				t.Errorf("the key %s is taken twice, or cannot be pressed", key)
			}
			seen[key] = true
		}
	}
	s.keys("esc :").answer("next threshold").shows("(on it)").keys("m").shows("gonorrhoea").keys("k enter").shows("one outbreak in a closed")
}

func TestALessonIsPlayedWithItsKeys(t *testing.T) {
	l, err := lesson.Open("tour")
	if err != nil {
		t.Fatal(err)
	}
	s := begin(t, Setup{Lesson: l}, 80, 24).shows("1/7", "now 3,", "goal open", "One outbreak").keys("!").shows("right arrow")
	s.keys("L").shows("goal met", "R₀ 4").keys("]").shows("2/7", "goal open").keys("=").shows("goal met").keys("T enter").shows("!goal met")
}

func TestTheHopfLessonKeepsItsAnswerUntilItIsFound(t *testing.T) {
	l, err := lesson.Open("hopf")
	if err != nil {
		t.Fatal(err)
	}
	s := begin(t, Setup{Lesson: l}, 80, 24)
	for _, title := range []string{"Waves that fade", "Watch the pair", "Pin it down"} {
		s.shows(title, "contact rate", "!16.1").keys("! a").shows("!16.1").keys("esc").shows("!16.1").keys("]")
	}
	s.keys("]").shows("Just past it", "16.1163")
}

func TestEscapeSequencesNeverReachTheTerminal(t *testing.T) {
	const attack = "\x1b]52;c;x\x07\u009b2J"
	const template = "# @\n## @\n```epi\ntitle @\nparam k = 1 \"@\"\nstate x = 1\nx' = -k x\n```\n```csv\nt,@\n1,1\n2,1\n```\n@&#27;"
	l, err := lesson.Parse("l.md", strings.ReplaceAll(template, "@", attack))
	if err != nil {
		t.Fatal(err)
	}
	s := begin(t, Setup{Lesson: l, Theme: "monochrome"}, 120, 36).keys("enter").answer(attack)
	for range 2 {
		if frame := regexp.MustCompile(`\x1b\[[\d;]*m`).ReplaceAllString(s.View().Content, ""); strings.ContainsAny(frame, "\x1b\x07\u009b") {
			t.Errorf("%q", frame)
		}
		s.keys("a")
	}
}

func TestAPanicInTheBackgroundReachesUpdateAndTheValuesAreRescued(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	s := explore(t, "sir").keys("right")
	defer func() {
		caught := recover()
		_, path, _ := strings.Cut(rescue(s.state).Error(), "saved in ")
		if m, err := models.Open(path); caught == nil || err != nil || m.Value(0) != 0.00031 {
			t.Errorf("caught %v; the rescued file gives %v", caught, err)
		}
	}()
	s.inbox.NewLane().Start(func(context.Context, func(jobs.Result)) jobs.Result { panic("boom") })
	s.then(nil)
}

func TestTheFirstFrame(t *testing.T) {
	frame, err := FirstFrame(t.Context(), Setup{State: uitest.State(t, "sis")}, 80, 24)
	if want := begin(t, Setup{State: uitest.State(t, "sis")}, 80, 24).draw().String(); err != nil || frame != want {
		t.Errorf("%v; the frame is\n%s\nwant\n%s", err, frame, want)
	}
	for _, setup := range []Setup{{}, {State: uitest.State(t, "sis"), Theme: "plaid"}} {
		if _, err := FirstFrame(t.Context(), setup, 80, 24); err == nil {
			t.Errorf("no error for %+v", setup)
		}
	}
}

func TestTheThemesComeRoundAndAutoFollowsTheTerminal(t *testing.T) {
	s := explore(t, "sis")
	onDark := s.View().Content
	if s.then(tea.BackgroundColorMsg{Color: color.White}).View().Content == onDark {
		t.Error("the colours ignore a light terminal")
	}
	s.keys("t").shows("Theme: dark").keys("t t t t").shows("Theme: auto")
	if s.keys("esc").then(tea.BackgroundColorMsg{Color: color.Black}).View().Content != onDark {
		t.Error("the colours do not come back")
	}
}

func TestAnotherModelStartsClean(t *testing.T) {
	s := explore(t, "seir-ages").keys("down space 3 tab m").answer("sis").shows("R₀ 3 ", "!young", "Eigenvalues", "↑↓ select")
	s.reaches("--view spectrum").keys("u").shows("▸ 9 values", "SEIR by age", "Eigenvalues")
	s.keys("1 p T").answer("tour").shows("Time series", "!pinned").keys("T").answer("leave").shows("!goal")
}

func TestKeysActInAWindowThatIsTooSmallAndNoWorkStarts(t *testing.T) {
	for _, size := range [][2]int{{minWidth - 1, minHeight}, {minWidth, minHeight - 1}} {
		s := begin(t, Setup{State: uitest.State(t, "sis")}, size[0], size[1])
		if s.Update(uitest.Key("L")); s.inbox.Working() {
			t.Error("work has started that nobody can see")
		}
		s.shows("too small").then(tea.WindowSizeMsg{Width: minWidth, Height: minHeight}).shows("R₀ 4")
	}
}

// TestAKeyCostsOneFrame runs on a fake clock, on which every result is quick.
func TestAKeyCostsOneFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := explore(t, "sis")
		before := s.View().Content
		for s.Update(uitest.Key("L")); !s.view.Progress().Current(); s.Update(<-s.inbox.Messages) {
			if s.View().Content != before {
				t.Error("a frame is drawn although the page is about to come")
			}
		}
		if !strings.Contains(s.View().Content, "0.4") {
			t.Error("the page has come, and the frame is still the old one")
		}
		for _, urgent := range []tea.Msg{
			tea.WindowSizeMsg{Width: 90, Height: 30}, jobs.Outcome{Overdue: true, Apply: func() (tea.Msg, bool) { return nil, true }},
		} {
			before = s.then(nil).View().Content
			s.Update(uitest.Key("L"))
			if s.Update(urgent); s.View().Content == before {
				t.Errorf("after a %T the frame still waits", urgent)
			}
		}
		s.then(nil)
	})
}
