package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestTasksRunInOneOrder(t *testing.T) {
	w, ready := New(), make(chan struct{})
	var got []string
	note := func(name string) { got = append(got, fmt.Sprint(name, " ", w.Now().Sub(Start()))) }
	w.Go(func() { w.Sleep(time.Hour); note("late") })
	w.Go(func() { w.Await(ready, "the closer"); note("woken") })
	w.Go(func() { w.Sleep(time.Second); close(ready); note("closer") })
	w.Go(func() { w.Sleep(time.Second); note("tied") })
	w.Go(func() { w.Sleep(0); note("polite") })
	w.Go(func() { note("eager") })
	want := []string{"eager 0s", "polite 0s", "closer 1s", "woken 1s", "tied 1s", "late 1h0m0s"}
	if err := w.Settle(t.Context()); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestStuckTasksSayWhatTheyWaitOn(t *testing.T) {
	w, never := New(), make(chan struct{})
	w.Go(func() { w.AwaitOutside(never) })
	if err := w.Settle(t.Context()); err != nil {
		t.Fatalf("waiting for the outside: %v", err)
	}
	for _, what := range []string{"a fetch", "a fetch", "a body"} {
		w.Go(func() { w.Await(never, what) })
	}
	const want = "a request can never finish: it waits on a fetch, and another on a body"
	if err := w.Settle(t.Context()); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAnEndlessTaskStopsWithTheContext(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	w, cause := New(), errors.New("enough")
	w.Go(func() {
		for {
			w.Sleep(time.Second)
			cancel(cause)
		}
	})
	if err := w.Settle(ctx); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}
