package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var hostUnknownToShield = &Rule{
	Name:     "host-unknown-to-shield",
	Severity: diag.Warning,
	Summary:  "the edge rewrites Host to a name by which the shield cannot find the service",
	Doc: `A shield finds the service by the Host that the edge sends. If that is the origin's
name, and not one of the service's domains, the shield answers "500 Domain Not Found".
Change it on the last hop only, in vcl_miss and in vcl_pass:

    if (req.backend.is_origin) {
      set bereq.http.Host = "assets.s3.amazonaws.com";
    }

The backend's own override host does the same. Where vcl.toml or a plan lists no
domains, only the name of a backend is reported, as a note: it may be a domain too.`,
	run: func(p *pass) {
		if !p.shielded() {
			return
		}
		for _, host := range [...]*flow.Lvalue{p.Lvalue("req.http.host"), p.Lvalue("bereq.http.host")} {
			for write := range userAccesses(host.Writes, crossing(host)) {
				name, fixed := literal(write.Value)
				unknown := fixed && (!p.program.Service.ServesHost(name) || namesOnlyOrigin(p, name))
				if !unknown || !sentToShield(p, write) {
					continue
				}
				f := p.reportf(write.Value.Span(),
					"the shield finds the service by Host, and %s is not known to be one of its domains", name).
					helpf("in vcl_miss and vcl_pass, write: if (req.backend.is_origin) { set bereq.http.Host = %q; }",
						name)
				if len(p.program.Service.Domains) == 0 {
					f.harmless()
				}
			}
		}
	},
}

// namesOnlyOrigin reports whether a name is a backend's, in a service whose domains are not known.
func namesOnlyOrigin(p *pass, name string) bool {
	return len(p.program.Service.Domains) == 0 &&
		slices.ContainsFunc(p.program.Backends, func(b *check.Backend) bool { return strings.EqualFold(b.Host, name) })
}

// sentToShield reports whether a change that the edge makes to a request can arrive at a shield.
func sentToShield(p *pass, write *flow.Access) bool {
	backend := p.Lvalue("req.backend")
	goesDirect := func(w *flow.Access) bool { return !w.Fastly && !choosesShield(w) }
	if slices.ContainsFunc(backend.Writes,
		func(w *flow.Access) bool { return goesDirect(w) && w.Alongside(write.Step) }) ||
		p.asksAlso(write.Step, named(backend.Name)) {
		return false
	}
	for state := range crossing(write.Lvalue).States() {
		undone := func(e flow.Edge) bool { return e.Writes(write.Lvalue) || e.Writes(backend) && goesDirect(e.Write) }
		if p.runsAt(write.Step, state, flow.AtEdge) && p.SeekUntil(state, sendsOn, undone).After(write.Step) != nil {
			// vcl_miss may put the client's name back for the shield.
			return state != builtin.Recv ||
				!exists(userAccesses(p.Lvalue("be"+write.Lvalue.Name).Writes, builtin.Miss.Scope()),
					func(w *flow.Access) bool {
						return w.When(builtin.Miss)&flow.AtEdge != flow.Never
					})
		}
	}
	return false
}
