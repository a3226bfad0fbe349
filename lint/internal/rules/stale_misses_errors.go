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
	Summary:  "stale content or another origin answers a 5xx, but not an unreachable origin",
	Doc: `vcl_fetch runs only when the origin answers. A timeout or a refused connection goes
straight to vcl_error, so the worst outages are the ones that get no stale
content. Serve it there too:

    sub vcl_error {
      #FASTLY error
      if (obj.status >= 500 && obj.status < 600 && stale.exists) {
        return(deliver_stale);
      }
    }

A failover that restarts on a 5xx in vcl_fetch has the same gap, unless vcl_error
or vcl_deliver restarts too.`,
	Whole: true,
	run: func(p *pass) {
		if p.program.Partial || p.Opaque.Has(builtin.Error) {
			return
		}
		reportPartialFailover(p)
		exit := first(p.exits(builtin.Fetch, builtin.ReturnDeliverStale), nil)
		if exit == nil {
			return
		}
		// A test of stale.exists may lead there by way of a restart.
		unreachable := p.Handling(http.StatusServiceUnavailable)
		if p.Ending(unreachable, builtin.ReturnDeliverStale) != 0 ||
			slices.ContainsFunc(p.Lvalue("stale.exists").Reads, func(read *flow.Access) bool {
				return read.Kind == flow.Test && (read.In(builtin.Deliver) || unreachable.Reach(read.Step))
			}) {
			return
		}
		p.reportf(exit.Span, "stale content is served here, but not when the origin cannot be reached").
			note("a timeout or a failed connection skips vcl_fetch and goes to vcl_error").
			helpf("in vcl_error, write: if (obj.status >= 500 && obj.status < 600 && stale.exists) { " +
				"return(deliver_stale); }")
	},
}

// reportPartialFailover reports a restart for a 5xx that leads to another backend,
// if an origin that cannot be reached leads to none.
func reportPartialFailover(p *pass) {
	failsOver := func(write *flow.Access) bool {
		return write.When(builtin.Recv)&flow.BeforeRestart == flow.Never && backendOf(write) != p.program.DefaultBackend
	}
	restartsIn := func(state builtin.State) bool { return exists(p.exits(state, builtin.ReturnRestart), nil) }
	if !restartsIn(builtin.Fetch) ||
		!exists(userAccesses(p.Lvalue("req.backend").Writes, builtin.Recv.Scope()), failsOver) {
		return
	}
	if restartsIn(builtin.Deliver) || p.sets("req.http.fastly-restart-on-error") ||
		restartsIn(builtin.Error) && p.Ending(p.Handling(http.StatusServiceUnavailable), builtin.ReturnRestart) != 0 {
		return
	}
	failed, healthy := p.fetchesOf(http.StatusServiceUnavailable), p.fetchesOf(http.StatusOK)
	forFailure := func(restart *flow.Step) bool { return failed.Reach(restart) && !healthy.Reach(restart) }
	if restart := first(p.exits(builtin.Fetch, builtin.ReturnRestart), forFailure); restart != nil {
		p.reportf(restart.Span, "this fails over for a 5xx, but not when the origin cannot be reached").
			note("a timeout or a failed connection skips vcl_fetch and goes to vcl_error").
			helpf("restart from vcl_deliver, which sees both: if (resp.status >= 500 && req.restarts == 0 && " +
				"req.method == \"GET\") { restart; }")
	}
}
