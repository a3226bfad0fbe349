package values

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A lifecycle walks the states in the order in which a request meets them.
type lifecycle struct {
	*Analysis
	// stored holds the values with which vcl_fetch lets any request's response through.
	stored env
	// sent holds those with which the last try went to its backend.
	sent env
}

func (a *Analysis) walkService() {
	l := lifecycle{Analysis: a, stored: blind}
	if a.isPartial() {
		for state := range builtin.Everywhere.States() {
			a.walkBlind(a.routines[a.program.States[state]])
		}
	} else {
		l.walkRequests()
	}
	for _, sub := range slices.Backward(a.program.Subs) {
		if r := a.routines[sub]; a.unseenCode || sub.Unreached && !r.walked {
			a.walkBlind(r)
		}
	}
}

func (l *lifecycle) walkRequests() {
	// An outer request takes on the count of restarts and the response of its first block.
	segmented := len(l.graph.Lvalue("req.enable_segmented_caching").Writes) > 0
	if !segmented {
		l.rehearseFetch()
	}
	if segmented || !l.mindsRestarts() {
		// What a restart leaves, a client can send: one walk covers them all.
		l.outOfRestarts(l.try(l.with(blind, restartsSlot, between(0, builtin.MaxRestarts))))
	} else {
		restarted := l.try(l.with(blind, restartsSlot, between(0, 0)))
		for count := int64(1); count <= builtin.MaxRestarts && restarted.reached; count++ {
			restarted = l.try(l.with(restarted, restartsSlot, between(count, count)))
		}
		l.outOfRestarts(restarted)
	}
	l.lookAgain()
}

// mindsRestarts reports whether the user's code restarts, or asks whether that has happened.
func (l *lifecycle) mindsRestarts() bool {
	return slices.ContainsFunc(l.graph.Lvalue("req.restarts").Reads, func(r *flow.Access) bool { return !r.Fastly }) ||
		slices.ContainsFunc(l.graph.Exits, func(s *flow.Step) bool {
			return s.Action == builtin.ReturnRestart && !s.Fastly
		})
}

// rehearseFetch finds what holds of every stored response. A hit delivers what
// another request fetched, so nothing can be assumed of that request.
func (l *lifecycle) rehearseFetch() {
	if !slices.ContainsFunc(l.slots.all, func(s slot) bool { return s.isOf(builtin.Resp) }) {
		return
	}
	l.rehearsing = true
	fetch := l.run(builtin.Fetch, blind)
	l.rehearsing = false
	l.stored = l.by(fetch, builtin.NoAction, builtin.ReturnDeliver, builtin.ReturnPass, builtin.ReturnHitForPass)
}

// try walks a request from vcl_recv to vcl_log, and returns the values with which it restarts.
func (l *lifecycle) try(arriving env) (restarted env) {
	const (
		none, pass, deliver   = builtin.NoAction, builtin.ReturnPass, builtin.ReturnDeliver
		raise, stale, restart = builtin.ReturnError, builtin.ReturnDeliverStale, builtin.ReturnRestart
	)
	recv := l.run(builtin.Recv, arriving)
	hash := func(actions ...builtin.Action) env {
		return l.by(l.run(builtin.Hash, l.by(recv, actions...)), none, builtin.ReturnHash)
	}
	lookedUp := hash(none, builtin.ReturnLookup)
	passed := hash(none, pass, builtin.ReturnPipe, builtin.ReturnUpgrade, builtin.ReturnChallenge)
	refused := hash(raise)
	if l.second != nil {
		refused, recv.by[restart] = env{}, env{}
	}

	hit := l.run(builtin.Hit, lookedUp)
	miss := l.run(builtin.Miss, lookedUp)
	// A lookup that finds a hit-for-pass marker goes straight to vcl_pass.
	passing := l.run(builtin.Pass, l.joinAll(passed, lookedUp, hit.by[pass], miss.by[pass]))
	sent := l.join(l.by(miss, none, builtin.ReturnFetch), l.by(passing, none, pass))
	l.sent = sent
	fetch := l.run(builtin.Fetch, sent)
	fetched := l.by(fetch, none, deliver, pass, builtin.ReturnHitForPass, stale)

	// Fastly itself fails a lookup, a fetch, and a deliver_stale with nothing stale.
	failing := l.joinAll(refused, lookedUp, sent, fetched, hit.by[raise], l.by(miss, raise, stale),
		passing.by[raise], fetch.by[raise])
	status := joinStatuses(failure, reserved)
	for _, from := range []*exits{recv, hit, miss, passing, fetch} {
		status = joinStatuses(status, from.raised)
	}
	failed := l.runError(failing, status)

	// What the fetch node writes to req is lost, so the request may come back as
	// it was handed off. A 304 from the backend skips vcl_fetch.
	delivered := l.run(builtin.Deliver, l.joinAll(lookedUp, sent, fetched, l.by(hit, none, deliver), miss.by[stale],
		l.by(failed, none, deliver, stale)))
	l.run(builtin.Log, l.by(delivered, none, deliver))

	restarted = l.joinAll(hit.by[restart], fetch.by[restart], failed.by[restart])
	if restarted.reached {
		restarted = l.join(restarted, lookedUp)
	}
	restarted = l.joinAll(restarted, recv.by[restart], delivered.by[restart])
	if !l.program.Service.Described && l.second == nil {
		// Settings that are not in the files may restart in a macro.
		restarted = l.joinAll(restarted, lookedUp, sent, failing)
	}
	return restarted
}

// outOfRestarts walks a request that asked for one restart too many. Any more are ignored.
func (l *lifecycle) outOfRestarts(e env) {
	if !e.reached {
		return
	}
	every := append([]builtin.Action{builtin.NoAction}, builtin.Error.Actions()...)
	failed := l.runError(l.with(e, restartsSlot, between(builtin.MaxRestarts, builtin.MaxRestarts+1)), failure)
	l.run(builtin.Log, l.by(l.run(builtin.Deliver, l.by(failed, every...)), every...))
}

// runError walks vcl_error. Unless the whole service is described, any status may have been raised.
func (l *lifecycle) runError(e env, status *Value) *exits {
	e = l.carry(builtin.Error, e)
	if index, ok := l.slots.byName["obj.status"]; ok && e.reached && l.program.Service.Described {
		e = l.with(e, index, &Value{ranges: status.ranges})
	}
	return l.walkState(builtin.Error, e)
}

// run walks a state that follows the exit of another.
func (l *lifecycle) run(state builtin.State, e env) *exits {
	return l.walkState(state, l.carry(state, e))
}

func (l *lifecycle) walkState(state builtin.State, e env) *exits {
	l.exits = exits{}
	if e.reached {
		l.walk(l.routines[l.program.States[state]], e)
	}
	return new(l.exits)
}

func (l *lifecycle) by(from *exits, actions ...builtin.Action) (e env) {
	for _, action := range actions {
		e = l.join(e, from.by[action])
	}
	return e
}

func (l *lifecycle) joinAll(envs ...env) (joined env) {
	for _, e := range envs {
		joined = l.join(joined, e)
	}
	return joined
}

// carry returns what is still known when a state begins.
func (l *lifecycle) carry(state builtin.State, e env) env {
	if !e.reached {
		return e
	}
	e = l.forget(e, func(s *slot) bool { return !s.survivesInto(state) })
	switch state {
	case builtin.Miss, builtin.Pass:
		return l.copyTwins(e, "bereq.")
	case builtin.Error:
		return l.replace(e, notSet, func(s *slot) bool { return s.isOf(builtin.Obj) && !isManaged(s.header) })
	case builtin.Deliver:
		return l.copyRemovals(e)
	}
	return e
}

// survivesInto reports whether a state finds the slot as the one before left it.
func (s *slot) survivesInto(state builtin.State) bool {
	switch {
	case s.header == "":
		name := s.lvalue.Name
		return name == "req.url" || name == "req.method" || name == "req.restarts"
	case isManaged(s.header):
		return false
	}
	return s.message == builtin.Req || s.message == builtin.Resp && state == builtin.Log
}

// copyTwins gives each header and the URL of one request the value that it has in the other.
func (l *lifecycle) copyTwins(e env, to string) env {
	for i, s := range l.slots.all {
		if !strings.HasPrefix(s.lvalue.Name, to) {
			continue
		}
		var v *Value
		if twin, ok := l.slots.byName[twinName(s.lvalue.Name)]; ok && !isManaged(s.header) {
			v = e.shared.get(twin)
		}
		e = l.with(e, i, v)
	}
	return e
}

// copyRemovals gives resp the lack of each header that vcl_fetch always
// removes, and that vcl_hit and vcl_error do not set.
func (l *lifecycle) copyRemovals(e env) env {
	if l.unseenCode || l.setsHeadersByName() {
		return e
	}
	for i, s := range l.slots.all {
		if !s.isOf(builtin.Resp) || isManaged(s.header) || len(l.graph.Lvalue("obj.http."+s.header).Writes) > 0 {
			continue
		}
		if v := l.stored.shared.get(l.slots.byName["be"+s.lvalue.Name]); v != nil && v.Removed && v.NeverSet() {
			e = l.with(e, i, v)
		}
	}
	return e
}

func (l *lifecycle) setsHeadersByName() bool {
	return slices.ContainsFunc(l.graph.Funcs, func(call *check.FuncCall) bool { return call.Func.Name == "header.set" })
}

// isManaged reports whether Fastly may add, change or drop a header between two states.
func isManaged(header string) bool {
	switch header {
	case "accept-encoding", "accept-ranges", "age", "cache-control", "cdn-loop", "connection", "date", "etag", "expect",
		"keep-alive", "range", "retry-after", "server", "te", "trailer", "transfer-encoding", "upgrade", "vary", "via",
		"x-compress-hint", "x-timer", "x-varnish":
		return true
	}
	families := []string{"content-", "fastly-", "if-", "proxy-", "x-forwarded-"}
	return slices.ContainsFunc(families, func(prefix string) bool { return strings.HasPrefix(header, prefix) })
}
