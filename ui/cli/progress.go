package cli

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"epiterm/ui/internal/report"
)

const (
	progressInterval = 100 * time.Millisecond
	progressWidth    = 30
)

// progress is a bar among the messages. It shows only on a terminal that can erase it.
type progress struct {
	*app
	began, last    time.Time
	visible, drawn bool
}

func (a *app) newProgress() *progress {
	_, _, visible := terminalSize(a.messages)
	return &progress{app: a, began: time.Now(), last: time.Now(), visible: visible && !dumbTerminal()}
}

// due reports whether it is time to show how far the work is.
func (p *progress) due() bool {
	if time.Since(p.last) < progressInterval {
		return false
	}
	p.last = time.Now()
	return true
}

func (p *progress) show(done, total int) {
	p.write(p.charset().Clean(progressLine(done, total, time.Since(p.began))))
	p.drawn = true
}

// showStage is for work in several parts, whose time is not known beforehand.
func (p *progress) showStage(doing string, done, total int) {
	p.clear()
	p.write(p.charset().Clean(progressBar(done, total) + " " + report.Stage(doing, done, total)))
	p.drawn = true
}

func progressBar(done, total int) string {
	filled := progressWidth * done / total
	return strings.Repeat("█", filled) + strings.Repeat("░", progressWidth-filled)
}

// progressLine expects the rest of the work to go at the pace so far.
func progressLine(done, total int, elapsed time.Duration) string {
	left := time.Duration(float64(elapsed) * float64(total-done) / float64(done)).Round(time.Second)
	return fmt.Sprintf("%s %d of %d, %v left", progressBar(done, total), done, total, left)
}

func (p *progress) clear() {
	if p.drawn {
		p.write("\r" + ansi.EraseLineRight)
	}
	p.drawn = false
}

func (p *progress) write(content string) {
	if p.visible {
		_, _ = io.WriteString(p.messages, content) // the work matters, not its bar
	}
}
