package rules

import (
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var cacheHeaderTooLate = &Rule{
	Name:     "cache-header-too-late",
	Severity: diag.Warning,
	Summary:  "Surrogate-Control is set after Fastly has read it",
	Doc: `Fastly reads a response's cache headers once, before vcl_fetch. Setting
Surrogate-Control there does not change how long this cache keeps the object,
and the header never reaches a browser. Set the TTL itself:

    set beresp.ttl = 1h;

Cache-Control is not reported, since it may be meant for browsers. Nor is a write
that only a shield makes, for the edge to read.`,
	run: func(p *pass) {
		header, ttl := p.Lvalue("beresp.http.surrogate-control"), p.Lvalue("beresp.ttl")
		if len(header.Writes) == 0 || !p.LooksUp() {
			return
		}
		settles := func(e flow.Edge) bool { return e.Writes(ttl) || e.Kind == flow.Unknown || forbidsCaching(e.Step) }
		unsettled, stored := p.Until(builtin.Fetch, flow.AtEdge, settles), p.storesBefore(settles)
		for write := range userAccesses(header.Writes, builtin.Fetch.Scope()) {
			if setsLifetime(p, write) && unsettled.Reach(write.Step) && stored.After(write.Step) != nil &&
				!p.asksAlso(write.Step, p.tellsPOP) {
				p.reportf(spanOf(write), "this does not change how long the response is cached").
					note("cache headers are read once, before vcl_fetch runs").
					helpf("set beresp.ttl on this path too, and any stale window by its variable")
			}
		}
	},
}

// setsLifetime is false for a write that is plainly about something else, such as ESI.
func setsLifetime(p *pass, write *flow.Access) bool {
	if field := write.Field(); write.Value == nil || field != "" {
		return write.Value != nil && strings.EqualFold(field, "max-age")
	}
	if mentions(write.Step, "stale-") &&
		len(p.Lvalue("beresp.stale_while_revalidate").Writes)+len(p.Lvalue("beresp.stale_if_error").Writes) == 0 {
		return true
	}
	fromOtherValues := len(write.Reads) > 0 && write.Read(write.Lvalue) == nil
	return mentions(write.Step, "max-age") || mentions(write.Step, "no-store") || fromOtherValues
}

// forbidsCaching reports whether a step is "set beresp.cacheable = false;".
func forbidsCaching(s *flow.Step) bool {
	if s.Write == nil || s.Write.Lvalue.Name != "beresp.cacheable" {
		return false
	}
	value, ok := s.Write.Value.(*check.BoolLit)
	return ok && !value.Value
}
