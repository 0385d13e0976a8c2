package cli

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"image/png"
	"math"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/spf13/cobra"

	"epiterm/ui/internal/view"
)

func call(args ...string) (out, messages string, code int) {
	var stdout, stderr strings.Builder
	code = Main(args, &stdout, &stderr)
	return stdout.String(), stderr.String(), code
}

func TestCommands(t *testing.T) {
	for _, c := range []struct {
		line         string
		code         int
		out, message string
	}{
		{"", 0, "R₀ 2.829", ""},
		{"incubation --view spectrum --set a=17 --ascii", 0, "+0.00194 +/- 0.183i", ""},
		{"--version", 0, "epiterm version", ""},
		{"run --help", 0, "Examples:", ""},
		{"completion bash", 0, "complete", ""},
		{"__complete run sir --preset ", 0, "herd immunity", ""},
		{"list", 0, `"a = 17"`, ""},
		{"run sir --points 2 --until 0.5*2 --set β=0 --set alpha=0", 0, "t,S,I,R\n0,999,1,0\n1,999,1,0\n", ""},
		{"run seir-ages --points 2 --columns I[old],N,-I", 0, "t,I[old],N,'-I\n0,0,90000,-10\n", ""},
		{"run seir-reservoir --method euler --step 2 --until 2 --columns V", 0, "2,-5400\n", "V negative"},
		{"run sir --stochastic --runs 3 --seed 1 --points 2", 0, "run,t,S,I,R\n1,0,999,1,0\n", "predicts 33.4%"},
		{"run incubation --stochastic", 1, "", "--population"},
		{"run sir --change alpha@1=-1e9 --points 3", 1, "t,S,I,R\n0,999,1,0\n", "at t = 1"},
		{"analyze seirs --working", 0, "β S* α / ((α + μ)(γ + μ))", ""},
		{"analyze vector-host --latex", 0, `R_0 &= \sqrt{`, ""},
		{"analyze seir-vaccination-counts --set b=0.03 --json", 0, `"r0": null`, ""},
		{"analyze seir --infected I --json", 0, "\"infected\": [\n    \"I\"\n", ""},
		{"thresholds leaky-vaccine --vary beta", 0, "R₀ = 1, backward", ""},
		{"thresholds lockdown --vary beta", 1, "", "equilibria do not apply"},
		{"sweep sir --vary alpha=0:0.3:2 --metric r0()", 0, "alpha,r0()\n0,\n0.3,", "is empty at alpha = 0"},
		{"sweep sir --vary alpha --metric I", 1, "", "changes over time"},
		{"sensitivity sis --json", 0, `"elasticity": -`, ""},
		{"plot sir --size 60x12", 0, "Time series", ""},
		{"lesson", 0, "hopf", ""},
		{"lesson hopf", 0, "1/7 Waves that fade", ""},
		{"verify", 0, "15.986      16.1163", ""},
		{"convert sir --to sbml", 0, "<sbml", ""},
		{"run sirr", 1, "", "did you mean sir?"},
		{"run sir --set bta=1", 1, "", "did you mean β?"},
		{"run sir --preset none", 1, "", `"outbreak"`},
		{"run", 2, "", "needs a MODEL"},
		{"analize sir", 2, "", "did you mean analyze?"},
		{"run sir --pionts 3", 2, "", "unknown flag"},
		{"run sir --points 1", 2, "", "at least 2"},
		{"run sir --points 1000000000", 1, "", "limit"},
		{"plot sir --view pie", 2, "", "the views are"},
		{"plot sir --size 3x3", 2, "", "COLUMNSxROWS"},
		{"sir --theme pink", 2, "", "no theme"},
		{"sweep sir --vary alpha --metric r0() --shard 3/2", 2, "", "I/N"},
	} {
		args := strings.Split(c.line, " ")[:min(len(c.line), strings.Count(c.line, " ")+1)]
		if out, messages, code := call(args...); code != c.code || !strings.Contains(out, c.out) || !strings.Contains(messages, c.message) {
			t.Errorf("epiterm %s: exit %d\n%.900s\n%s", c.line, code, out, messages)
		}
	}
}

func TestFitAndSave(t *testing.T) {
	t.Chdir(t.TempDir())
	data, _, _ := call("run", "sir", "--set", "beta=0.0005", "--until", "60", "--points", "7", "--columns", "I")
	if err := os.WriteFile("d.csv", []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	out, messages, _ := call("fit", "sir", "d.csv", "--observe", "I=I", "--free", "β", "--json", "--save", "fitted.epi")
	var result struct{ R0 struct{ Value float64 } }
	if err := json.Unmarshal([]byte(out), &result); err != nil || math.Abs(result.R0.Value-5) > 1e-6 {
		t.Errorf("%v\n%s\n%s", err, out, messages)
	}
	if out, _, _ := call("analyze", "fitted.epi"); !strings.Contains(out, "R₀ = 5\n") {
		t.Errorf("the saved model gives\n%s", out)
	}
}

func TestFiguresOfEveryView(t *testing.T) {
	t.Chdir(t.TempDir())
	text, _, _ := call("convert", "sis", "--to", "epi")
	if err := os.WriteFile("m.epi", []byte("title </text><script>&\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	for i, name := range view.Names {
		for _, path := range []string{"f.svg", []string{"f.png", "f.pdf"}[i%2]} {
			_, messages, code := call("plot", "m.epi", "--view", string(name), "--vary", "beta=0:1:9", "--vary", "gamma=0.1:1:9", "--out", path)
			content, _ := os.ReadFile(path)
			if err := wellFormed(path, string(content)); code != 0 || err != nil {
				t.Errorf("%s as %s: %v %s", name, path, err, messages)
			}
		}
	}
}

func wellFormed(path, content string) (err error) {
	switch {
	case path == "f.png":
		_, err = png.Decode(strings.NewReader(content))
	case path == "f.pdf" && !strings.HasPrefix(content, "%PDF"),
		path == "f.svg" && (strings.Contains(content, "<script") || !strings.Contains(content, "γ")):
		err = errors.New("the content is wrong")
	case path == "f.svg":
		err = xml.Unmarshal([]byte(content), new(struct{}))
	}
	return err
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, syscall.EPIPE }

func TestAClosedPipeEndsACommandQuietly(t *testing.T) {
	var messages strings.Builder
	args := strings.Fields("sweep sir --vary beta=0:1:1000000 --metric r0()")
	if code := Main(args, closedPipe{}, &messages); code != 0 || messages.Len() > 0 {
		t.Errorf("exit %d: %s", code, messages.String())
	}
}

// TestTheCopiedCommandBringsTheStateBack goes from flags to a state, to its command, and to a state again.
func TestTheCopiedCommandBringsTheStateBack(t *testing.T) {
	command := func(args []string) string {
		c := &cobra.Command{}
		flags := withScene(c)
		if err := c.ParseFlags(args); err != nil {
			t.Fatal(err)
		}
		state, err := flags.state(c.Flags().Arg(0))
		if err != nil {
			t.Fatal(err)
		}
		return state.Command()
	}
	first := command([]string{
		"seir-ages", "--preset", "schools closed", "--change", "q@30=0.01", "--set", "q_after=1/70", "--log",
		"--metric", "peak(I) / 2", "--until", "50",
	})
	if second := command(view.SplitWords(first)[1:]); second != first || !strings.Contains(first, "'C[young,young]=3'") {
		t.Errorf("%s\nbecomes\n%s", first, second)
	}
}
