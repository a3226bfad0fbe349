package audit

import (
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/cases"
)

const forgedValue = "forged"

// forgedHeader checks that a header which the service sets or removes for itself
// or its origin cannot be supplied by a client on another path.
func forgedHeader(t *trial) (faults []fault) {
	if t.Trace.Restarts > 0 || t.c.Last().Method == "PURGE" || t.facts.incomplete {
		return nil
	}
	var tried []string
	for _, owned := range t.facts.owned {
		_, sent := cases.Header(t.c.Last().Header, owned.name)
		if sent || isAnyOf(owned.name, tried...) || isUsualHeader(owned.name) || t.wrote("req.http."+owned.name) {
			continue
		}
		switch {
		case isUnconditional(owned) && len(t.Fetches) > 0:
			faults, tried = append(faults, setAfterReturn(t, owned)...), append(tried, owned.name)
		case anyMentions(owned.guards, provesIdentity):
			faults, tried = append(faults, forgeableTrust(t, owned)...), append(tried, owned.name)
		}
	}
	return faults
}

// isUsualHeader reports whether a header is one that clients are meant to send, or Fastly's own business.
func isUsualHeader(header string) bool {
	ofFastly := strings.HasPrefix(strings.ToLower(header), "fastly-") && !isAnyOf(header, "Fastly-Client-IP")
	return ofFastly || containsAnyFold(header, "accept") ||
		isAnyOf(header, "Host", "Cookie", "Authorization", "User-Agent", "Referer", "Origin",
			"Range", "Date", "Cache-Control", "Pragma", "If-None-Match", "If-Modified-Since", "Content-Type")
}

func (t *trial) wrote(variable string) bool {
	return t.LastEvent(func(e *trace.Event) bool { return e.Kind == trace.Write && isAnyOf(e.Name, variable) }) >= 0
}

// isUnconditional reports whether a statement is meant for every request, when it first arrives.
func isUnconditional(owned ownedHeader) bool {
	return !anyMentions(owned.guards, func(n check.Node) bool {
		return reads("")(n) && !reads("req.restarts", "fastly.ff.visits", "req.http.fastly-ff")(n)
	})
}

// provesIdentity reports whether a test is one that not every client can pass.
func provesIdentity(n check.Node) bool {
	switch n := n.(type) {
	case *check.ACLRef:
		return true
	case *check.FuncCall:
		return n.Func.Name == "digest.secure_is_equal" || strings.HasSuffix(n.Func.Name, "_verify")
	case *check.Compare:
		return mentions(n, reads("authorization", "secret", "token", "client.ip", "tls.client.certificate"))
	}
	return false
}

func (t *trial) forge(header, value string) *trial {
	return t.with(cases.Sending(header, value))
}

// setAfterReturn finds a header that vcl_recv sets for every request, unless it has returned before.
func setAfterReturn(t *trial, owned ownedHeader) []fault {
	forged, exit := t.forge(owned.name, forgedValue), t.Exit(builtin.Recv)
	if forged == nil || exit < 0 || forged.Fact(fetchHeader(owned.name)).Value != forgedValue {
		return nil
	}
	set, _ := owned.stmt.(*check.Set)
	trusted := set == nil ||
		mentions(set.Value, reads("client.", "geoip.", "tls.", "client-ip", "cookie", "authorization")) ||
		containsAnyFold(owned.name, "-ip", "user", "auth", "admin", "role", "country",
			"geo", "forwarded", "internal", "secret", "session", "token")
	return []fault{{
		cause: t.Trace.Events[exit].Span, label: "this returns first",
		related: []diag.Related{{Span: owned.stmt.Span(), Message: "other requests come here"}},
		message: "a client's own " + owned.name + " reaches the origin on this path",
		help:    "move the line that sets or unsets it above this return",
		proof:   forged.c, expect: cases.Expect(fetchHeader(owned.name).String(), "!=", forgedValue),
		deliberate: !trusted,
	}}
}

// forgeableTrust finds a header that marks a trusted client, and that nothing removes from the others.
func forgeableTrust(t *trial, owned ownedHeader) []fault {
	set, _ := owned.stmt.(*check.Set)
	if set == nil {
		return nil
	}
	value := forgedValue
	if literal, ok := set.Value.(*check.StringLit); ok {
		value = literal.Value
	}
	forged := t.forge(owned.name, value)
	if forged == nil || forged.wrote("req.http."+owned.name) {
		return nil
	}
	f := fault{
		cause: set.Span(), label: "nothing removes it from other requests",
		key: strings.ToLower(owned.name), proof: forged.c,
		help: "at the top of vcl_recv: if (fastly.ff.visits_this_service == 0 && req.restarts == 0) { unset req.http." +
			owned.name + "; }",
	}
	switch changes := cases.Changes(t.Outcome, forged.Outcome); {
	case t.Response.Status/100 == 4 && forged.Response.Status < 400:
		f.message, f.expect = "a client that sends "+owned.name+" itself is let in", changes[0].Expectation()
	case value != forgedValue && forged.Fact(fetchHeader(owned.name)).Set && forged.Response.Status < 400:
		f.message = "a client can send " + owned.name + " itself, and the origin cannot tell"
		f.expect = cases.Expect(fetchHeader(owned.name).String(), "!=", value)
	default:
		return nil
	}
	return []fault{f}
}
