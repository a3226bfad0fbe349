package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var spoofableHeader = &Rule{
	Name:     "spoofable-header",
	Severity: diag.Warning,
	Summary:  "a header that any client can send decides on access or identity",
	Doc: `Fastly sets Fastly-FF and Fastly-Client-IP between its own nodes, but keeps them
when a client sends them. Where one decides whether vcl_recv raises an error, or
overwrites a header that says who the client is, a client can choose the outcome.
Ask fastly.ff.visits_this_service, which cannot be forged:

    if (fastly.ff.visits_this_service == 0 && req.restarts == 0) {
      set req.http.Fastly-Client-IP = client.ip;
    }

Using either header only to tune stale content, ESI or response headers is fine.`,
	run: func(p *pass) {
		recv := builtin.Recv.Scope()
		forwarded, address := p.Place("req.http.fastly-ff"), p.Place("req.http.fastly-client-ip")
		if exists(own(forwarded.Reads, recv), nil) {
			p.reportForgeable(forwarded, func(*flow.Step) bool { return true },
				"test fastly.ff.visits_this_service, which is 0 for a request from a client")
		}
		if exists(own(address.Reads, recv), nil) {
			p.reportForgeable(address, p.Inherited(builtin.Recv, flow.Arrival, address).Reach,
				"first, where fastly.ff.visits_this_service == 0, set req.http.Fastly-Client-IP = client.ip")
		}
	},
}

// reportForgeable reports the conditions that trust header while it is as sent.
func (p *pass) reportForgeable(header *flow.Place, asSent func(*flow.Step) bool, help string) {
	var copies []*flow.Place
	var name string
	for read := range own(header.Reads, builtin.Recv.Scope()) {
		if name = strings.TrimPrefix(spelling(read), "req.http."); read.Write != nil && read.Write.Place != header && asSent(read.Step) {
			copies = append(copies, read.Write.Place)
		}
	}
	tainted := p.Derived(builtin.Recv.Scope(), copies...)
	forged := func(read *flow.Access) bool {
		if read.Place == header {
			return asSent(read.Step)
		}
		return tainted[read.Place]
	}
	var refusals, overwrites []*flow.Step
	for s := range p.StepsIn(builtin.Recv.Scope()) {
		switch {
		case s.Fastly:
		case s.Action == builtin.ReturnError && !slices.Equal(s.Statuses(), []int{statusForceTLS}):
			refusals = append(refusals, s)
		case s.Write != nil && isIdentity(s.Write):
			overwrites = append(overwrites, s)
		}
	}
	reported := map[*flow.Condition]bool{}
	report := func(steps []*flow.Step, decision, effect string) {
		for step, guard := range p.Guarded(steps...) {
			if read := first(guard.Reads(), forged); read != nil && !reported[guard.Condition] && (guard.Branch != flow.Passed || letsOff(guard)) {
				reported[guard.Condition] = true
				p.reportf(spanOf(read), "a client can send %s, and so decide whether %s", name, decision).
					related(step.Span, effect).helpf("%s", help)
			}
		}
	}
	report(refusals, "an error is raised", "the client can avoid or cause this")
	report(overwrites, "its claim of identity is overwritten", "the client can skip this")
}

// letsOff reports whether a condition can send a request on its way unharmed.
func letsOff(guard *flow.Guard) bool {
	return holds(guard.Stmt, func(n check.Node) bool {
		switch n := n.(type) {
		case *check.Return, *check.Goto:
			return true
		case *check.Exit:
			return n.Action != builtin.ReturnRestart
		}
		return false
	})
}

// isIdentity reports whether a write replaces a header that tells who the client is.
func isIdentity(write *flow.Access) bool {
	header, ok := strings.CutPrefix(write.Place.Name, "req.http.")
	if !ok || header == "user-agent" {
		return false
	}
	for word := range strings.FieldsFuncSeq(header, func(r rune) bool { return r == '-' || r == '_' }) {
		switch word {
		case "ip", "for", "xff", "user", "username", "userid", "auth", "authenticated", "authorized", "identity", "admin", "role", "trusted", "internal":
			return true
		}
	}
	return slices.ContainsFunc(write.Inputs(), func(input *flow.Place) bool { return input.Under("client.ip", "tls.client.certificate.") })
}
