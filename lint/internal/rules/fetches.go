package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// This file holds what several rules ask about vcl_fetch, and the object that it stores.

// fetchesOf walks the paths that vcl_fetch can take for an origin's status.
func (p *pass) fetchesOf(status int) *flow.Paths {
	return p.Until(builtin.Fetch, flow.Always, func(e flow.Edge) bool { return e.Excludes("beresp.status", status) })
}

// healthyFetches walks the paths that vcl_fetch can take for a status below 500.
func (p *pass) healthyFetches() *flow.Paths {
	status := p.Lvalue("beresp.status")
	return p.Until(builtin.Fetch, flow.Always, func(e flow.Edge) bool { return e.RulesOut(status, flow.Below500) })
}

// storesBefore searches vcl_fetch for a delivery that comes before any edge that stops.
func (p *pass) storesBefore(stops func(flow.Edge) bool) *flow.Lookahead {
	return p.SeekUntil(builtin.Fetch, (*flow.Step).Delivers, stops)
}

// variesOn reports whether the service puts a header, in lower case, in Vary.
func (p *pass) variesOn(header string) bool {
	return exists(slices.Values(p.Lvalue("beresp.http.vary").Writes), func(w *flow.Access) bool {
		for lit := range inside[*check.StringLit](w.Step) {
			if slices.Contains(strings.Fields(strings.ToLower(strings.ReplaceAll(lit.Value, ",", " "))), header) {
				return true
			}
		}
		return strings.EqualFold(w.Field(), header)
	})
}

// isCacheHeader reports whether Fastly takes a response's lifetime from the header.
func isCacheHeader(header *flow.Lvalue) bool {
	_, name, _ := strings.Cut(header.Name, ".http.")
	return name == "cache-control" || name == "surrogate-control" || name == "expires"
}
