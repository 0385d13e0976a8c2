// Package ui is the explorer. It holds the state, takes the keys and draws the panes;
// whatever takes time is worked out in the background, by packages sim and view.
package ui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	tea "charm.land/bubbletea/v2"

	"epiterm/sim"
	"epiterm/ui/internal/lesson"
	"epiterm/ui/internal/text"
	"epiterm/ui/internal/view"
)

// Setup is how the explorer opens. It serves package cli, which alone can fill it in.
type Setup struct {
	view.State
	Tolerance sim.Tolerance
	Lesson    *lesson.Lesson
	Theme     string
	Charset   text.Charset
}

// Explore runs the explorer on the terminal until the user quits. If values were changed, it returns the command that brings them back.
func Explore(ctx context.Context, setup Setup) (command string, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	e, err := newExplorer(ctx, setup)
	if err != nil {
		return "", err
	}
	// The heap is a few megabytes, so by default the collector would run at nearly every key.
	defer debug.SetGCPercent(debug.SetGCPercent(300))
	program := tea.NewProgram(e, tea.WithContext(ctx), tea.WithFPS(framesPerSecond), tea.WithoutSignalHandler())
	e.send = program.Send
	if _, err = program.Run(); errors.Is(err, tea.ErrProgramPanic) {
		return "", e.rescue()
	}
	if len(e.undone)+len(e.history) > 0 && e.course == nil {
		command = e.Command()
	}
	return command, err
}

// rescue saves the values after a crash.
func (e *explorer) rescue() error {
	const apology = "an internal error stopped the explorer; please report the lines above"
	file, err := os.CreateTemp("", "epiterm-rescued-*.epi")
	if err == nil {
		_, err = io.WriteString(file, e.Model.Text())
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("%s. This command brings your values back:\n%s", apology, e.Command())
	}
	return fmt.Errorf("%s. Your model and values are saved in %s", apology, file.Name())
}

// FirstFrame gives the screen as plain text, once all of its results are in.
func FirstFrame(ctx context.Context, setup Setup, width, height int) (string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	e, err := newExplorer(ctx, setup)
	if err != nil {
		return "", err
	}
	d := newDriver(e)
	e.Update(tea.WindowSizeMsg{Width: width, Height: height})
	d.settle()
	return e.draw().String(), ctx.Err()
}

// driver takes the place of Bubble Tea's loop where there is no terminal.
type driver struct {
	*explorer
	inbox chan tea.Msg
}

func newDriver(e *explorer) driver {
	d := driver{e, make(chan tea.Msg)}
	e.send = func(message tea.Msg) {
		select {
		case d.inbox <- message:
		case <-e.ctx.Done():
		}
	}
	return d
}

// settle takes in results until no work is left.
func (d driver) settle() {
	for d.working() {
		select {
		case message := <-d.inbox:
			d.Update(message)
		case <-d.ctx.Done():
			return
		}
	}
}
