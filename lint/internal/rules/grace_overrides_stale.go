package rules

import (
	"net/http"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

var graceOverridesStale = &Rule{
	Name:     "grace-overrides-stale",
	Severity: diag.Warning,
	Summary:  "beresp.grace and beresp.stale_if_error overwrite each other",
	Doc: `beresp.grace is the old name of beresp.stale_if_error. Where both are set on one
path the later wins, so a short grace left over from a template can cut a day of
protection from outages to seconds. Keep one:

    set beresp.stale_if_error = 1d;`,
	run: func(p *pass) {
		grace, stale := p.Place("beresp.grace"), p.Place("beresp.stale_if_error")
		for _, pair := range [][2]*flow.Place{{stale, grace}, {grace, stale}} {
			if len(pair[1].Writes) == 0 {
				return
			}
			other := p.SeekUntil(builtin.Fetch,
				func(s *flow.Step) bool { return !s.Fastly && s.Overwrites(pair[1]) },
				func(e flow.Edge) bool { return e.Overwrites(pair[0]) })
			reported := map[*flow.Step]bool{nil: true}
			for write := range own(pair[0].Writes, builtin.Fetch.Scope()) {
				if later := other.After(write.Step); !reported[later] && p.shareAStatus(write.Step, later) {
					reported[later] = true
					p.reportf(spanOf(later.Write), "this overwrites %s: the two are one setting", pair[0].Name).
						related(write.Span, "this value is lost").
						helpf("set only beresp.stale_if_error")
				}
			}
		}
	},
}

// shareAStatus reports whether some status takes vcl_fetch through both steps.
func (p *pass) shareAStatus(a, b *flow.Step) bool {
	for status := http.StatusOK; status < firstOwnStatus; status++ {
		if http.StatusText(status) == "" {
			continue
		}
		paths := p.Until(builtin.Fetch, flow.Always, func(e flow.Edge) bool { return e.Excludes("beresp.status", status) })
		if paths.Reach(a) && paths.Reach(b) {
			return true
		}
	}
	return false
}
