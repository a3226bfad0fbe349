package cases

import (
	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/testrunner/internal/memconn"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// An Outcome is what came of one round.
type Outcome struct {
	Response *memconn.Response
	// Trace is the client's request. Traces adds those that it caused, such as ESI includes.
	Trace  *trace.Trace
	Traces []*trace.Trace
	// Fetches are what origins received in this round, and Earlier counts what they had before.
	Fetches []*mock.Request
	Earlier int
	Logs    []string
}

func newOutcome(r *rig.Rig, x *rig.Exchange, earlier int) *Outcome {
	o := &Outcome{Response: x.Response, Trace: x.Trace, Fetches: r.Origins.Requests[earlier:], Earlier: earlier}
	o.Traces = append([]*trace.Trace{x.Trace}, r.History.Offspring(x.Trace)...)
	for _, e := range r.History.Logs(x.Trace) {
		o.Logs = append(o.Logs, e.Value)
	}
	return o
}

// Stored returns the last thing that the request put in a cache, or nil.
func (o *Outcome) Stored() *trace.Stored { return LastStored(o.Traces) }

// LastStored returns what a request, or else the background fetch that it
// started, last put in a cache. The client's own trace comes first.
func LastStored(traces []*trace.Trace) *trace.Stored {
	for _, t := range traces {
		for i := len(t.Events) - 1; i >= 0 && t.Cause != trace.Include; i-- {
			if t.Events[i].Kind == trace.Store {
				return t.Events[i].Stored
			}
		}
	}
	return nil
}

// Cached reports whether the request left an object that a later one can be given.
func (o *Outcome) Cached() bool { return isUsable(o.Stored()) }

func isUsable(s *trace.Stored) bool {
	return s != nil && !s.Marker && max(s.TTL, s.StaleIfError, s.StaleWhileRevalidate) > 0
}

// Hit reports whether the answer came from a cache, with no fetch.
func (o *Outcome) Hit() bool {
	state := o.Trace.State()
	lookedUp := state.IsCached() || state.Base() == builtin.CacheMiss
	return lookedUp && len(o.Fetches) == 0
}

// Passed reports whether the request bypassed the cache.
func (o *Outcome) Passed() bool { return o.Trace.State().Base() == builtin.CachePass }
