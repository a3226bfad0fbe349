package rules

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var noEffect = &Rule{
	Name:     "no-effect",
	Severity: diag.Warning,
	Summary:  "a statement compiles, but can change nothing on Fastly",
	Doc: `Fastly accepts these statements and does nothing with them:

- A write to a message that every path then throws away. error, restart and
  deliver_stale drop beresp, so nothing is cached and no header is kept. restart
  drops resp and obj, and error drops bereq.
- A write that comes too late, and that nothing reads: to resp in vcl_log, to bereq
  in vcl_fetch, to req in vcl_pass, where bereq is already copied, to req.hash in
  vcl_error, to req.url or req.backend once the backend has been asked, and to
  Surrogate-Key or Surrogate-Control in vcl_deliver of a service with no shield.
- A TTL for a synthetic response, which is never cached.
- A backend that is chosen before a restart, when vcl_recv always chooses again.
- A TTL for a status that is not cached, such as 403 or 503, without
  "set beresp.cacheable = true;". Changing beresp.status does not make it so. A TTL
  of up to 5 seconds, as in Fastly's boilerplate, is left alone.
- esi anywhere but in vcl_fetch.`,
	run: onValues(func(p *valuesPass) {
		dropped := map[*flow.Step]source.Span{}
		for sub, steps := range p.Subs() {
			// What is written before the lookup always has an effect.
			early := sub.Scope&^scopeOf(builtin.Recv, builtin.Hash) == 0
			for _, s := range steps {
				_, isESI := s.Node.(*check.ESI)
				isLateWrite := !early && s.Write != nil && s.Write.Lvalue.Name != ""
				switch {
				case !isESI && !isLateWrite, s.Fastly, s.Scope() == 0, !p.Reached(s):
				case isLateWrite:
					judgeEffect(p, s.Write, dropped)
				case !s.In(builtin.Fetch) && p.SeesAll():
					p.draftf(s, s.Span, "esi has no effect outside vcl_fetch").helpf("move it to vcl_fetch")
				}
			}
		}
	}),
}

// judgeEffect reports a write that has no effect. Dropped holds the write that
// was reported for each exit: one exit is one cause, however many it drops.
func judgeEffect(p *valuesPass, write *flow.Access, dropped map[*flow.Step]source.Span) {
	if exit := discardedBy(p, write); exit != nil {
		if earlier, ok := dropped[exit]; !ok || earlier == write.Span {
			dropped[exit] = write.Span
			reportDiscarded(p, write, exit)
		}
	} else if why, help := tooLate(p, write); why != "" {
		p.draftf(write.Step, spanOf(write), "this write to %s has no effect: %s", spelling(write), why).
			helpf("%s", help)
	} else if isUncachedTTL(p, write) {
		p.draftf(write.Step, spanOf(write),
			"this TTL has no effect: Fastly does not cache a response with this status").
			note("beresp.cacheable starts true only for 200, 203, 300, 301, 302, 404 and 410").
			helpf("add: set beresp.cacheable = true;")
	}
}

func messageOf(lvalue *flow.Lvalue) string {
	message, _, _ := strings.Cut(lvalue.Name, ".")
	return message
}

// discardedBy returns an exit that drops the message of a write, if every path from it has one.
func discardedBy(p *valuesPass, write *flow.Access) *flow.Step {
	var drops []builtin.Action
	switch message := messageOf(write.Lvalue); {
	case write.Value == nil || turnsOff(write) || write.Lvalue.Name == "beresp.saintmode":
	case message == "beresp":
		drops = []builtin.Action{builtin.ReturnError, builtin.ReturnRestart, builtin.ReturnDeliverStale}
	case message == "bereq" && write.Scope()&^scopeOf(builtin.Miss, builtin.Pass) == 0:
		drops = []builtin.Action{builtin.ReturnError, builtin.ReturnDeliverStale}
	case message == "resp", message == "obj" && write.Scope() == builtin.Error.Scope():
		drops = []builtin.Action{builtin.ReturnRestart}
	}
	// Unlike the others, bereq can still be read after it has been dropped.
	isReadLater := write.Lvalue.Under("bereq.") && isReadIn(write.Lvalue, builtin.Error, builtin.Deliver, builtin.Log)
	if drops == nil || isReadLater {
		return nil
	}
	exits, all := p.AllPathsMeet(write.Step, func(s *flow.Step) values.Verdict {
		switch p.Spend(1); {
		case mayRead(s, write.Lvalue):
			return values.Escaped
		case s.Kind == flow.Exit && slices.Contains(drops, s.Action):
			return values.Met
		}
		return values.GoOn
	})
	if !all {
		return nil
	}
	return exits[0]
}

// turnsOff reports whether a write asks only for what dropping the response does anyway.
func turnsOff(write *flow.Access) bool {
	switch n := write.Value.(type) {
	case *check.BoolLit:
		return !n.Value
	case *check.RTimeLit:
		return n.Value <= 0
	}
	return false
}

func reportDiscarded(p *valuesPass, write *flow.Access, exit *flow.Step) {
	message := messageOf(write.Lvalue)
	found := p.draftf(write.Step, spanOf(write), "this write to %s has no effect: every path then drops %s",
		spelling(write), message).related(exit.Span, message+" is dropped here")
	switch {
	case exit.Action == builtin.ReturnRestart:
		found.helpf("only req outlasts a restart: keep the value there")
	case exit.Action == builtin.ReturnError && message == "beresp":
		found.note("vcl_error builds a new response, which is never cached").
			helpf("deliver the response in place of raising an error, or write to obj in vcl_error")
	default:
		found.helpf("remove it")
	}
}

func isReadIn(lvalue *flow.Lvalue, states ...builtin.State) bool {
	return slices.ContainsFunc(lvalue.Reads, func(read *flow.Access) bool {
		return read.Scope()&scopeOf(states...) != 0 && (!read.Fastly || !read.In(builtin.Error))
	})
}

// tooLate says why a write comes after Fastly has used its lvalue, and what to do. Both are empty if it does not.
func tooLate(p *valuesPass, write *flow.Access) (why, help string) {
	lvalue, scope := write.Lvalue, write.Scope()
	only := func(states ...builtin.State) bool { return scope&^scopeOf(states...) == 0 }
	unread := func(states ...builtin.State) bool { return p.SeesAll() && !isReadIn(lvalue, states...) }
	afterFetch := []builtin.State{builtin.Fetch, builtin.Error, builtin.Deliver, builtin.Log}
	switch message := messageOf(lvalue); {
	case lvalue.Name == "req.hash" && only(builtin.Error):
		return "the key is made in vcl_hash", "move it to vcl_hash"
	case lvalue.Name == "obj.ttl" && !turnsOff(write) && only(builtin.Error) && unread(builtin.Error, builtin.Log):
		return "a synthetic response is never cached", "set Cache-Control for browsers, or cache the backend's response"
	case lvalue.Under("resp.http.surrogate-") && only(builtin.Deliver) && isForThisCache(p, write):
		return "the response is already cached", "write to be" + spelling(write) + " in vcl_fetch"
	case message == "resp" && only(builtin.Log) && unread(builtin.Log):
		return "the response has been sent", "move it to vcl_deliver"
	case message == "bereq" && only(builtin.Fetch) && unread(afterFetch...):
		return "the backend has been asked", "move it to vcl_miss and vcl_pass"
	case message != "req" || !unread(afterFetch...):
	case lvalue.Name == "req.backend" && only(afterFetch...) && !readsBackend(p, afterFetch):
		if !restartsByHand(p) {
			return "the backend has been asked", "choose the backend in vcl_recv"
		} else if choosesBackendAgain(p) {
			return "vcl_recv chooses again after a restart", "choose the backend in vcl_recv, when req.restarts > 0"
		}
	case p.restart() != nil:
	case lvalue.Name == "req.url" && only(afterFetch...):
		return "the request has been answered, and is not restarted", "rewrite it in vcl_recv, or restart"
	case only(builtin.Pass) && lvalue.Under("req.http.", "req.url") && !isFastlysOwn(lvalue) && unread(builtin.Pass):
		return "bereq was copied from req before vcl_pass", "write to be" + spelling(write)
	}
	return "", ""
}

// isForThisCache reports whether a surrogate header is made up for every client, with no shield's edge to read it.
func isForThisCache(p *valuesPass, write *flow.Access) bool {
	copies := slices.ContainsFunc(write.Reads, func(read *flow.Access) bool {
		return read.Lvalue != write.Lvalue && strings.Contains(read.Lvalue.Name, ".http.surrogate-")
	})
	return write.Value != nil && !copies && p.program.Service.Described && !p.hasShield() &&
		!tested(p.Enclosing(write.Step), func(lvalue *flow.Lvalue) bool {
			return lvalue.Under("req.http.", "fastly.ff.", "client.")
		})
}

func restartsByHand(p *valuesPass) bool {
	return p.restart() != nil || len(p.Lvalue("req.http.fastly-restart-on-error").Writes) > 0
}

func readsBackend(p *valuesPass, states []builtin.State) bool {
	return slices.ContainsFunc(p.Lvalues, func(lvalue *flow.Lvalue) bool {
		return lvalue.Under("req.backend.") && isReadIn(lvalue, states...)
	})
}

// choosesBackendAgain reports whether a restarted vcl_recv replaces req.backend unread, on every path.
func choosesBackendAgain(p *valuesPass) bool {
	backend := p.Lvalue("req.backend")
	inherited := p.Inherited(builtin.Recv, flow.AfterRestart, backend)
	return p.program.Service.Described &&
		p.Ending(inherited, builtin.NoAction, builtin.ReturnLookup, builtin.ReturnPass) == 0 &&
		!slices.ContainsFunc(backend.Reads, func(read *flow.Access) bool { return inherited.Reach(read.Step) })
}

// isUncachedTTL reports whether a write gives a TTL only to responses that are not cacheable.
func isUncachedTTL(p *valuesPass, write *flow.Access) bool {
	const boilerplateTTL = 5 * time.Second
	ttl, ok := write.Value.(*check.RTimeLit)
	if write.Lvalue.Name != "beresp.ttl" || ok && ttl.Value <= boilerplateTTL {
		return false
	}
	status := originsStatus(p, write.Step)
	if status == nil || !p.SeesAll() || status.MayBe(http.StatusPartialContent) ||
		slices.ContainsFunc(builtin.CacheableStatuses(), func(code int) bool { return status.MayBe(int64(code)) }) {
		return false
	}
	return !slices.ContainsFunc(p.Lvalue("beresp.cacheable").Writes, func(w *flow.Access) bool {
		other := originsStatus(p, w.Step)
		return !turnsOff(w) && (other == nil || other.Overlaps(status))
	})
}

// originsStatus returns what the backend's status can be at a step, or nil if that is not known.
func originsStatus(p *valuesPass, s *flow.Step) *values.Value {
	status := p.Variable(s, p.Lvalue("beresp.status"))
	if status != nil && status.OneWrite {
		s = status.Write
		status = p.Variable(s, p.Lvalue("beresp.status"))
	}
	// After a join, the status may be one that an earlier branch wrote.
	rewritten := slices.ContainsFunc(p.Lvalue("beresp.status").Writes, func(w *flow.Access) bool {
		return w.Sub() != s.Sub() || w.Index() < s.Index()
	})
	if rewritten {
		return nil
	}
	return status
}
