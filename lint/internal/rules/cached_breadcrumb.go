package rules

import (
	"slices"
	"strings"
	"sync"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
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
		stored := p.Seek(builtin.Fetch, (*flow.Step).Delivers)
		tellsHit := sync.OnceValue(func() map[*flow.Place]bool {
			return p.Derived(builtin.Everywhere, p.Place("fastly_info.state"), p.Place("obj.hits"),
				p.Place("resp.http.x-cache"), p.Place("resp.http.x-cache-hits"), p.Place("resp.http.age"))
		})
		checksForHit := func(a *flow.Access) bool {
			tells := func(place *flow.Place) bool { return tellsHit()[place] }
			return slices.ContainsFunc(a.Inputs(), tells) || tested(p.Guards(a.Step), tells) ||
				p.asksAlso(a.Step, tells)
		}
		for _, place := range p.Places {
			header, ok := strings.CutPrefix(place.Name, "beresp.http.")
			if !ok || header == "surrogate-key" || header == "vary" {
				continue
			}
			stamp := first(userAccesses(place.Writes, builtin.Fetch.Scope()), func(w *flow.Access) bool {
				return p.storesPerRequest(w) && stored.After(w.Step) != nil
			})
			delivered := p.Place("resp.http." + header)
			if stamp == nil || exists(userAccesses(delivered.Writes, builtin.Deliver.Scope()), checksForHit) {
				continue
			}
			read := first(userAccesses(delivered.Reads, scopeOf(builtin.Deliver, builtin.Log)),
				func(read *flow.Access) bool {
					return !read.OnlyAsksIfSet() && !checksForHit(read)
				})
			if read != nil {
				p.reportf(spanOf(read), "on a hit, %s describes the earlier request that missed", spelling(read)).
					related(spanOf(stamp), "stored with the object").
					helpf(`read it only if fastly_info.state !~ "^HIT"`)
			}
		}
	},
}

// storesPerRequest reports whether requests that share an object may differ in
// what a write stores, or in a local that it is made from.
func (p *pass) storesPerRequest(write *flow.Access) bool {
	differs := func(w *flow.Access) bool {
		return slices.ContainsFunc(w.Reads, p.isPerRequest) || calls(w.Step, "uuid.version4", "uuid.version7", "random")
	}
	return differs(write) || slices.ContainsFunc(write.Reads, func(read *flow.Access) bool {
		return read.Place.Name == "" && slices.ContainsFunc(read.Place.Writes, differs)
	})
}

func (p *pass) isPerRequest(read *flow.Access) bool {
	header, ok := strings.CutPrefix(read.Place.Name, "req.http.")
	if !ok {
		return read.Place.Under("client.", "geoip.", "tls.", "time.", "now", "req.xid", "req.restarts", "fastly_info.")
	}
	return header != "host" && !p.variesOn(header) &&
		!exists(slices.Values(read.Place.Reads), func(other *flow.Access) bool { return other.In(builtin.Hash) })
}
