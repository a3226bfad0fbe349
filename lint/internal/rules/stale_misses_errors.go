package rules

import (
	"net/http"
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var staleMissesErrors = &Rule{
	Name:     "stale-misses-errors",
	Severity: diag.Note,
	Summary:  "stale content is served for a 5xx, but not when the origin is unreachable",
	Doc: `vcl_fetch runs only when the origin answers. A timeout or a refused connection goes
straight to vcl_error, so the worst outages are the ones that get no stale
content. Serve it there too:

    sub vcl_error {
      #FASTLY error
      if (obj.status >= 500 && obj.status < 600 && stale.exists) {
        return(deliver_stale);
      }
    }`,
	Whole: true,
	run: func(p *pass) {
		exit := first(p.exits(builtin.Fetch, builtin.ReturnDeliverStale), nil)
		if exit == nil || p.program.Partial || p.Opaque.Has(builtin.Error) {
			return
		}
		// A test of stale.exists may lead there by way of a restart.
		unreachable := p.Handling(http.StatusServiceUnavailable)
		if p.Ending(unreachable, builtin.ReturnDeliverStale) != 0 || slices.ContainsFunc(p.Place("stale.exists").Reads, func(read *flow.Access) bool {
			return read.Kind == flow.Test && (read.In(builtin.Deliver) || unreachable.Reach(read.Step))
		}) {
			return
		}
		p.reportf(exit.Span, "stale content is served here, but not when the origin cannot be reached").
			note("a timeout or a failed connection skips vcl_fetch and goes to vcl_error").
			helpf("in vcl_error, write: if (obj.status >= 500 && obj.status < 600 && stale.exists) { return(deliver_stale); }")
	},
}
