package rules

import (
	"net/http"
	"slices"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var restartOnFetchNode = &Rule{
	Name:     "restart-on-fetch-node",
	Severity: diag.Warning,
	Summary:  "a restart on the fetch node forgets why it happened",
	Doc: `vcl_hit and vcl_fetch run on the fetch node, as does vcl_error for a status raised
there. A restart from that node resumes on the delivery node with the request as
it was before the hand-off, so nothing written since can tell vcl_recv why. The
second try is not clustered: it misses the cluster's cache, and stores its
response on one node only.

Decide from the response instead, and restart from vcl_deliver:

    sub vcl_deliver {
      #FASTLY deliver
      if (resp.status == 404 && req.restarts == 0) {
        set req.http.Try-Archive = "1";
        restart;
      }
    }

A plain retry of a 5xx, bounded by req.restarts and carrying no state, is a note.`,
	run: func(p *pass) {
		healthy := sync.OnceValue(p.healthyFetches)
		for _, s := range p.Exits {
			if s.Action != builtin.ReturnRestart || s.Fastly {
				continue
			}
			states := p.FetchNodeStates(s)
			if states == 0 && followsFailedFetch(p, s) {
				states = builtin.Error.Scope()
			} else if states == 0 {
				continue
			}
			state := first(slices.Values(s.LeadUp()), func(w *flow.Access) bool {
				return w.Lvalue.Under("req.") && !isFastlysOwn(w.Lvalue)
			})
			var f *finding
			switch {
			case state != nil:
				f = p.reportf(s.Span, "this restart is on the fetch node, so vcl_recv will not see the change to %s",
					spelling(state)).
					related(spanOf(state), "written to the fetch node's copy of req")
			case isPlainRetry(p, s, states, healthy()):
				f = p.reportf(s.Span, "this retry starts on the fetch node, and the second try is not clustered").
					harmless()
			default:
				f = p.reportf(s.Span,
					"this restart is on the fetch node: vcl_recv cannot learn why, and the next try is not clustered")
			}
			if raises := p.RaisedOnFetchNode(s); len(raises) > 0 {
				f.related(raises[0].Span, "raised on the fetch node")
			}
			f.note("the request resumes on the delivery node, as it was before the hand-off").
				helpf("restart from vcl_deliver; a response that is cached by then answers a second try with " +
					"the same key")
		}
	},
}

// followsFailedFetch reports whether vcl_error picks out a step for the 503 that
// the fetch node raises when it cannot reach the origin.
func followsFailedFetch(p *pass, s *flow.Step) bool {
	return p.HandedOff(s, builtin.Error) && p.Handling(http.StatusServiceUnavailable).Reach(s) &&
		!p.Handling(http.StatusNotFound).Reach(s) && !slices.ContainsFunc(p.Raised(s), func(raise *flow.Step) bool {
		return !raise.Fastly
	})
}

func isPlainRetry(p *pass, restart *flow.Step, states builtin.Scope, healthy *flow.Paths) bool {
	for state := range states.States() {
		if restart.When(state)&flow.LastRestart != flow.Never {
			return false
		}
	}
	notServerError := func(status int) bool { return status/100 != 5 }
	return !states.Has(builtin.Hit) && !healthy.Reach(restart) &&
		!slices.ContainsFunc(p.RaisedOnFetchNode(restart), func(raise *flow.Step) bool {
			return slices.ContainsFunc(raise.Statuses(), notServerError) &&
				(!raise.In(builtin.Fetch) || healthy.Reach(raise))
		})
}
