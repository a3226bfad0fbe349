package rules

import (
	"net/http"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var graceOverridesStale = &Rule{
	Name:     "grace-overrides-stale",
	Severity: diag.Warning,
	Summary:  "beresp.grace and beresp.stale_if_error overwrite each other",
	Doc: `beresp.grace is the old name of beresp.stale_if_error. Where both are set on one
path the later wins, so a short grace left over from a template can cut a day of
protection from outages to seconds. Keep one:

    set beresp.stale_if_error = 1d;

Two writes of one value are not reported.`,
	run: func(p *pass) {
		grace, stale := p.Lvalue("beresp.grace"), p.Lvalue("beresp.stale_if_error")
		for _, pair := range [][2]*flow.Lvalue{{stale, grace}, {grace, stale}} {
			if len(pair[1].Writes) == 0 {
				return
			}
			other := p.SeekUntil(builtin.Fetch,
				func(s *flow.Step) bool { return !s.Fastly && s.Overwrites(pair[1]) },
				func(e flow.Edge) bool { return e.Overwrites(pair[0]) })
			reported := map[*flow.Step]bool{nil: true}
			for write := range userAccesses(pair[0].Writes, builtin.Fetch.Scope()) {
				if later := other.After(write.Step); !reported[later] && !sameValue(write, later.Write) &&
					shareAStatus(p, write.Step, later) {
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
func shareAStatus(p *pass, a, b *flow.Step) bool {
	for status := http.StatusOK; status < firstOwnStatus; status++ {
		if http.StatusText(status) == "" {
			continue
		}
		if paths := p.fetchesOf(status); paths.Reach(a) && paths.Reach(b) {
			return true
		}
	}
	return false
}

// sameValue reports whether two writes store one duration, or one local.
func sameValue(a, b *flow.Access) bool {
	switch first := a.Value.(type) {
	case *check.RTimeLit:
		second, ok := b.Value.(*check.RTimeLit)
		return ok && first.Value == second.Value
	case *check.LocalRef:
		second, ok := b.Value.(*check.LocalRef)
		return ok && first.Local == second.Local
	}
	return b.Read(a.Lvalue) != nil
}
