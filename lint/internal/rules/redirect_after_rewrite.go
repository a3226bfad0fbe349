package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var redirectAfterRewrite = &Rule{
	Name:     "redirect-after-rewrite",
	Severity: diag.Warning,
	Summary:  "the redirect to TLS is built from a URL or Host that was rewritten for the origin",
	Doc: `The redirect to TLS sends the client to req.http.Host and req.url as they are when it
is raised. Here vcl_recv has already given the URL a new path, or the Host a
backend's name, so clients are sent to an address that was meant for the origin.
Redirect first, and rewrite afterwards.

Sorting or filtering the query is not reported, and neither is a rewrite in the
branch that redirects.`,
	run: onValues(func(p *valuesPass) {
		for _, name := range [...]string{"req.url", "req.http.host"} {
			lvalue := p.Lvalue(name)
			for raise := range p.exits(builtin.Recv, builtin.ReturnError) {
				if len(lvalue.Writes) == 0 || !p.Reached(raise) || !raise.Conditional() ||
					!asksForTLS(raise.Branch().Condition) {
					continue
				}
				if !redirectsTo(p, raise, lvalue) {
					continue
				}
				if rewrite := rewriteBefore(p, raise, lvalue); rewrite != nil {
					p.draftf(raise, raise.Span, "this redirects clients to the rewritten %s", spelling(rewrite)).
						related(rewrite.Span, "rewritten here").
						helpf("move the redirect above the rewrite")
				}
			}
		}
	}),
}

var tlsSigns = [...]string{"req.http.fastly-ssl", "req.is_ssl", "req.protocol"}

func asksForTLS(c *flow.Condition) bool {
	return exists(c.Reads(), func(read *flow.Access) bool { return slices.Contains(tlsSigns[:], read.Lvalue.Name) })
}

// redirectsTo reports whether vcl_error answers an error with a Location that is made from an lvalue.
func redirectsTo(p *valuesPass, raise *flow.Step, lvalue *flow.Lvalue) bool {
	return slices.ContainsFunc(p.Lvalue("obj.http.location").Writes, func(w *flow.Access) bool {
		return w.Read(lvalue) != nil && slices.ContainsFunc(raise.Statuses(), func(status int) bool {
			return status != flow.AnyStatus && p.Handling(status).Reach(w.Step)
		})
	})
}

// rewriteBefore returns a rewrite for the origin that a client's request can pass on its way to an error.
func rewriteBefore(p *valuesPass, raise *flow.Step, lvalue *flow.Lvalue) *flow.Access {
	return first(userAccesses(lvalue.Writes, builtin.Recv.Scope()), func(write *flow.Access) bool {
		if !isForOrigin(p, write) || !p.Reached(write.Step) {
			return false
		}
		for guard := range p.Enclosing(write.Step) {
			if asksForTLS(guard.Condition) {
				return false
			}
		}
		const original, rewritten = 0, 1
		return p.Follow(builtin.Recv, flow.Arrival, func(e flow.Edge, m flow.Mark) flow.Mark {
			switch {
			case e.Step == write.Step:
				return rewritten
			case e.Overwrites(lvalue):
				return original
			}
			return m
		}).At(raise).Has(rewritten)
	})
}

// isForOrigin reports whether a write gives a URL a new path, or Host the name of a backend.
func isForOrigin(p *valuesPass, write *flow.Access) bool {
	if write.Lvalue.Name != "req.url" {
		host, ok := literal(write.Value)
		return ok && slices.ContainsFunc(p.program.Backends, func(b *check.Backend) bool {
			return host != "" && (strings.EqualFold(b.Host, host) || strings.EqualFold(b.HostHeader, host))
		})
	}
	return write.Value != nil && holds(write.Value, func(n check.Node) bool {
		lit, ok := n.(*check.StringLit)
		return ok && len(lit.Value) > 1 && lit.Value[0] == '/' && lit.Value[1] != '\\'
	})
}
