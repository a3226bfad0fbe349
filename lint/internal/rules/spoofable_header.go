package rules

import (
	"slices"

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

Using either header only to tune stale content, ESI or response headers is fine,
and so is testing Fastly-FF together with the count of visits.`,
	run: func(p *pass) {
		recv := builtin.Recv.Scope()
		forwarded, address := p.Place("req.http.fastly-ff"), p.Place("req.http.fastly-client-ip")
		if exists(own(forwarded.Reads, recv), nil) {
			// Beside the count of visits, the header can only expose a forgery.
			trusted := func(s *flow.Step) bool { return s.Condition == nil || s.Condition.Read(p.Place(flow.Visits)) == nil }
			p.reportForgeable("Fastly-FF", forwarded, trusted,
				"test fastly.ff.visits_this_service, which is 0 for a request from a client")
		}
		if exists(own(address.Reads, recv), nil) {
			p.reportForgeable("Fastly-Client-IP", address, p.Inherited(builtin.Recv, flow.Arrival, address).Reach,
				"first, where fastly.ff.visits_this_service == 0, set req.http.Fastly-Client-IP = client.ip")
		}
	},
}

// reportForgeable reports the conditions that trust header while it is as sent.
func (p *pass) reportForgeable(name string, header *flow.Place, asSent func(*flow.Step) bool, help string) {
	const overwritten = "its claim of identity is overwritten"
	report := func(read *flow.Access, decision string) *finding {
		return p.reportf(spanOf(read), "a client can send %s, and so decide whether %s", name, decision).helpf("%s", help)
	}
	forged := p.forgeries(header, asSent)
	var refusals, overwrites []*flow.Step
	for s := range p.StepsIn(builtin.Recv.Scope()) {
		switch {
		case s.Fastly:
		case s.Action == builtin.ReturnError && !slices.Equal(s.Statuses(), []int{statusForceTLS}):
			refusals = append(refusals, s)
		case s.Write != nil && isIdentity(s.Write):
			overwrites = append(overwrites, s)
			if choice, ok := s.Write.Value.(*check.Choose); ok && s.ReadOf(choice.Cond) != nil && forged(s.ReadOf(choice.Cond)) {
				report(s.ReadOf(choice.Cond), overwritten)
			}
		}
	}
	reported := map[*flow.Condition]bool{}
	reportGuards := func(steps []*flow.Step, decision, effect string) {
		for step, guard := range p.Guarded(steps...) {
			if read := first(guard.Reads(), forged); read != nil && !reported[guard.Condition] && (guard.Branch != flow.Passed || letsOff(guard)) {
				reported[guard.Condition] = true
				report(read, decision).related(step.Span, effect)
			}
		}
	}
	reportGuards(refusals, "an error is raised", "the client can avoid or cause this")
	reportGuards(overwrites, overwritten, "the client can skip this")
}

// forgeries returns a test of whether a read in vcl_recv sees the header as it
// was sent, a value made from that, or a flag that it decided.
func (p *pass) forgeries(header *flow.Place, asSent func(*flow.Step) bool) func(*flow.Access) bool {
	isSent := func(read *flow.Access) bool { return read.Place == header && asSent(read.Step) }
	var copies []*flow.Place
	for s := range p.StepsIn(builtin.Recv.Scope()) {
		if s.Fastly || s.Write == nil || s.Write.Value == nil || s.Write.Place == header {
			continue
		}
		branch := s.Branch()
		if slices.ContainsFunc(s.Reads, isSent) || len(s.Reads) == 0 && branch != nil && exists(branch.Reads(), isSent) {
			copies = append(copies, s.Write.Place)
		}
	}
	tainted := p.Derived(builtin.Recv.Scope(), copies...)
	const made = 1
	paths := map[*flow.Place]*flow.Paths{}
	return func(read *flow.Access) bool {
		if read.Place == header || !tainted[read.Place] {
			return isSent(read)
		}
		if paths[read.Place] == nil {
			paths[read.Place] = p.Follow(builtin.Recv, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
				if e.Writes(read.Place) && e.Write.Value != nil {
					return made
				}
				return m
			})
		}
		return paths[read.Place].At(read.Step).Has(made)
	}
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
	if !write.Place.Under("req.http.") || write.Place.Name == "req.http.user-agent" {
		return false
	}
	for _, word := range nameWords(write.Place) {
		switch word {
		case "ip", "for", "xff", "user", "username", "userid", "auth", "authenticated", "authorized", "identity", "admin", "role", "trusted", "internal":
			return true
		}
	}
	return slices.ContainsFunc(write.Inputs(), func(input *flow.Place) bool { return input.Under("client.ip", "tls.client.certificate.") })
}
