package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var shieldChangesCaching = &Rule{
	Name:     "shield-changes-caching",
	Severity: diag.Warning,
	Summary:  "a header that is meant for browsers is set at the shield, and the edge obeys it",
	Doc: `vcl_deliver runs at the shield too, where its client is the edge. A cookie that it adds
there stops the edge from caching the page, or is cached and given to everyone. A
Cache-Control for browsers sets the edge's TTL, and without Vary or Surrogate-Key
the edge mixes variants and misses purges. Make such changes at the edge only:

    if (fastly.ff.visits_this_service == 0 && !req.http.Cookie:bucket) {
      add resp.http.Set-Cookie = "bucket=a";
    }

The same holds for a Cache-Control that vcl_fetch sets to keep a cached response
out of browsers: the edge's vcl_fetch finds "private" on it, and passes.

A lifetime is not reported in a service that sets Surrogate-Control, which comes first.`,
	run: func(p *pass) {
		if !p.shielded() || !p.LooksUp() {
			return
		}
		const atEdgeOnly = "make the change only if (fastly.ff.visits_this_service == 0)"
		for _, name := range [...]string{"set-cookie", "cache-control", "surrogate-control", "surrogate-key", "vary"} {
			for write := range userAccesses(p.Lvalue("resp.http."+name).Writes, builtin.Deliver.Scope()) {
				effect := effectOnEdge(p, name, write)
				if effect == "" || !p.runsAt(write.Step, builtin.Deliver, flow.AtShield) ||
					write.When(builtin.Deliver)&flow.AtEdge == flow.Never {
					continue
				}
				keptFromShield := func(header *flow.Lvalue) bool { return isKeptFromShield(p, header) }
				if tested(p.Enclosing(write.Step), keptFromShield) {
					continue
				}
				f := p.reportf(spanOf(write), "the shield makes this change too, so %s", effect).helpf(atEdgeOnly)
				// What depends on the response, or on the service's own state, may be for pages that are never cached.
				if p.dependsOnContent(write.Step) || name != "set-cookie" && exists(p.Enclosing(write.Step), nil) {
					f.harmless()
				}
			}
		}
		reportPrivateFromShield(p)
	},
}

// isKeptFromShield reports whether a request header is taken off what the edge sends on.
func isKeptFromShield(p *pass, header *flow.Lvalue) bool {
	return header.Under("req.http.") && header.Name != "req.http.cookie" &&
		exists(userAccesses(p.Lvalue("be"+header.Name).Writes, builtin.Miss.Scope()), func(w *flow.Access) bool {
			return w.Value == nil
		})
}

// effectOnEdge says what follows when the shield's vcl_deliver writes a header, or "".
func effectOnEdge(p *pass, name string, write *flow.Access) string {
	switch removes := write.Value == nil; {
	case write.Read(write.Lvalue) != nil || write.Field() != "" && !removes:
		return ""
	case name == "set-cookie" && !removes:
		return "the edge gets a response with a cookie, and either stops caching it or caches the cookie"
	case name == "surrogate-key" && removes:
		return "the edge stores the response without its keys, and a purge misses it"
	case name == "vary" && removes:
		return "the edge serves one variant for another"
	case name == "surrogate-control" && removes:
		return "the edge takes its TTL from another header"
	case name != "cache-control":
		return ""
	case mentions(write.Step, "private"):
		return "the edge takes the response for private"
	case p.sets("beresp.http.surrogate-control") || p.sets("resp.http.surrogate-control"):
		return ""
	case mentions(write.Step, "max-age") && !mentions(write.Step, "s-maxage") && !alwaysSetsTTL(p):
		return "the edge takes the browsers' lifetime for its own, unless the origin sends Surrogate-Control"
	}
	return ""
}

// alwaysSetsTTL reports whether the edge's vcl_fetch stores nothing without assigning its TTL.
func alwaysSetsTTL(p *pass) bool {
	ttl := p.Lvalue("beresp.ttl")
	return p.Ending(p.Inherited(builtin.Fetch, flow.AtEdge, ttl), builtin.ReturnDeliver, builtin.NoAction) == 0
}

// reportPrivateFromShield reports "private" on a response that the shield stores, if vcl_fetch passes on that word.
func reportPrivateFromShield(p *pass) {
	header := p.Lvalue("beresp.http.cache-control")
	stored := p.storesBefore(func(e flow.Edge) bool {
		return forbidsCaching(e.Step) || zeroesTTL(e.Step) || e.Read(header) != nil
	})
	for write := range userAccesses(header.Writes, builtin.Fetch.Scope()) {
		if !mentions(write.Step, "private") || write.Read(header) != nil ||
			!p.runsAt(write.Step, builtin.Fetch, flow.AtShield) || stored.After(write.Step) == nil {
			continue
		}
		if !slices.ContainsFunc(p.Lvalue("beresp.ttl").Writes, func(w *flow.Access) bool {
			return w.Alongside(write.Step) && lifetimeOf(w) > 0
		}) {
			continue
		}
		reaches := p.Seek(builtin.Fetch, func(s *flow.Step) bool { return s == write.Step })
		test := first(slices.Values(header.Reads), func(read *flow.Access) bool {
			return read.Kind == flow.Test && mentions(read.Step, "private") &&
				holds(read.Condition.Stmt, changesSetting) &&
				read.When(builtin.Fetch)&flow.AtEdge != flow.Never && reaches.After(read.Step) != nil
		})
		if test != nil {
			p.reportf(spanOf(write), "the shield makes this change too, so the edge takes the response for private").
				related(test.Span, "the edge does not cache it").
				helpf("set it in vcl_deliver, and only if (fastly.ff.visits_this_service == 0)")
		}
	}
}
