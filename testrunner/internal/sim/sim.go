// Package sim runs concurrent code one task at a time, on a virtual clock.
//
// A task runs until it blocks or ends. Tasks that can run do so in the order in
// which they became able to, and only when none can does the clock jump to the
// next sleeper. So a run has one possible outcome, and takes no real time.
package sim

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sort"
	"strings"
	"time"
)

// A World is a clock and the tasks that live by it.
// It is not safe for concurrent use.
type World struct {
	now      time.Time
	current  *Task
	runnable []*Task
	waiting  []*Task
	sleeping []*Task // by waking time
}

// A Task is a function that runs as a coroutine.
type Task struct {
	resume  func() (struct{}, bool)
	suspend func(struct{}) bool

	wake  time.Time
	ready <-chan struct{}
	// waitsOn is empty when it is for something outside the world.
	waitsOn string
}

// Start returns the time at which every test begins.
func Start() time.Time { return time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC) }

// New returns a world whose clock stands at the [Start].
func New() *World { return &World{now: Start()} }

// Now returns the virtual time.
func (w *World) Now() time.Time { return w.now }

// MoveTo moves the clock of a settled world on to t.
func (w *World) MoveTo(t time.Time) {
	if t.After(w.now) {
		w.now = t
	}
}

// Current returns the task that is running, or nil.
func (w *World) Current() *Task { return w.current }

// Go adds a task, which starts when [World.Settle] gets to it.
func (w *World) Go(run func()) {
	t := new(Task)
	// A task that never finishes is left suspended: to unwind it would run the
	// engine's deferred calls in a state that they were not written for.
	t.resume, _ = iter.Pull(func(yield func(struct{}) bool) {
		t.suspend = yield
		run()
	})
	w.runnable = append(w.runnable, t)
}

// Await blocks the current task until ready is closed.
func (w *World) Await(ready <-chan struct{}, what string) {
	if closed(ready) {
		return
	}
	t := w.current
	t.ready, t.waitsOn = ready, what
	w.waiting = append(w.waiting, t)
	t.suspend(struct{}{})
}

// AwaitOutside is [World.Await] for a channel that no task will close.
// The world may settle meanwhile.
func (w *World) AwaitOutside(ready <-chan struct{}) { w.Await(ready, "") }

// Sleep blocks the current task for d. Even when d is zero, every task that
// can run does so first.
func (w *World) Sleep(d time.Duration) {
	t := w.current
	t.wake = w.now.Add(max(d, 0))
	at := sort.Search(len(w.sleeping), func(i int) bool { return w.sleeping[i].wake.After(t.wake) })
	w.sleeping = slices.Insert(w.sleeping, at, t)
	t.suspend(struct{}{})
}

// Settle runs tasks until none is left. It fails if ctx ends first,
// or with [Stuck] if some wait for what will never come.
func (w *World) Settle(ctx context.Context) error {
	for t := w.next(); t != nil; t = w.next() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		w.current = t
		t.resume()
		w.current = nil
	}
	var stuck Stuck
	for _, t := range w.waiting {
		if t.waitsOn != "" && !slices.Contains(stuck, t.waitsOn) {
			stuck = append(stuck, t.waitsOn)
		}
	}
	if stuck != nil {
		return stuck
	}
	return nil
}

func (w *World) next() (t *Task) {
	if len(w.runnable) == 0 {
		w.waiting = slices.DeleteFunc(w.waiting, func(t *Task) bool {
			woken := closed(t.ready)
			if woken {
				w.runnable = append(w.runnable, t)
			}
			return woken
		})
	}
	switch {
	case len(w.runnable) > 0:
		t, w.runnable = w.runnable[0], w.runnable[1:]
	case len(w.sleeping) > 0:
		t, w.sleeping = w.sleeping[0], w.sleeping[1:]
		w.MoveTo(t.wake)
	}
	return t
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// Stuck lists what the tasks that can never finish are waiting on.
type Stuck []string

func (s Stuck) Error() string {
	return fmt.Sprintf("a request can never finish: it waits on %s", strings.Join(s, ", and another on "))
}
