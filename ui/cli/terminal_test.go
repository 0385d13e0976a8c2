//go:build unix

package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"

	"epiterm/ui/internal/view"
)

// binary is the real program, built once, and run outside the checkout.
var binary string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "epiterm")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "epiterm")
	if log, err := exec.CommandContext(context.Background(), "go", "build", "-o", binary, "epiterm").CombinedOutput(); err != nil {
		panic(string(log))
	}
	if err := os.Setenv("LC_ALL", "C.UTF-8"); err != nil { // whatever the locale of whoever runs the tests
		panic(err)
	}
	m.Run()
}

// terminal is a pseudo-terminal with an emulator behind it. It answers no query.
type terminal struct {
	t       testing.TB
	command *exec.Cmd
	file    *os.File
	screen  *vt.Emulator
	raw     []byte
	chunks  chan chunk
	arrived time.Time // of the last chunk that was read
}

type chunk struct {
	content []byte
	arrived time.Time
}

func launch(t testing.TB, environment string, args ...string) *terminal {
	t.Helper()
	term := &terminal{
		t:       t,
		command: exec.CommandContext(t.Context(), binary, args...),
		screen:  vt.NewEmulator(120, 36),
		chunks:  make(chan chunk, 1024),
	}
	term.command.Dir = t.TempDir()
	term.command.Env = []string{"TERM=xterm-256color", "LANG=C.UTF-8", "PATH=" + os.Getenv("PATH"), environment}
	var err error
	if term.file, err = pty.StartWithSize(term.command, &pty.Winsize{Cols: 120, Rows: 36}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = term.file.Close() })
	go func() { _, _ = io.Copy(io.Discard, term.screen) }() // the emulator's answers go nowhere
	go func() {
		defer close(term.chunks)
		for buffer := make([]byte, 1<<15); ; {
			n, err := term.file.Read(buffer)
			if err != nil {
				return
			}
			term.chunks <- chunk{slices.Clone(buffer[:n]), time.Now()}
		}
	}()
	return term
}

func (term *terminal) press(keys string) *terminal {
	if _, err := term.file.WriteString(keys); err != nil {
		term.t.Fatal(err)
	}
	return term
}

// read takes in output until a condition holds, and reports false if it ends or falls silent for so long.
func (term *terminal) read(silence time.Duration, done func() bool) bool {
	for !done() {
		select {
		case c, open := <-term.chunks:
			if !open {
				return false
			}
			term.raw = append(term.raw, c.content...)
			term.arrived = c.arrived
			_, _ = term.screen.Write(c.content) // it takes any bytes
		case <-time.After(silence):
			return false
		}
	}
	return true
}

func (term *terminal) await(want string) *terminal {
	term.t.Helper()
	if !term.read(30*time.Second, func() bool { return strings.Contains(term.screen.String(), want) }) {
		term.t.Fatalf("no %q on\n%s", want, term.screen.String())
	}
	return term
}

// expectRestored waits for the end, and checks that every mode that was set is unset.
func (term *terminal) expectRestored(code int) {
	term.t.Helper()
	term.read(30*time.Second, func() bool { return false })
	_ = term.command.Wait() // the code is checked below
	for _, modes := range [][2]string{{"?1049h", "?1049l"}, {"?1002h", "?1002l"}, {"?2004h", "?2004l"}, {"?25l", "?25h"}} {
		if raw := string(term.raw); strings.LastIndex(raw, modes[0]) > strings.LastIndex(raw, modes[1]) {
			term.t.Errorf("the mode %s is left on", modes[0])
		}
	}
	if got := term.command.ProcessState.ExitCode(); got != code {
		term.t.Errorf("exit %d, want %d", got, code)
	}
}

func TestTheExplorerInATerminal(t *testing.T) {
	term := launch(t, "COLORTERM=truecolor").await("R₀ 2.829").press("\x1b[C").await("R₀ 2.923").await("+0.546")
	term.press("\r1/2\r").await("dies out").press("q").await("epiterm seir-vaccination --set beta=0.5").expectRestored(0)
}

func TestEveryWayOutRestoresTheTerminal(t *testing.T) {
	launch(t, "A=", "sir").await("R₀ 3").press("m\x03").expectRestored(0)
	for _, signal := range []os.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP} {
		term := launch(t, "A=", "sir").await("R₀ 3")
		if err := term.command.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		term.expectRestored(exitInterrupted)
	}
}

func TestPlainTerminals(t *testing.T) {
	term := launch(t, "NO_COLOR=1", "--ascii").await("R0 2.829").await("R0 = 1 at beta")
	if raw := string(term.raw); strings.Contains(raw, "38;") || strings.ContainsFunc(raw, func(r rune) bool { return r > '~' }) {
		t.Errorf("colour or more than ASCII in %q", raw)
	}
}

func TestTheLocaleDecidesOnASCII(t *testing.T) {
	for _, c := range []struct {
		all, ctype, lang, flag string
		ascii                  bool
	}{
		{},
		{lang: "de_DE.utf8@euro"},
		{ctype: "UTF-8", lang: "C"},
		{all: "C", flag: "--ascii=false"},
		{lang: "POSIX", ascii: true},
		{ctype: "ru_RU.KOI8-R", lang: "C.UTF-8", ascii: true},
		{all: "en_US.ISO-8859-1", ctype: "C.UTF-8", ascii: true},
	} {
		t.Setenv("LC_ALL", c.all)
		t.Setenv("LC_CTYPE", c.ctype)
		t.Setenv("LANG", c.lang)
		if out, _, _ := call(strings.Fields("analyze sis " + c.flag)...); strings.Contains(out, "R₀") == c.ascii {
			t.Errorf("%+v gives\n%s", c, out)
		}
	}
}

func TestADumbTerminalGetsTheFirstFrame(t *testing.T) {
	term := launch(t, "TERM=dumb", "sis")
	if term.expectRestored(0); slices.Contains(term.raw, '\x1b') || !strings.Contains(string(term.raw), "R₀ 3") {
		t.Errorf("it gets %q", term.raw)
	}
}

func TestTheKeysThatSendSignalsBelongToTheEditor(t *testing.T) {
	const editor = `EDITOR=sh -c 'trap "" INT QUIT; echo editing; read line; echo "title $line" > "$0"; echo "state x = 1" >> "$0"` +
		`; echo "x -> : x" >> "$0"'`
	term := launch(t, editor, "sis").await("R₀ 3").press("E").await("editing").press("\x03\x1c").await(`^\`)
	term.press("Survived\r").await("Reloaded").await("Survived")
	if err := term.command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	term.expectRestored(exitInterrupted)
}

// The process leads its own session here, so the system does not stop it.
func TestSuspendingWithoutAShellComesBack(t *testing.T) {
	term := launch(t, "A=", "sis").await("R₀ 3").press("\x1a").await("no shell").await("R₀ 3")
	if !strings.Contains(string(term.raw), "?1049l") {
		t.Error("the screen was never handed back")
	}
	term.press("q").expectRestored(0)
}

func TestEditingABuiltinWorksOnACopy(t *testing.T) {
	launch(t, "EDITOR=sed -i.old s/0.0003/0.0007/", "sir").await("R₀ 3").press("E").await("R₀ 7")
}

func TestTuningAddsThreadsOnlyToAllCoresAndIsUndone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	cores := runtime.NumCPU()
	for before, want := range map[int]int{cores: cores + 4, cores + 1: cores + 1} {
		runtime.GOMAXPROCS(before)
		restore := tuneForKeys()
		during := runtime.GOMAXPROCS(0)
		if restore(); during != want || runtime.GOMAXPROCS(0) != before || debug.SetGCPercent(100) != 100 {
			t.Errorf("%d threads became %d and then %d, or the collector is left tuned", before, during, runtime.GOMAXPROCS(0))
		}
	}
}

// BenchmarkKeyToScreen times a key until the view's pane has changed on the terminal, and counts the bytes that it costs.
func BenchmarkKeyToScreen(b *testing.B) {
	for _, name := range view.Names {
		b.Run(string(name), func(b *testing.B) {
			term := launch(b, "COLORTERM=truecolor", "seir-vaccination", "--view", string(name)).await("R₀ = 1 at")
			if name == view.Diagram || name == view.Map {
				term.press("jjj") // a field that is not on an axis, so that all is worked out anew
			}
			timeKeys(b, term)
		})
	}
	for _, model := range []string{"measles-seasonal", "measles-pulses", "fixed-incubation", "fixed-immunity"} {
		b.Run(model, func(b *testing.B) { timeKeys(b, launch(b, "COLORTERM=truecolor", model).await("R₀")) })
	}
}

func timeKeys(b *testing.B, term *terminal) {
	b.Helper()
	term.read(time.Second, func() bool { return false })
	pane := func() (cells []string) {
		for y := 2; y < 27; y++ {
			for x := 40; x < 120; x++ {
				if cell := term.screen.CellAt(x, y); cell != nil {
					cells = append(cells, cell.Content, fmt.Sprint(cell.Style.Bg))
				}
			}
		}
		return cells
	}
	var times []time.Duration
	sent := len(term.raw)
	for b.Loop() {
		before := pane()
		runtime.GC() // or this side's collector competes with the program
		began := time.Now()
		moved := func() bool { return term.arrived.After(began) && !slices.Equal(pane(), before) }
		term.press([]string{"l", "h"}[len(times)/20%2]).read(time.Second, moved)
		times = append(times, term.arrived.Sub(began))
		term.read(time.Duration(30+len(times)%9)*time.Millisecond, func() bool { return false })
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(times[len(times)*95/100].Seconds()*1000, "p95-ms")
	b.ReportMetric(float64(len(term.raw)-sent)/float64(len(times)), "bytes/key")
}

// BenchmarkStart times the first whole frame, and reports the memory in use and the processor time of an idle second.
func BenchmarkStart(b *testing.B) {
	var megabytes float64
	use := func(idle time.Duration) time.Duration {
		term := launch(b, "A=").await("peak of i").await("R₀ 2.829")
		b.StopTimer()
		defer b.StartTimer()
		term.read(200*time.Millisecond+idle, func() bool { return false })
		// The peak that wait reports would count this process too, from before the exec. Only Linux has this file.
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", term.command.Process.Pid))
		if _, peak, ok := strings.Cut(string(status), "VmHWM:"); ok {
			kilobytes, _ := strconv.ParseFloat(strings.Fields(peak)[0], 64)
			megabytes = kilobytes / 1024
		}
		term.press("q").expectRestored(0)
		return term.command.ProcessState.UserTime() + term.command.ProcessState.SystemTime()
	}
	var brief time.Duration
	for b.Loop() {
		brief = use(0)
	}
	b.ReportMetric(max(use(5*time.Second)-brief, 0).Seconds()*1000/5, "idle-ms/s")
	b.ReportMetric(megabytes, "MB")
}
