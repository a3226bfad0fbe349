package localserve

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
)

// guardedTasks is a server's scheduler. What the engine does apart from any
// client, such as a probe, can neither end the process nor outlive the server.
type guardedTasks struct {
	goroutines
	running sync.WaitGroup
	report  func(error)
}

func (g *guardedTasks) Go(task func()) {
	g.running.Go(func() {
		defer survive("a background task", g.report)
		task()
	})
}

func (g *guardedTasks) wait(ctx context.Context) error {
	ended := make(chan struct{})
	go func() {
		g.running.Wait()
		close(ended)
	}()
	select {
	case <-ended:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// survive is deferred, and turns a panic into a report.
func survive(what string, report func(error)) {
	if fault := recover(); fault != nil {
		report(fmt.Errorf("%s panicked, which is a bug in vcl: %v\n%s", what, fault, debug.Stack()))
	}
}
