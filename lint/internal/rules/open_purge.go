package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var openPurge = &Rule{
	Name:     "open-purge",
	Severity: diag.Note,
	Summary:  "anyone can purge a URL",
	Doc: `A PURGE request reaches vcl_recv as FASTLYPURGE and needs no token, so anyone can
empty the cache one URL at a time. To demand a token, write:

    set req.http.Fastly-Purge-Requires-Auth = "1";

A header setting outside the files can do the same. A service that refuses some
purges by a rule of its own is not reported.`,
	Whole: true,
	run: func(p *pass) {
		method, isPurge := p.Lvalue("req.method"), p.Lvalue("req.is_purge")
		aboutPurging := func(s *flow.Step) bool { return s.Read(isPurge) != nil || mentions(s, "fastlypurge") }
		mention := first(userAccesses(slices.Concat(method.Uses(), isPurge.Reads), builtin.Recv.Scope()),
			func(read *flow.Access) bool {
				return aboutPurging(read.Step)
			})
		if mention == nil || p.Opaque.Has(builtin.Recv) ||
			len(p.Lvalue("req.http.fastly-purge-requires-auth").Writes) > 0 {
			return
		}
		purges := p.purgePaths()
		for exit := range p.exits(builtin.Recv, builtin.ReturnError, builtin.ReturnPass) {
			if purges.Reach(exit) && exists(p.Enclosing(exit), func(g *flow.Guard) bool {
				return g.Branch == flow.Then && slices.ContainsFunc(g.Tests, func(s *flow.Step) bool {
					return aboutPurging(s) || p.needsPurge(flow.Edge{Step: s, Holds: true})
				})
			}) {
				return
			}
		}
		if p.Ending(purges, builtin.ReturnLookup, builtin.NoAction) != 0 {
			p.reportf(mention.Span, "purges are let through with no token, so anyone can purge a URL").
				helpf(`once your own purges send Fastly-Key, set req.http.Fastly-Purge-Requires-Auth = "1"; in ` +
					`vcl_recv`)
		}
	},
}
