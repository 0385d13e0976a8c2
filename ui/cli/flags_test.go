package cli

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"epiterm/ui/internal/draw/text"
	"epiterm/ui/internal/view"
)

// flagFiles are small, so that each command takes a moment.
var flagFiles = map[string]string{
	"m.epi": `time 0..20 days
param β = 0.5 in 0.1..1, g = 0.25 in 0.1..1
state S = 95, I = 5
S -> I: β S I / 100
I -> S: g I
preset "p": g = 0.2
preset "P": g = 0.3
preset "all on" show "log split=on from=2 to=9 fan=auto series=S,I select=g stochastic runs=2 seed=3 population=50 method=rk4 step=2"
preset "data" show "data=d.csv observe=I=new cases loss=poisson"
`,
	"d.csv":     "day,new cases,\"Korea, South\",d'Ivoire,town\n2,8,7,3,A\n4,11,9,5,A\n6,17,12,7,A\n8,22,20,9,A\n10,29,25,11,B\n",
	"dated.csv": "date;I\n01/02/2020;1,234\n02/02/2020;2,234\n03/02/2020;3,234\n04/02/2020;5,234\n",
	"weeks.csv": "week,town,I\n2021-01,A,3\n2021-02,A,9\n2021-02,B,-4\n2021-03,B,-2\n2021-04,A,14\n",
	"cases.csv": "onset\n2021-01-04\n2021-01-05\n2021-01-05\n2021-01-12\n2021-01-19\n",
	"l.md":      "## Step\n```epiterm\nmodel: m.epi\n```\n",
}

func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range []string{"CLICOLOR_FORCE", "TTY_FORCE", "NO_COLOR"} {
		t.Setenv(name, "")
	}
	for path, content := range files {
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

// plainCalls holds a command line for each command, to which a case adds its flags.
var plainCalls = map[string]string{
	"epiterm": "m.epi", "plot": "plot m.epi", "run": "run m.epi", "analyze": "analyze m.epi", "list": "list", "lesson": "lesson l.md",
	"thresholds": "thresholds m.epi", "sweep": "sweep m.epi", "sensitivity": "sensitivity m.epi", "fit": "fit m.epi",
	"convert": "convert m.epi", "solve": "solve m.epi",
}

// neededFlags are added to a command line, unless it has them.
var neededFlags = map[string][]string{
	"thresholds": {"--vary g"}, "sweep": {"--vary g=0.1:0.2:2", "--metric peak(I)+r0()"}, "convert": {"--to epi"},
	"solve":       {"--vary g=0.1:1:3", "--goal peak(I)+r0()<20"},
	"plot":        {"--size 70x20"},
	"sensitivity": {"--samples 14", "--metric final(I)+r0()"}, "fit": {"--free β", ".csv d.csv"},
}

// flagCases holds a case for each flag, under its name or else under "COMMAND NAME". A case is written SETTING | FLAG, and
// FLAG must change the result of the command with SETTING. With ! before it, it must instead get a warning and change nothing;
// with ?, it must be refused.
var flagCases = map[string]string{
	"set": "--set β=0.7", "preset": "--preset p", "infected": "--infected S", "change": "--change β@5=0.1", "until": "--until 7",
	"rtol": "--rtol 0.1", "atol": "--atol 10", "json": "--json",

	"view": "--view phase", "select": "--fan auto | --select g", "series": "--series max(S, I)", "log": "--log", "split": "--split on",
	"beside": "--beside spectrum", "full-window": "! --full-window",
	"from": "--from 5", "to": "--to 5", "fan": "--fan 0.2,0.3", "x": "--view phase | --x t", "y": "--view phase | --y S",
	"vary": "--view diagram | --vary g", "metric": "--view sensitivity | --metric dfe(S)", "pin": "--pin g=0.1",
	"goal": "--goal peak(I)<30", "real": "--view spectrum | --real -0.5:0.1",
	"equilibrium": "--view spectrum | --equilibrium 1", "method": "--method euler", "step": "--method euler | --step 4",
	"stochastic": "--until 1 | --stochastic", "runs": "--stochastic --until 1 | --runs 2",
	"seed": "--stochastic --runs 2 | --seed 5", "population": "--stochastic --runs 2 | --population 20",
	"data": "--data d.csv", "observe": `--data d.csv | --observe "I=Korea, South"`, "time": "--data d.csv | --time d'Ivoire",
	"start": "--data d.csv | --start 1", "time-unit": "--data d.csv | --time-unit weeks", "where": "--data d.csv | --where town=A",
	"dates":   "--data dated.csv --decimal comma | --dates dmy",
	"decimal": "--data dated.csv --dates dmy --decimal point | --decimal comma",
	"sheet":   "--data d.csv | --sheet A", "loss": "--data d.csv | --loss poisson", "free": "--free g",
	"count": "--data cases.csv | --count week", "sum-rows": "--data weeks.csv | --sum-rows", "missing": "--data d.csv | --missing 17",
	"period":   "--data weeks.csv --sum-rows | --period end",
	"weeks":    "--data weeks.csv --sum-rows --start 2021-01-01 | --weeks cdc",
	"negative": "--data weeks.csv --sum-rows | --negative zero",
	"theme":    "! --theme dark", "size": "--size 40x10", "out": "--size= | --out new.svg", "plot free": "! --free g",
	"window": "--data d.csv | --window 4..8",

	"date-column": "--start 2020-03-01 | --date-column", "run start": "--date-column --start 2020-03-01 | --start 2020-03-02",
	"analyze start": "--start 2020-03-01", "convert start": "--start 2020-03-01",
	"solve start":       "--until 2020-03-09 --start 2020-03-01 | --start 2020-03-05",
	"sweep start":       "--until 2020-03-09 --start 2020-03-01 | --start 2020-03-05",
	"sensitivity start": "--until 2020-03-09 --start 2020-03-01 | --start 2020-03-05",
	"thresholds start":  "--set g=(2020-03-05)/9 --vary β --start 2020-03-01 | --start 2020-03-02",
	"points":            "--points 3", "columns": "--columns I", "run infected": "--columns incidence | --infected S",
	"working": "--working", "latex": "--latex", "check": "--check", "shard": "--shard 1/2", "samples": "--samples 15",
	"sweep vary": "--vary β=0.3:0.4:2", "sweep metric": "--metric r0()", "sweep ascii": "--metric β | --ascii",
	"sensitivity metric": "--metric r0()", "sensitivity seed": "--seed 2", "convert to": "--to xpp",
	"convert rtol": "! --rtol 0.1", "convert atol": "! --atol 10", "convert ascii": "! --ascii",
	"thresholds against": "--vary β | --against g",
	"thresholds preset":  "--vary β | --preset p",
	"sweep preset":       "--vary β=0.3:0.4:2 | --preset p",
	"thresholds vary":    "--vary β", "thresholds rtol": "! --rtol 0.1", "thresholds atol": "! --atol 10", "thresholds until": "! --until 7",
	"solve vary": "--vary β", "solve goal": "--goal r0()<1", "solve preset": "--vary β=0.1:1:3 | --preset p",
	"solve infected": "--goal infections()<50 | --infected S", "solve ascii": "--vary β=0.1:1:3 | --ascii",
	// The error is less than a dot, unless the chart is zoomed in.
	"plot atol": "--series I --from 19.9 | --atol 10", "epiterm atol": "--series I --from 19.9 | --atol 10",
	"solve rtol": "--json | --rtol 0.1", "solve atol": "--json | --atol 10",
	"cycles":   "incubation --vary a=16:16.2 --json | --cycles=false",
	"save":     "--save new.epi",
	"forecast": "--data d.csv --free β | --forecast 2", "epiterm forecast": "? --forecast -1",
	"fit forecast": "--forecast 2", "fit metric": "--metric β",
	"fit sheet": "! --sheet A", "fit free": "--free g",
	"fit seed": "--free β,g --set β=0 --json | --seed 2", "fit infected": "--json | --infected S",
	"fit set": "--set g=0.2", "fit preset": "--preset p", "sensitivity infected": "--metric infections() | --infected S",
	"thresholds change": "? --change β@5=0.1",
	"fit rtol":          "--json | --rtol 0.1", "fit atol": "--json | --atol 10",
	"ascii": "--ascii", "run ascii": "--columns 2β | --ascii", "plot infected": "--series incidence | --infected S",
}

type outcome struct {
	result, messages string // the result is the output, and any new file
	code             int
}

// callWith runs a command with some flags, and with those that it needs.
func callWith(command, flags string) outcome {
	line := plainCalls[command] + " " + flags
	if strings.HasPrefix(flags, "incubation") {
		line = command + " " + flags
	}
	if command == "fit" {
		line = strings.ReplaceAll(line, "--data ", "")
	}
	for _, needed := range neededFlags[command] {
		if mark, rest, _ := strings.Cut(needed, " "); mark == ".csv" && !strings.Contains(line, mark) {
			line += " " + rest
		} else if !strings.Contains(line, mark) {
			line += " " + needed
		}
	}
	out, messages, code := call(text.Words(line)...)
	written, _ := filepath.Glob("new.*")
	for _, path := range written {
		out += path
		_ = os.Remove(path) // the folder goes when the test ends
	}
	return outcome{out, messages, code}
}

func eachFlag(visit func(command string, flag *pflag.Flag)) {
	root := new(app).commands()
	for _, command := range append(root.Commands(), root) {
		if command.Name() != "verify" { // it has no flag of its own, and is slow
			command.InheritedFlags() // this merges them in
			command.Flags().VisitAll(func(flag *pflag.Flag) { visit(command.Name(), flag) })
		} else if command.HasLocalFlags() {
			command.LocalFlags().VisitAll(func(flag *pflag.Flag) { visit(command.Name(), flag) })
		}
	}
}

func TestEveryFlagHasItsEffectOrSaysWhyNot(t *testing.T) {
	inFolderWith(t, flagFiles)
	known, edits := map[string]outcome{}, []string{"set", "preset", "until", "change", "infected"}
	eachFlag(func(command string, flag *pflag.Flag) {
		written := cmp.Or(flagCases[command+" "+flag.Name], flagCases[flag.Name])
		setting, given, paired := strings.Cut(written, " | ")
		if !paired {
			setting, given = "", written
		}
		given, idle := strings.CutPrefix(given, "! ")
		given, refused := strings.CutPrefix(given, "? ")
		if !strings.HasPrefix(given, "--"+flag.Name) || plainCalls[command] == "" {
			t.Errorf("%s --%s needs a case", command, flag.Name)
			return
		}
		// The explorer is slow to start, and has the others from plot, within one state.
		if command == "epiterm" && (view.IsOption(flag.Name) && flag.Name != "free" || slices.Contains(edits, flag.Name)) {
			return
		}
		without, ok := known[command+setting]
		if !ok {
			without = callWith(command, setting)
			known[command+setting] = without
		}
		with := callWith(command, setting+" "+given)
		warned := strings.Contains(with.messages, "warning: --"+flag.Name+" has no effect")
		changed := with.result != without.result
		if (with.code != 0) != refused || changed == idle || warned != idle {
			t.Errorf("%s %s: exit %d, changes the result: %t\n%s", command, written, with.code, changed, with.messages)
		}
	})
}

// These values say what the default says, and so need no word.
var sameAsDefault = []string{
	"atol=0", "from=0", "to=0", "equilibrium=0", "seed=0", "start=0", "infected=",
}

func TestNoEmptyOrSenselessValueIsPassedOver(t *testing.T) {
	inFolderWith(t, flagFiles)
	tried := map[string]bool{}
	eachFlag(func(command string, flag *pflag.Flag) {
		// Flags with one help text are one flag, which several commands share.
		if flag.Value.Type() == "bool" || command == "epiterm" || command == "fit" && flag.Name != "save" || tried[flag.Usage] {
			return
		}
		tried[flag.Usage] = true
		setting, _, paired := strings.Cut(cmp.Or(flagCases[command+" "+flag.Name], flagCases[flag.Name]), " | ")
		if !paired {
			setting = ""
		}
		without := callWith(command, setting)
		for _, value := range []string{"", "0", "-2", "NaN", "inf"} {
			word := flag.Name + "=" + value
			if flag.Name == "save" && value != "" || slices.Contains(sameAsDefault, word) { // any other value is a file's name
				continue
			}
			with := callWith(command, setting+" --"+word)
			finite := value != "NaN" && value != "inf"
			if with.code == 0 && !strings.Contains(with.messages+with.result, "--"+flag.Name) && (with.result == without.result || !finite) {
				t.Errorf("%s %s --%s is accepted without a word", command, setting, word)
			}
		}
	})
}

func TestFlagsUndoAPreset(t *testing.T) {
	inFolderWith(t, flagFiles)
	for _, flags := range []string{
		`--preset "all on" --log=false --split= --from 0 --to 0 --fan= --series= --select= --stochastic=false --runs 0 --seed 0 ` +
			"--population 0 --method= --step 0",
		"--preset data --data= --loss=",
	} {
		if got, want := callWith("plot", flags), callWith("plot", ""); got != want {
			t.Errorf("%s gives\n%s%s", flags, got.messages, got.result)
		}
	}
}

func TestFlagsThatMeanNothingHere(t *testing.T) {
	inFolderWith(t, flagFiles)
	for line, want := range map[string]string{
		"plot --seed 3":                              "--seed has no effect without --stochastic",
		"plot --step 3":                              "--step has no effect without --method",
		"plot --metric r0()":                         "--metric has no effect on the Time view; it goes with --view map or sensitivity",
		"plot --view equations --pin g=1":            "--pin has no effect on the Equations view",
		"plot --observe I=a":                         "--observe has no effect without --data",
		"plot --from 9 --to 5":                       "--from does not give a span within the run, which goes from 0 to 20",
		"plot --view diagram --vary g --vary β":      "β is left out",
		"plot --view diagram --rtol 0.1":             "--rtol has no effect on this Diagram view",
		"plot --view equations --equilibrium 5":      "--equilibrium counts from 0 to 1 here, so 5 is taken as 1",
		"plot --out new.svg --size 40x10":            "--size has no effect on a figure in a file",
		"run --method euler --rtol 0.1":              "--rtol has no effect on a fixed-step scheme",
		"run --stochastic --atol 1":                  "--atol has no effect on stochastic runs",
		"run --until 5 --until 6":                    `--until is given more than once, and only the last, "6", counts`,
		"run --set β=1 --set beta=2":                 "--set β=1 has no effect, since a later --set",
		"run --set time=3 --until 4":                 "--set time=3 has no effect, since --until",
		"run --change β@30=0":                        "--change β@30=0 has no effect, since the run ends at 20",
		"run --change β@5=0 --change beta@5=1":       "--change β@5=0 has no effect, since a later --change",
		"analyze --working --until 5":                "--until has no effect on the working",
		"plot --data d.csv --until 5":                "",
		"run --infected I":                           "--infected has no effect on these columns",
		"sweep --set g=1":                            "--set g=1 has no effect, since --vary",
		"sweep --metric r0() --until 5":              "--until has no effect on r0()",
		"thresholds --vary g=0.1:1:5":                "--vary gives a count that has no effect",
		"fit --observe I=d'Ivoire --dates dmy":       "--dates has no effect",
		"fit --observe I=day --observe I=day":        "is given twice, and counts once",
		"lesson --check --theme dark":                "--theme has no effect with --check",
		"run --set β=1 --set β=2β":                   "",
		"run --until 5 --until 5 --stochastic=false": "",
		"analyze --json=false --working":             "",
	} {
		command, flags, _ := strings.Cut(line, " ")
		if got := callWith(command, flags); got.code != 0 || !strings.Contains(got.messages, want) || want == "" && got.messages != "" {
			t.Errorf("%s: exit %d, %q, want %q", line, got.code, got.messages, want)
		}
	}
}

// Ten cases a day for five days, and forty after that: up to day 5 the rate is 10.
func TestAFitEndsWhereTheRunIsToldTo(t *testing.T) {
	inFolderWith(t, map[string]string{
		"m.epi": "param β = 5 in 0..50\nstate C = 0\n-> C: β", "d.csv": "t,C\n1,10\n2,20\n3,30\n4,40\n5,50\n6,90\n7,130\n",
	})
	for _, flags := range []string{"--until 5", "--set time=5"} {
		got := callWith("fit", flags+" --json")
		if strings.Count(got.result, `"column"`) != 5 || !strings.Contains(shorten(got.result), `"value": 10,`) ||
			!strings.Contains(got.messages, "2 of 7 values of C come after") {
			t.Errorf("%s gives %+v", flags, got)
		}
	}
}

func TestAPresetsDataLieBesideItsModel(t *testing.T) {
	inFolderWith(t, map[string]string{"a b/m.epi": flagFiles["m.epi"], "a b/d.csv": flagFiles["d.csv"], "d.csv": "not these"})
	want, _, _ := call(text.Words(`plot "a b/m.epi" --data "a b/d.csv" --observe "I=new cases" --loss poisson`)...)
	if got, messages, _ := call("plot", "a b/m.epi", "--preset", "data"); got != want || messages != "" {
		t.Errorf("it gives\n%s%s", messages, got)
	}
}

func TestPresetsMayDifferOnlyInCase(t *testing.T) {
	inFolderWith(t, flagFiles)
	if got, want := callWith("run", "--preset P"), callWith("run", "--set g=0.3"); got != want {
		t.Errorf("it gives %+v", got)
	}
}

func TestTheHelpIsASCII(t *testing.T) {
	root := new(app).commands()
	for _, command := range append([]*cobra.Command{root}, root.Commands()...) {
		if help := command.Long + command.Short + command.UsageString(); text.ASCII.Clean(help) != help {
			t.Errorf("--ascii could not hold for the help of %s", command.Name())
		}
	}
}
