package explain

import (
	"slices"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/testrunner/internal/mock"
)

// A History is the requests of one edge, in the order in which they finished.
type History []*trace.Trace

// Offspring returns the requests that t caused, such as its ESI includes and
// theirs, in the order in which they finished.
func (h History) Offspring(t *trace.Trace) []*trace.Trace {
	var found []*trace.Trace
	for _, other := range h {
		if other.Cause != trace.Client && other.Parent == t.ID {
			found = append(append(found, h.Offspring(other)...), other)
		}
	}
	return found
}

// Logs returns the log events of a request. Those of the requests that it caused
// come just before its own vcl_log, which is when ESI includes and segments run.
func (h History) Logs(t *trace.Trace) []*trace.Event {
	own := slices.IndexFunc(t.Events, func(e trace.Event) bool {
		return e.Kind == trace.Enter && e.State == builtin.Log && !e.Shield
	})
	if own < 0 {
		own = len(t.Events)
	}
	parts := [][]trace.Event{t.Events[:own]}
	for _, child := range h.Offspring(t) {
		parts = append(parts, child.Events)
	}
	var logs []*trace.Event
	for _, events := range append(parts, t.Events[own:]) {
		for i := range events {
			if events[i].Kind == trace.Log {
				logs = append(logs, &events[i])
			}
		}
	}
	return logs
}

// LastRun returns the request that last ran a state at an edge POP, and its
// events until then. The latest request comes first, and then those it caused.
func (h History) LastRun(latest *trace.Trace, state builtin.State) (*trace.Trace, []trace.Event) {
	for _, traces := range []History{{latest}, h.Offspring(latest), h} {
		for _, t := range slices.Backward(traces) {
			for i := len(t.Events) - 1; i >= 0; i-- {
				if e := &t.Events[i]; e.Kind == trace.Leave && e.State == state && !e.Shield && e.Variables != nil {
					return t, t.Events[:i+1]
				}
			}
		}
	}
	return nil, nil
}

// Sender returns the request that sent origins the nth of those that they
// received, and its events until then. Fetches of one URL pair up in order.
func (h History) Sender(received []*mock.Request, n int) (*trace.Trace, []trace.Event) {
	wanted, later := received[n], 0
	isWanted := func(backend, method, url string) bool {
		return backend == wanted.Backend && method == wanted.Method && url == wanted.URL
	}
	for _, r := range received[n+1:] {
		if isWanted(r.Backend, r.Method, r.URL) {
			later++
		}
	}
	for _, t := range slices.Backward(h) {
		for i, e := range slices.Backward(t.Events) {
			if x := e.Exchange; x != nil && Arrived(x) && isWanted(x.Backend, x.Request.Method, x.Request.URL) {
				if later--; later < 0 {
					return t, t.Events[:i]
				}
			}
		}
	}
	return nil, nil
}

// Arrived reports whether an origin received a fetch.
func Arrived(x *trace.Exchange) bool {
	afterConnecting := []message.Failure{
		message.FirstByteTimeout, message.FetchTimeout, message.ReadError, message.HeaderOverflow,
	}
	return x.Err == nil || slices.Contains(afterConnecting, message.FailureOf(x.Err))
}

// ReachedOrigin reports whether an origin received a fetch of the request's own.
func ReachedOrigin(t *trace.Trace) bool {
	return slices.ContainsFunc(t.Events, func(e trace.Event) bool { return e.Exchange != nil && Arrived(e.Exchange) })
}
