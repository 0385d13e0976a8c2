package ui

import (
	"errors"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/uitest"
)

const (
	illCSV = "t,ill\n10,20\n20,235\n30,390\n40,200\n50,85\n"
	// ownModel lacks only its rate of recovery. Its R0 is 1.01 b over that rate's coefficient.
	ownModel = "param b = 3, g = 1\nstate S = 1, I = 0.01\nS -> I: b S I\nI -> S: "
)

// wrote checks that a file holds a text.
func (s session) wrote(path, want string) session {
	s.t.Helper()
	if content, err := s.fake.Text(path); !strings.Contains(content, want) {
		s.t.Errorf("%s lacks %q (%v)", path, want, err)
	}
	return s
}

func TestSavingAndExporting(t *testing.T) {
	s := explore(t, "sir").keys("right s enter").shows("Wrote sir.epi").keys("right s enter").shows("Overwrite")
	s.keys("n").shows("Nothing was written").wrote("sir.epi", "0.00031").keys("s enter y").wrote("sir.epi", "0.00032")
	s.keys("C e").answer("runs.csv").wrote("runs.csv", "\n400,160,")
	s.keys("C e enter").wrote("sir-run.csv", "t,S,I,R\n0,999,1,0\n")
	s.keys("w enter").wrote("sir-time.svg", "β\u00a0=\u00a00.00032")
	s.keys("s").answer("missing/m.epi").shows("Could not write missing/m.epi")
	if s.keys("c").shows("Copied"); s.fake.Clipboard() != "epiterm sir --set beta=0.00032 --view time" {
		t.Errorf("the clipboard holds %q", s.fake.Clipboard())
	}
}

func TestQuittingWaitsForAFile(t *testing.T) {
	for _, c := range []struct {
		path, keys          string
		atOnce, whenWritten bool
	}{
		{"m.epi", "q", false, true},
		{"m.epi", "q ctrl+c", true, true},
		{"missing/m.epi", "q", false, false},
		{"m.epi", "j", false, false},
	} {
		s, quit := explore(t, "sis").keys("s ctrl+u"), false
		update := func(msg tea.Msg) {
			if _, command := s.Update(msg); command != nil {
				_, quit = command().(tea.QuitMsg)
			}
		}
		update(tea.PasteMsg{Content: c.path})
		for name := range strings.FieldsSeq("enter " + c.keys) {
			update(uitest.Key(name))
		}
		atOnce := quit
		if s.inbox.Settle(update); atOnce != c.atOnce || quit != c.whenWritten {
			t.Errorf("%+v: quit at once %v, and when written %v", c, atOnce, quit)
		}
	}
}

func TestAFileReloadsWhenItIsSaved(t *testing.T) {
	s := exploreFiles(t, "m.epi", map[string]string{"m.epi": ownModel + "g I"}).keys("enter").answer("6").shows("R₀ 6.06")
	s.save("m.epi", ownModel+"2 g I").awaits("R₀ 3.03").shows("Reloaded m.epi")
	s.save("m.epi", ownModel+"h I").awaits("m.epi:4:9: h is not declared").shows("R₀ 3.03")
	s.keys("enter 9").save("m.epi", ownModel+"3 g I").awaits("R₀ 2.02").shows("!esc back") // the half-typed 9 is taken back
	s.keys("v").save("m.epi", ownModel+"6 g I").awaits("R₀ 1.01").shows("!type to search")
	s.keys("?").save("m.epi", ownModel+"2 g I").awaits("Reloaded").shows("raise the value")
}

func TestEditingABuiltinModelWorksOnACopy(t *testing.T) {
	s := exploreFiles(t, "sir", map[string]string{"sir.epi": "taken"})
	s.fake.Editor = func(string) (string, error) { return "", errors.New("no such program") }
	s.keys("E").shows("The editor failed: no such program", "sir-2.epi").wrote("sir.epi", "taken")
	s.fake.Editor = func(content string) (string, error) { return strings.Replace(content, "0.0003", "0.0007", 1), nil }
	s.keys("E").awaits("R₀ 7").wrote("sir-2.epi", "0.0007")
}

func TestALessonReloadsWhenItIsSaved(t *testing.T) {
	const steps = "## One\n```epiterm\nmodel: sis\n```\n## Two\n"
	s := exploreFiles(t, "sir", map[string]string{"l.md": steps + "Draft"}).keys("T").answer("./l.md").keys("]").shows("Draft")
	s.save("l.md", steps+"Final").awaits("Final").shows("2/2", "Reloaded l.md")
}

func TestLoadingDataAndFitting(t *testing.T) {
	s := exploreFiles(t, "sir", map[string]string{"d.csv": "t,town,ill\n10,A,20\n10,B,1\n20,A,235\n30,A,390\n40,A,200\n50,A,85\n"})
	s.keys("d enter").shows("--where town=A").answer("I=ill --where town=A").shows("• ill", "sum of squares")
	s.keys("F").shows("Mark the fields")
	s.keys("* down * F").shows("Fitted", "AIC", "░ 95%")
	s.keys("a").shows("Residuals").keys("esc u").shows("R₀ 3 ", "!AIC").keys("U").shows("AIC")
	s.keys("O j enter").shows("!AIC").keys("D").shows("!• ill").keys("u").shows("• ill")
}

func TestAFitStopsWhenTheUserActs(t *testing.T) {
	for stop, shown := range map[string]string{"esc": "The fit is stopped", "u": "R₀ 3 ", "right": "R₀ 3.1 ", "enter": "β ="} {
		s := exploreFiles(t, "sir", map[string]string{"ill.csv": illCSV}).keys("d enter").answer("I=ill").keys("*")
		s.Update(uitest.Key("F"))
		s.shows("fitting… esc stops").keys(stop).shows(shown, "!fitting…", "!AIC")
	}
}

func TestDataThatLoadBehindADialogAreDropped(t *testing.T) {
	s := exploreFiles(t, "sir", map[string]string{"ill.csv": illCSV}).keys("d")
	s.Update(uitest.Key("enter"))
	s.keys("?").shows("raise the value").keys("esc").reaches("")
}

func TestSuspendingIsUpToTheHost(t *testing.T) {
	explore(t, "sis").keys("ctrl+z").shows("There is no shell here").keys("s ctrl+z").shows("Save as")
}
