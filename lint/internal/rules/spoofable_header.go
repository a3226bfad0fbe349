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
		forwarded, address := p.Lvalue("req.http.fastly-ff"), p.Lvalue("req.http.fastly-client-ip")
		if exists(userAccesses(forwarded.Reads, recv), nil) {
			// Beside the count of visits, the header can only expose a forgery.
			trusted := func(s *flow.Step) bool {
				return s.Condition == nil || !p.asksAlso(s, named(flow.Visits)) || s.Negated
			}
			reportForgeable(p, "Fastly-FF", forwarded, trusted, countVisits)
		}
		reportAvoidableLogs(p, forwarded)
		if len(address.Reads) > 0 {
			asSent := p.Inherited(builtin.Recv, flow.Arrival, address)
			reportForgeable(p, "Fastly-Client-IP", address, asSent.Reach, resetClientIP)
			reportForwardedAddress(p, address, asSent)
		}
	},
}

const (
	countVisits   = "test fastly.ff.visits_this_service, which is 0 for a request from a client"
	resetClientIP = "first in vcl_recv, where fastly.ff.visits_this_service == 0, set req.http.Fastly-Client-IP " +
		"= client.ip"
)

// reportAvoidableLogs reports the tests by which a request with Fastly-FF goes unlogged.
func reportAvoidableLogs(p *pass, forwarded *flow.Lvalue) {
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
func reportForwardedAddress(p *pass, address *flow.Lvalue, asSent *flow.Paths) {
	// A lone snippet cannot know whether another has reset the header.
	unsure := p.program.Service.Fragment || p.Opaque.Has(builtin.Recv)
	outlastsRecv := p.Ending(asSent, builtin.ReturnLookup, builtin.ReturnPass, builtin.NoAction) != 0
	for read := range userAccesses(address.Uses(), scopeOf(builtin.Recv, builtin.Miss, builtin.Pass)) {
		write, source := read.Write, read.Source()
		if write == nil || write.Lvalue == address || !write.Lvalue.Under("req.http.", "bereq.http.") ||
			!isAddressHeader(write.Lvalue) {
			continue
		}
		if tested(p.Enclosing(write.Step), named(write.Lvalue.Name)) {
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

func isAddressHeader(header *flow.Lvalue) bool {
	return hasWord(header, "ip", "clientip", "for", "xff", "addr", "address", "forwarded")
}

// reportForgeable reports the conditions that trust header while it is as sent.
func reportForgeable(p *pass, name string, header *flow.Lvalue, asSent func(*flow.Step) bool, help string) {
	const overwritten = "its claim of identity is overwritten"
	report := func(read *flow.Access, decision string) *finding {
		return p.reportf(spanOf(read), "a client can send %s, and so decide whether %s", name, decision).
			helpf("%s", help)
	}
	forged := forgeries(p, header, asSent)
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
func forgeries(p *pass, header *flow.Lvalue, asSent func(*flow.Step) bool) func(*flow.Access) bool {
	isSent := func(read *flow.Access) bool { return read.Lvalue == header && asSent(read.Step) }
	var copies []*flow.Lvalue
	for s := range p.StepsIn(builtin.Recv.Scope()) {
		if s.Fastly || s.Write == nil || s.Write.Value == nil || s.Write.Lvalue == header {
			continue
		}
		branch := s.Branch()
		flagsIt := len(s.Reads) == 0 && branch != nil && exists(branch.Reads(), isSent)
		if flagsIt || slices.ContainsFunc(s.Reads, isSent) {
			copies = append(copies, s.Write.Lvalue)
		}
	}
	tainted := p.Derived(builtin.Recv.Scope(), copies...)
	const made = 1
	paths := map[*flow.Lvalue]*flow.Paths{}
	return func(read *flow.Access) bool {
		if read.Lvalue == header || !tainted[read.Lvalue] {
			return isSent(read)
		}
		if paths[read.Lvalue] == nil {
			paths[read.Lvalue] = p.Follow(builtin.Recv, flow.Always, func(e flow.Edge, m flow.Mark) flow.Mark {
				if e.Writes(read.Lvalue) && e.Write.Value != nil {
					return made
				}
				return m
			})
		}
		return paths[read.Lvalue].At(read.Step).Has(made)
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
	if !write.Lvalue.Under("req.http.") || write.Lvalue.Name == "req.http.user-agent" {
		return false
	}
	for _, word := range nameWords(write.Lvalue) {
		switch word {
		case "ip", "for", "xff", "user", "username", "userid", "auth", "authenticated", "authorized", "identity",
			"admin", "role", "trusted", "internal":
			return true
		}
	}
	return slices.ContainsFunc(write.Inputs(), func(input *flow.Lvalue) bool {
		return input.Under("client.ip", "tls.client.certificate.")
	})
}
