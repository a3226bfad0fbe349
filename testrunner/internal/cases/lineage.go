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

// StatementAt returns the statement that starts at an event, or nil.
func StatementAt(e *trace.Event) check.Node {
	if e.Kind != trace.Statement || e.Term == nil {
		return nil
	}
	return e.Term.Node
}

// Running reports whether a statement of type T starts at an event.
func Running[T check.Stmt](e *trace.Event) bool {
	_, is := StatementAt(e).(T)
	return is
}

// Exit returns the event of the user's statement that last ended a state, or -1.
func (o *Outcome) Exit(state builtin.State) int {
	return o.LastEvent(func(e *trace.Event) bool {
		ends := Running[*check.Exit](e) || Running[*check.Error](e)
		return ends && e.State == state
	})
}

// TriesOrigin reports whether a request asked an origin, whether or not that answered.
func TriesOrigin(t *trace.Trace) bool {
	return slices.ContainsFunc(t.Events, func(e trace.Event) bool { return e.Kind == trace.Origin })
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

// Drew reports whether VCL drew a random number. It needs the detail [trace.Terms].
func (r *Result) Drew() bool {
	draws := func(e trace.Event) bool {
		return e.Term != nil && lineage.CountDraws(e.Term) > 0
	}
	return slices.ContainsFunc(r.Rounds, func(o *Outcome) bool {
		return slices.ContainsFunc(o.Traces, func(t *trace.Trace) bool { return slices.ContainsFunc(t.Events, draws) })
	})
}
