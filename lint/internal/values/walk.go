package values

import (
	"cmp"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// exits holds the values with which the state being walked ends, by action.
type exits struct {
	by [builtin.ReturnChallenge + 1]env
	// raised is the statuses of its error statements, or nil.
	raised *Value
}

// walk carries the values at a subroutine's start through its steps. It returns
// those with which it comes back to its caller, and its result.
func (a *Analysis) walk(r *routine, entry env) (returned env, result *Value) {
	a.budget -= len(r.steps)
	r.walked = r.walked || !a.rehearsing
	base := len(a.pending)
	a.pending = append(a.pending, make([]env, len(r.steps))...)
	a.pending[base] = env{shared: entry.shared, reached: true}
	for i, s := range r.steps {
		e, rec := a.pending[base+i], &r.records[i]
		if rec.afterGap {
			e = blind
			a.leaveAnyhow()
		}
		if !e.reached {
			continue
		}
		e = a.deleteCookies(s, e)
		if !a.rehearsing {
			if !rec.before.reached {
				a.noteUnassigned(s, e)
			}
			rec.before = a.join(rec.before, e)
		}
		switch s.Kind {
		case flow.Exit:
			a.leave(s, rec, e)
			continue
		case flow.Return:
			returned, result = a.join(returned, e), a.joinResult(result, s, rec, e)
			continue
		case flow.Unknown:
			// It may hold a return of its own.
			returned, result = blind, anyOf(r.sub.Result)
		}
		holds, fails := a.cross(s, rec, e)
		if s.Kind == flow.Test && !a.rehearsing {
			if rec.outcomes == 0 && holds.reached != fails.reached {
				a.settledIn[s] = e
			}
			rec.outcomes |= outcomesOf(holds, fails)
		} else if s.Kind == flow.Test && a.second != nil {
			a.noteSecondLook(s, e, outcomesOf(holds, fails))
		}
		a.send(a.pending[base:], s, holds, fails)
	}
	a.pending = a.pending[:base]
	return returned, result
}

// noteUnassigned keeps the user's reads of locals that are as they were declared.
func (a *Analysis) noteUnassigned(s *flow.Step, e env) {
	if e.locals == nil || s.Fastly {
		return
	}
	for _, read := range s.Reads {
		if local, ok := read.Expr.(*check.LocalRef); ok && e.locals.get(local.Local.Index).Unassigned() {
			a.unassigned = append(a.unassigned, read)
		}
	}
}

func outcomesOf(holds, fails env) (outcomes Outcomes) {
	if holds.reached {
		outcomes |= Holds
	}
	if fails.reached {
		outcomes |= Fails
	}
	return outcomes
}

// send adds the values on a step's edges to those that wait where they lead.
func (a *Analysis) send(pending []env, s *flow.Step, holds, fails env) {
	if to := (flow.Edge{Step: s, Holds: true}).Target(); to != nil {
		pending[to.Index()] = a.join(pending[to.Index()], holds)
	}
	if to := (flow.Edge{Step: s}).Target(); to != nil {
		pending[to.Index()] = a.join(pending[to.Index()], fails)
	}
}

// cross returns the values on the edges of a step that goes on to another.
func (a *Analysis) cross(s *flow.Step, rec *record, e env) (holds, fails env) {
	switch s.Kind {
	case flow.Test:
		return a.ask(rec.question, e)
	case flow.Do:
		if rec.templated {
			return blind, env{}
		}
		e = a.do(s, e)
	case flow.Call:
		e = a.enter(s, e)
	case flow.LeaveMacro:
		e = a.allowForSnippets(e)
	case flow.Unknown:
		e = blind
		a.leaveAnyhow()
	}
	return e, env{}
}

// enter returns the values after a call. Nothing is assumed of the arguments:
// a test that one caller's constant settles is no mistake.
func (a *Analysis) enter(s *flow.Step, e env) env {
	typed, _ := s.Node.(*check.SubCall)
	var callee *routine
	if typed != nil {
		callee = a.routines[typed.Sub]
	} else {
		callee = a.routines[s.Node.(*check.Call).Sub]
	}
	if a.budget < 0 {
		a.walkBlind(callee)
		a.leaveAnyhow()
		a.noteResult(typed, anyOf(callee.sub.Result))
		return env{locals: e.locals, reached: true}
	}
	after, result := a.walk(callee, e)
	after.locals = e.locals
	if typed == nil {
		return after
	}
	// The rest of the expression may be evaluated before the call, or without it.
	a.noteResult(typed, result)
	return a.join(e, after)
}

func (a *Analysis) noteResult(call *check.SubCall, result *Value) {
	if a.results[call] = result; result == nil || a.rehearsing {
		return
	}
	a.allResults[call] = result.join(cmp.Or(a.allResults[call], result))
}

// walkBlind makes a subroutine's records hold whoever calls it.
func (a *Analysis) walkBlind(r *routine) {
	if !r.walkedBlind && !a.rehearsing {
		r.walkedBlind = true
		a.walk(r, blind)
	}
}

func (a *Analysis) joinResult(result *Value, s *flow.Step, rec *record, e env) *Value {
	v := anyOf(s.Sub().Result)
	if v == nil {
		return nil
	}
	if n, ok := s.Node.(*check.Return); ok && n.Value != nil && n.Value.Type() == s.Sub().Result && !rec.templated {
		// Nobody knows whether a result that is not set stays so.
		v = a.eval(s, n.Value, e)
		v = a.written(s, v.join(v.orEmpty()))
	}
	if result == nil {
		return v
	}
	return result.join(v)
}

// The statuses of the errors that Fastly raises by itself, and for a service's settings.
var (
	failure  = &Value{ranges: []interval{{500, 599}}}
	reserved = &Value{ranges: []interval{{800, 999}}}
)

func (a *Analysis) leave(s *flow.Step, rec *record, e env) {
	if s.Fastly && s.Node != nil && a.isSetAside(s) {
		return
	}
	if raise, ok := s.Node.(*check.Error); ok {
		status := failure
		if rec.templated || raise.Status != nil && raise.Status.Type() != builtin.Integer {
			status = anyNumber
		} else if code, ok := number(raise.Status); ok && a.exits.raised != nil && a.exits.raised.MayBe(code) {
			status = nil
		} else if raise.Status != nil {
			status = a.eval(s, raise.Status, e)
		}
		a.exits.raised = joinStatuses(a.exits.raised, status)
	}
	e.locals = nil
	a.exits.by[s.Action] = a.join(a.exits.by[s.Action], e)
}

// isSetAside reports whether an exit of Fastly's code is too rare to count. The
// deliver macro returns for status 550, which would hide from vcl_log all that
// vcl_deliver does. The error macro restarts for Fastly-Restart-On-Error, which
// would hide from a second look all that vcl_recv does.
func (a *Analysis) isSetAside(exit *flow.Step) bool {
	if exit.Action == builtin.ReturnRestart {
		return a.second != nil && exit.Sub() == a.program.States[builtin.Error]
	}
	if exit.Index() == 0 {
		return false
	}
	compare, ok := a.routines[exit.Sub()].steps[exit.Index()-1].Node.(*check.Compare)
	if !ok || compare.Op != parse.Equal || flow.VariableName(compare.X) != "resp.status" {
		return false
	}
	status, _ := number(compare.Y)
	return status == statusNotCached
}

// statusNotCached is how Fastly answers Fastly-Check-SHA1 for an object that it lacks.
const statusNotCached = 550

// leaveAnyhow allows for code that may end the state in any way.
func (a *Analysis) leaveAnyhow() {
	for action := range a.exits.by {
		a.exits.by[action] = blind
	}
	a.exits.raised = anyNumber
}

func joinStatuses(v, w *Value) *Value {
	switch {
	case v == nil:
		return w
	case w == nil:
		return v
	}
	return &Value{ranges: joinRanges(v.ranges, w.ranges)}
}
