package rules

import (
	"cmp"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var visitsOnFetchNode = &Rule{
	Name:     "visits-on-fetch-node",
	Severity: diag.Warning,
	Summary:  "a test for the first POP fails on the fetch node",
	Doc: `fastly.ff.visits_this_service counts nodes, not POPs. The hand-off is a visit, so in
vcl_hit, vcl_miss and vcl_fetch a clustered request has 1 at the edge. A test for
0 holds there only for passes, restarts and hits on the delivery node. The hand-off
also sets Fastly-FF, so that header does not tell the edge from a shield either.

To learn whether the next hop is the origin, test req.backend.is_origin. To learn
whether this is the edge, test in vcl_recv and keep the result in a header:

    if (fastly.ff.visits_this_service == 0) {
      set req.http.At-Edge = "1";
    } else {
      unset req.http.At-Edge;
    }`,
	run: func(p *pass) {
		scope := scopeOf(builtin.Hit, builtin.Miss, builtin.Fetch)
		for read := range userAccesses(p.Lvalue(flow.Visits).Uses(), scope) {
			states := p.FetchNodeStates(read.Step) & scope
			if states == 0 || allowsForClustering(p, read) {
				continue
			}
			for compare := range inside[*check.Compare](read.Step) {
				atNone, _ := flow.Compares(compare, 0)
				atOne, _ := flow.Compares(compare, 1)
				// "== 1" singles out the edge's fetch node, on purpose.
				if atTwo, _ := flow.Compares(compare, 2); flow.Unconverted(compare.X) == read.Expr && atNone != atOne &&
					atOne == atTwo {
					// A case of a switch has no span as a comparison.
					p.reportf(cmp.Or(compare.Span(), read.Span),
						"this is always %t in %s for a clustered request, even at the edge", atOne, states).
						note("the hand-off to the fetch node counts as a visit").
						helpf("ask req.backend.is_origin, or decide in vcl_recv and leave a header")
				}
			}
		}
		for read := range userAccesses(p.Lvalue("req.http.fastly-ff").Reads, scope) {
			if states := p.FetchNodeStates(read.Step) & scope; states != 0 && asksIfSet(read) && !isPastedMacro(read) &&
				!allowsForClustering(p, read) {
				p.reportf(spanOf(read), "Fastly-FF is always set in %s for a clustered request, even at the edge",
					states).
					note("the hand-off to the fetch node adds to it").
					helpf("ask req.backend.is_origin, or decide in vcl_recv and leave a header")
			}
		}
	},
}

// isPastedMacro is true of Fastly's own test, in code that was copied from its output.
func isPastedMacro(read *flow.Access) bool {
	return read.Condition != nil && holds(read.Condition.Stmt, func(n check.Node) bool {
		header, ok := n.(*check.Header)
		return ok && strings.EqualFold(header.Name, "Fastly-Client")
	})
}

// asksIfSet reports whether a read only asks that a header is there, in a condition or for a BOOL.
func asksIfSet(read *flow.Access) bool {
	return read.Field() == "" && exists(inside[*check.Convert](read.Step), func(convert *check.Convert) bool {
		return convert.X == read.Expr && convert.To == builtin.Bool
	})
}

// allowsForClustering reports whether the code also asks which node it is on.
func allowsForClustering(p *pass, visits *flow.Access) bool {
	again := func(read *flow.Access) bool { return read != visits && read.Lvalue == visits.Lvalue }
	return visits.Condition != nil && exists(visits.Condition.Reads(), again) ||
		p.asksAlso(visits.Step, func(lvalue *flow.Lvalue) bool { return strings.Contains(lvalue.Name, "cluster") })
}
