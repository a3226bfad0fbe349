package rules

import (
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var repeatsOnShield = &Rule{
	Name:     "repeats-on-shield",
	Severity: diag.Warning,
	Summary:  "an append or a rewrite is made twice: at the shield, or after a restart",
	Doc: `A shield runs the whole service again on the request that the edge sent, and the
edge then runs it on the shield's response. A restart runs vcl_recv again on the
request as it was left. A prefix, an appended value or an added header is then
applied twice. Do it once:

    if (fastly.ff.visits_this_service == 0 && req.restarts == 0) {
      set req.url = "/v2" req.url;
    }

In vcl_miss, vcl_pass and vcl_fetch, test req.backend.is_origin instead. A change is
not reported if the code first tests the value itself, a flag that it sets, or a
header by which the service tells the edge from the shield.`,
	run: func(p *pass) {
		shielded, restart := p.shielded(), p.restart()
		if !shielded && restart == nil {
			return
		}
		for _, lvalue := range p.Lvalues {
			for state := range crossing(lvalue).States() {
				carriedToPOP := sync.OnceValue(func() func(*flow.Access) bool {
					return carriedThrough(p, state, secondPOP(state), lvalue)
				})
				carriedToTry := sync.OnceValue(func() func(*flow.Access) bool {
					return carriedThrough(p, state, flow.AfterRestart, lvalue)
				})
				for write := range userAccesses(lvalue.Writes, state.Scope()) {
					when := write.When(state)
					firstTry := when & flow.BeforeRestart // a restart skips the shield
					twoPOPs := shielded && firstTry&flow.AtEdge != flow.Never && firstTry&flow.AtShield != flow.Never
					twoTries := restart != nil && state == builtin.Recv && firstTry != flow.Never &&
						when&flow.AfterRestart != flow.Never
					if !twoPOPs && !twoTries || !accumulates(write) {
						continue
					}
					twoPOPs = twoPOPs && carriedToPOP()(write)
					repeats := twoPOPs || twoTries && carriedToTry()(write)
					if repeats && !guardsItself(p, write) {
						reportRepeat(p, write, state, twoPOPs, restart)
					}
				}
			}
		}
	},
}

// secondPOP returns the situations in which state runs on what the other POP left.
func secondPOP(state builtin.State) flow.When {
	if state == builtin.Fetch || state == builtin.Deliver {
		return flow.AtEdge & flow.BeforeRestart
	}
	return flow.AtShield & flow.BeforeRestart
}

// carriedThrough returns a test of whether a write builds on the value that state
// was given the second time, and leaves its result for the next POP or the next try.
func carriedThrough(p *pass, state builtin.State, second flow.When, lvalue *flow.Lvalue) func(*flow.Access) bool {
	if !lvalue.Under("req.url", "bereq.url") && isTrail(lvalue) || resetInRecv(p, lvalue) {
		return func(*flow.Access) bool { return false }
	}
	inherited := p.Inherited(state, second, lvalue)
	goesOn := func(s *flow.Step) bool { return s.Kind == flow.Exit && s.Action != builtin.ReturnError }
	kept := p.SeekUntil(state, goesOn, func(e flow.Edge) bool { return e.Overwrites(lvalue) })
	tidies := func(e flow.Edge) bool { return e.Writes(lvalue) && calls(e.Step, "regsub") }
	untidied := p.SeekUntil(state, goesOn, tidies)
	return func(write *flow.Access) bool {
		return inherited.Reach(write.Step) && kept.After(write.Step) != nil &&
			(!onlyPads(write) || untidied.After(write.Step) != nil)
	}
}

func reportRepeat(p *pass, write *flow.Access, state builtin.State, twoPOPs bool, restart *flow.Step) {
	if !twoPOPs {
		p.reportf(spanOf(write), "this change to %s is made again after a restart", spelling(write)).
			related(restart.Span, "the service restarts here").
			helpf("make it only if (req.restarts == 0)")
		return
	}
	guard := "req.backend.is_origin"
	switch state {
	case builtin.Recv:
		guard = "fastly.ff.visits_this_service == 0 && req.restarts == 0"
	case builtin.Deliver:
		guard = "fastly.ff.visits_this_service == 0"
	}
	p.reportf(spanOf(write), "this change to %s is made twice: at the edge and at the shield", spelling(write)).
		helpf("make it only if (%s)", guard)
}

// crossing returns the states whose writes to an lvalue travel between POPs.
func crossing(lvalue *flow.Lvalue) builtin.Scope {
	switch {
	case lvalue.Under("req.url", "req.http."):
		return builtin.Recv.Scope()
	case lvalue.Under("bereq.url", "bereq.http."):
		return scopeOf(builtin.Miss, builtin.Pass)
	case lvalue.Under("beresp.http."):
		return builtin.Fetch.Scope()
	case lvalue.Under("resp.http."):
		return builtin.Deliver.Scope()
	}
	return 0
}

// isTrail reports whether a header is meant to grow as it travels: many
// subroutines append to it, or what is appended says where it was.
func isTrail(header *flow.Lvalue) bool {
	appenders := map[*check.Sub]bool{}
	var states builtin.Scope
	for write := range userAccesses(header.Writes, builtin.Everywhere) {
		if write.Read(header) == nil {
			continue
		}
		appenders[write.Sub()], states = true, states|write.Scope()
		if slices.ContainsFunc(write.Inputs(), func(input *flow.Lvalue) bool {
			return input.Under("server.", "req.restarts", "fastly_info.state")
		}) {
			return true
		}
	}
	return len(appenders) > 2 || len(appenders) > 1 && header.Under("req.http.") && states != builtin.Recv.Scope()
}

// resetInRecv reports whether a header of bereq starts afresh at each POP.
func resetInRecv(p *pass, lvalue *flow.Lvalue) bool {
	name, ok := strings.CutPrefix(lvalue.Name, "be")
	return ok && lvalue.Under("bereq.") &&
		p.Ending(p.Inherited(builtin.Recv, flow.AtShield, p.Lvalue(name)), builtin.ReturnLookup, builtin.ReturnPass,
			builtin.NoAction) == 0
}

// guardsItself reports whether the write's conditions may fail the second time:
// they look at the value, at something written with it, at a flag left for a
// restart, or at the POP.
func guardsItself(p *pass, write *flow.Access) bool {
	_, adds := write.Node.(*check.Add)
	twin := strings.TrimPrefix(write.Lvalue.Name, "be")
	// Once vcl_recv has ended, the backend is the shield at one POP and the origin at the other.
	tellsPOP := func(lvalue *flow.Lvalue) bool {
		return lvalue.Under("server.", "req.backend.is_") || p.tellsPOP(lvalue) ||
			lvalue.Under("req.backend", "beresp.backend.") && !write.In(builtin.Recv)
	}
	looksAtValue := func(g *flow.Guard, read *flow.Access) bool {
		// Early returns for some URLs are too common to count.
		if g.Branch == flow.Passed && write.Lvalue.Under("req.url", "bereq.url") {
			return false
		}
		return (adds || !read.OnlyAsksIfSet()) && !missesAppend(read, write)
	}
	isValue := named(write.Lvalue.Name, twin)
	isFlag := func(lvalue *flow.Lvalue) bool {
		return slices.ContainsFunc(lvalue.Writes, func(w *flow.Access) bool {
			setBeside := w.Alongside(write.Step) && w.Lvalue.Name != ""
			setAfterRecv := !w.Fastly && !w.In(builtin.Recv) && w.Value != nil
			return setBeside || setAfterRecv && write.In(builtin.Recv)
		})
	}
	return exists(p.Guards(write.Step), func(g *flow.Guard) bool {
		return g.DependsOn(tellsPOP) || exists(g.Reads(), func(read *flow.Access) bool {
			switch {
			case isValue(read.Source().Lvalue):
				return looksAtValue(g, read)
			case g.Branch == flow.Passed:
				return false
			case read.Lvalue.Name == "":
				return read.DependsOn(isValue) || read.DependsOn(isFlag)
			}
			return isFlag(read.Lvalue)
		})
	})
}
