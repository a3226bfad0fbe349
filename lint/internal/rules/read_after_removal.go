package rules

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/lint/internal/flow"
	"github.com/vcl/vcl/lint/internal/values"
	"github.com/vcl/vcl/parse/check"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

var readAfterRemoval = &Rule{
	Name:     "read-after-removal",
	Severity: diag.Warning,
	Summary:  "a header or a query is read after every path has removed it",
	Doc: `Every request that gets here has lost what is read: a header by unset, a wildcard
or header.filter, or a query parameter by a rewrite of the URL. The removal may be
in an earlier subroutine. vcl_log sees resp as vcl_deliver left it, and vcl_deliver
sees what vcl_fetch stored. Read the value first, or keep a copy:

    set req.http.Project = resp.http.X-Project;
    unset resp.http.X-Project;

A header that is cleared and then built up from its own value is not reported. It is
a note where a header of beresp is one of several that a condition looks for, as in
Fastly's boilerplate.`,
	run: onValues(func(p *valuesPass) {
		type cause struct {
			removal *flow.Step
			place   *flow.Place
		}
		reported := map[cause]source.Span{}
		for _, place := range p.Places {
			if !strings.Contains(place.Name, ".http.") && !place.Under("req.url", "bereq.url") {
				continue
			}
			for _, read := range place.Reads {
				if read.Fastly || !p.Reached(read.Step) {
					continue
				}
				removal, what := p.removalOf(read)
				// The copies of one included statement are all drafted.
				if earlier, ok := reported[cause{removal, place}]; removal == nil || ok && earlier != read.Span {
					continue
				}
				reported[cause{removal, place}] = read.Span
				found := p.draftf(read.Step, spanOf(read), "%s has been removed on every path to this read", what).
					related(removal.Span, "removed here").
					helpf("read it before it is removed, or keep a copy in a header of another name")
				if read.IsTest() && len(read.Condition.Tests) > 1 && place.Under("beresp.") && !p.allSettled(read.Condition) {
					found.harmless()
				}
			}
		}
	}),
}

func (p *valuesPass) allSettled(c *flow.Condition) bool {
	return !slices.ContainsFunc(c.Tests, func(test *flow.Step) bool { return p.Outcomes(test) == values.Either })
}

// removalOf returns a step that removes what is read, if every path has one, and what that is.
func (p *valuesPass) removalOf(read *flow.Access) (*flow.Step, string) {
	switch read.Expr.(type) {
	case *check.Header:
		value := p.At(read.Step, read.Expr)
		if value.Removed && !buildsUp(read) && !isJoinedNull(read) {
			return value.Write, spelling(read)
		}
	case *check.Variable:
		url := p.Variable(read.Step, read.Place)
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
func buildsUp(read *flow.Access) bool {
	if read.Writes(read.Place) {
		return true
	}
	return read.IsTest() && slices.ContainsFunc(read.Place.Writes, func(w *flow.Access) bool {
		return w.Value != nil && w.Conditional() && w.Branch().Condition == read.Condition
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
		if (call.Func.Name == "querystring.get" || call.Func.Name == "subfield") && len(call.Args) > 1 &&
			call.Args[0] == read.Expr {
			name, _ := literal(call.Args[1])
			return name
		}
	}
	return ""
}

// dropsParameter reports whether a write of a URL filters a parameter out.
func dropsParameter(write *flow.Step, parameter string) bool {
	call, ok := write.Write.Value.(*check.FuncCall)
	if !ok || len(call.Args) != 2 || call.Func.Name != "querystring.filter" && call.Func.Name != "querystring.filter_except" {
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
