package audit

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/explain"
	"github.com/vcl/vcl/testrunner/internal/lineage"
	"github.com/vcl/vcl/testrunner/internal/rig"
)

// redirected returns where the service itself sends the client, if that is on the same host.
func (t *trial) redirected() (to rig.URL, ok bool) {
	location := t.Fact(responseHeader("Location"))
	from, errFrom := url.Parse(t.c.Last().URL.String())
	if t.Response.Status/100 != 3 || !location.Set || len(t.Fetches) > 0 || errFrom != nil {
		return to, false
	}
	target, err := from.Parse(location.Value)
	if err != nil || !strings.EqualFold(target.Host, from.Host) || t.Fact(responseHeader("Set-Cookie")).Set {
		return to, false
	}
	return rig.URL{TLS: target.Scheme == "https", Host: t.c.Last().URL.Host, Path: target.RequestURI()}, true
}

// brokenRedirect checks that the service's redirects arrive, and at a URL that clients should know.
func brokenRedirect(t *trial) []fault {
	const maxHops = 6
	location := responseHeader("Location")
	to, redirects := t.redirected()
	if !redirects || len(t.c.Items) > 0 || t.facts.incomplete || t.c.Last().Method != http.MethodGet ||
		lacksData(t.SliceOf(location, true)) {
		return nil
	}
	last, hops := t, 0
	for next, more := to, true; more && hops < maxHops; hops++ {
		if last = last.with(func(c *cases.Case) { c.Repeat().URL = next }); last == nil {
			return nil
		}
		next, more = last.redirected()
		toItself, toFirstTarget := next == last.c.Last().URL, next == to && hops > 0
		if more && (toItself || toFirstTarget) {
			return []fault{{
				cause:   cmp.Or(last.cause(location), last.cause(cases.Subject{})),
				label:   "this leads back to where the client has been",
				message: "the redirect of " + explain.Clip(t.c.Last().Target()) + " is a loop",
				help:    "leave the target out of the condition that redirects",
				proof:   last.c, expect: cases.Expect("resp.http.Location", "!=", last.Fact(location).Value),
			}}
		}
	}
	return leaksRewrite(t, to)
}

// leaksRewrite finds a redirect to HTTPS that sends the client to the URL which was meant for the origin.
func leaksRewrite(t *trial, to rig.URL) []fault {
	asked := t.c.Last().URL
	askedPath, _ := cases.SplitURL(asked.Path)
	if path, _ := cases.SplitURL(to.Path); asked.TLS || !to.TLS ||
		strings.EqualFold(path, askedPath) || strings.Contains(askedPath, "//") {
		return nil
	}
	secure := t.with(func(c *cases.Case) { c.Last().URL.TLS = true })
	if secure == nil || !secure.isOrdinaryGet() || secure.fact(cases.FetchURL).Value != to.Path {
		return nil
	}
	location := responseHeader("Location")
	for _, source := range t.SliceOf(location, false).Sources {
		if source.Ref == "req.url" && source.Kind == lineage.Written {
			return []fault{{
				cause: t.Trace.Events[source.Event].Span, label: "this comes before the redirect",
				message: "the redirect to HTTPS sends clients to the rewritten URL " + explain.Clip(to.Path),
				help:    "redirect first, and rewrite after",
				proof:   t.c, expect: cases.Expect(location.String(), "!=", t.Fact(location).Value),
			}}
		}
	}
	return nil
}
