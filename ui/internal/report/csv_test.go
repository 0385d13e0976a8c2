package report

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"epiterm/internal/calendar"
	"epiterm/models"
	"epiterm/sim"
)

func TestCSV(t *testing.T) {
	var out strings.Builder
	table := NewCSV(&out, "I", "C[a,b]", `say "x"`, " =1+1", "-S", "a-b\x1b")
	err := errors.Join(
		table.Row([]float64{0, 1.0 / 3, -1234567890, 1e15, 1e-7, math.NaN()}, false),
		table.Row([]float64{math.NaN(), 1, math.NaN()}, true),
		table.Flush())
	if err != nil {
		t.Fatal(err)
	}
	expect(t, out.String(), `I,"C[a,b]","say ""x""",'=1+1,'-S,a-b?
0,0.3333333333333333,-1234567890,1e+15,1e-07,NaN
,1,
`)
}

func TestRunsAsCSV(t *testing.T) {
	s, beta := models.Symbol{Name: "S", Label: "S"}, models.Symbol{Name: "beta", Label: "β"}
	columns := []sim.Column{{Symbol: s, Values: []float64{1, 2}}, {Symbol: beta, Values: []float64{3, 4}}}
	run := &sim.Trajectory{Times: []float64{0, 0.5}, Columns: columns}
	runs := &sim.Ensemble{Times: run.Times, Columns: []models.Symbol{s, beta}, Values: [][][]float64{{{1, 2}, {3, 4}}, {{5, 6}, {7, 8}}}}
	for want, write := range map[string]func(io.Writer) error{
		"t,S,beta\n0,1,3\n0.5,2,4\n":                             func(out io.Writer) error { return Run(out, run, calendar.Calendar{}) },
		"run,t,S,beta\n1,0,1,3\n1,0.5,2,4\n2,0,5,7\n2,0.5,6,8\n": func(out io.Writer) error { return Runs(out, runs, calendar.Calendar{}) },
	} {
		var out strings.Builder
		if err := write(&out); err != nil || out.String() != want {
			t.Errorf("got %q and %v, want %q", out.String(), err, want)
		}
		if err := write(fullDisk{}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("on a full disk it says %v", err)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }
