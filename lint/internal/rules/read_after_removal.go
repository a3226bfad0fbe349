package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var readAfterRemoval = &Rule{
	Name:     "read-after-removal",
	Severity: diag.Warning,
	Summary:  "a header or a query is read after every path has removed it",
	Doc: `On every path, the value is removed before this read: a header by unset, a wildcard
or header.filter, or a query parameter by a rewrite of the URL. The removal may be
in an earlier subroutine. vcl_log sees resp as vcl_deliver left it, and vcl_deliver
sees what vcl_fetch stored. Read the value first, or keep a copy:

    set req.http.Project = resp.http.X-Project;
    unset resp.http.X-Project;

Fastly removes some headers itself. vcl_error starts with an obj that has none of
beresp's, and #FASTLY deliver moves Surrogate-Key and Surrogate-Control to req.

A header that is cleared and then built up from its own value is not reported. It is
a note where a header of beresp is one of several that a condition looks for, as in
Fastly's boilerplate.`,
	run: onValues(func(p *valuesPass) {
		type cause struct {
			removal *flow.Step
			lvalue  *flow.Lvalue
		}
		reported := map[cause]source.Span{}
		readsParameters := slices.ContainsFunc(p.Funcs, getsParameter)
		for _, lvalue := range p.Lvalues {
			if !strings.Contains(lvalue.Name, ".http.") && !lvalue.Under("req.url", "bereq.url") {
				continue
			}
			for _, read := range lvalue.Reads {
				if !mayBeRemoved(read, readsParameters) || read.Fastly || !p.Reached(read.Step) ||
					reportAbsent(p, read) {
					continue
				}
				removal, what := removalOf(p, read)
				// The copies of one included statement are all drafted.
				if earlier, ok := reported[cause{removal, lvalue}]; removal == nil || ok && earlier != read.Span {
					continue
				}
				reported[cause{removal, lvalue}] = read.Span
				found := p.draftf(read.Step, spanOf(read), "%s has been removed on every path to this read", what).
					related(removal.Span, "removed here").
					helpf("read it before it is removed, or keep a copy in a header of another name")
				if lvalue.Under("beresp.") && read.IsTest() && !p.allSettled(read.Condition) {
					found.harmless()
				}
			}
		}
	}),
}

func mayBeRemoved(read *flow.Access, readsParameters bool) bool {
	url, isURL := read.Expr.(*check.Variable)
	return !isURL || readsParameters || strings.HasSuffix(url.Def.Name, ".qs")
}

func getsParameter(call *check.FuncCall) bool {
	return (call.Func.Name == "querystring.get" || call.Func.Name == "subfield") && len(call.Args) > 1
}

// reportAbsent reports a read of a header that Fastly itself has dropped, and says whether it is one.
func reportAbsent(p *valuesPass, read *flow.Access) bool {
	switch {
	case read.Lvalue.Under("obj.http."):
		if value := p.At(read.Step, read.Expr); !value.NeverSet() || value.Write != nil || p.buildsUp(read) {
			return false
		}
		p.draftf(read.Step, spanOf(read), "%s is not set: vcl_error starts with a new response", spelling(read)).
			helpf("carry the value in a request header, or in the text of the error")
	case read.Lvalue.Name == "resp.http.surrogate-key", read.Lvalue.Name == "resp.http.surrogate-control":
		if !missesSurrogateHeader(p, read) {
			return false
		}
		p.draftf(read.Step, spanOf(read), "#FASTLY deliver has removed %s, except for a shield or Fastly-Debug",
			spelling(read)).
			helpf("read req.http.%s, where the macro keeps a copy", spelledName(read))
	default:
		return false
	}
	return true
}

// missesSurrogateHeader reports whether a read comes after the deliver macro, on requests from plain clients.
func missesSurrogateHeader(p *valuesPass, read *flow.Access) bool {
	assigns := func(w *flow.Access) bool { return w.Value != nil }
	if p.program.Generated || !p.SeesAll() || slices.ContainsFunc(read.Lvalue.Writes, assigns) ||
		slices.ContainsFunc(p.Lvalue("req.http.fastly-debug").Writes, assigns) || p.buildsUp(read) {
		return false
	}
	if tested(p.Guards(read.Step), named("req.http.fastly-debug", "req.http.fastly-ff", flow.Visits)) ||
		read.Kind == flow.Test && len(read.Condition.Tests) > 1 {
		return false
	}
	beforeMacro := p.Until(builtin.Deliver, flow.Always, func(e flow.Edge) bool { return e.Kind == flow.EnterMacro })
	return !beforeMacro.Reach(read.Step) && p.Ending(beforeMacro, builtin.NoAction, builtin.ReturnDeliver) == 0
}

func (p *valuesPass) allSettled(c *flow.Condition) bool {
	return !slices.ContainsFunc(c.Tests, func(test *flow.Step) bool { return p.Outcomes(test) == values.Either })
}

// removalOf returns a step that removes what is read, if every path has one, and what that is.
func removalOf(p *valuesPass, read *flow.Access) (*flow.Step, string) {
	switch read.Expr.(type) {
	case *check.Header:
		value := p.At(read.Step, read.Expr)
		if value.Removed && !p.buildsUp(read) && !isJoinedNull(read) {
			return value.Write, spelling(read)
		}
	case *check.Variable:
		url := p.Variable(read.Step, read.Lvalue)
		if url == nil || url.Write == nil || !url.LacksQuery() && !url.OneWrite {
			break
		}
		parameter := parameterRead(read)
		if url.LacksQuery() && (parameter != "" || strings.HasSuffix(flow.VariableName(read.Expr), ".qs")) {
			return url.Write, "the query"
		}
		if url.OneWrite && parameter != "" && dropsParameter(url.Write, parameter) {
			return url.Write, "the parameter " + parameter
		}
	}
	return nil, ""
}

// buildsUp reports whether a read only decides how to extend the same header.
func (p *valuesPass) buildsUp(read *flow.Access) bool {
	if read.Writes(read.Lvalue) {
		return true
	}
	p.Spend(len(read.Lvalue.Writes))
	return read.Kind == flow.Test && slices.ContainsFunc(read.Lvalue.Writes, func(w *flow.Access) bool {
		return w.Value != nil && decidedBy(w.Step, read.Step) && p.Reached(w.Step)
	})
}

// isJoinedNull reports whether null-in-header speaks of the read.
func isJoinedNull(read *flow.Access) bool {
	if read.Write == nil {
		return false
	}
	_, toHeader := read.Write.Expr.(*check.Header)
	joined, joins := read.Write.Value.(*check.Concat)
	return toHeader && joins && slices.Contains(joined.Parts, read.Expr) && unsetBy(read) != nil
}

// parameterRead returns the query parameter that a read of a URL is for, or "".
func parameterRead(read *flow.Access) string {
	for call := range inside[*check.FuncCall](read.Step) {
		if getsParameter(call) && call.Args[0] == read.Expr {
			name, _ := literal(call.Args[1])
			return name
		}
	}
	return ""
}

// dropsParameter reports whether a write of a URL filters a parameter out.
func dropsParameter(write *flow.Step, parameter string) bool {
	call, ok := write.Write.Value.(*check.FuncCall)
	if !ok || len(call.Args) != 2 ||
		call.Func.Name != "querystring.filter" && call.Func.Name != "querystring.filter_except" {
		return false
	}
	names := []check.Expr{call.Args[1]}
	if joined, ok := call.Args[1].(*check.Concat); ok {
		names = joined.Parts
	}
	listed := false
	for i, part := range names {
		// The names alternate with querystring.filtersep().
		name, isLiteral := literal(part)
		if separator, ok := part.(*check.FuncCall); i%2 == 1 && ok && separator.Func.Name == "querystring.filtersep" {
			continue
		} else if i%2 == 1 || !isLiteral || strings.ContainsAny(name, "${<") {
			return false
		}
		listed = listed || strings.EqualFold(name, parameter)
	}
	return listed == (call.Func.Name == "querystring.filter")
}
