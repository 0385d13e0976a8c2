package view

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
	"epiterm/themes"
	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/report"
)

const outbreak = `time 0..600 days
param β = 0.0003, α = 0.1
state S = 999, I = 1, R = 0
S -> I: β S I
I -> R: α I
infected I
preset "masks": β = 0.0002
preset "against masks" show "pin='masks: β=0.0002' pin=α=0.2"
`

// openOutbreak stands in for the files: it has outbreak under the name test.epi, and sis under any other.
func openOutbreak(name string) (*models.Model, error) {
	if name == "test.epi" {
		return parse(outbreak), nil
	}
	return models.Parse(name, sis)
}

func pinned(r Request, written ...string) Request {
	for _, w := range written {
		r.Pins = append(r.Pins, must(ParsePin(r.State(), w, openOutbreak)))
	}
	return r
}

// With ρ = α/β, R0 = 1000/ρ and I(S) = 1000 − S + ρ ln(S/999). The peak is I(ρ), its time the integral of 1/(β S I(S)) from ρ to 999,
// and the infections are 999 less the root of I(S). The integral and the root are by SciPy's quad and brentq.
var outbreaks = [][]float64{
	{2, 153.926660, 67.573058, 796.154100}, {4, 403.676535, 27.156208, 979.194132}, {3, 300.796071, 38.355308, 939.552232},
}

func TestTheTableOfPinnedRuns(t *testing.T) {
	p := render(t, pinned(request(outbreak, ""), "β=0.0002", "crowds: β=0.0004"))
	expect(t, "the table", notes(p), "R₀ peak I on day infections | 1 β = 0.0002 2 153.9 67.57 796.2 | "+
		"2 crowds 4 403.7 27.16 979.2 | ━ now 3 300.8 38.36 939.6")
	expect(t, "a zoom leaves the table alone", notes(render(t, pinned(request(outbreak, "to=20"), "β=0.0002", "crowds: β=0.0004"))), notes(p))
	expect(t, "the legend", legend(p), "━ I … v adds S, R")

	// One pin: 300.8/153.9 = 1.95, and 939.6/796.2 = 1.18.
	if got := notes(render(t, pinned(request(outbreak, ""), "β=0.0002"))); !strings.HasSuffix(got, "now 3 +50% 300.8 +95% 38.36 939.6 +18%") {
		t.Errorf("against one pin: %s", got)
	}
}

func TestTheTableFitsOrGivesWay(t *testing.T) {
	r := pinned(request(outbreak, ""), "β=0.0002", "β=0.00021,α=0.11", "a name that is much too long for any row:", "model other.epi")
	for r.Width = 30; r.Width < 90; r.Width += 4 {
		r.Height = 16
		p := render(t, r)
		if rows := text.Unicode.Layout(p.Notes, r.Width); len(rows) != 6 && (len(rows) != 0 || r.Width > 42) {
			t.Errorf("in %d columns the table is %s", r.Width, notes(p))
		}
	}
	r.Height = 10
	if p := render(t, r); p.Notes != nil || !strings.Contains(legend(p), "1 β = 0.0002") {
		t.Errorf("in few rows the legend is %s, over %s", legend(p), notes(p))
	}
}

func TestPinnedRunsAsCSV(t *testing.T) {
	s := pinned(request(outbreak, ""), "β=0.0002", `"big", really: β=0.0004`).State()
	runs := must(CompareRuns(t.Context(), s, sim.RunOptions{Points: 3}))
	var out strings.Builder
	if err := report.NamedRuns(&out, runs, calendar.Calendar{}); err != nil {
		t.Fatal(err)
	}
	rows := must(csv.NewReader(strings.NewReader(out.String())).ReadAll())
	expect(t, "header", strings.Join(rows[0], " "), "run name t S I R r0 peak peak_time infections")
	expect(t, "rows", len(rows), 10)
	for k, name := range []string{"β = 0.0002", `"big", really`, "now"} {
		row := rows[1+3*k]
		expect(t, "the first cells", strings.Join(row[:6], "|"), strconv.Itoa(k+1)+"|"+name+"|0|999|1|0")
		var numbers []float64
		for _, cell := range row[6:] {
			numbers = append(numbers, must(strconv.ParseFloat(cell, 64)))
		}
		expectNear(t, name, numbers, outbreaks[k], 1e-4)
	}

	out.Reset()
	s = pinned(request("state peak = 1\npeak' = 0", ""), "model other.epi").State()
	runs = must(CompareRuns(t.Context(), s, sim.RunOptions{Points: 2}))
	if err := report.NamedRuns(&out, runs, calendar.Calendar{}); err != nil ||
		!strings.HasPrefix(out.String(), "run,name,t,peak,S,I,r0,peak_,peak_time,") ||
		!strings.Contains(out.String(), "\n1,other.epi,0,,0.99,0.01,") || !strings.Contains(out.String(), "\n2,now,0,1,,,,1,0,\n") {
		t.Errorf("with other states it writes\n%s%v", &out, err)
	}
}

func TestPinsAreToldApartWithoutColour(t *testing.T) {
	f := render(t, pinned(request(sis, "series=S,I"), "γ=1", "γ=0.75")).Figures[0]
	expect(t, "lines", len(f.Lines), 4)
	for k, gamma := range []float64{1, 0.75} {
		line, mark := f.Lines[k], marked(f, '1'+rune(k))[0]
		expectCurve(t, "the pinned I", line.X, line.Y, func(t float64) float64 { return logistic(gamma, t) }, 1e-6)
		if line.Role != mark.Role || math.Abs(mark.Y-logistic(gamma, mark.X)) > 1e-3 {
			t.Errorf("pin %d has the role %v, and the mark %+v", k+1, line.Role, mark)
		}
	}
	expect(t, "the first pin's colour", f.Lines[0].Role, themes.Muted)
	expect(t, "lines with one pin", len(render(t, pinned(request(sis, "series=S,I"), "γ=1")).Figures[0].Lines), 4)
}

func TestAPinIsDrawnBesideData(t *testing.T) {
	r := pinned(request(sis, ""), "γ=1")
	r.Data = must(sim.ParseData("a.csv", []byte("t,ill\n1,0.1\n8,0.5\n"), r.Model, sim.DataOptions{Observe: []string{"I=ill"}}))
	lines := render(t, r).Figures[0].Lines
	expectCurve(t, "the pinned I", lines[0].X, lines[0].Y, func(t float64) float64 { return logistic(1, t) }, 1e-6)
	expect(t, "the present curve's name", lines[1].Label, "now")
}

func TestAPinIsIntegratedOnce(t *testing.T) {
	r := pinned(request(sis, ""), "γ=1")
	r.Memo = &Memo{}
	first := render(t, r).Figures[0].Lines[0]
	r.Model = must(must(r.Model.Set("β", "3")).Until(20))
	expect(t, "the same numbers in memory", &render(t, r).Figures[0].Lines[0].Y[0], &first.Y[0])
}

func TestAPinInAnotherUnitOfTimeSaysSo(t *testing.T) {
	r := pinned(request(strings.Replace(outbreak, "days", "weeks", 1), ""), "model other.epi")
	if got := notes(render(t, r)); !strings.HasPrefix(got, "Run 1 is in days, and not in weeks.") {
		t.Errorf("it says %s", got)
	}
}

func TestAPinThatFailsSaysSo(t *testing.T) {
	p := Render(t.Context(), pinned(request("time 0..2\nstate prey = 3\nprey -> : 1", ""), "prey=1"), nil)
	if got := notes(p); !strings.HasPrefix(got, "Pinned run 1: prey turns negative") || !strings.Contains(got, "1 prey(0) = 1 – –") {
		t.Errorf("it says %s", got)
	}
}

func TestPinsAreNamedByWhatDiffers(t *testing.T) {
	for written, want := range map[string]string{
		":":                           "pinned",
		"α=0.2;α=0.1":                 "α = 0.2;α = 0.1",
		"α=0.100001":                  "α = 0.100001",
		"I=5;mine: I=6":               "I(0) = 5;mine",
		"β=1,α=1,I=2;β=1,α=1,I=3":     "I(0) = 2, β = 1, …;I(0) = 3, β = 1, …",
		"preset masks;model a/b.epi":  "masks;b.epi",
		"β@30=0;infected I R;time=50": "β = 0 from 30;infected I R;time = 50",
	} {
		expect(t, written, strings.Join(PinNames(pinned(request(outbreak, ""), strings.Split(written, ";")...).State()), ";"), want)
	}
	s := pinned(request(outbreak, ""), ":", "α=0.2").State()
	s.Edits.Changes = []string{"β@30=0"}
	s.Model = must(s.Edits.Apply(s.Model))
	expect(t, "after an intervention", strings.Join(PinNames(s), ";"), "no intervention;no intervention, α = 0.2")
	s.Pins[1] = Pin{Model: s.Model, Edits: s.Edits}
	expect(t, "pinned after it", strings.Join(PinNames(s), ";"), "no intervention;pinned")
}

func TestAPinIsReadAsItIsWritten(t *testing.T) {
	s := pinned(request(outbreak, ""), ":", "a, b = c: α=0.2", "β@30=0, β_after=1e-4, I=3", "infected I R", "model other.epi, γ=1").State()
	s.Model = must(s.Model.Set("α", "0.15"))
	for _, pin := range s.Pins {
		written, ok := WritePin(s, pin, func(*models.Model) bool { return true })
		if again := must(ParsePin(s, written, openOutbreak)); !ok || again.Name != pin.Name || again.Model.Text() != pin.Model.Text() {
			t.Errorf("%q gives\n%s\nand not\n%s", written, again.Model.Text(), pin.Model.Text())
		}
	}
	for written, want := range map[string]string{
		"masks": "write name=value", "β=1, preset masks": "must come first", "model sir": "only the command line", "ζ=1": "zeta",
	} {
		if _, err := ParsePin(s, written, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", written, err)
		}
	}
}

func TestAPresetBringsPinsAndTakesOnlyThoseAway(t *testing.T) {
	s := must(pinned(request(outbreak, ""), "mine:").State().WithPreset("against masks"))
	expect(t, "with the preset", strings.Join(PinNames(s), ";"), "masks;α = 0.2;mine")
	expect(t, "after pin=", strings.Join(PinNames(must(WithOptions(s, "pin="))), ";"), "mine")
	expect(t, "after the next", strings.Join(PinNames(must(s.WithPreset("masks"))), ";"), "mine")
	if _, err := WithOptions(s, strings.Fields(strings.Repeat("pin=α=1 ", 5))...); err == nil {
		t.Error("five pins are taken")
	}
}

func TestPinsFollowAReloadOnlyIfTheirRunStays(t *testing.T) {
	for _, c := range []struct{ old, new, name string }{
		{"α = 0.1", "α = 0.3", "α = 0.2"}, {"β = 0.0003", "β = 4e-4", "β = 0.0003, α = 0.2"}, {"α I\n", "2 α I\n", "old version, α = 0.2"},
	} {
		s := pinned(request(outbreak, ""), "α=0.2").State()
		s.Model = parse(strings.Replace(outbreak, c.old, c.new, 1))
		s = ReloadPins(s, s.Model)
		_, written := WritePin(s, s.Pins[0], func(*models.Model) bool { return true })
		expect(t, c.new, PinNames(s)[0], c.name)
		expect(t, c.new+" is in the command", written, !strings.HasPrefix(c.name, "old"))
		expectNear(t, c.new+": R0", []float64{must(sim.R0(t.Context(), s.Pins[0].Model)).R0}, []float64{1.5}, 1e-9)
	}
}
