package files

import (
	"image"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/host/hosttest"
	"epiterm/ui/internal/jobs"
	"epiterm/ui/internal/lesson"
	"epiterm/ui/internal/message"
	"epiterm/ui/internal/uitest"
	"epiterm/ui/internal/view"
	"epiterm/ui/internal/widget"
)

const decay = "time 0..4\nparam k = 1\nstate x = 16\nx' = -k x\n"

// rig plays the root.
type rig struct {
	*Files
	t       *testing.T
	fake    *hosttest.Fake
	inbox   jobs.Inbox
	present view.State
}

func newRig(t *testing.T, model string, files map[string]string) *rig {
	t.Helper()
	r := &rig{t: t, fake: hosttest.New(files), inbox: jobs.NewInbox(t.Context()), present: uitest.State(t, model)}
	r.fake.Env = map[string]string{"HOME": "home", "USERPROFILE": "home"}
	r.Files = New(r.fake, r.inbox.Runner, func() view.State { return r.present })
	return r
}

// enter types into the dialog of an answer, and gives all that comes of it.
func (r *rig) enter(answer tea.Msg, typed string) tea.Msg {
	r.t.Helper()
	return message.Sequence{uitest.Enter(uitest.Must[widget.Dialog](r.t, answer), typed), uitest.Settle(r.inbox)}
}

func (r *rig) shows(answer tea.Msg, wanted ...string) {
	r.t.Helper()
	dialog := uitest.Must[widget.Dialog](r.t, answer)
	dialog.Place(widget.Room{Screen: image.Rect(0, 0, 140, 30)})
	uitest.Settle(r.inbox)
	uitest.Shows(r.t, uitest.Draw(140, 30, dialog.Draw), wanted...)
}

// saved writes a file, and gives the answers to its reloading.
func (r *rig) saved(path, content string) tea.Msg {
	r.t.Helper()
	if err := r.fake.WriteFile(path, []byte(content)); err != nil {
		r.t.Fatal(err)
	}
	for !r.inbox.Working() {
		(<-r.inbox.Messages).(jobs.Outcome).Apply()
	}
	return uitest.Settle(r.inbox)
}

func TestBrowsingForAModel(t *testing.T) {
	r := newRig(t, "sis", map[string]string{"B.EPI": "wrong", "notes.txt": "", ".git/x": "", "a/m.epi": decay, "home/own.epi": decay})
	r.shows(r.ChooseModel(), "B.EPI", "a/", "../", "!notes", "!.git")
	inner := r.enter(r.ChooseModel(), "a/")
	r.shows(inner, "Model in a;", "m.epi", "!B.EPI")
	if name := uitest.Must[ModelOpened](t, r.enter(inner, "m.epi")).Model.Info().Name; name != filepath.Join("a", "m.epi") {
		t.Errorf("opened %s", name)
	}
	uitest.Must[ModelOpened](t, r.enter(r.ChooseModel(), "~/own.epi"))
	if answer := r.enter(r.ChooseModel(), "B.EPI"); !strings.Contains(uitest.Describe(answer), "B.EPI:1") {
		t.Errorf("a wrong model gives %v", answer)
	}
}

func TestTheLastModelChosenWins(t *testing.T) {
	r := newRig(t, "sis", nil)
	r.shows(r.Gallery(text.Unicode), "SIS: no immunity", "R₀ 3")
	r.openModel("sir")
	r.openLesson("tour")
	answers := uitest.Settle(r.inbox)
	if _, opened := uitest.Last[ModelOpened](answers); opened || uitest.Must[LessonOpened](t, answers).Lesson.Name != "tour" {
		t.Errorf("the answers are %v", answers)
	}
	r.shows(r.ChooseLesson(false), "!leave")
	uitest.Must[LeaveLesson](t, r.enter(r.ChooseLesson(true), "leave the lesson"))
}

func TestTypedOptionsOfData(t *testing.T) {
	got := dataWords(`I=ill "R=got well" --where town=A start=2020-01-01 --time-unit=weeks log=x --sheet`)
	want := []string{"observe=I=ill", "observe=R=got well", "where=town=A", "start=2020-01-01", "time-unit=weeks", "observe=log=x", "sheet"}
	if !slices.Equal(got, want) {
		t.Errorf("the words are %q, want %q", got, want)
	}
}

func TestDataAskWhatTheyMeasureUntilThatIsRight(t *testing.T) {
	r := newRig(t, "sis", map[string]string{"d.csv": "t,in bed\n1,2\n2,3\n"})
	r.present.Scene = view.Scene{View: view.Phase, To: 5}
	unwrap := func(answer tea.Msg) tea.Msg { return uitest.Must[widget.UnlessOpen](t, answer).Answer }
	first := unwrap(r.enter(r.ChooseData(), "d.csv"))
	uitest.Expect(t, first, "commit --view time --data d.csv")
	r.shows(first, `Observe: "I=in bed"█`, "The columns are")
	wrong := unwrap(r.enter(first, "I=ill"))
	uitest.Expect(t, wrong, "")
	r.shows(wrong, "Observe: I=ill█", "d.csv")
	right := unwrap(r.enter(wrong, `"S=in bed"`))
	uitest.Expect(t, right, "commit --view time --data d.csv --observe 'S=in bed'")
	if _, asks := uitest.Last[widget.Dialog](right); asks {
		t.Error("it asks again")
	}
	r.loadData("d.csv", "")
	r.present = uitest.State(t, "sir")
	if _, arrived := uitest.Last[widget.UnlessOpen](uitest.Settle(r.inbox)); arrived {
		t.Error("data for one model arrive at another")
	}
}

func TestALineListAndAWideTableLeadToAChart(t *testing.T) {
	r := newRig(t, "sir", map[string]string{
		"list.csv": "id,onset,sex\n1,2020-03-01,f\n2,2020-03-03,m\n3,2020-03-03,f\n",
		"wide.csv": "Region,Country,1/22/20,1/23/20,1/24/20\n,New Land,1,2,4\n,Old Land,0,1,1\n",
	})
	unwrap := func(answer tea.Msg) tea.Msg { return uitest.Must[widget.UnlessOpen](t, answer).Answer }
	list := unwrap(r.enter(r.ChooseData(), "list.csv"))
	uitest.Expect(t, list, "commit --view time --data list.csv")
	r.shows(list, "Observe: incidence=onset█")
	wide := unwrap(r.enter(r.ChooseData(), "wide.csv"))
	r.shows(wide, `Observe: "where=Country=New Land"█`)
	uitest.Expect(t, unwrap(r.enter(wide, `"where=Country=New Land"`)), "commit --view time --data wide.csv --where 'Country=New Land'")
	uitest.Expect(t, unwrap(r.enter(wide, "--sum-rows I=all")), "commit --view time --data wide.csv --observe I=all --sum-rows")
}

func TestWhatIsWritten(t *testing.T) {
	r := newRig(t, decay, map[string]string{"home/x": ""})
	r.shows(r.Save(), "Save as: m.epi█")
	euler := view.Request{Model: r.present.Model, Scene: view.Scene{Method: "euler", Step: 0.5}}
	for path, c := range map[string]struct {
		prompt tea.Msg
		want   string
	}{
		"home/m.ode":    {r.Save(), "par k=1"},
		"home/run.csv":  {r.ExportRun(view.Request{Model: r.present.Model}), "t,x\n0,16\n0.004,"},
		"home/step.csv": {r.ExportRun(euler), "t,x\n0,16\n0.5,8\n1,4\n"},
		"home/step.TSV": {r.ExportRun(euler), "t\tx\n0\t16\n"},
		"home/time.pdf": {r.ExportFigure(euler), "%PDF"},
	} {
		answer := r.enter(c.prompt, strings.Replace(path, "home", "~", 1))
		if content, _ := r.fake.Text(path); !strings.Contains(content, c.want) || uitest.Must[Written](t, answer).Failed || r.Writing() {
			t.Errorf("%s lacks %q: %s", path, c.want, uitest.Describe(answer))
		}
	}
	if answer := r.enter(r.ExportFigure(euler), "time.gif"); !uitest.Must[Written](t, answer).Failed || r.writer().Exists("time.gif") {
		t.Errorf("an unknown format gives %s", uitest.Describe(answer))
	}
}

func TestAReloadKeepsTheUsersValuesAndEdits(t *testing.T) {
	r := newRig(t, decay, map[string]string{"m.epi": decay})
	own := &lesson.Lesson{Name: "l.md"}
	r.Watch(own)
	if _, changed := uitest.Last[ModelReloaded](r.saved("m.epi", decay)); changed {
		t.Error("the same text counts as a change")
	}
	r.present.Edits, r.present.Scene = view.Edits{Changes: []string{"k@2=3"}}, view.Scene{Log: true, Series: "x"}
	r.present.Model, _ = r.present.Edits.Apply(r.present.Model)
	r.present.Model, _ = r.present.Model.With(0, 2)
	for content, want := range map[string]string{
		strings.Replace(decay, "16", "8", 1): "--change k@2=3 --set k=2 --series x --log",
		strings.ReplaceAll(decay, "x", "y"):  "--change k@2=3 --set k=2 --log",
		strings.ReplaceAll(decay, "k", "q"):  "--series x --log",
		r.present.Model.Text():               "--series x --log", // as saved by the explorer
	} {
		r.lastRead = nil // each is the first change of the file
		next := uitest.Must[ModelReloaded](t, r.saved("m.epi", content)).Onto(r.present)
		if got := uitest.Flags(next); got != want || r.Problem() != nil {
			t.Errorf("after\n%s\nthe flags are %q, want %q", content, got, want)
		}
	}
	if _, reloaded := uitest.Last[ModelReloaded](r.saved("m.epi", "wrong")); reloaded || r.Problem() == nil {
		t.Error("a mistake goes unnoticed")
	}
	r.present = uitest.State(t, "sis")
	if r.Watch(own); r.Problem() != nil {
		t.Error("the problem outlives its file")
	}
	uitest.Must[LessonReloaded](t, r.saved("l.md", "## One\n```epiterm\nmodel: sis\n```\n"))
	if _, reloaded := uitest.Last[LessonReloaded](r.saved("l.md", "## One\n```epiterm\nmodel: none\n```\n")); reloaded {
		t.Error("a lesson with a mistake is reloaded")
	}
	if r.Watch(own); r.Problem() == nil {
		t.Error("the problem is forgotten, although the same file is watched")
	}
	if r.Watch(nil); r.watched.paths != nil {
		t.Error("something is watched, although nothing has a file")
	}
}
