package rules

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var errorStatusCached = &Rule{
	Name:     "error-status-cached",
	Severity: diag.Warning,
	Summary:  "an error is cached for other clients, or for as long as a good page",
	Doc: `Fastly caches only 200, 203, 300, 301, 302, 404 and 410. "set beresp.cacheable = true"
for a range of statuses also caches those meant for one client, such as 401 and 429:
one bad login then locks everyone out. With no short TTL it also keeps an outage's
503 after the outage. Name the statuses:

    if (http_status_matches(beresp.status, "404,410,500,503")) {
      set beresp.cacheable = true;
      set beresp.ttl = 10s;
    }

A lifetime of more than a week is reported too, if it is given to every status.
As beresp.ttl, it keeps a 404 long after the file is published. As Cache-Control, it
keeps a 404 or a 503 in browsers, where no purge reaches.

A status that is named on purpose is not reported. It is a note when the code is
limited to some URLs or backends, or, for a TTL, when the service sets surrogate keys.`,
	run: func(p *pass) {
		if !p.LooksUp() {
			return
		}
		fetches := statusPaths{pass: p, state: builtin.Fetch, variable: "beresp.status"}
		reportMadeCacheable(p, &fetches)
		reportLongNotFound(p, &fetches)
		reportLongInBrowsers(p, &fetches, "beresp.http.cache-control")
		reportLongInBrowsers(p, &statusPaths{pass: p, state: builtin.Deliver, variable: "resp.status"},
			"resp.http.cache-control")
	},
}

// longLifetime is the most that an error may plausibly be meant to last.
const longLifetime = 7 * 24 * time.Hour

func reportMadeCacheable(p *pass, fetches *statusPaths) {
	cacheable, ttl := p.Lvalue("beresp.cacheable"), p.Lvalue("beresp.ttl")
	isBrief := func(s *flow.Step) bool { return s.Writes(ttl) && lifetimeOf(s.Write) <= 5*time.Minute }
	stored := fetches.delivery(func(s *flow.Step) bool { return forbidsCaching(s) || zeroesTTL(s) })
	storedLong := fetches.delivery(func(s *flow.Step) bool { return forbidsCaching(s) || isBrief(s) })
	for write := range userAccesses(cacheable.Writes, builtin.Fetch.Scope()) {
		if value, ok := write.Value.(*check.BoolLit); !ok || !value.Value {
			continue
		}
		takes := func(status int) bool {
			return fetches.of(status).Reach(write.Step) && !fetches.singlesOut(write.Step, status)
		}
		shares := func(status int) bool { return takes(status) && stored(write.Step, status) }
		lifetime := first(slices.Values(ttl.Writes), func(w *flow.Access) bool { return w.Alongside(write.Step) })
		var f *finding
		switch {
		case lifetime != nil && isZeroTime(lifetime):
			continue
		case shares(http.StatusUnauthorized):
			f = p.reportf(write.Span, "this also caches a 401, which answers one client, and serves it to all")
		case shares(http.StatusTooManyRequests):
			f = p.reportf(write.Span, "this also caches a 429, which answers one client, and serves it to all")
		case lifetime != nil && !isBrief(lifetime.Step) && takes(http.StatusServiceUnavailable) &&
			storedLong(write.Step, http.StatusServiceUnavailable):
			f = p.reportf(write.Span,
				"this also caches a 503 for more than five minutes, so an outage outlasts its cause")
		default:
			continue
		}
		f.helpf(`name the statuses to cache: if (http_status_matches(beresp.status, "..."))`)
		if p.isNarrowed(write.Step) || p.dependsOnContent(write.Step) {
			f.harmless()
		}
	}
}

// lifetimeOf returns the duration that a write stores, or 0 if it is computed.
func lifetimeOf(write *flow.Access) time.Duration {
	if lit, ok := write.Value.(*check.RTimeLit); ok {
		return lit.Value
	}
	return 0
}

func reportLongNotFound(p *pass, fetches *statusPaths) {
	ttl := p.Lvalue("beresp.ttl")
	stored := fetches.delivery(func(s *flow.Step) bool { return s.Writes(ttl) || forbidsCaching(s) })
	for write := range userAccesses(ttl.Writes, builtin.Fetch.Scope()) {
		if lifetimeOf(write) <= longLifetime || !fetches.takesByDefault(write.Step, http.StatusNotFound) ||
			!stored(write.Step, http.StatusNotFound) || p.dependsOnContent(write.Step) {
			continue
		}
		f := p.reportf(write.Span, "a 404 gets this TTL too, and is served long after the file has come").
			helpf("give a 404 a short one: if (beresp.status == 404) { set beresp.ttl = 1m; }")
		if p.isNarrowed(write.Step) || p.program.Service.Fragment || p.sets("beresp.http.surrogate-key") {
			f.harmless()
		}
	}
}

func reportLongInBrowsers(p *pass, responses *statusPaths, name string) {
	header := p.Lvalue(name)
	sent := responses.delivery(func(s *flow.Step) bool { return s.Writes(header) })
	for write := range userAccesses(header.Writes, responses.state.Scope()) {
		if browserLifetime(write) <= longLifetime || p.dependsOnContent(write.Step) {
			continue
		}
		for _, status := range [...]int{http.StatusServiceUnavailable, http.StatusNotFound} {
			if !responses.takesByDefault(write.Step, status) || !sent(write.Step, status) {
				continue
			}
			f := p.reportf(write.Span, "a %d gets this header too, and browsers keep it where no purge reaches",
				status).
				helpf("set it only if (%s < 400)", responses.variable)
			if p.program.Service.Fragment || tested(p.Enclosing(write.Step), func(lvalue *flow.Lvalue) bool {
				return lvalue.Under("req.http.")
			}) {
				f.harmless()
			}
			break
		}
	}
}

// browserLifetime returns the max-age that a write of Cache-Control spells out, or 0.
func browserLifetime(write *flow.Access) time.Duration {
	text, _ := literal(write.Value)
	if strings.EqualFold(write.Field(), "max-age") {
		text = "max-age=" + text
	}
	_, age, _ := strings.Cut(strings.ToLower(text), "max-age=")
	seconds, err := strconv.ParseInt(age[:len(age)-len(strings.TrimLeft(age, "0123456789"))], 10, 32)
	if err != nil || containsAny(text, "no-cache", "no-store") {
		return 0
	}
	return time.Duration(seconds) * time.Second
}
