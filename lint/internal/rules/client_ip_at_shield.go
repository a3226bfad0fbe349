package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var clientIPAtShield = &Rule{
	Name:     "client-ip-at-shield",
	Severity: diag.Warning,
	Summary:  "client.ip or geo data is used where a shield sees the edge instead",
	Doc: `A shield's client is the edge POP. There, client.ip is one of Fastly's addresses and
geo data describes a data centre, so an allow list refuses everyone and a country
header is overwritten. Decide at the edge:

    if (fastly.ff.visits_this_service == 0 && client.ip !~ office) {
      error 403;
    }

Geo data is not reported in a service that sets client.geo.ip_override.`,
	run: func(p *pass) {
		if !p.shielded() {
			return
		}
		relocated := len(p.Lvalue("client.geo.ip_override").Writes)+len(p.Lvalue("geoip.ip_override").Writes) > 0
		scope := scopeOf(builtin.Recv, builtin.Hash, builtin.Hit, builtin.Miss, builtin.Pass, builtin.Fetch,
			builtin.Deliver)
		reported := map[check.Node]bool{}
		for _, lvalue := range p.Lvalues {
			if lvalue.Name != "client.ip" && (relocated || !lvalue.Under("client.geo.", "geoip.", "client.as.")) {
				continue
			}
			for read := range userAccesses(lvalue.Reads, scope) {
				statement := read.Node
				if read.Condition != nil {
					statement = read.Condition.Stmt
				}
				if !reported[statement] && decidesAtShield(p, read.Step, scope, map[*flow.Lvalue]bool{}) {
					reported[statement] = true
					p.reportf(spanOf(read), "at the shield, %s describes the edge POP and not the client",
						spelling(read)).
						helpf("use it only if (fastly.ff.visits_this_service == 0) in vcl_recv, and pass the " +
							"result on in a header")
				}
			}
		}
	},
}

// decidesAtShield reports whether what a step reads, at a shield, chooses a
// branch or reaches the origin. It follows locals, each once.
func decidesAtShield(p *pass, s *flow.Step, scope builtin.Scope, followed map[*flow.Lvalue]bool) bool {
	var when flow.When
	for state := range scope.States() {
		if s.Kind == flow.Test {
			when |= s.Condition.Decides(state) & s.When(state)
		} else {
			when |= s.When(state)
		}
	}
	switch {
	case when&flow.AtShield == flow.Never || s.Kind != flow.Test && s.Write == nil:
		return false
	case p.asksAlso(s, p.tellsPOP):
		return false
	case s.Kind == flow.Test:
		return !keepsEdgeValue(p, s) && !onlyForPurges(p, s)
	case s.Write.Lvalue.Name != "":
		return s.Write.Lvalue.Under("req.", "bereq.") && !appendsToHeader(s.Write) && !keepsEdgeValue(p, s)
	case followed[s.Write.Lvalue]:
		return false
	}
	followed[s.Write.Lvalue] = true
	return slices.ContainsFunc(s.Write.Lvalue.Reads, func(read *flow.Access) bool {
		return decidesAtShield(p, read.Step, scope, followed)
	})
}

// appendsToHeader is true of a list such as X-Forwarded-For, to which each hop adds its own client.
func appendsToHeader(write *flow.Access) bool {
	return write.Read(write.Lvalue) != nil && write.Lvalue.Under("req.http.", "bereq.http.")
}

// onlyForPurges reports whether a test is about purges, which no shield sees.
func onlyForPurges(p *pass, test *flow.Step) bool {
	singlesOut := func(s *flow.Step) bool { return p.needsPurge(flow.Edge{Step: s, Holds: true}) }
	if slices.ContainsFunc(test.Condition.Nested(), func(c *flow.Condition) bool {
		return slices.ContainsFunc(c.Tests, singlesOut)
	}) {
		return true
	}
	return test.Scope() == builtin.Recv.Scope() && !p.otherPaths().Reach(test)
}

// keepsEdgeValue reports whether a step runs only while a header that the
// service sets is missing, which at the shield it is not.
func keepsEdgeValue(p *pass, s *flow.Step) bool {
	for e := range s.Before() {
		if len(e.Reads) == 1 && e.Kind == flow.Test && e.LeavesUnset(e.Reads[0].Lvalue) &&
			slices.ContainsFunc(e.Reads[0].Lvalue.Writes, func(w *flow.Access) bool { return w.Value != nil }) {
			return true
		}
	}
	return s.Write != nil && s.Write.Lvalue.Under("req.http.", "bereq.http.") &&
		tested(p.Enclosing(s), named(s.Write.Lvalue.Name, strings.TrimPrefix(s.Write.Lvalue.Name, "be")))
}
