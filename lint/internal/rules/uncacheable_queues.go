package rules

import (
	"slices"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var uncacheableQueues = &Rule{
	Name:     "uncacheable-queues",
	Severity: diag.Note,
	Summary:  "a response that leaves nothing in the cache makes requests queue",
	Doc: `Requests for one key wait behind the first. When that one ends with
beresp.cacheable false, or with a TTL of zero, nothing is stored: the next takes
its turn and the rest wait again, so a busy URL is fetched one request at a time.
Pass instead. That leaves a marker which sends them all to the origin at once:

    if (beresp.http.Cache-Control ~ "no-store") {
      return(pass);
    }

The handling of a 5xx is not reported, nor a service that sets req.hash_ignore_busy.`,
	run: func(p *pass) {
		if !p.LooksUp() || len(p.Lvalue("req.hash_ignore_busy").Writes) > 0 {
			return
		}
		healthy := sync.OnceValue(p.healthyFetches)
		cacheable, ttl := p.Lvalue("beresp.cacheable"), p.Lvalue("beresp.ttl")
		report := func(lvalue *flow.Lvalue, disables func(*flow.Step) bool, leavesNothing func(*flow.Step) bool) {
			ends := p.SeekUntil(builtin.Fetch, leavesNothing, func(e flow.Edge) bool { return e.Writes(lvalue) })
			for write := range userAccesses(lvalue.Writes, builtin.Fetch.Scope()) {
				if disables(write.Step) && healthy().Reach(write.Step) && ends.After(write.Step) != nil {
					p.reportf(write.Span,
						"this leaves nothing in the cache, so requests for the URL go to the origin one by one").
						helpf("leave the response cacheable and return(pass), which stores a hit-for-pass marker")
				}
			}
		}
		// Where both are set, one note is enough.
		report(ttl, func(s *flow.Step) bool {
			return zeroesTTL(s) && !slices.ContainsFunc(cacheable.Writes, func(w *flow.Access) bool {
				return forbidsCaching(w.Step) && w.Alongside(s)
			})
		}, (*flow.Step).Delivers)
		report(cacheable, forbidsCaching, func(s *flow.Step) bool {
			return s.Delivers() || s.Action == builtin.ReturnPass
		})
	},
}

func zeroesTTL(s *flow.Step) bool {
	return s.Write != nil && s.Write.Lvalue.Name == "beresp.ttl" && isZeroTime(s.Write)
}

func isZeroTime(write *flow.Access) bool {
	value, ok := write.Value.(*check.RTimeLit)
	return ok && value.Value == 0 && write.Replaces()
}
