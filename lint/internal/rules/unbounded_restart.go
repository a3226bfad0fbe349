package rules

import (
	"net/http"
	"slices"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var unboundedRestart = &Rule{
	Name:     "unbounded-restart",
	Severity: diag.Warning,
	Summary:  "a restart changes nothing that could stop it from happening again",
	Doc: `A request may restart three times; the fourth try ends in a 503. A restart whose
conditions come out the same each time uses them all up, sends the origin four
requests for one, and hides the real response. Bound it:

    if (resp.status == 502 && req.restarts == 0) {
      restart;
    }

A restart is not reported if it depends on stale.exists or on a flag that it sets,
if it tests the response and changes the URL or the backend, or if vcl_recv
raises an error after a restart. A setting whose condition is req.restarts > 0
counts as such a change.`,
	run: func(p *pass) {
		bySettings := sync.OnceValue(func() []*flow.Lvalue { return changedBySettings(p) })
		for _, s := range p.Exits {
			if s.Action != builtin.ReturnRestart || s.Fastly {
				continue
			}
			if repeatsToTheLimit(p, s) && !canStopItself(p, s, bySettings()) {
				p.reportf(s.Span,
					"nothing changes to stop this restart, so it repeats until the request fails with a 503").
					note("Fastly allows three restarts").
					helpf("add req.restarts == 0 to the condition")
			}
		}
	},
}

// repeatsToTheLimit reports whether req.restarts leaves a restart free to run every time.
func repeatsToTheLimit(p *pass, restart *flow.Step) bool {
	runsAlways := func(s *flow.Step) bool {
		for state := range s.Scope().States() {
			if s.When(state).EveryTry() {
				return true
			}
		}
		return false
	}
	if !runsAlways(restart) || p.Opaque&(restart.Scope()|builtin.Recv.Scope()) != 0 {
		return false
	}
	givesUp := func(raise *flow.Step) bool { return raise.When(builtin.Recv)&flow.BeforeRestart == flow.Never }
	if !restart.In(builtin.Recv) && exists(p.exits(builtin.Recv, builtin.ReturnError), givesUp) {
		return false
	}
	if restart.Scope() == builtin.Error.Scope() && !p.Handling(http.StatusServiceUnavailable).Reach(restart) {
		return slices.ContainsFunc(p.Raised(restart), runsAlways)
	}
	return true
}

func canStopItself(p *pass, restart *flow.Step, bySettings []*flow.Lvalue) bool {
	causes := []*flow.Step{restart}
	if restart.In(builtin.Error) {
		causes = append(causes, p.Raised(restart)...)
	}
	changes := append([]*flow.Lvalue{p.Lvalue("req.restarts"), p.Lvalue("stale.exists")}, bySettings...)
	for _, cause := range causes {
		for _, write := range cause.LeadUp() {
			if write.Lvalue.Under("req.", "beresp.saintmode", "client.") {
				changes = append(changes, write.Lvalue)
			}
		}
	}
	changed := p.Influenced(changes...)
	isError := func(n check.Node) bool { _, ok := n.(*check.Error); return ok }
	mayDiffer := func(read *flow.Access) bool {
		_, counted := flow.Decide(read.Node, "req.restarts", 0) // repeatsToTheLimit has weighed these
		return changed[read.Lvalue] && !counted
	}
	for guard := range p.Guards(causes...) {
		// An earlier branch that only restarts is no way out.
		if exists(guard.Reads(), mayDiffer) &&
			(guard.Branch != flow.Passed || exitsEarly(guard) || holds(guard.Stmt, isError)) {
			return true
		}
	}
	if restart.Scope() == builtin.Recv.Scope() {
		return false
	}
	// Another request may get another response, and a snippet's flag may be read elsewhere.
	for lvalue := range changed {
		if lvalue.Under("req.url", "req.backend", "req.http.host", "req.method",
			"req.hash", "bereq.", "beresp.saintmode") ||
			lvalue.Under("req.http.") && (p.program.Service.Fragment || steersRecv(p, lvalue)) {
			return true
		}
	}
	return false
}

// changedBySettings returns what a setting of the service, such as a header with
// the condition "req.restarts > 0", writes only after a restart. That is Fastly's
// code, which [flow.Graph.Influenced] does not follow.
func changedBySettings(p *pass) (changed []*flow.Lvalue) {
	for s := range p.StepsIn(scopeOf(builtin.Recv, builtin.Miss, builtin.Pass)) {
		if !s.Fastly || s.Write == nil {
			continue
		}
		when := s.When(builtin.Recv) | s.When(builtin.Miss) | s.When(builtin.Pass)
		if when != flow.Never && when&flow.BeforeRestart == flow.Never {
			changed = append(changed, s.Write.Lvalue)
		}
	}
	return changed
}

// steersRecv reports whether a header decides how vcl_recv ends.
func steersRecv(p *pass, header *flow.Lvalue) bool {
	if len(header.Reads) == 0 {
		return false
	}
	exits := slices.Collect(p.exits(builtin.Recv, builtin.ReturnPass, builtin.ReturnLookup, builtin.ReturnError))
	return tested(p.Enclosing(exits...), named(header.Name))
}
