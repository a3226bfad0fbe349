package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var cachedBreadcrumb = &Rule{
	Name:     "cached-breadcrumb",
	Severity: diag.Note,
	Summary:  "a value about one request is cached, and read for later ones",
	Doc: `A header set on beresp is stored with the object. On a hit, vcl_deliver reads what
the request that missed left there: its address, its id, its timings. Trust the
header only when this request did the fetch:

    if (fastly_info.state !~ "^HIT") {
      set req.http.Fetch-Ms = resp.http.Fetch-Ms;
    }`,
	run: func(p *pass) {
		if !p.LooksUp() {
			return
		}
		tellsHit := named("fastly_info.state", "obj.hits", "resp.http.x-cache", "resp.http.x-cache-hits", "resp.http.age")
		stored := p.Seek(builtin.Fetch, (*flow.Step).Delivers)
		for _, place := range p.Places {
			header, ok := strings.CutPrefix(place.Name, "beresp.http.")
			if !ok || header == "surrogate-key" || header == "vary" {
				continue
			}
			for read := range own(p.Place("resp.http."+header).Reads, scopeOf(builtin.Deliver, builtin.Log)) {
				if onlyAsksIfSet(read) || slices.ContainsFunc(read.Inputs(), tellsHit) || tested(p.Guards(read.Step), tellsHit) {
					continue
				}
				stamp := first(own(place.Writes, builtin.Fetch.Scope()), func(w *flow.Access) bool {
					return slices.ContainsFunc(w.Reads, p.isPerRequest) && stored.After(w.Step) != nil
				})
				if stamp != nil {
					p.reportf(spanOf(read), "on a hit, %s describes the earlier request that missed", spelling(read)).
						related(spanOf(stamp), "stored with the object").
						helpf(`read it only if fastly_info.state !~ "^HIT"`)
				}
				break
			}
		}
	},
}

// onlyAsksIfSet reports whether a read is a whole test, as in "if (req.http.X)".
func onlyAsksIfSet(read *flow.Access) bool {
	test, ok := read.Node.(check.Expr)
	return ok && read.Kind == flow.Test && flow.Unconverted(test) == read.Expr && read.Field() == ""
}

// isPerRequest reports whether requests that share an object may differ in a value.
func (p *pass) isPerRequest(read *flow.Access) bool {
	header, ok := strings.CutPrefix(read.Place.Name, "req.http.")
	if !ok {
		return read.Place.Under("client.", "geoip.", "tls.", "time.", "now", "req.xid", "req.restarts", "fastly_info.")
	}
	return header != "host" && !p.variesOn(header) &&
		!exists(slices.Values(read.Place.Reads), func(other *flow.Access) bool { return other.In(builtin.Hash) })
}
