package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var privateResponseCached = &Rule{
	Name:     "private-response-cached",
	Severity: diag.Warning,
	Summary:  "vcl_fetch can cache a response without asking whether it is private",
	Doc: `Fastly itself caches a response that has Set-Cookie or "Cache-Control: private".
Only VCL stops it: the boilerplate does, and a custom vcl_fetch replaces the
boilerplate. On a path to return(deliver) that looks at neither, one user's
cookie or page can be served to everyone. Before the return, write:

    if (beresp.http.Set-Cookie || beresp.http.Cache-Control ~ "private") {
      return(pass);
    }

A path that removes the cookie, or on which nothing can be cached, is not reported.`,
	run: func(p *pass) {
		if !exists(p.exits(builtin.Fetch, builtin.ReturnDeliver), nil) || !p.LooksUp() {
			return
		}
		const storable, unstorable, expired = 0, 1, 2
		status, cacheable, ttl := p.Lvalue("beresp.status"), p.Lvalue("beresp.cacheable"), p.Lvalue("beresp.ttl")
		cacheableStatuses := slices.Values(builtin.CacheableStatuses())
		paths := p.Follow(builtin.Fetch, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
			switch {
			case e.Kind == flow.Unknown || mindsPrivacy(e.Step) || p.ShowsPass(e) ||
				e.RulesOut(status, cacheableStatuses):
				return flow.Stop
			case forbidsCaching(e.Step):
				return unstorable
			case zeroesTTL(e.Step) && m == storable:
				return expired
			case e.Writes(cacheable) || e.Writes(ttl) && m == expired:
				return storable
			case e.LeavesUnset(cacheable):
				return unstorable
			}
			return m
		})
		for exit := range p.exits(builtin.Fetch, builtin.ReturnDeliver) {
			if paths.At(exit).Has(storable) {
				p.reportf(exit.Span,
					"this can cache a response that sets a cookie or is private, and serve it to others").
					note("Fastly acts on Set-Cookie and on private only where VCL says so").
					helpf(`first write: if (beresp.http.Set-Cookie || ` +
						`beresp.http.Cache-Control ~ "private") { return(pass); }`)
			}
		}
	},
}

// mindsPrivacy reports whether a step removes the cookie, or is part of a
// question about it or about "private".
func mindsPrivacy(s *flow.Step) bool {
	const cookie = "beresp.http.set-cookie"
	if s.Write != nil && s.Write.Lvalue.Name == cookie && s.Write.Value == nil {
		return true
	}
	asks := func(read *flow.Access) bool {
		if !read.Lvalue.Under("beresp.http.") {
			return false
		}
		testsForPrivate := read.Write == nil && mentions(read.Step, "private")
		return read.Lvalue.Name == cookie || strings.EqualFold(read.Field(), "private") || testsForPrivate
	}
	if s.Kind == flow.Test {
		return s == s.Condition.Tests[0] &&
			slices.ContainsFunc(s.Condition.Nested(), func(c *flow.Condition) bool { return exists(c.Reads(), asks) })
	}
	return s.Write != nil && slices.ContainsFunc(s.Reads, asks)
}
