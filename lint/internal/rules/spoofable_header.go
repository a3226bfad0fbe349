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
when a client sends them. Where one decides whether vcl_recv raises an error or
whether a request is logged, or goes into a header that says who the client is, a
client can choose the outcome. Test fastly.ff.visits_this_service instead, which
cannot be forged:

    if (fastly.ff.visits_this_service == 0 && req.restarts == 0) {
      set req.http.Fastly-Client-IP = client.ip;
    }

Using either header only to tune stale content, ESI or response headers is fine,
and so is testing Fastly-FF together with the count of visits.`,
	run: func(p *pass) {
		recv := builtin.Recv.Scope()
		forwarded, address := p.Place("req.http.fastly-ff"), p.Place("req.http.fastly-client-ip")
		if exists(userAccesses(forwarded.Reads, recv), nil) {
			// Beside the count of visits, the header can only expose a forgery.
			trusted := func(s *flow.Step) bool {
				return s.Condition == nil || !p.asksAlso(s, named(flow.Visits)) || s.Negated
			}
			p.reportForgeable("Fastly-FF", forwarded, trusted, countVisits)
		}
		p.reportAvoidableLogs(forwarded)
		if len(address.Reads) > 0 {
			asSent := p.Inherited(builtin.Recv, flow.Arrival, address)
			p.reportForgeable("Fastly-Client-IP", address, asSent.Reach, resetClientIP)
			p.reportForwardedAddress(address, asSent)
		}
	},
}

const (
	countVisits   = "test fastly.ff.visits_this_service, which is 0 for a request from a client"
	resetClientIP = "first in vcl_recv, where fastly.ff.visits_this_service == 0, set req.http.Fastly-Client-IP " +
		"= client.ip"
)

// reportAvoidableLogs reports the tests by which a request with Fastly-FF goes unlogged.
func (p *pass) reportAvoidableLogs(forwarded *flow.Place) {
	if !exists(userAccesses(forwarded.Reads, builtin.Log.Scope()), nil) {
		return
	}
	forged := p.Until(builtin.Log, flow.Always, func(e flow.Edge) bool { return e.LeavesUnset(forwarded) })
	reported := map[*flow.Condition]bool{}
	for s := range p.StepsIn(builtin.Log.Scope()) {
		if _, logs := s.Node.(*check.Log); !logs || s.Fastly || !s.In(builtin.Log) || forged.Reach(s) {
			continue
		}
		for guard := range p.Guards(s) {
			if read := guard.Read(forwarded); read != nil && !reported[guard.Condition] {
				reported[guard.Condition] = true
				p.reportf(spanOf(read), "a client can send Fastly-FF, and so keep its request out of the log").
					related(s.Span, "the client can skip this").helpf(countVisits)
			}
		}
	}
}

// reportForwardedAddress reports the headers that hand the origin the client's own claim as its address.
func (p *pass) reportForwardedAddress(address *flow.Place, asSent *flow.Paths) {
	// A lone snippet cannot know whether another has reset the header.
	unsure := p.program.Service.Fragment || p.Opaque.Has(builtin.Recv)
	outlastsRecv := p.Ending(asSent, builtin.ReturnLookup, builtin.ReturnPass, builtin.NoAction) != 0
	for read := range userAccesses(address.Uses(), scopeOf(builtin.Recv, builtin.Miss, builtin.Pass)) {
		write, source := read.Write, read.Source()
		if write == nil || write.Place == address || !write.Place.Under("req.http.", "bereq.http.") ||
			!isAddressHeader(write.Place) {
			continue
		}
		if tested(p.Enclosing(write.Step), named(write.Place.Name)) {
			continue // a default for a header that the client may send as well
		}
		// What only a shield does follows what the edge did.
		atEdge := (source.When(builtin.Miss)|source.When(builtin.Pass))&flow.AtEdge != flow.Never
		onArrival := asSent.Reach(source.Step) && write.When(builtin.Recv)&flow.Arrival != flow.Never
		if onArrival || atEdge && outlastsRecv {
			f := p.reportf(spanOf(read), "a client can send Fastly-Client-IP, and so choose the address in %s",
				spelling(write)).helpf(resetClientIP)
			if unsure {
				f.harmless()
			}
		}
	}
}

func isAddressHeader(header *flow.Place) bool {
	return hasWord(header, "ip", "clientip", "for", "xff", "addr", "address", "forwarded")
}

// reportForgeable reports the conditions that trust header while it is as sent.
func (p *pass) reportForgeable(name string, header *flow.Place, asSent func(*flow.Step) bool, help string) {
	const overwritten = "its claim of identity is overwritten"
	report := func(read *flow.Access, decision string) *finding {
		return p.reportf(spanOf(read), "a client can send %s, and so decide whether %s", name, decision).
			helpf("%s", help)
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
			if choice, ok := s.Write.Value.(*check.Choose); ok && s.ReadOf(choice.Cond) != nil &&
				forged(s.ReadOf(choice.Cond)) {
				report(s.ReadOf(choice.Cond), overwritten)
			}
		}
	}
	reported := map[*flow.Condition]bool{}
	reportGuards := func(steps []*flow.Step, decision, effect string) {
		for step, guard := range p.Guarded(steps...) {
			if read := first(guard.Reads(), forged); read != nil && !reported[guard.Condition] &&
				(guard.Branch != flow.Passed || exitsEarly(guard)) {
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
		flagsIt := len(s.Reads) == 0 && branch != nil && exists(branch.Reads(), isSent)
		if flagsIt || slices.ContainsFunc(s.Reads, isSent) {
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

// exitsEarly reports whether a condition can send a request on its way unharmed.
func exitsEarly(guard *flow.Guard) bool {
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
		case "ip", "for", "xff", "user", "username", "userid", "auth", "authenticated", "authorized", "identity",
			"admin", "role", "trusted", "internal":
			return true
		}
	}
	return slices.ContainsFunc(write.Inputs(), func(input *flow.Place) bool {
		return input.Under("client.ip", "tls.client.certificate.")
	})
}
