package audit

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// internalStatusSent checks that the status and the text of an error statement do not reach the client by accident.
func internalStatusSent(t *trial) []fault {
	events, status := t.Events(), t.Response.Status
	end := t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Leave })
	raised := t.LastEvent(cases.Running[*check.Error])
	if raised < 0 || t.facts.incomplete || end < 0 {
		return nil
	}
	f := fault{cause: events[raised].Span, proof: t.c}
	sent := func(aspect cases.Aspect) bool {
		source := t.SliceOf(cases.Subject{Aspect: aspect}, false).Sources[0]
		return source.Kind == lineage.Raised && source.Event == raised
	}
	switch reason := t.Response.Reason; {
	case status >= 600 && sent(cases.Status):
		f.message, f.label = "the client gets the private status "+strconv.Itoa(status), "vcl_error does not change it"
		f.help = "in vcl_error: if (obj.status == " + strconv.Itoa(status) +
			") { set obj.status = ...; return(deliver); }"
		f.expect = cases.Expect("resp.status", "<", "600")
	case status < 600 && !sent(cases.Status) && sent(cases.Reason) && !reasonFitsStatus(reason, status):
		f.message = "the client gets the status line " + strconv.Itoa(status) + " " + explain.Clip(reason)
		f.label = "vcl_error changes the status, but not this text"
		f.help = `set obj.response = "` + http.StatusText(status) + `"; in vcl_error`
		f.expect = cases.Expect("resp.response", "!=", reason)
		// Clients ignore the text, so it matters only if it gives something away.
		_, literal := events.Statement(raised).(*check.Error).Response.(*check.StringLit)
		f.key, f.deliberate = "reason", !literal || len(strings.Fields(reason)) < 3
	default:
		return nil
	}
	return []fault{f}
}

// reasonFitsStatus reports whether a reason phrase has a word of the usual one, or is another usual one.
func reasonFitsStatus(reason string, status int) bool {
	for code := http.StatusOK; code < 600; code++ {
		if strings.EqualFold(reason, http.StatusText(code)) {
			return true
		}
	}
	words := strings.Fields(strings.ToLower(http.StatusText(status)))
	if status/100 == 3 {
		words = append(words, "redirect", "ssl", "tls")
	}
	return containsAnyFold(reason, words...)
}
