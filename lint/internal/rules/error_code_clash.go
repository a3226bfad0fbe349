package rules

import (
	"slices"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
)

var errorCodeClash = &Rule{
	Name:     "error-code-clash",
	Severity: diag.Warning,
	Summary:  "two handlers in vcl_error claim one status",
	Doc: `Features written separately, such as two snippets, easily pick the same private
status. The first handler then answers for both, or the second overwrites its
work. Give each feature a status of its own:

    error 601; # maintenance
    error 602; # redirect

Handlers that tell the cases apart by something else, such as obj.response, are
not reported.`,
	run: func(p *pass) {
		claims := map[int]*flow.Step{}
		for _, read := range p.Lvalue("obj.status").Reads {
			compare, _ := read.Node.(*check.Compare)
			status, ok := comparedWith(compare, read.Lvalue.Name)
			if !ok || read.Kind != flow.Test || compare.Op != parse.Equal ||
				status < firstOwnStatus || status == statusForceTLS ||
				!read.In(builtin.Error) || !answers(handlerOf(read.Step)) {
				continue
			}
			earlier := claims[status]
			switch {
			case earlier == nil && claimsAlone(p, read):
				claims[status] = read.Step
			case earlier == nil || earlier.Span == read.Span || refines(p, read.Step, earlier) ||
				refines(p, earlier, read.Step):
			case read.Fastly:
				reportClash(p, earlier, read.Step, status)
			default:
				reportClash(p, read.Step, earlier, status)
			}
		}
	},
}

func reportClash(p *pass, test, other *flow.Step, status int) {
	p.reportf(test.Span, "status %d has two handlers, and only one of them can decide the response", status).
		related(other.Span, "the other handler").
		helpf("give each a status of its own, from 600 to 699")
}

// handlerOf returns what runs when a test holds.
func handlerOf(test *flow.Step) *check.Block {
	switch n := test.Condition.Stmt.(type) {
	case *check.If:
		return n.Then
	case *check.Switch:
		for _, c := range n.Cases {
			if c.Test != nil && c.Test.Span() == test.Span {
				return c.Body
			}
		}
	}
	return &check.Block{}
}

// answers reports whether a handler settles the response, rather than adorns it.
func answers(handler *check.Block) bool {
	return slices.ContainsFunc(handler.Stmts, func(stmt check.Stmt) bool {
		switch n := stmt.(type) {
		case *check.Exit, *check.Synthetic:
			return true
		case *check.Set:
			return flow.VariableName(n.Target) == "obj.status"
		}
		return false
	})
}

// claimsAlone reports whether nothing but the status leads to a handler.
func claimsAlone(p *pass, status *flow.Access) bool {
	isOther := func(read *flow.Access) bool { return read.Lvalue != status.Lvalue }
	return !exists(status.Condition.Reads(), isOther) &&
		!exists(p.Enclosing(status.Step), func(g *flow.Guard) bool { return exists(g.Reads(), isOther) })
}

// refines reports whether a test is made inside the handler of another.
func refines(p *pass, test, outer *flow.Step) bool {
	return exists(p.Enclosing(test), func(g *flow.Guard) bool {
		return g.Condition == outer.Condition && g.Branch == flow.Then
	})
}
