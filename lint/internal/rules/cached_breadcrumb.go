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
		tellsHit := sync.OnceValue(func() map[*flow.Lvalue]bool {
			return p.Derived(builtin.Everywhere, p.Lvalue("fastly_info.state"), p.Lvalue("obj.hits"),
				p.Lvalue("resp.http.x-cache"), p.Lvalue("resp.http.x-cache-hits"), p.Lvalue("resp.http.age"))
		})
		checksForHit := func(a *flow.Access) bool {
			tells := func(lvalue *flow.Lvalue) bool { return tellsHit()[lvalue] }
			return slices.ContainsFunc(a.Inputs(), tells) || tested(p.Guards(a.Step), tells) ||
				p.asksAlso(a.Step, tells)
		}
		for _, lvalue := range p.Lvalues {
			header, ok := strings.CutPrefix(lvalue.Name, "beresp.http.")
			if !ok || header == "surrogate-key" || header == "vary" {
				continue
			}
			stamp := first(userAccesses(lvalue.Writes, builtin.Fetch.Scope()), func(w *flow.Access) bool {
				return p.storesPerRequest(w) && stored.After(w.Step) != nil
			})
			delivered := p.Lvalue("resp.http." + header)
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
	perRequest := func(read *flow.Access) bool { return isPerRequest(p, read) }
	differs := func(w *flow.Access) bool {
		return slices.ContainsFunc(w.Reads, perRequest) || calls(w.Step, "uuid.version4", "uuid.version7", "random")
	}
	return differs(write) || slices.ContainsFunc(write.Reads, func(read *flow.Access) bool {
		return read.Lvalue.Name == "" && slices.ContainsFunc(read.Lvalue.Writes, differs)
	})
}

func isPerRequest(p *pass, read *flow.Access) bool {
	header, ok := strings.CutPrefix(read.Lvalue.Name, "req.http.")
	if !ok {
		return read.Lvalue.Under("client.", "geoip.", "tls.", "time.", "now", "req.xid", "req.restarts", "fastly_info.")
	}
	return header != "host" && !p.variesOn(header) &&
		!exists(slices.Values(read.Lvalue.Reads), func(other *flow.Access) bool { return other.In(builtin.Hash) })
}
