package ui

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"time"
)

const (
	// patience is how long a result may be out of date before the screen shows that it is.
	patience        = 80 * time.Millisecond
	framesPerSecond = 120
	// keyRepeat is a little more than the time between the presses of a held key.
	keyRepeat = 50 * time.Millisecond
	frameTime = time.Second / framesPerSecond
)

// lane does one kind of work in the background. At most two of its jobs are alive: the newest, so that the last
// value always wins, and the oldest that has shown nothing yet, so that a held key keeps the picture moving.
type lane struct {
	wanted, shown int // the numbers of the newest job, and of the one whose result is on screen
	jobs          []*job
	late, quick   bool // quick tells that the last job showed its first result within a frame
	alarm         *time.Timer
}

type job struct {
	number               int
	began                time.Time
	cancel               context.CancelFunc
	published, cancelled bool
}

// update is a result, as the change that it makes to the explorer. It runs within Update.
type update func()

// work returns its result, and may publish rougher ones on the way.
type work func(ctx context.Context, publish func(update)) update

// outcome is the message from a job, or without one from a lane's alarm.
type outcome struct {
	lane  *lane
	job   *job
	apply update
	last  bool
}

func (j *job) stop() {
	j.cancelled = true
	j.cancel()
}

// stale reports whether the screen has long been showing an old result.
func (l *lane) stale() bool { return l.late && l.shown != l.wanted }

func (l *lane) current() bool { return l.shown == l.wanted }

func (l *lane) busy() bool {
	return slices.ContainsFunc(l.jobs, func(j *job) bool { return !j.cancelled })
}

// stop gives up all of the lane's work.
func (l *lane) stop() {
	for _, j := range l.jobs {
		j.stop()
	}
}

func (e *explorer) start(l *lane, do work) {
	kept := false
	for _, j := range l.jobs {
		if kept || j.published {
			j.stop()
		}
		kept = kept || !j.cancelled
	}
	send := e.send
	if l.current() {
		l.late, l.alarm = false, time.AfterFunc(patience, func() { send(outcome{lane: l}) })
	}
	ctx, cancel := context.WithCancel(e.ctx)
	l.wanted++
	j := &job{number: l.wanted, began: time.Now(), cancel: cancel}
	l.jobs = append(l.jobs, j)
	go func() {
		var result update
		defer func() {
			if r := recover(); r != nil { // raised again in Update, where Bubble Tea restores the terminal
				trace := fmt.Sprintf("%v\n%s", r, debug.Stack())
				send(outcome{lane: l, job: &job{number: math.MaxInt, cancel: cancel}, apply: func() { panic(trace) }})
			}
			send(outcome{l, j, result, true})
		}()
		result = do(ctx, func(rough update) { send(outcome{l, j, rough, false}) })
	}()
}

// receive takes in an outcome, and reports whether the screen may have changed.
func (e *explorer) receive(o outcome) bool {
	l, j := o.lane, o.job
	if j == nil {
		l.late = !l.current()
		l.quick = l.quick && !l.late
		return l.late
	}
	if o.last {
		j.cancel()
		l.jobs = slices.DeleteFunc(l.jobs, func(other *job) bool { return other == j })
	}
	if j.cancelled || o.apply == nil {
		return false
	}
	for _, other := range l.jobs {
		if other.number < j.number || other == j && j.number < l.wanted {
			other.stop()
		}
	}
	if !j.published {
		l.quick = time.Since(j.began) < frameTime
	}
	// Even an overtaken result shows that the picture is moving; it is dimmed only if none follows soon.
	l.shown, l.late, j.published = j.number, false, true
	if l.current() {
		l.alarm.Stop()
	} else {
		l.alarm.Reset(patience)
	}
	o.apply()
	return true
}

// pause holds heavy work back, which would delay a frame or a key that comes meanwhile.
func pause(ctx context.Context, length time.Duration) {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
}
