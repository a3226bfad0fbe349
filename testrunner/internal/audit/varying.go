package audit

import (
	"cmp"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/cases"
)

// missingVary checks that a response says which request headers shaped it, for
// the sake of browsers and other caches. Fastly's own cache is unkeyedInput's business.
func missingVary(t *trial) (faults []fault) {
	control, vary := t.Fact(responseHeader("Cache-Control")), responseHeader("Vary")
	if !t.isOrdinaryGet() || containsAnyFold(control.Value, "no-store", "no-cache") {
		return nil
	}
	for _, in := range inputsOf(t.c) {
		// A browser sends these differently from one page to the next, and keeps one cache for all.
		if !isAnyOf(in.header, "Origin", "Referer", "Accept", "Accept-Language") ||
			containsAnyFold(t.Fact(vary).Value, strings.ToLower(in.header), "*") {
			continue
		}
		plain := t.with(in.remove)
		if plain == nil || !plain.isOrdinaryGet() {
			continue
		}
		for _, change := range cases.Changes(plain.Outcome, t.Outcome) {
			s := change.After.Subject
			shapesResponse := s.Aspect == cases.ResponseHeader &&
				containsAnyFold(s.Header, "access-control-allow-origin", "content-")
			if !shapesResponse || cases.DescribesRoute(s.Header) || t.cachesHeader(s) {
				continue
			}
			if cause := cmp.Or(t.cause(s), plain.cause(s)); cause.File != nil {
				faults = append(faults, fault{
					cause: cause, label: "this depends on " + in.header, key: strings.ToLower(in.header),
					message: s.Header + " depends on " + in.header +
						", but Vary does not say so to browsers and other caches",
					help:  "in vcl_deliver, for every response: set resp.http.Vary:" + in.header + ` = "";`,
					proof: t.c, expect: cases.Expect(vary.String(), "~", "(?i)"+in.header),
					// Only a request that lacks the header misses out, and the service may get none.
					deliberate: change.After.Value == "*" || !t.Cached(),
				})
			}
		}
	}
	return faults
}

// cachesHeader reports whether a response header was written before the object was stored.
func (t *trial) cachesHeader(s cases.Subject) bool {
	return t.Cached() && t.wrote("beresp.http."+s.Header)
}
