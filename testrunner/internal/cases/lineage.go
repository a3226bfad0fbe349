package cases

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// Events returns the events of the client's request.
func (o *Outcome) Events() lineage.Trace { return o.Trace.Events }

// LastEvent returns the index of the last event that is wanted, or -1.
func (o *Outcome) LastEvent(wanted func(*trace.Event) bool) int {
	for i := len(o.Trace.Events) - 1; i >= 0; i-- {
		if wanted(&o.Trace.Events[i]) {
			return i
		}
	}
	return -1
}

// Running returns a test for the events at which a statement of type T starts.
func Running[T check.Stmt](e *trace.Event) bool {
	if e.Kind != trace.Statement || e.Term == nil {
		return false
	}
	_, is := e.Term.Node.(T)
	return is
}

// SliceOf returns what went into a subject's value. It needs the detail [trace.Terms].
// With guards, it holds the conditions under which each statement ran too.
func (o *Outcome) SliceOf(s Subject, guards bool) (slice lineage.Slice) {
	events := o.Events()
	at, refs := len(events), []string{aspectNames[s.Aspect] + s.Header}
	switch {
	case s.Aspect == Log:
		for i := range events {
			if Running[*check.Log](&events[i]) {
				slice.Add(events.SliceAt(i, guards))
			}
		}
		return slice
	case s.Aspect == Body:
		at = o.LastEvent(func(e *trace.Event) bool { return Running[*check.Synthetic](e) || e.Kind == trace.Restart })
		if at >= 0 && events[at].Kind != trace.Restart {
			return events.SliceAt(at, guards)
		}
		return slice
	case s.Aspect.OfResponse():
		at = o.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Leave && e.State == builtin.Deliver })
	case s.Aspect.OfFetch():
		later := s.Fetch
		at = o.LastEvent(func(e *trace.Event) bool {
			if e.Kind == trace.Origin && explain.Arrived(e.Exchange) {
				later--
			}
			return later < 0
		})
		if s.Aspect == BackendName || s.Aspect == BackendAddress {
			refs = []string{"req.backend"}
		}
	case s.Aspect.OfCache():
		at = o.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Leave && e.State == builtin.Fetch })
		refs = s.Aspect.Variables()
	}
	for _, ref := range refs {
		slice.Add(events.SliceOf(lineage.Ref(ref), at, guards))
	}
	return slice
}

// ByChance reports whether a value is one that no test should rely on: it is
// drawn at random, or it names the request, the node or the source text.
func ByChance(slice lineage.Slice) bool {
	return slice.Calls("randomstr", "randomint", "uuid.version4", "uuid.version7") ||
		slices.ContainsFunc(slice.Variables(), func(name string) bool {
			return name == "req.xid" || name == "req.digest" || name == "req.vcl" || name == "req.vcl.md5" ||
				strings.HasPrefix(name, "workspace.")
		})
}

// Digest returns req.digest, or "" if the trace does not have it.
func (o *Outcome) Digest() string {
	at := o.LastEvent(func(e *trace.Event) bool { return e.Variables != nil && e.State == builtin.Deliver })
	if at < 0 {
		return ""
	}
	digest, _, _ := o.Trace.Events[at].Variables.Read("req.digest") // it exists there
	return digest
}

// Variables returns those that decide a part of what is stored, the chief one first.
func (a Aspect) Variables() []string {
	return map[Aspect][]string{
		TTL: {"beresp.ttl", "beresp.cacheable"}, HitForPass: {"beresp.ttl"},
		StaleIfError: {"beresp.stale_if_error", "beresp.grace"}, StaleWhileRevalidate: {
			"beresp.stale_while_revalidate",
		},
		SurrogateKeys: {"beresp.http.Surrogate-Key"}, Vary: {"beresp.http.Vary"},
	}[a]
}

// Drew reports whether VCL drew a random number. It needs the detail [trace.Terms].
func (r *Result) Drew() bool {
	draws := func(e trace.Event) bool {
		return e.Term != nil && lineage.CountCalls(e.Term, "randombool", "randomint") > 0
	}
	return slices.ContainsFunc(r.Rounds, func(o *Outcome) bool {
		return slices.ContainsFunc(o.Traces, func(t *trace.Trace) bool { return slices.ContainsFunc(t.Events, draws) })
	})
}
