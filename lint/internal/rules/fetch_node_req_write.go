package rules

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var fetchNodeReqWrite = &Rule{
	Name:     "fetch-node-req-write",
	Severity: diag.Warning,
	Summary:  "a write to req on the fetch node is lost",
	Doc: `vcl_hit, vcl_miss and vcl_fetch run on the fetch node, on a copy of the request,
as do vcl_pass and vcl_error when they are reached from there. Only the response
comes back: vcl_deliver, vcl_log and a restarted vcl_recv see req as it was before
the hand-off. A request that is not clustered keeps the write, so the fault
comes and goes. Send the value back on the response:

    # vcl_fetch
    set beresp.http.X-Origin = beresp.backend.name;
    # vcl_deliver
    set req.http.X-Origin = resp.http.X-Origin;
    unset resp.http.X-Origin;

A write that nothing reads is reported too. The origin does not see it, because
bereq is copied from req before vcl_miss: write to bereq. A value that is read
only later on the fetch node is fine, and so is a write that only requests passed
by vcl_recv can reach.`,
	run: func(p *pass) {
		if !p.Clustered() {
			return
		}
		for _, lvalue := range p.Lvalues {
			if !lvalue.Under("req.") || isFastlysOwn(lvalue) {
				continue
			}
			fates := map[string]*writeFate{}
			for write := range userAccesses(lvalue.Writes, offDeliveryNode) {
				states, field := p.FetchNodeStates(write.Step), write.Field()
				if states == 0 || unsetsOwnHeader(write) {
					continue
				}
				if fates[field] == nil {
					fates[field] = fateOf(p, lvalue, field)
				}
				fates[field].judge(write, states)
			}
		}
	},
}

// offDeliveryNode holds the states that may run on the fetch node.
const offDeliveryNode builtin.Scope = 1<<builtin.Hit | 1<<builtin.Miss | 1<<builtin.Pass | 1<<builtin.Fetch |
	1<<builtin.Error

// isFastlysOwn reports whether Fastly's code and templates keep the header.
func isFastlysOwn(header *flow.Lvalue) bool {
	return header.Under("req.http.fastly-cachetype", "req.http.fastly-tmp-", "req.http.fastly-force-shield",
		"req.http.fastly-restart-on-error", "req.http.fastly-vary-string")
}

// unsetsOwnHeader reports whether a write unsets a header that only the fetch node sets.
func unsetsOwnHeader(write *flow.Access) bool {
	if write.Value != nil {
		return false
	}
	sets := func(other *flow.Access) bool { return other.Value != nil }
	return exists(userAccesses(write.Lvalue.Writes, offDeliveryNode), sets) &&
		!exists(userAccesses(write.Lvalue.Writes, builtin.Recv.Scope()), sets)
}

// A writeFate is what is known of the readers of one lvalue, or of one subfield.
type writeFate struct {
	*pass
	lvalue *flow.Lvalue
	field  string
	// missed is a read on the delivery node that a write cannot reach, or nil.
	missed      *flow.Access
	missedState builtin.State
	// restored says that vcl_deliver takes the value from the response.
	restored                  bool
	readers, restarts, raises lookaheads
}

func fateOf(p *pass, lvalue *flow.Lvalue, field string) *writeFate {
	f := &writeFate{pass: p, lvalue: lvalue, field: field}
	f.restored = exists(userAccesses(lvalue.Writes, builtin.Deliver.Scope()), func(w *flow.Access) bool {
		return slices.ContainsFunc(w.Inputs(), func(input *flow.Lvalue) bool { return input.Under("resp.http.") })
	})
	overwritten := false
	if exists(slices.Values(lvalue.Writes), func(w *flow.Access) bool { return w.In(builtin.Deliver) }) {
		overwritten = p.Ending(p.Inherited(builtin.Deliver, flow.Always, lvalue), builtin.ReturnDeliver,
			builtin.NoAction) == 0
	}
	if f.findMissed(builtin.Deliver, flow.Always) || !overwritten && f.findMissed(builtin.Log, flow.Always) {
		return f
	}
	if restart := p.restart(); restart != nil && !restart.Fastly {
		_ = f.findMissed(builtin.Recv, flow.AfterRestart) || f.findMissed(builtin.Hash, flow.AfterRestart)
	}
	return f
}

func (f *writeFate) findMissed(state builtin.State, when flow.When) bool {
	inherited := sync.OnceValue(func() *flow.Paths { return f.Inherited(state, when, f.lvalue) })
	f.missedState, f.missed = state, first(slices.Values(f.lvalue.Reads), func(read *flow.Access) bool {
		// Of Fastly's code, only log formats are the user's concern.
		notTheUsers := read.Fastly && state != builtin.Log
		if notTheUsers || read.When(state)&when == flow.Never || !read.Overlaps(f.field) {
			return false
		}
		return len(f.lvalue.Writes) == 1 || inherited().Reach(read.Step)
	})
	return f.missed != nil
}

// isMissedLater reports whether the delivery node goes on to look for what was written.
// vcl_recv and vcl_hash come after the write only by a restart.
func (f *writeFate) isMissedLater(write *flow.Access, states builtin.Scope) bool {
	if f.missed == nil || f.restored {
		return false
	}
	return f.missedState > builtin.Hash || f.restartsAfter(write, states)
}

func (f *writeFate) judge(write *flow.Access, states builtin.Scope) {
	name := spelling(write)
	var found *finding
	switch {
	case f.readOnFetchNode(write, states) && !f.isMissedLater(write, states):
		return
	case f.missed != nil:
		found = f.reportf(spanOf(write), "this write to %s is lost before %s reads it", name, f.missedState.Sub()).
			related(spanOf(f.missed), "read on the delivery node")
		found.Help = f.carryingHelp(write, states)
	case f.Opaque&offDeliveryNode != 0 || write.Scope()&^offDeliveryNode != 0 && len(f.lvalue.Reads) > 0:
		// It may be read out of sight, or be meant for the helper's other callers.
		return
	default:
		found = f.reportf(spanOf(write), "this write to %s is lost: nothing reads it on the fetch node", name)
		if found.Help = f.carryingHelp(write, states); states&scopeOf(builtin.Miss, builtin.Pass) != 0 {
			found.helpf("to change what the origin receives, write to be%s", name)
		}
		if f.program.Service.Fragment && (states&scopeOf(builtin.Fetch, builtin.Error) == 0 || f.raisesAfter(write)) {
			found.harmless().Message = fmt.Sprintf("this write to %s is lost, unless another snippet reads it "+
				"on the fetch node", name)
		}
	}
	if raises := f.RaisedOnFetchNode(write.Step); states == builtin.Error.Scope() && len(raises) > 0 {
		found.related(raises[0].Span, "raised on the fetch node")
	}
	found.label("written on the fetch node").note("the fetch node works on a copy of req; only the response comes back")
}

// carryingHelp says how to get a value to the delivery node. What is put on a
// response is cached and sent to clients, so a request's own secrets never are.
func (f *writeFate) carryingHelp(write *flow.Access, states builtin.Scope) string {
	header, ok := strings.CutPrefix(spelling(write), "req.http.")
	const thenRead = ", and read resp.http.%[1]s in vcl_deliver"
	switch {
	case f.missed != nil && f.missedState <= builtin.Hash || f.restartsAfter(write, states):
		return "make the change, and the restart, in vcl_deliver"
	case !ok || write.Value == nil || isSecret(write.Lvalue) || write.DependsOn(isSecret) || f.storesPerRequest(write):
		return "make the change in vcl_deliver or vcl_recv"
	case states.Has(builtin.Fetch):
		return fmt.Sprintf("set beresp.http.%s here"+thenRead, header)
	case states.Has(builtin.Error):
		return fmt.Sprintf("set obj.http.%s here"+thenRead, header)
	case states.Has(builtin.Hit):
		return "write it in vcl_deliver, where fastly_info.state tells a hit"
	}
	return fmt.Sprintf("copy it to beresp.http.%s in vcl_fetch"+thenRead, header)
}

// isSecret reports whether a header's name says that it is for one client alone.
func isSecret(header *flow.Lvalue) bool {
	return hasWord(header, "cookie", "authorization", "auth", "token", "secret", "session", "password", "jwt",
		"signature")
}

// readOnFetchNode reports whether the value may be used before the node answers.
func (f *writeFate) readOnFetchNode(write *flow.Access, states builtin.Scope) bool {
	if f.varies() || f.isSetting(states) {
		return true
	}
	return f.readers.follows(write, states, func(state builtin.State) *flow.Lookahead {
		return f.Seek(state, func(s *flow.Step) bool { return s.Read(f.lvalue) != nil || f.leadsToReader(s, state) })
	})
}

func (f *writeFate) restartsAfter(write *flow.Access, states builtin.Scope) bool {
	return f.restarts.follows(write, states, func(state builtin.State) *flow.Lookahead {
		return f.Seek(state, func(s *flow.Step) bool { return s.Action == builtin.ReturnRestart && !s.Fastly })
	})
}

// raisesAfter reports whether vcl_fetch can go on from a write to vcl_error, on the same node.
func (f *writeFate) raisesAfter(write *flow.Access) bool {
	return f.raises.follows(write, builtin.Fetch.Scope(), func(state builtin.State) *flow.Lookahead {
		return f.Seek(state, func(s *flow.Step) bool { return s.Action == builtin.ReturnError && !s.Fastly })
	})
}

// lookaheads keeps one search for each state, made when it is first needed.
type lookaheads [builtin.NumStates]*flow.Lookahead

// follows reports whether what seek looks for can come after write in one of states.
func (l *lookaheads) follows(write *flow.Access, states builtin.Scope, seek func(builtin.State) *flow.Lookahead) bool {
	for state := range states.States() {
		if l[state] == nil {
			l[state] = seek(state)
		}
		if l[state].After(write.Step) != nil {
			return true
		}
	}
	return false
}

// leadsToReader reports whether a step ends state for one that uses the lvalue.
func (f *writeFate) leadsToReader(s *flow.Step, state builtin.State) bool {
	var later builtin.Scope
	switch {
	case s.Kind != flow.Exit:
		return false
	case s.Action == builtin.ReturnError:
		later = builtin.Error.Scope()
	case s.Action == builtin.ReturnPass && (state == builtin.Hit || state == builtin.Miss):
		return true // bereq is copied again
	case state == builtin.Miss || state == builtin.Pass:
		later = scopeOf(builtin.Fetch, builtin.Error)
	}
	return exists(slices.Values(f.lvalue.Reads), func(read *flow.Access) bool {
		// The redirect to TLS in #FASTLY error reads the URL, but not for this request.
		return read.Scope()&later != 0 && (!read.Fastly || !read.In(builtin.Error))
	})
}

// isSetting reports whether the fetch node itself may act on the value.
func (f *writeFate) isSetting(states builtin.Scope) bool {
	if f.lvalue.Name == "req.backend" {
		return states&scopeOf(builtin.Hit, builtin.Miss, builtin.Pass) != 0
	}
	return !f.lvalue.Under("req.http.", "req.url", "req.method")
}

// varies reports whether the lvalue is a header by which the object is stored.
func (f *writeFate) varies() bool {
	header, ok := strings.CutPrefix(f.lvalue.Name, "req.http.")
	return ok && f.variesOn(header)
}
