package ui

import (
	"context"

	tea "charm.land/bubbletea/v2"
)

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
