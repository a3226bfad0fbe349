package audit

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/mock"
	"github.com/vcl/vcl/testrunner/internal/search"
)

// outageUnhandled checks that an origin that is down is handled as one that answers 503 is.
// The first leads to vcl_error and the second to vcl_fetch, so each needs code of its own.
func outageUnhandled(t *trial) (faults []fault) {
	if !t.isOrdinaryGet() {
		return nil
	}
	backend := t.Fetches[0].Backend
	failing := func(fail func(*mock.Rule)) cases.Edit {
		return func(c *cases.Case) {
			rule := mock.Rule{Path: cases.PlainAnswer().Path, Backend: backend}
			fail(&rule)
			c.Last().Answers = append(c.Last().Answers, rule)
		}
	}
	for _, setUp := range []cases.Edit{func(*cases.Case) {}, search.MakeStale} {
		erring, down := t.with(setUp, failing(search.Unavailable)), t.with(setUp, failing(search.Unreachable))
		if erring == nil || down == nil || down.Response.Status < http.StatusInternalServerError {
			continue
		}
		handler := erring.LastEvent(rejectsResponse)
		if handler < 0 {
			continue
		}
		f := fault{
			cause: erring.Trace.Events[handler].Span, label: "this runs only if the origin answers",
			proof: down.c, expect: cases.Expect("resp.status", "==", strconv.Itoa(erring.Response.Status)),
		}
		isOwnPage := func(t *trial) bool { return t.cause(cases.Subject{Aspect: cases.Body}).File != nil }
		switch {
		case erring.Trace.State().Base() == builtin.CacheHitStale:
			f.key, f.message = "stale", "a stale object is served when "+backend+" answers 503, but not when it is down"
			f.help = "in vcl_error: if (obj.status >= 500 && obj.status < 600 && stale.exists) { " +
				"return(deliver_stale); }"
		case erring.Response.Status < http.StatusInternalServerError && len(erring.Fetches) > 1:
			other := erring.fact(cases.BackendName).Value
			f.key = "failover"
			f.message = "the request fails over to " + other + " when " + backend +
				" answers 503, but not when it is down"
			f.help = "restart from vcl_error too: if (obj.status == 503 && req.restarts == 0) { restart; }"
		case isOwnPage(erring) && !isOwnPage(down):
			f.key = "page"
			f.message = "the service's error page is shown when " + backend + " answers 503, but not when it is down"
			f.help = "in vcl_error, show it for obj.status == 503 too"
			f.expect = cases.Change{Before: erring.fact(cases.Body), After: down.fact(cases.Body)}.Expectation()
		default:
			continue
		}
		f.cause = cmp.Or(f.cause, t.spanOfSub(builtin.Fetch))
		faults = append(faults, f)
	}
	return faults
}

// rejectsResponse reports whether an event is a statement by which vcl_fetch turns to another answer.
func rejectsResponse(e *trace.Event) bool {
	if e.State != builtin.Fetch {
		return false
	}
	if exit, ok := cases.StatementAt(e).(*check.Exit); ok {
		return exit.Action == builtin.ReturnRestart || exit.Action == builtin.ReturnDeliverStale
	}
	return cases.Running[*check.Error](e)
}
