package ui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/fsnotify/fsnotify"

	"epiterm/models"
	"epiterm/ui/internal/lesson"
	"epiterm/ui/internal/view"
)

// settleTime lets an editor finish saving before the file is read.
const settleTime = 60 * time.Millisecond

// watcher follows the file of the open model.
type watcher struct {
	path string
	stop context.CancelFunc
	// problem is what is wrong with the file as it was last saved.
	problem error
}

type (
	fileChanged struct{}
	edited      struct{ err error }
)

// file gives the model's file, or nothing if it has none of its own.
func (e *explorer) file() string {
	if info := e.Model.Info(); !info.Builtin && filepath.Ext(info.Name) != ".md" && !slices.Contains(lesson.Names(), info.Name) {
		return info.Name
	}
	return ""
}

func (e *explorer) refreshWatcher() {
	path := cmp.Or(e.file(), e.lessonFile())
	if e.watcher != nil && e.watcher.path != path {
		e.watcher.stop()
		e.watcher = nil
	}
	if e.watcher == nil && path != "" {
		ctx, stop := context.WithCancel(e.ctx)
		e.watcher = &watcher{path: path, stop: stop}
		if err := watch(ctx, path, e.send); err != nil {
			e.complain(fmt.Errorf("the file will not reload when it is saved: %w", err))
		}
	}
}

// watch follows the folder, since many editors save by replacing the file.
func watch(ctx context.Context, path string, send func(tea.Msg)) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return err
	}
	if err := events.Add(filepath.Dir(path)); err != nil {
		return errors.Join(err, events.Close())
	}
	go func() {
		defer func() { _ = events.Close() }() // nobody is left to tell
		var settled <-chan time.Time
		for {
			select {
			case event := <-events.Events:
				if (filepath.Base(event.Name) == filepath.Base(path) || filepath.Ext(event.Name) == ".csv") && event.Op != fsnotify.Chmod {
					settled = time.After(settleTime)
				}
			case err := <-events.Errors:
				if errors.Is(err, fsnotify.ErrEventOverflow) { // one of the lost events may have been ours
					settled = time.After(settleTime)
				}
			case <-settled:
				send(fileChanged{})
			case <-ctx.Done():
				return
			}
		}
	}()
	return nil
}

// reload reads the file again, and keeps the values that the user has changed.
func (e *explorer) reload() {
	w, edits, shown := e.watcher, e.Edits, e.Model
	if w == nil {
		return
	}
	if w.path == e.lessonFile() {
		e.reloadLesson(w)
		return
	}
	e.start(&e.loading, func(context.Context, func(update)) update {
		m, err := models.Open(w.path)
		if err == nil {
			// Edits that were saved into the file, or that no longer fit it, are dropped.
			if edited, failed := edits.Apply(m); failed == nil && m.Text() != shown.Text() {
				m = edited
			} else {
				edits = view.Edits{}
			}
		}
		return func() {
			w.problem, e.message = err, nil
			if err == nil && w == e.watcher {
				e.takeReloaded(m, edits)
			}
		}
	})
}

func (e *explorer) takeReloaded(m *models.Model, edits view.Edits) {
	if p, typing := e.dialog.(*prompt); typing && p.inField {
		p.giveUp(e)
	}
	next := e.State
	next.Model, next.Edits = m.WithValuesOf(e.Model), edits
	if next.Model.Text() == e.Model.Text() && m.Text() == e.Model.Reset().Text() {
		return
	}
	if next.Scene.Check(next.Model) != nil {
		next.Scene = view.Scene{View: next.Scene.View, Log: next.Scene.Log, Data: next.Scene.Data, Reading: next.Scene.Reading}
	}
	if _, picking := e.dialog.(*picker); picking {
		e.dialog = nil
	}
	e.commit(next)
	e.fixAxes()
	e.tell("Reloaded " + filepath.Base(m.Info().Name) + ".")
}
