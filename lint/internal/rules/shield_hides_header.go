package rules

import (
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var shieldHidesHeader = &Rule{
	Name:     "shield-hides-header",
	Severity: diag.Warning,
	Summary:  "the shield removes a response header that the edge still needs",
	Doc: `The shield's response is the edge's beresp. A header that the service removes at the
shield is missing when the edge's vcl_fetch takes surrogate keys or a TTL from it,
or when the edge's vcl_deliver reads it. Tidy up for clients at the edge only:

    sub vcl_deliver {
      #FASTLY deliver
      if (fastly.ff.visits_this_service == 0) {
        unset resp.http.X-Tags;
      }
    }

A header that is only copied to another where it is present is not reported: the
copy made at the shield travels on.`,
	run: func(p *pass) {
		if !p.shielded() {
			return
		}
		for _, lvalue := range p.Lvalues {
			if name, ok := strings.CutPrefix(lvalue.Name, "resp.http."); ok {
				reportHiddenFromEdge(p, lvalue, builtin.Deliver, name)
			} else if name, ok := strings.CutPrefix(lvalue.Name, "beresp.http."); ok {
				reportHiddenFromEdge(p, lvalue, builtin.Fetch, name)
			}
		}
	},
}

// removalAt returns an unset of the whole header that state makes at a POP and does not undo, or nil.
func removalAt(p *pass, header *flow.Lvalue, state builtin.State, pop flow.When) *flow.Access {
	kept := p.SeekUntil(state, sendsOn, func(e flow.Edge) bool { return e.Writes(header) && e.Write.Value != nil })
	return first(userAccesses(header.Writes, state.Scope()), func(write *flow.Access) bool {
		return write.Value == nil && write.Replaces() && p.runsAt(write.Step, state, pop) &&
			kept.After(write.Step) != nil
	})
}

func reportHiddenFromEdge(p *pass, header *flow.Lvalue, state builtin.State, name string) {
	fetched, delivered := p.Lvalue("beresp.http."+name), p.Lvalue("resp.http."+name)
	// Removing a cookie or a cache header is meant to change what is cached.
	if len(fetched.Reads)+len(delivered.Reads) == 0 || name == "set-cookie" || isCacheHeader(header) ||
		name == "vary" || name == "surrogate-key" {
		return
	}
	if p.sets(fetched.Name) {
		return
	}
	read := first(userAccesses(fetched.Reads, builtin.Fetch.Scope()), func(read *flow.Access) bool {
		return p.runsAt(read.Step, builtin.Fetch, flow.AtEdge) && mattersAtEdge(read)
	})
	if read == nil && state == builtin.Deliver {
		// What the shield's own vcl_deliver would have done, the edge cannot make up for.
		read = first(userAccesses(delivered.Reads, builtin.Deliver.Scope()), func(read *flow.Access) bool {
			alwaysCopied := read.Kind != flow.Test && !read.Conditional() && read.Write != nil
			return read.When(builtin.Deliver)&flow.AtShield == flow.Never || alwaysCopied
		})
	}
	if read == nil {
		return
	}
	removal := removalAt(p, header, state, flow.AtShield)
	if removal == nil {
		return
	}
	help := "remove it only if (fastly.ff.visits_this_service == 0)"
	if state == builtin.Fetch {
		help = "remove it in vcl_deliver, and only if (fastly.ff.visits_this_service == 0)"
	}
	p.reportf(removal.Span, "the shield removes %s too, so the edge never sees it", spelling(removal)).
		related(spanOf(read), "at the edge it is missing here").helpf("%s", help)
}

// mattersAtEdge reports whether the edge's vcl_fetch stores something else when a read finds nothing.
func mattersAtEdge(read *flow.Access) bool {
	if read.Kind != flow.Test {
		branch := read.Branch()
		return read.Write != nil && read.Write.Lvalue.Under("beresp.") &&
			(branch == nil || branch.Read(read.Lvalue) == nil)
	}
	branch, ok := read.Condition.Stmt.(*check.If)
	if !ok {
		return false
	}
	present, missing := check.Stmt(branch.Then), branch.Else
	if asksForAbsence(read) {
		present, missing = missing, present
	}
	// A setting does not travel with the response, and a default overwrites what did.
	return holds(present, changesSetting) || holds(missing, func(n check.Node) bool {
		set, ok := n.(*check.Set)
		if ok {
			header, isHeader := set.Target.(*check.Header)
			ok = isHeader && header.Message == builtin.Beresp
		}
		return ok || changesSetting(n)
	})
}

// asksForAbsence reports whether a test of an if favours the first branch when the header is missing.
func asksForAbsence(read *flow.Access) bool {
	negated := false
	switch n := read.Node.(type) {
	case *check.Match:
		negated = n.Negated
	case *check.Compare:
		negated = n.Op == parse.NotEqual
	}
	return negated != read.Negated
}

// changesSetting reports whether a statement of vcl_fetch decides if the response is stored, or for how long.
func changesSetting(n check.Node) bool {
	switch n := n.(type) {
	case *check.Exit:
		return n.Action == builtin.ReturnPass
	case *check.Set:
		name := flow.VariableName(n.Target)
		return name == "beresp.ttl" || name == "beresp.cacheable" || name == "beresp.grace" ||
			strings.HasPrefix(name, "beresp.stale_")
	}
	return false
}
