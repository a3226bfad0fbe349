package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var staleAtShield = &Rule{
	Name:     "stale-at-shield",
	Severity: diag.Note,
	Summary:  "a shield can hand the edge stale content, which the edge takes for fresh",
	Doc: `While it revalidates, a shield answers with its stale object. An edge that is itself
revalidating stores that answer with a new TTL, so old content outlives a soft
purge or its expiry by a whole lifetime. Make the shield wait for the origin:

    if (fastly.ff.visits_this_service > 0) {
      set req.max_stale_while_revalidate = 0s;
    }`,
	Whole: true,
	run: func(p *pass) {
		atShield := func(state builtin.State) func(*flow.Access) bool {
			return func(write *flow.Access) bool { return write.When(state)&flow.AtShield != flow.Never }
		}
		if !p.shielded() || p.Opaque.Has(builtin.Recv) ||
			slices.ContainsFunc(p.Lvalue("req.max_stale_while_revalidate").Writes, atShield(builtin.Recv)) {
			return
		}
		window := p.Lvalue("beresp.stale_while_revalidate")
		stored := p.storesBefore(func(e flow.Edge) bool {
			return e.Writes(window) || e.Kind == flow.Test && !e.Allows(flow.AtShield)
		})
		write := first(userAccesses(window.Writes, builtin.Fetch.Scope()), func(w *flow.Access) bool {
			return atShield(builtin.Fetch)(w) && !isZeroTime(w) && stored.After(w.Step) != nil
		})
		if write != nil {
			p.reportf(spanOf(write), "the shield serves stale content too, and the edge can store it as fresh").
				helpf("in vcl_recv, write: if (fastly.ff.visits_this_service > 0) { set " +
					"req.max_stale_while_revalidate = 0s; }")
		}
	},
}
