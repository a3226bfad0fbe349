package lint

import (
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

// Audited applies a service's ignore comments and severities to the findings of
// an audit. The error is as that of [Check].
func Audited(program *check.Program, found diag.List) (diag.List, error) {
	found = applySeverities(program.Service, applyIgnores(program, dropGuesses(program, found), true)).Sorted()
	if mistakes := unknownRules(program.Service); len(mistakes) > 0 {
		return found, mistakes.Sorted()
	}
	return found, nil
}

// auditRules explains what an audit reports. Its checks need the engine, and so live with the test runner.
func auditRules() []Rule {
	rule := func(name, summary, doc string) Rule {
		return Rule{Name: name, Severity: diag.Warning, Summary: summary, Doc: doc, Audit: true}
	}
	return []Rule{
		rule("cache-poisoning", "a client's header changes what is cached, but not the cache key",
			`Something in the request picks the backend, the Host or the URL that is fetched,
or goes into a cached header. It is in neither req.hash nor Vary, so whoever
comes first decides what everybody gets. Remove the header in vcl_recv, or:

    set beresp.http.Vary:X-Forwarded-Host = "";

Headers that only go on to the origin are not reported, since the origin can
send its own Vary. It is a note if the backend is picked by the client's location,
or if browsers do not act on the cached header.`),
		rule("missing-vary", "a response depends on a request header that Vary does not name",
			`vcl_deliver makes Access-Control-Allow-Origin or a Content- header from the request's
Origin, Referer, Accept or Accept-Language. Fastly's cache is unharmed, but a browser
or a proxy reuses the response for other requests. Set Vary on every response:

    set resp.http.Vary:Origin = "";

It is a note where the value is * or Fastly does not cache the response.`),
		rule("restart-hits-cache", "a retry on another backend finds the first one's answer in the cache",
			`By vcl_deliver the first answer has been cached. A restart looks up the same key,
so the other backend is never asked. Mark the second attempt with a header, and
name that in Vary or add it to req.hash.`),
		rule("shared-response", "what was meant for one client is given to another",
			`A response is cached though it sets a cookie, is marked private, or refuses one
client with 401, 403 or 429. A header that vcl_deliver turns into a cookie counts
too. Pass such responses in vcl_fetch:

    if (beresp.http.Set-Cookie || beresp.http.Cache-Control ~ "private") {
      return(pass);
    }

It is a note where the code names that exact status, or overrules the origin only
for chosen URLs. A refusal that is cached for 10 seconds or less is not reported.`),
		rule("error-cached-long", "an error is cached for as long as a page",
			`A lifetime that is set for every status keeps a 404 for a day or more, or a
5xx for ten minutes or more. A page that was asked for just before it was
published then stays missing. Give errors a short lifetime of their own. It is
a note where the code names that status.`),
		rule("purge-misses", "a purge does not evict what a request cached",
			`A URL purge is a request like any other: it must get through vcl_recv, and come to
the same cache key as a GET. Authentication, a list of methods, an early return or
the method in the key can all stop that. Purge-all works only if the key holds
req.vcl.generation, which #FASTLY hash adds.

A refusal by code that names FASTLYPURGE or req.is_purge is not reported. A key
that holds a cookie or a header is a note: purge those objects by surrogate key.`),
		rule("null-sent", `the text "(null)" is sent to a client or an origin`,
			`A value that is not set becomes (null) when it is joined into a header or the URL.
Test it first, or write if(req.http.X, req.http.X, ""). It is a note in a header
that is only informative. Values from a dictionary whose items are not known, and
services with an include that is in no file, are not reported.`),
		rule("internal-status-sent", "the status or the text of an error statement reaches the client",
			`A status from 600 up is only a signal to vcl_error, which must replace it. When it
does, the text of the error statement stays as the reason phrase unless
obj.response is set too. A short or computed text is a note.`),
		rule("doubled-entry", "a list gets the same entry twice",
			`Over TLS, Fastly has already added the client to X-Forwarded-For. A shield runs the
VCL again, and so repeats what it appends to Vary, Cache-Control, Surrogate-Key
or Set-Cookie. Add the entry only where it is missing, or only at one POP.`),
		rule("broken-url", "a URL that the service builds is malformed",
			`The URL that is fetched, or the Location of a redirect, is empty, lacks its first /
or its ?, or has two query strings. req.url holds the query: build from
req.url.path, and add parameters with querystring.add.`),
		rule("broken-redirect", "a redirect is a loop, or gives away an internal URL",
			`Following the service's own redirects leads back to a URL that has been visited, or
the redirect to HTTPS comes after a rewrite and so sends clients to the URL that
was meant for the origin. Only redirects to the same host are followed.`),
		rule("broken-esi", "a page with ESI includes does not arrive as it should",
			`Fastly cannot see the tags of a page that the origin has compressed, so they reach
the client. Unset bereq.http.Accept-Encoding in both vcl_miss and vcl_pass. That is
a note if the service never does so, as its origin may never compress.

The rule also reports a whole error page that is put in place of a fragment, and
includes that are filled in at a shield, after which the edge caches the result.`),
		rule("outage-unhandled", "an origin that is down is handled worse than one that answers 503",
			`A 503 leads to vcl_fetch, but a refused connection or a timeout leads to vcl_error.
A failover, a stale object or an error page that only vcl_fetch provides is
missing in a real outage. Handle obj.status == 503 in vcl_error too.`),
		rule("placement-matters", "the answer depends on the shield or on the node",
			`A request through a declared shield is compared with one that arrives at the shield's
own POP, and a hit on the delivery node with one on the fetch node. The shield runs
the VCL again, with the edge as its client. Guard the code that is about the real client:

    if (fastly.ff.visits_this_service == 0) { ... }

Values made from the server's name or the cache's state are not compared. A
response header that browsers do not act on is a note.`),
		rule("forged-header", "a client can supply a header that the service sets",
			`vcl_recv sets or removes a header for every request, but returns before that line
on some path. Or it sets one for clients that pass a check, and never removes it
from the others. The origin, or later VCL, cannot tell the client's own value from
the service's. Unset the header at the top of vcl_recv. It is a note where neither
its name nor its value suggests that it is trusted.`),
		rule("check-fails-open", "a missing credential is refused, but a wrong one is let in",
			`A request without some header gets a 401 or a 403. The code compares the header
with a value, but lets the request in whatever it finds. Refuse it in an else. It is
a note where the request is passed with the header, since the origin may check it.`),
		rule("restart-rereads", "after a restart, vcl_recv undoes its own work",
			`vcl_recv tests a header and replaces it. A restart keeps the new value, so the same
test has another result the second time. Run that code only if (req.restarts == 0).`),
		rule("limit-reached", "a request that Fastly accepts runs into one of its limits",
			`The request restarts more than three times, or runs out of workspace or headers with a
URL of 4 KB and 8 KB of cookies, and gets a 503. Or a pattern backtracks until it
gives up; where Fastly's own limit lies is a guess. Restarts that run out while the
origin is failing anyway, or only for a special header, are a note.

Segmented caching has a limit too: it answers a range such as bytes=-500 with 501.
That is a note.`),
	}
}
