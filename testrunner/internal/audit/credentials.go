package audit

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// checkFailsOpen checks that a wrong credential does not open what a missing one leaves shut.
func checkFailsOpen(t *trial) (faults []fault) {
	if t.Response.Status >= http.StatusBadRequest || t.facts.incomplete {
		return nil
	}
	for _, in := range inputsOf(t.c) {
		if in.header == "" || t.failedCheck(in.header) == nil {
			continue
		}
		without, wrong := t.with(in.remove), t.forge(in.header, forgedValue)
		if without == nil || wrong == nil {
			continue
		}
		shut := without.Response.Status == http.StatusUnauthorized || without.Response.Status == http.StatusForbidden
		if opened := wrong.Response.Status < http.StatusMultipleChoices; !shut || !opened {
			continue
		}
		if test := wrong.failedCheck(in.header); test != nil {
			faults = append(faults, fault{
				cause: test.Span(), label: "nothing follows when this finds a difference",
				key: strings.ToLower(in.header),
				message: "a request with no " + in.header + " gets a " + strconv.Itoa(without.Response.Status) +
					", and one with a wrong value is let in",
				help:  "refuse the request unless the check passes: add an else with error 403",
				proof: wrong.c, expect: cases.Expect("resp.status", ">=", "400"),
				// The origin may do the checking.
				deliberate: wrong.Passed() && wrong.Fact(fetchHeader(in.header)).Set,
			})
		}
	}
	return faults
}

// failedCheck returns the user's last comparison that found a request header to be another value, or nil.
func (t *trial) failedCheck(header string) (test check.Node) {
	isHeader := func(n check.Node) bool {
		ref, _ := lineage.RefOf(n)
		return isAnyOf(string(ref), "req.http."+header)
	}
	var visit func(*trace.Term)
	visit = func(term *trace.Term) {
		differs := false
		switch n := term.Node.(type) {
		case *check.Compare:
			if term.True() {
				differs = n.Op == parse.NotEqual
			} else {
				differs = n.Op == parse.Equal
			}
		case *check.FuncCall:
			differs = n.Func.Name == "digest.secure_is_equal" && !term.True()
		}
		if differs && mentions(term.Node, isHeader) && lineage.ByUser(term.Node) {
			test = term.Node
		}
		for _, part := range term.Parts {
			visit(part)
		}
	}
	for i := range t.Trace.Events {
		if e := &t.Trace.Events[i]; e.Kind == trace.Condition {
			visit(e.Term)
		}
	}
	return test
}
